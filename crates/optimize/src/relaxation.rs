//! One round of optimisation: measure the elements, pair the boundary with the surface, and descend.

use nalgebra::Matrix3;
use rayon::prelude::*;
use tsolid_mesh::Point;
use tsolid_tmesh::Stratum;

use crate::basis::Basis;
use crate::distortion::{Density, Distortion};
use crate::energy::{Energy, Finding, batches, nodes_on};
use crate::guides::confine;
use crate::lanes::WIDTH;
use crate::lbfgs::minimise;
use crate::pulls::{FaceNet, Pairing, pair_up};
use crate::target::{Spot, Target};

/// ε once nothing is inverted: small enough to act as a barrier, large enough for single precision.
const LEAST_REGULARISATION: f32 = 2e-3;

/// How the elements stand after an optimisation, by samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Standing {
    /// For each element, the largest distance between its boundary faces and the surface; 0 inside.
    pub distances: Vec<f64>,
    /// For each element, its least scaled Jacobian, corners included. A spline's edges are judged leniently.
    pub jacobians: Vec<f64>,
    /// The mean distortion, which is 1 for cubes of the right size.
    pub distortion: f64,
}

impl Standing {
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
    /// Steps of the descent.
    pub steps: usize,
}

/// Elements of `M = N³` points in `V` vectors on their way to a surface.
pub struct Relaxation<const N: usize, const M: usize, const V: usize> {
    pub basis: Basis<V>,
    pub positions: Vec<Point>,
    pub pairings: Vec<Pairing<N>>,
    findings: Vec<Finding>,
    densities: Vec<Density>,
    /// For each control point, the projection onto the ways that it may move.
    freedoms: Vec<Matrix3<f64>>,
    tolerance: f64,
    spots: Vec<Spot>,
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
        let freedoms =
            positions.iter_mut().zip(strata).map(|(position, strata)| confine(position, strata, target)).collect();
        let (spots, densities) = (target.spots(spacing), vec![Density::Usual; basis.elements.len()]);
        let mut this = Self {
            basis,
            positions,
            pairings: Vec::new(),
            findings: Vec::new(),
            densities,
            freedoms,
            tolerance,
            spots,
        };
        this.survey(target);
        this
    }

    /// Examines these elements closely from now on.
    pub fn watch(&mut self, elements: impl IntoIterator<Item = usize>) {
        elements.into_iter().for_each(|element| self.densities[element] = Density::Close);
    }

    /// Runs `work` on the elements that share a control point with one of `seeds`, in which only those points move.
    pub fn locally(&mut self, seeds: &[usize], target: &mut Target, work: impl FnOnce(&mut Self, &mut Target)) {
        let mut is_free = vec![false; self.positions.len()];
        seeds.iter().flat_map(|&e| &self.basis.elements[e].terms).for_each(|&[a, _]| is_free[a as usize] = true);
        let moves = |e: &usize| self.basis.elements[*e].terms.iter().any(|&[a, _]| is_free[a as usize]);
        let elements: Vec<usize> = (0..self.basis.elements.len()).filter(moves).collect();
        let (basis, originals) = self.basis.restricted(&elements);
        let faces = self
            .basis
            .boundary
            .iter()
            .zip(&self.pairings)
            .filter(|(face, _)| elements.binary_search(&face.element).is_ok());
        let mut part = Self {
            basis,
            positions: originals.iter().map(|&a| self.positions[a]).collect(),
            pairings: Vec::new(),
            findings: Vec::new(),
            densities: elements.iter().map(|&e| self.densities[e]).collect(),
            // The others stay, because elements outside this part use them.
            freedoms: originals.iter().map(|&a| self.freedoms[a] * f64::from(is_free[a])).collect(),
            tolerance: self.tolerance,
            spots: faces.flat_map(|(_, pairing)| &pairing.spots).map(|&spot| self.spots[spot as usize]).collect(),
        };
        part.pair_up(target);
        work(&mut part, target);
        originals.iter().zip(part.positions).for_each(|(&a, position)| self.positions[a] = position);
        elements.iter().zip(part.densities).for_each(|(&e, density)| self.densities[e] = density);
        self.survey(target);
    }

    fn survey(&mut self, target: &Target) {
        self.pair_up(target);
        self.findings = self.energy(0.5, 0.0).evaluate(&self.positions).findings;
    }

    fn energy(&self, goal: f32, skew_weight: f32) -> Energy<'_, N, M, V> {
        Energy {
            basis: &self.basis,
            distortion: Distortion { regularisation: LEAST_REGULARISATION, goal, skew_weight },
            inverse_lengths: self.inverse_lengths(),
            batches: batches(&self.densities),
            pairings: &self.pairings,
        }
    }

    fn nets<T: Send>(
        &self,
        elements: impl IndexedParallelIterator<Item = usize>,
        read: impl Fn(usize, &dyn Fn(usize) -> Point) -> T + Sync,
    ) -> Vec<T> {
        let points = self.basis.weighted(&self.positions);
        elements.enumerate().map(|(n, element)| read(n, &self.basis.points(element, &points))).collect()
    }

    fn pair_up(&mut self, target: &Target) {
        let faces = self.nets(self.basis.boundary.par_iter().map(|face| face.element), |n, point| {
            let face = self.basis.boundary[n];
            let (nodes, inverse) = (nodes_on::<N>(face.side), &self.basis.elements[face.element].inverse_weights);
            let weighted = |b: usize| (point(b), 1.0 / f64::from(inverse[b / WIDTH].0[b % WIDTH]));
            FaceNet {
                points: std::array::from_fn(|j| std::array::from_fn(|i| weighted(nodes[i + N * j]))),
                guide: self.basis.guides[n],
            }
        });
        self.pairings = pair_up(&faces, target, &self.spots, self.tolerance);
    }

    /// Reference lengths lie between the nominal and the present ones, so that elements may stretch where they must.
    fn inverse_lengths(&self) -> Vec<[f32; 3]> {
        self.nets((0..self.basis.elements.len()).into_par_iter(), |element, point| {
            let corner = |c: usize| point((N - 1) * ((c & 1) + N * (c >> 1 & 1) + N * N * (c >> 2)));
            [0, 1, 2].map(|a| {
                let edges = (0..8).filter(|c| c >> a & 1 == 0).map(|c| (corner(c | 1 << a) - corner(c)).norm());
                let nominal = self.basis.elements[element].size[a];
                (1.0 / (nominal * (edges.sum::<f64>() / (4.0 * nominal)).clamp(1e-3, 1e3).sqrt())) as f32
            })
        })
    }

    /// Descends, then pairs the boundary with the surface again.
    pub fn round(&mut self, target: &Target, Round { goal, skew_weight, steps }: Round) {
        let mut energy = self.energy(goal, skew_weight);
        let mut start = energy.evaluate(&self.positions);
        let least = start.findings.iter().map(|finding| finding.determinant).fold(0.0, f32::min);
        if least < 0.0 {
            // ε follows the deepest fold, so that it shrinks as the mesh untangles.
            energy.distortion.regularisation = (0.01 - 0.3 * least).min(1.0);
            start = energy.evaluate(&self.positions);
        }
        let mut preconditioner = energy.preconditioner(&start.findings);
        preconditioner.iter_mut().zip(&self.freedoms).for_each(|(block, freedom)| *block = freedom * *block * freedom);
        let mut positions = self.positions.clone();
        self.findings = minimise(&mut positions, start, &preconditioner, steps, |x| energy.evaluate(x)).findings;
        self.positions = positions;
        self.pair_up(target);
    }

    pub fn standing(&self) -> Standing {
        let mut distances = vec![0.0_f64; self.findings.len()];
        for (face, pairing) in self.basis.boundary.iter().zip(&self.pairings) {
            distances[face.element] = distances[face.element].max(pairing.distance);
        }
        let jacobians = self.findings.iter().map(|finding| f64::from(finding.scaled_jacobian)).collect();
        let distortion = self.findings.iter().map(|finding| f64::from(finding.energy)).sum::<f64>()
            / self.basis.elements.iter().map(|element| f64::from(element.share)).sum::<f64>();
        Standing { distances, jacobians, distortion }
    }
}

