//! G+Smo's XML: a rational Bézier patch for each cell, and a `MultiPatch` that joins them.

use std::io::{self, Write};

use tsolid_bezier::{Face, Spline};
use tsolid_convert::{Error, Multipatch, Settings, counted};

use crate::Document;
use crate::text::{Exact, exact, spaced};

/// The spline's exact geometry, as patches with their interfaces and boundary.
pub fn export(spline: &Spline, settings: &Settings) -> Result<Document<'static>, Error> {
    let solid = Multipatch::new(spline, settings)?;
    let count = solid.patches().len();
    let hanging = 6 * count - 2 * solid.interfaces.len() - solid.boundary.len();
    let document = Document::new(counted(count, 64 * count), move |out| {
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<xml>")?;
        solid.patches().enumerate().try_for_each(|(id, points)| write_patch(id, &points, out))?;
        writeln!(out, r#"<MultiPatch parDim="3" id="{count}">"#)?;
        writeln!(out, r#"<patches type="id_range">0 {}</patches>"#, count - 1)?;
        writeln!(out, "<interfaces>")?;
        solid.interfaces.iter().try_for_each(|joint| writeln!(out, "{}", interface(joint)))?;
        writeln!(out, "</interfaces>\n<boundary>")?;
        solid.boundary.iter().try_for_each(|face| writeln!(out, "{} {}", face.element, face.side + 1))?;
        writeln!(out, "</boundary>\n</MultiPatch>\n</xml>")
    });
    Ok(document.warning((hanging > 0).then(|| {
        format!("{hanging} sides of patches hang, and are neither interfaces nor boundary; --hanging cut joins them")
    })))
}

fn write_patch(id: usize, points: &[[f64; 4]; 64], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<Geometry type="TensorNurbs3" id="{id}">"#)?;
    writeln!(out, r#"<Basis type="TensorNurbsBasis3"><Basis type="TensorBSplineBasis3">"#)?;
    for axis in 0..3 {
        let knots = r#"<KnotVector degree="3">0 0 0 0 1 1 1 1</KnotVector>"#;
        writeln!(out, r#"<Basis type="BSplineBasis" index="{axis}">{knots}</Basis>"#)?;
    }
    writeln!(out, "</Basis>\n<weights>{}</weights>\n</Basis>", spaced(points.map(|point| Exact(point[3]))))?;
    writeln!(out, r#"<coefs geoDim="3">"#)?;
    points.iter().try_for_each(|point| writeln!(out, "{}", exact(&point[..3])))?;
    writeln!(out, "</coefs>\n</Geometry>")
}

/// Both patches and sides; for each axis of the first, the second's axis; and whether the two run the same way.
fn interface(&([first, second], axes): &([Face; 2], [(usize, bool); 3])) -> String {
    let sides = [first.element, first.side + 1, second.element, second.side + 1];
    spaced(sides.into_iter().chain(axes.map(|axis| axis.0)).chain(axes.map(|axis| axis.1.into())))
}
