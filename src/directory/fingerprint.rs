//! Tells one file's content from another's.

use std::io::{self, Write};

/// The 64-bit FNV-1a hash of a JSON file. White space does not count, so that reformatting changes nothing.
#[derive(Clone, Copy)]
pub struct Fingerprint(u64);

impl Default for Fingerprint {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Fingerprint {
    pub fn of(bytes: &[u8]) -> String {
        Self::default().with(bytes).to_string()
    }

    fn with(self, bytes: &[u8]) -> Self {
        let printed = bytes.iter().filter(|byte| byte.is_ascii_graphic());
        Self(printed.fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)))
    }
}

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// Takes the fingerprint of what passes through it.
pub struct Fingerprinting<'a>(pub &'a mut dyn Write, pub &'a mut Fingerprint);

impl Write for Fingerprinting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes)?;
        *self.1 = self.1.with(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
