//! How narrow an outline is.

use nalgebra::Vector2;

use crate::Point;

/// One of the lines runs along a side of the hull. Trying no more sides than this errs slightly, towards too wide.
const MOST_SIDES: usize = 512;

type Flat = Vector2<f64>;

/// The least gap between parallel lines that hold the `outline`, seen along the unit `normal`.
pub fn caliper_width(outline: &[Point], normal: Point) -> f64 {
    let across = normal.cross(&Point::ith(normal.iamin(), 1.0)).normalize();
    let flat = |p: &Point| Flat::new((p - outline[0]).dot(&across), (p - outline[0]).dot(&normal.cross(&across)));
    let hull = convex_hull(outline.iter().map(flat).collect());
    let width_on = |side: usize| {
        let along = (hull[(side + 1) % hull.len()] - hull[side]).normalize();
        hull.iter().map(|p| along.perp(&(p - hull[side]))).fold(0.0, f64::max)
    };
    (0..hull.len()).step_by(hull.len().div_ceil(MOST_SIDES).max(1)).map(width_on).fold(f64::INFINITY, f64::min)
}

/// Andrew's monotone chain, anticlockwise.
fn convex_hull(mut points: Vec<Flat>) -> Vec<Flat> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let chain = |points: &mut dyn Iterator<Item = &Flat>| {
        let mut chain: Vec<Flat> = Vec::new();
        for &p in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp(&(p - b)) <= 0.0) {
                chain.pop();
            }
            chain.push(p);
        }
        chain.pop();
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}
