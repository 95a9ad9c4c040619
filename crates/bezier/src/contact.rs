//! Where elements meet, and how their parameters correspond there, from positions alone.

use nalgebra::Matrix3x2;
use rayon::prelude::*;

use crate::boundary::{PROBE, UnpairedFaces};
use crate::{Face, InvalidSpline, Patch, Spline};

/// Sub-faces begin and end at multiples of one over this.
const GRID: f64 = 4096.0;
/// The most sub-faces on one face.
const MOST_SUB_FACES: usize = 1024;

/// A rectangle on a face, as a map from the unit square to the element's parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SubFace {
    /// The face.
    pub face: Face,
    /// The parameters at `[0, 0]`.
    pub origin: [f64; 3],
    /// The parameter that each coordinate of the square runs along.
    pub axes: [usize; 2],
    /// How far it runs: a power of two, which is negative if it runs backwards.
    pub lengths: [f64; 2],
}

/// The range of each coordinate.
type Rectangle = [[f64; 2]; 2];

impl SubFace {
    /// A whole face, with the coordinates of its [`Patch`].
    pub fn whole(face: Face) -> Self {
        let (axis, high) = (face.side / 2, face.side % 2);
        let origin = [0, 1, 2].map(|a| f64::from(a == axis && high == 1));
        Self { face, origin, axes: [(axis + 2 - high) % 3, (axis + 1 + high) % 3], lengths: [1.0; 2] }
    }

    /// Whether it covers its face.
    pub fn is_whole(&self) -> bool {
        self.lengths.iter().all(|length| length.abs() == 1.0)
    }

    /// The element's parameters at a point of the square.
    pub fn at(&self, point: [f64; 2]) -> [f64; 3] {
        let mut at = self.origin;
        (0..2).for_each(|k| at[self.axes[k]] += point[k] * self.lengths[k]);
        at
    }

    /// The sub-face on a range of each coordinate.
    pub fn part(&self, [s, t]: [[f64; 2]; 2]) -> Self {
        let lengths = [self.lengths[0] * (s[1] - s[0]), self.lengths[1] * (t[1] - t[0])];
        Self { origin: self.at([s[0], t[0]]), lengths, ..*self }
    }

    fn is_dyadic(&self) -> bool {
        let fits = |start: f64, length: f64| length.abs().log2().fract() == 0.0 && start % length == 0.0;
        (0..2).all(|k| fits(self.origin[self.axes[k]], self.lengths[k]))
    }
}

/// The contact of two faces that meet at the given points of their patches, and its extent on the first.
fn contact(
    faces: [Face; 2],
    patches: [&Patch; 2],
    points: [[f64; 2]; 2],
    closeness: f64,
) -> Option<([SubFace; 2], Rectangle)> {
    let [ours, theirs] = [0, 1].map(|n| Matrix3x2::from_columns(&patches[n].tangents(points[n])));
    let slopes = theirs.tr_mul(&theirs).try_inverse()? * theirs.tr_mul(&ours);
    let (whole, along) = (SubFace::whole(faces[1]), [0, 1].map(|k| slopes.column(k).iamax()));
    let (mut other, mut extent) = (whole, [[0.0; 2]; 2]);
    for k in 0..2 {
        let slope = slopes[(along[k], k)].abs().log2().round().exp2().copysign(slopes[(along[k], k)]);
        let start = ((points[1][along[k]] - slope * points[0][k]) * GRID).round() / GRID;
        (other.axes[k], other.lengths[k]) = (whole.axes[along[k]], slope);
        other.origin[other.axes[k]] = start;
        let ends = [-start / slope, (1.0 - start) / slope];
        extent[k] = [ends[0].min(ends[1]).max(0.0), ends[0].max(ends[1]).min(1.0)];
    }
    let pair = [SubFace::whole(faces[0]), other].map(|sub_face| sub_face.part(extent));
    let position =
        |n: usize, point: [f64; 2]| patches[n].at(SubFace::whole(faces[n]).axes.map(|a| pair[n].at(point)[a]));
    let size = (position(0, [0.0; 2]) - position(0, [1.0; 2])).norm();
    let meet = |point: [f64; 2]| (position(0, point) - position(1, point)).norm() < closeness.max(1e-5) * size;
    let agrees = meet([0.0, 1.0]) && meet([1.0, 0.3]);
    (along[0] != along[1] && agrees && pair.iter().all(SubFace::is_dyadic)).then_some((pair, extent))
}

/// The contacts that cover a face which is not wholly another's; none if it is on the boundary.
fn cover(unpaired: &UnpairedFaces, face: Face, patch: &Patch) -> Option<Vec<[SubFace; 2]>> {
    let (mut found, mut open): (Vec<([SubFace; 2], Rectangle)>, Vec<Rectangle>) = (Vec::new(), vec![[[0.0, 1.0]; 2]]);
    for _ in 0..MOST_SUB_FACES {
        let Some(mut rest) = open.pop() else { return Some(found.into_iter().map(|found| found.0).collect()) };
        let probe = [0, 1].map(|k| rest[k][0] + PROBE[k] * (rest[k][1] - rest[k][0]));
        let known = found.iter().find(|(_, extent)| (0..2).all(|k| (extent[k][0]..extent[k][1]).contains(&probe[k])));
        let extent = match known {
            Some(known) => known.1,
            None => {
                let Some((other, theirs, at)) = unpaired.covering(face, patch.at(probe)) else {
                    return found.is_empty().then(Vec::new);
                };
                found.push(contact([face, other], [patch, theirs], [probe, at], unpaired.closeness)?);
                found.last()?.1
            }
        };
        for (k, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if rest[k][0] < extent[k][end] && extent[k][end] < rest[k][1] {
                let mut beyond = rest;
                (beyond[k][1 - end], rest[k][end]) = (extent[k][end], extent[k][end]);
                open.push(beyond);
            }
        }
    }
    None
}

impl Spline {
    /// Each rectangle that two elements share, as a sub-face on each, and the faces on the boundary.
    ///
    /// Fails unless elements meet in halves, quarters and so on of their faces, as those of a T-spline do.
    pub fn contacts(&self) -> Result<(Vec<[SubFace; 2]>, Vec<Face>), InvalidSpline> {
        self.contacts_of(&self.sides())
    }

    /// The same, for whoever has the spline's [`sides`](Self::sides) already.
    pub fn contacts_of(&self, sides: &[[Patch; 6]]) -> Result<(Vec<[SubFace; 2]>, Vec<Face>), InvalidSpline> {
        let misfit = |Face { element, side }| {
            let cause = format!("side {side} of element {element} does not fit its neighbours");
            InvalidSpline(format!("{cause}; build the spline again"))
        };
        let (pairs, unpaired) = self.pair_faces(sides);
        let whole = |&faces: &[Face; 2]| {
            let found =
                contact(faces, faces.map(|face| &sides[face.element][face.side]), [[0.5; 2]; 2], unpaired.closeness);
            found.map(|found| found.0).ok_or_else(|| misfit(faces[0]))
        };
        let mut contacts =
            pairs.par_iter().map(whole).collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
        let (covers, mut boundary) = (unpaired.map(|face, patch| cover(&unpaired, face, patch)), Vec::new());
        for (face, cover) in covers {
            let cover = cover.ok_or_else(|| misfit(face))?;
            boundary.extend(cover.is_empty().then_some(face));
            contacts.extend(cover.into_iter().filter(|[ours, theirs]| ours.face < theirs.face));
        }
        Ok((contacts, boundary))
    }
}
