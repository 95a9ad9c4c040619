//! A VTK file's XML as a tree whose elements know their places.

use std::borrow::Cow;
use std::str::Utf8Chunk;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::piece::Mark;
use crate::Parsed;
use crate::limits::{XML_DEPTH, XML_ELEMENTS};

pub(super) struct Element<'a> {
    tag: BytesStart<'static>,
    /// The first text directly inside that is not blank. For `AppendedData`, the rest of the file.
    pub text: &'a [u8],
    pub children: Vec<Element<'a>>,
    pub mark: Mark<'a>,
}

impl<'a> Element<'a> {
    pub(super) fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.tag.attributes();
        let found =
            attributes.with_checks(false).map_while(Result::ok).find(|own| own.key.0.eq_ignore_ascii_case(name))?;
        Some(found.value.trim().into())
    }

    fn is(&self, name: &str) -> bool {
        self.tag.name().0.eq_ignore_ascii_case(name)
    }

    pub(super) fn has(&self, name: &str, value: &str) -> bool {
        self.attribute(name).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    pub(super) fn count(&self, name: &str) -> Parsed<usize> {
        let value = self.attribute(name).unwrap_or_default();
        value.parse().map_err(|_| self.mark.place().unexpected(&format!("a count as `{name}`"), &value))
    }

    pub(super) fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.is(name))
    }

    pub(super) fn child(&self, name: &'static str) -> Parsed<&Self> {
        self.all(name).next().ok_or_else(|| self.mark.place().invalid(format!("this element has no `{name}`")))
    }
}

/// The root element. Reading stops at `AppendedData`, whose raw bytes are not XML.
pub(super) fn parse(file: &[u8]) -> Parsed<Element<'_>> {
    // The parser leaves a byte-order mark out of its offsets.
    let file = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file);
    let mark = |offset: u64| Mark { file, offset: offset as usize };
    let truncated = || mark(file.len() as u64).place().truncated("`</VTKFile>`");
    // The parser refuses what is not UTF-8, as a comment beside raw data may be. The mask keeps every offset.
    let mask = |chunk: Utf8Chunk| [chunk.valid(), &"?".repeat(chunk.invalid().len())].concat();
    let text = str::from_utf8(file).map_or_else(|_| Cow::Owned(file.utf8_chunks().map(mask).collect()), Cow::Borrowed);
    let (mut reader, mut open, mut elements) = (Reader::from_str(&text), Vec::<Element>::new(), 0);
    reader.config_mut().allow_dangling_amp = true;
    // Each turn takes at least one byte.
    loop {
        let (start, event) = (reader.buffer_position(), reader.read_event());
        let (end, is_empty) = (reader.buffer_position() as usize, matches!(event, Ok(Event::Empty(_))));
        let closed = match event {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                let mut element = Element { tag: tag.into_owned(), text: &[], children: Vec::new(), mark: mark(start) };
                let is_last = element.is("AppendedData");
                element.text = if is_last { &file[end..] } else { &[] };
                open.push(element);
                elements += 1;
                XML_DEPTH.check(open.len()).and(XML_ELEMENTS.check(elements))?;
                if is_last { open.len() } else { usize::from(is_empty) }
            }
            Ok(Event::End(_)) => 1,
            Ok(Event::Text(_)) => {
                let parent = open.last_mut().filter(|parent| parent.text.is_empty());
                parent.into_iter().for_each(|parent| parent.text = file[start as usize..end].trim_ascii());
                0
            }
            Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_)) => return Err(truncated()),
            Ok(_) => 0,
            Err(_) => return Err(mark(start).place().invalid("this tag is malformed, or closes no open element")),
        };
        for _ in 0..closed {
            match (open.pop(), open.last_mut()) {
                (Some(element), Some(parent)) => parent.children.push(element),
                (root, _) => return root.ok_or_else(truncated),
            }
        }
    }
}
