//! As much XML as VTK's files use: elements, attributes and text.

use super::Mark;
use crate::ReadError;
use crate::limits::{XML_DEPTH, XML_ELEMENTS};

pub(super) struct Element<'a> {
    pub name: &'a [u8],
    attributes: &'a [u8],
    /// The first text directly inside that is not blank. For `AppendedData`, the rest of the file.
    pub text: &'a [u8],
    pub children: Vec<Element<'a>>,
    pub mark: Mark<'a>,
}

impl<'a> Element<'a> {
    pub(super) fn attribute(&self, name: &str) -> Option<&'a str> {
        let mut rest = self.attributes;
        loop {
            let (key, value) = split(rest, b"=")?;
            let (quote, value) = value.trim_ascii_start().split_at_checked(1)?;
            let (value, after) = split(value, quote)?;
            if key.trim_ascii().eq_ignore_ascii_case(name.as_bytes()) {
                return str::from_utf8(value.trim_ascii()).ok();
            }
            rest = after;
        }
    }

    pub(super) fn has(&self, name: &str, value: &str) -> bool {
        self.attribute(name).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    pub(super) fn count(&self, name: &str) -> Result<usize, ReadError> {
        let value = self.attribute(name).unwrap_or_default();
        value.parse().map_err(|_| self.mark.place().unexpected(&format!("a count as `{name}`"), value))
    }

    pub(super) fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.name.eq_ignore_ascii_case(name.as_bytes()))
    }

    pub(super) fn child(&self, name: &'static str) -> Result<&Self, ReadError> {
        self.all(name).next().ok_or_else(|| self.mark.place().invalid(format!("this element has no `{name}`")))
    }
}

/// What precedes and follows the first `separator`.
pub(super) fn split<'a>(bytes: &'a [u8], separator: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = bytes.windows(separator.len()).position(|window| window == separator)?;
    Some((&bytes[..at], &bytes[at + separator.len()..]))
}

/// A tag's content and what follows it. A value in quotes may hold `>`.
fn split_tag(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut quote = None;
    let end = bytes.iter().position(|&byte| {
        match quote {
            None if byte == b'"' || byte == b'\'' => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })?;
    Some((&bytes[..end], &bytes[end + 1..]))
}

/// The root element. Reading stops at `AppendedData`, whose raw bytes are not XML.
pub(super) fn parse(file: &[u8]) -> Result<Element<'_>, ReadError> {
    let truncated = || Mark { file, offset: file.len() }.place().truncated("`</VTKFile>`");
    let (mut open, mut rest, mut elements) = (Vec::<Element>::new(), file, 0);
    loop {
        let (text, markup) = split(rest, b"<").ok_or_else(truncated)?;
        if let Some(parent) = open.last_mut().filter(|parent| parent.text.is_empty()) {
            parent.text = text.trim_ascii();
        }
        let tag;
        (tag, rest) =
            if markup.starts_with(b"!--") { split(markup, b"-->") } else { split_tag(markup) }.ok_or_else(truncated)?;
        let mark = Mark { file, offset: file.len() - markup.len() };
        let closed = match tag {
            [b'!' | b'?', ..] => 0,
            [b'/', name @ ..] if open.last().is_some_and(|last| last.name == name.trim_ascii()) => 1,
            [b'/', ..] => return Err(mark.place().invalid("this tag closes no open element")),
            _ => {
                let (name, attributes) =
                    tag.split_at(tag.iter().take_while(|&&byte| byte > b' ' && byte != b'/').count());
                let is_last = name.eq_ignore_ascii_case(b"AppendedData");
                let text = if is_last { rest } else { &[] };
                open.push(Element { name, attributes, text, children: Vec::new(), mark });
                elements += 1;
                XML_DEPTH.check(open.len())?;
                XML_ELEMENTS.check(elements)?;
                if is_last { open.len() } else { usize::from(tag.ends_with(b"/")) }
            }
        };
        for _ in 0..closed {
            match (open.pop(), open.last_mut()) {
                (Some(element), Some(parent)) => parent.children.push(element),
                (root, _) => return root.ok_or_else(truncated),
            }
        }
    }
}
