//! Whether elements join into a solid.

use std::sync::LazyLock;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_bezier::{Face, Patch, Point, Spline, SubFace, bernstein, side_nodes};

use crate::{Fault, Flaw, fault};

/// A face has collapsed if its area is below this share of its element's size squared.
const COLLAPSED: f64 = 1e-9;
/// Faces with mostly the same functions should meet. Nearer than this share of their element's least width, they try to.
const JOINED_REACH: f64 = 0.25;
/// Other faces may bound a slit that is meant, unless it is narrower than this share.
const APART_REACH: f64 = 1e-3;
/// The cosine between the normals of two faces that look at each other is below this.
const FACING: f64 = -0.8;
/// At two points that should be one, functions have at least this share of their values in common.
const SAME_VALUES: f64 = 0.7;
const CENTRE: [f64; 2] = [0.5; 2];

/// How the elements of a spline meet.
#[derive(Clone, Debug)]
pub struct Seams {
    /// The faces that meet no other.
    pub boundary: Vec<(Face, Patch)>,
    /// The largest distance found between faces that meet or nearly do, in the spline's units.
    pub widest: f64,
    /// Faces that nearly meet another, but miss it by more than the spline's closeness.
    pub gaps: Vec<Flaw>,
    /// Elements that lie on the same side of a face as their neighbour, or repeat another.
    pub overlaps: Vec<Flaw>,
    /// Faces that are only a curve or a point.
    pub collapsed: Vec<Flaw>,
    /// Which face does not meet its neighbours in halves, quarters and so on, if any.
    misfit: Option<String>,
}

fn normal(patch: &Patch, at: [f64; 2]) -> Point {
    let [s, t] = patch.tangents(at);
    s.cross(&t)
}

fn size(patch: &Patch) -> f64 {
    let (low, high) = patch.bounds();
    (high - low).norm()
}

impl Seams {
    /// Examines a right-handed spline.
    pub fn examine(spline: &Spline) -> Self {
        let patches = spline.sides();
        let patch = |face: Face| &patches[face.element][face.side];
        let defect = |face: Face| Flaw { element: face.element, place: patch(face).at(CENTRE) };
        let (contacts, boundary, misfit) = match spline.contacts_of(&patches) {
            Ok((contacts, boundary)) => (contacts, boundary, None),
            Err(error) => (Vec::new(), spline.boundary(), error.to_string().split(';').next().map(String::from)),
        };
        let boundary: Vec<(Face, Patch)> = boundary.into_iter().map(|face| (face, patch(face).clone())).collect();
        let (mut gaps, mut overlaps, mut widest) = (Vec::new(), repeats(&patches), 0.0_f64);
        let joints: Vec<_> =
            contacts.par_iter().map(|pair| joint(pair, pair.map(|sub_face| patch(sub_face.face)))).collect();
        for ([a, b], (distance, is_opposed)) in contacts.iter().zip(joints) {
            widest = widest.max(distance);
            let allowed = spline.closeness() * size(patch(a.face)).max(size(patch(b.face)));
            gaps.extend((distance > allowed).then(|| defect(a.face)));
            overlaps.extend((!is_opposed).then(|| defect(a.face)));
        }
        for (face, distance) in cracks(spline, &patches, &boundary, &contacts) {
            widest = widest.max(distance);
            gaps.push(defect(face));
        }
        let collapsed = (0..patches.len()).into_par_iter().flat_map_iter(|element| {
            let least = COLLAPSED * patches[element].iter().map(size).fold(0.0, f64::max).powi(2);
            let faces = (0..6).map(move |side| Face { element, side });
            faces.filter(move |&face| normal(patch(face), CENTRE).norm() <= least).map(defect)
        });
        Self { boundary, widest, gaps, overlaps, collapsed: collapsed.collect(), misfit }
    }

    pub(crate) fn faults(&self) -> Vec<Fault> {
        let causes = [
            (&self.collapsed, "a face is collapsed to a curve or a point".into()),
            (&self.gaps, format!("there are gaps between elements, up to {:.1e} wide, the first", self.widest)),
            (&self.overlaps, "two elements overlap".into()),
        ];
        let placed = causes.into_iter().filter_map(|(flaws, cause): (_, String)| Some(flaws.first()?.fault(cause)));
        let misfit = self.misfit.iter().map(|cause| fault(format!("{cause} in halves, quarters and so on")));
        let closed = self.boundary.is_empty().then(|| fault("the elements leave no boundary, so they overlap"));
        placed.chain(misfit).chain(closed).collect()
    }
}

