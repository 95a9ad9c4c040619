//! Gives each tube's section whole numbers of units a side, such that two branches exactly cover their trunk.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::levels::Joint;
use super::tubes::{Tube, section_at};
use crate::Error;

/// Sides may grow to this multiple of the longest wanted one before their cost stops rising faster.
const COSTED_RANGE: f64 = 1.5;
/// The longest side in units, which bounds the size of the linear programme.
const MOST_UNITS: f64 = 24.0;

/// The sides of each tube's section, in units of about `cell_size`.
///
/// A quarter twist exchanges a tube's two sides between its ends, and some patterns of twists allow no whole numbers.
/// Such tubes are then twisted a quarter further, the least reluctant first. Without odd twists the widths are a flow in
/// the Reeb graph and the depth is the same throughout, so a solution exists.
pub fn choose_sections(tubes: &mut [Tube], cell_size: f64) -> Result<Vec<[i32; 2]>, Error> {
    let unit = tubes.iter().flat_map(|tube| tube.sides).fold(cell_size, |unit, side| unit.max(side / MOST_UNITS));
    for _ in 0..=tubes.len() {
        if let Some(sections) = solve(tubes, unit) {
            return Ok(sections);
        }
        let strain = |tube: &Tube| tube.untwisted - tube.offsets[1];
        let odd = tubes.iter_mut().filter(|tube| tube.quarters(1) % 2 == 1);
        let readiness = |tube: &Tube| strain(tube).abs() * tube.length;
        let Some(tube) = odd.max_by(|a, b| readiness(a).total_cmp(&readiness(b))) else { break };
        tube.offsets[1] += 0.25_f64.copysign(strain(tube));
    }
    Err(Error::Layout("the sections of the tubes do not fit together"))
}

fn solve(tubes: &[Tube], unit: f64) -> Option<Vec<[i32; 2]>> {
    let longest = tubes.iter().flat_map(|tube| tube.sides).fold(unit, f64::max);
    let steps = (COSTED_RANGE * longest / unit).ceil() as i32;
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut add_side = |wanted: f64, weight: f64| {
        // A convex cost of the ratio to the wanted length, linear between whole numbers so that the optimum is on them.
        let cost = |n: i32| weight * (f64::from(n) / wanted + wanted / f64::from(n));
        let side = problem.add_var(0.0, (1.0, f64::INFINITY));
        let step = |n: i32| {
            (problem.add_var(cost(n + 1) - cost(n), (0.0, if n == steps { f64::INFINITY } else { 1.0 })), -1.0)
        };
        let terms: Vec<(Variable, f64)> = [(side, 1.0)].into_iter().chain((1..=steps).map(step)).collect();
        problem.add_constraint(terms, ComparisonOp::Eq, 1.0);
        side
    };
    let weight = |tube: &Tube| tube.length * (tube.sides[0] + tube.sides[1]) / (longest * longest) + 1e-6;
    let sides: Vec<[Variable; 2]> =
        tubes.iter().map(|tube| tube.sides.map(|side| add_side((side / unit).max(0.5), weight(tube)))).collect();
    let at = |joint: Joint| section_at(tubes, &sides, joint);
    for (saddle, trunk) in (0..).map_while(|saddle| Some((saddle, at(Joint::Trunk(saddle))?))) {
        let (first, second) = (at(Joint::Branch(saddle, 0))?, at(Joint::Branch(saddle, 1))?);
        problem.add_constraint([(trunk[0], 1.0), (first[0], -1.0), (second[0], -1.0)], ComparisonOp::Eq, 0.0);
        for branch in [first, second] {
            problem.add_constraint([(trunk[1], 1.0), (branch[1], -1.0)], ComparisonOp::Eq, 0.0);
        }
    }
    let solution = problem.solve().ok()?;
    let is_whole = |scale: &f64| {
        sides.as_flattened().iter().map(|&side| scale * solution[side]).all(|x| (x - x.round()).abs() < 1e-6)
    };
    let scale = [1.0, 2.0, 3.0].into_iter().find(is_whole)?;
    Some(sides.iter().map(|pair| pair.map(|side| (scale * solution[side]).round() as i32)).collect())
}
