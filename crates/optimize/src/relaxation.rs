//! One round of optimisation: measure the elements, pair the boundary with the surface, and descend.

use nalgebra::Matrix3;
use rayon::prelude::*;
use tsolid_base::lbfgs::{Block, minimise};
use tsolid_mesh::Point;
use tsolid_tmesh::Stratum;

use crate::basis::{Basis, Element, Term};
use crate::distortion::{Density, Distortion};
use crate::energy::{Energy, Finding, findings};
use crate::face::FaceNet;
use crate::guides::{Guide, confine};
use crate::lanes::{Quad, WIDTH};
use crate::order::spatial_order;
use crate::pairing::Pairs;
use crate::parts::{Part, parts};
use crate::penalties::PenaltyWeights;
use crate::samples::SurfacePoint;
use crate::shapes::{measure, singles};
use crate::target::Target;

/// ε once nothing is inverted: small enough to act as a barrier, large enough for single precision.
const LEAST_REGULARISATION: f32 = 2e-3;
/// Among split tetrahedra, the shape of the smallest element counts this much. With less, only the barrier holds it,
/// and the descent stalls.
const LEAST_SHARE: f32 = 0.3;
/// A spline's tangents count as at least this share of their reference length in the penalty on skew.
const PADDED_TANGENT: f32 = 0.1;

/// The quality figures of the elements after an optimisation, by samples.
#[derive(Clone, Debug)]
pub struct Quality {
    /// For each element, the largest distance between its boundary faces and the surface; 0 inside.
    pub distances: Vec<f64>,
    /// For each element, its least scaled Jacobian, corners included. A spline's edges are judged leniently.
    pub jacobians: Vec<f64>,
    /// The mean distortion, which is 1 for cubes of the right size.
    pub distortion: f64,
}

impl Quality {
    /// The largest of the distances.
    pub fn distance(&self) -> f64 {
        self.distances.iter().copied().fold(0.0, f64::max)
    }

    /// The least of the scaled Jacobians.
    pub fn jacobian(&self) -> f64 {
        self.jacobians.iter().copied().fold(1.0, f64::min)
    }
}

/// The settings of a round.
#[derive(Clone, Copy)]
pub struct Round {
    /// The scaled Jacobian below which skew is penalised.
    pub goal: f32,
    pub skew_weight: f32,
    /// A lower bound on ε.
    pub regularisation: f32,
    /// Steps of the descent.
    pub steps: usize,
}

/// Elements of `M = N³` nodes in `V` vectors on their way to a surface.
pub struct Relaxation<const N: usize, const M: usize, const V: usize> {
    pub basis: Basis<V>,
    pub positions: Vec<Point>,
    /// For each control point, the projection onto the ways that it may move.
    freedoms: Vec<Matrix3<f64>>,
    pub pairs: Pairs<N>,
    /// The lengths that the elements should have.
    sizes: Vec<[f32; 3]>,
    scales: Vec<Quad>,
    findings: Vec<Finding>,
    densities: Vec<Density>,
    /// The elements in a spatial order.
    order: Vec<u32>,
    /// Made when needed, and again when the densities have changed.
    parts: Vec<Part>,
}

/// The inverse of a control point's `stiffness`, within the ways that it may move.
fn compliance((stiffness, freedom): (&Matrix3<f32>, &Matrix3<f64>)) -> Block {
    let inverse = freedom * stiffness.cast::<f64>().try_inverse().unwrap_or_default() * freedom;
    [0, 1, 2].map(|c| inverse.column(c).into_owned().cast().push(0.0).into())
}

impl<const N: usize, const M: usize, const V: usize> Relaxation<N, M, V> {
    /// `strata` says what each control point lies on.
    pub fn new(
        basis: Basis<V>,
        mut positions: Vec<Point>,
        strata: &[Vec<Stratum>],
        target: &Target,
        tolerance: f64,
        spacing: f64,
    ) -> Self {
        let confined = positions.par_iter_mut().zip(strata).map(|(position, strata)| confine(position, strata, target));
        let (freedoms, samples) = rayon::join(|| confined.collect(), || target.samples(spacing));
        let mut this = Self::paired(basis, positions, freedoms, samples, tolerance as f32, target);
        this.examine();
        this
    }

