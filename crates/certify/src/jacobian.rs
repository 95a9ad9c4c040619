//! The proof that the Jacobian of one element is positive, or zero only on its border.

use tsolid_bezier::{Net, Point, Verdict, bernstein};

/// A degenerate element is proven without this share of each parameter at either end.
const RIM: f64 = 0.01;
/// det J counts as zero within so many times the spline's closeness of its value at the element's centre.
const VANISHING: f64 = 10.0;

/// The part of an element that is not within [`RIM`] of its border.
fn core(net: &Net) -> Net {
    let blossom = |line: [f64; 4], arguments: [f64; 3]| {
        let step = |p: [f64; 4], t: f64| std::array::from_fn(|i| p[i] + t * (p[(i + 1).min(3)] - p[i]));
        arguments.into_iter().fold(line, step)[0]
    };
    let trim = |line| [0, 1, 2, 3].map(|n| blossom(line, [0, 1, 2].map(|k| if k < n { 1.0 - RIM } else { RIM })));
    let points = net.points();
    let weighted = |c: usize| points.map(|p| if c == 3 { p[3] } else { p[c] * p[3] });
    let [x, y, z, w] = [0, 1, 2, 3].map(|c| bernstein::on_every_axis(weighted(c), trim));
    Net::new(&std::array::from_fn(|n| [x[n] / w[n], y[n] / w[n], z[n] / w[n], w[n]]))
}

/// Where det J > 0 is not proven on an element, and whether it is only degenerate.
pub fn unproven(net: &Net, closeness: f64) -> Option<(Point, bool)> {
    let at = match net.prove() {
        Verdict::Positive => return None,
        Verdict::Inverted(at) | Verdict::Undecided(at) => at,
    };
    let ((place, there), centre) = (net.jet(at), net.jet([0.5; 3]).1);
    let vanishes = there.determinant().abs() <= VANISHING * closeness * centre.determinant();
    Some((place, vanishes && core(net).prove() == Verdict::Positive))
}
