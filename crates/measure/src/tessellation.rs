//! The boundary as triangles, made a tile at a time so that memory does not grow with the spline.

use rayon::prelude::*;
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{Point, Soup, bounds};

/// The least and the most steps along a face's side when it is cut into triangles.
pub const LEAST_STEPS: f64 = 3.0;
pub const MOST_STEPS: f64 = 32.0;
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
    pub steps: u32,
    pub bounds: Bounds,
}

impl<'a> Piece<'a> {
    /// The face in at `least` so many steps, and enough for triangles within `deviation` of it.
    pub fn new((face, patch): &'a (Face, Patch), deviation: f64, least: f64) -> Self {
        let steps = patch.steps_within(deviation).max(least).min(MOST_STEPS) as u32;
        Self { element: face.element, patch, steps, bounds: patch.bounds() }
    }

    /// Adds the triangles to `soup`, without a share `trim` of the face along every side.
    pub fn cut(&self, trim: f64, soup: &mut Soup) {
        let (n, start) = (self.steps, soup.vertices.len() as u32);
        for first in (0..n * n).map(|k| start + k / n * (n + 1) + k % n) {
            soup.triangles.extend([[first, first + 1, first + n + 2], [first, first + n + 2, first + n + 1]]);
        }
        let at = |i: u32| (f64::from(i) / f64::from(n)).clamp(trim, 1.0 - trim);
        soup.vertices.extend(self.patch.grid(&(0..=n).map(at).collect::<Vec<_>>()));
    }
}

/// The numbers of some pieces that lie together, and the items that lie among them.
pub struct Tile<T> {
    pub pieces: Vec<usize>,
    pub items: Vec<T>,
}

/// About how many tiles these pieces make.
pub fn tile_count<'a>(pieces: impl Iterator<Item = &'a Piece<'a>>) -> usize {
    pieces.map(|piece| piece.steps.pow(2) as usize).sum::<usize>().div_ceil(TILE)
}

/// Halves space until each part has few triangles of the `pieces`, and sorts the `items` into the parts by their `place`.
pub fn tiles<T: Send>(pieces: &[Piece], items: Vec<T>, place: impl Fn(&T) -> Point + Sync) -> Vec<Tile<T>> {
    let centres: Vec<Point> = pieces.iter().map(|piece| (piece.bounds.0 + piece.bounds.1) / 2.0).collect();
    let (mut pending, mut tiles) = (vec![Tile { pieces: (0..pieces.len()).collect(), items }], Vec::new());
    // Each turn halves a list of more than one piece, or finishes it.
    while let Some(mut tile) = pending.pop() {
        if tile_count(tile.pieces.iter().map(|&n| &pieces[n])) <= 1 {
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
