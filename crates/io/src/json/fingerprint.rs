//! Tells one JSON file's content from another's. White space does not count, so that reformatting changes nothing.

use std::io::{self, Write};

/// Takes the CRC-32 of what passes through it.
pub struct Fingerprinting<W>(pub W, pub crc32fast::Hasher);

impl<W: Write> Write for Fingerprinting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes)?;
        bytes[..count].split(|byte| !byte.is_ascii_graphic()).for_each(|run| self.1.update(run));
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W> Fingerprinting<W> {
    pub fn digits(&self) -> String {
        format!("{:08x}", self.1.clone().finalize())
    }
}

/// The fingerprint of a file's content.
pub fn fingerprint(bytes: &[u8]) -> String {
    let mut taking = Fingerprinting(io::sink(), crc32fast::Hasher::new());
    _ = taking.write_all(bytes);
    taking.digits()
}

/// Whether `recorded` is the fingerprint of this content. The first release recorded a hash of its own, in 16 digits.
pub fn has_fingerprint(bytes: &[u8], recorded: &str) -> bool {
    if recorded.len() != 16 {
        return fingerprint(bytes) == recorded;
    }
    let text: Vec<u8> = bytes.iter().copied().filter(u8::is_ascii_graphic).collect();
    let (whole, rest) = text.as_chunks();
    let words = whole.iter().map(|&word| u64::from_le_bytes(word)).chain(rest.iter().map(|&byte| byte.into()));
    let hash = words.fold(0, |hash: u64, word| (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29));
    format!("{hash:016x}") == recorded
}
