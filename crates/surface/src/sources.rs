//! T-splines from NURBS surfaces, grids of quads and other programs' T-meshes.

use rustc_hash::FxHashMap;

use crate::basis::Basis;
use crate::mesh::{Axis, Extent};
use crate::nurbs::NurbsSurface;
use crate::{Error, Rectangle, Scheme, Segment, SplineSurface, TMesh, TSpline};

/// The vertices of a quad mesh row by row, if it is a rectangular grid.
fn rows(faces: &[[u32; 4]]) -> Option<Vec<Vec<u32>>> {
    let turns = faces.iter().flat_map(|face| (0..4).map(|k| [0, 1, 2, 3].map(|n| face[(k + n) % 4])));
    let by_edge: FxHashMap<_, _> = turns.clone().map(|face| ([face[0], face[1]], face)).collect();
    let beyond = |a: u32, b: u32| by_edge.get(&[b, a]).copied();
    let first =
        turns.into_iter().find(|face| beyond(face[0], face[1]).is_none() && beyond(face[3], face[0]).is_none())?;
    let right = |face: &[u32; 4]| beyond(face[1], face[2]).map(|[d, a, b, c]| [a, b, c, d]);
    let starts = std::iter::successors(Some(first), |face| beyond(face[2], face[3]));
    let width = std::iter::successors(Some(first), right).take(faces.len()).count();
    let strip = |start| std::iter::successors(Some(start), right).take(width + 1).collect::<Vec<_>>();
    let strips: Vec<_> = starts.take(faces.len() / width).map(strip).collect();
    let line = |strip: &[[u32; 4]], [a, b]: [usize; 2]| {
        [strip[0][a]].into_iter().chain(strip.iter().map(|face| face[b])).collect()
    };
    let rows: Vec<Vec<u32>> =
        [line(&strips[0], [0, 1])].into_iter().chain(strips.iter().map(|strip| line(strip, [3, 2]))).collect();
    let mut all = rows.concat();
    all.sort_unstable();
    let fits = strips.iter().zip(&rows).all(|(strip, row)| strip.len() == width && line(strip, [0, 1]) == *row);
    (fits && strips.len() * width == faces.len() && all.is_sorted_by(|a, b| a < b)).then_some(rows)
}

impl TSpline {
    /// The same surface exactly, of the given `degree`, or else of its own higher one and at least 2.
    pub fn from_nurbs(surface: &NurbsSurface, degree: Option<usize>) -> Result<Self, Error> {
        let own = surface.degree().into_iter().fold(2, usize::max);
        let degree = degree.unwrap_or(own);
        if own > 5 {
            return invalid!("the surface has degree {own}, and T-splines have 2 to 5; export it with a lower one");
        }
        if !(own..=5).contains(&degree) {
            return invalid!("a surface of degree {own} cannot be kept at degree {degree}; choose from {own} to 5");
        }
        let surface = surface.elevated(degree)?;
        let mesh = TMesh::grid(degree, [&surface.knots()[0], &surface.knots()[1]])?;
        Self::new(mesh, Scheme::AnalysisSuitable, surface.points().to_vec())
    }

    /// The uniform spline with an element for each face of a quad mesh, if that is a rectangular grid.
    ///
    /// The control points are the mesh's points at the Greville parameters. For a cubic, they include its vertices.
    pub fn from_grid(points: &[[f64; 3]], faces: &[[u32; 4]], degree: usize) -> Option<Result<Self, Error>> {
        let rows = rows(faces).filter(|rows| rows.iter().flatten().all(|&vertex| (vertex as usize) < points.len()))?;
        let (spans, ends) = ([rows[0].len() - 1, rows.len() - 1], degree.min(5));
        let knots = spans
            .map(|count| (0..=count + 2 * ends).map(|n| n.saturating_sub(ends).min(count) as f64).collect::<Vec<_>>());
        let point = |at: [f64; 2]| {
            let [i, j] = [0, 1].map(|axis| (at[axis] as usize).min(spans[axis] - 1));
            let share =
                |n: usize| (1.0 - (at[0] - (i + n % 2) as f64).abs()) * (1.0 - (at[1] - (j + n / 2) as f64).abs());
            let [x, y, z] =
                [0, 1, 2].map(|c| (0..4).map(|n| share(n) * points[rows[j + n / 2][i + n % 2] as usize][c]).sum());
            [x, y, z, 1.0]
        };
        Some(TMesh::grid(degree, [&knots[0], &knots[1]]).and_then(|mesh| {
            let points = mesh.greville().into_iter().map(point).collect();
            Self::new(mesh, Scheme::AnalysisSuitable, points)
        }))
    }
}

impl SplineSurface {
    /// A cubic T-spline over the `faces`, from control points that each come with the knot indices of their vertex.
    ///
    /// It is only extracted if the faces do not fill a rectangle, or if some vertex has no control point.
    pub fn from_vertices(
        knots: [&[f64]; 2],
        segments: &[Segment],
        points: &[([f64; 2], [f64; 4])],
        faces: Vec<Rectangle>,
    ) -> Result<Self, Error> {
        let mesh = TMesh::unchecked(3, knots, segments.iter().copied())?;
        let anchor = |(n, (indices, _)): (usize, &([f64; 2], _))| {
            let on_mesh =
                |axis: &Axis, index| axis.at_index(index).filter(|at| (axis.frame[0]..=axis.frame[1]).contains(at));
            let [u, v] = [0, 1].map(|a| on_mesh(&mesh.axes[a], indices[a]));
            let anchor = u.zip(v).map(|(u, v)| [[u; 2], [v; 2]]);
            anchor.ok_or_else(|| Error::Invalid(format!("control point {n} is outside the mesh; correct it")))
        };
        let anchors: Vec<Extent> = points.iter().enumerate().map(anchor).collect::<Result<_, _>>()?;
        let by_anchor: FxHashMap<_, _> = anchors.iter().zip(points).map(|(&anchor, point)| (anchor, point.1)).collect();
        if let Ok(mesh) = TMesh::from_segments(3, knots, segments.iter().copied())
            && let Some(ordered) =
                mesh.anchors().iter().map(|own| by_anchor.get(own).copied()).collect::<Option<Vec<_>>>()
            && (ordered.len(), mesh.cells().len()) == (points.len(), faces.len())
        {
            return TSpline::new(mesh, Scheme::AnalysisSuitable, ordered).map(Self::TSpline);
        }
        let basis =
            Basis::plain(&anchors.into_iter().map(|anchor| mesh.local(anchor)).collect::<Vec<_>>(), mesh.domain());
        Ok(Self::Extracted(basis.extract(basis.elements(faces), points.iter().map(|point| point.1).collect())?.bezier))
    }
}
