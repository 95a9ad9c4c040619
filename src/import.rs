//! Opens and judges a spline that another program wrote.

use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;
use tsolid_bezier::{Face, Net, Patch, Point, Spline, Verdict, bernstein};
use tsolid_import::{Defect, Imported, Seams, Source};
use tsolid_measure::{Flaw, MEASURING_ERROR, crossings};

use crate::accuracy::Against;
use crate::input::{inspect, reasons, unreadable};
use crate::stages::mesh::Input;
use crate::{Accuracy, Error, Fault, Observer, Options, Status};

/// A degenerate element is proven without this share of each parameter at either end.
const RIM: f64 = 0.01;
/// det J counts as zero within so many times the spline's closeness of its value at the element's centre.
const VANISHING: f64 = 10.0;

/// Whether `path` stands for a BEXT or IGA file, and not for the directory of a build.
pub fn is_spline_file(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named_so = path == Path::new("-") || ["bext", "bext2", "bxt", "iga"].iter().any(|known| extension == *known);
    !path.is_dir() && (path.exists() || is_named_so)
}

/// Reads a BEXT or IGA file, and warns of what is unusual in it.
pub fn open(path: &Path, observer: &dyn Observer) -> Result<Imported, Error> {
    let text = tsolid_formats::read_text(path, tsolid_import::MOST_BYTES);
    let imported = text.and_then(|text| tsolid_import::parse(&text)).map_err(|error| unreadable(path, error))?;
    let Source { mirrored, partition_of_unity, sums_to_one, .. } = imported.source;
    if mirrored > 0 {
        let all = imported.spline.elements().len();
        observer.warning(&format!("{mirrored} of {all} elements are left-handed; their first parameter is reversed"));
    }
    if !sums_to_one {
        observer.warning(&format!(
            "the functions miss a sum of 1 by up to {partition_of_unity:.1e}, more than the printed digits explain; \
             they are divided by their weighted sum"
        ));
    }
    Ok(imported)
}

/// Reads a file for analysis. Elements that do not join would give a wrong answer, and are refused.
pub fn open_solid(path: &Path, observer: &dyn Observer) -> Result<Spline, Error> {
    let imported = open(path, observer)?;
    let seams = Seams::examine(&imported.spline);
    if let Some(fault) = seam_faults(&seams).first() {
        let reason = format!("{fault}; mend the spline, or export it again with more digits");
        return Err(Error::Refused { path: path.into(), reason });
    }
    for fault in FileReport::new(&imported, &seams).faults {
        observer.warning(&format!("this spline is not certified: {fault}; do not trust gradients or stress there"));
    }
    Ok(imported.spline)
}

/// What was measured of a spline in another program's file.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FileReport {
    /// Certified if there is no fault.
    pub status: Status,
    /// The format, the degree and the partition of unity.
    #[serde(flatten)]
    pub source: Source,
    /// The number of Bézier elements.
    pub elements: usize,
    /// The number of control points.
    pub control_points: usize,
    /// The least scaled Jacobian at the 2×2×2 Gauss points of all elements.
    pub jacobian_min_gauss: f64,
    /// Their mean.
    pub jacobian_mean: f64,
    /// The elements whose det J is zero on their border, and proven positive but for their outermost hundredth.
    pub degenerate: usize,
    /// The largest distance between faces that meet or nearly do, over the longest edge of the points' bounding box.
    pub gap: f64,
    /// The two-sided distance to the mesh over its longest bounding-box edge, if a mesh was given.
    pub hausdorff: Option<f64>,
    /// The tolerance that it was held to.
    pub tolerance: Option<f64>,
    /// The errors of volume, walls and bores against that mesh.
    #[serde(flatten)]
    pub accuracy: Option<Accuracy>,
    /// Why the spline is not certified.
    pub faults: Vec<Fault>,
}

