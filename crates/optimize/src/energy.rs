//! The whole energy, distortion plus distance, with its gradient and a preconditioner.

use nalgebra::Matrix3;
use pulp::Simd;
use rayon::prelude::*;

use crate::basis::{Basis, pack};
use crate::distortion::{Density, Distortion, Factors};
use crate::face::nodes_on;
use crate::lanes::{self, Quad, Quads, Sixteen, WIDTH, lane_order, pieces, plus, splat, times, totals};
use crate::parts::Part;
use crate::penalties::Pairing;
use crate::twist::twist;

/// The state of one element.
#[derive(Clone, Copy, Debug, Default)]
pub struct Finding {
    pub energy: f32,
    pub determinant: f32,
    pub scaled_jacobian: f32,
}

/// Elements of `M = N³` nodes in `V` vectors, with the pairs and reference lengths held fixed.
pub struct Energy<'a, const N: usize, const M: usize, const V: usize> {
    pub basis: &'a Basis<V>,
    pub distortion: Distortion,
    /// For each element, one over its three reference lengths, and its share.
    pub scales: &'a [Quad],
    /// For each element, ε.
    pub regularisations: &'a [f32],
    /// For each boundary face.
    pub pairings: &'a [Pairing<N>],
}

/// The evaluation of one part at some control points, each with its weight.
struct Evaluate<'a, const N: usize, const M: usize, const V: usize>(&'a Energy<'a, N, M, V>, &'a [Quad], &'a mut Part);

impl<const N: usize, const M: usize, const V: usize> pulp::WithSimd for Evaluate<'_, N, M, V> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self(Energy { basis, distortion, scales, regularisations, pairings }, all, part) = self;
        let Part { density, members, terms, functions, gradient, findings } = part;
        // Offsets from a point of the part keep the digits that single precision has.
        let origin = all[functions[functions.len() / 2] as usize];
        let offset = |&a: &u32| times(plus(all[a as usize], times(origin, -1.0)), all[a as usize][3]);
        let points: Vec<Quad> = functions.iter().map(offset).collect();
        gradient.fill([0.0; 4]);
        let (zero, mut total) = (splat(simd, &[0.0; 3]), 0.0);
        let (mut nodes, mut forces, mut lengths) = ([Quads::default(); M], [Quads::default(); M], Quads::default());
        let (mut nets, mut by_nets, mut backs) = ([zero; M], [zero; M], [[zero; 3]; M]);
        let mut by_lanes = vec![zero; if members.iter().all(|member| member.is_plain) { 0 } else { functions.len() }];
        for (members, findings) in members.chunks(S::F32_LANES).zip(findings.chunks_mut(S::F32_LANES)) {
            for lane in 0..S::F32_LANES {
                let Some(member) = members.get(lane) else {
                    // A spare lane repeats the first, so that it holds nothing slow to compute with.
                    lengths.0[lane] = lengths.0[0];
                    nodes.iter_mut().for_each(|node| node.0[lane] = node.0[0]);
                    continue;
                };
                let terms = member.terms(terms);
                lengths.0[lane] = scales[member.element];
                if V == 1 && member.is_plain {
                    for (node, term) in nodes.iter_mut().zip(&terms[..M]) {
                        node.0[lane] = points[term[0] as usize];
                    }
                } else {
                    let own = basis.nodes(simd, member.element, terms, &points);
                    for n in 0..M {
                        nodes[n].0[lane] = own[n / WIDTH].0[n % WIDTH];
                    }
                }
            }
            for n in 0..M {
                nets[n] = lanes::unzip_vectors(simd, &nodes[n], 0);
            }
            let [x, y, z, shares] = lanes::unzip(simd, &lengths, 0);
            let mut epsilons = Quads::default();
            for lane in 0..S::F32_LANES {
                epsilons.0[lane][0] = regularisations[members.get(lane).unwrap_or(&members[0]).element];
            }
            let factors = Factors { shares, regularisation: lanes::unzip(simd, &epsilons, 0)[0] };
            let mut found = match N > 2 && *density == Density::Close {
                true => distortion.closely::<S, N, M>(&nets, &[x, y, z], factors, &mut by_nets),
                false => distortion.at_nodes::<S, N, M>(&nets, &[x, y, z], factors, &mut backs, &mut by_nets),
            };
            found.energy += twist::<S, N, M>(&nets, &[x, y, z], shares, &mut by_nets);
            for n in 0..M {
                lanes::zip(&mut forces[n], 0, &by_nets[n]);
            }
            let mut quads = Quads::default();
            lanes::zip(&mut quads, 0, &[found.energy, found.least_determinant, found.least_scaled_jacobian]);
            findings.copy_from_slice(&quads.0[..members.len()]);
            for (lane, member) in members.iter().enumerate().take(WIDTH) {
                total += f64::from(quads.0[lane][0]);
                for face in member.faces.start as usize..member.faces.end as usize {
                    let (numbers, mut corners) = (nodes_on::<N>(basis.boundary[face].side), [[[0.0; 4]; N]; N]);
                    for n in 0..N * N {
                        corners[n / N][n % N] = nodes[numbers[n] % M].0[lane];
                    }
                    let (penalty, by_nodes) = pairings[face].evaluate(simd, origin, &corners);
                    total += f64::from(penalty);
                    for n in 0..N * N {
                        let force = &mut forces[numbers[n] % M].0[lane];
                        *force = plus(*force, by_nodes[n / N][n % N]);
                    }
                }
                let terms = member.terms(terms);
                if V == 1 && member.is_plain {
                    for (force, term) in forces.iter().zip(&terms[..M]) {
                        gradient[term[0] as usize] = plus(gradient[term[0] as usize], force.0[lane]);
                    }
                } else {
                    let mut own = [Quads::default(); V];
                    for n in 0..M {
                        own[n / WIDTH].0[n % WIDTH] = forces[n].0[lane];
                    }
                    basis.spread(simd, member.element, terms, &own, &mut by_lanes);
                }
            }
        }
        for (sum, lanes) in gradient.iter_mut().zip(&by_lanes) {
            *sum = plus(*sum, totals(lanes));
        }
        total
    }
}

