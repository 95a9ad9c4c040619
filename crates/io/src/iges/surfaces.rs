//! Surfaces of revolution (120), tabulated cylinders (122) and NURBS surfaces (128).

use std::f64::consts::TAU;

use tsolid_surface::nurbs::{Curve, NurbsSurface};

use super::Fault;
use super::curves::{arc, curves};
use super::parameters::Parameters;
use super::placement::placed;
use super::sections::{Entry, File};

/// The surface of `entry`: all that its knots define if `whole`, or else the range that it names.
pub(super) fn surface(file: &File, entry: &Entry, whole: bool) -> Result<NurbsSurface, Fault> {
    let mut parameters = file.parameters(entry)?;
    let surface = match entry.kind {
        120 => revolved(file, entry, &mut parameters)?,
        122 => extruded(file, entry, &mut parameters)?,
        128 => nurbs(entry, &mut parameters, whole)?,
        _ => return Err(entry.unsupported("surface")),
    };
    place(file, entry, &surface)
}

/// `surface` moved by the matrix of `entry`.
pub(super) fn place(file: &File, entry: &Entry, surface: &NurbsSurface) -> Result<NurbsSurface, Fault> {
    let points = placed(file, entry, surface.points())?;
    NurbsSurface::new(surface.degree(), surface.knots().clone(), points).map_err(|error| entry.invalid(error))
}

fn nurbs(entry: &Entry, parameters: &mut Parameters, whole: bool) -> Result<NurbsSurface, Fault> {
    let counts = [parameters.count()? + 1, parameters.count()? + 1];
    let degree = [parameters.count()?, parameters.count()?];
    let _flags: [f64; 5] = parameters.array()?;
    let knots = [parameters.reals(counts[0] + degree[0] + 1)?, parameters.reals(counts[1] + degree[1] + 1)?];
    let points = parameters.weighted_points(counts[0].saturating_mul(counts[1]))?;
    let surface = NurbsSurface::new(degree, knots, points).map_err(|error| entry.invalid(error))?;
    let domain = surface.domain();
    let ranges = [parameters.range(domain[0])?, parameters.range(domain[1])?];
    let is_whole = whole || ranges == domain;
    if is_whole { Ok(surface) } else { surface.restricted(ranges).map_err(|error| entry.invalid(error)) }
}

fn single_curve(file: &File, entry: &Entry, parameters: &mut Parameters) -> Result<Curve, Fault> {
    match <[Curve; 1]>::try_from(curves(file, file.entry(parameters.count()?, parameters.line())?)?) {
        Ok([curve]) => Ok(curve),
        Err(_) => Err(entry.invalid("a composite curve is swept; export as trimmed NURBS (144)")),
    }
}

fn revolved(file: &File, entry: &Entry, parameters: &mut Parameters) -> Result<NurbsSurface, Fault> {
    let (line, profile) = (single_curve(file, entry, parameters)?, single_curve(file, entry, parameters)?);
    let [start, end] = parameters.array()?;
    let circle = arc(start, (end - start).min(TAU)).map_err(|error| entry.invalid(error))?;
    let [origin, tip] = line.domain().map(|t| line.at(t));
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let from_origin = |point: &[f64; 4]| [0, 1, 2].map(|c| point[c] - origin[c]);
    let axis = from_origin(&tip);
    let axis = axis.map(|x| x / dot(axis, axis).sqrt());
    let turned = |point: &[f64; 4], &[cos, sin, _, weight]: &[f64; 4]| {
        let arm = from_origin(point);
        let [x, y, z] = [[0, 1, 2], [1, 2, 0], [2, 0, 1]].map(|[i, j, k]| {
            let along = axis[i] * dot(axis, arm);
            origin[i] + along + cos * (arm[i] - along) + sin * (axis[j] * arm[k] - axis[k] * arm[j])
        });
        [x, y, z, point[3] * weight]
    };
    let points = circle.points().iter().flat_map(|turn| profile.points().iter().map(|point| turned(point, turn)));
    NurbsSurface::new([profile.degree(), 2], [profile.knots().to_vec(), circle.knots().to_vec()], points.collect())
        .map_err(|error| entry.invalid(error))
}

fn extruded(file: &File, entry: &Entry, parameters: &mut Parameters) -> Result<NurbsSurface, Fault> {
    let profile = single_curve(file, entry, parameters)?;
    let ([x, y, z], start) = (parameters.array()?, profile.at(profile.domain()[0]));
    let far = profile.points().iter().map(|p| [p[0] + x - start[0], p[1] + y - start[1], p[2] + z - start[2], p[3]]);
    let points = profile.points().iter().copied().chain(far).collect();
    NurbsSurface::new([profile.degree(), 1], [profile.knots().to_vec(), vec![0.0, 0.0, 1.0, 1.0]], points)
        .map_err(|error| entry.invalid(error))
}
