//! G+Smo's XML: a rational Bézier patch for each cell, and a `MultiPatch` that joins them.

use std::io::{self, Write};

use tsolid_bezier::{Net, Spline, bernstein};

use crate::atlas::Atlas;
use crate::cells::{Cell, Cells};
use crate::lattice::{Joint, Lattice};
use crate::shape::{STRIDE, Shape, indices};
use crate::text::{Exact, exact, spaced};
use crate::{Document, Error, Figures, Settings};

/// The spline's exact geometry, as patches with their interfaces and boundary.
pub fn gismo(spline: &Spline, settings: &Settings) -> Result<Document<'static>, Error> {
    let atlas = Atlas::new(spline)?;
    let cells = Cells::new(&atlas, settings)?;
    let (joints, boundary) = (Lattice::new(&atlas, &cells, Shape::Bernstein).joints(), cells.boundary(&atlas));
    let count = cells.all.len();
    let hanging = 6 * count - 2 * joints.len() - boundary.len();
    let document = Document::new(Figures { elements: count, points: 64 * count, ..Figures::default() }, move |out| {
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<xml>")?;
        (0..)
            .zip(&cells.all)
            .try_for_each(|(id, cell)| write_patch(id, &part(&atlas.nets[cell.element], cell), out))?;
        writeln!(
            out,
            "<MultiPatch parDim=\"3\" id=\"{count}\">\n<patches type=\"id_range\">0 {}</patches>",
            count - 1
        )?;
        writeln!(out, "<interfaces>")?;
        joints.iter().try_for_each(|joint| writeln!(out, "{}", interface(joint)))?;
        writeln!(out, "</interfaces>\n<boundary>")?;
        boundary.iter().try_for_each(|(face, _)| writeln!(out, "{} {}", face.element, face.side + 1))?;
        writeln!(out, "</boundary>\n</MultiPatch>\n</xml>")
    });
    Ok(document.warning((hanging > 0).then(|| {
        format!("{hanging} sides of patches hang, and are neither interfaces nor boundary; --hanging cut joins them")
    })))
}

/// The Bézier points of one cell of an element.
fn part(net: &Net, cell: &Cell) -> [[f64; 4]; 64] {
    let points = net.points();
    let restricted = |c: usize| {
        let mut values = points.map(|p| if c == 3 { p[3] } else { (p[c] - points[0][c]) * p[3] });
        for axis in 0..3 {
            let (index, count) = ((cell.low[axis] / cell.size[axis]) as u32, (1.0 / cell.size[axis]) as u32);
            (0..count.ilog2()).rev().for_each(|bit| values = bernstein::half(&values, axis, index >> bit & 1 == 1));
        }
        values
    };
    let [x, y, z, w] = [0, 1, 2, 3].map(restricted);
    std::array::from_fn(|n| [points[0][0] + x[n] / w[n], points[0][1] + y[n] / w[n], points[0][2] + z[n] / w[n], w[n]])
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
fn interface(joint: &Joint) -> String {
    let ([first, second], centres) = (joint.faces, joint.slots[4]);
    let axes = [0, 1, 2].map(|axis| match joint.slots.iter().find(|slots| slots[0] == centres[0] + STRIDE[axis]) {
        Some(&[_, beside]) => {
            let along = (0..3).find(|&a| indices(beside)[a] != indices(centres[1])[a]).unwrap_or_default();
            (along, beside > centres[1])
        }
        None => (second.side / 2, first.side % 2 != second.side % 2),
    });
    let sides = [first.element, first.side + 1, second.element, second.side + 1];
    spaced(sides.into_iter().chain(axes.map(|axis| axis.0)).chain(axes.map(|axis| axis.1.into())))
}
