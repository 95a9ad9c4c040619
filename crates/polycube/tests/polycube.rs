//! The builders against the topology, area and volume of their solids.

use nalgebra::Rotation3;
use tsolid_field::{Extremes, Field, Kind, critical_points, harmonic_field, principal_axes, suggest_extremes};
use tsolid_fixtures::{self as fixtures, Blocks};
use tsolid_mesh::{Point, Rings, Soup, Surface, inspect, winding_number};
use tsolid_polycube::*;

fn solid(mesh: fixtures::Mesh) -> Surface {
    let surface = inspect(Soup::new(mesh.vertices, mesh.triangles)).surface.unwrap();
    let frame = surface.frame();
    surface.mapped(|p| frame.to_unit(p))
}

fn boundary(cells: &Complex) -> Vec<[u32; 3]> {
    let faces = cells.boundary().map(|(cell, side)| cells.face(cell, side));
    faces.flat_map(|[a, b, c, d]| [[a, b, d], [a, d, c]]).collect()
}

/// A map that covers the surface once, the right way round, gives its genus and its volume.
fn assert_maps(surface: &Surface, field: &Field) {
    let mut polycube = harmonic_polycube(surface, field, 0.05).unwrap();
    assert_eq!(polycube.blocks.boundary_euler(), surface.euler());
    polycube.cell_size = 0.015;
    let map = polycube.map.as_ref().unwrap();
    assert!(map.folded_share() < 1e-12);
    let fine = polycube.subdivide(Some(&map.locator())).unwrap();
    let (triangles, tree) = (boundary(&fine.cells), surface.tree());
    let corners = || triangles.iter().map(|t| t.map(|v| fine.vertices[v as usize]));
    assert!(corners().all(|[a, _, _]| tree.closest(a).unwrap().distance < 2e-3));
    let volume: f64 = corners().map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum();
    assert!((volume / surface.volume() - 1.0).abs() < 0.1, "{volume} against {}", surface.volume());
}

#[test]
fn harmonic_polycubes_map_every_genus() {
    for mesh in [fixtures::ball(), fixtures::torus(), fixtures::genus2(), fixtures::genus3()] {
        let surface = solid(mesh);
        assert_maps(&surface, &harmonic_field(&surface, &suggest_extremes(&surface)[0]).unwrap());
    }
}

fn saddles(surface: &Surface, field: &Field) -> Vec<(usize, f64)> {
    let points = critical_points(&Rings::new(field.values.len(), surface.triangles()), &field.values);
    let level = |v: u32| field.values[v as usize];
    points.iter().filter_map(|p| if let Kind::Saddle(m) = p.kind { Some((m, level(p.vertex))) } else { None }).collect()
}

#[test]
fn saddles_may_share_a_level() {
    let surface = solid(fixtures::fork());
    let axis = principal_axes(&surface).1[0];
    let field = harmonic_field(&surface, &Extremes::nearest(&surface, &[-axis], &[axis])).unwrap();
    let found = saddles(&surface, &field);
    assert_eq!(found.len(), 4);
    assert!(found[1].1 - found[0].1 < 1e-2 && found[3].1 - found[2].1 < 1e-2, "{found:?}");
    assert_maps(&surface, &field);
}

#[test]
fn a_monkey_saddle_splits_a_cube_in_three() {
    // Rings of twelve vertices between two poles, with three maxima evenly round the upper one.
    let ring = |n: u32| {
        let (polar, turn) =
            (f64::from(n / 12 + 1) * std::f64::consts::PI / 10.0, f64::from(n % 12) * std::f64::consts::PI / 6.0);
        [polar.sin() * turn.cos(), polar.sin() * turn.sin(), polar.cos()]
    };
    let next = |n: u32| n / 12 * 12 + (n + 1) % 12;
    let bands = (0..96).flat_map(|n| [[n, n + 12, next(n) + 12], [n, next(n) + 12, next(n)]]);
    let triangles = bands.chain((0..12).flat_map(|n| [[108, n, next(n)], [109, next(n) + 96, n + 96]])).collect();
    let vertices = (0..108).map(ring).chain([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]]).collect();
    let surface = solid(fixtures::Mesh { vertices, triangles });
    let tips = [24, 28, 32].map(|n| Point::from(ring(n)) / 2.0);
    let field = harmonic_field(&surface, &Extremes::nearest(&surface, &[-Point::z()], &tips)).unwrap();
    assert_eq!(saddles(&surface, &field).iter().map(|saddle| saddle.0).collect::<Vec<_>>(), [2]);
    assert_maps(&surface, &field);
}

