//! The local tolerance: finer than the given one at thin walls, narrow gaps and small bores.

use rustc_hash::FxHashMap;
use tsolid_mesh::{Frame, Widths};

use crate::lanes::Single;
use crate::samples::Cubes;

/// A wall or a gap may be missed by this many tolerances times its width, and a point of a bore times its diameter.
const AT_WALLS: f64 = 10.0;
const IN_BORES: f64 = 4.0;
/// A smaller share would only make the descent stiff.
const FINEST: f64 = 0.1;

/// The share of the tolerance that holds in each cube of space. It is 1 in those that are left out.
#[derive(Default)]
pub struct Fineness(Option<(Cubes, FxHashMap<[i32; 3], f32>)>);

impl Fineness {
    /// From the `widths` of a solid that has this `area` in its unit `frame`.
    pub fn new(widths: &Widths, frame: &Frame, area: f64) -> Self {
        let cubes = Cubes(1.5 * (area / widths.walls.len() as f64).sqrt() as f32);
        let share = |factor: f64, width: f64| (factor * width / frame.size).clamp(FINEST, 1.0) as f32;
        // A mean, since the width falls to nothing along every acute edge.
        let mut sums = FxHashMap::<[i32; 3], [f32; 2]>::default();
        for gauge in &widths.walls {
            let logarithm = share(AT_WALLS, gauge.width).ln();
            for cube in cubes.around(frame.to_unit(gauge.point).cast()) {
                let [sum, count] = sums.entry(cube).or_default();
                (*sum, *count) = (*sum + logarithm, *count + 1.0);
            }
        }
        let means = sums.into_iter().map(|(cube, [sum, count])| (cube, (sum / count).exp()));
        let mut shares: FxHashMap<[i32; 3], f32> = means.filter(|&(_, share)| share < 1.0).collect();
        for bore in &widths.bores {
            for cube in bore.wall.iter().flat_map(|gauge| cubes.around(frame.to_unit(gauge.point).cast())) {
                let known = shares.entry(cube).or_insert(1.0);
                *known = known.min(share(IN_BORES, bore.diameter));
            }
        }
        Self(Some((cubes, shares)))
    }

    /// The share of the tolerance that holds at a `place` on the surface.
    pub fn at(&self, place: Single) -> f32 {
        self.0.as_ref().and_then(|(cubes, shares)| shares.get(&cubes.holding(place))).copied().unwrap_or(1.0)
    }
}
