//! Tensor-product surfaces, with hierarchical refinement for hanging edges.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;

use nalgebra::Vector4;
use tsolid_bezier::Knots;
use tsolid_bezier::bivariate::{BezierSurface, Builder};

/// A range of each parameter.
type Cell = [[f64; 2]; 2];
/// The coefficients of a B-spline in `1`, `t` and `t²`.
type Powers = [f64; 3];
/// A level, and the bits of the knots.
type Key = (u32, Vec<u64>);

pub struct Patch {
    /// The knots and the control point, with its weight multiplied in.
    functions: BTreeMap<Key, ([Knots; 2], Vector4<f64>)>,
    cells: Vec<(u32, Cell)>,
}

pub fn uniform(count: usize) -> Vec<f64> {
    (1..count).map(|n| n as f64 / count as f64).collect()
}

fn powers(knots: &Knots) -> Powers {
    let (inner, p) = (&knots[1..=knots.degree()], knots.degree() as f64);
    let (sum, squares) = (inner.iter().sum::<f64>(), inner.iter().map(|t| t * t).sum::<f64>());
    [1.0, sum / p, (sum * sum - squares) / (p * (p - 1.0)).max(1.0)]
}

fn covers(knots: &[Knots; 2], cell: &Cell) -> bool {
    (0..2).all(|a| knots[a].support()[0] <= cell[a][0] && cell[a][1] <= knots[a].support()[1])
}

fn pairs<T: Copy>([across, up]: [Vec<T>; 2]) -> Vec<[T; 2]> {
    up.iter().flat_map(|&v| across.iter().map(move |&u| [u, v])).collect()
}

impl Patch {
    /// `map` gives `wx, wy, wz, w`, linearly in each argument.
    pub fn new(degree: [usize; 2], inner: [&[f64]; 2], map: impl Fn(Powers, Powers) -> [f64; 4]) -> Self {
        let knots = [0, 1].map(|a| [&vec![0.0; degree[a] + 1], inner[a], &vec![1.0; degree[a] + 1]].concat());
        let splines = [0, 1].map(|a| knots[a].windows(degree[a] + 2).map(|k| Knots::new(k.to_vec())).collect());
        let spans = knots.map(|knots| knots.windows(2).filter(|k| k[0] < k[1]).map(|k| [k[0], k[1]]).collect());
        let mut patch = Self { functions: BTreeMap::new(), cells: pairs(spans).into_iter().map(|c| (0, c)).collect() };
        pairs(splines).into_iter().for_each(|[u, v]| patch.add(0, [u, v], map(powers(&u), powers(&v)).into()));
        patch
    }

    pub fn even(degree: usize, count: usize, map: impl Fn(Powers, Powers) -> [f64; 4]) -> Self {
        Self::new([degree; 2], [&uniform(count); 2], map)
    }

    fn add(&mut self, level: u32, knots: [Knots; 2], point: Vector4<f64>) {
        self.functions.entry(Self::key(level, &knots)).or_insert((knots, Vector4::zeros())).1 += point;
    }

    /// Replaces the functions on the marked cells by their children.
    pub fn refine(&mut self, marked: &[bool]) {
        let marked: Vec<Cell> = self.cells.iter().zip(marked).filter(|pair| *pair.1).map(|pair| pair.0.1).collect();
        let chosen = self.functions.iter().filter(|(_, (knots, _))| marked.iter().any(|cell| covers(knots, cell)));
        let chosen: Vec<(u32, [Knots; 2])> = chosen.map(|(key, (knots, _))| (key.0, *knots)).collect();
        let split = |&(level, cell): &(u32, Cell)| {
            if !chosen.iter().any(|(own, knots)| *own == level && covers(knots, &cell)) {
                return vec![(level, cell)];
            }
            let halves = cell.map(|[a, b]| vec![[a, (a + b) / 2.0], [(a + b) / 2.0, b]]);
            pairs(halves).into_iter().map(|cell| (level + 1, cell)).collect()
        };
        self.cells = self.cells.iter().flat_map(split).collect();
        for ((level, _), (knots, point)) in std::mem::take(&mut self.functions) {
            let point = point + self.functions.remove(&Self::key(level, &knots)).map_or(Vector4::zeros(), |own| own.1);
            if self.cells.iter().any(|(own, cell)| *own == level && covers(&knots, cell)) {
                self.add(level, knots, point);
                continue;
            }
            let children = knots.map(|parent| {
                let middles = parent.windows(2).filter(|k| k[0] < k[1]).map(|k| (k[0] + k[1]) / 2.0);
                let mut fine: Vec<f64> = parent.iter().copied().chain(middles).collect();
                fine.sort_by(f64::total_cmp);
                fine.windows(parent.len()).map(|k| Knots::new(k.to_vec())).collect()
            });
            for [u, v] in pairs(children) {
                self.add(level + 1, [u, v], point * knots[0].child(&u) * knots[1].child(&v));
            }
        }
    }

