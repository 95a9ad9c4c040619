//! Pairs the rims into tubes, and measures each: its twist, its length and the sides of its section.

use tsolid_field::gradient;

use super::charts::{tube_chart, turns};
use super::cutting::CutMesh;
use super::levels::{Joint, Rim};
use crate::Error;
use crate::map::ChartIndex;

/// A round section is wider between the middles of opposite sides than a rectangle of its area.
const SIDE_TO_WIDTH: f64 = 0.87;
/// More layers than this do not follow a long tube any better, and a collapsed one could ask for any number.
const MOST_LAYERS: f64 = 200.0;

#[derive(Clone, Debug)]
pub struct Tube {
    /// The bottom and the top rim, by index.
    pub rims: [usize; 2],
    pub joints: [Joint; 2],
    /// The turn round the tube at which each rim starts to count. At a saddle it is a whole number of quarters.
    pub offsets: [f64; 2],
    /// The difference between the offsets that twists the tube least.
    pub untwisted: f64,
    /// The lengths that the two sides of its section should have.
    pub sides: [f64; 2],
    pub length: f64,
    /// How many blocks long it is: at least two, so that the faces of neighbouring branches stay apart.
    pub layers: usize,
}

impl Tube {
    /// How many quarter turns the section's axes make from the tube's to those of the rim at `end`.
    pub fn quarters(&self, end: usize) -> usize {
        if self.joints[end] == Joint::Cap { 0 } else { (4.0 * self.offsets[end]).round().rem_euclid(4.0) as usize }
    }
}

/// Of `sections`, which has two sides for each tube, those at `joint`, turned to the axes of its rim.
pub fn section_at<T: Copy>(tubes: &[Tube], sections: &[[T; 2]], joint: Joint) -> Option<[T; 2]> {
    let (tube, end) =
        (0..tubes.len()).flat_map(|t| [(t, 0), (t, 1)]).find(|&(t, end)| tubes[t].joints[end] == joint)?;
    Some([0, 1].map(|n| sections[tube][(n + tubes[tube].quarters(end)) % 2]))
}

pub fn find_tubes(mesh: &CutMesh, rims: &[Rim]) -> Result<Vec<Tube>, Error> {
    let mut tubes = Vec::new();
    for bottom in (0..rims.len()).filter(|&n| rims[n].is_bottom) {
        let region = mesh.region(rims[bottom].closing_edge())?;
        let ends_region =
            |rim: &Rim| mesh.left_of(rim.closing_edge()).is_ok_and(|t| region.iter().any(|entry| entry.0 == t));
        let ends: Vec<usize> = (0..rims.len()).filter(|&n| n != bottom && ends_region(&rims[n])).collect();
        match ends[..] {
            [top] if !rims[top].is_bottom => tubes.push(measure(mesh, rims, [bottom, top])?),
            _ => return Err(Error::Layout("a region has not one rim at each end")),
        }
    }
    Ok(tubes)
}

fn measure(mesh: &CutMesh, all: &[Rim], rims: [usize; 2]) -> Result<Tube, Error> {
    let ends = rims.map(|n| &all[n]);
    let chart = tube_chart(mesh, ends, [&turns(mesh, ends[0], None), &turns(mesh, ends[1], None)])?;
    // Turning the top by c adds c v to u. The least Dirichlet energy makes lines of constant u follow the flow.
    let (mut area, mut mixed, mut axial) = (0.0, 0.0, 0.0);
    for (triangle, flat) in chart.triangles.iter().zip(&chart.coordinates) {
        let x = triangle.map(|v| mesh.position(v));
        let weight = 0.5 * (x[1] - x[0]).cross(&(x[2] - x[0])).norm();
        let [du, dv] = [0, 1].map(|n| gradient(x, flat.map(|corner| corner[n])));
        area += weight;
        mixed += weight * du.dot(&dv);
        axial += weight * dv.norm_squared();
    }
    let untwisted = -mixed / axial;
    let joints = ends.map(|rim| rim.joint);
    let index = ChartIndex::new(&chart, &mesh.vertices);
    let sides = |offsets: [f64; 2]| {
        let twist = offsets[1] - offsets[0];
        let at = |turn: f64, v: f64| index.at([turn - offsets[0] - v * twist, v]).unwrap_or_default();
        let width = |turn: f64| {
            [0.1, 0.3, 0.5, 0.7, 0.9].map(|v| (at(turn, v) - at(turn + 0.5, v)).norm()).iter().sum::<f64>() / 5.0
        };
        [0.0, 0.25].map(|turn| SIDE_TO_WIDTH * width(turn))
    };
    let offsets = match joints {
        [Joint::Cap, Joint::Cap] => {
            // The section has the least area when its sides face the flats of the tube.
            let choices = (0..16).map(|n| f64::from(n) / 64.0).map(|turn| [turn, turn + untwisted]);
            let by_area = choices.map(|offsets| (sides(offsets).iter().product::<f64>(), offsets));
            by_area.min_by(|a, b| a.0.total_cmp(&b.0)).map_or([0.0, untwisted], |best| best.1)
        }
        [Joint::Cap, _] => [-untwisted, 0.0],
        [_, Joint::Cap] => [0.0, untwisted],
        _ => [0.0, (4.0 * untwisted).round() / 4.0],
    };
    if !(untwisted.is_finite() && area > 0.0) {
        return Err(Error::Layout("a tube has collapsed"));
    }
    // The Dirichlet energy of v is the tube's girth over its length.
    let layers = (4.0 / axial).round().clamp(2.0, MOST_LAYERS) as usize;
    Ok(Tube { rims, joints, offsets, untwisted, sides: sides(offsets), length: (area / axial).sqrt(), layers })
}
