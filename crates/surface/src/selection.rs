//! Which elements a refinement concerns.

use tsolid_bezier::Point;

use crate::rectangles::unit_grid;

/// An element is cut into so many parts each way to see whether a curve or a region meets it.
const PARTS: usize = 3;
/// An element lies within this many times the distance from its centre to its farthest corner.
const BULGE: f64 = 2.0;

/// Some elements of a surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// Every one.
    All,
    /// Those that reach into the box between two corners.
    Region([[f64; 3]; 2]),
    /// Those that any of these straight segments passes through or touches.
    Curve(Vec<[[f64; 3]; 2]>),
    /// The Bézier elements with these numbers, from 0.
    Elements(Vec<usize>),
}

/// The vector to `point` from the nearest point of the segment between two `ends`.
pub(crate) fn from_segment(ends: [Point; 2], point: Point) -> Point {
    let (offset, along) = (point - ends[0], ends[1] - ends[0]);
    offset - along * (offset.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

fn distance_to(segments: &[[[f64; 3]; 2]], point: Point) -> f64 {
    let squares = segments.iter().map(|ends| from_segment(ends.map(Point::from), point).norm_squared());
    squares.fold(f64::INFINITY, f64::min).sqrt()
}

impl Selection {
    /// Whether a region or a curve meets the element that `position` maps the unit square onto.
    pub(crate) fn meets(&self, position: impl Fn([f64; 2]) -> Point) -> bool {
        let distance = |point: Point| match self {
            Self::Region([a, b]) => {
                let [a, b] = [a, b].map(|&corner| Point::from(corner));
                (a.inf(&b) - point).sup(&(point - a.sup(&b))).sup(&Point::zeros()).norm()
            }
            Self::Curve(segments) => distance_to(segments, point),
            _ => 0.0,
        };
        let centre = position([0.5; 2]);
        let (away, corner) = (distance(centre), |n: usize| position([(n % 2) as f64, (n / 2) as f64]));
        if away == 0.0 || (0..4).all(|n| away > BULGE * (corner(n) - centre).norm()) {
            return away == 0.0;
        }
        let grid: Vec<Point> = unit_grid(PARTS).map(&position).collect();
        (0..PARTS * PARTS).any(|part| {
            let corners = [0, 1, PARTS + 1, PARTS + 2].map(|offset| grid[part + part / PARTS + offset]);
            let middle = corners.iter().sum::<Point>() / 4.0;
            let radius = corners.iter().map(|corner| (corner - middle).norm()).fold(0.0, f64::max) * (1.0 + 1e-9);
            match self {
                // A region that ends on an edge leaves the element beyond alone, and a narrow one still marks its own.
                Self::Region([a, b]) => (0..3).all(|c| {
                    let reach = ((a[c] - b[c]).abs() / 2.0).max(radius);
                    (middle[c] - (a[c] + b[c]) / 2.0).abs() <= reach
                }),
                _ => distance(middle) <= radius,
            }
        })
    }
}