#[cfg(test)]
mod tests {
    use tsolid_mesh::{Soup, inspect};
    use tsolid_polycube::{Complex, Polycube};
    use tsolid_tmesh::ControlMesh;

    use super::*;

    /// Central differences along a fixed direction, on shaken points that put every term of the energy to work.
    fn assert_gradient<const N: usize, const M: usize, const V: usize>(
        basis: Basis<V>,
        positions: &[Point],
        shake: f64,
    ) {
        let ball = tsolid_fixtures::ball();
        let surface =
            inspect(Soup { vertices: ball.vertices.into_iter().map(Point::from).collect(), triangles: ball.triangles })
                .surface
                .unwrap();
        let noise = |n: usize, salt: f64| Point::from_fn(|c, _| ((3 * n + c) as f64 * salt).sin());
        let positions: Vec<Point> = positions.iter().enumerate().map(|(n, p)| p + noise(n, 12.9898) * shake).collect();
        let mut relaxation =
            Relaxation::<N, M, V>::new(basis, positions, &vec![Vec::new(); 64], &Target::new(&surface, 0.1), 0.1, 0.1);
        relaxation.watch([0]);
        let mut energy = relaxation.energy(0.9, 1.0);
        energy.distortion.regularisation = 0.3;
        let x = &relaxation.positions;
        let at = |step: f64| {
            energy.evaluate(&x.iter().enumerate().map(|(n, p)| p + noise(n, 78.233) * step).collect::<Vec<_>>()).energy
        };
        let slope: f64 = energy.evaluate(x).gradient.iter().enumerate().map(|(n, g)| g.dot(&noise(n, 78.233))).sum();
        let difference = (at(5e-4) - at(-5e-4)) / 1e-3;
        assert!((difference / slope - 1.0).abs() < 5e-3, "{difference} against {slope}");
    }

