//! The entry point for libFuzzer, which `scripts/fuzz/run` builds and starts.

#![cfg_attr(feature = "libfuzzer", no_main)]

use std::sync::LazyLock;
use std::{env, fs, process};

use tsolid_fuzz::{TARGETS, Target};

/// The target that `FUZZ_TARGET` names. Without one, their names are listed.
static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).unwrap_or_else(|| {
        TARGETS.iter().for_each(|target| println!("{}", target.name));
        process::exit(if name.is_empty() { 0 } else { 2 })
    })
});

/// Writes the seeds and the dictionary into the working directory, before libFuzzer reads them.
fn prepare() {
    // With one thread, an input's coverage is the same each time.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let (seeds, words) = ((TARGET.seeds)(), TARGET.dictionary());
    fs::create_dir_all("corpus").unwrap();
    seeds.iter().enumerate().for_each(|(n, seed)| fs::write(format!("corpus/seed-{n}"), seed).unwrap());
    let line = |word: &str| format!("\"{}\"\n", word.bytes().map(|byte| format!("\\x{byte:02x}")).collect::<String>());
    fs::write("dictionary", format!("# {}\n{}", TARGET.name, words.into_iter().map(line).collect::<String>())).unwrap();
}

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    (TARGET.run)(bytes);
});

#[cfg(not(feature = "libfuzzer"))]
fn main() -> process::ExitCode {
    eprintln!("this was built without libFuzzer; use scripts/fuzz/run");
    process::ExitCode::from(2)
}
