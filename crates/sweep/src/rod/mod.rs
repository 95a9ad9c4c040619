//! Sections that are carried along a curve: bent rods and pipes, springs and closed rings.

mod carrying;
mod march;
mod section;

use tsolid_base::{PatchId, bounds, running_sums};
use tsolid_mesh::{Features, Point, Surface};
use tsolid_polycube::Polycube;

use self::carrying::{Carrier, Map};
use self::section::{Section, Slicer};
use crate::Error;
use crate::axis::{GLANCE, facets, tolerance};
use crate::cells::{ALONG_RUN, Cells};
use crate::layout::{Layout, Outline, encloses};

/// The share by which the part's volume may differ from that between the sections.
const VOLUME: f64 = 0.05;
/// The rim of a cap lies within this share of its radius from one plane.
const WARP: f64 = 0.1;
/// The longest edge in a section, over its radius.
const ACROSS: f64 = 1.1;
/// What one cell may span: the degrees of a bend and of a twist, and the share by which the section grows.
const BEND: f64 = 30.5;
const TWIST: f64 = 23.0;
const SWELLING: f64 = 0.3;
/// A kink of the mesh asks for no cell shorter than this share of the section's radius.
const SHORTEST: f64 = 0.6;
/// Cells grow by this share of the distance from shorter ones.
const GROWTH: f64 = 0.6;
/// The layout of a ring comes back to within this share of the radius from where it began, or the ring is a Möbius band.
const CLOSURE: f64 = 0.15;

/// A part whose section keeps its shape, or changes slowly, along a curve.
#[derive(Clone, Debug)]
pub struct Rod {
    /// Closer together than the cells need to be. The last of a ring is its first.
    sections: Vec<Section>,
    is_ring: bool,
    euler: i64,
}

/// The two smallest patches, if every crease is on the rim of one or runs from one to the other.
fn caps(features: &Features) -> Option<[PatchId; 2]> {
    let mut boxes = vec![Vec::new(); features.patch_count()];
    for (curve, (low, high)) in features.curves.iter().map(|curve| (curve, curve.bounds())) {
        curve.patches.iter().for_each(|patch| boxes[patch.index()].extend([low, high]));
    }
    let sizes = boxes.iter().map(bounds).map(|(low, high)| (high - low).norm().to_bits());
    let mut patches = Vec::from_iter(sizes.zip(PatchId::all()));
    patches.sort_by_key(|patch| patch.0);
    let caps = [patches.first()?.1, patches.get(1)?.1];
    let on = |cap: PatchId| features.curves.iter().filter(move |curve| curve.patches.contains(&cap));
    let corners = caps.map(|cap| Vec::from_iter(on(cap).filter_map(|curve| curve.ends).flatten()));
    let is_lengthwise =
        |[a, b]: [_; 2]| [[a, b], [b, a]].iter().any(|[a, b]| corners[0].contains(a) && corners[1].contains(b));
    let mut others = features.curves.iter().filter(|curve| !curve.patches.iter().any(|patch| caps.contains(patch)));
    others.all(|curve| curve.ends.is_some_and(is_lengthwise)).then_some(caps)
}

/// The angle by which the second map turns the section further than the first.
fn twist(from: &Map, to: &Map) -> f64 {
    let product = to.fixed_columns::<2>(0) * from.fixed_columns::<2>(0).transpose();
    (product.m21 - product.m12).atan2(product.trace())
}

impl Rod {
    /// The way in which `surface` is a rod, if it is one.
    pub fn find(surface: &Surface, features: &Features) -> Option<Self> {
        let ends = caps(features).and_then(|caps| {
            let is_flat = |cap: &Section| cap.points().all(|point| cap.axis.height(point).abs() < WARP * cap.radius);
            let [first, last] = [0, 1].map(|end| Section::cap(features, caps[end], end == 1).filter(is_flat));
            let (first, last) = (first?, last?);
            (surface.euler() == 2 - 2 * first.holes() as i64).then_some(())?;
            march::march(&Slicer::new(surface, features, &caps), first, last)
        });
        let is_ring = ends.is_none();
        let sections = ends.or_else(|| {
            (surface.euler() == 0 && features.corners.is_empty()).then_some(())?;
            let (slicer, facet) =
                (Slicer::new(surface, features, &[]), facets(surface, GLANCE).max_by_key(|f| f.area.to_bits())?);
            let first = march::first_of_ring(&slicer, &facet)?;
            march::march(&slicer, first.clone(), first)
        })?;
        let slab = |pair: &[Section]| {
            let step = pair[1].axis.origin - pair[0].axis.origin;
            pair.iter().map(|section| section.area * section.axis.direction.dot(&step) / 2.0).sum::<f64>()
        };
        let volume: f64 = sections.windows(2).map(slab).sum();
        ((volume / surface.volume() - 1.0).abs() < VOLUME).then_some(Self { sections, is_ring, euler: surface.euler() })
    }

