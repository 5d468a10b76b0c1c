//! `mezo plan`.

use std::io::Write;
use std::path::Path;

use serde_json::json;

use super::arguments::ScenarioArguments;
use super::run::{in_variant, tasks_json};
use super::{DONE, Outcome, Terminal, print_json, text_table};
use crate::engine::Mode;
use crate::project::{Failure, Project};
use crate::store::{ErrorRecord, Kind, Status};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Use the last download of each source instead of the network
    #[arg(long)]
    offline: bool,
    /// Print the plan as JSON
    #[arg(long)]
    json: bool,
}

pub fn plan(
    arguments: Arguments,
    store: &Path,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    let project = Project::open(&arguments.scenario.scenario, &arguments.scenario.settings, store)?;
    let history = project.history(terminal);
    let mut session = project.session(&history, arguments.offline, terminal);
    session.mode = Mode::Plan;
    let (variants, errors) = project.evaluate(&session);
    terminal.clear();
    if arguments.json {
        let errors: Vec<ErrorRecord> = errors.iter().map(Into::into).collect();
        print_json(out, &json!({"steps": tasks_json(&variants, Kind::Step), "errors": errors}))?;
    } else {
        let steps: Vec<_> = variants
            .iter()
            .flat_map(|variant| {
                variant
                    .of_kind(Kind::Step)
                    .map(move |(name, task)| (in_variant(name, &variant.name), task))
            })
            .collect();
        let due = steps.iter().filter(|(_, task)| task.status != Status::Cached);
        let rows: Vec<Vec<String>> = due
            .map(|(name, task)| {
                vec![task.status.word().to_owned(), name.clone(), task.reason.clone()]
            })
            .collect();
        text_table::write_text(out, &rows)?;
        let count = |status| steps.iter().filter(|(_, task)| task.status == status).count();
        match rows.len() {
            0 => writeln!(out, "nothing to run: all {} steps are cached", steps.len())?,
            _ => writeln!(
                out,
                "{} will run, {} may run, {} cached",
                count(Status::WillRun),
                count(Status::MayRun),
                count(Status::Cached)
            )?,
        }
    }
    if errors.is_empty() { Ok(DONE) } else { Err(Failure::Failed(errors)) }
}
