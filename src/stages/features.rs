//! Reads the features that the user wants kept, and measures whether a spline has kept them.

use std::path::Path;

use rayon::prelude::*;
use serde::Deserialize;
use tsolid_base::coordinates;
use tsolid_bezier::{Face, Patch};
use tsolid_features::{Kept, Laid, Request};
use tsolid_measure::Flaw;
use tsolid_mesh::{Frame, Point, Surface, nearest_fraction};

use crate::Error;
use crate::input::read_text;

/// The straight pieces that stand for an element edge when it is measured.
const PIECES: usize = 8;
/// Corners of faces that are this near, over the tolerance, are one.
const SAME_CORNER: f64 = 1e-6;

/// The cause, the place and the remedy. `frame` is the one that the place is in.
pub fn explain(error: &tsolid_features::Error, frame: Option<&Frame>) -> String {
    let place = error.place.map(|place| frame.map_or(place, |frame| frame.to_input(place)));
    let place = place.map_or(String::new(), |place| format!(" near {}", coordinates(place)));
    format!("{error}{place}; {}", error.remedy)
}

/// Reads a features file, and lays its features on the surface.
pub fn read(path: &Path, surface: &Surface, tolerance: f64) -> Result<Laid, Error> {
    #[derive(Deserialize)]
    struct Header {
        format: Option<String>,
        version: Option<u32>,
    }
    let (text, refuse) = (read_text(path)?, |reason: String| Error::Refused { path: path.into(), reason });
    let malformed = |error| refuse(format!("{error}; a features file has `curves` and `points`, as the manual shows"));
    let Header { format, version } = serde_json::from_str(&text).map_err(malformed)?;
    if format.is_some_and(|format| format != "tsolid-features") {
        return Err(refuse("the format is not \"tsolid-features\"; give a features file".into()));
    }
    if let Some(version) = version.filter(|&version| version != 1) {
        return Err(refuse(format!("the file has version {version}, and this tsolid reads version 1; upgrade tsolid")));
    }
    let request: Request = serde_json::from_str(&text).map_err(malformed)?;
    request.lay_on(surface, tolerance * surface.frame().size).map_err(|error| refuse(explain(&error, None)))
}

/// The places of the curves that no element edge passes within `allowed`, and the points that lack their corner.
pub fn astray(patches: &[(Face, Patch)], kept: &Kept, allowed: f64) -> Vec<Flaw> {
    if kept.is_empty() {
        return Vec::new();
    }
    let outline = |(face, patch): &(Face, Patch)| {
        let at = |n: usize| {
            let t = (n % PIECES) as f64 / PIECES as f64;
            patch.at([[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]][n / PIECES % 4])
        };
        (face.element, (0..=4 * PIECES).map(at).collect::<Vec<Point>>())
    };
    let outlines: Vec<(usize, Vec<Point>)> = patches.par_iter().map(outline).collect();
    let nearest = |place: Point| {
        let gap =
            |piece: &[Point]| (piece[0].lerp(&piece[1], nearest_fraction(piece[0], piece[1], place)) - place).norm();
        let gaps = outlines
            .iter()
            .map(|(element, outline)| (outline.windows(2).map(gap).fold(f64::INFINITY, f64::min), *element));
        let (gap, element) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (gap, Flaw { element, place })
    };
    let samples = kept.curves.par_iter().flat_map(|curve| &curve.points);
    let mut flaws: Vec<Flaw> =
        samples.map(|&place| nearest(place)).filter(|miss| miss.0 > allowed).map(|miss| miss.1).collect();
    for point in &kept.points {
        let corners = outlines.iter().flat_map(|(_, outline)| outline[1..].iter().skip(PIECES - 1).step_by(PIECES));
        let near: Vec<&Point> = corners.filter(|corner| (*corner - point.at).norm() <= allowed).collect();
        let valence =
            |corner: &Point| near.iter().filter(|other| (**other - corner).norm() <= SAME_CORNER * allowed).count();
        if !near.iter().any(|corner| valence(corner) == point.valence) {
            flaws.push(nearest(point.at).1);
        }
    }
    flaws
}
