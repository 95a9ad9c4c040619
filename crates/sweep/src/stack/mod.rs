//! Parts that are mostly extruded, but whose caps may slope or curve, as those of chamfers, ribs and cross holes do.
//!
//! The rims of all caps share one layout, and each cap gets one level, as if it were flat. A cross hole thus has a floor, a
//! ceiling and two walls. The cells between the levels are then draped over the part.

mod caps;
mod draping;
mod drawing;
mod layers;
mod levels;

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_mesh::{Features, Point, Surface};
use tsolid_polycube::Polycube;

use self::caps::Caps;
use self::drawing::Slack;
use self::layers::Layers;
use crate::Error;
use crate::axis::{Axis, Facet, GLANCE, LEAN, LEVEL, facets, levelled, share, tolerance};
use crate::cells::{ACROSS_SECTION, ALONG_RUN, Cells};
use crate::layout::{Layout, Outline, Point2};

/// The least share of the area that is level or runs along the direction.
const EXTRUDED: f64 = 0.55;
/// The largest flat faces whose normals are tried, and the most directions that are kept.
const FACES: usize = 8;
const DIRECTIONS: usize = 3;
/// Every line of the plan runs through all layers, so a part with more of any of these is better left to a grid.
const MOST_CURVES: usize = 400;
const MOST_CAPS: usize = 400;
const MOST_RIMS: usize = 2000;
const MOST_OUTLINES: usize = 120;
const MOST_BLOCKS: f64 = 3000.0;
/// There may be this many more blocks for each cube or square of the longest edge.
const CAPPED: f64 = 10.0;
/// A seam is probed this share of its length from each end: clear of a corner, and still on a curved outline.
const PROBE: f64 = 0.05;

/// For each region of the plan, its caps from the lowest. The last region is the outside, and has none.
type Columns = Vec<Vec<usize>>;

/// An edge of the layout between two regions.
struct Seam {
    nodes: [u32; 2],
    ends: [Point2; 2],
    /// The regions to its left and right.
    sides: [usize; 2],
}

impl Seam {
    fn probes(&self) -> [Point2; 2] {
        [PROBE, 1.0 - PROBE].map(|share| self.ends[0].lerp(&self.ends[1], share))
    }

    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }

    /// The unit normal to its right.
    fn outward(&self) -> Point2 {
        Point2::new(self.ends[1].y - self.ends[0].y, self.ends[0].x - self.ends[1].x) / self.length()
    }
}

/// Each seam, from each side that is in the layout.
fn seams(layout: &Layout) -> Vec<Seam> {
    let quads = || layout.quads.iter().zip(&layout.regions);
    let edges = || quads().flat_map(|(quad, &region)| [0, 1, 2, 3].map(|n| ([quad[n], quad[(n + 1) % 4]], region)));
    let lefts = FxHashMap::from_iter(edges());
    let seam = |(nodes @ [a, b], left): ([u32; 2], usize)| {
        let sides = [left, lefts.get(&[b, a]).copied().unwrap_or(layout.samples.len())];
        Seam { nodes, ends: nodes.map(|node| layout.nodes[node as usize]), sides }
    };
    edges().map(seam).filter(|seam| seam.sides[0] != seam.sides[1]).collect()
}

/// A part and a direction along which most of it is extruded.
#[derive(Clone, Copy)]
pub struct Stack<'a> {
    surface: &'a Surface,
    features: &'a Features,
    axis: Axis,
}

/// The normals of the largest flat faces, and the line along the first two.
fn directions(glance: &[Facet]) -> Vec<Point> {
    let mut areas: BTreeMap<[i32; 3], (f64, Point)> = BTreeMap::new();
    for facet in glance {
        let key = [facet.normal, -facet.normal].map(|normal| normal.map(|x| (x * 500.0).round() as i32).into());
        areas.entry(Ord::max(key[0], key[1])).or_insert((0.0, facet.normal)).0 += facet.area;
    }
    let mut faces = Vec::from_iter(areas.into_values());
    faces.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut normals =
        Vec::from_iter(faces.iter().take(FACES).filter_map(|face| levelled(glance.iter().copied(), face.1, LEVEL)));
    normals.extend(normals.iter().find_map(|normal| normal.cross(&normals[0]).try_normalize(LEAN)));
    normals
}

