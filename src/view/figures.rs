//! The words and figures beside the picture.

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;
use tsolid_base::coordinates;
use tsolid_pipeline::STAGES;
use tsolid_view::{Fault, Scene, Table};

use super::layers::present;
use crate::directory::{Directory, History, StageFile};
use crate::{Error, Report, Stage, Status};

fn table<'a>(title: &str, rows: impl IntoIterator<Item = (&'a str, String)>) -> Table {
    Table { title: title.into(), rows: rows.into_iter().map(|(name, text)| (name.into(), text)).collect() }
}

fn spline(report: &Report) -> Table {
    let (nodes, creases) = (&report.nodes, &report.creases);
    let kept = format!("{}, {:.1}% kept", creases.found, 100.0 * creases.length_kept);
    let rows = [
        ("method", report.method.to_string()),
        ("basis", report.basis.to_string()),
        ("elements", report.elements.to_string()),
        ("control points", report.control_points.to_string()),
        ("worst Jacobian", format!("{:.3}", report.jacobian_min_gauss)),
        ("mean Jacobian", format!("{:.3}", report.jacobian_mean)),
        ("extraordinary nodes", (nodes.extraordinary_boundary + nodes.extraordinary_interior).to_string()),
        ("T-junctions", (nodes.edge_junctions + nodes.face_junctions).to_string()),
        ("sharp curves", if creases.found > 0 { kept } else { "none".into() }),
    ];
    table("Spline", rows)
}

fn analysis(solution: &Value) -> Table {
    let number = |value: &Value| value.as_f64().map(|value| format!("{value:.4e}"));
    let peak = |peak: &Value| {
        let place = <[f64; 3]>::deserialize(&peak["at"]).ok()?;
        Some(format!("{} at {}", number(&peak["value"])?, coordinates(place)))
    };
    let hertz = |all: &Vec<Value>| all.iter().filter_map(number).collect::<Vec<_>>().join(", ") + " Hz";
    let rows = [
        ("physics", solution["physics"].as_str().map(String::from)),
        ("fell short", solution["shortfall"].as_str().map(String::from)),
        ("unknowns", solution["unknowns"].as_u64().map(|count| count.to_string())),
        ("estimated error", number(&solution["estimate"])),
        ("largest value", peak(&solution["value_max"])),
        ("von Mises stress", peak(&solution["von_mises_max"])),
        ("frequencies", solution["frequencies"].as_array().map(hertz)),
    ];
    table("Analysis", rows.into_iter().filter_map(|(name, text)| Some((name, text?))))
}

fn optional<T: DeserializeOwned>(directory: &Directory, name: &str, on_damage: &dyn Fn(Error)) -> Option<T> {
    directory.path(name).exists().then(|| directory.read(name, Stage::Fit).map_err(on_damage).ok())?
}

/// A build that has no report yet keeps its times in its last stage's file.
fn history(directory: &Directory) -> History {
    let read = |stage: Stage| directory.read::<StageFile<IgnoredAny>>(&stage.to_string(), stage).ok();
    STAGES.into_iter().rev().find_map(read).map(|staged| staged.history).unwrap_or_default()
}

/// A scene without layers.
pub fn scene(directory: &Directory, on_damage: &dyn Fn(Error)) -> Scene {
    let (mut scene, report) = (Scene::default(), optional::<Report>(directory, "report", on_damage));
    // Only the last part of the path, since pages get passed on.
    let path = directory.0.canonicalize().unwrap_or_default();
    scene.title = path.file_name().unwrap_or_default().to_string_lossy().into();
    scene.verdict = match &report {
        _ if present(directory).contains(&"defects") => "refused",
        Some(report) if report.status == Status::Certified && !report.accuracy.deviations.is_empty() => "unfaithful",
        Some(report) if report.status == Status::Certified => "certified",
        Some(_) => "failed",
        None => "unfinished",
    }
    .into();
    let tables = |report: &Report| {
        let left_out = report.simplification().map(|ignored| ("left out", ignored.to_string()));
        let title = if left_out.is_some() { "Against the simplified part" } else { "Against the mesh" };
        let errors = report.accuracy.lines(report.hausdorff, report.tolerance);
        [table(title, left_out.into_iter().chain(errors)), spline(report)]
    };
    scene.tables.extend(report.iter().filter(|report| report.elements > 0).flat_map(tables));
    scene.tables.extend(optional(directory, "solution", on_damage).as_ref().map(analysis));
    for fault in report.iter().flat_map(|report| report.faults.iter().chain(&report.accuracy.deviations)) {
        let (text, place, element) = (fault.to_string(), fault.place, fault.element);
        scene.faults.push(Fault { text, layer: "bezier".into(), place, element });
    }
    let History { seconds, candidates, .. } = match report {
        Some(Report { seconds, candidates, .. }) => History { seconds, candidates, ..History::default() },
        None => history(directory),
    };
    scene.seconds = seconds.iter().map(|(stage, &seconds)| (stage.to_string(), seconds)).collect();
    let rows: Vec<_> =
        candidates.into_iter().map(|tried| (format!("{}, {}", tried.method, tried.variant), tried.outcome)).collect();
    scene.tables.extend((!rows.is_empty()).then(|| Table { title: "Block structures tried".into(), rows }));
    scene
}
