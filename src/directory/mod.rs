//! The files of an output directory.

mod fingerprint;
pub mod names;
mod numerals;
mod syncs;
mod transaction;

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tsolid_formats::vtk::Grid;
use tsolid_formats::write_atomically;

pub use self::fingerprint::Fingerprint;
use self::fingerprint::Fingerprinting;
use self::numerals::Numerals;
use self::syncs::Syncs;
pub use self::transaction::{Transaction, recover};
use crate::{Error, Stage};

/// The version of every format written here.
const VERSION: u32 = 1;
/// A spline of a million elements takes less.
const LARGEST_FILE: u64 = 4 << 30;

const BUFFER_BYTES: usize = 1 << 17;

/// What every JSON file starts with. The file `NAME.json` has the format `tsolid-NAME`.
#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize)]
struct Headed<'a, T> {
    #[serde(flatten)]
    header: Header,
    #[serde(flatten)]
    body: &'a T,
}

/// A folder, and the files that are being written in it or below it.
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

    /// Removes the files of `stage` and all later ones from a transaction's working directory.
    pub fn clear(&self, stage: Stage) -> Result<(), Error> {
        fs::create_dir_all(&self.0).map_err(failed("create", &self.0))?;
        let paths = names::outdated_by(stage).into_iter().map(|name| self.0.join(name));
        paths.filter(|path| path.exists()).try_for_each(|path| fs::remove_file(&path).map_err(failed("remove", &path)))
    }

    /// Where a transaction on this directory keeps its new files.
    pub fn work(&self) -> Self {
        Self(self.0.join(".tsolid-work"), self.1.clone())
    }

    /// A directory inside a working one, for an attempt that may not be kept.
    pub fn scratch(&self) -> Self {
        Self(self.0.join("attempt"), self.1.clone())
    }

    /// Replaces the files of `stage` and the later ones by those in `other`.
    pub fn adopt(&self, other: &Self, stage: Stage) -> Result<(), Error> {
        self.clear(stage)?;
        for name in names::outdated_by(stage).iter().filter(|name| other.0.join(name).exists()) {
            fs::rename(other.0.join(name), self.0.join(name)).map_err(failed("write", &self.0.join(name)))?;
        }
        Ok(())
    }

    /// Writes a file of a working directory, which no reader sees before the transaction has brought it to the disk.
    fn fill(&self, path: &Path, content: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
        let filled = File::create(path).and_then(|mut file| content(&mut file).map(|()| file));
        filled.and_then(|file| self.1.start(path, file)).map_err(failed("write", path))
    }

    /// Writes `NAME.json` in a working directory, and gives its fingerprint.
    pub fn write<T: Serialize>(&self, name: &str, body: &T) -> Result<String, Error> {
        let headed = Headed { header: Header { format: names::format(name), version: VERSION }, body };
        let (is_for_people, mut fingerprint) =
            (["report", "options", "solution"].contains(&name), Fingerprint::default());
        self.fill(&self.path(name), |file| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, Fingerprinting(file, &mut fingerprint));
            if is_for_people {
                serde_json::to_writer_pretty(&mut out, &headed)
            } else {
                headed.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Numerals::default()))
            }?;
            out.write_all(b"\n")?;
            out.flush()
        })?;
        Ok(fingerprint.to_string())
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
    pub fn bytes(&self, name: &str, maker: Stage) -> Result<Vec<u8>, Error> {
        recover(self)?;
        let (path, mut bytes) = (self.path(name), Vec::new());
        match fs::metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Err(self.refuse(name, maker, "the file is missing")),
            Ok(found) if found.len() > LARGEST_FILE => Err(self.refuse(name, maker, "the file is over 4 GiB")),
            Ok(found) if !found.is_file() => Err(self.refuse(name, maker, "this is not a file")),
            _ => File::open(&path).and_then(|mut file| file.read_to_end(&mut bytes)).map_err(failed("read", &path)),
        }?;
        Ok(bytes)
    }

    /// Reads `NAME.json`, which the stage `maker` writes.
    pub fn read<T: DeserializeOwned>(&self, name: &str, maker: Stage) -> Result<T, Error> {
        self.parse(name, maker, &self.bytes(name, maker)?)
    }

    /// Parses the content of `NAME.json`.
    pub fn parse<T: DeserializeOwned>(&self, name: &str, maker: Stage, bytes: &[u8]) -> Result<T, Error> {
        let damaged = |error: serde_json::Error| {
            // A file that ends inside a number has an invalid number, and not an early end.
            let is_unclosed = bytes.starts_with(b"{") && !bytes.trim_ascii_end().ends_with(b"}");
            let how = if error.is_eof() || is_unclosed { "damaged, and seems truncated" } else { "damaged" };
            self.refuse(name, maker, &format!("the file is {how}: {error}"))
        };
        // An editor may have added a byte-order mark, or changed the encoding.
        let decoded = (!bytes.starts_with(b"{")).then(|| tsolid_formats::to_text(bytes));
        let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
        let header: Header = serde_json::from_slice(bytes).map_err(damaged)?;
        if header.format != names::format(name) {
            let cause = format!("the format is {:.40?}, not {:?}", header.format, names::format(name));
            return Err(self.refuse(name, maker, &cause));
        }
        if header.version != VERSION {
            let reason = format!(
                "the file has version {}, and this tsolid reads version {VERSION}; upgrade tsolid",
                header.version
            );
            return Err(Error::Refused { path: self.path(name), reason });
        }
        serde_json::from_slice(bytes).map_err(damaged)
    }

    pub fn refuse(&self, name: &str, maker: Stage, cause: &str) -> Error {
        Error::Refused { path: self.path(name), reason: format!("{cause}; run `tsolid {maker}` to write it") }
    }
}

fn label(name: &str) -> String {
    format!("format={:?} version=\"{VERSION}\"", names::format(name))
}

/// Writes a VTK file of the format `tsolid-NAME`.
pub fn draw(path: &Path, name: &str, grid: &Grid) -> Result<(), Error> {
    write(path, |out| grid.write_labelled_vtu(&label(name), out))
}

pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    write_atomically(path, content).map_err(failed("write", path))
}
