//! One layout over several plane charts of a curved surface, which are sewn together along their borders.
//!
//! Each chart is cut into patches by itself. A seam then counts as a patch of no width, so that strips of quads run on
//! through it and both of its sides get the same number of edges.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_base::Point;

use super::counts::{Counts, quantise};
use super::graph::{Graph, Region};
use super::outline::{distance, nearest_share};
use super::patches::{Arc, Patch, Patches};
use super::sizes::{Spacing, spacings};
use super::smoothing::{Freedom, smooth};
use super::{Layout, Outline, Point2, angle_between, border, cuts, encloses, fill, overlay, variant};
use crate::Error;

/// The ways of cutting that each chart tries by itself, and how many of the best are tried together.
const SEEDS: u64 = 12;
const COMBINATIONS: usize = 4;
/// The angle, in degrees, by which the surface may bend along one edge. The margin keeps a quarter turn at three.
const BEND: f64 = 30.5;
/// The chords by which that angle is measured along an arc.
const CHORDS: usize = 24;

/// One side of a seam, or a free edge.
pub(crate) struct Border {
    /// With the chart to its left. A closed border repeats its first point, unless the outline is closed.
    pub outline: Outline,
    /// For each point, how far along the seam it is, from 0 to 1.
    pub shares: Vec<f64>,
    /// The chart and the border on the other side, which runs the other way.
    pub twin: Option<[usize; 2]>,
}

pub(crate) struct Chart<'a> {
    pub borders: Vec<Border>,
    /// From the plane to the surface.
    pub lift: Box<dyn Fn(Point2) -> Point + Sync + 'a>,
}

/// The layout of a chart, and the nodes along each of its borders. A closed row repeats its first.
pub(crate) struct Panel {
    pub layout: Layout,
    pub rows: Vec<Vec<u32>>,
}

impl Border {
    fn share(&self, point: Point2) -> f64 {
        let chords = self.outline.chords().enumerate();
        chords.min_by_key(|&(_, chord)| distance(chord, point).to_bits()).map_or(0.0, |(n, chord)| {
            self.shares[n] + nearest_share(chord, point) * (self.shares[n + 1] - self.shares[n])
        })
    }

    pub fn point(&self, share: f64) -> Point2 {
        let n = self.shares.partition_point(|&own| own < share).clamp(1, self.shares.len() - 1);
        let within = (share - self.shares[n - 1]) / (self.shares[n] - self.shares[n - 1]).max(f64::MIN_POSITIVE);
        self.outline.points[n - 1].lerp(&self.outline.points[n % self.outline.points.len()], within)
    }
}

/// A chart that is ready to be cut.
struct Plan<'a> {
    chart: &'a Chart<'a>,
    graph: Graph,
    regions: Vec<Region>,
    /// Those that give a valid layout, the best first.
    seeds: Vec<u64>,
}

impl<'a> Plan<'a> {
    fn new(chart: &'a Chart, tolerance: f64, longest: f64) -> Result<Self, Error> {
        let outlines = Vec::from_iter(chart.borders.iter().map(|border| border.outline.clone()));
        let graph = Graph::new(overlay::overlay(&outlines, tolerance)?);
        let is_inside =
            |region: &Region| encloses(outlines.iter().flat_map(Outline::chords), border::sample(&graph, region));
        let regions = Vec::from_iter(graph.regions().into_iter().filter(is_inside));
        let rate = |seed: u64| {
            let layout = variant(&graph, &regions, &|_, _| longest, seed).filter(|layout| layout.worst_sine() > 0.0)?;
            Some((layout.cost(), seed))
        };
        let mut rated: Vec<(f64, u64)> = (0..SEEDS).into_par_iter().filter_map(rate).collect();
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        rated.dedup_by_key(|own| own.0);
        if regions.len() != 1 || rated.is_empty() {
            return Err(Error::Layout("no way of cutting it gave convex cells"));
        }
        Ok(Self { chart, graph, regions, seeds: rated.iter().map(|own| own.1).collect() })
    }

    /// The edges that an arc needs to follow the bends of the surface.
    fn bends(&self, arc: &Arc) -> usize {
        let flat = Vec::from_iter((0..=CHORDS).map(|n| arc.path.at(arc.path.length() * n as f64 / CHORDS as f64).0));
        let lifted = Vec::from_iter(flat.iter().map(|&point| (self.chart.lift)(point)));
        let bend = |(flat, lifted): (&[Point2], &[Point])| {
            let whole = (lifted[1] - lifted[0]).angle(&(lifted[2] - lifted[1]));
            (whole.powi(2) - angle_between(flat[1] - flat[0], flat[2] - flat[1]).powi(2)).max(0.0).sqrt()
        };
        (flat.windows(3).zip(lifted.windows(3)).map(bend).sum::<f64>().to_degrees() / BEND).ceil() as usize
    }

    /// The nodes along each border.
    fn rows(&self, layout: &Layout) -> Option<Vec<Vec<u32>>> {
        let edges = || layout.quads.iter().flat_map(|quad| [0, 1, 2, 3].map(|n| (quad[n], quad[(n + 1) % 4])));
        let all = rustc_hash::FxHashSet::from_iter(edges());
        let onward = FxHashMap::from_iter(edges().filter(|&(a, b)| !all.contains(&(b, a))));
        let nearest = |point: &Point2| {
            onward.keys().copied().min_by_key(|&n| ((layout.nodes[n as usize] - point).norm().to_bits(), n))
        };
        let row = |(number, Border { outline, .. }): (usize, &Border)| {
            let [start, end] = match outline.is_closed {
                true => [layout.outlines.iter().position(|&own| own == Some(number))? as u32; 2],
                false => [nearest(outline.points.first()?)?, nearest(outline.points.last()?)?],
            };
            let next = |node: &u32| onward.get(node).copied().filter(|_| *node != end);
            let rest = std::iter::successors(onward.get(&start).copied(), next).take(onward.len());
            Some(Vec::from_iter([start].into_iter().chain(rest))).filter(|row| row.last() == Some(&end))
        };
        self.chart.borders.iter().enumerate().map(row).collect()
    }
}

