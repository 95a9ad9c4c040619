//! Parts whose faces are all either *caps*, across one direction, or *walls*, along it.
//!
//! The rims of the caps of all levels share one layout, and each layer keeps the cells that are inside the part.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use tsolid_mesh::{Features, Point, Surface};
use tsolid_polycube::Polycube;

use crate::Error;
use crate::axis::{Axis, Facet, GLANCE, LEAN, LEVEL, NOISE, diameter, facets, levelled, share, tolerance};
use crate::cells::{ACROSS_SECTION, ALONG_RUN, Cells};
use crate::layout::{Layout, Outline, Point2, encloses, graded};

/// Slivers have no normal to speak of, so this share of the area may be neither cap nor wall.
const STRAY: f64 = 1e-4;
/// The share by which the part's volume may differ from that of the layers.
const VOLUME: f64 = 0.01;

/// A part that is made of prisms along one direction.
#[derive(Clone, Debug)]
pub struct Extrusion {
    axis: Axis,
    /// The heights of the caps, in ascending order.
    levels: Vec<f64>,
    rims: Vec<Outline>,
    euler: i64,
    /// Cells are not made smaller than this merely to have several across the section.
    fine_enough: f64,
}

/// The first facet is a cap or a wall. If it is a wall, one that faces another way is a cap, or a wall too.
fn directions(glance: &[Facet]) -> Vec<Point> {
    let best =
        |score: &dyn Fn(&Facet) -> f64| glance.iter().max_by(|a, b| score(a).total_cmp(&score(b))).map(|f| f.normal);
    let Some(first) = best(&|facet| facet.area) else { return Vec::new() };
    let second = best(&|facet| facet.area.sqrt() * facet.normal.cross(&first).norm_squared()).unwrap_or(first);
    [first, second, first.cross(&second)].iter().filter_map(|direction| direction.try_normalize(LEAN)).collect()
}

impl Extrusion {
    /// The ways in which `surface` is an extrusion, those with the fewest levels first.
    pub fn find(surface: &Surface, features: &Features) -> Vec<Self> {
        let glance = Vec::from_iter(facets(surface, GLANCE));
        let along = |rough: Point| {
            let is_near = |facet: &Facet| !(2.0 * LEAN..1.0 - LEAN).contains(&facet.normal.dot(&rough).abs());
            (share(glance.iter().copied(), is_near) > 0.99).then_some(())?;
            let direction = levelled(facets(surface, usize::MAX), rough, 1.0 - LEAN)?;
            Self::along(surface, features, Axis::new(Point::zeros(), direction))
        };
        let mut found = Vec::from_iter(directions(&glance).into_iter().filter_map(along));
        found.sort_by_key(|extrusion| extrusion.levels.len());
        found
    }

    fn along(surface: &Surface, features: &Features, axis: Axis) -> Option<Self> {
        let slope = |facet: &Facet| facet.normal.dot(&axis.direction).abs();
        if share(facets(surface, usize::MAX), |facet| (LEAN..LEVEL).contains(&slope(facet))) > STRAY {
            return None;
        }
        let caps = facets(surface, usize::MAX).filter(|facet| slope(facet) >= LEVEL);
        let mut heights = Vec::from_iter(caps.map(|cap| axis.height(cap.centre())));
        heights.sort_by(f64::total_cmp);
        let groups = Vec::from_iter(heights.chunk_by(|a, b| b - a < 2.0 * NOISE));
        let levels = Vec::from_iter(groups.iter().map(|group| group[group.len() / 2]));
        let extrusion = Self {
            rims: rims(surface, features, &axis, &levels),
            axis,
            levels,
            euler: surface.euler(),
            fine_enough: 0.0,
        };
        let volume: f64 = extrusion.rims.iter().map(|rim| extrusion.levels[rim.level] * area(rim)).sum();
        // Walls that lean leave the caps that face up with another area than those that face down.
        let [net, gross] = [|area| area, f64::abs].map(|own| extrusion.rims.iter().map(area).map(own).sum::<f64>());
        ((volume / surface.volume() - 1.0).abs() < VOLUME && net.abs() < VOLUME * gross).then_some(extrusion)
    }

