//! The linear map from control points to Bézier nets, in the form that the energy reads.

use std::sync::Arc;

use pulp::Simd;
use rayon::prelude::*;
use tsolid_bezier::{Face, Spline};
use tsolid_mesh::Point;
use tsolid_tmesh::ControlMesh;

use crate::guides::Guide;
use crate::lanes::{Lanes, Sixteen, Vectors, WIDTH, accumulate, scaled, splat, totals};

/// A control point in single precision, with its weight.
pub type Weighted = [f32; 4];

/// One element, whose nets fill `V` vectors.
#[derive(Clone)]
pub struct Element<const V: usize> {
    /// Control points and their rows.
    pub terms: Vec<[u32; 2]>,
    /// One over the weights of its Bézier points.
    pub inverse_weights: [Sixteen; V],
    /// The lengths that its edges should have.
    pub size: [f64; 3],
    /// How much its shape and size count, beside those of the largest element.
    pub share: f32,
}

/// Trilinear elements use half a vector for their eight points, and tricubic ones four.
pub struct Basis<const V: usize> {
    pub rows: Arc<Vec<[Sixteen; V]>>,
    pub weights: Vec<f32>,
    pub elements: Vec<Element<V>>,
    /// In the order of the elements.
    pub boundary: Vec<Face>,
    /// For each boundary face.
    pub guides: Vec<Guide>,
}

fn pack<const V: usize>(values: &[f64]) -> [Sixteen; V] {
    std::array::from_fn(|v| Sixteen(std::array::from_fn(|i| values.get(v * WIDTH + i).map_or(0.0, |&x| x as f32))))
}

impl Basis<1> {
    /// The leaves of a control mesh, in which a T-junction is the mean of the nodes that it hangs between.
    pub fn trilinear(mesh: &ControlMesh, masters: &[Vec<u32>]) -> Self {
        let (mut rows, mut numbers) = (Vec::new(), rustc_hash::FxHashMap::default());
        let (mut elements, mut boundary) = (Vec::new(), Vec::new());
        for (element, (leaf, corners)) in mesh.nodes().leaves().iter().enumerate() {
            let mut quarters = std::collections::BTreeMap::<u32, [u8; 8]>::new();
            for (corner, &node) in corners.iter().enumerate() {
                let sources = if masters[node as usize].is_empty() { &[node][..] } else { &masters[node as usize] };
                sources
                    .iter()
                    .for_each(|&source| quarters.entry(source).or_default()[corner] += 4 / sources.len() as u8);
            }
            let term = |(node, row): (u32, [u8; 8])| {
                let number = *numbers.entry(row).or_insert_with(|| {
                    rows.push(pack(&row.map(|quarters| f64::from(quarters) / 4.0)));
                    rows.len() as u32 - 1
                });
                [node, number]
            };
            let size = mesh.tmesh().nominal_size(leaf.root, [leaf.size(); 3]);
            elements.push(Element {
                terms: quarters.into_iter().map(term).collect(),
                inverse_weights: [Sixteen([1.0; WIDTH])],
                size,
                share: 1.0,
            });
            boundary.extend(
                mesh.tmesh().boundary_sides(leaf.root, leaf.low, leaf.corner(7).at).map(|side| Face { element, side }),
            );
        }
        let guide = |face: &Face| {
            let leaf = mesh.nodes().leaves()[face.element].0;
            Guide::new(mesh.tmesh(), leaf.root, leaf.low, leaf.corner(7).at, face.side)
        };
        let guides = boundary.iter().map(guide).collect();
        Self { rows: Arc::new(rows), weights: vec![1.0; mesh.positions().len()], elements, boundary, guides }
            .with_shares()
    }
}

impl Basis<4> {
    pub fn tricubic(spline: &Spline, sizes: &[[f64; 3]], boundary: &[Face], guides: Vec<Guide>) -> Self {
        let rows: Vec<[Sixteen; 4]> = spline.rows().par_iter().map(|row| pack(&row.dense())).collect();
        let weights: Vec<f32> = spline.points().iter().map(|point| point[3] as f32).collect();
        let convert = |(element, &size): (&tsolid_bezier::Element, &[f64; 3])| {
            let terms: Vec<[u32; 2]> = element.functions.iter().zip(&element.rows).map(|(&a, &row)| [a, row]).collect();
            let mut sums = [[0.0; WIDTH]; 4];
            for &[a, row] in &terms {
                let row = rows[row as usize].map(|v| v.0);
                sums.as_flattened_mut()
                    .iter_mut()
                    .zip(row.as_flattened())
                    .for_each(|(sum, x)| *sum += x * weights[a as usize]);
            }
            Element { inverse_weights: sums.map(|sums| Sixteen(sums.map(f32::recip))), terms, size, share: 1.0 }
        };
        let elements = spline.elements().par_iter().zip(sizes).map(convert).collect();
        Self { rows: Arc::new(rows), weights, elements, boundary: boundary.to_vec(), guides }.with_shares()
    }
}

