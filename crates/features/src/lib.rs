//! What the blocks must follow: the mesh's [`creases`], and the user's curves and singular points (Liu 2015, §4.3).
//!
//! [`Request::lay_on`] checks them against the surface, and removes or extrudes regions. [`Kept::reshape`] gives the
//! interior cubes a parameter line for each curve and a vertex for each point. [`Kept::mark`] finds those again on the
//! finished roots, so that the optimiser holds them in place.

mod branches;
pub mod creases;
mod curve;
mod deformation;
mod draft;
mod lines;
mod region;
mod request;
mod templates;

use serde::{Deserialize, Serialize};
use tsolid_base::{LineId, coordinates};
use tsolid_mesh::{Frame, Point, Surface};
use tsolid_polycube::{Polycube, Skin};
use tsolid_tmesh::{ControlMesh, Marks};

pub use crate::curve::KeptCurve;
use crate::draft::Draft;
pub use crate::request::{Laid, Request};
pub use crate::templates::SingularPoint;

/// Why a feature cannot be kept. Curves and points count from 1, in the order of the file.
#[derive(Debug, thiserror::Error)]
#[error("{kind} {number} {fault}")]
pub struct Error {
    kind: &'static str,
    number: usize,
    fault: &'static str,
    /// Where, in the frame of the surface that was given.
    pub place: Option<Point>,
    /// What the user can do.
    pub remedy: &'static str,
}

impl Error {
    /// The cause, the place and the remedy. The place is taken out of the unit `frame`, if it is in one.
    pub fn explained(&self, frame: Option<&Frame>) -> String {
        let place = self.place.map(|place| frame.map_or(place, |frame| frame.to_input(place)));
        let place = place.map_or(String::new(), |place| format!(" near {}", coordinates(place)));
        format!("{self}{place}; {}", self.remedy)
    }
}

/// A cause, a place and a remedy.
type Fault = (&'static str, Option<Point>, &'static str);

fn blame(kind: &'static str, index: usize) -> impl Fn(Fault) -> Error {
    move |(fault, place, remedy)| Error { kind, number: index + 1, fault, place, remedy }
}

/// Features that lie on a surface of about unit size.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Kept {
    /// The curves.
    pub curves: Vec<KeptCurve>,
    /// The singular points.
    pub points: Vec<SingularPoint>,
}

impl Kept {
    /// Whether there is nothing to keep.
    pub fn is_empty(&self) -> bool {
        self.curves.is_empty() && self.points.is_empty()
    }

    /// Whether the parts are in order, as they may not be in an edited file.
    pub fn is_consistent(&self) -> bool {
        self.curves.iter().all(KeptCurve::is_consistent) && self.points.iter().all(|point| point.check().is_ok())
    }

    /// The same features in another frame. `map` may only move and scale.
    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        let points = self.points.iter().map(|point| SingularPoint { at: map(point.at), ..*point }).collect();
        Self { curves: self.curves.iter().map(|curve| curve.mapped(&map)).collect(), points }
    }

    /// Changes blocks without a pillow layer, whose boundary lies on or near `surface`, to suit the features.
    ///
    /// Regions that are removed or extruded get their branch only if the blocks were made `without_relief`.
    pub fn reshape(&self, blocks: &Polycube, surface: &Surface, without_relief: bool) -> Result<Polycube, Error> {
        let mut draft = Draft::new(blocks).map_err(blame("feature", 0))?;
        let tree = surface.tree();
        let curves = || self.curves.iter().enumerate();
        for (n, curve) in curves().filter(|(_, curve)| curve.is_closed() && (without_relief || curve.is_smooth())) {
            branches::add_branch(&mut draft, curve, &tree).map_err(blame("curve", n))?;
        }
        for (n, point) in self.points.iter().enumerate() {
            point.insert(&mut draft).map_err(blame("point", n))?;
        }
        for (n, curve) in curves().filter(|(_, curve)| !curve.is_closed()) {
            let is_free = |vertex: u32| draft.is_free(vertex);
            let line = lines::nearest_line(&draft.skin, &draft.points, curve, &is_free).map_err(blame("curve", n))?;
            draft.targets.extend(line.into_iter().map(|stop| (stop.vertex, stop.place)));
        }
        let points = deformation::deform(&draft, &tree);
        Ok(Polycube { keeps_creases: blocks.keeps_creases, ..Polycube::new(draft.cells, points, blocks.cell_size) })
    }

    /// The marks of `mesh`, whose roots come from [`Kept::reshape`], with the lines and pins that stand for the features.
    pub fn mark(&self, mesh: &ControlMesh) -> Result<Marks, Error> {
        let (skin, points) = (Skin::new(mesh.tmesh().roots()), mesh.root_positions());
        let mut marks = mesh.tmesh().marks().clone();
        for (n, curve) in self.curves.iter().enumerate().filter(|(_, curve)| curve.is_smooth()) {
            let line = lines::nearest_line(&skin, &points, curve, &|_| true).map_err(blame("curve", n))?;
            marks.lines.extend(line.windows(2).map(|pair| ([pair[0].vertex, pair[1].vertex], LineId(n as u32))));
            marks.pins.extend(line.iter().filter(|stop| stop.is_corner).map(|stop| (stop.vertex, stop.place)));
        }
        for (n, point) in self.points.iter().enumerate() {
            marks.pins.push((point.vertex(&skin, &points).map_err(blame("point", n))?, point.at));
        }
        Ok(marks)
    }
}
