//! A hexahedral mesh, taken as the block complex.

use rustc_hash::FxHashMap;
use tsolid_base::{intern, mean_of};
use tsolid_mesh::{Point, Soup};

use crate::{Complex, Error, Polycube, side_corners};

/// A multiple of det J at the centre of a cell.
fn handedness(x: [Point; 8]) -> f64 {
    let along = |axis: usize| (0..8).map(|c| if c >> axis & 1 == 1 { x[c] } else { -x[c] }).sum::<Point>();
    along(0).cross(&along(1)).dot(&along(2))
}

/// The first cell that cannot be part of a complex, whichever way it is turned, and why.
fn misfit(cells: &[[u32; 8]], vertex_count: usize) -> Option<(usize, &'static str)> {
    let (mut faces, mut stars) = (FxHashMap::default(), vec![0; vertex_count]);
    let mut fault = |cell: &[u32; 8]| {
        let mut is_third = |side: usize| {
            let mut face = side_corners(side).map(|corner| cell[corner]);
            face.sort_unstable();
            *faces.entry(face).and_modify(|count| *count += 1).or_insert(1) > 2
        };
        cell.iter().for_each(|&v| stars[v as usize] += 1);
        if (1..8).any(|n| cell[..n].contains(&cell[n])) {
            Some("has two corners in one place")
        } else if (0..6).any(&mut is_third) {
            Some("is the third on one face")
        } else {
            let is_crowded = cell.iter().any(|&v| stars[v as usize] > Complex::MOST_AROUND_VERTEX);
            is_crowded.then_some("is the 65th round one vertex")
        }
    };
    cells.iter().enumerate().find_map(|(n, cell)| Some((n, fault(cell)?)))
}

/// One block for each cell, whose corners are numbered `i + 2j + 4k`.
///
/// Points in the same place are merged, unused ones are dropped, and left-handed cells are mirrored.
/// The cell size is the least that cuts no block.
pub fn hexahedral_polycube(points: &[Point], cells: &[[u32; 8]]) -> Result<Polycube, Error> {
    if !cells.as_flattened().iter().all(|&v| points.get(v as usize).is_some_and(|p| p.iter().all(|x| x.is_finite()))) {
        return Err(Error::Complex("a corner has no finite position"));
    }
    let (mut numbers, mut vertices) = (FxHashMap::default(), Vec::new());
    let mut number = |v: u32| {
        // Adding zero makes -0 and 0 the same.
        let key = [0, 1, 2].map(|a| (points[v as usize][a] + 0.0).to_bits());
        intern(&mut numbers, &mut vertices, key, || points[v as usize])
    };
    let cells: Vec<[u32; 8]> = cells.iter().map(|cell| cell.map(&mut number)).collect();
    if let Some((cell, fault)) = misfit(&cells, vertices.len()) {
        return Err(Error::Cell { cell, place: mean_of(&vertices, &cells[cell]), fault });
    }
    let signs: Vec<f64> = cells.iter().map(|cell| handedness(cell.map(|v| vertices[v as usize]))).collect();
    let turned = |is_left: &dyn Fn(usize) -> bool| {
        let turn = |(n, cell): (usize, &[u32; 8])| std::array::from_fn(|c| cell[c ^ usize::from(is_left(n))]);
        Complex::try_from(cells.iter().enumerate().map(turn).collect::<Vec<_>>())
    };
    // A tangled cell is numbered like its neighbours, and only looks left-handed.
    let is_mirrored = signs.iter().sum::<f64>() < 0.0;
    let blocks = turned(&|n| signs[n] < 0.0).or_else(|_| turned(&|_| is_mirrored))?;
    let mut polycube = Polycube::new(blocks, vertices, 1.0);
    let lengths = polycube.chord_lengths().into_flattened();
    let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
    let longest = lengths.iter().fold(0.0, |a, &b| b.max(a));
    polycube.cell_size = mean.max(longest / 1.45);
    Ok(polycube)
}

impl Polycube {
    /// The boundary of the blocks, with four triangles round the centre of each face.
    pub fn boundary_triangles(&self) -> Soup {
        let (mut soup, mut numbers) = (Soup::default(), FxHashMap::default());
        for (block, side) in self.blocks.boundary() {
            let face = self.blocks.face(block, side);
            let [a, b, c, d] = face.map(|v| intern(&mut numbers, &mut soup.vertices, v, || self.vertices[v as usize]));
            let middle = soup.vertices.len() as u32;
            soup.vertices.push(mean_of(&self.vertices, &face));
            soup.triangles.extend([[a, b], [b, d], [d, c], [c, a]].map(|[from, to]| [from, to, middle]));
        }
        soup
    }
}
