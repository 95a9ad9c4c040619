//! Cubic splines on quad meshes with extraordinary points. `docs/surface-methods.md` describes the constructions.

mod basis;
mod capping;
mod control;
mod dpatch;
mod extraction;
mod fit;
mod hierarchy;
mod lattice;
mod masks;
mod quads;
mod repair;

use serde::{Deserialize, Serialize};
use tsolid_bezier::bivariate::BezierSurface;

pub(crate) use self::extraction::{Extracted, extract};
pub(crate) use self::fit::Site;
use self::hierarchy::Hierarchy;
pub(crate) use self::lattice::Square;
use self::quads::Quads;
pub(crate) use self::repair::orient;
use crate::Error;

/// How the faces around an extraordinary point meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Smoothness {
    /// Without gaps, by knot interval duplication (Liu 2015, §5.4.2).
    C0,
    /// With one tangent plane, by caps of higher degree (Wei et al. 2016, §4).
    G1,
    /// With continuous derivatives, by D-patches (Zuo et al. 2023).
    #[default]
    C1,
}

/// Which functions a surface of [`Smoothness::C1`] has. Until it is refined, its shape is the same in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Space {
    /// One for each vertex. Refinement is local, and changes the shape next to extraordinary points.
    Design,
    /// Four for each face near an extraordinary point. Refinement is global, and keeps the shape.
    #[default]
    Analysis,
}

/// A cubic spline surface with equal knot intervals on a manifold quad mesh.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Unstructured {
    points: Vec<[f64; 3]>,
    /// The end points of the open knot vectors, in the order of [`Quads::rim`]. None means natural end conditions.
    rim: Vec<[f64; 3]>,
    quads: Quads,
    hierarchy: Hierarchy,
    smoothness: Smoothness,
    space: Space,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    smoothness: Smoothness,
    space: Space,
    points: Vec<[f64; 3]>,
    faces: Vec<[u32; 4]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rim: Vec<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    split: Vec<[u32; 4]>,
}

impl From<Unstructured> for Stored {
    fn from(Unstructured { points, rim, quads, hierarchy, smoothness, space }: Unstructured) -> Self {
        Self { smoothness, space, points, faces: quads.faces, rim, split: hierarchy.listed() }
    }
}

impl TryFrom<Stored> for Unstructured {
    type Error = Error;

    fn try_from(Stored { smoothness, space, points, faces, rim, split }: Stored) -> Result<Self, Error> {
        quads::check_arrays(&points, &faces)?;
        quads::check_points(&rim, "rim point")?;
        let quads = Quads::new(&points, faces)?;
        quads.check_valences(&points)?;
        let needed = quads.rim().len();
        if !rim.is_empty() && rim.len() != needed {
            return invalid!("the boundary needs {needed} rim points, not {}; correct them", rim.len());
        }
        let hierarchy = Hierarchy::new(&quads, &split)?;
        Self { points, rim, quads, hierarchy, smoothness, space }.checked()
    }
}

impl Unstructured {
    /// The spline whose control points are a mesh's vertices, and whose boundary is the cubic B-spline of the mesh's.
    ///
    /// Faces are wound like most of their connected part. A boundary with a vertex of three or more faces gains a
    /// collar of faces, which moves the irregularity inside.
    pub fn new(
        mut points: Vec<[f64; 3]>,
        mut faces: Vec<[u32; 4]>,
        smoothness: Smoothness,
        space: Space,
    ) -> Result<Self, Error> {
        quads::check_arrays(&points, &faces)?;
        repair::orient(&points, &mut faces)?;
        let faces = repair::collar(Quads::new(&points, faces)?, &mut points);
        Stored { smoothness, space, points, faces, rim: Vec::new(), split: Vec::new() }.try_into()
    }

    /// The Bézier elements, face by face. Their normals follow the winding of the faces.
    pub fn extract(&self) -> Result<BezierSurface, Error> {
        Ok(extract(self)?.bezier)
    }

    /// How the faces around an extraordinary point meet.
    pub fn smoothness(&self) -> Smoothness {
        self.smoothness
    }

    /// The number of inner vertices that do not have four faces.
    pub fn extraordinary_points(&self) -> usize {
        (0..self.points.len() as u32).filter(|&vertex| self.quads.is_extraordinary(vertex)).count()
    }

    /// Another construction on the same mesh. A locally refined one has no analysis space.
    pub fn with(&self, smoothness: Smoothness, space: Space) -> Result<Self, Error> {
        Self { smoothness, space, ..self.clone() }.checked()
    }

    /// Splits each marked element of [`Self::extract`] and its neighbours in four. The analysis space splits all.
    ///
    /// The faces around an extraordinary point are split together. Only there can the shape change.
    pub fn refined(&self, marked: &[bool]) -> Result<Self, Error> {
        let leaves = self.hierarchy.leaves(&self.quads);
        let pieces = |&leaf| {
            let is_quartered = self.smoothness == Smoothness::C1 && self.quads.extraordinary_corner(leaf).is_some();
            std::iter::repeat_n(leaf, if is_quartered { 4 } else { 1 })
        };
        let cells: Vec<_> = leaves.iter().flat_map(pieces).collect();
        if cells.len() != marked.len() {
            let (flags, elements) = (marked.len(), cells.len());
            return invalid!("{flags} marks were given for {elements} elements; give one for each");
        }
        let mut chosen: Vec<_> = cells.into_iter().zip(marked).filter(|pair| *pair.1).map(|pair| pair.0).collect();
        if self.has_face_points() && !chosen.is_empty() {
            chosen = leaves;
        }
        Ok(Self { hierarchy: self.hierarchy.refined(&self.quads, &chosen)?, ..self.clone() })
    }

    fn has_face_points(&self) -> bool {
        (self.smoothness, self.space) == (Smoothness::C1, Space::Analysis) && self.extraordinary_points() > 0
    }

    fn checked(self) -> Result<Self, Error> {
        if self.has_face_points() && !self.hierarchy.is_uniform(&self.quads) {
            return invalid!("a locally refined surface has no analysis space; use the design space");
        }
        Ok(self)
    }
}
