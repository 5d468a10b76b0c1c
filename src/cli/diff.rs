//! `mezo diff`.

use std::io::{self, Write};
use std::path::Path;

use serde_json::json;

use super::arguments::ScenarioArguments;
use super::{CHANGED, DONE, Outcome, Terminal, print_json, show, text_table};
use crate::audit::{self, Attribution, CellChange, Diff, Edit};
use crate::data::number::{self, Figure};
use crate::data::{Array, Diagnostic, Dim, Result, text};
use crate::engine::{Observer, Session};
use crate::project::{self, Failure};
use crate::scenario::BASE;
use crate::store::{RunRecord, Store};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The old run [default: the good run before the last]
    #[arg(value_name = "A", default_value = "previous", hide_default_value = true)]
    old: String,
    /// The new run [default: the last good run]
    #[arg(value_name = "B", default_value = "last", hide_default_value = true)]
    new: String,
    /// Split the change of this expression among the sources, params and steps that differ
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    attribute: Option<String>,
    /// The variant to compare [default: base]
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Print the differences as JSON
    #[arg(long)]
    json: bool,
    /// Exit with 3 if a result differs
    #[arg(long)]
    exit_code: bool,
}

pub fn diff(
    arguments: Arguments,
    store: &Path,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    let name = project::scenario_name(&arguments.scenario.scenario, &arguments.scenario.settings)?;
    let store = Store::open(store)?;
    let new = store.find_run(&name, &arguments.new).map_err(Failure::of_lookup)?;
    let old = store.find_run(&name, &arguments.old).map_err(Failure::of_lookup)?;
    let variant = arguments.variant.as_deref().unwrap_or(BASE);
    if old.variant(variant).or(new.variant(variant)).is_none() {
        let message = format!("neither run has the variant `{variant}`");
        return Err(Failure::invalid(Diagnostic::unknown(
            "unknown_variant",
            message,
            variant,
            new.variants.iter().map(|v| &v.name),
        )));
    }
    let diff = Diff::between(&store, &old, &new, variant);
    diff.faults.iter().for_each(|fault| terminal.warn(fault));
    if let Some(expression) = &arguments.attribute {
        let attribution = audit::attribute(
            &Session::new(&store, terminal),
            [&old, &new],
            Some(variant),
            expression,
        )
        .map_err(Failure::of_lookups)?;
        terminal.clear();
        match arguments.json {
            true => print_json(out, &attribution_json(&diff, &attribution)?)?,
            false => drop(print_attribution(expression, &diff, &attribution, out)?),
        }
    } else if arguments.json {
        print_json(out, &diff)?;
    } else {
        print_diff(&diff, [&old, &new], out)?;
    }
    Ok(if arguments.exit_code && diff.changed { CHANGED } else { DONE })
}

fn signed(value: f64, digits: usize) -> String {
    format!("{}{}", if value > 0.0 { "+" } else { "" }, number::rounded(value, digits))
}

fn movement(change: &CellChange) -> String {
    let relative = if change.relative().is_finite() {
        format!(", {} %", signed(100.0 * change.relative(), 3))
    } else {
        String::new()
    };
    format!(
        "{} -> {} ({}{relative})",
        number::rounded(change.old.0, 8),
        number::rounded(change.new.0, 8),
        signed(change.difference(), 6)
    )
}

fn print_diff(diff: &Diff, runs: [&RunRecord; 2], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "from run {} to {}", diff.old_run, diff.new_run)?;
    for run in runs.iter().filter(|run| !run.errors.is_empty()) {
        writeln!(out, "the run {} failed, so it lacks some results", run.id)?;
    }
    if let Some([old, new]) = &diff.engine {
        writeln!(out, "mezo {old} -> {new}")?;
    }
    for (kind, edits) in diff.sections().into_iter().filter(|(_, edits)| !edits.is_empty()) {
        writeln!(out, "\n{kind}s")?;
        edits.iter().try_for_each(|edit| print_edit(edit, out))?;
    }
    if !diff.changed {
        writeln!(out, "\nno result changed")?;
    }
    let others: Vec<&String> = runs[1]
        .variants
        .iter()
        .map(|variant| &variant.name)
        .filter(|name| **name != diff.variant)
        .collect();
    if !others.is_empty() {
        writeln!(out, "\nThis is `{}`; --variant shows {}.", diff.variant, text::list(others))?;
    }
    Ok(())
}

