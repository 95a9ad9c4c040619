//! Waits for the disk on other threads, so that the work goes on meanwhile.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};

use super::failed;
use crate::Error;

/// Such a thread makes one call to the system.
const STACK_BYTES: usize = 1 << 16;

type Pending = (PathBuf, JoinHandle<io::Result<()>>);

/// The files that are on their way to the disk. Clones share them.
#[derive(Clone, Default)]
pub struct Syncs(Arc<Mutex<Vec<Pending>>>);

impl Syncs {
    /// Sends `file` to the disk, and waits for that only if no thread can be started.
    pub fn start(&self, path: &Path, file: File) -> io::Result<()> {
        let file = Arc::new(file);
        let theirs = Arc::clone(&file);
        let Ok(thread) = Builder::new().stack_size(STACK_BYTES).spawn(move || theirs.sync_data()) else {
            return file.sync_data();
        };
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((path.into(), thread));
        Ok(())
    }

    /// Waits for them all. Network file systems report a full disk only now.
    pub fn finish(&self) -> Result<(), Error> {
        let pending = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let wait = |(path, thread): Pending| {
            thread.join().unwrap_or_else(|_| Err(io::ErrorKind::Interrupted.into())).map_err(failed("write", &path))
        };
        pending.into_iter().map(wait).collect::<Vec<_>>().into_iter().collect()
    }
}
