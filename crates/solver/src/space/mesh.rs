//! The cells of the analysis: Bézier elements and their halves, quarters and so on, which keep the geometry exactly.

use rayon::prelude::*;
use tsolid_base::{Random, bounds};
use tsolid_bezier::{Face, Point, Spline, SubFace, bernstein};

use crate::Error;

/// The set of a cell's three axes.
pub const ALL_AXES: u8 = 0b111;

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
    /// The part at `corner` when the cell is halved along a set of `axes`.
    fn child(&self, axes: u8, corner: u8) -> Self {
        let half = |part: [f64; 64], a: usize| bernstein::half(&part, a, corner >> a & 1 == 1);
        let part = |whole: [f64; 64]| (0..3).filter(|a| axes >> a & 1 == 1).fold(whole, half);
        let level = self.level + u8::from(axes != 0);
        Self { net: self.net.map(part), continuity_probe: part(self.continuity_probe), level }
    }

    fn point(&self, n: usize) -> Point {
        Point::from_fn(|c, _| self.net[c][n] / self.net[3][n])
    }

    /// The mean length of the control polygons along an axis.
    pub fn length(&self, axis: usize) -> f64 {
        let legs = (0..64).filter(|n| n >> (2 * axis) & 3 < 3);
        legs.map(|n| (self.point(n + (1 << (2 * axis))) - self.point(n)).norm()).sum::<f64>() / 16.0
    }

    /// A box that holds the cell, relative to the mesh's centre.
    pub fn bounds(&self) -> [Point; 2] {
        bounds((0..64).map(|n| self.point(n))).into()
    }
}

pub struct Mesh {
    /// Positions are kept relative to this point, so that rounding is relative to the solid's size.
    pub centre: Point,
    /// The longest edge of the control points' bounding box.
    pub size: f64,
    pub cells: Vec<AnalysisCell>,
    pub contacts: Vec<[SubFace; 2]>,
    /// Each boundary face, and the number of the face that it is a part of, among those on which regions are chosen.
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
        self.halved(&marked.iter().map(|&own| ALL_AXES * u8::from(own)).collect::<Vec<_>>())
    }

    /// The mesh with each cell halved along its own set of `axes`.
    pub fn halved(&self, axes: &[u8]) -> Self {
        let corners = |cell: usize| (0..8).filter(move |corner| corner & !axes[cell] == 0);
        let sources: Vec<(usize, u8)> =
            (0..axes.len()).flat_map(|cell| corners(cell).map(move |corner| (cell, corner))).collect();
        let number = |cell: usize, corner: u8| sources.partition_point(|&source| source < (cell, corner));
        let is_halved = |cell: usize, axis: usize| axes[cell] >> axis & 1 == 1;
        let piece = |&(cell, corner): &(usize, u8)| self.cells[cell].child(axes[cell], corner);
        // The sub-face lies in one child by now.
        let descend = |mut sub_face: SubFace| {
            let (cell, middle, mut corner) = (sub_face.face.element, sub_face.at([0.5; 2]), 0);
            for a in (0..3).filter(|&a| is_halved(cell, a)) {
                corner |= u8::from(middle[a] > 0.5) << a;
                sub_face.origin[a] = 2.0 * sub_face.origin[a] - f64::from(middle[a] > 0.5);
                (0..2).filter(|&k| sub_face.axes[k] == a).for_each(|k| sub_face.lengths[k] *= 2.0);
            }
            sub_face.face.element = number(cell, corner);
            sub_face
        };
        let parts = |sub_faces: &[SubFace]| {
            let is_cut = |k: usize| {
                sub_faces.iter().any(|own| is_halved(own.face.element, own.axes[k]) && own.lengths[k].abs() == 1.0)
            };
            let [s, t] = [0, 1].map(|k| if is_cut(k) { &[[0.0, 0.5], [0.5, 1.0]][..] } else { &[[0.0, 1.0]] });
            t.iter().flat_map(move |&t| s.iter().map(move |&s| [s, t]))
        };
        let contact = |&pair: &[SubFace; 2]| parts(&pair).map(move |part| pair.map(|own| descend(own.part(part))));
        let face = |&(face, origin): &(Face, usize)| {
            parts(&[SubFace::whole(face)]).map(move |part| (descend(SubFace::whole(face).part(part)).face, origin))
        };
        let siblings = |(element, &(cell, corner)): (usize, &(usize, u8))| {
            (0..3).filter(move |&axis| is_halved(cell, axis) && corner >> axis & 1 == 0).map(move |axis| {
                let lower = SubFace::whole(Face { element, side: 2 * axis + 1 });
                let mut upper = lower;
                (upper.face, upper.origin) =
                    (Face { element: number(cell, corner | 1 << axis), side: 2 * axis }, [0.0; 3]);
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
