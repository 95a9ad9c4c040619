//! The cells of the analysis: Bézier elements and their halves, quarters and so on, which keep the geometry exactly.

use rayon::prelude::*;
use tsolid_base::{Random, bounds};
use tsolid_bezier::{Face, Point, Spline, SubFace, bernstein};

use crate::Error;

/// A rational tricubic hexahedron.
#[derive(Clone)]
pub struct AnalysisCell {
    /// The Bernstein coefficients of `w (x - centre)` and of `w`.
    pub net: [[f64; 64]; 4],
    /// A random sum of the spline's functions, which is as smooth across a face as all of them are.
    pub continuity_probe: [f64; 64],
    /// How often its element was halved.
    pub level: u8,
}

impl AnalysisCell {
    fn child(&self, corner: usize) -> Self {
        let eighth = |whole: [f64; 64]| (0..3).fold(whole, |part, a| bernstein::half(&part, a, corner >> a & 1 == 1));
        Self { net: self.net.map(eighth), continuity_probe: eighth(self.continuity_probe), level: self.level + 1 }
    }

    /// A box that holds the cell, relative to the mesh's centre.
    pub fn bounds(&self) -> [Point; 2] {
        bounds((0..64).map(|n| Point::from_fn(|c, _| self.net[c][n] / self.net[3][n]))).into()
    }
}

pub struct Mesh {
    /// Positions are kept relative to this point, so that rounding is relative to the solid's size.
    pub centre: Point,
    /// The longest edge of the control points' bounding box.
    pub size: f64,
    pub cells: Vec<AnalysisCell>,
    pub contacts: Vec<[SubFace; 2]>,
    /// Each boundary face, and the number of the spline's boundary face that it is a part of.
    pub boundary: Vec<(Face, usize)>,
}

impl Mesh {
    pub fn new(spline: &Spline) -> Result<Self, Error> {
        let (low, high) = bounds(spline.positions());
        let centre = (low + high) / 2.0;
        let cell = |element: &tsolid_bezier::Element| {
            let mut sums = [[0.0; 64]; 5];
            for (&function, &row) in element.functions.iter().zip(&element.rows) {
                let ([x, y, z, w], row) = (spline.points()[function as usize], spline.rows()[row as usize].dense());
                let factors = [x - centre.x, y - centre.y, z - centre.z, 1.0, Random::new(function.into()).signed()];
                for (sum, factor) in sums.iter_mut().zip(factors) {
                    sum.iter_mut().zip(&row).for_each(|(sum, r)| *sum += w * factor * r);
                }
            }
            let [x, y, z, w, continuity_probe] = sums;
            AnalysisCell { net: [x, y, z, w], continuity_probe, level: 0 }
        };
        let (contacts, boundary) = spline.contacts().map_err(|error| Error::Spline(error.to_string()))?;
        Ok(Self {
            centre,
            size: (high - low).max(),
            cells: spline.elements().par_iter().map(cell).collect(),
            contacts,
            boundary: boundary.into_iter().zip(0..).collect(),
        })
    }

    /// The mesh with each marked cell cut into eight.
    pub fn refined(&self, marked: &[bool]) -> Self {
        let pieces = |cell: usize| if marked[cell] { 8 } else { 1 };
        let first: Vec<usize> =
            (0..marked.len()).scan(0, |next, cell| Some(std::mem::replace(next, *next + pieces(cell)))).collect();
        let sources: Vec<(usize, usize)> =
            (0..marked.len()).flat_map(|cell| (0..pieces(cell)).map(move |corner| (cell, corner))).collect();
        let piece = |&(cell, corner): &(usize, usize)| {
            if marked[cell] { self.cells[cell].child(corner) } else { self.cells[cell].clone() }
        };
        // The sub-face lies in one child by now.
        let descend = |mut sub_face: SubFace| {
            let (cell, middle) = (sub_face.face.element, sub_face.at([0.5; 2]));
            sub_face.face.element = first[cell];
            if marked[cell] {
                sub_face.face.element += (0..3).map(|a| usize::from(middle[a] > 0.5) << a).sum::<usize>();
                sub_face.origin = [0, 1, 2].map(|a| 2.0 * sub_face.origin[a] - f64::from(middle[a] > 0.5));
                sub_face.lengths = sub_face.lengths.map(|length| 2.0 * length);
            }
            sub_face
        };
        let parts = |sub_faces: &[SubFace]| {
            let is_cut = |k: usize| sub_faces.iter().any(|own| marked[own.face.element] && own.lengths[k].abs() == 1.0);
            let [s, t] = [0, 1].map(|k| if is_cut(k) { &[[0.0, 0.5], [0.5, 1.0]][..] } else { &[[0.0, 1.0]] });
            t.iter().flat_map(move |&t| s.iter().map(move |&s| [s, t]))
        };
        let contact = |&pair: &[SubFace; 2]| parts(&pair).map(move |part| pair.map(|own| descend(own.part(part))));
        let face = |&(face, origin): &(Face, usize)| {
            parts(&[SubFace::whole(face)]).map(move |part| (descend(SubFace::whole(face).part(part)).face, origin))
        };
        let siblings = |(element, &(cell, corner)): (usize, &(usize, usize))| {
            (0..3).filter(move |axis| marked[cell] && corner >> axis & 1 == 0).map(move |axis| {
                let lower = SubFace::whole(Face { element, side: 2 * axis + 1 });
                let mut upper = lower;
                (upper.face, upper.origin) = (Face { element: element + (1 << axis), side: 2 * axis }, [0.0; 3]);
                [lower, upper]
            })
        };
        let contacts = self.contacts.iter().flat_map(contact).chain(sources.iter().enumerate().flat_map(siblings));
        Self {
            cells: sources.par_iter().map(piece).collect(),
            contacts: contacts.collect(),
            boundary: self.boundary.iter().flat_map(face).collect(),
            ..*self
        }
    }

    /// For each cell, those that it shares a part of a face with.
    pub fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.cells.len()];
        for [a, b] in self.contacts.iter().map(|pair| pair.map(|sub_face| sub_face.face.element)) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        neighbours
    }

    /// Numbers connected groups of cells, each grown breadth first until the sum of its `weight` reaches `limit`.
    ///
    /// A group that stays below a third of that joins a neighbouring one, if there is any.
    pub fn groups(&self, weight: impl Fn(usize) -> usize, limit: usize) -> Vec<usize> {
        const NONE: usize = usize::MAX;
        let (neighbours, mut groups, mut count) = (self.neighbours(), vec![NONE; self.cells.len()], 0);
        for seed in 0..groups.len() {
            if groups[seed] != NONE {
                continue;
            }
            let (mut members, mut total, mut next, mut beside) = (vec![seed], weight(seed), 0, None);
            groups[seed] = count;
            while next < members.len() && total < limit {
                for &cell in &neighbours[members[next]] {
                    if groups[cell] == NONE && total < limit {
                        groups[cell] = count;
                        members.push(cell);
                        total += weight(cell);
                    } else if groups[cell] < count {
                        beside = beside.or(Some(groups[cell]));
                    }
                }
                next += 1;
            }
            match beside.filter(|_| total < limit / 3) {
                Some(other) => members.into_iter().for_each(|cell| groups[cell] = other),
                None => count += 1,
            }
        }
        groups
    }
}
