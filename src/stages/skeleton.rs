//! Finds the curve skeleton, or takes the user's.

use std::path::Path;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::json;
use tsolid_base::coordinates;
use tsolid_formats::read_segments;
use tsolid_skeleton::{Skeleton, curve_skeleton};

use super::mesh::Input;
use super::{Run, Stored};
use crate::input::{read_text, unreadable};
use crate::{Error, Method, Options, Stage, pictures};

/// A skeleton in the mesh's coordinates, so that the user can edit it, or the reason why `auto` has none.
pub type Found = Result<Skeleton, String>;

impl Stored for Skeleton {}

fn checked(skeleton: Skeleton, input: &Input, path: &Path) -> Result<Skeleton, Error> {
    let reason = match skeleton.mapped(|p| input.frame.to_unit(p)).check(input.without_relief()) {
        Ok(()) => return Ok(skeleton),
        Err(error @ tsolid_skeleton::Error::Outside(place)) => {
            format!("{error} near {}; move or add nodes there", coordinates(input.frame.to_input(place)))
        }
        Err(error) => format!("{error}; correct the branches"),
    };
    Err(Error::Refused { path: path.into(), reason })
}

/// The lines of an OBJ file, or a JSON file like the stage's own or like its `result`.
fn read(path: &Path) -> Result<Skeleton, Error> {
    #[derive(Deserialize)]
    struct Staged {
        result: Skeleton,
    }
    let text = read_text(path)?;
    if !text.trim_start().starts_with('{') {
        return Ok(Skeleton::from_segments(&read_segments(path).map_err(|error| unreadable(path, error))?));
    }
    let parsed = match text.contains("\"result\"") {
        true => serde_json::from_str(&text).map(|staged: Staged| staged.result),
        false => serde_json::from_str(&text),
    };
    let reason =
        |error| format!("{error}; a skeleton has `nodes`, as [x, y, z], and `branches`, as lists of their numbers");
    parsed.map_err(|error| Error::Refused { path: path.into(), reason: reason(error) })
}

fn find(options: &Options, input: &Input) -> Result<Found, Error> {
    let Some(path) = &options.skeleton else {
        let found = curve_skeleton(input.without_relief());
        return Ok(found.map(|unit| unit.mapped(|p| input.frame.to_input(p))).map_err(|error| error.to_string()));
    };
    checked(read(path)?, input, path).map(Ok)
}

/// The stage's work, which needs no other stage but the first, and the time that it took.
pub struct Search(Result<Found, Error>, Duration);

pub fn search(options: &Options, input: &Input) -> Search {
    let start = Instant::now();
    Search(find(options, input), start.elapsed())
}

/// Without a skeleton the stage stops, unless it is only one of the options of `auto`.
pub fn run(run: &mut Run, Search(found, time): Search, is_required: bool) -> Result<Found, Error> {
    run.begin(Stage::Skeleton)?;
    run.stage.1 -= time;
    let found = found?;
    if let (Err(reason), true) = (&found, is_required || run.options.method == Method::Skeleton) {
        return Err(Error::stopped(
            Stage::Skeleton,
            format!("{reason}; give --skeleton FILE, or use another --method"),
        ));
    }
    let skeleton = found.clone().unwrap_or_default();
    let (degrees, loops, branches) = (skeleton.degrees(), skeleton.topology().0, skeleton.branches.len());
    let [tips, junctions] = [1..2, 3..usize::MAX].map(|range| degrees.iter().filter(|n| range.contains(n)).count());
    let summary = json!({"branches": branches, "tips": tips, "junctions": junctions, "loops": loops, "failure": found.as_ref().err()});
    let line = found.as_ref().map_or_else(Clone::clone, |_| {
        format!("{branches} branches, {tips} tips, {junctions} junctions, {loops} loops")
    });
    run.finish(&skeleton, summary, || pictures::skeleton(&skeleton), &line)?;
    Ok(found)
}

/// The stored skeleton, or a new one if the stage has not been run or found none.
pub fn load(run: &mut Run, input: &Input) -> Result<Found, Error> {
    let path = run.home.path("skeleton");
    let stored: Skeleton = if path.exists() { run.load(Stage::Skeleton)? } else { Skeleton::default() };
    if stored.branches.is_empty() {
        return find(run.options, input);
    }
    // The flow's own skeleton may graze a wall that is thinner than its resolution, and is none the worse for it.
    checked(stored.clone(), input, &path).map(Ok).or_else(|refusal| match find(run.options, input) {
        Ok(Ok(own)) if own == stored => Ok(Ok(own)),
        _ => Err(refusal),
    })
}
