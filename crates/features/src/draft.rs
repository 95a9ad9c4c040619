//! Interior cubes while cells are added to them.

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_mesh::Point;
use tsolid_polycube::{Complex, Polycube, Skin};

use crate::Fault;

pub const NO_ROOM: &str = "lower --tolerance for smaller cells, or move the features apart";

pub struct Draft {
    pub cells: Complex,
    pub skin: Skin,
    pub points: Vec<Point>,
    /// Where some vertices must go.
    pub targets: FxHashMap<u32, Point>,
    /// The corners of the added cells, whose places are only a guess.
    pub added: FxHashSet<u32>,
}

fn misfit<T>(_: T) -> Fault {
    ("does not fit the blocks", None, NO_ROOM)
}

impl Draft {
    pub fn new(blocks: &Polycube) -> Result<Self, Fault> {
        let cut = blocks.subdivide(blocks.map.as_ref().map(|map| map.locator()).as_ref()).map_err(misfit)?;
        let (targets, added) = Default::default();
        Ok(Self { skin: Skin::new(&cut.cells), cells: cut.cells, points: cut.vertices, targets, added })
    }

    fn replace(&mut self, cells: Complex, points: impl IntoIterator<Item = Point>) {
        self.added.extend(cells.cells()[self.cells.cells().len()..].as_flattened());
        self.points.extend(points);
        (self.skin, self.cells) = (Skin::new(&cells), cells);
    }

    /// Puts a cell without thickness on each of some faces of the skin, and gives the new twin of each of their vertices.
    pub fn cover(&mut self, faces: &[usize]) -> Result<FxHashMap<u32, u32>, Fault> {
        let faces: Vec<(u32, usize)> = faces.iter().map(|&face| self.skin.faces[face]).collect();
        let (cells, sources) = self.cells.covered(&faces).map_err(misfit)?;
        let twins: FxHashMap<u32, u32> = sources.iter().copied().zip(self.points.len() as u32..).collect();
        self.replace(cells, sources.iter().map(|&v| self.points[v as usize]).collect::<Vec<_>>());
        for (source, twin) in sources.iter().map(|source| (source, twins[source])) {
            self.targets.remove(source).into_iter().for_each(|target| _ = self.targets.insert(twin, target));
        }
        Ok(twins)
    }

    /// Glues one cell onto the two faces beside an edge, and gives its two new vertices.
    pub fn bridge(&mut self, [from, to]: [u32; 2]) -> Result<[u32; 2], Fault> {
        let ([_, _, b, a], [_, _, d, c]) = (self.skin.left_of([from, to]), self.skin.left_of([to, from]));
        let new = [0, 1].map(|n| self.points.len() as u32 + n);
        let cells = [self.cells.cells(), &[[from, to, a, b, d, c, new[0], new[1]]]].concat();
        let places = [0.35, 0.65].map(|share| self.at(from).lerp(&self.at(to), share));
        self.replace(Complex::try_from(cells).map_err(misfit)?, places);
        Ok(new)
    }

    pub fn at(&self, vertex: u32) -> Point {
        self.points[vertex as usize]
    }

    /// Whether no other feature has a claim on a vertex.
    pub fn is_free(&self, vertex: u32) -> bool {
        !self.targets.contains_key(&vertex)
    }
}
