//! What the user sees: progress and warnings on standard error, results on standard output.

use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};
use tsolid::{Error, Observer, Report, Stage, Status};

const BAR_STEPS: u64 = 100;

/// Prints a result. A reader that has gone away is no reason to fail.
pub fn print(text: &str) {
    _ = writeln!(std::io::stdout(), "{text}");
}

pub fn complain(text: &str) {
    _ = writeln!(std::io::stderr(), "error: {text}");
}

pub struct Terminal {
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
    last_stage: Mutex<String>,
}

impl Terminal {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{prefix:9} [{bar:24}] {elapsed:>3} {wide_msg}");
        let bar = ProgressBar::new(BAR_STEPS)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
        Self { bar, last_stage: Mutex::default() }
    }

    fn show(&self, prefix: String, task: &str, share: f64) {
        self.bar.set_prefix(prefix);
        self.bar.set_message(task.to_owned());
        self.bar.set_position((share * BAR_STEPS as f64) as u64);
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// Prints the report if there is one, and else what the last stage made.
    pub fn conclude(&self, result: Result<Option<Report>, Error>, directory: &Path) -> Result<(), Error> {
        self.clear();
        match &result {
            Ok(Some(report)) => print(&summary(report, directory)),
            Err(Error::NotCertified(report)) => print(&summary(report, directory)),
            Ok(None) => self.last_stage.lock().into_iter().for_each(|line| print(&line)),
            Err(_) => {}
        }
        result.map(drop)
    }
}

impl Observer for Terminal {
    fn progress(&self, stage: Stage, task: &str, share: f64) {
        self.show(stage.to_string(), task, share);
    }

    fn analysing(&self, task: &str, share: f64) {
        self.show("solve".into(), task, share);
    }

    fn finished(&self, stage: Stage, summary: &str, seconds: f64) {
        self.bar.println(format!("{stage:9} {seconds:6.2} s  {summary}"));
        self.last_stage.lock().into_iter().for_each(|mut line| *line = format!("{stage}: {summary}"));
    }

    fn warning(&self, message: &str) {
        self.bar.suspend(|| _ = writeln!(std::io::stderr(), "warning: {message}"));
    }
}

fn summary(report: &Report, directory: &Path) -> String {
    let status = if report.status == Status::Certified { "certified" } else { "failed" };
    [
        format!("{status}: {}", directory.join("spline.json").display()),
        format!("  method           {}, {} basis", report.method, report.basis),
        format!("  elements         {} ({} control points)", report.elements, report.control_points),
        format!("  distance         {:.5} (tolerance {})", report.hausdorff, report.tolerance),
        format!("  scaled Jacobian  {:.2} worst, {:.2} mean", report.jacobian_min_gauss, report.jacobian_mean),
        match report.creases.found {
            0 => "  creases          none".into(),
            found => format!("  creases          {} of {found} kept", found - report.creases.lost.len()),
        },
        format!("  built in         {:.1} s", report.seconds.values().sum::<f64>()),
    ]
    .join("\n")
}
