//! What every format ends in.

use std::io::{self, Write};

use serde::Serialize;

/// What a file holds. A figure that does not concern its format is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// Elements, cells, patches or triangles.
    pub elements: usize,
    /// Control points, nodes or vertices.
    pub points: usize,
    /// Hanging nodes, each of which is a sum of others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constraints: Option<usize>,
    /// The smooth regions of the boundary, each of which is a set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regions: Option<usize>,
    /// The largest distance sampled between the file's boundary and the spline's, over the solid's longest edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deviation: Option<f64>,
    /// The least scaled Jacobian at the 2×2×2 Gauss points of the cells written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jacobian_min_gauss: Option<f64>,
    /// The cells on which det J > 0 is not proven.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unproven: Option<usize>,
    /// The share of the inner faces across which a quadratic spline is C1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smooth_faces: Option<f64>,
}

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
