//! Geometry of one triangle.

use crate::Point;

/// Below this height over length a triangle is taken as its edges. At the square root of the precision,
/// the error of doing so equals the error in the normal.
const FLAT: f64 = 1e-8;

/// The normal, with the area as its length.
pub(crate) fn area_vector([a, b, c]: &[Point; 3]) -> Point {
    (b - a).cross(&(c - a)) / 2.0
}

/// The unit normal, or zero for a flat triangle.
pub(crate) fn unit_normal(corners: &[Point; 3]) -> Point {
    let [a, b, c] = corners;
    let longest = (b - a).norm_squared().max((c - b).norm_squared()).max((a - c).norm_squared());
    area_vector(corners).try_normalize(FLAT / 2.0 * longest).unwrap_or_default()
}

/// The corners in the same cyclic order, starting with the ends of the longest edge.
pub(crate) fn longest_edge_first(&[a, b, c]: &[Point; 3]) -> [Point; 3] {
    let [ab, bc, ca] = [b - a, c - b, a - c].map(|edge| edge.norm_squared());
    if ab >= bc && ab >= ca {
        [a, b, c]
    } else if bc >= ca {
        [b, c, a]
    } else {
        [c, a, b]
    }
}

/// The fraction of the way from `a` to `b` at which that segment is nearest to `p`.
#[inline]
pub fn nearest_fraction(a: Point, b: Point, p: Point) -> f64 {
    let (along, squared) = ((p - a).dot(&(b - a)), (b - a).norm_squared());
    if along <= 0.0 {
        0.0
    } else if along >= squared {
        1.0
    } else {
        along / squared
    }
}

/// A triangle ready for queries.
#[derive(Clone, Debug)]
pub(crate) struct Facet {
    pub corners: [Point; 3],
    pub normal: Point,
    /// Its number in the caller's list.
    pub index: u32,
}

impl Facet {
    /// The squared distance to `p` and the barycentric coordinates of the nearest point, if that is below `limit`.
    #[inline]
    pub(crate) fn nearest(&self, p: Point, limit: f64) -> Option<(f64, [f64; 3])> {
        let [a, b, c] = self.corners;
        let height = self.normal.dot(&(p - a));
        if height * height >= limit {
            return None;
        }
        let areas = [(b, c), (c, a), (a, b)].map(|(from, to)| (to - from).cross(&(p - from)).dot(&self.normal));
        if areas.iter().all(|&area| area > 0.0) {
            let total = areas[0] + areas[1] + areas[2];
            return Some((height * height, areas.map(|area| area / total)));
        }
        // The nearest point is on an edge that `p` lies beyond. With a zero normal, that is all three.
        let (mut least, mut found) = (limit, None);
        for (opposite, from, to) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            if areas[opposite] <= 0.0 {
                let (start, end) = (self.corners[from], self.corners[to]);
                let t = nearest_fraction(start, end, p);
                let squared = (p - start - (end - start) * t).norm_squared();
                if squared < least {
                    let mut barycentric = [0.0; 3];
                    (barycentric[from], barycentric[to]) = (1.0 - t, t);
                    (least, found) = (squared, Some((squared, barycentric)));
                }
            }
        }
        found
    }

    /// The distance along the unit `direction` to the triangle, with the barycentric coordinates of the hit.
    ///
    /// Each vertex is sheared into the ray's frame by itself, so neighbours agree on which side of their common edge
    /// the ray passes and it cannot slip between them (Woop, Benthin and Wald 2013).
    pub(crate) fn pierce(&self, origin: Point, direction: Point) -> Option<(f64, [f64; 3])> {
        let z = direction.iamax();
        let (x, y) = ((z + 1) % 3, (z + 2) % 3);
        let (slope_x, slope_y) = (direction[x] / direction[z], direction[y] / direction[z]);
        let [a, b, c] = self.corners.map(|p| p - origin).map(|p| [p[x] - slope_x * p[z], p[y] - slope_y * p[z], p[z]]);
        let areas = [(b, c), (c, a), (a, b)].map(|(p, q)| p[0] * q[1] - p[1] * q[0]);
        let total = areas[0] + areas[1] + areas[2];
        if total == 0.0 || (areas.iter().any(|&area| area < 0.0) && areas.iter().any(|&area| area > 0.0)) {
            return None;
        }
        let [u, v, w] = areas.map(|area| area / total);
        let distance = (u * a[2] + v * b[2] + w * c[2]) / direction[z];
        (distance >= 0.0).then_some((distance, [u, v, w]))
    }

    pub(crate) fn at(&self, [_, v, w]: [f64; 3]) -> Point {
        let [a, b, c] = self.corners;
        a + (b - a) * v + (c - a) * w
    }
}
