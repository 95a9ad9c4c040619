//! A polynomial triquadratic spline near a rational tricubic one.
//!
//! Its control points are Bézier points of its cells. The others follow from them: on a hanging face by subdividing the
//! coarse side, and on a face across which the cubic is C1 as a mean of the two points behind. Where the cubic is a
//! B-spline, that leaves the cells' centres, and the quadratic B-splines on the same knots.

use std::cell::LazyCell;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_base::intern;
use tsolid_bezier::{Element, Point, Row, Spline};
use tsolid_certify::{Certificate, Criteria, Reference, listed};

use crate::atlas::Atlas;
use crate::cells::Cells;
use crate::hexahedra::{deviation, least_jacobian};
use crate::lattice::{Joint, Lattice};
use crate::shape::{ELEVATION, INTERPOLATION, Shape, indices, on_every_axis, parameters};
use crate::{Error, Figures, Settings, counted};

/// A smaller relative jump in a derivative is rounding.
const SMOOTH: f64 = 1e-7;

/// A quadratic spline that is not faithful may have errors this many times those of the cubic one.
const LESS_TRUE: f64 = 1.25;

/// A quadratic spline with weights of 1, and functions that sum to one.
pub struct QuadraticSpline {
    /// The distinct rows, of 27 Bernstein coefficients.
    pub rows: Vec<[f64; 27]>,
    /// The same spline in degree 3, with the same numbers for its rows. Each element's functions ascend.
    pub elevated: Spline,
    /// What was measured.
    pub figures: Figures,
}

/// The weight of the first cell's inner points in the face's, if the spline is C1 across the joint.
fn share(atlas: &Atlas, cells: &Cells, joint: &Joint) -> Option<f64> {
    let outward = |n: usize, slot: usize| {
        let (cell, side) = (cells.all[joint.faces[n].element], joint.faces[n].side);
        let jacobian = atlas.nets[cell.element].jet(cell.at(parameters(slot))).1;
        jacobian.column(side / 2) * cell.size[side / 2] * if side % 2 == 1 { 1.0 } else { -1.0 }
    };
    let ratio = (outward(1, joint.slots[4][1]).norm() / outward(0, joint.slots[4][0]).norm()).log2().round().exp2();
    let is_smooth = |&[a, b]: &[usize; 2]| {
        let second = outward(1, b);
        (outward(0, a) * ratio + second).norm() < SMOOTH * second.norm()
    };
    joint.slots.iter().all(is_smooth).then_some(ratio / (1.0 + ratio))
}

/// For each node of a joint, the mean that it must equal for C1.
fn means(lattice: &Lattice, joint: &Joint, share: f64) -> [(u32, [(u32, f64); 2]); 9] {
    let [first, second] = joint.faces.map(|face| &lattice.nodes[face.element]);
    joint.slots.map(|slots| {
        let [a, b] = joint.behind(slots);
        (first[slots[0]], [(first[a], share), (second[b], 1.0 - share)])
    })
}

/// Adds the rules for C1 and resolves all. Gives the number of joints across which they all hold.
fn smoothen(atlas: &Atlas, cells: &Cells, lattice: &mut Lattice) -> Result<usize, Error> {
    let smooth = |joint: &Joint| Some(means(lattice, joint, share(atlas, cells, joint)?));
    let joints: Vec<_> = lattice.joints().par_iter().filter_map(smooth).collect();
    // With no hanging node on the right, each rule leads further inside a cell, and so none closes a circle.
    for (node, mean) in joints.as_flattened() {
        if lattice.rules[*node as usize].is_empty() && !mean.iter().any(|term| lattice.hangs(term.0)) {
            lattice.rules[*node as usize] = mean.to_vec();
        }
    }
    lattice.resolve()?;
    let holds = |&(node, [a, b]): &(u32, [(u32, f64); 2])| lattice.substituted(&[(node, -1.0), a, b]).is_empty();
    Ok(joints.par_iter().filter(|joint| joint.iter().all(holds)).count())
}

/// A Bézier point of the triquadratic that meets the spline in the cell's 27 slots.
fn bezier_point(atlas: &Atlas, cells: &Cells, (cell, slot): (usize, usize)) -> [f64; 4] {
    let (cell, mut sum) = (cells.all[cell], Point::zeros());
    let position = |slot: usize| atlas.nets[cell.element].jet(cell.at(parameters(slot))).0;
    let origin = position(slot);
    for source in (0..27).filter(|&source| source != slot) {
        let weight: f64 = (0..3).map(|a| INTERPOLATION[indices(slot)[a]][indices(source)[a]]).product();
        if weight != 0.0 {
            sum += (position(source) - origin) * weight;
        }
    }
    (origin + sum).push(1.0).into()
}

