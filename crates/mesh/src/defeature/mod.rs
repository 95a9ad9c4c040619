//! Leaves out the engraving, holes and chamfers that are too small to matter to an analysis.

mod chamfers;
mod enclosed;
mod faces;
mod flips;
mod sharpening;
mod soundness;
mod width;

use std::fmt;

use serde::{Deserialize, Serialize};
use tsolid_base::sorted_unique;

use self::faces::Faces;
use crate::Surface;
use crate::clean::counted;
use crate::sharp::CREASE_DEGREES;

/// A length beyond this share of the size describes the part, not its details. It is most likely in other units.
const LONGEST: f64 = 0.2;
/// The share of the volume that all details together may add and remove.
const MOST_CHANGE: f64 = 0.25;
/// One detail may hide another, as a hole does the floor of its counterbore. Few lie deeper than this.
const ROUNDS: usize = 4;

/// What a detail is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DetailKind {
    /// A narrow hole, through or blind.
    Hole,
    /// A shallow recess in a face.
    Engraving,
    /// A low relief on a face.
    Embossing,
    /// A narrow face in place of an edge.
    Chamfer,
}

/// A detail that was left out. Its figures are in the mesh's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Detail {
    /// What it is.
    pub kind: DetailKind,
    /// The middle of its outline in the face, or a point on a chamfer.
    pub place: [f64; 3],
    /// The width of a hole or a chamfer, or the depth of a relief.
    pub size: f64,
    /// The volume that the part gained by leaving it out.
    pub volume_change: f64,
}

/// How a simplified part differs from the given one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ignored {
    /// The length below which details were left out.
    pub below: f64,
    /// Those details.
    pub details: Vec<Detail>,
    /// The number of details below that length that stayed, since no sound solid of much the same shape lacks them.
    pub stayed: usize,
    /// The simplified part's volume over the given one's, less one.
    pub relative_volume_change: f64,
}

impl fmt::Display for Ignored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nouns = [
            (DetailKind::Hole, "hole", "holes"),
            (DetailKind::Engraving, "engraving", "engravings"),
            (DetailKind::Embossing, "embossing", "embossings"),
            (DetailKind::Chamfer, "chamfer", "chamfers"),
        ];
        let phrase = |(kind, one, many)| {
            let count = self.details.iter().filter(|detail| detail.kind == kind).count();
            (count > 0).then(|| counted(count, one, many))
        };
        let (phrases, below) = (Vec::from_iter(nouns.into_iter().filter_map(phrase)), self.below);
        match phrases.is_empty() {
            true => write!(f, "nothing below {below}"),
            false => {
                let percent = 100.0 * self.relative_volume_change;
                write!(f, "{} below {below} (volume {percent:+.2}%)", phrases.join(", "))
            }
        }
    }
}

/// Why a length would leave out more than details.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TooCoarse {
    /// It is not between zero and this, the most that suits the part.
    Length(f64),
    /// This share of the volume would be added or removed.
    Volume(f64),
}

impl fmt::Display for TooCoarse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Length(most) => write!(f, "must be at most {}, {}% of the part's size", most as f32, 100.0 * LONGEST),
            Self::Volume(share) => {
                let [percent, most] = [share, MOST_CHANGE].map(|share| 100.0 * share);
                write!(f, "would change {percent:.0}% of the part's volume, and at most {most}% may change")
            }
        }
    }
}

/// What one search for details came to.
struct Pass {
    /// The surface without them, unless none was left out.
    surface: Option<Surface>,
    left_out: Vec<Detail>,
    stayed: Vec<Detail>,
}

impl Pass {
    /// From the surface that was reached, if any, with which of the `details` it lacks.
    fn new(outcome: Option<(Surface, Vec<bool>)>, details: impl Iterator<Item = Detail>) -> Self {
        let (surface, gone) = outcome.unzip();
        let mut pass = Self { surface, left_out: Vec::new(), stayed: Vec::new() };
        for (n, detail) in details.enumerate() {
            if gone.as_ref().is_some_and(|gone| gone[n]) { &mut pass.left_out } else { &mut pass.stayed }.push(detail);
        }
        pass
    }
}

/// The `surface` without the reliefs that are shallower, and the holes and chamfers that are narrower, than `below`.
///
/// The result bounds a solid, as [`inspect`](crate::inspect()) judges it. It is `surface` itself if nothing is left out.
pub fn defeature(surface: &Surface, below: f64) -> Result<(Surface, Ignored), TooCoarse> {
    let most = LONGEST * surface.frame().size;
    if !(below > 0.0 && below <= most) {
        return Err(TooCoarse::Length(most));
    }
    // Chamfers go first, so that a chamfered hole has its own width. A rounded mouth is an outline only in a plane.
    let searches: [fn(&Surface, f64) -> Pass; 3] = [
        sharpening::without_chamfers,
        |surface, below| enclosed::without_enclosed(&Faces::smooth(surface, CREASE_DEGREES), below),
        |surface, below| enclosed::without_enclosed(&Faces::planes(surface), below),
    ];
    let (mut simple, mut details, mut stayed) = (surface.clone(), Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let before = details.len();
        stayed.clear();
        for search in searches {
            let pass = search(&simple, below);
            simple = pass.surface.unwrap_or(simple);
            details.extend(pass.left_out);
            stayed.extend(pass.stayed.iter().map(|detail| detail.place.map(f64::to_bits)));
        }
        if details.len() == before {
            break;
        }
    }
    let changed = details.iter().map(|detail| detail.volume_change.abs()).sum::<f64>() / surface.volume();
    if changed > MOST_CHANGE {
        return Err(TooCoarse::Volume(changed));
    }
    let relative_volume_change = simple.volume() / surface.volume() - 1.0;
    Ok((simple, Ignored { below, details, stayed: sorted_unique(stayed).len(), relative_volume_change }))
}
