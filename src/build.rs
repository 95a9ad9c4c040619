//! One build in memory, with the files that its options name. A [`Job`](crate::Job) stores it, and a [`Solid`](crate::Solid) keeps it.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Instant;

use serde::Deserialize;
use tsolid_base::coordinates;
use tsolid_features::{Laid, Request};
use tsolid_io::{json, read_segments};
use tsolid_mesh::{Inspection, Surface, defeature};
use tsolid_pipeline::{Description, Part, Pipeline, Results, Settings};
use tsolid_polycube::Polycube;
use tsolid_skeleton::Skeleton;
use tsolid_tmesh::Census;

use crate::directory::History;
use crate::input::{read_text, unreadable};
use crate::observer::Clock;
use crate::{
    Accuracy, Creases, ElementSize, Error, Method, Observer, Options, Report, SharpAngle, Stage, Status, messages,
};

pub struct Build<'a> {
    options: &'a Options,
    pub settings: Settings,
    clock: Clock<'a>,
    pub history: History,
    pub results: Results,
}

impl<'a> Build<'a> {
    /// Checks the options, and starts the clock.
    pub fn start(options: &'a Options, observer: &'a dyn Observer) -> Result<Self, Error> {
        let clock = Clock { observer, started: Instant::now(), time_limit: options.time_limit };
        let (history, results) = Default::default();
        Ok(Self { options, settings: options.settings()?, clock, history, results })
    }

    /// The mesh stage: adds creases and the user's features to a `surface` that was `found` to be a solid.
    pub fn describe(
        &mut self,
        surface: Surface,
        hexahedra: Option<Polycube>,
        found: &mut Inspection,
    ) -> Result<(Description, Part), Error> {
        if self.options.method == Method::Hexahedra && hexahedra.is_none() {
            return Err(messages::error(tsolid_pipeline::Error::NoHexahedra, &[]));
        }
        found.repairs.iter().for_each(|repair| self.clock.observer.warning(repair));
        let surface = match (self.options.ignore_below, &hexahedra) {
            (None, _) => surface,
            (Some(length), None) => self.without_details(&surface, length, found)?,
            (Some(_), Some(_)) => {
                let complaint = "--ignore-below needs a surface mesh, and this one has hexahedra; leave the flag out";
                return Err(Error::Usage(complaint.into()));
            }
        };
        let sharp = sharp_edges(&surface, self.options)?;
        let lay = |path| features(path, &surface, self.options.tolerance).map(|laid| (path, laid));
        let laid = self.options.features.as_deref().map(lay).transpose()?;
        let mut description = Description::new(surface, sharp);
        if let Some((path, laid)) = laid {
            description = description.with_features(laid).map_err(|place| {
                let cause = format!("a region that is moved holds a sharp edge near {}", coordinates(place));
                Error::refused(path, format!("{cause}; keep it to one smooth patch"))
            })?;
        }
        let description = description.with_hexahedra(hexahedra);
        let (part, seconds) = (Part::new(description.clone()), self.clock.started.elapsed().as_secs_f64());
        let mut line =
            format!("{} triangles, genus {}, {} sharp curves", found.triangles, part.genus, part.features.curves.len());
        line.extend(self.history.ignored.as_ref().map(|ignored| format!("; left out {ignored}")));
        self.history.add_seconds(Stage::Mesh, seconds);
        self.clock.observer.finished(Stage::Mesh, &line, seconds);
        Ok((description, part))
    }

    /// Leaves out the details below a `length`, notes them for the report, and corrects the counts that were `found`.
    fn without_details(&mut self, surface: &Surface, length: f64, found: &mut Inspection) -> Result<Surface, Error> {
        let complain =
            |why| Error::Usage(format!("--ignore-below {length} {why}; give a smaller length, in the mesh's units"));
        let (simple, ignored) = defeature(surface, length).map_err(complain)?;
        if ignored.stayed > 0 {
            self.clock.observer.warning(&format!(
                "{} of the details below {length} stayed, since the part would be unsound or much changed without them",
                ignored.stayed
            ));
        } else if ignored.details.is_empty() {
            self.clock
                .observer
                .warning(&format!("--ignore-below {length} left nothing out, since it found no such detail"));
        }
        (found.triangles, found.components) = (simple.triangles().len(), simple.components());
        self.history.ignored = Some(ignored);
        Ok(simple)
    }

