//! Capitals and digits as strokes, so that a legend needs no font file.

use tsolid_mesh::Point;

use super::canvas::Canvas;
use crate::strokes::INK;

/// A letter is 4 wide and 8 high. Each pair of digits is a point, from the lower left; a space lifts the pen.
#[rustfmt::skip]
const GLYPHS: [(char, &str); 39] = [
    ('A', "002840 1333"), ('B', "00083847453404 3443413000"), ('C', "4738180701103041"), ('D', "00082846422000"),
    ('E', "48080040 0434"), ('F', "480800 0434"), ('G', "47381807011030414424"), ('H', "0008 4048 0444"),
    ('I', "1030 2028 1838"), ('J', "484130100102"), ('K', "0008 4803 1440"), ('L', "080040"), ('M', "0008234840"),
    ('N', "00084048"), ('O', "100107183847413010"), ('P', "00083847453404"), ('Q', "100107183847413010 2240"),
    ('R', "00083847453404 2440"), ('S', "473818070514344341301001"), ('T', "2028 0848"), ('U', "080110304148"),
    ('V', "082048"), ('W', "0810253048"), ('X', "0048 0840"), ('Y', "082448 2420"), ('Z', "08480040"),
    ('0', "100107183847413010"), ('1', "162820 1030"), ('2', "07183847450040"), ('3', "07183847453424 344341301001"),
    ('4', "30380242"), ('5', "4808053544413000"), ('6', "38280601103041443505"), ('7', "084810"),
    ('8', "14050718384745341403011030414334"), ('9', "10204247381807041343"), ('.', "2020"), (',', "2110"),
    ('-', "1434"),
];
/// From one letter to the next, in the same units.
pub const ADVANCE: f64 = 6.2;

/// Writes `text` from the left end of its base line. `unit` is an eighth of its height.
pub fn write(canvas: &mut Canvas, text: &str, start: Point, unit: f64) {
    for (n, letter) in text.chars().enumerate() {
        let glyph = GLYPHS.iter().find(|glyph| glyph.0 == letter.to_ascii_uppercase()).map_or("", |glyph| glyph.1);
        let point = |pair: &[u8; 2]| {
            let [x, y] = pair.map(|digit| f64::from(digit - b'0'));
            start + unit * Point::new(ADVANCE * n as f64 + x, -y, 0.0)
        };
        for stroke in glyph.split(' ') {
            for pair in stroke.as_bytes().as_chunks().0.windows(2) {
                canvas.line([point(&pair[0]), point(&pair[1])], 0.55 * unit, INK);
            }
        }
    }
}
