//! One stage, ready to draw.

use std::collections::HashMap;

use serde::Serialize;
use tsolid_io::vtk::{Grid, GridCell};
use tsolid_mesh::{Frame, Point};

use crate::cells::{Sampling, across, mean};
use crate::colouring::{Colouring, colourings, of_faces};
use crate::page::packing;
use crate::strokes::{Strokes, strokes};

/// A failed build can throw points anywhere. They are drawn no farther away than this many sizes of the solid.
const FARTHEST: f64 = 100.0;

/// Triangles or hexahedra, with lines, dots and colourings, in coordinates in which the solid has a size of 1.
#[derive(Serialize)]
pub struct Layer {
    pub(crate) name: String,
    pub(crate) title: String,
    #[serde(skip)]
    pub(crate) frame: Frame,
    /// The lowest and highest corner of the box round the frame's solid.
    pub(crate) bounds: [Point; 2],
    /// The vertices of the triangles, or `order`³ nodes for each cell in turn, at equally spaced parameters.
    #[serde(serialize_with = "packing::points")]
    pub(crate) points: Vec<Point>,
    #[serde(serialize_with = "packing::triangles")]
    pub(crate) triangles: Vec<[u32; 3]>,
    /// The normal at each vertex of the triangles, or none if they are flat.
    #[serde(serialize_with = "packing::points")]
    pub(crate) normals: Vec<Point>,
    pub(crate) order: usize,
    /// For side `2 × axis + end` of each cell, the step to the number of the cell that shares it, or 0.
    #[serde(serialize_with = "packing::steps")]
    pub(crate) across: Vec<[i32; 6]>,
    pub(crate) strokes: Vec<Strokes>,
    pub(crate) colourings: Vec<Colouring>,
    /// Whether the first layer's triangles are drawn round this one, like glass.
    pub(crate) is_in_glass: bool,
}

pub(crate) fn bounds(points: impl Iterator<Item = Point>) -> [Point; 2] {
    let empty = [Point::repeat(f64::MAX), Point::repeat(f64::MIN)];
    points.fold(empty, |[low, high], point| [low.inf(&point), high.sup(&point)])
}

/// Gives each face vertices of its own, so that colours do not run. Returns the old number and a triangle of each.
fn part_faces(triangles: &mut [[u32; 3]], faces: &[f64]) -> (Vec<u32>, Vec<usize>) {
    let (mut numbers, mut nodes, mut owners) = (HashMap::new(), Vec::new(), Vec::new());
    for (n, triangle) in triangles.iter_mut().enumerate() {
        *triangle = triangle.map(|node| {
            *numbers.entry((node, faces.get(n).map(|face| face.to_bits()))).or_insert_with(|| {
                nodes.push(node);
                owners.push(n);
                nodes.len() as u32 - 1
            })
        });
    }
    (nodes, owners)
}

impl Layer {
    /// The grid of the file `NAME.vtu`, in the frame of the first layer, `input`, or else in its own.
    ///
    /// The `name` decides what its lines and dots mean. The error says what is wrong with the grid.
    pub fn new(name: &str, title: &str, grid: &Grid, input: Option<&Self>) -> Result<Self, String> {
        grid.validate()?;
        if let Some(at) = grid.points().as_flattened().iter().position(|x| !x.is_finite()) {
            return Err(format!("point {} is not finite", at / 3));
        }
        let (frame, bounds) = input.map_or_else(|| frame_of(grid), |input| (input.frame, input.bounds));
        let unit: Vec<Point> = grid.points().iter().map(|&point| to_unit(&frame, point)).collect();
        let cells: Vec<GridCell> = grid.cells().collect();
        let triangle = |cell: &GridCell| if let GridCell::Triangle(nodes) = cell { Some(*nodes) } else { None };
        let mut triangles: Vec<[u32; 3]> = cells.iter().filter_map(triangle).collect();
        let (sampling, strokes) = (Sampling::new(grid, &cells)?, strokes(name, grid, &cells, &unit, &triangles));
        let order = sampling.as_ref().map_or(0, |sampling| sampling.order);
        let faces = grid.cell_arrays().find(|array| array.0 == "face" && order == 0 && !triangles.is_empty());
        let (nodes, owners) = faces.map(|faces| part_faces(&mut triangles, faces.1)).unwrap_or_default();
        let points = match &sampling {
            None if faces.is_some() => nodes.iter().map(|&node| unit[node as usize]).collect(),
            Some(sampling) => sampling.positions(&unit),
            None if triangles.is_empty() => Vec::new(),
            None => unit,
        };
        let fits = |values: &[f64]| order == 0 && values.len() == 3 * points.len();
        let given = grid.point_arrays().find(|(name, values)| *name == "Normals" && fits(values));
        let normals: Vec<Point> = given.map_or(&[][..], |array| array.1).chunks(3).map(Point::from_row_slice).collect();
        let mut colourings = match faces {
            Some(_) => of_faces(grid, &owners),
            None if points.is_empty() => Vec::new(),
            None => colourings(grid, sampling.as_ref()),
        };
        colourings.extend((colourings.is_empty() && !normals.is_empty()).then(Colouring::plain));
        colourings.extend((name == "bezier" || !normals.is_empty()).then(Colouring::zebra));
        Ok(Self {
            normals,
            name: name.into(),
            title: title.into(),
            frame,
            bounds,
            across: if order > 0 { across(&points, order) } else { Vec::new() },
            colourings,
            is_in_glass: points.is_empty() && input.is_some(),
            points,
            triangles,
            order,
            strokes,
        })
    }

    /// Whether there is nothing to draw.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.strokes.is_empty()
    }

    /// Whether it has values to colour by.
    pub fn has_colourings(&self) -> bool {
        !self.colourings.is_empty()
    }

    pub(crate) fn cell_centre(&self, cell: usize) -> Option<Point> {
        self.points.chunks(self.order.pow(3).max(1)).take(self.across.len()).nth(cell).map(mean)
    }
}

pub(crate) fn to_unit(frame: &Frame, point: [f64; 3]) -> Point {
    frame.to_unit(point.into()).map(|x| x.clamp(-FARTHEST, FARTHEST))
}

fn frame_of(grid: &Grid) -> (Frame, [Point; 2]) {
    let [low, high] = bounds(grid.points().iter().map(|&point| point.into()));
    let size = (high - low).max();
    let frame = Frame { centre: low / 2.0 + high / 2.0, size: if size.is_normal() { size } else { 1.0 } };
    (frame, [low, high].map(|corner| to_unit(&frame, corner.into())))
}
