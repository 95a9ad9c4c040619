//! The curve skeleton of a solid, and the block complex around it (Liu 2015, chapter 4).
//!
//! [`curve_skeleton`] shrinks the surface to a graph and tidies that. A [`Scaffold`] needs only the graph and
//! the surface, so the graph may as well come from the user. Both expect a solid of about unit size.

mod blocks;
mod flow;
mod graph;
mod limbs;
mod probe;
mod profile;
mod reeb;
mod tidying;

use tsolid_mesh::{Point, Surface};

pub use crate::blocks::Scaffold;
pub use crate::graph::Skeleton;
use crate::limbs::Limbs;
use crate::probe::Probe;

/// The flow starts on about this many vertices, and on the next number if a handle is lost.
const RESOLUTIONS: [f64; 2] = [4000.0, 20_000.0];

/// Why there is no skeleton, or why a given one does not suit the solid.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// No curve lies in the middle of a wall.
    #[error("a solid with a cavity has no curve skeleton")]
    Cavity,
    /// A step of the flow could not be solved.
    #[error("the mean curvature flow broke down")]
    Flow,
    /// The graph has another topology than the solid.
    #[error("the skeleton has {loops} loops in {parts} parts, and the solid has {genus} handles in {bodies} bodies")]
    #[non_exhaustive]
    Topology {
        /// The graph's independent cycles.
        loops: usize,
        /// Its connected parts.
        parts: usize,
        /// The solid's genus.
        genus: usize,
        /// Its connected parts.
        bodies: usize,
    },
    /// A node or a segment is not inside the solid.
    #[error("the skeleton leaves the solid")]
    Outside(Point),
    /// The graph is malformed, for this reason.
    #[error("{0}")]
    Graph(&'static str),
    /// The cubes do not fit together.
    #[error(transparent)]
    Blocks(#[from] tsolid_polycube::Error),
}

/// The skeleton by mean curvature flow: one loop for each handle, without spurs, and with nearby junctions merged.
pub fn curve_skeleton(surface: &Surface) -> Result<Skeleton, Error> {
    let (probe, shells) = (Probe::new(surface), surface.shells());
    if shells.iter().any(|shell| shell.volume() < 0.0) {
        return Err(Error::Cavity);
    }
    let at_resolution = |vertices: f64| {
        let (mut raw, spacing) = (Skeleton::default(), (surface.area() / vertices).sqrt());
        for shell in &shells {
            let (points, triangles) = flow::contract(shell, spacing)?;
            raw.append(reeb::reeb_graph(points, &triangles));
        }
        raw.check_topology(surface)?;
        Ok(tidying::tidy(Limbs::new(&raw), &probe, spacing).split())
    };
    at_resolution(RESOLUTIONS[0]).or_else(|_: Error| at_resolution(RESOLUTIONS[1]))
}
