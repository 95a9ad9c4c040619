//! Penalties on the distance between points of the boundary and their partners on the surface.
//!
//! A penalty acts along the line between the two points only, so the boundary slides freely on the surface. It has two
//! parts. One is far stiffer than the distortion, and holds the boundary on the surface wherever the elements can follow
//! it; beyond a small distance its force no longer grows, so that a detail which they cannot follow does not fold them.
//! The other starts near the tolerance, and is emphasised where that is missed.

use nalgebra::Matrix3;
use pulp::Simd;
use tsolid_mesh::Point;

use crate::face::FaceNet;
use crate::lanes::{self, Lanes, Quad, Single, Sixteen, WIDTH, accumulate, dot, load, pieces, scaled, splat, times};
use crate::lobatto;
use crate::search::NO_HINT;
use crate::target::Target;

/// The second part starts at this share of the tolerance.
const SLACK: f32 = 0.65;
/// The weight of the first part at the local tolerance, beside the second, for flat and for curved faces.
const CENTRING: [f32; 2] = [1.0, 12.0];
/// Its force grows up to this share of the local tolerance.
const KNEE: [f32; 2] = [1.0, 0.15];
/// Its weight for a point that the surface chose, which is the worst of its bin and so no fair sample.
/// On flat faces it ignores the local tolerance, or their chords would twist to dodge those points.
const BACKWARD_CENTRING: [f32; 2] = [0.15, 0.5];
const CREASE_CENTRING: f32 = 1.5;
/// Pairs further apart than this many tolerances pull no harder, since they are the least likely to be right.
const FAR: f32 = 3.0;
/// The penalty on a face that is a tolerance off, where the distortion of its element is about 1.
const STRENGTH: f32 = 2.0;
/// The cost of sliding, beside that of leaving the surface, for flat and for curved faces. Pairs hold only nearby.
const DAMPING: [f32; 2] = [0.003, 0.004];
/// The same at a tip, which is a point and not a plane, so that a face which slides loses it.
const TIP_DAMPING: f32 = 0.06;
/// A place beyond this share of the tolerance is nearly missed.
const STRAINED: f32 = 0.8;
/// The share of the local tolerance by which each wall of a narrow gap stays clear of the gap's middle.
const CLEARANCE: f32 = 0.15;
/// How much harder a sharp curve pulls than the surface.
const CREASE_WEIGHT: f32 = 3.0;

/// The weights of the penalties on the boundary during a round.
#[derive(Clone, Copy)]
pub struct PenaltyWeights {
    /// The factor on the usual cost of sliding.
    pub damping: f32,
    /// The factors on the first part of the penalties, on the surface and on its flat faces and creases.
    pub firmness: [f32; 2],
}

impl PenaltyWeights {
    pub const USUAL: Self = Self { damping: 1.0, firmness: [1.0; 2] };
}

/// A point of a face and its partner on the surface.
#[derive(Clone, Copy)]
pub struct Pair {
    pub at: [f32; 2],
    pub to: Single,
    /// The surface's.
    pub normal: Single,
    /// The cosine between the two normals.
    pub agreement: f32,
    /// The distance to the closest point, whichever way it faces.
    pub miss: f32,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The face chose the surface point, which may be on a flat face.
    Forward { is_flat: bool },
    /// The surface point chose the face.
    Backward,
    /// The face's edge chose a point of its sharp curve, whose "normal" points across the curve.
    Crease,
}

/// Up to sixteen penalties on one face. Lengths are in tolerances, and positive outside the surface.
#[derive(Clone)]
struct Penalties<const N: usize> {
    /// The polynomials along `s`, and those along `t` over the denominator.
    factors: [[Sixteen; N]; 2],
    targets: [Sixteen; 3],
    /// Unit vectors over the tolerance.
    directions: [Sixteen; 3],
    /// The weights of the squared distance, and of its part beyond the band.
    centring: Sixteen,
    weights: Sixteen,
    /// The outer end of the band within which only the first part acts.
    ceilings: Sixteen,
    /// The weights of the squared distance along the surface.
    damping: Sixteen,
}

