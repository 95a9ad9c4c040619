//! Identities on a bent, rational solid whose faces hang in every way: by halves, by quarters, crosswise and in chains.

use tsolid_bezier::{Element, Point, Row, Spline, Verdict};
use tsolid_mesh::TriangleTree;

use crate::atlas::Atlas;
use crate::cells::Cells;
use crate::hexahedra::HexahedralMesh;
use crate::quadratic::{approximate, on_cells};
use crate::shape::{Shape, indices};
use crate::{Error, Nodes, QuadraticSpline, Settings, Triangulation};

/// The range of each coordinate. Together they make an L, whose inner edge hangs on the first box.
const BOXES: [[[f64; 2]; 3]; 8] = [
    [[0.0, 1.0], [0.0, 1.0], [0.0, 1.0]],
    [[1.0, 2.0], [0.0, 1.0], [0.0, 0.5]],
    [[1.0, 2.0], [0.0, 1.0], [0.5, 0.75]],
    [[1.0, 2.0], [0.0, 1.0], [0.75, 1.0]],
    [[2.0, 2.5], [0.0, 0.5], [0.0, 1.0]],
    [[2.0, 2.5], [0.5, 1.0], [0.0, 1.0]],
    [[0.0, 1.0], [1.0, 2.0], [0.0, 0.5]],
    [[0.0, 1.0], [1.0, 2.0], [0.5, 1.0]],
];

/// The blossom of a homogeneous tricubic map, from the blossoms of each coordinate's first three powers.
fn blossom([x, y, z]: [[f64; 3]; 3], bend: f64) -> [f64; 4] {
    let w = 1.0 + 0.04 * bend * x[1] * y[0];
    let point = [x[0] + 0.1 * bend * y[2], y[0] + 0.3 * bend * z[1] * x[0], z[0] + 0.05 * bend * x[2]];
    [point[0] / w + 30.0, point[1] / w - 7.0, point[2] / w + 11.0, w]
}

/// Each element has its own Bernstein functions, and its axes are turned by its number.
fn solid(boxes: &[[[f64; 2]; 3]], bend: f64) -> Spline {
    let point = |n: usize| {
        let (e, index) = (n / 64, [n % 4, n / 4 % 4, n / 16 % 4]);
        let powers = |a: usize| {
            let steps = if e % 2 == 1 && a > 0 { 3 - index[(a + e) % 3] } else { index[(a + e) % 3] };
            let [r, s, t] = [0, 1, 2].map(|k| boxes[e][a][usize::from(k < steps)]);
            [(r + s + t) / 3.0, (r * s + s * t + t * r) / 3.0, r * s * t]
        };
        blossom([0, 1, 2].map(powers), bend)
    };
    let rows = (0..64).map(|n| Row::Dense((0..64).map(|m| f64::from(m == n)).collect())).collect();
    let element = |e: u32| Element::tricubic((64 * e..64 * e + 64).collect(), (0..64).collect());
    let elements = (0..boxes.len() as u32).map(element).collect();
    Spline::new((0..64 * boxes.len()).map(point).collect(), rows, elements).unwrap()
}

fn settings(conforming: bool, nodes: Nodes) -> Settings {
    Settings { conforming, nodes, ..Settings::default() }
}

/// The cells of `mesh` with their nodes at `points`, as a spline of their own.
fn as_spline(mesh: &HexahedralMesh, points: &[Point]) -> Spline {
    let count = mesh.elements.len();
    let nets = (0..count).flat_map(|cell| crate::hexahedra::net(&mesh.lattice, points, mesh.nodes, cell).points());
    let plain = solid(&vec![BOXES[0]; count], 0.0);
    Spline::new(nets.collect(), plain.rows().to_vec(), plain.elements().to_vec()).unwrap()
}

fn jiggled(number: usize) -> Point {
    Point::from_fn(|c, _| (1.7 * number as f64 + c as f64).sin()) * 0.004
}

#[test]
fn no_motion_of_the_free_nodes_opens_a_gap() {
    let spline = solid(&BOXES, 1.0);
    let hanging = [Nodes::Eight, Nodes::Twenty, Nodes::TwentySeven].map(|nodes| (false, nodes));
    for (conforming, nodes) in hanging.into_iter().chain([(true, Nodes::Twenty)]) {
        let mesh = HexahedralMesh::new(&spline, &settings(conforming, nodes)).unwrap();
        assert_eq!((mesh.figures.constraints == Some(0), mesh.figures.unproven), (conforming, Some(0)));
        assert!(mesh.constraints().flat_map(|(_, rule)| rule).all(|term| !mesh.lattice.hangs(term.0)));
        let moved = |node: u32| {
            let shift: Point = mesh.lattice.terms(node).map(|(free, x)| jiggled(free as usize) * x).sum();
            mesh.points[node as usize] + shift
        };
        let points: Vec<Point> = (0..mesh.points.len() as u32).map(moved).collect();
        let mut boundary: Vec<_> = mesh.boundary.iter().map(|face| face.0).collect();
        boundary.sort_unstable();
        assert_eq!(as_spline(&mesh, &points).boundary(), boundary, "{nodes:?}");
        assert_eq!(mesh.regions.len(), 8);
    }
}

#[test]
fn the_order_of_approximation_follows_the_nodes() {
    let spline = solid(&BOXES[..1], 1.0);
    for (nodes, gain) in [(Nodes::Eight, 3.0), (Nodes::Twenty, 6.0), (Nodes::TwentySeven, 6.0)] {
        let [coarse, fine] = [0, 1].map(|refine| {
            let mesh = HexahedralMesh::new(&spline, &Settings { refine, ..settings(true, nodes) });
            mesh.unwrap().figures.deviation.unwrap()
        });
        assert!(coarse > gain * fine, "{nodes:?}: {coarse} {fine}");
    }
}

