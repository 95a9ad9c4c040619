//! IGES 5.3 in its fixed-width text form. `docs/surfaces.md` lists the entities that are read.
//!
//! Memory and time follow the size of the text, never a count in it or the number of references to one entity.

mod curves;
mod faces;
mod parameters;
mod placement;
mod sections;
mod surfaces;
mod write;

use sections::File;
use tsolid_surface::untrim::Face;

use crate::{Parsed, Place, ReadError};
pub use write::export;

/// A face that could not be read from a file that is otherwise sound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unread {
    /// The face, as "entity 123" with the number of its directory entry.
    pub name: String,
    /// What it uses that is unsupported or invalid.
    pub reason: String,
}

/// Why an entity has no value.
enum Fault {
    /// The file breaks the format.
    File(ReadError),
    /// Only the faces that use the entity are lost.
    Face(String),
}

impl From<ReadError> for Fault {
    fn from(error: ReadError) -> Self {
        Self::File(error)
    }
}

fn malformed(line: usize, cause: impl Into<String>) -> ReadError {
    Place::Line(line).refuse(cause, "export the IGES file again")
}

/// Every face in the order of the directory: trimmed and bounded surfaces, and the surfaces that none of them uses.
pub fn parse(text: &str) -> Parsed<Vec<Result<Face, Unread>>> {
    let file = File::split(text)?;
    let read = |entry: &sections::Entry| {
        let name = format!("entity {}", entry.number);
        match faces::face(&file, entry, name.clone()) {
            Ok(face) => Ok(Ok(face)),
            Err(Fault::Face(reason)) => Ok(Err(Unread { name, reason })),
            Err(Fault::File(error)) => Err(error),
        }
    };
    faces::entries(&file)?.into_iter().map(read).collect()
}