#[test]
fn limbs_with_their_own_extreme_points_become_branches() {
    for mesh in [fixtures::branching(), fixtures::tripod()] {
        let surface = solid(mesh);
        let field = harmonic_field(&surface, suggest_extremes(&surface).last().unwrap()).unwrap();
        assert!(!saddles(&surface, &field).is_empty());
        assert_maps(&surface, &field);
    }
}

fn voxel_polycube(surface: &Surface, cell_size: f64) -> Polycube {
    Voxels::new(surface, cell_size, &|| true).unwrap().polycube(cell_size).unwrap()
}

#[test]
fn voxel_polycubes_are_manifolds_of_the_same_topology_at_any_cell_size() {
    let random = (0..6).map(|genus| fixtures::random_solid(7, genus));
    for surface in random.chain([fixtures::hollow_ball(), fixtures::two_bodies()]).map(solid) {
        for cell_size in [0.05, 0.15, 0.5] {
            let polycube = voxel_polycube(&surface, cell_size);
            let found = inspect(Soup { triangles: boundary(&polycube.blocks), vertices: polycube.vertices });
            let expected = (Some(surface.genus()), surface.components());
            assert_eq!((found.genus, found.components), expected, "{:?}", found.problems);
        }
    }
}

#[test]
fn a_turned_box_is_one_block() {
    let surface = solid(fixtures::cuboid()).mapped(|p| Rotation3::from_euler_angles(0.3, -0.9, 0.5) * p);
    assert_eq!(voxel_polycube(&surface, 0.05).blocks.cells().len(), 1);
}

#[test]
fn a_hole_much_smaller_than_a_cell_stays_open_where_it_is() {
    // Squeezing the plate towards its axis shrinks the hole far more than the outline.
    let plate =
        solid(fixtures::plate_with_hole()).mapped(|p| Point::new(p.x.clamp(-1.0, 1.0), p.y, p.z)).bisected(0.05);
    let surface = plate.mapped(|p| Point::new(p.x * p.xy().norm(), p.y * p.xy().norm(), p.z * 0.5) * 2.0);
    let polycube = voxel_polycube(&surface, 0.15);
    assert_eq!(polycube.blocks.boundary_euler(), 0);
    let is_open = |p: Point| winding_number(&polycube.vertices, &boundary(&polycube.blocks), p).abs() < 0.5;
    assert!((0..81).any(|n| is_open(Point::new(f64::from(n % 9 - 4), f64::from(n / 9 - 4), 0.0) * 0.01)));
}

#[test]
fn images_of_a_point_are_the_same_point_in_any_gluing() {
    let blocks = Blocks::fan(5, 2).scrambled(3);
    let complex = Complex::try_from(blocks.cells.clone()).unwrap();
    let place = |image: Image| {
        let corners = complex.cell(image.cell).map(|v| blocks.vertices[v as usize].into());
        trilinear(&corners, image.at.map(|x| f64::from(x) / 3.0))
    };
    let image = |n: u32| Image { cell: n / 64, at: [0, 2, 4].map(|s| (n >> s & 3) as i32) };
    let lattice: Vec<Image> = (0..64 * blocks.cells.len() as u32).map(image).collect();
    for &point in &lattice {
        let plain: Vec<Image> =
            lattice.iter().copied().filter(|&other| (place(other) - place(point)).norm() < 1e-9).collect();
        assert_eq!(complex.images(point, |_| [3; 3]).collect::<Vec<_>>(), plain);
    }
}

