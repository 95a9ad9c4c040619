//! Widths and bores of solids whose dimensions are known.

use std::f64::consts::PI;

use tsolid_fixtures::{self as fixtures, Mesh};
use tsolid_mesh::Widths;

use crate::surface;

fn widths(mesh: Mesh) -> Widths {
    let surface = surface(mesh);
    Widths::new(&surface, &surface.tree(), 7000)
}

#[test]
fn each_side_of_a_box_has_its_share_of_the_gauges_and_its_width() {
    let Widths { walls, bores, .. } = widths(fixtures::cuboid());
    for (axis, width, count) in [(0, 2.0, 1000), (1, 1.0, 2000), (2, 0.5, 4000)] {
        let own = Vec::from_iter(walls.iter().filter(|gauge| gauge.normal[axis].abs() > 0.5));
        assert!(own.len().abs_diff(count) <= 2 && own.iter().all(|gauge| (gauge.width - width).abs() < 1e-12));
        // Even points have the second moment of the face.
        let across = (axis + 1) % 3;
        let moment = own.iter().map(|gauge| (gauge.point[across] / [2.0, 1.0, 0.5][across]).powi(2)).sum::<f64>();
        assert!((moment / own.len() as f64 - 1.0 / 3.0).abs() < 0.003);
    }
    assert!(bores.is_empty());
}

#[test]
fn a_tube_has_its_wall_and_one_bore() {
    let (Widths { walls, bores, .. }, flats) = (widths(fixtures::thin_tube()), (PI / 48.0).cos());
    let sides = walls.iter().filter(|gauge| gauge.normal.z.abs() < 0.5);
    assert!(sides.into_iter().all(|gauge| (gauge.width - flats).abs() < 0.01));
    assert!(bores.len() == 1 && (bores[0].diameter - 22.0 * flats).abs() < 1e-3);
}

#[test]
fn a_hole_that_is_too_shallow_or_too_narrow_is_no_bore() {
    let scaled = |z: f64, x: f64| fixtures::small_hole().vertices.into_iter().map(move |p| [x * p[0], p[1], z * p[2]]);
    let count = |z, x| widths(Mesh { vertices: scaled(z, x).collect(), ..fixtures::small_hole() }).bores.len();
    assert_eq!([count(1.0, 1.0), count(0.05, 1.0), count(60.0, 1.0)], [1, 0, 0]);
    assert!(widths(fixtures::torus()).bores.is_empty());
}
