//! The control points of the functions of every level.

use rustc_hash::FxHashMap;
use tsolid_bezier::Point;

use super::basis::Dof;
use super::lattice::{CORNERS, Node, Square};
use super::{Space, Unstructured, extraction, masks};
use crate::Error;

/// The control point of each function, with the weight 1.
pub fn points(surface: &Unstructured, dofs: &[Dof]) -> Result<Vec<[f64; 4]>, Error> {
    let (quads, first) = (&surface.quads, surface.hierarchy.first);
    let rim = quads.rim().into_iter().zip(surface.rim.iter().map(|&point| point.into()));
    let mut control = Control { surface, known: rim.collect() };
    let is_refined = dofs.iter().any(|dof| matches!(dof, Dof::Face(cell, _) if cell.level > first));
    let mut nets = if is_refined { coarsest_nets(surface)? } else { FxHashMap::default() };
    let point = |&dof: &Dof| match dof {
        Dof::Node(node) => control.point(node),
        Dof::Face(cell, [i, j]) if is_refined => net(&mut nets, cell)[(i + 4 * j) as usize],
        Dof::Face(cell, at) => {
            masks::product(quads, cell, masks::bezier, at).map(|(at, w)| control.point(quads.node(cell, at)) * w).sum()
        }
    };
    Ok(dofs.iter().map(point).map(|point| point.push(1.0).into()).collect())
}

/// The Bézier points of the surface before refinement, whose shape the analysis space keeps.
fn coarsest_nets(surface: &Unstructured) -> Result<FxHashMap<Square, [Point; 16]>, Error> {
    let design = Unstructured { hierarchy: surface.hierarchy.coarsest(), space: Space::Design, ..surface.clone() };
    let extraction::Extracted { bezier, cells, .. } = extraction::extract(&design)?;
    let net = |element: usize| {
        let points: Vec<_> = bezier.net(element).points().collect();
        std::array::from_fn(|n| Point::from_column_slice(&points[n][..3]))
    };
    Ok(cells.into_iter().enumerate().map(|(element, cell)| (cell, net(element))).collect())
}

fn net(known: &mut FxHashMap<Square, [Point; 16]>, cell: Square) -> [Point; 16] {
    if let Some(&net) = known.get(&cell) {
        return net;
    }
    let parent = cell.parent().expect("a refined cell lies in an element of the coarsest surface");
    let own = masks::quarter(&net(known, parent), cell.at.map(|x| x % 2));
    known.insert(cell, own);
    own
}

/// Subdivides the stored points as far as it is asked to.
struct Control<'a> {
    surface: &'a Unstructured,
    known: FxHashMap<Node, Point>,
}

impl Control<'_> {
    fn point(&mut self, node: Node) -> Point {
        if let Some(&point) = self.known.get(&node) {
            return point;
        }
        let quads = &self.surface.quads;
        let point = if node.level > 0 {
            masks::parents(quads, node).into_iter().map(|(parent, weight)| self.point(parent) * weight).sum()
        } else {
            let (cell, at) = quads.around(node, false)[0];
            if self.surface.rim.is_empty() {
                masks::product(quads, cell, masks::natural, at).map(|(at, w)| self.vertex(cell, at) * w).sum()
            } else {
                self.vertex(cell, at)
            }
        };
        self.known.insert(node, point);
        point
    }

    fn vertex(&self, cell: Square, at: [i32; 2]) -> Point {
        let corner = CORNERS.iter().position(|&corner| corner == at).expect("rim points are known or derived");
        self.surface.points[self.surface.quads.faces[cell.face as usize][corner] as usize].into()
    }
}
