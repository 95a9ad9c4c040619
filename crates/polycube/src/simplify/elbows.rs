//! Collapses the chords in the corner of an elbow, so that the cells follow the bend.
//!
//! An elbow has a concave edge inside, a block of cells behind it, and a convex edge at the far side of that block.
//! Where no crease runs along those edges, the block gives way to layers that fan round the bend. A square frame round a
//! bore so becomes a torus, which has no extraordinary point (Liu 2015, §3.3.2).

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_mesh::Point;

use super::{Placed, Scope, relaxation};
use crate::{Boolean, Complex, corner_offset};

/// The block may be this many times as long as it is wide.
const MOST_OBLONG: f64 = 3.0;
/// The block's sides may together be this many times as long as the inner faces beside it, which must stretch over them.
const MOST_STRETCH: f64 = 2.5;
/// The layers that fan round the bend, for each cell of the block's side: the length of the middle arc.
const LAYERS: f64 = 0.75;
/// Each elbow takes a pass over all the cells, and a part with more of them is no tube.
const MOST_ELBOWS: usize = 100;

/// A cell with its corners in an order that suits a walk: axes 0 and 1 across the bend, and 2 along it.
#[derive(Clone, Copy)]
struct Turned {
    cell: u32,
    corners: [u32; 8],
}

impl Turned {
    /// The cell beyond a side, with the same axes.
    fn next(self, cells: &Complex, side: usize) -> Option<Self> {
        let (bit, own) = (1 << (side / 2), cells.cell(self.cell));
        let is_near = |c: usize| c & bit == side % 2 * bit;
        let face = || (0..8).filter(|&c| is_near(c)).map(|c| self.corners[c]);
        let holds = |other: &u32| face().all(|v| cells.cell(*other).contains(&v));
        let cell = (0..6).filter_map(|side| cells.neighbour(self.cell, side)).find(holds)?;
        let theirs = cells.cell(cell);
        let beyond = |v: u32| {
            let c = theirs.iter().position(|&other| other == v).unwrap_or(0);
            [1, 2, 4].map(|step| theirs[c ^ step]).into_iter().find(|other| !own.contains(other)).unwrap_or(v)
        };
        let corners = std::array::from_fn(|c| if is_near(c) { beyond(self.corners[c]) } else { self.corners[c ^ bit] });
        Some(Self { cell, corners })
    }

    /// This cell and those beyond a side, as far as the boundary; none if they never reach it.
    fn row(self, cells: &Complex, side: usize) -> Option<Vec<Self>> {
        let all = std::iter::successors(Some(self), |own| own.next(cells, side));
        Some(Vec::from_iter(all.take(256))).filter(|row| row.len() < 256)
    }
}

/// The block of an elbow: for each layer along the bend, its rows of cells from the concave edge at corner 0 outward.
struct Elbow(Vec<Vec<Vec<Turned>>>);

impl Elbow {
    /// The elbow whose concave edge starts along axis 2 at corner 0 of `first`.
    fn new(cells: &Complex, first: Turned) -> Option<Self> {
        let layer = |origin: &Turned| {
            let [left, below] = [0, 2].map(|side| origin.next(cells, side));
            (left?.next(cells, 2).is_none() && below?.next(cells, 0).is_none()).then_some(())?;
            let rows =
                origin.row(cells, 3)?.into_iter().map(|start| start.row(cells, 1)).collect::<Option<Vec<_>>>()?;
            let is_joined = |pair: &[Vec<Turned>]| {
                let mut columns = pair[0].iter().zip(&pair[1]);
                pair[0].len() == pair[1].len() && columns.all(|(a, b)| a.corners[3] == b.corners[1])
            };
            let is_free = rows[rows.len() - 1].iter().all(|own| own.next(cells, 3).is_none());
            (is_free && rows.windows(2).all(is_joined)).then_some(rows)
        };
        let this = Self(first.row(cells, 5)?.iter().map(layer).collect::<Option<_>>()?);
        // Nothing may stand on the block, and both legs must go on beside every cell of it.
        let members = FxHashSet::from_iter(this.cells().map(|own| own.cell));
        let is_sound = |own: &Turned| {
            [0, 2].iter().all(|&side| own.next(cells, side).is_some())
                && [4, 5].iter().all(|&side| own.next(cells, side).is_none_or(|other| members.contains(&other.cell)))
        };
        (members.len() == this.cells().count() && this.cells().all(is_sound)).then_some(this)
    }

    fn cells(&self) -> impl Iterator<Item = &Turned> {
        self.0.iter().flatten().flatten()
    }

