//! Formulas, which are then evaluated, and problem files, which are then solved on one cube.

use tsolid_bezier::{Element, Point, Row, Spline};
use tsolid_solver::{Expression, Problem, Scope, Settings};

use crate::{Target, accepted, utf16};

pub const EXPRESSION: Target = Target {
    name: "expression",
    run: expression,
    seeds: || FORMULAS.map(Vec::from).into(),
    keywords: "(|)|,|+|-|*|/|^|**|<|<=|>|>=|==|!=|&&|!| and | or |not |x|y|z|nx|pi|e|if(|min(|max(|pow(|hypot(|atan2(|\
               sqrt(|cbrt(|abs(|sign(|floor(|ceil(|exp(|ln(|log(|log10(|sin(|cos(|tan(|asin(|acos(|atan(|sinh(|cosh(|tanh(",
};

pub const PROBLEM: Target = Target {
    name: "problem",
    run: problem,
    seeds: || PROBLEMS.map(Vec::from).into_iter().chain([utf16(POISSON)]).collect(),
    keywords: "null|true|[]|{}|[0,0,0]|\"all\"|\"x\"|\"1/x\"|e300|e-300|elasticity|poisson|heat|modes|material|young|\
               density|conductivity|body_force|source|exact|count|boundary|where|displacement|traction|pressure|value|\
               temperature|flux|convection|coefficient|ambient|probes|format|version|\\u|//",
};

const FORMULAS: [&str; 4] = [
    "-x^2 + 2**-y * (z - .5e1) / pi",
    "0 < x <= 1 and not ny > 0.9 || z != 0",
    "if(z > 0, sqrt(z), max(x, atan2(y, e)))",
    "1 < (2 < (3 < x < 4) < 5) < 6",
];

pub const POISSON: &str = r#"{"physics": "poisson", "source": "-2", "exact": "x^2",
"boundary": [{"where": "all", "value": "x^2"}]}"#;

const PROBLEMS: [&str; 4] = [
    POISSON,
    r#"{"format": "tsolid-problem", "version": 1, "physics": "elasticity", "material": {"young": 7e10, "poisson": 0.3},
"body_force": [0, 0, "-9.81 * 2700"], "probes": [[0.5, 0.5, 1]], "exact": ["x", 0, 0],
"boundary": [{"where": "z < 0.01", "displacement": [0, 0, 0]}, {"where": "nx < -0.9", "displacement": [0, null, null]},
{"where": "nz > 0.9", "traction": [0, 0, -1e6]}, {"where": "y > 0.9", "pressure": 2e5}]}"#,
    r#"{"physics": "heat", "material": {"conductivity": 40}, "boundary": [{"where": "x < 0.1", "temperature": 300},
{"where": "ny > 0.9", "flux": "z"}, {"where": "x > 0.9", "convection": {"coefficient": 5, "ambient": 20}}]}"#,
    r#"{"physics": "modes", "count": 2, "material": {"young": 1, "poisson": 0.25, "density": 2},
"boundary": [{"where": "z < 0.9", "displacement": [0, 0, 0]}]}"#,
];

fn expression(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let parse = |text: &str, scope| accepted(Expression::parse("key", text, scope));
    let (inside, Some(formula)) = (parse(&text, Scope::Inside), parse(&text, Scope::Boundary)) else { return false };
    // This may pass the limit on nesting.
    let bracketed = parse(&format!("({text})"), Scope::Boundary);
    for at in [Point::zeros(), Point::new(0.3, 0.7, -1.2), Point::new(1e50, -1e-300, 1.0)] {
        let value = |formula: &Expression| accepted(formula.value(at, Point::z()));
        let expected = value(&formula);
        assert!(expected.is_none_or(f64::is_finite));
        inside.iter().chain(&bracketed).for_each(|same| assert_eq!(value(same), expected));
        if let Some((value, gradient)) = inside.as_ref().and_then(|formula| accepted(formula.jet(at))) {
            assert!(Some(value) == expected && gradient.iter().all(|slope| slope.is_finite()));
        }
    }
    true
}

fn problem(bytes: &[u8]) -> bool {
    let Some(problem) = accepted(Problem::from_json(&tsolid_io::to_text(bytes))) else { return false };
    if let Some(solution) = accepted(tsolid_solver::solve(&cube(), &problem, &Settings::default(), &|_, _| true)) {
        // That is how JSON shows a number that is not finite.
        let written = serde_json::to_string(&solution).unwrap();
        assert!(!written.contains("null"), "{written}");
    }
    true
}

/// The unit cube as one Bézier element.
fn cube() -> Spline {
    let digits = |n: usize| [n % 4, n / 4 % 4, n / 16];
    let points = (0..64).map(|n| digits(n).map(|i| i as f64 / 3.0)).map(|[x, y, z]| [x, y, z, 1.0]);
    let rows = (0..64).map(|n| Row::Product(digits(n).map(|i| (0..4).map(|j| f64::from(i == j)).collect())));
    Spline::new(points.collect(), rows.collect(), vec![Element::tricubic((0..64).collect(), (0..64).collect())])
        .unwrap()
}
