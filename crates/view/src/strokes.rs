//! The lines and dots of a stage, and what they mean.

use std::collections::HashMap;

use serde::Serialize;
use tsolid_io::vtk::{Grid, GridCell};
use tsolid_mesh::Point;

use crate::colouring::Colour;
use crate::page::packing;

const RED: Colour = [214, 40, 40];
pub const INK: Colour = [32, 40, 54];
const BLUE: Colour = [28, 88, 200];
const GREEN: Colour = [16, 150, 96];
const ORANGE: Colour = [236, 130, 20];

/// Segments of one meaning, with round ends. One of no length is a dot.
#[derive(Serialize)]
pub struct Strokes {
    pub label: &'static str,
    pub colour: Colour,
    /// In pixels.
    pub radius: f64,
    /// Both ends of each segment in turn.
    #[serde(serialize_with = "packing::points")]
    pub ends: Vec<Point>,
}

type Style = (&'static str, Colour, f64);

fn first_named<'a>(mut arrays: impl Iterator<Item = (&'a str, &'a [f64])>, name: &str) -> &'a [f64] {
    arrays.find(|array| array.0 == name).map_or(&[], |array| array.1)
}

/// For each dot of the grid, whether the field is lower and whether it is higher anywhere next to it.
fn surroundings(cells: &[GridCell], triangles: &[[u32; 3]], field: &[f64]) -> HashMap<u32, [bool; 2]> {
    let dot = |cell: &GridCell| if let GridCell::Vertex(node) = cell { Some((*node, [false; 2])) } else { None };
    let mut found: HashMap<u32, [bool; 2]> = cells.iter().filter_map(dot).collect();
    for triangle in triangles.iter().filter(|_| !field.is_empty()) {
        for node in triangle {
            if let Some([has_lower, has_higher]) = found.get_mut(node) {
                *has_lower |= triangle.iter().any(|&other| field[other as usize] < field[*node as usize]);
                *has_higher |= triangle.iter().any(|&other| field[other as usize] > field[*node as usize]);
            }
        }
    }
    found
}

/// The strokes of the valid grid of the file `NAME.vtu`, whose points are at `unit`.
pub fn strokes(name: &str, grid: &Grid, cells: &[GridCell], unit: &[Point], triangles: &[[u32; 3]]) -> Vec<Strokes> {
    let mut all: Vec<Strokes> = Vec::new();
    let mut add = |(label, colour, radius): Style, nodes: &[u32]| {
        let index = all.iter().position(|strokes| strokes.label == label).unwrap_or_else(|| {
            all.push(Strokes { label, colour, radius, ends: Vec::new() });
            all.len() - 1
        });
        all[index].ends.extend(nodes.windows(2).flatten().map(|&node| unit[node as usize]));
    };
    let valences = first_named(grid.cell_arrays(), "valence");
    let around = surroundings(cells, triangles, first_named(grid.point_arrays(), "field_1"));
    for (n, cell) in cells.iter().enumerate() {
        match (name, cell) {
            ("defects", GridCell::Vertex(node)) => add(("vertex at fault", RED, 5.0), &[*node; 2]),
            ("defects", GridCell::PolyLine(nodes)) => add(("edge at fault", RED, 2.0), nodes),
            ("defects", &GridCell::Triangle([a, b, c])) => add(("triangle at fault", ORANGE, 1.5), &[a, b, c, a]),
            ("field", GridCell::PolyLine(nodes)) => add(("critical contour or separatrix", INK, 1.0), nodes),
            ("field", GridCell::Vertex(node)) => match around[node] {
                [false, _] => add(("minimum", BLUE, 6.0), &[*node; 2]),
                [_, false] => add(("maximum", RED, 6.0), &[*node; 2]),
                _ => add(("saddle", GREEN, 6.0), &[*node; 2]),
            },
            ("skeleton", GridCell::PolyLine(nodes)) => {
                add(("branch", BLUE, 2.5), nodes);
                let ends = nodes.first().into_iter().chain(nodes.last());
                ends.for_each(|&end| add(("tip or junction", RED, 5.5), &[end; 2]));
            }
            ("singular", GridCell::PolyLine(nodes)) => match valences.get(n).map_or(0, |&valence| valence as u32) {
                3 => add(("3 cells", BLUE, 1.6), nodes),
                5 => add(("5 cells", RED, 1.6), nodes),
                6.. => add(("6 or more cells", ORANGE, 1.6), nodes),
                _ => add(("1, 2 or 4 cells", GREEN, 1.6), nodes),
            },
            ("surface" | "solution", GridCell::PolyLine(nodes)) => add(("edge of an element", INK, 0.5), nodes),
            (_, GridCell::PolyLine(nodes)) => add(("crease", RED, 1.6), nodes),
            _ => {}
        }
    }
    for (node, kind) in (0..unit.len() as u32).zip(first_named(grid.point_arrays(), "node_kind")) {
        match *kind as u32 {
            2 => add(("extraordinary node", RED, 3.5), &[node; 2]),
            3 => add(("T-junction", GREEN, 2.0), &[node; 2]),
            _ => {}
        }
    }
    all.sort_by(|a, b| a.radius.total_cmp(&b.radius).then(a.label.cmp(b.label)));
    all
}
