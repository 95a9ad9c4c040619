//! The selection with made-up methods, the score and the budget, and whole builds of small solids.

use std::sync::Mutex;

use tsolid_fixtures::{Mesh, ball, cuboid};
use tsolid_mesh::{Soup, inspect};
use tsolid_polycube::{Polycube, box_polycube};

use crate::budget::Budget;
use crate::methods::{BlockMethod, Methods};
use crate::refinement::StoppingRule;
use crate::score::{Score, cost, elements_for, shortfall};
use crate::selection::Selection;
use crate::*;

fn part(Mesh { vertices, triangles }: Mesh) -> Part {
    let surface = inspect(Soup::new(vertices, triangles)).surface.unwrap();
    Part::new(Description::new(surface.clone(), surface.creases()))
}

fn settings(method: Method) -> Settings {
    let (basis, g1, minima, maxima) = Default::default();
    Settings { method, tolerance: 0.02, element_size: None, basis, g1, minima, maxima, max_elements: 100_000 }
}

/// A clock that says whether time is up.
struct Clock(bool);

impl Monitor for Clock {
    fn is_out_of_time(&self) -> bool {
        self.0
    }
}

/// Boxes at three sizes of which the largest fails, and a list of what was built.
struct Boxes<'a>(&'a Mutex<Vec<(Variant, f64)>>);

impl BlockMethod for Boxes<'_> {
    fn proposals(&self, _: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        [0.05, 0.5, 0.125].map(|size| (if is_creased { Variant::Creased } else { Variant::Plain }, size)).into()
    }

    fn blocks(&self, context: Context, variant: Variant, size: f64) -> Result<Polycube, String> {
        self.0.lock().unwrap().push((variant, size));
        let boxes = || box_polycube(&context.part.unit, &context.part.reference.sharp, size).unwrap();
        (size < 0.5).then(boxes).ok_or("too coarse".into())
    }
}

#[test]
fn candidates_are_built_cheapest_first_and_round_their_creases_only_when_the_work_is_spent() {
    let (part, settings, built) = (part(cuboid()), settings(Method::Auto), Mutex::default());
    let context = Context { part: &part, settings: &settings, monitor: &Clock(false), stage: Stage::Polycube };
    let methods: Methods = vec![(Method::Voxel, Box::new(Boxes(&built)))];
    let (mut selection, mut budget) = (Selection::new(context, &methods), Budget::new(&settings));
    let mut next = |selection: &mut Selection, fitted: usize| {
        let plan = selection.choose(&mut budget).map(|(plan, ..)| (plan.variant, plan.cell_size));
        let rule = selection.stopping_rule();
        budget.spend_on_fit(fitted);
        selection.settle(Outcome::Stopped(Error::Inverted(1, 2)), &budget);
        plan.map(|plan| (plan, rule))
    };
    assert!(matches!(next(&mut selection, 200_000), Ok(((Variant::Creased, 0.125), StoppingRule::Creased(Some(_))))));
    assert_eq!(*built.lock().unwrap(), [(Variant::Creased, 0.5), (Variant::Creased, 0.125)]);
    assert!(matches!(next(&mut selection, 0), Ok(((Variant::Plain, 0.125), StoppingRule::Rival(_)))));
    assert_eq!(next(&mut selection, 0), Ok(((Variant::Plain, 0.05), StoppingRule::Alone)));
    assert_eq!(next(&mut selection, 0), Err(Error::NoBlocks { is_out_of_time: false }));
    let outcomes = Vec::from_iter(selection.candidates().into_iter().map(|candidate| candidate.outcome));
    assert!(matches!(&outcomes[..3], [Outcome::Planned(_), Outcome::NotBuilt(_), Outcome::Stopped(_)]), "{outcomes:?}");
}

