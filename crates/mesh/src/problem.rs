//! Why a mesh is not a solid.

use crate::{Point, Soup};
use serde::Serialize;
use std::fmt;

/// A way in which triangles fail to bound a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProblemKind {
    /// No triangles.
    Empty,
    /// Triangles name vertices that do not exist.
    BadIndex,
    /// Vertices are NaN, infinite, or too large to compute with.
    NonFinite,
    /// Edges belong to one triangle only.
    Open,
    /// Edges belong to more than two triangles.
    NonManifoldEdge,
    /// Separate fans of triangles meet at vertices.
    NonManifoldVertex,
    /// The triangles cannot all be wound alike.
    NonOrientable,
    /// Shells enclose nothing.
    ZeroVolume,
    /// Pairs of triangles pass through each other.
    SelfIntersecting,
}

/// The most entries in [`Problem::defects`].
const MOST_DEFECTS: usize = 1_000_000;

/// One kind of defect: how often it occurs, where it does, and what to do about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// What is wrong.
    pub kind: ProblemKind,
    /// How many edges, vertices, shells or pairs of triangles are affected. The search for crossings stops at
    /// 200,000 pairs.
    pub count: usize,
    /// One occurrence, in the input's frame. `None` when the defect has no place.
    pub place: Option<[f64; 3]>,
    /// What the user can do.
    pub remedy: &'static str,
    /// Every occurrence, up to a million, in the input's frame: one point for a vertex, two for an edge and three
    /// for a triangle. All are finite, so a non-finite vertex is shown by the rest of its triangles.
    #[serde(skip)]
    pub defects: Vec<Vec<Point>>,
}

impl Problem {
    pub(crate) fn new(kind: ProblemKind, count: usize, place: Option<Point>) -> Self {
        Self { kind, count, place: place.map(Into::into), remedy: kind.wording().2, defects: Vec::new() }
    }

    pub(crate) fn showing(self, defects: impl IntoIterator<Item = impl Into<Vec<Point>>>) -> Self {
        Self { defects: defects.into_iter().take(MOST_DEFECTS).map(Into::into).collect(), ..self }
    }

    /// The problem of each of `cells`, which are vertices or edges of `soup`, if there are any.
    pub(crate) fn on<const N: usize>(
        kind: ProblemKind,
        soup: &Soup,
        cells: impl Iterator<Item = [u32; N]>,
    ) -> Option<Self> {
        let cells: Vec<[u32; N]> = cells.collect();
        let points = |cell: &[u32; N]| cell.map(|v| soup.vertices[v as usize]);
        let middle = points(cells.first()?).iter().sum::<Point>() / N as f64;
        Some(Self::new(kind, cells.len(), Some(middle)).showing(cells.iter().map(points)))
    }

    /// The problem that occurs at each of `places`, if there are any.
    pub(crate) fn at(kind: ProblemKind, places: impl IntoIterator<Item = Point>) -> Option<Self> {
        let mut places = places.into_iter();
        let first = places.next()?;
        Some(Self::new(kind, 1 + places.count(), Some(first)))
    }
}

impl ProblemKind {
    /// The defect, what is counted (singular and plural), and the remedy.
    fn wording(self) -> (&'static str, [&'static str; 2], &'static str) {
        match self {
            Self::Empty => ("is empty", ["triangle"; 2], "export the surface with its faces, not as points or curves"),
            Self::BadIndex => (
                "has bad indices",
                ["triangle names a missing vertex", "triangles name missing vertices"],
                "export the mesh again",
            ),
            Self::NonFinite => (
                "has non-finite coordinates",
                ["vertex is NaN, infinite or beyond 1e50", "vertices are NaN, infinite or beyond 1e50"],
                "delete or move those vertices and export the mesh again",
            ),
            Self::Open => (
                "is open",
                ["edge has a triangle on one side only", "edges have a triangle on one side only"],
                "fill the holes, or export the part as a closed solid",
            ),
            Self::NonManifoldEdge => (
                "is non-manifold",
                ["edge joins more than two triangles", "edges join more than two triangles"],
                "delete the inner faces, or merge or separate the parts that touch there",
            ),
            Self::NonManifoldVertex => (
                "is non-manifold",
                ["vertex joins separate fans of triangles", "vertices join separate fans of triangles"],
                "thicken or separate the parts that touch there",
            ),
            Self::NonOrientable => (
                "is non-orientable",
                ["edge has neighbours that cannot be wound alike", "edges have neighbours that cannot be wound alike"],
                "remove the twist, since a one-sided surface has no inside",
            ),
            Self::ZeroVolume => (
                "has zero volume",
                ["shell encloses nothing", "shells enclose nothing"],
                "give the sheet a thickness, or delete it",
            ),
            Self::SelfIntersecting => (
                "is self-intersecting",
                ["pair of triangles crosses", "pairs of triangles cross"],
                "merge the overlapping parts with a Boolean union, or remesh the surface there",
            ),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (defect, counted, _) = self.kind.wording();
        write!(f, "the mesh {defect}")?;
        if self.count > 0 {
            write!(f, ": {} {}", self.count, counted[usize::from(self.count > 1)])?;
        }
        if let Some(place) = self.place {
            // Single precision is enough to find the place, and is what most files hold.
            write!(f, ", {}near {}", if self.count > 1 { "one " } else { "" }, tsolid_base::coordinates(place))?;
        }
        write!(f, "; {}", self.remedy)
    }
}

impl std::error::Error for Problem {}
