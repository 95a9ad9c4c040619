//! Linear relations between numbered values, solved for one value each as they are added.

use tsolid_base::DisjointSets;

/// A sum of values, sorted by their number.
pub type Terms = Vec<(u32, f64)>;

/// The coefficients are short dyadic fractions and thirds of them, so a smaller one is rounding.
const NOISE: f64 = 1e-13;
/// An equation whose coefficients all fall below this follows from the earlier ones.
const REDUNDANT: f64 = 1e-9;

/// Each value is free, equal to another, or a sum of others.
pub struct Constraints {
    /// The classes of equal values.
    classes: DisjointSets,
    /// For each class, an index into `sums`, whose entry 0 stands for a free value.
    rules: Vec<u32>,
    sums: Vec<Terms>,
}

impl Constraints {
    pub fn new(count: usize) -> Self {
        Self { classes: DisjointSets::new(count), rules: vec![0; count], sums: vec![Vec::new()] }
    }

    /// The least value that is equal to this one.
    pub fn class(&mut self, value: u32) -> u32 {
        self.classes.root(value as usize) as u32
    }

    pub fn is_free(&self, class: u32) -> bool {
        self.rules[class as usize] == 0
    }

    /// Makes two free values equal.
    pub fn equate(&mut self, a: u32, b: u32) {
        self.classes.join(a as usize, b as usize);
    }

    /// Makes a free class a sum of values that do not depend on it.
    pub fn define(&mut self, class: u32, sum: Terms) {
        self.rules[class as usize] = self.sums.len() as u32;
        self.sums.push(sum);
    }

    /// Makes `sum` vanish, by solving for the free class with the largest coefficient.
    pub fn annul(&mut self, sum: &[(u32, f64)]) {
        let sum = self.resolve(sum);
        let largest = sum.iter().copied().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        if let Some((pivot, scale)) = largest.filter(|term| term.1.abs() > REDUNDANT) {
            self.define(pivot, sum.into_iter().filter(|term| term.0 != pivot).map(|(n, x)| (n, -x / scale)).collect());
        }
    }

    /// Whether `sum` vanishes already.
    pub fn implies(&mut self, sum: &[(u32, f64)]) -> bool {
        self.resolve(sum).iter().all(|term| term.1.abs() <= REDUNDANT)
    }

    /// The same sum in free classes. The rules that it uses are rewritten likewise, which keeps their chains short.
    pub fn resolve(&mut self, sum: &[(u32, f64)]) -> Terms {
        let mut terms = Vec::new();
        for &(value, factor) in sum.iter().filter(|term| term.1.abs() > NOISE) {
            let class = self.class(value);
            let rule = self.rules[class as usize] as usize;
            if rule == 0 {
                terms.push((class, factor));
                continue;
            }
            let mut inner = std::mem::take(&mut self.sums[rule]);
            if inner.iter().any(|term| self.class(term.0) != term.0 || !self.is_free(term.0)) {
                inner = self.resolve(&inner);
            }
            terms.extend(inner.iter().map(|&(class, x)| (class, factor * x)));
            self.sums[rule] = inner;
        }
        terms.sort_by_key(|term| term.0);
        let merged = terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        merged.filter(|term: &(u32, f64)| term.1.abs() > NOISE).collect()
    }
}
