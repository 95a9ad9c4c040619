//! The model part of an input deck for Abaqus and CalculiX.

use std::collections::BTreeSet;
use std::io::{self, Write};

use tsolid_bezier::{Face, Spline, side_nodes};
use tsolid_convert::{Error, HexahedralMesh, Nodes, Settings};

use crate::Document;
use crate::text::{Exact, wrapped};

/// Longer numbers are cut off by the readers.
const FIELD: usize = 20;
/// The most entries on a line of a list.
const LINE: usize = 16;
/// The format's name for each side.
const SIDES: [&str; 6] = ["S6", "S4", "S3", "S5", "S1", "S2"];

/// A mesh of C3D8 or C3D20 elements, with an `*EQUATION` for each hanging node and sets on the boundary.
pub fn export(spline: &Spline, settings: &Settings) -> Result<Document<'static>, Error> {
    if settings.nodes == Nodes::TwentySeven {
        return Err(Error::Settings("abaqus takes --nodes 8 or 20, as CalculiX has no element of 27".into()));
    }
    let mesh = HexahedralMesh::new(spline, settings)?;
    let warnings = mesh.warnings(None);
    Ok(Document::new(mesh.figures.clone(), move |out| write(&mesh, out)).warning(warnings))
}

fn field(value: f64) -> String {
    let shorter = (0..16).rev().map(|digits| format!("{value:.digits$e}"));
    std::iter::once(Exact(value).to_string()).chain(shorter).find(|text| text.len() <= FIELD).unwrap_or_default()
}

fn write(mesh: &HexahedralMesh, out: &mut dyn Write) -> io::Result<()> {
    let slots = mesh.nodes.slots();
    writeln!(out, "** A mesh from tsolid. Include it in a deck that has the material, the section and the steps.")?;
    writeln!(out, "*NODE, NSET=NALL")?;
    for (number, point) in (1..).zip(&mesh.points) {
        writeln!(out, "{number}, {}, {}, {}", field(point.x), field(point.y), field(point.z))?;
    }
    writeln!(out, "*ELEMENT, TYPE=C3D{}, ELSET=EALL", slots.len())?;
    for (number, nodes) in (1..).zip(&mesh.lattice.nodes) {
        let entries = std::iter::once(number).chain(slots.iter().map(|&slot| nodes[slot] + 1));
        writeln!(out, "{}", wrapped(entries, ", ", LINE).replace('\n', ",\n"))?;
    }
    write_sets(mesh, "BOUNDARY", &mesh.boundary, out)?;
    for ((number, region), faces) in (1..).zip(&mesh.regions).zip(mesh.boundary.chunk_by(|a, b| a.1 == b.1)) {
        let ([x, y, z], normal) = (<[f64; 3]>::from(region.centre), region.normal);
        writeln!(out, "** REGION{number}: area {:.3e}, centre ({x:.4e}, {y:.4e}, {z:.4e})", region.area)?;
        writeln!(out, "** mean normal ({:.2}, {:.2}, {:.2})", normal.x, normal.y, normal.z)?;
        write_sets(mesh, &format!("REGION{number}"), faces, out)?;
    }
    if mesh.constraints().next().is_some() {
        writeln!(out, "*EQUATION")?;
    }
    for ((node, rule), direction) in mesh.constraints().flat_map(|constraint| [1, 2, 3].map(|d| (constraint, d))) {
        let terms = std::iter::once((node, 1.0)).chain(rule.iter().map(|&(free, x)| (free, -x)));
        let terms = terms.map(|(node, x)| format!("{}, {direction}, {}", node + 1, field(x)));
        writeln!(out, "{}\n{}", rule.len() + 1, wrapped(terms, ", ", 4))?;
    }
    Ok(())
}

/// A hanging node follows its face, and may not be prescribed as well, so the node set leaves it out.
fn write_sets(mesh: &HexahedralMesh, name: &str, faces: &[(Face, usize)], out: &mut dyn Write) -> io::Result<()> {
    let on_face = |(face, _): &(Face, usize)| {
        let (nodes, slots) = (&mesh.lattice.nodes[face.element], mesh.nodes.slots());
        side_nodes::<9>(face.side).into_iter().filter(|slot| slots.contains(slot)).map(|slot| nodes[slot])
    };
    let nodes: BTreeSet<u32> = faces.iter().flat_map(on_face).filter(|&node| !mesh.lattice.hangs(node)).collect();
    writeln!(out, "*NSET, NSET=N{name}\n{}", wrapped(nodes.iter().map(|node| node + 1), ", ", LINE))?;
    writeln!(out, "*SURFACE, NAME=S{name}, TYPE=ELEMENT")?;
    faces.iter().try_for_each(|(face, _)| writeln!(out, "{}, {}", face.element + 1, SIDES[face.side]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_field_keeps_the_digits_that_fit() {
        for value in [0.375, -1.0 / 3e3, -1e-200 / 3.0, 1e300 / 7.0, -123_456.789_012_345_67] {
            let text = super::field(value);
            assert!(text.len() <= 20 && (text.parse::<f64>().unwrap() / value - 1.0).abs() < 1e-12, "{text}");
        }
    }
}
