//! `mezo log`.

use std::io::Write;
use std::path::Path;

use serde_json::json;

use super::arguments::ScenarioArguments;
use super::{DONE, Outcome, Terminal, print_json, text_table};
use crate::data::text;
use crate::engine::Observer;
use crate::project;
use crate::store::{Kind, RunRecord, RunStatus, Status, Store};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// List only the newest N runs
    #[arg(long, short = 'n', value_name = "N")]
    limit: Option<usize>,
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

pub fn log(
    arguments: Arguments,
    store: &Path,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    let name = project::scenario_name(&arguments.scenario.scenario, &arguments.scenario.settings)?;
    let store = Store::open(store)?;
    let runs = store
        .runs_newest_first(&name)
        .filter_map(|run| run.map_err(|error| terminal.warn(&error)).ok());
    let runs = runs.take(arguments.limit.unwrap_or(usize::MAX));
    if arguments.json {
        let entry = |run: RunRecord| {
            json!({
                "run": run.id, "started": run.started, "status": run.status, "changed": run.changed, "previous": run.previous,
                "steps_ran": steps_ran(&run), "checks": run.check_summary(), "settings": run.settings, "engine": run.engine, "errors": run.errors,
            })
        };
        print_json(out, &runs.map(entry).collect::<Vec<_>>())?;
        return Ok(DONE);
    }
    let row = |run: RunRecord| {
        vec![
            run.id.clone(),
            outcome(&run),
            steps_ran(&run).to_string(),
            run.check_summary(),
            remarks(&run),
        ]
    };
    let rows: Vec<Vec<String>> = std::iter::once(
        ["run (UTC)", "outcome", "steps ran", "checks", ""].map(str::to_owned).to_vec(),
    )
    .chain(runs.map(row))
    .collect();
    match rows.len() {
        1 => writeln!(out, "`{name}` has no runs in this store")?,
        _ => text_table::write_text(out, &rows)?,
    }
    Ok(DONE)
}

fn steps_ran(run: &RunRecord) -> usize {
    run.tasks(Kind::Step).filter(|(_, _, task)| task.status == Status::Ran).count()
}

fn outcome(run: &RunRecord) -> String {
    match (run.status, &run.previous, run.changed) {
        (RunStatus::Failed, ..) => {
            format!("failed: {}", run.errors.first().map_or("", |error| &error.code))
        }
        (_, None, _) => "first run".to_owned(),
        (_, _, true) => "changed".to_owned(),
        (_, _, false) => "unchanged".to_owned(),
    }
}

/// The settings, and the sources that were read anew.
fn remarks(run: &RunRecord) -> String {
    let read = run
        .variants
        .iter()
        .take(1)
        .flat_map(|base| base.of_kind(Kind::Source))
        .filter(|(_, task)| task.status == Status::Ran);
    let read: Vec<&str> = read.map(|(name, _)| name).filter(|_| run.previous.is_some()).collect();
    let settings = run.settings.iter().map(|setting| format!("--set {setting}"));
    settings
        .chain((!read.is_empty()).then(|| format!("read {}", text::list_up_to(read, 4))))
        .collect::<Vec<_>>()
        .join(" ")
}
