//! Skeletons against the known axes of their solids, and their cubes against topology and volume.

use tsolid_fixtures as fixtures;
use tsolid_mesh::{Point, Soup, Surface, inspect};
use tsolid_polycube::{Polycube, Skin};
use tsolid_skeleton::{Error, Scaffold, Skeleton, curve_skeleton};

fn solid(mesh: fixtures::Mesh) -> Surface {
    let surface = inspect(Soup::new(mesh.vertices, mesh.triangles)).surface.unwrap();
    let frame = surface.frame();
    surface.mapped(|p| frame.to_unit(p))
}

/// The degrees of the tips and the junctions, in order.
fn joints(skeleton: &Skeleton) -> Vec<usize> {
    let mut degrees: Vec<usize> = skeleton.degrees().into_iter().filter(|&degree| degree != 2).collect();
    degrees.sort_unstable();
    degrees
}

/// The cubes have the solid's genus and about its volume, and no singular edge on the surface. Gives the surface's extraordinary points.
fn assert_fills(surface: &Surface, interior: Polycube) -> usize {
    let cubes = interior.with_boundary_cubes().unwrap();
    assert_eq!(cubes.blocks.boundary_euler(), surface.euler());
    let (skin, boundary) = (Skin::new(&cubes.blocks), cubes.boundary_triangles());
    assert!(cubes.blocks.is_pillowed());
    assert!(cubes.blocks.singular_edges().iter().all(|([a, b], _)| !skin.neighbours[*a as usize].contains(b)));
    let corners = boundary.triangles.iter().map(|t| t.map(|v| boundary.vertices[v as usize]));
    let volume: f64 = corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum();
    assert!((volume / surface.volume() - 1.0).abs() < 0.2, "{volume} against {}", surface.volume());
    skin.vertices().filter(|&v| skin.valence(v) != 4).count()
}

#[test]
fn the_skeleton_of_a_torus_is_its_circle_in_branches_of_thirty_degrees() {
    let surface = solid(fixtures::torus());
    let skeleton = curve_skeleton(&surface).unwrap();
    // The radii are 1 and 0.4, over a size of 2.8.
    assert!(skeleton.nodes.iter().all(|p| (p.xy().norm() - 1.0 / 2.8).hypot(p.z) < 0.1 * 0.4 / 2.8));
    let branches = skeleton.branches.len();
    assert!(joints(&skeleton).is_empty() && (10..=13).contains(&branches), "{branches}");
    assert_eq!(assert_fills(&surface, Scaffold::new(&surface, &skeleton).polycube(0.04).unwrap()), 0);
}

#[test]
fn spurs_are_pruned_and_nearby_junctions_merged() {
    for (mesh, expected) in
        [(fixtures::ball(), &[0][..]), (fixtures::branching(), &[1, 1, 1, 3]), (fixtures::tripod(), &[1, 1, 1, 1, 4])]
    {
        let surface = solid(mesh);
        let skeleton = curve_skeleton(&surface).unwrap();
        assert_eq!(joints(&skeleton), expected);
        assert_fills(&surface, Scaffold::new(&surface, &skeleton).polycube(0.04).unwrap());
    }
}

#[test]
fn the_skeleton_has_the_topology_of_any_solid_and_lies_inside_it() {
    let named = [fixtures::genus3(), fixtures::fork(), fixtures::two_bodies()];
    for surface in named.into_iter().chain((0..4).map(|genus| fixtures::random_solid(genus as u64, genus))).map(solid) {
        let skeleton = curve_skeleton(&surface).unwrap();
        assert_eq!(skeleton.topology(), (surface.genus(), surface.components()));
        skeleton.check(&surface).unwrap();
        let cubes = Scaffold::new(&surface, &skeleton).polycube(0.04).unwrap();
        assert_eq!(cubes.blocks.boundary_euler(), surface.euler());
    }
    assert!(matches!(curve_skeleton(&solid(fixtures::hollow_ball())), Err(Error::Cavity)));
}

#[test]
fn columns_stand_on_carved_junctions() {
    for surface in [fixtures::tripod(), fixtures::genus2()].map(solid) {
        let scaffold = Scaffold::carved(&surface, &curve_skeleton(&surface).unwrap(), 0.04, &|| true).unwrap();
        // A box has 8 points, and each base or tip of a column adds at most 4.
        assert!(assert_fills(&surface, scaffold.polycube(0.04).unwrap()) <= 40);
    }
}

#[test]
fn a_fork_has_only_its_tips_and_two_points_between_its_branches() {
    let surface = solid(fixtures::branching());
    let scaffold = Scaffold::forked(&surface, &curve_skeleton(&surface).unwrap()).unwrap();
    assert_eq!(assert_fills(&surface, scaffold.polycube(0.04).unwrap()), 3 * 4 + 2);
    let ring = solid(fixtures::torus());
    assert!(Scaffold::forked(&ring, &curve_skeleton(&ring).unwrap()).is_err());
}

#[test]
fn a_skeleton_that_does_not_suit_the_solid_is_refused() {
    let (surface, radius) = (solid(fixtures::torus()), 1.0 / 2.8);
    let polygon = |corners: u32, sides: u32| {
        let corner = |n: u32| std::f64::consts::TAU * f64::from(n % corners) / f64::from(corners);
        let side = |n: u32| [n, n + 1].map(|n| Point::new(corner(n).cos(), corner(n).sin(), 0.0) * radius);
        Skeleton::from_segments(&(0..sides).map(side).collect::<Vec<_>>())
    };
    polygon(8, 8).check(&surface).unwrap();
    assert!(matches!(polygon(8, 7).check(&surface), Err(Error::Topology { loops: 0, genus: 1, .. })));
    assert!(matches!(polygon(3, 3).check(&surface), Err(Error::Outside(_))));
}
