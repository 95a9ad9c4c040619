//! Judges a spline against a surface from the two alone: Jacobian proof, two-sided distance and self-crossing.

use std::collections::BTreeSet;

use rayon::prelude::*;
use tsolid_bezier::{Face, Patch, Spline, Verdict};
use tsolid_mesh::{Point, Soup, Surface, TriangleTree};

use crate::stages::features::astray;
use crate::stages::mesh::Input;
use crate::{Fault, Report, Status};

/// The share of the tolerance set aside for each of the measurement's two errors: flat triangles, and a finite search.
pub const MEASURING_ERROR: f64 = 0.02;
/// The share of the tolerance that is left for the measured distance.
pub const WITHIN: f64 = 1.0 - 2.0 * MEASURING_ERROR;
/// The search from the mesh may skip distances below this share of the tolerance, if the other search found them or
/// found next to none. That still proves the tolerance, and large flat triangles would otherwise take long.
const NEGLIGIBLE: f64 = 0.3;
/// The least and the most steps along a face's side when it is cut into triangles.
const STEPS: (f64, f64) = (3.0, 32.0);
/// Faces are trimmed by this share on every side before the crossing test, so that neighbours do not touch.
const TRIM: f64 = 0.01;
/// More faces that seem to cross are not worth a closer look.
const MOST_SUSPECTS: usize = 600;

/// Something wrong at one place.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    pub element: usize,
    pub place: Point,
}

/// Everything that was measured. Distances are over the surface's longest bounding-box edge.
pub struct Certificate {
    tolerance: f64,
    pub hausdorff: f64,
    /// For each element, the largest distance found at its boundary faces.
    pub distances: Vec<f64>,
    /// For each element, the least scaled Jacobian at its Gauss points.
    pub jacobians: Vec<f64>,
    pub jacobian_mean: f64,
    /// Places beyond the tolerance, the worst first.
    pub far: Vec<Flaw>,
    /// Elements on which det J > 0 is not proven.
    pub unproven: Vec<Flaw>,
    /// Places where the boundary crosses itself.
    pub crossings: Vec<Flaw>,
    /// Places where a feature that the user wants kept is not.
    pub astray: Vec<Flaw>,
}

/// The boundary as triangles, each with its element.
fn tessellate(patches: &[(Face, Patch)], deviation: f64, least: f64, trim: f64) -> (Soup, Vec<usize>) {
    let grid = |(_, patch): &(Face, Patch)| {
        let n = patch.steps_within(deviation).max(least).min(STEPS.1) as u32;
        let at = |i: u32| (f64::from(i) / f64::from(n)).clamp(trim, 1.0 - trim);
        (n, (0..(n + 1) * (n + 1)).map(|k| patch.at([at(k % (n + 1)), at(k / (n + 1))])).collect::<Vec<_>>())
    };
    let (mut soup, mut owners) = (Soup::default(), Vec::new());
    for ((n, points), (face, _)) in patches.par_iter().map(grid).collect::<Vec<_>>().into_iter().zip(patches) {
        for first in (0..n * n).map(|k| soup.vertices.len() as u32 + k / n * (n + 1) + k % n) {
            soup.triangles.extend([[first, first + 1, first + n + 2], [first, first + n + 2, first + n + 1]]);
        }
        soup.vertices.extend(points);
        owners.resize(soup.triangles.len(), face.element);
    }
    (soup, owners)
}

impl Certificate {
    pub fn measure(spline: &Spline, input: &Input, tolerance: f64) -> Self {
        let surface = &input.surface;
        let examine = |element: usize| {
            let net = spline.net(element);
            let doubt = match net.prove() {
                Verdict::Positive => None,
                Verdict::Inverted(at) | Verdict::Undecided(at) => Some(at),
                _ => Some([0.5; 3]),
            };
            (net.gauss_jacobians(), doubt.map(|at| Flaw { element, place: net.jet(at).0 }))
        };
        let (gauss, unproven): (Vec<[f64; 8]>, Vec<Option<Flaw>>) =
            (0..spline.elements().len()).into_par_iter().map(examine).unzip();
        let patch = |face: Face| (face, spline.net(face.element).patch(face.side));
        let patches: Vec<(Face, Patch)> = spline.boundary().into_par_iter().map(patch).collect();
        let size = surface.frame().size;
        let error = MEASURING_ERROR * tolerance * size;
        let (found, crossings) =
            rayon::join(|| distances(&patches, surface, input.tree(), tolerance * size), || crossings(&patches, error));

        let mut by_element = vec![0.0_f64; gauss.len()];
        found
            .iter()
            .for_each(|(distance, flaw)| by_element[flaw.element] = by_element[flaw.element].max(distance / size));
        let mut far: Vec<(f64, Flaw)> =
            found.into_iter().filter(|(distance, _)| *distance > WITHIN * tolerance * size).collect();
        far.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self {
            tolerance,
            hausdorff: by_element.iter().copied().fold(0.0, f64::max),
            distances: by_element,
            jacobians: gauss.iter().map(|values| values.iter().copied().fold(1.0, f64::min)).collect(),
            jacobian_mean: gauss.as_flattened().iter().sum::<f64>() / (8 * gauss.len()) as f64,
            far: far.into_iter().map(|(_, flaw)| flaw).collect(),
            unproven: unproven.into_iter().flatten().collect(),
            crossings,
            astray: astray(&patches, &input.kept.mapped(|p| input.frame.to_input(p)), WITHIN * tolerance * size),
        }
    }

