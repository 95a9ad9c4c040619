//! How many extraordinary points and elements a solid gets.

use tsolid_fixtures::{Mesh, slender_rod};

use crate::Sandbox;
use crate::build::certify;

#[test]
fn the_staircases_of_a_grid_leave_few_extraordinary_points() {
    let sandbox = Sandbox::new();
    for (mesh, most) in [("ball.off", 8), ("torus.off", 0), ("genus2.off", 16)] {
        let report = certify(&sandbox, mesh, "--method voxel --tolerance 0.02");
        assert!(report["extraordinary_points"].as_u64().unwrap() <= most, "{report}");
        assert_eq!(report["extraordinary_points"], report["nodes"]["extraordinary_boundary"]);
    }
}

#[test]
fn the_harmonic_method_keeps_the_rims_of_a_cylinder_at_no_further_point() {
    let (sandbox, mut cylinder) = (Sandbox::new(), slender_rod());
    cylinder.vertices.iter_mut().for_each(|vertex| vertex[2] /= 30.0);
    sandbox.write("cylinder.off", cylinder.to_off());
    let report = certify(&sandbox, "cylinder.off", "--method harmonic");
    assert!(report["creases"]["length_kept"] == 1.0 && report["extraordinary_points"] == 8, "{report}");
}

#[test]
fn no_edge_is_longer_than_the_element_size() {
    let sandbox = Sandbox::new();
    for (mesh, flags, limit) in [("box.stl", "", 0.3), ("ball.off", "--method harmonic --tolerance 0.05", 0.3)] {
        let report = certify(&sandbox, mesh, &format!("--element-size {limit} {flags}"));
        let (spline, bound) = (sandbox.spline("out"), report["element_size"]["longest"].as_f64().unwrap());
        let chord = |element: usize, corner: usize, axis: usize| {
            let at = |c: usize| spline.net(element).jet([0, 1, 2].map(|a| (c >> a & 1) as f64)).0;
            (at(corner) - at(corner ^ 1 << axis)).norm()
        };
        let longest = (0..24 * spline.elements().len()).map(|n| chord(n / 24, n % 8, n / 8 % 3)).fold(0.0, f64::max);
        assert!(0.4 * limit < longest && longest <= bound + 1e-12 && bound <= limit, "{mesh}: {longest}, {bound}");
    }
    sandbox.says(2, "build box.stl -o out --element-size 0", &["--element-size"]);
    let flags = "--method harmonic --tolerance 0.05 --element-size 0.05 --max-elements 500";
    sandbox.says(0, &format!("build ball.off -o out {flags}"), &["more than --element-size 0.05"]);
}

#[test]
fn a_half_disc_is_round_up_to_its_corners() {
    let (sandbox, count) = (Sandbox::new(), 48);
    let rim = |n: u32| (std::f64::consts::PI * f64::from(n % (count + 1)) / f64::from(count)).sin_cos();
    let vertices = (0..2 * count + 2).map(|n| [rim(n).1, rim(n).0, 0.4 * f64::from(n / (count + 1))]).collect();
    let (top, next) = (count + 1, |n: u32| (n + 1) % (count + 1));
    let caps = (1..count).flat_map(|n| [[0, n + 1, n], [top, top + n, top + n + 1]]);
    let walls = (0..=count).flat_map(|n| [[n, next(n), top + next(n)], [n, top + next(n), top + n]]);
    sandbox.write("half.off", Mesh { vertices, triangles: caps.chain(walls).collect() }.to_off());
    let report = certify(&sandbox, "half.off", "");
    assert!(report["hausdorff"].as_f64().unwrap() < 0.003 && report["extraordinary_points"] == 8, "{report}");
}
