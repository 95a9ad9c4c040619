//! Edits to the values, the structure and the bytes of a JSON file.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{Sample, Samples, mending};
use crate::Choices;

/// How much more often a stage's result is edited than what stands round it.
const RESULT_WEIGHT: usize = 8;

/// The keys that lead to some values, with `None` for any item of a list.
type Route = Vec<Option<String>>;

/// A file, and the kinds of value in it. Choosing among kinds lets a lone number be hit as often as a long list.
pub struct Document {
    pub value: Value,
    pub text: String,
    routes: Vec<Route>,
}

impl Document {
    pub fn new(value: Value) -> Self {
        let mut routes = BTreeSet::new();
        collect_routes(&value, &mut Vec::new(), &mut routes);
        let weighted = routes.into_iter().flat_map(|route| {
            let is_result = route.first().is_some_and(|key| key.as_deref() == Some("result"));
            vec![route; if is_result { RESULT_WEIGHT } else { 1 }]
        });
        Self { routes: weighted.collect(), text: value.to_string(), value }
    }
}

fn collect_routes(value: &Value, route: &mut Route, routes: &mut BTreeSet<Route>) {
    if !routes.contains(route) {
        routes.insert(route.clone());
    }
    let items = value.as_array().into_iter().flatten().map(|item| (None, item));
    for (key, child) in items.chain(value.as_object().into_iter().flatten().map(|(key, v)| (Some(key.clone()), v))) {
        route.push(key);
        collect_routes(child, route, routes);
        route.pop();
    }
}

/// One value at the end of `route`, or the last on the way there.
fn pointer(mut value: &Value, route: &Route, choices: &mut Choices) -> String {
    let mut step = |key: &Option<String>| {
        let key = key.clone().or_else(|| Some(choices.below(value.as_array()?.len()).to_string()))?;
        value = value.pointer(&format!("/{key}"))?;
        Some(format!("/{key}"))
    };
    route.iter().map_while(&mut step).collect()
}

/// The bytes of the sample's file `name` after the `edits`, which may bring in parts of the `others`.
pub fn damaged(sample: &Sample, others: Samples, name: &str, edits: impl Iterator<Item = Choices>) -> Vec<u8> {
    let document = &sample.documents[name];
    let mut file = document.value.clone();
    for mut choices in edits {
        let choices = &mut choices;
        if choices.below(4) == 0 && mending::reshape(&mut file, choices) {
            continue;
        }
        let route = choices.among(&document.routes);
        let place = pointer(&file, route, choices);
        let like = |file: &Value, choices: &mut Choices| file.pointer(&pointer(file, route, choices)).unwrap().clone();
        let mut value = file.pointer(&place).unwrap().clone();
        match choices.below(16) {
            0 => {
                let mut bytes = file.to_string().into();
                choices.damage(&mut bytes, &["-", "e9", ".", ",", "[", "\"", "\0"]);
                return bytes;
            }
            1 => value = choices.among(&odd_values()).clone(),
            2 => value = like(&file, choices),
            3 => value = like(choices.among(others).json(name), choices),
            4..10 if !value.is_number() => rearrange(&mut value, choices),
            _ => change_numbers(&mut value, [(); 3].map(|()| choices.below(256) as u8)),
        }
        *file.pointer_mut(&place).unwrap() = value;
    }
    file.to_string().into()
}

fn odd_values() -> Vec<Value> {
    let shapes = json!([null, true, false, "", [], {}, [[0, 0, 0]], [[9, 0, 0], [0, 0, 1e300]], {"degrees": 1e-9}]);
    let names = "auto off harmonic boolean voxel skeleton rational weighted truncated hexahedra".split(' ');
    shapes.as_array().unwrap().iter().cloned().chain(names.map(Value::from)).collect()
}

/// Drops, repeats or reorders the parts of a value.
fn rearrange(value: &mut Value, choices: &mut Choices) {
    match value {
        Value::Bool(flag) => *flag ^= true,
        Value::String(_) | Value::Null => *value = choices.among(&odd_values()).clone(),
        Value::Object(fields) => {
            let key = fields.keys().nth(choices.below(fields.len())).cloned();
            fields.remove(&key.unwrap_or_default());
        }
        Value::Array(items) if !items.is_empty() => {
            let [a, b] = [(); 2].map(|()| choices.below(items.len()));
            match choices.below(7) {
                0 => drop(items.remove(a)),
                1 => items.truncate(a),
                2 => items.insert(a, items[b].clone()),
                3 => items.reverse(),
                4 => items.rotate_left(a),
                5 => *items = vec![items[a].clone(); items.len()],
                _ => items.swap(a, b),
            }
        }
        _ => {}
    }
}

const INTEGERS: [i128; 12] = [0, 1, 2, 6, 7, 64, 255, 256, -1, 0x7fff_ffff, 0xffff_ffff, 0xffff_ffff_ffff_ffff];
const REALS: [f64; 16] =
    [0.0, 1.0, -1.0, 0.5, 2.0, 10.0, 1e3, 1e6, 1e19, 1e49, 1e160, f64::MAX, 1e-3, 1e-9, 1e-40, 1e-310];

/// Changes every number in `value` alike, or only one coordinate of each point.
fn change_numbers(value: &mut Value, how @ [operation, amount, axis]: [u8; 3]) {
    match value {
        Value::Array(items) => {
            let one = Some(usize::from(axis % 8)).filter(|&axis| items.get(axis).is_some_and(Value::is_number));
            let chosen = items.iter_mut().enumerate().filter(|(n, _)| one.is_none_or(|one| one == *n));
            chosen.for_each(|(_, item)| change_numbers(item, how));
        }
        Value::Object(fields) => fields.values_mut().for_each(|field| change_numbers(field, how)),
        Value::Number(number) => {
            let (old, real) = (number.as_f64().unwrap(), REALS[usize::from(amount) % REALS.len()]);
            *value = match (number.as_i128(), operation % 4) {
                (Some(_), 0) => integer(INTEGERS[usize::from(amount) % INTEGERS.len()]),
                (Some(_), 1) => integer(amount.into()),
                (Some(old), _) => integer(old + i128::from(amount % 7) - 3),
                (None, 0) => real.into(),
                (None, 1) => (old * real).into(),
                (None, 2) => (old + real).into(),
                (None, _) => (old + f64::from(amount as i8) / 256.0).into(),
            };
        }
        _ => {}
    }
}

fn integer(number: i128) -> Value {
    serde_json::Number::from_i128(number).into()
}
