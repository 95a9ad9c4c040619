//! Makes every blending function G1 on the boundary, away from creases (Liu 2015, §3.4.4).
//!
//! A function changes by *bumps*. A bump changes its value, slopes and twists at one boundary vertex, and dies out
//! within one box of each quadrant there. It is continuous, so no gap opens. Its size is linear in the function and
//! zero for a constant, so the functions keep their sum.

mod cap;
mod fan;
mod pieces;

use std::cmp::Reverse;

use rayon::prelude::*;
use tsolid_bezier::InvalidSpline;
use tsolid_tmesh::{Site, TMesh};

use self::fan::{Fan, Jet, Jets};
use self::pieces::Pieces;
use crate::TSpline;

/// A smaller change of a Bernstein coefficient would only mend the rounding of shared rows.
const KINK: f64 = 1e-11;

impl TSpline {
    /// The same control points under functions that are G1 on the boundary, as they stay under refinement.
    ///
    /// Creases stay, and so do kinks on the edges that end on one. Some elements are cut, and some coefficients become negative.
    pub fn with_g1(self) -> Result<Self, InvalidSpline> {
        if self.is_g1 {
            return Ok(self);
        }
        let (tmesh, mut pieces) = (&self.tmesh, Pieces::new(&self));
        let caps = cap::find(tmesh);
        // Each round but the last halves a spoke, and lengths are whole numbers.
        loop {
            make_c1(tmesh, &mut pieces);
            if caps.iter().filter(|cap| cap.equalise_spokes(&mut pieces)).count() == 0 {
                break;
            }
        }
        let bumps: Vec<_> = caps.par_iter().flat_map_iter(|cap| cap.bumps(tmesh, &pieces)).collect();
        bumps.iter().for_each(|(fan, length, change)| pieces.add(fan, &vec![*length; fan.valence()], change));
        let (spans, spline) = pieces.assemble()?;
        Ok(Self { spans, spline, is_g1: true, ..self })
    }
}

/// Makes the functions C1 at each new vertex of valence 4, and so along every edge between two such vertices.
///
/// Kinks reach these where a coarse function's spoke runs over several elements, or where Bézier points hang.
fn make_c1(tmesh: &TMesh, pieces: &mut Pieces) {
    // A vertex comes up once, and no bump is narrower than the elements that are there already.
    while let Some(sites) = Some(pieces.new_vertices()).filter(|sites| !sites.is_empty()) {
        let kinked = |&site: &Site| {
            let fan = Fan::new(tmesh, site).filter(|fan| fan.valence() == 4)?;
            let length = pieces.lengths(&fan).into_iter().min()?;
            let change: Jets = pieces.jets(&fan).iter().map(|(&function, jet)| (function, to_c1(jet))).collect();
            change.values().any(|jet| jet.size(length) > KINK).then_some((length, fan, change))
        };
        let mut bumps: Vec<_> = sites.par_iter().filter_map(kinked).collect();
        // Wide bumps go first, before narrow ones cut their elements.
        bumps.sort_by_key(|bump| Reverse(bump.0));
        bumps.iter().for_each(|(_, fan, change)| pieces.add(fan, &pieces.lengths(fan), change));
    }
}

/// The least change after which opposite slopes cancel, and so do neighbouring twists.
fn to_c1(Jet { slopes, twists, .. }: &Jet) -> Jet {
    let twist = (twists[0] - twists[1] + twists[2] - twists[3]) / 4.0;
    Jet {
        value: 0.0,
        slopes: (0..4).map(|i| -(slopes[i] + slopes[i ^ 2]) / 2.0).collect(),
        twists: (0..4).map(|i| [twist, -twist][i % 2] - twists[i]).collect(),
    }
}
