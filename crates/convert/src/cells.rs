//! Cuts each element into a grid of cells, so that of two faces that meet, one holds the other.

use tsolid_bezier::{Face, SubFace};

use crate::atlas::Atlas;
use crate::{Error, Settings};

/// No cell is thinner than this share of its element.
const THINNEST: f64 = 1.0 / 65536.0;
/// How often cells that are not good enough are halved. Each time costs up to eight times as many.
const MOST_HALVINGS: usize = 4;

/// A box of parameters in an element.
#[derive(Clone, Copy, Debug)]
pub struct SubElement {
    pub element: usize,
    pub low: [f64; 3],
    pub size: [f64; 3],
}

impl SubElement {
    /// The element's parameters at the cell's own.
    pub fn at(&self, own: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| self.low[a] + own[a] * self.size[a])
    }
}

/// For each element and axis, increasing parameters from 0 to 1 that come from repeated halving.
#[derive(Clone)]
struct Cuts(Vec<[Vec<f64>; 3]>);

impl Cuts {
    /// Halves intervals until `cut` is the end of one.
    fn insert(&mut self, element: usize, axis: usize, cut: f64) -> Result<(), Error> {
        let cuts = &mut self.0[element][axis];
        while let Err(next) = cuts.binary_search_by(|other| other.total_cmp(&(cut + 0.0))) {
            if cuts[next] - cuts[next - 1] <= THINNEST {
                return Err(Error::FellShort(format!("the cuts in element {element} do not end; use --hanging keep")));
            }
            cuts.insert(next, (cuts[next - 1] + cuts[next]) / 2.0);
        }
        Ok(())
    }

    /// The cuts that the second side of a contact has along coordinate `k`, and the first lacks.
    fn missing(&self, [ours, theirs]: [&SubFace; 2], k: usize) -> Vec<f64> {
        let (axis, other) = (ours.axes[k], theirs.axes[k]);
        let shares =
            self.0[theirs.face.element][other].iter().map(|cut| (cut - theirs.origin[other]) / theirs.lengths[k]);
        let cuts = shares.filter(|t| (0.0..=1.0).contains(t)).map(|t| ours.origin[axis] + t * ours.lengths[k]);
        cuts.filter(|cut| !self.0[ours.face.element][axis].contains(cut)).collect()
    }

    fn count(&self) -> usize {
        self.0.iter().map(|axes| axes.iter().map(|cuts| cuts.len() - 1).product::<usize>()).sum()
    }

    /// Carries cuts across contacts: all of them, or only where each face is the finer one in some direction.
    fn settle(mut self, atlas: &Atlas, settings: &Settings) -> Result<Cells, Error> {
        // Each sweep but the last adds a cell.
        while self.count() <= settings.max_elements {
            let mut is_settled = true;
            for [ours, theirs] in atlas.contacts.iter().flatten() {
                for k in 0..2 {
                    let missing = self.missing([ours, theirs], k);
                    if !missing.is_empty() && (settings.conforming || !self.missing([theirs, ours], 1 - k).is_empty()) {
                        missing.into_iter().try_for_each(|cut| self.insert(ours.face.element, ours.axes[k], cut))?;
                        is_settled = false;
                    }
                }
            }
            if is_settled {
                return Ok(Cells::of(self));
            }
        }
        Err(too_many(settings))
    }
}

fn too_many(settings: &Settings) -> Error {
    let lower = if settings.refine > 0 { "lower --refine, " } else { "" };
    let keep = if settings.conforming { "use --hanging keep, " } else { "" };
    Error::FellShort(format!("there would be over {} cells; {lower}{keep}raise --max-elements", settings.max_elements))
}

/// The cells of all elements, in order.
pub struct Cells {
    pub all: Vec<SubElement>,
    cuts: Cuts,
    /// Each element's first cell.
    first: Vec<usize>,
}

impl Cells {
    pub fn new(atlas: &Atlas, settings: &Settings) -> Result<Self, Error> {
        if atlas.nets.len() as f64 * f64::from(settings.refine).exp2().powi(3) > settings.max_elements as f64 {
            return Err(too_many(&Settings { conforming: false, ..*settings }));
        }
        let steps = 1_u32 << settings.refine;
        let even: Vec<f64> = (0..=steps).map(|n| f64::from(n) / f64::from(steps)).collect();
        Cuts(vec![[even.clone(), even.clone(), even]; atlas.nets.len()]).settle(atlas, settings)
    }

    fn of(cuts: Cuts) -> Self {
        let (mut all, mut first) = (Vec::new(), Vec::new());
        for (element, [u, v, w]) in cuts.0.iter().enumerate() {
            first.push(all.len());
            for (w, v) in w.windows(2).flat_map(|w| v.windows(2).map(move |v| (w, v))) {
                let cell =
                    |u| SubElement { element, low: [u, v, w].map(|t| t[0]), size: [u, v, w].map(|t| t[1] - t[0]) };
                all.extend(u.windows(2).map(cell));
            }
        }
        Self { all, cuts, first }
    }

    /// Halves the cells that `attempt` objects to, until there are none or a limit is reached. Gives the last attempt.
    pub fn improve<T>(
        atlas: &Atlas,
        settings: &Settings,
        mut attempt: impl FnMut(&Self) -> Result<(T, Vec<usize>), Error>,
    ) -> Result<(Self, T), Error> {
        let mut cells = Self::new(atlas, settings)?;
        let (mut result, mut poor) = attempt(&cells)?;
        for _ in 0..MOST_HALVINGS {
            if poor.is_empty() {
                break;
            }
            let Ok(finer) = cells.halved(&poor).and_then(|cuts| cuts.settle(atlas, settings)) else { break };
            ((result, poor), cells) = (attempt(&finer)?, finer);
        }
        Ok((cells, result))
    }

    fn halved(&self, marked: &[usize]) -> Result<Cuts, Error> {
        let mut cuts = self.cuts.clone();
        for cell in marked.iter().map(|&cell| self.all[cell]) {
            (0..3).try_for_each(|axis| cuts.insert(cell.element, axis, cell.at([0.5; 3])[axis]))?;
        }
        Ok(cuts)
    }

    /// The cells of `element` that hold the parameters `at`, inside or on their surface.
    pub fn holding(&self, element: usize, at: [f64; 3]) -> impl Iterator<Item = usize> {
        let cuts = &self.cuts.0[element];
        let [u, v, w] = [0, 1, 2].map(|a| {
            let inner = &cuts[a][1..cuts[a].len() - 1];
            inner.partition_point(|&cut| cut < at[a])..inner.partition_point(|&cut| cut <= at[a]) + 1
        });
        let rows = w.flat_map(move |k| v.clone().map(move |j| j + (cuts[1].len() - 1) * k));
        rows.flat_map(move |row| u.clone().map(move |i| self.first[element] + i + (cuts[0].len() - 1) * row))
    }

    /// The faces of cells on the boundary, each with the number of the element's face that it is a part of.
    pub fn boundary(&self, atlas: &Atlas) -> Vec<(Face, usize)> {
        let mut faces = Vec::new();
        for (number, cell) in self.all.iter().enumerate() {
            for side in (0..6).filter(|side| cell.at([(side % 2) as f64; 3])[side / 2] == (side % 2) as f64) {
                let whole = atlas.boundary.binary_search(&Face { element: cell.element, side });
                faces.extend(whole.map(|whole| (Face { element: number, side }, whole)));
            }
        }
        faces
    }
}
