//! Builds a certified solid from a mesh: `cargo run --release --example torus -- out`.

use std::path::Path;

use tsolid::{Error, Job, Method, Observer, Options, Stage};

struct Log;

impl Observer for Log {
    fn finished(&self, stage: Stage, summary: &str, _seconds: f64) {
        eprintln!("{stage}: {summary}");
    }
}

fn main() -> Result<(), Error> {
    let mesh = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/torus.off");
    let directory = std::env::args_os().nth(1).unwrap_or_else(|| "out".into());

    let mut options = Options::default();
    options.method = Method::Harmonic;
    options.tolerance = 0.02;
    let report = Job::new(&directory, options).observed_by(&Log).build(&mesh)?;
    println!("{} elements, the worst with a scaled Jacobian of {:.2}", report.elements, report.jacobian_min_gauss);

    // Another process could do this later: it needs nothing but the directory.
    let again = Job::resume(&directory)?.check()?;
    println!("measured again, the distance is {:.4} of the size", again.hausdorff);
    Ok(())
}
