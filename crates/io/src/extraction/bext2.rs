//! BEXT 2.0, in which blocks of elements refer to a table of coefficient vectors. Its numbers count from 1.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use tsolid_bezier::{Element, Spline};
use tsolid_convert::QuadraticSpline;

use super::builder::{Builder, MOST_ELEMENTS, MOST_FUNCTIONS, MOST_POINTS, MOST_ROWS, columns};
use super::{Dialect, Imported};
use crate::text::{CORRECT, Exact, Fields, exact, refuse_at, wrapped};
use crate::{Document, Parsed};

/// Elements of one size and degree.
struct Block {
    elements: usize,
    functions: usize,
    degrees: [usize; 3],
}

/// An element, which comes before its vectors.
struct Listed {
    line: usize,
    degrees: [usize; 3],
    functions: Vec<u32>,
    vectors: Vec<u32>,
}

/// Reads what follows the first line.
pub fn read(mut words: Fields) -> Parsed<Imported> {
    words.whole("the patch's number", 0..=usize::MAX)?;
    let points = words.whole("the number of points", 1..=MOST_POINTS)?;
    let elements = words.whole("the number of elements", 1..=MOST_ELEMENTS)?;
    let vectors = words.whole("the number of coefficient vectors", 1..=MOST_ROWS)?;
    let has_weights = words.whole("the weight flag", 0..=1)? == 1;
    let mut builder = Builder::new(words.list(points, |words| words.point(has_weights))?);

    let blocks = words.whole("the number of element blocks", 1..=elements)?;
    let blocks = words.list(blocks, |words| block(words, elements))?;
    check_total(&words, "elements", blocks.iter().map(|block| block.elements), elements)?;
    let mut listed = Vec::new();
    for &Block { elements, functions, degrees } in &blocks {
        for _ in 0..elements {
            let mut numbers = |expected: &str, most: usize| {
                let list = words.list(functions, |words| Ok(words.whole(expected, 1..=most)? as u32 - 1))?;
                words.end_line().map(|()| list)
            };
            let (functions, vectors) = (numbers("a point's number", points)?, numbers("a vector's number", vectors)?);
            listed.push(Listed { line: words.line_number(), degrees, functions, vectors });
        }
    }
    let table = table(&mut words, vectors)?;
    if let Some(word) = words.word() {
        return Err(words.unexpected("the end of the file after its one patch", word));
    }

    let mut elevated = FxHashMap::default();
    for Listed { line, degrees, functions, vectors } in listed {
        let mut row = |number: u32| {
            let vector = &table[number as usize];
            let (found, needed) = (vector.len(), columns(degrees));
            if found != needed {
                let cause = format!("vector {} has {found} coefficients, and the element needs {needed}", number + 1);
                return Err(refuse_at(line, cause, CORRECT));
            }
            let row = elevated.get(&(number, degrees)).map_or_else(|| builder.row(vector, degrees), |&row| Ok(row))?;
            elevated.insert((number, degrees), row);
            Ok(row)
        };
        let rows = vectors.into_iter().map(&mut row).collect::<Result<_, _>>()?;
        builder.element(line, functions, rows)?;
    }
    builder.finish(Dialect::Bext2)
}

fn block(words: &mut Fields, most: usize) -> Parsed<Block> {
    if words.whole("an element type", 0..=usize::MAX)? != 1 {
        return Err(words.refuse("the elements are not of type 1, a tensor product", "export hexahedral elements"));
    }
    let elements = words.whole("the number of a block's elements", 0..=most)?;
    let functions = words.whole("the number of an element's points", 1..=MOST_FUNCTIONS)?;
    words.whole("the number of its vectors, one for each point,", functions..=functions)?;
    Ok(Block { elements, functions, degrees: words.degrees()? })
}

fn table(words: &mut Fields, vectors: usize) -> Parsed<Vec<Vec<f64>>> {
    let dense = words.whole("the number of dense blocks", 0..=vectors)?;
    if words.whole("the number of sparse blocks", 0..=usize::MAX)? > 0 {
        return Err(words.refuse("sparse coefficient vectors are not read", "export dense ones"));
    }
    let blocks = words.list(dense, |words| {
        Ok([words.whole("the number of a block's vectors", 0..=vectors)?, words.whole("their length", 1..=64)?])
    })?;
    check_total(words, "vectors", blocks.iter().map(|block| block[0]), vectors)?;
    let lengths = blocks.into_iter().flat_map(|[count, length]| std::iter::repeat_n(length, count));
    lengths.map(|length| words.list(length, |words| words.real("a coefficient"))).collect()
}

fn check_total(words: &Fields, things: &str, counts: impl Iterator<Item = usize>, declared: usize) -> Parsed<()> {
    match counts.fold(0, usize::saturating_add) {
        total if total == declared => Ok(()),
        total => Err(words.refuse(format!("the blocks hold {total} {things}, and the patch {declared}"), CORRECT)),
    }
}

/// libMesh's reader takes exactly this many integers and doubles from a full line.
const LINE: (usize, usize) = (10, 5);

/// A quadratic spline, as libMesh and MOOSE read it.
pub fn export(QuadraticSpline { rows, elevated, figures }: QuadraticSpline) -> Document<'static> {
    Document::new(figures, move |out| write(&elevated, &rows, out))
}

fn write(spline: &Spline, rows: &[[f64; 27]], out: &mut dyn Write) -> io::Result<()> {
    let mut elements: Vec<&Element> = spline.elements().iter().collect();
    elements.sort_by_key(|element| element.functions.len());
    let blocks: Vec<&[&Element]> = elements.chunk_by(|a, b| a.functions.len() == b.functions.len()).collect();
    // Without the weight flag, the reader would take the Bézier points for Lagrange nodes.
    writeln!(out, "B E X T 2.0\n1 {} {} {} 1", spline.points().len(), elements.len(), rows.len())?;
    spline.points().iter().try_for_each(|point| writeln!(out, "{}", exact(point)))?;
    writeln!(out, "{}", blocks.len())?;
    blocks.iter().try_for_each(|block| writeln!(out, "1 {} {1} {1} 2 2 2", block.len(), block[0].functions.len()))?;
    for list in elements.iter().flat_map(|element| [&element.functions, &element.rows]) {
        writeln!(out, "{}", wrapped(list.iter().map(|number| number + 1), " ", LINE.0))?;
    }
    writeln!(out, "1 0\n{} 27", rows.len())?;
    rows.iter().try_for_each(|row| writeln!(out, "{}", wrapped(row.map(Exact), " ", LINE.1)))
}
