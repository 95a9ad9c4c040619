//! Numbers and lists as text.

use std::fmt::{self, Display, Write as _};

/// A double in the fewest digits that give it back.
#[derive(Clone, Copy)]
pub struct Exact(pub f64);

impl Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.0.abs() {
            0.0 => out.write_str("0"),
            1e-4..1e15 => write!(out, "{}", self.0),
            _ => write!(out, "{:e}", self.0),
        }
    }
}

/// The `items` with `separator` between them, and a new line in its place after each `width` of them.
pub fn wrapped<T: Display>(items: impl IntoIterator<Item = T>, separator: &str, width: usize) -> String {
    let mut text = String::new();
    for (n, item) in items.into_iter().enumerate() {
        if n > 0 {
            text += if n % width == 0 { "\n" } else { separator };
        }
        _ = write!(text, "{item}");
    }
    text
}

/// The `items` on one line, with spaces between them.
pub fn spaced<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    wrapped(items, " ", usize::MAX)
}

/// Doubles on one line.
pub fn exact(values: &[f64]) -> String {
    spaced(values.iter().map(|&value| Exact(value)))
}
