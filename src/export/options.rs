//! The formats, and the settings that concern some of them.

use std::path::Path;

use clap::ValueEnum;
use serde::Serialize;

/// A format of another program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// The exact spline for LS-DYNA (.bext)
    Bext,
    /// The exact spline as Rhino's T-splines write it (.iga)
    Iga,
}

impl Format {
    /// The format that the extension of `path` stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "bext" => Self::Bext,
            "iga" => Self::Iga,
            _ => return None,
        })
    }
}

/// The settings of an export.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {}

impl ExportOptions {
    pub(super) fn validate(&self, _format: Format) -> Result<(), crate::Error> {
        Ok(())
    }
}
