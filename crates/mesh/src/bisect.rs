//! Refinement to a longest edge.
//!
//! Halving triangles at their longest edge turns a sliver of length L into (L / h)² thinner slivers. Here every long
//! edge is divided evenly first, and each triangle, now a convex polygon, is bisected across its narrow direction.
//! That takes O(area / h² + L / h) triangles.

use crate::sample::between;
use crate::{Point, Soup, Surface};
use rustc_hash::FxHashMap;

/// Points that refinement or sampling may add, roughly. A finer request is coarsened, to keep within memory.
const MOST_POINTS: f64 = 1e7;
/// Points that edges may get beyond what the area calls for, which is enough for the slivers of machined parts.
const SPARE_POINTS: f64 = 1e5;
/// Chords are tried from about this many points of a polygon, which keeps the search linear.
const CHORD_STARTS: usize = 24;
/// Cost factor of a chord that needs points of its own.
const LONG_CHORD_PENALTY: f64 = 2.0;
/// Bisections after which chords get no more points, so that polygons must shrink. Halving needs far fewer.
const MAX_DEPTH: u32 = 200;

/// A point on the outline of a convex polygon.
#[derive(Clone, Copy)]
struct Stop {
    vertex: u32,
    /// Whether the outline turns here. Tracking this spares a test of collinearity.
    is_corner: bool,
}

impl Surface {
    /// The same shape with no edge longer than `max_edge`. The vertices keep their numbers, and new ones follow.
    ///
    /// A `max_edge` that is not positive changes nothing; one that would add over ten million points is raised, and so
    /// is one that would put far more points on the edges than the area calls for, as on a needle.
    pub fn bisected(&self, max_edge: f64) -> Surface {
        let Some(max_edge) = self.affordable(max_edge) else { return self.clone() };
        let called_for = self.area() / (max_edge * max_edge) + self.triangles().len() as f64;
        let max_edge = max_edge.max(self.edge_length() / (SPARE_POINTS + 8.0 * called_for));
        let mut fine = Soup { vertices: self.vertices().to_vec(), triangles: Vec::new() };
        let mut divided = FxHashMap::default();
        for &[a, b, c] in self.triangles() {
            let mut outline = Vec::new();
            for (from, to) in [(a, b), (b, c), (c, a)] {
                outline.push(Stop { vertex: from, is_corner: true });
                if let Some(twin) = divided.remove(&(to, from)) {
                    outline.extend(Vec::into_iter(twin).rev());
                } else {
                    let stops = divide(&mut fine.vertices, from, to, max_edge);
                    outline.extend(&stops);
                    divided.insert((from, to), stops);
                }
            }
            triangulate(&mut fine, outline, max_edge);
        }
        Surface::unchecked(fine)
    }

    /// `spacing` if it is positive, raised until points that far apart on the faces and edges are few enough.
    pub(crate) fn affordable(&self, spacing: f64) -> Option<f64> {
        (spacing > 0.0)
            .then(|| spacing.max((2.0 * self.area() / MOST_POINTS).sqrt()).max(self.edge_length() / MOST_POINTS))
    }

    fn edge_length(&self) -> f64 {
        let perimeter = |[a, b, c]: [Point; 3]| (b - a).norm() + (c - b).norm() + (a - c).norm();
        self.faces().map(perimeter).sum::<f64>() / 2.0
    }
}

/// Adds the points that divide a segment evenly into pieces no longer than `max_edge`.
fn divide(vertices: &mut Vec<Point>, from: u32, to: u32, max_edge: f64) -> Vec<Stop> {
    let first = vertices.len() as u32;
    vertices.extend(between(vertices[from as usize], vertices[to as usize], max_edge));
    (first..vertices.len() as u32).map(|vertex| Stop { vertex, is_corner: false }).collect()
}

fn triangulate(fine: &mut Soup, outline: Vec<Stop>, max_edge: f64) {
    let mut pending = vec![(outline, 0)];
    while let Some((mut outline, depth)) = pending.pop() {
        let Some((i, j)) = best_chord(&fine.vertices, &outline, max_edge) else {
            fine.triangles.push([0, 1, 2].map(|i| outline[i].vertex));
            continue;
        };
        (outline[i].is_corner, outline[j].is_corner) = (true, true);
        let limit = if depth < MAX_DEPTH { max_edge } else { f64::INFINITY };
        let chord = divide(&mut fine.vertices, outline[i].vertex, outline[j].vertex, limit);
        pending.push((outline[i..=j].iter().chain(chord.iter().rev()).copied().collect(), depth + 1));
        pending.push((outline[j..].iter().chain(&outline[..=i]).chain(&chord).copied().collect(), depth + 1));
    }
}

/// The ends, ascending, of a short chord that cuts off much of the outline. `None` for a triangle.
fn best_chord(vertices: &[Point], outline: &[Stop], max_edge: f64) -> Option<(usize, usize)> {
    let n = outline.len();
    if n == 3 {
        return None;
    }
    let point = |i: usize| vertices[outline[i % n].vertex as usize];
    // Length of outline, and number of corners, before each stop.
    let mut before = vec![(0.0, 0)];
    for i in 0..n {
        before.push((before[i].0 + (point(i + 1) - point(i)).norm(), before[i].1 + usize::from(outline[i].is_corner)));
    }
    let (perimeter, corners) = before[n];
    let chords = (0..n).step_by(n.div_ceil(CHORD_STARTS)).flat_map(|i| (0..n).map(move |j| (i.min(j), i.max(j))));
    // A chord runs through the interior only if the outline turns on both sides of it.
    let is_inner = |&(i, j): &(usize, usize)| before[j].1 > before[i + 1].1 && corners > before[j + 1].1 - before[i].1;
    let with_cost = |(i, j): (usize, usize)| {
        let (length, arc) = ((point(j) - point(i)).norm(), before[j].0 - before[i].0);
        let penalty = if length > max_edge { LONG_CHORD_PENALTY } else { 1.0 };
        (penalty * length / arc.min(perimeter - arc).powi(2), (i, j))
    };
    chords.filter(is_inner).map(with_cost).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, chord)| chord)
}
