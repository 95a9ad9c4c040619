//! The boundary of a solid.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use tsolid_base::bounds;

use crate::topology::{Edges, components};
use crate::triangle::{area_vector, unit_normal};
use crate::{Frame, Point, Problem, ProblemKind, Soup, TriangleTree};

/// Sixth powers of lengths occur, and must stay within the range of a double.
const LARGEST_COORDINATE: f64 = 1e50;

/// A closed, oriented, manifold triangle mesh with finite coordinates and no unused vertex.
///
/// [`inspect`](crate::inspect()) makes one. Deserialising checks the above again, but does not look for crossings.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Surface(Soup);

impl Surface {
    pub(crate) fn unchecked(soup: Soup) -> Self {
        Self(soup)
    }

    pub(crate) fn soup(&self) -> &Soup {
        &self.0
    }

    pub(crate) fn into_soup(self) -> Soup {
        self.0
    }

    /// Positions.
    pub fn vertices(&self) -> &[Point] {
        &self.0.vertices
    }

    /// Vertex indices, anticlockwise seen from outside.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.0.triangles
    }

    /// The corners of each triangle.
    pub fn faces(&self) -> impl Iterator<Item = [Point; 3]> + '_ {
        (0..self.triangles().len()).map(|t| self.0.corners(t))
    }

    /// A new search tree over its triangles.
    pub fn tree(&self) -> TriangleTree {
        TriangleTree::new(self.vertices(), &self.0.triangles)
    }

    /// Unit outward normal of triangle `t`, or zero if its height is below 1e-8 of its length.
    pub fn normal(&self, t: usize) -> Point {
        unit_normal(&self.0.corners(t))
    }

    /// Total area.
    pub fn area(&self) -> f64 {
        self.0.area()
    }

    /// Enclosed volume. It is negative for the shell of a cavity taken alone.
    pub fn volume(&self) -> f64 {
        // Cones from the centre, not the origin, keep the digits of a distant mesh.
        let apex = self.frame().centre;
        self.0.sum(|corners| area_vector(&corners).dot(&(corners[0] - apex)) / 3.0)
    }

    /// Lowest and highest corner of the bounding box.
    pub fn bounds(&self) -> (Point, Point) {
        bounds(self.vertices())
    }

    /// Centre and longest edge of the bounding box.
    pub fn frame(&self) -> Frame {
        Frame::around(self.vertices())
    }

    /// Number of connected components.
    pub fn components(&self) -> usize {
        components(self.vertices().len(), self.triangles()).0
    }

    /// Euler characteristic, V - E + F.
    pub fn euler(&self) -> i64 {
        self.vertices().len() as i64 - self.triangles().len() as i64 / 2
    }

    /// Genus, summed over the components.
    pub fn genus(&self) -> usize {
        (self.components() as i64 - self.euler() / 2) as usize
    }

    /// The connected components, in order of their first vertex, each wound as it is here.
    pub fn shells(&self) -> Vec<Surface> {
        let (count, shell_of) = components(self.vertices().len(), self.triangles());
        let mut shells = vec![Soup::default(); count];
        let mut local = Vec::with_capacity(shell_of.len());
        for (&p, &shell) in self.vertices().iter().zip(&shell_of) {
            local.push(shells[shell].vertices.len() as u32);
            shells[shell].vertices.push(p);
        }
        for t in self.triangles() {
            shells[shell_of[t[0] as usize]].triangles.push(t.map(|v| local[v as usize]));
        }
        shells.into_iter().map(Self).collect()
    }

    /// The same triangles with every vertex moved by `map`, which must be finite and preserve orientation.
    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Surface {
        Self(Soup { vertices: self.vertices().iter().map(|&p| map(p)).collect(), triangles: self.0.triangles.clone() })
    }
}

impl<'de> Deserialize<'de> for Surface {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let soup = Soup::deserialize(deserializer)?;
        if let Some(problem) = unusable(&soup) {
            return Err(D::Error::custom(problem));
        }
        if soup.used().contains(&false) || soup.triangles.iter().any(|&[a, b, c]| a == b || b == c || c == a) {
            return Err(D::Error::custom("the mesh has an unused vertex, or a triangle that repeats one"));
        }
        let edges = Edges::new(&soup.triangles);
        if let Some(problem) = manifold_problems(&soup, &edges).first() {
            return Err(D::Error::custom(problem));
        }
        if edges.miswound(&soup.triangles, &vec![false; soup.triangles.len()]).next().is_some() {
            return Err(D::Error::custom("the mesh has neighbouring triangles that are not wound alike"));
        }
        Ok(Self(soup))
    }
}

/// The problem that makes `soup` unsafe to compute with.
pub(crate) fn unusable(soup: &Soup) -> Option<Problem> {
    let dangling = soup.triangles.iter().filter(|t| t.iter().any(|&v| v as usize >= soup.vertices.len())).count();
    if dangling > 0 {
        return Some(Problem::new(ProblemKind::BadIndex, dangling, None));
    }
    let is_finite = |p: &Point| p.iter().all(|x| x.abs() <= LARGEST_COORDINATE);
    let wild = soup.vertices.iter().zip(soup.used()).filter(|&(p, used)| used && !is_finite(p)).count();
    (wild > 0).then(|| {
        // Such a vertex has no place of its own, so point at a neighbour.
        let spoilt = (0..soup.triangles.len()).map(|t| soup.corners(t)).filter(|t| !t.iter().all(is_finite));
        let rests = spoilt.map(|t| t.into_iter().filter(is_finite).collect::<Vec<_>>()).filter(|rest| !rest.is_empty());
        Problem::new(ProblemKind::NonFinite, wild, rests.clone().flatten().next()).showing(rests)
    })
}

/// The reasons why `soup` is not a closed manifold.
pub(crate) fn manifold_problems(soup: &Soup, edges: &Edges) -> Vec<Problem> {
    let pinched = edges.pinched(soup.vertices.len(), &soup.triangles);
    let problems = [
        soup.triangles.is_empty().then(|| Problem::new(ProblemKind::Empty, 0, None)),
        // Before open edges, which are often just the free sides of a fin on one of these.
        Problem::on(ProblemKind::NonManifoldEdge, soup, edges.with_degree(|n| n > 2)),
        Problem::on(ProblemKind::Open, soup, edges.with_degree(|n| n == 1)),
        Problem::on(ProblemKind::NonManifoldVertex, soup, pinched.into_iter().map(|v| [v as u32])),
    ];
    problems.into_iter().flatten().collect()
}
