//! The readers of hexahedral VTK meshes, followed by the gluing of the cells and the check of their boundary.

use miniz_oxide::deflate::compress_to_vec_zlib;
use tsolid_fixtures::Blocks;
use tsolid_io::{Model, parse_model};
use tsolid_polycube::hexahedral_polycube;
use tsolid_tmesh::TMesh;

use crate::{Target, accepted, meshes, utf16};

pub const VTK: Target = Target {
    name: "vtk",
    run,
    seeds: legacy_seeds,
    keywords: "ASCII|BINARY|DATASET |POLYDATA|\nPOINTS |\nCELLS |\nCELL_TYPES |\nOFFSETS |\nCONNECTIVITY |\nFIELD f 1\n|\
               \nMETADATA\n|COMPONENT_NAMES\n|NULL_ARRAY|string|utf8_string|bit|char|short|int|long|unsigned_long|\
               vtkIdType|vtktypeint64|float|double|\n\n",
};

pub const VTU: Target = Target {
    name: "vtu",
    run,
    seeds: xml_seeds,
    keywords: "<a>|</a>|<a/>|<!--|-->|<?|?>|<![CDATA[|]]>|<!DOCTYPE|&amp;|'|=|<Piece |</Piece>|ascii|binary|appended|\
               raw|base64|Int8|UInt16|Int64|Float32|Float64|BigEndian| header_type=\"UInt64\"|vtkLZ4DataCompressor",
};

fn run(bytes: &[u8]) -> bool {
    let Some(Model::Hexahedra(mesh)) = accepted(parse_model(bytes, None)) else { return false };
    assert!(mesh.cells.as_flattened().iter().all(|&v| mesh.vertices[v as usize].iter().all(|x| x.is_finite())));
    let Some(polycube) = accepted(hexahedral_polycube(&mesh.vertices, &mesh.cells)) else { return false };
    if meshes::inspected(polycube.boundary_triangles()).is_some() {
        assert_eq!(polycube.cell_count(), mesh.cells.len() as f64);
        TMesh::new(polycube.blocks, |_| [1.0; 3]).census();
    }
    true
}

/// The coordinates, nodes, cell ends and cell types. The coordinates are rounded to whole numbers, to be written alike.
fn arrays(blocks: &Blocks) -> [Vec<i32>; 4] {
    let count = blocks.cells.len();
    [
        blocks.vertices.as_flattened().iter().map(|x| (10.0 * x).round() as i32).collect(),
        blocks.cells.iter().flat_map(|cell| [0, 1, 3, 2, 4, 5, 7, 6].map(|corner| cell[corner] as i32)).collect(),
        (1..=count as i32).map(|cell| 8 * cell).collect(),
        vec![12; count],
    ]
}

fn words(numbers: &[i32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| format!("{number} ").into_bytes()).collect()
}

/// The blocks as a legacy VTK file in text.
pub fn text(blocks: &Blocks) -> String {
    String::from_utf8(legacy(blocks, false, false)).unwrap()
}

fn legacy(blocks: &Blocks, is_binary: bool, has_offsets: bool) -> Vec<u8> {
    let ([coordinates, nodes, ends, types], count) = (arrays(blocks), blocks.cells.len());
    let (version, encoding) = (if has_offsets { "5.1" } else { "2.0" }, if is_binary { "BINARY" } else { "ASCII" });
    let mut file =
        format!("# vtk DataFile Version {version}\nblocks\n{encoding}\nDATASET UNSTRUCTURED_GRID").into_bytes();
    let mut add = |title: String, numbers: &[i32]| {
        file.extend(format!("\n{title}\n").bytes());
        file.extend(if is_binary { numbers.iter().flat_map(|n| n.to_be_bytes()).collect() } else { words(numbers) });
    };
    add("FIELD data 1\ntime 1 1 int".into(), &[0]);
    add(format!("POINTS {} int", blocks.vertices.len()), &coordinates);
    if has_offsets {
        add("METADATA\nINFORMATION 0".into(), &[]);
        add(format!("CELLS {} {}\nOFFSETS int", count + 1, 8 * count), &[&[0], &ends[..]].concat());
        add("CONNECTIVITY int".into(), &nodes);
    } else {
        let counted: Vec<i32> = nodes.chunks(8).flat_map(|cell| [&[8], cell].concat()).collect();
        add(format!("CELLS {count} {}", 9 * count), &counted);
    }
    add(format!("CELL_TYPES {count}"), &types);
    file
}

