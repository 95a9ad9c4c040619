//! A union of cubes less the virtual components that fill its holes (Liu 2015, §3.3.3 and figure 3.6).

use nalgebra::Matrix3;
use rayon::prelude::*;
use tsolid_mesh::{Features, Point, Surface, TriangleTree};

use super::Boolean;
use super::cylinders::{Cylinder, cylinders};
use super::planes::{planes, squared_to_faces};
use crate::voxel::{Cells, Grid, aligned_axes, grid_polycube, indices, with};
use crate::{Error, Polycube};

/// More cells than this would take too long to classify, and make too many elements in any case.
const MOST_CELLS: usize = 2_000_000;
/// Every plane crosses the whole part. So only thin walls with the first of these shares of its area get their own, and
/// lesser walls and small holes only if the part's genus is lost without them.
const THIN_SHARES: [f64; 2] = [0.02, 0.0];
/// None does if that makes more cells than this.
const MOST_THIN_CELLS: usize = 100_000;
/// What a cell of a virtual component is worth as solid, so that no flattening fills it. Others range from -1 to 1.
const VIRTUAL: f64 = -10.0;
/// A direction along which no face of a part is likely to lie.
const ASKEW: Point = Point::new(0.872_871_561, 0.436_435_78, 0.218_217_89);

/// The positions of the planes across each axis.
type Planes = [Vec<f64>; 3];

/// The solid with its holes filled and its bosses squared.
#[derive(Clone, Copy)]
struct Filled<'a> {
    surface: &'a Surface,
    tree: &'a TriangleTree,
    cylinders: &'a [Cylinder],
}

impl Filled<'_> {
    fn holds(&self, mut point: Point) -> bool {
        for cylinder in self.cylinders {
            if !cylinder.cube_holds(point) {
                // A boss's square holds the point if the boss is wider, and must see it where it is.
                if !self.cylinders.iter().any(|boss| !boss.is_hole && boss.cube_holds(point)) {
                    point = cylinder.pushed_out(point).unwrap_or(point);
                }
            } else if !cylinder.is_hole {
                // A thin wall of flat facets may lie wholly inside or outside the circle.
                let (round, slack) = cylinder.rounded_roughly(point);
                return self.is_inside(round)
                    || self.tree.ray(round - slack, slack.normalize(), 2.0 * slack.norm()).is_some();
            }
        }
        self.is_inside(point)
    }

    fn is_inside(&self, point: Point) -> bool {
        let hit = self.tree.ray(point, ASKEW, f64::INFINITY);
        hit.is_some_and(|hit| self.surface.normal(hit.triangle as usize).dot(&ASKEW) > 0.0)
    }
}

fn at(planes: &Planes, cell: [usize; 3], share: [f64; 3]) -> Point {
    let next = |a: usize| planes[a][(cell[a] + 1).min(planes[a].len() - 1)];
    Point::from_fn(|a, _| planes[a][cell[a]] + share[a] * (next(a) - planes[a][cell[a]]))
}

fn is_virtual(cylinders: &[Cylinder], point: Point) -> bool {
    cylinders.iter().any(|cylinder| cylinder.is_hole && cylinder.cube_holds(point))
}

fn classify(filled: Filled, planes: Planes) -> Cells {
    let mut gain = Grid::filled([0, 1, 2].map(|a| planes[a].len() - 1), -1.0);
    let worth = |offset: usize| match gain.index_of(offset) {
        cell if !gain.is_inner(cell) => -1.0,
        cell if is_virtual(filled.cylinders, at(&planes, cell, [0.5; 3])) => VIRTUAL,
        cell => {
            let samples = indices([3; 3]).map(|sample| at(&planes, cell, sample.map(|i| (i as f64 + 0.5) / 3.0)));
            samples.filter(|&point| filled.holds(point)).count() as f64 / 13.5 - 1.0
        }
    };
    gain.values = (0..gain.values.len()).into_par_iter().map(worth).collect();
    Cells { inside: Grid::from_fn(gain.counts, |cell| gain[cell] > 0.0), gain, planes }
}

