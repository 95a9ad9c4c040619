//! The blocks fill their part, are valid, and carry its creases.

use tsolid_fixtures::{Mesh, cuboid, hollow_ball, machined_part, torus, two_bodies};
use tsolid_mesh::{Features, Point, Soup, Surface, inspect};
use tsolid_polycube::Polycube;
use tsolid_tetrahedra::{Error, Sizes, tetrahedral_polycube};

const SIZES: Sizes = Sizes { tolerance: 0.01, narrowest: 0.002, longest: 1.0, most_blocks: 100_000 };

fn unit(Mesh { vertices, triangles }: Mesh) -> (Surface, Features) {
    let surface = inspect(Soup::new(vertices, triangles)).surface.unwrap();
    let frame = surface.frame();
    let unit = surface.mapped(|point| frame.to_unit(point));
    let features = Features::new(&unit, &surface.creases());
    (unit, features)
}

fn blocks((surface, features): &(Surface, Features), sizes: Sizes) -> Result<Polycube, Error> {
    tetrahedral_polycube(surface, features, &surface.tree(), sizes, &|| true)
}

fn corners(polycube: &Polycube) -> impl Iterator<Item = [Point; 8]> {
    polycube.blocks.cells().iter().map(|cell| cell.map(|vertex| polycube.vertices[vertex as usize]))
}

/// The columns of a trilinear cell's Jacobian.
fn tangents(x: &[Point; 8], at: [f64; 3]) -> [Point; 3] {
    let factor = |corner: usize, a: usize| if corner >> a & 1 == 1 { at[a] } else { 1.0 - at[a] };
    let term = |c: usize, a: usize| (x[c | 1 << a] - x[c]) * factor(c, (a + 1) % 3) * factor(c, (a + 2) % 3);
    [0, 1, 2].map(|a| (0..8).filter(|c| c >> a & 1 == 0).map(|c| term(c, a)).sum())
}

fn at_corners(x: [Point; 8], ends: [f64; 2]) -> [[Point; 3]; 8] {
    std::array::from_fn(|c| tangents(&x, [0, 1, 2].map(|a| ends[c >> a & 1])))
}

fn at_gauss_points(polycube: &Polycube) -> impl Iterator<Item = [Point; 3]> {
    corners(polycube).flat_map(|x| at_corners(x, [-1.0, 1.0].map(|sign| 0.5 + sign / 12.0_f64.sqrt())))
}

/// Two Gauss points each way are exact.
fn volume(polycube: &Polycube) -> f64 {
    at_gauss_points(polycube).map(|[a, b, c]| a.cross(&b).dot(&c) / 8.0).sum()
}

fn worst_jacobian(polycube: &Polycube) -> f64 {
    let scaled = |[a, b, c]: [Point; 3]| a.normalize().cross(&b.normalize()).dot(&c.normalize());
    at_gauss_points(polycube).map(scaled).fold(1.0, f64::min)
}

fn creased_length(polycube: &Polycube) -> f64 {
    let edges = polycube.marks.iter().flat_map(|marks| &marks.edges);
    edges.map(|&([a, b], _)| (polycube.vertices[a as usize] - polycube.vertices[b as usize]).norm()).sum()
}

#[test]
fn a_box_is_filled_exactly_and_has_its_edges_and_corners() {
    let part = unit(cuboid());
    let polycube = blocks(&part, SIZES).unwrap();
    assert!((volume(&polycube) / part.0.volume() - 1.0).abs() < 1e-5);
    assert!((creased_length(&polycube) / part.1.length() - 1.0).abs() < 1e-5);
    assert_eq!(polycube.marks.as_ref().unwrap().corners.len(), 8);
    assert!(polycube.is_consistent());
    assert_eq!(polycube.subdivide(None).unwrap().cells.cells(), polycube.blocks.cells());
}

#[test]
fn handles_cavities_and_bodies_keep_their_topology_and_their_surface() {
    for part in [torus(), hollow_ball(), two_bodies()].map(unit) {
        let polycube = blocks(&part, SIZES).unwrap();
        assert_eq!(polycube.blocks.boundary_euler(), part.0.euler());
        let (tree, blocks) = (part.0.tree(), &polycube.blocks);
        let outer = blocks.boundary().flat_map(|(cell, side)| blocks.face(cell, side));
        assert!(
            outer.map(|v| polycube.vertices[v as usize]).all(|p| tree.closest(p).unwrap().distance < SIZES.tolerance)
        );
    }
}

#[test]
fn random_machined_parts_in_any_orientation_get_valid_blocks_with_their_creases() {
    for seed in 0..12 {
        let (mut mesh, (sin, cos)) = (machined_part(seed).mesh, (0.37 * seed as f64).sin_cos());
        let turned = |[x, y, z]: [f64; 3]| [z, cos * x - sin * y, sin * x + cos * y];
        mesh.vertices.iter_mut().for_each(|vertex| *vertex = turned(turned(*vertex)));
        let part = unit(mesh);
        let polycube = blocks(&part, SIZES).unwrap();
        assert_eq!(polycube.blocks.boundary_euler(), part.0.euler(), "seed {seed}");
        assert!(worst_jacobian(&polycube) > 0.0, "seed {seed}: {}", worst_jacobian(&polycube));
        assert!((volume(&polycube) / part.0.volume() - 1.0).abs() < 0.005, "seed {seed}");
        assert!(creased_length(&polycube) > 0.9 * part.1.length(), "seed {seed}");
    }
}

#[test]
fn the_longest_edge_and_the_limits_hold() {
    let part = unit(cuboid());
    let polycube = blocks(&part, Sizes { longest: 0.06, ..SIZES }).unwrap();
    assert!(corners(&polycube).flat_map(|x| at_corners(x, [0.0, 1.0])).flatten().all(|edge| edge.norm() <= 0.0601));
    assert!(matches!(blocks(&part, Sizes { longest: 0.01, most_blocks: 1000, ..SIZES }), Err(Error::TooFine(1000))));
    let interrupted = tetrahedral_polycube(&part.0, &part.1, &part.0.tree(), SIZES, &|| false);
    assert!(matches!(interrupted, Err(Error::Interrupted)));
}
