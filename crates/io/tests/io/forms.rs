//! The forms that exporters and editors give a surface read as the plain one does.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tsolid_io::{parse_mesh, to_text};

type Corners = Vec<[[f64; 3]; 3]>;

fn corners(file: &[u8], extension: Option<&str>) -> Corners {
    let soup = parse_mesh(file, extension).unwrap_or_else(|error| panic!("{error}: {}", file.escape_ascii()));
    soup.triangles.iter().map(|triangle| triangle.map(|v| soup.vertices[v as usize].into())).collect()
}

fn refusal(file: impl AsRef<[u8]>) -> String {
    parse_mesh(file.as_ref(), None).unwrap_err().to_string()
}

/// The triangles in one of six text formats, with `|` wherever any space may stand.
fn write_text(triangles: &Corners, format: usize, style: usize) -> String {
    let number = |x: f64| match style {
        0 => format!("{x}"),
        1 => format!("{x:+e}"),
        2 => format!("{x:e}").replace('e', "D"),
        _ => format!("{x:.9}").replace('-', "\u{2212}"),
    };
    let points = |points: &[[f64; 3]], before: &str, after: &str| -> String {
        points.iter().map(|point| format!("{before}{}{after}\n", point.map(number).join("|"))).collect()
    };
    let (all, n) = (triangles.as_flattened(), triangles.len());
    let each = |write: &dyn Fn(usize) -> String| (0..n).map(write).collect::<String>();
    let lists = each(&|t| format!("3|{}|{}|{}\n", 3 * t, 3 * t + 1, 3 * t + 2));
    match format {
        0 => each(&|t| format!("g|pièce\n{}vn|0|0|1\nf|-3//1|\\\n-2//1|-1//1\n", points(&triangles[t], "v|", ""))),
        1 => {
            let faces = each(&|t| format!("usemtl|a\nf|{}/1/1|{}/1/1|{}/1/1|#|é\n", 3 * t + 1, 3 * t + 2, 3 * t + 3));
            format!("mtllib|absent.mtl\n{}vt|0|0\n{faces}", points(all, "|v|", "|1|0|0"))
        }
        2 => format!("#|é\nCOFF\n\n{}|{n}|0\n{}{lists}", 3 * n, points(all, "", "|255|0|0|255")),
        3 => format!("{}|{n}|0\n{}{lists}", 3 * n, points(all, "", "")),
        4 => format!(
            "ply\nformat|ascii|1.0\ncomment|é\nelement|vertex|{}\nproperty|float|nx\nproperty|double|x\n\
             property|double|y\nproperty|double|z\nproperty|float|s\nelement|face|{n}\n\
             property|list|uchar|int|vertex_index\nelement|edge|1\nproperty|int|a\nend_header\n{}{lists}7\n",
            3 * n,
            points(all, "-1.#IND|", "|-nan(ind)"),
        ),
        _ => each(&|t| {
            let vertices = points(&triangles[t], "|vertex|", "");
            format!("solid|é\nfacet|normal|1.#QNAN|0|0\nouter|loop\n{vertices}endloop\nendfacet\nendsolid|é\n")
        }),
    }
}

fn encode(text: &str, encoding: usize) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    match encoding {
        0 => text.into(),
        1 => marked.into(),
        2 => utf16(&marked, u16::to_le_bytes),
        3 => utf16(&marked, u16::to_be_bytes),
        4 => utf16(text, u16::to_le_bytes),
        5 => utf16(text, u16::to_be_bytes),
        6 => marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        _ => text.chars().map(|letter| u8::try_from(letter).unwrap_or(0x96)).collect(),
    }
}

fn binary_stl(triangles: &Corners, header: &[u8], order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = [header, &[0; 80][header.len()..], &order(triangles.len() as u32)].concat();
    for triangle in triangles {
        let numbers = [0.0; 3].iter().chain(triangle.as_flattened());
        bytes.extend(numbers.flat_map(|&x| order((x as f32).to_bits())).chain([0, 0]));
    }
    bytes
}

