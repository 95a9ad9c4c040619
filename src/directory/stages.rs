//! The files of the stages, `STAGE.json` and `STAGE.vtu`, and the history that ties each to the ones before.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::json;
use tsolid_bezier::Spline;
use tsolid_certify::Certificate;
use tsolid_field::{Field, critical_points};
use tsolid_io::json::{fingerprint, has_fingerprint};
use tsolid_io::vtk::Grid;
use tsolid_mesh::{Features, Inspection, Rings};
use tsolid_pipeline::{Description, Fields, Fitted, Part, Results, STAGES, Stored};
use tsolid_view::grids;

use super::Directory;
use crate::{Candidate, Error, Ignored, Method, Stage, messages};

/// What the stages so far have to tell the report. Every stage file carries it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    pub seconds: BTreeMap<Stage, f64>,
    pub method: Option<Method>,
    pub candidates: Vec<Candidate>,
    /// Those of the earlier stages' files, by which a stale file is known.
    #[serde(default)]
    pub fingerprints: BTreeMap<Stage, String>,
    /// The details that the mesh stage left out. Only its own file carries them, which every later stage reads.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ignored: Option<Ignored>,
}

#[derive(Serialize, Deserialize)]
pub struct StageFile<R, S = serde::de::IgnoredAny> {
    pub history: History,
    /// Figures for the reader, which no later stage uses.
    summary: S,
    pub result: R,
}

impl History {
    /// Counts more time for a stage, in whole milliseconds.
    pub fn add_seconds(&mut self, stage: Stage, seconds: f64) {
        let total = self.seconds.entry(stage).or_default();
        *total = ((*total + seconds) * 1e3).round() / 1e3;
    }

    /// Reads the result of `stage`, unless it is damaged or stale, and takes over its history.
    pub fn load<R: Stored>(&mut self, home: &Directory, stage: Stage) -> Result<R, Error> {
        let name = stage.to_string();
        let bytes = home.bytes(&name, stage)?;
        let file: StageFile<R> = home.parse(&name, stage, &bytes)?;
        if !file.result.is_consistent() {
            return Err(home.refuse(&name, stage, "the file is damaged: its parts do not fit together"));
        }
        if !file.result.is_in_range() {
            return Err(home.refuse(&name, stage, "the file is damaged: a number is far out of range"));
        }
        for (&source, recorded) in file.history.fingerprints.range(..stage) {
            let is_changed =
                || home.bytes(&source.to_string(), source).is_ok_and(|bytes| !has_fingerprint(&bytes, recorded));
            if self.fingerprints.get(&source) != Some(recorded) && is_changed() {
                let next = STAGES.into_iter().find(|&later| later > source).unwrap_or(stage);
                let reason = format!(
                    "the file is stale: it was made from another {source}.json than the one beside it; \
                     run the stages again from `tsolid {next}`"
                );
                return Err(Error::Refused { path: home.path(&name), reason });
            }
        }
        let History { seconds, method, candidates, fingerprints, ignored } = file.history;
        self.ignored = self.ignored.take().or(ignored);
        (self.method, self.candidates) = (method, candidates);
        self.seconds.extend(seconds);
        self.fingerprints.extend(fingerprints);
        self.fingerprints.insert(stage, fingerprint(&bytes));
        Ok(file.result)
    }
}

/// Writes the results of stages into a working directory, in their order.
pub struct Store<'a> {
    pub work: &'a Directory,
    pub history: &'a mut History,
    pub part: &'a Part,
}

