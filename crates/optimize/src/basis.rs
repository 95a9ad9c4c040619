//! The linear map from control points to the positions of the elements' nodes, in the form that the energy reads.

use std::sync::Arc;

use pulp::Simd;
use rayon::prelude::*;
use tsolid_bezier::{Face, Row, Spline, bernstein};
use tsolid_tmesh::{ControlMesh, SIDE, TMesh};

use crate::columns::{Column, root_columns};
use crate::guides::Guide;
use crate::lanes::{self, Quad, Quads, Sixteen, Vectors, WIDTH, accumulate, lane_order, pieces, scaled, splat};
use crate::lobatto;

/// The machine vectors of a row that one pass over the terms takes: with three coordinates each, they fill the registers.
const PASS: usize = 4;

/// A control point and its row.
pub type Term = [u32; 2];

/// One element, whose nodes fill `V` vectors.
#[derive(Clone)]
pub struct Element<const V: usize> {
    pub terms: Vec<Term>,
    /// Whether its nodes are the control points of its terms, in that order.
    pub is_plain: bool,
    /// One over the denominator at its nodes.
    pub inverse_weights: [Sixteen; V],
    /// The lengths that its edges should have.
    pub size: [f32; 3],
    /// Those that it lies in. Without them its size holds as it is.
    pub columns: Option<[Column; 3]>,
    /// How much its shape and size count, beside those of the largest element.
    pub share: f32,
}

impl<const V: usize> Element<V> {
    fn new(terms: Vec<Term>, is_plain: bool, inverse_weights: [Sixteen; V], size: [f64; 3]) -> Self {
        Self { terms, is_plain, inverse_weights, size: size.map(|length| length as f32), columns: None, share: 1.0 }
    }
}

/// Trilinear elements use half a vector for their eight nodes, and tricubic ones four.
pub struct Basis<const V: usize> {
    /// A function's values at the nodes, in the [`lane_order`].
    pub rows: Arc<Vec<[Sixteen; V]>>,
    pub weights: Vec<f32>,
    pub elements: Vec<Element<V>>,
    /// In the order of the elements.
    pub boundary: Vec<Face>,
    /// For each boundary face.
    pub guides: Vec<Guide>,
}

/// The `values` at an element's nodes as a row, given the [`lane_order`].
pub fn pack<const V: usize>(values: &[f64], order: &[usize; WIDTH]) -> [Sixteen; V] {
    std::array::from_fn(|v| Sixteen(order.map(|i| values.get(v * WIDTH + i).map_or(0.0, |&x| x as f32))))
}

impl Basis<1> {
    /// The leaves of a control mesh, in which a T-junction is the mean of the nodes that it hangs between.
    pub fn trilinear(mesh: &ControlMesh, masters: &[Vec<u32>]) -> Self {
        let (order, tmesh, leaves) = (lane_order(), mesh.tmesh(), mesh.nodes().leaves());
        let unit = |corner: usize| pack(&std::array::from_fn::<_, 8, _>(|c| f64::from(c == corner)), &order);
        let (mut rows, mut numbers): (Vec<_>, _) = ((0..8).map(unit).collect(), rustc_hash::FxHashMap::default());
        let mut hanging_terms = |corners: &[u32; 8]| {
            let mut quarters = std::collections::BTreeMap::<u32, [u8; 8]>::new();
            for (corner, &node) in corners.iter().enumerate() {
                let sources = if masters[node as usize].is_empty() { &[node][..] } else { &masters[node as usize] };
                for &source in sources {
                    quarters.entry(source).or_default()[corner] += 4 / sources.len() as u8;
                }
            }
            let term = |(node, row): (u32, [u8; 8])| {
                let number = *numbers.entry(row).or_insert_with(|| {
                    rows.push(pack(&row.map(|quarters| f64::from(quarters) / 4.0), &order));
                    rows.len() as u32 - 1
                });
                [node, number]
            };
            quarters.into_iter().map(term).collect()
        };
        let (mut elements, mut boundary) = (Vec::new(), Vec::new());
        for (element, (leaf, corners)) in leaves.iter().enumerate() {
            let is_plain = corners.iter().all(|&node| masters[node as usize].is_empty());
            let terms =
                if is_plain { (0..8).map(|c| [corners[c], c as u32]).collect() } else { hanging_terms(corners) };
            let size = tmesh.nominal_size(leaf.root, [leaf.size(); 3]);
            elements.push(Element::new(terms, is_plain, [Sixteen([1.0; WIDTH])], size));
            let sides = tmesh.boundary_sides(leaf.root, leaf.low, leaf.corner(7).at);
            boundary.extend(sides.map(|side| Face { element, side }));
        }
        let guide = |face: &Face| {
            let leaf = leaves[face.element].0;
            Guide::new(tmesh, leaf.root, leaf.low, leaf.corner(7).at, face.side)
        };
        let guides = boundary.par_iter().map(guide).collect();
        Self { rows: Arc::new(rows), weights: vec![1.0; mesh.positions().len()], elements, boundary, guides }
            .with_shares()
            .in_columns(tmesh, leaves.iter().map(|(leaf, _)| (leaf.root, [leaf.size(); 3])))
    }
}

