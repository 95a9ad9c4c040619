//! Seeded random refinements by each scheme, degree and hybrid degree.

use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{Seams, SidePoint};
use tsolid_surface::{Extraction, Scheme, TMesh, TSpline, is_independent, unity_error};

const SCHEMES: [Scheme; 3] = [Scheme::AnalysisSuitable, Scheme::Truncated, Scheme::Weighted];

struct Random(tsolid_base::Random);

impl Random {
    fn new(seed: usize) -> Self {
        Self(tsolid_base::Random::new(seed as u64))
    }

    /// Uneven knots on the unit interval, of which one may be repeated.
    fn knots(&mut self, degree: usize, spans: usize) -> Vec<f64> {
        let mut knots: Vec<f64> =
            (1..spans).map(|n| (n as f64 + 0.5 * self.0.fraction() - 0.25) / spans as f64).collect();
        if self.0.fraction() < 0.3 {
            knots.insert(1, knots[1]);
        }
        [vec![0.0; degree + 1], knots, vec![1.0; degree + 1]].concat()
    }

    /// A rough rational surface, which no space holds unless it holds every function.
    fn points(&mut self, mesh: TMesh, scheme: Scheme) -> TSpline {
        let points =
            mesh.greville().iter().map(|&[u, v]| [u, v, self.0.fraction(), 1.0 + 0.2 * self.0.fraction()]).collect();
        TSpline::new(mesh, scheme, points).unwrap()
    }

    fn surface(&mut self, degree: usize) -> TSpline {
        let knots = [self.knots(degree, 7), self.knots(degree, 6)];
        self.points(TMesh::grid(degree, [&knots[0], &knots[1]]).unwrap(), Scheme::AnalysisSuitable)
    }

    fn refine(&mut self, spline: &TSpline, scheme: Scheme) -> TSpline {
        let (mut mesh, centre) = (spline.mesh().clone(), [self.0.fraction(), self.0.fraction()]);
        for spread in [1.0, 0.3].into_iter().take(1 + (self.0.fraction() * 2.0) as usize) {
            let points = [0; 4].map(|_| centre.map(|t| (t + spread * (self.0.fraction() - 0.5)).rem_euclid(1.0)));
            mesh.subdivide_all(points);
        }
        spline.refined(mesh, scheme).unwrap()
    }
}

/// How far the Bézier elements are from the `coarse` surface, which is evaluated without extraction.
fn drift(coarse: &TSpline, Extraction { bezier, rectangles, .. }: &Extraction) -> f64 {
    let coarse = coarse.evaluator().unwrap();
    let one = |(n, [u, v]): (usize, &[[f64; 2]; 2])| {
        let [x, y, z, _] = coarse.at([u[0] + 0.3 * (u[1] - u[0]), v[0] + 0.6 * (v[1] - v[0])]);
        (bezier.net(n).jet([0.3, 0.6])[0] - Point::new(x, y, z)).norm()
    };
    rectangles.iter().enumerate().map(one).fold(0.0, f64::max)
}

fn assert_basis(Extraction { bezier, rectangles, .. }: &Extraction, case: &str) {
    assert!(unity_error(bezier) < 1e-12, "{case}: {}", unity_error(bezier));
    assert!((0..rectangles.len()).all(|n| bezier.rows(n).all(|(_, row)| row.iter().all(|&x| x > -1e-12))), "{case}");
    assert_eq!(is_independent(bezier), Some(true), "{case}");
    let seams = Seams::new(bezier);
    for (element, side) in (0..4 * rectangles.len()).map(|n| (n / 4, n % 4)) {
        let is_outer = rectangles[element][side / 2][side % 2] == (side % 2) as f64;
        let gap = seams.across(SidePoint { element, side, t: 0.37 }).map(|across| across.1);
        let is_right = if is_outer { gap.is_none() } else { gap.is_some_and(|gap| gap < 1e-12) };
        assert!(is_right, "{case}: {gap:?} {side} {:?}", rectangles[element]);
    }
}

#[test]
fn random_refinements_sum_to_one_are_independent_and_nest() {
    for (scheme, degree, seed) in (0..36).map(|n| (SCHEMES[n % 3], 2 + n / 3 % 4, n / 12)) {
        let mut random = Random::new(seed);
        let mut spline = random.surface(degree);
        for round in 0..3 {
            let (fine, case) = (random.refine(&spline, scheme), format!("{scheme:?} {degree} {seed} {round}"));
            let extraction = fine.extract().unwrap();
            assert_basis(&extraction, &case);
            let moved = drift(&spline, &extraction);
            assert!(scheme == Scheme::Weighted || moved < 1e-12, "{case}: {moved}");
            assert!(scheme != Scheme::AnalysisSuitable || fine.mesh().junctions().1 == 0, "{case}");
            spline = random.points(fine.mesh().clone(), scheme);
        }
    }
}

#[test]
fn a_raised_region_keeps_the_surface_and_the_basis() {
    // The last is dependent on the part that is not raised at first.
    for (scheme, degree, seed) in (0..24).chain([190]).map(|n| (SCHEMES[n % 3], 2 + n / 3 % 4, n / 12)) {
        let (mut random, case) = (Random::new(100 + seed), format!("{scheme:?} {degree} {seed}"));
        let coarse = random.surface(degree);
        let plain = random.refine(&coarse, scheme);
        let mut hybrid = plain.clone();
        hybrid.raise([[[0.0, 0.7], [0.0, 0.75]]]);
        let extraction = hybrid.extract().unwrap();
        assert_basis(&extraction, &case);
        assert!(drift(&plain, &extraction) < 1e-12, "{case}");
        for own in [degree, degree + 1] {
            assert!(extraction.bezier.elements().iter().any(|element| element.degree == [own; 2]), "{case}");
        }
    }
}

#[test]
fn truncated_and_weighted_need_fewer_control_points() {
    let knots: Vec<f64> = (-3..12).map(|n: i32| f64::from(n.clamp(0, 8)) / 8.0).collect();
    let coarse = Random::new(0).points(TMesh::grid(3, [&knots, &knots]).unwrap(), Scheme::AnalysisSuitable);
    let curves: [fn(f64) -> [f64; 2]; 2] = [|t| [t, t], |t| [0.7 * (1.57 * t).cos(), 0.7 * (1.57 * t).sin()]];
    for curve in curves {
        let mut mesh = coarse.mesh().clone();
        for _ in 0..4 {
            mesh.subdivide_all((0..500).map(|n| curve((f64::from(n) + 0.5) / 500.0)));
            let [suitable, truncated, weighted] =
                SCHEMES.map(|scheme| coarse.refined(mesh.clone(), scheme).unwrap().points().len());
            assert!(weighted < truncated && truncated < suitable, "{suitable} {truncated} {weighted}");
        }
    }
}
