//! Everything that is shown of one directory, and the views of it to start from.

use serde::Serialize;
use tsolid_mesh::Point;

use crate::layer::{Layer, to_unit};

/// From the solid to the eye, unless there is a reason to look from elsewhere.
const DIRECTION: [f64; 3] = [0.5, -1.0, 0.9];
/// The magnification at a fault, which leaves enough round it to know the place.
const CLOSE_UP: f64 = 1.8;
/// One at which all of a layer shows from any of its corners.
const WHOLE: f64 = 0.45;

/// Layers and figures. All text may come from the user.
#[derive(Default, Serialize)]
pub struct Scene {
    /// The name of what was built.
    pub title: String,
    /// A word or two, such as "certified".
    pub verdict: String,
    /// What went wrong. The first that has a place is shown first.
    pub faults: Vec<Fault>,
    /// The figures.
    pub tables: Vec<Table>,
    /// The time of each stage.
    pub seconds: Vec<(String, f64)>,
    /// The stages in order. The last is shown first, if there is no fault.
    pub layers: Vec<Layer>,
}

/// Named figures under a heading.
#[derive(Serialize)]
pub struct Table {
    /// The heading.
    pub title: String,
    /// Each name with its figure.
    pub rows: Vec<(String, String)>,
}

/// Something wrong.
#[derive(Serialize)]
pub struct Fault {
    /// What it is.
    pub text: String,
    /// The name of the layer that shows it.
    pub layer: String,
    /// Where, in the mesh's coordinates.
    pub place: Option<[f64; 3]>,
    /// The cell of that layer at the place.
    pub element: Option<usize>,
}

/// Hides what lies beyond `at` along `sign` times an axis, in unit coordinates.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Cut {
    pub axis: usize,
    pub sign: f64,
    pub at: f64,
}

impl Cut {
    /// How far `point` is on the hidden side. The slack keeps a layer of cells whole if its centres lie on the plane.
    pub fn height(&self, point: Point) -> f64 {
        self.sign * (point[self.axis] - self.at) - 1e-4
    }
}

/// What is looked at, and from where.
#[derive(Clone, Serialize)]
pub(crate) struct View {
    pub layer: usize,
    /// An index into the layer's colourings. One beyond them leaves it plain.
    pub colouring: usize,
    pub cut: Option<Cut>,
    pub direction: Point,
    /// The place in the middle, which has a ring round it.
    pub marker: Option<Point>,
    pub zoom: f64,
}

impl Scene {
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.layers.iter().position(|layer| layer.name == name)
    }

    pub(crate) fn overview(layer: usize) -> View {
        View { layer, colouring: 0, cut: None, direction: DIRECTION.into(), marker: None, zoom: 1.0 }
    }

    /// Looks at a fault from its own side of the solid, with the cells in front of it cut away.
    pub(crate) fn close_up(&self, fault: &Fault) -> Option<View> {
        let index = self.find(&fault.layer)?;
        let layer = &self.layers[index];
        let place = to_unit(&layer.frame, fault.place?);
        let axis = place.iamax();
        let sign = place[axis].signum();
        let mut direction = 0.3 * Point::from(DIRECTION);
        direction[axis] = sign;
        let centre = fault.element.and_then(|element| layer.cell_centre(element));
        let cut = centre.map(|centre| Cut { axis, sign, at: sign * (sign * centre[axis]).max(sign * place[axis]) });
        let colouring = layer.colourings.iter().position(|colouring| fault.text.contains(&colouring.name));
        let zoom = if cut.is_some() { CLOSE_UP } else { WHOLE };
        Some(View { layer: index, colouring: colouring.unwrap_or(0), cut, direction, marker: Some(place), zoom })
    }

    pub(crate) fn opening(&self) -> View {
        let close_up = self.faults.iter().find_map(|fault| self.close_up(fault));
        close_up.unwrap_or_else(|| Self::overview(self.layers.len().saturating_sub(1)))
    }
}