impl<const N: usize> Penalties<N> {
    const ZERO: Sixteen = Sixteen([0.0; WIDTH]);
    const NONE: Self = Self {
        factors: [[Self::ZERO; N]; 2],
        targets: [Self::ZERO; 3],
        directions: [Self::ZERO; 3],
        centring: Self::ZERO,
        weights: Self::ZERO,
        ceilings: Self::ZERO,
        damping: Self::ZERO,
    };
}

/// The penalties on one face.
#[derive(Clone)]
pub struct Pairing<const N: usize> {
    penalties: Vec<Penalties<N>>,
    count: usize,
    /// Those of the face's nodes.
    weights: [[f32; N]; N],
    tolerance: f32,
    penalty_weights: PenaltyWeights,
    /// About the second derivative of the penalties by a shift of the whole face.
    pub stiffness: Matrix3<f32>,
    /// The largest distance among the pairs.
    pub distance: f32,
    /// The places on the surface that are missed, or nearly.
    pub strained: Vec<Point>,
    /// For each bin, the triangle that its centre chose last.
    pub hints: [[u32; N]; N],
}

impl<const N: usize> Pairing<N> {
    pub fn new(tolerance: f32) -> Self {
        let (penalties, strained, stiffness) = (Vec::with_capacity(1), Vec::new(), Matrix3::zeros());
        let (weights, hints, penalty_weights) = ([[1.0; N]; N], [[NO_HINT; N]; N], PenaltyWeights::USUAL);
        Self { penalties, count: 0, weights, tolerance, penalty_weights, stiffness, distance: 0.0, strained, hints }
    }

    /// Forgets the pairs, and takes the `penalty_weights` for the next ones.
    pub fn reset(&mut self, face: &FaceNet<N>, penalty_weights: PenaltyWeights) {
        self.penalty_weights = penalty_weights;
        self.penalties.clear();
        self.strained.clear();
        (self.count, self.distance, self.stiffness) = (0, 0.0, Matrix3::zeros());
        self.weights = face.0.map(|line| line.map(|node| node[3]));
    }

    pub fn add(&mut self, face: &FaceNet<N>, pair: Pair, target: &Target) {
        let (tolerance, lane) = (self.tolerance, self.count % WIDTH);
        if lane == 0 {
            self.penalties.reserve_exact(1);
            self.penalties.push(Penalties::NONE);
        }
        let (penalties, (from, inverse)) = (&mut self.penalties[self.count / WIDTH], face.weighted_at(pair.at));
        let (offset, kind_of_face) = (from - pair.to, usize::from(N > 2));
        // Flat faces cannot follow a thin curved wall, so they heed it less.
        let fineness = if N > 2 { target.fineness.at(pair.to) } else { target.fineness.at(pair.to).sqrt() };
        let local = fineness * tolerance;
        // Close by, the line between the points is mostly noise.
        let line = offset * 1.0_f32.copysign(offset.dot(&pair.normal)) + pair.normal * (0.1 * local);
        let (direction, firmness) = match pair.kind {
            Kind::Crease => (pair.normal / tolerance, CREASE_WEIGHT),
            _ => (line * (line.norm() * tolerance + f32::MIN_POSITIVE).recip(), 1.0),
        };
        let [s, t] = pair.at.map(lobatto::values::<N>);
        for i in 0..N {
            (penalties.factors[0][i].0[lane], penalties.factors[1][i].0[lane]) = (s[i], t[i] * inverse);
        }
        let to =
            pair.to - pair.normal * if matches!(pair.kind, Kind::Forward { .. }) { target.inset * local } else { 0.0 };
        for c in 0..3 {
            (penalties.targets[c].0[lane], penalties.directions[c].0[lane]) = (to[c], direction[c]);
        }

        let (offset, local_weights) = (from - to, target.local_weights(pair.to));
        let weight = (FAR * tolerance / offset.norm()).min(1.0) * (STRENGTH / (N * N) as f32);
        let is_tip = pair.kind == Kind::Backward && pair.miss > SLACK * tolerance;
        let emphasis = local_weights.emphasis;
        let damping = if is_tip { TIP_DAMPING * emphasis } else { DAMPING[kind_of_face] * emphasis.sqrt() };
        let damping = weight * damping * self.penalty_weights.damping / fineness;
        let centring = match pair.kind {
            Kind::Forward { is_flat } => self.penalty_weights.firmness[usize::from(is_flat)] / (fineness * fineness),
            Kind::Backward if N == 2 => BACKWARD_CENTRING[0],
            Kind::Backward => BACKWARD_CENTRING[1] * local_weights.centring / (fineness * fineness),
            Kind::Crease => CREASE_CENTRING * self.penalty_weights.firmness[1] / (fineness * fineness),
        };
        let miss = (offset.dot(&direction) * tolerance).abs();
        let centring = weight * centring * CENTRING[kind_of_face] * (KNEE[kind_of_face] * local / miss).min(1.0);
        let gap = if pair.kind != Kind::Crease && target.confines(from) {
            Some(0.0)
        } else {
            (pair.agreement > 0.7).then(|| target.sampled.gap(pair.to, pair.normal)).flatten()
        };
        let room = gap.map_or(SLACK, |gap| (0.35 * gap - CLEARANCE * fineness * target.tolerance as f32) / tolerance);
        // A wall that must stay clear of a gap has the first part to overcome.
        let weight = weight * emphasis * firmness + if room < SLACK * fineness { centring } else { 0.0 };
        (penalties.weights.0[lane], penalties.centring.0[lane]) = (weight, centring);
        (penalties.damping.0[lane], penalties.ceilings.0[lane]) = (damping, room.min(SLACK));

        let curvature = 2.0 * centring + weight * if miss > room.min(SLACK) * tolerance { 1.0 } else { 0.4 };
        self.stiffness += direction * (direction * curvature).transpose();
        (0..3).for_each(|c| self.stiffness[(c, c)] += 2.0 * damping / (tolerance * tolerance));
        (self.count, self.distance) = (self.count + 1, self.distance.max(pair.miss));
        if N > 2 && pair.miss > STRAINED * tolerance {
            self.strained.push(pair.to.cast());
        }
    }

