//! The pipeline's typed outcomes in words.

use tsolid_pipeline::{self as pipeline, Limit, Outcome, Results, Roots, Trial, Variant};
use tsolid_skeleton::Skeleton;

use crate::{Candidate, Error, Stage};

fn creases(roots: &Roots) -> String {
    let kept = roots.kept.map_or(String::new(), |share| format!(" and {:.0}% of the creases", 100.0 * share));
    format!(" with {} extraordinary points{kept}", roots.points)
}

pub fn trial(Trial { roots, jacobian, distance, cost, .. }: &Trial) -> String {
    let (cells, kept) = (roots.cells, creases(roots));
    format!(
        "{cells} cells{kept}, a worst scaled Jacobian of {jacobian:.2} at a distance of {distance:.4}, predicted cost {cost:.0}"
    )
}

fn outcome(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Planned(cells) => format!("not tried: its {cells:.0} cells or so cost more than a better candidate"),
        Outcome::Built(own) => {
            format!("not tried: its {} cells{} cost more than a better candidate", own.cells, creases(own))
        }
        Outcome::Tried(own) => format!("lost its trial: {}", trial(own)),
        Outcome::NotBuilt(reason) => format!("not built: {reason}"),
        Outcome::TooLarge(cells) => format!("not built: its {cells} cells are more than --max-elements"),
        Outcome::Rejected(own) => format!("failed its trial: {} cells{}", own.cells, creases(own)),
        Outcome::Hopeless(own) => format!("failed its trial: {}", trial(own)),
        Outcome::NotScreened(cells) => format!("not tried: other fields need fewer than its {cells} cells"),
        Outcome::WonScreening(own) => format!("won the trial of the fields: {}", trial(own)),
        Outcome::LostScreening(own) => format!("lost the trial of the fields: {}", trial(own)),
        Outcome::Chosen => "chosen".into(),
        Outcome::Stopped(stop) => error(stop.clone(), &[]).to_string(),
        Outcome::Finished { elements, jacobian, fault, is_faithful, is_best } => {
            let chosen = if *is_best { "chosen: " } else { "" };
            if let Some(fault) = fault {
                return format!("{chosen}failed with {elements} elements: {fault}");
            }
            let but = if *is_faithful { "" } else { ", but not faithful" };
            format!("{chosen}certified with {elements} elements and a worst scaled Jacobian of {jacobian:.2}{but}")
        }
    }
}

pub fn candidate(own: &pipeline::Candidate) -> Candidate {
    let variant = match own.plan.variant {
        Variant::Plain => String::new(),
        Variant::Creased => "with creases, ".into(),
        Variant::Field(n) => format!("field {}, ", n + 1),
        Variant::CreasedField(n) => format!("field {} with creases, ", n + 1),
        Variant::Rings(n) => format!("rings from field {}, ", n + 1),
        Variant::Swept(n) => format!("sweep {}, ", n + 1),
        Variant::Split(n) => format!("mesh {}, ", n + 1),
        Variant::Forked => "forked junctions, ".into(),
        Variant::Carved => "carved junctions, ".into(),
    };
    let simplified = match own.plan.simplification {
        0 => String::new(),
        strength => format!(", simplified at strength {strength}"),
    };
    let variant = format!("{variant}cell size {:.4}{simplified}", own.plan.cell_size);
    Candidate { method: own.plan.method, variant, outcome: outcome(&own.outcome) }
}

/// Why a build stopped, after it considered these `candidates`.
pub fn error(error: pipeline::Error, candidates: &[Candidate]) -> Error {
    use pipeline::Error::*;
    let (stage, reason) = match error {
        Extremes(cause) => return Error::Usage(format!("{cause}; move --minimum and --maximum apart")),
        NoHexahedra => {
            return Error::Usage("--method hexahedra needs a hexahedral VTK mesh, and this one has triangles".into());
        }
        NoField(cause) => (Stage::Field, format!("{cause}; try --method auto")),
        NoSkeleton(cause) => (Stage::Skeleton, format!("{cause}; give --skeleton FILE, or use another --method")),
        NoBlocks { is_out_of_time } => {
            let last = candidates.last().map_or("the method has no field to work from", |last| &last.outcome);
            let remedy = match is_out_of_time {
                true => "raise --time-limit",
                false => "report.json lists the candidates; try another --method or a higher limit",
            };
            (Stage::Polycube, format!("no block structure was found ({last}); {remedy}"))
        }
        TooManyCells(cells) => (Stage::Tmesh, format!("the blocks need {cells} cells; raise --max-elements")),
        TooManyElements(n) => (Stage::Extract, format!("the T-mesh has {n} Bézier elements; raise --max-elements")),
        Inverted(some, all) => (Stage::Fit, format!("{some} of {all} elements stay folded")),
        Failed(stage, reason) => (stage, reason),
    };
    Error::Stopped { stage, reason }
}

/// The remedy for a spline that is not certified.
pub fn limit(limit: Limit, is_g1: bool) -> &'static str {
    match limit {
        Limit::Stalled => "refining does not close the gap; raise --tolerance or try another --method",
        Limit::Functions if is_g1 => "no fit removes a kink; try another --method, or build without --g1",
        Limit::Functions => "no fit removes such a fault; try another --method",
        Limit::Time => "the time limit was reached; raise --time-limit",
        Limit::Elements => "refining there would pass the element limit; raise --max-elements",
    }
}

/// The numbers of branches, tips, junctions and loops.
pub fn census(skeleton: &Skeleton) -> [usize; 4] {
    let degrees = skeleton.degrees();
    let [tips, junctions] = [1..2, 3..usize::MAX].map(|range| degrees.iter().filter(|n| range.contains(n)).count());
    [skeleton.branches.len(), tips, junctions, skeleton.topology().0]
}

/// What a stage has made, in one line.
pub fn summary(stage: Stage, results: &Results) -> Option<String> {
    Some(match stage {
        Stage::Field => match results.fields.as_ref()?.fields.len() {
            0 => "none needed so far".into(),
            count => format!("{count} choices of extreme points"),
        },
        Stage::Skeleton => match results.skeleton.as_ref()?.as_ref().map(census) {
            Ok([branches, tips, junctions, loops]) => {
                format!("{branches} branches, {tips} tips, {junctions} junctions, {loops} loops")
            }
            Err(reason) => reason.clone(),
        },
        Stage::Polycube => {
            format!("{} blocks by the {} method", results.polycube.as_ref()?.blocks.cells().len(), results.choice?.0)
        }
        Stage::Tmesh => {
            let (cells, nodes) =
                results.tmesh.as_ref().map(|mesh| (mesh.nodes().leaves().len(), mesh.tmesh().census()))?;
            format!("{cells} cells, {} T-junctions", nodes.edge_junctions + nodes.face_junctions)
        }
        Stage::Optimize => {
            let quality = results.quality.as_ref()?;
            format!("{} cells, scaled Jacobian at least {:.2}", quality.jacobians.len(), quality.jacobian())
        }
        Stage::Extract => {
            let spline = &results.tspline.as_ref()?.spline;
            format!("{} Bézier elements, {} control points", spline.elements().len(), spline.points().len())
        }
        _ => format!("{} Bézier elements", results.fitted.as_ref()?.spline.elements().len()),
    })
}
