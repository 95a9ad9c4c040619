//! A loop seen along its mean normal.

use super::rims::Corner;
use crate::Point;
use crate::cells::MARGIN;
use crate::triangle::nearest_fraction;

/// Axes in which a loop runs anticlockwise about z.
#[derive(Clone, Copy)]
pub(super) struct View {
    origin: Point,
    axes: [Point; 3],
    /// The area that the loop is seen to enclose.
    pub area: f64,
}

impl View {
    pub(super) fn of(corners: &[Corner], points: &[Point]) -> Self {
        let at = |i: usize| points[corners[i % corners.len()].vertex as usize];
        let origin = (0..corners.len()).map(at).sum::<Point>() / corners.len() as f64;
        let area = (0..corners.len()).map(|i| (at(i) - origin).cross(&(at(i + 1) - origin))).sum::<Point>() / 2.0;
        let z = area.try_normalize(0.0).unwrap_or(Point::z());
        let x = z.cross(&Point::ith(z.iamin(), 1.0)).normalize();
        Self { origin, axes: [x, z.cross(&x), z], area: area.norm() }
    }

    pub(super) fn normal(&self) -> Point {
        self.axes[2]
    }

    /// The coordinates of `p`, of which z is the height over the loop's mean plane.
    pub(super) fn local(&self, p: Point) -> Point {
        self.axes.map(|axis| axis.dot(&(p - self.origin))).into()
    }

    pub(super) fn outline(&self, corners: &[Corner], points: &[Point]) -> Outline {
        let flat = |corner: &Corner| self.local(points[corner.vertex as usize]).xy().push(0.0);
        Outline(corners.iter().map(flat).collect())
    }
}

/// A polygon in the plane z = 0, with its inside on the left.
pub(super) struct Outline(pub Vec<Point>);

fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

impl Outline {
    fn edges(&self) -> impl Iterator<Item = (Point, Point)> {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    pub(super) fn contains(&self, p: Point) -> bool {
        let passes = |&(a, b): &(Point, Point)| (a.y > p.y) != (b.y > p.y) && (turn(a, b, p) > 0.0) == (b.y > a.y);
        self.edges().filter(passes).count() % 2 == 1
    }

    /// Whether the way from corner `i` to `p` starts on the inside.
    pub(super) fn faces(&self, i: usize, p: Point) -> bool {
        let n = self.0.len();
        let [before, here, after] = [(i + n - 1) % n, i, (i + 1) % n].map(|i| self.0[i]);
        let (left_of_last, left_of_next) = (turn(before, here, p) > 0.0, turn(here, after, p) > 0.0);
        if turn(before, here, after) > 0.0 { left_of_last && left_of_next } else { left_of_last || left_of_next }
    }

    /// Whether the segment from `p` to `q` crosses no edge and grazes no corner between its ends.
    pub(super) fn is_clear(&self, p: Point, q: Point) -> bool {
        self.edges().all(|(a, b)| {
            let crosses = turn(p, q, a) * turn(p, q, b) < 0.0 && turn(a, b, p) * turn(a, b, q) < 0.0;
            let along = nearest_fraction(p, q, a);
            let grazes = a != p && a != q && (p.lerp(&q, along) - a).norm_squared() < MARGIN * MARGIN;
            !crosses && !grazes
        })
    }
}
