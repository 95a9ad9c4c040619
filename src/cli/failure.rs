//! Why a command ends with a code other than 0.

use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};

/// What the library's errors and the command line's own have in common.
#[derive(Debug, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub exit_code: u8,
    pub message: String,
}

impl Failure {
    pub const INTERNAL: u8 = 1;
    pub const USAGE: u8 = 2;
    pub const REFUSED: u8 = 3;
    pub const FELL_SHORT: u8 = 4;

    pub fn usage(message: impl Into<String>) -> Self {
        Self { exit_code: Self::USAGE, message: message.into() }
    }

    pub fn refused(path: &Path, reason: impl Display) -> Self {
        Self { exit_code: Self::REFUSED, message: format!("{}: {reason}", path.display()) }
    }

    pub fn fell_short(message: impl Into<String>) -> Self {
        Self { exit_code: Self::FELL_SHORT, message: message.into() }
    }
}

/// Whatever is neither the library's error nor a [`Failure`] already is one of input and output, or of the system.
impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        let own = error.downcast_ref::<Self>().map(|failure| failure.exit_code);
        let exit_code = own.or(error.downcast_ref().map(tsolid::Error::exit_code)).unwrap_or(Self::INTERNAL);
        Self { exit_code, message: format!("{error:#}") }
    }
}

/// The context of an error of input or output.
pub fn cannot(action: &str, path: &Path) -> impl FnOnce() -> String {
    move || format!("cannot {action} {}", path.display())
}
