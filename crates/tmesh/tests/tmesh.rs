//! Balance, node kinds and rays, against plain searches in space.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tsolid_fixtures::Blocks;
use tsolid_mesh::Point;
use tsolid_polycube::{Complex, Polycube};
use tsolid_tmesh::*;

fn roots(blocks: Blocks) -> ControlMesh {
    let vertices = blocks.vertices.into_iter().map(Point::from).collect();
    ControlMesh::roots(&Polycube::new(Complex::try_from(blocks.cells).unwrap(), vertices, 1.0)).unwrap()
}

fn refined(coarse: &ControlMesh, picks: &[usize]) -> ControlMesh {
    let mut tmesh = coarse.tmesh().clone();
    for pick in picks {
        let leaves = tmesh.leaves();
        tmesh.split(leaves[pick % leaves.len()]);
    }
    ControlMesh::new(tmesh, |_, site| coarse.at(site))
}

/// Each leaf of a lattice as its level and its box in space.
fn boxes(mesh: &ControlMesh) -> Vec<(u8, Point, Point)> {
    let at = |node: u32| mesh.positions()[node as usize];
    let ends = |(leaf, nodes): &(Cell, [u32; 8])| (leaf.level, at(nodes[0]), at(nodes[7]));
    mesh.nodes().leaves().iter().map(ends).map(|(level, a, b)| (level, a.inf(&b), a.sup(&b))).collect()
}

#[test]
fn one_split_cell_hangs_a_node_on_each_edge_and_face() {
    let census = refined(&roots(Blocks::lattice(3)), &[13]).tmesh().census();
    assert_eq!((census.edge_junctions, census.face_junctions), (12, 6));
    // The box's own edges and corners are singular, since one cell lies along them.
    let singular = (census.extraordinary_boundary, census.partial_extraordinary, census.extraordinary_interior);
    assert_eq!(singular, (8, 24, 0));
}

#[test]
fn a_singular_line_is_partial_inside_and_extraordinary_at_its_ends() {
    for valence in [3, 5, 6] {
        let mesh = roots(Blocks::fan(valence, 3).scrambled(1));
        let on_axis = mesh.nodes().sites().iter().zip(mesh.positions()).filter(|(_, p)| p.xy().norm() < 1e-9);
        for (&site, p) in on_axis {
            let expected =
                if p.z == 0.0 || p.z == 3.0 { NodeKind::Extraordinary } else { NodeKind::PartialExtraordinary };
            assert_eq!(mesh.tmesh().node_kind(site), expected);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn leaves_that_touch_differ_by_one_level(seed: u64, picks in prop::collection::vec(0..1000_usize, 1..12)) {
        let mesh = refined(&roots(Blocks::lattice(2).scrambled(seed)), &picks);
        let boxes = boxes(&mesh);
        prop_assert!((boxes.iter().map(|(_, low, high)| (high - low).product()).sum::<f64>() - 8.0).abs() < 1e-12);
        for (a, b) in boxes.iter().flat_map(|a| boxes.iter().map(move |b| (a, b))) {
            prop_assert!(a.0.abs_diff(b.0) <= 1 || (0..3).any(|c| a.1[c] > b.2[c] || b.1[c] > a.2[c]));
        }
        let mut again = mesh.tmesh().clone();
        mesh.tmesh().split_cells().into_iter().for_each(|cell| again.split(cell));
        prop_assert_eq!(again.leaves(), mesh.tmesh().leaves());
    }

    #[test]
    fn rays_stop_at_the_first_two_faces(seed: u64, picks in prop::collection::vec(0..1000_usize, 1..6)) {
        let mesh = refined(&roots(Blocks::lattice(3).scrambled(seed)), &picks);
        let boxes = boxes(&mesh);
        for (&site, &anchor) in mesh.nodes().sites().iter().zip(mesh.positions()) {
            let star = mesh.tmesh().star(site);
            let rays = mesh.tmesh().shoot_rays(&star);
            for (octant, spokes) in star.octants() {
                let direction = (mesh.at(octant.reach([1, 0, 0])) - anchor) * f64::from(SIDE);
                let axis = direction.iamax();
                let pierced = boxes.iter().filter(|(_, low, high)| (0..3).all(|c| c == axis || (low[c]..=high[c]).contains(&anchor[c])));
                let planes = pierced.flat_map(|(_, low, high)| [low[axis], high[axis]]);
                let distances = planes.map(|x| ((x - anchor[axis]) * direction[axis] * f64::from(SIDE)) as i32);
                let hits = tsolid_base::sorted_unique(distances.filter(|&d| d > 0));
                prop_assert_eq!(rays[spokes[0]], [hits[0], hits.get(1).map_or(hits[0], |second| second - hits[0])]);
            }
        }
    }
}
