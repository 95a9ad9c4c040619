//! Linear fields on groups of functions: the rigid motions of each body, and the coarse space of conjugate gradients.

use nalgebra::{Matrix6, Vector6};
use tsolid_base::{DisjointSets, bounds};
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::BezierSurface;

use super::{Model, SupportPoint};
use crate::Error;
use crate::linear::{Aggregates, clique};
use crate::physics::{Motion, rigid, unrestrained};

/// An aggregate has at most this many functions. A surface's coarse factor stays cheap however many there are.
const AGGREGATE: usize = 64;

fn position(bezier: &BezierSurface, function: usize) -> Point {
    Point::from_column_slice(&bezier.points()[function][..3])
}

/// The values of 1, x, y and z at a point, measured within the box of a group of functions.
fn linear(bezier: &BezierSurface, group: &[usize]) -> impl Fn(Point) -> [f64; 4] + use<> {
    let (low, high) = bounds(group.iter().map(|&function| position(bezier, function)));
    let (centre, size) = ((low + high) / 2.0, (high - low).max().max(f64::MIN_POSITIVE));
    move |at| ((at - centre) / size).insert_row(0, 1.0).into()
}

/// The basis reproduces the geometry, so the coefficients of a linear field are its values at the control points.
fn linear_fields(bezier: &BezierSurface, groups: &[Vec<usize>]) -> Aggregates {
    let mut fields = vec![(0, [0.0; 4]); bezier.points().len()];
    for (number, group) in (0..).zip(groups) {
        let linear = linear(bezier, group);
        group.iter().for_each(|&function| fields[function] = (number, linear(position(bezier, function))));
    }
    fields
}

/// Groups the functions by halving their box until the groups are small.
pub fn aggregates(bezier: &BezierSurface) -> Aggregates {
    let (mut open, mut groups) = (vec![Vec::from_iter(0..bezier.points().len())], Vec::new());
    while let Some(mut group) = open.pop() {
        if group.len() <= AGGREGATE {
            groups.push(group);
            continue;
        }
        let (low, high) = bounds(group.iter().map(|&function| position(bezier, function)));
        let axis = (high - low).imax();
        group.sort_by(|&a, &b| bezier.points()[a][axis].total_cmp(&bezier.points()[b][axis]));
        open.extend([group.split_off(group.len() / 2), group]);
    }
    linear_fields(bezier, &groups)
}

/// The functions of each connected part.
fn bodies(bezier: &BezierSurface) -> Vec<Vec<usize>> {
    let mut classes = DisjointSets::new(bezier.points().len());
    for element in bezier.elements() {
        element.functions.iter().for_each(|&function| classes.join(element.functions[0] as usize, function as usize));
    }
    let used = clique(bezier.elements().iter().flat_map(|element| element.functions.iter().copied()));
    let mut members: Vec<_> = used.into_iter().map(|a| (classes.root(a as usize), a as usize)).collect();
    members.sort_unstable();
    members.chunk_by(|a, b| a.0 == b.0).map(|body| body.iter().map(|member| member.1).collect()).collect()
}

pub fn free_motions<const C: usize>(model: &Model, points: &[SupportPoint]) -> Result<Vec<Motion<C>>, Error> {
    let (domain, bezier) = (&model.domain, model.domain.bezier);
    let bodies = bodies(bezier);
    let (fields, linears) = (linear_fields(bezier, &bodies), Vec::from_iter(bodies.iter().map(|b| linear(bezier, b))));
    let body = |element: usize| fields[domain.functions(element)[0] as usize].0 as usize;
    // A plane body has no motions out of its plane.
    let absent = Vector6::new(0.0, 0.0, 1.0, 1.0, 1.0, 0.0) * f64::from(C == 2);
    let mut restraints = vec![Matrix6::from_diagonal(&absent); bodies.len()];
    let mut prevent = |element: usize, motion: Vector6<f64>| restraints[body(element)] += motion * motion.transpose();
    for &SupportPoint { element, position, component, .. } in points {
        prevent(element, rigid::<C>(linears[body(element)](position), component));
    }
    for acting in model.boundary.iter().filter(|acting| acting.is_loaded() || acting.fixes_rotation()) {
        for frame in domain.along(acting.face).map(|sample| sample.frame) {
            let outward = frame.outward(acting.face.side);
            let cooled = f64::from(acting.natural(frame.position, outward)?.1 > 0.0);
            let axis = outward.cross(&frame.normal) * f64::from(acting.fixes_rotation());
            prevent(acting.face.element, Vector6::new(cooled, 0.0, 0.0, axis.x, axis.y, axis.z));
        }
    }
    Ok(unrestrained(&fields, restraints, |body| position(bezier, bodies[body][0])))
}
