//! The boundary as triangles, made a tile at a time so that memory does not grow with the spline.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use tsolid_base::bounds;
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{Point, Soup};

/// The usual range of steps along a face's side. A face that needs more keeps its larger [`Piece::deviation`].
pub const STEPS: RangeInclusive<u32> = 2..=256;
/// The most squares of a whole boundary, beside the least that each face has. Only a grossly wrong fit needs so many.
const MOST_SQUARES: f64 = 4e7;
/// About how many squares of two triangles a tile has.
const TILE: usize = 16_000;

/// The lowest and the highest corner of a box.
pub type Bounds = (Point, Point);

/// Whether two boxes come within `reach` of each other along every axis.
pub fn are_near(a: &Bounds, b: &Bounds, reach: f64) -> bool {
    (0..3).all(|n| a.0[n] <= b.1[n] + reach && b.0[n] <= a.1[n] + reach)
}

/// A boundary face and how finely to cut it.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub element: usize,
    pub patch: &'a Patch,
    /// Along `s` and `t`.
    pub steps: [u32; 2],
    /// A bound on the distance between the triangles and the face, both ways.
    pub deviation: f64,
    pub bounds: Bounds,
}

impl<'a> Piece<'a> {
    /// The face in enough steps for triangles within `deviation` of it, as far as the `range` allows.
    pub fn new((face, patch): &'a (Face, Patch), deviation: f64, range: RangeInclusive<u32>) -> Self {
        let factors = patch.chord_factors();
        let steps =
            factors.map(|factor| ((2.0 * factor / deviation).sqrt().ceil() as u32).clamp(*range.start(), *range.end()));
        let deviation = (0..2).map(|a| factors[a] / f64::from(steps[a]).powi(2)).sum();
        Self { element: face.element, patch, steps, deviation, bounds: patch.bounds() }
    }

    pub fn squares(&self) -> usize {
        (self.steps[0] * self.steps[1]) as usize
    }

    /// The triangles, of vertices counted from 0 with `s` running fastest.
    fn triangle(&self, number: u32) -> [u32; 3] {
        let (square, m) = (number / 2, self.steps[0]);
        let first = square / m * (m + 1) + square % m;
        if number.is_multiple_of(2) { [first, first + 1, first + m + 2] } else { [first, first + m + 2, first + m + 1] }
    }

    /// The face's parameters at a point of its triangle with this `number`.
    pub fn parameters(&self, number: u32, barycentric: [f64; 3]) -> [f64; 2] {
        let corners = self.triangle(number).map(|v| [v % (self.steps[0] + 1), v / (self.steps[0] + 1)]);
        [0, 1]
            .map(|a| (0..3).map(|n| barycentric[n] * f64::from(corners[n][a])).sum::<f64>() / f64::from(self.steps[a]))
    }

    /// Adds the triangles to `soup`, without a share `trim` of the face along every side.
    pub fn cut(&self, trim: f64, soup: &mut Soup) {
        let start = soup.vertices.len() as u32;
        soup.triangles.extend((0..2 * self.squares() as u32).map(|n| self.triangle(n).map(|v| start + v)));
        let [s, t] =
            self.steps.map(|n| Vec::from_iter((0..=n).map(|i| (f64::from(i) / f64::from(n)).clamp(trim, 1.0 - trim))));
        soup.vertices.extend(self.patch.grid(&s, &t));
    }
}

/// All the faces within `deviation`, or within a larger one if that would take too many triangles.
pub fn pieces(patches: &[(Face, Patch)], deviation: f64) -> Vec<Piece<'_>> {
    let within = |deviation: f64, range: RangeInclusive<u32>| -> Vec<Piece> {
        patches.par_iter().map(|patch| Piece::new(patch, deviation, range.clone())).collect()
    };
    let pieces = within(deviation, STEPS);
    if pieces.iter().map(Piece::squares).sum::<usize>() as f64 <= MOST_SQUARES {
        return pieces;
    }
    let most = (MOST_SQUARES / patches.len() as f64).sqrt() as u32;
    within(deviation, *STEPS.start()..=most.max(*STEPS.start()))
}

/// The numbers of some pieces that lie together, and the items that lie among them.
pub struct Tile<T> {
    pub pieces: Vec<usize>,
    pub items: Vec<T>,
}

/// About how many tiles these pieces make.
pub fn tile_count<'a>(pieces: impl Iterator<Item = &'a Piece<'a>>) -> usize {
    pieces.map(Piece::squares).sum::<usize>().div_ceil(TILE)
}

/// Halves space until each part has few triangles of the `pieces`, and sorts the `items` into the parts by their `place`.
pub fn tiles<T: Send>(pieces: &[Piece], items: Vec<T>, place: impl Fn(&T) -> Point + Sync) -> Vec<Tile<T>> {
    let centres: Vec<Point> = pieces.iter().map(|piece| (piece.bounds.0 + piece.bounds.1) / 2.0).collect();
    let (mut pending, mut tiles) = (vec![Tile { pieces: (0..pieces.len()).collect(), items }], Vec::new());
    // Each turn halves a list of more than one piece, or finishes it.
    while let Some(mut tile) = pending.pop() {
        if tile.pieces.len() < 2 || tile_count(tile.pieces.iter().map(|&n| &pieces[n])) <= 1 {
            tiles.push(tile);
            continue;
        }
        let (low, high) = bounds(tile.pieces.iter().map(|&n| &centres[n]));
        let (axis, middle) = ((high - low).imax(), tile.pieces.len() / 2);
        tile.pieces.select_nth_unstable_by(middle, |&a, &b| centres[a][axis].total_cmp(&centres[b][axis]));
        let upper = tile.pieces.split_off(middle);
        let (below, above) =
            tile.items.into_par_iter().with_min_len(TILE).partition(|item| place(item)[axis] < centres[upper[0]][axis]);
        pending.extend([Tile { pieces: tile.pieces, items: below }, Tile { pieces: upper, items: above }]);
    }
    tiles
}
