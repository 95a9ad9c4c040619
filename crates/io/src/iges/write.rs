//! IGES 5.3: each boundary face as a rational B-spline surface, entity 128.

use tsolid_convert::{Error, Patches, counted};

use crate::Document;

/// The distance, over the solid's size, below which a reader may take two points for one.
const RESOLUTION: f64 = 1e-9;
/// The format's sequence numbers have seven digits.
const MOST_LINES: usize = 9_999_999;

/// A Bézier patch's degrees and points.
type Patch = ([usize; 2], Vec<[f64; 4]>);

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

fn surface(([p, q], points): &Patch) -> Vec<String> {
    // Upper indices and degrees; then open, rational and not periodic.
    let head = [128, *p, *q, *p, *q, 0, 0, 0, 0, 0].into_iter().map(|field| field.to_string());
    let knots = [p, q].into_iter().flat_map(|degree| [vec![0.0; degree + 1], vec![1.0; degree + 1]].concat());
    let net = points.iter().map(|p| p[3]).chain(points.iter().flat_map(|p| [p[0], p[1], p[2]]));
    lines(&head.chain(knots.chain(net).chain([0.0, 1.0, 0.0, 1.0]).map(real)).collect::<Vec<_>>(), 64)
}

/// The unit is the millimetre, which readers do not scale, and the date is fixed, so that the same spline gives the same file.
fn global(size: f64, farthest: f64) -> Vec<String> {
    let text = |text: &str| format!("{}H{text}", text.len());
    let (name, date) = (text("tsolid"), text("19700101.000000"));
    let (resolution, farthest) = (real(RESOLUTION * size), real(farthest));
    let sender = ["1H,", "1H;", &name, &name, &name, &name, "32", "38", "6", "308", "15", &name];
    let model = ["1.0", "2", "2HMM", "1", "1.0", &date, &resolution, &farthest, "", "", "11", "0", &date];
    lines(&Vec::from_iter(sender.into_iter().chain(model).map(String::from)), 72)
}

/// Untrimmed `patches`, under a `title` that says what they are.
pub fn export(title: &'static str, Patches { all: patches, size }: Patches) -> Result<Document<'static>, Error> {
    let points = patches.iter().flat_map(|patch| &patch.1);
    // A point takes under two lines, and a patch's other fields under eight.
    if 2 * points.clone().count() + 8 * patches.len() > MOST_LINES {
        return Err(Error::FellShort(format!("IGES cannot number {} patches; use obj or stl", patches.len())));
    }
    let farthest = points.clone().flat_map(|p| &p[..3]).fold(0.0, |most, x| x.abs().max(most));
    let (global, records) = (global(size, farthest), patches.iter().map(surface).collect::<Vec<_>>());
    let figures = counted(patches.len(), points.count());
    Ok(Document::new(figures, move |out| {
        let mut card = |text: &str, section: char, number: usize| writeln!(out, "{text:72}{section}{number:7}");
        let columns = |fields: &[usize]| fields.iter().map(|field| format!("{field:8}")).collect::<String>();
        card(&format!("{title}, from tsolid"), 'S', 1)?;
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
