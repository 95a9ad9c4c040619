//! One blending function for each node, from its ray-shot knot vectors (Wang et al. 2012, equation 7).

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_bezier::uniform_children;
use tsolid_polycube::corner_offset;
use tsolid_tmesh::{Cell, Nodes, Octant, SIDE, Site, TMesh};

use crate::averaging::{Children, Level};
use crate::elements::Source;
use crate::rows::Rows;

/// The children of all functions, by level.
pub struct Functions {
    pub levels: Vec<Level>,
    /// The cells within which a finer child begins or ends.
    pub parents: FxHashSet<Cell>,
}

impl Functions {
    pub fn new(tmesh: &TMesh, nodes: &Nodes) -> Self {
        // Rays are short, so most of them meet no split root and need not be shot.
        let (roots, mut is_near) = (tmesh.roots(), vec![false; tmesh.roots().cells().len()]);
        let split = tmesh.split_cells().into_iter().filter(|cell| cell.level == 0);
        let near = split.flat_map(|cell| roots.cell(cell.root)).flat_map(|&v| roots.star(v));
        near.for_each(|&root| is_near[root as usize] = true);
        let function = |&anchor: &Site| match tmesh.images(anchor).any(|image| is_near[image.cell as usize]) {
            true => function_at(tmesh, anchor),
            false => Children { level: 0, terms: vec![(anchor, 1.0)] },
        };
        let functions: Vec<Children> = nodes.sites().par_iter().with_max_len(64).map(function).collect();
        let deepest = functions.iter().map(|children| children.level).max().unwrap_or(0);
        let levels: Vec<Level> =
            (0..=deepest).into_par_iter().map(|level| Level::of_children(tmesh, level, &functions)).collect();
        let ancestors = |cell: Cell| (0..cell.level).map(move |level| Cell::holding(cell.root, level, cell.low));
        Self { parents: levels.iter().flat_map(Level::cells).flat_map(ancestors).collect(), levels }
    }
}

impl Source for Functions {
    fn is_parent(&self, cell: Cell) -> bool {
        self.parents.contains(&cell)
    }

    fn rows(&self, cell: Cell, mut inherited: Rows) -> Rows {
        self.levels[usize::from(cell.level)].add_children(cell, &mut inherited);
        inherited
    }
}

fn function_at(tmesh: &TMesh, anchor: Site) -> Children {
    let star = tmesh.star(anchor);
    let rays = tmesh.shoot_rays(&star);
    // The coarsest level that has all the knots.
    let step = 1 << rays.as_flattened().iter().chain(&anchor.at).fold(SIDE, |bits, x| bits | x).trailing_zeros();
    let level = (SIDE / step).trailing_zeros() as u8;
    if rays.as_flattened().iter().all(|&interval| interval == step) {
        return Children { level, terms: vec![(anchor, 1.0)] };
    }
    let strata = tmesh.strata(anchor);
    let profile = |spoke: usize| {
        // Without a way back, the knots are mirrored.
        let ([a, b], [c, d]) = (rays[star.opposite(spoke).unwrap_or(spoke)], rays[spoke]);
        let ahead = uniform_children([-a - b, -a, 0, c, c + d].map(|knot| knot / step)).filter(|child| child.0 >= 0);
        let mut profile: Vec<f64> = ahead.map(|child| child.1).collect();
        // Only functions anchored on the boundary or on a crease reach it, so there they must sum to one by themselves.
        if !strata.is_empty() && tmesh.strata(star.tip(spoke)) != strata {
            profile[0] = 1.0;
        }
        profile
    };
    let profiles: Vec<Vec<f64>> = (0..rays.len()).map(profile).collect();
    let mut found: Vec<(Site, f64)> = Vec::new();
    for (octant, spokes) in star.octants() {
        found.extend(walk(tmesh, octant, level, spokes.map(|spoke| &profiles[spoke][..])));
    }
    found.sort_by_key(|term| term.0);
    let reaches = |site: Site| tmesh.strata(site).iter().all(|stratum| strata.contains(stratum));
    // Octants agree on the vertices that they share, except beside a singular edge.
    let mean = |same: &[(Site, f64)]| (same[0].0, same.iter().map(|term| term.1).sum::<f64>() / same.len() as f64);
    Children { level, terms: found.chunk_by(|a, b| a.0 == b.0).map(mean).filter(|term| reaches(term.0)).collect() }
}

/// Lays the outer product of three profiles over the cells of `level` in one octant, nearest cells first.
fn walk(tmesh: &TMesh, start: &Octant, level: u8, profiles: [&[f64]; 3]) -> FxHashMap<Site, f64> {
    let step = SIDE >> level;
    let (mut cells, mut seen) = (vec![(*start, [0; 3])], FxHashSet::from_iter([start.cell(level)]));
    let mut terms = FxHashMap::default();
    let mut next = 0;
    while let Some(&(octant, offset)) = cells.get(next) {
        for corner in (0..8).map(corner_offset) {
            let factors = (0..3).map(|a| profiles[a].get(offset[a] + corner[a] as usize));
            if let Some(coefficient) = factors.product::<Option<f64>>() {
                terms.entry(tmesh.canonical(octant.reach(corner.map(|x| x * step)))).or_insert(coefficient);
            }
        }
        for axis in (0..3).filter(|&a| offset[a] + 2 < profiles[a].len()) {
            if let Some(beyond) = tmesh.advance(&octant, axis, step).filter(|beyond| seen.insert(beyond.cell(level))) {
                cells.push((beyond, [0, 1, 2].map(|a| offset[a] + usize::from(a == axis))));
            }
        }
        next += 1;
    }
    terms
}
