//! Parts that are made by turning profiles, and by bending tubes and boxes.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use nalgebra::{Rotation3, Vector2};
use tsolid_base::Random;
use tsolid_fixtures::Mesh;
use tsolid_mesh::{Features, Point, Soup, Surface, inspect};

/// A surface in the unit frame, and its creases.
pub struct Part {
    pub surface: Surface,
    pub features: Features,
}

impl Part {
    /// Turned at random.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let turn = Rotation3::new(Point::from_fn(|_, _| 3.0 * random.signed()));
        let surface = inspect(Soup::new(vertices, triangles)).surface.unwrap().mapped(|point| turn * point);
        let (frame, sharp) = (surface.frame(), surface.creases());
        let surface = surface.mapped(|point| frame.to_unit(point));
        Self { features: Features::new(&surface, &sharp), surface }
    }

    pub fn of(mesh: Mesh, seed: u64) -> Self {
        Self::new(mesh.vertices, mesh.triangles, seed)
    }
}

fn halves([a, b, c, d]: [usize; 4]) -> [[u32; 3]; 2] {
    [[a, b, c], [a, c, d]].map(|triangle| triangle.map(|vertex| vertex as u32))
}

pub fn circle(radius: f64) -> Vec<Vector2<f64>> {
    (0..24).map(|n| (TAU * f64::from(n) / 24.0).sin_cos()).map(|(y, x)| radius * Vector2::new(x, y)).collect()
}

/// A section along a `path` from 0 to 1 that is never along z. Its `bore` is a share of it, and `change` alters it on the way.
pub struct Tube {
    pub section: Vec<Vector2<f64>>,
    pub bore: f64,
    pub path: fn(f64) -> Point,
    pub change: fn(f64, Vector2<f64>) -> Vector2<f64>,
}

impl Tube {
    const STEPS: usize = 120;

    pub fn new(section: Vec<Vector2<f64>>, path: fn(f64) -> Point) -> Self {
        Self { section, bore: 0.0, path, change: |_, point| point }
    }

    pub fn part(&self, seed: u64) -> Part {
        let (count, is_ring) = (self.section.len(), ((self.path)(0.0) - (self.path)(1.0)).norm() < 1e-9);
        let rows = Self::STEPS + usize::from(!is_ring);
        let number = |side: usize, row: usize, n: usize| (side * rows + row % rows) * count + n % count;
        let vertex = |index: usize| {
            let at = (index / count % rows) as f64 / Self::STEPS as f64;
            let tangent = ((self.path)(at + 1e-6) - (self.path)(at - 1e-6)).normalize();
            let (across, scale) = (Point::z().cross(&tangent).normalize(), [1.0, self.bore][index / count / rows]);
            let point = scale * (self.change)(at, self.section[index % count]);
            ((self.path)(at) + point.x * across + point.y * tangent.cross(&across)).into()
        };
        let (sides, mut triangles) = (1 + usize::from(self.bore > 0.0), Vec::new());
        for (side, row, n) in
            (0..sides * Self::STEPS * count).map(|n| (n / count / Self::STEPS, n / count % Self::STEPS, n % count))
        {
            let quad = [[0, side], [0, 1 - side], [1, 1 - side], [1, side]];
            triangles.extend(halves(quad.map(|[up, on]| number(side, row + up, n + on))));
        }
        for (end, n) in (0..2 * count).filter(|_| !is_ring).map(|n| (n / count, n % count)) {
            let [a, b, row] = [n + 1 - end, n + end, end * Self::STEPS];
            if sides == 2 {
                triangles.extend(halves([(0, a), (0, b), (1, b), (1, a)].map(|(side, n)| number(side, row, n))));
            } else if (1..count - 1).contains(&n) {
                triangles.push([0, a, b].map(|n| number(0, row, n) as u32));
            }
        }
        Part::new((0..sides * rows * count).map(vertex).collect(), triangles, seed)
    }
}

/// The surface of the cube from -1 to 1, with `counts` squares along its edges, after a `map`.
pub fn mapped_box(counts: [usize; 3], map: impl Fn(Point) -> Point, seed: u64) -> Part {
    let (mut numbers, mut vertices, mut triangles) = (BTreeMap::new(), Vec::new(), Vec::new());
    for (axis, end) in (0..6).map(|side| (side / 2, side % 2)) {
        let [s, t] = [(axis + 2 - end) % 3, (axis + 1 + end) % 3];
        for n in 0..counts[s] * counts[t] {
            triangles.extend(halves([[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| {
                let mut at = [end * counts[axis]; 3];
                (at[s], at[t]) = (n % counts[s] + i, n / counts[s] + j);
                *numbers.entry(at).or_insert_with(|| {
                    vertices.push(map(Point::from_fn(|a, _| 2.0 * at[a] as f64 / counts[a] as f64 - 1.0)).into());
                    vertices.len() - 1
                })
            })));
        }
    }
    Part::new(vertices, triangles, seed)
}

/// An anticlockwise `profile` of radii and heights, turned in so many `steps` of 7.5°. Part of a turn needs a convex one.
pub fn turned(profile: &[[f64; 2]], steps: usize, seed: u64) -> Part {
    const WHOLE: usize = 48;
    let (count, mut triangles) = (profile.len(), Vec::new());
    let number = |step: usize, n: usize| n % count + if profile[n % count][0] > 0.0 { step % WHOLE * count } else { 0 };
    for (step, n) in (0..steps * count).map(|n| (n / count, n % count)) {
        triangles.extend(halves([[0, 0], [1, 0], [1, 1], [0, 1]].map(|[on, up]| number(step + on, n + up))));
    }
    for n in (1..count - 1).filter(|_| steps < WHOLE) {
        triangles.extend([[0, n, n + 1].map(|n| number(0, n) as u32), [0, n + 1, n].map(|n| number(steps, n) as u32)]);
    }
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    let vertex = |n: usize| {
        let ([radius, height], (sine, cosine)) =
            (profile[n % count], (TAU * (n / count) as f64 / WHOLE as f64).sin_cos());
        [radius * cosine, radius * sine, height]
    };
    Part::new((0..WHOLE * count).map(vertex).collect(), triangles, seed)
}
