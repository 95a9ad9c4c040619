//! The binary form of an array in VTK's XML format: raw or in base64, whole or in zlib blocks.

use base64::alphabet::STANDARD;
use base64::engine::{Engine, GeneralPurpose, GeneralPurposeConfig};
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use super::piece::Mark;
use crate::Parsed;
use crate::text::Scalar;

const BASE64: GeneralPurpose =
    GeneralPurpose::new(&STANDARD, GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true));

/// How a file stores all its arrays.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    /// The type of the lengths that precede an array.
    pub header: Scalar,
    pub is_big_endian: bool,
    pub is_compressed: bool,
}

/// A cursor at the start of an array.
pub(super) struct Payload<'a> {
    pub rest: &'a [u8],
    is_base64: bool,
    /// Bytes decoded, but not yet taken.
    spare: Vec<u8>,
    storage: Storage,
    mark: Mark<'a>,
}

impl<'a> Payload<'a> {
    pub(super) fn new(rest: &'a [u8], is_base64: bool, storage: Storage, mark: Mark<'a>) -> Self {
        Self { rest, is_base64, spare: Vec::new(), storage, mark }
    }

    /// The array's bytes, of which there must be `size`.
    pub(super) fn read(&mut self, size: usize) -> Parsed<Vec<u8>> {
        let mark = self.mark;
        let corrupt =
            |cause: &str| mark.place().refuse(cause, "copy the file again in binary mode, or export it again");
        let mismatch = || corrupt("the size of this array does not match the counts of points and cells");
        if !self.storage.is_compressed {
            return if self.length()? >= size { self.take(size) } else { Err(mismatch()) };
        }
        // The sizes of a whole block and of the last are passed over, since inflating tells them.
        let (blocks, _, _) = (self.length()?, self.length()?, self.length()?);
        let lengths: Vec<usize> = (0..blocks).map(|_| self.length()).collect::<Result<_, _>>()?;
        let mut bytes = Vec::new();
        for length in lengths {
            let block = decompress_to_vec_zlib_with_limit(&self.take(length)?, size - bytes.len());
            bytes.extend(block.map_err(|_| corrupt("this compressed array is damaged, or longer than its count"))?);
        }
        if bytes.len() == size { Ok(bytes) } else { Err(mismatch()) }
    }

    fn length(&mut self) -> Parsed<usize> {
        let Storage { header, is_big_endian, .. } = self.storage;
        Ok(header.decode(&self.take(header.size())?, is_big_endian) as usize)
    }

    fn take(&mut self, length: usize) -> Parsed<Vec<u8>> {
        let bytes = if self.is_base64 { self.decode(length) } else { self.rest.split_off(..length).map(Vec::from) };
        bytes.ok_or_else(|| self.mark.place().refuse("this array is cut short or damaged", "copy or export it again"))
    }

    /// Some writers encode the header and the data apart, so padding may come in the middle.
    fn decode(&mut self, length: usize) -> Option<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.spare);
        while bytes.len() < length {
            let (wanted, mut letters) = ((length - bytes.len()).div_ceil(3).checked_mul(4)?, Vec::new());
            while letters.len() < wanted && !(letters.len() % 4 == 0 && letters.ends_with(b"=")) {
                letters.extend(Some(self.rest.split_off_first()?).filter(|letter| !letter.is_ascii_whitespace()));
            }
            BASE64.decode_vec(letters, &mut bytes).ok()?;
        }
        self.spare = bytes.split_off(length);
        Some(bytes)
    }
}
