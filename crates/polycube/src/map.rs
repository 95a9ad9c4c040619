//! The one-to-one map between the surface and the polycube's boundary (Wang et al. 2012, §5.1).

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tsolid_mesh::{Point, TriangleTree};

use crate::Complex;

/// A chart is about 1 wide, and a tube's is as long as the tube over its girth.
const LARGEST_COORDINATE: f64 = 1e12;

/// A part of the surface laid flat.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Chart {
    /// Whether the first coordinate has period 1, as round a tube.
    pub periodic: bool,
    /// Indices into the map's points.
    pub triangles: Vec<[u32; 3]>,
    /// The plane coordinates of each triangle's corners.
    pub coordinates: Vec<[[f64; 2]; 3]>,
}

impl Chart {
    /// The share of the chart's area that is turned over.
    pub fn folded_share(&self) -> f64 {
        let areas =
            || self.coordinates.iter().map(|[a, b, c]| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
        areas().map(|area| (-area).max(0.0)).sum::<f64>() / areas().map(f64::abs).sum::<f64>()
    }
}

/// Finds the surface point at given coordinates of one chart.
pub(crate) struct ChartIndex<'a> {
    chart: &'a Chart,
    points: &'a [Point],
    tree: TriangleTree,
}

impl<'a> ChartIndex<'a> {
    pub fn new(chart: &'a Chart, points: &'a [Point]) -> Self {
        let flat = |corners: &[[f64; 2]; 3]| {
            let turns = if chart.periodic { corners[0][0].floor() } else { 0.0 };
            corners.map(|[u, v]| Point::new(u - turns, v, 0.0))
        };
        let corners: Vec<Point> = chart.coordinates.iter().flat_map(flat).collect();
        let triangles = Vec::from_iter((0..chart.triangles.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]));
        Self { chart, points, tree: TriangleTree::new(&corners, &triangles) }
    }

    pub fn at(&self, [u, v]: [f64; 2]) -> Option<Point> {
        let copies = if self.chart.periodic { &[0.0, -1.0, 1.0].map(|turn| u - u.floor() + turn)[..] } else { &[u] };
        let hits = copies.iter().filter_map(|&u| self.tree.closest(Point::new(u, v, 0.0)));
        let hit = hits.min_by(|a, b| a.distance.total_cmp(&b.distance))?;
        let triangle = self.chart.triangles[hit.triangle as usize];
        Some((0..3).map(|n| self.points[triangle[n] as usize] * hit.barycentric[n]).sum())
    }
}

/// The rectangle of a chart that one boundary face covers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MappedFace {
    pub block: u32,
    pub side: usize,
    pub chart: usize,
    /// The chart's coordinates at the face's corners, ordered as [`crate::side_corners`].
    pub corners: [[f64; 2]; 4],
}

/// The surface cut into flat charts, and the place of every boundary face in them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SurfaceMap {
    pub(crate) points: Vec<Point>,
    pub(crate) charts: Vec<Chart>,
    pub(crate) faces: Vec<MappedFace>,
}

impl SurfaceMap {
    /// The largest share of any chart that is turned over: zero, up to rounding, when the map is one-to-one.
    pub fn folded_share(&self) -> f64 {
        self.charts.iter().map(Chart::folded_share).fold(0.0, f64::max)
    }

    /// The points of the surface.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Prepares the map for look-ups.
    pub fn locator(&self) -> Locator<'_> {
        Locator {
            charts: self.charts.iter().map(|chart| ChartIndex::new(chart, &self.points)).collect(),
            faces: self.faces.iter().map(|face| ((face.block, face.side), face)).collect(),
        }
    }

    pub(crate) fn is_consistent(&self, blocks: &Complex) -> bool {
        let is_near = |corners: &[[f64; 2]]| corners.as_flattened().iter().all(|x| x.abs() <= LARGEST_COORDINATE);
        let holds = |chart: &Chart| {
            chart.triangles.len() == chart.coordinates.len()
                && is_near(chart.coordinates.as_flattened())
                && chart.triangles.as_flattened().iter().all(|&v| (v as usize) < self.points.len())
        };
        let lies = |face: &MappedFace| {
            let exists = (face.block as usize) < blocks.cells().len() && face.side < 6;
            exists && face.chart < self.charts.len() && is_near(&face.corners)
        };
        self.charts.iter().all(holds) && self.faces.iter().all(lies)
    }
}

/// Evaluates a [`SurfaceMap`].
pub struct Locator<'a> {
    charts: Vec<ChartIndex<'a>>,
    faces: FxHashMap<(u32, usize), &'a MappedFace>,
}

impl Locator<'_> {
    /// The surface point at the block's parameters `at` on one of its boundary sides.
    pub fn on_surface(&self, block: u32, side: usize, at: [f64; 3]) -> Option<Point> {
        let face = self.faces.get(&(block, side))?;
        let (axis, high) = (side / 2, side % 2);
        let (s, t) = (at[(axis + 2 - high) % 3], at[(axis + 1 + high) % 3]);
        let [a, b, c, d] = face.corners;
        self.charts[face.chart]
            .at([0, 1].map(|n| (1.0 - t) * (a[n] + s * (b[n] - a[n])) + t * (c[n] + s * (d[n] - c[n]))))
    }
}
