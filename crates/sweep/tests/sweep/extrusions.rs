use tsolid_fixtures::{ball, branching, cuboid, filleted_angle, plate_with_hole, slender_rod, thin_tube};
use tsolid_polycube::Polycube;
use tsolid_sweep::{Error, Extrusion};

use crate::shapes::{Part, mapped_box, turned};
use crate::{checked, longest_edge};

fn extruded(part: &Part, longest: f64) -> Result<Polycube, Error> {
    Extrusion::find(&part.surface, &part.features)[0].blocks(longest)
}

#[test]
fn prisms_have_the_fewest_extraordinary_points_however_they_lie() {
    for (seed, (mesh, points)) in
        (0..).zip([(cuboid(), 8), (thin_tube(), 0), (slender_rod(), 8), (plate_with_hole(), 16)])
    {
        for part in [seed, seed + 10].map(|seed| Part::of(mesh.clone(), seed)) {
            assert_eq!(checked(&part, &extruded(&part, f64::INFINITY).unwrap()), points, "seed {seed}");
        }
    }
}

#[test]
fn a_box_is_extruded_in_three_ways_and_an_angle_in_one() {
    let ways = |part: Part| Extrusion::find(&part.surface, &part.features).len();
    assert_eq!([cuboid(), filleted_angle()].map(|mesh| ways(Part::of(mesh, 1))), [3, 1]);
}

#[test]
fn levels_share_one_layout() {
    // A flanged bush with a counterbore consists of rings.
    let profile = [[1.0, 0.0], [4.0, 0.0], [4.0, 1.0], [3.0, 1.0], [3.0, 4.0], [2.0, 4.0], [2.0, 3.0], [1.0, 3.0]];
    let part = turned(&profile, 48, 2);
    assert_eq!(checked(&part, &extruded(&part, f64::INFINITY).unwrap()), 0);
}

#[test]
fn edges_keep_near_a_limit_that_is_affordable() {
    let part = Part::of(plate_with_hole(), 3);
    let blocks = extruded(&part, 0.05).unwrap();
    checked(&part, &blocks);
    assert!(longest_edge(&blocks) < 2.0 * 0.05);
    assert!(matches!(extruded(&part, 1e-4), Err(Error::TooFine)));
}

#[test]
fn smooth_and_tapered_parts_are_no_extrusions() {
    let tapered = mapped_box([1; 3], |p| (p.xy() * (1.0 + 0.1 * p.z)).push(p.z), 4);
    for part in [Part::of(ball(), 5), Part::of(branching(), 6), tapered] {
        assert!(Extrusion::find(&part.surface, &part.features).is_empty());
    }
}