/// Multiples of 1/64, which every form holds exactly.
fn triangles() -> impl Strategy<Value = Corners> {
    let point = prop::array::uniform3((-999..999).prop_map(|n| f64::from(n) / 64.0));
    prop::collection::vec(prop::array::uniform3(point), 1..6)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn text_reads_the_same_in_every_form(
        triangles in triangles(),
        (format, style, encoding, is_upper) in (0..6usize, 0..4usize, 0..8usize, any::<bool>()),
        space in prop::sample::select(&[" ", "\t", "   ", "\u{a0}"][..]),
        ending in prop::sample::select(&["\n", "\r\n", "\r", " \n"][..]),
        padding in prop::sample::select(&["", "\x1A", "\0\0\0", "\n\n"][..]),
        extension in prop::sample::select(&[None, Some("OBJ"), Some("stl"), Some("off"), Some("vtk")][..]),
    ) {
        let text = write_text(&triangles, format, style).replace('|', space).replace('\n', ending);
        let text = if is_upper { text.to_uppercase() } else { text };
        prop_assert_eq!(corners(&encode(&(text.trim_end().to_owned() + padding), encoding), extension), triangles);
    }

    #[test]
    fn binary_stl_reads_the_same_in_every_form(
        triangles in triangles(),
        header in prop::sample::select(vec![&b""[..], b"solid a", b"S\0T\0L\0", b"COLOR=\xFF\xFF"]),
    ) {
        let plain = binary_stl(&triangles, header, u32::to_le_bytes);
        prop_assert_eq!(&corners(&binary_stl(&triangles, header, u32::to_be_bytes), None), &triangles);
        prop_assert_eq!(&corners(&[&plain[..], &[0x1A; 70]].concat(), None), &triangles);
        prop_assert_eq!(corners(&plain.repeat(2), None), triangles.repeat(2));
        prop_assert!(refusal(&[&plain[..80], &[9], &plain[81..]].concat()[..]).contains("ends before facet"));
    }
}

const TRIANGLE: [[f64; 3]; 3] = [[0.5, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[test]
fn unusual_layouts_read_the_same() {
    for file in [
        "OFF 3 1 0 .5 0 0 0 1 0 0 0 1 3 0 1 2",
        "OFF\n3 1\n.5 0 0\n0 1 0\n0 0 1\n3.0e+00 0.0 1.0 2.0\n",
        "v .5 0 0\n\x1A\u{feff}v 0 1 0\nv 0 0 1\nf 1.0 2.0 3.0",
        "solid facet normal 0 0 0 outer loop vertex .5 0 0 vertex 0 1 0 vertex 0 0 1 endloop endfacet endsolid",
        "facet normal 0 0 0\nouter loop\nvertex .5 0 0\nvertex 0 1 0\nvertex 0 0 1\nend loop\nend facet\n",
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
         element face 1\nproperty list uchar int vertex_indices\nend_header\n.5 0 0 0 1\n0 0 0 1 3 0 1 2",
    ] {
        assert_eq!(corners(file.as_bytes(), None), [TRIANGLE], "{file}");
    }
}

#[test]
fn a_comma_is_refused_with_its_line() {
    for (format, line) in [(0, 2), (2, 5), (4, 15), (5, 4)] {
        let file = write_text(&vec![TRIANGLE], format, 0).replace('|', " ").replace("0.5", "0,5");
        assert!(refusal(&file).contains(&format!("line {line}: the comma in `0,5`")), "{}", refusal(&file));
    }
}

#[test]
fn other_formats_are_named() {
    assert!(refusal(b"\x1F\x8B\x08\0").contains("gzip; unpack"));
    assert!(refusal(b"PK\x03\x04").contains("zip"));
    assert!(refusal("ISO-10303-21;\nHEADER;").contains("STEP"));
    assert!(refusal("\n\n<!doctype html>").contains("web page"));
    assert!(refusal("0 0 0\n1 0 0\n").contains("not OBJ"));
    assert!(refusal([0; 840]).contains("empty"));
}

#[test]
fn a_face_with_too_many_corners_or_no_ear_is_refused() {
    assert!(refusal(format!("v 0 0 0\nf{}", " 1".repeat(100_000))).contains("too intricate"));
    assert!(refusal(format!("v 0 0 0\nf{}", " 1".repeat(100_001))).contains("line 2: a face is beyond the limit"));
}

#[test]
fn code_page_1252_is_decoded() {
    assert_eq!(to_text(b"\x93caf\xE9\x94\xA0\x80\x9F\x96"), "“café” €Ÿ-");
}