    /// One that has no findings yet.
    pub fn paired(
        basis: Basis<V>,
        positions: Vec<Point>,
        freedoms: Vec<Matrix3<f64>>,
        samples: Vec<SurfacePoint>,
        tolerance: f32,
        target: &Target,
    ) -> Self {
        let (sizes, scales, faces) = measure(&basis, &positions);
        let centre =
            |terms: &[Term]| terms.iter().map(|&[a, _]| positions[a as usize]).sum::<Point>() / terms.len() as f64;
        let (order, mut pairs) = rayon::join(
            || spatial_order(basis.elements.iter().map(|element| centre(&element.terms).cast()), WIDTH),
            || Pairs::new(&faces, &basis.guides, samples, tolerance, target),
        );
        pairs.update(&faces, &basis.guides, target, PenaltyWeights::USUAL);
        let (densities, findings, parts) = (vec![Density::Usual; basis.elements.len()], Vec::new(), Vec::new());
        Self { basis, positions, freedoms, pairs, sizes, scales, findings, densities, order, parts }
    }

    /// Examines these elements closely from now on.
    pub fn sample_closely(&mut self, elements: impl IntoIterator<Item = usize>) {
        for element in elements {
            if std::mem::replace(&mut self.densities[element], Density::Close) != Density::Close {
                self.parts.clear();
            }
        }
    }

    /// Runs `work` on the elements that share a control point with one of `seeds`, in which only those points move.
    pub fn locally(&mut self, seeds: &[usize], target: &mut Target, work: impl FnOnce(&mut Self, &mut Target)) {
        // These would only take up memory from here on.
        self.parts = Vec::new();
        let mut is_free = vec![false; self.positions.len()];
        seeds.iter().flat_map(|&e| &self.basis.elements[e].terms).for_each(|&[a, _]| is_free[a as usize] = true);
        let moves = |element: &Element<V>| element.terms.iter().any(|&[a, _]| is_free[a as usize]);
        let moves: Vec<bool> = self.basis.elements.par_iter().map(moves).collect();
        let elements: Vec<usize> = (0..moves.len()).filter(|&e| moves[e]).collect();
        let (basis, originals) = self.basis.restricted(&elements, &self.sizes);
        let positions = originals.iter().map(|&a| self.positions[a as usize]).collect();
        // The others stay, because elements outside this part use them.
        let freedoms = originals.iter().map(|&a| self.freedoms[a as usize] * f64::from(is_free[a as usize])).collect();
        let samples = self.pairs.samples_on(|face| moves[self.basis.boundary[face].element]);
        let mut part = Self::paired(basis, positions, freedoms, samples, self.pairs.tolerance, target);
        part.densities = elements.iter().map(|&e| self.densities[e]).collect();
        part.findings = elements.iter().map(|&e| self.findings[e]).collect();
        work(&mut part, target);

        originals.iter().zip(&part.positions).for_each(|(&a, &position)| self.positions[a as usize] = position);
        let close = elements.iter().zip(&part.densities).filter(|(_, own)| **own == Density::Close);
        self.sample_closely(close.map(|(&e, _)| e));
        part.examine();
        elements.iter().zip(part.findings).for_each(|(&e, finding)| self.findings[e] = finding);
        self.pair_up(target, PenaltyWeights::USUAL);
    }

    /// The volume that the boundary encloses, and how much it falls if `target` is inset by the whole local tolerance.
    pub fn volume(&self, target: &Target) -> [f64; 2] {
        let of_face = |(face, guide): (&FaceNet<N>, &Guide)| {
            let [volume, area] = face.cone_and_area();
            // The control points of a flat region keep to its plane.
            let is_free = target.region(guide.region).plane.is_none();
            [volume, area * f64::from(is_free) * f64::from(target.fineness.at(face.at([0.5; 2]))) * target.tolerance]
        };
        let faces = measure::<N, V>(&self.basis, &self.positions).2;
        let terms: Vec<[f64; 2]> = faces.par_iter().zip(&self.basis.guides).with_min_len(64).map(of_face).collect();
        [0, 1].map(|n| terms.iter().map(|term| term[n]).sum())
    }

