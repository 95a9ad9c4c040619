//! The rounds of edits that make a mesh coarse and well shaped. They serve the surface first, and then the tetrahedra.

use tsolid_base::{Random, sorted_unique};
use tsolid_mesh::Point;

use crate::Error;
use crate::edits::Demand;
use crate::geometry::Node;
use crate::mesh::Mesh;
use crate::quality::triangle_energy;
use crate::simplices::{EDGES, Simplex};

/// Rounds that split what is poor, which raises the energy for the sake of later gains, and rounds that only gain.
const SPLITTING_ROUNDS: usize = 8;
const SETTLING_ROUNDS: usize = 4;
/// A dense surface is first thinned out, for at most so many rounds, while each removes this share of its triangles.
const THINNING: (usize, f64) = (30, 0.03);
/// A simplex with more energy is worth a swap or a move.
const IMPROVABLE: f64 = 1.35;
/// One with more is split, and its vertices try so many random steps.
const POOR: f64 = 6.0;
const SHAKES: usize = 4;
/// Beyond this energy, every split of it is tried.
const VERY_POOR: f64 = 20.0;
/// An edge is not split for its simplex's sake if it is shorter than this many narrowest faces.
const SHORTEST_SPLIT: f64 = 2.5;
/// The mesh may have this many times the blocks that are allowed before it is coarsened again.
const HEADROOM: usize = 2;

/// A triangle or a tetrahedron, with its energy.
type Cell = (Vec<u32>, f64);

/// For each kind of edit, the mesh's count of edits when its last pass began. What has not changed since is not tried again.
#[derive(Default)]
struct Passes {
    collapse: u32,
    swap: u32,
    smooth: u32,
}

fn edges(vertices: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    EDGES.into_iter().filter(|edge| edge[1] < vertices.len()).map(|edge| edge.map(|n| vertices[n]))
}

