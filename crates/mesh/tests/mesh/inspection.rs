use crate::{Random, corners, soup, surface, unwelded};
use nalgebra::Rotation3;
use tsolid_fixtures as fixtures;
use tsolid_mesh::{Point, ProblemKind, Repairs, Soup, Surface, inspect, inspect_with, winding_number};

fn cuboid() -> Soup {
    soup(fixtures::cuboid())
}

pub fn moved(soup: Soup, map: impl Fn(Point) -> Point) -> Soup {
    Soup { vertices: soup.vertices.into_iter().map(map).collect(), ..soup }
}

pub fn joined(mut a: Soup, b: Soup) -> Soup {
    a.triangles.extend(b.triangles.iter().map(|t| t.map(|v| v + a.vertices.len() as u32)));
    a.vertices.extend(b.vertices);
    a
}

fn two_cuboids(shift: [f64; 3]) -> Soup {
    joined(cuboid(), moved(cuboid(), |p| p + Point::from(shift)))
}

fn kinds(soup: Soup) -> Vec<ProblemKind> {
    let found = inspect(soup);
    assert_eq!(found.surface.is_some(), found.problems.is_empty());
    found.problems.iter().map(|problem| problem.kind).collect()
}

#[test]
fn generated_solids_pass_unchanged() {
    use fixtures::*;
    let named = [(ball(), 0), (torus(), 1), (genus2(), 2), (genus3(), 3), (branching(), 0), (fork(), 2), (tripod(), 0)];
    let exact = [(cuboid(), 0), (plate_with_hole(), 1), (hollow_ball(), 0), (two_bodies(), 1)];
    let random = (0..12).map(|seed| (random_solid(seed as u64, seed % 6), seed % 6));
    for (mesh, genus) in named.into_iter().chain(exact).chain(random) {
        let found = inspect(soup(mesh.clone()));
        assert_eq!((found.problems, found.repairs, found.genus), (vec![], vec![], Some(genus)));
        assert_eq!(found.surface.unwrap().triangles(), mesh.triangles);
    }
}

#[test]
fn measures_of_a_box() {
    let cuboid = surface(fixtures::cuboid());
    assert!((cuboid.volume() - 1.0).abs() < 1e-15 && cuboid.area() == 7.0 && cuboid.euler() == 2);
    let frame = cuboid.frame();
    assert_eq!(cuboid.mapped(|p| frame.to_unit(p)).bounds().1, Point::new(0.5, 0.25, 0.125));
    assert_eq!(cuboid.mapped(|p| frame.to_input(frame.to_unit(p))), cuboid);
}

#[test]
fn cracked_shuffled_soup_is_repaired_at_any_scale_and_place() {
    let plate = surface(fixtures::plate_with_hole());
    let (mut random, rotation) = (Random(tsolid_base::Random::new(1)), Rotation3::from_euler_angles(0.3, 1.1, 2.0));
    for (scale, shift) in [(1.0, 0.0), (1e-3, 0.0), (1e3, 0.0), (1.0, 2e3)] {
        let spoil = |&triangle: &[u32; 3]| {
            let [a, b, c] = corners(plate.vertices(), triangle).map(|p| p + random.point(1e-8));
            if random.0.fraction() < 0.5 { [a, b, c] } else { [a, c, b] }
        };
        let spoilt = unwelded(plate.triangles().iter().map(spoil));
        let found = inspect(moved(spoilt, |p| rotation * p * scale + Point::repeat(shift)));
        assert_eq!((found.vertices, found.genus, found.repairs.len()), (plate.vertices().len(), Some(1), 2));
        assert!((found.volume.unwrap() / scale.powi(3) / plate.volume() - 1.0).abs() < 1e-6);
    }
}

#[test]
fn clutter_is_dropped() {
    let mut soup = joined(cuboid(), moved(cuboid(), |p| p.map(|x| if x == 0.0 { -0.0 } else { x })));
    soup.vertices.extend([Point::repeat(f64::NAN), Point::repeat(-1.0), Point::new(-1.0, 0.0, 0.0)]);
    // A collapsed triangle, a two-sided fin and a flat one.
    soup.triangles.extend([[0, 0, 1], [0, 1, 17], [1, 0, 17], [0, 1, 18]]);
    assert_eq!(inspect(soup).surface, Some(surface(fixtures::cuboid())));
}