    /// The cells of each layer along axes 0 and 1.
    fn sizes(&self) -> impl Iterator<Item = [usize; 2]> {
        self.0.iter().map(|rows| [rows[0].len(), rows.len()])
    }

    /// Whether the surface is round there, and the legs are long enough to follow it.
    fn is_round(&self, Placed { cells, points }: &Placed, scope: &Scope) -> bool {
        let at = |own: &Turned, c: usize| points[own.corners[c] as usize];
        let has_crease = |rows: &Vec<Vec<Turned>>| {
            let (inner, outer) = (&rows[0][0], &rows[rows.len() - 1][rows[0].len() - 1]);
            scope.is_sharp(at(inner, 0), at(inner, 4)) || scope.is_sharp(at(outer, 3), at(outer, 7))
        };
        let is_slender = |rows: &Vec<Vec<Turned>>| {
            let (origin, [m, n]) = (rows[0][0], [rows[0].len(), rows.len()]);
            let sides = [at(&rows[0][m - 1], 1), at(&rows[n - 1][0], 2)].map(|end| (end - at(&origin, 0)).norm());
            let leg = |axis: usize| {
                let flat = |own: &Turned| own.next(cells, 2 * axis).filter(|on| on.next(cells, 2 - 2 * axis).is_none());
                let last = std::iter::successors(Some(origin), flat).take(4 * m.max(n)).last().unwrap_or(origin);
                (at(&last, 0) - at(&origin, 0)).norm()
            };
            sides[0].max(sides[1]) <= MOST_OBLONG * sides[0].min(sides[1])
                && sides[0] + sides[1] <= MOST_STRETCH * (leg(0) + leg(1))
        };
        2 * self.0.iter().filter(|rows| has_crease(rows)).count() < self.0.len() && self.0.iter().all(is_slender)
    }

    /// How far its layers are from being squares.
    fn mismatch(&self) -> usize {
        self.sizes().map(|[m, n]| m.abs_diff(n)).sum()
    }

    /// The edges whose sheets could be halved to make the layers more nearly squares, the longest first.
    fn short_side(&self, points: &[Point]) -> Vec<[u32; 2]> {
        let oblong = self.0.iter().zip(self.sizes()).filter(|(_, [m, n])| m != n);
        let Some((layer, size)) = oblong.min_by_key(|own| own.1) else { return Vec::new() };
        let axis = usize::from(size[1] < size[0]);
        // Smaller layers are squares, and must stay so.
        let settled = self.sizes().filter(|own| own[0] == own[1] && own[0] < size[axis]).map(|own| own[0]).max();
        let cell = |n: usize| if axis == 0 { layer[0][n] } else { layer[n][0] };
        let mut edges =
            Vec::from_iter((settled.unwrap_or(0)..size[axis]).map(|n| [0, 1 << axis].map(|c| cell(n).corners[c])));
        let length = |[a, b]: &[u32; 2]| (points[*a as usize] - points[*b as usize]).norm();
        edges.sort_by(|a, b| length(b).total_cmp(&length(a)));
        edges
    }

    /// The block as a cube, and the part of a torus that takes its place.
    fn primitives(&self, points: &[Point]) -> [Boolean; 2] {
        let corner = |c: usize| {
            let end = |axis: usize, count: usize| (c >> axis & 1) * (count - 1);
            let rows = &self.0[end(2, self.0.len())];
            points[rows[end(1, rows.len())][end(0, rows[0].len())].corners[c] as usize]
        };
        let sections = [1, 3, 2].map(|outer| [0, outer, outer + 4, 4].map(corner)).to_vec();
        [Boolean::Cube { corners: Box::new(std::array::from_fn(corner)) }, Boolean::Torus { sections }]
    }

