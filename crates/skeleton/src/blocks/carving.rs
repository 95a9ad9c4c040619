//! Junctions cut from a grid, for parts that no box fits, such as a cup. The columns then stand on its faces.

use rustc_hash::FxHashSet;
use tsolid_mesh::{Point, Repairs, Surface, TriangleTree, inspect_with};
use tsolid_polycube::{Simplification, Skin, Subdivision, Voxels};

use super::partition::Partition;
use crate::Error;
use crate::limbs::Limbs;
use crate::probe::Probe;
use crate::profile::Profile;
use crate::tidying::simplify;

/// Between carved junctions, a limb that is shorter than this many radii is no tube.
const STOUTEST: f64 = 1.5;
/// So high a [`Simplification::point_worth`] leaves one box, unless the junction has a handle or a deep hollow.
const POINT_WORTH: f64 = 10.0;
/// A base is sought from this many of the nearest vertices.
const STARTS: usize = 60;

/// Gives up every limb that is not clearly a tube, so that the regions take in all the rest.
pub fn keep_clear_tubes(graph: &mut Limbs, probe: &Probe) -> Vec<Profile> {
    let stars = graph.stars();
    graph.is_forced.iter_mut().zip(stars).for_each(|(is_forced, star)| *is_forced |= star.len() > 1);
    // Each turn removes a limb, or is the last.
    loop {
        let profiles = Profile::all(graph, probe);
        let merits: Vec<f64> = profiles.iter().map(|profile| profile.slenderness(probe) / STOUTEST).collect();
        if simplify(graph, &merits) {
            continue;
        }
        // What is left of those are loops, which become handles of their regions.
        let Some(stout) = merits.iter().position(|&merit| merit < 1.0) else { return profiles };
        let limb = graph.limbs.remove(stout);
        if limb.ends.is_none_or(|[joint, _]| graph.stars()[joint].is_empty()) {
            graph.lone_nodes.push(limb.points[0]);
        }
    }
}

/// A junction as a solid of its own.
pub struct Solid {
    surface: Surface,
    tree: TriangleTree,
    voxels: Voxels,
}

/// A junction on a grid that is fine enough for cells of `cell_size`, if it can be closed where its branches leave.
pub fn sample(partition: &Partition, region: usize, cell_size: f64, proceed: &dyn Fn() -> bool) -> Option<Solid> {
    let mut repairs = Repairs::default();
    repairs.fill_holes = true;
    let surface = [2, 3, 1]
        .into_iter()
        .find_map(|corners| inspect_with(partition.boundary(region, corners), &repairs).surface)?;
    Some(Solid { voxels: Voxels::new(&surface, cell_size, proceed).ok()?, tree: surface.tree(), surface })
}

/// The cubes of a carved junction.
pub struct Carving {
    pub cubes: Subdivision,
    skin: Skin,
    cell_size: f64,
    /// The vertices that columns stand on.
    taken: FxHashSet<u32>,
}

impl Carving {
    pub fn new(Solid { surface, tree, voxels }: &Solid, cell_size: f64) -> Result<Self, Error> {
        let steps = voxels.polycube(cell_size)?;
        let how = Simplification { surface, tree, features: None, point_worth: Some(POINT_WORTH), thickest: 0.0 };
        let cubes = steps.simplified(how)?.unwrap_or(steps).subdivide(None)?;
        Ok(Self { skin: Skin::new(&cubes.cells), cubes, cell_size, taken: FxHashSet::default() })
    }

    /// The free rectangle of faces that is nearest to the `places` of a column's base and faces `outward`, by rows.
    pub fn attach(&mut self, places: &[Vec<Point>], outward: Point) -> Option<Vec<Vec<u32>>> {
        let (skin, x, counts) = (&self.skin, &self.cubes.vertices, [places[0].len() - 1, places.len() - 1]);
        let cost = |rows: &Vec<Vec<u32>>| {
            let pairs = rows.iter().flatten().zip(places.iter().flatten());
            let moves = pairs.map(|(&v, place)| (x[v as usize] - place).norm_squared());
            let tilts = skin.faces_of(rows).map(|face| 1.0 - skin.normal(face, x).dot(&outward));
            moves.sum::<f64>() + (2.0 * self.cell_size).powi(2) * tilts.sum::<f64>()
        };
        let rectangles =
            skin.edges_near(places[0][0], STARTS, x).into_iter().filter_map(|edge| skin.rectangle(edge, counts));
        let free = rectangles.filter(|rows| !rows.iter().flatten().any(|v| self.taken.contains(v)));
        let rows = free.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        self.taken.extend(rows.iter().flatten());
        Some(rows)
    }

    /// Frees every face.
    pub fn detach_all(&mut self) {
        self.taken.clear();
    }
}
