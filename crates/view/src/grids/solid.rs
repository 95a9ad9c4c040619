//! The stages of a solid, and its solution.

use rayon::prelude::*;
use tsolid_bezier::{Element, Row, Spline};
use tsolid_certify::Certificate;
use tsolid_field::{Field, Kind, contour, critical_points, descend, wedges};
use tsolid_io::vtk::{CellKind, Grid};
use tsolid_mesh::{Frame, Point, Problem, Rings, Segments, Surface};
use tsolid_polycube::Polycube;
use tsolid_skeleton::Skeleton;
use tsolid_solver::Picture;
use tsolid_tmesh::{ControlMesh, NodeKind};

fn grid(points: &[Point], frame: &Frame) -> Grid {
    Grid::new(points.iter().map(|&p| frame.to_input(p).into()).collect())
}

/// A surface in the unit frame, with its `sharp` edges.
pub fn surface(surface: &Surface, sharp: &[[u32; 2]], frame: &Frame) -> Grid {
    let mut grid = grid(surface.vertices(), frame);
    surface.triangles().iter().for_each(|triangle| _ = grid.cell(CellKind::Triangle, triangle));
    sharp.iter().for_each(|edge| _ = grid.cell(CellKind::PolyLine, edge));
    grid
}

/// The same, with the number and the kind of each triangle's face. The edges have neither.
pub fn segments(surface: &Surface, sharp: &[[u32; 2]], frame: &Frame) -> Grid {
    let (mut grid, Segments { faces, kinds, .. }) = (self::surface(surface, sharp, frame), Segments::new(surface));
    let values =
        |of: &dyn Fn(u32) -> f64| faces.iter().map(|&face| of(face)).chain(sharp.iter().map(|_| -1.0)).collect();
    grid.cell_data("face", values(&f64::from));
    grid.cell_data("kind", values(&|face| f64::from(kinds[face as usize] as u8)));
    grid
}

/// The surface with every field on it, and the first field's critical points, critical contours and separatrices.
pub fn fields(surface: &Surface, fields: &[Field], frame: &Frame) -> Grid {
    let Some(Field { values, .. }) = fields.first() else { return self::surface(surface, &[], frame) };
    let (x, rings) = (surface.vertices(), Rings::new(values.len(), surface.triangles()));
    let critical = critical_points(&rings, values);
    let mut lines: Vec<Vec<(Point, f64)>> = Vec::new();
    for saddle in critical.iter().filter(|point| matches!(point.kind, Kind::Saddle(_))).map(|point| point.vertex) {
        let level = values[saddle as usize];
        let crossing = |edge: &[u32; 2]| {
            let [a, b] = edge.map(|v| v as usize);
            (x[a].lerp(&x[b], (level - values[a]) / (values[b] - values[a])), level)
        };
        lines.extend(wedges(&rings, values, saddle).iter().map(|wedge| match wedge.upper {
            true => contour(&rings, values, level, [saddle, wedge.vertices[0]]).iter().map(crossing).collect(),
            false => descend(x, &rings, values, saddle, &wedge.vertices),
        }));
    }
    let mut grid = grid(&x.iter().copied().chain(lines.iter().flatten().map(|at| at.0)).collect::<Vec<_>>(), frame);
    surface.triangles().iter().for_each(|triangle| _ = grid.cell(CellKind::Triangle, triangle));
    critical.iter().for_each(|point| _ = grid.cell(CellKind::Vertex, &[point.vertex]));
    let mut next = x.len() as u32..;
    for line in &lines {
        let nodes: Vec<u32> = next.by_ref().take(line.len()).collect();
        if nodes.len() > 1 {
            grid.cell(CellKind::PolyLine, &nodes);
        }
    }
    for (n, field) in fields.iter().enumerate() {
        let on_lines = lines.iter().flatten().map(|at| if n == 0 { at.1 } else { 0.0 });
        grid.point_data(format!("field_{}", n + 1), field.values.iter().copied().chain(on_lines).collect());
    }
    grid
}

/// What is wrong with a mesh.
pub fn defects(problems: &[Problem]) -> Grid {
    let all = || (0..).zip(problems).flat_map(|(n, problem)| problem.defects.iter().map(move |defect| (n, defect)));
    let (mut grid, mut next) = (Grid::new(all().flat_map(|(_, points)| points).map(|&p| p.into()).collect()), 0..);
    for (_, points) in all() {
        let kind = if points.len() == 3 { CellKind::Triangle } else { CellKind::PolyLine };
        grid.cell(kind, &next.by_ref().take(points.len()).collect::<Vec<u32>>());
    }
    grid.cell_data("problem", all().map(|(n, _)| f64::from(n)).collect());
    grid
}