    /// The complex with the block replaced by a fan of layers. All its layers must be squares.
    fn fanned(&self, placed: &Placed) -> Option<Placed> {
        let mut nodes = FxHashMap::default();
        for (k, rows) in self.0.iter().enumerate() {
            for (j, i, c) in
                (0..rows.len()).flat_map(|j| (0..rows.len()).flat_map(move |i| (0..8).map(move |c| (j, i, c))))
            {
                let [di, dj, dk] = corner_offset(c).map(|step| step as usize);
                nodes.insert([i + di, j + dj, k + dk], rows[j][i].corners[c]);
            }
        }
        let layers = (LAYERS * self.sizes().map(|size| size[0]).max()? as f64).round().max(1.0) as usize;
        let (mut points, mut added) = (placed.points.clone(), FxHashMap::default());
        // Node `r` from the concave edge lies on the two sides of the square of that size, at `turn` layers along them.
        let mut node = |r: usize, turn: usize, k: usize| match turn {
            0 => nodes[&[r, 0, k]],
            _ if turn == layers && r > 0 => nodes[&[0, r, k]],
            _ => tsolid_base::intern(&mut added, &mut points, [r, turn, k], || {
                let along = (2 * r * turn) as f64 / layers as f64;
                let at = |n: usize| placed.points[nodes[&[r.min(2 * r - n), r.min(n), k]] as usize];
                at(along.floor() as usize).lerp(&at(along.ceil() as usize), along.fract())
            }),
        };
        let members = FxHashSet::from_iter(self.cells().map(|own| own.cell));
        let mut cells = placed.cells.cells().to_vec();
        for (k, rows) in self.0.iter().enumerate() {
            let leg = rows[0][0].next(&placed.cells, 0)?.cell as usize;
            for level in [k, k + 1] {
                let (old, new) = (node(0, 0, level), node(0, layers, level));
                cells[leg].iter_mut().filter(|v| **v == old).for_each(|v| *v = new);
            }
            for (r, turn) in (0..rows.len()).flat_map(|r| (0..layers).map(move |turn| (r, turn))) {
                cells.push(std::array::from_fn(|c| node(r + c % 2, turn + c / 2 % 2, k + c / 4)));
            }
        }
        let kept = (0..).zip(cells).filter(|(cell, _)| !members.contains(cell)).map(|own| own.1);
        Placed::new(kept.collect(), &points).filter(|fanned| {
            fanned.cells.boundary_euler() == placed.cells.boundary_euler()
                && fanned.cells.extraordinary_points() < placed.cells.extraordinary_points()
        })
    }
}

/// Every way to take a cell with a concave edge from its corner 0 along axis 2, at whose start the solid ends.
fn starts(cells: &Complex) -> impl Iterator<Item = Turned> + '_ {
    cells.boundary().flat_map(move |(cell, side)| {
        let (own, [a, b, d, c]) = (cells.cell(cell), crate::side_corners(side));
        // The corners of the face, clockwise from outside, give right-handed axes.
        let ring = [a, d, c, b];
        let turned = move |n: usize| {
            let face = [0, 1, 3, 2].map(|step| ring[(n + step) % 4]);
            Turned { cell, corners: std::array::from_fn(|corner| own[face[corner % 4] ^ (corner / 4) << (side / 2)]) }
        };
        (0..4).map(turned).filter(move |own| cells.star(own.corners[0]).len() == 3)
    })
}

/// The complex with the sheet across an `edge` halved.
fn halved(placed: &Placed, edge: [u32; 2]) -> Option<Placed> {
    let halved =
        crate::Subdivision::of_cells(placed.cells.clone(), placed.points.clone()).halved(&FxHashSet::from_iter([edge]));
    halved.ok().map(|halved| Placed { cells: halved.cells, points: halved.vertices })
}

/// Rounds one elbow, after halving sheets until its block is square.
fn rounded(placed: &Placed, mut elbow: Elbow) -> Option<Placed> {
    let (mut even, origin) = (placed.clone(), placed.points[elbow.0[0][0][0].corners[0] as usize]);
    // Each turn lessens the mismatch. A sheet that goes round a ring may come back through the block, and not do so.
    while elbow.mismatch() > 0 {
        let evener = |edge: [u32; 2]| {
            let finer = halved(&even, edge)?;
            let is_first =
                |own: &Turned| finer.points[own.corners[0] as usize] == origin && is_corner(&finer.cells, *own);
            let own = Elbow::new(&finer.cells, starts(&finer.cells).find(is_first)?)?;
            (own.mismatch() < elbow.mismatch()).then_some((finer, own))
        };
        (even, elbow) = elbow.short_side(&even.points).into_iter().find_map(evener)?;
    }
    elbow.fanned(&even)
}

fn is_corner(cells: &Complex, own: Turned) -> bool {
    [0, 2].iter().all(|&side| own.next(cells, side).is_some())
}

/// Rounds every elbow that can be. Gives for each the cube that it has lost, and the part of a torus that it has gained.
pub fn round(placed: &mut Placed, scope: &Scope) -> Vec<[Boolean; 2]> {
    let mut primitives = Vec::new();
    while primitives.len() < MOST_ELBOWS {
        let elbows = starts(&placed.cells).filter_map(|first| Elbow::new(&placed.cells, first));
        let round = |own: Elbow| Some((own.primitives(&placed.points), rounded(placed, own)?));
        let Some((own, simpler)) = elbows.filter(|own| own.is_round(placed, scope)).find_map(round) else { break };
        *placed = simpler;
        relaxation::relax(placed, scope);
        primitives.push(own);
    }
    primitives
}
