//! The readers and the seams, on files that are written here.

mod reading;
mod refusals;
mod seams;

use tsolid_io::extraction::{Dialect, Imported, parse};

/// A spline as a file lists it.
#[derive(Clone)]
struct Listing {
    points: Vec<[f64; 4]>,
    elements: Vec<Listed>,
}

#[derive(Clone)]
struct Listed {
    degrees: [usize; 3],
    functions: Vec<usize>,
    rows: Vec<Vec<f64>>,
}

const WHOLE: [[f64; 2]; 3] = [[0.0, 1.0]; 3];

/// The index along each axis of every coefficient.
fn indices([p, q, r]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..(p + 1) * (q + 1) * (r + 1)).map(move |n| [n % (p + 1), n / (p + 1) % (q + 1), n / (p + 1) / (q + 1)])
}

/// A `part` of trilinear cell number `cell` of a bar, written in higher `degrees`.
fn part(cell: usize, part: [[f64; 2]; 3], degrees: [usize; 3]) -> Listed {
    let hat = |a: usize, end: usize, i: usize| {
        let t = part[a][0] + (part[a][1] - part[a][0]) * i as f64 / degrees[a] as f64;
        if end == 1 { t } else { 1.0 - t }
    };
    let row = |ends: [usize; 3]| indices(degrees).map(|at| (0..3).map(|a| hat(a, ends[a], at[a])).product()).collect();
    let functions = indices([1; 3]).map(|[i, j, k]| 4 * (cell + i) + j + 2 * k).collect();
    Listed { degrees, functions, rows: indices([1; 3]).map(row).collect() }
}

/// A row of cells along x, whose sections are warped.
fn bar(cells: usize, degrees: [usize; 3]) -> Listing {
    let point = |[y, z, x]: [f64; 3]| [x + 0.2 * y * z, y * (1.0 + 0.1 * x), z + 0.1 * y, 1.0];
    let points = indices([1, 1, cells]).map(|at| point(at.map(|i| i as f64))).collect();
    Listing { points, elements: (0..cells).map(|cell| part(cell, WHOLE, degrees)).collect() }
}

fn spaced<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

impl Listing {
    /// With the coefficients cut to so many significant `digits`.
    fn rounded(mut self, digits: usize) -> Self {
        let values = self.elements.iter_mut().flat_map(|element| &mut element.rows).flatten();
        values.for_each(|value| *value = format!("{value:.*e}", digits - 1).parse().unwrap());
        self
    }

    fn text(&self, dialect: Dialect) -> String {
        let (points, elements) = (self.points.len(), self.elements.len());
        let (heading, node) = match dialect {
            Dialect::Bext => ("B E X T\ntype hex", "gnode"),
            Dialect::Iga => ("type volume", "node"),
            _ => return self.bext2(),
        };
        let row = |row: &Vec<f64>| {
            let entries: Vec<_> =
                (0..).zip(row).filter(|entry| *entry.1 != 0.0).map(|(n, x)| format!("{n} {x}")).collect();
            match (dialect, entries.len()) {
                (Dialect::Iga, _) => spaced(row),
                (_, count @ ..=20) => format!("s {count} {}", spaced(entries)),
                _ => format!("d {}", spaced(row)),
            }
        };
        let mut lines = vec![format!("{heading}\nnodeN {points}\nelemN {elements}")];
        lines.extend(self.points.iter().map(|point| format!("{node} {}", spaced(point))));
        for Listed { degrees, functions, rows } in &self.elements {
            lines.push(format!("belem {} {}\n{}", functions.len(), spaced(degrees), spaced(functions)));
            lines.extend(rows.iter().map(row));
        }
        lines.join("\n") + "\n"
    }

    /// With a block for each element, and one for its vectors.
    fn bext2(&self) -> String {
        let (count, vectors) = (self.elements.len(), self.elements.iter().flat_map(|element| &element.rows));
        let mut lines =
            vec![format!("B E X T 2.0\n$# patch\n1 {} {count} {} 1", self.points.len(), vectors.clone().count())];
        lines.extend(self.points.iter().map(spaced).chain([count.to_string()]));
        lines.extend(self.elements.iter().map(|own| format!("1 1 {0} {0} {1}", own.rows.len(), spaced(own.degrees))));
        let mut numbers = 1..;
        for Listed { functions, .. } in &self.elements {
            lines.extend([spaced(functions.iter().map(|n| n + 1)), spaced(numbers.by_ref().take(functions.len()))]);
        }
        lines.push(format!("{count} 0"));
        lines.extend(self.elements.iter().map(|own| spaced([own.rows.len(), own.rows[0].len()])));
        lines.extend(vectors.flat_map(|vector| vector.chunks(5)).map(spaced));
        lines.join("\n") + "\n"
    }

    fn read(&self) -> Imported {
        parse(&self.text(Dialect::Bext)).unwrap()
    }
}

const DIALECTS: [Dialect; 3] = [Dialect::Bext, Dialect::Bext2, Dialect::Iga];
