//! The solid that is to be modelled.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use tsolid_base::cached;
use tsolid_certify::Reference;
use tsolid_features::{Kept, Laid};
use tsolid_mesh::{Features, Frame, Point, Surface, TriangleTree};
use tsolid_optimize::Target;
use tsolid_polycube::Polycube;

use crate::Method;

/// A machined part has sharp curves of this length over the root of its area. A cube has 4.9, and a ball with a flat cut 1.
const MACHINED: f64 = 1.5;

/// All that is given of a part, in the mesh's coordinates.
#[derive(Clone, Serialize, Deserialize)]
pub struct Description {
    #[serde(flatten)]
    pub(crate) surface: Surface,
    sharp: Vec<[u32; 2]>,
    /// These alone are in the unit frame.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) hexahedra: Option<Polycube>,
    #[serde(default, skip_serializing_if = "Kept::is_empty")]
    pub(crate) kept: Kept,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) plain: Option<Surface>,
}

impl Description {
    /// A surface whose `sharp` edges should become creases.
    pub fn new(surface: Surface, sharp: Vec<[u32; 2]>) -> Self {
        Self { surface, sharp, hexahedra: None, kept: Kept::default(), plain: None }
    }

    /// Adds the user's features. The error is the place of a sharp edge in a region that they move.
    pub fn with_features(mut self, Laid { kept, relief, .. }: Laid) -> Result<Self, Point> {
        if let Some((surface, mut rims)) = relief {
            rims.extend(self.sharp.iter().map(|edge| edge.map(|v| self.surface.vertices()[v as usize])));
            self.sharp = surface.edges_along(&rims).map_err(|[place, _]| place)?;
            self.plain = Some(std::mem::replace(&mut self.surface, surface));
        }
        Ok(Self { kept, ..self })
    }

    /// Adds the cells of a hexahedral input. This comes last, since features may change the frame.
    pub fn with_hexahedra(self, mut hexahedra: Option<Polycube>) -> Self {
        if let Some(blocks) = &mut hexahedra {
            let frame = self.surface.frame();
            blocks.vertices.iter_mut().for_each(|p| *p = frame.to_unit(*p));
            blocks.cell_size /= frame.size;
        }
        Self { hexahedra, ..self }
    }
}

/// The solid, as given and in the *unit frame* that the stages work in: centred, with a longest edge of 1.
pub struct Part {
    /// As given, to certify against.
    pub reference: Reference,
    /// From the one to the other.
    pub frame: Frame,
    /// The surface in the unit frame, as everything below is.
    pub unit: Surface,
    /// The sharp edges as curves.
    pub features: Features,
    pub(crate) area: f64,
    pub(crate) volume: f64,
    /// The number of handles.
    pub genus: usize,
    pub(crate) hexahedra: Option<Polycube>,
    /// The features that the user wants kept.
    pub(crate) kept: Kept,
    /// The surface before regions were removed or extruded, if any were.
    pub(crate) plain: Option<Surface>,
    target: OnceLock<Target>,
    tree: OnceLock<TriangleTree>,
}

impl Part {
    /// Prepares a part for a build.
    pub fn new(Description { surface, sharp, hexahedra, kept, plain }: Description) -> Self {
        let mut reference = Reference::new(surface);
        reference.curve_points = kept.curves.iter().flat_map(|curve| &curve.points).copied().collect();
        reference.singular_points = kept.points.iter().map(|point| (point.at, point.valence)).collect();
        let frame = reference.frame;
        let unit = reference.surface.mapped(|p| frame.to_unit(p));
        let (kept, plain) = (kept.mapped(|p| frame.to_unit(p)), plain.map(|plain| plain.mapped(|p| frame.to_unit(p))));
        let (features, (area, volume, genus)) =
            rayon::join(|| Features::new(&unit, &sharp), || (unit.area(), unit.volume(), unit.genus()));
        reference.sharp = sharp;
        Self {
            reference,
            frame,
            unit,
            features,
            area,
            volume,
            genus,
            hexahedra,
            kept,
            plain,
            target: OnceLock::new(),
            tree: OnceLock::new(),
        }
    }

    /// The unit surface as a mesh without creases must meet it. One part has one `tolerance`.
    pub(crate) fn target(&self, tolerance: f64) -> &Target {
        cached(&self.target, || {
            let (target, widths) = rayon::join(|| Target::new(&self.unit, tolerance), || self.reference.widths());
            target.following(widths, &self.frame)
        })
    }

    /// The search tree over the unit surface.
    pub(crate) fn tree(&self) -> &TriangleTree {
        cached(&self.tree, || self.unit.tree())
    }

    /// The extraordinary points that the topology of its boundary asks for, if each has three faces or five.
    pub(crate) fn fewest_points(&self) -> usize {
        8 * self.genus.abs_diff(1)
    }

    /// Whether its edges matter more than a smooth inside, as they do not on a scan with one flat cut.
    pub(crate) fn is_machined(&self) -> bool {
        self.features.length() > MACHINED * self.area.sqrt()
    }

    /// Whether the user has drawn curves, regions or points on it.
    pub(crate) fn has_user_features(&self) -> bool {
        !self.kept.is_empty() || self.plain.is_some()
    }

    /// The unit surface as it was given.
    pub fn without_relief(&self) -> &Surface {
        self.plain.as_ref().unwrap_or(&self.unit)
    }

    /// The method to use when `asked` for one: given hexahedra are not set aside unless a method is named.
    pub(crate) fn method(&self, asked: Method) -> Method {
        if asked == Method::Auto && self.hexahedra.is_some() { Method::Hexahedra } else { asked }
    }

    /// Whether a build that is `asked` for this method works from harmonic fields.
    pub fn uses_fields(&self, asked: Method) -> bool {
        matches!(self.method(asked), Method::Auto | Method::Harmonic | Method::Boolean)
    }

    /// Whether it works from a skeleton.
    pub fn uses_skeleton(&self, asked: Method) -> bool {
        matches!(self.method(asked), Method::Auto | Method::Skeleton)
    }
}