    #[test]
    fn the_gradient_is_the_derivative_of_the_energy() {
        let blocks = tsolid_fixtures::Blocks::lattice(2);
        let vertices = blocks.vertices.into_iter().map(|p| Point::from(p).add_scalar(-1.0) * 0.7).collect();
        let mesh = ControlMesh::roots(&Polycube::new(Complex::try_from(blocks.cells).unwrap(), vertices, 0.7)).unwrap();
        assert_gradient::<2, 8, 1>(Basis::trilinear(&mesh, &vec![Vec::new(); 27]), mesh.positions(), 0.3);

        // One rational Bézier element, whose rows are the unit vectors.
        let place = |n: usize| [0, 2, 4].map(|shift| (n >> shift & 3) as f64 / 3.0 - 0.5);
        let points = (0..64).map(|n| [place(n)[0], place(n)[1], place(n)[2], 1.0 + 0.1 * (n as f64).cos()]).collect();
        let rows =
            (0..64).map(|n| tsolid_bezier::Row::compact(&std::array::from_fn(|i| f64::from(i == n)), 0.0)).collect();
        let element = tsolid_bezier::Element::tricubic((0..64).collect(), (0..64).collect());
        let spline = tsolid_bezier::Spline::new(points, rows, vec![element]).unwrap();
        assert_gradient::<4, 64, 4>(
            Basis::tricubic(&spline, &[[1.0; 3]], &spline.boundary(), vec![Default::default(); 6]),
            &spline.positions(),
            0.1,
        );
    }
}