    fn key(level: u32, knots: &[Knots; 2]) -> Key {
        (level, knots.iter().flat_map(|knots| knots.iter().map(|knot| knot.to_bits())).collect())
    }

    pub fn bezier(&self) -> BezierSurface {
        self.raised(|_| 0)
    }

    /// Writes each element in a degree that is `raise` higher.
    pub fn raised(&self, raise: impl Fn(usize) -> usize) -> BezierSurface {
        let mut builder = Builder::default();
        for (n, (_, cell)) in self.cells.iter().enumerate() {
            let degree = self.functions.values().next().unwrap().0.map(|knots| knots.degree() + raise(n));
            let row = |knots: &[Knots; 2]| {
                let lines = [0, 1].map(|a| knots[a].bezier(cell[a], degree[a])[..=degree[a]].to_vec());
                pairs(lines).into_iter().map(|[u, v]| u * v).collect::<Vec<_>>()
            };
            let own = (0..).zip(self.functions.values()).filter(|(_, (knots, _))| covers(knots, cell));
            builder.push(degree, own.map(|(number, (knots, _))| (number, row(knots))));
        }
        builder.finish(self.functions.values().map(|(_, p)| (p.xyz() / p.w).push(p.w).into()).collect()).unwrap()
    }
}

pub fn square(u: Powers, v: Powers) -> [f64; 4] {
    [u[1], v[1], 0.0, 1.0]
}

pub fn warped(u: Powers, v: Powers) -> [f64; 4] {
    [u[1] + 0.3 * v[2] * u[1] - 0.2 * v[2], v[1] + 0.25 * u[2] + 0.1 * u[2] * v[2], 0.0, 1.0]
}

/// The weighted cosine and sine, and the weight, along a unit arc from 0 to twice `half`.
pub fn arc([_, t, tt]: Powers, half: f64) -> [f64; 3] {
    let k = (half / 2.0).tan();
    let w = 1.0 + k * k * (4.0 * tt - 4.0 * t + 1.0);
    let (c, s) = (2.0 - w, 2.0 * k * (2.0 * t - 1.0));
    [c * half.cos() - s * half.sin(), c * half.sin() + s * half.cos(), w]
}

/// A quarter of a ring. Its elements are left-handed.
pub fn ring(inner: f64, outer: f64) -> impl Fn(Powers, Powers) -> [f64; 4] {
    move |u, v| {
        let ([c, s, w], radius) = (arc(u, FRAC_PI_4), inner + (outer - inner) * v[1]);
        [c * radius, s * radius, 0.0, w]
    }
}

/// A part of a cylinder about the y axis, from its top through `degrees`. The normal points outward.
pub fn cylinder(radius: f64, degrees: f64, length: f64) -> impl Fn(Powers, Powers) -> [f64; 4] {
    move |u, v| {
        let [c, s, w] = arc(u, degrees.to_radians() / 2.0);
        [radius * s, length * v[1] * w, radius * c, w]
    }
}

/// An eighth of the unit sphere, with a side collapsed into the pole.
pub fn octant(u: Powers, v: Powers) -> [f64; 4] {
    let ([c, s, w], [radius, height, weight]) = (arc(u, FRAC_PI_4), arc(v, FRAC_PI_4));
    [c * radius, s * radius, w * height, w * weight]
}
