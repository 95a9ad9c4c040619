//! Gmsh's MSH 2.2, the version that most other programs read.

use std::io::{self, Write};

use tsolid_bezier::{Spline, side_nodes};
use tsolid_convert::{Error, HexahedralMesh, Nodes, Settings};

use crate::Document;
use crate::text::{Exact, exact, spaced};

/// The slots in Gmsh's order.
const HEXAHEDRON: [usize; 27] =
    [0, 2, 8, 6, 18, 20, 26, 24, 1, 3, 9, 5, 11, 7, 17, 15, 19, 21, 23, 25, 4, 10, 12, 14, 16, 22, 13];
/// The same for the nine slots of a side.
const QUADRANGLE: [usize; 9] = [0, 2, 8, 6, 1, 5, 7, 3, 4];

/// A hexahedral mesh, with a physical group of outward quadrangles for each region of the boundary.
pub fn export(spline: &Spline, settings: &Settings) -> Result<Document<'static>, Error> {
    let mesh = HexahedralMesh::new(spline, settings)?;
    let warnings = mesh.warnings(Some("the section $Constraints"));
    Ok(Document::new(mesh.figures.clone(), move |out| write(&mesh, out)).warning(warnings))
}

fn write(mesh: &HexahedralMesh, out: &mut dyn Write) -> io::Result<()> {
    let (cell_type, face_type, face_nodes) = match mesh.nodes {
        Nodes::Eight => (5, 3, 4),
        Nodes::Twenty => (17, 16, 8),
        Nodes::TwentySeven => (12, 10, 9),
    };
    // Some readers confuse groups of different dimensions that have the same number.
    let solid = mesh.regions.len() + 1;
    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{solid}")?;
    (1..solid).try_for_each(|region| writeln!(out, "2 {region} \"region{region}\""))?;
    writeln!(out, "3 {solid} \"solid\"\n$EndPhysicalNames\n$Nodes\n{}", mesh.points.len())?;
    (1..).zip(&mesh.points).try_for_each(|(number, point)| writeln!(out, "{number} {}", exact(point.as_slice())))?;
    let cells = &mesh.lattice.nodes;
    writeln!(out, "$EndNodes\n$Elements\n{}", mesh.boundary.len() + cells.len())?;
    for (number, (face, region)) in (1..).zip(&mesh.boundary) {
        let slots = side_nodes::<9>(face.side);
        let list = spaced(QUADRANGLE[..face_nodes].iter().map(|&n| cells[face.element][slots[n]] + 1));
        writeln!(out, "{number} {face_type} 2 {0} {0} {list}", region + 1)?;
    }
    for (number, cell) in (mesh.boundary.len() + 1..).zip(cells) {
        let list = spaced(HEXAHEDRON[..mesh.nodes as usize].iter().map(|&slot| cell[slot] + 1));
        writeln!(out, "{number} {cell_type} 2 {solid} 1 {list}")?;
    }
    writeln!(out, "$EndElements")?;
    if let count @ 1.. = mesh.constraints().count() {
        writeln!(out, "$Constraints\n{count}")?;
        for (node, rule) in mesh.constraints() {
            let terms = rule.iter().map(|&(free, x)| format!("{} {}", free + 1, Exact(x)));
            writeln!(out, "{} {} {}", node + 1, rule.len(), spaced(terms))?;
        }
        writeln!(out, "$EndConstraints")?;
    }
    Ok(())
}
