//! Parts the boundary at its creases, for sets to put loads and supports on.

use tsolid_base::DisjointSets;
use tsolid_bezier::Point;

use crate::atlas::{Atlas, Site};

/// The cosine of 20 degrees. Beside a singular edge a smooth boundary has kinks, but smaller ones.
const SMOOTH: f64 = 0.94;
/// A parameter near the middle of an edge at which no finer face ends.
const ASIDE: f64 = 0.5 + 1.0 / 65536.0;

/// A connected part of the boundary. Its figures come from one point of each face, and only serve to recognise it.
#[derive(Clone, Default)]
pub struct Region {
    pub area: f64,
    pub centre: Point,
    /// The mean of the unit normal, which is short on a curved region.
    pub normal: Point,
}

/// The regions, the largest first, and the region of each boundary face.
pub fn regions(atlas: &Atlas) -> (Vec<Region>, Vec<usize>) {
    let patches: Vec<_> = atlas.boundary.iter().map(|face| atlas.nets[face.element].patch(face.side)).collect();
    let normal = |face: usize, at: [f64; 2]| {
        let [s, t] = patches[face].tangents(at);
        s.cross(&t)
    };
    let mut partition = DisjointSets::new(patches.len());
    for (number, &face) in atlas.boundary.iter().enumerate() {
        for at in [[ASIDE, 0.0], [ASIDE, 1.0], [0.0, ASIDE], [1.0, ASIDE]] {
            let (ours, images) = (normal(number, at).normalize(), atlas.images(Site::on_face(face, at)));
            for (other, at) in images.into_iter().flat_map(|image| atlas.on_boundary(image)) {
                if other != number && ours.dot(&normal(other, at).normalize()) > SMOOTH {
                    partition.join(number, other);
                }
            }
        }
    }
    let (count, labels) = partition.labels();
    let mut sums = vec![Region::default(); count];
    for (face, &label) in labels.iter().enumerate() {
        let (sum, normal) = (&mut sums[label], normal(face, [0.5; 2]));
        sum.area += normal.norm();
        sum.centre += patches[face].at([0.5; 2]) * normal.norm();
        sum.normal += normal;
    }
    let (mut order, mut ranks): (Vec<usize>, _) = ((0..count).collect(), vec![0; count]);
    order.sort_by(|&a, &b| sums[b].area.total_cmp(&sums[a].area));
    order.iter().enumerate().for_each(|(rank, &label)| ranks[label] = rank);
    let mean = |sum: &Region| Region { area: sum.area, centre: sum.centre / sum.area, normal: sum.normal / sum.area };
    (order.iter().map(|&label| mean(&sums[label])).collect(), labels.iter().map(|&label| ranks[label]).collect())
}
