//! Why a file was not read.

use std::path::PathBuf;
use std::{fmt, io};

/// A failure to read a mesh or a spline. Every variant but `Io` refuses the content.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The file could not be opened or read.
    #[error("cannot read {}: {error}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The file holds nothing.
    #[error("the file is empty; export the mesh again")]
    Empty,
    /// The file is a pointer to data kept elsewhere.
    #[error("the file is a Git LFS pointer, not a mesh; fetch its content with `git lfs pull`")]
    LfsPointer,
    /// The content is in none of the known formats.
    #[error("the file is not OBJ, PLY, STL, OFF or VTK; export it as a mesh in one of those formats")]
    UnknownFormat,
    /// The content is in a format that is known, but not read here.
    #[error("the file is {format}; {remedy}")]
    OtherFormat {
        /// What the file is.
        format: &'static str,
        /// What the user can do.
        remedy: &'static str,
    },
    /// The file is beyond a limit on size or nesting.
    #[error("the file is beyond the limit of {most} {things}; {remedy}")]
    TooLarge {
        /// The limit.
        most: u64,
        /// What it counts.
        things: &'static str,
        /// What the user can do.
        remedy: &'static str,
    },
    /// The content breaks the rules of its format.
    #[error("unreadable at {place}: {cause}; {remedy}")]
    Malformed {
        /// Where.
        place: Place,
        /// What is wrong there.
        cause: String,
        /// What the user can do.
        remedy: &'static str,
    },
}

/// What was read, or why not.
pub type Parsed<T> = Result<T, ReadError>;

/// A position in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A line of text, counted from 1.
    Line(usize),
    /// An offset in a binary file.
    Byte(usize),
}

impl Place {
    pub(crate) fn refuse(self, cause: impl Into<String>, remedy: &'static str) -> ReadError {
        ReadError::Malformed { place: self, cause: cause.into(), remedy }
    }

    pub(crate) fn invalid(self, cause: impl Into<String>) -> ReadError {
        let remedy = match self {
            Self::Line(_) => "correct the line, or export the mesh again",
            Self::Byte(_) => "the file is corrupt, so copy it again in binary mode or export it again",
        };
        self.refuse(cause, remedy)
    }

    pub(crate) fn truncated(self, expected: &str) -> ReadError {
        let remedy = "it is cut short or its header counts too much, so copy or export it again";
        self.refuse(format!("the file ends before {expected}"), remedy)
    }

    pub(crate) fn unexpected(self, expected: &str, found: &str) -> ReadError {
        self.invalid(format!("expected {expected}, found `{}`", shown(found)))
    }

    pub(crate) fn not_a_number(self, expected: &str, found: &str) -> ReadError {
        if !(found.contains(',') && found.contains(|letter: char| letter.is_ascii_digit())) {
            return self.unexpected(expected, found);
        }
        let cause = format!("the comma in `{}` may be a decimal comma or a separator", shown(found));
        self.refuse(cause, "write decimal points and put only spaces between numbers, or export in binary")
    }
}

/// The start of a word, which may be a megabyte of binary data.
pub(crate) fn shown(word: &str) -> String {
    word.chars().take(24).flat_map(char::escape_debug).collect()
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
        }
    }
}
