//! Fills a surface with tetrahedra, by swapping and splitting its edges until the Delaunay mesh has all its triangles.

use std::f64::consts::PI;

use rustc_hash::FxHashSet;
use tsolid_base::{Random, sorted_unique};
use tsolid_mesh::Point;

use crate::Error;
use crate::delaunay::Delaunay;
use crate::edits::Demand;
use crate::mesh::Mesh;
use crate::simplices::{CORNERS, EDGES, Simplex};

/// Points of a machined part often share a plane and a circle. Shifts of this size give the flat tetrahedra between them a volume.
const JITTER: f64 = 2e-7;
const MOST_ROUNDS: usize = 100;
/// The splits may multiply the vertices by this much, and add this many more.
const MOST_GROWTH: (usize, usize) = (4, 12_000);
/// Two triangles whose opposite angles exceed 180° by less, in radians, share a circle.
const COCIRCULAR: f64 = 0.02;
/// A split stays on its chord if the edge bulges by more than this share of its triangles' heights, since they could fold.
const STEEPEST: f64 = 0.3;

fn sorted<const K: usize>(mut vertices: [u32; K]) -> [u32; K] {
    vertices.sort_unstable();
    vertices
}

/// The edges and triangles of the Delaunay mesh that the surface could have.
struct Present {
    edges: FxHashSet<[u32; 2]>,
    triangles: FxHashSet<[u32; 3]>,
}

impl Present {
    fn new(delaunay: &Delaunay) -> Self {
        let (mut edges, mut triangles) = (FxHashSet::default(), FxHashSet::default());
        for vertices in delaunay.all() {
            edges.extend(EDGES.map(|edge| sorted(edge.map(|n| vertices[n]))));
            triangles.extend(CORNERS.map(|[_, face @ ..]| sorted(face.map(|n| vertices[n]))));
        }
        Self { edges, triangles }
    }

    /// The edges that stand in the way of the surface's triangles: those that are missing, creases first, or else the longest.
    fn obstacles(&self, mesh: &Mesh) -> Vec<[u32; 2]> {
        let missing = mesh.triangles.all().filter(|own| !self.triangles.contains(&sorted(own.vertices)));
        let obstacle = |&Simplex { vertices: [a, b, c], .. }: &Simplex<3, _>| {
            let rank = |edge: &[u32; 2]| {
                let is_missing = !self.edges.contains(edge);
                (is_missing, is_missing && mesh.creases.holds(edge), mesh.length(*edge).to_bits())
            };
            [[a, b], [b, c], [c, a]].map(sorted).into_iter().max_by_key(rank)
        };
        sorted_unique(missing.filter_map(obstacle))
    }
}

/// Where to split an edge. Edges that meet at a small angle at an `old` vertex are split at equal distances from it, or
/// each split would call for the next.
fn share(mesh: &Mesh, edge: [u32; 2], old: u32) -> f64 {
    let length = mesh.length(edge);
    if edge[0] < old && old <= edge[1] { (length / 2.0).log2().round().exp2() / length } else { 0.5 }
}

/// Swaps an edge for one that the Delaunay mesh has or is likelier to have, or else splits it at a new vertex.
///
/// No edge that has been `swapped` comes back, so that swaps cannot go round in a circle.
fn remove(
    mesh: &mut Mesh,
    present: &Present,
    edge: [u32; 2],
    old: u32,
    swapped: &mut FxHashSet<[u32; 2]>,
) -> Option<u32> {
    let wings = mesh.triangles.holding(&edge).flat_map(|own| own.vertices).filter(|vertex| !edge.contains(vertex));
    let &[c, d] = &sorted_unique(wings)[..] else { return None };
    let ([a, b], tips) = (mesh.points(edge), mesh.points([c, d]));
    let is_encroached = tips.map(|tip| (a - tip).angle(&(b - tip))).iter().sum::<f64>() > PI + COCIRCULAR;
    let has_rival = edge.iter().all(|&end| present.triangles.contains(&sorted([end, c, d])));
    if (is_encroached || has_rival) && !swapped.contains(&[c, d]) && mesh.swap(&edge, c, Demand::Validity) {
        swapped.insert(edge);
        return None;
    }
    let height = tips.map(|tip| (b - a).normalize().cross(&(tip - a)).norm()).into_iter().fold(f64::INFINITY, f64::min);
    let may_curve = mesh.bulge(edge)?.norm() < STEEPEST * height;
    mesh.split(edge, share(mesh, edge, old), if may_curve { Demand::Validity } else { Demand::Nothing })
}

/// Gives the mesh its tetrahedra. Many are flat at first.
pub fn fill(mesh: &mut Mesh, proceed: &dyn Fn() -> bool) -> Result<(), Error> {
    let (mut delaunay, mut random, old) = (Delaunay::new(), Random::new(0), mesh.nodes.len() as u32);
    let (mut pending, mut swapped) = (Vec::from_iter(mesh.vertices()), FxHashSet::default());
    let (mut room, mut place) = (MOST_GROWTH.0 * pending.len() + MOST_GROWTH.1, Point::zeros());
    (1..pending.len()).for_each(|n| pending.swap(n, random.below(n + 1)));
    for _ in 0..MOST_ROUNDS {
        proceed().then_some(()).ok_or(Error::Interrupted)?;
        room = room.checked_sub(pending.len()).ok_or(Error::Unrecovered(place))?;
        for vertex in pending.drain(..) {
            let point = &mut mesh.nodes[vertex as usize].point;
            *point += Point::from_fn(|_, _| random.signed()) * JITTER;
            delaunay.insert(vertex, *point).then_some(()).ok_or(Error::Unrecovered(*point))?;
        }
        let present = Present::new(&delaunay);
        let obstacles = present.obstacles(mesh);
        let Some(first) = obstacles.first() else {
            for vertices in delaunay.enclosed(|triangle| mesh.triangles.holds(&triangle)) {
                mesh.tetrahedra.insert(Simplex { vertices, label: mesh.curved_energy(vertices) });
            }
            return Ok(());
        };
        place = mesh.point(first[0]);
        pending.extend(obstacles.into_iter().filter_map(|edge| remove(mesh, &present, edge, old, &mut swapped)));
    }
    Err(Error::Unrecovered(place))
}
