//! The parameter line that is nearest to a curve.

use tsolid_base::running_sums;
use tsolid_mesh::{Curve, Point};
use tsolid_polycube::Skin;

use crate::draft::NO_ROOM;
use crate::{Fault, KeptCurve};

/// Lines are tried from this many of the vertices nearest to the curve's start.
const STARTS: usize = 60;
/// No line has more edges.
const LONGEST: usize = 400;

/// A vertex of a line, and the point of the curve that it stands for.
#[derive(Clone, Copy)]
pub struct Stop {
    pub vertex: u32,
    pub place: Point,
    pub is_corner: bool,
}

/// Spreads `vertices` over the arc lengths from `start` to `end` in proportion to their own spacing.
pub fn spread(vertices: &[u32], points: &[Point], path: &Curve, [start, end]: [f64; 2]) -> Vec<Stop> {
    let step = |pair: &[u32]| (points[pair[1] as usize] - points[pair[0] as usize]).norm();
    let along = running_sums(vertices.windows(2).map(step));
    let total = along[along.len() - 1] + f64::MIN_POSITIVE;
    let place = |along: f64| path.at(start + (end - start) * along / total).point;
    vertices.iter().zip(along).map(|(&vertex, along)| Stop { vertex, place: place(along), is_corner: false }).collect()
}

/// The mean squared distance by which `stops` must move.
pub fn strain(stops: &[Stop], points: &[Point]) -> f64 {
    stops.iter().map(|stop| (points[stop.vertex as usize] - stop.place).norm_squared()).sum::<f64>()
        / stops.len() as f64
}

/// The vertices from an edge straight on, until one is extraordinary, the first comes again or `length` is passed.
fn straight(skin: &Skin, points: &[Point], first: [u32; 2], mut length: f64) -> Vec<u32> {
    let next = |&[from, to]: &[u32; 2]| {
        length -= (points[to as usize] - points[from as usize]).norm();
        (to != first[0] && length > 0.0).then(|| skin.ahead([from, to]))?.map(|ahead| [to, ahead])
    };
    [first[0]].into_iter().chain(std::iter::successors(Some(first), next).take(LONGEST).map(|edge| edge[1])).collect()
}

/// The line from `edge` that turns where the curve does, with the length of each straight run that suits best.
fn follow(skin: &Skin, points: &[Point], curve: &KeptCurve, path: &Curve, mut edge: [u32; 2]) -> Option<Vec<Stop>> {
    if curve.is_closed() {
        let (ring, start) =
            (straight(skin, points, edge, 2.0 * path.length()), path.nearest(points[edge[0] as usize]).along);
        return (ring.last() == ring.first()).then(|| spread(&ring, points, path, [start, start + path.length()]));
    }
    let mut line: Vec<Stop> = Vec::new();
    for (n, corners) in curve.corners.windows(2).enumerate() {
        let span = [0, 1].map(|end| path.arc_length(corners[end]));
        if n > 0 {
            let (arrival, sample) = ([2, 1].map(|back| line[line.len() - back].vertex), corners[0]);
            let turn = path.tangent(sample - 1).cross(&path.tangent(sample)).dot(&path.normals[sample][0]);
            let next = if turn > 0.0 { skin.left_of(arrival)[2] } else { skin.left_of([arrival[1], arrival[0]])[3] };
            edge = [arrival[1], next];
        }
        let run = straight(skin, points, edge, 1.5 * (span[1] - span[0]));
        let runs = (2..=run.len()).map(|count| spread(&run[..count], points, path, span));
        let mut best = runs.map(|run| (strain(&run, points), run)).min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        [0, best.len() - 1].into_iter().for_each(|end| best[end].is_corner = true);
        line.pop();
        line.extend(best);
    }
    Some(line)
}

/// The line of boundary edges that moves least to lie on `curve`, and uses only vertices that are free, each once.
pub fn nearest_line(
    skin: &Skin,
    points: &[Point],
    curve: &KeptCurve,
    is_free: &dyn Fn(u32) -> bool,
) -> Result<Vec<Stop>, Fault> {
    let (path, edges) = (curve.path(), skin.edges_near(curve.points[0], STARTS, points).into_iter());
    let is_simple = |line: &Vec<Stop>| {
        let line = &line[usize::from(curve.is_closed())..];
        (0..line.len()).all(|n| is_free(line[n].vertex) && line[..n].iter().all(|stop| stop.vertex != line[n].vertex))
    };
    let lines = edges.filter_map(|edge| follow(skin, points, curve, &path, edge)).filter(is_simple);
    let best = lines.map(|line| (strain(&line, points), line)).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|best| best.1).ok_or(("has no parameter line to follow", Some(curve.points[0]), NO_ROOM))
}
