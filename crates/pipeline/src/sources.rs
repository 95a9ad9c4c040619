//! The fields and the skeleton that block methods work from. Those that no stage has made are made when first needed.

use std::sync::{Arc, OnceLock};

use tsolid_base::cached;

use crate::stages::{fields, find_skeleton};
use crate::{Context, Fields, Found, Results};

/// Why a build has no skeleton, if no candidate asked for it.
pub const NOT_NEEDED: &str = "not needed so far";

pub struct Sources {
    fields: OnceLock<Option<Arc<Fields>>>,
    skeleton: OnceLock<Found>,
}

impl Sources {
    pub fn new(Results { fields, skeleton, .. }: &Results) -> Self {
        let fields = fields.clone().filter(|own| !own.fields.is_empty());
        let skeleton = skeleton.clone().filter(|found| found.as_ref().err().is_none_or(|reason| reason != NOT_NEEDED));
        Self {
            fields: fields.map(Some).map(OnceLock::from).unwrap_or_default(),
            skeleton: skeleton.map(OnceLock::from).unwrap_or_default(),
        }
    }

    pub fn fields(&self, context: Context) -> Option<&Fields> {
        cached(&self.fields, || fields(context).ok().map(Arc::new)).as_deref()
    }

    pub fn skeleton(&self, context: Context) -> &Found {
        cached(&self.skeleton, || find_skeleton(context.part))
    }

    /// Puts what has been made in the place of the empty `results` of those stages.
    pub fn hand_over(self, results: &mut Results) {
        results.fields = self.fields.into_inner().flatten().or(results.fields.take());
        results.skeleton = self.skeleton.into_inner().or(results.skeleton.take());
    }
}