impl Basis<4> {
    pub fn tricubic(spline: &Spline, sizes: &[[f64; 3]], boundary: &[Face], guides: Vec<Guide>) -> Self {
        let (order, [_, near, far, _]) = (lane_order(), lobatto::nodes::<4>().map(bernstein::values));
        let at_nodes = |c: [f64; 4]| {
            let sum = |b: [f64; 4]| (b[0] * c[0] + b[1] * c[1]) + (b[2] * c[2] + b[3] * c[3]);
            [c[0], sum(near), sum(far), c[3]]
        };
        let packed = |row: &Row| pack(&bernstein::on_every_axis(row.dense(), at_nodes), &order);
        let rows: Vec<[Sixteen; 4]> = spline.rows().par_iter().map(packed).collect();
        let weights: Vec<f32> = spline.points().iter().map(|point| point[3] as f32).collect();
        let convert = |(element, size): (&tsolid_bezier::Element, &[f64; 3])| {
            let terms: Vec<Term> = element.functions.iter().zip(&element.rows).map(|(&a, &row)| [a, row]).collect();
            let mut sums = [[0.0; WIDTH]; 4];
            for &[a, row] in &terms {
                let (weight, row) = (weights[a as usize], &rows[row as usize]);
                (0..4).for_each(|v| (0..WIDTH).for_each(|i| sums[v][i] += row[v].0[i] * weight));
            }
            Element::new(terms, false, sums.map(|sums| Sixteen(sums.map(f32::recip))), *size)
        };
        let elements = spline.elements().par_iter().zip(sizes).map(convert).collect();
        Self { rows: Arc::new(rows), weights, elements, boundary: boundary.to_vec(), guides }.with_shares()
    }
}

impl<const V: usize> Basis<V> {
    /// Elements count by their area, or refined regions would be stiff and leave all stretching to the coarse ones.
    fn with_shares(mut self) -> Self {
        let volume = |element: &Element<V>| element.size.iter().product::<f32>();
        let largest = self.elements.iter().map(volume).fold(0.0, f32::max);
        self.elements.iter_mut().for_each(|element| element.share = (volume(element) / largest).powf(2.0 / 3.0));
        self
    }

    /// Lets the sizes follow the columns of `tmesh`, given each element's root and its parametric extent.
    pub fn in_columns(mut self, tmesh: &TMesh, places: impl Iterator<Item = (u32, [i32; 3])>) -> Self {
        let columns = root_columns(tmesh.roots());
        for (element, (root, extent)) in self.elements.iter_mut().zip(places) {
            let share = |a: usize| extent[a % 3] as f32 / SIDE as f32;
            let column = |a: usize| Column { number: columns[root as usize][a], section: share(a + 1) * share(a + 2) };
            element.columns = Some([0, 1, 2].map(column));
        }
        self
    }

    /// The basis on some `elements`, in increasing order, and the original number of each of its control points.
    ///
    /// It lacks whole columns, so its elements keep these `sizes`.
    pub fn restricted(&self, elements: &[usize], sizes: &[[f32; 3]]) -> (Self, Vec<u32>) {
        let fixed = |&e: &usize| Element { size: sizes[e], columns: None, ..self.elements[e].clone() };
        let mut kept: Vec<Element<V>> = elements.iter().map(fixed).collect();
        let mut numbers = vec![u32::MAX; self.weights.len()];
        let originals = renumber(kept.iter_mut().flat_map(|element| &mut element.terms), &mut numbers);
        let renumber =
            |face: &Face| elements.binary_search(&face.element).ok().map(|element| Face { element, side: face.side });
        let weights = originals.iter().map(|&a| self.weights[a as usize]).collect();
        let (boundary, guides) =
            self.boundary.iter().zip(&self.guides).filter_map(|(face, &guide)| Some((renumber(face)?, guide))).unzip();
        (Self { rows: Arc::clone(&self.rows), weights, elements: kept, boundary, guides }, originals)
    }

