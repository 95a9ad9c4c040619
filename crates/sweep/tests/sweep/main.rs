//! Parts of each kind, turned at random.

mod extrusions;
mod revolutions;
mod rods;
mod shapes;
mod stacks;
mod walls;

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use tsolid_polycube::Polycube;

use crate::shapes::Part;

/// The edges that leave each corner of each block, along its axes.
fn frames(blocks: &Polycube) -> impl Iterator<Item = Matrix3<f64>> + '_ {
    blocks.blocks.cells().iter().flat_map(move |cell| {
        let edge = move |corner: usize, axis: usize| {
            blocks.vertices[cell[corner | axis] as usize] - blocks.vertices[cell[corner & !axis] as usize]
        };
        (0..8).map(move |corner| Matrix3::from_columns(&[1, 2, 4].map(|axis| edge(corner, axis))))
    })
}

fn longest_edge(blocks: &Polycube) -> f64 {
    frames(blocks).flat_map(|frame| [0, 1, 2].map(|axis| frame.column(axis).norm())).fold(0.0, f64::max)
}

/// Checks that the `blocks` fill the `part`, and gives the number of their extraordinary points.
#[track_caller]
fn checked(part: &Part, blocks: &Polycube) -> usize {
    let scaled =
        |frame: Matrix3<f64>| frame.determinant() / frame.column_iter().map(|edge| edge.norm()).product::<f64>();
    let worst = frames(blocks).map(scaled).fold(1.0, f64::min);
    assert!(worst > 0.05, "the worst scaled Jacobian is {worst}");
    // An octagon has 90% of its circle, and flat cells cut the corners of a bend too.
    let filled = frames(blocks).map(|frame| frame.determinant() / 8.0).sum::<f64>() / part.surface.volume();
    assert!((0.82..1.05).contains(&filled), "the blocks fill {filled}");
    assert_eq!(blocks.blocks.boundary_euler(), part.surface.euler());
    let (tree, mut valences) = (part.surface.tree(), BTreeMap::new());
    for vertex in blocks.blocks.boundary().flat_map(|(cell, side)| blocks.blocks.face(cell, side)) {
        *valences.entry(vertex).or_insert(0) += 1;
    }
    let points = || valences.keys().map(|&vertex| blocks.vertices[vertex as usize]);
    assert!(points().all(|point| tree.closest(point).unwrap().distance < 3e-3));
    assert!(part.features.corners.iter().all(|corner| points().any(|point| (point - corner).norm() < 1e-6)));
    valences.values().filter(|&&faces| faces != 4).count()
}
