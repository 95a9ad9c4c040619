//! The key to the colours, under the solid. Lengths are in pens, which grow with the picture.

use tsolid_mesh::Point;

use super::canvas::Canvas;
use super::font::{ADVANCE, write};
use crate::Layer;
use crate::colouring::Colouring;

/// The heights of the ramp with its text, and of the row of strokes.
const ROWS: [f64; 2] = [72.0, 30.0];
const RAMP_WIDTH: f64 = 340.0;
/// An eighth of the height of a letter.
const LETTER: f64 = 1.45;
/// Beside its text, a key has a sample of its stroke and a gap.
const KEY: f64 = 48.0;

fn labelled(colouring: Option<&Colouring>) -> Option<(&Colouring, &str)> {
    colouring.and_then(|colouring| Some((colouring, colouring.label.as_deref()?)))
}

fn width(text: &str) -> f64 {
    LETTER * ADVANCE * text.chars().count() as f64
}

pub fn height(layer: &Layer, colouring: Option<&Colouring>) -> f64 {
    labelled(colouring).map_or(0.0, |_| ROWS[0]) + layer.strokes.first().map_or(0.0, |_| ROWS[1])
}

pub fn draw(canvas: &mut Canvas, layer: &Layer, colouring: Option<&Colouring>, pen: f64) {
    let (middle, bottom) = (canvas.width as f64 / 2.0, canvas.height as f64);
    let top = bottom - pen * height(layer, colouring);
    canvas.rectangle(Point::new(0.0, top, 0.0), Point::new(2.0 * middle, bottom, 0.0), |_| [255; 3]);
    if let Some((colouring, label)) = labelled(colouring) {
        let at = |x: f64, y: f64| Point::new(middle + pen * x, top + pen * y, 0.0);
        write(canvas, label, at(-width(label) / 2.0, 19.0), pen * LETTER);
        let colour = |at: Point| colouring.colour(0.5 + (at.x - middle) / (pen * RAMP_WIDTH)).map(|x| x as u8);
        canvas.rectangle(at(-RAMP_WIDTH / 2.0, 28.0), at(RAMP_WIDTH / 2.0, 42.0), colour);
        for (tick, place) in colouring.ticks.iter().zip([-0.5, 0.0, 0.5]) {
            write(canvas, tick, at(place * RAMP_WIDTH - width(tick) / 2.0, 61.0), pen * LETTER);
        }
    }
    let total: f64 = layer.strokes.iter().map(|strokes| KEY + width(strokes.label)).sum();
    let small = pen.min(2.0 * middle / total);
    let (at, mut x) = (|x: f64, y: f64| Point::new(middle + small * x, bottom - small * y, 0.0), 12.0 - total / 2.0);
    for strokes in &layer.strokes {
        let is_dot = strokes.ends.first() == strokes.ends.get(1);
        let sample = if is_dot { [12.0; 2] } else { [0.0, 16.0] };
        canvas.line(sample.map(|along| at(x + along, 17.0)), small * strokes.radius, strokes.colour);
        write(canvas, strokes.label, at(x + 26.0, 11.0), small * LETTER);
        x += KEY + width(strokes.label);
    }
}
