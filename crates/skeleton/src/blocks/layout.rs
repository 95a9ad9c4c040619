//! How many cubes each box and each column has across, and where on its box a column stands.

use tsolid_base::DisjointSets;

use super::junction::Junction;
use super::tube::{End, Seat, Tube};

/// The side of the square in a circle, over the diameter, and a little more.
const INSCRIBED: f64 = 0.78;
/// A column that is this wide, over its box, is flush with it on both sides.
const FLUSH: f64 = 0.62;

/// One end of a tube, in the coordinates of its box.
#[derive(Clone, Copy)]
struct Foot {
    tube: usize,
    end: usize,
    /// Its middle and its widths, as shares of the box.
    middle: [f64; 3],
    widths: [f64; 3],
    /// Which count says how many cubes it has along each axis of the side.
    counts: [usize; 3],
}

/// The feet on one side of a box, parted by straight gaps.
enum Parting {
    Foot(Foot),
    Gap { axis: usize, at: f64, halves: Box<[Parting; 2]> },
}

impl Parting {
    /// Parts at the widest gap first. There must be a foot.
    fn new(feet: &mut [Foot], axes: [usize; 2]) -> Self {
        let mut widest: Option<(f64, usize, usize, f64)> = None;
        for axis in axes {
            feet.sort_by(|a, b| a.middle[axis].total_cmp(&b.middle[axis]));
            for n in 1..feet.len() {
                let edge = |foot: &Foot, sign: f64| sign * foot.middle[axis] + foot.widths[axis] / 2.0;
                let reach =
                    |feet: &[Foot], sign: f64| feet.iter().map(|foot| edge(foot, sign)).fold(f64::MIN, f64::max);
                let (low, high) = (reach(&feet[..n], 1.0), -reach(&feet[n..], -1.0));
                let gap = (high - low) / (feet[n - 1].widths[axis] + feet[n].widths[axis]);
                if widest.is_none_or(|(widest, ..)| gap > widest) {
                    widest = Some((gap, axis, n, (low + high) / 2.0));
                }
            }
        }
        let Some((_, axis, n, at)) = widest else { return Self::Foot(feet[0]) };
        feet.sort_by(|a, b| a.middle[axis].total_cmp(&b.middle[axis]));
        let (low, high) = feet.split_at_mut(n);
        Self::Gap { axis, at, halves: Box::new([Self::new(low, axes), Self::new(high, axes)]) }
    }

    /// The feet that no gap keeps from spanning the box along `axis`.
    fn spanning(&self, axis: usize) -> Vec<Foot> {
        match self {
            Self::Foot(foot) => vec![*foot],
            Self::Gap { axis: parted, .. } if *parted == axis => Vec::new(),
            Self::Gap { halves, .. } => halves.iter().flat_map(|half| half.spanning(axis)).collect(),
        }
    }

    /// The cubes that the feet need along `axis`, with one for each gap.
    fn need(&self, axis: usize, counts: &[i32]) -> i32 {
        match self {
            Self::Foot(foot) => counts[foot.counts[axis]],
            Self::Gap { axis: parted, halves, .. } => {
                let [low, high] = [0, 1].map(|n| halves[n].need(axis, counts));
                if *parted == axis { low + 1 + high } else { low.max(high) }
            }
        }
    }

    /// Places the feet along `axis` between `low` and `high`, on a box of `size` cubes.
    fn place(&self, axis: usize, [low, high]: [i32; 2], size: i32, layout: &mut Layout) {
        let near = |share: f64, count: i32| (share * f64::from(size) - f64::from(count) / 2.0).round() as i32;
        match self {
            Self::Foot(foot) => {
                let count = layout.counts[foot.counts[axis]];
                layout.corners[foot.tube][foot.end][axis] = near(foot.middle[axis], count).min(high - count).max(low);
            }
            Self::Gap { axis: parted, at, halves } if *parted == axis => {
                let needs = [0, 1].map(|n| halves[n].need(axis, &layout.counts));
                let gap = near(*at, 1).min(high - needs[1] - 1).max(low + needs[0]);
                halves[0].place(axis, [low, gap], size, layout);
                halves[1].place(axis, [gap + 1, high], size, layout);
            }
            Self::Gap { halves, .. } => halves.iter().for_each(|half| half.place(axis, [low, high], size, layout)),
        }
    }
}

