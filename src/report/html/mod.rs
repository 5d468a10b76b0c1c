//! The audit report as one HTML file that needs no network: the graph, and each step on a click.
//!
//! The run goes into the page as JSON, and the script puts it on screen as text nodes only, so
//! nothing that a user wrote can become markup.

mod preview;

use indexmap::IndexMap;
use serde_json::json;

use super::Context;
use crate::data::Result;
use crate::scenario::manual;
use crate::store::{Kind, TaskRecord};

pub const AUDIT_PAGE: &str = "audit.html";

/// The page lists this many changed cells of a step; the workbook has them all.
const MOST_CHANGES: usize = 500;

pub fn audit_page(context: Context) -> Result<String> {
    let record = context.record;
    let (mut previews, mut methods, mut variants) = (IndexMap::new(), IndexMap::new(), Vec::new());
    for variant in &record.variants {
        let shown = variant.tasks.iter().filter(|(_, task)| task.kind != Kind::View);
        for (_, task) in shown.clone() {
            methods.entry(&task.op).or_insert_with(|| manual::method(&task.op));
            if let Some(stored) = task
                .main_output()
                .filter(|stored| !stored.confidential && !previews.contains_key(&stored.digest))
            {
                previews.insert(&stored.digest, preview::of(context.store, &stored.digest)?);
            }
        }
        let tasks: Vec<_> = shown.map(|(name, task)| task_json(name, task)).collect();
        variants.push(json!({"name": variant.name, "params": variant.params, "tasks": tasks}));
    }
    let run = json!({
    "title": record.title.as_ref().unwrap_or(&record.scenario),
    "note": context.scenario.note,
    "run": format!("Run {} of {}, by mezo {}", record.id, record.scenario, record.engine),
    "checks": record.check_summary(),
    "changes": context.change_summary(),
    "warnings": record.warnings(),
    "variants": variants,
    "methods": methods,
    });
    // The previews are JSON already, and most of the page.
    let previews: Vec<String> =
        previews.iter().map(|(digest, preview)| format!(r#""{digest}":{preview}"#)).collect();
    let run = format!(r#"{{"previews":{{{}}},{}"#, previews.join(","), &run.to_string()[1..]);
    Ok(format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        run = run.replace('<', "\\u003c"),
    ))
}

fn task_json(name: &str, task: &TaskRecord) -> serde_json::Value {
    let changes = &task.audit.changes;
    json!({
        "id": name,
        "name": name.strip_prefix("check:").unwrap_or(name),
        "kind": task.kind,
        "op": task.op,
        "place": format!("{}, line {}", task.script, task.line),
        "note": task.note,
        "cite": task.cite,
        "arguments": task.arguments.iter().collect::<Vec<_>>(),
        "uses": task.uses,
        "status": if task.kind == Kind::Check { task.verdict() } else { task.status.word() },
        "reason": task.reason,
        "file": task.snapshot,
        "outputs": task.outputs.iter().collect::<Vec<_>>(),
        "identities": task.audit.identities,
        "notes": task.audit.notes,
        "changes": changes.iter().take(MOST_CHANGES).map(|c| json!([c.cell.to_string(), c.old, c.new, c.reason])).collect::<Vec<_>>(),
        "more_changes": changes.len().saturating_sub(MOST_CHANGES),
    })
}
