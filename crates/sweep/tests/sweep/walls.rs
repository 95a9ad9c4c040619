use tsolid_fixtures::{ball, branching, genus2, hollow_ball, small_hole, torus};
use tsolid_mesh::Point;
use tsolid_sweep::{Error, Wall};

use crate::rods::wave;
use crate::shapes::{Part, Tube, circle, mapped_box};
use crate::{checked, longest_edge};

fn wall(part: &Part) -> Option<Wall> {
    Wall::find(&part.surface, &part.features)
}

#[track_caller]
fn assert_extraordinary(part: impl Fn(u64) -> Part, most: usize) {
    for part in (0..3).map(part) {
        let count = checked(&part, &wall(&part).unwrap().blocks(f64::INFINITY).unwrap());
        assert!(count <= most, "there are {count} extraordinary points");
    }
}

fn saddle(seed: u64) -> Part {
    mapped_box([16, 16, 1], |p| Point::new(p.x, p.y, 0.03 * p.z + 0.3 * (p.x * p.x - p.y * p.y)), seed)
}

#[test]
fn a_saddle_has_only_its_corners() {
    assert_extraordinary(saddle, 8);
}

#[test]
fn a_folded_sheet_has_blocks_on_both_sides_of_its_mitre() {
    let fold = |p: Point| Point::new(p.x, p.y * (1.0 + 0.3 * p.x), 0.03 * p.z + p.x.abs());
    assert_extraordinary(|seed| mapped_box([2, 1, 1], fold, seed), 8);
}

#[test]
fn a_hollow_ball_has_the_points_of_two_cubes() {
    let shell = |seed: u64| {
        let mesh = hollow_ball();
        let thinned = |&point: &[f64; 3]| Point::from(point).map(|x| x * Point::from(point).norm().powf(-0.9)).into();
        Part::new(mesh.vertices.iter().map(thinned).collect(), mesh.triangles, seed)
    };
    assert_extraordinary(shell, 16);
}

#[test]
fn charts_are_sewn_round_a_pipe_and_a_hole() {
    assert_extraordinary(|seed| Tube { bore: 0.9, ..Tube::new(circle(1.0), |at| wave(0.2 * at)) }.part(seed), 16);
    assert_extraordinary(|seed| Part::new(small_hole().vertices, small_hole().triangles, seed), 16);
}

#[test]
fn a_lens_closes_at_a_knife_edge_and_a_lentil_at_a_rounded_one() {
    for [squares, flatness] in [[6.0, 0.012], [24.0, 0.08]] {
        let lens = |p: Point| p.normalize().component_mul(&Point::new(1.0, 0.6, flatness));
        assert_extraordinary(|seed| mapped_box([12, 12, squares as usize], lens, seed), 8);
    }
}

#[test]
fn a_lens_with_a_narrow_rim_has_rings_that_follow_its_taper() {
    let lens = |p: Point| {
        let radius = p.x.abs().max(p.y.abs());
        let plan = p.xy() * radius / p.xy().norm().max(1e-9);
        Point::new(plan.x, 0.6 * plan.y, 0.02 * p.z * (1.01 - radius * radius).sqrt())
    };
    let part = mapped_box([40, 40, 1], lens, 2);
    let blocks = wall(&part).unwrap().blocks(f64::INFINITY).unwrap();
    assert_eq!(checked(&part, &blocks), 8);
}

#[test]
fn a_pad_is_rounded_at_its_corners_too() {
    let pad = |p: Point| 0.06 * p.normalize() + Point::new(p.x.signum(), 0.6 * p.y.signum(), 0.0);
    assert_extraordinary(|seed| mapped_box([9, 9, 8], pad, seed), 16);
}

#[test]
fn edges_keep_to_the_longest_and_too_many_are_refused() {
    let part = saddle(1);
    let blocks = wall(&part).unwrap().blocks(0.02).unwrap();
    checked(&part, &blocks);
    assert!(longest_edge(&blocks) < 0.027);
    assert!(matches!(wall(&part).unwrap().blocks(1e-7), Err(Error::TooFine)));
}

#[test]
fn thick_parts_are_no_walls() {
    for mesh in [ball(), torus(), genus2(), branching()] {
        assert!(wall(&Part::new(mesh.vertices, mesh.triangles, 0)).is_none());
    }
}
