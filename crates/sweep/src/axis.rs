//! A line in space with coordinates round it, and the facets of a surface by which such lines are found.

use tsolid_mesh::{Point, Surface};

use crate::layout::Point2;

/// How far a vertex may be from where it should be, in the unit frame. Files often keep only five or six digits.
pub const NOISE: f64 = 3e-5;
/// A first look takes in about this many triangles, so that most parts are refused at once.
pub const GLANCE: usize = 2000;
/// The sine of the angle by which a wall's facet may lean. Those of an unstructured mesh of a cylinder lean by some degrees.
pub const LEAN: f64 = 0.2;
/// The cosine of the angle within which a cap faces along the axis.
pub const LEVEL: f64 = 0.9995;

/// Right-handed coordinates whose third direction is the axis.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub origin: Point,
    pub across: [Point; 2],
    pub direction: Point,
}

impl Axis {
    /// `direction` must have unit length.
    pub fn new(origin: Point, direction: Point) -> Self {
        Self::facing(origin, direction, Point::ith(direction.iamin(), 1.0))
    }

    /// The same with the first direction across it towards `side`.
    pub fn facing(origin: Point, direction: Point, side: Point) -> Self {
        let second = direction.cross(&side).normalize();
        Self { origin, across: [second.cross(&direction), second], direction }
    }

    pub fn height(&self, point: Point) -> f64 {
        (point - self.origin).dot(&self.direction)
    }

    /// Where a point is as seen along the axis.
    pub fn plan(&self, point: Point) -> Point2 {
        self.across.map(|across| (point - self.origin).dot(&across)).into()
    }

    /// A point's place in plan, and its height.
    pub fn local(&self, point: Point) -> Point {
        self.plan(point).push(self.height(point))
    }

    /// A point's radius and height.
    pub fn meridian(&self, point: Point) -> Point2 {
        Point2::new(self.plan(point).norm(), self.height(point))
    }

    pub fn point(&self, plan: Point2, height: f64) -> Point {
        self.origin + plan.x * self.across[0] + plan.y * self.across[1] + height * self.direction
    }
}

/// A triangle of the surface.
#[derive(Clone, Copy)]
pub struct Facet {
    pub number: usize,
    pub corners: [Point; 3],
    /// Of unit length, or zero.
    pub normal: Point,
    pub area: f64,
}

impl Facet {
    pub fn centre(&self) -> Point {
        self.corners.iter().sum::<Point>() / 3.0
    }
}

/// About `most` triangles from all over the surface, or all of them.
pub fn facets(surface: &Surface, most: usize) -> impl Iterator<Item = Facet> + Clone + '_ {
    // An odd stride takes both halves of quadrilaterals.
    let stride = (surface.triangles().len() / most) | 1;
    surface.triangles().iter().enumerate().step_by(stride).map(|(number, triangle)| {
        let corners @ [a, b, c] = triangle.map(|vertex| surface.vertices()[vertex as usize]);
        let twice = (b - a).cross(&(c - a));
        Facet { number, corners, normal: twice.try_normalize(0.0).unwrap_or_default(), area: twice.norm() / 2.0 }
    })
}

/// The share of the area of `facets` for which `holds` is true.
pub fn share(facets: impl Iterator<Item = Facet>, holds: impl Fn(&Facet) -> bool) -> f64 {
    let add = |[some, all]: [f64; 2], facet: Facet| [some + facet.area * f64::from(holds(&facet)), all + facet.area];
    let [some, all] = facets.fold([0.0, f64::MIN_POSITIVE], add);
    some / all
}

/// The mean normal of the facets that face nearly along or against `direction`.
pub fn levelled(facets: impl Iterator<Item = Facet>, direction: Point, cosine: f64) -> Option<Point> {
    let caps = facets.filter(|facet| facet.normal.dot(&direction).abs() > cosine);
    caps.map(|cap| cap.normal * cap.area.copysign(cap.normal.dot(&direction))).sum::<Point>().try_normalize(0.0)
}

/// The diagonal of the box round some points of a plane.
pub fn diameter(points: impl IntoIterator<Item = Point2>) -> f64 {
    let (low, high) = tsolid_base::bounds(points.into_iter().map(|point| point.push(0.0)));
    (high - low).norm()
}

/// The distance within which two points of a section of this `diameter` are one.
pub fn tolerance(diameter: f64) -> f64 {
    NOISE + 1e-4 * diameter
}
