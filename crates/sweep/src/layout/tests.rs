use std::f64::consts::{PI, TAU};

use rustc_hash::FxHashSet;
use tsolid_base::Random;

use super::*;

fn polygon(points: &[[f64; 2]]) -> Outline {
    Outline::closed(points.iter().map(|&point| (point.into(), true)))
}

fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Outline {
    polygon(&[[left, bottom], [right, bottom], [right, top], [left, top]])
}

fn arc(centre: [f64; 2], radius: f64, [from, to]: [f64; 2], count: usize) -> impl Iterator<Item = (Point2, bool)> {
    let angle = move |n: usize| from + (to - from) * n as f64 / count as f64;
    (0..=count).map(move |n| (Point2::from(centre) + rotated(Point2::x() * radius, angle(n)), false))
}

fn circle(centre: [f64; 2], radius: f64, count: usize) -> Outline {
    Outline::closed(arc(centre, radius, [0.0, TAU], count).take(count))
}

/// The layout of what an odd number of the outlines of some level enclose.
fn lay_out(outlines: &[Outline]) -> Layout {
    let of_level = |level: usize| outlines.iter().filter(move |own| own.level == level).flat_map(Outline::chords);
    let is_inside = |point: Point2| outlines.iter().any(|outline| encloses(of_level(outline.level), point));
    Layout::new(outlines, 1e-4, &is_inside, &|_| 1.0).unwrap()
}

fn area(layout: &Layout) -> f64 {
    layout.corners().map(|(_, [u, v])| u.perp(&v) / 4.0).sum()
}

/// The Euler characteristic, after checking that the quads conform and that only outlines bound them.
fn euler(layout: &Layout) -> i64 {
    let edges = FxHashSet::from_iter(layout.quads.iter().flat_map(|q| [0, 1, 2, 3].map(|n| [q[n], q[(n + 1) % 4]])));
    assert_eq!(edges.len(), 4 * layout.quads.len());
    let rim = Vec::from_iter(edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a])));
    assert!(rim.iter().all(|edge| layout.outlines[edge[0] as usize].is_some()));
    (layout.nodes.len() + layout.quads.len()) as i64 - (edges.len() + rim.len()) as i64 / 2
}

#[test]
fn a_disc_has_four_irregular_nodes_and_a_ring_none() {
    let disc = lay_out(&[circle([0.0; 2], 1.0, 48)]);
    assert_eq!((euler(&disc), disc.irregular_nodes()), (1, 4));
    for bore in [0.3, 0.99] {
        let ring = lay_out(&[circle([0.0; 2], 1.0, 48), circle([0.0; 2], bore, 48)]);
        assert_eq!((euler(&ring), ring.irregular_nodes()), (0, 0));
        assert!(ring.quads.len() <= 24 && ring.worst_sine() > 0.7);
    }
}

#[test]
fn a_small_hole_costs_few_cells() {
    let plate = lay_out(&[rectangle([-1.5, -0.5], [1.5, 0.5]), circle([0.0; 2], 0.02, 32)]);
    assert_eq!((euler(&plate), plate.irregular_nodes()), (0, 4));
    assert!(plate.quads.len() <= 100 && plate.worst_sine() > 0.5);
}

#[test]
fn a_section_of_right_angles_gets_rectangles() {
    let half = [[1.0, 0.0], [1.0, 0.05], [0.02, 0.05], [0.02, 1.95], [1.0, 1.95], [1.0, 2.0]];
    let beam = lay_out(&[polygon(&[half, half.map(|[x, y]| [-x, 2.0 - y])].concat())]);
    assert!((area(&beam) - 0.276).abs() < 1e-12 && beam.worst_sine() > 0.999);
}

#[test]
fn a_rounded_plate_has_one_irregular_node_at_each_fillet() {
    let fillet = |(n, centre): (usize, [f64; 2])| arc(centre, 0.2, [n, n + 1].map(|n| n as f64 * PI / 2.0), 8);
    let centres = [[1.0, 0.5], [-1.0, 0.5], [-1.0, -0.5], [1.0, -0.5]];
    let plate = lay_out(&[Outline::closed(centres.into_iter().enumerate().flat_map(fillet))]);
    assert_eq!((euler(&plate), plate.irregular_nodes()), (1, 4));
}

#[test]
fn outlines_that_cross_or_overlap_divide_the_section() {
    let upper = |outline: Outline| Outline { level: 1, ..outline };
    let crossed = lay_out(&[rectangle([0.0, 0.0], [2.0, 1.0]), upper(rectangle([1.0, 0.0], [1.5, 2.0]))]);
    assert_eq!((euler(&crossed), crossed.samples.len()), (1, 4));
    assert!((area(&crossed) - 2.5).abs() < 1e-12);
    let faceted = lay_out(&[circle([0.0; 2], 1.0, 23), upper(circle([0.0; 2], 1.0, 50))]);
    assert_eq!((euler(&faceted), faceted.samples.len()), (1, 1));
}

#[test]
fn random_polygons_with_holes_are_filled_exactly() {
    for seed in 0..24 {
        let mut random = Random::new(seed);
        let mut star = |centre: [f64; 2], radius: f64| {
            let count = 5 + random.below(8);
            let angle = |n: usize, shift: f64| TAU * (n as f64 + 0.25 * shift) / count as f64;
            let point = |n| rotated(Point2::x(), angle(n, random.signed())) * radius * (1.0 + 0.3 * random.signed());
            Outline::closed((0..count).map(point).map(|point| (point + Point2::from(centre), true)))
        };
        let outlines = [star([0.0; 2], 2.0), star([0.4, 0.0], 0.25), star([-0.4, 0.1], 0.1)];
        let outlines = &outlines[..1 + seed as usize % 3];
        let enclosed = |outline: &Outline| outline.chords().map(|[a, b]| a.perp(&b) / 2.0).sum::<f64>();
        let (layout, holes) = (lay_out(outlines), outlines[1..].iter().map(enclosed).sum::<f64>());
        assert_eq!(euler(&layout), 2 - outlines.len() as i64);
        assert!((area(&layout) - enclosed(&outlines[0]) + holes).abs() < 1e-9, "seed {seed}");
        assert!(layout.worst_sine() > 0.3, "seed {seed}: {}", layout.worst_sine());
    }
}

#[test]
fn plates_with_random_bores_are_filled() {
    for seed in 0..8 {
        let mut random = Random::new(seed);
        let bore = |n: u64| {
            let centre = [n % 3, n / 3].map(|place| place as f64 + 0.5 + 0.2 * random.signed());
            circle(centre, 0.03 + 0.22 * random.fraction(), 16 + random.below(40))
        };
        let rim = if seed % 2 == 0 { rectangle([0.0; 2], [3.0; 2]) } else { circle([1.5; 2], 2.2, 64) };
        let layout = lay_out(&Vec::from_iter((0..=seed).map(bore).chain([rim])));
        assert_eq!(euler(&layout), -(seed as i64));
        assert!(layout.worst_sine() > 0.3, "seed {seed}: {}", layout.worst_sine());
    }
}
