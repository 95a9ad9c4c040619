//! One layer of cells around the whole boundary, so that no cell has two faces on the surface (Wang et al. 2012, figure 9).

use rustc_hash::FxHashMap;
use tsolid_mesh::Point;
use tsolid_polycube::Error;
use tsolid_tmesh::{Cell, ControlMesh, SIDE, Site, TMesh};

/// The thickness that the layer should have, over that of the cells beneath it.
const THICKNESS: f64 = 0.6;

/// Adds a root on every boundary face, refined as that face is. The boundary stays where it was.
pub fn pillow(mesh: &ControlMesh) -> Result<ControlMesh, Error> {
    let core = mesh.tmesh().roots();
    let (count, faces): (_, Vec<(u32, usize)>) = (core.cells().len(), core.boundary().collect());
    let (cells, sources) = core.covered(&faces)?;
    let twins: FxHashMap<u32, u32> = sources.into_iter().zip(core.vertex_count() as u32..).collect();
    let mut tmesh = TMesh::new(cells, |root| {
        let (source, side) = root.checked_sub(count).map_or((root as u32, None), |n| (faces[n].0, Some(faces[n].1)));
        let mut size = mesh.tmesh().nominal_size(source, [SIDE; 3]);
        side.into_iter().for_each(|side| size[side / 2] *= THICKNESS);
        size
    });
    let mut marks = mesh.tmesh().marks().clone();
    let twin = |vertex: u32| twins.get(&vertex).copied().unwrap_or(vertex);
    marks.corners.iter_mut().for_each(|(vertex, _)| *vertex = twin(*vertex));
    marks.edges.iter_mut().for_each(|(edge, _)| *edge = edge.map(twin));
    marks.faces.iter_mut().for_each(|(face, _)| face.0 = (count + faces.partition_point(|other| other < face)) as u32);
    tmesh = tmesh.marked(marks);
    for cell in mesh.tmesh().split_cells() {
        tmesh.split(cell);
        for side in mesh.tmesh().boundary_sides(cell.root, cell.low, cell.corner(7).at) {
            // The new root has its parent's axes, so the same coordinates lie at its outer face.
            let root = count + faces.partition_point(|&face| face < (cell.root, side));
            tmesh.split(Cell { root: root as u32, ..cell });
        }
    }
    let inner = shrunk(mesh);
    Ok(ControlMesh::new(tmesh, |_, site| {
        let Some(&(cell, side)) = (site.cell as usize).checked_sub(count).map(|n| &faces[n]) else {
            return inner.at(site);
        };
        let mut on_face = Site { cell, at: site.at };
        on_face.at[side / 2] = SIDE * (side % 2) as i32;
        let depth = f64::from((site.at[side / 2] - on_face.at[side / 2]).abs()) / f64::from(SIDE);
        mesh.at(on_face).lerp(&inner.at(on_face), depth)
    }))
}

/// Makes room for the layer by drawing each boundary node halfway to the centres of its cells.
fn shrunk(mesh: &ControlMesh) -> ControlMesh {
    let mut sums = vec![(Point::zeros(), 0.0); mesh.positions().len()];
    for (_, corners) in mesh.nodes().leaves() {
        let centre = corners.iter().map(|&n| mesh.positions()[n as usize]).sum::<Point>() / 8.0;
        corners.iter().for_each(|&n| sums[n as usize] = (sums[n as usize].0 + centre, sums[n as usize].1 + 1.0));
    }
    let mut inner = mesh.clone();
    for node in mesh.boundary().into_iter().flat_map(|(_, nodes)| nodes).map(|node| node as usize) {
        inner.positions_mut()[node] = mesh.positions()[node].lerp(&(sums[node].0 / sums[node].1), 0.5);
    }
    inner
}
