//! A JSON value that knows its place in the problem file, so that every complaint can name it.

use serde_json::Value;

use super::{Components, Site};
use crate::Error;
use crate::expression::{Expression, Scope};

pub struct Entry<'a> {
    pub key: String,
    pub value: &'a Value,
    /// Whether the problem is on a surface, where a vector may leave out its third component.
    pub on_surface: bool,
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
        let key = if self.key.is_empty() { key.into() } else { format!("{}.{key}", self.key) };
        Some(Entry { key, value, ..*self })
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
        let entry = |(n, value)| Entry { key: format!("{}[{n}]", self.key), value, ..*self };
        Ok(items.iter().enumerate().map(entry).collect())
    }

    fn vector(&self) -> Result<Vec<Entry<'a>>, Error> {
        let (least, words) = if self.on_surface { (2, "two or three") } else { (3, "three") };
        let items = self.items().ok().filter(|items| (least..=3).contains(&items.len()));
        items.map_or_else(|| self.expected(&format!("a list of {words} components")), Ok)
    }

    pub fn site(&self) -> Result<Site, Error> {
        let coordinate = |item: &Entry| item.number("a coordinate", |x| x.abs() <= 1e50);
        let numbers = self.vector()?.iter().map(coordinate).collect::<Result<Vec<_>, _>>()?;
        Ok(Site { x: numbers[0], y: numbers[1], z: numbers.get(2).copied() })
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
        let items = self.vector()?;
        let given = |c: usize| items.get(c).filter(|item| !item.value.is_null());
        let [x, y, z] = [0, 1, 2].map(|c| given(c).map(|item| item.expression(scope)).transpose());
        Ok(Components([x?, y?, z?]))
    }
}