#[test]
fn flat_triangle_that_closes_a_t_junction_stays() {
    let mut soup = cuboid();
    let [a, b, c] = soup.triangles.swap_remove(0);
    soup.vertices.push((soup.vertices[a as usize] + soup.vertices[b as usize]) / 2.0);
    soup.triangles.extend([[a, 8, c], [8, b, c], [a, b, 8]]);
    assert_eq!(inspect(soup).surface.unwrap().triangles().len(), 14);
}

#[test]
fn nested_shells_alternate() {
    let ball = |radius: f64| moved(soup(fixtures::ball()), |p| p * radius);
    let solid = inspect(joined(joined(ball(2.0), ball(-1.0)), ball(3.0))).surface.unwrap();
    assert!((solid.volume() / surface(fixtures::ball()).volume() - (27.0 - 8.0 + 1.0)).abs() < 1e-9);
    assert_eq!(solid.shells().iter().map(|shell| shell.volume().signum()).collect::<Vec<_>>(), [-1.0, 1.0, 1.0]);
    for (x, winding) in [(0.5, 1.0), (1.5, 0.0), (2.5, 1.0), (3.5, 0.0)] {
        assert!((winding_number(solid.vertices(), solid.triangles(), Point::x() * x) - winding).abs() < 1e-9);
    }
    // Inside the ring's box, but not inside the ring.
    let beside = inspect(joined(soup(fixtures::torus()), ball(0.3))).surface.unwrap();
    assert!(beside.shells().iter().all(|shell| shell.volume() > 0.0));
}

#[test]
fn each_defect_is_named() {
    let edited = |edit: fn(&mut Soup)| {
        let mut soup = cuboid();
        edit(&mut soup);
        kinds(soup)
    };
    assert_eq!(kinds(Soup::default()), [ProblemKind::Empty]);
    assert_eq!(edited(|soup| soup.vertices.fill(Point::zeros())), [ProblemKind::Empty]);
    assert_eq!(edited(|soup| soup.triangles[0][0] = 8), [ProblemKind::BadIndex]);
    assert_eq!(edited(|soup| soup.vertices[3].x = f64::NAN), [ProblemKind::NonFinite]);
    assert_eq!(edited(|soup| soup.vertices[3].x = 1e300), [ProblemKind::NonFinite]);
    assert_eq!(edited(|soup| soup.triangles.truncate(11)), [ProblemKind::Open]);
    assert_eq!(kinds(two_cuboids([2.0, 1.0, 0.0])), [ProblemKind::NonManifoldEdge]);
    assert_eq!(kinds(two_cuboids([2.0, 1.0, 0.5])), [ProblemKind::NonManifoldVertex]);
    assert_eq!(kinds(moved(cuboid(), |p| Point::new(p.x, p.y, 1e-12 * p.z))), [ProblemKind::ZeroVolume]);
    assert_eq!(kinds(two_cuboids([0.3, 0.2, 0.1])), [ProblemKind::SelfIntersecting]);
    assert_eq!(kinds(two_cuboids([0.5, 0.0, 0.0])), [ProblemKind::SelfIntersecting]);

    let mut random = Random(tsolid_base::Random::new(2));
    let faces =
        [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 1], [1, 2, 4], [2, 3, 5], [3, 4, 1], [4, 5, 2], [5, 1, 3]];
    let projective_plane = Soup { vertices: (0..6).map(|_| random.point(1.0)).collect(), triangles: faces.to_vec() };
    assert_eq!(kinds(projective_plane), [ProblemKind::NonOrientable]);
}

#[test]
fn shells_that_cross_exactly_along_edges_are_refused() {
    // The ball has a ring of edges on its equator, which lies in the box's top face.
    let ball = moved(soup(fixtures::ball()), |p| p * 0.125 + Point::new(0.5, 0.75, 0.5));
    assert_eq!(kinds(joined(cuboid(), ball)), [ProblemKind::SelfIntersecting]);
}

