//! Gaps and overlaps are found, and rounding is not taken for them.

use tsolid_certify::Seams;
use tsolid_solver::{Problem, Settings};

use super::{Listing, WHOLE, bar, part};

/// The numbers of boundary faces, gaps, overlaps and collapsed faces.
fn counts(listing: &Listing) -> [usize; 4] {
    let seams = Seams::examine(&listing.read().spline);
    [seams.boundary.len(), seams.gaps.len(), seams.overlaps.len(), seams.collapsed.len()]
}

/// Two cells with no point in common, the second moved by `shift` along x.
fn apart(shift: f64) -> Listing {
    let mut listing = bar(2, [1; 3]);
    listing.points.extend(listing.points.clone().into_iter().map(|[x, y, z, w]| [x + shift, y, z, w]));
    listing.elements[1].functions.iter_mut().for_each(|function| *function += 12);
    listing
}

#[test]
fn a_t_junction_of_four_digits_is_closed_and_passes_the_patch_test() {
    let mut listing = bar(2, [3; 3]);
    let quarter = |[y, z]: [f64; 2]| part(1, [[0.0, 1.0], [y, y + 0.5], [z, z + 0.5]], [3; 3]);
    listing.elements.splice(1.., [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]].map(quarter));
    let listing = listing.rounded(4);
    assert_eq!(counts(&listing), [5 + 4 * 3, 0, 0, 0]);
    let spline = listing.read().spline;
    assert!(spline.clone().with_closeness(0.0).boundary().len() > 17, "the rounding is too fine to matter");

    let problem = r#"{"physics": "poisson", "exact": "x + y", "boundary": [{"where": "all", "flux": "nx + ny"},
        {"where": "nx < -0.9", "value": "x + y"}]}"#;
    let problem = Problem::from_json(problem).unwrap();
    let error = tsolid_solver::solve(&spline, &problem, &Settings::default(), &|_, _| true).unwrap().error.unwrap();
    assert!(error.h1 < 1e-3, "{error:?}");
}

#[test]
fn a_wrong_coefficient_opens_a_gap_on_either_side() {
    for change in [1e-4, 0.1, -0.1] {
        let mut listing = bar(2, [2; 3]);
        // Column 12 is the middle of the shared face, where the far corner's function should vanish.
        listing.elements[1].rows[1][12] += change;
        assert_eq!(counts(&listing), [12, 2, 0, 0], "{change}");
    }
}

#[test]
fn separate_patches_join_by_position_and_only_a_hairline_between_them_is_a_gap() {
    assert_eq!(counts(&apart(0.0)), [10, 0, 0, 0]);
    assert_eq!(counts(&apart(1e-4)), [12, 2, 0, 0]);
    assert_eq!(counts(&apart(0.05)), [12, 0, 0, 0]);
    assert!((Seams::examine(&apart(1e-4).read().spline).widest / 1e-4 - 1.0).abs() < 0.05);
}

#[test]
fn a_thin_wall_has_no_gap() {
    let mut listing = bar(2, [1; 3]);
    listing.points.iter_mut().for_each(|point| point[0] *= 1e-4);
    assert_eq!(counts(&listing), [10, 0, 0, 0]);
}

#[test]
fn folded_and_repeated_elements_overlap() {
    let mut folded = bar(2, [1; 3]);
    folded.points[8..].iter_mut().for_each(|point| point[0] -= 1.5);
    assert_eq!((folded.read().source.mirrored, counts(&folded)[2]), (1, 1));
    let mut repeated = bar(2, [1; 3]);
    repeated.elements.push(part(0, WHOLE, [2; 3]));
    assert!(counts(&repeated)[2] > 0);
}

#[test]
fn a_wedge_has_a_collapsed_face() {
    let mut wedge = bar(1, [1; 3]);
    (wedge.points[5], wedge.points[7]) = (wedge.points[4], wedge.points[6]);
    assert_eq!(counts(&wedge)[3], 1);
}
