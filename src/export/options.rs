//! The formats, and the settings that concern some of them.

use std::path::Path;

use serde::Serialize;
use tsolid_convert::{Nodes, Settings};

use crate::Error;

/// A format of another program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// The exact spline for LS-DYNA (.bext)
    Bext,
    /// The exact spline as Rhino's T-splines write it (.iga)
    Iga,
    /// A quadratic spline for libMesh and MOOSE, certified again (.bxt)
    Bext2,
    /// The exact geometry as patches for G+Smo (.xml)
    Gismo,
    /// Hexahedra for VTK (.vtu)
    Vtu,
    /// Hexahedra for Abaqus and CalculiX (.inp)
    Abaqus,
    /// Hexahedra for Gmsh (.msh)
    Gmsh,
    /// The boundary as triangles (.stl)
    Stl,
    /// The boundary as triangles (.obj)
    Obj,
    /// The exact boundary as NURBS patches for CAD (.igs, .iges)
    Iges,
}

impl Format {
    /// The format that the extension of `path` stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "bext" => Self::Bext,
            "iga" => Self::Iga,
            "bxt" => Self::Bext2,
            "xml" => Self::Gismo,
            "vtu" => Self::Vtu,
            "inp" => Self::Abaqus,
            "msh" => Self::Gmsh,
            "stl" => Self::Stl,
            "obj" => Self::Obj,
            "igs" | "iges" => Self::Iges,
            _ => return None,
        })
    }
}

/// What becomes of a face that meets several smaller ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Hanging {
    /// Cut on through the solid until the cells conform
    Cut,
    /// Keep it, and tie the smaller faces to it
    Keep,
}

/// The settings of an export. One that is given to a format which has no use for it is an error.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// How often every element is halved along each axis; by default not at all.
    pub refine: Option<u32>,
    /// By default, hanging faces are kept in `abaqus`, whose readers apply constraints, and are otherwise cut.
    pub hanging: Option<Hanging>,
    /// The nodes of a hexahedron: 8, 20 (the default) or 27.
    pub nodes: Option<u8>,
    /// How far triangles may stray from the boundary, over the solid's longest edge; by default 0.001.
    pub chord: Option<f64>,
    /// The tolerance that `bext2` is held to; by default the build's.
    pub tolerance: Option<f64>,
    /// The most cells or triangles; by default a million.
    pub max_elements: Option<usize>,
    /// Whether a solid that is not certified and faithful is an error, and not only a warning.
    pub strict: bool,
}

impl ExportOptions {
    /// Nodes are numbered with 32 bits.
    const MOST_ELEMENTS: usize = 100_000_000;

    pub(super) fn settings(&self, format: Format) -> Result<Settings, Error> {
        let has_nodes = matches!(format, Format::Vtu | Format::Abaqus | Format::Gmsh);
        let has_cells = has_nodes || matches!(format, Format::Bext2 | Format::Gismo);
        let has_triangles = matches!(format, Format::Stl | Format::Obj);
        let flags = [
            ("refine", self.refine.is_some(), has_cells),
            ("hanging", self.hanging.is_some(), has_cells),
            ("nodes", self.nodes.is_some(), has_nodes),
            ("chord", self.chord.is_some(), has_triangles),
            ("tolerance", self.tolerance.is_some(), format == Format::Bext2),
            ("max-elements", self.max_elements.is_some(), has_cells || has_triangles),
        ];
        if let Some((flag, ..)) = flags.iter().find(|(_, is_given, applies)| *is_given && !applies) {
            let name = format!("{format:?}").to_lowercase();
            return Err(Error::Usage(format!("--{flag} does not concern the format {name}; leave it out")));
        }
        let mut settings = Settings::default();
        settings.refine = self.refine.unwrap_or(settings.refine);
        settings.conforming = self.hanging.map_or(format != Format::Abaqus, |hanging| hanging == Hanging::Cut);
        settings.chord = self.chord.unwrap_or(settings.chord);
        settings.max_elements = self.max_elements.unwrap_or(settings.max_elements);
        settings.nodes = match self.nodes {
            None => settings.nodes,
            Some(8) => Nodes::Eight,
            Some(20) => Nodes::Twenty,
            Some(27) => Nodes::TwentySeven,
            Some(_) => return Err(Error::Usage("--nodes must be 8, 20 or 27".into())),
        };
        if !(settings.chord > 0.0 && settings.chord < 1.0) {
            return Err(Error::Usage("--chord is a share of the solid's size, above 0 and below 1".into()));
        }
        if !(1..=Self::MOST_ELEMENTS).contains(&settings.max_elements) {
            return Err(Error::Usage(format!("--max-elements must be from 1 to {}", Self::MOST_ELEMENTS)));
        }
        Ok(settings)
    }
}
