//! The flags that set options.

use std::path::PathBuf;

use tsolid::{Basis, Error, Method, Options, SharpAngle, Stage};

#[derive(clap::Args)]
pub struct Flags {
    /// How to cut the solid into blocks [default: auto]
    #[arg(long, help_heading = "Result")]
    method: Option<Method>,
    /// Two-sided distance to the mesh, over its longest bounding-box edge [default: 0.01]
    #[arg(long, value_name = "T", help_heading = "Result")]
    tolerance: Option<f64>,
    /// The longest edge of an element, in the mesh's units [default: as long as the shape allows]
    #[arg(long, value_name = "LENGTH", help_heading = "Result")]
    element_size: Option<f64>,
    /// The blending functions [default: rational]
    #[arg(long, help_heading = "Result")]
    basis: Option<Basis>,
    /// Make the boundary G1 round extraordinary points that are not on a crease
    #[arg(long, help_heading = "Result")]
    g1: bool,
    /// Exit 4 unless the solid is faithful: true to the mesh's volume, walls and bores
    #[arg(long, help_heading = "Result")]
    strict: bool,
    /// Close the holes of an open mesh, instead of refusing it
    #[arg(long, help_heading = "Result")]
    fill_holes: bool,
    /// Leave out engraving, holes and chamfers smaller than this, in the mesh's units, and certify the simplified part
    #[arg(long, value_name = "LENGTH", help_heading = "Result")]
    ignore_below: Option<f64>,
    /// Which edges become creases [default: auto]
    #[arg(long, value_name = "auto|off|DEGREES", help_heading = "Result")]
    sharp_angle: Option<SharpAngle>,
    /// Take the creases from the lines of an OBJ file instead
    #[arg(long, value_name = "FILE", conflicts_with = "sharp_angle", help_heading = "Result")]
    creases: Option<PathBuf>,
    /// Keep the curves and singular points of this JSON file
    #[arg(long, value_name = "FILE", help_heading = "Result")]
    features: Option<PathBuf>,
    /// Take the skeleton from an edited skeleton.json, or from the lines of an OBJ file
    #[arg(long, value_name = "FILE", help_heading = "Result")]
    skeleton: Option<PathBuf>,
    /// Hold the field at 0 at the vertex nearest this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, help_heading = "Harmonic field")]
    minimum: Vec<[f64; 3]>,
    /// Hold the field at 1 at the vertex nearest this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, help_heading = "Harmonic field")]
    maximum: Vec<[f64; 3]>,
    /// Stop before the spline has more Bézier elements [default: 100000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_elements: Option<usize>,
    /// Stop with the best result so far within about this long [default: 300]
    #[arg(long, value_name = "SECONDS", help_heading = "Limits")]
    time_limit: Option<f64>,
}

pub fn point(text: &str) -> Result<[f64; 3], String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| "expected three numbers, such as 0,1.5,-2".into())
}

impl Flags {
    /// Overrides `options` for work that starts at `first`, unless a flag comes too late to have an effect.
    pub fn apply(self, options: &mut Options, first: Stage) -> Result<(), Error> {
        let owners = [
            ("--fill-holes", self.fill_holes, Stage::Mesh),
            ("--ignore-below", self.ignore_below.is_some(), Stage::Mesh),
            ("--sharp-angle", self.sharp_angle.is_some(), Stage::Mesh),
            ("--creases", self.creases.is_some(), Stage::Mesh),
            ("--features", self.features.is_some(), Stage::Mesh),
            ("--skeleton", self.skeleton.is_some(), Stage::Skeleton),
            ("--minimum", !self.minimum.is_empty(), Stage::Field),
            ("--maximum", !self.maximum.is_empty(), Stage::Field),
            ("--method", self.method.is_some(), Stage::Polycube),
            ("--element-size", self.element_size.is_some(), Stage::Polycube),
            ("--basis", self.basis.is_some(), Stage::Extract),
            ("--g1", self.g1 && !options.g1, Stage::Extract),
        ];
        if let Some((flag, _, owner)) = owners.into_iter().find(|&(_, is_given, owner)| is_given && owner < first) {
            return Err(Error::Usage(format!("{flag} belongs to the {owner} stage; give it to `tsolid {owner}`")));
        }
        options.method = self.method.unwrap_or(options.method);
        options.tolerance = self.tolerance.unwrap_or(options.tolerance);
        options.element_size = self.element_size.or(options.element_size);
        options.basis = self.basis.unwrap_or(options.basis);
        options.g1 |= self.g1;
        options.strict |= self.strict;
        options.fill_holes |= self.fill_holes;
        options.ignore_below = self.ignore_below.or(options.ignore_below);
        options.sharp_angle = self.sharp_angle.unwrap_or(options.sharp_angle);
        options.creases = self.creases.or(options.creases.take());
        options.features = self.features.or(options.features.take());
        options.skeleton = self.skeleton.or(options.skeleton.take());
        options.max_elements = self.max_elements.unwrap_or(options.max_elements);
        options.time_limit = self.time_limit.unwrap_or(options.time_limit);
        if !(self.minimum.is_empty() && self.maximum.is_empty()) {
            (options.minima, options.maxima) = (self.minimum, self.maximum);
        }
        Ok(())
    }
}
