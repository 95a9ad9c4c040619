use crate::{Random, corners, surface};
use tsolid_fixtures as fixtures;
use tsolid_mesh::{Point, Soup, Surface, TriangleTree, inspect};

/// Fat triangles, fans of slivers, and needles two thousand times longer than wide.
fn solids() -> [Surface; 4] {
    let rod = surface(fixtures::cuboid()).mapped(|p| Point::new(10.0 * p.x, 0.01 * p.y, 0.02 * p.z));
    [surface(fixtures::cuboid()), surface(fixtures::ball()), surface(fixtures::plate_with_hole()), rod]
}

fn edge_lengths(solid: &Surface) -> impl Iterator<Item = f64> {
    solid.faces().flat_map(|[a, b, c]| [b - a, c - b, a - c]).map(|edge| edge.norm())
}

#[test]
fn bisection_keeps_the_shape_with_few_triangles() {
    for (solid, h) in solids().iter().flat_map(|solid| [(solid, 0.31), (solid, 0.07)]) {
        let fine = solid.bisected(h);
        assert!(edge_lengths(&fine).all(|length| length <= h * (1.0 + 1e-12)));
        assert!((fine.area() / solid.area() - 1.0).abs() < 1e-10);
        assert!((fine.volume() / solid.volume() - 1.0).abs() < 1e-10);
        assert!(fine.vertices().starts_with(solid.vertices()));
        let needed = solid.area() / (h * h) + edge_lengths(solid).map(|length| (length / h).ceil()).sum::<f64>() / 4.0;
        assert!((fine.triangles().len() as f64) < 6.0 * needed);
        let found = inspect(Soup { vertices: fine.vertices().to_vec(), triangles: fine.triangles().to_vec() });
        assert!(found.surface == Some(fine));
    }
}

#[test]
fn coarsening_keeps_the_genus_and_about_the_shape() {
    for (seed, genus) in [(1, 0), (2, 1), (3, 3)] {
        let solid = surface(fixtures::random_solid(seed, genus));
        let (tree, size) = (solid.tree(), solid.frame().size);
        let fine = solid.bisected(0.02 * size);
        // The second length leaves nothing of the shape.
        let [coarse, _] = [0.03 * size, size].map(|shortest| {
            let coarse = fine.coarsened(shortest);
            assert_eq!((coarse.genus(), coarse.components()), (genus, 1));
            // Reading a surface checks that it is closed, oriented and manifold.
            serde_json::from_value::<Surface>(serde_json::to_value(&coarse).unwrap()).unwrap()
        });
        assert!(4 * coarse.triangles().len() < fine.triangles().len());
        assert!(coarse.vertices().iter().all(|&p| tree.closest(p).unwrap().distance < 0.01 * size));
    }
}

#[test]
fn samples_cover_the_surface_sparingly() {
    let (mut random, h) = (Random(tsolid_base::Random::new(1)), 0.06);
    for solid in solids() {
        let samples = solid.samples(h);
        let most = solid.vertices().len() as f64 + 2.5 * solid.area() / (h * h) + 10.0 * solid.frame().size / h;
        assert!((samples.len() as f64) < most);
        for sample in &samples {
            let own = TriangleTree::new(solid.vertices(), &[solid.triangles()[sample.triangle as usize]]);
            assert!(own.closest(sample.point).unwrap().distance < 1e-12);
        }
        for &triangle in solid.triangles().iter().cycle().take(3000) {
            let p = random.on(corners(solid.vertices(), triangle));
            assert!(samples.iter().any(|sample| (sample.point - p).norm() <= h));
        }
    }
}

#[test]
fn senseless_lengths_change_nothing() {
    let cuboid = surface(fixtures::cuboid());
    for length in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!((cuboid.bisected(length), cuboid.samples(length).len()), (cuboid.clone(), 8));
    }
}
