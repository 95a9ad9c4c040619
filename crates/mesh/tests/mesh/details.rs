//! Leaving out small details, against exact volumes and genus.

use std::f64::consts::{SQRT_2, TAU};

use nalgebra::Rotation3;
use tsolid_fixtures::{Machined, Operation, ball, genus2, machined_part, small_hole, thin_tube, torus};
use tsolid_mesh::{DetailKind, Ignored, Point, Soup, Surface, TooCoarse, defeature, inspect};

use crate::{Random, soup, surface};

/// Leaves details out, and checks that the result is a sound solid whose volume the list accounts for.
fn simplified(given: &Surface, below: f64) -> (Surface, Ignored) {
    let (simple, ignored) = defeature(given, below).unwrap();
    let found = inspect(Soup { vertices: simple.vertices().into(), triangles: simple.triangles().into() });
    assert!(found.problems.is_empty() && found.repairs.is_empty(), "{found:?}");
    let listed: f64 = ignored.details.iter().map(|detail| detail.volume_change).sum();
    assert!(((given.volume() + listed) / simple.volume() - 1.0).abs() < 1e-7, "{ignored:?}");
    assert!(ignored.details.iter().all(|detail| detail.size < below));
    (simple, ignored)
}

fn kinds(ignored: &Ignored) -> Vec<DetailKind> {
    ignored.details.iter().map(|detail| detail.kind).collect()
}

