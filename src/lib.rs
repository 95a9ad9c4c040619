//! Turns a closed triangle mesh into a solid T-spline whose every element is proven valid.
//!
//! A [`Job`] builds a solid into a directory, as `tsolid build` does, and an [`Analysis`] solves a problem on it.
//! A [`SurfaceJob`] does the same for surfaces, and a [`Solid`] is built, solved and exported with no file at all.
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
//! The default feature `cli` builds the command line; without it, the library does not depend on clap.

mod analysis;
mod build;
mod digest;
mod directory;
mod error;
mod export;
mod import;
mod input;
mod job;
mod messages;
mod observer;
mod options;
mod report;
mod solid;
mod surface;
mod verdict;
mod view;

pub use analysis::{Analysis, AnalysisOptions};
pub use error::Error;
pub use export::{Export, ExportOptions, Exported, Format, Hanging};
pub use import::{FileReport, check_file, is_spline_file};
pub use input::{draw_defects, inspect, inspect_as, refusal};
pub use job::Job;
pub use observer::Observer;
pub use options::{Options, SharpAngle};
pub use report::{Candidate, ElementSize, Report, Status};
pub use solid::{Evaluation, Solid};
pub use surface::{SurfaceImport, SurfaceJob, SurfaceReport, UntrimmedFace, check_surface};
pub use tsolid_certify::{Accuracy, Fault};
pub use tsolid_convert::Figures;
pub use tsolid_io::extraction::{Dialect, Source};
pub use tsolid_mesh::{Detail, DetailKind, Ignored};
pub use tsolid_pipeline::{Basis, Creases, LostCrease, Method, Stage};
pub use tsolid_solver::{LinearSystem, Physics, Solution};
pub use tsolid_surface::merge::Options as MergeOptions;
pub use tsolid_surface::unstructured::{Smoothness, Space};
pub use tsolid_surface::untrim::{Method as UntrimMethod, Options as UntrimOptions};
pub use tsolid_surface::{Refinement, Scheme, Selection, Survey};
pub use tsolid_view::PictureOptions;
pub use view::Viewer;
