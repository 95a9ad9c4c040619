//! The cubes around a skeleton (Liu 2015, §4.2.2 and §4.2.3).
//!
//! A limb becomes a column of interior cubes with a rectangular section, and a junction a box of them, on whose sides
//! the columns stand. Their outer corners are projected onto the surface.

mod junction;
mod lattice;
mod layout;
mod projection;
mod tube;

use rayon::prelude::*;
use tsolid_mesh::{Point, Surface};
use tsolid_polycube::Polycube;

use self::junction::Junction;
use self::tube::Tube;
use crate::course::{Course, Section};
use crate::limbs::Limbs;
use crate::probe::Probe;
use crate::{Error, Skeleton};

/// The sections of a limb are this far apart, over the root of the surface's area.
const SECTION_SPACING: f64 = 0.01;

/// The boxes and columns that a skeleton gives, before they are cut into cubes.
pub struct Scaffold {
    probe: Probe,
    junctions: Vec<Junction>,
    tubes: Vec<Tube>,
    euler: i64,
}

/// The sections of a limb's tube. A limb that has none, as a tight loop, takes its middle third.
fn tube_sections(course: &Course) -> &[Section] {
    let count = course.sections.len();
    let middle = if course.tube.is_empty() { count / 2 } else { course.tube.start };
    let reach = if course.tube.is_empty() { count.div_ceil(6) } else { 1 };
    match course.tube.len() > 2 {
        true => &course.sections[course.tube.clone()],
        false => &course.sections[middle.saturating_sub(reach)..(middle + reach + 1).min(count)],
    }
}

impl Scaffold {
    /// Measures the solid along `skeleton`, which [`Skeleton::check`] must have accepted or the flow have made.
    pub fn new(surface: &Surface, skeleton: &Skeleton) -> Self {
        let (probe, mut graph) = (Probe::new(surface), Limbs::new(skeleton));
        let spacing = SECTION_SPACING * surface.area().sqrt();
        graph.limbs.iter_mut().for_each(|limb| *limb = limb.resampled(spacing));
        let courses = Course::all(&graph, &probe);
        let stars: Vec<Vec<(usize, usize)>> = graph.stars().into_iter().filter(|star| star.len() > 1).collect();
        // The section where a tube leaves its junction, facing away from it.
        let mouth = |&(limb, end): &(usize, usize)| {
            let sections = tube_sections(&courses[limb]);
            let section = sections[end * (sections.len() - 1)];
            Section { tangent: section.tangent * [1.0, -1.0][end], ..section }
        };
        let junction = |star: &Vec<(usize, usize)>| {
            let (points, mouths) = (&graph.limbs[star[0].0].points, star.iter().map(mouth).collect::<Vec<_>>());
            Junction::new(points[star[0].1 * (points.len() - 1)], &mouths, &probe)
        };
        let mut junctions: Vec<Junction> = stars.par_iter().map(junction).collect();
        junctions.extend(graph.lumps.iter().map(|&centre: &Point| Junction::new(centre, &[], &probe)));
        let mut seats = vec![[None; 2]; courses.len()];
        for (number, star) in stars.iter().enumerate() {
            for (&(limb, end), &side) in star.iter().zip(&junctions[number].sides) {
                seats[limb][end] = Some((number, side));
            }
        }
        let tube = |n: usize| {
            Tube::new(tube_sections(&courses[n]), graph.limbs[n].ends.is_none(), seats[n], &junctions, &probe)
        };
        let tubes = (0..courses.len()).into_par_iter().map(tube).collect();
        Self { probe, junctions, tubes, euler: surface.euler() }
    }

    /// Cubes of about `cell_size` that fill the solid. [`Polycube::with_boundary_cubes`] makes them interior ones.
    pub fn polycube(&self, cell_size: f64) -> Result<Polycube, Error> {
        let layout = layout::Layout::new(&self.junctions, &self.tubes, cell_size);
        let cubes = lattice::interior_cubes(self, &layout, cell_size)?;
        if cubes.blocks.boundary_euler() != self.euler {
            return Err(Error::Graph("the cubes have another genus than the surface"));
        }
        Ok(projection::enlarged(cubes, &self.probe, cell_size)?)
    }
}
