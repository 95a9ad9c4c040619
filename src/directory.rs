//! The files of an output directory.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tsolid_formats::vtk::Grid;
use tsolid_formats::write_atomically;

use crate::{Error, Stage};

/// The version of every format written here.
const VERSION: u32 = 1;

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

#[derive(Clone)]
pub struct Directory(pub PathBuf);

impl Directory {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.json"))
    }

    /// Removes the files of `stage` and all later ones, the verdict first, so that nothing stale looks current.
    pub fn invalidate(&self, stage: Stage) -> Result<(), Error> {
        std::fs::create_dir_all(&self.0).map_err(|error| Error::Io {
            action: "create",
            path: self.0.clone(),
            error,
        })?;
        self.remove_solution()?;
        self.remove(files_from(stage).iter().rev())
    }

    pub fn remove_solution(&self) -> Result<(), Error> {
        self.remove(["solution.json", "solution.vtu"])
    }

    fn remove(&self, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
        for name in names {
            let path = self.0.join(name);
            match std::fs::remove_file(&path) {
                Err(error) if error.kind() != ErrorKind::NotFound => {
                    return Err(Error::Io { action: "remove", path, error });
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A directory inside this one for an attempt that may not be kept.
    pub fn scratch(&self) -> Self {
        Self(self.0.join(".tsolid-attempt"))
    }

    /// Replaces the files of `stage` and the later ones by those in `other`.
    pub fn adopt(&self, other: &Self, stage: Stage) -> Result<(), Error> {
        self.invalidate(stage)?;
        for name in files_from(stage).iter().filter(|name| other.0.join(name).exists()) {
            std::fs::rename(other.0.join(name), self.0.join(name)).map_err(|error| Error::Io {
                action: "write",
                path: self.0.join(name),
                error,
            })?;
        }
        Ok(())
    }

    /// Removes a scratch directory, if it is there and holds nothing but our files.
    pub fn discard(&self) {
        if self.0.is_dir() && self.invalidate(Stage::Mesh).is_ok() {
            _ = std::fs::remove_file(self.path("options"));
            _ = std::fs::remove_dir(&self.0);
        }
    }

    pub fn write<T: Serialize>(&self, name: &str, body: &T) -> Result<(), Error> {
        let headed = Headed { header: Header { format: format!("tsolid-{name}"), version: VERSION }, body };
        let is_for_people = ["report", "options", "solution"].contains(&name);
        write(self.path(name), |out| {
            let mut out = io::BufWriter::new(out);
            if is_for_people {
                serde_json::to_writer_pretty(&mut out, &headed)
            } else {
                serde_json::to_writer(&mut out, &headed)
            }?;
            io::Write::write_all(&mut out, b"\n")?;
            io::Write::flush(&mut out)
        })
    }

    pub fn draw(&self, name: &str, grid: &Grid) -> Result<(), Error> {
        write(self.0.join(format!("{name}.vtu")), |out| grid.write_vtu(out))
    }

    /// Reads `NAME.json`, which the stage `maker` writes.
    pub fn read<T: DeserializeOwned>(&self, name: &str, maker: Stage) -> Result<T, Error> {
        let bytes = std::fs::read(self.path(name)).map_err(|error| match error.kind() {
            ErrorKind::NotFound => self.refuse(name, maker, "the file is missing"),
            _ => Error::Io { action: "read", path: self.path(name), error },
        })?;
        let damaged = |error: serde_json::Error| self.refuse(name, maker, &format!("the file is damaged: {error}"));
        let header: Header = serde_json::from_slice(&bytes).map_err(damaged)?;
        if header.format != format!("tsolid-{name}") {
            return Err(self.refuse(name, maker, &format!("the format is {:?}, not \"tsolid-{name}\"", header.format)));
        }
        if header.version != VERSION {
            let reason = format!(
                "the file has version {}, and this tsolid reads version {VERSION}; upgrade tsolid",
                header.version
            );
            return Err(Error::Refused { path: self.path(name), reason });
        }
        serde_json::from_slice(&bytes).map_err(damaged)
    }

    pub fn refuse(&self, name: &str, maker: Stage, cause: &str) -> Error {
        Error::Refused { path: self.path(name), reason: format!("{cause}; run `tsolid {maker}` to write it") }
    }
}

/// The files of `stage` and the later ones, the verdict last.
fn files_from(stage: Stage) -> Vec<String> {
    let stages = Stage::ALL.into_iter().filter(|&later| later >= stage);
    let files = stages.flat_map(|stage| ["vtu", "json"].map(|extension| format!("{stage}.{extension}")));
    files.chain(["bezier.vtu", "spline.json", "report.json"].map(String::from)).collect()
}

fn write(path: PathBuf, content: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> Result<(), Error> {
    write_atomically(&path, content).map_err(|error| Error::Io { action: "write", path, error })
}
