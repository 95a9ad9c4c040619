//! Fields against Morse theory and the exact solution on a sphere.

use std::f64::consts::TAU;

use tsolid_field::*;
use tsolid_fixtures as fixtures;
use tsolid_mesh::{Point, Rings, Soup, Surface, inspect};

fn solid(mesh: fixtures::Mesh) -> Surface {
    inspect(Soup::new(mesh.vertices, mesh.triangles)).surface.unwrap()
}

/// The unit sphere, a field between opposite vertices, and the direction of its maximum.
fn polar_field() -> (Surface, Field, Point) {
    let ball = solid(fixtures::ball());
    let sphere = ball.mapped(|p| (p - ball.frame().centre).normalize());
    let north = sphere.vertices()[0];
    let field = harmonic_field(&sphere, &Extremes::nearest(&sphere, &[-north], &[north])).unwrap();
    (sphere, field, north)
}

#[test]
fn on_a_sphere_the_field_is_the_mercator_ordinate() {
    let (sphere, field, north) = polar_field();
    let away = sphere.vertices().iter().zip(&field.values).filter(|(p, _)| (0.2..0.8).contains(&p.dot(&north).abs()));
    let slopes: Vec<f64> = away.map(|(p, value)| (value - 0.5) / p.dot(&north).atanh()).collect();
    assert!(slopes.len() > 100);
    assert!(slopes.iter().all(|slope| (slope / slopes[0] - 1.0).abs() < 0.03));
}

#[test]
fn contours_are_parallels_and_flow_lines_are_meridians() {
    let (sphere, field, north) = polar_field();
    let (x, f) = (sphere.vertices(), &field.values);
    let rings = Rings::new(x.len(), sphere.triangles());
    let level = 0.5001;
    let start =
        sphere.triangles().iter().map(|t| [t[0], t[1]]).find(|e| f[e[0] as usize] <= level && f[e[1] as usize] > level);
    let crossing = |&edge: &[u32; 2]| {
        let [a, b] = edge.map(|v| v as usize);
        x[a].lerp(&x[b], (level - f[a]) / (f[b] - f[a]))
    };
    let equator: Vec<Point> = contour(&rings, f, level, start.unwrap()).iter().map(crossing).collect();
    let swept: f64 = (0..equator.len()).map(|n| equator[n].cross(&equator[(n + 1) % equator.len()]).dot(&north)).sum();
    assert!((swept / TAU - 1.0).abs() < 0.02, "once round, anticlockwise from above: {swept}");

    for start in (0..x.len() as u32).filter(|&v| (0.7..0.8).contains(&x[v as usize].dot(&north))) {
        let line = descend(x, &rings, f, start, rings.of(start));
        let meridian = north.cross(&x[start as usize]).normalize();
        assert!(line.windows(2).all(|pair| pair[1].1 < pair[0].1));
        assert!(line.iter().all(|(p, _)| p.dot(&meridian).abs() < 0.08));
        assert!((line.last().unwrap().0 + north).norm() < 1e-9);
    }
}

#[test]
fn every_suggestion_has_only_its_own_extrema_and_obeys_the_morse_relation() {
    for mesh in [fixtures::torus(), fixtures::genus3(), fixtures::branching(), fixtures::plate_with_hole()] {
        let surface = solid(mesh);
        let surface = surface.bisected(0.1 * surface.frame().size);
        let rings = Rings::new(surface.vertices().len(), surface.triangles());
        for extremes in suggest_extremes(&surface) {
            let Ok(field) = harmonic_field(&surface, &extremes) else { continue };
            let (mut extrema, mut saddles) = (0, 0);
            for point in critical_points(&rings, &field.values) {
                if let Kind::Saddle(multiplicity) = point.kind { saddles += multiplicity } else { extrema += 1 }
            }
            assert_eq!(extrema, extremes.minima.len() + extremes.maxima.len());
            assert_eq!(extrema as i64 - saddles as i64, surface.euler());
        }
    }
}

#[test]
fn each_limb_is_offered_an_extreme_point() {
    let suggestions = suggest_extremes(&solid(fixtures::branching()));
    assert!(suggestions.iter().any(|extremes| extremes.minima.len() + extremes.maxima.len() == 3));
}

#[test]
fn linear_functions_are_harmonic_on_obtuse_plane_triangles() {
    let x = [[0.0, 0.0], [-5.0, -0.1], [4.0, -0.2], [6.0, 0.1], [-1.0, 0.3]].map(|[u, v]| Point::new(u, v, 0.0));
    let linear = |p: &Point| 1.0 + 2.0 * p.x - 3.0 * p.y;
    let fixed: Vec<_> = x.iter().enumerate().map(|(n, p)| (n > 0).then(|| [linear(p)])).collect();
    let solution =
        Laplacian::new(&x, &[[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]]).solve(&fixed, |_, _| [0.0]).unwrap();
    assert!((solution[0][0] - 1.0).abs() < 1e-9);
    let corners = [x[1], x[2], x[4]];
    assert!((gradient(corners, corners.each_ref().map(linear)) - Point::new(2.0, -3.0, 0.0)).norm() < 1e-12);
}

#[test]
fn equal_extremes_and_separate_bodies_are_refused() {
    let (sphere, _, north) = polar_field();
    assert!(matches!(harmonic_field(&sphere, &Extremes::nearest(&sphere, &[north], &[north])), Err(Error::Extremes)));
    let bodies = solid(fixtures::two_bodies());
    assert!(matches!(harmonic_field(&bodies, &suggest_extremes(&bodies)[0]), Err(Error::Shells(2))));
}
