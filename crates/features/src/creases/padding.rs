//! A further layer of cells round each patch whose outline would flatten a cell (Liu 2015, figure 3.8).
//!
//! A face with two edges on one smooth curve has an angle of 180°. Shrinking the pillow cells of its patch and filling
//! the gap puts a ring of faces along the outline, so that exactly two meet at each of its vertices.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_base::{CurveId, DisjointSets, RegionId, mean_of, sorted_unique};
use tsolid_mesh::{Curve, Features, Point};
use tsolid_polycube::{Complex, Error, Skin, side_corners};
use tsolid_tmesh::{ControlMesh, Marks, SIDE, Site, TMesh};

/// The widest angle, in degrees, that one face may span between two curves. It is a little more than a sweep's layout allows.
const WIDEST: f64 = 145.0;
/// The same for one cell between two patches.
const WIDEST_WEDGE: f64 = 150.0;
/// The thickness that the new cells should have, over that of the cells that they surround.
const THICKNESS: f64 = 0.7;
/// How far a vertex moves towards the centres of its cells to make room.
const SHRINKAGE: f64 = 0.6;

/// Whether the face before and after `vertex` runs along curves that meet there at too wide an angle.
fn is_flattened(marks: &Marks, features: &Features, [before, vertex, after]: [u32; 3]) -> bool {
    // The direction in which a curve leaves the corner, and the normal to the left of that.
    let leaving = |to: u32| {
        let curve = features.curves.get(marks.curve([vertex, to])?.index())?;
        let last = curve.normals.len() - 1;
        Some(match marks.curve_from([vertex, to]) {
            Some(_) => (curve.tangent(0), curve.normals[0][0]),
            None => (-curve.tangent(last), curve.normals[last][1]),
        })
    };
    let (Some((first, normal)), Some((second, _))) = (leaving(after), leaving(before)) else { return false };
    let angle = first.cross(&second).dot(&normal).atan2(first.dot(&second)).to_degrees();
    marks.corner(vertex).is_none() || !(-10.0..=WIDEST).contains(&angle)
}

pub fn flattened_faces(mesh: &ControlMesh, features: &Features) -> Vec<(u32, usize)> {
    let (roots, marks) = (mesh.tmesh().roots(), mesh.tmesh().marks());
    let has_flat_angle = |&(cell, side): &(u32, usize)| {
        let outline = roots.outline(cell, side);
        (0..4).any(|n| is_flattened(marks, features, [0, 1, 2].map(|k| outline[(n + k) % 4])))
    };
    roots.boundary().filter(has_flat_angle).collect()
}

/// Whether some cell would have to span too wide an angle, between two of its faces or two of its edges on the surface.
pub fn has_flat_cells(mesh: &ControlMesh, features: &Features) -> bool {
    let (roots, marks) = (mesh.tmesh().roots(), mesh.tmesh().marks());
    let is_narrow = |curve: &Curve| {
        let is_convex = |(n, [left, right]): (usize, &[Point; 2])| {
            left.cross(right).dot(&curve.tangent(n)).atan2(left.dot(right)).to_degrees() > 180.0 - WIDEST_WEDGE
        };
        curve.normals.iter().enumerate().all(is_convex)
    };
    let are_narrow = Vec::from_iter(features.curves.iter().map(is_narrow));
    let is_flat = |(cell, side): (u32, usize)| {
        let others = (0..side / 2 * 2).filter(|&other| roots.neighbour(cell, other).is_none());
        others.into_iter().any(|other| {
            let ends = side_corners(side).into_iter().filter(|corner| side_corners(other).contains(corner));
            let ends = Vec::from_iter(ends.map(|corner| roots.cell(cell)[corner]));
            marks.curve([ends[0], ends[1]]).is_none_or(|curve| are_narrow.get(curve.index()) != Some(&true))
        })
    };
    roots.boundary().any(is_flat) || !flattened_faces(mesh, features).is_empty()
}

/// Pads a pillowed mesh without T-junctions, wherever one face would span too wide an angle between sharp curves.
pub fn pad(mesh: ControlMesh, features: &Features) -> Result<ControlMesh, Error> {
    let (roots, marks) = (mesh.tmesh().roots(), mesh.tmesh().marks());
    let region = |&(cell, side): &(u32, usize)| marks.region(cell, side);
    let flattened = flattened_faces(&mesh, features);
    if flattened.is_empty() {
        return Ok(mesh);
    }
    let sets = region_sets(&mesh, features, &flattened);
    let sets = roots.boundary().filter_map(|face| Some((face.0, *sets.get(&region(&face))?)));
    let mesh = surround(&mesh, &sets.collect())?;
    let bands = bands(&mesh, features);
    if bands.is_empty() { Ok(mesh) } else { surround(&mesh, &bands) }
}

