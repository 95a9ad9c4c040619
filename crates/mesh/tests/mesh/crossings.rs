use crate::{Random, unwelded};
use tsolid_mesh::{Point, TriangleTree};

/// Open convex sets are disjoint exactly when a plane has one on each closed side, and not both within it.
/// On small integers every product here is exact.
fn plain_crossing(s: [Point; 3], t: [Point; 3]) -> bool {
    let edges = |[a, b, c]: [Point; 3]| [b - a, c - b, a - c];
    let normals = [s, t].map(|triangle| edges(triangle)[0].cross(&edges(triangle)[1]));
    let directions = [&edges(s)[..], &edges(t), &normals].concat();
    let separates = |axis: Point| {
        let [s, t] = [s, t].map(|triangle| Point::from(triangle.map(|p| p.dot(&axis))));
        s.max() <= t.min() && s.min() < t.max()
    };
    let mut axes = directions.iter().flat_map(|u| directions.iter().map(|v| u.cross(v)));
    !normals.contains(&Point::zeros()) && !axes.any(separates)
}

#[test]
fn crossings_match_separating_planes() {
    let mut random = Random(tsolid_base::Random::new(1));
    // Small lattices are full of shared vertices, contacts and coplanar pairs.
    for reach in [1.4, 2.4, 50.0] {
        let all: Vec<[Point; 3]> = (0..250).map(|_| [(); 3].map(|()| random.point(reach).map(f64::round))).collect();
        let pairs = (0..250).flat_map(|s| (s + 1..250).map(move |t| [s, t]));
        let expected: Vec<_> = pairs.filter(|&[s, t]| plain_crossing(all[s as usize], all[t as usize])).collect();
        let soup = unwelded(all);
        assert!(expected.len() > 1000);
        assert!(TriangleTree::new(&soup.vertices, &soup.triangles).crossings() == expected);
    }
}
