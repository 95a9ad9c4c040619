//! How true a spline is to its mesh, and the verdict on that.

use serde::{Deserialize, Serialize};

use crate::{Deviation, Distances, Fault, Fidelity, Limits};

/// A volume that is off by more than this many tolerances is that of another object.
const VOLUME_TOLERANCES: f64 = 5.0;
/// A smaller share of the size or of the volume is the rounding of an exact fit.
const ROUNDING: f64 = 1e-12;

/// The figures that tell whether a solid is the part. They are absent without a spline, and from the first release.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Accuracy {
    /// Whether the solid is certified, with its volume within half the tolerance, its wall error within ten tolerances
    /// and its bore error within two.
    pub faithful: bool,
    /// The solid's volume over the mesh's, less 1.
    pub volume_error: Option<f64>,
    /// The distance from the mesh over the local width of the wall or the gap, which 99% of the area stay within.
    pub wall_error: Option<f64>,
    /// The mean distance from the wall of the worst bore, over its diameter; 0 without bores.
    pub bore_error: Option<f64>,
    /// Which of those three are beyond their limits, and where.
    pub deviations: Vec<Fault>,
    /// The longest edge of the mesh's bounding box.
    pub size: Option<f64>,
    /// The largest two-sided distance that was found, in the mesh's units.
    pub distance: Option<f64>,
    /// A proven bound on the two-sided distance, over the size. It is what the tolerance is held against.
    pub hausdorff_bound: Option<f64>,
}

fn unless_rounding(share: f64) -> f64 {
    if share.abs() < ROUNDING { 0.0 } else { share }
}

/// A length to three significant digits.
fn length(value: f64) -> String {
    format!("{value:.2e}").parse::<f64>().unwrap_or(value).to_string()
}

/// A limit in percent, without the digits of rounding.
fn percent(limit: f64) -> f32 {
    (100.0 * limit) as f32
}

fn deviations(fidelity: &Fidelity, limits: Limits) -> Vec<Fault> {
    let volume =
        format!("its volume is off by {:+.2}% (limit {}%)", 100.0 * fidelity.volume_error, percent(limits.volume));
    let fault = |what: &str, measure: &str, limit: f64, deviation: Deviation| {
        let (error, [distance, width]) = (100.0 * deviation.error(), [deviation.distance, deviation.width].map(length));
        let figures = format!("{error:.1}% (limit {}%), as by {distance} on a {measure} of {width}", percent(limit));
        deviation.flaw.fault(format!("{what} off by {figures}"))
    };
    let wall = fidelity.wall().map(|wall| fault("walls or gaps are", "width", limits.wall, wall));
    let bore = fidelity.bore().map(|bore| fault("a bore is", "diameter", limits.bore, bore));
    let faults = [Some(crate::fault(volume)), wall, bore].into_iter().zip(fidelity.excess(limits));
    faults.filter(|(_, excess)| *excess > 1.0).filter_map(|(fault, _)| fault).collect()
}

/// The largest distance that was found, over the size; 0 if none was measured.
pub fn hausdorff(accuracy: &Accuracy) -> f64 {
    accuracy.distance.zip(accuracy.size).map_or(0.0, |(distance, size)| distance / size)
}

impl Accuracy {
    pub(crate) fn new(distances: &Distances, fidelity: Option<&Fidelity>, size: f64, tolerance: f64) -> Self {
        let error =
            |deviation: Option<Deviation>| deviation.map_or(0.0, |deviation| unless_rounding(deviation.error()));
        Self {
            faithful: false,
            volume_error: fidelity.map(|fidelity| unless_rounding(fidelity.volume_error)),
            wall_error: fidelity.map(|fidelity| error(fidelity.wall())),
            bore_error: fidelity.map(|fidelity| error(fidelity.bore())),
            deviations: fidelity.map_or(Vec::new(), |fidelity| deviations(fidelity, Limits::new(tolerance))),
            size: Some(size),
            distance: Some(unless_rounding(distances.largest() / size) * size),
            hausdorff_bound: Some(distances.bound / size).filter(|bound| bound.is_finite()),
        }
    }

    /// The largest of the three errors, each over its limit. It is at most 1 for a faithful solid.
    pub(crate) fn excess(&self, tolerance: f64) -> f64 {
        let Limits { volume, wall, bore } = Limits::new(tolerance);
        let errors = [(self.volume_error, volume), (self.wall_error, wall), (self.bore_error, bore)];
        let excess = errors.map(|(error, limit)| error.map_or(f64::INFINITY, |error| error.abs() / limit));
        excess.into_iter().fold(0.0, f64::max)
    }

    /// A volume that keeps the solid from being certified.
    pub(crate) fn volume_fault(&self, tolerance: f64) -> Option<Fault> {
        let limit = VOLUME_TOLERANCES * tolerance;
        let error = 100.0 * self.volume_error.filter(|error| error.is_nan() || error.abs() > limit)?;
        Some(crate::fault(format!("the volume is off by {error:+.1}%, and at most {}% is certified", percent(limit))))
    }

    /// The figures in words, each with its name, for a solid whose distance is `hausdorff` at this `tolerance`.
    pub fn lines(&self, hausdorff: f64, tolerance: f64) -> Vec<(&'static str, String)> {
        let mut distance = format!("{hausdorff:.5} (tolerance {tolerance})");
        if let Some([found, allowed]) = self.size.map(|size| [hausdorff, tolerance].map(|share| length(share * size))) {
            distance += &format!("; in the mesh's units {found} ({allowed})");
        }
        let limits = Limits::new(tolerance);
        let errors = [
            ("volume error", self.volume_error.map(|error| format!("{:+.3}", 100.0 * error)), limits.volume),
            ("wall error", self.wall_error.map(|error| format!("{:.2}", 100.0 * error)), limits.wall),
            ("bore error", self.bore_error.map(|error| format!("{:.2}", 100.0 * error)), limits.bore),
        ];
        let line = |(name, error, limit): (_, Option<String>, f64)| {
            Some((name, format!("{}% (limit {}%)", error?, percent(limit))))
        };
        let verdict = if self.faithful { "yes" } else { self.size.map_or("not measured", |_| "no") };
        let lines = [("distance", distance)].into_iter().chain(errors.into_iter().filter_map(line));
        lines.chain([("faithful", verdict.into())]).collect()
    }
}
