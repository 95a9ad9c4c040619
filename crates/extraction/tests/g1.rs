//! G1 functions, by the normals of splines whose control points and weights are arbitrary.

use std::collections::BTreeMap;

use tsolid_bezier::{Point, Spline, SubFace, Verdict};
use tsolid_extraction::{Basis, TSpline};
use tsolid_fixtures::Blocks;
use tsolid_polycube::{Complex, Polycube};
use tsolid_tmesh::{Cell, ControlMesh};

/// A prism of `valence` sectors with `n` cells a side, under one layer. Its rim has points of valence 3.
fn prism(valence: usize, n: usize, split: &[(u32, Option<usize>)]) -> ControlMesh {
    let blocks = Blocks::fan(valence, n).scrambled(valence as u64);
    let core = Complex::try_from(blocks.cells).unwrap();
    let (cells, beneath) = core.covered(&core.boundary().collect::<Vec<_>>()).unwrap();
    let mut vertices: Vec<Point> = blocks.vertices.into_iter().map(Point::from).collect();
    vertices.iter_mut().for_each(|p| p.z -= n as f64 / 2.0);
    vertices.extend(beneath.iter().map(|&v| vertices[v as usize] * 1.5).collect::<Vec<_>>());
    let coarse = ControlMesh::roots(&Polycube::new(cells, vertices, 1e3)).unwrap();
    let mut tmesh = coarse.tmesh().clone();
    let outer: Vec<u32> = tmesh.roots().boundary().map(|face| face.0).collect();
    for &(face, corner) in split {
        let root = Cell::root(outer[face as usize % outer.len()]);
        tmesh.split(corner.map_or(root, |corner| root.child(corner)));
    }
    ControlMesh::new(tmesh, |_, site| coarse.at(site))
}

fn shaken(spline: &Spline) -> Spline {
    let shake = |(n, p): (usize, &[f64; 4])| [0, 1, 2, 3].map(|c| p[c] + 0.02 * ((4 * n + c) as f64 * 12.9898).sin());
    let points = spline.points().iter().enumerate().map(shake).collect();
    Spline::new(points, spline.rows().to_vec(), spline.elements().to_vec()).unwrap()
}

/// The largest difference of the unit normals along the edges where two boundary elements meet.
fn normal_jump(tspline: &TSpline) -> f64 {
    let spline = shaken(&tspline.spline);
    let (contacts, boundary) = spline.contacts().unwrap();
    assert_eq!(boundary, tspline.boundary(), "a gap would count as boundary");
    let sides: BTreeMap<usize, usize> = boundary.iter().map(|face| (face.element, face.side)).collect();
    let normal = |sub_face: &SubFace, point: [f64; 2]| {
        let (side, at) = (*sides.get(&sub_face.face.element)?, sub_face.at(point));
        let gradient = spline.net(sub_face.face.element).jet(at).1.try_inverse().unwrap().row(side / 2).normalize();
        (at[side / 2] == (side % 2) as f64).then(|| gradient * if side % 2 == 1 { 1.0 } else { -1.0 })
    };
    let rim = [0.0, 0.2, 0.55, 0.9].into_iter().flat_map(|t| [[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]]);
    let outer = contacts.iter().filter(|pair| pair.iter().all(|sub_face| sides.contains_key(&sub_face.face.element)));
    let jumps =
        outer.flat_map(|[a, b]| rim.clone().filter_map(|point| Some((normal(a, point)? - normal(b, point)?).norm())));
    jumps.fold(0.0, f64::max)
}

fn sums_to_one(spline: &Spline) -> bool {
    (0..spline.elements().len()).all(|e| spline.net(e).points().iter().all(|p| (p[3] - 1.0).abs() < 1e-12))
}

#[test]
fn normals_agree_round_points_of_valence_3_to_8_however_near_they_are() {
    // With one cell a side these points share edges, and with two they share neighbours.
    for (valence, n) in (3..=8).flat_map(|valence| [(valence, 1), (valence, 2)]) {
        let plain = TSpline::new(&prism(valence, n, &[]), Basis::Rational).unwrap();
        assert!(normal_jump(&plain) > 1e-2);
        let smooth = plain.with_g1().unwrap();
        assert!(normal_jump(&smooth) < 1e-9 && sums_to_one(&smooth.spline), "valence {valence}, {n} cells");
    }
}

#[test]
fn a_lone_point_costs_no_element_and_keeps_the_jacobian_positive() {
    for valence in [3, 5, 6, 8] {
        let plain = TSpline::new(&prism(valence, 3, &[]), Basis::Rational).unwrap();
        let smooth = plain.clone().with_g1().unwrap();
        assert_eq!(smooth.spans, plain.spans);
        assert!(normal_jump(&smooth) < 1e-9);
        assert!((0..smooth.spans.len()).all(|e| smooth.spline.net(e).prove() == Verdict::Positive), "{valence}");
    }
}

#[test]
fn every_basis_is_g1_with_t_junctions_and_after_refinement() {
    for basis in [Basis::Rational, Basis::Weighted, Basis::Truncated] {
        for (valence, n, split) in [(3, 2, [(0, Some(0)), (17, None)]), (6, 1, [(1, None), (1, Some(7))])] {
            let coarse = TSpline::new(&prism(valence, n, &split[..1]), basis).unwrap().with_g1().unwrap();
            let mut finer = coarse.tmesh.clone();
            prism(valence, n, &split).tmesh().split_cells().into_iter().for_each(|cell| finer.split(cell));
            for tspline in [coarse.carried_to(finer).unwrap(), coarse] {
                assert!(normal_jump(&tspline) < 1e-9, "{basis:?}, valence {valence}");
                assert!(basis == Basis::Rational || sums_to_one(&tspline.spline));
            }
        }
    }
}