/// The extraordinary points that a vertex leaves when the sets of the faces round it, in order, are padded.
fn points_left(sets: &[Option<u32>]) -> usize {
    let count = sets.len();
    let Some(start) = (0..count).find(|&n| sets[n] != sets[(n + count - 1) % count]) else {
        return usize::from(count != 4);
    };
    let sets = [&sets[start..], &sets[..start]].concat();
    let runs = || sets.chunk_by(|a, b| a == b);
    let valence: usize = runs().map(|run| if run[0].is_some() { 2 } else { run.len() }).sum();
    usize::from(valence != 4) + runs().filter(|run| run[0].is_some() && run.len() != 2).count()
}

/// The set of each region that is padded. Regions share one where that leaves fewer extraordinary points.
fn region_sets(mesh: &ControlMesh, features: &Features, flattened: &[(u32, usize)]) -> BTreeMap<RegionId, u32> {
    let (skin, marks) = (Skin::new(mesh.tmesh().roots()), mesh.tmesh().marks());
    let region = |face: usize| marks.region(skin.faces[face].0, skin.faces[face].1);
    let mut sets =
        BTreeMap::from_iter(flattened.iter().map(|&(cell, side)| marks.region(cell, side)).map(|own| (own, own.0)));
    let (mut neighbours, mut parted) = (BTreeSet::new(), BTreeSet::new());
    for edge in marks.edges.iter().flat_map(|&([a, b], _)| [[a, b], [b, a]]) {
        let ([a, b, c, d], sides) = (skin.left_of(edge), skin.sides(edge).map(region));
        neighbours.insert(sides);
        if [[d, a, b], [a, b, c]].into_iter().any(|angle| is_flattened(marks, features, angle)) {
            parted.insert(sides);
        }
    }
    let ring = |vertex: u32| {
        let first = skin.neighbours[vertex as usize].first().copied();
        let ends = std::iter::successors(first, |&to| Some(skin.left_of([vertex, to])[3])).take(skin.valence(vertex));
        Vec::from_iter(ends.map(|to| region(skin.sides([vertex, to])[0])))
    };
    let rings = Vec::from_iter(sorted_unique(marks.edges.iter().flat_map(|mark| mark.0)).into_iter().map(ring));
    let rings = Vec::from_iter(
        rings.into_iter().filter(|ring| ring.len() != 4 || ring.chunk_by(|a, b| a == b).any(|run| run.len() != 2)),
    );
    let points = |sets: &BTreeMap<RegionId, u32>| {
        let left = |ring: &Vec<RegionId>| points_left(&Vec::from_iter(ring.iter().map(|own| sets.get(own).copied())));
        rings.iter().map(left).sum::<usize>()
    };
    let mut least = points(&sets);
    for &[a, b] in neighbours.iter().chain(&neighbours) {
        let Some(&set) = sets.get(&a).filter(|&set| sets.get(&b) != Some(set)) else { continue };
        let mut joined = sets.clone();
        let old = joined.insert(b, set);
        joined.values_mut().filter(|own| Some(**own) == old).for_each(|own| *own = set);
        if parted.iter().all(|[a, b]| a == b || joined.get(a) != joined.get(b)) && points(&joined) < least {
            (least, sets) = (points(&joined), joined);
        }
    }
    sets
}

/// A curve with one region on both sides is on no outline. If it flattens a face, the cells along that side form a set.
fn bands(mesh: &ControlMesh, features: &Features) -> FxHashMap<u32, u32> {
    let (roots, marks) = (mesh.tmesh().roots(), mesh.tmesh().marks());
    let edges = |(cell, side): (u32, usize)| {
        let outline = roots.outline(cell, side);
        (0..4).map(move |n| [outline[n], outline[(n + 1) % 4]])
    };
    let band = |edge: [u32; 2]| {
        let curve = marks.curve(edge).filter(|&curve| curve.index() < features.curves.len())?;
        Some(2 * curve.0 + u32::from(marks.curve_from(edge).is_none()))
    };
    let needed: FxHashSet<u32> = flattened_faces(mesh, features).into_iter().flat_map(edges).filter_map(band).collect();
    let lefts: FxHashMap<[u32; 2], (u32, usize)> =
        roots.boundary().flat_map(|face| edges(face).map(move |edge| (edge, face))).collect();
    let mut sets = FxHashMap::default();
    for first in roots.boundary().flat_map(edges) {
        let Some(band) = band(first).filter(|band| needed.contains(band)) else { continue };
        // Turn about the edge's start, from face to face, as far as the next curve.
        let turn = |&edge: &[u32; 2]| {
            let [before, vertex] = edges(*lefts.get(&edge)?).find(|entering| entering[1] == edge[0])?;
            (marks.curve([before, vertex]).is_none() && marks.corner(vertex).is_none()).then_some([vertex, before])
        };
        for edge in std::iter::successors(Some(first), turn).take(Complex::MOST_AROUND_VERTEX) {
            lefts.get(&edge).into_iter().for_each(|face| _ = sets.entry(face.0).or_insert(band));
        }
    }
    sets
}

