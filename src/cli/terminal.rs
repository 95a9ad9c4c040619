//! Shows a job: its progress while it runs, and its report at the end.

use std::path::Path;
use std::sync::Mutex;

use serde_json::json;
use tsolid::{Error, Observer, Report, Stage, Status};

use super::table::figures;
use super::{output, progress};

#[derive(Default)]
pub struct Terminal {
    last_stage: Mutex<Option<(Stage, String)>>,
}

impl Terminal {
    /// Shows the report if there is one, and else what the last stage made.
    pub fn conclude(&self, result: Result<Option<Report>, Error>, directory: &Path) -> Result<(), Error> {
        let show = |report: &Report| output::show("report", report, &summary(report, directory));
        match &result {
            Ok(Some(report)) => show(report),
            Err(Error::NotCertified(report) | Error::NotFaithful(report)) => show(report),
            Ok(None) => {
                if let Some((stage, summary)) = self.last_stage.lock().ok().and_then(|mut last| last.take()) {
                    output::show("stage", &json!({"stage": stage, "summary": summary}), &format!("{stage}: {summary}"));
                }
            }
            Err(_) => {}
        }
        result.map(drop)
    }
}

impl Observer for Terminal {
    fn progress(&self, stage: Stage, task: &str, share: f64) {
        progress::draw(&stage.to_string(), task, share);
    }

    fn analysing(&self, task: &str, share: f64) {
        progress::draw("solve", task, share);
    }

    fn finished(&self, stage: Stage, summary: &str, seconds: f64) {
        if progress::is_watched() {
            output::note(&format!("{stage:9} {seconds:6.2} s  {summary}"));
        }
        self.last_stage.lock().into_iter().for_each(|mut last| *last = Some((stage, summary.to_owned())));
    }

    fn warning(&self, message: &str) {
        output::warn(message);
    }
}

fn summary(report: &Report, directory: &Path) -> String {
    let status = if report.status == Status::Certified { "certified" } else { "failed" };
    let (found, lost) = (report.creases.found, report.creases.lost.len());
    let mut rows = vec![
        ("method", format!("{}, {} basis", report.method, report.basis)),
        ("elements", format!("{} ({} control points)", report.elements, report.control_points)),
    ];
    rows.extend(report.simplification().map(|own| ("against", format!("the simplified part, without {own}"))));
    rows.extend(report.accuracy.lines(report.hausdorff, report.tolerance));
    rows.push(("scaled Jacobian", format!("{:.2} worst, {:.2} mean", report.jacobian_min_gauss, report.jacobian_mean)));
    rows.push(("creases", if found == 0 { "none".into() } else { format!("{} of {found} kept", found - lost) }));
    rows.extend(report.kink_max_degrees.map(|own| ("sharpest kink", format!("{own:.1e} degrees, away from creases"))));
    rows.push(("built in", format!("{:.1} s", report.seconds.values().sum::<f64>())));
    figures(format!("{status}: {}", directory.join("spline.json").display()), rows)
}