    fn steps(&self) -> Vec<f64> {
        self.sections.windows(2).map(|pair| (pair[1].axis.origin - pair[0].axis.origin).norm()).collect()
    }

    /// The map to each section. A ring's layout comes back turned, which is undone evenly along it.
    fn maps(&self, carrier: &Carrier) -> Option<Vec<Map>> {
        let (maps, last) = (carrier.maps(&self.sections, |_| 0.0)?, self.sections.len() - 1);
        if !self.is_ring {
            return Some(maps);
        }
        let (start, end, steps) = (&self.sections[0], &self.sections[last], self.steps());
        let home =
            Map::from_fn(|row, column| start.axis.across.get(column).map_or(0.0, |own| own.dot(&end.axis.across[row])));
        let rate = twist(&maps[last], &home) / steps.iter().sum::<f64>();
        let maps = carrier.maps(&self.sections, |step| rate * steps[step])?;
        let returned = carrier.nodes(start, &maps[0]).into_iter().zip(carrier.nodes(end, &maps[last]));
        returned.into_iter().all(|(a, b)| (a - b).norm() < CLOSURE * start.radius).then_some(maps)
    }

    /// Where cells end, each as a step between sections and a share of the way along that.
    fn floors(&self, maps: &[Map], longest: f64) -> Result<Vec<(usize, f64)>, Error> {
        let steps = self.steps();
        let straight = steps.iter().sum::<f64>() / ALONG_RUN;
        let size = |(n, &step): (usize, &f64)| {
            let (from, to) = (&self.sections[n], &self.sections[n + 1]);
            let (bend, radius) = (from.tangent.angle(&to.tangent), from.radius);
            let swelling = (to.radius / radius).ln().abs();
            let cells = (bend.to_degrees() / BEND).max(twist(&maps[n], &maps[n + 1]).abs().to_degrees() / TWIST);
            let wanted = (step / cells.max(swelling / SWELLING)).max(SHORTEST * radius).min(straight.max(radius));
            // The outside of a bend is longer than its middle.
            wanted.min(longest * step / (step + bend * radius))
        };
        let mut sizes = Vec::from_iter(steps.iter().enumerate().map(size));
        for [from, to] in (1..steps.len()).map(|n| [n - 1, n]).chain((1..steps.len()).rev().map(|n| [n, n - 1])) {
            sizes[to] = sizes[to].min(sizes[from] + GROWTH * (steps[from] + steps[to]) / 2.0);
        }
        let sums = running_sums(steps.iter().zip(&sizes).map(|(step, size)| step / size));
        let total = sums[steps.len()];
        Cells::<()>::new(total)?;
        let count = total.ceil().max(1.0) as usize;
        let floor = |n: usize| {
            let wanted = total * n as f64 / count as f64;
            let step = sums.partition_point(|&sum| sum <= wanted).clamp(1, steps.len()) - 1;
            (step, (wanted - sums[step]) / (sums[step + 1] - sums[step]).max(f64::MIN_POSITIVE))
        };
        Ok((0..count + usize::from(!self.is_ring)).map(floor).collect())
    }

    /// Its blocks, with no edge much over `longest`.
    pub fn blocks(&self, longest: f64) -> Result<Polycube, Error> {
        let (first, widest) = (&self.sections[0], self.sections.iter().map(|own| own.radius).fold(0.0, f64::max));
        let (outlines, tolerance) = (first.outlines(), tolerance(2.0 * first.radius));
        let across = first.radius * (longest / widest).min(ACROSS);
        Cells::<()>::new(first.area / (across * across) * (self.steps().iter().sum::<f64>() / longest).max(1.0))?;
        let is_inside = |point| encloses(outlines.iter().flat_map(Outline::chords), point);
        let layout = Layout::new(&outlines, tolerance, &is_inside, &|_| across)?;
        let carrier = Carrier::new(&layout, &outlines, tolerance);
        let maps = self.maps(&carrier).ok_or(Error::Mismatch)?;
        let nodes = |(step, share): (usize, f64)| {
            let [from, to] = [step, step + 1].map(|n| carrier.nodes(&self.sections[n], &maps[n]));
            Vec::<Point>::from_iter(from.iter().zip(to).map(|(from, to)| from.lerp(&to, share)))
        };
        let floors = self.floors(&maps, longest)?;
        let mut cells = Cells::new(floors.len() as f64 * layout.quads.len() as f64)?;
        let floors = Vec::from_iter(floors.into_iter().map(nodes));
        for (floor, quad) in
            (0..floors.len() - usize::from(!self.is_ring)).flat_map(|n| layout.quads.iter().map(move |q| (n, q)))
        {
            let faces = [floor, (floor + 1) % floors.len()].map(|floor| quad.map(|node| (node as usize, floor)));
            cells.add(faces, |(node, floor)| floors[floor][node]);
        }
        cells.finish(self.euler)
    }
}
