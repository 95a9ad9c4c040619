//! The features as the user's file gives them.

use serde::Deserialize;
use tsolid_mesh::{Point, Soup, Surface, inspect};

use crate::region::Region;
use crate::{Error, Fault, Kept, KeptCurve, SingularPoint, blame};

/// Well above what one model has use for.
const MOST_FEATURES: usize = 200;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct RequestedCurve {
    points: Vec<Point>,
    #[serde(default)]
    closed: bool,
    extrude: Option<f64>,
    remove: Option<f64>,
}

/// The content of a features file, in the mesh's coordinates.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    #[serde(default, rename = "format")]
    _format: serde::de::IgnoredAny,
    #[serde(default, rename = "version")]
    _version: serde::de::IgnoredAny,
    #[serde(default)]
    curves: Vec<RequestedCurve>,
    #[serde(default)]
    points: Vec<SingularPoint>,
}

/// Features that have been checked against a surface, all in its coordinates.
pub struct Laid {
    /// The features, moved exactly onto the surface.
    pub kept: Kept,
    /// The surface with its regions removed or extruded, and the rims of those, if there are any.
    pub relief: Option<(Surface, Vec<[Point; 2]>)>,
}

impl RequestedCurve {
    /// How far the region moves outward.
    fn height(&self) -> Result<f64, Fault> {
        let remedy = "give a closed curve one of the two, as a positive length";
        match (self.extrude, self.remove, self.closed) {
            (None, None, _) => Ok(0.0),
            (Some(height), None, true) if height > 0.0 => Ok(height),
            (None, Some(depth), true) if depth > 0.0 => Ok(-depth),
            _ => Err(("cannot be extruded or removed so", None, remedy)),
        }
    }
}

impl Request {
    /// Checks that the features lie on `surface` within `tolerance`, a length, and can be kept.
    pub fn lay_on(&self, surface: &Surface, tolerance: f64) -> Result<Laid, Error> {
        if self.curves.len().max(self.points.len()) > MOST_FEATURES {
            let kind = if self.curves.len() > MOST_FEATURES { "curve" } else { "point" };
            return Err(blame(kind, MOST_FEATURES)(("is one too many", None, "keep at most 200")));
        }
        let tree = surface.tree();
        let fine = std::cell::LazyCell::new(|| {
            let spacing = tolerance.max((surface.area() / 1e5).sqrt());
            (surface.bisected(spacing), spacing)
        });
        let (mut kept, mut relief) = (Kept::default(), None);
        for (n, requested) in self.curves.iter().enumerate() {
            let mut lay = || {
                let (height, closed) = (requested.height()?, requested.closed);
                let mut curve = KeptCurve::on_surface(&requested.points, closed, surface, &tree, tolerance)?;
                kept.curves.iter().try_for_each(|other| curve.check_apart(other, tolerance))?;
                if closed {
                    let (current, rims) = relief.clone().unwrap_or_else(|| (fine.0.clone(), Vec::new()));
                    let region = Region::enclosed(&current, &mut curve, fine.1)?;
                    curve.relief = region.normal(&current) * height;
                    if height != 0.0 {
                        let (soup, more) = region.displaced(&current, curve.relief);
                        relief = Some((solid(soup, height, surface.frame().size)?, [rims, more].concat()));
                    }
                }
                Ok(curve)
            };
            let curve = lay().map_err(blame("curve", n))?;
            kept.curves.push(curve);
        }
        let tree = relief.as_ref().map_or(tree, |(current, _)| current.tree());
        for (n, point) in self.points.iter().enumerate() {
            let lay = || {
                point.check()?;
                let hit = tree.closest(point.at).filter(|hit| hit.distance <= tolerance);
                let off = ("is off the surface", Some(point.at), "move it to within the tolerance of the mesh");
                Ok(SingularPoint { at: hit.ok_or(off)?.point, ..*point })
            };
            kept.points.push(lay().map_err(blame("point", n))?);
        }
        Ok(Laid { kept, relief })
    }
}

fn solid(soup: Soup, height: f64, size: f64) -> Result<Surface, Fault> {
    if height.abs() > 10.0 * size {
        let remedy = "give the length in the mesh's units";
        return Err(("moves its region by over ten times the solid's size", None, remedy));
    }
    let found = inspect(soup);
    let place = found.problems.first().and_then(|problem| problem.place).map(Point::from);
    let fault =
        ("moves its region through another part of the surface", place, "extrude or remove less, or a flatter region");
    found.surface.filter(|_| found.repairs.is_empty()).ok_or(fault)
}
