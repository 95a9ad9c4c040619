//! Wraps a closed surface with eight points of valence 3 round a box.

use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{Seams, SidePoint, on_side};

use crate::Error;

/// Neighbours are looked for this near to each end of a side.
const NEAR: f64 = 1.0 / 1024.0 / 3.0;

/// An element as a square on the box: a corner, and the edges that its two parameters run along.
#[derive(Clone, Copy, PartialEq)]
pub struct Square {
    pub origin: Point,
    pub edges: [Point; 2],
}

impl Square {
    pub fn at(&self, [u, v]: [f64; 2]) -> Point {
        self.origin + self.edges[0] * u + self.edges[1] * v
    }

    /// The axis that it is normal to.
    pub fn axis(&self) -> usize {
        self.edges[0].cross(&self.edges[1]).iamax()
    }
}

/// The box from the origin to `size`, in units of its largest square.
pub struct Cube {
    pub size: Point,
    pub squares: Vec<Square>,
}

/// Whether three elements meet at corner `u + 2v` of one, each with a corner.
fn has_valence_three(seams: &Seams, element: usize, corner: usize) -> bool {
    let near = |end: usize| if end == 0 { NEAR } else { 1.0 - NEAR };
    let round = |at: &SidePoint| {
        let SidePoint { element, side, t } = seams.across(*at)?.0;
        let end = usize::from(t > 0.5);
        let next = SidePoint { element, side: 2 * (1 - side / 2) + end, t: near(side % 2) };
        ((t - end as f64).abs() < 0.1).then_some(next)
    };
    let start = SidePoint { element, side: corner % 2, t: near(corner / 2) };
    let third = std::iter::successors(Some(start), round).nth(3);
    third.is_some_and(|last| (last.element, last.side) == (element, start.side))
}

/// The element across a point of a side, and its square, which folds over at an edge of the box.
fn neighbour(seams: &Seams, own: &Square, at: SidePoint, size: Point) -> Option<(usize, Square)> {
    let step = (0.5 - at.t).signum() * NEAR;
    let (other, next) = (seams.across(at)?.0, seams.across(SidePoint { t: at.t + step, ..at })?.0);
    let ratio = Some(step / (next.t - other.t)).filter(|ratio| ratio.is_normal() && next.element == other.element)?;
    let along = own.edges[1 - at.side / 2] * ratio.signum() * ratio.abs().log2().round().exp2();
    let (point, length) = (own.at(on_side(at.side, at.t)), along.norm());
    let mut ahead = own.edges[at.side / 2].normalize() * if at.side % 2 == 1 { 1.0 } else { -1.0 };
    if point[ahead.iamax()] == 0.0 || point[ahead.iamax()] == size[ahead.iamax()] {
        ahead = Point::ith(own.axis(), if point[own.axis()] == 0.0 { 1.0 } else { -1.0 });
    }
    let start = (point - along * other.t).map(|x| (x / length).round() * length + 0.0);
    let (origin, across) =
        if other.side % 2 == 0 { (start, ahead * length) } else { (start + ahead * length, -ahead * length) };
    Some((other.element, Square { origin, edges: if other.side < 2 { [across, along] } else { [along, across] } }))
}

impl Cube {
    /// The box is right-handed where the solid is, given whether the surface's normal points `outward`.
    pub fn new(seams: &Seams, outward: bool) -> Result<Self, Error> {
        let remedy = "give a closed surface whose eight extraordinary points are joined like a cube's corners";
        let refuse = |cause: &str| Error::Invalid(format!("{cause}; {remedy}"));
        let count = seams.nets().len();
        let is_corner: Vec<bool> = (0..4 * count).map(|n| has_valence_three(seams, n / 4, n % 4)).collect();
        let corners = is_corner.iter().filter(|&&is| is).count() / 3;
        let first = is_corner.iter().position(|&is| is).filter(|_| corners == 8);
        let first = first.ok_or_else(|| refuse(&format!("the surface has {corners} points of valence 3")))?;
        let signs = [first % 2, first / 2 % 2].map(|end| 1.0 - 2.0 * end as f64);
        let order = usize::from(outward == (signs[0] == signs[1]));
        let edges = [0, 1].map(|n| Point::ith(n ^ order, signs[n]));
        let start = Square { origin: -edges[0] * (first % 2) as f64 - edges[1] * (first / 2 % 2) as f64, edges };

        // The elements along three edges give the size, and then all find their places.
        let (mut size, mut squares) = (Point::repeat(f64::INFINITY), Vec::new());
        for is_whole in [false, true] {
            let mut pending = vec![(first / 4, start)];
            squares = vec![None; count];
            while let Some((element, square)) = pending.pop() {
                let low = square.origin.inf(&square.at([1.0; 2]));
                if !is_whole && low.iter().filter(|&&x| x == 0.0).count() < 2 {
                    continue;
                }
                match squares[element].replace(square) {
                    Some(known) if known != square => {
                        return Err(refuse(&format!("element {element} has no place on a box")));
                    }
                    Some(_) => continue,
                    None => {}
                }
                for n in (0..4).filter(|n| is_corner[4 * element + n]) {
                    let at = square.at([(n % 2) as f64, (n / 2) as f64]);
                    size = size.zip_map(&at, |size, x| if x > 0.0 { size.min(x) } else { size });
                }
                for (side, t) in (0..4).flat_map(|side| [(side, NEAR), (side, 1.0 - NEAR)]) {
                    let missing = || refuse(&format!("element {element} has no neighbour on one side"));
                    pending.push(neighbour(seams, &square, SidePoint { element, side, t }, size).ok_or_else(missing)?);
                }
            }
        }
        let squares: Vec<Square> =
            squares.into_iter().collect::<Option<_>>().ok_or_else(|| refuse("the surface has several parts"))?;
        let unit = squares.iter().map(|square| square.edges[0].norm()).fold(0.0, f64::max);
        let is_inside = |at: Point| (0..3).all(|a| (0.0..=size[a]).contains(&at[a]));
        let fits = |own: &Square| is_inside(own.origin) && is_inside(own.at([1.0; 2]));
        if !(size / unit).iter().all(|x| x.fract() == 0.0) || !squares.iter().all(fits) {
            return Err(refuse("the elements do not tile a box"));
        }
        let scaled = |Square { origin, edges }| Square { origin: origin / unit, edges: edges.map(|edge| edge / unit) };
        Ok(Self { size: size / unit, squares: squares.into_iter().map(scaled).collect() })
    }
}
