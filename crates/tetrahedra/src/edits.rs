//! The local edits, each of which keeps the mesh valid and true to the surface, or is not made.

use tsolid_mesh::{Point, nearest_fraction};

use crate::geometry::{Arc, Node};
use crate::mesh::{Crease, Face, Mesh, Seat};
use crate::quality::{straight_energy, triangle_energy};
use crate::simplices::{Change, EDGES, Simplex};

/// An edit must save this much energy, so that the search ends.
const LEAST_GAIN: f64 = 0.02;
/// No edit brings more tetrahedra to a vertex. A block complex has room for 64.
const MOST_AROUND_VERTEX: usize = 48;
/// A split is made even if its children fit this badly, since their own splits mend that. A flipped triangle has 3.3.
const SPLIT_MISFIT: f64 = 3.0;
/// A nearest point that is further from a split, over the edge's length, is on the rim of a hole that the chord runs across.
const FARTHEST_SEAT: f64 = 0.2;
/// Faces round a vertex whose normals have a smaller cosine are the two sides of a wall or a gap.
const OPPOSITE: f64 = -0.8;

/// What an edit must achieve.
#[derive(Clone, Copy, PartialEq)]
pub enum Demand {
    /// A lower energy.
    Gain,
    /// Only a valid mesh that fits the surface.
    Validity,
    /// Only a valid mesh, since the edit leaves its shape as it is.
    Nothing,
}

fn worst<const K: usize, Label>(simplices: &[Simplex<K, Label>], misfit: impl Fn(&Label) -> f64) -> f64 {
    simplices.iter().map(|simplex| misfit(&simplex.label)).fold(0.0, f64::max)
}

