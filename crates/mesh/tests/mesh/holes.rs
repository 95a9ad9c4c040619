use crate::inspection::{joined, moved};
use crate::{Random, corners, soup, surface};
use nalgebra::Rotation3;
use std::f64::consts::TAU;
use tsolid_fixtures as fixtures;
use tsolid_mesh::{Inspection, Point, ProblemKind, Repairs, Soup, inspect, inspect_with};

fn fill(soup: Soup) -> Inspection {
    let mut repairs = Repairs::default();
    repairs.fill_holes = true;
    inspect_with(soup, &repairs)
}

fn without(mut soup: Soup, gone: impl Fn([Point; 3]) -> bool) -> Soup {
    soup.triangles.retain(|&t| !gone(corners(&soup.vertices, t)));
    soup
}

/// The walls of a prism of height one, and the area of its base.
fn walls(base: impl IntoIterator<Item = [f64; 2]>) -> (Soup, f64) {
    let base: Vec<_> = base.into_iter().collect();
    let n = base.len() as u32;
    let vertices = base.iter().flat_map(|&[x, y]| [Point::new(x, y, 0.0), Point::new(x, y, 1.0)]).collect();
    let quad = |i| [[2 * i, 2 * i + 2, 2 * i + 1], [2 * i + 2, 2 * i + 3, 2 * i + 1]].map(|t| t.map(|v| v % (2 * n)));
    let area: f64 = base.iter().zip(base.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
    (Soup { vertices, triangles: (0..n).flat_map(quad).collect() }, area.abs() / 2.0)
}

fn round(n: usize, [x, y]: [f64; 2], mut radius: impl FnMut() -> f64) -> (Soup, f64) {
    walls((0..n).map(|i| (TAU * i as f64 / n as f64, radius())).map(|(a, r)| [x + r * a.cos(), y + r * a.sin()]))
}

/// Fills `soup` as it is, and tilted and rounded to single precision.
fn assert_fills(soup: Soup, genus: usize, volume: f64) {
    let rotation = Rotation3::from_euler_angles(0.3, 1.1, 2.0);
    for soup in [moved(soup.clone(), |p| (rotation * p).map(|x| f64::from(x as f32))), soup] {
        let found = fill(soup);
        assert_eq!((found.problems.first().map(ToString::to_string), found.genus), (None, Some(genus)));
        assert!((found.volume.unwrap() / volume - 1.0).abs() < 1e-5, "{:?} is not {volume}", found.volume);
    }
}

#[test]
fn holes_are_filled_only_on_request() {
    let open = without(soup(fixtures::cuboid()), |t| t.iter().all(|p| p.z == 0.0));
    assert!(inspect(open.clone()).problems[0].remedy.contains("--fill-holes"));
    let found = fill(open);
    assert_eq!(found.repairs, ["filled 1 hole with 2 triangles"]);
    assert!((found.volume.unwrap() - 1.0).abs() < 1e-14);
    assert_eq!(fill(soup(fixtures::torus())).surface, Some(surface(fixtures::torus())));
}

#[test]
fn concave_faces_are_restored() {
    let mut random = Random(tsolid_base::Random::new(1));
    for n in [5, 9, 30, 120, 1500] {
        let (star, area) = round(n, [0.0; 2], || 0.3 + random.0.fraction());
        assert_fills(star, 0, area);
    }
    let tooth = |i: i32| [[0, 1], [0, 9], [-1, 9], [-1, 1]].map(|[x, y]| [f64::from(x - 2 * i), f64::from(y)]);
    for teeth in [3, 150] {
        let (comb, area) = walls((0..teeth).flat_map(tooth).chain([[f64::from(1 - 2 * teeth), 0.0], [0.0, 0.0]]));
        assert_fills(comb, 0, area);
    }
    let turn = |i: i32, out: f64| {
        let angle = f64::from(i) / 10.0;
        [angle.cos(), angle.sin()].map(|x| x * (5.0 + angle + out))
    };
    let (spiral, area) = walls((0..600).map(|i| turn(i, 2.0)).chain((0..600).rev().map(|i| turn(i, 0.0))));
    assert_fills(spiral, 0, area);
}

#[test]
fn faces_with_islands_are_restored() {
    let plate = soup(fixtures::plate_with_hole());
    let volume = surface(fixtures::plate_with_hole()).volume();
    assert_fills(without(plate, |t| t.iter().all(|p| p.z == 0.0)), 1, volume);

    for side in [1, 2, 7] {
        let edge = f64::from(side);
        let (mut plate, mut area) = walls([[0.0, 0.0], [edge, 0.0], [edge, edge], [0.0, edge]]);
        for i in 0..side * side {
            let (bore, lost) = round(12, [i / side, i % side].map(|x| f64::from(x) + 0.5), || 0.3);
            (plate, area) = (joined(plate, bore), area - lost);
        }
        // A pin stands free in the first bore.
        let (pin, gained) = round(7, [0.5; 2], || 0.1);
        assert_fills(joined(plate, pin), (side * side) as usize, area + gained);
    }
}

#[test]
fn warped_ring_is_not_closed_as_two_discs() {
    let tube = joined(round(40, [0.0; 2], || 1.0).0, round(30, [0.0; 2], || 0.6).0);
    let found = fill(moved(tube, |p| p + Point::z() * 0.2 * p.x * p.y));
    assert_eq!((found.components, found.genus), (1, Some(1)));
}

#[test]
fn scrap_in_a_curved_hole_is_joined_to_the_rest() {
    let found = fill(without(soup(fixtures::ball()), |t| t.iter().any(|p| (0.75..0.9).contains(&p.z))));
    assert_eq!((found.components, found.genus), (1, Some(0)));
    assert!(found.repairs.last().unwrap().ends_with("round 1 island"));
}

#[test]
fn obstacle_in_a_hole_is_refused_and_nothing_is_removed() {
    let rod = moved(soup(fixtures::cuboid()), |p| Point::new(0.1 * p.x, 0.1 * p.y, p.z + 0.8));
    let found = fill(joined(round(16, [0.0; 2], || 1.0).0, rod));
    let [open] = &found.problems[..] else { panic!("{:?}", found.problems) };
    assert_eq!((open.kind, open.count, found.triangles), (ProblemKind::Open, 16, 32 + 12 + 14));
    assert!(open.defects.iter().flatten().all(|p| p.z == 1.0) && !open.remedy.contains("--fill-holes"));
}

#[test]
fn sheets_do_not_become_solids() {
    let sheet = without(soup(fixtures::cuboid()), |t| t.iter().any(|p| p.z != 0.0));
    assert_eq!(fill(sheet.clone()).problems[0].kind, ProblemKind::Open);
    let stray = moved(sheet, |p| p * 0.01 + Point::repeat(3.0));
    assert_eq!(fill(joined(soup(fixtures::cuboid()), stray)).problems[0].count, 4);
}

#[test]
fn curled_rim_is_trimmed() {
    let mut ball = soup(fixtures::ball());
    let top = ball.vertices.iter().position(|p| p.z == 1.0).unwrap() as u32;
    let lost = ball.triangles.iter().find(|t| t.contains(&top)).copied().unwrap();
    ball.triangles.retain(|&t| t != lost);
    // A flap on one edge of the hole pierces the surface on the far side of it.
    let [a, b, c] = corners(&ball.vertices, lost);
    let tip = c + (c - (a + b) / 2.0) * 0.3;
    ball.vertices.push(tip * 1.01 + (a - b) * 0.4);
    ball.vertices.push(tip * 0.9);
    let n = ball.vertices.len() as u32;
    ball.triangles.extend([[lost[0], lost[1], n - 2], [n - 2, lost[1], n - 1]]);
    let found = fill(ball);
    assert_eq!((found.problems.len(), found.genus), (0, Some(0)));
    assert!(found.repairs[0].starts_with("removed"), "{:?}", found.repairs);
}

/// Holes touch at vertices and leave loose triangles, and the winding is random.
#[test]
fn random_holes_leave_the_genus_and_nearly_the_volume() {
    let mut random = Random(tsolid_base::Random::new(5));
    for (mesh, genus) in [(fixtures::ball(), 0), (fixtures::torus(), 1), (fixtures::genus2(), 2)] {
        let whole = surface(mesh.clone());
        for round in 0..20 {
            let mut holed = soup(mesh.clone());
            for _ in 0..4 {
                let centre = holed.vertices[(random.0.fraction() * holed.vertices.len() as f64) as usize];
                let (radius, share) = (0.07 * whole.frame().size * random.0.fraction(), [1.0, 0.5][round % 2]);
                let is_near = |t| corners(&holed.vertices, t).iter().any(|p| (p - centre).norm() <= radius);
                holed.triangles.retain(|&t| !is_near(t) || random.0.fraction() > share);
            }
            holed.triangles.iter_mut().filter(|_| random.0.fraction() < 0.5).for_each(|t| t.swap(0, 1));
            let found = fill(holed);
            let problem = found.problems.first().map(ToString::to_string);
            assert_eq!((problem, found.components, found.genus), (None, 1, Some(genus)), "round {round}");
            assert!((found.volume.unwrap() / whole.volume() - 1.0).abs() < 0.05);
        }
    }
}