#[test]
fn a_cell_that_folds_is_halved_unless_its_element_does() {
    // The element turns through more than a half circle, so its corners alone make a folded cell.
    let mut spline = solid(&BOXES[..1], 0.0);
    let arc = |n: usize| {
        let (x, y) = [(1.0, -0.2), (1.6, 1.6), (-1.6, 1.6), (-1.0, -0.2)][n / 4 % 4];
        let radius = 1.0 + (n % 4) as f64 / 3.0;
        Point::new(x * radius, y * radius, (n / 16) as f64)
    };
    spline.set_positions((0..64).map(arc));
    assert_eq!(spline.net(0).prove(), Verdict::Positive);
    let mesh = HexahedralMesh::new(&spline, &settings(true, Nodes::Eight)).unwrap();
    assert_eq!((mesh.figures.elements, mesh.figures.unproven), (8, Some(0)));

    spline.set_positions((0..64).map(|n| -arc(n)));
    let mesh = HexahedralMesh::new(&spline, &settings(true, Nodes::Twenty)).unwrap();
    assert!(mesh.figures.elements == 1 && mesh.warnings(None)[0].contains("not proven on 1 cells"));
}

#[test]
fn the_quadratic_is_a_gap_free_partition_of_unity_and_c1_where_it_conforms() {
    // The inner edge of the L is a singular one, so C1 is asked of its longer leg alone.
    for (conforming, boxes) in [(false, &BOXES[..]), (true, &BOXES[..6])] {
        let atlas = Atlas::new(&solid(boxes, 1.0)).unwrap();
        let cells = Cells::new(&atlas, &settings(conforming, Nodes::Twenty)).unwrap();
        let QuadraticSpline { rows, mut elevated, figures } = on_cells(&atlas, &cells).unwrap().0;
        assert_eq!(figures.smooth_faces == Some(1.0), conforming);
        for (element, slot) in elevated.elements().iter().flat_map(|e| (0..27).map(move |slot| (e, slot))) {
            let column = || element.rows.iter().map(|&row| rows[row as usize][slot]);
            assert!((column().sum::<f64>() - 1.0).abs() < 1e-14 && column().all(|x| x >= 0.0), "{:?}", indices(slot));
            assert!(element.functions.is_sorted_by(|a, b| a < b));
        }
        elevated.set_positions(elevated.positions().into_iter().enumerate().map(|(n, p)| p + jiggled(n)));
        let (contacts, boundary) = elevated.contacts().unwrap();
        assert_eq!(boundary, cells.boundary(&atlas).into_iter().map(|face| face.0).collect::<Vec<_>>());
        for pair in contacts.iter().filter(|_| conforming) {
            let [a, b] = pair.map(|window| {
                let jacobian = elevated.net(window.face.element).jet(window.at([0.2, 0.7])).1;
                jacobian.column(window.face.side / 2).normalize()
            });
            assert!(a.cross(&b).norm() < 1e-10);
        }
    }
}

#[test]
fn on_a_grid_the_quadratic_has_the_b_splines() {
    let atlas = Atlas::new(&solid(&BOXES[..1], 1.0)).unwrap();
    let cells = Cells::new(&atlas, &Settings { refine: 2, ..Settings::default() }).unwrap();
    let quadratic = on_cells(&atlas, &cells).unwrap().0.elevated;
    assert_eq!(quadratic.points().len(), 6 * 6 * 6);
    assert!(quadratic.elements().iter().all(|element| element.functions.len() == Shape::Bernstein.slots().len()));
}

#[test]
fn rejected_elements_of_the_quadratic_are_halved_or_end_in_an_error() {
    let spline = solid(&BOXES[..1], 1.0);
    let finer = |quadratic: &Spline| if quadratic.elements().len() < 8 { vec![0] } else { Vec::new() };
    assert_eq!(approximate(&spline, &Settings::default(), finer).unwrap().figures.elements, 8);
    assert!(matches!(approximate(&spline, &Settings::default(), |_| vec![0]), Err(Error::FellShort(_))));
}

#[test]
fn triangles_are_a_solid_within_the_chord_error() {
    let spline = solid(&BOXES, 1.0);
    let (atlas, chord) = (Atlas::new(&spline).unwrap(), 2e-3);
    let (soup, _) = crate::tessellation::tessellate(&atlas, 0.85 * chord * atlas.size, 100_000).unwrap();
    let tree = TriangleTree::new(&soup.vertices, &soup.triangles);
    for (face, n) in atlas.boundary.iter().flat_map(|face| (0..40).map(move |n| (face, f64::from(n)))) {
        let point = atlas.nets[face.element].patch(face.side).at([(n * 0.618).fract(), n / 39.0]);
        assert!((tree.closest(point).unwrap().point - point).norm() < chord * atlas.size);
    }
    let inspection = tsolid_mesh::inspect(soup);
    assert!(inspection.problems.is_empty() && inspection.repairs.is_empty(), "{:?}", inspection.problems);

    let flat = crate::stand_in(&solid(&BOXES, 0.0), 1e-3, 0.01).unwrap();
    assert!((flat.volume() - 3.5).abs() < 1e-10);
}

#[test]
fn single_precision_spoils_only_a_distant_solid() {
    for (shift, fits) in [(0.0, true), (1e5, false)] {
        let mut spline = solid(&BOXES[..1], 1.0);
        spline.set_positions(spline.positions().into_iter().map(|p| p.add_scalar(shift)));
        assert_eq!(Triangulation::of_boundary(&spline, &Settings::default()).unwrap().fits_single_precision(), fits);
    }
}