    /// Pairs the boundary with the surface again. The `penalty_weights` are for the next round.
    pub fn pair_up(&mut self, target: &Target, penalty_weights: PenaltyWeights) {
        let faces;
        (self.sizes, self.scales, faces) = measure(&self.basis, &self.positions);
        self.pairs.update(&faces, &self.basis.guides, target, penalty_weights);
    }

    fn energy<'a>(
        &'a mut self,
        distortion: Distortion,
        regularisations: &'a [f32],
    ) -> (Energy<'a, N, M, V>, &'a mut [Part]) {
        if self.parts.is_empty() {
            self.parts = parts(&self.basis, &self.order, &self.densities);
        }
        let Self { basis, scales, pairs, parts, .. } = self;
        (Energy { basis, distortion, scales, regularisations, pairings: &pairs.pairings }, parts)
    }

    /// Renews the findings.
    pub fn examine(&mut self) {
        let points = singles(&self.basis, &self.positions);
        let regularisations = vec![LEAST_REGULARISATION; self.basis.elements.len()];
        let (energy, parts) = self.energy(Distortion { goal: 0.5, skew_weight: 0.0, padding: 0.0 }, &regularisations);
        energy.evaluate(parts, &points, &mut points.clone());
        self.findings = findings(&self.parts, self.basis.elements.len());
    }

    /// ε for each element, no lower than the `least` where it must let a fold open.
    ///
    /// It follows the deepest fold, so that it shrinks as the mesh untangles. Among split tetrahedra it follows each
    /// element's own, since their tiny elements would all fold without their barrier.
    fn regularisations(&self, target: &Target, least: f32) -> Vec<f32> {
        let following = |depth: f32| if depth < 0.0 { (0.01 - 0.3 * depth).min(1.0) } else { LEAST_REGULARISATION };
        let deepest = self.findings.iter().map(|finding| finding.determinant).fold(0.0, f32::min);
        let own = |finding: &Finding| match target.is_tetrahedral {
            true if finding.determinant > LEAST_REGULARISATION => LEAST_REGULARISATION,
            true => following(finding.determinant).max(least),
            false => following(deepest).max(least),
        };
        self.findings.iter().map(own).collect()
    }

    /// Descends, then pairs the boundary with the surface again.
    pub fn round(&mut self, target: &Target, Round { goal, skew_weight, regularisation, steps }: Round) {
        let regularisations = self.regularisations(target, regularisation);
        for (scale, finding) in self.scales.iter_mut().zip(&self.findings).filter(|_| target.is_tetrahedral) {
            // A tiny element would rather shrink to nothing than open.
            scale[3] = if finding.determinant <= 0.0 { 1.0 } else { scale[3].max(LEAST_SHARE) };
        }
        let (before, freedoms) = (singles(&self.basis, &self.positions), std::mem::take(&mut self.freedoms));
        let [goal, skew_weight] = [goal, skew_weight].map(|own| own * target.squareness() as f32);
        let padding = if N > 2 { PADDED_TANGENT * PADDED_TANGENT } else { 0.0 };
        let (energy, parts) = self.energy(Distortion { goal, skew_weight, padding }, &regularisations);
        let (mut points, mut gradient) = (before.clone(), before.clone());
        let start = (energy.evaluate(parts, &points, &mut gradient), gradient);
        let mut blocks: Vec<Block> =
            energy.stiffness(parts).par_iter().zip(&freedoms).with_min_len(256).map(compliance).collect();
        blocks.resize(points.len(), Block::default());
        minimise(&mut points, start, &blocks, steps, |x, gradient| energy.evaluate(parts, x, gradient));
        // Projecting once more, in double precision, keeps flat regions exactly flat.
        for (((position, freedom), old), new) in self.positions.iter_mut().zip(&freedoms).zip(before).zip(points) {
            *position += freedom * Point::from_fn(|c, _| f64::from(new[c] - old[c]));
        }
        (self.freedoms, self.findings) = (freedoms, findings(&self.parts, self.basis.elements.len()));
        self.pair_up(target, PenaltyWeights::USUAL);
    }

    pub fn quality(&self) -> Quality {
        let mut distances = vec![0.0_f64; self.findings.len()];
        for (face, pairing) in self.basis.boundary.iter().zip(&self.pairs.pairings) {
            distances[face.element] = distances[face.element].max(f64::from(pairing.distance));
        }
        let jacobians = self.findings.iter().map(|finding| f64::from(finding.scaled_jacobian)).collect();
        let distortion = self.findings.iter().map(|finding| f64::from(finding.energy)).sum::<f64>()
            / self.basis.elements.iter().map(|element| f64::from(element.share)).sum::<f64>();
        Quality { distances, jacobians, distortion }
    }
}

