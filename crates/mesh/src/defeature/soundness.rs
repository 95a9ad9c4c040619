//! Leaves out as many details as still give a sound solid.

use tsolid_base::DisjointSets;

use crate::cells::deep_crossings;
use crate::topology::Edges;
use crate::{Soup, Surface, inspect};

/// A detail that stays may spoil its neighbour in turn. After this many tries, all that touch it stay at once.
const PATIENT_TRIES: usize = 4;
/// Each try keeps at least one more detail, and usually all that must stay.
const TRIES: usize = 16;

/// A surface without some details. Its vertices keep their numbers, also those that are no longer used.
pub struct Draft {
    pub soup: Soup,
    /// The number of triangles that are as they were. They come first.
    pub unchanged: usize,
}

/// The vertices near which a draft is not sound.
pub type Faults = Vec<u32>;

impl Draft {
    fn checked(self, is_touched: &[bool]) -> Result<Surface, Faults> {
        let Self { mut soup, unchanged } = self;
        let edges = Edges::new(&soup.triangles);
        let mut faults = Vec::from_iter(edges.with_degree(|n| n != 2).flatten());
        faults.extend(edges.miswound(&soup.triangles, &vec![false; soup.triangles.len()]).flatten());
        faults.extend(edges.pinched(soup.vertices.len(), &soup.triangles).into_iter().map(|v| v as u32));
        for (pair, place) in deep_crossings(&soup, unchanged) {
            // A long triangle may reach from one detail to another, and only the nearer is at fault.
            let gap = |&v: &u32| (soup.vertices[v as usize] - place).norm();
            let corners = pair.iter().filter(|&&t| t as usize >= unchanged).flat_map(|&t| soup.triangles[t as usize]);
            let nearest = corners.filter(|&v| is_touched[v as usize]).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            faults.push(nearest.unwrap_or(soup.triangles[pair[1] as usize][0]));
        }
        if !faults.is_empty() {
            return Err(faults);
        }
        soup.drop_unused();
        // Inspection has the last word. If it must repair, a body has been swallowed or has come to touch another.
        let found = inspect(soup);
        found.surface.filter(|_| found.repairs.is_empty()).ok_or(faults)
    }
}

/// Tries `draft` without all details, and then keeps those that have a fault among the vertices that they `touch`.
///
/// Gives the sound surface and which details it lacks, unless all must stay.
pub fn sound_surface(
    vertices: usize,
    touch: &[&[u32]],
    mut draft: impl FnMut(&[bool]) -> Result<Draft, Faults>,
) -> Option<(Surface, Vec<bool>)> {
    let mut goes = vec![true; touch.len()];
    for tried in 0..TRIES {
        if !goes.contains(&true) {
            break;
        }
        let going = || touch.iter().zip(&goes).filter(|(_, goes)| **goes).map(|(own, _)| *own);
        let mut is_touched = vec![false; vertices];
        going().flatten().for_each(|&v| is_touched[v as usize] = true);
        let faults = match draft(&goes).and_then(|draft| draft.checked(&is_touched)) {
            Ok(surface) => return Some((surface, goes)),
            Err(faults) => faults,
        };
        let spreading = going().filter(|_| tried >= PATIENT_TRIES);
        let pairs = spreading.flat_map(|own| own.windows(2).map(|pair| [pair[0] as usize, pair[1] as usize]));
        let (count, group) = DisjointSets::joining(vertices, pairs).labels();
        let (mut is_faulty, before) = (vec![false; count], goes.clone());
        faults.iter().for_each(|&v| is_faulty[group[v as usize]] = true);
        for (goes, own) in goes.iter_mut().zip(touch) {
            *goes &= !own.iter().any(|&v| is_faulty[group[v as usize]]);
        }
        if goes == before {
            break;
        }
    }
    None
}
