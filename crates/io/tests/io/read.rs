//! One tetrahedron in every format, polygons against their area, and damaged files.

use std::f64::consts::TAU;
use tsolid_io::{Place, ReadError, parse_mesh, read_mesh};
use tsolid_mesh::{Point, inspect};

const VERTICES: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, -3.0]];
const FACES: [[usize; 3]; 4] = [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]];
const OBJ: &str = "v 0 0 0\nv 1. 0 0 # x\ng a\nv\t0 .2E1 0 1 1 1\nvn 0 0 1\nf 1/1 2//1 3/1/1\nf 1 4 \\\n 2\nv 0 0 -3\n\
    f -4 -2\\\n-1\nl 1 2\nf 2 4 3";
const OFF: &str = "# a\nCOFF\n4 4 0\n\n0 0 0 1 1 1\n1 0 0#b\n0 2 0\n0 0 -3\n3 0 1 2 0.5\n3 0 3 1\n3 0 2 3\n3 1 3 2\n";
const PLY: &str = "ply\nformat ascii 1.0\ncomment a\n\nelement vertex 4\nproperty float z\nproperty float x\n\
    property float y\nelement void 99999999999999\nelement tristrips 1\nproperty list int int vertex_indices\n\
    end_header\n0 0 0\n0 1 0\n0 0 2\n-3 0 0\n9 0 1 2 3 -1 2 3 0 1\n";

fn text_stl() -> String {
    let corner = |v: usize| format!("VERTEX {} {} {}\n", VERTICES[v][0], VERTICES[v][1], VERTICES[v][2]);
    let solid = |face: [usize; 3]| {
        let corners = face.map(corner).concat();
        format!("solid a vertex\nfacet normal nan 0 0\nouter loop\n{corners}endloop\nendfacet\nendsolid a vertex\n")
    };
    FACES.map(solid).concat()
}

fn binary_stl(count: u32) -> Vec<u8> {
    let mut bytes = [format!("{:80}", "solid, but binary").as_bytes(), &count.to_le_bytes()].concat();
    for [a, b, c] in FACES {
        bytes.extend([0, a, b, c].iter().flat_map(|&v| VERTICES[v]).flat_map(f32::to_le_bytes).chain([0, 0]));
    }
    bytes
}

fn binary_ply(order: &str, is_wide: bool) -> Vec<u8> {
    let (list, length, index) = if is_wide { ("uint64 int64", 8, 8) } else { ("uchar ushort", 1, 2) };
    let mut bytes = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement face 4\nproperty list {list} vertex_index\n\
         element extra 1\nproperty list int char tags\n\
         element vertex 4\nproperty double x\nproperty float y\nproperty short z\nend_header\n"
    )
    .into_bytes();
    let mut put = |little: &[u8]| if order == "big" { bytes.extend(little.iter().rev()) } else { bytes.extend(little) };
    for face in FACES {
        put(&3_u64.to_le_bytes()[..length]);
        face.iter().for_each(|&v| put(&(v as u64).to_le_bytes()[..index]));
    }
    put(&1i32.to_le_bytes());
    put(&[7]);
    for [x, y, z] in VERTICES {
        put(&f64::from(x).to_le_bytes());
        put(&y.to_le_bytes());
        put(&(z as i16).to_le_bytes());
    }
    bytes
}

fn tetrahedra() -> Vec<Vec<u8>> {
    let mut files = vec![binary_stl(4), binary_stl(0), binary_ply("little", false), binary_ply("big", false)];
    files.push([binary_stl(4), vec![0; 120]].concat());
    files.push([b"# caf\xE9\n", OBJ.as_bytes(), b"\x1A"].concat());
    files.push(OFF.replace("COFF\n", "OFF").into());
    for text in [OBJ, OFF, PLY, &text_stl()] {
        files.extend(["\n", "\r\n", "\r"].map(|ending| text.replace('\n', ending).into_bytes()));
        let marked = format!("\u{feff}{text}");
        files.extend([u16::to_le_bytes, u16::to_be_bytes].map(|unit| marked.encode_utf16().flat_map(unit).collect()));
        files.push(marked.into());
    }
    files
}

/// `file` with each byte in turn replaced by each of `bytes`, and cut short before it.
pub fn damaged(file: &[u8], bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let changed = move |at: usize| bytes.iter().map(move |&byte| [&file[..at], &[byte], &file[at + 1..]].concat());
    (0..file.len()).flat_map(move |at| changed(at).chain([file[..at].to_vec()]))
}

#[test]
fn content_decides_the_format() {
    for (file, extension) in tetrahedra().iter().flat_map(|file| [None, Some("STL"), Some("off")].map(|e| (file, e))) {
        let found = inspect(parse_mesh(file, extension).unwrap());
        assert!((found.volume.unwrap() - 1.0).abs() < 1e-12, "{}", file.escape_ascii());
        assert!(found.repairs.iter().all(|repair| repair.starts_with("welded")), "{}", file.escape_ascii());
    }
}