fn legacy_seeds() -> Vec<Vec<u8>> {
    let forms = [(false, false), (false, true), (true, false), (true, true)];
    let fans = forms.map(|(is_binary, has_offsets)| legacy(&Blocks::fan(3, 1), is_binary, has_offsets));
    fans.into_iter().chain([utf16(&text(&Blocks::lattice(1))), text(&Blocks::ball(1)).into()]).collect()
}

fn base64(bytes: &[u8]) -> Vec<u8> {
    let letters: Vec<u8> = (b'A'..=b'Z').chain(b'a'..=b'z').chain(b'0'..=b'9').chain(*b"+/").collect();
    let quartet = |chunk: &[u8]| {
        let bits: usize = chunk.iter().zip([16, 8, 0]).map(|(&byte, shift)| usize::from(byte) << shift).sum();
        [0, 1, 2, 3].map(|n| if n <= chunk.len() { letters[bits >> (18 - 6 * n) & 63] } else { b'=' })
    };
    bytes.chunks(3).flat_map(quartet).collect()
}

fn xml(format: &str, is_compressed: bool) -> Vec<u8> {
    let (blocks, mut appended) = (Blocks::fan(3, 1), Vec::new());
    let packed = |numbers: &[i32]| {
        let data: Vec<u8> = numbers.iter().flat_map(|n| n.to_le_bytes()).collect();
        let (size, small) = (data.len(), compress_to_vec_zlib(&data, 6));
        let (lengths, data) =
            if is_compressed { (vec![1, size, size, small.len()], small) } else { (vec![size], data) };
        lengths.into_iter().flat_map(|length| (length as u32).to_le_bytes()).chain(data).collect::<Vec<u8>>()
    };
    let mut names = ["points", "connectivity", "offsets", "types"].into_iter();
    let [points, nodes, ends, types] = arrays(&blocks).map(|numbers| {
        let (name, offset) = (names.next().unwrap(), appended.len());
        appended.extend(packed(&numbers).into_iter().filter(|_| format == "appended"));
        let content = match format {
            "ascii" => words(&numbers),
            "binary" => base64(&packed(&numbers)),
            _ => Vec::new(),
        };
        let content = String::from_utf8(content).unwrap();
        format!(r#"<DataArray type="Int32" Name="{name}" format="{format}" offset="{offset}">{content}</DataArray>"#)
    });
    let compressor = if is_compressed { "vtkZLibDataCompressor" } else { "" };
    let head = format!(
        r#"<?xml version="1.0"?><VTKFile type="UnstructuredGrid" byte_order="LittleEndian" compressor="{compressor}">
<UnstructuredGrid><Piece NumberOfPoints="{}" NumberOfCells="{}"><Points>{points}</Points>
<Cells>{nodes}{ends}{types}</Cells></Piece></UnstructuredGrid><AppendedData encoding="raw">_"#,
        blocks.vertices.len(),
        blocks.cells.len()
    );
    [head.as_bytes(), &appended, b"</AppendedData></VTKFile>"].concat()
}

fn xml_seeds() -> Vec<Vec<u8>> {
    let forms = [("ascii", false), ("binary", false), ("binary", true), ("appended", false), ("appended", true)];
    forms.map(|(format, is_compressed)| xml(format, is_compressed)).into()
}
