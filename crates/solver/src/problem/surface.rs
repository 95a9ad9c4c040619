//! The keys that only a problem on a surface has.

use super::entry::Entry;
use super::{Components, Physics, Problem, Site};
use crate::Error;
use crate::expression::{Expression, Scope};

/// Supports that share an element are tied to each other, so the work can grow with the cube of their number.
const MOST_POINTS: usize = 1000;

/// One entry of `points`.
#[derive(Clone, Debug)]
pub struct PointCondition {
    pub at: Site,
    pub force: Components,
    pub prescribed: Components,
}

#[derive(Clone, Debug)]
pub struct SurfaceProblem {
    pub thickness: f64,
    pub is_plane_strain: bool,
    /// The force on a unit of a shell's area, along its normal.
    pub pressure: Option<Expression>,
    pub points: Vec<PointCondition>,
}

impl SurfaceProblem {
    pub(super) fn read(file: &Entry, physics: Physics) -> Result<Self, Error> {
        let thickness =
            if physics == Physics::Shell { Some(file.require("thickness")?) } else { file.get("thickness") };
        let is_strain = |plane: Entry| match plane.value.as_str() {
            Some(word @ ("stress" | "strain")) => Ok(word == "strain"),
            _ => plane.refuse(format!("{} is unknown; use stress or strain", plane.value)),
        };
        let points = file.optional("points", |points| points.items())?.unwrap_or_default();
        if points.len() > MOST_POINTS {
            return Err(Error::at("points", format!("there are over {MOST_POINTS}; use `boundary` or `body_force`")));
        }
        Ok(Self {
            thickness: thickness.map_or(Ok(1.0), |thickness| thickness.positive())?,
            is_plane_strain: file.optional("plane", is_strain)?.unwrap_or(false),
            pressure: file.optional("pressure", |pressure| pressure.expression(Scope::Boundary))?,
            points: points.iter().map(point).collect::<Result<_, _>>()?,
        })
    }
}

fn point(entry: &Entry) -> Result<PointCondition, Error> {
    entry.allow(&["at", "force", "displacement"])?;
    let at = entry.require("at")?.site()?;
    let [force, prescribed] =
        ["force", "displacement"].map(|key| entry.optional(key, |vector| vector.components(3, Scope::Inside)));
    let (force, prescribed) = (force?, prescribed?);
    if force.is_none() && prescribed.is_none() {
        return entry.refuse("nothing is prescribed; add one of force, displacement");
    }
    Ok(PointCondition { at, force: force.unwrap_or_default(), prescribed: prescribed.unwrap_or_default() })
}

impl Problem {
    /// Refuses a load or a displacement that plane elasticity would have to drop.
    pub(super) fn check_in_plane(&self) -> Result<(), Error> {
        let on_sides = self.conditions.iter().flat_map(|condition| [&condition.prescribed, &condition.load]);
        let points = self.surface.iter().flat_map(|surface| &surface.points);
        let vectors = on_sides.chain(points.flat_map(|point| [&point.prescribed, &point.force])).chain([&self.source]);
        match vectors.chain(&self.exact).flat_map(|vector| &vector.0[2]).find(|third| !third.is_zero()) {
            Some(third) if self.physics == Physics::Elasticity => {
                Err(Error::at(&third.key, "plane elasticity has no z component; make it 0, or use the physics shell"))
            }
            _ => Ok(()),
        }
    }
}
