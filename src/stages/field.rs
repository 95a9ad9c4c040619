//! Solves for a harmonic field between each proposed set of extreme points.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tsolid_field::{Extremes, Field, critical_points, harmonic_field, suggest_extremes};
use tsolid_mesh::{Point, Rings, Surface};

use super::mesh::Input;
use super::{Run, Stored, range};
use crate::{Error, Method, Stage, pictures};

/// The surface is remeshed to about this many vertices or twice as many: enough for smooth contours, and quick to solve on.
const RESOLUTION: f64 = 1500.0;

/// The fields to choose from, on a remeshed copy of the unit surface.
#[derive(Serialize, Deserialize)]
pub struct Fields {
    pub surface: Surface,
    pub fields: Vec<Field>,
}

impl Stored for Fields {
    fn is_consistent(&self) -> bool {
        self.fields.iter().all(|field| field.suits(&self.surface))
    }

    fn is_in_range(&self) -> bool {
        range::points(self.surface.vertices())
    }
}

pub fn run(run: &mut Run, input: &Input) -> Result<Fields, Error> {
    run.begin(Stage::Field)?;
    let spacing = (input.area / RESOLUTION).sqrt();
    let coarse = (input.unit.vertices().len() as f64 > 2.0 * RESOLUTION).then(|| input.unit.coarsened(0.5 * spacing));
    let surface = coarse.as_ref().unwrap_or(&input.unit).bisected(1.5 * spacing);
    let is_given = !run.options.minima.is_empty();
    let proposals = if !input.method(run.options.method).uses_fields() {
        Vec::new()
    } else if is_given {
        let unit =
            |points: &[[f64; 3]]| points.iter().map(|&p| input.frame.to_unit(Point::from(p))).collect::<Vec<_>>();
        vec![Extremes::nearest(&surface, &unit(&run.options.minima), &unit(&run.options.maxima))]
    } else {
        suggest_extremes(&surface)
    };
    let solve = |(n, extremes): (usize, &Extremes)| {
        (n == 0 || !run.is_out_of_time()).then(|| harmonic_field(&surface, extremes))
    };
    let (mut fields, mut failure) = (Vec::new(), None);
    for solved in proposals.par_iter().enumerate().filter_map(solve).collect::<Vec<_>>() {
        solved.map_or_else(|error| failure = Some(error), |field| fields.push(field));
    }
    match failure.filter(|_| fields.is_empty()) {
        Some(error @ tsolid_field::Error::Extremes) if is_given => {
            return Err(Error::Usage(format!("{error}; move --minimum and --maximum apart")));
        }
        Some(error) if run.options.method == Method::Harmonic => {
            return Err(Error::stopped(Stage::Field, format!("{error}; try --method auto")));
        }
        _ => {}
    }
    let rings = Rings::new(surface.vertices().len(), surface.triangles());
    let describe = |field: &Field| {
        let place = |vertex: u32| input.frame.to_input(surface.vertices()[vertex as usize]);
        let points = critical_points(&rings, &field.values).into_iter();
        points.map(|point| json!({"kind": point.kind, "at": place(point.vertex), "value": field.values[point.vertex as usize]})).collect()
    };
    let summary = json!({"critical_points": fields.iter().map(describe).collect::<Vec<Vec<_>>>()});
    let (line, result) = (format!("{} choices of extreme points", fields.len()), Fields { surface, fields });
    run.finish(&result, summary, || pictures::fields(&result.surface, &result.fields, &input.frame), &line)?;
    Ok(result)
}
