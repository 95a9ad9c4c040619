//! Templates against the cells that they must leave alone, and regions against their volumes.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};
use tsolid_features::{Laid, Request};
use tsolid_mesh::{Point, Soup, Surface, inspect};
use tsolid_polycube::{Complex, Polycube, Skin};

/// The unit cube, and a lattice of 6³ cubes in it.
fn cube() -> (Surface, Polycube) {
    let lattice = tsolid_fixtures::Blocks::lattice(6);
    let vertices = lattice.vertices.into_iter().map(|p| Point::from(p) / 6.0).collect();
    let blocks = Polycube::new(Complex::try_from(lattice.cells).unwrap(), vertices, 1.0 / 6.0);
    (inspect(blocks.boundary_triangles()).surface.unwrap(), blocks)
}

fn lay(surface: &Surface, request: Value) -> Result<Laid, String> {
    serde_json::from_value::<Request>(request).unwrap().lay_on(surface, 0.02).map_err(|error| error.to_string())
}

/// A curve on top of the cube, by its radius and angle about the middle.
fn polar(turns: f64, radius: impl Fn(f64) -> f64) -> Vec<[f64; 3]> {
    let angles = (0..48).map(|n| turns * TAU * f64::from(n) / 48.0);
    angles.map(|angle| [0.5 + radius(angle) * angle.cos(), 0.5 + radius(angle) * angle.sin(), 1.0]).collect()
}

#[test]
fn each_template_adds_its_points_and_touches_no_neighbour() {
    let (surface, blocks) = cube();
    let at = Point::new(0.47, 0.52, 1.0);
    for (template, valence, added) in [(1, 3, 1), (1, 5, 1), (2, 3, 3), (2, 5, 3), (3, 3, 1), (3, 5, 1)] {
        let kept =
            lay(&surface, json!({"points": [{"at": at, "valence": valence, "template": template}]})).unwrap().kept;
        let reshaped = kept.reshape(&blocks, &surface, true).unwrap();
        let (before, after) = (blocks.subdivide(None).unwrap().cells, &reshaped.blocks);
        assert_eq!(after.cells().len(), before.cells().len() + added);
        assert_eq!(&after.cells()[..before.cells().len()], before.cells());
        let (old, new) = (Skin::new(&before), Skin::new(after));
        let replaced = old.outlines.iter().filter(|outline| !new.outlines.contains(outline)).count();
        assert_eq!(replaced, if template == 1 { 1 } else { 2 });
        let count = |valence: usize| new.vertices().filter(|&v| new.valence(v) == valence).count();
        assert_eq!((count(3), count(5)), (8 + 4, 4));
        let is_at_point = |v: u32| (reshaped.vertices[v as usize] - at).norm() < 1e-12;
        assert!(new.vertices().any(|v| new.valence(v) == valence && is_at_point(v)));
    }
}

#[test]
fn the_frame_field_carries_the_turn_of_an_open_curve_into_the_interior() {
    let (surface, blocks) = cube();
    let line = [[0.2, 0.38, 1.0], [0.8, 0.62, 1.0]];
    let reshaped =
        lay(&surface, json!({"curves": [{"points": line}]})).unwrap().kept.reshape(&blocks, &surface, true).unwrap();
    let before = blocks.subdivide(None).unwrap().vertices;
    let vertex = |at: [f64; 3]| before.iter().position(|p| (p * 6.0 - Point::from(at)).norm() < 1e-9).unwrap();
    let moved = |at: [f64; 3]| reshaped.vertices[vertex(at)];
    let slope = |height: f64| {
        let edge = moved([4.0, 3.0, height]) - moved([2.0, 3.0, height]);
        edge.y / edge.x
    };
    assert!((slope(6.0) - 0.4).abs() < 1e-9);
    assert!(slope(6.0) > slope(5.0) && slope(5.0) > slope(4.0) && slope(4.0) > 0.05, "{:?}", [5.0, 4.0].map(slope));
}

#[test]
fn a_region_adds_or_takes_the_volume_of_its_cylinder_whichever_way_its_curve_runs() {
    let (surface, _) = cube();
    for (key, turns, sign) in [("extrude", 1.0, 1.0), ("extrude", -1.0, 1.0), ("remove", 1.0, -1.0)] {
        let laid =
            lay(&surface, json!({"curves": [{"points": polar(turns, |_| 0.3), "closed": true, key: 0.25}]})).unwrap();
        let change = laid.relief.unwrap().0.volume() - 1.0;
        assert!((change / (sign * PI * 0.09 * 0.25) - 1.0).abs() < 0.01, "{change}");
    }
}

#[test]
fn curves_that_no_parameter_line_can_follow_are_refused_with_the_reason() {
    let (surface, _) = cube();
    let line = json!({"points": [[0.2, 0.5, 1], [0.8, 0.5, 1]]});
    for (curves, reason) in [
        (json!([{"points": [[0.2, 0.5, 1], [0.8, 0.5, 1.1]]}]), "curve 1 is off the surface"),
        (json!([{"points": [[0.5, 0.5, 1], [0.5, 0.5, 0]]}]), "curve 1 is off the surface"),
        (json!([{"points": [[0.2, 0.2, 1], [0.8, 0.8, 1], [0.8, 0.2, 1], [0.2, 0.8, 1]]}]), "curve 1 crosses"),
        (json!([{"points": polar(1.6, |angle| 0.1 + 0.03 * angle)}]), "curve 1 spirals"),
        (json!([line, {"points": [[0.5, 0.2, 1], [0.5, 0.8, 1]]}]), "curve 2 crosses or touches an earlier"),
        (json!([{"points": []}]), "curve 1 is too short"),
        (json!([{"points": polar(1.0, |_| 0.3), "closed": true, "remove": 1.5}]), "through another part"),
        (json!([{"points": polar(0.5, |_| 0.3), "extrude": 0.1}]), "cannot be extruded"),
    ] {
        let complaint = lay(&surface, json!({"curves": curves})).err().unwrap();
        assert!(complaint.contains(reason), "{complaint}");
    }
    assert!(lay(&surface, json!({"points": [{"at": [0.5, 0.5, 1], "valence": 6}]})).err().unwrap().contains("point 1"));

    let mesh = tsolid_fixtures::torus();
    let torus = inspect(Soup::new(mesh.vertices, mesh.triangles));
    let meridian: Vec<[f64; 3]> = polar(1.0, |_| 0.4).into_iter().map(|[x, y, _]| [x + 0.5, 0.0, y - 0.5]).collect();
    let complaint =
        lay(&torus.surface.unwrap(), json!({"curves": [{"points": meridian, "closed": true}]})).err().unwrap();
    assert!(complaint.contains("encloses no disc"), "{complaint}");
}
