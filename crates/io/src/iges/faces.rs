//! Trimmed surfaces (144) with their curves (142), and bounded surfaces (143) with their boundaries (141).

use rustc_hash::FxHashSet;
use tsolid_surface::nurbs::{Curve, NurbsSurface};
use tsolid_surface::untrim::{Face, Loop};

use super::sections::{Entry, File};
use super::{Fault, curves, surfaces};
use crate::Parsed;

/// The types of surfaces, read or not, so that none is dropped unreported. A plane (108) is mostly a drawing aid.
const SURFACES: [usize; 11] = [114, 118, 120, 122, 128, 140, 190, 192, 194, 196, 198];
/// The face of a solid, whose loops are not read.
const SOLID_FACE: usize = 510;
/// The bytes of reading that projecting one control point is worth, for each order of the surface.
const PROJECTION_COST: usize = 32;

/// The entities that are faces.
pub(super) fn entries<'a>(file: &'a File) -> Parsed<Vec<&'a Entry>> {
    let is_bounded = |entry: &Entry| matches!(entry.kind, 143 | 144 | SOLID_FACE);
    let mut used = FxHashSet::default();
    for entry in file.entries.iter().filter(|entry| is_bounded(entry)) {
        let mut parameters = file.parameters(entry)?;
        if entry.kind == 143 {
            parameters.count()?;
        }
        used.insert(parameters.count()?);
    }
    let is_bare = |entry: &Entry| SURFACES.contains(&entry.kind) && !used.contains(&entry.number);
    Ok(file.entries.iter().filter(|entry| is_bounded(entry) || is_bare(entry)).collect())
}

pub(super) fn face(file: &File, entry: &Entry, name: String) -> Result<Face, Fault> {
    let mut parameters = file.parameters(entry)?;
    let (base, has_outer, holes) = match entry.kind {
        143 => {
            let (_kind, base, loops) = (parameters.count()?, parameters.count()?, parameters.count()?);
            (base, loops > 0, loops.saturating_sub(1))
        }
        144 => (parameters.count()?, parameters.count()? != 0, parameters.count()?),
        SOLID_FACE => return Err(entry.unsupported("boundary")),
        _ => return Ok(Face { name, surface: surfaces::surface(file, entry, false)?, outer: None, inner: Vec::new() }),
    };
    let base = file.entry(base, parameters.line())?;
    let outer = if has_outer || entry.kind == 144 { parameters.count()? } else { 0 };
    let surface = surfaces::surface(file, base, has_outer && outer != 0)?;
    let read = |number: usize, line: usize| boundary(file, file.entry(number, line)?, base, &surface);
    let outer = if has_outer && outer != 0 { Some(read(outer, parameters.line())?) } else { None };
    let inner = (0..holes).map(|_| read(parameters.count()?, parameters.line())).collect::<Result<_, _>>()?;
    Ok(Face { name, surface: surfaces::place(file, entry, &surface)?, outer, inner })
}

/// A loop from its curves in the parameter plane where those apply, or else from its curves in space.
fn boundary(file: &File, entry: &Entry, base: &Entry, surface: &NurbsSurface) -> Result<Loop, Fault> {
    let mut parameters = file.parameters(entry)?;
    // Each curve in space with whether it runs backwards.
    let (mut in_plane, mut in_space) = (Vec::new(), Vec::new());
    match entry.kind {
        141 => {
            let _kind_preference_surface: [f64; 3] = parameters.array()?;
            for _ in 0..parameters.count()? {
                in_space.push((parameters.count()?, parameters.count()? == 2));
                for _ in 0..parameters.count()? {
                    in_plane.push(parameters.count()?);
                }
            }
        }
        142 => {
            let _origin_surface: [f64; 2] = parameters.array()?;
            in_plane.extend(Some(parameters.count()?).filter(|&number| number != 0));
            in_space.extend(Some((parameters.count()?, false)).filter(|curve| curve.0 != 0));
        }
        _ => return Err(entry.unsupported("boundary")),
    }
    let read = |number: usize| curves::curves(file, file.entry(number, parameters.line())?);
    // The other surfaces get new parameters on becoming NURBS.
    if base.kind == 128 && !in_plane.is_empty() {
        match in_plane.into_iter().map(read).collect::<Result<Vec<_>, _>>() {
            Err(Fault::Face(_)) if !in_space.is_empty() => {}
            chains => return Ok(Loop { curves: chains?.concat() }),
        }
    }
    let (mut chain, orders) = (Vec::new(), surface.degree()[0] + surface.degree()[1] + 2);
    for (number, is_reversed) in in_space {
        let part = read(number)?;
        let part = if is_reversed { part.iter().rev().map(Curve::reversed).collect() } else { part };
        for curve in &part {
            file.spend(PROJECTION_COST * curve.points().len() * orders, entry)?;
            chain.push(curves::place(file, entry, curve)?);
        }
    }
    if chain.is_empty() {
        return Err(entry.invalid("the loop needs a curve in model space; export as trimmed NURBS (144)"));
    }
    Loop::projected(surface, &chain).map_err(|error| entry.invalid(error))
}