#[cfg(test)]
mod tests {
    use tsolid_bezier::{Row, Spline};
    use tsolid_mesh::{Soup, inspect};
    use tsolid_polycube::{Complex, Polycube};
    use tsolid_tmesh::ControlMesh;

    use super::*;
    use crate::lanes::{plus, times};

    /// Central differences along a fixed direction, on shaken points that put every term of the energy to work.
    fn assert_gradient<const N: usize, const M: usize, const V: usize>(
        basis: Basis<V>,
        positions: &[Point],
        shake: f64,
        closely_sampled: Option<usize>,
    ) {
        let ball = tsolid_fixtures::ball();
        let soup = Soup::new(ball.vertices, ball.triangles);
        let target = Target::new(&inspect(soup).surface.unwrap(), 0.1);
        let noise = |n: usize, salt: f64| Point::from_fn(|c, _| ((3 * n + c) as f64 * salt).sin());
        let positions: Vec<Point> = positions.iter().enumerate().map(|(n, p)| p + noise(n, 12.9898) * shake).collect();
        let mut relaxation = Relaxation::<N, M, V>::new(basis, positions, &vec![Vec::new(); 64], &target, 0.1, 0.1);
        relaxation.sample_closely(closely_sampled);
        let x = singles(&relaxation.basis, &relaxation.positions);
        let regularisations = Vec::from_iter((0..relaxation.basis.elements.len()).map(|e| 0.3 + 0.02 * e as f32));
        let (energy, parts) =
            relaxation.energy(Distortion { goal: 0.9, skew_weight: 1.0, padding: 0.01 }, &regularisations);
        let direction = |n: usize| -> Quad { noise(n, 78.233).cast().push(0.0).into() };
        let mut gradient = x.clone();
        let mut at = |step: f32| {
            let moved: Vec<Quad> = (0..x.len()).map(|n| plus(x[n], times(direction(n), step))).collect();
            energy.evaluate(parts, &moved, &mut gradient)
        };
        let (difference, _) = ((at(5e-4) - at(-5e-4)) / 1e-3, at(0.0));
        let slope: f64 = (0..4 * x.len()).map(|n| f64::from(gradient[n / 4][n % 4] * direction(n / 4)[n % 4])).sum();
        assert!((difference / slope - 1.0).abs() < 5e-3, "{difference} against {slope}");
    }

    #[test]
    fn the_gradient_is_the_derivative_of_the_energy() {
        let blocks = tsolid_fixtures::Blocks::lattice(2);
        let vertices = blocks.vertices.into_iter().map(|p| Point::from(p).add_scalar(-1.0) * 0.7).collect();
        let mesh = ControlMesh::roots(&Polycube::new(Complex::try_from(blocks.cells).unwrap(), vertices, 0.7)).unwrap();
        assert_gradient::<2, 8, 1>(Basis::trilinear(&mesh, &vec![Vec::new(); 27]), mesh.positions(), 0.3, None);

        // One rational Bézier element, whose rows are the unit vectors.
        let place = |n: usize| [0, 2, 4].map(|shift| (n >> shift & 3) as f64 / 3.0 - 0.5);
        let points = (0..64).map(|n| [place(n)[0], place(n)[1], place(n)[2], 1.0 + 0.1 * (n as f64).cos()]).collect();
        let rows = (0..64).map(|n| Row::compact(&std::array::from_fn(|i| f64::from(i == n)), 0.0)).collect();
        let element = tsolid_bezier::Element::tricubic((0..64).collect(), (0..64).collect());
        let spline = Spline::new(points, rows, vec![element]).unwrap();
        for closely_sampled in [None, Some(0)] {
            let basis = Basis::tricubic(&spline, &[[1.0; 3]], &spline.boundary(), vec![Default::default(); 6]);
            assert_gradient::<4, 64, 4>(basis, &spline.positions(), 0.1, closely_sampled);
        }
    }
}
