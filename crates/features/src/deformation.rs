//! Moves the vertices that have targets to their features, and the rest with them (Liu 2015, §4.3.1).
//!
//! The surface is mapped again with those prescribed. The turn that this gives the frames of the boundary is extended
//! smoothly into the solid, and the inner vertices are placed so that their edges follow that frame field.

use nalgebra::Rotation3;
use tsolid_base::mean_of;
use tsolid_mesh::{Point, TriangleTree};

use crate::draft::Draft;

const SURFACE_SWEEPS: usize = 60;
const INNER_SWEEPS: usize = 60;
/// Each sweep lets this much of a move go on to the neighbours, so that far cubes stay as they are.
const CARRIED: f64 = 0.97;

struct Frames<'a> {
    before: &'a [Point],
    after: Vec<Point>,
    /// The turn of the frame at each vertex, as a rotation vector.
    turns: Vec<Point>,
}

impl Frames<'_> {
    /// The place that best fits the turned edges to `around`: one step towards the least of equation 4.1.
    fn fitted(&self, v: usize, around: &[u32]) -> Point {
        let from = |u: usize| {
            self.after[u] + Rotation3::new((self.turns[u] + self.turns[v]) / 2.0) * (self.before[v] - self.before[u])
        };
        self.before[v].lerp(&(around.iter().map(|&u| from(u as usize)).sum::<Point>() / around.len() as f64), CARRIED)
    }

    /// The turn about `normal` that best carries the old edges to the new.
    fn turn(&self, v: usize, around: &[u32], normal: Point) -> Point {
        let edges =
            around.iter().map(|&u| (self.before[u as usize] - self.before[v], self.after[u as usize] - self.after[v]));
        let [sine, cosine] =
            edges.fold([0.0; 2], |[s, c], (old, new)| [s + old.cross(&new).dot(&normal), c + old.dot(&new)]);
        normal * sine.atan2(cosine)
    }
}

/// The new place of every vertex. A vertex of an added cell has no edges to keep, and lies amid its neighbours.
pub fn deform(draft: &Draft, tree: &TriangleTree) -> Vec<Point> {
    let (skin, before) = (&draft.skin, &draft.points[..]);
    let mut frames = Frames { before, after: before.to_vec(), turns: vec![Point::zeros(); before.len()] };
    draft.targets.iter().for_each(|(&v, &place)| frames.after[v as usize] = place);
    for _ in 0..SURFACE_SWEEPS {
        for vertex in skin.vertices() {
            let (v, around) = (vertex as usize, &skin.neighbours[vertex as usize]);
            let normal = skin.vertex_normal(vertex, &frames.after);
            if draft.added.contains(&vertex) && draft.is_free(vertex) {
                let step = mean_of(&frames.after, around) - frames.after[v];
                let place = frames.after[v] + (step - normal * normal.dot(&step)).lerp(&step, 0.3) * 0.5;
                frames.after[v] = tree.closest(place).map_or(place, |hit| hit.point);
            } else if draft.is_free(vertex) {
                let step = frames.fitted(v, around) - frames.after[v];
                frames.after[v] += step - normal * normal.dot(&step);
            }
            frames.turns[v] = frames.turn(v, around, normal);
        }
    }
    // Sliding along tangents drifts off a curved surface. Each vertex ends no further from it than it began.
    for v in skin.vertices().filter(|&v| draft.is_free(v)).map(|v| v as usize) {
        if let Some((old, new)) = tree.closest(before[v]).zip(tree.closest(frames.after[v])) {
            frames.after[v] = new.point + (frames.after[v] - new.point).cap_magnitude(old.distance);
        }
    }
    let inner = (0..before.len() as u32).filter(|&v| skin.valence(v) == 0);
    let inner: Vec<(usize, Vec<u32>)> = inner.map(|v| (v as usize, draft.cells.adjacent(v))).collect();
    for _ in 0..INNER_SWEEPS {
        inner.iter().for_each(|(v, around)| frames.turns[*v] = mean_of(&frames.turns, around));
    }
    let is_added = |v: &u32| draft.added.contains(v);
    for _ in 0..INNER_SWEEPS {
        for (v, around) in &inner {
            frames.after[*v] =
                if around.iter().any(is_added) { mean_of(&frames.after, around) } else { frames.fitted(*v, around) };
        }
    }
    frames.after
}
