//! IGES 5.3: each boundary face as a rational B-spline surface, entity 128.

use tsolid_bezier::{Face, Spline, side_nodes};

use crate::atlas::Atlas;
use crate::{Document, Error, Figures};

/// The distance, over the solid's size, below which a reader may take two points for one.
const RESOLUTION: f64 = 1e-9;
/// The format's sequence numbers have seven digits, and a patch takes under 40 lines.
const MOST_PATCHES: usize = 9_999_999 / 40;

/// A real number needs its point.
fn real(value: f64) -> String {
    let text = format!("{value:E}");
    if text.contains('.') { text } else { text.replace('E', ".E") }
}

/// A record's `fields` on lines of at most `width` columns.
fn lines(fields: &[String], width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (n, field) in fields.iter().enumerate() {
        let field = format!("{field}{}", if n + 1 == fields.len() { ';' } else { ',' });
        match lines.last_mut().filter(|line| line.len() + field.len() <= width) {
            Some(line) => *line += &field,
            None => lines.push(field),
        }
    }
    lines
}

fn surface(points: &[[f64; 4]; 16]) -> Vec<String> {
    // Upper indices and degrees; then open, rational and not periodic.
    let head = "128 3 3 3 3 0 0 0 0 0".split(' ').map(String::from);
    let knots = [[0.0; 4], [1.0; 4], [0.0; 4], [1.0; 4]].into_iter().flatten();
    let net = points.iter().map(|p| p[3]).chain(points.iter().flat_map(|p| [p[0], p[1], p[2]]));
    lines(&head.chain(knots.chain(net).chain([0.0, 1.0, 0.0, 1.0]).map(real)).collect::<Vec<_>>(), 64)
}

/// The unit is the millimetre, which readers do not scale, and the date is fixed, so that the same spline gives the same file.
fn global(size: f64, farthest: f64) -> Vec<String> {
    let text = |text: &str| format!("{}H{text}", text.len());
    let (name, date) = (text("tsolid"), text("19700101.000000"));
    let (resolution, farthest) = (real(RESOLUTION * size), real(farthest));
    let fields = [
        "1H,",
        "1H;",
        &name,
        &name,
        &name,
        &name,
        "32",
        "38",
        "6",
        "308",
        "15",
        &name,
        "1.0",
        "2",
        "2HMM",
        "1",
        "1.0",
        &date,
        &resolution,
        &farthest,
        "",
        "",
        "11",
        "0",
        &date,
    ];
    lines(&fields.map(String::from), 72)
}

/// The exact boundary as untrimmed patches, whose normals point out of the solid.
pub fn iges(spline: &Spline) -> Result<Document<'static>, Error> {
    let atlas = Atlas::new(spline)?;
    let patch = |face: &Face| {
        let points = atlas.nets[face.element].points();
        side_nodes::<16>(face.side).map(|n| points[n])
    };
    let patches: Vec<[[f64; 4]; 16]> = atlas.boundary.iter().map(patch).collect();
    if patches.len() > MOST_PATCHES {
        return Err(Error::FellShort(format!("IGES cannot number {} patches; use obj or stl", patches.len())));
    }
    let farthest = patches.as_flattened().iter().flat_map(|p| &p[..3]).fold(0.0, |most, x| x.abs().max(most));
    let (global, records) = (global(atlas.size, farthest), patches.iter().map(surface).collect::<Vec<_>>());
    let figures = Figures { elements: patches.len(), points: 16 * patches.len(), ..Figures::default() };
    Ok(Document::new(figures, move |out| {
        let mut card = |text: &str, section: char, number: usize| writeln!(out, "{text:72}{section}{number:7}");
        let columns = |fields: &[usize]| fields.iter().map(|field| format!("{field:8}")).collect::<String>();
        card("The boundary of a solid T-spline, from tsolid", 'S', 1)?;
        (1..).zip(&global).try_for_each(|(number, line)| card(line, 'G', number))?;
        let mut used = 0;
        for (entry, record) in (1..).step_by(2).zip(&records) {
            card(&(columns(&[128, used + 1, 0, 0, 0, 0, 0, 0]) + "00000000"), 'D', entry)?;
            card(&format!("{:64}{:8}", columns(&[128, 0, 0, record.len(), 0]), 0), 'D', entry + 1)?;
            used += record.len();
        }
        let data = (1..).step_by(2).zip(&records).flat_map(|(entry, record)| record.iter().map(move |l| (entry, l)));
        (1..).zip(data).try_for_each(|(number, (entry, line))| card(&format!("{line:64}{entry:8}"), 'P', number))?;
        card(&format!("S{:7}G{:7}D{:7}P{used:7}", 1, global.len(), 2 * records.len()), 'T', 1)
    }))
}
