//! Fills a closed surface: a box of B-splines, and one layer of elements between that and the surface.
//!
//! Without the layer, two faces of each element along an edge of the box would lie in one tangent plane.

use rustc_hash::FxHashMap;
use tsolid_bezier::bivariate::{BezierSurface, Net, Seams};
use tsolid_bezier::{Point, Spline};

use super::cube::{Cube, Square};
use super::{Builder, allow, bicubic, bsplines, piece};
use crate::Error;

/// The layer's thickness at first, in elements of the box.
const LAYER: f64 = 0.7;

/// A solid whose boundary is a given surface exactly. Its inside is a first guess, and may be tangled.
pub struct Filled {
    /// The solid.
    pub spline: Spline,
    /// So many of its first control points are the surface's.
    pub boundary_points: usize,
    /// For each element, the lengths that it should have along its parameters, to a common scale.
    pub sizes: Vec<[f64; 3]>,
}

/// The map from the box into the solid.
struct Blend<'a> {
    cube: &'a Cube,
    nets: &'a [Net],
    /// The elements in each unit square of the box, by twice its centre.
    cells: FxHashMap<[i64; 3], Vec<usize>>,
}

impl<'a> Blend<'a> {
    fn new(cube: &'a Cube, nets: &'a [Net]) -> Self {
        let mut blend = Self { cube, nets, cells: FxHashMap::default() };
        for (n, square) in cube.squares.iter().enumerate() {
            blend.cells.entry(blend.cell(square.at([0.5; 2]), square.axis())).or_default().push(n);
        }
        blend
    }

    fn cell(&self, at: Point, normal: usize) -> [i64; 3] {
        let middle = |a: usize| 2.0 * at[a].floor().min(self.cube.size[a] - 1.0) + 1.0;
        [0, 1, 2].map(|a| if a == normal { 2.0 * at[a] } else { middle(a) } as i64)
    }

    fn surface(&self, at: Point, normal: usize) -> Point {
        let parameters = |&n: &usize| {
            let Square { origin, edges } = self.cube.squares[n];
            (n, edges.map(|edge| (at - origin).dot(&edge) / edge.norm_squared()))
        };
        let mut near = self.cells.get(&self.cell(at, normal)).into_iter().flatten().map(parameters);
        near.find(|(_, own)| own.iter().all(|t| (0.0..=1.0).contains(t)))
            .map_or_else(Point::zeros, |(n, own)| self.nets[n].jet(own)[0])
    }

    /// Transfinite interpolation of the six faces (Gordon and Hall 1973).
    fn at(&self, at: Point) -> Point {
        let term = |n: usize| {
            let (mut on, mut share, mut normal) = (at.sup(&Point::zeros()).inf(&self.cube.size), -1.0, 0);
            for (a, choice) in [n % 3, n / 3 % 3, n / 9].into_iter().enumerate().filter(|pair| pair.1 > 0) {
                let part = on[a] / self.cube.size[a];
                (on[a], normal) = (if choice == 1 { 0.0 } else { self.cube.size[a] }, a);
                share *= if choice == 1 { part - 1.0 } else { -part };
            }
            self.surface(on, normal) * share
        };
        (1..27).map(term).sum()
    }

    /// The same with the box shrunk to leave room for the layer.
    fn inner(&self, at: Point) -> Point {
        self.at(at.zip_map(&self.cube.size, |x, size| (x + LAYER) * size / (size + 2.0 * LAYER)))
    }
}

