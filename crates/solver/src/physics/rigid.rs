//! The motions that cost no energy and that no support prevents: rigid ones, or for a scalar a constant.

use nalgebra::{Matrix6, Vector6};
use tsolid_base::coordinates;
use tsolid_bezier::Point;

use crate::Error;
use crate::linear::{Aggregates, Symmetric, Vector, add_scaled, dot};

/// A motion is free if it moves the supports less than this share of the most, squared, that any motion does.
const FREE: f64 = 1e-12;
/// Loads on a free body may be out of balance by this share of their sum, which covers quadrature on rational cells.
const IMBALANCE: f64 = 1e-4;

/// A free motion of one body.
pub struct Motion<const C: usize> {
    pub field: Vector<C>,
    /// A point of the body.
    place: Point,
    /// The translation and the rotation that make it up.
    parts: Vector6<f64>,
}

/// Component `c` of each of the three translations and three rotations, from the coefficients of 1, x, y and z.
pub fn rigid<const C: usize>([one, x, y, z]: [f64; 4], c: usize) -> Vector6<f64> {
    let rotation = if C == 1 { Point::zeros() } else { Point::new(x, y, z).cross(&Point::ith(c, 1.0)) };
    Vector6::from_iterator(Point::ith(c, one).iter().chain(&rotation).copied())
}

/// The motions that each body's restraint leaves free. That is the sum of the squares of what its supports prevent.
pub fn unrestrained<const C: usize>(
    fields: &Aggregates,
    restraints: Vec<Matrix6<f64>>,
    place: impl Fn(usize) -> Point,
) -> Vec<Motion<C>> {
    let mut motions = Vec::new();
    for (body, restraint) in restraints.into_iter().enumerate() {
        let eigen = restraint.symmetric_eigen();
        let free = (0..6).filter(|&n| eigen.eigenvalues[n] <= FREE * eigen.eigenvalues.max());
        let free = free.map(|n| eigen.eigenvectors.column(n).into_owned());
        for parts in free.filter(|parts| C > 1 || parts[0].abs() > 0.5) {
            let value = |&(own, fields): &(u32, [f64; 4])| {
                std::array::from_fn(|c| if own as usize == body { rigid::<C>(fields, c).dot(&parts) } else { 0.0 })
            };
            motions.push(Motion { field: fields.iter().map(value).collect(), place: place(body), parts });
        }
    }
    motions
}

impl<const C: usize> Motion<C> {
    /// Refuses a load that would set the body moving in this way.
    pub fn check_balance(&self, load: &[[f64; C]]) -> Result<(), Error> {
        let norm = |x: &[f64; C]| x.iter().map(|x| x * x).sum::<f64>().sqrt();
        let share =
            dot(&self.field, load).abs() / self.field.iter().zip(load).map(|(m, f)| norm(m) * norm(f)).sum::<f64>();
        if share <= IMBALANCE || share.is_nan() {
            return Ok(());
        }
        let hundredths = |x: f64| (x.abs() * 100.0).round().copysign(x) / 100.0 + 0.0;
        let rounded = |first: usize| coordinates(self.parts.fixed_rows::<3>(first).normalize().map(hundredths));
        let (motion, remedy) = match (C, self.parts.fixed_rows::<3>(3).norm() < 0.1) {
            (1, _) => ("rise or fall as a whole".into(), "prescribe a value"),
            (_, true) => (format!("move along {}", rounded(0)), "prescribe a displacement"),
            (_, false) => (format!("turn about {}", rounded(3)), "prescribe a displacement"),
        };
        Err(Error::Problem(format!(
            "the body at {} is free to {motion}, and {:.2}% of its load is out of balance; {remedy} on a part of its boundary",
            coordinates(self.place),
            100.0 * share
        )))
    }
}

/// Makes the motions orthonormal by `mass`, and returns each with its product by it.
pub fn orthonormal<const C: usize>(motions: Vec<Motion<C>>, mass: &Symmetric<1>) -> Vec<[Vector<C>; 2]> {
    let mut done: Vec<[Vector<C>; 2]> = Vec::new();
    for Motion { mut field, .. } in motions {
        for [earlier, inertia] in &done {
            let overlap = dot(inertia, &field);
            add_scaled(&mut field, -overlap, earlier);
        }
        let inertia = mass.apply_to_components(&field);
        let norm = dot(&field, &inertia).sqrt();
        done.push([field, inertia].map(|x| x.into_iter().map(|x| x.map(|x| x / norm)).collect()));
    }
    done
}

/// Fixes as many components as there are motions, so that none is left free. Balanced loads put no force on them.
pub fn pin<const C: usize>(mut motions: Vec<Vector<C>>, fixed: &mut [u8]) {
    while let Some(motion) = motions.pop() {
        let values = motion.as_flattened();
        let pivot = (0..values.len()).max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).unwrap_or(0);
        fixed[pivot / C] |= 1 << (pivot % C);
        for other in &mut motions {
            let factor = other.as_flattened()[pivot] / values[pivot];
            add_scaled(other, -factor, &motion);
        }
    }
}
