//! The whole energy, distortion plus distance, with its gradient and a preconditioner.

use nalgebra::Matrix3;
use rayon::prelude::*;
use tsolid_bezier::side_nodes;
use tsolid_mesh::Point;

use crate::basis::{Basis, Weighted};
use crate::distortion::{Density, Distortion, Sampling};
use crate::lanes::{Lanes, WIDTH, splat};
use crate::pulls::Pairing;

/// The elements are summed in this many parts, whatever the number of threads.
const PARTS: usize = 8;

/// The state of one element.
#[derive(Clone, Copy, Debug, Default)]
pub struct Finding {
    pub energy: f32,
    pub determinant: f32,
    pub scaled_jacobian: f32,
}

pub struct Evaluation {
    pub energy: f64,
    pub gradient: Vec<Point>,
    pub findings: Vec<Finding>,
}

/// Elements of `M = N³` points in `V` vectors, with the pairs and reference lengths held fixed.
pub struct Energy<'a, const N: usize, const M: usize, const V: usize> {
    pub basis: &'a Basis<V>,
    pub distortion: Distortion,
    /// One over each element's reference lengths.
    pub inverse_lengths: Vec<[f32; 3]>,
    /// The elements in groups of at most sixteen.
    pub batches: Vec<(Density, Vec<usize>)>,
    /// For each boundary face.
    pub pairings: &'a [Pairing<N>],
}

/// The Bézier points on a side of an element with `N` points an edge; only the first `N²` count.
pub fn nodes_on<const N: usize>(side: usize) -> [usize; 16] {
    if N == 2 { std::array::from_fn(|n| side_nodes::<4>(side)[n % 4]) } else { side_nodes::<16>(side) }
}

struct Part<'a, 'b, const N: usize, const M: usize, const V: usize> {
    energy: &'a Energy<'b, N, M, V>,
    points: &'a [Weighted],
    number: usize,
}

impl<const N: usize, const M: usize, const V: usize> pulp::WithSimd for Part<'_, '_, N, M, V> {
    /// The energy, its gradient short of the weights, and the findings by element.
    type Output = (f64, Vec<[f32; 3]>, Vec<(usize, Finding)>);

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        let Energy { basis, distortion, inverse_lengths, batches, pairings } = self.energy;
        let samplings = [Density::Usual, Density::Close].map(Sampling::<N>::new);
        let sides = [0, 1, 2, 3, 4, 5].map(nodes_on::<N>);
        let (mut total, mut gradient, mut findings) = (0.0, vec![[0.0; 3]; self.points.len()], Vec::new());
        let (mut nets, mut by_nets) = ([splat(simd, [0.0; 3]); M], [splat(simd, [0.0; 3]); M]);
        let (mut inverse, mut shares, mut origins) =
            (splat(simd, [1.0; 3]), Lanes::splat(simd, 1.0), [[0.0; 4]; WIDTH]);
        for (density, elements) in batches.iter().skip(self.number).step_by(PARTS) {
            for (lane, &element) in elements.iter().enumerate().take(WIDTH) {
                let (origin, net) = basis.net(simd, element, self.points);
                (origins[lane], shares.0[lane]) = (origin, basis.elements[element].share);
                for c in 0..3 {
                    inverse[c].0[lane] = inverse_lengths[element][c];
                    for n in 0..M {
                        nets[n][c].0[lane] = net[n / WIDTH][c].0[n % WIDTH];
                    }
                }
            }
            let found = distortion.evaluate(&samplings[*density as usize], &nets, &inverse, shares, &mut by_nets);
            for (lane, &element) in elements.iter().enumerate().take(WIDTH) {
                let (determinant, scaled_jacobian) =
                    (found.least_determinant.0[lane], found.least_scaled_jacobian.0[lane]);
                findings.push((element, Finding { energy: found.energy.0[lane], determinant, scaled_jacobian }));
                total += f64::from(found.energy.0[lane]);
                let mut face = basis.boundary.partition_point(|face| face.element < element);
                let mut by_net = [splat(simd, [0.0; 3]); V];
                for c in 0..3 {
                    for n in 0..M {
                        by_net[n / WIDTH][c].0[n % WIDTH] = by_nets[n][c].0[lane];
                    }
                }
                while basis.boundary.get(face).is_some_and(|face| face.element == element) {
                    let nodes = &sides[basis.boundary[face].side];
                    let (mut points, mut forces) = ([[0.0; 3]; 16], [[0.0; 3]; 16]);
                    for n in 0..N * N {
                        let point = &nets[nodes[n]];
                        points[n] = [point[0].0[lane], point[1].0[lane], point[2].0[lane]];
                    }
                    for pulls in &pairings[face].pulls {
                        total += f64::from(pulls.evaluate(simd, origins[lane], &points, &mut forces));
                    }
                    for n in 0..N * N {
                        for c in 0..3 {
                            by_net[nodes[n] / WIDTH][c].0[nodes[n] % WIDTH] += forces[n][c];
                        }
                    }
                    face += 1;
                }
                basis.spread(simd, element, by_net, &mut gradient);
            }
        }
        (total, gradient, findings)
    }
}

