//! A frame along a tube that twists no more than it must to meet the boxes at its ends.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Rotation3;
use tsolid_mesh::Point;

use super::junction::{Junction, outward};
use crate::probe::{Probe, across, fan};
use crate::profile::Section;

/// A ray this many times longer than the median one of its section has run into another part of the solid.
pub const LONGEST_RAY: f64 = 2.5;

/// A section with its frame.
#[derive(Clone, Copy)]
pub struct Station {
    pub section: Section,
    /// With the tangent, a right-handed frame.
    pub axes: [Point; 2],
    /// The width of the solid along each.
    pub widths: [f64; 2],
}

/// Where a tube stands on a box.
#[derive(Clone, Copy)]
pub struct Attachment {
    pub junction: usize,
    pub side: usize,
    /// For each axis of the tube's section, the side of the box that it points to.
    pub headings: [usize; 2],
}

#[derive(Clone, Copy)]
pub enum End {
    Box(Attachment),
    /// It stands on the carved junction with this number.
    Carving(usize),
    Tip,
    /// The last section is the first, after this many quarter turns.
    Ring(usize),
}

/// What the end of a tube stands on.
#[derive(Clone, Copy, PartialEq)]
pub enum Support {
    Box { junction: usize, side: usize },
    Carving(usize),
    Nothing,
}

pub struct Tube {
    pub stations: Vec<Station>,
    pub ends: [End; 2],
}

/// Turns `direction` as little as it takes to follow a change of normal.
fn carried(direction: Point, from: Point, to: Point) -> Point {
    let turned = Rotation3::rotation_between(&from, &to).unwrap_or_default() * direction;
    (turned - to * turned.dot(&to)).try_normalize(1e-9).unwrap_or_else(|| across(to))
}

/// The angle from `from` to `to` about `axis`.
fn angle(from: Point, to: Point, axis: Point) -> f64 {
    from.cross(&to).dot(&axis).atan2(from.dot(&to))
}

/// The turn of the frames `firsts` that best lines them up with the sections that are flat.
fn flatness_turn(sections: &[Section], firsts: &[Point], probe: &Probe) -> f64 {
    let harmonic = |(section, &first): (&Section, &Point)| {
        let rays = fan(section.tangent, first, 16).map(|direction| {
            let reach = probe.reach(section.centre, direction).min(LONGEST_RAY * section.radius) / section.radius;
            (reach, 2.0 * angle(first, direction, section.tangent))
        });
        let [x, y] = rays.fold([0.0; 2], |[x, y], (reach, angle)| [x + reach * angle.cos(), y + reach * angle.sin()]);
        // Squared, since either axis may be the long one.
        [x * x - y * y, 2.0 * x * y].map(|part| part / 64.0)
    };
    // Round sections leave the frames as they are.
    let bias = [0.01 * sections.len() as f64, 0.0];
    let [x, y] = sections.iter().zip(firsts).map(harmonic).fold(bias, |a, b| [a[0] + b[0], a[1] + b[1]]);
    y.atan2(x) / 4.0
}

impl Station {
    fn new(mut section: Section, first: Point, probe: &Probe) -> Self {
        let axes = [first, section.tangent.cross(&first)];
        let widths = axes.map(|axis| {
            let [back, ahead] = [-axis, axis].map(|d| probe.reach(section.centre, d).min(LONGEST_RAY * section.radius));
            section.centre += axis * (ahead - back) / 2.0;
            (ahead + back).max(0.5 * section.radius)
        });
        Self { section, axes, widths }
    }
}

impl Tube {
    pub fn new(
        sections: &[Section],
        is_ring: bool,
        mut supports: [Support; 2],
        junctions: &[Junction],
        probe: &Probe,
    ) -> Self {
        let mut sections = sections.to_vec();
        // The frame starts from a box, if there is one.
        if matches!(supports, [Support::Carving(_) | Support::Nothing, Support::Box { .. }]) {
            supports.reverse();
            sections.reverse();
            sections.iter_mut().for_each(|own| (own.tangent, own.along) = (-own.tangent, -own.along));
        }
        let (start, end) = (sections[0], sections[sections.len() - 1]);
        // The sides that a frame at right angles to a side of a box can point to, a quarter turn apart about `normal`.
        let compass = |side: usize, is_outward: bool| {
            let [s, t] = [1, 2].map(|step| 2 * ((side / 2 + step) % 3) + 1);
            if (side % 2 == 1) == is_outward { [s, t, s ^ 1, t ^ 1] } else { [t, s, t ^ 1, s ^ 1] }
        };
        let (mut first, mut normal) = (across(start.tangent), start.tangent);
        let mut ends = supports
            .map(|support| if let Support::Carving(region) = support { End::Carving(region) } else { End::Tip });
        if let Support::Box { junction, side } = supports[0] {
            let ([s, t, ..], axes) = (compass(side, true), junctions[junction].axes);
            (first, normal) = (axes * outward(s), axes * outward(side));
            ends[0] = End::Box(Attachment { junction, side, headings: [s, t] });
        }
        let carry = |section: &Section| {
            (first, normal) = (carried(first, normal, section.tangent), section.tangent);
            first
        };
        let firsts: Vec<Point> = sections.iter().map(carry).collect();

        let quarters = |to: Point| angle(to, first, end.tangent) / FRAC_PI_2;
        let whole = |quarters: f64| quarters.round().rem_euclid(4.0) as usize % 4;
        let (mut turn, mut twist) = (0.0, 0.0);
        let mut twisted = (end.along - start.along).max(f64::MIN_POSITIVE);
        if let Support::Box { junction, side } = supports[1] {
            let (compass, axes) = (compass(side, false), junctions[junction].axes);
            let quarters = quarters(carried(axes * outward(compass[0]), -axes * outward(side), end.tangent));
            let headings = [0, 1].map(|n| compass[(whole(quarters) + n) % 4]);
            (ends[1], twist) =
                (End::Box(Attachment { junction, side, headings }), (quarters.round() - quarters) * FRAC_PI_2);
        } else if is_ring {
            let quarters = quarters(firsts[0]);
            (ends, twist) = ([End::Ring(whole(quarters)); 2], (quarters.round() - quarters) * FRAC_PI_2);
            turn = flatness_turn(&sections, &firsts, probe);
        } else if matches!(supports[0], Support::Box { .. }) {
            (twist, twisted) =
                (flatness_turn(&sections, &firsts, probe), twisted.min(4.0 * start.radius).max(3.0 * start.radius));
        } else {
            turn = flatness_turn(&sections, &firsts, probe);
        }
        let station = |(&section, first): (&Section, &Point)| {
            let angle = turn + twist * ((section.along - start.along) / twisted).min(1.0);
            Station::new(section, Rotation3::new(section.tangent * angle) * first, probe)
        };
        Self { stations: sections.iter().zip(&firsts).map(station).collect(), ends }
    }

    /// The width along an axis of the section that decides its number of cubes: wide parts count more.
    pub fn width(&self, axis: usize) -> f64 {
        let power = |n: i32| self.stations.iter().map(|station| station.widths[axis].powi(n)).sum::<f64>();
        power(2) / power(1)
    }
}
