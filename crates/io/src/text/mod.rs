//! Text as people and programs write it: its encodings, its words and its numbers.

mod encoding;
mod fields;
mod number;
mod printing;
mod words;

pub use encoding::to_text;
pub(crate) use encoding::{decode, is_padding, without_marks};
pub(crate) use fields::{CORRECT, Fields, refuse_at};
pub(crate) use number::{INFINITE, Scalar, real, respelt, whole};
pub(crate) use printing::{Exact, exact, spaced, wrapped};
pub(crate) use words::{Words, is_line_end, line_ends, line_length};