/// The stiffness of one part's control points, given for each side the row that is 1 on it.
struct Stiffen<'a, const N: usize, const M: usize, const V: usize> {
    energy: &'a Energy<'a, N, M, V>,
    part: &'a Part,
    sides: &'a [[Sixteen; V]; 6],
}

/// The sum of a row's squares, and that over the nodes where `side` is 1.
#[inline(always)]
fn squares<S: Simd, const V: usize>(simd: S, row: &[Sixteen; V], side: &[Sixteen; V]) -> [f32; 2] {
    let mut sums = splat(simd, &[0.0; 3]);
    for v in 0..V {
        for piece in 0..pieces::<S>() {
            let square = row[v].get(simd, piece) * row[v].get(simd, piece);
            sums = [sums[0] + square, square.mul_add(side[v].get(simd, piece), sums[1]), sums[2]];
        }
    }
    let [all, on_side, ..] = totals(&sums);
    [all, on_side]
}

impl<const N: usize, const M: usize, const V: usize> pulp::WithSimd for Stiffen<'_, N, M, V> {
    type Output = Vec<Matrix3<f32>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { energy: Energy { basis, scales, pairings, .. }, part, sides } = self;
        let mut blocks = vec![Matrix3::zeros(); part.functions.len()];
        for (member, finding) in part.members.iter().zip(&part.findings) {
            let [x, y, z, share] = scales[member.element];
            let strain = (finding[0] / share).clamp(1.0, 1e6);
            let scale = 4.0 * share * strain * strain.sqrt() * (x * x + y * y + z * z) / M as f32;
            for &[a, row] in member.terms(&part.terms) {
                let (block, row) = (&mut blocks[a as usize], &basis.rows[row as usize]);
                let stiffness = scale * if member.is_plain { 1.0 } else { squares(simd, row, &sides[0])[0] };
                (0..3).for_each(|c| block[(c, c)] += stiffness);
                for face in member.faces.start as usize..member.faces.end as usize {
                    let square = squares(simd, row, &sides[basis.boundary[face].side])[1];
                    *block += pairings[face].stiffness * (square / (N * N) as f32);
                }
            }
        }
        blocks
    }
}

/// What the latest evaluation of `parts` found on each of the `count` elements.
pub fn findings(parts: &[Part], count: usize) -> Vec<Finding> {
    let mut findings = vec![Finding::default(); count];
    let members = parts.iter().flat_map(|part| part.members.iter().zip(&part.findings));
    for (member, &[energy, determinant, scaled_jacobian, _]) in members {
        findings[member.element] = Finding { energy, determinant, scaled_jacobian };
    }
    findings
}

impl<const N: usize, const M: usize, const V: usize> Energy<'_, N, M, V> {
    /// The energy at control `points`, each with its weight. It overwrites `gradient` and the parts' findings.
    pub fn evaluate(&self, parts: &mut [Part], points: &[Quad], gradient: &mut [Quad]) -> f64 {
        let evaluate = |part: &mut Part| pulp::Arch::new().dispatch(Evaluate(self, points, part));
        let energies: Vec<f64> = parts.par_iter_mut().with_max_len(1).map(evaluate).collect();
        gradient.fill([0.0; 4]);
        for part in parts {
            for (&a, &share) in part.functions.iter().zip(&part.gradient) {
                let share = if V == 1 { share } else { times(share, points[a as usize][3]) };
                gradient[a as usize] = plus(gradient[a as usize], share);
            }
        }
        energies.iter().sum()
    }

    /// An estimate of the Hessian's diagonal blocks at the latest evaluation: stiff across the surface, soft along it.
    pub fn stiffness(&self, parts: &[Part]) -> Vec<Matrix3<f32>> {
        let order = lane_order();
        let on_side =
            |side: usize| std::array::from_fn::<_, M, _>(|n| f64::from(nodes_on::<N>(side)[..N * N].contains(&n)));
        let sides = &std::array::from_fn(|side| pack(&on_side(side), &order));
        let stiffen = |part| pulp::Arch::new().dispatch(Stiffen { energy: self, part, sides });
        let mut blocks = vec![Matrix3::zeros(); self.basis.weights.len()];
        for (part, own) in parts.iter().zip(parts.par_iter().map(stiffen).collect::<Vec<_>>()) {
            for (&a, block) in part.functions.iter().zip(own) {
                blocks[a as usize] += block * self.basis.weights[a as usize].powi(2);
            }
        }
        blocks
    }
}
