//! Two classical solutions of elasticity.

use std::f64::consts::{PI, TAU};

use super::*;

#[test]
fn a_thick_sphere_under_pressure_follows_lame() {
    let spline = solid(Blocks::shell(8, &[0.5, 0.63, 0.8, 1.0]), &[], Basis::Truncated);
    let radii = [0.52_f64, 0.75, 0.98];
    let probes = radii.map(|r| [0.6 * r, 0.0, 0.8 * r]);
    let problem = elastic(json!([{"where": "x^2 + y^2 + z^2 < 0.5", "pressure": 7}]));
    let solution = solve(&spline, &with(problem, "probes", json!(probes)));
    // With this pressure the radial stress is 1 - 1/r³ and the hoop stress 1 + 1/(2 r³).
    for (probe, r) in solution.probes.iter().zip(radii) {
        let found = [probe.value[2] / 0.8, probe.stress.unwrap()[1]];
        let exact = [r / 5.0 + 0.25 / (r * r), 1.0 + 0.5 / r.powi(3)];
        println!("{} {} {} {}", found[0], exact[0], found[1], exact[1]);
        assert_near(found[0], exact[0], 0.005);
        assert_near(found[1], exact[1], 0.005);
    }
    assert_near(solution.energy.unwrap(), 0.5 * 7.0 * PI * 1.1, 0.005);
}

/// `x j₃(x) / j₂(x)`, from the closed forms of the spherical Bessel functions.
fn bessel_ratio(x: f64) -> f64 {
    let j1 = x.sin() / (x * x) - x.cos() / x;
    5.0 - x * j1 / (3.0 * j1 / x - x.sin() / x)
}

fn root(equation: impl Fn(f64) -> f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = (low + high) / 2.0;
        if equation(middle) * equation(low) > 0.0 { (middle, high) } else { (low, middle) }
    };
    (0..50).fold((2.0, 3.0), halve).0
}

#[test]
fn a_free_ball_vibrates_as_lamb_found() {
    let problem = json!({"physics": "modes", "material": {"young": 10, "poisson": 0.25, "density": 4}, "count": 16});
    let frequencies = Vec::from_iter(solve(&ball(4), &problem).frequencies.iter().map(|hertz| TAU * hertz));
    // The shear wave speed and the radius are 1, so these roots for degree 2 are angular frequencies.
    let torsional = root(|x| bessel_ratio(x) - 1.0);
    let spheroidal = root(|x| {
        let (shear, pressure) = (bessel_ratio(x), bessel_ratio(x / 3_f64.sqrt()));
        2.0 * pressure * (x * x + 4.0 * (shear - 3.0)) - x.powi(4) / 2.0 + 5.0 * x * x + (x * x - 16.0) * shear
    });
    println!("{frequencies:?} against {torsional} and {spheroidal}");
    assert_eq!(frequencies.len(), 16);
    for (found, exact) in frequencies.into_iter().zip([&[0.0; 6][..], &[torsional; 5], &[spheroidal; 5]].concat()) {
        assert_near(found, exact, 0.005);
    }
}
