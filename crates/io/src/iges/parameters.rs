//! The parameters of one entity. Those that are read are all numbers, so strings further on are never reached.

use super::malformed;
use crate::Parsed;
use crate::error::shown;

pub(super) struct Parameters {
    data: Vec<u8>,
    /// The line of the file for each equal part of `data`.
    lines: Vec<usize>,
    delimiters: [u8; 2],
    /// Where the last parameter began.
    last: usize,
    /// Where the next begins, unless the entity has ended.
    next: Option<usize>,
}

impl Parameters {
    /// Joins one or more `records` of equal length.
    pub fn new(records: &[(usize, &[u8])], delimiters: [u8; 2]) -> Self {
        let data = records.iter().flat_map(|record| record.1).copied().collect();
        Self { data, lines: records.iter().map(|record| record.0).collect(), delimiters, last: 0, next: Some(0) }
    }

    /// The line of the last parameter.
    pub fn line(&self) -> usize {
        self.lines[self.last * self.lines.len() / self.data.len()]
    }

    /// The next number; 0 if it is left out.
    pub fn real(&mut self) -> Parsed<f64> {
        let end =
            |start: usize| Some((start, start + self.data[start..].iter().position(|x| self.delimiters.contains(x))?));
        let Some((start, end)) = self.next.and_then(end) else {
            return Err(malformed(self.line(), "the entity has too few parameters"));
        };
        (self.last, self.next) = (end, (self.data[end] == self.delimiters[0]).then_some(end + 1));
        let letters = self.data[start..end].iter().filter(|&&x| x != b' ');
        let word: String = letters.map(|&x| if matches!(x, b'D' | b'd') { 'E' } else { char::from(x) }).collect();
        let number = if word.is_empty() { Some(0.0) } else { word.parse().ok().filter(|x: &f64| x.is_finite()) };
        number.ok_or_else(|| malformed(self.line(), format!("expected a number, found `{}`", shown(&word))))
    }

    /// The next count, flag or pointer.
    pub fn count(&mut self) -> Parsed<usize> {
        // Any that is larger cannot be met by a file, and sums of a few of these cannot overflow.
        const MOST: f64 = 1e8;
        match self.real()? {
            x if x.fract() == 0.0 && (0.0..MOST).contains(&x) => Ok(x as usize),
            x => Err(malformed(self.line(), format!("expected a count or a pointer, found {x:e}"))),
        }
    }

    pub fn array<const N: usize>(&mut self) -> Parsed<[f64; N]> {
        let mut array = [0.0; N];
        for x in &mut array {
            *x = self.real()?;
        }
        Ok(array)
    }

    /// Grows with what is found, since `count` is only a claim.
    pub fn reals(&mut self, count: usize) -> Parsed<Vec<f64>> {
        (0..count).map(|_| self.real()).collect()
    }

    /// `count` weights and then as many points.
    pub fn weighted_points(&mut self, count: usize) -> Parsed<Vec<[f64; 4]>> {
        self.reals(count)?.into_iter().map(|w| self.array().map(|[x, y, z]| [x, y, z, w])).collect()
    }

    /// The part of `domain` that the next two numbers name; all of it if they name none.
    pub fn range(&mut self, domain: [f64; 2]) -> Parsed<[f64; 2]> {
        let [start, end] = self.array()?.map(|t: f64| t.clamp(domain[0], domain[1]));
        Ok(if start < end { [start, end] } else { domain })
    }
}
