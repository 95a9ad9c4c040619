//! The interior cubes, enlarged until their outer corners lie on the surface.

use rustc_hash::FxHashMap;
use tsolid_base::{intern, running_sums};
use tsolid_mesh::Point;
use tsolid_polycube::{Complex, corner_offset};

use super::Scaffold;
use super::carving::Carving;
use super::layout::Layout;
use super::tube::{Attachment, End, LONGEST_RAY, Station, Tube};
use crate::Error;
use crate::limbs::TURN_DEGREES;
use crate::probe::Probe;

/// A cube of a column is at most this many times longer than it is wide.
const LONGEST: f64 = 1.8;
/// The factor by which a column is narrowed, and the share of its width at which that ends.
const NARROWING: (f64, f64) = (0.75, 0.2);
/// More cubes would not pass any element limit.
const MOST_CUBES: f64 = 5e6;

/// A lattice point of a box, a column or a carved junction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Box(usize, [i32; 3]),
    Column(usize, [i32; 3]),
    Carved(usize, u32),
}

/// What is known of the place of a vertex.
#[derive(Clone, Copy, Default)]
pub struct Corner {
    /// Where a box has it, and the point inside the solid from which it is projected.
    pub in_box: Option<[Point; 2]>,
    /// The sum of the places that columns give it, and their number.
    pub in_columns: (Point, f64),
}

pub struct InteriorCubes {
    pub blocks: Complex,
    pub corners: Vec<Corner>,
}

/// The stations between the layers of a column. No layer turns by more than a branch does.
fn layers(tube: &Tube, counts: [i32; 2], cell_size: f64) -> Vec<Station> {
    let marks = running_sums(tube.stations.windows(2).map(|pair| {
        let width = (0..2).map(|axis| pair[0].widths[axis] / f64::from(counts[axis])).sum::<f64>() / 2.0;
        let [from, to] = [pair[0].section, pair[1].section];
        let length = cell_size.min(LONGEST * width).max(0.8 * width.min(1.5 * cell_size));
        ((to.along - from.along) / length).max(from.tangent.angle(&to.tangent).to_degrees() / TURN_DEGREES)
    }));
    let total = marks[marks.len() - 1];
    let least = match tube.ends {
        [End::Box(a), End::Box(b)] if a.junction != b.junction => 2.0,
        [_, End::Tip] | [End::Tip, _] => 1.0,
        [End::Carving(_), _] | [_, End::Carving(_)] => 2.0,
        _ => 4.0,
    };
    let count = total.round().clamp(least, 1e5);
    let station = |layer: usize| {
        let mark = total * layer as f64 / count;
        let n = marks.partition_point(|&before| before <= mark).clamp(1, marks.len() - 1);
        let (mut station, next) = (tube.stations[n - 1], tube.stations[n]);
        let share = ((mark - marks[n - 1]) / (marks[n] - marks[n - 1]).max(1e-12)).min(1.0);
        let centre = station.section.centre.lerp(&next.section.centre, share);
        station = if share > 0.5 { next } else { station };
        station.section.centre = centre;
        station
    };
    (0..=count as usize).map(station).collect()
}

/// The place of the point `[u, v]` of a section, each from -1 to 1. With `ahead`, of that point on the cap of a tip.
fn place(station: &Station, [u, v]: [f64; 2], ahead: f64, probe: &Probe) -> Point {
    let (centre, rim) = (station.section.centre, u.abs().max(v.abs()));
    let offset = (station.axes[0] * (u * station.widths[0]) + station.axes[1] * (v * station.widths[1])) / 2.0;
    let offset = offset + station.section.tangent * ahead;
    let Some(direction) = offset.try_normalize(1e-12) else { return centre };
    let longest = LONGEST_RAY * station.section.radius.max(offset.norm() / 1.5);
    match probe.reach(centre, direction) {
        reach if ahead == 0.0 && rim < 1.0 => centre + direction * rim * reach.min(offset.norm() / rim),
        reach if reach > 0.0 && reach < longest => centre + direction * reach,
        _ => probe.closest(centre + offset),
    }
}

