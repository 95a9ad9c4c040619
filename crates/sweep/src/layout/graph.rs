//! The outlines and the cuts as a plane graph. Half-edges `2n` and `2n + 1` are twins, and each has its region on its left.

use tsolid_base::DisjointSets;

use super::Point2;
use super::outline::{Track, encloses};
use super::overlay::Overlay;

/// A half-edge of each loop that bounds a region.
pub type Region = Vec<usize>;

/// What a vertex is to the layout.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Role {
    /// It only gives an outline its shape.
    Shape,
    /// A cut ends here, so it is a node.
    End,
    /// A corner or a junction of outlines: a node that cannot move.
    Corner,
}

#[derive(Clone)]
pub struct Graph {
    pub points: Vec<Point2>,
    pub roles: Vec<Role>,
    /// The stretches of outline between corners, with the number of the outline.
    pub tracks: Vec<(Track, usize)>,
    /// For each pair of half-edges, its track, unless it is part of a cut.
    pub track_of: Vec<Option<usize>>,
    pub origins: Vec<usize>,
    next: Vec<usize>,
    previous: Vec<usize>,
}

impl Graph {
    pub fn new(Overlay { points, corners, segments }: Overlay) -> Self {
        let origins = Vec::from_iter(segments.iter().flat_map(|segment| segment.0));
        let mut leaving = vec![Vec::new(); points.len()];
        for edge in 0..origins.len() {
            let step = points[origins[edge ^ 1]] - points[origins[edge]];
            leaving[origins[edge]].push((step.y.atan2(step.x), edge));
        }
        let role = |v: usize| if corners[v] || leaving[v].len() != 2 { Role::Corner } else { Role::Shape };
        let (roles, links) = ((0..points.len()).map(role).collect(), vec![0; origins.len()]);
        let track_of = vec![None; segments.len()];
        let mut graph = Self { points, roles, tracks: vec![], track_of, origins, next: links.clone(), previous: links };
        for fan in &mut leaving {
            fan.sort_by(|a, b| a.0.total_cmp(&b.0));
            (0..fan.len()).for_each(|n| graph.link(fan[(n + 1) % fan.len()].1 ^ 1, fan[n].1));
        }
        let mut starts = Vec::from_iter(0..graph.origins.len());
        starts.sort_by_key(|&edge| graph.role(edge) != Role::Corner);
        for start in starts {
            if graph.track_of[start / 2].is_none() {
                let run = graph.run(start);
                run.iter().for_each(|edge| graph.track_of[edge / 2] = Some(graph.tracks.len()));
                graph.tracks.push((graph.track(&run), segments[start / 2].1));
            }
        }
        graph
    }

    fn link(&mut self, before: usize, after: usize) {
        (self.next[before], self.previous[after]) = (after, before);
    }

    /// The role of the vertex that `edge` leaves.
    pub fn role(&self, edge: usize) -> Role {
        self.roles[self.origins[edge]]
    }

    pub fn chord(&self, edge: usize) -> [Point2; 2] {
        [edge, edge ^ 1].map(|edge| self.points[self.origins[edge]])
    }

    /// The loop that begins with `start`.
    pub fn circuit(&self, start: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(start), move |&edge| Some(self.next[edge]).filter(|&next| next != start))
    }

    /// The same as far as the next node.
    pub fn run(&self, start: usize) -> Vec<usize> {
        self.circuit(start).take_while(|&edge| edge == start || self.role(edge) == Role::Shape).collect()
    }

    pub fn track(&self, run: &[usize]) -> Track {
        Track::new([self.chord(run[0])[0]].into_iter().chain(run.iter().map(|&edge| self.chord(edge)[1])).collect())
    }

    fn area(&self, start: usize) -> f64 {
        let apex = self.chord(start)[0];
        self.circuit(start).map(|edge| self.chord(edge)).map(|[a, b]| (a - apex).perp(&(b - apex)) / 2.0).sum()
    }

    fn surrounds(&self, outer: usize, inner: usize) -> bool {
        encloses(self.circuit(outer).map(|edge| self.chord(edge)), self.chord(inner)[0])
    }

    /// The bounded regions.
    pub fn regions(&self) -> Vec<Region> {
        let mut circuits = DisjointSets::joining(self.next.len(), self.next.iter().enumerate().map(|(a, &b)| [a, b]));
        let mut parts = DisjointSets::joining(self.points.len(), self.origins.as_chunks().0.iter().copied());
        let starts = (0..self.next.len()).filter(|&edge| circuits.root(edge) == edge);
        let (mut outer, holes): (Vec<_>, Vec<_>) = starts.map(|edge| (self.area(edge), edge)).partition(|c| c.0 > 0.0);
        outer.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut regions = Vec::from_iter(outer.into_iter().map(|(_, start)| vec![start]));
        for (_, hole) in holes {
            let part = parts.root(self.origins[hole]);
            let mut others = regions.iter_mut().filter(|region| parts.root(self.origins[region[0]]) != part);
            others.find(|region| self.surrounds(region[0], hole)).into_iter().for_each(|region| region.push(hole));
        }
        regions
    }

    /// Adds two half-edges that are yet to be linked, and gives the first.
    fn add_edge(&mut self, ends: [usize; 2], track: Option<usize>) -> usize {
        self.origins.extend(ends);
        self.next.extend([0; 2]);
        self.previous.extend([0; 2]);
        self.track_of.push(track);
        self.origins.len() - 2
    }

    /// Puts a vertex on `edge`, and gives the half-edge that goes on from it.
    pub fn split(&mut self, edge: usize, point: Point2) -> usize {
        let (vertex, after, before) = (self.points.len(), self.next[edge], self.previous[edge ^ 1]);
        self.points.push(point);
        self.roles.push(Role::Shape);
        let rest = self.add_edge([vertex, self.origins[edge ^ 1]], self.track_of[edge / 2]);
        self.origins[edge ^ 1] = vertex;
        let is_loose = after == edge ^ 1;
        self.link(rest, if is_loose { rest ^ 1 } else { after });
        self.link(if is_loose { rest } else { before }, rest ^ 1);
        self.link(edge, rest);
        self.link(rest ^ 1, edge ^ 1);
        rest
    }

    /// Cuts `region` between the origins of two of its half-edges, and gives the one or two regions that result.
    pub fn cut(&mut self, region: &Region, [from, to]: [usize; 2]) -> Vec<Region> {
        let is_untouched = |&start: &usize| self.circuit(start).all(|edge| edge != from && edge != to);
        let mut others = Vec::from_iter(region.iter().copied().filter(is_untouched));
        let (ends, entering) = ([from, to].map(|edge| self.origins[edge]), [from, to].map(|edge| self.previous[edge]));
        let cut = self.add_edge(ends, None);
        for [before, after] in [[entering[0], cut], [cut, to], [entering[1], cut ^ 1], [cut ^ 1, from]] {
            self.link(before, after);
        }
        for vertex in ends {
            if self.roles[vertex] == Role::Shape {
                self.roles[vertex] = Role::End;
            }
        }
        if others.len() + 2 == region.len() {
            others.push(cut);
            return vec![others];
        }
        let enclosed = if self.area(cut) > 0.0 { cut } else { cut ^ 1 };
        let (mut inner, mut outer): (Region, Region) =
            others.iter().partition(|&&other| self.area(other) <= 0.0 && self.surrounds(enclosed, other));
        inner.push(enclosed);
        outer.push(enclosed ^ 1);
        vec![inner, outer]
    }
}
