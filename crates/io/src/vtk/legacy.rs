//! VTK's legacy format: keywords in text, and arrays in text or big-endian binary.

use std::borrow::Cow;

use super::piece::{CONVERT, Mark, Piece};
use crate::limits::VTK_NUMBERS;
use crate::text::{Scalar, line_length, real, whole};
use crate::{Parsed, Place};

pub(super) fn has_magic(bytes: &[u8]) -> bool {
    let start = bytes.iter().filter(|byte| !byte.is_ascii_whitespace()).map(u8::to_ascii_lowercase);
    start.take(12).eq(*b"#vtkdatafile")
}

pub(super) fn parse(file: &[u8]) -> Parsed<Piece<'_>> {
    let mut cursor = Cursor { file, offset: 0, is_binary: false, numbers: 0 };
    cursor.header()?;
    let (mut coordinates, mut cells, mut types, mut mark) = (None, None, None, cursor.mark());
    loop {
        match &cursor.keyword("its `POINTS`, `CELLS` and `CELL_TYPES`")?[..] {
            "points" => {
                let count = cursor.count()?.saturating_mul(3);
                coordinates = Some(cursor.typed_array(count, 3)?);
            }
            "cells" => (mark, cells) = (cursor.mark(), Some(cursor.cells()?)),
            "cell_types" => {
                let count = cursor.count()?;
                types = Some(cursor.array(count, Scalar::Signed(4))?);
            }
            "field" => cursor.skip_field()?,
            other => return Err(cursor.place().unexpected("`POINTS`, `CELLS` or `CELL_TYPES`", other)),
        }
        // The values on points and cells that follow do not matter.
        match (coordinates, cells, types) {
            (Some(coordinates), Some([ends, connectivity]), Some(types)) => {
                return Ok(Piece { coordinates, connectivity, ends, types, mark });
            }
            partial => (coordinates, cells, types) = partial,
        }
    }
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    file: &'a [u8],
    offset: usize,
    is_binary: bool,
    /// How many numbers the arrays so far hold.
    numbers: usize,
}

