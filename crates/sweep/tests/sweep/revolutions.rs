use tsolid_fixtures::{branching, cuboid, plate_with_hole, torus};
use tsolid_sweep::Revolution;

use crate::shapes::{Part, turned};
use crate::{checked, longest_edge};

const CONE: [[f64; 2]; 4] = [[0.0, 0.0], [2.0, 0.0], [1.0, 3.0], [0.0, 3.0]];
const RING: [[f64; 2]; 4] = [[1.0, 0.0], [3.0, 0.0], [2.5, 1.0], [1.0, 1.5]];

fn found(part: &Part) -> Option<Revolution> {
    Revolution::find(&part.surface, &part.features)
}

fn points(part: &Part) -> usize {
    checked(part, &found(part).unwrap().blocks(f64::INFINITY, false).unwrap())
}

#[test]
fn a_whole_turn_has_extraordinary_points_only_where_it_holds_the_axis() {
    for seed in 0..3 {
        assert_eq!(
            [turned(&RING, 48, seed), Part::of(torus(), seed), turned(&CONE, 48, seed)].each_ref().map(points),
            [0, 0, 8]
        );
    }
}

#[test]
fn part_of_a_ring_has_only_its_eight_corners() {
    for steps in [5, 12, 24, 40] {
        assert_eq!(points(&turned(&RING, steps, steps as u64)), 8, "{steps} steps");
    }
}

#[test]
fn a_sector_of_a_cone_has_one_square_of_the_core_for_each_quarter() {
    assert_eq!([12, 24, 36].map(|steps| points(&turned(&CONE, steps, 1))), [8, 8, 12]);
}

#[test]
fn edges_keep_to_a_limit() {
    for part in [turned(&CONE, 48, 4), turned(&RING, 30, 5)] {
        let blocks = found(&part).unwrap().blocks(0.1, false).unwrap();
        assert!(checked(&part, &blocks) <= 16 && longest_edge(&blocks) < 0.1 / 0.75);
    }
}

#[test]
fn only_a_very_thin_wall_shows_its_facets() {
    let tube = |bore: f64| found(&turned(&[[bore, 0.0], [1.0, 0.0], [1.0, 2.0], [bore, 2.0]], 48, 6)).unwrap();
    assert!(tube(0.99).shows_facets(0.1) && !tube(0.9).shows_facets(0.1));
    let cells = [false, true].map(|follows| tube(0.99).blocks(f64::INFINITY, follows).unwrap().blocks.cells().len());
    assert_eq!(cells[1] * 12, cells[0] * 96);
}

#[test]
fn other_parts_are_not_turned() {
    assert!([cuboid(), plate_with_hole(), branching()].into_iter().all(|mesh| found(&Part::of(mesh, 7)).is_none()));
}
