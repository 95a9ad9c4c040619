//! Edits to a block complex or a forest after which the lists that depend on it still have the right lengths.
//!
//! Chance alone would seldom get an odd topology past the counts that are checked on loading.

use serde_json::{Value, json};
use tsolid_tmesh::{Cell, SIDE, TMesh};

use crate::Choices;

/// Changes the cells of a polycube or a T-mesh, and says whether `file` has either.
pub fn reshape(file: &mut Value, choices: &mut Choices) -> bool {
    for polycube in ["/result", "/result/hexahedra"] {
        if let Some((_, vertices)) = reglue(file.pointer_mut(&format!("{polycube}/blocks")), choices) {
            resize(file.pointer_mut(&format!("{polycube}/vertices")), vertices);
            return true;
        }
    }
    let Some(forest) = file.pointer_mut("/result/tmesh") else { return false };
    if choices.below(2) == 0 {
        let at = [(); 3].map(|()| choices.below(SIDE as usize) as i32);
        let cell = Cell::holding(choices.below(8) as u32, choices.below(3) as u8, at);
        forest.get_mut("split").and_then(Value::as_array_mut).into_iter().for_each(|split| split.push(json!(cell)));
    } else if let Some((cells, _)) = reglue(forest.get_mut("roots"), choices) {
        resize(forest.get_mut("sizes"), cells);
    }
    if let Ok(forest) = serde_json::from_value::<TMesh>(forest.clone()) {
        resize(file.pointer_mut("/result/positions"), forest.nodes().sites().len());
    }
    true
}

/// Drops or adds a cell, or joins or parts cells at a vertex. Returns how many cells and vertices there are then.
fn reglue(list: Option<&mut Value>, choices: &mut Choices) -> Option<(usize, usize)> {
    let list = list?;
    let mut cells: Vec<[u32; 8]> = serde_json::from_value(list.clone()).ok()?;
    let unused = cells.as_flattened().iter().max()?.checked_add(9)? - 8;
    let [(cell, corner), (other, theirs)] = [(); 2].map(|()| (choices.below(cells.len()), choices.below(8)));
    let (vertex, twin) = (cells[cell][corner], cells[other][theirs]);
    match choices.below(4) {
        0 => drop(cells.remove(cell)),
        1 => cells.as_flattened_mut().iter_mut().filter(|v| **v == vertex).for_each(|v| *v = twin),
        2 => cells[cell][corner] = unused,
        // The mirror image of a cell in one of its faces, edges or corners shares just that with it.
        _ => cells.push(std::array::from_fn(|c| match (c ^ corner) & theirs {
            0 => cells[cell][c ^ theirs],
            _ => unused + c as u32,
        })),
    }
    let mut used = cells.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    *list = cells.iter().map(|cell| json!(cell.map(|v| used.partition_point(|&u| u < v)))).collect();
    Some((cells.len(), used.len()))
}

fn resize(list: Option<&mut Value>, length: usize) {
    if let Some(Value::Array(items)) = list {
        *items = items.iter().cycle().take(length).cloned().collect();
    }
}
