//! Lays a piece of the surface flat, by projection or else by a least-squares conformal map (Lévy et al. 2002).

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Mat, Side};
use nalgebra::Complex;
use rustc_hash::FxHashMap;
use tsolid_base::intern;
use tsolid_mesh::{Point, TriangleTree};

use super::mosaic::Mosaic;
use crate::axis::Axis;
use crate::layout::Point2;

/// The root mean square strain that a chart may have. An eighth of a sphere has less, and a quarter has more.
const MOST_STRAIN: f64 = 0.1;
/// A projection with less needs no equations to be solved.
const SLIGHT_STRAIN: f64 = 0.03;
/// A sliver's area counts as at least this share of its edges' squares, which keeps the equations regular.
const THINNEST: f64 = 1e-7;
/// The equations of more triangles take seconds, and those of the halves take less.
const MOST_SOLVED: usize = 150_000;

/// A piece in the plane, at about its true size.
pub struct Flat {
    numbers: FxHashMap<u32, u32>,
    triangles: Vec<[u32; 3]>,
    points: Vec<Point>,
    places: Vec<Point2>,
    tree: TriangleTree,
}

/// A triangle's area, and the edges opposite its corners as complex numbers in its own plane.
fn shape([a, b, c]: [Point; 3]) -> (f64, [Complex<f64>; 3]) {
    let (along, normal) = ((b - a).try_normalize(0.0).unwrap_or_default(), (b - a).cross(&(c - a)));
    let (base, apex) = (Complex::from((b - a).norm()), Complex::new(along.dot(&(c - a)), along.cross(&(c - a)).norm()));
    let least = THINNEST * (base.norm_sqr() + apex.norm_sqr()) + f64::MIN_POSITIVE;
    ((normal.norm() / 2.0).max(least), [apex - base, -apex, base])
}

fn corners<T: Copy>(values: &[T], triangle: &[u32; 3]) -> [T; 3] {
    triangle.map(|vertex| values[vertex as usize])
}

fn conformal(points: &[Point], triangles: &[[u32; 3]]) -> Option<Vec<Point2>> {
    (triangles.len() <= MOST_SOLVED).then_some(())?;
    let farthest = |from: usize| (0..points.len()).max_by_key(|&n| (points[n] - points[from]).norm().to_bits());
    let pins = [farthest(0)?, farthest(farthest(0)?)?];
    let (mut entries, mut right) = (Vec::new(), Mat::<f64>::zeros(2 * points.len(), 1));
    for triangle in triangles {
        let (area, edges) = shape(corners(points, triangle));
        for (i, j) in (0..9).map(|n| (n / 3, n % 3)) {
            let (value, row, column) = (edges[i].conj() * edges[j] / area, triangle[i] as usize, triangle[j] as usize);
            if !pins.contains(&row) && column == pins[1] {
                right[(2 * row, 0)] -= value.re;
                right[(2 * row + 1, 0)] -= value.im;
            } else if !pins.contains(&row) && !pins.contains(&column) && column <= row {
                let block = [(0, 0, value.re), (0, 1, -value.im), (1, 0, value.im), (1, 1, value.re)];
                let block = block.map(|(a, b, value)| Triplet::new(2 * row + a, 2 * column + b, value));
                entries.extend(block.into_iter().filter(|entry| entry.col <= entry.row));
            }
        }
    }
    entries.extend(pins.iter().flat_map(|pin| [2 * pin, 2 * pin + 1]).map(|n| Triplet::new(n, n, 1.0)));
    right[(2 * pins[1], 0)] = 1.0;
    let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(right.nrows(), right.nrows(), &entries).ok()?;
    let solution = matrix.sp_cholesky(Side::Lower).ok()?.solve(&right);
    Some((0..points.len()).map(|n| Point2::new(solution[(2 * n, 0)], solution[(2 * n + 1, 0)])).collect())
}

/// The `places` scaled to the true area, unless their strain is over `most`.
fn scaled(points: &[Point], triangles: &[[u32; 3]], places: &[Point2], most: f64) -> Option<Vec<Point2>> {
    let stretches = |triangle: &[u32; 3]| {
        let ((area, edges), places) = (shape(corners(points, triangle)), corners(places, triangle));
        let part =
            |sign: f64| (0..3).map(|n| edges[n] * Complex::new(places[n].x, sign * places[n].y)).sum::<Complex<f64>>();
        let [kept, mirrored] = [-1.0, 1.0].map(|sign| part(sign).norm_sqr().sqrt() / (4.0 * area));
        (area, [kept + mirrored, kept - mirrored])
    };
    let stretches = Vec::from_iter(triangles.iter().map(stretches));
    let area: f64 = stretches.iter().map(|own| own.0).sum();
    let scale = (area / stretches.iter().map(|(area, [a, b])| area * a * b).sum::<f64>()).sqrt();
    // A sliver may be stretched to any width without harm.
    let squared = |stretch: f64| (scale * stretch - 1.0).powi(2).min(1.0);
    let strain: f64 = stretches.iter().map(|&(area, [a, b])| area * (squared(a) + squared(b)) / 2.0).sum();
    (strain < area * most * most).then(|| places.iter().map(|place| scale * place).collect())
}

impl Flat {
    /// `None` if the piece is too curved or too large, or closes on itself.
    pub fn new(mosaic: &Mosaic, piece: usize) -> Option<Self> {
        let (mut numbers, mut points) = (FxHashMap::default(), Vec::new());
        let mut number = |vertex: u32| intern(&mut numbers, &mut points, vertex, || mosaic.vertices[vertex as usize]);
        let triangles = Vec::from_iter(mosaic.piece(piece).map(|tile| tile.corners.map(&mut number)));
        let normal = mosaic.piece(piece).map(|tile| mosaic.area(tile)).sum::<Point>().try_normalize(0.0);
        let plane = Axis::new(*points.first()?, normal.unwrap_or(Point::z()));
        let projected = Vec::from_iter(points.iter().map(|&point| plane.plan(point)));
        let places = scaled(&points, &triangles, &projected, SLIGHT_STRAIN)
            .or_else(|| scaled(&points, &triangles, &conformal(&points, &triangles)?, MOST_STRAIN))?;
        let tree = TriangleTree::new(&Vec::from_iter(places.iter().map(|place| place.push(0.0))), &triangles);
        Some(Self { numbers, triangles, points, places, tree })
    }

    /// Where a vertex of the mosaic lies, which must belong to the piece.
    pub fn place(&self, vertex: u32) -> Point2 {
        self.numbers.get(&vertex).map_or_else(Point2::zeros, |&own| self.places[own as usize])
    }

    /// The point of the surface that lies nearest to `place`.
    pub fn lift(&self, place: Point2) -> Point {
        self.tree.closest(place.push(0.0)).map_or(self.points[0], |hit| {
            let corners = corners(&self.points, &self.triangles[hit.triangle as usize]);
            (0..3).map(|n| corners[n] * hit.barycentric[n]).sum()
        })
    }
}
