//! The octrees, and refinement that keeps them balanced.

use serde::{Deserialize, Serialize};
use tsolid_polycube::{Complex, corner_offset};

use crate::{Marks, Site};

/// The deepest level of refinement.
pub const DEEPEST: u8 = 7;
/// A root's parametric length. The smallest cell is two units long, so that one step from a corner stays inside it.
pub const SIDE: i32 = 2 << DEEPEST;

/// A cube of an octree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cell {
    /// Its tree.
    pub root: u32,
    /// How often the root was halved.
    pub level: u8,
    /// Its lowest corner.
    pub low: [i32; 3],
}

impl Cell {
    /// A whole root.
    pub fn root(root: u32) -> Self {
        Self { root, level: 0, low: [0; 3] }
    }

    /// The cell of `level` that holds the unit cube at `at`.
    pub fn holding(root: u32, level: u8, at: [i32; 3]) -> Self {
        Self { root, level, low: at.map(|x| x & -(SIDE >> level)) }
    }

    /// Its parametric length.
    pub fn size(self) -> i32 {
        SIDE >> self.level
    }

    /// Corner `i + 2j + 4k`, in its own root.
    pub fn corner(self, corner: usize) -> Site {
        Site { cell: self.root, at: [0, 1, 2].map(|a| self.low[a] + corner_offset(corner)[a] * self.size()) }
    }

    /// The child at a corner.
    pub fn child(self, corner: usize) -> Self {
        let first = Self { level: self.level + 1, ..self };
        Self { low: first.corner(corner).at, ..first }
    }
}

/// Octrees whose leaves differ by at most one level wherever they touch, be it at a face, an edge or a corner.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct TMesh {
    roots: Complex,
    sizes: Vec<[f64; 3]>,
    /// For each tree node, where its eight children start, or 0 for a leaf. The roots come first.
    children: Vec<u32>,
    marks: Marks,
    /// For each vertex of the roots, whether a marked edge or corner has it. Empty without marks.
    pub(crate) is_marked: Vec<bool>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    roots: Complex,
    sizes: Vec<[f64; 3]>,
    split: Vec<Cell>,
    marks: Marks,
}

impl From<TMesh> for Stored {
    fn from(mesh: TMesh) -> Self {
        Self { split: mesh.cells(true), roots: mesh.roots, sizes: mesh.sizes, marks: mesh.marks }
    }
}

impl TryFrom<Stored> for TMesh {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let count = stored.roots.cells().len();
        if stored.sizes.len() != count || !stored.sizes.as_flattened().iter().all(|&size| size > 0.0) {
            return Err("each root needs three positive sizes");
        }
        let exists = |cell: &Cell| {
            (cell.root as usize) < count
                && cell.level < DEEPEST
                && cell.low.iter().all(|&x| (0..SIDE).contains(&x) && x % cell.size() == 0)
        };
        if !stored.split.iter().all(exists) {
            return Err("a split cell lies outside the forest");
        }
        if !stored.marks.lie_on(&stored.roots) {
            return Err("a mark is on a vertex or a face that does not exist");
        }
        let mut mesh = Self::new(stored.roots, |root| stored.sizes[root]).marked(stored.marks);
        stored.split.into_iter().for_each(|cell| mesh.split(cell));
        Ok(mesh)
    }
}

impl TMesh {
    /// An unrefined forest. `size(root)` gives the lengths in space that a root's edges should have.
    pub fn new(roots: Complex, size: impl Fn(usize) -> [f64; 3]) -> Self {
        let count = roots.cells().len();
        let sizes = (0..count).map(size).collect();
        Self { roots, sizes, children: vec![0; count], marks: Marks::default(), is_marked: Vec::new() }
    }

    /// The same forest with these sharp features.
    pub fn marked(self, mut marks: Marks) -> Self {
        marks.sort();
        let mut is_marked = vec![false; self.roots.vertex_count()];
        for vertex in marks.vertices() {
            is_marked.get_mut(vertex as usize).into_iter().for_each(|is_marked| *is_marked = true);
        }
        Self { marks, is_marked, ..self }
    }

    /// Its sharp features.
    pub fn marks(&self) -> &Marks {
        &self.marks
    }

    /// How the roots are glued.
    pub fn roots(&self) -> &Complex {
        &self.roots
    }

    /// The lengths in space that a box with this parametric `extent` in `root` should have.
    pub fn nominal_size(&self, root: u32, extent: [i32; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| self.sizes[root as usize][a] * f64::from(extent[a]) / f64::from(SIDE))
    }

    /// The same point in every root that holds it, the first root first.
    pub fn images(&self, site: Site) -> impl Iterator<Item = Site> + '_ {
        self.roots.images(site, |_| [SIDE; 3])
    }

    /// The one name of a point.
    pub fn canonical(&self, site: Site) -> Site {
        if site.at.iter().all(|&x| x > 0 && x < SIDE) { site } else { self.images(site).next().unwrap_or(site) }
    }

    fn descend(&self, root: u32, at: [i32; 3], deepest: u8) -> (usize, Cell) {
        let (mut node, mut level) = (root as usize, 0);
        while self.children[node] != 0 && level < deepest {
            level += 1;
            let corner: usize = (0..3).map(|a| usize::from(at[a] & SIDE >> level != 0) << a).sum();
            node = self.children[node] as usize + corner;
        }
        (node, Cell::holding(root, level, at))
    }

    /// The leaf that holds the unit cube at `at`.
    pub fn leaf_at(&self, root: u32, at: [i32; 3]) -> Cell {
        self.descend(root, at, DEEPEST).1
    }

    /// Splits `cell`, after its ancestors and whatever else the balance needs. The deepest cells stay whole.
    pub fn split(&mut self, cell: Cell) {
        let (node, found) = self.descend(cell.root, cell.low, cell.level);
        if cell.level >= DEEPEST || (found == cell && self.children[node] != 0) {
            return;
        }
        if cell.level > 0 {
            let around = (0..8).flat_map(|corner| self.octants(cell.corner(corner)));
            let coarser: Vec<Cell> =
                around.filter(|o| self.leaf_in(o).level < cell.level).map(|o| o.cell(cell.level - 1)).collect();
            coarser.into_iter().for_each(|parent| self.split(parent));
        }
        let node = self.descend(cell.root, cell.low, cell.level).0;
        self.children[node] = self.children.len() as u32;
        self.children.extend([0; 8]);
    }

    /// The leaves, root by root and depth first.
    pub fn leaves(&self) -> Vec<Cell> {
        self.cells(false)
    }

    /// The cells that have children, each before them.
    pub fn split_cells(&self) -> Vec<Cell> {
        self.cells(true)
    }

    fn cells(&self, split: bool) -> Vec<Cell> {
        let mut pending = Vec::from_iter((0..self.sizes.len()).rev().map(|root| (root, Cell::root(root as u32))));
        let mut cells = Vec::new();
        while let Some((node, cell)) = pending.pop() {
            let first = self.children[node] as usize;
            if (first != 0) == split {
                cells.push(cell);
            }
            if first != 0 {
                pending.extend((0..8).rev().map(|corner| (first + corner, cell.child(corner))));
            }
        }
        cells
    }

    /// The sides of the box from `low` to `high` in `root` that lie on the solid's boundary.
    pub fn boundary_sides(&self, root: u32, low: [i32; 3], high: [i32; 3]) -> impl Iterator<Item = usize> + '_ {
        let reaches = move |side: usize| if side % 2 == 1 { high[side / 2] == SIDE } else { low[side / 2] == 0 };
        (0..6).filter(move |&side| reaches(side) && self.roots.neighbour(root, side).is_none())
    }
}
