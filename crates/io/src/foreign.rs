//! Files that people mistake for a mesh, by their first bytes.

use crate::ReadError;

const UNPACK: &str = "unpack it first, or pipe the unpacked mesh in and give `-` as the file";
const TESSELLATE: &str = "export it from the CAD program as STL, OBJ or PLY";
const CONVERT: &str = "convert it to OBJ, PLY, STL or OFF";
const DOWNLOAD: &str = "download the raw mesh, not the page that shows it";

/// The signature, in any case, then what the file is and the remedy.
const FORMATS: [(&[u8], &str, &str); 13] = [
    (b"\x1F\x8B\x08", "compressed with gzip", UNPACK),
    (b"BZh", "compressed with bzip2", UNPACK),
    (b"\xFD7zXZ", "compressed with xz", UNPACK),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd", UNPACK),
    (b"7z\xBC\xAF", "a 7z archive", UNPACK),
    (b"Rar!\x1A", "a RAR archive", UNPACK),
    (b"PK\x03\x04", "a zip archive, or 3MF", "unpack an archive, and convert 3MF to STL"),
    (b"ISO-10303-21", "a STEP model", TESSELLATE),
    (b"glTF", "binary glTF", CONVERT),
    (b"Kaydara FBX", "FBX", CONVERT),
    (b"$MeshFormat", "a Gmsh mesh", "save hexahedra as VTK, or a surface as STL"),
    (b"<!DOCTYPE html", "a web page", DOWNLOAD),
    (b"{\\rtf", "rich text", "save it as plain text"),
];

/// The refusal that `bytes` deserve, if they are in one of these formats.
pub(crate) fn recognise(bytes: &[u8]) -> Option<ReadError> {
    if bytes.starts_with(b"version https://git-lfs") {
        return Some(ReadError::LfsPointer);
    }
    let bytes = bytes.trim_ascii_start();
    let begins = |signature: &[u8]| bytes.get(..signature.len()).is_some_and(|b| b.eq_ignore_ascii_case(signature));
    let &(_, format, remedy) = FORMATS.iter().find(|(signature, ..)| begins(signature))?;
    Some(ReadError::OtherFormat { format, remedy })
}
