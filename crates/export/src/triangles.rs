//! The boundary as STL or OBJ.

use std::io::{self, Write};

use tsolid_bezier::{Point, Spline};
use tsolid_mesh::{Soup, Surface, inspect};

use crate::atlas::Atlas;
use crate::tessellation::tessellate;
use crate::text::exact;
use crate::{Document, Error, Figures, Settings};

/// The share of the chord error that samples may show. The rest is for the places between them, and for rounding.
const SAMPLED: f64 = 0.85;
/// The share of the chord error that rounding to single precision may take.
const ROUNDING: f64 = 0.01;
/// Where a wall or a gap is thinner than the chord error, triangles may cross. These shares of it are tried in turn.
const RETRIES: [f64; 2] = [0.25, 0.0625];

struct Boundary {
    soup: Soup,
    figures: Figures,
    warning: Option<String>,
    /// The chord error in the spline's units.
    allowed: f64,
}

impl Boundary {
    fn new(spline: &Spline, settings: &Settings) -> Result<Self, Error> {
        let atlas = Atlas::new(spline)?;
        let attempt = |share: f64| {
            let allowed = share * settings.chord * atlas.size;
            let (soup, error) = tessellate(&atlas, SAMPLED * allowed, settings.max_elements)?;
            let (elements, points, deviation) = (soup.triangles.len(), soup.vertices.len(), Some(error / atlas.size));
            let warning = inspect(soup.clone()).problems.first().map(|p| format!("the triangles are no solid: {p}"));
            Ok(Self { soup, figures: Figures { elements, points, deviation, ..Figures::default() }, warning, allowed })
        };
        let first = attempt(1.0)?;
        if first.warning.is_none() {
            return Ok(first);
        }
        let mut finer = RETRIES.into_iter().map_while(|share| attempt(share).ok());
        Ok(finer.find(|boundary| boundary.warning.is_none()).unwrap_or(first))
    }

    fn fits_single_precision(&self) -> bool {
        let rounded: Vec<Point> = self.soup.vertices.iter().map(|p| p.map(|x| f64::from(x as f32))).collect();
        rounded.iter().zip(&self.soup.vertices).all(|(a, b)| (a - b).norm() <= ROUNDING * self.allowed)
            && inspect(Soup { vertices: rounded, triangles: self.soup.triangles.clone() }).problems.is_empty()
    }

    fn document(self, write: fn(&Soup, &mut dyn Write) -> io::Result<()>) -> Document<'static> {
        Document::new(self.figures, move |out| write(&self.soup, out)).warning(self.warning)
    }
}

/// The boundary as a solid's surface, to measure against.
pub fn surface(spline: &Spline, settings: &Settings) -> Result<Surface, Error> {
    let Boundary { soup, warning, .. } = Boundary::new(spline, settings)?;
    inspect(soup).surface.ok_or_else(|| Error::Spline(warning.unwrap_or_default()))
}

/// The boundary as watertight triangles: binary, or text where single precision would spoil them.
pub fn stl(spline: &Spline, settings: &Settings) -> Result<Document<'static>, Error> {
    let boundary = Boundary::new(spline, settings)?;
    let write = if boundary.fits_single_precision() { write_binary_stl } else { write_text_stl };
    Ok(boundary.document(write))
}

/// The boundary as watertight triangles with shared vertices.
pub fn obj(spline: &Spline, settings: &Settings) -> Result<Document<'static>, Error> {
    Ok(Boundary::new(spline, settings)?.document(write_obj))
}

pub(crate) fn write_obj(soup: &Soup, out: &mut dyn Write) -> io::Result<()> {
    soup.vertices.iter().try_for_each(|vertex| writeln!(out, "v {}", exact(vertex.as_slice())))?;
    soup.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
}

/// Each triangle's normal and corners.
fn facets(soup: &Soup) -> impl Iterator<Item = [Point; 4]> {
    let corners = soup.triangles.iter().map(|triangle| triangle.map(|v| soup.vertices[v as usize]));
    corners.map(|[a, b, c]| [(b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default(), a, b, c])
}

fn write_binary_stl(soup: &Soup, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{:80}", "The boundary of a solid T-spline, from tsolid")?;
    out.write_all(&(soup.triangles.len() as u32).to_le_bytes())?;
    for facet in facets(soup) {
        facet.iter().flatten().try_for_each(|&x| out.write_all(&(x as f32).to_le_bytes()))?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}

pub(crate) fn write_text_stl(soup: &Soup, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "solid tsolid")?;
    for [normal, a, b, c] in facets(soup).map(|facet| facet.map(|p| exact(p.as_slice()))) {
        writeln!(out, "facet normal {normal}\nouter loop\nvertex {a}\nvertex {b}\nvertex {c}\nendloop\nendfacet")?;
    }
    writeln!(out, "endsolid tsolid")
}