impl<'a> Cursor<'a> {
    fn mark(&self) -> Mark<'a> {
        Mark { file: self.file, offset: self.offset }
    }

    fn place(&self) -> Place {
        self.mark().place()
    }

    fn take(&mut self, length: usize) -> Parsed<&'a [u8]> {
        let bytes = self.file[self.offset..].get(..length).ok_or_else(|| self.place().truncated("this array does"))?;
        self.offset += length;
        Ok(bytes)
    }

    /// The rest of this line, trimmed.
    fn line(&mut self, expected: &str) -> Parsed<&'a [u8]> {
        match line_length(&self.file[self.offset..]) {
            (_, 0) => Err(self.place().truncated(expected)),
            (_, length) => Ok(self.take(length)?.trim_ascii()),
        }
    }

    /// The next word, which is empty at the end of the file.
    fn next(&mut self) -> &'a [u8] {
        let is_space = |byte: &u8| *byte <= b' ';
        self.offset += self.file[self.offset..].iter().take_while(|byte| is_space(byte)).count();
        let word = self.file[self.offset..].split(is_space).next().unwrap_or_default();
        self.offset += word.len();
        word
    }

    /// Passes `keyword` if it comes next.
    fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let is_next = ahead.next().eq_ignore_ascii_case(keyword.as_bytes());
        if is_next {
            *self = ahead;
        }
        is_next
    }

    fn word(&mut self, expected: &str) -> Parsed<Cow<'a, str>> {
        match self.next() {
            [] => Err(self.place().truncated(expected)),
            word => Ok(String::from_utf8_lossy(word)),
        }
    }

    fn keyword(&mut self, expected: &str) -> Parsed<String> {
        Ok(self.word(expected)?.to_ascii_lowercase())
    }

    fn count(&mut self) -> Parsed<usize> {
        let word = self.word("a count")?;
        word.parse().map_err(|_| self.place().unexpected("a count", &word))
    }

    fn header(&mut self) -> Parsed<()> {
        // The title before these two lines is free text, and may be missing.
        loop {
            let line = self.line("`ASCII` or `BINARY`, then `DATASET`")?;
            self.is_binary = line.eq_ignore_ascii_case(b"binary");
            if (self.is_binary || line.eq_ignore_ascii_case(b"ascii")) && self.accept("dataset") {
                break;
            }
        }
        let cause = "the data set is not an `UNSTRUCTURED_GRID`";
        if self.accept("unstructured_grid") { Ok(()) } else { Err(self.place().refuse(cause, CONVERT)) }
    }

    fn array(&mut self, count: usize, scalar: Scalar) -> Parsed<Vec<f64>> {
        self.numbers = self.numbers.saturating_add(count);
        VTK_NUMBERS.check(self.numbers)?;
        if self.is_binary {
            self.line("an array")?;
            return Ok(scalar.decode_all(self.take(count * scalar.size())?, true));
        }
        let number = |_| {
            let word = self.word("a number")?;
            real(&word).ok_or_else(|| self.place().not_a_number("a number", &word))
        };
        (0..count).map(number).collect()
    }

    /// An array that the name of its type precedes, and whose metadata may follow.
    fn typed_array(&mut self, count: usize, components: usize) -> Parsed<Vec<f64>> {
        let name = self.keyword("a type")?;
        let scalar = match &name[..] {
            // Identifiers are written in 32 bits. A `long` has the writer's size, which is taken to be 64 bits.
            "vtkidtype" => Scalar::Signed(4),
            "long" => Scalar::Signed(8),
            "unsigned_long" => Scalar::Unsigned(8),
            _ => Scalar::named(&name).ok_or_else(|| self.place().unexpected("a type such as `float`", &name))?,
        };
        let numbers = self.array(count, scalar)?;
        self.skip_metadata(components)?;
        Ok(numbers)
    }

    /// The end of each cell, and the nodes of all.
    fn cells(&mut self) -> Parsed<[Vec<f64>; 2]> {
        let (count, size, mark) = (self.count()?, self.count()?, self.mark());
        if self.accept("offsets") {
            let ends = self.typed_array(count, 1)?.into_iter().skip(1).collect();
            if !self.accept("connectivity") {
                return Err(self.place().invalid("`CONNECTIVITY` must follow the offsets"));
            }
            return Ok([ends, self.typed_array(size, 1)?]);
        }
        // Before version 5, each cell begins with its number of nodes.
        let numbers = self.array(size, Scalar::Signed(4))?;
        let (mut rest, mut ends, mut connectivity) = (&numbers[..], Vec::new(), Vec::new());
        for cell in 0..count {
            let split = rest.split_first().and_then(|(&length, rest)| rest.split_at_checked(whole(length)?));
            let nodes;
            (nodes, rest) = split
                .ok_or_else(|| mark.place().invalid(format!("cell {cell} runs past the {size} numbers counted")))?;
            connectivity.extend(nodes);
            ends.push(connectivity.len() as f64);
        }
        Ok([ends, connectivity])
    }

    /// A blank line ends the block, unless it stands for a component without a name.
    fn skip_metadata(&mut self, components: usize) -> Parsed<()> {
        const END: &str = "the end of `METADATA`";
        if self.accept("metadata") {
            self.line(END)?;
            while let line @ [_, ..] = self.line(END)? {
                if line.eq_ignore_ascii_case(b"component_names") {
                    (0..components).try_for_each(|_| self.line(END).map(drop))?;
                }
            }
        }
        Ok(())
    }

    fn skip_field(&mut self) -> Parsed<()> {
        self.word("the name of the field")?;
        for _ in 0..self.count()? {
            if self.keyword("the name of an array")? == "null_array" {
                continue;
            }
            let components = self.count()?;
            let count = components.saturating_mul(self.count()?);
            if self.accept("string") || self.accept("utf8_string") {
                self.line("a string")?;
                (0..count).try_for_each(|_| self.skip_string())?;
                self.skip_metadata(components)?;
            } else if self.accept("bit") {
                self.array(if self.is_binary { count.div_ceil(8) } else { count }, Scalar::Unsigned(1))?;
                self.skip_metadata(components)?;
            } else {
                self.typed_array(count, components)?;
            }
        }
        Ok(())
    }

    fn skip_string(&mut self) -> Parsed<()> {
        if !self.is_binary {
            return self.line("a string").map(drop);
        }
        // The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
        let first = self.take(1)?[0];
        let rest = self.take((8 >> (first >> 6)) - 1)?;
        self.take(rest.iter().fold(usize::from(first & 0x3F), |length, &byte| (length << 8) | usize::from(byte)))?;
        Ok(())
    }
}
