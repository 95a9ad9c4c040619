use std::f64::consts::{PI, TAU};

use nalgebra::{Rotation2, Vector2};
use tsolid_mesh::Point;
use tsolid_sweep::{Error, Rod};

use crate::shapes::{Part, Tube, circle};
use crate::{checked, longest_edge};

pub fn wave(at: f64) -> Point {
    Point::new(10.0 * at, 1.5 * (6.0 * at).sin(), 3.0 * at * at)
}

fn trefoil(at: f64) -> Point {
    let [once, twice, thrice] = [1.0, 2.0, 3.0].map(|turns| (turns * TAU * at).sin_cos());
    Point::new(once.0 + 2.0 * twice.0, once.1 - 2.0 * twice.1, -thrice.0)
}

fn square() -> Vec<Vector2<f64>> {
    [[-0.2, -0.2], [0.2, -0.2], [0.2, 0.2], [-0.2, 0.2]].map(Vector2::from).to_vec()
}

fn rod(part: &Part) -> Option<Rod> {
    Rod::find(&part.surface, &part.features)
}

#[track_caller]
fn assert_extraordinary(tube: &Tube, count: usize) {
    for part in (0..3).map(|seed| tube.part(seed)) {
        assert_eq!(checked(&part, &rod(&part).unwrap().blocks(f64::INFINITY).unwrap()), count);
    }
}

#[test]
fn a_bent_cylinder_has_eight_extraordinary_points_and_a_bent_tube_none() {
    assert_extraordinary(&Tube::new(circle(0.5), wave), 8);
    assert_extraordinary(&Tube { bore: 0.8, ..Tube::new(circle(0.5), wave) }, 0);
}

#[test]
fn a_wire_of_twelve_sides_keeps_its_small_ends() {
    assert_eq!(Tube::new(circle(0.05).into_iter().step_by(2).collect(), wave).part(0).features.curves.len(), 2);
}

#[test]
fn a_spring_is_followed_between_its_own_turns() {
    let helix = |at: f64| Point::new(3.0 * (3.0 * TAU * at).cos(), 3.0 * (3.0 * TAU * at).sin(), 3.6 * at);
    assert_extraordinary(&Tube::new(circle(0.5), helix), 8);
}

#[test]
fn a_section_may_twist_and_taper() {
    let change = |at: f64, point| Rotation2::new(PI * at) * point * (1.5 - at);
    assert_extraordinary(&Tube { change, ..Tube::new(square(), wave) }, 8);
    assert_extraordinary(&Tube { change, ..Tube::new(circle(0.5), wave) }, 8);
}

#[test]
fn a_knot_closes_without_extraordinary_points() {
    assert_extraordinary(&Tube::new(circle(0.3), trefoil), 0);
    assert_extraordinary(&Tube { bore: 0.7, ..Tube::new(circle(0.3), trefoil) }, 0);
    assert_extraordinary(&Tube::new(square(), trefoil), 0);
}

#[test]
fn edges_keep_to_the_longest_and_too_many_are_refused() {
    let part = Tube::new(circle(0.5), wave).part(1);
    let blocks = rod(&part).unwrap().blocks(0.02).unwrap();
    checked(&part, &blocks);
    assert!(longest_edge(&blocks) < 0.027);
    assert!(matches!(rod(&part).unwrap().blocks(1e-7), Err(Error::TooFine)));
}

#[test]
fn a_step_in_the_section_and_organic_shapes_are_no_rods() {
    let change = |at: f64, point| if at < 0.5 { point } else { 0.6 * point };
    assert!(rod(&Tube { change, ..Tube::new(circle(0.5), wave) }.part(0)).is_none());
    for mesh in [tsolid_fixtures::ball(), tsolid_fixtures::genus2(), tsolid_fixtures::two_bodies()] {
        assert!(rod(&Part::new(mesh.vertices, mesh.triangles, 0)).is_none());
    }
}
