//! Reads a problem file.

use super::entry::Entry;
use super::{Components, Condition, Material, Physics, Problem, SurfaceProblem, json};
use crate::Error;
use crate::expression::{Expression, Scope};

/// The eigensolver keeps several vectors for each mode.
const MOST_MODES: f64 = 200.0;

impl Problem {
    /// The size of the largest problem file, which has room for about 100,000 probes.
    pub const MOST_BYTES: u64 = 8 << 20;

    /// Reads the text of a problem file.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Self::read(text, false)
    }

    /// Reads the text of a problem file for [`solve_surface`](crate::solve_surface).
    pub fn from_surface_json(text: &str) -> Result<Self, Error> {
        let problem = Self::read(text, true)?;
        problem.check_in_plane()?;
        Ok(problem)
    }

    fn read(text: &str, on_surface: bool) -> Result<Self, Error> {
        let value = json::parse(text)?;
        let file = Entry { key: String::new(), value: &value, on_surface };
        let physics = header(&file)?;
        let own: &[&str] = match physics {
            Physics::Elasticity if on_surface => &["body_force", "exact", "plane", "thickness", "points"],
            Physics::Elasticity => &["body_force", "exact"],
            Physics::Shell => &["body_force", "exact", "pressure", "thickness", "points"],
            Physics::Poisson | Physics::Heat => &["source", "exact"],
            Physics::Modes => &["count"],
        };
        file.allow(&[&["physics", "material", "boundary", "probes"], own, &["format", "version"]].concat())?;
        let (material, density) = material(&file, physics)?;
        let list = |key| file.optional(key, |entry| entry.items()).map(Option::unwrap_or_default);
        let inside = |entry: Entry| entry.components(physics.components(), Scope::Inside);
        let is_count = |count: f64| count.fract() == 0.0 && (1.0..=MOST_MODES).contains(&count);
        let count = || file.require("count")?.number(&format!("a whole number from 1 to {MOST_MODES}"), is_count);
        Ok(Self {
            physics,
            material,
            density,
            source: file.get("body_force").or(file.get("source")).map(inside).transpose()?.unwrap_or_default(),
            conditions: list("boundary")?.iter().map(|entry| condition(entry, physics)).collect::<Result<_, _>>()?,
            probes: list("probes")?.iter().map(Entry::site).collect::<Result<_, _>>()?,
            exact: file.optional("exact", inside)?,
            count: if physics == Physics::Modes { count()? as usize } else { 0 },
            surface: on_surface.then(|| SurfaceProblem::read(&file, physics)).transpose()?,
        })
    }
}

/// People write these files, so `format` and `version` may be left out; that means version 1.
fn header(file: &Entry) -> Result<Physics, Error> {
    if let Some(format) = file.get("format").filter(|format| format.value != "tsolid-problem") {
        return format.refuse(format!("this is {}, not \"tsolid-problem\"; give a problem file", format.value));
    }
    file.optional("version", |version| version.number("1; a later version needs a later tsolid", |v| v == 1.0))?;
    let physics = file.require("physics")?;
    match physics.value.as_str() {
        Some("elasticity") => Ok(Physics::Elasticity),
        Some("poisson") => Ok(Physics::Poisson),
        Some("heat") => Ok(Physics::Heat),
        Some("modes") if file.on_surface => {
            physics.refuse("modes are for solids only; on a surface use elasticity, shell, poisson or heat")
        }
        Some("modes") => Ok(Physics::Modes),
        Some("shell") if file.on_surface => Ok(Physics::Shell),
        Some("shell") => physics.refuse("a shell needs a surface, and this is a solid; use elasticity"),
        _ if file.on_surface => {
            physics.refuse(format!("{} is unknown; use elasticity, shell, poisson or heat", physics.value))
        }
        _ => physics.refuse(format!("{} is unknown; use elasticity, poisson, heat or modes", physics.value)),
    }
}

fn material(file: &Entry, physics: Physics) -> Result<(Material, f64), Error> {
    if physics == Physics::Poisson && file.get("material").is_none() {
        return Ok((Material::Conducting(1.0), 1.0));
    }
    let material = file.require("material")?;
    if physics.components() == 1 {
        material.allow(&["conductivity"])?;
        return Ok((Material::Conducting(material.require("conductivity")?.positive()?), 1.0));
    }
    material.allow(&["young", "poisson", "density"])?;
    let young = material.require("young")?.positive()?;
    let range = "a number above -1 and below 0.5, as for any stable material";
    let poisson = material.require("poisson")?.number(range, |ratio| -1.0 < ratio && ratio < 0.5)?;
    let density = if physics == Physics::Modes { Some(material.require("density")?) } else { material.get("density") };
    let mu = young / (2.0 + 2.0 * poisson);
    let lambda = 2.0 * mu * poisson / (1.0 - 2.0 * poisson);
    Ok((Material::Elastic { lambda, mu }, density.map_or(Ok(1.0), |density| density.positive())?))
}

fn condition(entry: &Entry, physics: Physics) -> Result<Condition, Error> {
    let keys: &[&str] = match physics {
        Physics::Elasticity => &["displacement", "traction", "pressure"],
        Physics::Poisson => &["value", "flux"],
        Physics::Heat => &["temperature", "value", "flux", "convection"],
        Physics::Modes => &["displacement"],
        Physics::Shell => &["displacement", "traction", "rotation"],
    };
    entry.allow(&[&["where"], keys].concat())?;
    let place = entry.require("where")?;
    if keys.iter().all(|key| entry.get(key).is_none()) {
        return entry.refuse(format!("nothing is prescribed; add one of {}", keys.join(", ")));
    }
    let components = |synonyms: &[&str]| match Vec::from_iter(synonyms.iter().filter_map(|key| entry.get(key)))[..] {
        [] => Ok(Components::default()),
        [ref one] => one.components(physics.components(), Scope::Boundary),
        _ => entry.refuse("`value` and `temperature` mean the same; give one"),
    };
    let convection = |entry: Entry| {
        entry.allow(&["coefficient", "ambient"])?;
        let [film, ambient] = ["coefficient", "ambient"].map(|key| entry.require(key)?.expression(Scope::Boundary));
        Ok([film?, ambient?])
    };
    let rotation = |entry: Entry| entry.number("0, the only rotation that can be prescribed", |angle| angle == 0.0);
    let condition = Condition {
        place: match place.value.as_str().map(str::trim) {
            Some("all") => Expression::number(&place.key, 1.0),
            _ => place.expression(Scope::Boundary)?,
        },
        prescribed: components(&["displacement", "value", "temperature"])?,
        load: components(&["traction", "flux"])?,
        pressure: entry.optional("pressure", |pressure| pressure.expression(Scope::Boundary))?,
        convection: entry.optional("convection", convection)?,
        fixes_rotation: entry.optional("rotation", rotation)?.is_some(),
    };
    if physics == Physics::Modes && !condition.prescribed.is_zero() {
        return entry.refuse("a support does not move in a free vibration; give each component as 0 or null");
    }
    Ok(condition)
}