/// Measures the spline in the BEXT or IGA file at `path`, and its distance to `mesh` against the tolerance in `options`.
///
/// A spline that falls short is no error here: the report has the verdict.
pub fn check_file(
    path: &Path,
    mesh: Option<&Path>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<FileReport, Error> {
    options.validate()?;
    let imported = open(path, observer)?;
    let seams = Seams::examine(&imported.spline);
    let mut report = FileReport::new(&imported, &seams);
    if let Some(mesh) = mesh {
        let found = inspect(mesh)?;
        let surface =
            found.surface.ok_or_else(|| Error::Refused { path: mesh.into(), reason: reasons(&found.problems) })?;
        // Without a boundary there is a fault already.
        if !seams.boundary.is_empty() {
            report.hold_against(&Input::bare(surface), &seams.boundary, options.tolerance);
        }
    }
    report.status = if report.faults.is_empty() { Status::Certified } else { Status::Failed };
    Ok(report)
}

fn seam_faults(seams: &Seams) -> Vec<Fault> {
    let first = |(defects, cause): (&Vec<Defect>, String)| {
        defects.first().map(|defect| Fault::at(cause, Flaw { element: defect.element, place: defect.place }))
    };
    let causes = [
        (&seams.collapsed, "a face is collapsed to a curve or a point".into()),
        (&seams.gaps, format!("there are gaps between elements, up to {:.1e} wide, the first", seams.widest)),
        (&seams.overlaps, "two elements overlap".into()),
    ];
    let misfit = seams.misfit.iter().map(|cause| Fault::general(format!("{cause} in halves, quarters and so on")));
    let closed = seams.boundary.is_empty().then(|| Fault::general("the elements leave no boundary, so they overlap"));
    causes.into_iter().filter_map(first).chain(misfit).chain(closed).collect()
}

/// The part of an element that is not within [`RIM`] of its border.
fn core(net: &Net) -> Net {
    let blossom = |line: [f64; 4], arguments: [f64; 3]| {
        let step = |p: [f64; 4], t: f64| std::array::from_fn(|i| p[i] + t * (p[(i + 1).min(3)] - p[i]));
        arguments.into_iter().fold(line, step)[0]
    };
    let trim = |line| [0, 1, 2, 3].map(|n| blossom(line, [0, 1, 2].map(|k| if k < n { 1.0 - RIM } else { RIM })));
    let points = net.points();
    let weighted = |c: usize| points.map(|p| if c == 3 { p[3] } else { p[c] * p[3] });
    let [x, y, z, w] = [0, 1, 2, 3].map(|c| bernstein::on_every_axis(weighted(c), trim));
    Net::new(&std::array::from_fn(|n| [x[n] / w[n], y[n] / w[n], z[n] / w[n], w[n]]))
}

/// Where det J > 0 is not proven on an element, and whether it is only degenerate.
fn doubt(net: &Net, closeness: f64) -> Option<(Point, bool)> {
    let at = match net.prove() {
        Verdict::Positive => return None,
        Verdict::Inverted(at) | Verdict::Undecided(at) => at,
        _ => [0.5; 3],
    };
    let ((place, there), centre) = (net.jet(at), net.jet([0.5; 3]).1);
    let vanishes = there.determinant().abs() <= VANISHING * closeness * centre.determinant();
    Some((place, vanishes && core(net).prove() == Verdict::Positive))
}

impl FileReport {
    fn hold_against(&mut self, input: &Input, boundary: &[(Face, Patch)], tolerance: f64) {
        let Against { distances, accuracy, .. } = Against::measure(boundary, input, tolerance);
        self.faults.extend(distances.far.first().map(|&flaw| Fault::at(accuracy.too_far(tolerance), flaw)));
        self.faults.extend(accuracy.volume_fault(tolerance));
        (self.hausdorff, self.tolerance) = (Some(accuracy.hausdorff()), Some(tolerance));
        self.accuracy = Some(accuracy.judged(self.faults.is_empty()));
    }

    fn new(Imported { spline, source, .. }: &Imported, seams: &Seams) -> Self {
        let examine = |element: usize| {
            let net = spline.net(element);
            let flawed = |(place, is_degenerate)| (Flaw { element, place }, is_degenerate);
            (net.gauss_jacobians(), doubt(&net, spline.closeness()).map(flawed))
        };
        let elements = spline.elements().len();
        let (gauss, doubts): (Vec<[f64; 8]>, Vec<_>) = (0..elements).into_par_iter().map(examine).unzip();
        let (degenerate, unproven): (Vec<(Flaw, bool)>, Vec<_>) =
            doubts.into_iter().flatten().partition(|doubt| doubt.1);
        let jacobians = [(&unproven, "det J > 0 is not proven on"), (&degenerate, "det J is 0 on the border of")];
        let jacobians = jacobians.into_iter().filter_map(|(flaws, cause)| {
            Some(Fault::at(format!("{cause} {} of {elements} elements", flaws.len()), flaws.first()?.0))
        });

        let positions = spline.positions();
        let (low, high) =
            positions.iter().fold((positions[0], positions[0]), |(low, high), p| (low.inf(p), high.sup(p)));
        let size = (high - low).max().max(f64::MIN_POSITIVE);
        let crossed = crossings(&seams.boundary, MEASURING_ERROR * Options::default().tolerance * size);
        let crossed = crossed.first().map(|&flaw| Fault::at("the boundary crosses itself".into(), flaw));
        Self {
            status: Status::Failed,
            source: source.clone(),
            elements,
            control_points: positions.len(),
            jacobian_min_gauss: gauss.as_flattened().iter().copied().fold(1.0, f64::min),
            jacobian_mean: gauss.as_flattened().iter().sum::<f64>() / (8 * elements) as f64,
            degenerate: degenerate.len(),
            gap: seams.widest / size,
            hausdorff: None,
            tolerance: None,
            accuracy: None,
            faults: jacobians.chain(seam_faults(seams)).chain(crossed).collect(),
        }
    }
}
