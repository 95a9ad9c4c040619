//! Critical points, from the signs around each vertex (Wang et al. 2012, figure 4).

use serde::Serialize;
use tsolid_mesh::Rings;

/// What happens to the contours at a critical point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// A contour appears.
    Minimum,
    /// A contour vanishes.
    Maximum,
    /// Contours split or merge. The number is the multiplicity: 1 for a Morse saddle.
    Saddle(usize),
}

/// A vertex where the gradient vanishes.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Critical {
    /// Its index.
    pub vertex: u32,
    /// Its kind.
    pub kind: Kind,
}

/// A longest run of a vertex's neighbours that are all above it or all below it.
#[derive(Clone, Debug)]
pub struct Wedge {
    /// Whether they are above.
    pub upper: bool,
    /// The neighbours, anticlockwise.
    pub vertices: Vec<u32>,
}

/// The wedges around `vertex`, anticlockwise, from an upper one if there is any.
pub fn wedges(rings: &Rings, values: &[f64], vertex: u32) -> Vec<Wedge> {
    let mut ring = rings.of(vertex).to_vec();
    let upper = |u: &u32| values[*u as usize] > values[vertex as usize];
    let start = (0..ring.len()).find(|&n| upper(&ring[n]) && !upper(&ring[(n + ring.len() - 1) % ring.len()]));
    ring.rotate_left(start.unwrap_or(0));
    let runs = ring.chunk_by(|a, b| upper(a) == upper(b));
    runs.map(|run| Wedge { upper: upper(&run[0]), vertices: run.to_vec() }).collect()
}

/// Every critical point of a field with distinct `values`, from the lowest to the highest.
pub fn critical_points(rings: &Rings, values: &[f64]) -> Vec<Critical> {
    let classify = |vertex: u32| {
        let kind = match wedges(rings, values, vertex).as_slice() {
            [] | [_, _] => return None,
            [only] if only.upper => Kind::Minimum,
            [_] => Kind::Maximum,
            many => Kind::Saddle(many.len() / 2 - 1),
        };
        Some(Critical { vertex, kind })
    };
    let mut points: Vec<Critical> = (0..values.len() as u32).filter_map(classify).collect();
    points.sort_by(|a, b| values[a.vertex as usize].total_cmp(&values[b.vertex as usize]));
    points
}
