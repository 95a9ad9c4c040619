//! Values to colour a layer by.

use serde::Serialize;
use tsolid_io::vtk::Grid;
use tsolid_mesh::FaceKind;

use crate::cells::Sampling;
use crate::page::packing;

pub type Colour = [u8; 3];

/// Of a surface without a colouring.
pub const PLAIN: Colour = [196, 206, 218];
/// From low to high. Blue against red stays distinct for readers who confuse red and green.
const RAMP: [Colour; 7] =
    [[86, 144, 216], [122, 188, 226], [180, 224, 226], [246, 240, 196], [250, 192, 108], [236, 116, 66], [204, 40, 50]];
/// The name of the colouring that shows reflections.
pub const ZEBRA: &str = "zebra";
/// The most fields on points, such as modes, which each add a third to the size of a layer.
const MOST_FIELDS: usize = 8;
/// The bars of a histogram.
const BINS: usize = 20;

#[derive(Serialize)]
pub struct Colouring {
    /// What the command line calls it.
    pub name: String,
    /// The legend's heading. Colours that only tell cells apart have none.
    pub label: Option<String>,
    /// The values at the start, the middle and the end of the ramp, as they are printed.
    pub ticks: [String; 3],
    pub ramp: [Colour; 7],
    pub is_per_cell: bool,
    /// The place on the ramp, from 0 to 1, of each cell or each of the layer's points.
    #[serde(serialize_with = "packing::shares")]
    pub shares: Vec<f64>,
    /// How many cells fall on each equal part of the ramp.
    pub histogram: Vec<usize>,
}

impl Colouring {
    fn new(name: &str, label: Option<&str>, values: &[f64], is_per_cell: bool) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let (mut low, mut high) = (finite().fold(f64::MAX, f64::min), finite().fold(f64::MIN, f64::max));
        let mut ramp = RAMP;
        // Jacobians have one scale everywhere, on which red is bad.
        if name == "jacobian" {
            (low, high) = (if low < 0.0 { -1.0 } else { 0.0 }, 1.0);
            ramp.reverse();
        }
        if name == "kind" {
            (low, high) = (0.0, f64::from(FaceKind::Free as u8));
        }
        let share = |value: &f64| Some((value - low) / (high - low)).filter(|share| share.is_finite()).unwrap_or(0.0);
        let shares: Vec<f64> = values.iter().map(share).collect();
        let mut histogram = vec![0; BINS];
        shares.iter().for_each(|share| histogram[((share * BINS as f64) as usize).min(BINS - 1)] += 1);
        let is_noise = |value: f64| value.abs() < 1e-6 * (high - low);
        let ticks = [low, (low + high) / 2.0, high].map(|tick| printed(if is_noise(tick) { 0.0 } else { tick }));
        Self { name: name.into(), label: label.map(String::from), ticks, ramp, is_per_cell, shares, histogram }
    }

    /// One colour, so that a surface with no values does not open in stripes.
    pub fn plain() -> Self {
        Self { ramp: [PLAIN; 7], ..Self::new("plain", None, &[0.0], false) }
    }

    /// The reflection of parallel lights, whose stripes break where the normal does. The renderer computes them.
    pub fn zebra() -> Self {
        Self { ramp: [[250; 3]; 7], ..Self::new(ZEBRA, None, &[0.0], false) }
    }

    /// The place of a cell or a point on the ramp.
    pub fn share(&self, cell: usize, point: usize) -> f64 {
        self.shares.get(if self.is_per_cell { cell } else { point }).copied().unwrap_or(0.0)
    }

    pub fn colour(&self, share: f64) -> [f64; 3] {
        let along = share.clamp(0.0, 1.0) * 6.0;
        let stop = (along as usize).min(5);
        let [from, to] = [stop, stop + 1].map(|stop| self.ramp[stop].map(f64::from));
        [0, 1, 2].map(|channel| from[channel] + (along - stop as f64) * (to[channel] - from[channel]))
    }
}

/// Three significant digits.
fn printed(value: f64) -> String {
    let scientific = format!("{value:.2e}");
    let is_moderate = value == 0.0 || (1e-3..1e4).contains(&value.abs());
    scientific.parse::<f64>().ok().filter(|_| is_moderate).map_or(scientific, |rounded| rounded.to_string())
}

fn on_cells(array: &str, values: &[f64]) -> Option<Colouring> {
    let (name, label) = match array {
        "jacobian_min_gauss" => ("jacobian", "scaled Jacobian"),
        "jacobian_min_corner" => ("jacobian", "scaled Jacobian at corners"),
        "distance" => ("distance", "distance over size"),
        "estimate" => ("estimate", "estimated error"),
        "functions" => ("functions", "blending functions"),
        "level" if values.iter().any(|&level| level != values[0]) => ("level", "octree level"),
        "kind" => ("kind", "plane, cylinder, cone, blend, free"),
        "block" | "face" => {
            // Steps of the golden ratio give neighbours different colours.
            let scattered: Vec<f64> = values.iter().map(|block| (block * 0.618_034).fract()).collect();
            return Some(Colouring::new(array, None, &scattered, true));
        }
        _ => return None,
    };
    Some(Colouring::new(name, Some(label), values, true))
}

fn on_points(array: &str, values: &[f64], points: usize, sampling: Option<&Sampling>) -> Option<Colouring> {
    let (name, label) = match array {
        "RationalWeights" | "Normals" | "node_kind" | "stress" => return None,
        "von_mises" => ("stress", "von Mises stress".into()),
        _ => (array, array.replace('_', " ")),
    };
    let magnitude = |components: &[f64]| match components {
        [scalar] => *scalar,
        vector => vector.iter().map(|x| x * x).sum::<f64>().sqrt(),
    };
    let values: Vec<f64> = values.chunks(values.len() / points).map(magnitude).collect();
    // The legend keeps the true extremes, also where fewer nodes are drawn.
    let mut colouring = Colouring::new(name, Some(&label), &values, false);
    if let Some(sampling) = sampling {
        colouring.shares = sampling.values(|point| colouring.shares[point]);
    }
    Some(colouring)
}

/// The colourings of a surface's faces, given a triangle of each of the layer's points.
pub fn of_faces(grid: &Grid, owners: &[usize]) -> Vec<Colouring> {
    let spread = |(name, values): (&str, &[f64])| {
        let values: Vec<f64> = owners.iter().map(|&cell| values.get(cell).copied().unwrap_or(0.0)).collect();
        Some(Colouring { is_per_cell: false, ..on_cells(name, &values)? })
    };
    [Colouring::plain()].into_iter().chain(grid.cell_arrays().filter_map(spread)).collect()
}

/// What a valid grid with points can be coloured by, the most telling first.
pub fn colourings(grid: &Grid, sampling: Option<&Sampling>) -> Vec<Colouring> {
    let fields =
        grid.point_arrays().filter_map(|(name, values)| on_points(name, values, grid.points().len(), sampling));
    let scalars = grid.cell_arrays().filter(|(_, values)| sampling.is_some_and(|all| all.cells.len() == values.len()));
    let mut all: Vec<Colouring> =
        fields.take(MOST_FIELDS).chain(scalars.filter_map(|(name, values)| on_cells(name, values))).collect();
    all.sort_by_key(|colouring| !["jacobian", "stress"].contains(&&colouring.name[..]));
    all
}