impl Store<'_> {
    fn write(
        &mut self,
        stage: Stage,
        result: &(impl Serialize + Sync),
        summary: impl Serialize + Sync,
        picture: impl FnOnce() -> Grid + Send,
    ) -> Result<(), Error> {
        self.history.fingerprints.split_off(&stage);
        let (name, mut history) = (stage.to_string(), self.history.clone());
        history.seconds.retain(|&earlier, _| earlier <= stage);
        history.ignored.take_if(|_| stage != Stage::Mesh);
        if stage < Stage::Polycube {
            (history.method, history.candidates) = Default::default();
        }
        let file = StageFile { history, summary, result };
        let (written, drawn) = rayon::join(|| self.work.write(&name, &file), || self.work.draw(&name, &picture()));
        self.history.fingerprints.insert(stage, drawn.and(written)?);
        Ok(())
    }

    /// The first stage's files, from what was `found` in the mesh.
    pub fn mesh(&mut self, description: &Description, found: &Inspection) -> Result<(), Error> {
        let Part { reference, frame, unit, features, genus, .. } = self.part;
        let Features { corners, curves, .. } = features;
        let summary = json!({
            "triangles": found.triangles, "components": found.components, "genus": genus, "frame": frame,
            "repairs": found.repairs, "corners": corners.len(), "curves": curves.len(), "patches": features.patch_count(),
        });
        self.write(Stage::Mesh, description, summary, || grids::segments(unit, &reference.sharp, frame))
    }

    /// `spline.json` and its picture.
    pub fn spline(&self, spline: &Spline, certificate: &Certificate) -> Result<(), Error> {
        let draw = || self.work.draw("bezier", &grids::bezier(spline, certificate));
        let (drawn, written) = rayon::join(draw, || self.work.write("spline", spline));
        drawn.and(written).map(drop)
    }

    /// The files of a later stage, if it has a result. The time that they take counts as the stage's.
    pub fn stage(&mut self, stage: Stage, results: &Results) -> Result<(), Error> {
        let (began, frame) = (Instant::now(), &self.part.frame);
        match (stage, results) {
            (Stage::Field, Results { fields: Some(own), .. }) => {
                self.write(stage, &**own, critical(own, self.part), || grids::fields(&own.surface, &own.fields, frame))
            }
            (Stage::Skeleton, Results { skeleton: Some(found), .. }) => {
                let skeleton = found.clone().unwrap_or_default();
                let [branches, tips, junctions, loops] = messages::census(&skeleton);
                let summary = json!({
                    "branches": branches, "tips": tips, "junctions": junctions, "loops": loops, "failure": found.as_ref().err(),
                });
                self.write(stage, &skeleton, summary, || grids::skeleton(&skeleton))
            }
            (Stage::Polycube, Results { polycube: Some(polycube), choice: Some((_, trial)), .. }) => {
                let summary = json!({"blocks": polycube.blocks.cells().len(), "trial": messages::trial(trial)});
                self.write(stage, polycube, summary, || grids::polycube(polycube, frame))
            }
            (Stage::Tmesh, Results { tmesh: Some(mesh), .. }) => {
                self.write(stage, mesh, mesh.tmesh().census(), || grids::control_mesh(mesh, frame))
            }
            (Stage::Optimize, Results { smoothed: Some(mesh), quality: Some(quality), .. }) => {
                let (singular, nodes) = rayon::join(|| mesh.tmesh().roots().singular_edges(), || mesh.tmesh().census());
                self.work.draw("singular", &grids::singular_graph(mesh, &singular, frame))?;
                let summary = json!({"nodes": nodes, "singular_edges": singular.len(), "jacobian_min_corner": quality.jacobian()});
                self.write(stage, mesh, summary, || {
                    let mut picture = grids::control_mesh(mesh, frame);
                    picture.cell_data("jacobian_min_corner", quality.jacobians.clone());
                    picture
                })
            }
            (Stage::Extract, Results { tspline: Some(tspline), .. }) => {
                let spline = &tspline.spline;
                let [elements, points, rows] = [spline.elements().len(), spline.points().len(), spline.rows().len()];
                let summary = json!({"elements": elements, "control_points": points, "distinct_rows": rows});
                self.write(stage, tspline, summary, || grids::bezier_corners(spline, frame))
            }
            (Stage::Fit, Results { fitted: Some(Fitted { control, spline, certificate, .. }), .. }) => {
                self.spline(spline, certificate)?;
                self.write(stage, control, control.tmesh().census(), || grids::control_mesh(control, frame))
            }
            _ => return Ok(()),
        }?;
        self.history.add_seconds(stage, began.elapsed().as_secs_f64());
        Ok(())
    }
}

fn critical(Fields { surface, fields }: &Fields, part: &Part) -> serde_json::Value {
    let rings = Rings::new(surface.vertices().len(), surface.triangles());
    let describe = |field: &Field| {
        let place = |vertex: u32| part.frame.to_input(surface.vertices()[vertex as usize]);
        let points = critical_points(&rings, &field.values).into_iter();
        points.map(|point| json!({"kind": point.kind, "at": place(point.vertex), "value": field.values[point.vertex as usize]})).collect()
    };
    json!({"critical_points": fields.iter().map(describe).collect::<Vec<Vec<_>>>()})
}