/// Whole numbers of edges for the patches of each chart, which agree along the seams.
fn sewn_counts(plans: &[Plan], cut: &[(Graph, Patches)], spacings: &mut Vec<Spacing>) -> Option<Vec<Counts>> {
    let (mut patches, mut borders, mut first) = (Vec::new(), FxHashMap::<_, Vec<_>>::default(), 0);
    for (chart, (graph, own)) in cut.iter().enumerate() {
        for patch in &own.patches {
            let renumbered = |side: &Vec<(usize, bool)>| side.iter().map(|&(arc, way)| (first + arc, way)).collect();
            patches.push(Patch { region: 0, sides: patch.sides.iter().map(renumbered).collect() });
            for &(arc, is_backwards) in patch.sides.iter().flatten() {
                let Some(track) = own.arcs[arc].track else { continue };
                borders.entry([chart, graph.tracks[track].1]).or_default().push((first + arc, !is_backwards));
            }
        }
        first += own.arcs.len();
    }
    for (chart, plan) in plans.iter().enumerate() {
        for (number, border) in plan.chart.borders.iter().enumerate() {
            let Some(twin) = border.twin.filter(|&twin| twin > [chart, number]) else { continue };
            // The ends of the seam are free arcs, whose one strip belongs to no chart.
            let [start, end] = [0, 1].map(|n| vec![(spacings.len() + n, false)]);
            spacings.extend([(); 2].map(|()| Spacing::new(1.0, |_| [1.0; 2])));
            patches.push(Patch {
                region: 0,
                sides: vec![borders.remove(&[chart, number])?, start, borders.remove(&twin)?, end],
            });
        }
    }
    let counts = quantise(&Patches { arcs: Vec::new(), patches }, spacings)?;
    let (mut arcs, mut spokes) = (counts.arcs.into_iter(), counts.spokes.into_iter());
    let own = |(_, own): &(Graph, Patches)| Counts {
        arcs: arcs.by_ref().take(own.arcs.len()).collect(),
        spokes: spokes.by_ref().take(own.patches.len()).collect(),
    };
    Some(cut.iter().map(own).collect())
}

/// The layout from the seed of this `rank` in each chart.
fn sew(plans: &[Plan], longest: f64, rank: usize) -> Option<Vec<Panel>> {
    let (mut cut, mut sizes) = (Vec::new(), Vec::new());
    for plan in plans {
        let mut graph = plan.graph.clone();
        let faces = cuts::decompose(&mut graph, &plan.regions, plan.seeds[rank % plan.seeds.len()])?;
        let patches = Patches::new(&graph, &faces);
        for (mut spacing, arc) in spacings(&graph, &patches, &|_, _| longest).into_iter().zip(&patches.arcs) {
            spacing.least = spacing.least.max(plan.bends(arc));
            sizes.push(spacing);
        }
        cut.push((graph, patches));
    }
    let counts = sewn_counts(plans, &cut, &mut sizes)?;
    let (mut panels, mut freedoms, mut first) = (Vec::new(), Vec::new(), 0);
    for ((plan, (graph, patches)), counts) in plans.iter().zip(&cut).zip(&counts) {
        let (layout, own) = fill::fill(graph, patches, &sizes[first..], counts);
        panels.push(Panel { rows: plan.rows(&layout)?, layout });
        freedoms.push(own);
        first += patches.arcs.len();
    }
    for (chart, plan) in plans.iter().enumerate() {
        for (number, border) in plan.chart.borders.iter().enumerate() {
            let Some(twin) = border.twin.filter(|&twin| twin > [chart, number]) else { continue };
            let (sides, count) = ([[chart, number], twin], panels[chart].rows[number].len());
            (panels[twin[0]].rows[twin[1]].len() == count).then_some(())?;
            for n in 1..count - 1 {
                let ends = [(sides[0], n), (sides[1], count - 1 - n)];
                let ends = ends.map(|([c, b], n)| (c, &plans[c].chart.borders[b], panels[c].rows[b][n] as usize));
                let [ours, theirs] = ends.map(|(chart, border, node)| border.share(panels[chart].layout.nodes[node]));
                for ((chart, border, node), share) in ends.into_iter().zip([ours - theirs, theirs - ours]) {
                    panels[chart].layout.nodes[node] = border.point((1.0 + share) / 2.0);
                    freedoms[chart][node] = Freedom::Fixed;
                }
            }
        }
    }
    panels.iter_mut().zip(&freedoms).for_each(|(panel, freedoms)| smooth(&mut panel.layout, freedoms));
    panels.iter().all(|panel| panel.layout.worst_sine() > 0.0).then_some(panels)
}

/// A layout of each chart, such that the rows of nodes on the two sides of each seam match.
pub(crate) fn panels(charts: &[Chart], tolerance: f64, longest: f64) -> Result<Vec<Panel>, Error> {
    let plans: Vec<_> = charts.par_iter().map(|chart| Plan::new(chart, tolerance, longest)).collect();
    let plans = plans.into_iter().collect::<Result<Vec<_>, _>>()?;
    let sewn: Vec<_> = (0..COMBINATIONS).into_par_iter().filter_map(|rank| sew(&plans, longest, rank)).collect();
    let cost = |panels: &Vec<Panel>| panels.iter().map(|panel| panel.layout.cost()).sum::<f64>();
    sewn.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).ok_or(Error::Layout("its charts could not be joined"))
}
