//! Two cubes in every form of VTK file.

use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::deflate::compress_to_vec_zlib;
use tsolid_io::vtk::{CellKind, Grid};
use tsolid_io::{Hexahedra, Model, ReadError, parse_mesh, parse_model};
use tsolid_mesh::Point;

use crate::read::damaged;

/// A quadrilateral, a hexahedron and a voxel, on the points of a 2 × 2 × 3 lattice.
const CELLS: [&[i32]; 3] = [&[0, 1, 3, 2], &[0, 1, 3, 2, 4, 5, 7, 6], &[4, 5, 6, 7, 8, 9, 10, 11]];
const ENDS: [i32; 3] = [4, 12, 20];
const TYPES: [i32; 3] = [9, 12, 11];

fn coordinates() -> Vec<i32> {
    (0..12).flat_map(|n| [n % 2, n / 2 % 2, n / 4]).collect()
}

fn expected() -> Hexahedra {
    Hexahedra {
        vertices: coordinates().chunks(3).map(|p| Point::from_fn(|axis, _| p[axis].into())).collect(),
        cells: [0, 4].map(|first| std::array::from_fn(|corner| first + corner as u32)).into(),
    }
}

fn read(file: &[u8]) -> Result<Hexahedra, ReadError> {
    let Model::Hexahedra(mesh) = parse_model(file, None)? else { return Ok(Hexahedra::default()) };
    Ok(mesh)
}

fn words(numbers: &[i32]) -> String {
    numbers.iter().map(|number| format!("{number} ")).collect()
}

fn legacy(is_binary: bool, has_offsets: bool) -> Vec<u8> {
    let array = |head: &str, numbers: &[i32]| {
        let field = |&n: &i32| if head.ends_with("float") { (n as f32).to_be_bytes() } else { n.to_be_bytes() };
        let body = if is_binary { numbers.iter().flat_map(field).collect() } else { words(numbers).into_bytes() };
        [head.as_bytes(), b"\n", &body, b"\n"].concat()
    };
    let (encoding, string) = if is_binary { ("BINARY", &b"\xC6POINTS\n"[..]) } else { ("ASCII", &b"POINTS\n"[..]) };
    let cells = if has_offsets {
        let offsets = array("CELLS 4 20\nOFFSETS vtktypeint32", &[&[0], &ENDS[..]].concat());
        [offsets, array("CONNECTIVITY vtktypeint32", &CELLS.concat())].concat()
    } else {
        array("CELLS 3 23", &CELLS.map(|cell| [&[cell.len() as i32], cell].concat()).concat())
    };
    [
        format!("# vtk DataFile Version 3.0\n\n{encoding}\nDATASET UNSTRUCTURED_GRID\n").into_bytes(),
        array("FIELD FieldData 2\nCYCLE 1 1 int", &[10]),
        [b"note 1 1 string\n", string].concat(),
        array("POINTS 12 float", &coordinates()),
        b"METADATA\nCOMPONENT_NAMES\nx\n\n\nINFORMATION 0\n\n".into(),
        cells,
        array("CELL_TYPES 3", &TYPES),
        b"CELL_DATA 3\n".into(),
    ]
    .concat()
}

/// `format` is that of the arrays, or the encoding of appended ones.
fn xml(format: &str, [is_wide, is_big, is_compressed]: [bool; 3]) -> Vec<u8> {
    let field = |value: usize, size: usize| {
        let little = value.to_le_bytes().into_iter().take(size);
        if is_big { little.rev().collect() } else { Vec::from_iter(little) }
    };
    let mut appended = Vec::new();
    let mut array = |name: &str, numbers: &[i32]| {
        let mut data: Vec<u8> = numbers.iter().flat_map(|&n| field(n as usize, 2)).collect();
        let mut lengths = vec![data.len()];
        if is_compressed {
            let blocks: Vec<Vec<u8>> = data.chunks(32).map(|block| compress_to_vec_zlib(block, 6)).collect();
            lengths = [blocks.len(), 32, data.len() % 32].into_iter().chain(blocks.iter().map(Vec::len)).collect();
            data = blocks.concat();
        }
        let header: Vec<u8> = lengths.iter().flat_map(|&length| field(length, if is_wide { 8 } else { 4 })).collect();
        let encode = |part: Vec<u8>| if format == "raw" { part } else { BASE64_STANDARD.encode(part).into() };
        let bytes = [header, data].map(encode).concat();
        let tail = match format {
            "ascii" => format!("format='ascii'>{}</DataArray>", words(numbers)),
            "binary" => format!("format='binary'>\n{}\n</DataArray>", bytes.escape_ascii()),
            _ => format!("format='appended' offset='{}'/>", appended.len()),
        };
        appended.extend(bytes);
        format!("<DataArray type=\"Int16\" Name = '{name}' {tail}\n")
    };
    let head = format!(
        "<?xml version='1.0'?>\n<!-- <a> -->\n<VTKFile header_type='{}' byte_order='{}Endian' compressor='{}'>\n\
         <UnstructuredGrid><Piece NumberOfPoints='12' NumberOfCells='3'>\n\
         <Points>{}</Points><Cells>{}{}{}</Cells></Piece></UnstructuredGrid>\n<AppendedData encoding='{format}'>\n_",
        if is_wide { "UInt64" } else { "UInt32" },
        if is_big { "Big" } else { "Little" },
        if is_compressed { "vtkZLibDataCompressor" } else { "" },
        array("a > b", &coordinates()),
        array("connectivity", &CELLS.concat()),
        array("offsets", &ENDS),
        array("types", &TYPES),
    );
    [head.as_bytes(), &appended, b"\n</AppendedData></VTKFile>"].concat()
}

