//! The one driver of solids and surfaces: solve, estimate, mark and refine.

mod automatic;
mod projection;
mod residual;
pub mod solid;
pub mod surface;

use tsolid_base::coordinates;

use crate::{Error, Estimated, Settings, Solution};

/// The cells that are refined hold this share of the squared error (Dörfler's rule).
const MARKED: f64 = 0.7;

/// A problem on one mesh.
trait Discretisation: Sized {
    /// The adaptive steps after which refining is given up.
    const MOST_STEPS: usize;

    fn solve(&self) -> Result<Estimated, Error>;

    /// The same with the `marked` elements subdivided.
    fn refined(&self, marked: &[bool]) -> Result<Self, Error>;
}

impl Estimated {
    /// Marks the worst elements, but no more of them than it should take to bring the estimate down to `goal`.
    pub fn marked(&self, goal: f64) -> Vec<bool> {
        let squares = &self.squared_errors;
        let mut order: Vec<usize> = (0..squares.len()).collect();
        order.sort_by(|&a, &b| squares[b].total_cmp(&squares[a]));
        let (total, mut marked) = (squares.iter().sum::<f64>(), vec![false; squares.len()]);
        let mut wanted = (MARKED * total).min(2.0 * (total - goal * goal)).max(0.3 * total);
        for cell in order {
            marked[cell] = wanted > 0.0;
            wanted -= squares[cell];
        }
        marked
    }
}

/// Refines from the `last` solve until the estimate is within the `goal`.
///
/// A solution with a shortfall is the best within the limits.
fn adapt<D: Discretisation>(mut last: Estimated, mut mesh: D, goal: Option<f64>) -> Result<Solution, Error> {
    while let Some(goal) = goal.filter(|&goal| last.solution.estimate > goal) {
        let finer = match last.solution.steps.len() < D::MOST_STEPS {
            true => mesh.refined(&last.marked(goal)),
            false => Err(Error::FellShort(format!("{} steps did not suffice; raise --adapt", D::MOST_STEPS))),
        };
        match finer.and_then(|finer| Ok((finer.solve()?, finer))) {
            Ok((mut next, finer)) => {
                next.solution.steps.splice(0..0, last.solution.steps);
                (last, mesh) = (next, finer);
            }
            Err(Error::FellShort(reason)) => {
                let Estimated { solution: Solution { estimate, picture, .. }, squared_errors: squares } = &last;
                let worst = (0..squares.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b])).unwrap_or(0);
                // A third of the way through an element's points lies one of its inner ones.
                let each = picture.points.len() / squares.len();
                let worst = coordinates(picture.points[each * worst + each / 3]);
                last.solution.shortfall =
                    Some(format!("the estimated error is still {estimate:.2e}, the most near {worst}: {reason}"));
                break;
            }
            Err(error) => return Err(error),
        }
    }
    Ok(last.solution)
}

fn check_size(unknowns: f64, settings: &Settings) -> Result<(), Error> {
    let excess =
        format!("the analysis would have at least {unknowns:.0} unknowns; refine less, or raise --max-unknowns");
    if unknowns > settings.max_unknowns as f64 { Err(Error::FellShort(excess)) } else { Ok(()) }
}