impl Mesh<'_> {
    /// The cells of more energy than the `least` that have changed `since` an edit, the worst first.
    fn cells(&self, least: f64, since: u32) -> Vec<Cell> {
        let is_new = |vertices: &[u32]| vertices.iter().any(|&vertex| self.stamps[vertex as usize] > since);
        let cell = |vertices: &[u32], energy: f64| (energy > least).then(|| (vertices.to_vec(), energy));
        let mut cells: Vec<Cell> = if self.is_filled() {
            let changed = self.tetrahedra.all().filter(|own| is_new(&own.vertices));
            changed.filter_map(|own| cell(&own.vertices, own.label)).collect()
        } else {
            let changed = self.triangles.all().filter(|own| is_new(&own.vertices));
            changed.filter_map(|own| cell(&own.vertices, triangle_energy(self.points(own.vertices)))).collect()
        };
        cells.sort_by(|a, b| b.1.total_cmp(&a.1));
        cells
    }

    fn holds(&self, face: &[u32]) -> bool {
        if self.is_filled() { self.tetrahedra.holds(face) } else { self.triangles.holds(face) }
    }

    /// The other vertices of the cells round a face.
    fn link(&self, face: &[u32]) -> Vec<u32> {
        let mut link = match self.triangles.holds(face) {
            true => sorted_unique(self.triangles.holding(face).flat_map(|own| own.vertices)),
            false => sorted_unique(self.tetrahedra.holding(face).flat_map(|own| own.vertices)),
        };
        link.retain(|vertex| !face.contains(vertex));
        link
    }

    fn by_length(&self, edges: impl Iterator<Item = [u32; 2]>) -> Vec<[u32; 2]> {
        let keyed = edges.map(|[a, b]| (self.length([a, b]).to_bits(), [a.min(b), a.max(b)]));
        sorted_unique(keyed).into_iter().map(|own| own.1).collect()
    }

    fn longest_edge(&self, vertices: &[u32]) -> Option<[u32; 2]> {
        edges(vertices).max_by(|&a, &b| self.length(a).total_cmp(&self.length(b)))
    }

    fn collapse_all(&mut self, passes: &mut Passes) {
        let since = std::mem::replace(&mut passes.collapse, self.edits);
        let changed = self.vertices().filter(|&vertex| self.stamps[vertex as usize] > since);
        let edges = self.by_length(changed.flat_map(|a| self.neighbours(a).into_iter().map(move |b| [a, b])));
        for [a, b] in edges {
            if self.holds(&[a, b]) && !self.collapse([b, a]) {
                self.collapse([a, b]);
            }
        }
    }

    fn swap_all(&mut self, passes: &mut Passes) {
        let since = std::mem::replace(&mut passes.swap, self.edits);
        let mut tried = rustc_hash::FxHashSet::default();
        for (cell, _) in self.cells(IMPROVABLE, since) {
            let triangles = (0..4).filter(|_| cell.len() == 4).map(|n| [&cell[..n], &cell[n + 1..]].concat());
            let faces = Vec::from_iter(edges(&cell).map(Vec::from).chain(triangles));
            for face in faces {
                let is_inner = face.len() == 2 || !self.triangles.holds(&face);
                if self.holds(&cell) && is_inner && tried.insert(sorted_unique(face.iter().copied())) {
                    // Both apexes of a triangle give the same swap.
                    let mut apexes = self.link(&face).into_iter().skip(face.len() - 2);
                    apexes.any(|apex| self.swap(&face, apex, Demand::Gain));
                }
            }
        }
    }

    fn smooth_all(&mut self, passes: &mut Passes, random: &mut Random) {
        let since = std::mem::replace(&mut passes.smooth, self.edits);
        let cells = self.cells(IMPROVABLE, since);
        let poor = sorted_unique(cells.iter().filter(|cell| cell.1 > POOR).flat_map(|cell| cell.0.iter().copied()));
        for vertex in sorted_unique(cells.into_iter().flat_map(|cell| cell.0)) {
            let moved = self.smooth(vertex);
            if poor.binary_search(&vertex).is_ok() {
                let moved = moved.and_then(|own| self.smooth(own)).or(moved).unwrap_or(vertex);
                self.shake(moved, if self.is_filled() { SHAKES } else { 0 }, random);
            }
        }
    }

    /// Splits the longest edge of each cell that is poor or too long, and of each triangle that does not fit.
    fn split_all(&mut self) {
        let shortest = SHORTEST_SPLIT * self.geometry.sizes.narrowest;
        let unfit = self.triangles.all().filter(|own| own.label.worst_misfit() > 1.0).map(|own| own.vertices.to_vec());
        let poor = self.cells(POOR, 0).into_iter().map(|cell| cell.0);
        let creases = self.creases.all().filter(|own| own.label.arc.misfit > 1.0).map(|own| own.vertices);
        let long = self.tetrahedra.all().filter_map(|own| self.longest_edge(&own.vertices));
        let long = long.filter(|&edge| self.length(edge) > self.geometry.longest(false));
        let edges = unfit.chain(poor).filter_map(|cell| self.longest_edge(&cell)).chain(creases).chain(long);
        for edge in self.by_length(edges.filter(|&edge| self.length(edge) > shortest)).into_iter().rev() {
            self.split(edge, 0.5, Demand::Validity);
        }
    }

    /// Splits an edge or the inside of each very poor tetrahedron, where that gains at once. Flat corners need this.
    fn split_for_gain(&mut self) {
        for (cell, _) in self.cells(VERY_POOR, 0).into_iter().filter(|cell| cell.0.len() == 4) {
            let mut edges = self.by_length(edges(&cell)).into_iter().rev();
            if self.holds(&cell) && !edges.any(|edge| self.split(edge, 0.5, Demand::Gain).is_some()) {
                let point = cell.iter().map(|&vertex| self.point(vertex)).sum::<Point>() / 4.0;
                self.insert(&cell, Node { point, is_loose: false }, Demand::Gain);
            }
        }
    }

    /// Curving an edge changes the energy of tetrahedra beside the cavity too.
    fn renew_energies(&mut self) {
        let all = Vec::from_iter(self.tetrahedra.all().copied());
        for old in all {
            let label = self.curved_energy(old.vertices);
            if label != old.label {
                self.tetrahedra.replace(&[old], &[]);
                self.tetrahedra.insert(Simplex { label, ..old });
            }
        }
    }
}

/// Coarsens and improves the triangles, or the tetrahedra once there are any.
pub fn improve(mesh: &mut Mesh, proceed: &dyn Fn() -> bool) -> Result<(), Error> {
    let (mut passes, mut random, most) = (Passes::default(), Random::new(0), mesh.geometry.sizes.most_blocks);
    for _ in 0..THINNING.0 {
        let before = mesh.triangles.len() + mesh.tetrahedra.len();
        mesh.collapse_all(&mut passes);
        mesh.swap_all(&mut passes);
        proceed().then_some(()).ok_or(Error::Interrupted)?;
        if (mesh.triangles.len() + mesh.tetrahedra.len()) as f64 > (1.0 - THINNING.1) * before as f64 {
            break;
        }
    }
    for round in 0..SPLITTING_ROUNDS + SETTLING_ROUNDS {
        Vec::from_iter(mesh.vertices()).into_iter().for_each(|vertex| _ = mesh.reseat(vertex));
        mesh.renew_energies();
        if round < SPLITTING_ROUNDS && (round > 0 || !mesh.is_filled()) {
            mesh.split_all();
        }
        mesh.swap_all(&mut passes);
        mesh.split_for_gain();
        mesh.smooth_all(&mut passes, &mut random);
        mesh.swap_all(&mut passes);
        mesh.collapse_all(&mut passes);
        proceed().then_some(()).ok_or(Error::Interrupted)?;
        if 4 * mesh.triangles.len().max(mesh.tetrahedra.len()) > HEADROOM * most {
            return Err(Error::TooFine(most));
        }
    }
    if 4 * mesh.tetrahedra.len() > most { Err(Error::TooFine(most)) } else { Ok(()) }
}
