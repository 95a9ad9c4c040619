//! Builds the blending functions on the T-mesh, and their Bézier elements.

use serde_json::json;
use tsolid_extraction::TSpline;
use tsolid_tmesh::ControlMesh;

use super::mesh::Input;
use super::{Run, Stored, range};
use crate::{Basis, Error, Stage, pictures};

impl Stored for TSpline {
    fn is_consistent(&self) -> bool {
        TSpline::is_consistent(self)
    }

    fn is_in_range(&self) -> bool {
        range::tspline(self)
    }
}

pub fn run(run: &mut Run, input: &Input, mesh: &ControlMesh) -> Result<TSpline, Error> {
    run.begin(Stage::Extract)?;
    let basis = match run.options.basis {
        Basis::Rational => tsolid_extraction::Basis::Rational,
        Basis::Weighted => tsolid_extraction::Basis::Weighted,
        Basis::Truncated => tsolid_extraction::Basis::Truncated,
    };
    let tspline = TSpline::new(mesh, basis).and_then(|plain| if run.options.g1 { plain.with_g1() } else { Ok(plain) });
    let tspline = tspline.map_err(|error| Error::stopped(Stage::Extract, error))?;
    let (elements, control_points) = (tspline.spline.elements().len(), tspline.spline.points().len());
    if elements > run.options.max_elements {
        return Err(Error::stopped(
            Stage::Extract,
            format!("the T-mesh has {elements} Bézier elements; raise --max-elements"),
        ));
    }
    let summary =
        json!({"elements": elements, "control_points": control_points, "distinct_rows": tspline.spline.rows().len()});
    let line = format!("{elements} Bézier elements, {control_points} control points");
    run.finish(&tspline, summary, || pictures::bezier_corners(&tspline.spline, &input.frame), &line)?;
    Ok(tspline)
}
