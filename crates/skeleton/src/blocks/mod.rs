//! The cubes around a skeleton (Liu 2015, §4.2.2 and §4.2.3).
//!
//! A limb becomes a column of interior cubes with a rectangular section, and a junction a box of them, on whose sides
//! the columns stand. Their outer corners are projected onto the surface.

mod carving;
mod junction;
mod knots;
mod lattice;
mod layout;
mod projection;
mod rooms;
mod territory;
mod tube;

use rayon::prelude::*;
use tsolid_mesh::Surface;
use tsolid_polycube::{Polycube, Voxels};

use self::junction::Junction;
use self::rooms::Room;
use self::territory::Territories;
use self::tube::{Host, Tube};
use crate::limbs::Limbs;
use crate::probe::Probe;
use crate::{Error, Skeleton};

/// The sections of a limb are this far apart, over the root of the surface's area.
const SECTION_SPACING: f64 = 0.01;
/// The patches that stand for the surface of a room.
const PATCHES: usize = 400;

/// The boxes and columns that a skeleton gives, before they are cut into cubes.
pub struct Scaffold {
    probe: Probe,
    junctions: Vec<Junction>,
    carved: Vec<Voxels>,
    tubes: Vec<Tube>,
    euler: i64,
}

impl Scaffold {
    /// Measures the solid along `skeleton`, which [`Skeleton::check`] must have accepted or the flow have made.
    pub fn new(surface: &Surface, skeleton: &Skeleton) -> Self {
        Self::measure(surface, skeleton, None)
    }

    /// The same with only the clear tubes as columns, and with the junctions cut from a grid.
    ///
    /// The grid is fine enough for cells of `cell_size`. `proceed` can end the search for it.
    pub fn carved(
        surface: &Surface,
        skeleton: &Skeleton,
        cell_size: f64,
        proceed: &dyn Fn() -> bool,
    ) -> Result<Self, Error> {
        let scaffold = Self::measure(surface, skeleton, Some((cell_size, proceed)));
        if scaffold.carved.is_empty() { Err(Error::Graph("there is no junction to carve")) } else { Ok(scaffold) }
    }

    fn measure(surface: &Surface, skeleton: &Skeleton, grid: Option<(f64, &dyn Fn() -> bool)>) -> Self {
        let (probe, mut graph) = (Probe::new(surface), Limbs::new(skeleton));
        let spacing = SECTION_SPACING * surface.area().sqrt();
        graph.limbs.iter_mut().for_each(|limb| *limb = limb.resampled(spacing));
        let mut courses = knots::tie(&mut graph, &probe);
        if grid.is_some() {
            courses = carving::keep_clear_tubes(&mut graph, &probe);
        }
        let rooms = Room::all(&mut graph, &mut courses, &probe);
        let territories = Territories::new(surface, &rooms, &courses, &probe, spacing);
        let (mut junctions, mut carved, mut hosts) = (Vec::new(), Vec::new(), vec![[Host::Nothing; 2]; courses.len()]);
        for (number, room) in rooms.iter().enumerate() {
            if let Some(voxels) = grid.and_then(|(size, proceed)| carving::sample(&territories, number, size, proceed))
            {
                room.star.iter().for_each(|&(limb, end)| hosts[limb][end] = Host::Carving(carved.len()));
                carved.push(voxels);
            } else {
                let junction = Junction::new(room.centre, &room.mouths, &territories.patches(number, PATCHES), &probe);
                for (&(limb, end), &side) in room.star.iter().zip(&junction.sides) {
                    hosts[limb][end] = Host::Box { junction: junctions.len(), side };
                }
                junctions.push(junction);
            }
        }
        let is_ring = |n: usize| graph.limbs[n].ends.is_none();
        let tube = |n: usize| Tube::new(courses[n].tube_sections(), is_ring(n), hosts[n], &junctions, &probe);
        let tubes = (0..courses.len()).into_par_iter().map(tube).collect();
        Self { probe, junctions, carved, tubes, euler: surface.euler() }
    }

    /// Cubes of about `cell_size` that fill the solid. [`Polycube::with_boundary_cubes`] makes them interior ones.
    pub fn polycube(&self, cell_size: f64) -> Result<Polycube, Error> {
        let cubes = lattice::interior_cubes(self, cell_size)?;
        if cubes.blocks.boundary_euler() != self.euler {
            return Err(Error::Graph("the cubes have another genus than the surface"));
        }
        Ok(projection::enlarged(cubes, &self.probe, cell_size)?)
    }
}
