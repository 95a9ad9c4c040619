//! A bad file is refused with its line and the cause.

use tsolid_io::extraction::Dialect::{Bext, Bext2, Iga};
use tsolid_io::extraction::parse;

use super::{DIALECTS, bar};

#[test]
fn each_fault_is_named_with_its_line() {
    for (dialect, old, new, expected) in [
        (Bext, "belem 8 1 1 1", "belem 8 1 4 1", "line 13: the element has degree 4"),
        (Iga, "belem 8 1 1 1", "belem 8 1 1", "line 12: the element is not a solid"),
        (Iga, "volume", "surface", "line 1: the spline has the type `surface`"),
        (Bext, "nodeN 8", "nodeN 49999999", "line 13: expected another point"),
        (Bext, "nodeN 8", "nodeN 4000000000", "line 3: the number of points must be from 1 to"),
        (Bext, "elemN 1", "elemN 4999999", "line 22: the file ends before another element"),
        (Bext, "gnode 0 0 0 1", "gnode 0 0 0 0", "line 5: a weight must be positive"),
        (Bext, "gnode 0 0 0 1", "gnode 0 0 1", "line 5: a point needs"),
        (Bext, "gnode 0 0 0 1", "gnode nan 0 0 1", "line 5: a coordinate must be finite"),
        (Bext, "gnode 0 0 0 1", "gnode 0,5 0 0 1", "line 5: expected a coordinate, found `0,5`"),
        (Bext, "\n0 4 1", "\n8 4 1", "line 14: a point's number must be from 0 to 7, not 8"),
        (Bext, "s 1 0 1", "s 1 8 1", "line 15: a column must be from 0 to 7"),
        (Bext, "s 1 0 1", "s 2 0 1 0 1", "line 15: the row has column 0 twice"),
        (Bext, "s 1 0 1", "s 0", "line 13: a Bézier point of this element has no positive weight"),
        (Bext, "s 1 7 1", "s 1 7 1\nbelem", "line 23: expected the end of the file"),
        (Iga, "\n1 0 0 0 0 0 0 0", "\n1 0 0 0 0 0 0 0 0", "line 14: expected the end of the line"),
        (Bext2, "1 1 8 8 1 1 1", "2 1 8 8 1 1 1", "line 13: the elements are not of type 1"),
        (Bext2, "1 1 8 8 1 1 1", "1 1 8 8 2 1 1", "line 15: vector 1 has 8 coefficients, and the element needs 12"),
        (Bext2, "\n1 5 2", "\n0 5 2", "line 14: a point's number must be from 1 to 8"),
        (Bext2, "\n1 0\n", "\n1 1\n", "line 16: sparse"),
        (Bext2, "1 8 1 8 1", "1 8 1 7999999 1", "line 17: the blocks hold 8 vectors"),
        (Bext2, "2.0", "3.0", "is not BEXT"),
    ] {
        let text = bar(1, [1; 3]).text(dialect).replacen(old, new, 1);
        for end in ["\n", "\r\n", "\r"] {
            let message = parse(&text.replace('\n', end)).unwrap_err().to_string();
            assert!(message.contains(expected), "{new}: {message}");
        }
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    for text in DIALECTS.map(|dialect| bar(2, [1; 3]).text(dialect)) {
        (0..text.trim_end().len()).for_each(|length| assert!(parse(&text[..length]).is_err(), "{}", &text[..length]));
    }
}
