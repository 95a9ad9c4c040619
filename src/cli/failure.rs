//! Why a command ends with a code other than 0.

use std::any::Any;
use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};

/// What the library's errors and the command line's own have in common.
#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    pub exit_code: u8,
    pub message: String,
}

impl Failure {
    pub const INTERNAL: u8 = 1;
    pub const USAGE: u8 = 2;
    pub const REFUSED: u8 = 3;
    pub const FELL_SHORT: u8 = 4;

    pub fn internal(message: impl Into<String>) -> Self {
        Self { exit_code: Self::INTERNAL, message: message.into() }
    }

    pub fn io(action: &str, path: &Path, error: impl Display) -> Self {
        Self::internal(format!("cannot {action} {}: {error}", path.display()))
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self { exit_code: Self::USAGE, message: message.into() }
    }

    pub fn refused(path: &Path, reason: impl Display) -> Self {
        Self { exit_code: Self::REFUSED, message: format!("{}: {reason}", path.display()) }
    }

    pub fn fell_short(message: impl Into<String>) -> Self {
        Self { exit_code: Self::FELL_SHORT, message: message.into() }
    }

    pub fn from_panic(panic: &dyn Any) -> Self {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
        Self::internal(format!("a bug in tsolid: {}", cause.unwrap_or("no cause is known")))
    }
}

impl From<tsolid::Error> for Failure {
    fn from(error: tsolid::Error) -> Self {
        Self { exit_code: error.exit_code(), message: error.to_string() }
    }
}
