//! Why an analysis gave no answer.

/// The ways an analysis fails. Every message gives the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The problem is malformed, or has no solution on this solid.
    #[error("{0}")]
    Problem(String),
    /// The spline is not a valid solid.
    #[error("{0}")]
    Spline(String),
    /// What another solver gave does not solve the system.
    #[error("{0}")]
    Answer(String),
    /// An iteration did not converge, or a limit was reached.
    #[error("{0}")]
    FellShort(String),
}

impl Error {
    /// A fault in the value at `key`, such as `boundary[1].where`.
    pub(crate) fn at(key: &str, cause: impl std::fmt::Display) -> Self {
        Self::Problem(if key.is_empty() { cause.to_string() } else { format!("{key}: {cause}") })
    }

    pub(crate) fn out_of_time() -> Self {
        Self::FellShort("the time limit was reached; raise --time-limit".into())
    }
}

impl From<tsolid_surface::Error> for Error {
    fn from(error: tsolid_surface::Error) -> Self {
        match error {
            tsolid_surface::Error::Invalid(reason) => Self::Spline(reason),
            other => Self::FellShort(other.to_string()),
        }
    }
}
