//! Fuzz targets: each gives bytes to a parser, and goes on to use what was read.
//!
//! `scripts/fuzz/run` drives them with libFuzzer, and this crate's tests with a few seeded mutations.

mod choices;
mod cli;
mod exchange;
mod hexahedra;
mod meshes;
mod problems;
mod stages;
mod surfaces;

pub use choices::Choices;
pub use stages::{Work, samples};

/// One parser, and what a fuzzer needs to get into it.
pub struct Target {
    /// What `scripts/fuzz/run` calls it.
    pub name: &'static str,
    /// Says whether the input was accepted, and panics on a fault.
    pub run: fn(&[u8]) -> bool,
    /// Inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// The words of the format, separated by `|`. None if the input is not the file itself.
    pub keywords: &'static str,
}

/// Every target.
pub const TARGETS: &[Target] = &[
    meshes::OBJ,
    meshes::PLY,
    meshes::STL,
    meshes::OFF,
    hexahedra::VTK,
    hexahedra::VTU,
    exchange::BEXT,
    exchange::PETSC,
    problems::EXPRESSION,
    problems::PROBLEM,
    stages::OPTIONS,
    stages::MESH,
    stages::FEATURES,
    stages::FIELD,
    stages::SKELETON,
    stages::POLYCUBE,
    stages::TMESH,
    stages::EXTRACT,
    stages::SPLINE,
    surfaces::IGES,
    surfaces::RHINO,
    surfaces::SURFACE,
    cli::BATCH,
];

/// Numbers at the edges of their types, and the marks and line ends that every text format allows.
const COMMON_WORDS: &str = "-1|255|65536|2147483648|4294967295|4294967296|-9223372036854775808|18446744073709551615|\
                            1e308|1e50|1e-50|1e-320|-0.0|nan|inf|\r\n|\r|\u{feff}|\0|é";

impl Target {
    /// The words that are worth splicing into an input.
    pub fn dictionary(&self) -> Vec<&'static str> {
        match self.keywords {
            "" => Vec::new(),
            keywords => keywords.split('|').chain(COMMON_WORDS.split('|')).collect(),
        }
    }
}

/// The result if the input was accepted. A refusal must be put into words, which can go wrong too.
fn accepted<T>(result: Result<T, impl ToString>) -> Option<T> {
    result.map_err(|refusal| assert!(!refusal.to_string().is_empty())).ok()
}

/// The text as a Windows editor saves it.
fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}
