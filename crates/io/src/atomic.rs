//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

const BUFFER_BYTES: usize = 1 << 16;

/// Writes to a temporary file beside `path`, then renames it. On failure `path` is as it was and nothing is left.
///
/// A symbolic link is followed. A device or a pipe, which a rename would replace, is written directly.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: File| {
        let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, file);
        write(&mut buffered)?;
        buffered.into_inner().map_err(io::IntoInnerError::into_error)
    };
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fill(File::create(path)?).map(drop);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let temporary = Temporary::beside(&path);
    // Network file systems report a full disk only when the data reach them.
    fill(File::create_new(&temporary.0)?)?.sync_data()?;
    fs::rename(&temporary.0, &path)
}

/// A path that is removed when dropped, so also in a panic.
struct Temporary(PathBuf);

impl Temporary {
    fn beside(path: &Path) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        // Containers reuse process numbers; the time tells this file from one that a killed run left.
        let time = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        Self(path.with_file_name(format!(".tsolid-{}-{time}-{serial}.tmp", std::process::id())))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // After the rename there is nothing to remove; before it, the first error is the one to report.
        let _ = fs::remove_file(&self.0);
    }
}
