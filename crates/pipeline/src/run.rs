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
use crate::sources::{NOT_NEEDED, Sources};
use crate::stages::{self, find_skeleton};
use crate::trial::Meshes;
use crate::{
    Candidate, Context, Error, Fields, Fitted, Found, Method, Monitor, Outcome, Part, Plan, Settings, Stage, Trial,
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
    /// Whether the later stages run only to test the blocks.
    is_rehearsal: bool,
}

impl<'a> Pipeline<'a> {
    /// A build that has done nothing yet.
    pub fn new(part: &'a Part, settings: &'a Settings, monitor: &'a dyn Monitor) -> Self {
        let context = Context { part, settings, monitor, stage: Stage::Polycube };
        let (results, candidates, seconds) = Default::default();
        Self { results, candidates, seconds, context, budget: Budget::new(settings), tried: None, is_rehearsal: false }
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
            let sources = Sources::new(&self.results);
            let selected = self.select(&sources, stages.contains(&Stage::Fit));
            sources.hand_over(&mut self.results);
            selected?;
            if self.results.fitted.is_some() {
                return Ok(());
            }
        }
        self.finish(stages, StoppingRule::Alone)
    }

    /// Chooses the blocks. If the fit `is_wanted`, it may be made on the way.
    fn select(&mut self, sources: &Sources, is_wanted: bool) -> Result<(), Error> {
        let methods = methods(self.context, sources);
        let mut selection = Selection::new(self.context, &methods);
        match self.context.settings.method {
            Method::Auto if is_wanted => self.attempt_in_turn(&mut selection),
            Method::Auto => self.choose(&mut selection),
            _ => self.choose_for_sure(&mut selection, is_wanted),
        }
    }

    /// Counts the time of a stage, and tells the monitor if it has a result.
    fn conclude(&mut self, stage: Stage, seconds: f64, result: Result<(), Error>) -> Result<(), Error> {
        *self.seconds.entry(if self.is_rehearsal { Stage::Polycube } else { stage }).or_default() += seconds;
        if result.is_ok() && !self.is_rehearsal {
            self.context.monitor.finished(stage, &self.results, seconds);
        }
        result
    }

    /// Finds the fields and the skeleton, and makes the surface ready. None needs another, and each is mostly one thread's work.
    fn prepare(&mut self, stages: &RangeInclusive<Stage>) -> Result<(), Error> {
        let (context @ Context { part, settings, .. }, last) = (self.context, *stages.end());
        let is_required = last == Stage::Skeleton || settings.method == Method::Skeleton;
        let is_wanted = stages.contains(&Stage::Skeleton) && (is_required || part.uses_skeleton(settings.method));
        // A machined part seldom comes to the candidates that use them.
        let can_wait = context.has_tetrahedra() && stages.contains(&Stage::Polycube) && settings.minima.is_empty();
        let search = || if can_wait { Err(NOT_NEEDED.into()) } else { find_skeleton(part) };
        let find = |_| self.results.skeleton.clone().unwrap_or_else(search);
        let solve = |context| if can_wait { Ok(Fields::none(part)) } else { stages::fields(context) };
        let fields = || stages.contains(&Stage::Field).then(|| timed(context, Stage::Field, solve));
        let skeleton = || is_wanted.then(|| timed(context, Stage::Skeleton, find));
        let target = || stages.contains(&Stage::Polycube).then(|| part.target(settings.tolerance));
        let (fields, (skeleton, _)) = rayon::join(fields, || rayon::join(skeleton, target));
        if let Some((fields, seconds)) = fields {
            let result = fields.map(|fields| self.results.fields = Some(fields.into()));
            self.conclude(Stage::Field, seconds, result)?;
        }
        let Some((found, seconds)) = skeleton else { return Ok(()) };
        if is_required && let Err(reason) = found {
            return self.conclude(Stage::Skeleton, seconds, Err(Error::NoSkeleton(reason)));
        }
        self.results.skeleton = Some(found);
        self.conclude(Stage::Skeleton, seconds, Ok(()))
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

    /// Chooses the blocks of a named method, which the later stages cannot go back on. So doubtful ones are fitted first.
    ///
    /// If the fit `is_wanted`, one that succeeds is left in the results.
    fn choose_for_sure(&mut self, selection: &mut Selection, is_wanted: bool) -> Result<(), Error> {
        // Every turn takes a candidate out of the selection, or is the last.
        loop {
            self.choose(selection)?;
            if !selection.is_doubtful() || self.context.monitor.is_out_of_time() {
                return Ok(());
            }
            self.is_rehearsal = !is_wanted;
            let attempt = self.finish(Stage::Tmesh..=Stage::Fit, selection.stopping_rule());
            self.is_rehearsal = false;
            let (outcome, score) = self.outcome(&attempt);
            let is_good = score.is_some_and(|score| score <= Score::GOOD);
            let is_last = is_good || (score.is_some() && self.context.monitor.is_out_of_time());
            if !(is_last && is_wanted) {
                let Results { fields, skeleton, polycube, choice, .. } = std::mem::take(&mut self.results);
                self.results = Results { fields, skeleton, polycube, choice, ..Results::default() };
                self.budget.forget_certified();
            }
            if is_last {
                return Ok(());
            }
            selection.settle(outcome, &self.budget);
        }
    }

    /// How an `attempt` to finish some blocks has ended, and the score of its spline if it has one.
    fn outcome(&self, attempt: &Result<(), Error>) -> (Outcome, Option<Score>) {
        match (attempt, &self.results.fitted) {
            (Ok(()), Some(Fitted { spline, certificate, creases, .. })) => {
                let (elements, jacobian) = (spline.elements().len(), certificate.jacobian_min());
                let (fault, is_faithful) = (certificate.faults.first().cloned(), certificate.accuracy.faithful);
                let outcome = Outcome::Finished { elements, jacobian, fault, is_faithful, is_best: false };
                (outcome, Some(Score::new(certificate, creases)))
            }
            _ => (attempt.clone().err().map_or(Outcome::Chosen, Outcome::Stopped), None),
        }
    }

    /// Runs those of the `stages` that follow the choice of blocks.
    fn finish(&mut self, stages: RangeInclusive<Stage>, rule: StoppingRule) -> Result<(), Error> {
        let later = [Stage::Tmesh, Stage::Optimize, Stage::Extract, Stage::Fit];
        later.into_iter().filter(|stage| stages.contains(stage)).try_for_each(|stage| {
            let (result, seconds) = timed(self.context, stage, |context| self.step(context, rule));
            self.conclude(stage, seconds, result)
        })
    }

    /// Runs one of them, from the result of the one before.
    fn step(&mut self, context: Context, rule: StoppingRule) -> Result<(), Error> {
        let Results { polycube, tmesh, smoothed, quality, tspline, fitted, .. } = &mut self.results;
        let (tried, missing) = (&mut self.tried, context.failed("the stage before it has not run"));
        match context.stage {
            Stage::Tmesh => *tmesh = Some(stages::tmesh(context, polycube.as_ref().ok_or(missing)?, tried.as_ref())?),
            Stage::Optimize => {
                let (mesh, figures) = stages::optimize(context, tmesh.as_ref().ok_or(missing)?, tried.take())?;
                (*smoothed, *quality) = (Some(mesh), Some(figures));
            }
            Stage::Extract => *tspline = Some(stages::extract(context, smoothed.as_ref().ok_or(missing)?)?),
            _ => *fitted = Some(fit_and_refine(context, tspline.clone().ok_or(missing)?, rule, &mut self.budget)?),
        }
        Ok(())
    }

    /// Finishes the best candidate, and falls back to the next for as long as the result is not good.
    fn attempt_in_turn(&mut self, selection: &mut Selection) -> Result<(), Error> {
        // The best attempt so far, with its plan.
        let mut best: Option<(Score, Option<Plan>, Results)> = None;
        let (fields, skeleton) = (self.results.fields.clone(), self.results.skeleton.clone());
        // Every attempt takes a candidate out of the selection, or ends it.
        let last = loop {
            self.results = Results { fields: fields.clone(), skeleton: skeleton.clone(), ..Results::default() };
            let chosen = self.choose(selection);
            let attempt = chosen.and_then(|()| self.finish(Stage::Tmesh..=Stage::Fit, selection.stopping_rule()));
            let (outcome, score) = self.outcome(&attempt);
            let (plan, mut is_enough) = (selection.settle(outcome, &self.budget), false);
            if let (Some(score), Some(fitted)) = (score, &self.results.fitted) {
                let had_faithful = matches!(best, Some((Score::Faithful(_), ..)));
                is_enough =
                    had_faithful || score <= Score::GOOD || !self.budget.allows_fit(fitted.spline.elements().len());
                if best.as_ref().is_none_or(|best| score < best.0) {
                    best = Some((score, plan, std::mem::take(&mut self.results)));
                }
            }
            if is_enough || !selection.has_more() || self.context.monitor.is_out_of_time() {
                break attempt;
            }
        };
        self.candidates = selection.candidates();
        let Some((_, plan, results)) = best else { return last };
        if let Some(Outcome::Finished { is_best, .. }) =
            self.candidates.iter_mut().find(|own| Some(own.plan) == plan).map(|own| &mut own.outcome)
        {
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
