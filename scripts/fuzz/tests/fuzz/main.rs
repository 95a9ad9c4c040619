//! A few seeded mutations for every target, and the faults that fuzzing has found in stage files.

mod damage;

use tsolid_fuzz::{Choices, TARGETS, Target};

fn mutants(target: &Target, seeds: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let (words, mut choices) = (target.dictionary(), Choices::new(target.name.as_bytes()));
    let mutant = |_| {
        let mut bytes = choices.among(seeds).clone();
        (0..=choices.below(2)).for_each(|_| choices.damage(&mut bytes, &words));
        bytes
    };
    (0..300).map(mutant).collect()
}

/// Runs the inputs, some of which must be accepted and some refused.
fn assert_mixed(what: &str, inputs: Vec<(&Target, Vec<u8>)>) {
    let run = |(target, bytes): &&(&Target, Vec<u8>)| {
        let outcome = std::panic::catch_unwind(|| (target.run)(bytes));
        outcome.unwrap_or_else(|_| panic!("{} fails on \"{}\"", target.name, bytes.escape_ascii()))
    };
    let accepted = inputs.iter().filter(run).count();
    assert!(0 < accepted && accepted < inputs.len(), "{what}: {accepted} of {} accepted", inputs.len());
}

#[test]
fn parsers_accept_their_seeds_and_survive_mutants() {
    for target in TARGETS.iter().filter(|target| !target.keywords.is_empty()) {
        let seeds = (target.seeds)();
        assert!(seeds.iter().all(|seed| (target.run)(seed)), "{} refuses a seed", target.name);
        assert_mixed(target.name, mutants(target, &seeds).into_iter().map(|bytes| (target, bytes)).collect());
    }
}

/// Here the seeds stand for edits already.
#[test]
fn stages_survive_edited_files() {
    let targets = TARGETS.iter().filter(|target| target.keywords.is_empty());
    let inputs = targets.flat_map(|target| (target.seeds)().into_iter().take(4).map(move |seed| (target, seed)));
    assert_mixed("stage files", inputs.collect());
}
