//! The sweep method.

use tsolid_fixtures::{Mesh, cuboid, plate_with_hole, thin_tube};

use crate::build::{certify, volume};
use crate::{Sandbox, number};

#[test]
fn a_box_has_few_elements_and_is_exact() {
    let sandbox = Sandbox::new();
    let report = certify(&sandbox, "box.stl", "--method sweep");
    assert!(number(&report["elements"]) <= 64.0 && report["extraordinary_points"] == 8);
    assert!((volume(&sandbox.spline("out")) - 1.0).abs() < 1e-12);
}

#[test]
fn a_tube_has_no_extraordinary_point_and_a_sloping_plate_keeps_its_creases() {
    let (sandbox, mut wedge) = (Sandbox::new(), plate_with_hole());
    wedge.vertices.iter_mut().filter(|p| p[2] > 0.0).for_each(|p| p[2] += 1.0 + 0.3 * p[0] + 0.2 * p[1]);
    for (mesh, points) in [(thin_tube(), 0), (wedge, 16)] {
        sandbox.write("part.off", mesh.to_off());
        let report = certify(&sandbox, "part.off", "--method sweep");
        assert!(report["faithful"] == true && report["creases"]["length_kept"] == 1.0, "{report}");
        assert_eq!(report["extraordinary_points"], points);
    }
}

#[test]
fn the_element_size_caps_every_edge() {
    let sandbox = Sandbox::new();
    certify(&sandbox, "plate_with_hole.obj", "--method sweep --element-size 0.3");
    let spline = sandbox.spline("out");
    for net in (0..spline.elements().len()).map(|element| spline.net(element)) {
        let corner = |n: usize| net.jet([0, 1, 2].map(|axis| (n >> axis & 1) as f64)).0;
        assert!((0..8).all(|n| [1, 2, 4].iter().all(|axis| (corner(n ^ axis) - corner(n)).norm() <= 0.3)));
    }
}

#[test]
fn a_part_that_is_no_sweep_is_refused_with_a_remedy() {
    Sandbox::new().says(4, "build branching.off -o out --method sweep", &["not an extrusion", "another --method"]);
}

#[test]
fn bodies_of_different_sizes_and_orientations_are_swept_apart() {
    let (sandbox, mut all, mut expected) = (Sandbox::new(), Mesh::default(), 0.0);
    for (n, scale) in [1.0, 0.5, 0.1, 1.5].into_iter().enumerate() {
        let ((sin, cos), Mesh { vertices, triangles }) = ((0.3 + 0.4 * n as f64).sin_cos(), cuboid());
        let turned = |[x, y, z]: [f64; 3]| [z, cos * x - sin * y, sin * x + cos * y];
        let placed = |p| turned(turned(p)).map(|x| scale * x + 5.0 * n as f64);
        all.triangles.extend(triangles.iter().map(|triangle| triangle.map(|v| v + all.vertices.len() as u32)));
        all.vertices.extend(vertices.into_iter().map(placed));
        expected += scale * scale * scale;
    }
    sandbox.write("part.off", all.to_off());
    let report = certify(&sandbox, "part.off", "--method sweep");
    assert!(report["extraordinary_points"] == 32 && report["creases"]["length_kept"] == 1.0, "{report}");
    assert!((volume(&sandbox.spline("out")) / expected - 1.0).abs() < 1e-4);
    sandbox.expect(0, "build part.off -o serial --method sweep --threads 1");
    assert!(sandbox.read("out/spline.json") == sandbox.read("serial/spline.json"));
}

#[test]
fn a_box_that_is_small_for_the_part_is_one_element() {
    let (sandbox, mut pair, other) = (Sandbox::new(), cuboid(), cuboid());
    pair.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|v| v + other.vertices.len() as u32)));
    pair.vertices.extend(other.vertices.iter().map(|&[x, y, z]| [x + 40.0, y, z]));
    sandbox.write("part.off", pair.to_off());
    assert_eq!(certify(&sandbox, "part.off", "--method sweep")["elements"], 2);
    assert!(number(&certify(&sandbox, "part.off", "--method sweep --element-size 0.6")["elements"]) >= 16.0);
}
