//! A damaged stage file is refused with its name, the cause and the remedy.

use serde_json::{Value, json};
use tsolid::Stage;
use tsolid_fuzz::Work::{self, Check, Run};
use tsolid_fuzz::samples::{BOX, FAN, FEATURED, MAPPED, Sample, TUBE};

fn reader(name: &str) -> Work {
    match name {
        "field" | "skeleton" => Run(Stage::Polycube),
        "polycube" => Run(Stage::Tmesh),
        "tmesh" => Run(Stage::Optimize),
        "optimize" => Run(Stage::Extract),
        "extract" => Run(Stage::Fit),
        _ => Check,
    }
}

#[track_caller]
fn assert_refused(sample: &Sample, name: &str, content: &[u8], cause: &str) {
    let error = reader(name).perform(sample.copy_with(name, content).path(), true).expect_err(cause);
    let (file, message) = (format!("{name}.json: "), error.to_string());
    assert!([&file, cause, "run `tsolid "].iter().all(|part| message.contains(part)), "{message}");
    assert_eq!(error.exit_code(), 3);
}

#[test]
fn a_file_cut_short_anywhere_is_called_truncated() {
    for name in ["options", "mesh", "field", "skeleton", "polycube", "tmesh", "optimize", "extract", "spline"] {
        let sample: &Sample = if name == "skeleton" { &TUBE } else { &MAPPED };
        let whole = sample.json(name).to_string().into_bytes();
        for length in (0..whole.len()).step_by(whole.len() / 10).chain([whole.len() - 1]) {
            assert_refused(sample, name, &whole[..length], "truncated");
        }
    }
}

#[test]
fn a_value_that_no_stage_writes_is_refused() {
    const RANGE: &str = "out of range";
    const MISFIT: &str = "do not fit together";
    let values = &MAPPED.json("field")["result"]["fields"][0]["values"];
    let mut reversed = values.clone();
    reversed.as_array_mut().unwrap().reverse();
    let on_diagonal = json!([[0, 1, 2, 3, 4, 5, 6, 7], [0, 3, 8, 9, 10, 11, 12, 13]]);
    let cases: Vec<(&Sample, &str, &str, Value, &str)> = vec![
        (&FAN, "mesh", "/hexahedra/cell_size", json!(1e-300), RANGE),
        (&FEATURED, "mesh", "/kept/points/0/at/0", json!(1e49), RANGE),
        (&MAPPED, "field", "/surface/vertices/9/0", json!(1e49), RANGE),
        (&MAPPED, "field", "/fields/0/values/9", json!(1e300), MISFIT),
        (&MAPPED, "field", "/fields/0/values/9", values[10].clone(), MISFIT),
        (&MAPPED, "field", "/fields/0/values", reversed, MISFIT),
        (&BOX, "polycube", "/vertices/0/0", json!(1e300), RANGE),
        (&BOX, "polycube", "/blocks", on_diagonal, "diagonal"),
        (&MAPPED, "polycube", "/map/points/0/0", json!(1e300), RANGE),
        (&MAPPED, "polycube", "/map/faces/0/corners/0/0", json!(1e300), MISFIT),
        (&MAPPED, "polycube", "/map/faces/0/side", json!(6), MISFIT),
        (&BOX, "tmesh", "/positions/0/0", json!(1e19), RANGE),
        (&BOX, "tmesh", "/tmesh/sizes/0/0", json!(1e-40), RANGE),
        (&BOX, "optimize", "/tmesh/marks/corners/0/0", json!(u32::MAX), "does not exist"),
        (&BOX, "extract", "/spline/points/0/3", json!(1e160), RANGE),
        (&BOX, "extract", "/spline/rows/0", json!(vec![1e19; 64]), RANGE),
    ];
    for (sample, name, place, value, cause) in cases {
        let mut file = sample.json(name).clone();
        *file["result"].pointer_mut(place).expect(place) = value;
        assert_refused(sample, name, file.to_string().as_bytes(), cause);
    }
}