    /// For each layer, whether the part is there at a point of the section.
    fn layers(&self, point: Point2) -> Vec<bool> {
        let mut is_inside = vec![false; self.levels.len()];
        for rim in self.rims.iter().filter(|rim| encloses(rim.chords(), point)) {
            is_inside[rim.level..].iter_mut().for_each(|is_inside| *is_inside ^= true);
        }
        is_inside
    }

    /// The same, with cells of this `size` where neither its features nor the longest edge ask for smaller ones.
    pub fn no_finer_than(self, size: f64) -> Self {
        Self { fine_enough: size, ..self }
    }

    /// Its blocks, with no edge much over `longest`.
    pub fn blocks(&self, longest: f64) -> Result<Polycube, Error> {
        let width = diameter(self.rims.iter().flat_map(|rim| rim.points.iter().copied()));
        let usual = (width / ACROSS_SECTION).max(self.fine_enough);
        let (across, height) = (longest.min(usual), self.levels[self.levels.len() - 1] - self.levels[0]);
        let along = longest.min(usual.max(height / ALONG_RUN));
        let section: f64 = self.rims.iter().map(|rim| area(rim).abs()).fold(0.0, f64::max);
        Cells::<()>::new(section / across.powi(2) * (height / along).max(1.0))?;
        let layout =
            Layout::new(&self.rims, tolerance(width), &|point| self.layers(point).contains(&true), &|_| across)?;
        let layers = Vec::from_iter(layout.samples.iter().map(|&sample| self.layers(sample)));
        if layers.iter().any(|layers| layers.last() == Some(&true)) {
            return Err(Error::Mismatch);
        }
        let tops = graded(&self.levels, along);
        let heights = [&self.levels[..1], &tops.concat()].concat();
        let mut cells = Cells::new(layout.quads.len() as f64 * heights.len() as f64)?;
        let place = |(node, floor): (u32, usize)| self.axis.point(layout.nodes[node as usize], heights[floor]);
        for (floor, layer) in
            tops.iter().enumerate().flat_map(|(layer, tops)| tops.iter().map(move |_| layer)).enumerate()
        {
            for (quad, _) in layout.quads.iter().zip(&layout.regions).filter(|(_, region)| layers[**region][layer]) {
                cells.add([floor, floor + 1].map(|floor| quad.map(|node| (node, floor))), place);
            }
        }
        cells.finish(self.euler)
    }
}

/// Positive round a cap that faces up or a hole in one that faces down.
fn area(rim: &Outline) -> f64 {
    rim.chords().map(|[a, b]| a.perp(&b) / 2.0).sum()
}

/// The loops that bound the triangles that lie in the `levels`.
fn rims(surface: &Surface, features: &Features, axis: &Axis, levels: &[f64]) -> Vec<Outline> {
    let level_of = |&point: &Point| {
        let level = levels.partition_point(|&level| level < axis.height(point) - 2.0 * NOISE);
        levels.get(level).filter(|&&own| own < axis.height(point) + 2.0 * NOISE).map(|_| level)
    };
    let level = Vec::from_iter(surface.vertices().iter().map(level_of));
    let is_cap = |triangle: &&[u32; 3]| {
        triangle.iter().all(|&v| level[v as usize].is_some_and(|own| Some(own) == level[triangle[0] as usize]))
    };
    let edges =
        FxHashSet::from_iter(surface.triangles().iter().filter(is_cap).flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]));
    let mut onward: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a])).for_each(|&[a, b]| onward.entry(a).or_default().push(b));
    let corners = FxHashSet::from_iter(features.corners.iter().map(|corner| corner.map(f64::to_bits)));
    let mut rims = Vec::new();
    for start in Vec::from_iter(onward.keys().copied()) {
        // Each step uses up an edge, and as many enter a vertex as leave it.
        let path = std::iter::successors(Some(start), |vertex| onward.get_mut(vertex)?.pop()).skip(1);
        let points = path.map(|vertex| surface.vertices()[vertex as usize]);
        let rim = Outline::closed(points.map(|point| (axis.plan(point), corners.contains(&point.map(f64::to_bits)))));
        rims.extend(level[start as usize].filter(|_| !rim.points.is_empty()).map(|level| Outline { level, ..rim }));
    }
    rims
}
