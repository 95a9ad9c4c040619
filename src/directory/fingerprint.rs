//! Tells one file's content from another's.

use std::io::{self, Write};

/// A 64-bit hash of a JSON file. White space does not count, so that reformatting changes nothing.
#[derive(Clone, Default)]
pub struct Fingerprint {
    hash: u64,
    /// The bytes that do not fill a word yet.
    pending: Vec<u8>,
}

/// One-to-one in either argument, so that a change to one word always shows.
fn mixed(hash: u64, word: u64) -> u64 {
    (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

impl Fingerprint {
    pub fn of(bytes: &[u8]) -> String {
        let mut fingerprint = Self::default();
        fingerprint.add(bytes);
        fingerprint.to_string()
    }

    fn add(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(1024) {
            match chunk.iter().fold(true, |all, byte| all & byte.is_ascii_graphic()) {
                true => self.pending.extend_from_slice(chunk),
                false => self.pending.extend(chunk.iter().filter(|byte| byte.is_ascii_graphic())),
            }
            let words = self.pending.as_chunks().0;
            self.hash = words.iter().fold(self.hash, |hash, &word| mixed(hash, u64::from_le_bytes(word)));
            self.pending.drain(..8 * words.len());
        }
    }
}

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:016x}", self.pending.iter().fold(self.hash, |hash, &byte| mixed(hash, u64::from(byte))))
    }
}

/// Takes the fingerprint of what passes through it.
pub struct Fingerprinting<'a>(pub &'a mut dyn Write, pub &'a mut Fingerprint);

impl Write for Fingerprinting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes)?;
        self.1.add(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
