//! The cubes around a skeleton (Liu 2015, §4.2.2 and §4.2.3).
//!
//! A limb becomes a column of interior cubes with a rectangular section, and a junction a box of them, on whose sides
//! the columns stand. Their outer corners are projected onto the surface.

mod carving;
mod elbows;
mod junction;
mod lattice;
mod layout;
mod partition;
mod projection;
mod regions;
mod tube;

use rayon::prelude::*;
use tsolid_mesh::Surface;
use tsolid_polycube::Polycube;

use self::carving::Solid;
use self::junction::Junction;
use self::partition::Partition;
use self::regions::JunctionRegion;
use self::tube::{Support, Tube};
use crate::limbs::Limbs;
use crate::probe::Probe;
use crate::{Error, Skeleton};

/// The sections of a limb are this far apart, over the root of the surface's area.
const SECTION_SPACING: f64 = 0.01;
/// The patches that stand for the surface of a junction region.
const PATCHES: usize = 400;

/// The boxes and columns that a skeleton gives, before they are cut into cubes.
pub struct Scaffold {
    probe: Probe,
    junctions: Vec<Junction>,
    carved: Vec<Solid>,
    tubes: Vec<Tube>,
    euler: i64,
}

impl Scaffold {
    /// Measures the solid along `skeleton`, which [`Skeleton::check`] must have accepted or the flow have made.
    pub fn new(surface: &Surface, skeleton: &Skeleton) -> Self {
        Self::measure(surface, skeleton, None, false)
    }

    /// The same with a fork at each junction of three or more tubes: the thickest on one side, and the others opposite.
    pub fn forked(surface: &Surface, skeleton: &Skeleton) -> Result<Self, Error> {
        let scaffold = Self::measure(surface, skeleton, None, true);
        let has_fork = scaffold.junctions.iter().any(|junction| junction.is_fork);
        if has_fork { Ok(scaffold) } else { Err(Error::Graph("there is no junction to fork")) }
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
        let scaffold = Self::measure(surface, skeleton, Some((cell_size, proceed)), false);
        if scaffold.carved.is_empty() { Err(Error::Graph("there is no junction to carve")) } else { Ok(scaffold) }
    }

    fn measure(surface: &Surface, skeleton: &Skeleton, grid: Option<(f64, &dyn Fn() -> bool)>, forks: bool) -> Self {
        let (probe, mut graph) = (Probe::new(surface), Limbs::new(skeleton));
        let spacing = SECTION_SPACING * surface.area().sqrt();
        graph.limbs.iter_mut().for_each(|limb| *limb = limb.resampled(spacing));
        let mut profiles = elbows::add_junctions(&mut graph, &probe);
        if grid.is_some() {
            profiles = carving::keep_clear_tubes(&mut graph, &probe);
        }
        let regions = JunctionRegion::all(&mut graph, &mut profiles, &probe);
        let partition = Partition::new(surface, &regions, &profiles, &probe, spacing);
        let (mut junctions, mut carved, mut supports) =
            (Vec::new(), Vec::new(), vec![[Support::Nothing; 2]; profiles.len()]);
        for (number, region) in regions.iter().enumerate() {
            if let Some(voxels) = grid.and_then(|(size, proceed)| carving::sample(&partition, number, size, proceed)) {
                region.star.iter().for_each(|&(limb, end)| supports[limb][end] = Support::Carving(carved.len()));
                carved.push(voxels);
            } else {
                let junction = Junction::new(
                    region.centre,
                    &region.cross_sections,
                    &partition.patches(number, PATCHES),
                    &probe,
                    forks,
                );
                for (&(limb, end), &side) in region.star.iter().zip(&junction.sides) {
                    supports[limb][end] = Support::Box { junction: junctions.len(), side };
                }
                junctions.push(junction);
            }
        }
        let is_ring = |n: usize| graph.limbs[n].ends.is_none();
        let tube = |n: usize| Tube::new(profiles[n].tube_sections(), is_ring(n), supports[n], &junctions, &probe);
        let tubes = (0..profiles.len()).into_par_iter().map(tube).collect();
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
