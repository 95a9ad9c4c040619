//! Reads the mesh and makes sure that it bounds a solid.

use std::path::Path;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use serde_json::json;
use tsolid_base::coordinates;
use tsolid_bezier::{Face, Patch};
use tsolid_features::{Kept, Laid};
use tsolid_formats::read_segments;
use tsolid_formats::vtk::CellKind;
use tsolid_measure::Fidelity;
use tsolid_mesh::{Features, Frame, Inspection, Point, Soup, Surface, TriangleTree, Widths};
use tsolid_optimize::Target;
use tsolid_polycube::Polycube;

use super::{Run, Stored, features, range};
use crate::directory::names::DEFECTS;
use crate::directory::{Directory, Transaction};
use crate::input::{draw_defects, read, reasons, unreadable};
use crate::{Error, Method, Options, SharpAngle, Stage, pictures};

/// The points at which the width is measured. The wall error leaves out 400 of them, give or take a twentieth.
const GAUGES: usize = 40_000;

/// The solid, as given and in the frame that the stages work in: centred, with a longest edge of 1.
pub struct Input {
    pub surface: Surface,
    pub frame: Frame,
    pub unit: Surface,
    /// Those of the unit surface.
    pub area: f64,
    pub volume: f64,
    pub genus: usize,
    /// The edges that should become creases.
    pub sharp: Vec<[u32; 2]>,
    /// Those edges as curves on the unit surface.
    pub features: Features,
    /// The cells of a hexahedral input, in the unit frame.
    pub hexahedra: Option<Polycube>,
    /// The features that the user wants kept, in the unit frame.
    pub kept: Kept,
    /// The unit surface before regions were removed or extruded, if any were.
    plain: Option<Surface>,
    target: OnceLock<Target>,
    tree: OnceLock<TriangleTree>,
    widths: OnceLock<Widths>,
}

/// The content of `cell`, made if need be. It takes no lock meanwhile, on which a thread that helps could wait.
fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

#[derive(Clone, Serialize, Deserialize)]
struct Solid {
    #[serde(flatten)]
    surface: Surface,
    sharp: Vec<[u32; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hexahedra: Option<Polycube>,
    #[serde(default, skip_serializing_if = "Kept::is_empty")]
    kept: Kept,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    plain: Option<Surface>,
}

impl Input {
    fn new(Solid { surface, sharp, hexahedra, kept, plain }: Solid) -> Self {
        let frame = surface.frame();
        let unit = surface.mapped(|p| frame.to_unit(p));
        let (kept, plain) = (kept.mapped(|p| frame.to_unit(p)), plain.map(|plain| plain.mapped(|p| frame.to_unit(p))));
        let (features, (area, volume, genus)) =
            rayon::join(|| Features::new(&unit, &sharp), || (unit.area(), unit.volume(), unit.genus()));
        let (target, tree, widths) = Default::default();
        Self {
            features,
            unit,
            area,
            volume,
            genus,
            frame,
            surface,
            sharp,
            hexahedra,
            kept,
            plain,
            target,
            tree,
            widths,
        }
    }

    /// The unit surface as a mesh without creases must meet it. One input has one `tolerance`.
    pub fn target(&self, tolerance: f64) -> &Target {
        cached(&self.target, || {
            let (target, widths) = rayon::join(|| Target::new(&self.unit, tolerance), || self.widths());
            target.following(widths, &self.frame)
        })
    }

    /// Those of the surface as given.
    pub fn widths(&self) -> &Widths {
        cached(&self.widths, || Widths::new(&self.surface, self.tree(), GAUGES))
    }

    /// How true a boundary in the input's frame is to the solid.
    pub fn fidelity(&self, patches: &[(Face, Patch)], tolerance: f64) -> Fidelity {
        Fidelity::measure(patches, &self.surface, self.widths(), tolerance * self.frame.size)
    }

    /// A tree over the surface as given.
    pub fn tree(&self) -> &TriangleTree {
        cached(&self.tree, || TriangleTree::new(self.surface.vertices(), self.surface.triangles()))
    }

    /// A surface with no features, to certify against.
    pub fn bare(surface: Surface) -> Self {
        Self::new(Solid { surface, sharp: Vec::new(), hexahedra: None, kept: Kept::default(), plain: None })
    }

    /// The unit surface as it was given.
    pub fn without_relief(&self) -> &Surface {
        self.plain.as_ref().unwrap_or(&self.unit)
    }

    pub fn has_relief(&self) -> bool {
        self.plain.is_some()
    }

    /// The method to use when `asked` for one: given hexahedra are not set aside unless a method is named.
    pub fn method(&self, asked: Method) -> Method {
        if asked == Method::Auto && self.hexahedra.is_some() { Method::Hexahedra } else { asked }
    }
}

impl Solid {
    /// Changes to the `surface` that the features file at `path` has made, whose `rims` are sharp too.
    fn take_relief(&mut self, surface: Surface, mut rims: Vec<[Point; 2]>, path: &Path) -> Result<(), Error> {
        rims.extend(self.sharp.iter().map(|edge| edge.map(|v| self.surface.vertices()[v as usize])));
        self.sharp = surface.edges_along(&rims).map_err(|[place, _]| {
            let reason = format!(
                "a region that is moved holds a sharp edge near {}; keep it to one smooth patch",
                coordinates(place)
            );
            Error::Refused { path: path.into(), reason }
        })?;
        self.plain = Some(std::mem::replace(&mut self.surface, surface));
        Ok(())
    }
}

impl Stored for Solid {
    fn is_consistent(&self) -> bool {
        self.plain.iter().chain([&self.surface]).all(|surface| surface.volume() > 0.0)
            && self.kept.is_consistent()
            && self.hexahedra.as_ref().is_none_or(Polycube::is_consistent)
    }