    pub fn holds(&self) -> bool {
        self.far.is_empty() && self.unproven.is_empty() && self.crossings.is_empty() && self.astray.is_empty()
    }

    pub fn jacobian_min(&self) -> f64 {
        self.jacobians.iter().copied().fold(1.0, f64::min)
    }

    /// Writes the measured figures, the faults and the status into `report`.
    pub fn fill(&self, spline: &Spline, report: &mut Report) {
        let causes = [
            (
                &self.unproven,
                format!("det J > 0 is not proven on {} of {} elements", self.unproven.len(), self.jacobians.len()),
            ),
            (
                &self.far,
                format!("the distance {:.3e} is not safely within the tolerance {}", self.hausdorff, self.tolerance),
            ),
            (&self.crossings, "the boundary crosses itself".into()),
            (&self.astray, "a curve or a point of the features file is not kept within the tolerance".into()),
        ];
        let fault = |(flaws, cause): (&Vec<Flaw>, String)| {
            flaws.first().map(|flaw| Fault { cause, place: Some(flaw.place.into()), element: Some(flaw.element) })
        };
        report.faults = causes.into_iter().filter_map(fault).collect();
        report.status = if self.holds() { Status::Certified } else { Status::Failed };
        (report.elements, report.control_points) = (spline.elements().len(), spline.points().len());
        (report.tolerance, report.hausdorff) = (self.tolerance, self.hausdorff);
        (report.jacobian_min_gauss, report.jacobian_mean) = (self.jacobian_min(), self.jacobian_mean);
    }
}

/// The farthest point of each triangle of the boundary from the surface, and of the surface from the boundary.
pub fn distances(
    patches: &[(Face, Patch)],
    surface: &Surface,
    theirs: &TriangleTree,
    allowed: f64,
) -> Vec<(f64, Flaw)> {
    let error = MEASURING_ERROR * allowed;
    let (boundary, owners) = tessellate(patches, error, STEPS.0, 0.0);
    let ours = TriangleTree::new(&boundary.vertices, &boundary.triangles);
    let outward = theirs.farthest_from(&boundary.vertices, &boundary.triangles, error);
    let most = outward.iter().map(|farthest| farthest.distance).fold(0.0, f64::max);
    let known = if most < error { NEGLIGIBLE * allowed } else { most.min((WITHIN - MEASURING_ERROR) * allowed) };
    let inward = ours.farthest_beyond(surface.vertices(), surface.triangles(), known, error);
    let outward = outward.into_par_iter().zip(&owners);
    let inward = inward
        .into_par_iter()
        .map(|farthest| (farthest, ours.closest(farthest.point).map_or(&0, |hit| &owners[hit.triangle as usize])));
    outward
        .chain(inward)
        .map(|(farthest, &element)| (farthest.distance, Flaw { element, place: farthest.point }))
        .collect()
}

/// On a flat patch, the chords of a curved edge can overlap the next face. So suspects are tested again, more finely.
pub fn crossings(patches: &[(Face, Patch)], error: f64) -> Vec<Flaw> {
    let crossings = |patches: &[(Face, Patch)], least: f64| {
        let (boundary, owners) = tessellate(patches, error, least, TRIM);
        let flaw = |t: u32| Flaw {
            element: owners[t as usize],
            place: boundary.vertices[boundary.triangles[t as usize][0] as usize],
        };
        TriangleTree::new(&boundary.vertices, &boundary.triangles)
            .crossings()
            .into_iter()
            .flatten()
            .map(flaw)
            .collect::<Vec<_>>()
    };
    let coarse = crossings(patches, STEPS.0);
    let elements: BTreeSet<usize> = coarse.iter().map(|flaw| flaw.element).collect();
    let suspects: Vec<(Face, Patch)> =
        patches.iter().filter(|(face, _)| elements.contains(&face.element)).cloned().collect();
    if suspects.len() <= MOST_SUSPECTS && crossings(&suspects, STEPS.1).is_empty() { Vec::new() } else { coarse }
}
