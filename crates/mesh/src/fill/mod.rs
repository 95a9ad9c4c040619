//! Closes holes with triangles between the vertices round them.

mod islands;
mod outline;
mod patch;
mod rims;

use crate::cells::deep_crossings;
use crate::clean::counted;
use crate::topology::{Edges, components};
use crate::{Frame, Point, Soup};
use islands::{Hole, holes};
pub(crate) use patch::taut_patch;
use patch::{Patcher, Weight};
use rims::rims;

/// Both weights are tried on a hole, and again after each of three rings of triangles has gone from round it.
const ROUNDS: usize = 8;
/// The share of the area that may go in those rings. More would be remodelling, not repair.
const MOST_TRIMMED: f64 = 0.02;

/// What [`fill_holes`] did.
#[derive(Default)]
pub(crate) struct Filled {
    holes: usize,
    islands: usize,
    trimmed: usize,
    /// The number of new triangles, which come last.
    pub added: usize,
}

impl Filled {
    /// A sentence for each kind of repair made.
    pub(crate) fn sentences(&self) -> Vec<String> {
        let triangles = |count| counted(count, "triangle", "triangles");
        let (holes, islands) = (counted(self.holes, "hole", "holes"), counted(self.islands, "island", "islands"));
        let round = if self.islands > 0 { format!(", round {islands}") } else { String::new() };
        let trimmed = format!("removed {} beside holes that no patch would fit", triangles(self.trimmed));
        let filled = format!("filled {holes} with {}{round}", triangles(self.added));
        [(self.trimmed > 0).then_some(trimmed), (self.holes > 0).then_some(filled)].into_iter().flatten().collect()
    }
}

/// Closes the holes of `soup`, in which no edge has more than two triangles and no vertex is unused.
///
/// If some hole cannot be closed without a crossing, nothing is removed, and the holes that resisted stay open.
pub(crate) fn fill_holes(soup: &mut Soup) -> Filled {
    let frame = Frame::around(&soup.vertices);
    let points: Vec<Point> = soup.vertices.iter().map(|&p| frame.to_unit(p)).collect();
    let (given, least_area) = (soup.triangles.len(), (1.0 - MOST_TRIMMED) * soup.area());
    let bodies = |soup: &Soup| {
        let unused = soup.used().iter().filter(|&&used| !used).count();
        components(points.len(), &soup.triangles).0 - unused
    };
    let given_bodies = bodies(soup);
    let mut resisted = vec![false; points.len()];
    let mut untrimmed = None;
    for _ in 0..ROUNDS {
        let kept = soup.triangles.len();
        let (filled, failed) = patch_holes(soup, &points, &resisted);
        if failed.is_empty() {
            soup.drop_unused();
            return Filled { trimmed: given - kept, ..filled };
        }
        if kept == given {
            untrimmed = Some((soup.triangles.clone(), filled));
        }
        soup.triangles.truncate(kept);
        let mut to_trim = vec![false; points.len()];
        for hole in failed {
            let marks = if hole.vertices().any(|v| resisted[v]) { &mut to_trim } else { &mut resisted };
            hole.vertices().for_each(|v| marks[v] = true);
        }
        soup.triangles.retain(|t| !t.iter().any(|&v| to_trim[v as usize]));
        if soup.area() < least_area || bodies(soup) != given_bodies {
            break;
        }
    }
    let filled;
    (soup.triangles, filled) = untrimmed.unwrap_or_default();
    filled
}

/// Appends the patches that cross nothing, and returns the holes that got none.
fn patch_holes(soup: &mut Soup, points: &[Point], resisted: &[bool]) -> (Filled, Vec<Hole>) {
    let edges = Edges::new(&soup.triangles);
    let holes = holes(rims(points, &soup.triangles, &edges), points, resisted);
    let mut patcher = Patcher::new(points, &edges, &holes);
    drop(edges);
    let kept = soup.triangles.len();
    let (mut owners, mut fits) = (Vec::new(), Vec::new());
    for (h, hole) in holes.iter().enumerate() {
        let weight = if hole.vertices().any(|v| resisted[v]) { Weight::Area } else { Weight::AngleThenArea };
        let patch = patcher.patch(hole, weight);
        fits.push(patch.is_some());
        soup.triangles.extend(patch.into_iter().flatten());
        owners.resize(soup.triangles.len() - kept, h);
    }
    for t in deep_crossings(soup, kept).into_iter().flat_map(|crossing| crossing.0) {
        if let Some(new) = (t as usize).checked_sub(kept) {
            fits[owners[new]] = false;
        }
    }
    let patches = soup.triangles.split_off(kept);
    soup.triangles.extend(patches.into_iter().zip(owners).filter(|&(_, h)| fits[h]).map(|(t, _)| t));
    let (mut filled, mut failed) = (Filled { added: soup.triangles.len() - kept, ..Filled::default() }, Vec::new());
    for (hole, fits) in holes.into_iter().zip(fits) {
        if fits {
            filled.holes += 1;
            filled.islands += hole.islands.len();
        } else {
            failed.push(hole);
        }
    }
    (filled, failed)
}
