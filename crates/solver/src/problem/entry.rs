//! A JSON value that knows its place in the problem file, so that every complaint can name it.

use serde_json::Value;

use super::Components;
use crate::Error;
use crate::expression::{Expression, Scope};

pub struct Entry<'a> {
    pub key: String,
    pub value: &'a Value,
}

impl<'a> Entry<'a> {
    pub fn refuse<T>(&self, cause: impl std::fmt::Display) -> Result<T, Error> {
        Err(Error::at(&self.key, cause))
    }

    fn expected<T>(&self, what: &str) -> Result<T, Error> {
        let found: String = self.value.to_string().chars().take(60).collect();
        self.refuse(format!("found {found}, but expected {what}"))
    }

    /// Checks that this is an object with no other keys than these.
    pub fn allow(&self, keys: &[&str]) -> Result<(), Error> {
        let Some(object) = self.value.as_object() else { return self.expected("an object") };
        match object.keys().find(|key| !keys.contains(&&key[..])) {
            Some(key) => self.refuse(format!("unknown key {key:?}; the keys here are {}", keys.join(", "))),
            None => Ok(()),
        }
    }

    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        let value = self.value.get(key).filter(|value| !value.is_null())?;
        Some(Entry { key: if self.key.is_empty() { key.into() } else { format!("{}.{key}", self.key) }, value })
    }

    pub fn require(&self, key: &str) -> Result<Entry<'a>, Error> {
        self.get(key).map_or_else(|| self.refuse(format!("the key {key:?} is missing; add it")), Ok)
    }

    /// Reads the value at `key`, if there is one.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(Self) -> Result<T, Error>) -> Result<Option<T>, Error> {
        self.get(key).map(read).transpose()
    }

    pub fn items(&self) -> Result<Vec<Entry<'a>>, Error> {
        let Some(items) = self.value.as_array() else { return self.expected("a list") };
        Ok(items.iter().enumerate().map(|(n, value)| Entry { key: format!("{}[{n}]", self.key), value }).collect())
    }

    pub fn triple(&self) -> Result<[Entry<'a>; 3], Error> {
        let items = self.items().ok().and_then(|items| items.try_into().ok());
        items.map_or_else(|| self.expected("a list of three components"), Ok)
    }

    /// A number for which `is_possible` holds, which `range` puts into words.
    pub fn number(&self, range: &str, is_possible: impl Fn(f64) -> bool) -> Result<f64, Error> {
        self.value.as_f64().filter(|&number| is_possible(number)).map_or_else(|| self.expected(range), Ok)
    }

    pub fn positive(&self) -> Result<f64, Error> {
        // Products of a few such numbers stay within the range of doubles.
        self.number("a positive number, from 1e-50 to 1e50", |number| (1e-50..=1e50).contains(&number))
    }

    pub fn expression(&self, scope: Scope) -> Result<Expression, Error> {
        match (self.value.as_f64(), self.value.as_str()) {
            (Some(number), _) => Ok(Expression::number(&self.key, number)),
            (_, Some(text)) => Expression::parse(&self.key, text, scope),
            _ => self.expected("a number or a formula in quotes"),
        }
    }

    /// A scalar, alone or in a list, or three components of which any may be null.
    pub fn components(&self, count: usize, scope: Scope) -> Result<Components, Error> {
        if count == 1 {
            let only = self.items().ok().filter(|items| items.len() == 1).and_then(|mut items| items.pop());
            return Ok(Components([Some(only.as_ref().unwrap_or(self).expression(scope)?), None, None]));
        }
        let [x, y, z] = self.triple()?.map(|item| (!item.value.is_null()).then(|| item.expression(scope)).transpose());
        Ok(Components([x?, y?, z?]))
    }
}
