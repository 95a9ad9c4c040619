//! What is read is what the file means.

use tsolid_bezier::{Point, Verdict};
use tsolid_io::extraction::{Dialect, parse};

use super::{DIALECTS, Listed, Listing, WHOLE, bar, indices, part};

/// The position straight from the definition, in the file's own degrees.
fn position(listing: &Listing, Listed { degrees, functions, rows }: &Listed, at: [f64; 3]) -> Point {
    let bernstein = |a: usize, i: usize| {
        let binomial = if i == 0 || i == degrees[a] { 1.0 } else { degrees[a] as f64 };
        binomial * at[a].powi(i as i32) * (1.0 - at[a]).powi((degrees[a] - i) as i32)
    };
    let (mut sum, mut denominator) = (Point::zeros(), 0.0);
    for (&function, row) in functions.iter().zip(rows) {
        let terms = indices(*degrees).zip(row).map(|(n, x)| x * (0..3).map(|a| bernstein(a, n[a])).product::<f64>());
        let ([x, y, z, w], value) = (listing.points[function], terms.sum::<f64>());
        sum += Point::new(x, y, z) * w * value;
        denominator += w * value;
    }
    sum / denominator
}

#[test]
fn every_degree_in_every_dialect_keeps_its_geometry() {
    for degrees in indices([2; 3]).map(|n| n.map(|i| i + 1)) {
        let mut listing = bar(2, degrees);
        listing.elements[1] = part(1, WHOLE, [degrees[2], degrees[0], degrees[1]]);
        let mut noise = (1..).map(|n| 1.0 + 0.1 * f64::from(n * n).sin());
        listing.points.iter_mut().for_each(|point| point[3] = noise.next().unwrap());
        listing.elements.iter_mut().flat_map(|own| &mut own.rows).flatten().for_each(|x| *x *= noise.next().unwrap());
        for dialect in DIALECTS {
            let imported = parse(&listing.text(dialect)).unwrap();
            assert!(imported.source.dialect == dialect && !imported.source.sums_to_one);
            assert_eq!(imported.spline.points(), listing.points);
            for (element, at) in [(0, [0.3, 0.9, 0.45]), (1, [0.8, 0.15, 0.6])] {
                let expected = position(&listing, &listing.elements[element], at);
                assert!((imported.spline.net(element).jet(at).0 - expected).norm() < 1e-14, "{degrees:?} {dialect:?}");
            }
        }
    }
}

#[test]
fn the_partition_of_unity_is_held_to_the_printed_digits() {
    for digits in [4, 6, 9] {
        let mut listing = bar(1, [3; 3]).rounded(digits);
        let (source, last) = (listing.read().source, 0.1_f64.powi(digits as i32));
        assert!(source.digits == digits && source.sums_to_one, "{source:?}");
        assert!((0.01 * last..4.0 * last).contains(&source.partition_of_unity), "{source:?}");
        listing.elements[0].rows[0][0] -= 30.0 * last;
        assert!(!listing.rounded(digits).read().source.sums_to_one);
    }
    // Halves and quarters are short, but exact.
    let source = bar(1, [2; 3]).read().source;
    assert!(source.digits == 17 && source.partition_of_unity < 1e-15 && source.degree == [2; 3]);
}

#[test]
fn left_handed_elements_are_mirrored() {
    let mut listing = bar(2, [2, 3, 1]);
    listing.elements[1] = part(1, [[0.0, 1.0], [0.0, 1.0], [1.0, 0.0]], [2, 3, 1]);
    let imported = listing.read();
    assert_eq!(imported.source.mirrored, 1);
    assert!((0..2).all(|element| imported.spline.net(element).prove() == Verdict::Positive));
    let expected = position(&listing, &listing.elements[1], [0.8, 0.3, 0.4]);
    assert!((imported.spline.net(1).jet([0.2, 0.3, 0.4]).0 - expected).norm() < 1e-14);
}

#[test]
fn line_ends_comments_sets_and_fortran_change_nothing() {
    for dialect in DIALECTS {
        let text = bar(2, [2; 3]).text(dialect);
        let sets = if dialect == Dialect::Bext2 { "" } else { "set 1 side top 0 TOP\n" };
        for form in [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " $C:\\parts\\\n"),
            format!("# ü\n\n{}{sets}", text.replace('\n', " # a remark\n\n\t")),
            text.replace("0.25", "2.5D-01").trim_end().to_uppercase(),
        ] {
            assert_eq!(parse(&form).unwrap().spline, parse(&text).unwrap().spline, "{form}");
        }
    }
}

#[test]
fn weights_are_one_unless_bext2_declares_them() {
    let text = bar(1, [1; 3]).text(Dialect::Bext2);
    let bare = text.replace("1 8 1 8 1\n0 0 0 1\n", "1 8 1 8 0\n0 0 0\n");
    assert!(bare != text && parse(&bare).unwrap().spline == parse(&text).unwrap().spline);
}
