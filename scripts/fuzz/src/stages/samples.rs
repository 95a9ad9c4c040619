//! Finished directories with very few elements, which between them hold every kind of stage result.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_8;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;
use tsolid::{Job, Stage};
use tsolid_fixtures::{Blocks, cuboid, plate_with_hole, torus};
use tsolid_tmesh::{Cell, ControlMesh};

use super::edits::Document;
use crate::hexahedra::text;

/// The JSON files of one build, by name, and its mesh.
pub struct Sample {
    pub(super) documents: BTreeMap<&'static str, Document>,
    mesh: String,
}

type Lazy = LazyLock<Sample>;

/// A box with creases.
pub static BOX: Lazy = Lazy::new(|| Sample::built(cuboid().to_off(), json!({"method": "voxel", "basis": "truncated"})));
/// A box with a map to its surface, and T-junctions.
pub static MAPPED: Lazy = Lazy::new(|| Sample::built(cuboid().to_off(), json!({"method": "harmonic"})));
/// A plate with a hole, whose creases need layers.
pub static PLATE: Lazy = Lazy::new(|| Sample::built(plate_with_hole().to_off(), json!({"method": "boolean"})));
/// A ring of cubes.
pub static RING: Lazy =
    Lazy::new(|| Sample::built(torus().to_off(), json!({"method": "boolean", "basis": "weighted"})));
/// Three given hexahedra round an edge.
pub static FAN: Lazy = Lazy::new(|| Sample::built(text(&Blocks::fan(3, 1)), json!({"sharp_angle": "off"})));
/// A ring round a given skeleton.
pub static TUBE: Lazy = Lazy::new(|| {
    let nodes: Vec<_> =
        (0..16).map(|n| f64::from(n) * FRAC_PI_8).map(|angle| [angle.cos(), angle.sin(), 0.0]).collect();
    let skeleton =
        json!({"nodes": nodes, "branches": [[0, 1, 2, 3, 4, 5, 6, 7, 8], [8, 9, 10, 11, 12, 13, 14, 15, 0]]});
    Sample::built(torus().to_off(), json!({"method": "skeleton", "skeleton": skeleton}))
});
/// A box round a skeleton with a junction, with a feature of each kind.
pub static FEATURED: Lazy = Lazy::new(|| {
    let nodes = [[0.3, 0.5, 0.25], [1.0, 0.4, 0.25], [1.7, 0.5, 0.25], [1.0, 0.85, 0.25]];
    let outline = [[0.55, 0.25, 0.5], [1.45, 0.25, 0.5], [1.45, 0.75, 0.5], [0.55, 0.75, 0.5]];
    let curves =
        json!([{"points": [[0.3, 0.5, 0.0], [1.7, 0.5, 0.0]]}, {"points": outline, "closed": true, "extrude": 0.2}]);
    let options = json!({
        "method": "skeleton", "sharp_angle": "off", "tolerance": 0.15,
        "skeleton": {"nodes": nodes, "branches": [[0, 1, 2], [1, 3]]},
        "features": {"curves": curves, "points": [{"at": [1.0, 0.0, 0.25], "valence": 3, "template": 1}]},
    });
    Sample::built(cuboid().to_off(), options)
});

/// Every sample.
pub static ALL: &[&Lazy] = &[&BOX, &MAPPED, &PLATE, &RING, &FAN, &TUBE, &FEATURED];

/// The name of the mesh's file.
pub(super) const MESH: &str = "solid";
const WRITTEN: [&str; 10] =
    ["options", "mesh", "field", "skeleton", "polycube", "tmesh", "optimize", "extract", "spline", "report"];
/// Options that name a file.
const GIVEN: [&str; 2] = ["skeleton", "features"];

impl Sample {
    /// `options` holds the content of any file that they should name.
    fn built(mesh: String, mut options: Value) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let path = |name: &str| directory.path().join(format!("{name}.json"));
        let mut documents = BTreeMap::new();
        for name in GIVEN {
            let (content, file) = (options[name].take(), path(&format!("given_{name}")));
            if !content.is_null() {
                fs::write(&file, content.to_string()).unwrap();
                documents.insert(name, Document::new(content));
                options[name] = json!(file);
            }
        }
        options["tolerance"] = options["tolerance"].as_f64().unwrap_or(0.2).into();
        let is_mapped = options["method"] == "harmonic";
        let job = Job::new(directory.path(), serde_json::from_value(options).unwrap());
        fs::write(directory.path().join(MESH), &mesh).unwrap();
        job.build_until(&directory.path().join(MESH), Stage::Tmesh).unwrap();
        if is_mapped {
            split_a_root(&path("tmesh"));
        }
        for stage in [Stage::Optimize, Stage::Extract, Stage::Fit] {
            job.run_stage(stage).unwrap();
        }
        for name in WRITTEN.into_iter().filter(|name| path(name).exists()) {
            let mut file = read(&path(name));
            // With fingerprints, the files after an edited one would only be refused as stale.
            file.pointer_mut("/history/fingerprints").into_iter().for_each(|known| *known = json!({}));
            GIVEN.iter().filter(|_| name == "options").for_each(|option| file[option] = Value::Null);
            documents.insert(name, Document::new(file));
        }
        Self { documents, mesh }
    }

    /// The content of `NAME.json`.
    pub fn json(&self, name: &str) -> &Value {
        &self.documents[name].value
    }

    /// The files in a new directory, with `content` in place of `NAME.json`.
    pub fn copy_with(&self, name: &str, content: &[u8]) -> TempDir {
        let directory = tempfile::tempdir().unwrap();
        for (own, document) in &self.documents {
            let content = if *own == name { content } else { document.text.as_bytes() };
            fs::write(directory.path().join(format!("{own}.json")), content).unwrap();
        }
        fs::write(directory.path().join(MESH), &self.mesh).unwrap();
        directory
    }
}

fn read(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// So loose a tolerance leaves no T-junction by itself.
fn split_a_root(path: &Path) {
    let mut file = read(path);
    let coarse: ControlMesh = serde_json::from_value(file["result"].take()).unwrap();
    let mut finer = coarse.tmesh().clone();
    finer.split(Cell::root(0));
    file["result"] = serde_json::to_value(ControlMesh::new(finer, |_, site| coarse.at(site))).unwrap();
    fs::write(path, file.to_string()).unwrap();
}