#[test]
fn what_is_proven_outranks_any_figure() {
    let faithful = [Score::Faithful(-1.2), Score::GOOD, Score::Faithful(-0.01)];
    let [far, inverted] = [shortfall(0.05, 0.3, 0.01), shortfall(0.0, -0.01, 0.01)].map(Score::Unfitted);
    let others = [Score::Certified(50.0), Score::Fitted(1.0), far, inverted, Score::Predicted(1.0)];
    assert!(faithful.into_iter().chain(others).is_sorted_by(|a, b| a < b));
}

#[test]
fn fits_for_fidelity_share_the_limit_of_elements() {
    let mut budget = Budget::new(&settings(Method::Auto));
    budget.spend_on_fit(500_000);
    assert!(budget.allows_fit(100_000));
    for _ in 0..2 {
        budget.note_certified();
        budget.spend_on_fit(30_000);
    }
    assert!(budget.allows_fit(40_000) && !budget.allows_fit(40_001));
}

fn build(part: &Part, settings: &Settings, is_out_of_time: bool) -> Result<Fitted, Error> {
    let clock = Clock(is_out_of_time);
    let mut pipeline = Pipeline::new(part, settings, &clock);
    pipeline.run(Stage::Mesh..=Stage::Fit).map(|()| pipeline.results.fitted.unwrap())
}

#[test]
fn a_box_comes_out_exact_with_its_twelve_creases() {
    let Fitted { certificate, creases, .. } = build(&part(cuboid()), &settings(Method::Auto), false).unwrap();
    assert!(certificate.accuracy.faithful && certificate.accuracy.volume_error.unwrap().abs() < 1e-4);
    assert_eq!((creases.found, creases.length_kept, creases.lost.len()), (12, 1.0, 0));
}

#[test]
fn rounded_edges_are_reported_as_lost_with_their_lengths() {
    let (part, settings) = (part(cuboid()), settings(Method::Boolean));
    let mut pipeline = Pipeline::new(&part, &settings, &Clock(false));
    pipeline.results.polycube = box_polycube(&part.unit, &[], 0.08).ok();
    pipeline.run(Stage::Tmesh..=Stage::Fit).unwrap();
    let Creases { length_kept, lost, .. } = pipeline.results.fitted.unwrap().creases;
    let lengths = Vec::from_iter(lost.iter().map(|crease| crease.length));
    assert_eq!((length_kept, lengths), (0.0, [[2.0; 4], [1.0; 4], [0.5; 4]].concat()));
}

#[test]
fn each_limit_is_named() {
    let limit =
        |settings: Settings, is_out_of_time| build(&part(ball()), &settings, is_out_of_time).map(|own| own.limit);
    let tight = Settings { tolerance: 1e-4, max_elements: 300, ..settings(Method::Harmonic) };
    assert_eq!(limit(tight.clone(), false), Ok(Limit::Elements));
    assert_eq!(limit(tight, true), Ok(Limit::Time));
    assert_eq!(limit(settings(Method::Hexahedra), false), Err(Error::NoHexahedra));
}

#[test]
fn the_cost_of_a_solid_gives_back_its_elements() {
    for (elements, points) in [(10.0, 0), (900.0, 8), (1000.0, 24), (25_000.0, 400)] {
        assert!((elements_for(cost(elements, points), points) - elements).abs() < 1e-9);
        assert!(cost(elements, points) < cost(elements + 1.0, points).min(cost(elements, points + 1)));
    }
}

#[test]
fn simplified_blocks_cannot_use_up_the_work_of_plain_ones() {
    let plain = Plan::new(Method::Voxel, (Variant::Creased, 0.1));
    let simplified = Plan { simplification: 1, ..plain };
    for (spender, allowed) in [(simplified, [true, false]), (plain, [false, false])] {
        let mut budget = Budget::new(&settings(Method::Auto));
        budget.spend_on_trial(spender, 1_000_000);
        assert_eq!([plain, simplified].map(|plan| budget.allows_trial(plan)), allowed);
    }
}
