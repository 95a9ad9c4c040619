//! The records of a `.tsm` file. An empty one keeps its number.

use crate::Parsed;
use crate::text::{CORRECT, Fields};

/// The most extra grips that a vertex has to one side: a cubic's knot is at most triple.
const MOST_EXTRA: usize = 1;
const DIRECTIONS: [&str; 4] = ["EAST", "NORTH", "WEST", "SOUTH"];

/// A half-edge. It starts at `vertex`, and has its face to the left.
#[derive(Clone, Copy)]
pub struct Link {
    pub next: usize,
    pub opposite: usize,
    pub vertex: usize,
    pub edge: usize,
    pub has_face: bool,
    /// Whether the face has a corner at the start, and not a T-junction.
    pub is_corner: bool,
    pub line: usize,
}

/// A grip beside a vertex's own, by the eighth of a turn from its east at which it lies.
pub struct Extra {
    pub vertex: usize,
    pub eighth: usize,
    pub grip: usize,
    pub line: usize,
}

#[derive(Default)]
pub struct Records {
    /// One link of each face.
    pub faces: Vec<usize>,
    pub intervals: Vec<Option<f64>>,
    /// A link from each vertex, and its direction in quarter turns from that vertex's east.
    pub vertices: Vec<Option<(usize, usize)>>,
    pub links: Vec<Option<Link>>,
    /// For each grip, the vertex whose own it is.
    pub owners: Vec<Option<usize>>,
    pub extras: Vec<Extra>,
    pub grips: Vec<Option<[f64; 4]>>,
}

fn index(words: &mut Fields) -> Parsed<usize> {
    words.whole("a record's number", 0..=usize::MAX)
}

/// A number, or -1 for none.
fn optional(words: &mut Fields) -> Parsed<Option<usize>> {
    words.expect("a record's number or -1", |word| if word == "-1" { Some(None) } else { word.parse().ok().map(Some) })
}

fn unless_empty<T>(words: &mut Fields, read: impl FnOnce(&mut Fields) -> Parsed<T>) -> Parsed<Option<T>> {
    (!words.is_at_line_end()).then(|| read(words)).transpose()
}

fn link(words: &mut Fields) -> Parsed<Link> {
    let (_previous, next, opposite, vertex) = (index(words)?, index(words)?, index(words)?, index(words)?);
    let (has_face, edge, is_corner) = (optional(words)?.is_some(), index(words)?, index(words)? == 0);
    Ok(Link { next, opposite, vertex, edge, has_face, is_corner, line: words.line_number() })
}

impl Records {
    pub fn read(text: &str) -> Parsed<Self> {
        let (mut words, mut all) = (Fields::new(text), Self::default());
        let interval = |words: &mut Fields| index(words).and_then(|_| words.real("a knot interval"));
        let vertex = |words: &mut Fields| Ok((index(words)?, words.keyword("a direction", &DIRECTIONS)?));
        while let Some(tag) = words.word() {
            let words = &mut words;
            match tag {
                "degree" if index(words)? != 3 => {
                    return Err(words.refuse("only degree 3 is read", "export a cubic T-spline"));
                }
                "force-bezier-end-conditions" if index(words)? == 0 => {
                    let cause = "the boundary has no Bézier end conditions";
                    return Err(words.refuse(cause, "turn them on, and export again"));
                }
                "f" => all.faces.extend(unless_empty(words, index)?),
                "e" => all.intervals.push(unless_empty(words, interval)?),
                "v" => all.vertices.push(unless_empty(words, vertex)?),
                "l" => all.links.push(unless_empty(words, link)?),
                "0m" => all.grip_map(words)?,
                "0g" => all.grips.push(unless_empty(words, |words| words.point(true))?),
                _ => {}
            }
            while words.on_line().is_some() {}
        }
        if all.faces.is_empty() { Err(words.refuse("the file has no face", CORRECT)) } else { Ok(all) }
    }

    fn grip_map(&mut self, words: &mut Fields) -> Parsed<()> {
        match words.on_line() {
            Some("gvp") => self.owners.push(optional(words)?),
            Some("gv") => self.owners.push(None),
            Some("cg") => {
                let (vertex, line) = (index(words)?, words.line_number());
                words.whole("the valence, since extraordinary points are not read,", 4..=4)?;
                // The arms run north, west, south and east, and two in a row have a grip between them.
                let arms = words.list(4, |words| words.whole("the number of extra grips", 0..=MOST_EXTRA))?;
                for n in (0..8_usize).filter(|n| arms[n / 2] * arms[n.div_ceil(2) % 4] == 1) {
                    self.extras.extend(optional(words)?.map(|grip| Extra { vertex, eighth: (n + 2) % 8, grip, line }));
                }
            }
            _ => {}
        }
        Ok(())
    }
}
