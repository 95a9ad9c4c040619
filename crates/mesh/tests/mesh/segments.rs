//! Faces of known shape, in any position, and creases on a scan.

use std::f64::consts::TAU;

use nalgebra::Rotation3;
use tsolid_fixtures::{self as exact, Mesh};
use tsolid_mesh::{FaceKind, Features, Point, Segments, Surface};

use crate::{Random, surface};

/// The numbers of planes, cylinders, cones, blends and free faces.
fn census(surface: &Surface) -> [usize; 5] {
    let kinds = Segments::new(surface).kinds;
    [FaceKind::Plane, FaceKind::Cylinder, FaceKind::Cone, FaceKind::Blend, FaceKind::Free]
        .map(|kind| kinds.iter().filter(|&&own| own == kind).count())
}

/// Rings of 48 points, each given by its number and its angle, with a fan over the first and the last.
fn turned(rings: u32, mut point: impl FnMut(u32, f64) -> [f64; 3]) -> Surface {
    let vertices = (0..48 * rings).map(|n| point(n / 48, TAU * f64::from(n % 48) / 48.0)).collect();
    let next = |n: u32| n / 48 * 48 + (n + 1) % 48;
    let wall = (0..48 * (rings - 1)).flat_map(|n| [[n, next(n), next(n) + 48], [n, next(n) + 48, n + 48]]);
    let caps = (1..47).flat_map(|n| [[0, n + 1, n], [0, n, n + 1].map(|v| v + 48 * (rings - 1))]);
    surface(Mesh { vertices, triangles: wall.chain(caps).collect() })
}

#[test]
fn primitives_are_found_in_any_position_and_in_single_precision() {
    // Two like strips of one row each could be the facets of a curved profile, so each face has two rows.
    let shaft = turned(5, |ring, angle| {
        let [radius, z] = [[1.0, 0.0], [1.0, 1.5], [1.0, 3.0], [0.8, 3.75], [0.6, 4.5]][ring as usize];
        [radius * angle.cos(), radius * angle.sin(), z]
    });
    let parts = [
        (surface(exact::cuboid()), [6, 0, 0, 0, 0]),
        (surface(exact::plate_with_hole()), [6, 1, 0, 0, 0]),
        (surface(exact::thin_tube()), [2, 2, 0, 0, 0]),
        (surface(exact::ball()), [0, 0, 0, 0, 1]),
        (surface(exact::torus()), [0, 0, 0, 0, 1]),
        (shaft, [2, 1, 1, 0, 0]),
    ];
    let mut random = Random(tsolid_base::Random::new(1));
    for (part, faces) in parts {
        for _ in 0..4 {
            let turn = Rotation3::new(random.point(2.0));
            assert_eq!(census(&part.mapped(|p| (turn * p).map(|x| f64::from(x as f32)))), faces);
        }
    }
}

#[test]
fn a_fillet_is_a_blend() {
    let [_, cylinders, cones, blends, free] = census(&surface(exact::filleted_angle()));
    assert!(blends > 0 && cylinders + cones + free == 0);
}

#[test]
fn a_noisy_scan_keeps_the_rims_of_its_cuts_and_nothing_else() {
    let mut random = Random(tsolid_base::Random::new(2));
    let scan = turned(30, |ring, angle| {
        let radius = 1.0 + if ring % 29 == 0 { 0.0 } else { 0.04 * random.0.signed() };
        [radius * angle.cos(), radius * angle.sin(), 0.12 * f64::from(ring)]
    });
    assert!(scan.sharp_edges(35.0).len() > 500);
    let Features { curves, corners, .. } = Features::new(&scan, &scan.creases());
    let is_level = |points: &[Point]| points.len() == 49 && points.iter().all(|p| p.z == points[0].z);
    assert!(curves.len() == 2 && corners.is_empty() && curves.iter().all(|curve| is_level(&curve.points)));
}
