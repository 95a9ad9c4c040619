//! A surface for other programs.

use rayon::prelude::*;
use tsolid_bezier::Point;
use tsolid_bezier::sheet::{Net, Sheet, bounds};
use tsolid_mesh::Soup;

use crate::text::{exact, spaced};
use crate::triangles::{write_obj, write_text_stl};
use crate::{Document, Error, Figures, Settings};

fn nets(sheet: &Sheet) -> (Vec<Net>, f64) {
    let nets: Vec<Net> = (0..sheet.elements().len()).into_par_iter().map(|element| sheet.net(element)).collect();
    let [low, high] = bounds(&nets);
    (nets, (high - low).max())
}

/// The surface as `.iga`, exactly.
pub fn iga(sheet: &Sheet) -> Document<'_> {
    let (points, elements) = (sheet.points().len(), sheet.elements().len());
    let kind = if sheet.points().iter().all(|point| point[2] == 0.0) { "plane" } else { "surface" };
    Document::new(Figures { elements, points, ..Figures::default() }, move |out| {
        writeln!(out, "type {kind}\nnodeN {points}\nelemN {elements}")?;
        sheet.points().iter().try_for_each(|point| writeln!(out, "node {}", exact(point)))?;
        for (n, element) in sheet.elements().iter().enumerate() {
            writeln!(
                out,
                "belem {} {}\n{}",
                element.functions.len(),
                spaced(element.degree),
                spaced(&element.functions)
            )?;
            sheet.rows(n).try_for_each(|(_, row)| writeln!(out, "{}", exact(row)))?;
        }
        Ok(())
    })
}

/// Each element as an untrimmed patch, exactly.
pub fn iges(sheet: &Sheet) -> Result<Document<'static>, Error> {
    let (nets, size) = nets(sheet);
    crate::iges::patches(
        "A T-spline surface",
        nets.iter().map(|net| (net.degree(), net.points().collect())).collect(),
        size,
    )
}

/// Each element as a grid of triangles of its own, whose chords are within the setting.
fn triangles(sheet: &Sheet, settings: &Settings) -> Result<(Soup, Figures), Error> {
    let (nets, size) = nets(sheet);
    // A triangle with legs of 1/n strays by at most (|x_uu| + 2|x_uv| + |x_vv|) / 8n².
    let steps = |net: &Net| {
        let jets = (0..25).map(|n| net.jet([n % 5, n / 5].map(|step| f64::from(step) / 4.0)));
        let bend = jets.map(|[.., uu, uv, vv]| uu.norm() + 2.0 * uv.norm() + vv.norm()).fold(0.0, f64::max);
        (bend / (8.0 * settings.chord * size)).sqrt().ceil().max(1.0)
    };
    let steps: Vec<f64> = nets.par_iter().map(steps).collect();
    let count: f64 = steps.iter().map(|steps| 2.0 * steps * steps).sum();
    if count > settings.max_elements as f64 {
        return Err(Error::FellShort(format!("there would be {count:.0} triangles; raise --chord or --max-elements")));
    }
    let (mut vertices, mut triangles): (Vec<Point>, _) = (Vec::new(), Vec::new());
    for (net, steps) in nets.iter().zip(steps) {
        let (first, side) = (vertices.len() as u32, steps as u32 + 1);
        vertices.extend((0..side * side).map(|n| net.jet([n % side, n / side].map(|step| f64::from(step) / steps))[0]));
        let corners = (0..side * (side - 1)).filter(|n| n % side + 1 < side).map(|n| first + n);
        triangles.extend(corners.flat_map(|n| [[n, n + 1, n + side + 1], [n, n + side + 1, n + side]]));
    }
    let figures = Figures { elements: triangles.len(), points: vertices.len(), ..Figures::default() };
    Ok((Soup { vertices, triangles }, figures))
}

/// Triangles to look at, which are not joined between elements.
pub fn obj(sheet: &Sheet, settings: &Settings) -> Result<Document<'static>, Error> {
    triangles(sheet, settings).map(|(soup, figures)| Document::new(figures, move |out| write_obj(&soup, out)))
}

/// The same triangles as text STL.
pub fn stl(sheet: &Sheet, settings: &Settings) -> Result<Document<'static>, Error> {
    triangles(sheet, settings).map(|(soup, figures)| Document::new(figures, move |out| write_text_stl(&soup, out)))
}
