//! The files of an output directory.

pub mod names;
mod stages;
mod syncs;
mod transaction;

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tsolid_io::vtk::Grid;
use tsolid_io::{json, write_atomically};

pub use self::stages::{History, StageFile, Store};
use self::syncs::Syncs;
pub use self::transaction::{Transaction, recover};
use crate::{Error, Stage};

/// A spline of a million elements takes less.
const LARGEST_FILE: u64 = 4 << 30;

const BUFFER_BYTES: usize = 1 << 17;

/// A folder, and the files that are being written in it.
#[derive(Clone)]
pub struct Directory(pub PathBuf, Syncs);

pub fn failed<'a>(action: &'static str, path: &'a Path) -> impl FnOnce(io::Error) -> Error + 'a {
    move |error| Error::Io { action, path: path.into(), error }
}

impl Directory {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into(), Syncs::default())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.json"))
    }

    /// Writes a file of a working directory, which no reader sees before the transaction has brought it to the disk.
    fn fill(&self, path: &Path, content: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
        let filled = File::create(path).and_then(|mut file| content(&mut file).map(|()| file));
        filled.and_then(|file| self.1.start(path, file)).map_err(failed("write", path))
    }

    /// Writes `NAME.json` in a working directory, and gives its fingerprint.
    pub fn write<T: Serialize>(&self, name: &str, body: &T) -> Result<String, Error> {
        let (is_for_people, mut fingerprint) = (["report", "options", "solution"].contains(&name), String::new());
        self.fill(&self.path(name), |file| json::write(name, body, is_for_people, file).map(|own| fingerprint = own))?;
        Ok(fingerprint)
    }

    /// Writes `NAME.vtu` in a working directory.
    pub fn draw(&self, name: &str, grid: &Grid) -> Result<(), Error> {
        self.fill(&self.0.join(format!("{name}.vtu")), |file| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
            grid.write_labelled_vtu(&label(name), &mut out)?;
            out.flush()
        })
    }

    /// The content of `NAME.json`, which the stage `maker` writes.
    fn bytes(&self, name: &str, maker: Stage) -> Result<Vec<u8>, Error> {
        recover(self)?;
        let path = self.path(name);
        match fs::metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Err(self.refuse(name, maker, "the file is missing")),
            Ok(found) if found.len() > LARGEST_FILE => Err(self.refuse(name, maker, "the file is over 4 GiB")),
            Ok(found) if !found.is_file() => Err(self.refuse(name, maker, "this is not a file")),
            _ => fs::read(&path).map_err(failed("read", &path)),
        }
    }

    /// Reads `NAME.json`, which the stage `maker` writes.
    pub fn read<T: DeserializeOwned>(&self, name: &str, maker: Stage) -> Result<T, Error> {
        self.parse(name, maker, &self.bytes(name, maker)?)
    }

    /// Parses the content of `NAME.json`.
    fn parse<T: DeserializeOwned>(&self, name: &str, maker: Stage, bytes: &[u8]) -> Result<T, Error> {
        json::parse(name, bytes).map_err(|error| match &error {
            json::Error::Malformed(cause) => {
                // A file that ends inside a number has an invalid number, and not an early end.
                let is_unclosed = bytes.starts_with(b"{") && !bytes.trim_ascii_end().ends_with(b"}");
                let how = if cause.is_eof() || is_unclosed { "damaged, and seems truncated" } else { "damaged" };
                self.refuse(name, maker, &format!("the file is {how}: {error}"))
            }
            json::Error::Format(..) => self.refuse(name, maker, &error.to_string()),
            json::Error::Version(_) => Error::refused(self.path(name), error),
        })
    }

    fn refuse(&self, name: &str, maker: Stage, cause: &str) -> Error {
        Error::Refused { path: self.path(name), reason: format!("{cause}; run `tsolid {maker}` to write it") }
    }
}

/// What marks a VTK file as one of the format `tsolid-NAME`.
pub fn label(name: &str) -> String {
    format!("format={:?} version=\"{}\"", json::format(name), json::VERSION)
}

pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    write_atomically(path, content).map_err(failed("write", path))
}

/// The first `most` bytes of a file, or all if it has fewer. This also ends an endless stream.
pub fn read_up_to(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