/// The largest distance across a contact at 4×4 points, which decide a bicubic, and whether its faces are opposed.
fn joint(pair: &[SubFace; 2], patches: [&Patch; 2]) -> (f64, bool) {
    let on = |n: usize, point: [f64; 2]| SubFace::whole(pair[n].face).axes.map(|axis| pair[n].at(point)[axis]);
    let points = (0..16).map(|n| [n % 4, n / 4].map(|i| f64::from(i) / 3.0));
    let distances = points.map(|point| (patches[0].at(on(0, point)) - patches[1].at(on(1, point))).norm());
    let [ours, theirs] = [0, 1].map(|n| normal(patches[n], on(n, CENTRE)));
    (distances.fold(0.0, f64::max), ours.dot(&theirs) <= 0.0)
}

/// The elements whose faces have the same mean centre as those of an earlier one.
fn repeats(patches: &[[Patch; 6]]) -> Vec<Flaw> {
    let centre = |sides: &[Patch; 6]| sides.iter().map(|patch| patch.at(CENTRE)).sum::<Point>() / 6.0;
    let centres: Vec<Point> = patches.par_iter().map(centre).collect();
    let extent = centres.iter().map(|centre| (centre - centres[0]).amax()).fold(0.0, f64::max);
    let mut seen = FxHashSet::<[i64; 3]>::default();
    let all = centres.iter().enumerate().map(|(element, &place)| Flaw { element, place });
    all.filter(|own| !seen.insert(((own.place - centres[0]) * (1e10 / extent)).map(|x| x.round() as i64).into()))
        .collect()
}

/// The functions that do not vanish on a face, with their values at a point of its patch.
fn functions_on(spline: &Spline, face: Face, at: [f64; 2]) -> FxHashMap<u32, f64> {
    let (element, nodes) = (&spline.elements()[face.element], side_nodes::<16>(face.side));
    let [s, t] = at.map(bernstein::values);
    let value = |(&function, &row): (&u32, &u32)| {
        let row = spline.rows()[row as usize].dense();
        let is_present = nodes.iter().any(|&n| row[n].abs() > spline.closeness());
        is_present.then(|| (function, (0..16).map(|n| s[n % 4] * t[n / 4] * row[nodes[n]]).sum()))
    };
    element.functions.iter().zip(&element.rows).filter_map(value).collect()
}

/// The boundary faces that look at another from very near, before or behind it, each with that distance.
fn cracks(
    spline: &Spline,
    patches: &[[Patch; 6]],
    boundary: &[(Face, Patch)],
    contacts: &[[SubFace; 2]],
) -> Vec<(Face, f64)> {
    let neighbours = LazyLock::new(|| {
        let mut lists = vec![Vec::new(); patches.len()];
        for [a, b] in contacts.iter().map(|pair| pair.map(|own| own.face.element)) {
            lists[a].push(b);
            lists[b].push(a);
        }
        lists
    });
    let mut boxes: Vec<_> = boundary.iter().map(|(face, patch)| (patch.bounds(), *face, patch)).collect();
    boxes.sort_by(|a, b| a.0.0.x.total_cmp(&b.0.0.x));
    let longest = boxes.iter().map(|((low, high), ..)| high.x - low.x).fold(0.0, f64::max);
    let crack = |(face, patch): &(Face, Patch)| {
        let widths = patches[face.element].chunks(2).map(|ends| (ends[0].at(CENTRE) - ends[1].at(CENTRE)).norm());
        let width = widths.fold(f64::INFINITY, f64::min);
        let (centre, outward, reach) = (patch.at(CENTRE), normal(patch, CENTRE).normalize(), JOINED_REACH * width);
        let start = boxes.partition_point(|other| other.0.0.x < centre.x - reach - longest);
        let mut near = boxes[start..].iter().take_while(|other| other.0.0.x <= centre.x + reach);
        near.find_map(|&((low, high), other, theirs)| {
            let may_reach = other.element != face.element && (low - centre).sup(&(centre - high)).max() <= reach;
            let at = may_reach.then(|| theirs.nearest(centre))?;
            let distance = (theirs.at(at) - centre).norm();
            let are_joined = || {
                let (ours, theirs) = (functions_on(spline, *face, CENTRE), functions_on(spline, other, at));
                let shared: Vec<f64> = ours.iter().filter_map(|(a, own)| Some(own.min(*theirs.get(a)?))).collect();
                // The two sides of a sharp groove or ridge share functions too. But their elements meet, or else both
                // meet a third and the functions have other values there.
                let near = &neighbours[face.element];
                let is_fold = || {
                    neighbours[other.element].iter().any(|third| near.contains(third))
                        && shared.iter().sum::<f64>() < SAME_VALUES
                };
                2 * shared.len() > ours.len() && !near.contains(&other.element) && !is_fold()
            };
            let is_crack = normal(theirs, at).normalize().dot(&outward) < FACING
                && (distance <= APART_REACH * width || distance <= reach && are_joined());
            is_crack.then_some((*face, distance))
        })
    };
    boundary.par_iter().filter_map(crack).collect()
}
