//! The sweep method.

use tsolid_polycube::Polycube;

use crate::methods::BlockMethod;
use crate::{Context, Variant};

#[derive(Default)]
pub struct Sweeps {}

impl BlockMethod for Sweeps {
    fn proposals(&self, _: Context, _is_creased: bool) -> Vec<(Variant, f64)> {
        Vec::new()
    }

    fn blocks(&self, _: Context, _: Variant, _cell_size: f64) -> Result<Polycube, String> {
        Err("the part is no sweep".into())
    }
}
