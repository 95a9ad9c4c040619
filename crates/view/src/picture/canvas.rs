//! A rasteriser with a depth buffer.

use std::ops::Range;

use tsolid_mesh::{Point, nearest_fraction};

use crate::colouring::Colour;

const GLASS: [f64; 3] = [84.0, 108.0, 140.0];
/// A stroke is drawn this many radii nearer than it is, so that the surface that it lies on does not hide it.
const LIFT: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Point,
    pub normal: Point,
    /// The parameters on a cell's face, whose edges are drawn where one is 0 or 1.
    pub within: [f64; 2],
    /// The place on the colour ramp.
    pub share: f64,
    /// Whatever has a positive one is cut away.
    pub height: f64,
}

/// What is known at one sample of a triangle. Lengths are in samples.
pub struct Fragment {
    /// Of unit length, and turned to the eye.
    pub normal: Point,
    pub share: f64,
    pub to_edge: f64,
    pub cell_size: f64,
}

pub struct Canvas {
    pub width: usize,
    pub height: usize,
    colours: Vec<Colour>,
    nearness: Vec<f32>,
}

/// The samples whose centres lie from `low` to `high`.
fn span(low: f64, high: f64, count: usize) -> Range<usize> {
    (low - 0.5).ceil() as usize..((high + 0.5).floor() as usize).min(count)
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, colours: vec![[255; 3]; width * height], nearness: vec![f32::MIN; width * height] }
    }

    /// The index and the centre of each sample in a box.
    fn samples(&self, low: Point, high: Point) -> impl Iterator<Item = (usize, Point)> + use<> {
        let (width, columns) = (self.width, span(low.x, high.x, self.width));
        span(low.y, high.y, self.height).flat_map(move |y| {
            columns.clone().map(move |x| (y * width + x, Point::new(x as f64 + 0.5, y as f64 + 0.5, 0.0)))
        })
    }

    /// Calls `paint` with the colour and the nearness of each sample at which the triangle is in front, and its own.
    fn fill(&mut self, corners: [Vertex; 3], mut paint: impl FnMut(&mut Colour, &mut f32, f32, &Fragment)) {
        let [a, b, c] = corners.map(|corner| corner.position);
        let area = (b - a).cross(&(c - a)).z;
        if !area.is_normal() {
            return;
        }
        let gradients = [c - b, a - c, b - a].map(|edge| Point::new(-edge.y, edge.x, 0.0) / area);
        let slopes = [0, 1]
            .map(|axis| (0..3).map(|n| corners[n].within[axis] * gradients[n]).sum::<Point>().norm().max(f64::EPSILON));
        for (index, at) in self.samples(a.inf(&b).inf(&c), a.sup(&b).sup(&c)) {
            let weights = [gradients[0].dot(&(at - b)), gradients[1].dot(&(at - c)), gradients[2].dot(&(at - a))];
            let mixed = |value: &dyn Fn(&Vertex) -> f64| (0..3).map(|n| weights[n] * value(&corners[n])).sum::<f64>();
            if weights.iter().any(|&weight| weight < -1e-9) {
                continue;
            }
            let nearness = mixed(&|corner| corner.position.z) as f32;
            if nearness <= self.nearness[index] || mixed(&|corner| corner.height) > 0.0 {
                continue;
            }
            let normal: Point = (0..3).map(|n| weights[n] * corners[n].normal).sum();
            let [u, v] = [0, 1].map(|axis| mixed(&|corner| corner.within[axis]));
            let fragment = Fragment {
                normal: normal.z.signum() * normal.try_normalize(0.0).unwrap_or_else(Point::z),
                share: mixed(&|corner| corner.share),
                to_edge: (u.min(1.0 - u) / slopes[0]).min(v.min(1.0 - v) / slopes[1]),
                cell_size: 1.0 / slopes[0].min(slopes[1]),
            };
            paint(&mut self.colours[index], &mut self.nearness[index], nearness, &fragment);
        }
    }

    pub fn solid(&mut self, corners: [Vertex; 3], shade: impl Fn(&Fragment) -> [f64; 3]) {
        self.fill(corners, |colour, nearest, own, at| (*colour, *nearest) = (shade(at).map(|x| x as u8), own));
    }

    /// Tints what is behind, most at the outline. All glass has one colour, so its order does not matter.
    pub fn glass(&mut self, corners: [Vertex; 3]) {
        self.fill(corners, |colour, _, _, at| {
            let opacity = 0.06 + 0.3 * (1.0 - at.normal.z).powi(2);
            *colour = [0, 1, 2].map(|n| ((1.0 - opacity) * f64::from(colour[n]) + opacity * GLASS[n]).round() as u8);
        });
    }

    /// Calls `paint` with each sample within `radius` of a segment, its distance and the segment's nearness there.
    fn along(&mut self, [a, b]: [Point; 2], radius: f64, paint: impl Fn(&mut Self, usize, f64, f64)) {
        let [from, to] = [a, b].map(|end| Point::new(end.x, end.y, 0.0));
        for (index, at) in self.samples(a.inf(&b).add_scalar(-radius), a.sup(&b).add_scalar(radius)) {
            let nearest = a.lerp(&b, nearest_fraction(from, to, at));
            let distance = (at - nearest).xy().norm();
            if distance <= radius {
                paint(self, index, distance, nearest.z);
            }
        }
    }

    /// A segment in space, shaded like a tube.
    pub fn stroke(&mut self, ends: [Point; 2], radius: f64, colour: Colour) {
        self.along(ends, radius, |canvas, index, distance, nearness| {
            let bulge = (1.0 - (distance / radius).powi(2)).sqrt();
            let nearness = (nearness + radius * (LIFT + bulge)) as f32;
            if nearness > canvas.nearness[index] {
                canvas.nearness[index] = nearness;
                canvas.colours[index] = colour.map(|channel| (f64::from(channel) * (0.7 + 0.3 * bulge)) as u8);
            }
        });
    }

    /// A segment over everything.
    pub fn line(&mut self, ends: [Point; 2], radius: f64, colour: Colour) {
        self.along(ends, radius, |canvas, index, _, _| canvas.colours[index] = colour);
    }

    pub fn ring(&mut self, centre: Point, radius: f64, half_width: f64, colour: Colour) {
        self.along([centre; 2], radius + half_width, |canvas, index, distance, _| {
            if distance >= radius - half_width {
                canvas.colours[index] = colour;
            }
        });
    }

    pub fn rectangle(&mut self, low: Point, high: Point, colour: impl Fn(Point) -> Colour) {
        self.samples(low, high).for_each(|(index, at)| self.colours[index] = colour(at));
    }

    /// The pixels, row by row, each the mean of `samples`² samples.
    pub fn averaged(&self, samples: usize) -> Vec<Colour> {
        let (width, count) = (self.width / samples, samples * samples);
        let pixel = |n: usize| {
            let first = samples * (n / width * self.width + n % width);
            let square = || (0..count).map(|k| self.colours[first + k / samples * self.width + k % samples]);
            [0, 1, 2].map(|channel| (square().map(|colour| usize::from(colour[channel])).sum::<usize>() / count) as u8)
        };
        (0..self.colours.len() / count).map(pixel).collect()
    }
}