#[test]
fn defects_hold_every_occurrence() {
    let defects = |soup: Soup| inspect(soup).problems.remove(0).defects;
    let corner = Point::new(2.0, 1.0, 0.5);
    assert_eq!(defects(two_cuboids([2.0, 1.0, 0.5])), [[corner]]);
    assert_eq!(defects(two_cuboids([2.0, 1.0, 0.0])), [[Point::new(2.0, 1.0, 0.0), corner]]);
    assert_eq!(defects(moved(cuboid(), |p| Point::new(p.x, p.y, 1e-12 * p.z))).len(), 12);

    let mut open = cuboid();
    let lost = corners(&open.vertices, open.triangles.remove(0));
    let edges = defects(open);
    assert!(edges.len() == 3 && edges.iter().all(|edge| edge.len() == 2 && edge.iter().all(|p| lost.contains(p))));

    let crossed = two_cuboids([0.3, 0.21, 0.13]);
    let pairs = tsolid_mesh::TriangleTree::new(&crossed.vertices, &crossed.triangles).crossings();
    let involved = (0..24).filter(|t| pairs.as_flattened().contains(t));
    let expected: Vec<_> = involved.map(|t| corners(&crossed.vertices, crossed.triangles[t as usize])).collect();
    assert_eq!(defects(crossed), expected);

    let mut wild = cuboid();
    wild.vertices[3].x = f64::NAN;
    let rests = defects(wild);
    assert!(rests.len() >= 3 && rests.iter().all(|rest| rest.len() == 2 && rest.iter().all(|p| p.x.is_finite())));
}

#[test]
fn message_gives_cause_place_and_remedy() {
    assert_eq!(
        inspect(two_cuboids([2.0, 1.0, 0.5])).problems[0].to_string(),
        "the mesh is non-manifold: 1 vertex joins separate fans of triangles, near (2, 1, 0.5); \
         thicken or separate the parts that touch there"
    );
}

#[test]
fn arbitrary_soups_get_a_verdict() {
    let mut random = Random(tsolid_base::Random::new(3));
    for round in 0..3000 {
        let vertices = (0..5).map(|_| random.point(1.5).map(f64::round) * [1.0, 1e-200, 1e49][round % 3]).collect();
        let triangles = (0..round % 14).map(|_| [(); 3].map(|()| (5.0 * random.0.fraction()) as u32)).collect();
        let (soup, mut repairs) = (Soup { vertices, triangles }, Repairs::default());
        repairs.fill_holes = true;
        for found in [inspect(soup.clone()), inspect_with(soup, &repairs)] {
            assert_eq!(found.volume.is_some_and(|volume| volume > 0.0), found.problems.is_empty());
        }
    }
}

#[test]
fn deserialising_validates() {
    let read = |soup: Soup| serde_json::from_str::<Surface>(&serde_json::to_string(&soup).unwrap());
    let torus = surface(fixtures::torus());
    assert_eq!(serde_json::from_str::<Surface>(&serde_json::to_string(&torus).unwrap()).unwrap(), torus);
    let edits: [fn(&mut Soup); 6] = [
        |soup| soup.triangles[0][0] = 8,
        |soup| soup.triangles[0].swap(0, 1),
        |soup| soup.triangles.truncate(11),
        |soup| soup.vertices.push(Point::zeros()),
        |soup| soup.vertices[0].x = 1e300,
        |soup| *soup = Soup::default(),
    ];
    for edit in edits {
        let mut soup = cuboid();
        edit(&mut soup);
        assert!(read(soup).is_err());
    }
}

#[test]
fn a_cavity_goes_with_the_shell_directly_round_it() {
    // A hollow ball in the cavity of another, and a full one beside them.
    let (ball, mut all) = (crate::surface(tsolid_fixtures::ball()), Soup::default());
    for (radius, x) in [(1.0, 0.0), (4.0, 0.0), (1.5, 9.0), (2.0, 0.0), (3.0, 0.0)] {
        all.triangles.extend(ball.triangles().iter().map(|t| t.map(|v| v + all.vertices.len() as u32)));
        all.vertices.extend(ball.vertices().iter().map(|p| p * radius + Point::x() * x));
    }
    let all = inspect(all).surface.unwrap();
    let edges = Vec::from_iter(all.triangles().iter().map(|&[a, b, _]| [a, b]));
    let bodies = all.bodies(&edges);
    assert_eq!(bodies.len(), 3);
    for (body, cubes) in bodies.iter().zip([64.0 - 27.0, 3.375, 8.0 - 1.0]) {
        assert!((body.surface.volume() / ball.volume() - cubes).abs() < 1e-9);
        assert!(body.surface.triangles().iter().map(|&[a, b, _]| [a, b]).eq(body.edges.iter().copied()));
    }
}
