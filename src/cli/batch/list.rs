//! Which meshes a batch has, and which of them are this shard's.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::cli::failure::{Failure, cannot};

/// Room for about a million paths.
const MOST_BYTES: u64 = 1 << 27;
/// No system opens a longer path, so a longer line shows that the file is no list.
const LONGEST_PATH: usize = 1 << 15;

/// The paths on the command line, and those in the file `from`.
pub fn gather(mut paths: Vec<PathBuf>, from: Option<&Path>) -> Result<Vec<PathBuf>> {
    paths.extend(from.map(read).transpose()?.into_iter().flatten());
    if paths.is_empty() {
        bail!(Failure::usage("the list of meshes is empty"));
    }
    if paths.iter().any(|path| path.as_os_str() == "-") {
        bail!(Failure::usage("a batch takes no mesh from standard input; for a list of paths, use --from -"));
    }
    Ok(paths)
}

fn read(list: &Path) -> Result<Vec<PathBuf>> {
    let source: Box<dyn Read> = if list.as_os_str() == "-" {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(list).with_context(cannot("read", list))?)
    };
    let mut bytes = Vec::new();
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes).with_context(cannot("read", list))?;
    if bytes.len() as u64 > MOST_BYTES {
        bail!(Failure::refused(list, format!("the list is longer than {} MiB; split it", MOST_BYTES >> 20)));
    }
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        bail!(Failure::refused(list, "the list is in UTF-16; save it as UTF-8"));
    }
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let ends: &[u8] = if bytes.contains(&0) { b"\0" } else { b"\r\n" };
    let lines = bytes.split(|byte| ends.contains(byte)).filter(|line| !line.is_empty());
    if lines.clone().any(|line| line.len() > LONGEST_PATH) {
        bail!(Failure::refused(list, "a line is too long to be a path; give one path a line"));
    }
    Ok(lines.map(path).collect())
}

fn path(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// Share `index` of `count`, from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub fn of<T>(self, items: &[T]) -> impl Iterator<Item = &T> {
        items.iter().skip(self.index - 1).step_by(self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse =
            |(index, count): (&str, &str)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? });
        let shard = text.split_once('/').and_then(parse).filter(|shard| (1..=shard.count).contains(&shard.index));
        shard.ok_or("expected I/N with I from 1 to N, such as 1/8")
    }
}
