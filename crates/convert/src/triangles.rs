//! A solid's boundary, or a surface, as triangles.

use rayon::prelude::*;
use tsolid_bezier::bivariate::{BezierSurface, Net, bounds};
use tsolid_bezier::{Point, Spline};
use tsolid_mesh::{Soup, Surface, inspect};

use crate::atlas::Atlas;
use crate::tessellation::tessellate;
use crate::{Error, Figures, Settings, counted};

/// The share of the chord error that samples may show. The rest is for the places between them, and for rounding.
const SAMPLED: f64 = 0.85;
/// The share of the chord error that rounding to single precision may take.
const ROUNDING: f64 = 0.01;
/// Where a wall or a gap is thinner than the chord error, triangles may cross. These shares of it are tried in turn.
const RETRIES: [f64; 2] = [0.25, 0.0625];

/// Triangles within a chord error of a spline.
pub struct Triangulation {
    /// The triangles.
    pub soup: Soup,
    /// What was measured.
    pub figures: Figures,
    /// Why a boundary's triangles are no solid, if they are not.
    pub warning: Option<String>,
    /// The chord error in the spline's units, or 0 if no rounding is allowed for.
    allowed: f64,
}

impl Triangulation {
    /// The boundary of a solid, watertight and with shared vertices.
    pub fn of_boundary(spline: &Spline, settings: &Settings) -> Result<Self, Error> {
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

    /// Whether a boundary is still as good when it is rounded.
    pub fn fits_single_precision(&self) -> bool {
        let rounded: Vec<Point> = self.soup.vertices.iter().map(|p| p.map(|x| f64::from(x as f32))).collect();
        self.allowed > 0.0
            && rounded.iter().zip(&self.soup.vertices).all(|(a, b)| (a - b).norm() <= ROUNDING * self.allowed)
            && inspect(Soup { vertices: rounded, triangles: self.soup.triangles.clone() }).problems.is_empty()
    }

    /// Each element of a surface as a grid of triangles of its own, whose chords are within the setting.
    pub fn of_surface(bezier: &BezierSurface, settings: &Settings) -> Result<Self, Error> {
        let nets = bezier.nets();
        let [low, high] = bounds(&nets);
        let size = (high - low).max();
        // A triangle with legs of 1/n strays by at most (|x_uu| + 2|x_uv| + |x_vv|) / 8n².
        let steps = |net: &Net| {
            let jets = (0..25).map(|n| net.jet([n % 5, n / 5].map(|step| f64::from(step) / 4.0)));
            let bend = jets.map(|[.., uu, uv, vv]| uu.norm() + 2.0 * uv.norm() + vv.norm()).fold(0.0, f64::max);
            (bend / (8.0 * settings.chord * size)).sqrt().ceil().max(1.0)
        };
        let steps: Vec<f64> = nets.par_iter().map(steps).collect();
        let count: f64 = steps.iter().map(|steps| 2.0 * steps * steps).sum();
        if count > settings.max_elements as f64 {
            let reason = format!("there would be {count:.0} triangles; raise --chord or --max-elements");
            return Err(Error::FellShort(reason));
        }
        let (mut vertices, mut triangles): (Vec<Point>, _) = (Vec::new(), Vec::new());
        for (net, steps) in nets.iter().zip(steps) {
            let (first, side) = (vertices.len() as u32, steps as u32 + 1);
            vertices
                .extend((0..side * side).map(|n| net.jet([n % side, n / side].map(|step| f64::from(step) / steps))[0]));
            let corners = (0..side * (side - 1)).filter(|n| n % side + 1 < side).map(|n| first + n);
            triangles.extend(corners.flat_map(|n| [[n, n + 1, n + side + 1], [n, n + side + 1, n + side]]));
        }
        let figures = counted(triangles.len(), vertices.len());
        Ok(Self { soup: Soup { vertices, triangles }, figures, warning: None, allowed: 0.0 })
    }
}

/// Triangles that stand in for the mesh of a spline that has none. They keep within `chord` of it, and closer if the
/// solid is so slender that their volume would be off by a good part of the `tolerance`.
pub fn stand_in(spline: &Spline, chord: f64, tolerance: f64) -> Result<Surface, Error> {
    let within = |chord: f64| {
        let boundary = Triangulation::of_boundary(spline, &Settings { chord, ..Settings::default() })?;
        inspect(boundary.soup).surface.ok_or_else(|| Error::Spline(boundary.warning.unwrap_or_default()))
    };
    let rough = within(chord)?;
    let needed = 0.5 * tolerance * rough.volume() / (rough.area() * rough.frame().size);
    // If those are too many, the certificate tells how far off the rough ones are.
    Ok(if needed < chord { within(needed).unwrap_or(rough) } else { rough })
}