/// Builds the solid inside a closed cubic surface of genus zero with eight extraordinary points.
pub fn fill(bezier: &BezierSurface) -> Result<Filled, Error> {
    let (seams, elements, count) = (Seams::new(bezier), bicubic(bezier)?, bezier.points().len());
    let (nets, start) = (seams.nets(), seams.nets()[0].jet([0.5; 2])[0]);
    let outward =
        nets.iter().map(|net| net.jet([0.5; 2])).map(|[x, u, v, ..]| (x - start).dot(&u.cross(&v))).sum::<f64>() > 0.0;
    let cube = Cube::new(&seams, outward)?;
    allow(cube.size.product() + elements.len() as f64)?;
    let (blend, spans) = (Blend::new(&cube, nets), [0, 1, 2].map(|a| cube.size[a] as usize));
    let bsplines = spans.map(|spans| bsplines(spans, true));
    let indices = |n: usize, [a, b, _]: [usize; 3]| [n % a, n / a % b, n / a / b];
    let counts = spans.map(|spans| spans + 3);
    let number = |[i, j, k]: [usize; 3]| (2 * count + i + counts[0] * (j + counts[1] * k)) as u32;
    let greville = |index: [usize; 3]| Point::from_fn(|a, _| bsplines[a][index[a]].greville());

    // The layer's four rows of control points belong in turn to the surface twice and to the box twice.
    let mut centres = vec![nalgebra::Vector4::zeros(); count];
    for (rows, square) in elements.iter().zip(&cube.squares) {
        let moment =
            |row: &[f64; 16], n: usize| square.at([n % 4, n / 4].map(|i| i as f64 / 3.0)).push(1.0) * row[n].powi(8);
        rows.iter().for_each(|(function, row)| (0..16).for_each(|n| centres[*function as usize] += moment(row, n)));
    }
    let below = |(&[x, y, z, w], centre): (&[f64; 4], &nalgebra::Vector4<f64>)| {
        let at = centre.xyz() / centre.w.max(f64::MIN_POSITIVE);
        (Point::new(x, y, z) + (blend.inner(at) - blend.at(at)) / 3.0).push(w).into()
    };
    let mut points: Vec<[f64; 4]> =
        bezier.points().iter().copied().chain(bezier.points().iter().zip(&centres).map(below)).collect();
    let inner = (0..counts.iter().product()).map(|n| blend.inner(greville(indices(n, counts))));
    points.extend(inner.map(|point| <[f64; 4]>::from(point.push(1.0))));

    let (mut builder, mut sizes, mut above) = (Builder::default(), Vec::new(), FxHashMap::default());
    let depth = |layer: usize| std::array::from_fn(|k| f64::from(k == if outward { 3 - layer } else { layer }));
    for (rows, square) in elements.iter().zip(&cube.squares) {
        let (axes, centre, end) = (square.edges.map(|edge| edge.iamax()), square.at([0.5; 2]), square.at([1.0; 2]));
        let layer = |k: usize| rows.iter().map(move |row| (row.0 + (k * count) as u32, row.1, depth(k)));
        let mut functions: Vec<_> = (0..2).flat_map(layer).collect();
        for n in 0..16 {
            let mut index =
                [0, 1, 2].map(|a| if centre[a] == cube.size[a] { spans[a] + 2 } else { centre[a] as usize });
            (index[axes[0]], index[axes[1]]) = (index[axes[0]] + n % 4, index[axes[1]] + n / 4);
            let [u, v] = axes.map(|a| piece(&bsplines[a][index[a]], square.origin[a], end[a]));
            let own = *above.entry(index).or_insert_with(|| {
                points.push(blend.inner(greville(index)).lerp(&blend.at(greville(index)), 1.0 / 3.0).push(1.0).into());
                points.len() as u32 - 1
            });
            let plane = std::array::from_fn(|m| u[m % 4] * v[m / 4]);
            functions.extend([(own, plane, depth(2)), (number(index), plane, depth(3))]);
        }
        builder.push(functions.into_iter());
        sizes.push([square.edges[0].norm(), square.edges[1].norm(), LAYER]);
    }
    for cell in (0..spans.iter().product()).map(|n| indices(n, spans)) {
        builder.push((0..64).map(|n| {
            let index = [0, 1, 2].map(|a| cell[a] + (n >> (2 * a) & 3));
            let [u, v, w] = [0, 1, 2].map(|a| piece(&bsplines[a][index[a]], cell[a] as f64, cell[a] as f64 + 1.0));
            (number(index), std::array::from_fn(|m| u[m % 4] * v[m / 4]), w)
        }));
        sizes.push([1.0; 3]);
    }
    Ok(Filled { spline: builder.finish(points)?, boundary_points: count, sizes })
}