    /// The nodes of an element that has these `terms`, from control `points` with their weights multiplied in.
    #[inline(always)]
    pub fn nodes<S: Simd>(&self, simd: S, element: usize, terms: &[Term], points: &[Quad]) -> [Quads; V] {
        let (rows, inverse) = (&self.rows[..], &self.elements[element].inverse_weights);
        let (count, mut nodes) = (PASS.min(V * pieces::<S>()), [Quads::default(); V]);
        for first in (0..V * pieces::<S>()).step_by(count) {
            let mut sums = [splat(simd, &[0.0; 3]); PASS];
            for &[function, row] in terms {
                let (point, row) = (splat(simd, &points[function as usize]), &rows[row as usize]);
                for n in 0..count {
                    accumulate(&mut sums[n], &point, row[(first + n) / pieces::<S>() % V].get(simd, first + n));
                }
            }
            for n in 0..count {
                let (v, piece) = ((first + n) / pieces::<S>() % V, first + n);
                lanes::zip(&mut nodes[v], piece, &scaled(&sums[n], inverse[v].get(simd, piece)));
            }
        }
        nodes
    }

    /// The transpose of [`Basis::nodes`]: adds a gradient by nodes to one by control points, short of the weights.
    ///
    /// That is the sum over the lanes, which the caller forms once for many elements.
    #[inline(always)]
    pub fn spread<S: Simd>(
        &self,
        simd: S,
        element: usize,
        terms: &[Term],
        by_nodes: &[Quads; V],
        gradient: &mut [Vectors<S>],
    ) {
        let (rows, inverse) = (&self.rows[..], &self.elements[element].inverse_weights);
        let count = PASS.min(V * pieces::<S>());
        for first in (0..V * pieces::<S>()).step_by(count) {
            let mut forces = [splat(simd, &[0.0; 3]); PASS];
            for n in 0..count {
                let (v, piece) = ((first + n) / pieces::<S>() % V, first + n);
                forces[n] = scaled(&lanes::unzip_vectors(simd, &by_nodes[v], piece), inverse[v].get(simd, piece));
            }
            for &[function, row] in terms {
                let (mut sum, row) = (gradient[function as usize], &rows[row as usize]);
                for n in 0..count {
                    accumulate(&mut sum, &forces[n], row[(first + n) / pieces::<S>() % V].get(simd, first + n));
                }
                gradient[function as usize] = sum;
            }
        }
    }

    /// [`Basis::nodes`] for any caller.
    pub fn nodes_of(&self, element: usize, points: &[Quad]) -> [Quads; V] {
        let Element { terms, is_plain, .. } = &self.elements[element];
        if !is_plain {
            return pulp::Arch::new().dispatch(NodesOf(self, element, points));
        }
        let mut nodes = [Quads::default(); V];
        nodes[0].0.iter_mut().zip(terms).for_each(|(node, term)| *node = points[term[0] as usize]);
        nodes
    }
}

/// Numbers the control points of `terms` as they come, and returns their old numbers.
///
/// `numbers` has a place for each control point, which holds `u32::MAX` before and after.
pub fn renumber<'a>(terms: impl Iterator<Item = &'a mut Term>, numbers: &mut [u32]) -> Vec<u32> {
    let mut originals = Vec::new();
    for [function, _] in terms {
        if numbers[*function as usize] == u32::MAX {
            numbers[*function as usize] = originals.len() as u32;
            originals.push(*function);
        }
        *function = numbers[*function as usize];
    }
    originals.iter().for_each(|&a| numbers[a as usize] = u32::MAX);
    originals
}

struct NodesOf<'a, const V: usize>(&'a Basis<V>, usize, &'a [Quad]);

impl<const V: usize> pulp::WithSimd for NodesOf<'_, V> {
    type Output = [Quads; V];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        self.0.nodes(simd, self.1, &self.0.elements[self.1].terms, self.2)
    }
}
