//! Chains the stages, and with `auto` falls back from one candidate to the next.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use tsolid_extraction::TSpline;
use tsolid_optimize::Quality;
use tsolid_polycube::Polycube;
use tsolid_tmesh::ControlMesh;

use crate::budget::Budget;
use crate::methods::methods;
use crate::refinement::{StoppingRule, fit_and_refine};
use crate::score::Score;
use crate::selection::Selection;
use crate::trial::Meshes;
use crate::{
    Candidate, Context, Error, Fields, Fitted, Found, Method, Monitor, Outcome, Part, Settings, Stage, Trial,
    find_skeleton, stages,
};

/// What each stage has made. To start at a later stage, put in the result of the one before.
#[derive(Default)]
pub struct Results {
    /// The harmonic fields.
    pub fields: Option<Arc<Fields>>,
    /// The skeleton. One that is here from the start is not looked for.
    pub skeleton: Option<Found>,
    /// The blocks.
    pub polycube: Option<Polycube>,
    /// The method that made them, and their trial.
    pub choice: Option<(Method, Trial)>,
    /// The T-mesh.
    pub tmesh: Option<ControlMesh>,
    /// The same with its layers, smoothed.
    pub smoothed: Option<ControlMesh>,
    /// The quality of its cells.
    pub quality: Option<Quality>,
    /// The spline before its fit.
    pub tspline: Option<TSpline>,
    /// The final spline.
    pub fitted: Option<Fitted>,
}

/// One build. It runs on the current rayon thread pool.
pub struct Pipeline<'a> {
    /// Those of the best attempt, or after an error those of the last one, as far as it came.
    pub results: Results,
    /// The block structures that were considered.
    pub candidates: Vec<Candidate>,
    /// The wall time of each stage, over all attempts.
    pub seconds: BTreeMap<Stage, f64>,
    context: Context<'a>,
    budget: Budget,
    /// From the trial of the chosen candidate.
    tried: Option<Meshes>,
}

impl<'a> Pipeline<'a> {
    /// A build that has done nothing yet.
    pub fn new(part: &'a Part, settings: &'a Settings, monitor: &'a dyn Monitor) -> Self {
        let (context, (results, candidates, seconds, tried)) =
            (Context { part, settings, monitor, stage: Stage::Polycube }, Default::default());
        Self { results, candidates, seconds, context, budget: Budget::new(settings), tried }
    }

    /// Runs some `stages`. A spline that is not certified is no error here: its certificate has the verdict.
    pub fn run(&mut self, stages: RangeInclusive<Stage>) -> Result<(), Error> {
        let context = self.context;
        let lacks_hexahedra = context.method() == Method::Hexahedra && context.part.hexahedra.is_none();
        if lacks_hexahedra && stages.contains(&Stage::Polycube) {
            return Err(Error::NoHexahedra);
        }
        self.prepare(&stages)?;
        if stages.contains(&Stage::Polycube) {
            let (fields, skeleton) = (self.results.fields.clone(), self.results.skeleton.clone());
            let methods = methods(context, fields.as_deref(), skeleton.as_ref());
            let mut selection = Selection::new(context, &methods);
            if stages.contains(&Stage::Fit) && context.settings.method == Method::Auto {
                return self.attempt_in_turn(&mut selection);
            }
            self.choose(&mut selection)?;
        }
        self.finish(stages, StoppingRule::Alone)
    }

    fn conclude(&mut self, stage: Stage, seconds: f64, result: Result<(), Error>) -> Result<(), Error> {
        *self.seconds.entry(stage).or_default() += seconds;
        result.map(|()| self.context.monitor.finished(stage, &self.results, seconds))
    }

    /// Finds the fields and the skeleton, and makes the surface ready. None needs another, and each is mostly one thread's work.
    fn prepare(&mut self, stages: &RangeInclusive<Stage>) -> Result<(), Error> {
        let (context @ Context { part, settings, .. }, last) = (self.context, *stages.end());
        let is_required = last == Stage::Skeleton || settings.method == Method::Skeleton;
        let is_wanted = stages.contains(&Stage::Skeleton) && (is_required || part.uses_skeleton(settings.method));
        let given = &self.results.skeleton;
        let fields = || stages.contains(&Stage::Field).then(|| timed(context, Stage::Field, stages::fields));
        let skeleton = || {
            is_wanted.then(|| timed(context, Stage::Skeleton, |_| given.clone().unwrap_or_else(|| find_skeleton(part))))
        };
        let target = || stages.contains(&Stage::Polycube).then(|| part.target(settings.tolerance));
        let (fields, (skeleton, _)) = rayon::join(fields, || rayon::join(skeleton, target));
        if let Some((fields, seconds)) = fields {
            let result = fields.map(|fields| self.results.fields = Some(fields.into()));
            self.conclude(Stage::Field, seconds, result)?;
        }
        let Some((found, seconds)) = skeleton else { return Ok(()) };
        let result = match found {
            Err(reason) if is_required => Err(Error::NoSkeleton(reason)),
            found => Ok(found),
        };
        let result = result.map(|found| self.results.skeleton = Some(found));
        self.conclude(Stage::Skeleton, seconds, result)
    }

