//! `--method auto`: finishes the best candidate, and falls back to the next when it fails or is not faithful.

use super::blocks::Contest;
use super::mesh::Input;
use super::{Run, from_blocks};
use crate::{Error, Report, Stage, Status};

/// A faithful result with a lower worst Jacobian is kept only if one more candidate does no better.
const GOOD_JACOBIAN: f64 = 0.15;

/// Creases count in a result's favour only above this Jacobian.
const USABLE_JACOBIAN: f64 = 0.1;

/// The worst Jacobian of a result, and the creases that it keeps.
fn quality(report: &Report) -> f64 {
    let has_creases = report.creases.found > 0 && report.jacobian_min_gauss >= USABLE_JACOBIAN;
    report.jacobian_min_gauss + if has_creases { report.creases.length_kept } else { 0.0 }
}

/// Higher is better: faithful results by their quality, then certified ones and the others by how close they came.
fn merit(report: &Report) -> f64 {
    match report.status {
        Status::Certified if report.accuracy.faithful => 1.0 + quality(report),
        Status::Certified => report.accuracy.excess(report.tolerance).recip(),
        _ => -report.hausdorff - if report.jacobian_min_gauss > 0.0 { 0.0 } else { 1.0 },
    }
}

/// Leaves the files of the best attempt in the directory, and returns its report.
pub fn build(run: &mut Run, input: &Input, contest: &mut Contest) -> Result<Report, Error> {
    let home = run.directory.clone();
    let result = attempts(run, input, contest);
    run.directory = home;
    result
}

fn attempts(run: &mut Run, input: &Input, contest: &mut Contest) -> Result<Report, Error> {
    let home = run.directory.clone();
    let (mut best, mut stopped): (Option<(Report, Option<usize>)>, _) = (None, None);
    // Every attempt takes a candidate out of the contest, or ends it.
    while stopped.is_none() && best.is_none() || contest.has_more() && !run.is_out_of_time() {
        let attempt = contest.advance(run).and_then(|polycube| {
            from_blocks(run, input, &polycube, Stage::Fit, contest.patience())?
                .ok_or_else(|| Error::stopped(Stage::Fit, "it did not run"))
        });
        let (report, number) = match attempt {
            Ok(report) => (report, contest.current()),
            Err(error @ Error::Stopped { .. }) => {
                contest.settle(run, error.to_string());
                stopped = Some(error);
                continue;
            }
            Err(error) => return Err(error),
        };
        let outcome = match report.faults.first() {
            Some(fault) => format!("failed with {} elements: {fault}", report.elements),
            None => format!(
                "certified with {} elements and a worst scaled Jacobian of {:.2}{}",
                report.elements,
                report.jacobian_min_gauss,
                if report.accuracy.faithful { "" } else { ", but not faithful" }
            ),
        };
        contest.settle(run, outcome);
        let had_faithful = best.as_ref().is_some_and(|(best, _)| best.accuracy.faithful);
        let is_good = report.accuracy.faithful && quality(&report) >= GOOD_JACOBIAN;
        let is_enough = had_faithful || is_good || run.exceeds_budget(report.elements);
        if best.as_ref().is_none_or(|(best, _)| merit(&report) > merit(best)) {
            if best.is_some() {
                home.adopt(&run.directory, Stage::Polycube)?;
            }
            best = Some((report, number));
        }
        if is_enough {
            break;
        }
        // Later attempts must not overwrite the best one before they have beaten it.
        run.directory = home.scratch();
    }
    run.history.candidates = contest.candidates();
    let (report, number) =
        best.ok_or_else(|| stopped.unwrap_or_else(|| Error::stopped(Stage::Polycube, "there is no candidate")))?;
    let Report { mut candidates, seconds, .. } = run.report();
    number.into_iter().for_each(|n| candidates[n].outcome.insert_str(0, "chosen: "));
    Ok(Report { candidates, seconds, ..report })
}
