//! The exact geometry as Bézier patches: of the boundary, of a surface, or of the solid.

use tsolid_bezier::bivariate::{BezierSurface, bounds};
use tsolid_bezier::{Face, Net, Spline, bernstein, side_nodes};

use crate::atlas::Atlas;
use crate::cells::{Cells, SubElement};
use crate::lattice::{Joint, Lattice};
use crate::shape::{STRIDE, Shape, indices};
use crate::{Error, Settings};

/// Untrimmed surface patches.
pub struct Patches {
    /// The degrees and the points of each.
    pub all: Vec<([usize; 2], Vec<[f64; 4]>)>,
    /// The longest edge of their bounding box.
    pub size: f64,
}

impl Patches {
    /// The boundary of a solid, with normals that point out of it.
    pub fn of_boundary(spline: &Spline) -> Result<Self, Error> {
        let atlas = Atlas::new(spline)?;
        let patch = |face: &Face| {
            let points = atlas.nets[face.element].points();
            ([3; 2], side_nodes::<16>(face.side).map(|n| points[n]).to_vec())
        };
        Ok(Self { all: atlas.boundary.iter().map(patch).collect(), size: atlas.size })
    }

    /// The elements of a surface.
    pub fn of_surface(bezier: &BezierSurface) -> Self {
        let nets = bezier.nets();
        let [low, high] = bounds(&nets);
        Self { all: nets.iter().map(|net| (net.degree(), net.points().collect())).collect(), size: (high - low).max() }
    }
}

/// Two faces that meet whole, and for each axis of the first cell the second's, and whether the two run the same way.
type Interface = ([Face; 2], [(usize, bool); 3]);

/// A solid as one rational tricubic patch for each cell.
pub struct Multipatch {
    atlas: Atlas,
    cells: Cells,
    /// Where patches meet.
    pub interfaces: Vec<Interface>,
    /// The faces on the boundary. Any others hang.
    pub boundary: Vec<Face>,
}

impl Multipatch {
    /// Cuts the elements as the `settings` say.
    pub fn new(spline: &Spline, settings: &Settings) -> Result<Self, Error> {
        let atlas = Atlas::new(spline)?;
        let cells = Cells::new(&atlas, settings)?;
        let interfaces = Lattice::new(&atlas, &cells, Shape::Bernstein).joints().iter().map(interface).collect();
        Ok(Self { interfaces, boundary: cells.boundary(&atlas).iter().map(|face| face.0).collect(), atlas, cells })
    }

    /// The Bézier points of each patch.
    pub fn patches(&self) -> impl ExactSizeIterator<Item = [[f64; 4]; 64]> {
        self.cells.all.iter().map(|cell| part(&self.atlas.nets[cell.element], cell))
    }
}

/// The Bézier points of one cell of an element.
fn part(net: &Net, cell: &SubElement) -> [[f64; 4]; 64] {
    let points = net.points();
    let restricted = |c: usize| {
        let mut values = points.map(|p| if c == 3 { p[3] } else { (p[c] - points[0][c]) * p[3] });
        for axis in 0..3 {
            let (index, count) = ((cell.low[axis] / cell.size[axis]) as u32, (1.0 / cell.size[axis]) as u32);
            (0..count.ilog2()).rev().for_each(|bit| values = bernstein::half(&values, axis, index >> bit & 1 == 1));
        }
        values
    };
    let [x, y, z, w] = [0, 1, 2, 3].map(restricted);
    std::array::from_fn(|n| [points[0][0] + x[n] / w[n], points[0][1] + y[n] / w[n], points[0][2] + z[n] / w[n], w[n]])
}

fn interface(joint: &Joint) -> Interface {
    let ([first, second], centres) = (joint.faces, joint.slots[4]);
    let axes = [0, 1, 2].map(|axis| match joint.slots.iter().find(|slots| slots[0] == centres[0] + STRIDE[axis]) {
        Some(&[_, beside]) => {
            let along = (0..3).find(|&a| indices(beside)[a] != indices(centres[1])[a]).unwrap_or_default();
            (along, beside > centres[1])
        }
        None => (second.side / 2, first.side % 2 != second.side % 2),
    });
    (joint.faces, axes)
}
