//! Fills each patch with one grid, or by midpoint subdivision with a grid at each corner.

use tsolid_base::running_sums;

use super::counts::Counts;
use super::graph::{Graph, Role};
use super::patches::Patches;
use super::sizes::Spacing;
use super::smoothing::Freedom;
use super::{Layout, Point2};

struct Filling<'a> {
    graph: &'a Graph,
    layout: Layout,
    freedoms: Vec<Freedom<'a>>,
}

impl Filling<'_> {
    fn node(&mut self, point: Point2, track: Option<usize>) -> u32 {
        let track = track.map(|track| &self.graph.tracks[track]);
        self.layout.nodes.push(point);
        self.layout.outlines.push(track.map(|track| track.1));
        self.freedoms.push(track.map_or(Freedom::Free, |(track, _)| Freedom::Along(track, track.locate(point))));
        self.layout.nodes.len() as u32 - 1
    }

    fn point(&self, node: u32) -> Point2 {
        self.layout.nodes[node as usize]
    }

    /// How far along a row each of its nodes is, from 0 to 1.
    fn shares(&self, row: &[u32]) -> Vec<f64> {
        let along = running_sums(row.windows(2).map(|pair| (self.point(pair[1]) - self.point(pair[0])).norm()));
        along.iter().map(|length| length / along[row.len() - 1]).collect()
    }

    /// A Coons patch. The `rows` run from the first of the `columns` to the second, and those from the first row.
    fn grid(&mut self, rows: [&[u32]; 2], columns: [&[u32]; 2], region: usize) {
        let (across, up) = (rows.map(|row| self.shares(row)), columns.map(|column| self.shares(column)));
        let (wide, high, mut below) = (rows[0].len() - 1, columns[0].len() - 1, rows[0].to_vec());
        for j in 1..=high {
            let node = |i: usize| {
                if j == high || i == 0 || i == wide {
                    return if j == high { rows[1][i] } else { columns[i / wide][j] };
                }
                let (ds, dt) = (across[1][i] - across[0][i], up[1][j] - up[0][j]);
                let s = (across[0][i] + up[0][j] * ds) / (1.0 - ds * dt);
                let t = up[0][j] + s * dt;
                let between = |i: usize| self.point(rows[0][i]).lerp(&self.point(rows[1][i]), t);
                let [left, right] = [(0, 0), (1, wide)].map(|(n, i)| self.point(columns[n][j]) - between(i));
                self.node(between(i) + left.lerp(&right, s), None)
            };
            let row = Vec::from_iter((0..=wide).map(node));
            self.layout.quads.extend((0..wide).map(|i| [below[i], below[i + 1], row[i + 1], row[i]]));
            below = row;
        }
        self.layout.regions.resize(self.layout.quads.len(), region);
    }

    /// Side `n` has the edges of spoke `n - 1`, then the foot of spoke `n`, and then the edges of spoke `n + 1`.
    fn star(&mut self, sides: &[Vec<u32>], spokes: &[usize], region: usize) {
        let count = sides.len();
        let halves = |n: usize| {
            let (side, foot) = (&sides[n % count], spokes[(n + count - 1) % count]);
            [&side[..=foot], &side[foot..]]
        };
        // Each corner with its two feet spans a parallelogram. The smallest foretells the centre best.
        let (mut sum, mut total) = (Point2::zeros(), 0.0);
        for n in 0..count {
            let [a, corner, b] = [halves(n)[1][0], halves(n + 1)[0][0], halves(n + 1)[1][0]].map(|v| self.point(v));
            let weight = 1.0 / (a - b).norm_squared();
            (sum, total) = (sum + weight * (a + b - corner), total + weight);
        }
        let centre = self.node(sum / total, None);
        let spoke = |n: usize| {
            let beside = Vec::from_iter(halves(n + count - 1)[1].iter().rev().copied());
            let (shares, foot) = ([halves(n + 1)[0], &beside].map(|row| self.shares(row)), halves(n)[1][0]);
            let ends = [foot, centre].map(|node| self.point(node));
            let inner =
                (1..spokes[n]).map(|k| self.node(ends[0].lerp(&ends[1], (shares[0][k] + shares[1][k]) / 2.0), None));
            Vec::from_iter([foot].into_iter().chain(inner).chain([centre]))
        };
        let spokes = Vec::from_iter((0..count).map(spoke));
        for n in 0..count {
            let top = Vec::from_iter(spokes[(n + 1) % count].iter().rev().copied());
            self.grid([halves(n)[1], &top], [&spokes[n], halves(n + 1)[0]], region);
        }
    }
}

pub fn fill<'a>(
    graph: &'a Graph,
    patches: &Patches,
    spacings: &[Spacing],
    counts: &Counts,
) -> (Layout, Vec<Freedom<'a>>) {
    let mut filling = Filling { graph, layout: Layout::default(), freedoms: Vec::new() };
    let mut nodes = vec![None; graph.points.len()];
    // The arcs of outlines come first, so that their ends are bound to them.
    let (outlines, cuts): (Vec<_>, Vec<_>) = patches.arcs.iter().partition(|arc| arc.track.is_some());
    for (vertex, track) in outlines.iter().chain(&cuts).flat_map(|arc| arc.ends.map(|vertex| (vertex, arc.track))) {
        let node = *nodes[vertex].get_or_insert_with(|| filling.node(graph.points[vertex], track));
        if graph.roles[vertex] == Role::Corner {
            filling.freedoms[node as usize] = Freedom::Fixed;
        }
    }
    let rows = Vec::from_iter(patches.arcs.iter().enumerate().map(|(n, arc)| {
        let inner = spacings[n].nodes(counts.arcs[n]).map(|along| filling.node(arc.path.at(along).0, arc.track));
        Vec::from_iter(nodes[arc.ends[0]].into_iter().chain(inner).chain(nodes[arc.ends[1]]))
    }));
    let side = |arcs: &Vec<(usize, bool)>| {
        let mut side = Vec::new();
        for &(arc, is_backwards) in arcs {
            side.pop();
            if is_backwards { side.extend(rows[arc].iter().rev()) } else { side.extend(&rows[arc]) }
        }
        side
    };
    for (patch, spokes) in patches.patches.iter().zip(&counts.spokes) {
        let mut sides: Vec<Vec<u32>> = patch.sides.iter().map(side).collect();
        if sides.len() == 4 {
            sides[2..].iter_mut().for_each(|side| side.reverse());
            filling.grid([&sides[0], &sides[2]], [&sides[3], &sides[1]], patch.region);
        } else {
            filling.star(&sides, spokes, patch.region);
        }
    }
    (filling.layout, filling.freedoms)
}