/// A closed `profile` of radii and heights, turned in `sides` steps. A radius of zero is on the axis.
fn turned(profile: &[[f64; 2]], sides: u32) -> Soup {
    let at = |step: u32| (TAU * f64::from(step) / f64::from(sides)).sin_cos();
    let ring = |&[r, z]: &[f64; 2]| (0..sides).map(at).map(move |(sin, cos)| [r * cos + 0.0, r * sin + 0.0, z]);
    let vertex = |n: u32, step: u32| n % profile.len() as u32 * sides + step % sides;
    let quad = |n, i| [vertex(n, i), vertex(n, i + 1), vertex(n + 1, i + 1), vertex(n + 1, i)];
    let quads = (0..profile.len() as u32).flat_map(|n| (0..sides).map(move |i| quad(n, i)));
    Soup::new(profile.iter().flat_map(ring).collect(), quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
}

fn solid(soups: impl IntoIterator<Item = Soup>) -> Surface {
    let mut all = Soup::default();
    for Soup { vertices, triangles } in soups {
        all.triangles.extend(triangles.iter().map(|t| t.map(|v| v + all.vertices.len() as u32)));
        all.vertices.extend(vertices);
    }
    inspect(all).surface.unwrap()
}

/// The area of a polygon of 32 sides with its corners at radius 1.
fn disc() -> f64 {
    16.0 * (TAU / 32.0).sin()
}

#[test]
fn machined_parts_are_sound() {
    for Machined { mesh, genus, volume, .. } in (0..60).map(machined_part) {
        let found = inspect(soup(mesh));
        assert!(found.problems.is_empty() && found.repairs.is_empty(), "{found:?}");
        assert!(found.genus == Some(genus) && (found.volume.unwrap() / volume - 1.0).abs() < 1e-12);
    }
}

#[test]
fn machined_parts_lose_exactly_their_features_below_the_length() {
    let mut random = Random(tsolid_base::Random::new(5));
    for seed in 0..120 {
        let Machined { mesh, volume, genus, features } = machined_part(seed);
        let (below, rotation) = (0.3 + 8.0 * random.0.fraction(), Rotation3::new(random.point(2.0)));
        // Every other part is turned and rounded, as if it came from an STL file.
        let moved = |p: Point| if seed % 2 == 0 { p } else { (rotation * p).map(|x| f64::from(x as f32)) };
        let (simple, ignored) = simplified(&surface(mesh).mapped(moved), below);
        let small = || features.iter().filter(|feature| feature.size < below);
        let expected = volume + small().map(|feature| feature.volume).sum::<f64>();
        let context = format!("seed {seed}: {features:?} gave {ignored:?}");
        assert!((simple.volume() / expected - 1.0).abs() < [1e-11, 1e-6][seed as usize % 2], "{context}");
        let closed = small().filter(|feature| feature.operation <= Operation::Side).count();
        assert_eq!((simple.genus(), ignored.stayed), (genus - closed, 0), "{context}");
        assert!(simplified(&simple, below).1.details.is_empty(), "{context}");
    }
}

#[test]
fn a_hole_goes_only_below_its_width() {
    let plate = surface(small_hole());
    let (simple, ignored) = simplified(&plate, 2.1);
    assert!(simple.genus() == 0 && (simple.volume() - 56_000.0).abs() < 1e-8);
    assert!(kinds(&ignored) == [DetailKind::Hole] && (ignored.details[0].size - 2.0 * (TAU / 96.0).cos()).abs() < 1e-9);
    assert!(simplified(&plate, 1.9).0 == plate);
}

#[test]
fn a_shaft_loses_its_chamfers_and_keeps_its_radius() {
    let profile = [[0.0, 0.0], [9.0, 0.0], [10.0, 1.0], [10.0, 29.5], [9.5, 30.0], [0.0, 30.0]];
    let (simple, ignored) = simplified(&solid([turned(&profile, 32)]), 1.5);
    assert_eq!(kinds(&ignored), [DetailKind::Chamfer; 2]);
    assert!((simple.volume() / (3000.0 * disc()) - 1.0).abs() < 1e-12);
}

#[test]
fn engraving_on_a_shaft_is_filled_to_its_curve() {
    let wall = [0.0, 10.0, 10.2, 14.0, 14.2, 30.0].map(|z| [10.0, z]);
    let plain = turned(&[&[[0.0, 0.0]], &wall[..], &[[0.0, 30.0]]].concat(), 128);
    let mut engraved = plain.clone();
    for p in engraved.vertices.iter_mut().filter(|p| p.x > 9.0 && (10.1..14.1).contains(&p.z)) {
        (p.x, p.y) = (0.92 * p.x, 0.92 * p.y);
    }
    let (simple, ignored) = simplified(&solid([engraved]), 1.0);
    assert!(kinds(&ignored) == [DetailKind::Engraving] && (ignored.details[0].size - 0.8).abs() < 0.01, "{ignored:?}");
    assert!((simple.volume() / solid([plain]).volume() - 1.0).abs() < 1e-5 && simple.sharp_edges(10.0).len() == 256);
}

#[test]
fn three_chamfers_that_meet_in_a_triangle_become_a_corner() {
    // Each corner of the cube has a vertex in each of its three faces.
    let sign = |corner: u32, axis: u32| f64::from(corner >> axis & 1) * 2.0 - 1.0;
    let point = |n: u32| [0, 1, 2].map(|axis| sign(n / 3, axis) * if axis == n % 3 { 10.0 } else { 9.0 });
    let mut triangles = Vec::from_iter((0..8).map(|corner| [0, 1, 2].map(|axis| 3 * corner + axis)));
    for (corner, axis) in (0..8).flat_map(|corner| (0..3).map(move |axis| (corner, axis))) {
        let (u, v, end) = ((axis + 1) % 3, (axis + 2) % 3, corner | 1 << axis);
        let chamfer = (end != corner).then_some([3 * corner + u, 3 * corner + v, 3 * end + v, 3 * end + u]);
        let face = [0, 1 << u, 1 << u | 1 << v, 1 << v].map(|step| 3 * (corner | step) + axis);
        let quads = chamfer.into_iter().chain((corner & !(1 << axis) == 0).then_some(face));
        triangles.extend(quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
    }
    let (simple, ignored) = simplified(&solid([Soup::new((0..24).map(point).collect(), triangles)]), 1.5);
    assert!(ignored.details.len() == 12 && ignored.details.iter().all(|own| (own.size - SQRT_2).abs() < 1e-12));
    assert!(simple.vertices().len() == 8 && (simple.volume() - 8000.0).abs() < 1e-9);
}

#[test]
fn a_hole_with_a_pin_in_it_stays() {
    let plate = turned(&[[1.0, 0.0], [20.0, 0.0], [20.0, 6.0], [1.0, 6.0]], 32);
    // The first pin would cross the lids, and the second would be buried.
    for [low, high] in [[-2.0, 8.0], [1.0, 5.0]] {
        let given = solid([plate.clone(), turned(&[[0.0, low], [0.5, low], [0.5, high], [0.0, high]], 32)]);
        let (simple, ignored) = simplified(&given, 3.0);
        assert!(simple == given && ignored.details.is_empty() && ignored.stayed == 1, "{ignored:?}");
    }
}

#[test]
fn a_chamfer_stays_if_its_edge_would_run_into_another_body() {
    let shaft = turned(&[[0.0, 0.0], [9.0, 0.0], [10.0, 1.0], [10.0, 29.0], [9.0, 30.0], [0.0, 30.0]], 32);
    let seat = turned(&[[9.7, -2.0], [12.0, -2.0], [12.0, 0.3], [9.7, 0.3]], 32);
    let (_, ignored) = simplified(&solid([shaft, seat]), 1.5);
    assert!(ignored.stayed == 1 && kinds(&ignored) == [DetailKind::Chamfer] && ignored.details[0].place[2] > 29.0);
}

#[test]
fn a_chamber_behind_a_narrow_mouth_is_no_hole() {
    let outside = [[0.0, 0.0], [20.0, 0.0], [20.0, 30.0], [1.0, 30.0]];
    let flask = [[1.0, 26.0], [1.5, 24.0], [3.0, 21.0], [5.0, 18.0], [5.0, 10.0], [0.0, 10.0]];
    let given = solid([turned(&[&outside[..], &flask].concat(), 32)]);
    assert!(simplified(&given, 3.0).0 == given);
}

#[test]
fn parts_without_details_are_left_alone() {
    let octagon = solid([turned(&[[0.0, 0.0], [2.0, 0.0], [2.0, 30.0], [0.0, 30.0]], 8)]);
    for given in [ball(), torus(), genus2(), thin_tube()].map(surface).into_iter().chain([octagon]) {
        let (simple, ignored) = simplified(&given, 0.1 * given.frame().size);
        assert!(simple == given && ignored.details.is_empty(), "{ignored:?}");
    }
}

#[test]
fn nothing_large_is_left_out() {
    let tray = solid([turned(&[[0.0, 0.0], [20.0, 0.0], [20.0, 2.0], [18.0, 2.0], [18.0, 0.5], [0.0, 0.5]], 32)]);
    let (simple, ignored) = simplified(&tray, 2.0);
    assert!(simple == tray && ignored.stayed == 1);
    for below in [0.0, -1.0, f64::NAN, 8.1, f64::INFINITY] {
        assert_eq!(defeature(&tray, below).unwrap_err(), TooCoarse::Length(8.0));
    }
    // Four steps, of which each is small enough.
    let below = [[0.0, 3.0], [13.0, 3.0], [13.0, 1.5], [14.0, 1.5], [14.0, 0.0], [20.0, 0.0]];
    let profile = Vec::from_iter(below.into_iter().chain(below.iter().rev().map(|&[r, z]| [r, 10.0 - z])));
    let refusal = defeature(&solid([turned(&profile, 32)]), 2.0).unwrap_err();
    assert!(matches!(refusal, TooCoarse::Volume(share) if (share - 1095.0 / 2905.0).abs() < 1e-9), "{refusal:?}");
}