    /// Runs the later ones among some `stages`.
    pub fn run(&mut self, part: &Part, stages: RangeInclusive<Stage>) -> Result<(), Error> {
        let is_used = stages.contains(&Stage::Polycube) && part.uses_skeleton(self.options.method);
        if self.results.skeleton.is_none() && (is_used || *stages.end() == Stage::Skeleton) {
            let given = |path: &Path| checked(skeleton(path)?, part, path).map(Ok);
            self.results.skeleton = self.options.skeleton.as_deref().map(given).transpose()?;
        }
        let mut pipeline = Pipeline::new(part, &self.settings, &self.clock);
        pipeline.results = std::mem::take(&mut self.results);
        let result = pipeline.run(stages.clone());
        let Pipeline { results, candidates, seconds, .. } = pipeline;
        seconds.into_iter().for_each(|(stage, seconds)| self.history.add_seconds(stage, seconds));
        if stages.contains(&Stage::Polycube) {
            self.history.method = results.choice.map(|choice| choice.0);
            self.history.candidates = candidates.iter().map(messages::candidate).collect();
        }
        self.results = results;
        result.map_err(|error| messages::error(error, &self.history.candidates))
    }

    /// The report on the final spline, or a failed one with the history so far.
    pub fn report(&self) -> Report {
        let mut report = Report::empty(self.options, &self.history);
        if let Some(fitted) = &self.results.fitted {
            (report.nodes, report.creases) = (fitted.control.tmesh().census(), fitted.creases.clone());
            report.extraordinary_points = Some(fitted.control.tmesh().roots().extraordinary_points());
            let edges = (0..fitted.spline.elements().len()).map(|element| fitted.spline.net(element).longest_edge());
            report.element_size =
                self.options.element_size.map(|limit| ElementSize { limit, longest: edges.fold(0.0, f64::max) });
            report.fill(&fitted.spline, &fitted.certificate);
            let remedy = tsolid_certify::fault(messages::limit(fitted.limit, self.options.g1));
            report.faults.extend((!fitted.certificate.holds()).then_some(remedy));
        }
        report
    }
}

impl Report {
    /// A failed report of a build that has no spline.
    pub(crate) fn empty(options: &Options, history: &History) -> Self {
        Self {
            status: Status::Failed,
            method: history.method.unwrap_or(options.method),
            basis: options.basis,
            tolerance: options.tolerance,
            elements: 0,
            control_points: 0,
            hausdorff: 0.0,
            accuracy: Accuracy::default(),
            jacobian_min_gauss: 0.0,
            jacobian_mean: 0.0,
            kink_max_degrees: None,
            kink_at_creases_degrees: None,
            extraordinary_points: None,
            element_size: None,
            ignored: history.ignored.clone(),
            nodes: Census::default(),
            creases: Creases::default(),
            faults: Vec::new(),
            candidates: history.candidates.clone(),
            seconds: history.seconds.clone(),
        }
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
    surface.edges_along(&segments).map_err(|ends| {
        let [from, to] = ends.map(coordinates);
        let cause = format!("the line from {from} to {to} does not run along edges of the mesh");
        Error::refused(path, format!("{cause}; join the mesh's own vertices"))
    })
}

/// Reads a features file, and lays its features on the surface.
fn features(path: &Path, surface: &Surface, tolerance: f64) -> Result<Laid, Error> {
    let text = read_text(path)?;
    let refuse = |error: json::Error| {
        let remedy = match error {
            json::Error::Malformed(_) => "; a features file has `curves` and `points`, as the manual shows",
            json::Error::Format(..) => "; give a features file",
            json::Error::Version(_) => "",
        };
        Error::refused(path, format!("{error}{remedy}"))
    };
    json::check_header("features", text.as_bytes(), true).map_err(refuse)?;
    let request: Request = serde_json::from_str(&text).map_err(|error| refuse(error.into()))?;
    let laid = request.lay_on(surface, tolerance * surface.frame().size);
    laid.map_err(|error| Error::refused(path, error.explained(None)))
}

/// The skeleton from the file at `path`, if it suits the part.
pub fn checked(skeleton: Skeleton, part: &Part, path: &Path) -> Result<Skeleton, Error> {
    let reason = match skeleton.mapped(|p| part.frame.to_unit(p)).check(part.without_relief()) {
        Ok(()) => return Ok(skeleton),
        Err(error @ tsolid_skeleton::Error::Outside(place)) => {
            format!("{error} near {}; move or add nodes there", coordinates(part.frame.to_input(place)))
        }
        Err(error) => format!("{error}; correct the branches"),
    };
    Err(Error::refused(path, reason))
}

/// The lines of an OBJ file, or a JSON file like the stage's own or like its `result`.
fn skeleton(path: &Path) -> Result<Skeleton, Error> {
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
    let remedy = "a skeleton has `nodes`, as [x, y, z], and `branches`, as lists of their numbers";
    parsed.map_err(|error| Error::refused(path, format!("{error}; {remedy}")))
}