    fn is_in_range(&self) -> bool {
        let frame = self.surface.frame();
        let curves = self.kept.curves.iter().flat_map(|curve| &curve.points);
        let features = curves.chain(self.kept.points.iter().map(|point| &point.at));
        features.chain(self.plain.iter().flat_map(Surface::vertices)).all(|&p| range::points([&frame.to_unit(p)]))
            && self.hexahedra.as_ref().is_none_or(range::polycube)
    }
}

/// The edges that become creases.
fn sharp_edges(surface: &Surface, options: &Options) -> Result<Vec<[u32; 2]>, Error> {
    let Some(path) = &options.creases else {
        return Ok(match options.sharp_angle {
            SharpAngle::Auto => surface.creases(),
            SharpAngle::Off => Vec::new(),
            SharpAngle::Degrees(degrees) => surface.sharp_edges(degrees),
        });
    };
    let segments = read_segments(path).map_err(|error| unreadable(path, error))?;
    surface.edges_along(&segments).map_err(|[from, to]| {
        let [from, to] = [from, to].map(coordinates);
        let reason =
            format!("the line from {from} to {to} does not run along edges of the mesh; join the mesh's own vertices");
        Error::Refused { path: path.clone(), reason }
    })
}

/// Refuses a mesh, and leaves the directory as it was but for a picture of the defects.
fn refuse(home: &Directory, path: &Path, found: &Inspection) -> Error {
    let draw = || {
        let transaction = Transaction::begin(home, [DEFECTS])?;
        draw_defects(found, &transaction.work.0.join(DEFECTS))?;
        transaction.commit(&[DEFECTS])
    };
    let mut reason = reasons(&found.problems);
    if found.problems.iter().any(|problem| !problem.defects.is_empty()) {
        reason += &match draw() {
            Ok(()) => format!("\n{} shows every defect", home.0.join(DEFECTS).display()),
            Err(error) => format!("\nthere is no picture of the defects: {error}"),
        };
    }
    Error::Refused { path: path.into(), reason }
}

/// A mesh that has been read and accepted, which takes no change to the directory.
pub struct Accepted(Solid, Inspection);

pub fn accept(run: &Run, path: &Path) -> Result<Accepted, Error> {
    let (mut found, hexahedra) = read(path, run.options)?;
    let surface = found.surface.take().ok_or_else(|| refuse(&run.home, path, &found))?;
    check_method(run.options, hexahedra.is_some())?;
    found.repairs.iter().for_each(|repair| run.observer.warning(repair));
    let sharp = sharp_edges(&surface, run.options)?;
    let mut solid = Solid { surface, sharp, hexahedra, kept: Kept::default(), plain: None };
    if let Some(path) = &run.options.features {
        let Laid { kept, relief, .. } = features::read(path, &solid.surface, run.options.tolerance)?;
        solid.kept = kept;
        relief.into_iter().try_for_each(|(surface, rims)| solid.take_relief(surface, rims, path))?;
    }
    if let Some(blocks) = &mut solid.hexahedra {
        let frame = solid.surface.frame();
        blocks.vertices.iter_mut().for_each(|p| *p = frame.to_unit(*p));
        blocks.cell_size /= frame.size;
    }
    Ok(Accepted(solid, found))
}

/// Takes the boundary of a spline for the input.
pub fn accept_boundary(surface: Surface) -> Accepted {
    let found =
        tsolid_mesh::inspect(Soup { vertices: surface.vertices().to_vec(), triangles: surface.triangles().to_vec() });
    Accepted(Solid { surface, sharp: Vec::new(), hexahedra: None, kept: Kept::default(), plain: None }, found)
}

pub fn check_method(options: &Options, has_hexahedra: bool) -> Result<(), Error> {
    match options.method == Method::Hexahedra && !has_hexahedra {
        true => Err(Error::Usage("--method hexahedra needs a hexahedral VTK mesh, and this one has triangles".into())),
        false => Ok(()),
    }
}

pub fn run(run: &mut Run, Accepted(solid, found): Accepted) -> Result<Input, Error> {
    run.begin(Stage::Mesh)?;
    run.stage.1 = run.started;
    let input = Input::new(solid.clone());
    let (triangles, genus) = (found.triangles, input.genus);
    let Features { corners, curves, .. } = &input.features;
    let summary = json!({
        "triangles": triangles, "components": found.components, "genus": genus, "frame": input.frame, "repairs": found.repairs,
        "corners": corners.len(), "curves": curves.len(), "patches": input.features.patch_count(),
    });
    let picture = || {
        let mut picture = pictures::surface(&input.unit, &input.frame);
        input.sharp.iter().for_each(|edge| _ = picture.cell(CellKind::PolyLine, edge));
        picture
    };
    let line = format!("{triangles} triangles, genus {genus}, {} sharp curves", curves.len());
    run.finish(&solid, summary, picture, &line)?;
    Ok(input)
}

pub fn load(run: &mut Run) -> Result<Input, Error> {
    run.load(Stage::Mesh).map(Input::new)
}
