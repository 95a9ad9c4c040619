//! How many cubes each box and each column has across, and where on its box a column stands.

use tsolid_base::DisjointSets;

use super::junction::Junction;
use super::tube::{Attachment, End, Tube};

/// The side of the square in a circle, over the diameter, and a little more.
const INSCRIBED: f64 = 0.78;
/// A column that is this wide, over its box, is flush with it on both sides.
const FLUSH: f64 = 0.62;

/// One end of a tube, in the coordinates of its box.
#[derive(Clone, Copy)]
struct Base {
    tube: usize,
    end: usize,
    /// Its middle and its widths, as shares of the box.
    middle: [f64; 3],
    widths: [f64; 3],
    /// Which count says how many cubes it has along each axis of the side.
    counts: [usize; 3],
}

/// The bases of the columns on one side of a box, divided by straight gaps.
enum Division {
    Base(Base),
    Gap { axis: usize, at: f64, width: i32, halves: Box<[Division; 2]> },
}

impl Division {
    /// Divides at the widest gap first. There must be a base. Each gap gets a `width` in cubes.
    fn new(bases: &mut [Base], axes: [usize; 2], width: i32) -> Self {
        let mut widest: Option<(f64, usize, usize, f64)> = None;
        for axis in axes {
            bases.sort_by(|a, b| a.middle[axis].total_cmp(&b.middle[axis]));
            for n in 1..bases.len() {
                let edge = |base: &Base, sign: f64| sign * base.middle[axis] + base.widths[axis] / 2.0;
                let reach =
                    |bases: &[Base], sign: f64| bases.iter().map(|base| edge(base, sign)).fold(f64::MIN, f64::max);
                let (low, high) = (reach(&bases[..n], 1.0), -reach(&bases[n..], -1.0));
                let gap = (high - low) / (bases[n - 1].widths[axis] + bases[n].widths[axis]);
                if widest.is_none_or(|(widest, ..)| gap > widest) {
                    widest = Some((gap, axis, n, (low + high) / 2.0));
                }
            }
        }
        let Some((_, axis, n, at)) = widest else { return Self::Base(bases[0]) };
        bases.sort_by(|a, b| a.middle[axis].total_cmp(&b.middle[axis]));
        let (low, high) = bases.split_at_mut(n);
        Self::Gap { axis, at, width, halves: Box::new([low, high].map(|half| Self::new(half, axes, width))) }
    }

    /// The bases that no gap keeps from spanning the box along `axis`.
    fn spanning(&self, axis: usize) -> Vec<Base> {
        match self {
            Self::Base(base) => vec![*base],
            Self::Gap { axis: divided, .. } if *divided == axis => Vec::new(),
            Self::Gap { halves, .. } => halves.iter().flat_map(|half| half.spanning(axis)).collect(),
        }
    }

    /// The cubes that the bases need along `axis`, with the gaps.
    fn need(&self, axis: usize, counts: &[i32]) -> i32 {
        match self {
            Self::Base(base) => counts[base.counts[axis]],
            Self::Gap { axis: divided, width, halves, .. } => {
                let [low, high] = [0, 1].map(|n| halves[n].need(axis, counts));
                if *divided == axis { low + width + high } else { low.max(high) }
            }
        }
    }

    fn bases(&self) -> Vec<Base> {
        match self {
            Self::Base(base) => vec![*base],
            Self::Gap { halves, .. } => halves.iter().flat_map(Self::bases).collect(),
        }
    }

    /// Widens the `free` bases along `axis` in turn, for as long as all still fit on a box of `size` cubes.
    fn widen(&self, axis: usize, free: &[Base], size: i32, counts: &mut [i32]) {
        for count in (0..size).flat_map(|_| free).map(|base| base.counts[axis]) {
            counts[count] += 1;
            counts[count] -= i32::from(self.need(axis, counts) > size);
        }
    }

