//! The proof against elements whose Jacobian is known, and against dense sampling.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tsolid_bezier::{Net, Verdict};

/// The unit cube with `x` replaced by the cubic with these coefficients.
fn stretched(x: [f64; 4], weight: impl Fn(usize) -> f64) -> Net {
    Net::new(&std::array::from_fn(|n| [x[n % 4], (n / 4 % 4) as f64 / 3.0, (n / 16) as f64 / 3.0, weight(n)]))
}

fn least_sampled(net: &Net) -> f64 {
    let at = |n: usize| [n % 13, n / 13 % 13, n / 169].map(|i| i as f64 / 12.0);
    (0..13 * 13 * 13).map(|n| net.jet(at(n)).1.determinant()).fold(f64::INFINITY, f64::min)
}

#[test]
fn an_element_inverted_between_its_gauss_points_is_rejected() {
    // x' has the coefficients 3 (1, -1.2, 1): 0.8 at the Gauss points, 3 at the ends and -0.3 at the middle.
    for weight in [|_| 1.0, |n: usize| 1.0 + 0.1 * (n / 4 % 4) as f64] {
        let net = stretched([0.0, 1.0, -0.2, 0.8], weight);
        assert!(net.gauss_jacobians().iter().all(|&j| j > 0.99));
        assert!((0..8).all(|c| net.scaled_jacobian([c & 1, c >> 1 & 1, c >> 2].map(f64::from)) > 0.99));
        let Verdict::Inverted(at) = net.prove() else { panic!("accepted a folded element") };
        assert!(net.jet(at).1.determinant() < 0.0);
    }
}

#[test]
fn a_fold_thinner_than_any_sampling_is_rejected() {
    // x' = (t - 0.3)² - 1e-6 is negative only within 0.001 of 0.3.
    let slope = [0.09, 0.09 - 0.3, 0.49].map(|c| (c - 1e-6) / 3.0);
    let net = stretched([0.0, slope[0], slope[0] + slope[1], slope.iter().sum()], |_| 1.0);
    assert!(least_sampled(&net) > 0.0);
    assert_ne!(net.prove(), Verdict::Positive);
}

#[test]
fn negative_coefficients_of_a_positive_jacobian_are_subdivided_away() {
    assert_eq!(stretched([0.0, 1.0, 0.2, 1.2], |_| 1.0).prove(), Verdict::Positive);
}

#[test]
fn a_jacobian_that_touches_zero_is_not_positive() {
    assert_ne!(stretched([0.0, 0.0, 0.5, 1.0], |_| 1.0).prove(), Verdict::Positive);
}

#[test]
fn weights_alone_can_decide_the_sign() {
    let x = [0.0, 1.0, -0.2, 0.8];
    let net = stretched(x, |n| [1.0, 0.3, 0.3, 1.0][n % 4]);
    assert!(least_sampled(&net) > 0.0);
    assert_eq!(net.prove(), Verdict::Positive);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_verdict_agrees_with_sampling(noise in prop::collection::vec(-1.0..1.0, 256), amount in 0.0..0.2, rational: bool) {
        let net = Net::new(&std::array::from_fn(|n| {
            let place = |a: usize| (n >> (2 * a) & 3) as f64 / 3.0 + amount * noise[4 * n + a];
            [place(0), place(1), place(2), if rational { 1.0 + 0.3 * noise[4 * n + 3] } else { 1.0 }]
        }));
        match net.prove() {
            Verdict::Positive => prop_assert!(least_sampled(&net) > 0.0),
            Verdict::Inverted(at) => prop_assert!(net.jet(at).1.determinant() < 1e-7),
            other => prop_assert!(false, "{other:?}"),
        }
    }
}
