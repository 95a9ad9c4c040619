//! A `DataArray` in base64.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

/// Bytes encoded at a time. A multiple of three, so that only the last block is padded.
const BLOCK: usize = 3 << 14;

/// Writes `values`, each of `N` little-endian bytes, after their length in bytes.
pub(super) fn write_array<const N: usize>(
    out: &mut dyn Write,
    scalar: &str,
    name: &str,
    components: usize,
    values: impl ExactSizeIterator<Item = [u8; N]>,
) -> io::Result<()> {
    let name = quick_xml::escape::escape(name);
    writeln!(out, r#"<DataArray type="{scalar}" Name="{name}" NumberOfComponents="{components}" format="binary">"#)?;
    let mut pending = ((values.len() * N) as u64).to_le_bytes().to_vec();
    for value in values {
        pending.extend_from_slice(&value);
        if pending.len() >= BLOCK {
            out.write_all(BASE64_STANDARD.encode(&pending[..BLOCK]).as_bytes())?;
            pending.drain(..BLOCK);
        }
    }
    out.write_all(BASE64_STANDARD.encode(&pending).as_bytes())?;
    writeln!(out, "\n</DataArray>")
}