impl Mesh<'_> {
    /// Removes a vertex by moving it onto a neighbour.
    pub fn collapse(&mut self, edge @ [from, to]: [u32; 2]) -> bool {
        let is_along = match self.seat(from) {
            Seat::Inside => true,
            Seat::Patch(_) => return self.triangles.holds(&edge) && self.edit(&[from], to, Demand::Gain),
            Seat::Curve(_) => self.creases.holds(&edge),
            Seat::Fixed => false,
        };
        if is_along {
            return self.edit(&[from], to, Demand::Gain);
        }
        let is_firm =
            |seat: Seat| seat == Seat::Fixed || (matches!(seat, Seat::Curve(_)) && !self.corners.contains_key(&from));
        let is_narrow = self.length(edge) < self.geometry.sizes.narrowest && self.triangles.holds(&edge);
        is_narrow && is_firm(self.seat(to)) && self.close_up(&[from], to)
    }

    /// Replaces an edge or an inner triangle by those that lead from the `apex`.
    pub fn swap(&mut self, face: &[u32], apex: u32, demand: Demand) -> bool {
        if self.triangles.holds(face) && !self.triangles.holding(face).any(|own| own.has(apex)) {
            return false;
        }
        let &[a, b] = face else { return self.edit(face, apex, demand) };
        if !self.creases.holds(face) {
            return self.edit(face, apex, demand);
        }
        // The crease passes over a triangle that has hardly any height.
        let [a, b, point] = self.points([a, b, apex]);
        let share = nearest_fraction(a, b, point);
        let is_narrow = (a.lerp(&b, share) - point).norm() < self.geometry.sizes.narrowest;
        demand == Demand::Gain && is_narrow && 0.0 < share && share < 1.0 && self.close_up(face, apex)
    }

    /// Splits an edge at this `share` of its length, on the surface if the mesh allows that. Gives the new vertex.
    pub fn split(&mut self, edge: [u32; 2], share: f64, demand: Demand) -> Option<u32> {
        let [a, b] = edge.map(|vertex| self.nodes[vertex as usize]);
        let straight = a.point.lerp(&b.point, share);
        let Some(bulge) = self.bulge(edge) else {
            return self.insert(&edge, Node { point: straight, is_loose: false }, demand);
        };
        let curved = straight + 4.0 * share * (1.0 - share) * bulge;
        let seated = match (self.creases.holding(&edge).next(), self.triangles.holding(&edge).next()) {
            _ if a.is_loose || b.is_loose => None,
            (Some(crease), _) => Some(self.geometry.on_curve(crease.label.curve, curved)),
            (None, face) => face.map(|face| self.geometry.on_patch(face.label.patch, curved)[0]),
        };
        let seated = seated.filter(|seated| (seated - curved).norm() < FARTHEST_SEAT * self.length(edge));
        let first = Node { point: seated.unwrap_or(curved), is_loose: seated.is_none() };
        let demand_if_straight = if demand == Demand::Gain { demand } else { Demand::Nothing };
        let on_surface = if demand == Demand::Nothing { None } else { self.insert(&edge, first, demand) };
        on_surface.or_else(|| self.insert(&edge, Node { point: straight, is_loose: true }, demand_if_straight))
    }

    /// Puts a new vertex in the place of a `face`.
    pub fn insert(&mut self, face: &[u32], node: Node, demand: Demand) -> Option<u32> {
        let vertex = self.nodes.len() as u32;
        self.nodes.push(node);
        self.stamps.push(0);
        let is_made = self.edit(face, vertex, demand);
        if !is_made {
            self.nodes.pop();
            self.stamps.pop();
        }
        is_made.then_some(vertex)
    }

    /// An edit that draws creases onto the `apex`, so that a narrow face between them vanishes.
    fn close_up(&mut self, face: &[u32], apex: u32) -> bool {
        let (geometry, point) = (self.geometry, self.point(apex));
        let is_near = |other: Point| (other - point).norm() < geometry.sizes.narrowest;
        let (creases, triangles) = (self.creases.restarred(face, apex), self.triangles.restarred(face, apex));
        let normal = |own: &Simplex<3, Face>| {
            let [a, b, c] = self.points(own.vertices);
            (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default()
        };
        let sharpest = |first: &[Simplex<3, Face>], second: &[Simplex<3, Face>]| {
            let cosines = first.iter().flat_map(|a| second.iter().map(move |b| normal(a).dot(&normal(b))));
            cosines.fold(1.0, f64::min)
        };
        let (around, gone) = (self.triangles.star(apex), &triangles.removed[..]);
        let before = sharpest(around, around).min(sharpest(gone, gone));
        let keeps_walls = sharpest(&triangles.added, around) > OPPOSITE || before < OPPOSITE;
        let stays_near = || {
            creases.added.iter().all(|own| is_near(geometry.on_curve(own.label.curve, point)))
                && triangles.added.iter().all(|own| is_near(geometry.on_patch(own.label.patch, point)[0]))
        };
        if !(keeps_walls && stays_near()) {
            return false;
        }
        let was_loose = std::mem::replace(&mut self.nodes[apex as usize].is_loose, true);
        let is_made = self.edit(face, apex, Demand::Gain);
        self.nodes[apex as usize].is_loose = was_loose || is_made;
        is_made
    }

    /// Fills the cavity round a `face` from the `apex`, if that meets the `demand`.
    fn edit(&mut self, face: &[u32], apex: u32, demand: Demand) -> bool {
        let mut tetrahedra = self.tetrahedra.restarred(face, apex);
        let before: f64 = tetrahedra.removed.iter().map(|own| own.label).sum();
        let most = if demand == Demand::Gain { before - LEAST_GAIN } else { f64::MAX };
        if self.is_filled() && !self.are_within(&tetrahedra, most) {
            return false;
        }
        let mut triangles = self.triangles.restarred(face, apex);
        let energy = |list: &[Simplex<3, Face>]| -> f64 {
            list.iter().map(|own| triangle_energy(self.points(own.vertices))).sum()
        };
        if !self.is_filled()
            && demand == Demand::Gain
            && energy(&triangles.added) > energy(&triangles.removed) - LEAST_GAIN
        {
            return false;
        }
        let mut creases = self.creases.restarred(face, apex);
        let is_split = face.len() == 2 && !self.triangles.holds(&[apex]);
        let allowed = worst(&triangles.removed, Face::worst_misfit).max(worst(&creases.removed, |own| own.arc.misfit));
        let allowed = match demand {
            Demand::Nothing => [f64::INFINITY; 2],
            Demand::Validity if is_split => [allowed.max(SPLIT_MISFIT), SPLIT_MISFIT],
            _ => [allowed.max(1.0), allowed.clamp(1.0, SPLIT_MISFIT)],
        };
        let is_sound = self.triangles.keeps_topology(face, apex, &triangles)
            && (triangles.removed.is_empty() || self.tetrahedra.keeps_topology(face, apex, &tetrahedra))
            && self.has_room(&tetrahedra, apex)
            && self.lay_creases(&mut creases.added, allowed[0])
            && self.lay_triangles(&mut triangles, apex, allowed);
        if !is_sound {
            return false;
        }
        self.creases.replace(&creases.removed, &creases.added);
        self.triangles.replace(&triangles.removed, &triangles.added);
        tetrahedra.added.iter_mut().for_each(|own| own.label = self.curved_energy(own.vertices));
        let loses = self.is_filled() && tetrahedra.added.iter().map(|own| own.label).sum::<f64>() > most;
        if loses || (demand != Demand::Nothing && self.would_cross(&triangles)) {
            self.creases.replace(&creases.added, &creases.removed);
            self.triangles.replace(&triangles.added, &triangles.removed);
            return false;
        }
        self.tetrahedra.replace(&tetrahedra.removed, &tetrahedra.added);
        self.add_to_index(&triangles.added);
        self.edits += 1;
        let touched = tetrahedra.removed.iter().flat_map(|own| own.vertices).chain([apex]);
        let touched = touched.chain(triangles.removed.iter().flat_map(|own| own.vertices));
        touched.for_each(|vertex| self.stamps[vertex as usize] = self.edits);
        true
    }

    /// Whether the new tetrahedra are positive, and have at `most` this energy while they are straight.
    fn are_within(&self, Change { added, .. }: &Change<4, f64>, most: f64) -> bool {
        let mut sum = 0.0;
        added.iter().all(|own| {
            sum += straight_energy(self.points(own.vertices));
            sum <= most
        })
    }

    /// Whether no vertex gets too many tetrahedra, and no inner edge too long.
    fn has_room(&self, Change { removed, added }: &Change<4, f64>, apex: u32) -> bool {
        let count = |list: &[Simplex<4, f64>], vertex: u32| list.iter().filter(|own| own.has(vertex)).count();
        let longest = |list: &[Simplex<4, f64>]| {
            let edges = list.iter().flat_map(|own| EDGES.map(|edge| edge.map(|n| own.vertices[n])));
            edges.map(|edge| self.length(edge)).fold(0.0, f64::max)
        };
        added.iter().flat_map(|own| own.vertices).all(|vertex| {
            let (present, length) = (self.tetrahedra.star(vertex).len(), self.length([vertex, apex]));
            let is_few = present + added.len() <= MOST_AROUND_VERTEX
                || present + count(added, vertex) <= MOST_AROUND_VERTEX.max(present) + count(removed, vertex);
            is_few && (length <= self.geometry.longest(false) || length <= longest(removed))
        })
    }

    /// Curves the new creases, and says whether they all fit. One that falls on another is left out.
    fn lay_creases(&self, creases: &mut Vec<Simplex<2, Crease>>, allowed: f64) -> bool {
        let do_fit = creases.iter_mut().all(|Simplex { vertices, label }| {
            label.arc = self.geometry.crease(label.curve, vertices.map(|vertex| self.nodes[vertex as usize]));
            let [a, b] = self.points(*vertices);
            let is_near = |other: &Simplex<2, Crease>| {
                let middle = (a + b) / 2.0 + other.label.arc.bulge;
                (self.geometry.on_curve(label.curve, middle) - middle).norm() < self.geometry.sizes.narrowest
            };
            label.arc.misfit <= allowed && self.creases.holding(vertices).all(is_near)
        });
        creases.retain(|own| !self.creases.holds(&own.vertices));
        do_fit
    }

    /// Curves the new triangles, and says whether they all fit. Each has one edge of its parent, and two to the `apex`.
    ///
    /// The misfits `allowed` are those of their edges and of their insides.
    fn lay_triangles(&self, Change { added, .. }: &mut Change<3, Face>, apex: u32, allowed: [f64; 2]) -> bool {
        let mut known: Vec<(_, Arc)> = Vec::new();
        for Simplex { vertices, label } in added.iter_mut() {
            let n = vertices.iter().position(|&vertex| vertex == apex).unwrap_or(0);
            for (edge, end) in [(n, vertices[(n + 1) % 3]), ((n + 2) % 3, vertices[(n + 2) % 3])] {
                let found = known.iter().find(|own| own.0 == (end, label.patch)).map(|own| own.1);
                let ends = [apex, end].map(|vertex| self.nodes[vertex as usize]);
                label.arcs[edge] = found.unwrap_or_else(|| self.geometry.edge(label.patch, ends));
                known.push(((end, label.patch), label.arcs[edge]));
                if label.arcs[edge].misfit > allowed[0] {
                    return false;
                }
            }
        }
        added.iter_mut().all(|Simplex { vertices, label }| {
            let corners = vertices.map(|vertex| self.nodes[vertex as usize]);
            label.misfit = self.geometry.triangle(label.patch, corners, label.arcs.map(|arc| arc.bulge));
            label.misfit <= allowed[1]
        })
    }
}
