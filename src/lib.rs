//! Turns a closed triangle mesh into a solid T-spline whose every element is proven valid.
//!
//! A [`Job`] builds a solid into a directory, as `tsolid build` does, and an [`Analysis`] solves a problem on it.
//! A [`SurfaceJob`] does the same for surfaces.
//! The library prints nothing: an [`Observer`] hears of progress and warnings.
//!
//! ```
//! use tsolid::{Job, Options, Status};
//!
//! let directory = tempfile::tempdir()?;
//! let mut options = Options::default();
//! options.tolerance = 0.02;
//!
//! let report = Job::new(directory.path(), options).build("fixtures/torus.off".as_ref())?;
//! assert!(report.status == Status::Certified && report.accuracy.faithful);
//! assert!(report.hausdorff <= 0.02 && report.jacobian_min_gauss > 0.0);
//! assert!(directory.path().join("spline.json").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A result that falls short is an [`Error::NotCertified`], which holds the [`Report`].
//! `examples/torus.rs` also follows the stages and checks the stored result.

mod accuracy;
mod analysis;
mod certificate;
mod digest;
mod directory;
mod error;
mod export;
mod import;
mod input;
mod job;
mod options;
mod pictures;
mod report;
mod stages;
mod surface;
mod view;

pub use accuracy::Accuracy;
pub use analysis::{Analysis, AnalysisOptions};
pub use error::Error;
pub use export::{Export, ExportOptions, Exported, Format, Hanging};
pub use import::{FileReport, check_file, is_spline_file};
pub use input::{draw_defects, inspect, inspect_as, refusal};
pub use job::{Job, Observer, Stage};
pub use options::{Basis, Method, Options, SharpAngle};
pub use report::{Candidate, Creases, Fault, LostCrease, Report, Status};
pub use surface::{SurfaceImport, SurfaceJob, SurfaceReport, UntrimmedFace, check_surface};
pub use tsolid_export::Figures;
pub use tsolid_import::{Dialect, Source};
pub use tsolid_solver::{LinearSystem, Physics, Solution};
pub use tsolid_surface::merge::Options as MergeOptions;
pub use tsolid_surface::unstructured::{Smoothness, Space};
pub use tsolid_surface::untrim::{Method as UntrimMethod, Options as UntrimOptions};
pub use tsolid_surface::{Refinement, Scheme, Selection, Survey};
pub use tsolid_view::PictureOptions;
pub use view::Viewer;