    fn choose(&mut self, selection: &mut Selection) -> Result<(), Error> {
        let (chosen, seconds) = timed(self.context, Stage::Polycube, |_| selection.choose(&mut self.budget));
        self.candidates = selection.candidates();
        let result = chosen.map(|(plan, trial, meshes)| {
            (self.results.polycube, self.results.choice) = (Some(meshes.polycube.clone()), Some((plan.method, trial)));
            self.tried = Some(meshes);
        });
        self.conclude(Stage::Polycube, seconds, result)
    }

    /// Runs those of the `stages` that follow the choice of blocks.
    fn finish(&mut self, stages: RangeInclusive<Stage>, rule: StoppingRule) -> Result<(), Error> {
        for stage in
            [Stage::Tmesh, Stage::Optimize, Stage::Extract, Stage::Fit].into_iter().filter(|own| stages.contains(own))
        {
            let (result, seconds) = timed(self.context, stage, |context| self.step(context, rule));
            let missing = || Err(Error::Failed(stage, "the stage before it has not run".into()));
            self.conclude(stage, seconds, result.unwrap_or_else(missing))?;
        }
        Ok(())
    }

    /// Runs one of them, unless the result before it is missing.
    fn step(&mut self, context: Context, rule: StoppingRule) -> Option<Result<(), Error>> {
        let Results { polycube, tmesh, smoothed, quality, tspline, fitted, .. } = &mut self.results;
        Some(match context.stage {
            Stage::Tmesh => {
                stages::tmesh(context, polycube.as_ref()?, self.tried.as_ref()).map(|new| *tmesh = Some(new))
            }
            Stage::Optimize => stages::optimize(context, tmesh.as_ref()?, self.tried.take())
                .map(|new| (*smoothed, *quality) = Some(new).unzip()),
            Stage::Extract => stages::extract(context, smoothed.as_ref()?).map(|new| *tspline = Some(new)),
            _ => fit_and_refine(context, tspline.clone()?, rule, &mut self.budget).map(|new| *fitted = Some(new)),
        })
    }

    /// Finishes the best candidate, and falls back to the next for as long as the result is not good.
    fn attempt_in_turn(&mut self, selection: &mut Selection) -> Result<(), Error> {
        let (mut best, mut stopped): (Option<(Score, Option<usize>, Results)>, _) = (None, None);
        let (fields, skeleton) = (self.results.fields.clone(), self.results.skeleton.clone());
        // Every attempt takes a candidate out of the selection, or ends it.
        while stopped.is_none() && best.is_none() || selection.has_more() && !self.context.monitor.is_out_of_time() {
            self.results = Results { fields: fields.clone(), skeleton: skeleton.clone(), ..Results::default() };
            let attempt =
                self.choose(selection).and_then(|()| self.finish(Stage::Tmesh..=Stage::Fit, selection.stopping_rule()));
            let Some(fitted @ Fitted { spline, certificate, .. }) = &self.results.fitted else {
                stopped =
                    attempt.err().inspect(|error| _ = selection.settle(Outcome::Stopped(error.clone()), &self.budget));
                continue;
            };
            let (score, elements, jacobian) =
                (Score::new(certificate, &fitted.creases), spline.elements().len(), certificate.jacobian_min());
            let (fault, is_faithful) = (certificate.faults.first().cloned(), certificate.accuracy.faithful);
            let number = selection
                .settle(Outcome::Finished { elements, jacobian, fault, is_faithful, is_best: false }, &self.budget);
            let had_faithful = matches!(best, Some((Score::Faithful(_), ..)));
            if best.as_ref().is_none_or(|best| score < best.0) {
                best = Some((score, number, std::mem::take(&mut self.results)));
            }
            if had_faithful || score <= Score::GOOD || !self.budget.allows_fit(elements) {
                break;
            }
        }
        self.candidates = selection.candidates();
        let Some((_, number, results)) = best else { return stopped.map_or(Ok(()), Err) };
        if let Some(Outcome::Finished { is_best, .. }) = number.map(|n| &mut self.candidates[n].outcome) {
            *is_best = true;
        }
        self.results = results;
        Ok(())
    }
}

/// The result of a stage's `work`, and its seconds.
fn timed<'a, T>(context: Context<'a>, stage: Stage, work: impl FnOnce(Context<'a>) -> T) -> (T, f64) {
    let began = Instant::now();
    context.monitor.progress(stage, "", 0.0);
    (work(Context { stage, ..context }), began.elapsed().as_secs_f64())
}
