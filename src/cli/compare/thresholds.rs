//! How much worse each figure may get.

use serde::Serialize;
use tsolid_certify::Limits;

use crate::cli::summary::Entry;

/// A figure that is exactly at its threshold passes, whatever the rounding of the subtraction.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Serialize)]
pub struct Threshold(Option<f64>);

impl std::str::FromStr for Threshold {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
        (number.is_some() || text == "off").then_some(Self(number)).ok_or("expected a number from 0 up, or off")
    }
}

#[derive(clap::Args, Serialize)]
#[command(next_help_heading = "Thresholds (each may be off)")]
pub struct Thresholds {
    /// Growth allowed in the number of elements
    #[arg(long, value_name = "PERCENT", default_value = "10")]
    elements: Threshold,
    /// Fall allowed in the worst scaled Jacobian
    #[arg(long, value_name = "AMOUNT", default_value = "0.05")]
    jacobian: Threshold,
    /// Growth allowed in the distance, in percent of the baseline's tolerance
    #[arg(long, value_name = "PERCENT", default_value = "10")]
    distance: Threshold,
    /// Growth allowed in the errors of volume, walls and bores, in percent of their limits at the baseline's tolerance
    #[arg(long, value_name = "PERCENT", default_value = "25")]
    fidelity: Threshold,
    /// Fall allowed in the creases kept, in percent of the sharp curves' length
    #[arg(long, value_name = "PERCENT", default_value = "1")]
    creases: Threshold,
    /// Growth allowed in the wall time
    #[arg(long, value_name = "PERCENT", default_value = "off")]
    time: Threshold,
}

/// One figure of one mesh, in both runs.
#[derive(Serialize)]
pub struct Change {
    pub figure: &'static str,
    pub baseline: f64,
    pub current: Option<f64>,
    /// The worst value that passes.
    pub limit: Option<f64>,
    pub regressed: bool,
    #[serde(skip)]
    pub digits: usize,
}

impl Thresholds {
    /// Whether a solid that was faithful must stay so.
    pub fn holds_fidelity(&self) -> bool {
        self.fidelity.0.is_some()
    }

    /// Every figure that the baseline has.
    pub fn changes(&self, old: &Entry, new: &Entry) -> Vec<Change> {
        // `unit` is how far a threshold of 1 lets the figure move, and its sign is the direction that is worse.
        let change = |figure, digits, of: fn(&Entry) -> Option<f64>, threshold: Threshold, unit: Option<f64>| {
            let (baseline, current, unit) = (of(old)?, of(new), unit?);
            let limit = threshold.0.map(|threshold| baseline + threshold * unit);
            let regressed = limit.is_some_and(|limit| current.is_none_or(|x| (x - limit) * unit.signum() > ROUNDING));
            Some(Change { figure, baseline, current, limit, regressed, digits })
        };
        let percent = |whole: Option<f64>| whole.map(|whole| whole / 100.0);
        let elements = |entry: &Entry| entry.elements.map(|count| count as f64);
        let limit = |of: fn(Limits) -> f64| percent(old.tolerance.map(Limits::new).map(of));
        let changes = [
            change("elements", 0, elements, self.elements, percent(elements(old))),
            change("jacobian", 3, |entry| entry.jacobian_min_gauss, self.jacobian, Some(-1.0)),
            change("distance", 5, |entry| entry.hausdorff, self.distance, percent(old.tolerance.or(old.hausdorff))),
            change("volume", 5, |entry| entry.volume_error.map(f64::abs), self.fidelity, limit(|limits| limits.volume)),
            change("wall", 4, |entry| entry.wall_error, self.fidelity, limit(|limits| limits.wall)),
            change("bore", 4, |entry| entry.bore_error, self.fidelity, limit(|limits| limits.bore)),
            change("creases", 3, |entry| entry.creases_kept, self.creases, percent(Some(-1.0))),
            change("time", 1, |entry| entry.seconds, self.time, percent(old.seconds)),
        ];
        changes.into_iter().flatten().collect()
    }
}