/// The spline on these `cells`, not yet measured against the cubic, and its nodes.
pub fn on_cells(atlas: &Atlas, cells: &Cells) -> Result<(QuadraticSpline, Lattice), Error> {
    let mut lattice = Lattice::new(atlas, cells, Shape::Bernstein);
    let smooth = smoothen(atlas, cells, &mut lattice)?;
    let free: Vec<usize> = (0..lattice.rules.len()).filter(|&node| lattice.rules[node].is_empty()).collect();
    let points = free.par_iter().map(|&node| bezier_point(atlas, cells, lattice.homes[node])).collect();

    let (mut rows, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut element = |nodes: &[u32; 27]| {
        let terms = |slot: usize| lattice.terms(nodes[slot]).map(move |(node, x)| (node, slot, x));
        let mut entries: Vec<(u32, usize, f64)> = (0..27).flat_map(terms).collect();
        entries.sort_by_key(|entry| entry.0);
        let function = |entries: &[(u32, usize, f64)]| {
            let mut row = [0.0; 27];
            entries.iter().for_each(|&(_, slot, x)| row[slot] = x);
            let number = intern(&mut numbers, &mut rows, row.map(f64::to_bits), || row);
            (free.partition_point(|&node| node < entries[0].0 as usize) as u32, number)
        };
        let (functions, rows) = entries.chunk_by(|a, b| a.0 == b.0).map(function).unzip();
        Element::tricubic(functions, rows)
    };
    let elements = lattice.nodes.iter().map(&mut element).collect();
    let cubic = rows.iter().map(|&row| Row::Dense(on_every_axis::<4, 64>(&ELEVATION, row).to_vec())).collect();
    let elevated = Spline::new(points, cubic, elements).map_err(|error| Error::Spline(error.to_string()))?;
    let inner = 6 * cells.all.len() - cells.boundary(atlas).len();
    let smooth_faces = if inner == 0 { 1.0 } else { (2 * smooth) as f64 / inner as f64 };
    let figures = Figures { smooth_faces: Some(smooth_faces), ..counted(cells.all.len(), elevated.points().len()) };
    Ok((QuadraticSpline { rows, elevated, figures }, lattice))
}

/// A quadratic spline near `spline`.
///
/// `judge` sees each attempt, raised to degree 3, and names the elements that it does not accept. Those are halved
/// a few times, and if it still objects, there is none.
pub fn approximate(
    spline: &Spline,
    settings: &Settings,
    mut judge: impl FnMut(&Spline) -> Vec<usize>,
) -> Result<QuadraticSpline, Error> {
    let atlas = Atlas::new(spline)?;
    let (cells, (quadratic, rejected)) = Cells::improve(&atlas, settings, |cells| {
        let (quadratic, lattice) = on_cells(&atlas, cells)?;
        let rejected = judge(&quadratic.elevated);
        Ok(((quadratic, rejected.len()), lattice.with_masters(rejected)))
    })?;
    let QuadraticSpline { rows, elevated, mut figures } = quadratic;
    if rejected > 0 {
        return Err(Error::FellShort(format!("a quadratic spline of {} elements is not certified", cells.all.len())));
    }
    let jacobians = (0..cells.all.len()).into_par_iter().map(|cell| least_jacobian(&elevated.net(cell)));
    figures.deviation = Some(deviation(&atlas, &cells, |cell| elevated.net(cell)));
    figures.jacobian_min_gauss = Some(jacobians.reduce(|| 1.0, f64::min));
    Ok(QuadraticSpline { rows, elevated, figures })
}

/// A quadratic spline near `spline` that is certified against the `reference` and about as true to it, with its certificate.
pub fn certified_quadratic(
    spline: &Spline,
    settings: &Settings,
    reference: &Reference,
    tolerance: f64,
) -> Result<(QuadraticSpline, Certificate), Error> {
    let certify = |spline: &Spline| Certificate::new(spline, Some(reference), Criteria { tolerance, g1: false });
    let (cubic, mut last) = (LazyCell::new(|| certify(spline)), None);
    let result = approximate(spline, settings, |quadratic| {
        let certificate = last.insert(certify(quadratic));
        let is_true = || certificate.excess() <= 1.0 || certificate.excess() <= LESS_TRUE * cubic.excess();
        if certificate.holds() && is_true() {
            return Vec::new();
        }
        // Halving only leads to the cubic, so it is in vain if that fails too.
        if !cubic.holds() {
            last = None;
            return Vec::new();
        }
        let mut flawed = certificate.flawed_elements();
        flawed.extend(certificate.misses().iter().filter(|_| !is_true()).map(|miss| miss.element));
        // A wrong volume has no place.
        if flawed.is_empty() { (0..quadratic.elements().len()).collect() } else { flawed }
    });
    match (result, last) {
        (Ok(quadratic), Some(certificate)) => Ok((quadratic, certificate)),
        (Ok(_), None) => Err(Error::FellShort(format!(
            "the cubic spline itself is not certified: {}; build it again, or raise --tolerance",
            listed(&cubic.faults)
        ))),
        (Err(Error::FellShort(reason)), Some(Certificate { faults, .. })) if !faults.is_empty() => {
            Err(Error::FellShort(format!("{reason}: {}; raise --tolerance or --max-elements", listed(&faults))))
        }
        (Err(error), _) => Err(error),
    }
}