/// A skeleton's branches.
pub fn skeleton(skeleton: &Skeleton) -> Grid {
    let mut grid = Grid::new(skeleton.nodes.iter().map(|&p| p.into()).collect());
    skeleton.branches.iter().for_each(|branch| _ = grid.cell(CellKind::PolyLine, branch));
    grid.cell_data("branch", (0..skeleton.branches.len()).map(|n| n as f64).collect());
    grid
}

/// The singular `edges` of the roots, each with the number of cells round it.
pub fn singular_graph(mesh: &ControlMesh, edges: &[([u32; 2], usize)], frame: &Frame) -> Grid {
    let positions = mesh.root_positions();
    let mut grid =
        grid(&edges.iter().flat_map(|edge| edge.0.map(|v| positions[v as usize])).collect::<Vec<_>>(), frame);
    (0..edges.len() as u32).for_each(|n| _ = grid.cell(CellKind::PolyLine, &[2 * n, 2 * n + 1]));
    grid.cell_data("valence", edges.iter().map(|edge| edge.1 as f64).collect());
    grid
}

/// The blocks.
pub fn polycube(polycube: &Polycube, frame: &Frame) -> Grid {
    let mut grid = grid(&polycube.vertices, frame);
    polycube.blocks.cells().iter().for_each(|block| _ = grid.cell(CellKind::Hexahedron, block));
    grid.cell_data("block", (0..polycube.blocks.cells().len()).map(|n| n as f64).collect());
    grid
}

/// The cells of a T-mesh with their levels, and the kind of each node.
pub fn control_mesh(mesh: &ControlMesh, frame: &Frame) -> Grid {
    let (mut grid, leaves) = (grid(mesh.positions(), frame), mesh.nodes().leaves());
    leaves.iter().for_each(|(_, corners)| _ = grid.cell(CellKind::Hexahedron, corners));
    let code = |&site| match mesh.tmesh().node_kind(site) {
        NodeKind::Regular => 0.0,
        NodeKind::PartialExtraordinary => 1.0,
        NodeKind::Extraordinary => 2.0,
        _ => 3.0,
    };
    grid.point_data("node_kind", mesh.nodes().sites().par_iter().map(code).collect());
    grid.cell_data("level", leaves.iter().map(|(leaf, _)| f64::from(leaf.level)).collect());
    grid
}

/// The Bézier elements of a spline that is in the mesh's coordinates already, with what was measured of each.
pub fn bezier(spline: &Spline, certificate: &Certificate) -> Grid {
    // A batch at a time, since the nets of all would double the memory that the picture takes.
    let elements: Vec<usize> = (0..spline.elements().len()).collect();
    let nets = |batch: &[usize]| batch.par_iter().map(|&e| spline.net(e).points()).collect::<Vec<_>>();
    let (mut grid, mut proven) = (Grid::tricubic(elements.chunks(1024).flat_map(nets)), vec![1.0; elements.len()]);
    certificate.unproven.iter().for_each(|flaw| proven[flaw.element] = 0.0);
    grid.cell_data("jacobian_min_gauss", certificate.jacobians.clone());
    grid.cell_data("distance", certificate.distances.clone()).cell_data("proven", proven);
    grid
}

/// The corners of the Bézier elements as plain hexahedra, which is a sixteenth of the size.
pub fn bezier_corners(spline: &Spline, frame: &Frame) -> Grid {
    let ends = |row: [f64; 64]| [0, 3, 12, 15, 48, 51, 60, 63].map(|n| row[n]);
    let ends: Vec<[f64; 8]> = spline.rows().par_iter().map(Row::dense).map(ends).collect();
    let corners = |element: &Element| {
        let mut sums = [(Point::zeros(), 0.0); 8];
        for (&function, &row) in element.functions.iter().zip(&element.rows) {
            let [x, y, z, w] = spline.points()[function as usize];
            for (sum, value) in sums.iter_mut().zip(ends[row as usize]) {
                *sum = (sum.0 + Point::new(x, y, z) * (w * value), sum.1 + w * value);
            }
        }
        sums.map(|(sum, weight)| sum / weight)
    };
    let corners: Vec<[Point; 8]> = spline.elements().par_iter().map(corners).collect();
    let mut grid = grid(corners.as_flattened(), frame);
    for first in (0..corners.len() as u32).map(|element| 8 * element) {
        grid.cell(CellKind::Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7].map(|corner| first + corner));
    }
    grid.cell_data("functions", spline.elements().iter().map(|element| element.functions.len() as f64).collect());
    grid
}

/// The fields of an analysis.
pub fn solid_solution(picture: Picture) -> Grid {
    let mut grid = Grid::interpolating(picture.points);
    picture.point_data.into_iter().for_each(|(name, values)| _ = grid.point_data(name, values));
    picture.cell_data.into_iter().for_each(|(name, values)| _ = grid.cell_data(name, values));
    grid
}
