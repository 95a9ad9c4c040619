//! Draws a layer without a browser or a display.

mod camera;
mod canvas;
mod font;
mod legend;
mod surface;

use tsolid_mesh::Point;

use self::camera::Camera;
use self::canvas::{Canvas, Fragment, Vertex};
use crate::Scene;
use crate::colouring::{Colouring, PLAIN, ZEBRA};
use crate::scene::{Cut, View};
use crate::strokes::INK;

/// The least and the most pixels along a side.
const SIDES: std::ops::RangeInclusive<usize> = 64..=4096;
/// Up to this many pixels, each is the mean of 3×3 samples, and beyond of 2×2.
const FINELY_SAMPLED: usize = 4_000_000;
/// Widths of lines and letters are for a picture whose shorter side has this many pixels, and grow with it.
const NOMINAL_SIDE: f64 = 600.0;

/// What a picture shows. What is left open is as the page opens: on a fault, or else on the last stage.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PictureOptions {
    /// The name of the stage's `.vtu` file, without the extension.
    pub stage: Option<String>,
    /// The values to colour by, or `none`.
    pub colour: Option<String>,
    /// An axis from 0 to 2, and a share of the bounding box along it. What is nearer to the eye is cut away.
    pub cut: Option<(usize, f64)>,
    /// From the solid to the eye.
    pub direction: Option<[f64; 3]>,
    /// What points up.
    pub up: [f64; 3],
    /// The width and the height in pixels.
    pub size: [usize; 2],
}

impl Default for PictureOptions {
    fn default() -> Self {
        Self { stage: None, colour: None, cut: None, direction: None, up: [0.0, 0.0, 1.0], size: [1200, 900] }
    }
}

impl PictureOptions {
    /// Says what is wrong with the numbers, in the words of the command line.
    pub fn validate(&self) -> Result<(), String> {
        let is_direction = |vector: &[f64; 3]| Point::from(*vector).norm().is_normal();
        if !self.size.iter().all(|side| SIDES.contains(side)) {
            Err(format!("each side of --size must be from {} to {} pixels", SIDES.start(), SIDES.end()))
        } else if !self.direction.iter().chain([&self.up]).all(is_direction) {
            Err("--direction and --up must be finite and not zero".into())
        } else if self.cut.is_some_and(|(axis, share)| axis > 2 || !(0.0..=1.0).contains(&share)) {
            Err("--cut takes x, y or z, and a share of the bounding box from 0 to 1".into())
        } else {
            Ok(())
        }
    }
}

impl Scene {
    fn view(&self, options: &PictureOptions) -> Result<View, String> {
        let named = |stage: &String| self.find(stage).map(Self::overview);
        let view = options.stage.as_ref().map_or_else(|| Some(self.opening()), named);
        let mut view = view.filter(|view| view.layer < self.layers.len()).ok_or("that stage has nothing to draw")?;
        let layer = &self.layers[view.layer];
        if let Some(colour) = &options.colour {
            let names: Vec<&str> =
                layer.colourings.iter().map(|colouring| &colouring.name[..]).chain(["none"]).collect();
            view.colouring = names.iter().position(|name| name == colour).ok_or_else(|| {
                format!("the stage {} has no colouring {colour:?}; choose from: {}", layer.name, names.join(", "))
            })?;
        }
        view.direction = options.direction.map_or(view.direction, Point::from);
        if let Some((axis, share)) = options.cut {
            let [low, high] = layer.bounds.map(|corner| corner[axis]);
            view.cut = Some(Cut { axis, sign: view.direction[axis].signum(), at: low + share * (high - low) });
        }
        Ok(view)
    }

    /// A PNG file, or what is wrong with the options.
    pub fn picture(&self, options: &PictureOptions) -> Result<Vec<u8>, String> {
        options.validate()?;
        let (view, [width, height]) = (self.view(options)?, options.size);
        let layer = &self.layers[view.layer];
        let colouring = layer.colourings.get(view.colouring);
        let samples = if width * height <= FINELY_SAMPLED { 3 } else { 2 };
        let mut canvas = Canvas::new(samples * width, samples * height);
        let pen = (samples * width.min(height)) as f64 / NOMINAL_SIDE;

        let solid = surface::visible(layer, colouring, view.cut);
        let glass = if layer.is_in_glass { surface::visible(&self.layers[0], None, view.cut) } else { Vec::new() };
        let is_kept = |point: Point| view.cut.is_none_or(|cut| cut.height(point) <= 0.0);
        let ends = layer.strokes.iter().flat_map(|strokes| strokes.ends.iter().copied());
        let drawn = solid.iter().chain(&glass).flatten().map(|vertex| vertex.position).chain(ends);
        let room = [canvas.width as f64, canvas.height as f64 - legend::height(layer, colouring) * pen];
        let camera = Camera::fitting(drawn, &view, options.up.into(), room);

        let project = |v: Vertex| Vertex { position: camera.project(v.position), normal: camera.turn(v.normal), ..v };
        solid.iter().for_each(|triangle| canvas.solid(triangle.map(project), |at| shade(at, colouring, pen)));
        for strokes in &layer.strokes {
            for segment in strokes.ends.as_chunks().0.iter().filter(|[a, b]| is_kept((a + b) / 2.0)) {
                canvas.stroke(segment.map(|end| camera.project(end)), strokes.radius * pen, strokes.colour);
            }
        }
        glass.iter().for_each(|triangle| canvas.glass(triangle.map(project)));
        if let Some(marker) = view.marker {
            canvas.ring(camera.project(marker), 16.0 * pen, 3.5 * pen, [255; 3]);
            canvas.ring(camera.project(marker), 16.0 * pen, 2.0 * pen, INK);
        }
        legend::draw(&mut canvas, layer, colouring, pen);
        encode(width, &canvas.averaged(samples)).map_err(|error| error.to_string())
    }
}

/// The dark stripes in a whole turn of the reflected ray's elevation.
const STRIPES: f64 = 24.0;

/// The same light as in `renderer.js`: one lamp at the upper left, and one at the eye.
fn shade(at: &Fragment, colouring: Option<&Colouring>, pen: f64) -> [f64; 3] {
    let colour = colouring.map_or(PLAIN.map(f64::from), |colouring| colouring.colour(at.share));
    let lit = at.normal.dot(&Point::new(-0.45, 0.6, 0.66)).max(0.0);
    let gloss = 24.0 * at.normal.dot(&Point::new(-0.25, 0.33, 0.91)).max(0.0).powi(40);
    // The edges of tiny cells fade, or they would hide the colours.
    let ink = if at.to_edge < 0.45 * pen { 0.7 * (at.cell_size / (10.0 * pen)).min(1.0) } else { 0.0 };
    let is_stripe = || (STRIPES * (2.0 * at.normal.z * at.normal.y).asin()).sin() < 0.0;
    let is_dark = colouring.is_some_and(|colouring| colouring.name == ZEBRA) && is_stripe();
    let light = if is_dark { 0.1 } else { 0.52 + 0.3 * lit + 0.22 * at.normal.z };
    [0, 1, 2].map(|channel| (1.0 - ink) * (light * colour[channel] + gloss) + ink * f64::from(INK[channel]))
}

/// What every PNG file starts with.
pub const PNG_MARK: &[u8] = b"\x89PNG\r\n\x1a\n";

fn encode(width: usize, pixels: &[[u8; 3]]) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(pixels.as_flattened())?;
    Ok(bytes)
}