#[derive(Default)]
struct Builder {
    numbers: FxHashMap<Node, u32>,
    corners: Vec<Corner>,
    cells: Vec<[u32; 8]>,
}

impl Builder {
    /// Adds a lattice of `counts` cubes. `describe` names each point, and says what is known of its place.
    fn lattice(&mut self, [nx, ny, nz]: [i32; 3], describe: impl Fn([i32; 3]) -> (Node, Corner)) {
        let indices = |[nx, ny, nz]: [i32; 3]| (0..nx * ny * nz).map(move |n| [n % nx, n / nx % ny, n / (nx * ny)]);
        let mut add = |at: [i32; 3]| {
            let (node, Corner { in_box, in_columns: (sum, count) }) = describe(at);
            let number = intern(&mut self.numbers, &mut self.corners, node, Corner::default);
            let known = &mut self.corners[number as usize];
            known.in_box = known.in_box.or(in_box);
            known.in_columns = (known.in_columns.0 + sum, known.in_columns.1 + count);
            number
        };
        let numbers: Vec<u32> = indices([nx + 1, ny + 1, nz + 1]).map(&mut add).collect();
        self.cells.extend(indices([nx, ny, nz]).map(|[i, j, k]| {
            std::array::from_fn(|corner| {
                let [di, dj, dk] = corner_offset(corner);
                numbers[(i + di + (nx + 1) * (j + dj + (ny + 1) * (k + dk))) as usize]
            })
        }));
    }

    fn carving(&mut self, number: usize, carving: &Carving) {
        let first = self.corners.len() as u32;
        self.numbers.extend((0..carving.cubes.vertices.len() as u32).map(|v| (Node::Carved(number, v), first + v)));
        self.corners
            .extend(carving.cubes.vertices.iter().map(|&point| Corner { in_box: None, in_columns: (point, 1.0) }));
        self.cells.extend(carving.cubes.cells.cells().iter().map(|cell| cell.map(|v| first + v)));
    }

    fn column(
        &mut self,
        scaffold: &Scaffold,
        layout: &Layout,
        number: usize,
        stations: &[Station],
        carvings: &mut [Carving],
    ) -> Option<()> {
        let (tube, counts, probe) = (&scaffold.tubes[number], layout.of_tube(number), &scaffold.probe);
        let across = |i: i32, j: i32| [0, 1].map(|n| 2.0 * f64::from([i, j][n]) / f64::from(counts[n]) - 1.0);
        // The far end is seen from the other side, so its rows and columns change places.
        let mut bases = [Vec::new(), Vec::new()];
        for end in 0..2 {
            let (End::Carving(region), station) = (tube.ends[end], &stations[end * (stations.len() - 1)]) else {
                continue;
            };
            let at = |along: i32, row: i32| {
                place(station, if end == 0 { across(along, row) } else { across(row, along) }, 0.0, probe)
            };
            let places: Vec<Vec<Point>> =
                (0..=counts[1 - end]).map(|row| (0..=counts[end]).map(|n| at(n, row)).collect()).collect();
            bases[end] = carvings[region].attach(&places, station.section.tangent * [1.0, -1.0][end])?;
        }
        let caps = tube.ends.map(|end| i32::from(matches!(end, End::Tip)));
        let last = stations.len() as i32 - 1 + caps[0] + caps[1];
        self.lattice([counts[0], counts[1], last], |[i, j, k]| {
            let station = &stations[(k - caps[0]).clamp(0, stations.len() as i32 - 1) as usize];
            let (mut node, mut ahead) = (Node::Column(number, [i, j, k]), 0.0);
            match [0, last].iter().position(|&end| end == k).map(|end| (end, tube.ends[end])) {
                Some((end, End::Box(Attachment { junction, side, headings }))) => {
                    let mut at = layout.corners[number][end];
                    at[side / 2] = layout.of_box(junction)[side / 2] * (side % 2) as i32;
                    for (n, heading) in headings.into_iter().enumerate() {
                        at[heading / 2] += if heading % 2 == 1 { [i, j][n] } else { counts[n] - [i, j][n] };
                    }
                    node = Node::Box(junction, at);
                }
                Some((end, End::Carving(region))) => {
                    node = Node::Carved(region, bases[end][[j, i][end] as usize][[i, j][end] as usize])
                }
                Some((1, End::Ring(quarters))) => {
                    let [a, b] = counts;
                    let [i, j] = [[i, j], [b - j, i], [a - i, b - j], [j, a - i]][quarters];
                    node = Node::Column(number, [i, j, 0]);
                }
                Some((end, End::Tip)) => {
                    let (sign, section) = ([-1.0, 1.0][end], station.section);
                    let reach = probe.reach(section.centre, section.tangent * sign);
                    ahead = sign * reach.clamp(0.3 * section.radius, 2.0 * section.radius);
                }
                _ => {}
            }
            (node, Corner { in_box: None, in_columns: (place(station, across(i, j), ahead, probe), 1.0) })
        });
        Some(())
    }
}

