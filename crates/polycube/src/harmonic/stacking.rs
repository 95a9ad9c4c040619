//! Builds each tube's column of blocks, glues the columns at the saddles and maps their faces to the surface.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tsolid_mesh::Point;

use super::charts::{cap_chart, tube_chart, turns};
use super::cutting::CutMesh;
use super::levels::{Joint, Rim};
use super::tubes::{Tube, section_at};
use crate::map::{Chart, MappedFace};
use crate::subdivision::place_by_map;
use crate::{Complex, Error, Polycube, SurfaceMap, corner_offset, side_corners};

/// The tubes with their sections. A section `[a, b]` is the rectangle from `[0, 0]`, anticlockwise seen from above, and
/// its turns count from the middle of the side `i = a`.
struct Columns<'a> {
    tubes: &'a [Tube],
    sections: &'a [[i32; 2]],
}

#[derive(PartialEq, Eq, Hash)]
enum Corner {
    InTube(usize, usize, [i32; 2]),
    AtSaddle(usize, [i32; 2]),
}

/// How far round the section `[a, b]` a point of its side `side` is, in turns that run on unbroken along that side.
fn turn_on_side([a, b]: [i32; 2], side: usize, [i, j]: [i32; 2]) -> f64 {
    let along = [2 * (a + b) - j, a + j, i, 2 * a + b - i][side];
    (f64::from(along - a) - 0.5 * f64::from(b)) / f64::from(2 * (a + b))
}

/// The point of the section's outline at `turn`.
fn on_outline(section: [i32; 2], turn: f64) -> [f64; 2] {
    let [a, b] = section.map(f64::from);
    let along = (turn * 2.0 * (a + b) + a + 0.5 * b).rem_euclid(2.0 * (a + b));
    [along.min(a) - (along - a - b).clamp(0.0, a), (along - a).clamp(0.0, b) - (along - 2.0 * a - b).max(0.0)]
}

/// A cap's chart is its section, mirrored at the bottom so that it is seen from outside.
fn in_cap(end: usize, [i, j]: [f64; 2]) -> [f64; 2] {
    [if end == 0 { -i } else { i }, j]
}

impl Columns<'_> {
    /// The section at `joint` in the saddle's axes: its width along the trunk, and its depth along the crotch.
    fn section_at(&self, joint: Joint) -> [i32; 2] {
        section_at(self.tubes, self.sections, joint).unwrap_or([1, 1])
    }

    /// The saddle at one end of a tube, and where a point of the tube's section lies on the section of that saddle's trunk.
    fn on_trunk(&self, tube: usize, end: usize, point: [i32; 2]) -> Option<(usize, [i32; 2])> {
        let quarter_turn = |([i, j], [a, b]): ([i32; 2], [i32; 2]), _| ([j, a - i], [b, a]);
        let ([i, j], _) = (0..self.tubes[tube].quarters(end)).fold((point, self.sections[tube]), quarter_turn);
        match self.tubes[tube].joints[end] {
            Joint::Cap => None,
            Joint::Trunk(saddle) | Joint::Branch(saddle, 0) => Some((saddle, [i, j])),
            Joint::Branch(saddle, _) => {
                let [a, b] = self.section_at(Joint::Trunk(saddle));
                Some((saddle, [a - i, b - j]))
            }
        }
    }

    /// The lines of each section along which its column is cut into blocks: the crotches, carried through the polycube.
    fn cut_lines(&self) -> Vec<[Vec<i32>; 2]> {
        let mut lines: Vec<[BTreeSet<i32>; 2]> =
            self.sections.iter().map(|section| section.map(|side| [0, side].into())).collect();
        let mut on_trunks: BTreeSet<(usize, usize, i32)> = BTreeSet::new();
        // Each pass that changes anything adds a line, and there are only so many.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (tube, end, axis) in (0..self.tubes.len()).flat_map(|t| (0..4).map(move |n| (t, n / 2, n % 2))) {
                for line in 0..=self.sections[tube][axis] {
                    let point = [0, 1].map(|a| if a == axis { line } else { 0 });
                    let Some((saddle, at)) = self.on_trunk(tube, end, point) else { break };
                    let across = (axis + self.tubes[tube].quarters(end)) % 2;
                    let on_trunk = (saddle, across, at[across]);
                    if lines[tube][axis].contains(&line) || on_trunks.contains(&on_trunk) {
                        changed |= lines[tube][axis].insert(line) | on_trunks.insert(on_trunk);
                    }
                }
            }
        }
        lines.into_iter().map(|pair| pair.map(Vec::from_iter)).collect()
    }

    /// The rim at one end of a tube and the turn of each of its vertices. A cap's rim gains the corners of the section.
    fn rim(&self, mesh: &mut CutMesh, rims: &[Rim], tube: usize, end: usize) -> (Rim, Vec<f64>) {
        let mut rim = rims[self.tubes[tube].rims[end]].clone();
        let share = |joint: Joint, length: &dyn Fn(i32) -> i32| {
            let [a, b] = self.section_at(joint);
            f64::from(length(b)) / f64::from(2 * (a + b))
        };
        let first_share = match rim.joint {
            Joint::Cap => 0.0,
            Joint::Trunk(saddle) => share(rim.joint, &|depth| depth + 2 * self.section_at(Joint::Branch(saddle, 1))[0]),
            Joint::Branch(..) => share(rim.joint, &|depth| depth),
        };
        let mut turns: Vec<f64> =
            turns(mesh, &rim, Some(first_share)).iter().map(|turn| turn + self.tubes[tube].offsets[end]).collect();
        if rim.joint == Joint::Cap {
            let [a, b] = self.sections[tube];
            for (side, corner) in [(2, [0, 0]), (2, [a, 0]), (3, [a, b]), (3, [0, b])] {
                let turn = turns[0] + (turn_on_side([a, b], side, corner) - turns[0]).rem_euclid(1.0);
                let next = turns.partition_point(|&t| t <= turn);
                let share = (turn - turns[next - 1]) / (turns.get(next).unwrap_or(&(turns[0] + 1.0)) - turns[next - 1]);
                if share > 1e-9 && share < 1.0 - 1e-9 {
                    let vertex = mesh.split([rim.vertices[next - 1], rim.vertices[next % turns.len()]], share);
                    rim.vertices.insert(next, vertex);
                    turns.insert(next, turn);
                }
            }
        }
        (rim, turns)
    }

    /// Appends the charts of a tube's side and of its caps, and returns their indices by the side of a block they hold.
    fn add_charts(
        &self,
        mesh: &mut CutMesh,
        rims: &[Rim],
        tube: usize,
        charts: &mut Vec<Chart>,
    ) -> Result<[usize; 6], Error> {
        let ends = [0, 1].map(|end| self.rim(mesh, rims, tube, end));
        let mut by_side = [charts.len(); 6];
        charts.push(tube_chart(mesh, [&ends[0].0, &ends[1].0], [&ends[0].1, &ends[1].1])?);
        for (end, (rim, turns)) in ends.iter().enumerate().filter(|(_, (rim, _))| rim.joint == Joint::Cap) {
            by_side[4 + end] = charts.len();
            let places = turns.iter().map(|&turn| in_cap(end, on_outline(self.sections[tube], turn)));
            charts.push(cap_chart(mesh, rim, places)?);
        }
        Ok(by_side)
    }
}

