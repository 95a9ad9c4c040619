//! All-hexahedral meshes in VTK's legacy and XML formats.

use std::collections::HashMap;

use tsolid_mesh::Point;

use super::piece::{CONVERT, Piece};
use super::{legacy, vtu};
use crate::text::{decode, whole};
use crate::vtk::HEXAHEDRON_ORDER;
use crate::{Parsed, Place};

/// Room for the line that marks a legacy file, and blank ones before it.
const FIRST_LINE: usize = 256;
const VOXEL: usize = 11;
const HEXAHEDRON: usize = 12;
const REMESH: &str = "only hexahedra of eight nodes are read, so remesh, or export the surface as PLY or STL";

/// Hexahedra as a file lists them. Nothing is known of how they meet or which way they turn.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hexahedra {
    /// Finite positions. Some may belong to no cell.
    pub vertices: Vec<Point>,
    /// Indices into `vertices`, with corner (i, j, k) at `i + 2j + 4k`.
    pub cells: Vec<[u32; 8]>,
}

/// Reads `bytes` if they begin as a VTK file does.
pub(crate) fn parse(bytes: &[u8]) -> Option<Parsed<Hexahedra>> {
    let is_legacy = legacy::has_magic(decode(&bytes[..bytes.len().min(FIRST_LINE)]).as_bytes());
    (is_legacy || vtu::has_magic(bytes)).then(|| {
        // Binary arrays always hold a zero, in a length or a cell type.
        let text = (!bytes.contains(&0)).then(|| decode(bytes));
        let file = text.as_deref().map_or(bytes, str::as_bytes);
        join(&if is_legacy { vec![legacy::parse(file)?] } else { vtu::parse(file)? })
    })
}

impl Piece<'_> {
    fn vertices(&self) -> Parsed<Vec<Point>> {
        match self.coordinates.iter().position(|x| !x.is_finite()) {
            Some(at) => Err(self.mark.place().refuse(format!("point {} is not finite", at / 3), "move the point")),
            None => Ok(self.coordinates.as_chunks::<3>().0.iter().map(|&point| point.into()).collect()),
        }
    }

    /// The hexahedra, with point `n` renamed `numbers[n]`.
    fn cells(&self, numbers: &[u32]) -> Parsed<Vec<[u32; 8]>> {
        let invalid = |cause: String| self.mark.place().refuse(cause, "export the mesh again");
        if self.ends.len() != self.types.len() {
            return Err(invalid(format!("there are {} cells, but {} cell types", self.ends.len(), self.types.len())));
        }
        let (mut cells, mut start) = (Vec::new(), 0);
        for (cell, (&end, &kind)) in self.ends.iter().zip(&self.types).enumerate() {
            let nodes = whole(end).and_then(|end| self.connectivity.get(start..end));
            let nodes = nodes.ok_or_else(|| invalid(format!("the offset of cell {cell} is out of range")))?;
            start += nodes.len();
            let order = match whole(kind) {
                Some(HEXAHEDRON) => HEXAHEDRON_ORDER,
                Some(VOXEL) => std::array::from_fn(|corner| corner),
                // Points, curves and faces, linear or of higher order, which meshers add to mark the boundary.
                Some(0..=9 | 21..=23 | 28 | 30 | 34..=36 | 68..=70 | 75..=77) => continue,
                other => {
                    let cause = format!("cell {cell} is {} (VTK type {kind})", shape(other));
                    return Err(self.mark.place().refuse(cause, REMESH));
                }
            };
            if nodes.len() != 8 {
                return Err(invalid(format!("cell {cell} is a hexahedron, but has {} nodes", nodes.len())));
            }
            let mut corners = [0; 8];
            for (corner, node) in corners.iter_mut().zip(order.map(|at| nodes[at])) {
                *corner = *whole(node).and_then(|node| numbers.get(node)).ok_or_else(|| {
                    invalid(format!("cell {cell} names point {node}, but there are only {} points", numbers.len()))
                })?;
            }
            cells.push(corners);
        }
        Ok(cells)
    }
}

fn shape(kind: Option<usize>) -> &'static str {
    match kind {
        Some(10 | 24 | 71 | 78) => "a tetrahedron",
        Some(13 | 26 | 31 | 32 | 73 | 80) => "a wedge",
        Some(14 | 27 | 37 | 74 | 81) => "a pyramid",
        Some(15 | 16) => "a prism",
        Some(25 | 29 | 33 | 72 | 79) => "a hexahedron of higher order",
        Some(41 | 42) => "a polyhedron",
        _ => "of an unknown shape",
    }
}

/// Each piece has its own copy of the points that it shares, so those that an earlier piece has are merged.
fn join(pieces: &[Piece]) -> Parsed<Hexahedra> {
    // Adding zero turns -0 into 0.
    let key = |point: &Point| [0, 1, 2].map(|axis| (point[axis] + 0.0).to_bits());
    let (mut mesh, mut earlier, mut known) = (Hexahedra::default(), HashMap::new(), 0);
    for piece in pieces {
        earlier.extend(mesh.vertices[known..].iter().map(key).zip(known as u32..));
        known = mesh.vertices.len();
        let number = |point: Point| {
            earlier.get(&key(&point)).copied().unwrap_or_else(|| {
                mesh.vertices.push(point);
                mesh.vertices.len() as u32 - 1
            })
        };
        let numbers: Vec<u32> = piece.vertices()?.into_iter().map(number).collect();
        mesh.cells.extend(piece.cells(&numbers)?);
    }
    if mesh.cells.is_empty() {
        let place = pieces.first().map_or(Place::Line(1), |piece| piece.mark.place());
        return Err(place.refuse("the VTK file has no hexahedra", CONVERT));
    }
    Ok(mesh)
}
