//! A hexahedral mesh in VTK's XML format.

use tsolid_bezier::Spline;
use tsolid_convert::{Error, HexahedralMesh, Nodes, Settings};

use crate::Document;
use crate::vtk::{CellKind, Grid};

/// The corners' slots, as `i + 2j + 4k`.
const CORNERS: [usize; 8] = [0, 2, 6, 8, 18, 20, 24, 26];

/// A hexahedral mesh, with the regions of the boundary and any constraints as arrays.
pub fn export(spline: &Spline, settings: &Settings) -> Result<Document<'static>, Error> {
    let mesh = HexahedralMesh::new(spline, settings)?;
    let (kind, slots) = match settings.nodes {
        Nodes::Eight => (CellKind::Hexahedron, &CORNERS[..]),
        nodes => (CellKind::QuadraticHexahedron, nodes.slots()),
    };
    let mut grid = Grid::new(mesh.points.iter().map(|&point| point.into()).collect());
    for nodes in &mesh.lattice.nodes {
        grid.cell(kind, &slots.iter().map(|&slot| nodes[slot]).collect::<Vec<_>>());
    }
    let mut regions = vec![0.0; 6 * mesh.elements.len()];
    mesh.boundary.iter().for_each(|(face, region)| regions[6 * face.element + face.side] = (region + 1) as f64);
    grid.cell_data("element", mesh.elements.iter().map(|&element| element as f64).collect());
    grid.cell_data("scaled_jacobian", mesh.jacobians.clone()).cell_data("region", regions);
    if let Some(width) = mesh.constraints().map(|(_, rule)| rule.len()).max() {
        let padded = |padding: f64, value: fn(&(u32, f64)) -> f64| {
            let rules = mesh.lattice.rules.iter();
            rules.flat_map(|rule| (0..width).map(move |n| rule.get(n).map_or(padding, value))).collect()
        };
        grid.point_data("masters", padded(-1.0, |term| term.0.into()));
        grid.point_data("master_weights", padded(0.0, |term| term.1));
    }
    let warnings = mesh.warnings(Some("the arrays `masters` and `master_weights`"));
    Ok(Document::new(mesh.figures, move |out| grid.write_vtu(out)).warning(warnings))
}
