//! `mezo run`.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::arguments::ScenarioArguments;
use super::{CHANGED, DONE, Outcome, Terminal, print_json, text_table};
use crate::data::{Diagnostic, text};
use crate::ops::Verdict;
use crate::project::{Failure, Finished, Project, RunOptions};
use crate::scenario::BASE;
use crate::store::{ErrorRecord, Kind, Status, VariantRecord};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The folder for reports and exports [default: outputs/<name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run every step and fetch every download, whatever is stored
    #[arg(long)]
    force: bool,
    /// Use the last download of each source instead of the network
    #[arg(long)]
    offline: bool,
    /// Print the outcome as JSON, also on failure
    #[arg(long)]
    json: bool,
    /// Exit with 3 if a result differs from the previous run
    #[arg(long)]
    exit_code: bool,
    /// Skip the checks against the previous run, making this run the new baseline
    #[arg(long)]
    accept_changes: bool,
}

pub fn run(
    arguments: Arguments,
    store: &Path,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    let Arguments { scenario, out: folder, force, offline, json, exit_code, accept_changes } =
        arguments;
    let options = RunOptions { out: folder, force, offline, accept_changes };
    let finished = Project::open(&scenario.scenario, &scenario.settings, store)
        .and_then(|project| Ok(project.run(&options, terminal)?));
    terminal.clear();
    let printed = match &finished {
        Ok(finished) if json => print_json(out, &outcome_json(Some(finished), &finished.errors)),
        Err(failure) if json => print_json(out, &outcome_json(None, failure.errors())),
        Ok(finished) => print_summary(finished, out),
        Err(_) => Ok(()),
    };
    let Finished { record, errors, warnings, .. } = finished?;
    for warning in warnings {
        terminal.warning(&warning.code, &format!("{}: {}", warning.subject, warning.message));
    }
    match printed {
        _ if !errors.is_empty() => Err(Failure::Failed(errors)),
        _ if exit_code && record.changed && record.previous.is_some() => Ok(CHANGED),
        printed => Ok(printed.map(|()| DONE)?),
    }
}

/// The tasks of one kind, as `run --json` and `plan --json` list them.
pub fn tasks_json(variants: &[VariantRecord], kind: Kind) -> Vec<Value> {
    let tasks = variants
        .iter()
        .flat_map(|variant| variant.of_kind(kind).map(move |(name, task)| (variant, name, task)));
    let listed = tasks.map(|(variant, name, task)| {
        json!({"name": name, "op": task.op, "status": task.status, "reason": task.reason, "variant": variant.name, "seconds": task.seconds})
    });
    listed.collect()
}

fn outcome_json(finished: Option<&Finished>, errors: &[Diagnostic]) -> Value {
    let record = finished.map(|finished| &finished.record);
    let outputs = finished.iter().flat_map(|finished| &finished.outputs);
    let variants = record.map_or(&[][..], |record| &record.variants);
    let checks = record.iter().flat_map(|record| record.tasks(Kind::Check)).map(|(variant, name, task)| {
        let worst = Verdict::of(&task.audit).and_then(|verdict| verdict.comparison);
        let (difference, allowed) = worst.map(|worst| (worst.residual, worst.allowed)).unzip();
        json!({"name": name, "status": task.verdict(), "message": task.reason, "variant": variant, "difference": difference, "allowed": allowed})
    });
    json!({
        "run": record.map(|record| &record.id),
        "status": if errors.is_empty() { "ok" } else { "failed" },
        "changed": record.is_some_and(|record| record.changed),
        "previous": record.and_then(|record| record.previous.as_ref()),
        "sources": tasks_json(variants, Kind::Source),
        "steps": tasks_json(variants, Kind::Step),
        "checks": checks.collect::<Vec<_>>(),
        "warnings": finished.map_or(&[][..], |finished| &finished.warnings),
        "errors": errors.iter().map(ErrorRecord::from).collect::<Vec<_>>(),
        "outputs": outputs.map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
    })
}

/// `name`, or `name (variant)`.
pub fn in_variant(name: &str, variant: &str) -> String {
    if variant == BASE { name.to_owned() } else { format!("{name} ({variant})") }
}

fn print_summary(
    Finished { record, errors, outputs, .. }: &Finished,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    let ran = record.tasks(Kind::Step).filter(|(_, _, task)| task.status == Status::Ran);
    let rows: Vec<Vec<String>> = ran
        .map(|(variant, name, task)| {
            vec!["ran".to_owned(), in_variant(name, variant), task.reason.clone()]
        })
        .collect();
    text_table::write_text(out, &rows)?;
    let count =
        |status| record.tasks(Kind::Step).filter(|(_, _, task)| task.status == status).count();
    write!(out, "{} ran, {} cached", text::count(rows.len(), "step"), count(Status::Cached))?;
    for status in [Status::Failed, Status::Skipped].into_iter().filter(|&status| count(status) > 0)
    {
        write!(out, ", {} {}", count(status), status.word())?;
    }
    writeln!(out, "; checks: {}", record.check_summary())?;
    outputs.iter().try_for_each(|path| writeln!(out, "wrote {}", path.display()))?;
    let verdict = match (&record.previous, record.changed) {
        _ if !errors.is_empty() => "failed; the earlier reports are as they were",
        (None, _) => "done",
        (Some(_), true) => "done; results changed (`mezo diff` shows how)",
        (Some(_), false) => "done; no result changed",
    };
    writeln!(out, "run {} {verdict}", record.id)?;
    out.flush()
}
