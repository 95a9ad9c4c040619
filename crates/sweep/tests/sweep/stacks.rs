use tsolid_fixtures::{ball, plate_with_hole};
use tsolid_polycube::Polycube;
use tsolid_sweep::Stack;

use crate::checked;
use crate::shapes::{Part, turned};

/// The first blocks along each direction that has any.
fn stacked(part: &Part) -> Vec<Polycube> {
    let stacks = Stack::find(&part.surface, &part.features);
    stacks.iter().flat_map(|stack| stack.blocks(f64::INFINITY).remove(0)).collect()
}

#[test]
fn a_bore_costs_eight_extraordinary_points_along_the_direction_or_across_it() {
    for part in (0..3).map(|seed| Part::of(plate_with_hole(), seed)) {
        assert_eq!(Vec::from_iter(stacked(&part).iter().map(|blocks| checked(&part, blocks))), [16; 3]);
    }
}

#[test]
fn a_cap_may_slope() {
    let mut wedge = plate_with_hole();
    wedge.vertices.iter_mut().filter(|p| p[2] > 0.0).for_each(|p| p[2] += 1.0 + 0.3 * p[0] + 0.2 * p[1]);
    let part = Part::of(wedge, 3);
    assert!(stacked(&part).iter().any(|blocks| checked(&part, blocks) == 16));
}

#[test]
fn chamfers_and_countersinks_add_no_extraordinary_points() {
    let part = turned(&[[1.0, 0.0], [4.0, 0.0], [4.0, 2.5], [3.5, 3.0], [1.5, 3.0], [1.0, 2.5]], 48, 4);
    assert_eq!(checked(&part, &stacked(&part)[0]), 0);
}

#[test]
fn a_smooth_part_is_no_stack() {
    assert!(stacked(&Part::of(ball(), 5)).is_empty());
}
