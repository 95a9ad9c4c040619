//! Loops that lie within other loops, as where a face with bores is missing.

use tsolid_base::bounds;

use super::outline::View;
use super::rims::{Corner, Rim, reversed};
use crate::{Point, TriangleTree};

/// Loops this near one plane, over the mesh's size, are in it: the last digit of a coordinate printed with six.
const COPLANAR: f64 = 1e-5;
/// A piece of surface with less than this times the area that its rim encloses is a scrap of a face, not a body.
const SCRAP: f64 = 1.5;
/// Vertices of one loop that are tested against another.
const PROBES: usize = 8;
/// The nearest vertices that are tried as the far end of a bridge.
const BRIDGE_TRIES: usize = 256;
/// Bridging takes time in proportion to islands times vertices. This many take some seconds.
const MOST_BRIDGE_WORK: usize = 200_000_000;

/// What one patch must close.
pub(super) struct Hole {
    outer: Vec<Corner>,
    pub islands: Vec<Vec<Corner>>,
}

/// Sorts `rims` into holes and their islands.
///
/// An island lies as near the plane of the loop round it as that loop does, so separate patches would overlap.
/// It may lie further off if it is the rim of a scrap, or if both loops have `resisted` separate patches.
pub(super) fn holes(rims: Vec<Rim>, points: &[Point], resisted: &[bool]) -> Vec<Hole> {
    let mut rims: Vec<(View, Rim)> = rims.into_iter().map(|rim| (View::of(&rim.corners, points), rim)).collect();
    rims.sort_by(|a, b| b.0.area.total_cmp(&a.0.area));
    let at = |corner: &Corner| &points[corner.vertex as usize];
    let boxes: Vec<_> = rims.iter().map(|(_, rim)| bounds(rim.corners.iter().map(at))).collect();
    let tree = TriangleTree::of_boxes(&boxes);
    let has_resisted = |rim: &Rim| resisted[rim.corners[0].vertex as usize];

    // Larger loops come first, so the last to claim a loop is the one directly round it.
    let mut parents = vec![None; rims.len()];
    for (outer, (view, rim)) in rims.iter().enumerate() {
        let outline = view.outline(&rim.corners, points);
        let warp = rim.corners.iter().map(|corner| view.local(*at(corner)).z.abs()).fold(0.0, f64::max);
        let loose = COPLANAR + warp + view.area.sqrt() / 2.0;
        tree.overlapping((boxes[outer].0.add_scalar(-loose), boxes[outer].1.add_scalar(loose)), |facet| {
            let inner = facet.index as usize;
            let (own_view, own) = &rims[inner];
            let is_loose = own.piece_area < SCRAP * own_view.area || (has_resisted(rim) && has_resisted(own));
            let reach = if is_loose { loose } else { COPLANAR + warp };
            let probes = own.corners.iter().step_by(own.corners.len().div_ceil(PROBES));
            let mut probes = probes.map(|corner| view.local(*at(corner)));
            if inner > outer && probes.all(|p| p.z.abs() <= reach && outline.contains(p)) {
                parents[inner] = Some(outer);
            }
        });
    }

    // A loop within an island starts a hole of its own.
    let (mut holes, mut hole_of) = (Vec::<Hole>::new(), vec![None::<usize>; rims.len()]);
    let normals: Vec<Point> = rims.iter().map(|(view, _)| view.normal()).collect();
    for (i, (_, Rim { corners, .. })) in rims.into_iter().enumerate() {
        match parents[i].and_then(|parent| Some((hole_of[parent]?, normals[parent].dot(&normals[i]) > 0.0))) {
            Some((hole, runs_alike)) => holes[hole].islands.push(if runs_alike { reversed(&corners) } else { corners }),
            None => {
                hole_of[i] = Some(holes.len());
                holes.push(Hole { outer: corners, islands: Vec::new() });
            }
        }
    }
    holes
}

impl Hole {
    pub(super) fn without_islands(outer: Vec<Corner>) -> Self {
        Self { outer, islands: Vec::new() }
    }

    pub(super) fn vertices(&self) -> impl Iterator<Item = usize> {
        self.outer.iter().chain(self.islands.iter().flatten()).map(|corner| corner.vertex as usize)
    }

    /// One loop that takes in each island over a bridge, there and back. `is_free` says which edges may be made.
    pub(super) fn bridged(&self, points: &[Point], is_free: impl Fn(u32, u32) -> bool) -> Option<Vec<Corner>> {
        if self.islands.len().saturating_mul(self.vertices().count()) > MOST_BRIDGE_WORK {
            return None;
        }
        let view = View::of(&self.outer, points);
        let x = |corner: &Corner| view.local(points[corner.vertex as usize]).x;
        // Bridges go rightwards from the rightmost vertex that is left, so no waiting island is in the way.
        let mut islands = self.islands.clone();
        for island in &mut islands {
            let rightmost = (0..island.len()).max_by(|&i, &j| x(&island[i]).total_cmp(&x(&island[j])))?;
            island.rotate_left(rightmost);
        }
        islands.sort_by(|a, b| x(&b[0]).total_cmp(&x(&a[0])));
        let (mut corners, mut outline) = (self.outer.clone(), view.outline(&self.outer, points));
        for island in islands {
            let inner = view.outline(&island, points).0;
            let from = inner[0];
            let ahead = (0..corners.len()).filter(|&i| outline.0[i].x > from.x && outline.faces(i, from));
            let mut ahead = Vec::from_iter(ahead.map(|i| ((outline.0[i] - from).norm_squared().to_bits(), i)));
            if ahead.len() > BRIDGE_TRIES {
                ahead.select_nth_unstable(BRIDGE_TRIES);
                ahead.truncate(BRIDGE_TRIES);
            }
            ahead.sort_unstable();
            let fits =
                |&i: &usize| is_free(corners[i].vertex, island[0].vertex) && outline.is_clear(from, outline.0[i]);
            let to = ahead.into_iter().map(|(_, i)| i).find(fits)?;
            let [out, back] = [corners[to], island[0]].map(|corner| Corner { apex: None, ..corner });
            corners.splice(to..to, [&[out][..], &island, &[back]].concat());
            outline.0.splice(to..to, [&[outline.0[to]][..], &inner, &[from]].concat());
        }
        Some(corners)
    }
}
