//! How much each box of voxels wants to be solid.
//!
//! A plain majority would drop ears, fingers and walls, and fill the gaps between them. So voxels count for more where
//! they lie in a part, or a gap, that is thinner than a cell and reaches far from anything thicker.

use rayon::prelude::*;

use super::grid::Grid;

/// Weights are whole multiples of one over this.
const UNIT: f64 = 8.0;
/// The bulk is wherever a ball of this radius fits, in cell widths. What lies over a cell's width from it is thin.
const BULK_RADIUS: f64 = 0.75;
/// The weight of a thin voxel, where others have about 1.
const THIN_WEIGHT: f64 = 6.0;
/// A thin part or a gap that fills less than this share of a box only grazes it.
const GRAZING: f64 = 0.08;

/// Running sums of three things: the voxels' weights, which are positive inside the solid and negative outside, the
/// voxels of thin parts, and those of narrow gaps.
pub struct Mass(Grid<[i32; 3]>);

impl Mass {
    /// The weights for cells that are `width` voxels wide.
    pub fn new(inside: &Grid<bool>, width: f64) -> Self {
        let mut sums = Grid::filled(inside.counts.map(|n| n + 1), [0_i32; 3]);
        let (radius, reach) = (BULK_RADIUS * width + 0.5, width + 0.5);
        // For the voxels of one side, the weight and whether they are thin.
        let weigh = |side: bool| {
            let depth = inside.squared_distances(!side, width.ceil() as usize);
            // Beyond the grid there is room for any ball.
            let is_bulk = |at: [usize; 3]| f64::from(depth[at]) >= radius * radius || !(side || inside.is_inner(at));
            let from_bulk = Grid::from_fn(inside.counts, is_bulk).squared_distances(true, reach.ceil() as usize);
            let ordinary = |depth: i16| ((0.5 + f64::from(depth).sqrt().min(width) / width) * UNIT).round() as u8;
            let weights: Vec<u8> = (0..=depth.values.iter().copied().max().unwrap_or(0)).map(ordinary).collect();
            let weigh = |(&depth, &from_bulk): (&i16, &i16)| match f64::from(from_bulk) > reach * reach {
                true => ((THIN_WEIGHT * UNIT) as u8, true),
                false => (weights[depth as usize], false),
            };
            depth.values.iter().zip(&from_bulk.values).map(weigh).collect::<Vec<_>>()
        };
        let (solid, empty) = rayon::join(|| weigh(true), || weigh(false));
        // Sums may wrap round, since only their differences over a few cells are used.
        let plus =
            |a: [i32; 3], b: [i32; 3]| [a[0].wrapping_add(b[0]), a[1].wrapping_add(b[1]), a[2].wrapping_add(b[2])];
        let [_, row, plane] = sums.strides();
        sums.values[plane..].par_chunks_mut(plane).enumerate().for_each(|(k, layer)| {
            for j in 0..inside.counts[1] {
                let mut along = [0; 3];
                for (i, voxel) in (1..row).zip(inside.offset([0, j, k])..) {
                    let side = inside.values[voxel];
                    let (weight, is_thin) = if side { solid[voxel] } else { empty[voxel] };
                    let weight = if side { i32::from(weight) } else { -i32::from(weight) };
                    along = plus(along, [weight, i32::from(is_thin && side), i32::from(is_thin && !side)]);
                    layer[i + (j + 1) * row] = plus(along, layer[i + j * row]);
                }
            }
        });
        (plane..sums.values.len()).for_each(|n| sums.values[n] = plus(sums.values[n], sums.values[n - plane]));
        Self(sums)
    }

    /// The mean weight of the voxels from `low` up to `high`.
    pub fn mean(&self, low: [usize; 3], high: [usize; 3]) -> f64 {
        self.mean_of(0, low, high) / UNIT
    }

    /// Whether the box holds both some thin part and some narrow gap, so that one cell would lose one of them.
    pub fn is_contested(&self, low: [usize; 3], high: [usize; 3]) -> bool {
        self.mean_of(1, low, high).min(self.mean_of(2, low, high)) > GRAZING
    }

    fn mean_of(&self, quantity: usize, low: [usize; 3], high: [usize; 3]) -> f64 {
        let term = |corner: usize| {
            let sum = self.0[[0, 1, 2].map(|a| if corner >> a & 1 == 1 { high[a] } else { low[a] })][quantity];
            if corner.count_ones() % 2 == 1 { sum } else { sum.wrapping_neg() }
        };
        let volume: usize = (0..3).map(|a| high[a] - low[a]).product();
        f64::from((0..8).map(term).fold(0, i32::wrapping_add)) / volume as f64
    }
}
