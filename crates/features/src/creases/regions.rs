//! Matches the areas between the paths with the patches between the curves, and drops the paths that spoil the match.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use tsolid_base::{CurveId, DisjointSets, RegionId};
use tsolid_mesh::{Features, Point, Surface};
use tsolid_tmesh::Marks;

use super::Crowding;
use super::routing::Routes;
use super::skin::Skin;

fn edges(path: &[u32]) -> impl Iterator<Item = [u32; 2]> + '_ {
    path.windows(2).map(|pair| [pair[0], pair[1]])
}

/// For each face, the area that the paths enclose it in.
fn areas(skin: &Skin, routes: &Routes) -> Vec<usize> {
    let cut: FxHashSet<[u32; 2]> =
        routes.paths.iter().flatten().flat_map(|path| edges(path)).flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    let uncut = skin.edges().filter(|edge| !cut.contains(edge));
    DisjointSets::joining(skin.faces.len(), uncut.map(|edge| skin.sides(edge))).labels().1
}

/// For each patch, its region: those on both sides of a curve without a path are one.
fn regions(features: &Features, routes: &Routes) -> Vec<RegionId> {
    let dropped = features.curves.iter().zip(&routes.paths).filter(|(_, path)| path.is_none());
    let pairs = dropped.map(|(curve, _)| curve.patches.map(|patch| patch.index()));
    let (_, regions) = DisjointSets::joining(features.patch_count(), pairs).labels();
    regions.into_iter().map(|region| RegionId(region as u32)).collect()
}

pub fn label(
    skin: &Skin,
    surface: &Surface,
    features: &Features,
    mut routes: Routes,
    crowded: &mut Vec<Crowding>,
) -> Marks {
    // Each turn drops a path, or is the last.
    loop {
        let (areas, regions) = (areas(skin, &routes), regions(features, &routes));
        // Each side of each path claims an area for a region.
        let mut claims: Vec<(usize, usize, RegionId)> = Vec::new();
        for (n, path) in routes.paths.iter().enumerate().filter_map(|(n, path)| Some((n, path.as_ref()?))) {
            let sides = skin.sides([path[0], path[1]]).into_iter().zip(features.curves[n].patches);
            claims.extend(sides.map(|(face, patch)| (n, areas[face], regions[patch])));
        }
        let mut votes: BTreeMap<usize, BTreeMap<RegionId, f64>> = BTreeMap::new();
        for &(n, area, region) in &claims {
            *votes.entry(area).or_default().entry(region).or_default() += features.curves[n].length();
        }
        let winner = |area: usize| Some(*votes.get(&area)?.iter().max_by(|a, b| a.1.total_cmp(b.1))?.0);
        let losers = claims.iter().filter(|&&(_, area, region)| winner(area) != Some(region)).map(|claim| claim.0);
        let Some(loser) = losers.min_by(|&a, &b| features.curves[a].length().total_cmp(&features.curves[b].length()))
        else {
            // A body without any path lies in the region of whatever is nearest to it.
            let tree = std::cell::LazyCell::new(|| surface.tree());
            let nearest = |face: usize| {
                let hit = tree.closest(skin.positions[skin.outlines[face][0] as usize])?;
                Some(regions[features.patches[hit.triangle as usize]])
            };
            let region = |face: usize| winner(areas[face]).or_else(|| nearest(face)).unwrap_or_default();
            let faces = skin.faces.iter().enumerate().map(|(n, &face)| (face, region(n))).collect();
            return Marks { faces, regions, ..path_marks(features, &routes) };
        };
        let path = routes.paths[loser].take().unwrap_or_default();
        crowded.extend(path.first().into_iter().chain(path.last()).map(|&vertex| (vertex, Point::zeros())));
    }
}

fn path_marks(features: &Features, routes: &Routes) -> Marks {
    let (mut marks, mut corners) = (Marks::default(), BTreeMap::new());
    for (n, path) in CurveId::all().zip(&routes.paths).filter_map(|(n, path)| Some((n, path.as_ref()?))) {
        marks.edges.extend(edges(path).map(|edge| (edge, n)));
        let ends = features.curves[n].ends.into_iter().flatten();
        corners.extend(ends.filter_map(|corner| Some((routes.corners[corner]?, corner))));
    }
    marks.corners.extend(corners);
    marks
}
