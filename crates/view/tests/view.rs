//! Pictures against geometry, and pages against text that looks like markup.

use serde_json::Value;
use tsolid_io::vtk::{CellKind, Grid};
use tsolid_view::{Fault, Layer, PictureOptions, Scene};

const SIDE: usize = 200;

/// A cube of 3×3×3 cells, whose middle one alone is inverted, after a passage through its file.
fn cube() -> Scene {
    let mut grid = Grid::new((0..64).map(|n| [n % 4, n / 4 % 4, n / 16].map(f64::from)).collect());
    for first in (0..27).map(|n| n % 3 + 4 * (n / 3 % 3) + 16 * (n / 9)) {
        grid.cell(CellKind::Hexahedron, &[0, 1, 4, 5, 16, 17, 20, 21].map(|offset| first + offset));
    }
    grid.cell_data("jacobian_min_gauss", (0..27).map(|n| if n == 13 { -1.0 } else { 1.0 }).collect());
    let (mut scene, mut file) = (Scene::default(), Vec::new());
    grid.write_vtu(&mut file).unwrap();
    scene.layers.push(Layer::new("bezier", "", &Grid::parse_vtu(&file).unwrap(), None).unwrap());
    scene
}

fn pixels(scene: &Scene, choose: impl Fn(&mut PictureOptions)) -> Vec<[u8; 3]> {
    let mut options = PictureOptions::default();
    options.size = [SIDE; 2];
    choose(&mut options);
    let (png, mut pixels) = (std::io::Cursor::new(scene.picture(&options).unwrap()), vec![[0; 3]; SIDE * SIDE]);
    png::Decoder::new(png).read_info().unwrap().next_frame(pixels.as_flattened_mut()).unwrap();
    pixels
}

#[test]
fn the_outline_of_a_cube_has_the_area_of_its_projection() {
    let area = |direction: [f64; 3]| {
        let drawn =
            pixels(&cube(), |options| (options.direction, options.colour) = (Some(direction), Some("none".into())));
        drawn.iter().filter(|pixel| pixel[0] < 235).count() as f64 / (0.92 * SIDE as f64).powi(2)
    };
    // A square, also from straight above, and a regular hexagon that is as high as the room.
    for (direction, exact) in [([1.0, 0.0, 0.0], 1.0), ([0.0, 0.0, -2.0], 1.0), ([1.0; 3], 0.375 * 3.0_f64.sqrt())] {
        assert!((area(direction) / exact - 1.0).abs() < 0.02, "{direction:?}: {}", area(direction));
    }
}

#[test]
fn an_inverted_cell_shows_only_at_a_cut_or_as_the_fault() {
    let is_red = |pixels: Vec<[u8; 3]>| {
        let [red, _, blue] = pixels[SIDE * (SIDE - 24) / 2 + SIDE / 2];
        red > blue
    };
    let mut scene = cube();
    for (axis, sign) in [(0, 1.0), (1, -1.0), (2, 1.0), (2, -1.0)] {
        let direction = Some(std::array::from_fn(|other| if other == axis { sign } else { 0.0 }));
        for (depth, is_shown) in [(0.0, false), (0.3, true), (0.5, true), (0.7, false)] {
            let cut = Some((axis, 0.5 + sign * (0.5 - depth)));
            assert_eq!(is_red(pixels(&scene, |options| (options.direction, options.cut) = (direction, cut))), is_shown);
        }
    }
    assert!(!is_red(pixels(&scene, |_| ())));
    let place = Some([1.5, 1.9, 1.5]);
    scene.faults.push(Fault { text: String::new(), layer: "bezier".into(), place, element: Some(13) });
    assert!(is_red(pixels(&scene, |_| ())));
}

#[test]
fn text_stays_text() {
    let (mut scene, mut page) = (cube(), Vec::new());
    scene.title = "</script><!--<script> \"quoted\" 'too' \\ @SCRIPT@ \u{2028}".into();
    scene.faults.push(Fault { text: scene.title.clone(), layer: "bezier".into(), place: None, element: Some(99) });
    scene.page(&mut page).unwrap();
    let page = String::from_utf8(page).unwrap();
    assert_eq!(["<script", "</script>", "<!--"].map(|markup| page.matches(markup).count()), [2, 2, 0]);
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    assert!(data["scene"]["title"] == scene.title && data["scene"]["faults"][0]["text"] == scene.title);
}

#[test]
fn no_change_to_one_letter_of_a_file_causes_a_panic() {
    let (mut grid, mut file) = (Grid::new(vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]), Vec::new());
    grid.cell(CellKind::Triangle, &[0, 1, 2]).cell(CellKind::Vertex, &[1]).cell(CellKind::PolyLine, &[0, 2]);
    grid.point_data("field_1", vec![0.0, 1.0, 0.5]).write_vtu(&mut file).unwrap();
    let (mut options, mut drawn) = (PictureOptions::default(), 0);
    options.size = [64; 2];
    for (at, letter) in (0..file.len()).flat_map(|at| [b'0', b'/'].map(|letter| (at, letter))) {
        let (mut changed, mut scene) = (file.clone(), Scene::default());
        changed[at] = letter;
        scene.layers.extend(Grid::parse_vtu(&changed).ok().and_then(|grid| Layer::new("field", "", &grid, None).ok()));
        drawn += usize::from(scene.picture(&options).is_ok());
    }
    assert!((1..2 * file.len()).contains(&drawn));
}
