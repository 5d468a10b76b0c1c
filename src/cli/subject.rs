//! What `show` and `trace` look at: one variant of the scenario, as it is now or in a past run.

use std::path::Path;

use super::arguments::ScenarioArguments;
use super::{Outcome, Terminal};
use crate::audit::PastRun;
use crate::engine::{Replay, Session};
use crate::project::{self, Failure, Project};
use crate::scenario::Pipeline;
use crate::store::Store;

#[derive(clap::Args)]
pub struct SubjectArguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Look at a past run: its id, `last` or `previous`
    #[arg(long, value_name = "ID", conflicts_with = "settings")]
    run: Option<String>,
    /// The variant to look at [default: base]
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Use the last download of each source instead of the network
    #[arg(long)]
    offline: bool,
}

impl SubjectArguments {
    pub fn open(
        &self,
        store: &Path,
        terminal: &Terminal,
        look: impl FnOnce(&Session, Pipeline, Option<Replay>) -> Outcome,
    ) -> Outcome {
        let (ScenarioArguments { scenario: path, settings }, variant) =
            (&self.scenario, self.variant.as_deref());
        let Some(id) = &self.run else {
            let project = Project::open(path, settings, store)?;
            let pipeline = project.scenario.variants
                [project.scenario.variant_index(variant).map_err(Failure::invalid)?]
            .clone();
            let history = project.history(terminal);
            return look(&project.session(&history, self.offline, terminal), pipeline, None);
        };
        let store = Store::open(store)?;
        let record = store
            .find_run(&project::scenario_name(path, settings)?, id)
            .map_err(Failure::of_lookup)?;
        let past = PastRun::open(&store, &record, variant).map_err(Failure::of_lookups)?;
        look(&Session::new(&store, terminal), past.pipeline.clone(), Some(past.replay()))
    }
}
