//! Rooms cut from a grid, for solids with parts that no box fits, such as a cup. The columns then stand on its faces.

use rustc_hash::FxHashSet;
use tsolid_mesh::{Point, Repairs, inspect_with};
use tsolid_polycube::{Skin, Subdivision, Voxels};

use super::territory::Territories;
use crate::Error;
use crate::course::Course;
use crate::limbs::Limbs;
use crate::probe::Probe;
use crate::tidying::simplify;

/// Between carved rooms, a limb that is shorter than this many radii is no tube.
const STOUTEST: f64 = 1.5;
/// A foot is sought from this many of the nearest vertices.
const STARTS: usize = 60;

/// Gives up every limb that is not clearly a tube, so that the rooms take in all the rest.
pub fn keep_clear_tubes(graph: &mut Limbs, probe: &Probe) -> Vec<Course> {
    let stars = graph.stars();
    graph.is_tied.iter_mut().zip(stars).for_each(|(is_tied, star)| *is_tied |= star.len() > 1);
    // Each turn removes a limb, or is the last.
    loop {
        let courses = Course::all(graph, probe);
        let merits: Vec<f64> = courses.iter().map(|course| course.slenderness(probe) / STOUTEST).collect();
        if simplify(graph, &merits) {
            continue;
        }
        // What is left of those are loops, which become handles of their rooms.
        let Some(stout) = merits.iter().position(|&merit| merit < 1.0) else { return courses };
        let limb = graph.limbs.remove(stout);
        if limb.ends.is_none_or(|[joint, _]| graph.stars()[joint].is_empty()) {
            graph.lumps.push(limb.points[0]);
        }
    }
}

/// A room on a grid that is fine enough for cells of `cell_size`, if it can be closed at its mouths.
pub fn sample(territories: &Territories, room: usize, cell_size: f64, proceed: &dyn Fn() -> bool) -> Option<Voxels> {
    let mut repairs = Repairs::default();
    repairs.fill_holes = true;
    let closed =
        [2, 3, 1].into_iter().find_map(|corners| inspect_with(territories.walls(room, corners), &repairs).surface)?;
    Voxels::new(&closed, cell_size, proceed).ok()
}

/// The cubes of a carved room.
pub struct Carving {
    pub cubes: Subdivision,
    skin: Skin,
    cell_size: f64,
    /// The vertices that columns stand on.
    taken: FxHashSet<u32>,
}

impl Carving {
    pub fn new(voxels: &Voxels, cell_size: f64) -> Result<Self, Error> {
        let cubes = voxels.polycube(cell_size)?.subdivide(None)?;
        Ok(Self { skin: Skin::new(&cubes.cells), cubes, cell_size, taken: FxHashSet::default() })
    }

    /// The free rectangle of faces that is nearest to the `places` of a column's foot and faces `outward`, by rows.
    pub fn seat(&mut self, places: &[Vec<Point>], outward: Point) -> Result<Vec<Vec<u32>>, Error> {
        let (skin, x, cell_size) = (&self.skin, &self.cubes.vertices, self.cell_size);
        let (mut starts, counts) = (skin.vertices().collect::<Vec<_>>(), [places[0].len() - 1, places.len() - 1]);
        starts
            .sort_by(|&a, &b| (x[a as usize] - places[0][0]).norm().total_cmp(&(x[b as usize] - places[0][0]).norm()));
        let edges = starts
            .iter()
            .take(STARTS)
            .flat_map(|&from| skin.neighbours[from as usize].iter().map(move |&to| [from, to]));
        let cost = |rows: &Vec<Vec<u32>>| {
            let pairs = rows.iter().flatten().zip(places.iter().flatten());
            let faces =
                rows[..counts[1]].iter().flat_map(|row| row.windows(2)).map(|pair| skin.sides([pair[0], pair[1]])[0]);
            pairs.map(|(&v, place)| (x[v as usize] - place).norm_squared()).sum::<f64>()
                + faces
                    .map(|face| 4.0 * cell_size * cell_size * (1.0 - skin.normal(face, x).dot(&outward)))
                    .sum::<f64>()
        };
        let free = edges
            .filter_map(|edge| grid(skin, edge, counts))
            .filter(|rows| !rows.iter().flatten().any(|v| self.taken.contains(v)));
        let rows = free
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .ok_or(Error::Graph("a tube finds no place on its junction"))?;
        self.taken.extend(rows.iter().flatten());
        Ok(rows)
    }
}

fn grid(skin: &Skin, first: [u32; 2], [wide, high]: [usize; 2]) -> Option<Vec<Vec<u32>>> {
    let beside = |&edge: &[u32; 2]| Some([edge[1], skin.left_of([skin.left_of(edge)[2], edge[1]])[2]]);
    let mut rows = vec![vec![first[0]]];
    rows[0].extend(std::iter::successors(Some(first), beside).take(wide).map(|edge| edge[1]));
    for row in 0..high {
        let above: Vec<[u32; 4]> = rows[row].windows(2).map(|pair| skin.left_of([pair[0], pair[1]])).collect();
        above.windows(2).all(|pair| pair[0][2] == pair[1][3]).then_some(())?;
        rows.push([above[0][3]].into_iter().chain(above.iter().map(|face| face[2])).collect());
    }
    let mut all = rows.concat();
    all.sort_unstable();
    all.is_sorted_by(|a, b| a < b).then_some(rows)
}
