//! VTK files read back, and atomic writes.

use base64::prelude::{BASE64_STANDARD, Engine};
use std::path::Path;
use std::{fs, io};
use tsolid_io::vtk::{CellKind, Grid};
use tsolid_io::write_atomically;

fn written(grid: &Grid) -> io::Result<String> {
    let mut bytes = Vec::new();
    grid.write_vtu(&mut bytes).map(|()| String::from_utf8(bytes).unwrap())
}

/// The eight-byte items of the array called `name`.
fn array<T>(file: &str, name: &str, item: fn([u8; 8]) -> T) -> Vec<T> {
    let text = file.lines().skip_while(|line| !line.contains(&format!("Name=\"{name}\""))).nth(1).unwrap();
    let bytes = BASE64_STANDARD.decode(text).unwrap();
    let items = bytes.as_chunks().0;
    assert_eq!(u64::from_le_bytes(items[0]), bytes.len() as u64 - 8);
    items[1..].iter().copied().map(item).collect()
}

#[test]
fn arrays_come_back_exactly() {
    let points: Vec<[f64; 3]> = (0..5000).map(f64::from).map(|x| [x.sin(), x / 3.0, -x]).collect();
    let mut grid = Grid::new(points.clone());
    grid.cell(CellKind::Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7]).cell(CellKind::PolyLine, &[9, 8, 7]);
    let file = written(grid.cell_data("a<b", vec![0.1, -0.2])).unwrap();
    assert_eq!(array(&file, "Points", f64::from_le_bytes), points.as_flattened());
    assert_eq!(array(&file, "connectivity", i64::from_le_bytes), [0, 1, 3, 2, 4, 5, 7, 6, 9, 8, 7]);
    assert_eq!(array(&file, "offsets", i64::from_le_bytes), [8, 11]);
    assert_eq!(array(&file, "a&lt;b", f64::from_le_bytes), [0.1, -0.2]);
}

/// Where VTK keeps node (i, j, k) of a tricubic hexahedron: corners, edges, faces, then the interior.
fn vtk_position(i: usize, j: usize, k: usize) -> usize {
    let (a, b, c) = (i / 3, j / 3, k / 3);
    let around = [[0, 3], [1, 2]][a][b];
    match [i, j, k].map(|index| index % 3 == 0) {
        [true, true, true] => around + 4 * c,
        [false, true, true] => 8 + (i - 1) + 4 * b + 8 * c,
        [true, false, true] => 8 + (j - 1) + [6, 2][a] + 8 * c,
        [true, true, false] => 24 + (k - 1) + 2 * around,
        [true, false, false] => 32 + (j - 1) + 2 * (k - 1) + 4 * a,
        [false, true, false] => 40 + (i - 1) + 2 * (k - 1) + 4 * b,
        [false, false, true] => 48 + (i - 1) + 2 * (j - 1) + 4 * c,
        [false, false, false] => 56 + (i - 1) + 2 * (j - 1) + 4 * (k - 1),
    }
}

#[test]
fn tricubic_cells_follow_the_order_of_vtk() {
    let net = std::array::from_fn(|n| [n as f64, 0.0, 0.0, 2.0 + n as f64]);
    let file = written(&Grid::tricubic([net, net])).unwrap();
    let nodes = array(&file, "connectivity", i64::from_le_bytes);
    let (points, weights) =
        (array(&file, "Points", f64::from_le_bytes), array(&file, "RationalWeights", f64::from_le_bytes));
    for n in 0..64 {
        let node = nodes[64 + vtk_position(n % 4, n / 4 % 4, n / 16)] as usize;
        assert_eq!((node, points[3 * node], weights[node]), (64 + n, net[n][0], net[n][3]));
    }
    assert_eq!(array(&file, "HigherOrderDegrees", f64::from_le_bytes), [3.0; 6]);
    for declared in [r#"version="2.2""#, "<PointData RationalWeights=", "<CellData HigherOrderDegrees="] {
        assert!(file.contains(declared));
    }
}

#[test]
fn inconsistent_grids_are_refused() {
    let grid = || Grid::new(vec![[0.0; 3]; 2]);
    assert!(written(grid().cell(CellKind::Hexahedron, &[0, 1])).is_err());
    assert!(written(grid().cell(CellKind::Vertex, &[2])).is_err());
    assert!(written(grid().point_data("a", vec![0.0; 3])).is_err());
    assert!(written(grid().cell_data("a", vec![0.0])).is_err());
    assert!(written(grid().cell_data("a", vec![])).is_ok());
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("atomic-{}", std::process::id()));
    fs::create_dir_all(&directory).unwrap();
    let path = directory.join("file");
    for content in [b"one", b"two"] {
        write_atomically(&path, |out| out.write_all(content)).unwrap();
    }
    assert!(write_atomically(&path, |out| out.write_all(b"half").and(Err(io::Error::other("full")))).is_err());
    assert!(write_atomically(&directory, |_| Ok(())).is_err());
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&directory).unwrap().count()), (b"two".to_vec(), 1));
    fs::remove_dir_all(&directory).unwrap();
}
