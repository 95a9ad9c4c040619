//! Singular points, by three templates (Liu 2015, §4.3.3).
//!
//! Each adds cells between the interior cubes and the boundary cubes to come, so it changes only the one or two
//! boundary cubes above it, and none of the faces that those share with their neighbours.

use serde::{Deserialize, Serialize};
use tsolid_mesh::Point;
use tsolid_polycube::Skin;

use crate::Fault;
use crate::draft::{Draft, NO_ROOM};

/// A point of the surface where three or five elements must meet.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SingularPoint {
    /// Its place.
    pub at: Point,
    /// The number of boundary faces round it.
    pub valence: usize,
    /// 1: four points of valence 3 in a square, inside one face. 2: four in a row, inside two faces.
    /// In both, the four outer corners gain an edge. 3: four in a row, and four of valence 5 round them.
    #[serde(default = "first_template")]
    pub template: u8,
}

fn first_template() -> u8 {
    1
}

impl SingularPoint {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        match (self.valence, self.template) {
            (3 | 5, 1..=3) if self.at.norm() < 1e60 => Ok(()),
            _ => Err(("cannot be made", Some(self.at), "the valence must be 3 or 5, and the template 1, 2 or 3")),
        }
    }

    /// Adds the template's cells at the nearest edge that has regular faces beside it, and gives one vertex a target.
    pub(crate) fn insert(&self, draft: &mut Draft) -> Result<(), Fault> {
        let skin = &draft.skin;
        let suits = |&[from, to]: &[u32; 2]| {
            let sides = [[from, to], [to, from]];
            let mut corners = sides[..1 + usize::from(self.template > 1)].iter().flat_map(|&edge| skin.left_of(edge));
            let [left, right] = skin.sides([from, to]).map(|face| skin.faces[face].0);
            // A cell across a convex edge of the cubes would have two faces on one neighbour.
            corners.all(|v| skin.valence(v) == 4 && draft.is_free(v) && !draft.added.contains(&v))
                && (self.template == 1 || left != right)
        };
        // Where the vertex that is to get the target will lie.
        let distance = |&edge: &[u32; 2]| {
            let [from, to, far, corner] = skin.left_of(edge).map(|v| draft.at(v));
            let place = match (self.valence, self.template) {
                (5, _) => corner,
                (_, 1) => corner.lerp(&((from + to + far) / 3.0), 0.4),
                _ => from.lerp(&to, 0.35),
            };
            (place - self.at).norm()
        };
        let nearest = skin.edges().filter(suits).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let edge = nearest.ok_or(("has no regular cube to lie in", Some(self.at), NO_ROOM))?;
        let (corner, sides) = (skin.left_of(edge)[3], skin.sides(edge));
        let inner = match self.template {
            1 => draft.cover(&sides[..1])?[&corner],
            2 => {
                let twins = draft.cover(&sides)?;
                draft.bridge(edge.map(|v| twins[&v]))?[0]
            }
            _ => draft.bridge(edge)?[0],
        };
        draft.targets.insert(if self.valence == 3 { inner } else { corner }, self.at);
        Ok(())
    }

    /// The nearest vertex with the right valence.
    pub(crate) fn vertex(&self, skin: &Skin, points: &[Point]) -> Result<u32, Fault> {
        let distance = |v: &u32| (points[*v as usize] - self.at).norm();
        let alike = skin.vertices().filter(|&v| skin.valence(v) == self.valence);
        alike.min_by(|a, b| distance(a).total_cmp(&distance(b))).ok_or(("has lost its vertex", Some(self.at), NO_ROOM))
    }
}
