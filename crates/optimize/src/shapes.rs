//! What a round takes from the present control points: the elements' reference lengths, and the boundary faces.

use rayon::prelude::*;
use tsolid_base::lbfgs::PADDING;
use tsolid_mesh::Point;

use crate::basis::{Basis, Element};
use crate::columns::column_scales;
use crate::face::{FaceNet, nodes_on};
use crate::lanes::{Quad, Single, WIDTH, lane_order, times};

/// The control points with their weights, as the descent takes them.
pub fn singles<const V: usize>(basis: &Basis<V>, positions: &[Point]) -> Vec<Quad> {
    let mut points: Vec<Quad> = positions.iter().zip(&basis.weights).map(|(p, &w)| p.cast().push(w).into()).collect();
    points.resize(points.len().next_multiple_of(PADDING), [0.0; 4]);
    points
}

/// The lengths that the elements should have, their [scales](crate::energy::Energy::scales), and the boundary faces.
///
/// Reference lengths lie between those and the present ones, so that elements may stretch where they must.
pub fn measure<const N: usize, const V: usize>(
    basis: &Basis<V>,
    positions: &[Point],
) -> (Vec<[f32; 3]>, Vec<Quad>, Vec<FaceNet<N>>) {
    let points: Vec<Quad> = singles(basis, positions).into_iter().map(|p| times(p, p[3])).collect();
    let lengths = |number: usize| {
        let nodes = basis.nodes_of(number, &points);
        let corners = [0, 1, 2, 3, 4, 5, 6, 7].map(|c| (N - 1) * ((c & 1) + N * (c >> 1 & 1) + N * N * (c >> 2)));
        let corners = corners.map(|n| Single::from_row_slice(&nodes[n / WIDTH].0[n % WIDTH][..3]));
        let edges =
            |a: usize| (0..8).filter(move |c| c >> a & 1 == 0).map(move |c| (corners[c | 1 << a] - corners[c]).norm());
        [0, 1, 2].map(|a| edges(a).sum::<f32>() / 4.0)
    };
    let mut lanes = [0; WIDTH];
    lane_order().into_iter().enumerate().for_each(|(lane, n)| lanes[n] = lane);
    let face = |face: &tsolid_bezier::Face| {
        let (nodes, inverse) = (basis.nodes_of(face.element, &points), &basis.elements[face.element].inverse_weights);
        let weighted = |n: usize| {
            let [x, y, z, _] = nodes[n / WIDTH].0[n % WIDTH];
            times([x, y, z, 1.0], inverse[n / WIDTH].0[lanes[n % WIDTH]].recip())
        };
        FaceNet(std::array::from_fn(|j| std::array::from_fn(|i| weighted(nodes_on::<N>(face.side)[i + N * j]))))
    };
    let (lengths, faces): (Vec<[f32; 3]>, _) = rayon::join(
        || (0..basis.elements.len()).into_par_iter().with_min_len(64).map(lengths).collect(),
        || basis.boundary.par_iter().with_min_len(64).map(face).collect(),
    );
    let elements = || basis.elements.iter().zip(&lengths);
    let factors =
        column_scales(elements().filter_map(|(element, &present)| Some((element.columns?, element.size, present))));
    let sized = |(element, present): (&Element<V>, &[f32; 3])| {
        let size =
            [0, 1, 2].map(|a| element.size[a] * element.columns.map_or(1.0, |own| factors[own[a].number as usize]));
        let [x, y, z] = [0, 1, 2].map(|a| (size[a] * (present[a] / size[a]).clamp(1e-3, 1e3).sqrt()).recip());
        (size, [x, y, z, element.share])
    };
    let (sizes, scales) = elements().map(sized).unzip();
    (sizes, scales, faces)
}
