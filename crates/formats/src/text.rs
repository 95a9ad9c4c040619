//! Text in any common encoding, as lines of words.

use crate::{Place, ReadError};
use std::borrow::Cow;
use std::str::{FromStr, SplitAsciiWhitespace};
use tsolid_mesh::Point;

/// Strips a byte-order mark, and turns UTF-16 into UTF-8.
pub(crate) fn without_marks(bytes: &[u8]) -> Cow<'_, [u8]> {
    let from_utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
    };
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => Cow::Borrowed(rest),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => Cow::Borrowed(bytes),
    }
}

/// Keywords and numbers are ASCII, so what becomes of other bytes does not matter.
/// Padding and the end-of-file mark of DOS are dropped from the end.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let end = bytes.iter().rposition(|&byte| byte != 0 && byte != 0x1A).map_or(0, |last| last + 1);
    String::from_utf8_lossy(&bytes[..end])
}

/// Text in UTF-8, or in UTF-16 with a byte-order mark. Bytes that are neither become replacement characters.
pub fn to_text(bytes: &[u8]) -> String {
    decode(&without_marks(bytes)).into_owned()
}

/// The length of the first line without and with its ending, which is LF, CR or CRLF.
pub(crate) fn line_length(bytes: &[u8]) -> (usize, usize) {
    match bytes.iter().position(|&byte| byte == b'\n' || byte == b'\r') {
        Some(end) => (end, end + 1 + usize::from(bytes[end..].starts_with(b"\r\n"))),
        None => (bytes.len(), bytes.len()),
    }
}

/// The number of line endings.
pub(crate) fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n' || byte == b'\r').count()
        - bytes.windows(2).filter(|pair| pair == b"\r\n").count()
}

/// A cursor over words that skips `#` comments. As an iterator it runs on across lines.
pub(crate) struct Words<'a> {
    line: SplitAsciiWhitespace<'a>,
    rest: &'a str,
    number: usize,
}

impl<'a> Words<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self::after(0, text)
    }

    /// For text that follows `lines` lines of its file.
    pub(crate) fn after(lines: usize, text: &'a str) -> Self {
        Self { line: "".split_ascii_whitespace(), rest: text, number: lines }
    }

    pub(crate) fn place(&self) -> Place {
        Place::Line(self.number.max(1))
    }

    fn next_line(&mut self) -> Option<()> {
        if self.rest.is_empty() {
            return None;
        }
        let (end, next) = line_length(self.rest.as_bytes());
        let line = &self.rest[..end];
        self.line = line.split_once('#').map_or(line, |(before, _)| before).split_ascii_whitespace();
        (self.rest, self.number) = (&self.rest[next..], self.number + 1);
        Some(())
    }

    pub(crate) fn skip_line(&mut self) {
        self.line = "".split_ascii_whitespace();
    }

    /// The next word of this line, or of the one that a final backslash joins to it.
    pub(crate) fn on_line(&mut self) -> Option<&'a str> {
        loop {
            let word = self.line.next()?;
            match word.strip_suffix('\\') {
                Some(stem) if self.line.clone().next().is_none() => {
                    self.next_line();
                    if !stem.is_empty() {
                        return Some(stem);
                    }
                }
                _ => return Some(word),
            }
        }
    }

    /// The next word, on any line, as the value that `expected` describes.
    pub(crate) fn value<T: FromStr>(&mut self, expected: &str) -> Result<T, ReadError> {
        let word = self.next().ok_or_else(|| self.place().truncated(expected))?;
        word.parse().map_err(|_| self.place().unexpected(expected, word))
    }

    /// Three coordinates from this line.
    pub(crate) fn point(&mut self) -> Result<Point, ReadError> {
        let mut point = Point::zeros();
        for x in &mut point {
            let word = self.on_line().ok_or_else(|| self.place().invalid("a vertex needs three coordinates"))?;
            *x = word.parse().map_err(|_| self.place().unexpected("a coordinate such as 1.5", word))?;
        }
        Ok(point)
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        loop {
            match self.line.next() {
                Some(word) => return Some(word),
                None => self.next_line()?,
            }
        }
    }
}
