//! Turns bytes in any common encoding into text.

use crate::text::is_line_end;
use std::borrow::Cow;

/// Code page 1252 from 0x80 to 0x9F. Above that it is Latin-1, whose codes are Unicode's.
const WINDOWS: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];
/// The end-of-file mark of DOS.
const CONTROL_Z: u8 = 0x1A;
/// So many bytes decide whether a file without a mark is UTF-16.
const SAMPLE: usize = 4096;

pub(crate) fn is_padding(byte: u8) -> bool {
    byte == 0 || byte == CONTROL_Z
}

/// Strips byte-order marks from the start, and turns UTF-16 and UTF-32 into UTF-8.
pub(crate) fn without_marks(mut bytes: &[u8]) -> Cow<'_, [u8]> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        to_utf8(char::decode_utf16(bytes.as_chunks().0.iter().map(|&pair| unit(pair))).map(Result::ok))
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| to_utf8(bytes.as_chunks().0.iter().map(|&code| char::from_u32(unit(code))));
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(u16::from_be_bytes),
        [1..0x80, 0, ..] if has_no_zero_unit(bytes) => utf16(u16::from_le_bytes),
        [0, 1..0x80, ..] if has_no_zero_unit(bytes) => utf16(u16::from_be_bytes),
        _ => {
            while let Some(rest) = bytes.strip_prefix("\u{feff}".as_bytes()) {
                bytes = rest;
            }
            Cow::Borrowed(bytes)
        }
    }
}

fn to_utf8(letters: impl Iterator<Item = Option<char>>) -> Cow<'static, [u8]> {
    let letters = letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER));
    Cow::Owned(letters.skip_while(|&letter| letter == '\u{feff}').collect::<String>().into_bytes())
}

/// Text has zeros only as padding at its end. Binary STL, whose header may be UTF-16, has them throughout.
fn has_no_zero_unit(bytes: &[u8]) -> bool {
    let units = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    units.iter().skip_while(|&&unit| unit != [0, 0]).all(|&unit| unit == [0, 0])
}

/// The ASCII that a word processor or a web page has replaced by `letter`.
fn plain(letter: char) -> char {
    match letter {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{feff}' | '\u{200b}' => ' ',
        _ if !letter.is_ascii() && letter.is_whitespace() => ' ',
        _ => letter,
    }
}

/// Each line is UTF-8 if it can be, and otherwise code page 1252. Padding is dropped from the end.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = &bytes[..bytes.iter().rposition(|&byte| !is_padding(byte)).map_or(0, |last| last + 1)];
    if let Some(text) = str::from_utf8(bytes).ok().filter(|text| text.is_ascii()) {
        return Cow::Borrowed(text);
    }
    let windows = |&byte: &u8| *WINDOWS.get(usize::from(byte.wrapping_sub(0x80))).unwrap_or(&char::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| is_line_end(byte)) {
        match str::from_utf8(line) {
            Ok(line) if line.is_ascii() => text.push_str(line),
            Ok(line) => text.extend(line.chars().map(plain)),
            Err(_) => text.extend(line.iter().map(windows).map(plain)),
        }
    }
    Cow::Owned(text)
}

/// Text in UTF-8, UTF-16, UTF-32 or code page 1252, without its byte-order mark and final padding.
///
/// No-break and other special spaces become plain ones, and typographic minus signs become `-`.
pub fn to_text(bytes: &[u8]) -> String {
    decode(&without_marks(bytes)).into_owned()
}