    /// Places the bases along `axis` between `low` and `high`, on a box of `size` cubes.
    fn place(&self, axis: usize, [low, high]: [i32; 2], size: i32, layout: &mut Layout) {
        let near = |share: f64, count: i32| (share * f64::from(size) - f64::from(count) / 2.0).round() as i32;
        match self {
            Self::Base(base) => {
                let count = layout.counts[base.counts[axis]];
                layout.corners[base.tube][base.end][axis] = near(base.middle[axis], count).min(high - count).max(low);
            }
            Self::Gap { axis: divided, at, width, halves } if *divided == axis => {
                let needs = [0, 1].map(|n| halves[n].need(axis, &layout.counts));
                let gap = near(*at, *width).min(high - needs[1] - width).max(low + needs[0]);
                halves[0].place(axis, [low, gap], size, layout);
                halves[1].place(axis, [gap + width, high], size, layout);
            }
            Self::Gap { halves, .. } => halves.iter().for_each(|half| half.place(axis, [low, high], size, layout)),
        }
    }
}

pub struct Layout {
    /// Two for each tube, and then three for each box.
    counts: Vec<i32>,
    /// For each end of each tube that stands on a box, the lowest corner of its base in the box's lattice.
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
        let targets: Vec<f64> = of_tubes.chain(of_boxes).map(|length| length / cell_size).collect();

        let (mut bases, mut classes) = (vec![Vec::new(); 6 * junctions.len()], DisjointSets::new(targets.len()));
        for (number, tube) in tubes.iter().enumerate() {
            for (end, &kind) in tube.ends.iter().enumerate() {
                match kind {
                    End::Box(Attachment { junction, side, headings }) => {
                        let (station, own_box) = (tube.stations[end * (tube.stations.len() - 1)], &junctions[junction]);
                        let middle = own_box.shares(station.section.centre);
                        let mut base = Base { tube: number, end, middle, widths: [0.0; 3], counts: [0; 3] };
                        for (n, axis) in headings.map(|heading| heading / 2).into_iter().enumerate() {
                            (base.widths[axis], base.counts[axis]) =
                                (station.widths[n] / own_box.length(axis), 2 * number + n);
                        }
                        bases[6 * junction + side].push(base);
                    }
                    End::Ring(1 | 3) => classes.join(2 * number, 2 * number + 1),
                    _ => {}
                }
            }
        }
        let mut sides: Vec<(usize, usize, std::rc::Rc<Division>)> = Vec::new();
        for (n, bases) in bases.iter_mut().enumerate().filter(|(_, bases)| !bases.is_empty()) {
            let axes = [1, 2].map(|step| (n % 6 / 2 + step) % 3);
            let division = std::rc::Rc::new(Division::new(bases, axes, i32::from(!junctions[n / 6].is_fork)));
            sides.extend(axes.map(|axis| (of_box(n / 6, axis), axis, division.clone())));
        }
        let is_fork = |count: usize| junctions[(count - 2 * tubes.len()) / 3].is_fork;
        for (count, axis, division) in &sides {
            for base in division.spanning(*axis).iter().filter(|base| is_fork(*count) || base.widths[*axis] >= FLUSH) {
                classes.join(*count, base.counts[*axis]);
            }
        }

        let (class_count, labels) = classes.labels();
        let mut logarithms = vec![(0.0, 0.0); class_count];
        for (&class, target) in labels.iter().zip(&targets) {
            logarithms[class] = (logarithms[class].0 + target * target.ln(), logarithms[class].1 + target);
        }
        let mut shared: Vec<i32> =
            logarithms.iter().map(|(sum, weight)| ((sum / weight).exp().round() as i32).clamp(1, 200)).collect();
        let spread = |shared: &[i32]| labels.iter().map(|&class| shared[class]).collect::<Vec<_>>();
        // A box that must grow takes the columns that are flush with it along, once: they might lead back to it.
        let targeted = spread(&shared);
        for (count, axis, division) in &sides {
            shared[labels[*count]] = shared[labels[*count]].max(division.need(*axis, &targeted));
        }
        let mut layout = Self { counts: spread(&shared), corners: vec![[[0; 3]; 2]; tubes.len()] };
        for (count, axis, division) in &sides {
            layout.counts[*count] = layout.counts[*count].max(division.need(*axis, &layout.counts));
        }
        for (count, axis, division) in sides.iter().filter(|side| is_fork(side.0)) {
            let free =
                division.bases().into_iter().filter(|base| matches!(tubes[base.tube].ends[1 - base.end], End::Tip));
            division.widen(*axis, &Vec::from_iter(free), layout.counts[*count], &mut layout.counts);
        }
        for (count, axis, division) in &sides {
            division.place(*axis, [0, layout.counts[*count]], layout.counts[*count], &mut layout);
        }
        layout
    }
}
