//! Cuts the front of a wall into charts that can be laid flat.
//!
//! Creases and the edges of large planes, cylinders and cones divide it first. Planes then halve whatever is still too curved.

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use tsolid_base::sorted_unique;
use tsolid_mesh::{FaceKind, Features, Point, Segments, Surface};

use super::flattening::Flat;
use super::mosaic::{Mosaic, Tile};
use super::sides::FRONT;
use crate::Error;
use crate::axis::{Axis, NOISE};

/// A part that needs more charts is better left to another method.
const MOST_CHARTS: usize = 64;
/// A face has a chart of its own from this share of the front's area, so that the bends beside it get their own cells.
const SMALLEST_FACE: f64 = 0.04;
/// A cut moves by up to this share of the piece's spread across it, to end at a corner and not beside one.
const SNAP: f64 = 0.25;
/// A plane that has cut another piece is preferred by this factor, since the two cuts then meet.
const REUSE: f64 = 1.1;

/// Gives each connected part of a piece of the front with one `key` a number of its own, from `first` on.
fn separate<K: PartialEq>(mosaic: &mut Mosaic, first: usize, key: impl Fn(&Tile) -> K) -> usize {
    let (_, components) = mosaic.components(|tile| (tile.piece, key(tile)));
    let mut numbers = BTreeMap::new();
    for (tile, component) in mosaic.tiles.iter_mut().zip(components).filter(|(tile, _)| tile.piece >= first) {
        let next = first + numbers.len();
        tile.piece = *numbers.entry((tile.piece, component)).or_insert(next);
    }
    first + numbers.len()
}

/// For each triangle, the face that should be a chart, if any.
pub type Faces = Vec<Option<u32>>;

/// The different ways to divide the front by its large faces: with cylinders and cones, by planes alone, and not at all.
pub fn divisions(surface: &Surface, mosaic: &Mosaic) -> Vec<Faces> {
    let Segments { faces, kinds, .. } = Segments::new(surface);
    let mut areas = vec![0.0; kinds.len()];
    mosaic.piece(FRONT).for_each(|tile| areas[faces[tile.source] as usize] += mosaic.area(tile).norm());
    let least = SMALLEST_FACE * areas.iter().sum::<f64>();
    let division = |wanted: &[FaceKind]| {
        let is_large = |&face: &u32| wanted.contains(&kinds[face as usize]) && areas[face as usize] > least;
        faces.iter().map(|&face| Some(face).filter(is_large)).collect()
    };
    let wanted = [FaceKind::Plane, FaceKind::Cylinder, FaceKind::Cone];
    let mut divisions: Vec<Faces> = [3, 1, 0].map(|count| division(&wanted[..count])).into();
    divisions.dedup();
    divisions
}

/// The planes through the centre of a piece across its principal axes, each with the piece's spread along that axis.
fn principal_planes(mosaic: &Mosaic, piece: usize) -> [(Axis, f64); 3] {
    let (mut total, mut first, mut second) = (f64::MIN_POSITIVE, Point::zeros(), Matrix3::zeros());
    for tile in mosaic.piece(piece) {
        let ([a, b, c], area) = (mosaic.points(tile), mosaic.area(tile).norm());
        // The middles of the edges integrate quadratics exactly.
        for middle in [a + b, b + c, c + a].map(|sum| sum / 2.0) {
            (total, first, second) = (total + area, first + area * middle, second + area * middle * middle.transpose());
        }
    }
    let centre = first / total;
    let eigen = (second / total - centre * centre.transpose()).symmetric_eigen();
    [0, 1, 2].map(|n| (Axis::new(centre, eigen.eigenvectors.column(n).into()), eigen.eigenvalues[n].abs().sqrt()))
}

/// How flat a plane leaves the halves of a piece: the sum of the areas that they cover as seen from their own sides.
fn flatness(mosaic: &Mosaic, piece: usize, plane: &Axis) -> f64 {
    let mut halves = [Point::zeros(); 2];
    for tile in mosaic.piece(piece) {
        let heights = mosaic.points(tile).map(|point| plane.height(point));
        let above =
            heights.iter().map(|h| h.max(0.0)).sum::<f64>() / (heights.iter().map(|h| h.abs()).sum::<f64>() + NOISE);
        halves = [halves[0] + above * mosaic.area(tile), halves[1] + (1.0 - above) * mosaic.area(tile)];
    }
    halves[0].norm() + halves[1].norm()
}

/// The plane that halves a piece best.
fn halving(mosaic: &Mosaic, piece: usize, corners: &[Point], used: &[Axis]) -> Option<Axis> {
    let vertices = sorted_unique(mosaic.piece(piece).flat_map(|tile| tile.corners));
    let points = || vertices.iter().map(|&vertex| mosaic.vertices[vertex as usize]);
    let corners = Vec::from_iter(points().filter(|point| corners.contains(point)));
    let own = principal_planes(mosaic, piece);
    let snapped = own.map(|(plane, spread)| {
        let near = corners.iter().filter(|&&corner| plane.height(corner).abs() < SNAP * spread);
        let nearest = near.min_by_key(|&&corner| plane.height(corner).abs().to_bits());
        (Axis { origin: *nearest.unwrap_or(&plane.origin), ..plane }, 1.0)
    });
    let is_central = |plane: &&Axis| {
        let spread: f64 =
            own.iter().map(|(axis, spread)| (spread * axis.direction.dot(&plane.direction)).powi(2)).sum();
        plane.height(own[0].0.origin).abs() < SNAP * spread.sqrt()
    };
    let planes = snapped.into_iter().chain(used.iter().filter(is_central).map(|&plane| (plane, REUSE)));
    let rated = planes.map(|(plane, bonus)| (bonus * flatness(mosaic, piece, &plane), plane));
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Divides the front into pieces, and gives them laid flat. `faces` are one of the [`divisions`], or empty.
pub fn charts(mosaic: &mut Mosaic, features: &Features, faces: &[Option<u32>]) -> Result<Vec<Flat>, Error> {
    let mut end = separate(mosaic, FRONT, |tile| (features.patches.get(tile.source), faces.get(tile.source)));
    let (mut planes, too_curved) = (Vec::new(), Error::Layout("the wall has too many faces, or is too curved"));
    // Each turn cuts a piece, or is the last.
    let mut flats: Vec<Flat> = Vec::new();
    for _ in 0..2 * MOST_CHARTS {
        let piece = FRONT + flats.len();
        if piece == end {
            // Later cuts add vertices to the borders of earlier charts.
            let again = (FRONT..end).map(|piece| Flat::new(mosaic, piece));
            return if planes.is_empty() { Ok(flats) } else { again.collect::<Option<_>>().ok_or(too_curved) };
        } else if end - FRONT > MOST_CHARTS {
            break;
        } else if let Some(flat) = Flat::new(mosaic, piece) {
            flats.push(flat);
            continue;
        }
        let Some(plane) = halving(mosaic, piece, &features.corners, &planes) else { break };
        let level = |&point: &Point| Some(plane.height(point)).filter(|height| height.abs() > NOISE).unwrap_or(0.0);
        mosaic.cut(piece, &Vec::from_iter(mosaic.vertices.iter().map(level)), end);
        end = separate(mosaic, piece, |_| ());
        planes.push(plane);
    }
    Err(too_curved)
}
