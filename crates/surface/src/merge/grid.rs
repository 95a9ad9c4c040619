//! One quad mesh over all blocks.

use tsolid_base::DisjointSets;
use tsolid_bezier::Point;

use super::blocks::Block;
use super::edge::breaks;
use super::place;
use super::seams::Seam;
use crate::Error;
use crate::unstructured::{Site, orient};

/// A block that closes on itself needs this many faces across. They also keep extraordinary points apart.
const FEWEST: usize = 3;

/// The faces along each axis of each block. They are about `spacing` long, and match across every seam.
pub fn counts(blocks: &[Block], seams: &[Seam], spacing: f64) -> Vec<[usize; 2]> {
    let (mut strips, mut longest) = (DisjointSets::new(2 * blocks.len()), vec![0.0_f64; 2 * blocks.len()]);
    // Axis `a` of block `b` is number `2b + a`.
    seams.iter().for_each(|seam| strips.join((seam.edges[0] / 2) ^ 1, (seam.edges[1] / 2) ^ 1));
    for n in 0..longest.len() {
        let strip = strips.root(n);
        longest[strip] = longest[strip].max(blocks[n / 2].extent(n % 2));
    }
    let mut count = |n: usize| usize::from((longest[strips.root(n)] / spacing).round() as u16).max(FEWEST);
    (0..blocks.len()).map(|block| [count(2 * block), count(2 * block + 1)]).collect()
}

/// Where a face lies in its block.
struct Chart {
    block: usize,
    at: [usize; 2],
    /// Whether the face was turned over, which swaps its parameters.
    is_flipped: bool,
}

/// The map from a mesh's faces to the patches.
pub struct Grid<'a> {
    blocks: &'a [Block<'a>],
    counts: &'a [[usize; 2]],
    /// The most knot spans to a face in each block.
    spans: Vec<usize>,
    charts: Vec<Chart>,
}

type Meshed<'a> = (Grid<'a>, Vec<[f64; 3]>, Vec<[u32; 4]>);

impl<'a> Grid<'a> {
    /// The map, with the vertices and faces of its mesh.
    pub fn new(blocks: &'a [Block<'a>], seams: &[Seam], counts: &'a [[usize; 2]]) -> Result<Meshed<'a>, Error> {
        let mut starts = vec![0];
        counts.iter().for_each(|[u, v]| starts.push(starts[starts.len() - 1] + (u + 1) * (v + 1)));
        let node = |block: usize, [i, j]: [usize; 2]| starts[block] + i + (counts[block][0] + 1) * j;
        let along = |edge: usize| {
            let (block, axis) = (edge / 4, edge % 4 / 2);
            let fixed = edge % 2 * counts[block][axis];
            (0..=counts[block][1 - axis]).map(move |n| node(block, if axis == 0 { [fixed, n] } else { [n, fixed] }))
        };
        let (mut same, mut is_free) = (DisjointSets::new(starts[blocks.len()]), vec![true; 4 * blocks.len()]);
        for &Seam { edges: [a, b], is_reversed, .. } in seams {
            let others: Vec<_> = if is_reversed { along(b).rev().collect() } else { along(b).collect() };
            along(a).zip(others).for_each(|(a, b)| same.join(a, b));
            (is_free[a], is_free[b]) = (false, false);
        }
        let (mut numbers, mut points) = (vec![None; starts[blocks.len()]], Vec::new());
        let (mut faces, mut charts) = (Vec::new(), Vec::new());
        for (block, &[width, height]) in counts.iter().enumerate() {
            let mut vertex = |[i, j]: [usize; 2]| {
                *numbers[same.root(node(block, [i, j]))].get_or_insert_with(|| {
                    let at = blocks[block].parameters([i as f64 / width as f64, j as f64 / height as f64]);
                    points.push(blocks[block].patch.frame(at).0.into());
                    points.len() as u32 - 1
                })
            };
            for [i, j] in (0..width * height).map(|n| [n % width, n / width]) {
                faces.push([[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(&mut vertex));
                charts.push(Chart { block, at: [i, j], is_flipped: false });
            }
        }
        let free = (0..is_free.len()).filter(|&edge| is_free[edge]).flat_map(along);
        check_corners(&points, &faces, free.filter_map(|node| numbers[same.root(node)]))?;
        let given = faces.clone();
        orient(&points, &mut faces)?;
        charts.iter_mut().enumerate().for_each(|(n, chart)| chart.is_flipped = faces[n] != given[n]);
        let spans = |(block, counts): (&Block, &[usize; 2])| {
            let [u, v] = [0, 1].map(|a| (breaks(block.patch, a, block.ranges[a]).len() - 1).div_ceil(counts[a]));
            u.max(v)
        };
        Ok((Self { blocks, counts, spans: blocks.iter().zip(counts).map(spans).collect(), charts }, points, faces))
    }

    fn locate(&self, (face, [u, v]): Site) -> (&Block<'a>, [f64; 2]) {
        let Chart { block, at, is_flipped } = self.charts[face as usize];
        let within = if is_flipped { [v, u] } else { [u, v] };
        let shares = [0, 1].map(|a| (at[a] as f64 + within[a]) / self.counts[block][a] as f64);
        (&self.blocks[block], self.blocks[block].parameters(shares))
    }

    /// The patch's point, and its normal to the side that the face is wound for.
    pub fn point_and_normal(&self, site: Site) -> (Point, Point) {
        let (block, at) = self.locate(site);
        let (point, [u, v]) = block.patch.frame(at);
        (point, if self.charts[site.0 as usize].is_flipped { v.cross(&u) } else { u.cross(&v) })
    }

    /// The distance of a point from a site's patch, near that site.
    pub fn distance(&self, point: Point, site: Site) -> f64 {
        let (block, at) = self.locate(site);
        block.patch.closest(point.into(), at).1
    }

    /// About how many knot spans of its patch lie across a face.
    pub fn spans(&self, face: u32) -> usize {
        self.spans[self.charts[face as usize].block]
    }
}

/// Refuses the corners that the spline's mesh cannot have.
fn check_corners(points: &[[f64; 3]], faces: &[[u32; 4]], boundary: impl Iterator<Item = u32>) -> Result<(), Error> {
    let (mut valences, mut is_inner) = (vec![0; points.len()], vec![true; points.len()]);
    faces.as_flattened().iter().for_each(|&vertex| valences[vertex as usize] += 1);
    boundary.for_each(|vertex| is_inner[vertex as usize] = false);
    let Some(vertex) = (0..points.len()).find(|&n| is_inner[n] == (valences[n] < 3)) else { return Ok(()) };
    let (count, place) = (valences[vertex], place(points[vertex].into()));
    if is_inner[vertex] {
        invalid!("only {count} patch corners meet inside the surface at {place}; split a patch so that three do")
    } else {
        invalid!("{count} patch corners meet on the boundary at {place}; lay out the patches so that at most two do")
    }
}
