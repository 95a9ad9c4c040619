//! Hybrid degree by local p-refinement (Liu 2015, chapter 6).
//!
//! The B-splines of one degree more and the same smoothness whose support lies in the region join the basis, and the
//! others are truncated by them. The thesis normalises Bézier coefficients instead, which moves the surface.

use nalgebra::Vector4;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_bezier::Knots;

use super::{Basis, Bspline, Function, coefficient, integral, support};
use crate::{Rectangle, TMesh};

/// A function is gone if truncation leaves this share of its integral.
const GONE: f64 = 1e-10;

/// The elements that have no vertex of another inside one of their sides.
fn without_hanging_vertices(elements: &[Rectangle], domain: Rectangle) -> Vec<bool> {
    // A side is found by the way that it faces and by either end.
    let key = |own: &Rectangle, axis: usize, side: usize, facing: usize, end: usize| {
        ([axis, facing, end], own[axis][side].to_bits(), own[1 - axis][end].to_bits())
    };
    let (length, mut sides) =
        (|own: &Rectangle, axis: usize| own[1 - axis][1] - own[1 - axis][0], FxHashMap::default());
    for own in elements {
        sides.extend((0..8).map(|n| (key(own, n / 4, n / 2 % 2, n / 2 % 2, n % 2), length(own, n / 4))));
    }
    let is_whole = |own: &Rectangle, axis: usize, side: usize| {
        let opposite = (0..2).find_map(|end| sides.get(&key(own, axis, side, 1 - side, end)));
        own[axis][side] == domain[axis][side] || opposite.is_some_and(|&its| its >= length(own, axis))
    };
    elements.iter().map(|own| (0..4).all(|side| is_whole(own, side / 2, side % 2))).collect()
}

/// The elements to raise, by their lowest corner.
struct Region(FxHashMap<[u64; 2], Rectangle>);

impl Region {
    fn holds(&self, element: Rectangle) -> bool {
        self.0.get(&element.map(|range| range[0].to_bits())) == Some(&element)
    }

    /// The raised B-splines whose support starts with `first` and is a grid of the region's elements.
    fn bsplines(&self, mesh: &TMesh, first: Rectangle) -> Vec<Bspline> {
        let windows = |axis: usize| {
            let next = |own: &Rectangle| {
                let mut corner = own.map(|range| range[0].to_bits());
                corner[axis] = own[axis][1].to_bits();
                self.0.get(&corner).copied()
            };
            let lines = std::iter::successors(Some(first), next).take(mesh.degree).map(|own| own[axis][1]);
            let copies = |line: f64| mesh.axes[axis].multiplicity(line) + 1;
            let knots: Vec<f64> =
                [first[axis][0]].into_iter().chain(lines).flat_map(|line| vec![line; copies(line)]).collect();
            let windows = knots.windows(mesh.degree + 3).take(copies(first[axis][0]));
            windows.map(|window| Knots::new(window.iter().copied())).collect::<Vec<_>>()
        };
        let spans =
            |knots: Knots| (1..knots.len()).map(move |n| [knots[n - 1], knots[n]]).filter(|[low, high]| low < high);
        let (along, across) = (windows(0), windows(1));
        let products = across.iter().flat_map(|&v| along.iter().map(move |&u| [u, v]));
        products.filter(|&[u, v]| spans(u).all(|u| spans(v).all(|v| self.holds([u, v])))).collect()
    }
}

impl Basis {
    /// The hybrid basis, and the same surface's weighted `points` in it.
    pub fn raised(
        &self,
        mesh: &TMesh,
        elements: &[Rectangle],
        is_marked: impl Fn(&Rectangle) -> bool,
        points: &[Vector4<f64>],
    ) -> (Self, Vec<Vector4<f64>>) {
        let whole = elements.iter().zip(without_hanging_vertices(elements, self.domain));
        let marked: Vec<Rectangle> =
            whole.filter(|(own, is_whole)| *is_whole && is_marked(own)).map(|(own, _)| *own).collect();
        let region = Region(marked.iter().map(|own| (own.map(|range| range[0].to_bits()), *own)).collect());
        let with_parents = |child: Bspline| {
            let share = |n: usize| (n, self.functions[n].sum(|term| coefficient(term, &child)));
            let near = self.tree.overlapping(&support(&child)).into_iter();
            (child, near.map(share).filter(|share| share.1 != 0.0).collect::<Vec<_>>())
        };
        let children: Vec<_> =
            marked.par_iter().flat_map_iter(|&first| region.bsplines(mesh, first)).map(with_parents).collect();

        let (mut functions, mut raised) = (self.functions.clone(), Vec::new());
        for (bspline, parents) in children {
            parents.iter().for_each(|&(n, share)| functions[n].children.push((-share, bspline)));
            let point: Vector4<f64> = parents.iter().map(|&(n, share)| points[n] * share).sum();
            raised.push((Function::new(bspline), point));
        }
        let kept = functions.into_iter().zip(points.iter().copied());
        let kept = kept.filter(|(function, _)| function.sum(integral) > GONE * integral(&function.bspline));
        let (functions, points) = kept.chain(raised).unzip();
        (Self::of(functions, self.domain), points)
    }
}
