//! The bytes of a file or of standard input, up to a limit.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use crate::limits::Limit;
use crate::{Parsed, ReadError};

pub(crate) struct Source<'a> {
    reader: Box<dyn Read>,
    path: &'a Path,
    limit: Limit,
    /// The bytes read so far.
    count: u64,
}

impl<'a> Source<'a> {
    /// Opens the file, or standard input if `path` is `-`.
    pub(crate) fn open(path: &'a Path, limit: Limit) -> Parsed<Self> {
        let failed = |error| ReadError::Io { path: path.to_owned(), error };
        let reader: Box<dyn Read> = if path != Path::new("-") {
            let file = std::fs::File::open(path).map_err(failed)?;
            limit.check(file.metadata().map_err(failed)?.len())?;
            Box::new(file)
        } else if io::stdin().is_terminal() {
            return Err(failed(io::Error::other("standard input is a terminal; pipe a file in, or name one")));
        } else {
            Box::new(io::stdin())
        };
        Ok(Self { reader, path, limit, count: 0 })
    }

    /// Appends `most` bytes, or fewer at the end, and says how many.
    pub(crate) fn append(&mut self, bytes: &mut Vec<u8>, most: u64) -> Parsed<usize> {
        let most = most.min((self.limit.most - self.count).saturating_add(1));
        let read = self.reader.by_ref().take(most).read_to_end(bytes);
        let read = read.map_err(|error| ReadError::Io { path: self.path.to_owned(), error })?;
        self.count += read as u64;
        self.limit.check(self.count).map(|()| read)
    }

    /// `bytes`, and then all that is left.
    pub(crate) fn finish(mut self, mut bytes: Vec<u8>) -> Parsed<Vec<u8>> {
        self.append(&mut bytes, u64::MAX).map(|_| bytes)
    }
}
