//! The project's own JSON files. Each starts with its `format`, `tsolid-NAME`, and its `version`.

mod fingerprint;
mod numerals;

use std::io::{self, BufWriter, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::fingerprint::Fingerprinting;
pub use self::fingerprint::{fingerprint, has_fingerprint};
use self::numerals::Numerals;
use crate::to_text;

/// The version of every format.
pub const VERSION: u32 = 1;
const BUFFER_BYTES: usize = 1 << 17;

/// Why a file was not read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It is no JSON, or not of the shape that its format has.
    #[error(transparent)]
    Malformed(#[from] serde_json::Error),
    /// It has the first format, and should have the second.
    #[error("the format is {0:.40?}, not {1:?}")]
    Format(String, String),
    /// It has a version that is not known.
    #[error("the file has version {0}, and this tsolid reads version {VERSION}; upgrade tsolid")]
    Version(u64),
}

#[derive(Serialize, Deserialize)]
struct Headed<F, V, T> {
    format: F,
    version: V,
    #[serde(flatten)]
    body: T,
}

/// The `format` of the file `NAME.*`.
pub fn format(name: &str) -> String {
    format!("tsolid-{name}")
}

/// Writes a file, with indents if it `is_for_people`, and gives its fingerprint.
pub fn write(name: &str, body: &impl Serialize, is_for_people: bool, out: &mut dyn Write) -> io::Result<String> {
    let headed = Headed { format: format(name), version: VERSION, body };
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, Fingerprinting(out, crc32fast::Hasher::new()));
    if is_for_people {
        serde_json::to_writer_pretty(&mut out, &headed)
    } else {
        headed.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Numerals::default()))
    }?;
    out.write_all(b"\n")?;
    out.flush().map(|()| out.get_ref().digits())
}

/// Checks the format and the version of a file, which only a person may leave out.
pub fn check_header(name: &str, bytes: &[u8], is_by_person: bool) -> Result<(), Error> {
    #[derive(Deserialize)]
    struct Header {
        format: Option<String>,
        version: Option<u64>,
    }
    let missing = |field| Err(Error::Malformed(serde::de::Error::missing_field(field)));
    match serde_json::from_slice(bytes)? {
        Header { format: None, .. } if !is_by_person => missing("format"),
        Header { version: None, .. } if !is_by_person => missing("version"),
        Header { format: Some(found), .. } if found != format(name) => Err(Error::Format(found, format(name))),
        Header { version: Some(version), .. } if version != u64::from(VERSION) => Err(Error::Version(version)),
        _ => Ok(()),
    }
}

/// Parses a file that [`write()`] wrote. An editor may have added a byte-order mark, or changed the encoding.
pub fn parse<T: DeserializeOwned>(name: &str, bytes: &[u8]) -> Result<T, Error> {
    let decoded = (!bytes.starts_with(b"{")).then(|| to_text(bytes));
    let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
    check_header(name, bytes, false)?;
    Ok(serde_json::from_slice(bytes)?)
}

/// Parses a file that a person may have written, for a type that does not know of the header.
pub fn parse_written<T: DeserializeOwned>(name: &str, text: &str) -> Result<T, Error> {
    check_header(name, text.as_bytes(), true)?;
    Ok(serde_json::from_str::<Headed<Option<String>, Option<u64>, T>>(text)?.body)
}