fn print_edit(edit: &Edit, out: &mut dyn Write) -> io::Result<()> {
    let cells = edit.values.iter().filter(|values| values.cells_compared > 1);
    let counted = cells.map(|values| {
        format!("{} of {} cells changed", values.cells_changed, values.cells_compared)
    });
    let mut lines: Vec<String> = counted.chain(edit.details.iter().cloned()).collect();
    if let Some(values) = &edit.values {
        lines.extend(values.findings());
        lines.extend(
            values.headlines().into_iter().map(|(what, change)| {
                format!("{what}{}: {}", change.cell.phrase(), movement(change))
            }),
        );
    }
    writeln!(out, "  {}: {}", edit.name, lines.first().map_or(edit.state.word(), String::as_str))?;
    lines.iter().skip(1).try_for_each(|line| writeln!(out, "    {line}"))
}

fn change_of(attribution: &Attribution) -> Result<Array> {
    let Attribution { old, new, .. } = attribution;
    new.rebuilt(
        new.dims().to_vec(),
        new.values().iter().zip(old.values()).map(|(new, old)| new - old).collect(),
    )
}

/// A scalar is a number; anything else is as `show --format json` has it.
fn attribution_json(diff: &Diff, attribution: &Attribution) -> Result<serde_json::Value> {
    let shown = |array: &Array| {
        array
            .as_scalar()
            .map(|value| json!(Figure(value)))
            .or_else(|_| show::as_json(&array.clone().into()))
    };
    let effects = attribution.effects.iter().map(|effect| {
        let mut entry = json!({"causes": effect.causes, "effect": shown(&effect.effect)?});
        effect.standard_error.into_iter().for_each(|error| entry["standard_error"] = json!(error));
        Ok(entry)
    });
    Ok(json!({
        "change": shown(&change_of(attribution)?)?,
        "attribution": effects.collect::<Result<Vec<_>>>()?,
        "old": shown(&attribution.old)?,
        "new": shown(&attribution.new)?,
        "method": if attribution.sampled_orders.is_some() { "sampled_shapley" } else { "shapley" },
        "sampled_orders": attribution.sampled_orders,
        "old_run": diff.old_run,
        "new_run": diff.new_run,
    }))
}

fn print_attribution(
    expression: &str,
    diff: &Diff,
    attribution: &Attribution,
    out: &mut dyn Write,
) -> Outcome {
    writeln!(out, "from run {} to {}", diff.old_run, diff.new_run)?;
    let names: Vec<String> = attribution
        .effects
        .iter()
        .map(|effect| text::join_up_to(effect.causes.iter().map(ToString::to_string), usize::MAX))
        .collect();
    if let (Ok(old), Ok(new)) = (attribution.old.as_scalar(), attribution.new.as_scalar()) {
        writeln!(
            out,
            "{expression}: {}\n",
            movement(&CellChange { cell: Default::default(), old: Figure(old), new: Figure(new) })
        )?;
        let rows = attribution.effects.iter().zip(&names).map(|(effect, name)| {
            let value = effect.effect.values()[0];
            let share = if new == old {
                String::new()
            } else {
                format!("{:.1} %", 100.0 * value / (new - old))
            };
            vec![
                format!("  {name}"),
                signed(value, 6),
                share,
                effect
                    .standard_error
                    .map(|error| format!("± {}", number::rounded(error, 2)))
                    .unwrap_or_default(),
            ]
        });
        text_table::write(out, &rows.collect::<Vec<_>>(), 1)?;
    } else {
        let parts: Vec<Array> = std::iter::once(change_of(attribution)?)
            .chain(attribution.effects.iter().map(|effect| effect.effect.clone()))
            .collect();
        let stacked = Array::stack(
            Dim::of("to_cause", std::iter::once("change").chain(names.iter().map(String::as_str))),
            &parts,
        )?;
        show::print_array(&stacked, out)?;
    }
    match attribution.sampled_orders {
        _ if names.is_empty() => writeln!(out, "Nothing that it depends on differs.")?,
        None => writeln!(out, "\nThese are exact Shapley values, and add up to the change.")?,
        Some(orders) => writeln!(
            out,
            "\nWith over six causes, these Shapley values are estimated from {orders} orders (± \
             one standard error). They add up to the change."
        )?,
    }
    if attribution.effects.iter().any(|effect| effect.causes.len() > 1) {
        writeln!(out, "Causes that are named together cannot run apart.")?;
    }
    Ok(DONE)
}
