//! Rhino's `.tsm`: a cubic T-mesh as half-edges with knot intervals, and its control points, called grips.

mod layout;
mod records;

use tsolid_surface::{Segment, SplineSurface};

use self::layout::Layout;
use self::records::Records;
use crate::Parsed;
use crate::text::{CORRECT, refuse_at};

/// Parameters closer than this share of the domain are the same knot.
const SAME_KNOT: f64 = 1e-9;

/// The knots of one parameter, and for each vertex the indices of its own line and of those that may lie beside it.
///
/// `reach` is how far each vertex's grips go to either side.
fn knots(values: &[f64], reach: &[[bool; 2]]) -> (Vec<f64>, Vec<[f64; 3]>) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let extent = order.last().zip(order.first()).map_or(0.0, |(&last, &first)| values[last] - values[first]);
    let lines: Vec<_> = order.chunk_by(|&a, &b| values[b] - values[a] <= SAME_KNOT * extent).collect();
    let (mut knots, mut indices) = (Vec::new(), vec![[0.0; 3]; values.len()]);
    for (n, line) in lines.iter().enumerate() {
        let [below, above] = match n {
            0 => [2, 1],
            _ if n + 1 == lines.len() => [1, 2],
            _ => [0, 1].map(|side| usize::from(line.iter().any(|&vertex| reach[vertex][side]))),
        };
        let own = (knots.len() + below) as f64;
        for &vertex in *line {
            indices[vertex] = [own - f64::from(reach[vertex][0]), own, own + f64::from(reach[vertex][1])];
        }
        knots.extend(std::iter::repeat_n(values[line[0]], below + 1 + above));
    }
    (knots, indices)
}

/// Parses a T-mesh that has no extraordinary point and does not close on itself.
pub fn parse(text: &str) -> Parsed<SplineSurface> {
    let records = Records::read(text)?;
    let Layout { places, edges, faces, grips } = Layout::new(&records)?;
    // Three lines at one knot end every function there. Of a boundary's three, the outer one has no grips.
    let mut reach = [0, 1].map(|_| vec![[false; 2]; places.len()]);
    for (vertex, offset, _) in &grips {
        (0..2).filter(|&a| offset[a] != 0).for_each(|a| reach[a][*vertex][usize::from(offset[a] > 0)] = true);
    }
    for edge in edges.iter().filter(|edge| edge.is_boundary) {
        edge.ends.iter().for_each(|&vertex| reach[1 - edge.along][vertex] = [true; 2]);
    }
    let [(u, columns), (v, rows)] =
        [0, 1].map(|a| knots(&places.iter().map(|at| at[a]).collect::<Vec<_>>(), &reach[a]));
    let (indices, knots) = ([columns, rows], [&u[..], &v[..]]);

    let mut segments = Vec::new();
    for (vertex, axis) in (0..places.len()).flat_map(|vertex| [(vertex, 0), (vertex, 1)]) {
        let [from, _, to] = indices[1 - axis][vertex];
        let lines = indices[axis][vertex].into_iter().filter(|_| from < to);
        segments.extend(lines.map(|line| Segment { axis, line, span: [from, to] }));
    }
    for edge in &edges {
        let (axis, [low, high]) = (1 - edge.along, edge.ends);
        let shared = (0..3).filter(|&n| indices[axis][low][n] == indices[axis][high][n]);
        let span = [indices[edge.along][low][1], indices[edge.along][high][1]];
        segments.extend(shared.map(|n| Segment { axis, line: indices[axis][low][n], span }));
    }
    let point = |&(vertex, offset, point): &(usize, [i32; 2], _)| {
        ([0, 1].map(|a| indices[a][vertex][(offset[a] + 1) as usize]), point)
    };
    let range = |face: &[usize], a: usize| {
        let values = face.iter().map(|&vertex| knots[a][indices[a][vertex][1] as usize]);
        [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
    };
    let faces: Vec<_> = faces.iter().map(|face| [range(face, 0), range(face, 1)]).collect();
    if faces.iter().flatten().any(|[low, high]| low >= high) {
        return Err(refuse_at(1, "a face has no area in the parameters", CORRECT));
    }
    SplineSurface::from_vertices(knots, &segments, &grips.iter().map(point).collect::<Vec<_>>(), faces)
        .map_err(|error| refuse_at(1, format!("the mesh is no T-spline ({error})"), "export it again"))
}