pub struct Layout {
    /// Two for each tube, and then three for each box.
    counts: Vec<i32>,
    /// For each end of each tube that stands on a box, the lowest corner of its foot in the box's lattice.
    pub corners: Vec<[[i32; 3]; 2]>,
}

impl Layout {
    pub fn of_tube(&self, tube: usize) -> [i32; 2] {
        [0, 1].map(|axis| self.counts[2 * tube + axis])
    }

    pub fn of_box(&self, junction: usize) -> [i32; 3] {
        [0, 1, 2].map(|axis| self.counts[2 * self.corners.len() + 3 * junction + axis])
    }

    /// Each tube gets cubes for its share in `shares` of its width.
    pub fn new(junctions: &[Junction], tubes: &[Tube], shares: &[f64], cell_size: f64) -> Self {
        let of_box = |junction: usize, axis: usize| 2 * tubes.len() + 3 * junction + axis;
        let of_tubes =
            tubes.iter().zip(shares).flat_map(|(tube, share)| [0, 1].map(|axis| INSCRIBED * share * tube.width(axis)));
        let of_boxes =
            junctions.iter().flat_map(|junction| [0, 1, 2].map(|axis| junction.stretch * junction.length(axis)));
        let wishes: Vec<f64> = of_tubes.chain(of_boxes).map(|length| length / cell_size).collect();

        let (mut feet, mut classes) = (vec![Vec::new(); 6 * junctions.len()], DisjointSets::new(wishes.len()));
        for (number, tube) in tubes.iter().enumerate() {
            for (end, &kind) in tube.ends.iter().enumerate() {
                match kind {
                    End::Seat(Seat { junction, side, headings }) => {
                        let (station, host) = (tube.stations[end * (tube.stations.len() - 1)], &junctions[junction]);
                        let middle = host.shares(station.section.centre);
                        let mut foot = Foot { tube: number, end, middle, widths: [0.0; 3], counts: [0; 3] };
                        for (n, axis) in headings.map(|heading| heading / 2).into_iter().enumerate() {
                            (foot.widths[axis], foot.counts[axis]) =
                                (station.widths[n] / host.length(axis), 2 * number + n);
                        }
                        feet[6 * junction + side].push(foot);
                    }
                    End::Ring(1 | 3) => classes.join(2 * number, 2 * number + 1),
                    _ => {}
                }
            }
        }
        let mut sides: Vec<(usize, usize, std::rc::Rc<Parting>)> = Vec::new();
        for (n, feet) in feet.iter_mut().enumerate().filter(|(_, feet)| !feet.is_empty()) {
            let axes = [1, 2].map(|step| (n % 6 / 2 + step) % 3);
            let parting = std::rc::Rc::new(Parting::new(feet, axes));
            sides.extend(axes.map(|axis| (of_box(n / 6, axis), axis, parting.clone())));
        }
        for (count, axis, parting) in &sides {
            for foot in parting.spanning(*axis).iter().filter(|foot| foot.widths[*axis] >= FLUSH) {
                classes.join(*count, foot.counts[*axis]);
            }
        }

        let (class_count, labels) = classes.labels();
        let mut logarithms = vec![(0.0, 0.0); class_count];
        for (&class, wish) in labels.iter().zip(&wishes) {
            logarithms[class] = (logarithms[class].0 + wish * wish.ln(), logarithms[class].1 + wish);
        }
        let mut shared: Vec<i32> =
            logarithms.iter().map(|(sum, weight)| ((sum / weight).exp().round() as i32).clamp(1, 200)).collect();
        let spread = |shared: &[i32]| labels.iter().map(|&class| shared[class]).collect::<Vec<_>>();
        // A box that must grow takes the columns that are flush with it along, once: they might lead back to it.
        let wished = spread(&shared);
        for (count, axis, parting) in &sides {
            shared[labels[*count]] = shared[labels[*count]].max(parting.need(*axis, &wished));
        }
        let mut layout = Self { counts: spread(&shared), corners: vec![[[0; 3]; 2]; tubes.len()] };
        for (count, axis, parting) in &sides {
            layout.counts[*count] = layout.counts[*count].max(parting.need(*axis, &layout.counts));
        }
        for (count, axis, parting) in &sides {
            parting.place(*axis, [0, layout.counts[*count]], layout.counts[*count], &mut layout);
        }
        layout
    }
}