    /// The penalty for the face's nodes, which are relative to `origin`, and its derivatives by them.
    #[inline(always)]
    pub fn evaluate<S: Simd>(&self, simd: S, origin: Quad, nodes: &[[Quad; N]; N]) -> (f32, [[Quad; N]; N]) {
        let (zero, inverse_square) = (Lanes::splat(simd, 0.0), (self.tolerance * self.tolerance).recip());
        let (mut weighted, mut sums, mut penalty) = (*nodes, [[[zero; 3]; N]; N], zero);
        for n in 0..if N > 2 { N * N } else { 0 } {
            weighted[n / N][n % N] = times(nodes[n / N][n % N], self.weights[n / N][n % N]);
        }
        for piece in 0..self.count.div_ceil(S::F32_LANES) {
            let penalties = &self.penalties[piece / pieces::<S>()];
            let ([s, t], directions) = (&penalties.factors, load(simd, &penalties.directions, piece));
            let mut offset = lanes::difference(&splat(simd, &origin), &load(simd, &penalties.targets, piece));
            for j in 0..N {
                let mut line = [zero; 3];
                for i in 0..N {
                    accumulate(&mut line, &splat(simd, &weighted[j][i]), s[i].get(simd, piece));
                }
                accumulate(&mut offset, &line, t[j].get(simd, piece));
            }
            let distance = dot(&offset, &directions);
            let outside = (distance - penalties.ceilings.get(simd, piece)).max(zero) + (distance + SLACK).min(zero);
            let (weights, damping) = (penalties.weights.get(simd, piece), penalties.damping.get(simd, piece));
            let centred = distance * penalties.centring.get(simd, piece);
            let mut force = scaled(&directions, (centred + outside * weights - distance * damping) * 2.0);
            accumulate(&mut force, &offset, damping * (2.0 * inverse_square));
            for j in 0..N {
                let line = scaled(&force, t[j].get(simd, piece));
                for i in 0..N {
                    accumulate(&mut sums[j][i], &line, s[i].get(simd, piece));
                }
            }
            penalty += distance * centred
                + outside * outside * weights
                + (dot(&offset, &offset) * inverse_square - distance * distance) * damping;
        }
        let mut gradient = *nodes;
        for n in 0..N * N {
            gradient[n / N][n % N] = times(lanes::totals(&sums[n / N][n % N]), self.weights[n / N][n % N]);
        }
        (penalty.total(), gradient)
    }
}