impl<const V: usize> Basis<V> {
    /// Elements count by their area, or refined regions would be stiff and leave all stretching to the coarse ones.
    fn with_shares(mut self) -> Self {
        let volume = |element: &Element<V>| element.size.iter().product::<f64>();
        let largest = self.elements.iter().map(volume).fold(0.0, f64::max);
        self.elements.iter_mut().for_each(|element| element.share = (volume(element) / largest).powf(2.0 / 3.0) as f32);
        self
    }

    /// The basis on some `elements`, in increasing order, and the original number of each of its control points.
    pub fn restricted(&self, elements: &[usize]) -> (Self, Vec<usize>) {
        let (mut numbers, mut originals) = (vec![u32::MAX; self.weights.len()], Vec::new());
        let mut kept: Vec<Element<V>> = elements.iter().map(|&e| self.elements[e].clone()).collect();
        for [function, _] in kept.iter_mut().flat_map(|element| &mut element.terms) {
            if numbers[*function as usize] == u32::MAX {
                numbers[*function as usize] = originals.len() as u32;
                originals.push(*function as usize);
            }
            *function = numbers[*function as usize];
        }
        let renumber =
            |face: &Face| elements.binary_search(&face.element).ok().map(|element| Face { element, side: face.side });
        let weights = originals.iter().map(|&a| self.weights[a]).collect();
        let (boundary, guides) =
            self.boundary.iter().zip(&self.guides).filter_map(|(face, &guide)| Some((renumber(face)?, guide))).unzip();
        (Self { rows: Arc::clone(&self.rows), weights, elements: kept, boundary, guides }, originals)
    }

    pub fn weighted(&self, positions: &[Point]) -> Vec<Weighted> {
        positions.iter().zip(&self.weights).map(|(p, &w)| [p.x as f32, p.y as f32, p.z as f32, w]).collect()
    }

    /// An element's Bézier points, relative to the origin returned with them so that single precision suffices.
    #[inline(always)]
    pub fn net<S: Simd>(&self, simd: S, element: usize, points: &[Weighted]) -> (Weighted, [Vectors<S>; V]) {
        let element = &self.elements[element];
        let origin = points[element.terms[element.terms.len() / 2][0] as usize];
        let mut net = [splat(simd, [0.0; 3]); V];
        for &[function, row] in &element.terms {
            let (p, row) = (points[function as usize], &self.rows[row as usize]);
            let offset = splat(simd, [(p[0] - origin[0]) * p[3], (p[1] - origin[1]) * p[3], (p[2] - origin[2]) * p[3]]);
            for v in 0..V {
                accumulate(&mut net[v], &offset, Lanes(row[v].0, simd));
            }
        }
        for v in 0..V {
            net[v] = scaled(&net[v], Lanes(element.inverse_weights[v].0, simd));
        }
        (origin, net)
    }

    /// The transpose of [`Basis::net`]: adds a gradient by Bézier points to one by control points, short of the weights.
    #[inline(always)]
    pub fn spread<S: Simd>(&self, simd: S, element: usize, mut by_net: [Vectors<S>; V], gradient: &mut [[f32; 3]]) {
        let element = &self.elements[element];
        for v in 0..V {
            by_net[v] = scaled(&by_net[v], Lanes(element.inverse_weights[v].0, simd));
        }
        for &[function, row] in &element.terms {
            let row = &self.rows[row as usize];
            let mut sum = scaled(&by_net[0], Lanes(row[0].0, simd));
            for v in 1..V {
                accumulate(&mut sum, &by_net[v], Lanes(row[v].0, simd));
            }
            let (total, slot) = (totals(&sum), &mut gradient[function as usize]);
            *slot = [slot[0] + total[0], slot[1] + total[1], slot[2] + total[2]];
        }
    }

    /// An element's Bézier points, by their number.
    pub fn points(&self, element: usize, points: &[Weighted]) -> impl Fn(usize) -> Point {
        let (origin, net) = pulp::Arch::new().dispatch(NetOf(self, element, points));
        move |n| Point::from_fn(|c, _| f64::from(origin[c]) + f64::from(net[n / WIDTH][c][n % WIDTH]))
    }
}

struct NetOf<'a, const V: usize>(&'a Basis<V>, usize, &'a [Weighted]);

impl<const V: usize> pulp::WithSimd for NetOf<'_, V> {
    type Output = (Weighted, [[[f32; WIDTH]; 3]; V]);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (origin, net) = self.0.net(simd, self.1, self.2);
        (origin, net.map(|v| v.map(|lanes| lanes.0)))
    }
}
