//! The pipeline's one loop: fit, measure, refine and extract again, until the spline is certified.

use tsolid_bezier::Spline;
use tsolid_extraction::TSpline;
use tsolid_optimize::{Target, fit};
use tsolid_tmesh::{ControlMesh, TMesh, knob};

use super::Run;
use super::mesh::Input;
use crate::certificate::{Certificate, Flaw};
use crate::{Error, Fault, Report, Stage, pictures};

const MOST_PASSES: usize = 12;

/// A spline in the mesh's own coordinates, exactly as it would be stored, and its measurements.
pub struct Measured {
    tmesh: TMesh,
    spline: Spline,
    certificate: Certificate,
}

impl Measured {
    fn new(tspline: &TSpline, input: &Input, tolerance: f64) -> Self {
        let mut spline = tspline.spline.clone();
        spline.set_positions(tspline.spline.positions().into_iter().map(|p| input.frame.to_input(p)));
        Self {
            tmesh: tspline.tmesh.clone(),
            certificate: Certificate::measure(&spline, &input.surface, tolerance),
            spline,
        }
    }
}

fn elements_of<'a>(flaws: impl Iterator<Item = &'a Flaw>) -> Vec<usize> {
    let mut elements: Vec<usize> = flaws.map(|flaw| flaw.element).collect();
    elements.sort_unstable();
    elements.dedup();
    elements
}

fn fit_and_refine(run: &Run, input: &Input, mut tspline: TSpline) -> Result<(Measured, Option<String>), Error> {
    let tolerance = run.options.tolerance;
    let mut target = Target::new(&input.unit, tolerance);
    let mut urgent = Vec::new();
    let mut limit = None;
    let log = |s: String| {
        if knob("LOG", 0.0) > 0.0 {
            eprintln!("[{:.2?}] {s}", run.started.elapsed())
        }
    };
    for pass in 0..MOST_PASSES {
        let (sizes, boundary) = (tspline.nominal_sizes(), tspline.boundary());
        let task = format!("pass {}, {} elements", pass + 1, sizes.len());
        log(format!("{task} rows {}", tspline.spline.rows().len()));
        let standing = fit(&mut tspline.spline, &sizes, &boundary, if pass == 0 { tsolid_optimize::Start::ControlMesh } else { tsolid_optimize::Start::Spline(&urgent) }, &mut target, &|share| run.proceed(&task, share));
        let is_short = |e: &usize| standing.distances[*e] > tolerance || standing.jacobians[*e] < knob("FLOOR", 0.05);
        let mut short: Vec<usize> = (0..sizes.len()).filter(is_short).collect();
        log(format!(
            "  J {:.3} dist {:.2} short {}",
            standing.jacobian(),
            standing.distance() / tolerance,
            short.len()
        ));
        if short.is_empty() {
            let measured = Measured::new(&tspline, input, tolerance);
            let certificate = &measured.certificate;
            log(format!(
                "  far {} unproven {} crossings {} h {:.2}",
                certificate.far.len(),
                certificate.unproven.len(),
                certificate.crossings.len(),
                certificate.hausdorff / tolerance
            ));
            if certificate.holds() {
                return Ok((measured, None));
            }
            certificate.far.iter().for_each(|flaw| target.add_witness(input.frame.to_unit(flaw.place)));
            target.emphasise(
                certificate.far.iter().chain(&certificate.crossings).map(|flaw| input.frame.to_unit(flaw.place)),
                3.0,
            );
            short = elements_of(certificate.far.iter().chain(&certificate.unproven).chain(&certificate.crossings));
            if urgent.is_empty() && !run.is_out_of_time() {
                urgent = short;
                continue;
            }
        }
        urgent.clear();
        if run.is_out_of_time() {
            limit = Some("the time limit was reached; raise --time-limit".into());
            break;
        }
        if pass + 1 == MOST_PASSES {
            break;
        }
        let finer =
            tspline.carried_to(tspline.finer_tmesh(&short)).map_err(|error| Error::stopped(Stage::Fit, error))?;
        if finer.spans.len() > run.options.max_elements {
            limit = Some("refining would pass the element limit; raise --max-elements".into());
            break;
        }
        tspline = finer;
    }
    Ok((Measured::new(&tspline, input, tolerance), limit))
}

pub fn run(run: &mut Run, input: &Input, tspline: TSpline) -> Result<Report, Error> {
    run.begin(Stage::Fit)?;
    let (Measured { tmesh, spline, certificate }, limit) = fit_and_refine(run, input, tspline)?;
    let mut proven = vec![1.0; spline.elements().len()];
    certificate.unproven.iter().for_each(|flaw| proven[flaw.element] = 0.0);
    let mut picture = pictures::bezier(&spline);
    picture
        .cell_data("jacobian_min_gauss", certificate.jacobians.clone())
        .cell_data("distance", certificate.distances.clone());
    run.directory.draw("bezier", picture.cell_data("proven", proven))?;
    run.directory.write("spline", &spline)?;

    let (nodes, positions) = (tmesh.nodes(), spline.positions());
    let control =
        ControlMesh::new(tmesh, |_, site| input.frame.to_unit(positions[nodes.at(site).unwrap_or(0) as usize]));
    let (census, line) = (control.tmesh().census(), format!("{} Bézier elements", spline.elements().len()));
    run.finish(&control, census, &pictures::control_mesh(&control, &input.frame), &line)?;
    let mut report = Report { nodes: census, ..run.report() };
    certificate.fill(&spline, &mut report);
    report.faults.extend(limit.filter(|_| !certificate.holds()).map(Fault::general));
    Ok(report)
}
