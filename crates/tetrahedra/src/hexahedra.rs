//! Splits each tetrahedron into four hexahedra, and marks the corners, curves and regions on them.

use rustc_hash::FxHashMap;
use tsolid_base::{CornerId, RegionId, intern};
use tsolid_mesh::Point;
use tsolid_polycube::{Complex, Marks, Polycube};

use crate::Error;
use crate::mesh::Mesh;
use crate::simplices::{CORNERS, EDGES};

/// The middle of an edge, a triangle or a tetrahedron, whose edges are parabolas.
fn middle(mesh: &Mesh, vertices: &[u32]) -> Point {
    let edges = EDGES.into_iter().filter(|edge| edge[1] < vertices.len());
    let bulges: Point = edges.filter_map(|edge| mesh.bulge(edge.map(|n| vertices[n]))).sum();
    let count = vertices.len() as f64;
    vertices.iter().map(|&vertex| mesh.point(vertex)).sum::<Point>() / count + bulges * (4.0 / (count * count))
}

/// The corner at a vertex. One that only the mesh has stays where it is.
fn corner(mesh: &Mesh, vertex: u32) -> Option<CornerId> {
    let is_sharp = mesh.creases.holds(&[vertex]) && !mesh.is_on_smooth_crease(vertex);
    is_sharp.then(|| mesh.corners.get(&vertex).copied().unwrap_or(Marks::UNNAMED_CORNER))
}

/// The blocks of a filled mesh.
pub fn split(mesh: &Mesh) -> Result<Polycube, Error> {
    let (mut numbers, mut points) = (FxHashMap::default(), Vec::new());
    // The root cells number their vertices in the same order of first use, so that the marks hold for them too.
    let mut node = |vertices: &[u32]| {
        let mut key = [u32::MAX; 4];
        key[..vertices.len()].copy_from_slice(vertices);
        key.sort_unstable();
        intern(&mut numbers, &mut points, key, || middle(mesh, vertices))
    };
    let (mut cells, mut outer, mut marks) =
        (Vec::new(), Vec::new(), Marks { is_tetrahedral: true, ..Marks::default() });
    for [own, others @ ..] in mesh.tetrahedra.all().flat_map(|own| CORNERS.map(|order| order.map(|n| own.vertices[n])))
    {
        for axis in 0..3 {
            let triangle = [own, others[(axis + 1) % 3], others[(axis + 2) % 3]];
            outer.extend(
                mesh.triangles.holding(&triangle).map(|face| ((cells.len() as u32, 2 * axis), face.label.patch)),
            );
        }
        cells.push(std::array::from_fn(|corner| {
            node(&Vec::from_iter((0..3).filter(|axis| corner >> axis & 1 == 1).map(|axis| others[axis]).chain([own])))
        }));
    }
    for crease in mesh.creases.all() {
        let ([a, b], middle) = (crease.vertices.map(|end| node(&[end])), node(&crease.vertices));
        marks.edges.extend([[a, middle], [middle, b]].map(|edge| (edge, crease.label.curve)));
    }
    marks.corners.extend(mesh.vertices().filter_map(|vertex| Some((node(&[vertex]), corner(mesh, vertex)?))));
    let blocks = Complex::try_from(cells)?;
    if !mesh.geometry.features.curves.is_empty() {
        marks.regions = RegionId::all().take(mesh.geometry.features.patch_count()).collect();
        marks.faces = outer.into_iter().map(|(face, patch)| (face, marks.regions[patch])).collect();
    }
    let cell_size = (mesh.geometry.surface.volume() / blocks.cells().len() as f64).cbrt();
    Ok(Polycube { is_fitted: true, marks: Some(marks), ..Polycube::new(blocks, points, cell_size) })
}
