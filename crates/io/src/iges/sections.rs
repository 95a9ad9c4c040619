//! The sections of a file, and its directory of entities.

use std::cell::Cell;

use super::parameters::Parameters;
use super::{Fault, malformed};
use crate::{Parsed, ReadError};

/// The column, from 0, of the letter that names a line's section.
const LETTER: usize = 72;
/// The columns of a parameter line that hold data.
const DATA: usize = 64;
/// How many times over the text may be read. Faces share surfaces, and each gets its own copy.
const MOST_READINGS: usize = 64;
/// The reading that is allowed however short the text.
const LEAST_ALLOWANCE: usize = 1 << 22;

/// What the directory says of an entity.
pub(super) struct Entry {
    /// The number by which others refer to it.
    pub number: usize,
    pub kind: usize,
    /// The number of its transformation matrix, or 0.
    pub matrix: usize,
    /// The line of the file.
    pub line: usize,
    first_record: usize,
    records: usize,
}

impl Entry {
    pub fn unsupported(&self, role: &str) -> Fault {
        let Self { number, kind, line, .. } = self;
        Fault::Face(format!(
            "its {role}, entity {number} at line {line}, has the unsupported type {kind}; export as trimmed NURBS (144)"
        ))
    }

    pub fn invalid(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::Face(format!("in entity {} at line {}, {cause}", self.number, self.line))
    }
}

pub(super) struct File<'a> {
    pub entries: Vec<Entry>,
    /// The data of each parameter line, and its line in the file.
    records: Vec<(usize, &'a [u8])>,
    /// What ends a parameter, and what ends an entity.
    delimiters: [u8; 2],
    allowance: Cell<usize>,
}

impl<'a> File<'a> {
    pub fn split(text: &'a str) -> Parsed<Self> {
        if text.starts_with("version https://git-lfs") {
            return Err(ReadError::LfsPointer);
        }
        let (mut global, mut directory, mut records, mut last) = (Vec::new(), Vec::new(), Vec::new(), 0);
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
        for (number, line) in lines.filter(|(_, line)| !line.trim().is_empty()) {
            // Writers count the columns of a name with accents in bytes or in letters.
            let in_letters = || line.char_indices().nth(LETTER).map(|(at, _)| at);
            let is_letter = |&at: &usize| line.as_bytes().get(at).is_some_and(|letter| b"SGDPT".contains(letter));
            let column = if line.len() <= LETTER + 8 { Some(LETTER) } else { in_letters() };
            match column.filter(is_letter).map(|at| line.as_bytes().split_at(at)) {
                Some((_, [b'S', ..])) => {}
                Some((data, [b'G', ..])) => global.push((number, data)),
                Some((data, [b'D', ..])) => directory.push((number, data)),
                Some((data, [b'P', ..])) => records.push((number, &data[..DATA])),
                Some(_) => break,
                None if last == 0 => {
                    let format = "not IGES as text, which has a section's letter in column 73";
                    return Err(ReadError::OtherFormat { format, remedy: "export it as uncompressed ASCII IGES" });
                }
                None => return Err(malformed(number, "column 73 holds none of the letters S, G, D, P and T")),
            }
            last = number;
        }
        if directory.is_empty() || directory.len() % 2 == 1 {
            return Err(malformed(last.max(1), "the directory is missing or ends within an entry"));
        }
        let entries = directory.chunks(2).enumerate().map(|(n, lines)| entry(2 * n + 1, lines));
        let allowance = Cell::new(text.len().saturating_mul(MOST_READINGS).max(LEAST_ALLOWANCE));
        Ok(Self { entries: entries.collect::<Result<_, _>>()?, records, delimiters: delimiters(&global)?, allowance })
    }

    /// The entity that a pointer at `line` refers to.
    pub fn entry(&self, number: usize, line: usize) -> Parsed<&Entry> {
        let entry = self.entries.get(number / 2).filter(|entry| entry.number == number);
        entry.ok_or_else(|| malformed(line, format!("there is no entity {number}")))
    }

    /// The parameters of `entry` after its type.
    pub fn parameters(&self, entry: &Entry) -> Parsed<Parameters> {
        let rest = entry.first_record.checked_sub(1).and_then(|first| self.records.get(first..));
        let Some(records) = rest.and_then(|rest| rest.get(..entry.records.max(1))) else {
            return Err(malformed(entry.line, format!("the file lacks the parameters of entity {}", entry.number)));
        };
        self.spend(records.len() * DATA, entry)?;
        let mut parameters = Parameters::new(records, self.delimiters);
        if parameters.count()? != entry.kind {
            return Err(malformed(records[0].0, format!("entity {} has another type here", entry.number)));
        }
        Ok(parameters)
    }

    /// Accounts for work on `entry` that is worth reading `bytes`.
    pub fn spend(&self, bytes: usize, entry: &Entry) -> Parsed<()> {
        let cause = || format!("entities such as {} are used too often for a file of this size", entry.number);
        self.allowance.set(self.allowance.get().checked_sub(bytes).ok_or_else(|| malformed(entry.line, cause()))?);
        Ok(())
    }
}

fn entry(number: usize, lines: &[(usize, &[u8])]) -> Parsed<Entry> {
    let field = |row: usize, column: usize| {
        let (line, data) = lines[row];
        match String::from_utf8_lossy(&data[8 * column..][..8]).trim() {
            "" => Ok(0),
            word => word.parse().map_err(|_| malformed(line, format!("field {} is not a whole number", column + 1))),
        }
    };
    let (kind, first_record, matrix, records) = (field(0, 0)?, field(0, 1)?, field(0, 6)?, field(1, 3)?);
    Ok(Entry { number, kind, matrix, line: lines[0].0, first_record, records })
}

/// The first two global parameters, each a Hollerith string of one letter or left out.
fn delimiters(global: &[(usize, &[u8])]) -> Parsed<[u8; 2]> {
    let Some(&(line, data)) = global.first() else { return Ok(*b",;") };
    let string = |data: &[u8], default: u8| match data {
        [b'1', b'H' | b'h', letter, ..] => (*letter, 3),
        _ => (default, 0),
    };
    let data = data.trim_ascii_start();
    let (comma, length) = string(data, b',');
    match data[length..].trim_ascii_start().strip_prefix(&[comma]) {
        Some(rest) => Ok([comma, string(rest.trim_ascii_start(), b';').0]),
        None => Err(malformed(line, "the global section does not begin with its delimiters")),
    }
}
