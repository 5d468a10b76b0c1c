//! A stored run, opened again from the store alone.

use crate::data::{Diagnostic, Result};
use crate::engine::Replay;
use crate::scenario::{Pipeline, Scenario, Scripts};
use crate::store::{RunRecord, Store, Tasks};

/// One variant of a stored run: its scenario as it was then, and what each task gave.
pub struct PastRun<'a> {
    pub pipeline: Pipeline,
    pub tasks: &'a Tasks,
    pub scripts: Scripts,
}

/// The scenario and recipe files that the run read.
pub fn scripts(store: &Store, record: &RunRecord) -> Result<Scripts> {
    let texts = record.scripts.iter().map(|(path, digest)| {
        Ok((path.clone(), String::from_utf8_lossy(&store.bytes(digest)?).into_owned()))
    });
    Ok(Scripts::stored(texts.collect::<Result<Vec<_>>>()?))
}

impl<'a> PastRun<'a> {
    pub fn open(
        store: &Store,
        record: &'a RunRecord,
        variant: Option<&str>,
    ) -> Result<PastRun<'a>, Vec<Diagnostic>> {
        let scripts = scripts(store, record).map_err(|error| vec![error])?;
        let mut scenario = Scenario::load(scripts.clone(), &record.settings)?;
        let pipeline = scenario
            .variants
            .swap_remove(scenario.variant_index(variant).map_err(|error| vec![error])?);
        let absent = || {
            vec![Diagnostic::new(
                "unknown_variant",
                format!("the run {} did not reach `{}`", record.id, pipeline.variant),
            )]
        };
        Ok(PastRun {
            tasks: &record.variant(&pipeline.variant).ok_or_else(absent)?.tasks,
            pipeline,
            scripts,
        })
    }

    /// Takes the run's results as they are, and computes the rest from the bytes that it read.
    pub fn replay(&self) -> Replay<'a> {
        Replay { tasks: self.tasks, trusts_results: true }
    }
}
