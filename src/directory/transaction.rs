//! Replaces several files of a directory as one, so that a kill or a full disk costs no earlier result.
//!
//! The new files are written in a hidden subdirectory, with an empty marker for each old file that must go. Renaming
//! that subdirectory commits. What follows only removes and renames, and whoever comes next can finish it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{Directory, failed, names};
use crate::Error;

const WORK: &str = ".tsolid-work";
const COMMITTED: &str = ".tsolid-committed";

/// Sole use of a directory. Dropping it without [`Transaction::commit`] leaves the directory as it was.
pub struct Transaction {
    home: Directory,
    /// Where the new files go.
    pub work: Directory,
    /// The system releases the lock however the process ends.
    _lock: Option<File>,
}

/// Some file systems have no locks, and are used without.
fn lock(home: &Directory) -> Result<Option<File>, Error> {
    let Ok(file) = File::open(&home.0) else { return Ok(None) };
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(failed("write to", &home.0)(io::Error::new(
            ErrorKind::ResourceBusy,
            "another tsolid is working there; wait for it, or choose another directory",
        ))),
        _ => Ok(Some(file)),
    }
}

fn marker(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.remove"))
}

fn unless_missing(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// The steps that are left of a committed transaction. Old verdicts go first and new ones come last.
fn steps(home: &Directory) -> Vec<(Option<PathBuf>, PathBuf)> {
    let (committed, names) = (home.0.join(COMMITTED), names::all());
    let marked = names.iter().rev().filter(|name| marker(&committed, name).exists());
    let removals = marked.flat_map(|name| [(None, home.0.join(name)), (None, marker(&committed, name))]);
    let written = names.iter().filter(|name| committed.join(name).exists());
    removals.chain(written.map(|name| (Some(committed.join(name)), home.0.join(name)))).collect()
}

fn take((source, path): &(Option<PathBuf>, PathBuf)) -> Result<(), Error> {
    match source {
        _ if source.is_some() && names::is_foreign(path) => Err(in_the_way(path)),
        Some(source) => fs::rename(source, path).map_err(failed("write", path)),
        None if names::is_foreign(path) => Ok(()),
        None => unless_missing(fs::remove_file(path)).map_err(failed("remove", path)),
    }
}

fn finish(home: &Directory) -> Result<(), Error> {
    steps(home).iter().try_for_each(take)?;
    let committed = home.0.join(COMMITTED);
    unless_missing(fs::remove_dir_all(&committed)).map_err(failed("remove", &committed))
}

fn in_the_way(path: &Path) -> Error {
    let cause = "it holds something that tsolid did not write; move that away, or choose another directory";
    failed("write", path)(io::Error::new(ErrorKind::AlreadyExists, cause))
}

/// Finishes a transaction that was committed and then cut short, so that a reader finds a whole result.
pub fn recover(home: &Directory) -> Result<(), Error> {
    if home.0.join(COMMITTED).exists() {
        let _lock = lock(home)?;
        finish(home)?;
    }
    Ok(())
}

impl Transaction {
    /// Starts work that will write the files `names`, none of which may be someone else's.
    pub fn begin(home: &Directory, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        fs::create_dir_all(&home.0).map_err(failed("create", &home.0))?;
        let work = Directory(home.0.join(WORK), home.1.clone());
        let transaction = Self { _lock: lock(home)?, home: home.clone(), work };
        finish(home)?;
        if let Some(path) = names.into_iter().map(|name| home.0.join(name)).find(|path| names::is_foreign(path)) {
            return Err(in_the_way(&path));
        }
        let work = &transaction.work.0;
        unless_missing(fs::remove_dir_all(work)).and_then(|()| fs::create_dir(work)).map_err(failed("create", work))?;
        Ok(transaction)
    }

    fn seal(&self, outdated: &[impl AsRef<str>]) -> Result<(), Error> {
        self.work.1.finish()?;
        // The page shows every other file, so any change outdates it.
        let outdated = outdated.iter().map(AsRef::as_ref).chain([names::PAGE]);
        for name in outdated.filter(|name| self.home.0.join(name).exists()) {
            File::create(marker(&self.work.0, name)).map_err(failed("write to", &self.work.0))?;
        }
        fs::rename(&self.work.0, self.home.0.join(COMMITTED)).map_err(failed("write to", &self.home.0))
    }

    /// Removes our files among `outdated`, and puts the new ones in place.
    pub fn commit(self, outdated: &[impl AsRef<str>]) -> Result<(), Error> {
        self.seal(outdated)?;
        finish(&self.home)
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        _ = self.work.1.finish();
        _ = fs::remove_dir_all(&self.work.0);
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::Stage;

    #[test]
    fn a_commit_cut_short_at_any_step_never_looks_whole_and_is_finished_by_the_next_reader() {
        let (old, new) = (["mesh", "field", "spline", "solution", "report"], ["mesh", "spline", "report"]);
        for cut in 0..=2 * old.len() + new.len() {
            let folder = tempfile::tempdir().unwrap();
            let home = Directory::new(folder.path());
            let age = |name: &str| {
                Some(serde_json::from_slice::<Value>(&fs::read(home.path(name)).ok()?).unwrap()["age"].clone())
            };
            old.iter().for_each(|name| _ = home.write(name, &json!({"age": "old"})).unwrap());
            let transaction = Transaction::begin(&home, ["report.json"]).unwrap();
            new.iter().for_each(|name| _ = transaction.work.write(name, &json!({"age": "new"})).unwrap());
            transaction.seal(&names::outdated_by(Stage::Mesh)).unwrap();
            steps(&home)[..cut].iter().try_for_each(take).unwrap();
            drop(transaction);

            if age("report").is_some() {
                assert!(new.iter().all(|name| age(name) == age("report")), "after {cut} steps");
            }
            recover(&home).unwrap();
            assert!(new.iter().all(|name| age(name) == Some("new".into())), "after {cut} steps");
            assert_eq!(fs::read_dir(&home.0).unwrap().count(), new.len());
        }
    }
}
