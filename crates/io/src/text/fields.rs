//! The fields of a file that holds a spline, each checked as it is read.

use std::ops::RangeInclusive;

use super::{Words, real};
use crate::error::shown;
use crate::{Parsed, Place, ReadError};

pub const CORRECT: &str = "correct the line, or export the spline again";
/// Products of several numbers of this size are still finite.
const LARGEST: f64 = 1e50;

/// A cursor that skips comments, which run from `#` or `$` to the end of their line.
#[derive(Clone)]
pub struct Fields<'a> {
    words: Words<'a>,
    /// The line of the last word.
    last: usize,
}

pub fn refuse_at(line: usize, cause: impl Into<String>, remedy: &'static str) -> ReadError {
    Place::Line(line).refuse(cause, remedy)
}

impl<'a> Fields<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { words: Words::new(text), last: 1 }
    }

    pub fn line_number(&self) -> usize {
        self.last
    }

    /// An error at the last word.
    pub fn refuse(&self, cause: impl Into<String>, remedy: &'static str) -> ReadError {
        refuse_at(self.last, cause, remedy)
    }

    /// `word`, unless it begins a comment.
    fn taken(&mut self, word: &'a str) -> Option<&'a str> {
        if word.starts_with('$') {
            self.words.skip_line();
            return None;
        }
        self.last = self.words.lines() + 1;
        Some(word)
    }

    /// The next word of this line.
    pub fn on_line(&mut self) -> Option<&'a str> {
        self.words.before_line_end().and_then(|word| self.taken(word))
    }

    /// The next word, on any line.
    pub fn word(&mut self) -> Option<&'a str> {
        std::iter::from_fn(|| self.words.next().map(|word| self.taken(word))).flatten().next()
    }

    /// The next word and the others on its line.
    pub fn line(&mut self) -> impl Iterator<Item = &'a str> {
        self.word().into_iter().chain(std::iter::from_fn(|| self.on_line()))
    }

    pub fn is_at_line_end(&self) -> bool {
        self.clone().on_line().is_none()
    }

    /// The next word as `convert` takes it.
    pub fn expect<T>(&mut self, expected: &str, convert: impl Fn(&'a str) -> Option<T>) -> Parsed<T> {
        let word = self.word().ok_or_else(|| Place::Line(self.last).truncated(expected))?;
        convert(word).ok_or_else(|| self.unexpected(expected, word))
    }

    pub fn unexpected(&self, expected: &str, word: &str) -> ReadError {
        self.refuse(format!("expected {expected}, found `{}`", shown(word)), CORRECT)
    }

    /// Which of `keywords` is next, in any case.
    pub fn keyword(&mut self, expected: &str, keywords: &[&str]) -> Parsed<usize> {
        self.expect(expected, |word| keywords.iter().position(|keyword| keyword.eq_ignore_ascii_case(word)))
    }

    /// A count or an index.
    pub fn whole(&mut self, expected: &str, range: RangeInclusive<usize>) -> Parsed<usize> {
        let number = self.expect(expected, |word| word.parse().ok())?;
        if range.contains(&number) {
            return Ok(number);
        }
        Err(self.refuse(format!("{expected} must be from {} to {}, not {number}", range.start(), range.end()), CORRECT))
    }

    /// A real number as C or Fortran prints it.
    pub fn real(&mut self, expected: &str) -> Parsed<f64> {
        let number: f64 = self.expect(expected, real)?;
        if number.abs() <= LARGEST {
            return Ok(number);
        }
        Err(self.refuse(format!("{expected} must be finite and within {LARGEST:e}, not {number:e}"), CORRECT))
    }

    /// `count` of what `read` gives. The list grows only as the file delivers.
    pub fn list<T>(&mut self, count: usize, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    /// Refuses a record that goes on.
    pub fn end_line(&mut self) -> Parsed<()> {
        self.on_line().map_or(Ok(()), |word| Err(self.unexpected("the end of the line", word)))
    }

    /// A line of `x y z w`. Unless the file `has_weights`, `w` is 1 and may be left out.
    pub fn point(&mut self, has_weights: bool) -> Parsed<[f64; 4]> {
        let mut point = [self.real("a coordinate")?, 0.0, 0.0, 1.0];
        for c in 1..4 {
            if !self.is_at_line_end() {
                point[c] = self.real(if c < 3 { "a coordinate" } else { "a weight" })?;
            } else if c < 3 || has_weights {
                return Err(self.refuse("a point needs x, y, z and a weight", CORRECT));
            }
        }
        if !has_weights {
            point[3] = 1.0;
        } else if point[3] < LARGEST.recip() {
            return Err(self.refuse(format!("a weight must be positive, not {:e}", point[3]), CORRECT));
        }
        self.end_line().map(|()| point)
    }

    /// The three degrees that end a line.
    pub fn degrees(&mut self) -> Parsed<[usize; 3]> {
        let mut degrees = [0; 3];
        for degree in &mut degrees {
            *degree = if self.is_at_line_end() { 0 } else { self.whole("a degree", 0..=usize::MAX)? };
            if *degree == 0 {
                return Err(self.refuse("the element is not a solid: it lacks a degree", "export a trivariate spline"));
            }
            if *degree > 3 {
                let cause = format!("the element has degree {degree}, and only 1, 2 and 3 are read");
                return Err(self.refuse(cause, "export the spline with a lower degree"));
            }
        }
        self.end_line().map(|()| degrees)
    }
}