impl<'a> Stack<'a> {
    /// The directions along which most of `surface` is extruded, the best first.
    pub fn find(surface: &'a Surface, features: &'a Features) -> Vec<Self> {
        if !(1..=MOST_CURVES).contains(&features.curves.len()) {
            return Vec::new();
        }
        let glance = Vec::from_iter(facets(surface, GLANCE));
        let extruded = |along: &Point| {
            share(glance.iter().copied(), |f| !(LEAN / 2.0..LEVEL).contains(&f.normal.dot(along).abs()))
        };
        let mut rated = Vec::from_iter(directions(&glance).into_iter().map(|along| (extruded(&along), along)));
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut kept: Vec<Point> = Vec::new();
        for (_, along) in rated.into_iter().filter(|rated| rated.0 >= EXTRUDED) {
            kept.extend(kept.iter().all(|other| other.cross(&along).norm() > LEAN).then_some(along));
        }
        let stack = |along| Self { surface, features, axis: Axis::new(Point::zeros(), along) };
        kept.into_iter().take(DIRECTIONS).map(stack).collect()
    }

    /// Its blocks from a looser and a stricter plan, if those differ, with no edge much over `longest`.
    pub fn blocks(&self, longest: f64) -> Vec<Result<Polycube, Error>> {
        let plan = Caps::new(self.surface, self.features, &self.axis);
        if plan.caps.len() > MOST_CAPS || plan.rims.len() > MOST_RIMS {
            return vec![Err(Error::Intricate)];
        }
        let draw =
            |slack| (slack, drawing::draw(&plan.rims, slack, plan.width, &|[a, b]| plan.column(a) != plan.column(b)));
        let mut drawings = Vec::from_par_iter(Slack::BOTH.into_par_iter().map(draw));
        drawings.dedup_by(|a, b| a.1.iter().map(|line| &line.points).eq(b.1.iter().map(|line| &line.points)));
        drawings
            .par_iter()
            .map(|(slack, outlines)| self.stacked(&plan, outlines, slack.most * plan.width, longest))
            .collect()
    }

    /// The `outlines` are within `margin` of the rims.
    fn stacked(&self, plan: &Caps, outlines: &[Outline], margin: f64, longest: f64) -> Result<Polycube, Error> {
        let (&Self { surface, features, axis }, Caps { caps, width, .. }) = (self, plan);
        if outlines.len() > MOST_OUTLINES {
            return Err(Error::Intricate);
        }
        let (across, capped) = (longest.min(width / ACROSS_SECTION), surface.volume() / longest.powi(3));
        Cells::<()>::new((width / across).powi(2).max(capped))?;
        let size =
            |point, tangent| caps.iter().filter_map(|cap| cap.longest(point, tangent, margin)).fold(across, f64::min);
        let is_inside = |point| plan.column(point).is_none_or(|column| !column.is_empty());
        let layout = Layout::directed(outlines, tolerance(*width), &is_inside, &size)?;
        let columns = layout.samples.iter().map(|&sample| plan.column(sample)).chain([Some(Vec::new())]);
        let (columns, seams) = (columns.collect::<Option<Columns>>().ok_or(Error::Mismatch)?, seams(&layout));
        let (levels, heights) = levels::levels(caps, &columns, &seams).ok_or(Error::Mismatch)?;
        let along = longest.min((width / ACROSS_SECTION).max((heights[heights.len() - 1] - heights[0]) / ALONG_RUN));
        let layers = Layers::new(axis, caps, &columns, (&levels, &heights), along);
        let (cells, patches) = layers.cells(&layout, &seams, surface, features)?;
        if patches.len() as f64 > MOST_BLOCKS + CAPPED * (capped + surface.area() / longest.powi(2)) {
            return Err(Error::Intricate);
        }
        draping::draped(cells.finish(surface.euler())?, surface, features, |cell, side| patches[cell as usize][side])
    }
}
