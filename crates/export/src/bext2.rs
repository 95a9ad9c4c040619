//! BEXT 2.0, as libMesh and MOOSE read it.

use std::io::{self, Write};

use rayon::prelude::*;
use tsolid_bezier::{Element, Spline};

use crate::atlas::Atlas;
use crate::cells::Cells;
use crate::hexahedra::{deviation, least_jacobian};
use crate::quadratic::Quadratic;
use crate::text::{Exact, exact, wrapped};
use crate::{Document, Error, Figures, Settings};

/// The reader takes exactly this many integers and doubles from a full line.
const LINE: (usize, usize) = (10, 5);

/// A quadratic spline near `spline`, with weights of 1 and functions that sum to one.
///
/// `judge` sees each attempt, raised to degree 3, and names the elements that it does not accept. Those are halved
/// a few times, and if it still objects, there is no document.
pub fn bext2(
    spline: &Spline,
    settings: &Settings,
    mut judge: impl FnMut(&Spline) -> Vec<usize>,
) -> Result<Document<'static>, Error> {
    let atlas = Atlas::new(spline)?;
    let (cells, (quadratic, rejected)) = Cells::improve(&atlas, settings, |cells| {
        let quadratic = Quadratic::new(&atlas, cells)?;
        let rejected = judge(&quadratic.elevated);
        let (count, poor) = (rejected.len(), quadratic.lattice.with_masters(rejected));
        Ok(((quadratic, count), poor))
    })?;
    let Quadratic { rows, elevated, smooth_faces, .. } = quadratic;
    if rejected > 0 {
        return Err(Error::FellShort(format!("a quadratic spline of {} elements is not certified", cells.all.len())));
    }
    let jacobians = (0..cells.all.len()).into_par_iter().map(|cell| least_jacobian(&elevated.net(cell)));
    let figures = Figures {
        elements: cells.all.len(),
        points: elevated.points().len(),
        deviation: Some(deviation(&atlas, &cells, |cell| elevated.net(cell))),
        jacobian_min_gauss: Some(jacobians.reduce(|| 1.0, f64::min)),
        smooth_faces: Some(smooth_faces),
        ..Figures::default()
    };
    Ok(Document::new(figures, move |out| write(&elevated, &rows, out)))
}

fn write(spline: &Spline, rows: &[[f64; 27]], out: &mut dyn Write) -> io::Result<()> {
    let mut elements: Vec<&Element> = spline.elements().iter().collect();
    elements.sort_by_key(|element| element.functions.len());
    let blocks: Vec<&[&Element]> = elements.chunk_by(|a, b| a.functions.len() == b.functions.len()).collect();
    // Without the weight flag, the reader would take the Bézier points for Lagrange nodes.
    writeln!(out, "B E X T 2.0\n1 {} {} {} 1", spline.points().len(), elements.len(), rows.len())?;
    spline.points().iter().try_for_each(|point| writeln!(out, "{}", exact(point)))?;
    writeln!(out, "{}", blocks.len())?;
    blocks.iter().try_for_each(|block| writeln!(out, "1 {} {1} {1} 2 2 2", block.len(), block[0].functions.len()))?;
    for list in elements.iter().flat_map(|element| [&element.functions, &element.rows]) {
        writeln!(out, "{}", wrapped(list.iter().map(|number| number + 1), " ", LINE.0))?;
    }
    writeln!(out, "1 0\n{} 27", rows.len())?;
    rows.iter().try_for_each(|row| writeln!(out, "{}", wrapped(row.map(Exact), " ", LINE.1)))
}
