//! Decides whether triangles bound a solid.

use tsolid_base::sorted_unique;

use crate::cells::deep_crossings;
use crate::clean::clean;
use crate::fill::fill_holes;
use crate::nesting::cavities;
use crate::surface::{manifold_problems, unusable};
use crate::topology::{Edges, components};
use crate::{Problem, ProblemKind, Soup, Surface};

/// A shell thinner than this on average, over its size, is a doubled sheet.
const THINNEST_SHELL: f64 = 1e-8;

/// The repairs that change the shape, and so are made only on request.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// Close each hole with triangles between the vertices round it.
    pub fill_holes: bool,
}

/// What [`inspect`] found. The counts are those after repair.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// The repaired surface: present exactly when `problems` is empty.
    pub surface: Option<Surface>,
    /// Number of vertices.
    pub vertices: usize,
    /// Number of triangles.
    pub triangles: usize,
    /// Number of connected components.
    pub components: usize,
    /// Genus summed over the components, if they are closed orientable manifolds.
    pub genus: Option<usize>,
    /// Enclosed volume, if the mesh is a solid.
    pub volume: Option<f64>,
    /// Why the mesh is not a solid.
    pub problems: Vec<Problem>,
    /// What was changed, in words.
    pub repairs: Vec<String>,
}

/// Welds, cleans and orients `soup`, and checks that it bounds a solid.
///
/// Normals end up pointing out of the material, so those of a cavity point into the cavity.
/// A mesh that needs no repair keeps its numbering.
pub fn inspect(soup: Soup) -> Inspection {
    inspect_with(soup, &Repairs::default())
}

/// Like [`inspect`], with further `repairs`.
pub fn inspect_with(mut soup: Soup, repairs: &Repairs) -> Inspection {
    let mut found = Inspection { vertices: soup.vertices.len(), triangles: soup.triangles.len(), ..Default::default() };
    if let Some(problem) = unusable(&soup) {
        return Inspection { problems: vec![problem], ..found };
    }
    let mut edges;
    (found.repairs, edges) = clean(&mut soup);
    let (mut added, mut open_remedy) = (0, "close the holes with --fill-holes, or export the part as a closed solid");
    if repairs.fill_holes && edges.open().next().is_some() {
        if edges.with_degree(|n| n > 2).next().is_some() {
            open_remedy = "mend the non-manifold edges first, since holes are not filled while there are any";
        } else {
            open_remedy = "no patch was found that closes the surface there without crossing it, \
                           so close it in a mesh editor, or export the part as a closed solid";
            drop(edges);
            let filled = fill_holes(&mut soup);
            found.repairs.extend(filled.sentences());
            (added, edges) = (filled.added, Edges::new(&soup.triangles));
        }
    }
    let (((count, shell_of), flips), mut problems) = rayon::join(
        || (components(soup.vertices.len(), &soup.triangles), edges.flips(&soup.triangles)),
        || manifold_problems(&soup, &edges),
    );
    (found.vertices, found.triangles, found.components) = (soup.vertices.len(), soup.triangles.len(), count);
    problems.iter_mut().filter(|problem| problem.kind == ProblemKind::Open).for_each(|open| open.remedy = open_remedy);
    if !problems.is_empty() {
        return Inspection { problems, ..found };
    }
    let as_given = soup.triangles[..soup.triangles.len() - added].to_vec();
    if let Some(problem) = Problem::on(ProblemKind::NonOrientable, &soup, edges.miswound(&soup.triangles, &flips)) {
        return Inspection { problems: vec![problem], ..found };
    }
    drop(edges);
    soup.triangles.iter_mut().zip(flips).filter(|(_, flip)| *flip).for_each(|(t, _)| t.swap(1, 2));
    let surface = Surface::unchecked(soup);
    found.genus = Some((count as i64 - surface.euler() / 2) as usize);
    match outward(surface, &shell_of) {
        Ok(surface) => {
            let reversed = surface.triangles().iter().zip(&as_given).filter(|(now, before)| now != before).count();
            if reversed > 0 {
                found.repairs.push(format!("reoriented {reversed} of {} triangles to face outward", found.triangles));
            }
            Inspection { volume: Some(surface.volume()), surface: Some(surface), ..found }
        }
        Err(problem) => Inspection { problems: vec![problem], ..found },
    }
}

/// Turns each shell to face out of the material, provided that the shells bound any.
fn outward(surface: Surface, shell_of: &[usize]) -> Result<Surface, Problem> {
    // With one shell, which is usual, there is nothing to sort out.
    let shells = if shell_of.iter().all(|&shell| shell == 0) { vec![surface.clone()] } else { surface.shells() };
    let is_sheet = |s: &&Surface| s.volume().abs() <= THINNEST_SHELL * s.area() * s.frame().size;
    let sheets: Vec<&Surface> = shells.iter().filter(is_sheet).collect();
    let faces = sheets.iter().flat_map(|s| s.faces());
    let sheets = Problem::at(ProblemKind::ZeroVolume, sheets.iter().map(|s| s.vertices()[0])).map(|p| p.showing(faces));
    let mut soup = surface.into_soup();
    if let Some(problem) = sheets.or_else(|| crossing_problem(&soup)) {
        return Err(problem);
    }
    let reverse: Vec<bool> =
        shells.iter().zip(cavities(&shells)?).map(|(s, hole)| (s.volume() < 0.0) != hole).collect();
    soup.triangles.iter_mut().filter(|t| reverse[shell_of[t[0] as usize]]).for_each(|t| t.swap(1, 2));
    Ok(Surface::unchecked(soup))
}

fn crossing_problem(soup: &Soup) -> Option<Problem> {
    let (pairs, places): (Vec<_>, Vec<_>) = deep_crossings(soup, 0).into_iter().unzip();
    let crossed = sorted_unique(pairs.into_flattened());
    Some(Problem::at(ProblemKind::SelfIntersecting, places)?.showing(crossed.iter().map(|&t| soup.corners(t as usize))))
}