#[test]
fn binary_ply_with_64_bit_lists_reads_like_the_plain_file() {
    for order in ["little", "big"] {
        let [plain, wide] = [false, true].map(|is_wide| parse_mesh(&binary_ply(order, is_wide), None).unwrap());
        assert_eq!((wide.vertices, wide.triangles), (plain.vertices, plain.triangles));
    }
}

#[test]
fn obj_keeps_its_vertices_in_order_with_the_unused_ones() {
    let soup = parse_mesh(b"v 0 0 0\nv 1 0 0\nv 2 0 0\nv 3 0 0\nf 4 1 -2\nv 4 0 0", None).unwrap();
    assert_eq!(soup.vertices, [0.0, 1.0, 2.0, 3.0, 4.0].map(|x| Point::new(x, 0.0, 0.0)));
    assert_eq!(soup.triangles, [[3, 0, 2]]);
}

#[test]
fn damage_never_panics_or_leaves_a_bad_index() {
    for file in tetrahedra() {
        for soup in damaged(&file, b"\0\n9-\\\xFF").flat_map(|bytes| parse_mesh(&bytes, None)) {
            assert!(soup.triangles.as_flattened().iter().all(|&v| (v as usize) < soup.vertices.len()));
        }
    }
}

#[test]
fn refusals_name_the_place() {
    let cases: [(Vec<u8>, Place); 11] = [
        (OBJ.replace("1. 0", "1,5 0").into(), Place::Line(2)),
        (OBJ.replace("v 0 0 0", "v 0 0").into(), Place::Line(1)),
        (OBJ.replace("f 2 4 3", "f 2 5 3").replace('\n', "\r\n").into(), Place::Line(13)),
        (OBJ.replace("f 2 4 3", "f 2 0 3").into(), Place::Line(13)),
        (b"v 0 0 0\nv-1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3".into(), Place::Line(2)),
        (OFF.replace("4 4 0", "4 9999999999999999 0").into(), Place::Line(12)),
        (b"OFF BINARY\n".into(), Place::Line(1)),
        (PLY.replace("9 0 1", "4000000000 0 1").into(), Place::Line(17)),
        (PLY.replace("float x", "float u").into(), Place::Line(5)),
        (binary_stl(4)[..200].into(), Place::Byte(200)),
        (binary_stl(3), Place::Byte(80)),
    ];
    for (file, expected) in cases {
        let error = parse_mesh(&file, None).unwrap_err();
        assert!(matches!(error, ReadError::Malformed { place, .. } if place == expected), "{error}");
    }
    assert!(matches!(parse_mesh(b" \n", None), Err(ReadError::Empty)));
    assert!(matches!(parse_mesh(b"version https://git-lfs", None), Err(ReadError::LfsPointer)));
    assert!(matches!(parse_mesh(b"<html>", Some("obj")), Err(ReadError::UnknownFormat)));
    assert!(matches!(read_mesh("no such file".as_ref()), Err(ReadError::Io { .. })));
}

/// Triangles tile a polygon exactly when none is flat and their unsigned areas add up to its own.
fn assert_tiled(outline: &[[f64; 2]]) {
    let (n, u, v) = (outline.len(), Point::new(0.6, 0.0, -0.8), Point::new(0.64, -0.6, 0.48));
    let points: Vec<Point> = outline.iter().map(|&[x, y]| u * x + v * y).collect();
    let area = (0..n).map(|i| points[i].cross(&points[(i + 1) % n])).sum::<Point>().norm();
    let vertices: String = points.iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect();
    for (start, step) in (0..n.min(12)).flat_map(|start| [(start, 1), (start, n - 1)]) {
        let face: String = (0..n).map(|i| format!(" {}", (start + i * step) % n + 1)).collect();
        let soup = parse_mesh(format!("{vertices}f{face}").as_bytes(), None).unwrap();
        let corners = soup.triangles.iter().map(|t| t.map(|i| points[i as usize]));
        let areas: Vec<f64> = corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm()).collect();
        assert!(areas.len() == n - 2 && areas.iter().all(|&area| area > 1e-12), "{outline:?}");
        assert!((areas.iter().sum::<f64>() / area - 1.0).abs() < 1e-9, "{outline:?}");
    }
}

#[test]
fn concave_polygons_are_tiled() {
    // An L with points along its sides, then a square with a slit to a hole.
    assert_tiled(&[[0., 0.], [1., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.], [0., 1.]]);
    assert_tiled(&[[0., 0.], [3., 0.], [3., 3.], [0., 3.], [0., 0.], [1., 1.], [1., 2.], [2., 2.], [2., 1.], [1., 1.]]);
    for n in 4..80 {
        let star = |i: i32| {
            let (angle, radius) = (TAU * f64::from(i) / f64::from(n), 1.0 + 0.8 * f64::from(i * i * n).sin());
            [radius * angle.cos(), radius * angle.sin()]
        };
        assert_tiled(&(0..n).map(star).collect::<Vec<_>>());
    }
}
