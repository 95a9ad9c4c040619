//! The cells between the levels of a stack, and the patch that each of their faces stands for.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tsolid_base::PatchId;
use tsolid_mesh::{Features, Surface, TriangleTree};

use super::caps::Cap;
use super::{Columns, Seam};
use crate::Error;
use crate::axis::Axis;
use crate::cells::Cells;
use crate::layout::{Layout, Point2, graded};

/// The cosine within which a facet may stand for a wall. The foot of a gentle slope is one.
const FACING: f64 = 0.1;
/// A cell has at least this share of its planned height before it is draped.
const FLATTEST: f64 = 0.05;

/// A node of the layout and a floor.
type Place = (u32, usize);

pub struct Layers<'a> {
    axis: Axis,
    caps: &'a [Cap],
    columns: &'a Columns,
    /// For each cap.
    floors: Vec<usize>,
    /// The planned height of each floor.
    heights: Vec<f64>,
}

impl<'a> Layers<'a> {
    /// From the level of each cap and the height of each level, with layers no higher than `longest`.
    pub fn new(
        axis: Axis,
        caps: &'a [Cap],
        columns: &'a Columns,
        (levels, heights): (&[usize], &[f64]),
        longest: f64,
    ) -> Self {
        let tops = graded(heights, longest);
        let floors = levels.iter().map(|&level| tops.iter().take(level).map(Vec::len).sum()).collect();
        Self { axis, caps, columns, floors, heights: [&heights[..1], &tops.concat()].concat() }
    }

    /// The caps below and above a layer in a region, if the part is there.
    fn between(&self, region: usize, layer: usize) -> Option<[usize; 2]> {
        let mut pairs = self.columns[region].as_chunks().0.iter().copied();
        pairs.find(|&[bottom, top]| (self.floors[bottom]..self.floors[top]).contains(&layer))
    }

    /// The heights of the floors on one line along the axis, from some heights at which caps are `met` there.
    fn heights(&self, met: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut known: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        met.into_iter().for_each(|(cap, height)| known.entry(self.floors[cap]).or_default().push(height));
        let (mut heights, mut last) = (self.heights.clone(), None::<usize>);
        for (floor, own) in known {
            heights[floor] = own.iter().sum::<f64>() / own.len() as f64;
            if let Some(below) = last.replace(floor) {
                let stretch = (heights[floor] - heights[below]) / (self.heights[floor] - self.heights[below]);
                for n in below + 1..=floor {
                    heights[n] = heights[below] + stretch.max(FLATTEST) * (self.heights[n] - self.heights[below]);
                }
            }
        }
        heights
    }

    /// For each layer, the patch of the wall that faces out of a seam's left side, if there is one.
    fn walls(&self, seam: &Seam, tree: &TriangleTree, features: &Features) -> Vec<Option<PatchId>> {
        let caps = || seam.sides.iter().flat_map(|&side| &self.columns[side]);
        let lines =
            seam.probes().map(|at| (at, self.heights(caps().map(|&cap| (cap, self.caps[cap].spot(at).height)))));
        let outward = self.axis.point(seam.outward(), 0.0) - self.axis.origin;
        let wall = |layer: usize| {
            self.between(seam.sides[0], layer).filter(|_| self.between(seam.sides[1], layer).is_none())?;
            // Where a wall runs out, other patches are as near.
            let [first, second] = [0, 1].map(|n| lines[n].1[layer + 1] - lines[n].1[layer]);
            let (at, heights) = &lines[usize::from(second > first)];
            let middle = self.axis.point(*at, (heights[layer] + heights[layer + 1]) / 2.0);
            Some(features.patches[tree.closest_facing(middle, outward, FACING, f64::INFINITY)?.triangle as usize])
        };
        (0..self.heights.len() - 1).map(wall).collect()
    }

    /// The cells, and for each the patches of its sides. Those of inner sides mean nothing.
    pub fn cells(
        &self,
        layout: &Layout,
        seams: &[Seam],
        surface: &Surface,
        features: &Features,
    ) -> Result<(Cells<Place>, Vec<[PatchId; 6]>), Error> {
        let (mut cells, mut patches) = (Cells::new(layout.quads.len() as f64 * self.heights.len() as f64)?, Vec::new());
        // A node takes its heights from the middles of its quads. That opens the walls between caps that meet.
        let mut met = vec![Vec::new(); layout.nodes.len()];
        for (quad, &region) in layout.quads.iter().zip(&layout.regions) {
            let middle = quad.iter().map(|&node| layout.nodes[node as usize]).sum::<Point2>() / 4.0;
            let own = Vec::from_iter(self.columns[region].iter().map(|&cap| (cap, self.caps[cap].spot(middle).height)));
            quad.iter().for_each(|&node| met[node as usize].extend(&own));
        }
        let (heights, tree) = (Vec::from_iter(met.into_iter().map(|met| self.heights(met))), surface.tree());
        let place = |(node, floor): Place| self.axis.point(layout.nodes[node as usize], heights[node as usize][floor]);
        let walls = FxHashMap::from_iter(seams.iter().map(|seam| (seam.nodes, self.walls(seam, &tree, features))));
        for layer in 0..self.heights.len() - 1 {
            for (quad, &region) in layout.quads.iter().zip(&layout.regions) {
                let Some([bottom, top]) = self.between(region, layer) else { continue };
                let wall =
                    |n: usize| walls.get(&[quad[n], quad[(n + 1) % 4]]).and_then(|own| own[layer]).unwrap_or_default();
                cells.add([layer, layer + 1].map(|floor| quad.map(|node| (node, floor))), place);
                patches.push([wall(3), wall(1), wall(0), wall(2), self.caps[bottom].patch, self.caps[top].patch]);
            }
        }
        Ok((cells, patches))
    }
}
