//! Lays a half-edge T-mesh out in the parameter plane.

use super::SAME_KNOT;
use super::records::{Link, Records};
use crate::Parsed;
use crate::text::{CORRECT, refuse_at};

/// The step in each eighth of a turn from the direction of `u`.
const STEPS: [[i32; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

pub struct Edge {
    /// The parameter that grows from the first end to the second.
    pub along: usize,
    pub ends: [usize; 2],
    pub is_boundary: bool,
}

/// Vertices are numbered as they are reached.
#[derive(Default)]
pub struct Layout {
    pub places: Vec<[f64; 2]>,
    pub edges: Vec<Edge>,
    /// The vertices of each face.
    pub faces: Vec<Vec<usize>>,
    /// Each grip's vertex, its step from there, and its point.
    pub grips: Vec<(usize, [i32; 2], [f64; 4])>,
}

fn entry<T: Copy>(records: &[Option<T>], n: usize, what: &str, line: usize) -> Parsed<T> {
    records.get(n).copied().flatten().ok_or_else(|| refuse_at(line, format!("there is no {what} {n}"), CORRECT))
}

impl Layout {
    pub fn new(records: &Records) -> Parsed<Self> {
        let link = |n: usize, line: usize| entry(&records.links, n, "link", line);
        let total: f64 = records.intervals.iter().flatten().sum();
        let (mut layout, mut directions) = (Self::default(), vec![None; records.links.len()]);
        let (mut numbers, mut pending) = (vec![None; records.vertices.len()], vec![(records.faces[0], 0, [0.0; 2], 1)]);
        while let Some((n, direction, start, line)) = pending.pop() {
            let Link { next, opposite, vertex, edge, has_face, line, .. } = link(n, line)?;
            entry(&records.vertices, vertex, "vertex", line)?;
            let number = *numbers[vertex].get_or_insert(layout.places.len());
            layout.places.extend((number == layout.places.len()).then_some(start));
            let is_elsewhere = (0..2).any(|a| (layout.places[number][a] - start[a]).abs() > SAME_KNOT * total);
            match directions[n].replace(direction) {
                known if is_elsewhere || known.is_some_and(|known| known != direction) => {
                    let cause = format!(
                        "the mesh has an extraordinary point, closes on itself or has unequal intervals at vertex {vertex}"
                    );
                    return Err(refuse_at(line, cause, "export it as .iga, or its control mesh as quads"));
                }
                Some(_) => continue,
                None => {}
            }
            let interval = entry(&records.intervals, edge, "edge", line)?;
            if interval <= SAME_KNOT * total {
                return Err(refuse_at(line, format!("edge {edge} has no knot interval"), "export the surface as .iga"));
            }
            let end = [0, 1].map(|a| start[a] + interval * f64::from(STEPS[2 * direction][a]));
            pending.push((opposite, (direction + 2) % 4, end, line));
            if has_face {
                pending.push((next, (direction + usize::from(link(next, line)?.is_corner)) % 4, end, line));
            }
        }

        let apart = |line: usize| refuse_at(line, "the mesh has several parts", "export each to a file of its own");
        let number = |vertex: usize, line: usize| numbers.get(vertex).copied().flatten().ok_or_else(|| apart(line));
        let reached = records.links.iter().zip(&directions).filter_map(|(own, direction)| own.zip(*direction));
        for (own, along) in reached {
            let other = link(own.opposite, own.line)?;
            let ends = [number(own.vertex, own.line)?, number(other.vertex, own.line)?];
            let is_boundary = !(own.has_face && other.has_face);
            layout.edges.extend((along < 2).then_some(Edge { along, ends, is_boundary }));
        }
        let mut is_used = vec![false; records.links.len()];
        for &first in &records.faces {
            let (mut face, mut n) = (Vec::new(), first);
            while face.is_empty() || n != first {
                let own = link(n, 1)?;
                if std::mem::replace(&mut is_used[n], true) {
                    return Err(refuse_at(own.line, "the link is in two faces, or its face does not close", CORRECT));
                }
                face.push(number(own.vertex, own.line)?);
                n = own.next;
            }
            layout.faces.push(face);
        }

        // The file multiplies the weight into the coordinates.
        let grip =
            |n: usize, line: usize| entry(&records.grips, n, "grip", line).map(|[x, y, z, w]| [x / w, y / w, z / w, w]);
        for (n, vertex) in records.owners.iter().enumerate().filter_map(|(n, owner)| Some((n, (*owner)?))) {
            layout.grips.push((number(vertex, 1)?, [0; 2], grip(n, 1)?));
        }
        for extra in &records.extras {
            let (first, its) = entry(&records.vertices, extra.vertex, "vertex", extra.line)?;
            let turn = entry(&directions, first, "link", extra.line)? + 4 - its;
            let (vertex, step) = (number(extra.vertex, extra.line)?, STEPS[(extra.eighth + 2 * turn) % 8]);
            layout.grips.push((vertex, step, grip(extra.grip, extra.line)?));
        }
        Ok(layout)
    }
}