/// Shrinks each set of cells, and puts a new cell on each face between it and the rest. `sets` gives each cell's set.
fn surround(mesh: &ControlMesh, sets: &FxHashMap<u32, u32>) -> Result<ControlMesh, Error> {
    let (tmesh, roots) = (mesh.tmesh(), mesh.tmesh().roots());
    let members: Vec<u32> = (0..roots.cells().len() as u32).filter(|cell| sets.contains_key(cell)).collect();
    // The corners that meet at a vertex within one set share the copy of that vertex.
    let (mut sectors, mut interfaces) = (DisjointSets::new(8 * roots.cells().len()), Vec::new());
    for (cell, side) in members.iter().flat_map(|&cell| (0..6).map(move |side| (cell, side))) {
        match roots.neighbour(cell, side) {
            Some(other) if sets.get(&other) == sets.get(&cell) => {
                for corner in side_corners(side) {
                    let theirs = roots.cell(other).iter().position(|&v| v == roots.cell(cell)[corner]).unwrap_or(0);
                    sectors.join(8 * cell as usize + corner, 8 * other as usize + theirs);
                }
            }
            Some(_) => interfaces.push((cell, side)),
            None => {}
        }
    }
    let (mut positions, mut copies) = (mesh.root_positions(), FxHashMap::default());
    for (cell, corner) in interfaces.iter().flat_map(|&(cell, side)| side_corners(side).map(|corner| (cell, corner))) {
        let next = (roots.vertex_count() + copies.len()) as u32;
        copies.entry(sectors.root(8 * cell as usize + corner)).or_insert(next);
    }

    let (mut cells, mut moves) = (roots.cells().to_vec(), vec![(Point::zeros(), 0.0); copies.len()]);
    for (cell, corner) in members.iter().flat_map(|&cell| (0..8).map(move |corner| (cell, corner))) {
        let Some(&copy) = copies.get(&sectors.root(8 * cell as usize + corner)) else { continue };
        // A vertex on the boundary moves along it.
        let outer = (0..6).find(|&side| roots.neighbour(cell, side).is_none() && side_corners(side).contains(&corner));
        let around = outer.map_or(roots.cell(cell).to_vec(), |side| roots.face(cell, side).to_vec());
        let centre = mean_of(&positions, &around);
        let entry = &mut moves[copy as usize - roots.vertex_count()];
        *entry = (entry.0 + positions[roots.cell(cell)[corner] as usize].lerp(&centre, SHRINKAGE), entry.1 + 1.0);
        cells[cell as usize][corner] = copy;
    }
    positions.extend(moves.into_iter().map(|(sum, count)| sum / count));

    let mut sizes: Vec<[f64; 3]> = (0..cells.len() as u32).map(|root| tmesh.nominal_size(root, [SIDE; 3])).collect();
    let mut marks = tmesh.marks().clone();
    // A curve that runs inside a set has shrunk with it, and must cross the new ring to reach its corner.
    let mut moved: FxHashMap<[u32; 2], [u32; 2]> = FxHashMap::default();
    for (cell, side) in members.iter().flat_map(|&cell| (0..6).map(move |side| (cell, side))) {
        if roots.neighbour(cell, side).is_some_and(|other| sets.get(&other) == sets.get(&cell)) {
            let corners = side_corners(side);
            let pairs = corners.into_iter().flat_map(|a| corners.map(|b| [a, b]));
            moved.extend(pairs.map(|pair| (pair.map(|c| roots.cell(cell)[c]), pair.map(|c| cells[cell as usize][c]))));
        }
    }
    let stretched = |&(edge @ [from, to], curve): &([u32; 2], CurveId)| {
        let [a, b] = moved.get(&edge).copied().unwrap_or(edge);
        [[from, a], [a, b], [b, to]].into_iter().filter(|[a, b]| a != b).map(move |edge| (edge, curve))
    };
    marks.edges = marks.edges.iter().flat_map(stretched).collect();
    for (cell, side) in interfaces {
        let (axis, shrunk, mut size) = (1 << (side / 2), cells[cell as usize], sizes[cell as usize]);
        size[side / 2] *= THICKNESS;
        let outer = (0..6).filter(|&outer| outer / 2 != side / 2 && roots.neighbour(cell, outer).is_none());
        marks.faces.extend(outer.map(|outer| ((cells.len() as u32, outer), tmesh.marks().region(cell, outer))));
        cells.push(std::array::from_fn(|c| {
            if c & axis == side % 2 * axis { roots.cell(cell)[c] } else { shrunk[c ^ axis] }
        }));
        sizes.push(size);
    }
    let place = |padded: &TMesh, site: Site| {
        let corner: usize = (0..3).map(|a| usize::from(site.at[a] > 0) << a).sum();
        positions[padded.roots().cell(site.cell)[corner] as usize]
    };
    Ok(ControlMesh::new(TMesh::new(Complex::try_from(cells)?, |root| sizes[root]), place).marked(marks))
}
