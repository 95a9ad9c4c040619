//! A finite-element mesh whose free nodes lie on the spline.

use rayon::prelude::*;
use tsolid_bezier::{Face, Net, Point, Spline, SubFace, Verdict};

use crate::atlas::Atlas;
use crate::cells::Cells;
use crate::lattice::{Lattice, Terms};
use crate::regions::{Region, regions};
use crate::shape::{Shape, interpolant, parameters};
use crate::{Error, Figures, Nodes, Settings};

/// A linear interpolant strays most in the middle, and a quadratic one near the other two.
const SAMPLES: [f64; 3] = [0.21, 0.5, 0.79];

/// Hexahedra with nodes in their slots.
pub struct HexahedralMesh {
    /// The kind of every cell.
    pub nodes: Nodes,
    /// The position of each node.
    pub points: Vec<Point>,
    /// The nodes of each cell, and the rules of those that hang.
    pub lattice: Lattice,
    /// For each cell, the element that it is a part of.
    pub elements: Vec<usize>,
    /// For each cell, the least scaled Jacobian at its Gauss points.
    pub jacobians: Vec<f64>,
    /// The cells' faces on the boundary, each with its region, in the order of the regions.
    pub boundary: Vec<(Face, usize)>,
    /// The smooth parts of the boundary.
    pub regions: Vec<Region>,
    /// What was measured.
    pub figures: Figures,
    /// A cell on which det J > 0 is not proven.
    suspect: Option<usize>,
}

pub fn net(lattice: &Lattice, points: &[Point], nodes: Nodes, cell: usize) -> Net {
    let position = |slot: usize| points[lattice.nodes[cell][slot] as usize];
    let completed = |slot| Shape::Values(nodes).completion(slot).map(|(source, x)| position(source) * x).sum();
    interpolant(&std::array::from_fn(completed))
}

/// The largest distance along the normal between the boundary of the cells' `net`s and the spline's, over its size.
pub fn deviation(atlas: &Atlas, cells: &Cells, net: impl Fn(usize) -> Net + Sync) -> f64 {
    let farthest = |&(face, _): &(Face, usize)| {
        let (cell, net, sub_face) = (cells.all[face.element], net(face.element), SubFace::whole(face));
        let distance = |n: usize| {
            let at = sub_face.at([SAMPLES[n % 3], SAMPLES[n / 3]]);
            let (exact, jacobian) = atlas.nets[cell.element].jet(cell.at(at));
            let normal = jacobian.column(sub_face.axes[0]).cross(&jacobian.column(sub_face.axes[1])).normalize();
            (net.jet(at).0 - exact).dot(&normal).abs()
        };
        (0..9).map(distance).fold(0.0, f64::max)
    };
    cells.boundary(atlas).par_iter().map(farthest).reduce(|| 0.0, f64::max) / atlas.size
}

pub fn least_jacobian(net: &Net) -> f64 {
    net.gauss_jacobians().into_iter().fold(1.0, f64::min)
}

impl HexahedralMesh {
    /// Cells are halved where det J > 0 is not proven on them, although it is on their element.
    pub fn new(spline: &Spline, settings: &Settings) -> Result<Self, Error> {
        let atlas = Atlas::new(spline)?;
        let attempt = |cells: &Cells| {
            let mut lattice = Lattice::new(&atlas, cells, Shape::Values(settings.nodes));
            lattice.resolve()?;
            let points = place(&atlas, cells, &lattice);
            let examine = |cell: usize| {
                let net = net(&lattice, &points, settings.nodes, cell);
                (least_jacobian(&net), (net.prove() != Verdict::Positive).then_some(cell))
            };
            let (jacobians, unproven): (Vec<_>, Vec<_>) = (0..cells.all.len()).into_par_iter().map(examine).unzip();
            let unproven: Vec<usize> = unproven.into_iter().flatten().collect();
            let can_mend = |cell: &&usize| atlas.nets[cells.all[**cell].element].prove() == Verdict::Positive;
            let poor = lattice.with_masters(unproven.iter().filter(can_mend).copied().collect());
            Ok(((lattice, points, jacobians, unproven), poor))
        };
        let (cells, (lattice, points, jacobians, unproven)) = Cells::improve(&atlas, settings, attempt)?;
        let (regions, labels) = regions(&atlas);
        let mut boundary: Vec<_> = cells.boundary(&atlas).iter().map(|&(face, whole)| (face, labels[whole])).collect();
        boundary.sort_by_key(|&(_, region)| region);
        let figures = Figures {
            elements: cells.all.len(),
            points: points.len(),
            constraints: Some(lattice.rules.iter().filter(|rule| !rule.is_empty()).count()),
            regions: Some(regions.len()),
            deviation: Some(deviation(&atlas, &cells, |cell| net(&lattice, &points, settings.nodes, cell))),
            jacobian_min_gauss: Some(jacobians.iter().copied().fold(1.0, f64::min)),
            unproven: Some(unproven.len()),
            smooth_faces: None,
        };
        let (elements, suspect) = (cells.all.iter().map(|cell| cell.element).collect(), unproven.first().copied());
        Ok(Self { nodes: settings.nodes, points, lattice, elements, jacobians, boundary, regions, figures, suspect })
    }

    /// Each hanging node, and the sum of free nodes that it equals.
    pub fn constraints(&self) -> impl Iterator<Item = (u32, &Terms)> + Clone {
        (0..).zip(&self.lattice.rules).filter(|(_, rule)| !rule.is_empty())
    }

    /// What the user must know. `section` names the place of the constraints, in a format whose readers do not apply them.
    pub fn warnings(&self, section: Option<&str>) -> Vec<String> {
        let folded = self.suspect.zip(self.figures.unproven).map(|(cell, count)| {
            let place = tsolid_base::coordinates(self.points[self.lattice.nodes[cell][0] as usize]);
            format!("det J > 0 is not proven on {count} cells, one of them at {place}; try --refine or more --nodes")
        });
        let hanging = section.zip(self.figures.constraints.filter(|&count| count > 0)).map(|(section, count)| {
            format!("{count} nodes hang, and the mesh has cracks unless you apply the constraints in {section}")
        });
        folded.into_iter().chain(hanging).collect()
    }
}

/// Hanging nodes obey their rules in position too, or the mesh would have gaps and fail a patch test.
fn place(atlas: &Atlas, cells: &Cells, lattice: &Lattice) -> Vec<Point> {
    let on_spline = |&(cell, slot): &(usize, usize)| {
        atlas.nets[cells.all[cell].element].jet(cells.all[cell].at(parameters(slot))).0
    };
    let exact: Vec<Point> = lattice.homes.par_iter().map(on_spline).collect();
    (0..exact.len() as u32).map(|node| lattice.terms(node).map(|(free, x)| exact[free as usize] * x).sum()).collect()
}