#[test]
fn a_mirrored_cube_is_not_glued() {
    let mut cells = Blocks::lattice(2).cells;
    cells[0] = std::array::from_fn(|corner| cells[0][corner ^ 1]);
    assert!(Complex::try_from(cells).is_err());
}

#[test]
fn an_edge_is_neither_a_diagonal_nor_crowded() {
    let refusal = |cells: Vec<[u32; 8]>| Complex::try_from(cells).unwrap_err().to_string();
    assert!(refusal(vec![[0, 1, 2, 3, 4, 5, 6, 7], [0, 3, 8, 9, 10, 11, 12, 13]]).contains("diagonal"));
    assert!(refusal(Blocks::fan(33, 1).cells).contains("more than 32"));
    assert!(Complex::try_from(Blocks::fan(32, 1).cells).is_ok());
}

/// The simplified cells, which must keep the topology of the `blocks` and have fewer extraordinary points.
fn simplified(surface: &Surface, blocks: &Polycube, is_creased: bool, strength: (Option<f64>, f64)) -> Polycube {
    let (tree, features) = (surface.tree(), tsolid_mesh::Features::new(surface, &surface.creases()));
    let features = is_creased.then_some(&features);
    let how = Simplification { surface, tree: &tree, features, point_worth: strength.0, thickest: strength.1 };
    let simpler = blocks.simplified(how).unwrap().unwrap();
    assert!(simpler.is_consistent() && Skin::new(&simpler.blocks).is_manifold());
    assert_eq!(simpler.blocks.boundary_euler(), surface.euler());
    assert!(simpler.blocks.extraordinary_points() < blocks.blocks.extraordinary_points());
    simpler
}

fn voxels(surface: &Surface, size: f64) -> Polycube {
    Voxels::new(surface, size, &|| true).unwrap().polycube(size).unwrap()
}

#[test]
fn the_staircases_of_a_ball_and_a_torus_leave_the_points_that_their_topology_needs() {
    for (mesh, points) in [(fixtures::ball(), 8), (fixtures::torus(), 0)] {
        let surface = solid(mesh);
        let simpler = simplified(&surface, &voxels(&surface, 0.05), false, (Some(1.5), 0.0));
        assert_eq!(simpler.blocks.extraordinary_points(), points);
        let corners = boundary(&simpler.blocks).into_iter().map(|t| t.map(|v| simpler.vertices[v as usize]));
        let volume: f64 = corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum();
        assert!((volume / surface.volume() - 1.0).abs() < 0.1, "{volume} against {}", surface.volume());
    }
}

#[test]
fn simplification_keeps_the_topology_of_any_solid() {
    for seed in 0..8 {
        let surface = solid(fixtures::random_solid(seed, seed as usize % 4));
        simplified(&surface, &voxels(&surface, 0.05), false, [(Some(0.3), 0.3), (Some(5.0), 2.0)][seed as usize / 4]);
    }
}

#[test]
fn a_square_frame_becomes_a_torus_only_where_it_has_no_crease() {
    let mut tube = fixtures::thin_tube();
    tube.vertices.iter_mut().for_each(|vertex| vertex[2] /= 10.0);
    let surface = solid(tube);
    let frame = box_polycube(&surface, &surface.creases(), 0.1).unwrap();
    let ring = simplified(&surface, &frame, true, (Some(0.3), 0.0));
    assert_eq!(ring.blocks.extraordinary_points(), 0);
    let Some(Boolean::Union { operands }) = ring.tree else { panic!("{:?}", ring.tree) };
    assert!(matches!(operands[..], [Boolean::Difference { .. }, Boolean::Torus { .. }, ..]));

    let surface = solid(fixtures::plate_with_hole());
    let (tree, features) = (surface.tree(), tsolid_mesh::Features::new(&surface, &surface.creases()));
    let how = Simplification {
        surface: &surface,
        tree: &tree,
        features: Some(&features),
        point_worth: Some(1.5),
        thickest: 0.8,
    };
    assert!(box_polycube(&surface, &surface.creases(), 0.06).unwrap().simplified(how).unwrap().is_none());
}
