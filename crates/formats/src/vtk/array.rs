//! A `DataArray` in base64.

use std::io::{self, Write};

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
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
    let name = name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    writeln!(out, r#"<DataArray type="{scalar}" Name="{name}" NumberOfComponents="{components}" format="binary">"#)?;
    let mut pending = ((values.len() * N) as u64).to_le_bytes().to_vec();
    for value in values {
        pending.extend_from_slice(&value);
        if pending.len() >= BLOCK {
            out.write_all(&base64(&pending[..BLOCK]))?;
            pending.drain(..BLOCK);
        }
    }
    out.write_all(&base64(&pending))?;
    writeln!(out, "\n</DataArray>")
}

/// `bytes` in base64, with padding.
pub fn base64(bytes: &[u8]) -> Vec<u8> {
    let encode = |&[a, b, c]: &[u8; 3]| {
        [18, 12, 6, 0].map(|shift| ALPHABET[(u32::from_be_bytes([0, a, b, c]) >> shift) as usize % 64])
    };
    let (whole, tail) = bytes.as_chunks();
    let mut text: Vec<[u8; 4]> = whole.iter().map(encode).collect();
    if let [first, rest @ ..] = tail {
        let mut last = encode(&[*first, rest.first().copied().unwrap_or(0), 0]);
        last[tail.len() + 1..].fill(b'=');
        text.push(last);
    }
    text.into_flattened()
}

#[cfg(test)]
mod tests {
    #[test]
    fn base64_pads_each_remainder() {
        for (plain, encoded) in [("", ""), ("f", "Zg=="), ("fo", "Zm8="), ("foo", "Zm9v"), ("foobar", "Zm9vYmFy")] {
            assert_eq!(super::base64(plain.as_bytes()), encoded.as_bytes());
        }
    }
}
