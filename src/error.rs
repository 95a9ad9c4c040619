//! Why a job did not end certified.

use std::io;
use std::path::PathBuf;

use tsolid_certify::listed;

use crate::{Report, Stage};

/// The ways a job fails, one for each exit code and cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("cannot {action} {}: {error}", path.display())]
    #[non_exhaustive]
    Io {
        /// "read", "write" or the like.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The options make no sense.
    #[error("{0}")]
    Usage(String),
    /// An input file is not what it must be.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    Refused {
        /// The file.
        path: PathBuf,
        /// The cause, the place and the remedy.
        reason: String,
    },
    /// A stage found no result to pass on.
    #[error("the {stage} stage fell short: {reason}")]
    #[non_exhaustive]
    Stopped {
        /// The stage.
        stage: Stage,
        /// The cause and the remedy.
        reason: String,
    },
    /// There is a spline, but it is not certified.
    #[error("not certified: {}", listed(&.0.faults))]
    NotCertified(Box<Report>),
    /// The spline is certified but not faithful, and the options are strict.
    #[error("{}", .0.infidelity().unwrap_or_default())]
    NotFaithful(Box<Report>),
    /// An analysis did not converge or reached a limit, for this reason.
    #[error("the analysis fell short: {0}")]
    Unsolved(String),
    /// An export reached a limit or could not be certified, for this reason. Nothing was written.
    #[error("the export fell short: {0}")]
    NotExported(String),
    /// A surface reached a limit or missed its tolerance, for this reason. Nothing was written.
    #[error("the surface fell short: {0}")]
    NoSurface(String),
    /// Triangles or a problem that were given in memory are not what they must be, for this reason.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// The exit code of the command line.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Io { .. } => 1,
            Self::Usage(_) => 2,
            Self::Refused { .. } | Self::Invalid(_) => 3,
            Self::Stopped { .. }
            | Self::NotCertified(_)
            | Self::NotFaithful(_)
            | Self::Unsolved(_)
            | Self::NotExported(_)
            | Self::NoSurface(_) => 4,
        }
    }

    pub(crate) fn refused(path: impl Into<PathBuf>, reason: impl ToString) -> Self {
        Self::Refused { path: path.into(), reason: reason.to_string() }
    }
}