/// Covers the cells with boxes, each grown as far as it goes along one axis after another.
fn cover(mut left: Grid<bool>) -> Vec<[[usize; 3]; 2]> {
    let mut boxes = Vec::new();
    for low in indices(left.counts) {
        let mut counts = [1; 3];
        let cells = |counts: [usize; 3]| indices(counts).map(move |step| [0, 1, 2].map(|a| low[a] + step[a]));
        for axis in (0..3).filter(|_| left[low]) {
            let fits =
                |&count: &usize| cells(with(counts, axis, 1)).all(|cell| left[with(cell, axis, low[axis] + count)]);
            counts[axis] += (1..left.counts[axis] - low[axis]).take_while(fits).count();
        }
        if left[low] {
            cells(counts).for_each(|cell| left[cell] = false);
            boxes.push([low, [0, 1, 2].map(|a| low[a] + counts[a])]);
        }
    }
    boxes
}

/// Cuts a machined part, whose `sharp` edges show its holes and bosses, into cubes of about `cell_size`.
///
/// It fails where a wall or a gap that is not flat or cylindrical is thinner than the cells.
pub fn box_polycube(surface: &Surface, sharp: &[[u32; 2]], cell_size: f64) -> Result<Polycube, Error> {
    let axes = squared_to_faces(surface, aligned_axes(surface));
    let aligned = surface.mapped(|p| axes.tr_mul(&p));
    let (cylinders, tree) = rayon::join(|| cylinders(&aligned, &Features::new(&aligned, sharp)), || aligned.tree());
    let laid = |share: f64| [0, 1, 2].map(|axis| planes(&aligned, &tree, &cylinders, axis, cell_size, share));
    let count = |planes: &Planes| planes.iter().map(Vec::len).product::<usize>();
    let affordable = |share: f64| Some(laid(share)).filter(|planes| count(planes) <= MOST_THIN_CELLS);
    let planes = affordable(THIN_SHARES[0]).unwrap_or_else(|| laid(1.0));
    if count(&planes) > MOST_CELLS {
        return Err(Error::Unresolved { place: None });
    }
    let filled = Filled { surface: &aligned, tree: &tree, cylinders: &cylinders };
    let cut = |planes| between_planes(filled, planes, axes, cell_size);
    cut(planes.clone())
        .or_else(|error| affordable(THIN_SHARES[1]).filter(|more| *more != planes).map_or(Err(error), cut))
}

/// The cubes between `planes` across the `axes`, to which the solid has been turned.
fn between_planes(filled: Filled, planes: Planes, axes: Matrix3<f64>, cell_size: f64) -> Result<Polycube, Error> {
    let (Filled { surface, cylinders, .. }, mut cells) = (filled, classify(filled, planes));
    cells.flatten()?;

    let place = |point: Point| {
        let strongest = cylinders.iter().map(|cylinder| cylinder.warp(point)).max_by(|a, b| a.0.total_cmp(&b.0));
        axes * (point + strongest.map_or(Point::zeros(), |(weight, shift)| shift * weight))
    };
    let node_at = |node: [usize; 3]| at(&cells.planes, node, [0.0; 3]);
    let polycube = grid_polycube(&cells.inside, |node| place(node_at(node)), cell_size)?;
    if polycube.blocks.boundary_euler() != surface.euler() {
        return Err(Error::Primitives("the cubes have another genus than the surface"));
    }

    let corners =
        |ends: [Point; 2]| Box::new(std::array::from_fn(|c| place(Point::from_fn(|a, _| ends[c >> a & 1][a]))));
    let filled = Grid::from_fn(cells.inside.counts, |cell| cells.inside[cell] || cells.gain[cell] == VIRTUAL);
    let cubes = cover(filled).into_iter().map(|ends| Boolean::Cube { corners: corners(ends.map(node_at)) });
    let holes = cylinders.iter().filter(|cylinder| cylinder.is_hole);
    let holes =
        holes.map(|hole| Boolean::Virtual { corners: corners(hole.cube()), difference_curves: hole.curves.clone() });
    let operands = [Boolean::Union { operands: cubes.collect() }].into_iter().chain(holes).collect();
    Ok(Polycube { tree: Some(Boolean::Difference { operands }), ..polycube })
}
