//! Reads IGES files, and untrims the four cases of Liu 2015, table 5.2.

use tsolid_fixtures::iges::{file, trimmed};
use tsolid_io::iges::parse;
use tsolid_surface::untrim::{Face, Method, Options, untrim};

/// The square from 0 to 2, over parameters from 0 to 1.
const PLANE: &str = "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,2,0,0,0,2,0,2,2,0,0,1,0,1;";

fn only(text: &str) -> Face {
    let [face] = parse(text).unwrap().try_into().unwrap();
    face.unwrap()
}

fn distance(a: [f64; 4], b: [f64; 4]) -> f64 {
    (0..3).map(|c| (a[c] - b[c]).powi(2)).sum::<f64>().sqrt()
}

#[test]
fn extension_meets_half_a_percent_with_up_to_three_corners_cut() {
    let mut options = Options::default();
    options.method = Method::Extension;
    for corners in 0..4 {
        let untrimmed = untrim(&only(&trimmed(corners)), &options).unwrap();
        assert!(untrimmed.corners_cut == corners && untrimmed.error.max(untrimmed.trim_error) <= 0.005);
        let spline = untrimmed.spline.evaluator().unwrap();
        let is_degenerate =
            |[u, v]: &[[f64; 2]; 2]| v.iter().any(|&v| distance(spline.at([u[0], v]), spline.at([u[1], v])) < 1e-9);
        let degenerate = untrimmed.spline.mesh().cells().into_iter().filter(is_degenerate).count();
        assert_eq!(degenerate, usize::from(corners == 3));
    }
}

#[test]
fn delimiters_exponents_and_line_ends_change_nothing() {
    let text = trimmed(1);
    let other = text.replace(',', "/").replace(';', "#").replace("1.0/", "1D0/").replace('\n', "\r\n");
    assert_eq!(only(&other), only(&text));
}

#[test]
fn a_loop_in_model_space_is_placed_and_projected() {
    let (shift, lift) = ("124,1,0,0,1,0,1,0,1,0,0,1,0;", "124,1,0,0,0,0,1,0,0,0,0,1,5;");
    let circle = "100,0,0,0,0.5,0,0.5,0;";
    let entities = [(PLANE, 0), (shift, 0), (lift, 0), (circle, 3)];
    for boundary in [["142,0,1,0,7,2;", "144,1,1,0,9;"], ["141,0,1,1,1,7,2,0;", "143,0,1,1,9;"]] {
        let face = only(&file(&[&entities[..], &[(boundary[0], 0), (boundary[1], 5)]].concat()));
        let curve = &face.outer.unwrap().curves[0];
        for n in 0..20 {
            let [u, v, ..] = curve.at(curve.domain()[1] * f64::from(n) / 19.0);
            assert!((distance(face.surface.at([u, v]), [1.0, 1.0, 5.0, 1.0]) - 0.5).abs() < 1e-5);
        }
    }
}

#[test]
fn a_revolved_line_and_an_extruded_arc_are_cylinders() {
    let revolved = file(&[("110,0,0,0,0,0,3;", 0), ("110,2,0,0,2,0,1;", 0), ("120,1,3,0,4;", 0)]);
    let extruded = file(&[("100,0,0,0,2,0,0,-2;", 0), ("122,1,2,0,1;", 0)]);
    for (text, at) in [(revolved, [0.5, 2.7]), (extruded, [2.7, 0.5])] {
        let [x, y, z, _] = only(&text).surface.at(at);
        assert!((x.hypot(y) - 2.0).abs() < 1e-14 && (z - 0.5).abs() < 1e-14 && x < 0.0 && y > 0.0);
    }
}

#[test]
fn an_unsupported_curve_loses_only_its_face() {
    let text = file(&[(PLANE, 0), ("112,3;", 0), ("142,0,1,3,0,1;", 0), ("144,1,1,0,5;", 0), (PLANE, 0)]);
    let [unread, bare] = parse(&text).unwrap().try_into().unwrap();
    let unread = unread.unwrap_err();
    assert!(unread.name == "entity 7" && unread.reason.contains("type 112") && bare.unwrap().outer.is_none());
}

#[test]
fn cycles_and_false_counts_are_refused_at_their_line() {
    let bounded = |curve: &str| file(&[(PLANE, 0), (curve, 0), ("142,0,1,3,0,1;", 0), ("144,1,1,0,5;", 0)]);
    // Each composite curve holds the next twice.
    let doubling: Vec<_> = (0..30).map(|n| format!("102,2,{0},{0};", 2 * n + 9)).collect();
    let mut bomb = vec![(PLANE, 0), ("142,0,1,7,0,1;", 0), ("144,1,1,0,3;", 0)];
    bomb.extend(doubling.iter().map(|text| (text.as_str(), 0)).chain([("110,0,0,0,1,1,0;", 0)]));
    let cases = [
        (bounded("102,1,3;"), "contains itself"),
        (bounded("102,1,4;"), "no entity 4"),
        (bounded("126,99999999,3,0,0,0,0;"), "too few parameters"),
        (bounded("110,0,0,x,1,1,0;"), "found `x`"),
        (file(&[(PLANE, 3), ("124,1,0,0,0,0,1,0,0,0,0,1,0;", 3)]), "cycle"),
        (file(&bomb), "too often"),
    ];
    for (text, cause) in cases {
        let message = parse(&text).unwrap_err().to_string();
        assert!(message.contains("at line") && message.contains(cause), "{message}");
    }
    let text = trimmed(3);
    (0..text.len() - 170).step_by(7).for_each(|end| assert!(parse(&text[..end]).is_err()));
}
