//! The separate pieces of material that a surface bounds.

use crate::topology::components;
use crate::{Soup, Surface, TriangleTree, winding_number};

/// An outer shell with its cavities.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Body {
    /// Its boundary, with the vertices and the triangles in the order that they had.
    pub surface: Surface,
    /// Those of the given edges that are its own, in its own numbers.
    pub edges: Vec<[u32; 2]>,
}

impl Surface {
    /// The bodies, each with its share of some `edges`. One that lies in another's cavity is a body of its own.
    pub fn bodies(&self, edges: &[[u32; 2]]) -> Vec<Body> {
        let (count, body_of_shell) = bodies_of(&self.shells());
        let shell_of = components(self.vertices().len(), self.triangles()).1;
        let body_of = |v: u32| shell_of.get(v as usize).map(|&shell| body_of_shell[shell]);
        let (mut bodies, mut local) = (vec![(Soup::default(), Vec::new()); count], Vec::new());
        for (&p, &shell) in self.vertices().iter().zip(&shell_of) {
            let own = &mut bodies[body_of_shell[shell]].0.vertices;
            local.push(own.len() as u32);
            own.push(p);
        }
        for triangle in self.triangles() {
            let own = body_of_shell[shell_of[triangle[0] as usize]];
            bodies[own].0.triangles.push(triangle.map(|v| local[v as usize]));
        }
        for &[a, b] in edges {
            if let Some(own) = body_of(a).filter(|&own| Some(own) == body_of(b)) {
                bodies[own].1.push([a, b].map(|v| local[v as usize]));
            }
        }
        bodies.into_iter().map(|(soup, edges)| Body { surface: Surface::unchecked(soup), edges }).collect()
    }
}

/// The number of bodies, and the body of each shell. A cavity belongs to the smallest outer shell round it.
fn bodies_of(shells: &[Surface]) -> (usize, Vec<usize>) {
    let volumes = Vec::from_iter(shells.iter().map(Surface::volume));
    let outer = Vec::from_iter((0..shells.len()).filter(|&shell| volumes[shell] > 0.0));
    let boxes = TriangleTree::of_boxes(&Vec::from_iter(outer.iter().map(|&shell| shells[shell].bounds())));
    let round = |cavity: usize| {
        let (p, mut near) = (shells[cavity].vertices()[0], Vec::new());
        boxes.overlapping((p, p), |facet| near.push(facet.index as usize));
        near.retain(|&body| volumes[outer[body]] > -volumes[cavity]);
        near.sort_by(|&a, &b| volumes[outer[a]].total_cmp(&volumes[outer[b]]));
        let holds = |shell: &Surface| winding_number(shell.vertices(), shell.triangles(), p) > 0.5;
        // The last needs no test, which spares a foam one for each of its pores.
        let last = near.pop().unwrap_or(0);
        near.into_iter().find(|&body| holds(&shells[outer[body]])).unwrap_or(last)
    };
    let body = |shell: usize| outer.binary_search(&shell).unwrap_or_else(|_| round(shell));
    (outer.len().max(1), (0..shells.len()).map(body).collect())
}
