//! Digital topology, with the solid connected through faces and its complement through faces, edges and corners.
//!
//! A neighbourhood is 27 bits, `i + 3j + 9k`. See Bertrand and Malandain 1994 for the two topological numbers.

use super::grid::{Grid, indices};

const ALL: u32 = (1 << 27) - 1;
const CENTRE: u32 = 1 << 13;
const FACES: u32 = 1 << 4 | 1 << 10 | 1 << 12 | 1 << 14 | 1 << 16 | 1 << 22;
const CORNERS: u32 = 0b101_000_101 << 18 | 0b101_000_101;
/// The cells with the lowest coordinate along each axis.
const LOWEST: [u32; 3] = [0o111_111_111, 0o007_007_007, 0o777];

/// The cells one step from `set` along `axis`.
fn beside(set: u32, axis: usize) -> u32 {
    let step = 3_u32.pow(axis as u32);
    ((set & !LOWEST[axis]) >> step | (set << step) & !LOWEST[axis]) & ALL
}

/// How many components of `set` hold one of the `seeds`.
fn components(set: u32, mut seeds: u32, grow: impl Fn(u32) -> u32) -> u32 {
    let mut count = 0;
    while seeds != 0 {
        let (mut part, mut before) = (seeds & seeds.wrapping_neg(), 0);
        while part != before {
            (before, part) = (part, grow(part) & set);
        }
        seeds &= !part;
        count += 1;
    }
    count
}

/// How many pieces of the solid, and of its complement, meet at the centre.
pub fn topological_numbers(neighbourhood: u32) -> [u32; 2] {
    let (solid, empty) = (neighbourhood & !CENTRE & !CORNERS, !neighbourhood & !CENTRE & ALL);
    [
        components(solid, solid & FACES, |part| part | beside(part, 0) | beside(part, 1) | beside(part, 2)),
        components(empty, empty, |part| (0..3).fold(part, |part, axis| part | beside(part, axis))),
    ]
}

/// Whether flipping the centre leaves the topology as it is.
pub fn is_simple(neighbourhood: u32) -> bool {
    topological_numbers(neighbourhood) == [1, 1]
}

/// The 2×2×2 cells round corner `i + 2j + 4k` of the centre, as bit `i + 2j + 4k`.
pub fn around_corner(neighbourhood: u32, corner: usize) -> u8 {
    let bits = neighbourhood >> ((corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2));
    (bits & 3 | (bits >> 3 & 3) << 2 | (bits >> 9 & 3) << 4 | (bits >> 12 & 3) << 6) as u8
}

/// The Euler characteristic of the solid: its cells, less their pairs, plus their squares, less their cubes.
pub fn euler_characteristic(inside: &Grid<bool>) -> i64 {
    let share = |at: [usize; 3]| {
        let block = around_corner(inside.neighbourhood(inside.offset(at)), 7);
        let parts = [(0x01, 1), (0x03, -1), (0x05, -1), (0x11, -1), (0x0f, 1), (0x33, 1), (0x55, 1), (0xff, -1)];
        parts.into_iter().filter(|&(cells, _)| block & cells == cells).map(|(_, sign)| sign).sum::<i64>()
    };
    indices(inside.counts).filter(|&at| inside[at]).map(share).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flipping_a_simple_cell_keeps_the_euler_characteristic() {
        let (mut random, mut simple) = (tsolid_base::Random::new(1), 0);
        for _ in 0..5000 {
            let bits = random.below(1 << 27) as u32 & ALL;
            let grid = |bits: u32| {
                let bit = |at: [usize; 3]| bits >> (at[0] + 3 * at[1] + 9 * at[2] - 13) & 1 == 1;
                Grid::from_fn([5; 3], |at| at.iter().all(|i| (1..4).contains(i)) && bit(at))
            };
            if is_simple(bits) {
                simple += 1;
                assert_eq!(euler_characteristic(&grid(bits)), euler_characteristic(&grid(bits ^ CENTRE)));
            }
        }
        assert!(simple > 1000);
    }

    #[test]
    fn a_bridge_and_a_plug_are_not_simple() {
        assert_eq!(topological_numbers(1 << 12 | 1 << 14), [2, 1]);
        assert_eq!(topological_numbers(0o777 << 9), [1, 2]);
    }
}