pub fn stack_cubes(
    mut mesh: CutMesh,
    rims: &[Rim],
    tubes: &[Tube],
    sections: &[[i32; 2]],
    cell_size: f64,
) -> Result<Polycube, Error> {
    let columns = Columns { tubes, sections };
    let (mut ids, mut cells, mut charts, mut faces) = (FxHashMap::default(), Vec::new(), Vec::new(), Vec::new());
    for (tube, [across, deep]) in columns.cut_lines().into_iter().enumerate() {
        let chart_by_side = columns.add_charts(&mut mesh, rims, tube, &mut charts)?;
        let [nx, ny, layers] = [across.len() - 1, deep.len() - 1, tubes[tube].layers];
        for index in (0..nx * ny * layers).map(|n| [n % nx, n / nx % ny, n / (nx * ny)]) {
            let place = |corner: usize| {
                let [i, j, k] = [0, 1, 2].map(|a| index[a] + corner_offset(corner)[a] as usize);
                ([across[i], deep[j]], k)
            };
            for side in (0..6).filter(|side| index[side / 2] == side % 2 * ([nx, ny, layers][side / 2] - 1)) {
                if side < 4 || tubes[tube].joints[side - 4] == Joint::Cap {
                    let flat = |(point, k): ([i32; 2], usize)| match side {
                        0..4 => [turn_on_side(sections[tube], side, point), k as f64 / layers as f64],
                        _ => in_cap(side - 4, point.map(f64::from)),
                    };
                    let corners = side_corners(side).map(place).map(flat);
                    faces.push(MappedFace { block: cells.len() as u32, side, chart: chart_by_side[side], corners });
                }
            }
            cells.push(std::array::from_fn(|corner| {
                let (point, k) = place(corner);
                let shared = (k % layers == 0).then(|| columns.on_trunk(tube, k / layers, point)).flatten();
                let next = ids.len() as u32;
                *ids.entry(shared.map_or(Corner::InTube(tube, k, point), |(saddle, at)| Corner::AtSaddle(saddle, at)))
                    .or_insert(next)
            }));
        }
    }
    let (blocks, map) = (Complex::try_from(cells)?, SurfaceMap { points: mesh.vertices, charts, faces });
    let (mut vertices, locator) = (vec![Point::zeros(); ids.len()], map.locator());
    place_by_map(&blocks, &mut vertices, |block, side, corner| {
        locator.on_surface(block, side, corner_offset(corner).map(f64::from))
    });
    Ok(Polycube { map: Some(map), ..Polycube::new(blocks, vertices, cell_size) })
}
