//! Finds the rectangles that overlap a given one.

/// A range of each parameter.
pub type Rectangle = [[f64; 2]; 2];

/// A subtree with no more rectangles than this is searched one by one.
const LEAF: usize = 8;

pub fn overlap(a: &Rectangle, b: &Rectangle) -> bool {
    (0..2).all(|axis| a[axis][0] < b[axis][1] && b[axis][0] < a[axis][1])
}

/// The point with the given shares of each range.
pub fn within(rectangle: &Rectangle, shares: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| rectangle[axis][0] * (1.0 - shares[axis]) + rectangle[axis][1] * shares[axis])
}

/// The points of the unit square at `steps` equal steps each way, with the first coordinate running fastest.
pub fn unit_grid(steps: usize) -> impl Iterator<Item = [f64; 2]> {
    (0..(steps + 1).pow(2)).map(move |n| [n % (steps + 1), n / (steps + 1)].map(|i| i as f64 / steps as f64))
}

/// A bounding-box tree. Node `n` has the children `2n` and `2n + 1`, which halve its entries.
pub struct Tree {
    entries: Vec<(Rectangle, usize)>,
    bounds: Vec<Rectangle>,
}

impl Tree {
    pub fn new(rectangles: impl IntoIterator<Item = Rectangle>) -> Self {
        let mut entries: Vec<_> = rectangles.into_iter().zip(0..).collect();
        let mut bounds = vec![[[0.0; 2]; 2]; 2 * entries.len().div_ceil(LEAF).next_power_of_two()];
        Self::build(&mut entries, &mut bounds, 1);
        Self { entries, bounds }
    }

    fn build(entries: &mut [(Rectangle, usize)], bounds: &mut [Rectangle], node: usize) {
        let hull = |axis: usize, ends: [usize; 2]| {
            let grow = |[low, high]: [f64; 2], (own, _): &(Rectangle, _)| {
                [low.min(own[axis][ends[0]]), high.max(own[axis][ends[1]])]
            };
            entries.iter().fold([f64::INFINITY, f64::NEG_INFINITY], grow)
        };
        bounds[node] = [0, 1].map(|axis| hull(axis, [0, 1]));
        if entries.len() > LEAF {
            // The spread of the corners counts in units of the mean size, since the two parameters have no common scale.
            let spread = |axis: usize| {
                let [low, high] = hull(axis, [0, 0]);
                (high - low) / entries.iter().map(|(own, _)| own[axis][1] - own[axis][0]).sum::<f64>()
            };
            let (axis, half) = (usize::from(spread(1) > spread(0)), entries.len() / 2);
            entries.select_nth_unstable_by(half, |a, b| a.0[axis][0].total_cmp(&b.0[axis][0]));
            let (first, second) = entries.split_at_mut(half);
            Self::build(first, bounds, 2 * node);
            Self::build(second, bounds, 2 * node + 1);
        }
    }

    fn search(&self, entries: &[(Rectangle, usize)], node: usize, wanted: &Rectangle, found: &mut Vec<usize>) {
        if !overlap(&self.bounds[node], wanted) {
            return;
        }
        if entries.len() <= LEAF {
            return found.extend(entries.iter().filter(|(own, _)| overlap(own, wanted)).map(|entry| entry.1));
        }
        let (first, second) = entries.split_at(entries.len() / 2);
        self.search(first, 2 * node, wanted, found);
        self.search(second, 2 * node + 1, wanted, found);
    }

    /// The numbers of those that share some area with `wanted`, in increasing order.
    pub fn overlapping(&self, wanted: &Rectangle) -> Vec<usize> {
        let mut found = Vec::with_capacity(64);
        self.search(&self.entries, 1, wanted, &mut found);
        found.sort_unstable();
        found
    }
}
