//! Turns a closed triangle mesh into a solid T-spline whose every element is proven valid.
//!
//! ```no_run
//! let job = tsolid::Job::new("out", tsolid::Options::default());
//! let report = job.build("fixtures/torus.off".as_ref())?;
//! println!("{} elements", report.elements);
//! # Ok::<(), tsolid::Error>(())
//! ```

mod analysis;
mod certificate;
mod directory;
mod error;
mod input;
mod job;
mod options;
mod pictures;
mod report;
mod stages;

pub use analysis::{Analysis, AnalysisOptions};
pub use error::Error;
pub use input::{draw_defects, inspect, inspect_as, refusal};
pub use job::{Job, Observer, Stage};
pub use options::{Basis, Method, Options, SharpAngle};
pub use report::{Candidate, Creases, Fault, LostCrease, Report, Status};
pub use tsolid_solver::{Physics, Solution};
