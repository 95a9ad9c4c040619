//! What every format ends in.

use std::io::{self, Write};

use tsolid_convert::Figures;

type Content<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

/// A file that is ready to be written.
pub struct Document<'a> {
    /// What it holds.
    pub figures: Figures,
    /// What its user must know.
    pub warnings: Vec<String>,
    content: Content<'a>,
}

impl<'a> Document<'a> {
    pub(crate) fn new(figures: Figures, content: impl Fn(&mut dyn Write) -> io::Result<()> + 'a) -> Self {
        Self { figures, warnings: Vec::new(), content: Box::new(content) }
    }

    pub(crate) fn warning(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// Writes the file, in many small pieces.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        (self.content)(out)
    }
}
