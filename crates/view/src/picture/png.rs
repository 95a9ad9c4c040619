//! PNG files of eight bits a channel.

use miniz_oxide::deflate::compress_to_vec_zlib;

use crate::colouring::Colour;

/// What every PNG file starts with.
pub const PNG_MARK: &[u8] = b"\x89PNG\r\n\x1a\n";
/// The filter that stores each byte as its difference from the pixel to the left.
const SUB: u8 = 1;

fn crc(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [kind, data].concat();
    [&(data.len() as u32).to_be_bytes(), &body[..], &crc(&body).to_be_bytes()].concat()
}

pub fn encode(width: usize, pixels: &[Colour]) -> Vec<u8> {
    let mut filtered = Vec::new();
    for row in pixels.chunks(width).map(<[Colour]>::as_flattened) {
        filtered.push(SUB);
        filtered.extend(row.iter().zip([0; 3].iter().chain(row)).map(|(byte, left)| byte.wrapping_sub(*left)));
    }
    let size = [width, pixels.len() / width].map(|side| (side as u32).to_be_bytes());
    let header = chunk(b"IHDR", &[size.as_flattened(), &[8, 2, 0, 0, 0]].concat());
    [PNG_MARK, &header, &chunk(b"IDAT", &compress_to_vec_zlib(&filtered, 7)), &chunk(b"IEND", &[])].concat()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checksum_has_its_standard_check_value() {
        assert_eq!(super::crc(b"123456789"), 0xcbf4_3926);
    }
}
