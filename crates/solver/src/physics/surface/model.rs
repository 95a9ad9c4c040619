//! A problem that has been found to suit a surface, with its conditions put in their places.

use rayon::prelude::*;
use tsolid_base::coordinates;
use tsolid_bezier::bivariate::{BezierSurface, on_side};
use tsolid_bezier::{Face, Point};

use super::Law;
use crate::physics::results::PROBE_REACH;
use crate::physics::{Acting, BoundarySets};
use crate::problem::{Site, SurfaceProblem};
use crate::space::domain::Domain;
use crate::space::frame::Frame;
use crate::space::probe::Location;
use crate::space::smoothness::check_smooth;
use crate::{Error, Physics, Problem, Settings};

pub struct Model<'a> {
    pub problem: &'a Problem,
    pub surface: &'a SurfaceProblem,
    pub settings: &'a Settings,
    pub domain: Domain<'a>,
    pub law: Law,
    /// Every side of the boundary.
    pub boundary: Vec<Acting<'a>>,
    pub points: Vec<Location<2>>,
    pub probes: Vec<Location<2>>,
}

impl<'a> Model<'a> {
    pub fn new(bezier: &'a BezierSurface, problem: &'a Problem, settings: &'a Settings) -> Result<Self, Error> {
        let Some(surface) = &problem.surface else {
            let cause = "the problem was read for a solid; read it with `Problem::from_surface_json`";
            return Err(Error::Problem(cause.into()));
        };
        let domain = Domain::new(bezier)?;
        if problem.physics == Physics::Elasticity && domain.height.is_none() {
            let cause = "elasticity needs a surface in a plane of constant z, and this one is not; use shell";
            return Err(Error::at("physics", cause));
        }
        if problem.physics == Physics::Shell {
            check_smooth(&domain)?;
        }
        let sites: Vec<Site> = surface.points.iter().map(|point| point.at).collect();
        Ok(Self {
            problem,
            surface,
            settings,
            law: Law::new(problem.material, surface),
            boundary: boundary(&domain, problem)?,
            points: locate(&domain, &sites, "points")?,
            probes: locate(&domain, &problem.probes, "probes")?,
            domain,
        })
    }

    /// Plane loads are given as for a solid, so they act through the thickness. Those of a shell are resultants.
    pub fn load_depth(&self) -> f64 {
        if self.problem.physics == Physics::Shell { 1.0 } else { self.surface.thickness }
    }

    /// The load on a unit of area.
    pub fn source(&self, &Frame { position, normal, .. }: &Frame) -> Result<Point, Error> {
        let pressure = self.surface.pressure.as_ref().map_or(Ok(0.0), |pressure| pressure.value(position, normal))?;
        Ok(self.problem.source.value(position, Point::zeros())? * self.load_depth() + normal * pressure)
    }
}

fn boundary<'a>(domain: &Domain, problem: &'a Problem) -> Result<Vec<Acting<'a>>, Error> {
    let Some(first) = problem.conditions.first() else { return Ok(Vec::new()) };
    let sides = domain.seams.boundary();
    if sides.is_empty() {
        return Err(Error::at(&first.place.key, "the surface is closed, so it has no boundary; remove the entry"));
    }
    let centre = |&(element, side): &(usize, usize)| {
        let frame = domain.point(element, on_side(side, 0.5)).frame;
        (frame.position, frame.outward(side))
    };
    let sets = BoundarySets::among(problem, &sides.iter().map(centre).collect::<Vec<_>>(), "sides")?;
    Ok(sides.iter().enumerate().map(|(n, &(element, side))| sets.acting(problem, Face { element, side }, n)).collect())
}

fn locate(domain: &Domain, sites: &[Site], key: &str) -> Result<Vec<Location<2>>, Error> {
    let position = |n: usize| sites[n].at_height(domain.height.unwrap_or(0.0));
    let found: Vec<Location<2>> = (0..sites.len()).into_par_iter().map(|n| domain.locate(position(n))).collect();
    let Some(n) = found.iter().position(|found| found.distance > PROBE_REACH * domain.size) else { return Ok(found) };
    let cause = format!("{} lies {} off the surface; move it", coordinates(position(n)), found[n].distance as f32);
    Err(Error::at(&format!("{key}[{n}]"), cause))
}
