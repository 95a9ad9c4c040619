//! The basis of a cell in which smoothness takes its simplest form.
//!
//! A cubic's four *slots* are its end values and, between them, its two nearest uniform B-spline coefficients: the
//! blossom values `f(0,0,0)`, `f(-1,0,1)`, `f(0,1,2)` and `f(1,1,1)`. Across a face, C0 equates the end slots, C1 makes
//! that slot a mean of the four inner ones, and C2 equates the nearer inner slots.

use tsolid_bezier::SubFace;
use tsolid_bezier::bernstein::on_every_axis;

fn line_to_bernstein([a, b, c, d]: [f64; 4]) -> [f64; 4] {
    [a, (2.0 * b + c) / 3.0, (b + 2.0 * c) / 3.0, d]
}

pub fn to_bernstein(slots: [f64; 64]) -> [f64; 64] {
    on_every_axis(slots, line_to_bernstein)
}

pub fn from_bernstein(coefficients: [f64; 64]) -> [f64; 64] {
    on_every_axis(coefficients, |[a, b, c, d]| [a, 2.0 * b - c, 2.0 * c - b, d])
}

/// The number in its cell of entry `n = i + 4j` of the face that a sub-face lies on, or of that `depth` layers behind.
pub fn behind(sub_face: &SubFace, n: usize, depth: usize) -> usize {
    let counted =
        |index: usize, axis: usize, is_backward: bool| (if is_backward { 3 - index } else { index }) << (2 * axis);
    counted(n % 4, sub_face.axes[0], sub_face.lengths[0] < 0.0)
        + counted(n / 4, sub_face.axes[1], sub_face.lengths[1] < 0.0)
        + counted(depth, sub_face.face.side / 2, sub_face.face.side % 2 == 1)
}

/// Slot `n = i + 4j` of a cell's restriction to a sub-face, as a sum of the cell's slots.
pub fn restricted(sub_face: &SubFace, n: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
    let weights = |k: usize, slot: usize| {
        let steps = [[0.0, 0.0, 0.0], [-1.0, 0.0, 1.0], [0.0, 1.0, 2.0], [1.0, 1.0, 1.0]][slot];
        let arguments = steps.map(|step| sub_face.origin[sub_face.axes[k]] + step * sub_face.lengths[k]);
        [0, 1, 2, 3].map(|source| blossom(line_to_bernstein([0, 1, 2, 3].map(|i| f64::from(i == source))), arguments))
    };
    let (s, t) = (weights(0, n % 4), weights(1, n / 4));
    let layer = (3 * (sub_face.face.side % 2)) << (sub_face.face.side / 2 * 2);
    (0..16).map(move |m| {
        (layer + ((m % 4) << (2 * sub_face.axes[0])) + ((m / 4) << (2 * sub_face.axes[1])), s[m % 4] * t[m / 4])
    })
}

fn blossom(mut points: [f64; 4], arguments: [f64; 3]) -> f64 {
    for (level, t) in arguments.into_iter().enumerate() {
        (0..3 - level).for_each(|i| points[i] += t * (points[i + 1] - points[i]));
    }
    points[0]
}