/// Groups the elements by how closely they are to be examined.
pub fn batches(densities: &[Density]) -> Vec<(Density, Vec<usize>)> {
    let mut order: Vec<usize> = (0..densities.len()).collect();
    order.sort_by_key(|&element| densities[element]);
    let groups = order.chunk_by(|&a, &b| densities[a] == densities[b]).flat_map(|alike| alike.chunks(WIDTH));
    groups.map(|elements| (densities[elements[0]], elements.to_vec())).collect()
}

impl<const N: usize, const M: usize, const V: usize> Energy<'_, N, M, V> {
    pub fn evaluate(&self, positions: &[Point]) -> Evaluation {
        let points = self.basis.weighted(positions);
        let run = |number| pulp::Arch::new().dispatch(Part { energy: self, points: &points, number });
        let parts: Vec<_> = (0..PARTS).into_par_iter().map(run).collect();
        let mut findings = vec![Finding::default(); self.basis.elements.len()];
        parts.iter().flat_map(|part| &part.2).for_each(|&(element, finding)| findings[element] = finding);
        let sum = |a: usize| {
            parts.iter().map(|part| nalgebra::Vector3::from(part.1[a])).sum::<nalgebra::Vector3<f32>>() * points[a][3]
        };
        let gradient = (0..points.len()).map(|a| sum(a).cast()).collect();
        Evaluation { energy: parts.iter().map(|part| part.0).sum(), gradient, findings }
    }

    /// The inverse of an estimate of the Hessian's diagonal blocks: stiff across the surface, soft along it.
    pub fn preconditioner(&self, findings: &[Finding]) -> Vec<Matrix3<f64>> {
        let basis = self.basis;
        let square = |&[_, row]: &[u32; 2]| {
            let mut sums = [0.0; WIDTH];
            basis.rows[row as usize].iter().for_each(|v| (0..WIDTH).for_each(|i| sums[i] += v.0[i] * v.0[i]));
            sums.iter().sum::<f32>()
        };
        let squares: Vec<Vec<f32>> =
            basis.elements.par_iter().map(|element| element.terms.iter().map(square).collect()).collect();
        let mut stiffness = vec![0.0_f64; basis.weights.len()];
        for (((element, inverse), finding), squares) in
            basis.elements.iter().zip(&self.inverse_lengths).zip(findings).zip(squares)
        {
            let hardening = element.share * (finding.energy / element.share).clamp(1.0, 1e6).powf(1.5);
            let scale = 4.0 * hardening * inverse.iter().map(|x| x * x).sum::<f32>() / M as f32;
            element
                .terms
                .iter()
                .zip(squares)
                .for_each(|(&[a, _], square)| stiffness[a as usize] += f64::from(scale * square));
        }
        let mut blocks: Vec<Matrix3<f64>> = stiffness.iter().map(|&k| Matrix3::identity() * k).collect();
        for (face, pairing) in basis.boundary.iter().zip(self.pairings) {
            let mut tensor = Matrix3::zeros();
            for (pulls, lane) in pairing.pulls.iter().flat_map(|pulls| (0..WIDTH).map(move |lane| (pulls, lane))) {
                let direction = Point::from_fn(|c, _| f64::from(pulls.directions[c].0[lane]));
                tensor += direction * direction.transpose() * f64::from(pulls.weights.0[lane]) * 0.7;
                tensor += Matrix3::identity() * f64::from(2.0 * pulls.damping.0[lane] * pulls.inverse_square);
            }
            let nodes = nodes_on::<N>(face.side);
            for &[a, row] in &basis.elements[face.element].terms {
                let row = &basis.rows[row as usize];
                let mean_square =
                    nodes[..N * N].iter().map(|n| row[n / WIDTH].0[n % WIDTH].powi(2)).sum::<f32>() / (N * N) as f32;
                blocks[a as usize] += tensor * f64::from(mean_square);
            }
        }
        let invert = |(block, &weight): (Matrix3<f64>, &f32)| {
            (block * f64::from(weight * weight)).try_inverse().unwrap_or_default()
        };
        blocks.into_iter().zip(&basis.weights).map(invert).collect()
    }
}