/// The cubes of all boxes, carvings and columns. A column that finds no base on its carving is narrowed until it does.
pub fn interior_cubes(scaffold: &Scaffold, cell_size: f64) -> Result<InteriorCubes, Error> {
    let carvings = scaffold.carved.iter().map(|voxels| Carving::new(voxels, cell_size));
    let (mut carvings, mut shares) = (carvings.collect::<Result<Vec<_>, _>>()?, vec![1.0; scaffold.tubes.len()]);
    // Each turn narrows a column, until one is too narrow.
    loop {
        let layout = Layout::new(&scaffold.junctions, &scaffold.tubes, &shares, cell_size);
        match assemble(scaffold, &layout, &mut carvings, cell_size)? {
            Ok(builder) => {
                return Ok(InteriorCubes { blocks: Complex::try_from(builder.cells)?, corners: builder.corners });
            }
            Err(tube) if shares[tube] > NARROWING.1 => shares[tube] *= NARROWING.0,
            Err(_) => return Err(Error::Graph("a tube finds no place on its junction")),
        }
        carvings.iter_mut().for_each(Carving::detach_all);
    }
}

/// The inner error is the number of a tube that has found no base.
fn assemble(
    scaffold: &Scaffold,
    layout: &Layout,
    carvings: &mut [Carving],
    cell_size: f64,
) -> Result<Result<Builder, usize>, Error> {
    let stations: Vec<Vec<Station>> =
        scaffold.tubes.iter().enumerate().map(|(n, tube)| layers(tube, layout.of_tube(n), cell_size)).collect();
    let in_boxes = (0..scaffold.junctions.len()).map(|n| layout.of_box(n).map(f64::from).iter().product::<f64>());
    let in_layer = |tube: usize| f64::from(layout.of_tube(tube)[0] * layout.of_tube(tube)[1]);
    let in_columns = stations.iter().enumerate().map(|(n, all)| all.len() as f64 * in_layer(n));
    if in_boxes.chain(in_columns).sum::<f64>() > MOST_CUBES {
        return Err(Error::Graph("it would have millions of cubes"));
    }
    let mut builder = Builder::default();
    for (number, junction) in scaffold.junctions.iter().enumerate() {
        let (counts, lengths) = (layout.of_box(number), [0, 1, 2].map(|axis| junction.length(axis)));
        let thinnest = lengths.into_iter().fold(f64::INFINITY, f64::min);
        builder.lattice(counts, |at| {
            let shares = [0, 1, 2].map(|a| f64::from(at[a]) / f64::from(counts[a]));
            // A long or flat box is projected from its medial line or plane.
            let medial = junction.at([0, 1, 2].map(|a| 0.5 + (shares[a] - 0.5) * 0.8 * (1.0 - thinnest / lengths[a])));
            let origin =
                if scaffold.probe.between(junction.centre, medial).is_none() { medial } else { junction.centre };
            (Node::Box(number, at), Corner { in_box: Some([junction.at(shares), origin]), ..Corner::default() })
        });
    }
    carvings.iter().enumerate().for_each(|(number, carving)| builder.carving(number, carving));
    let unplaced =
        (0..stations.len()).find(|&tube| builder.column(scaffold, layout, tube, &stations[tube], carvings).is_none());
    Ok(unplaced.map_or(Ok(builder), Err))
}
