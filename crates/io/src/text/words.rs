//! Text as lines of words.

use tsolid_mesh::Point;

use crate::text::{real, whole};
use crate::{Parsed, Place};

pub(crate) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Tabs, form feeds and the end-of-file marks inside joined files count. A zero is damage, and stays to be refused.
fn is_space(byte: u8) -> bool {
    (1..=b' ').contains(&byte)
}

/// How many bytes at the start are above `#`, and so cannot end a word. It looks at eight at a time, and may stop short.
fn plain_run(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    let mut length = 0;
    for &chunk in bytes.as_chunks().0 {
        let bits = u64::from_le_bytes(chunk);
        // The first byte that is too small borrows, which sets its top bit.
        let small = bits.wrapping_sub(ONES * u64::from(b'#' + 1)) & !bits & (ONES << 7);
        if small != 0 {
            return length + small.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length
}

/// The length of the first line without and with its ending, which is LF, CR or CRLF.
pub(crate) fn line_length(bytes: &[u8]) -> (usize, usize) {
    match bytes.iter().position(|&byte| is_line_end(byte)) {
        Some(end) => (end, end + 1 + usize::from(bytes[end..].starts_with(b"\r\n"))),
        None => (bytes.len(), bytes.len()),
    }
}

/// The number of line endings.
pub(crate) fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| is_line_end(byte)).count() - bytes.windows(2).filter(|pair| pair == b"\r\n").count()
}

/// A cursor over words that skips `#` comments. As an iterator it runs on across lines.
#[derive(Clone)]
pub(crate) struct Words<'a> {
    text: &'a str,
    offset: usize,
    /// The line of `offset`, from 1.
    line: usize,
    /// Whether records follow each other regardless of lines.
    is_stream: bool,
}

impl<'a> Words<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self::after(0, text)
    }

    /// For text that follows `lines` lines of its file.
    pub(crate) fn after(lines: usize, text: &'a str) -> Self {
        Self { text, offset: 0, line: lines + 1, is_stream: false }
    }

    /// The number of lines left behind.
    pub(crate) fn lines(&self) -> usize {
        self.line - 1
    }

    pub(crate) fn place(&self) -> Place {
        let is_past_end = self.rest().is_empty() && self.text.bytes().last().is_some_and(is_line_end);
        Place::Line(self.line - usize::from(is_past_end))
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    fn pass(&mut self, is_passed: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.offset += rest.iter().position(|&byte| !is_passed(byte)).unwrap_or(rest.len());
    }

    pub(crate) fn skip_line(&mut self) {
        self.pass(|byte| !is_line_end(byte));
    }

    #[inline]
    fn next_line(&mut self) -> Option<()> {
        let (end, next) = line_length(self.rest());
        self.offset += next;
        (next > end).then(|| self.line += 1)
    }

    /// Whether the line has another word, to which the cursor then moves.
    #[inline]
    fn has_word(&mut self) -> bool {
        self.pass(|byte| is_space(byte) && !is_line_end(byte));
        self.rest().first().is_some_and(|&byte| byte != b'#' && !is_line_end(byte))
    }

    #[inline]
    fn word(&mut self) -> &'a str {
        let start = self.offset;
        self.offset += plain_run(self.rest());
        self.pass(|byte| !is_space(byte) && byte != b'#');
        // No comment begins in `1.#IND`, `1.#QNAN` and their kin.
        if matches!(self.rest(), [b'#', b'I' | b'Q' | b'S', ..]) && self.text[start..self.offset].ends_with("1.") {
            self.pass(|byte| !is_space(byte));
        }
        &self.text[start..self.offset]
    }

    /// The next word of this line, in a format that does not continue lines.
    pub(crate) fn before_line_end(&mut self) -> Option<&'a str> {
        self.has_word().then(|| self.word())
    }

    /// The next word of this line, or of the one that a final backslash joins to it.
    pub(crate) fn on_line(&mut self) -> Option<&'a str> {
        while self.has_word() {
            let word = self.word();
            let Some(stem) = word.strip_suffix('\\').filter(|_| !self.has_word()) else { return Some(word) };
            self.next_line();
            if !stem.is_empty() {
                return Some(stem);
            }
        }
        None
    }

    /// Runs `read` on records that each end their line, where colours may follow undeclared. Should that fail,
    /// the text may still be just the declared numbers, broken into lines anywhere.
    pub(crate) fn records<T>(mut self, read: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let mut stream = Self { is_stream: true, ..self.clone() };
        read(&mut self).or_else(|error| read(&mut stream).ok().filter(|_| stream.next().is_none()).ok_or(error))
    }

    pub(crate) fn end_record(&mut self) {
        if !self.is_stream {
            self.skip_line();
        }
    }

    /// The next word, on any line, as the number that `expected` describes.
    pub(crate) fn real(&mut self, expected: &str) -> Parsed<f64> {
        let word = self.next().ok_or_else(|| self.place().truncated(expected))?;
        real(word).ok_or_else(|| self.place().not_a_number(expected, word))
    }

    /// Likewise for a count or an index. Array libraries print even those as reals.
    pub(crate) fn whole<T: TryFrom<usize>>(&mut self, expected: &str) -> Parsed<T> {
        let word = self.next().ok_or_else(|| self.place().truncated(expected))?;
        let number = word.parse().ok().or_else(|| whole(real(word)?));
        number.and_then(|number| number.try_into().ok()).ok_or_else(|| self.place().not_a_number(expected, word))
    }

    /// Three coordinates from this line.
    pub(crate) fn point(&mut self) -> Parsed<Point> {
        let mut point = Point::zeros();
        for x in &mut point {
            let word = self.on_line().ok_or_else(|| self.place().invalid("a vertex needs three coordinates"))?;
            *x = real(word).ok_or_else(|| self.place().not_a_number("a coordinate such as 1.5", word))?;
        }
        Ok(point)
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        while !self.has_word() {
            self.next_line()?;
        }
        Some(self.word())
    }
}