fn files() -> Vec<Vec<u8>> {
    let mut files: Vec<_> = (0..4).map(|n| legacy(n & 1 > 0, n & 2 > 0)).collect();
    for format in ["ascii", "binary", "raw", "base64"] {
        files.extend((0..8).map(|n| xml(format, [1, 2, 4].map(|bit| n & bit > 0))));
    }
    files
}

fn text(file: Vec<u8>) -> String {
    String::from_utf8(file).unwrap()
}

#[test]
fn every_form_gives_the_same_cells() {
    let windows = format!("\u{feff}{}", text(legacy(false, false)).to_lowercase().replace('\n', "\r\n"));
    let windows = windows.replace(' ', "\u{a0}");
    for file in files().into_iter().chain([windows.encode_utf16().flat_map(u16::to_le_bytes).collect()]) {
        assert_eq!(read(&file).unwrap(), expected(), "{}", file.escape_ascii());
    }
    assert!(parse_mesh(&legacy(false, false), None).unwrap_err().to_string().contains("a surface is needed"));
}

#[test]
fn pieces_are_joined_at_their_common_points() {
    let whole = expected();
    let [first, second] = [0, 4].map(|start| {
        let points = whole.vertices[start..start + 8].iter().map(|&point| point.into()).collect();
        let (mut grid, mut file) = (Grid::new(points), Vec::new());
        grid.cell(CellKind::Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7]);
        grid.write_vtu(&mut file).unwrap();
        text(file)
    });
    let file = [&first[..first.find("</UnstructuredGrid").unwrap()], &second[second.find("<Piece").unwrap()..]];
    assert_eq!(read(file.concat().as_bytes()).unwrap(), whole);
}

#[test]
fn refusals_name_the_cause() {
    let (old, new) = (text(legacy(false, false)), text(xml("base64", [false, false, true])));
    for (file, cause) in [
        (old.replace("9 12 11", "9 12 10"), "line 19: cell 2 is a tetrahedron"),
        (old.replace("9 12 11", "12 12 11"), "cell 0 is a hexahedron, but has 4 nodes"),
        (old.replace("9 12 11", "9 9 9"), "no hexahedra"),
        (old.replace("10 11", "10 12"), "cell 2 names point 12"),
        (old.replace("float\n0", "float\nnan"), "point 0 is not finite"),
        (old.replace("float\n0", "float\n0,5"), "line 11: the comma"),
        (old.replace("POINTS 12", "POINTS 9999999999999"), "beyond the limit"),
        (old.replace("UNSTRUCTURED_GRID", "POLYDATA"), "not an `UNSTRUCTURED_GRID`"),
        (new.replace("ZLib", "LZ4"), "not zlib"),
        (new.replace("Points='12'", "Points='11'"), "longer than its count"),
        (new.replace("Points='12'", "Points='13'"), "does not match"),
        (new.replace("Points='12'", "Points='99999999'"), "beyond the limit"),
        (format!("<VTKFile>{}", "<a>".repeat(64)), "64 levels"),
    ] {
        let error = read(file.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn damage_never_panics_or_leaves_a_bad_index() {
    for file in files().into_iter().step_by(3) {
        for mesh in damaged(&file, &[0, b'9', b'<', b'=', 0xFF]).flat_map(|bytes| read(&bytes)) {
            assert!(mesh.cells.as_flattened().iter().all(|&v| (v as usize) < mesh.vertices.len()));
        }
    }
}
