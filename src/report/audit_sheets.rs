//! The sheets that every workbook ends with: Sources, Steps, Checks and Changes.

use rust_xlsxwriter::Worksheet;

use super::Context;
use super::listing::{Item, Listing};
use crate::audit::{CellChange, Edit};
use crate::data::{Audit, Level, Result, text};
use crate::ops::Verdict;
use crate::store::{Kind, TaskRecord};

pub const ABOUT: [(&str, &str); 4] = [
    ("Sources", "The data read, with the hash of each file and its citation."),
    (
        "Steps",
        "Each computation, with its arguments, the identities it verified and every cell changed \
         by hand or by rule.",
    ),
    ("Checks", "The conditions that the scenario sets for its results."),
    ("Changes", "What differs from the previous run."),
];

impl Context<'_> {
    pub(super) fn audit_sheets(self) -> Result<[Worksheet; 4]> {
        Ok([self.sources()?, self.steps()?, self.checks()?, self.changes()?])
    }

    fn variant_item(self, name: &str) -> Item {
        if self.has_variants() { name.into() } else { Item::Blank }
    }

    fn sources(self) -> Result<Worksheet> {
        let rows = self.distinct_tasks(Kind::Source).into_iter().map(|(name, variant, task)| {
            let file =
                task.snapshot.as_ref().map_or("(written in the scenario)".to_owned(), |snapshot| {
                    let retrieved = snapshot
                        .retrieved
                        .map(|time| format!(", retrieved {}", time.strftime("%Y-%m-%d %H:%M UTC")));
                    format!(
                        "{}\n{}{}",
                        snapshot.location,
                        text::count(snapshot.bytes as usize, "byte"),
                        retrieved.unwrap_or_default()
                    )
                });
            let content = task.main_output().map(|stored| {
                format!(
                    "{}{}",
                    stored.shape,
                    if stored.confidential { ", confidential" } else { "" }
                )
            });
            let settings =
                task.arguments.iter().filter(|(key, _)| !["file", "url"].contains(&key.as_str()));
            let changes = task
                .audit
                .changes
                .iter()
                .take(20)
                .map(|change| format!("{}: {}", change.cell, change.reason));
            let more = task
                .audit
                .changes
                .len()
                .checked_sub(21)
                .map(|more| format!("{} more cells are listed in the run record", more + 1));
            let reading = settings
                .map(|(key, value)| format!("{key}: {value}"))
                .chain(task.audit.notes.iter().map(|note| note.text.clone()))
                .chain(changes)
                .chain(more);
            vec![
                Item::Strong(name.to_owned()),
                if variant.name == crate::scenario::BASE {
                    Item::Blank
                } else {
                    variant.name.as_str().into()
                },
                file.into(),
                task.cite
                    .iter()
                    .chain(&task.note)
                    .map(|text| text.trim())
                    .collect::<Vec<_>>()
                    .join("\n")
                    .into(),
                content.unwrap_or_default().into(),
                reading.collect::<Vec<_>>().join("\n").into(),
                task.snapshot.as_ref().map_or("", |snapshot| snapshot.digest.as_str()).into(),
            ]
        });
        let columns = [
            ("Source", 24.),
            ("Variant", 12.),
            ("File", 32.),
            ("Citation and note", 52.),
            ("Content", 24.),
            ("How it was read", 40.),
            ("BLAKE3 hash", 24.),
        ];
        Listing::table(ABOUT[0].0, ABOUT[0].1, &columns, &rows.collect::<Vec<_>>())
    }

    fn steps(self) -> Result<Worksheet> {
        let mut rows = Vec::new();
        for (name, variant, task) in self.distinct_tasks(Kind::Step) {
            let arguments: Vec<String> =
                task.arguments.iter().map(|(key, value)| format!("{key}: {value}")).collect();
            let place = format!("{}, line {}", task.script, task.line);
            let variant = self.variant_item(&variant.name);
            rows.push(vec![
                Item::Strong(name.to_owned()),
                variant.clone(),
                Item::Strong(task.op.clone()),
                arguments.join("\n").into(),
                place.into(),
            ]);
            rows.extend(
                step_entries(task)
                    .into_iter()
                    .map(|entry| [vec![name.into(), variant.clone()], entry].concat()),
            );
        }
        let columns = [
            ("Step", 24.),
            ("Variant", 12.),
            ("Op or entry", 16.),
            ("Arguments or description", 64.),
            ("Where", 34.),
            ("Residual", 12.),
            ("Allowed", 12.),
            ("Old value", 14.),
            ("New value", 14.),
        ];
        let shared = if self.has_variants() {
            " A variant is listed only where it differs from the base."
        } else {
            ""
        };
        Listing::table(ABOUT[1].0, &format!("{}{shared}", ABOUT[1].1), &columns, &rows)
    }

    fn checks(self) -> Result<Worksheet> {
        let rows = self.record.tasks(Kind::Check).map(|(variant, name, task)| {
            let condition = task
                .arguments
                .iter()
                .filter(|(key, _)| *key != "variants")
                .map(|(key, value)| format!("{key}: {value}"));
            let worst = Verdict::of(&task.audit).and_then(|verdict| verdict.comparison);
            let figures = worst.map_or([Item::Blank, Item::Blank], |worst| {
                [Item::Number(worst.residual.0), Item::Number(worst.allowed.0)]
            });
            let remarks = task
                .note
                .iter()
                .chain(&task.cite)
                .map(|text| text.trim())
                .collect::<Vec<_>>()
                .join("\n");
            let head = [
                Item::Strong(name.to_owned()),
                self.variant_item(variant),
                Item::Verdict(task.verdict()),
            ];
            let texts =
                [condition.collect::<Vec<_>>().join("\n").into(), task.reason.as_str().into()];
            [&head[..], &texts, &figures, &[remarks.into()]].concat()
        });
        let columns = [
            ("Check", 28.),
            ("Variant", 12.),
            ("Result", 10.),
            ("Condition", 48.),
            ("Finding", 30.),
            ("Worst difference", 18.),
            ("Allowed", 12.),
            ("Note", 44.),
        ];
        let rows: Vec<_> = rows.collect();
        Listing::table(
            ABOUT[2].0,
            if rows.is_empty() { "The scenario sets no checks." } else { ABOUT[2].1 },
            &columns,
            &rows,
        )
    }

    fn changes(self) -> Result<Worksheet> {
        let mut rows = Vec::new();
        for diff in self.changes {
            for (kind, edit) in diff
                .sections()
                .into_iter()
                .flat_map(|(kind, edits)| edits.iter().map(move |edit| (kind, edit)))
            {
                let head = [
                    Item::Strong(edit.name.clone()),
                    self.variant_item(&diff.variant),
                    kind.into(),
                ];
                rows.extend(
                    edit_entries(edit).into_iter().map(|entry| [head.to_vec(), entry].concat()),
                );
            }
        }
        let columns = [
            ("Name", 28.),
            ("Variant", 12.),
            ("Kind", 10.),
            ("What", 48.),
            ("Cell", 40.),
            ("Old", 16.),
            ("New", 16.),
            ("Difference", 16.),
            ("Relative", 12.),
        ];
        Listing::table(ABOUT[3].0, &self.change_summary(), &columns, &rows)
    }

    pub(super) fn change_summary(self) -> String {
        let Some(first) = self.changes.first() else {
            return "This is the first run: there is nothing to compare with.".to_owned();
        };
        let engine =
            if first.engine.is_some() { " It was made by another build of mezo." } else { "" };
        match self.changes.iter().map(|diff| diff.results.len()).sum() {
            0 => format!("No result differs from the previous run, {}.{engine}", first.old_run),
            1 => format!("1 result differs from the previous run, {}.{engine}", first.old_run),
            count => {
                format!("{count} results differ from the previous run, {}.{engine}", first.old_run)
            }
        }
    }
}

fn step_entries(task: &TaskRecord) -> Vec<Vec<Item>> {
    let Audit { identities, notes, changes } = &task.audit;
    let written = [("note", &task.note), ("citation", &task.cite)]
        .into_iter()
        .filter_map(|(kind, text)| Some(vec![kind.into(), text.as_ref()?.into()]));
    let notes = notes.iter().map(|note| {
        vec![
            Item::Verdict(if note.level == Level::Warning { "warning" } else { "remark" }),
            note.text.as_str().into(),
        ]
    });
    let identities = identities.iter().map(|identity| {
        let description = format!("{} ({})", identity.name, text::count(identity.cells, "cell"));
        vec![
            "identity".into(),
            description.into(),
            identity.at.as_str().into(),
            Item::Number(identity.residual.0),
            Item::Number(identity.allowed.0),
        ]
    });
    let changes = changes.iter().map(|change| {
        let kind = if task.op == "override" { "manual override" } else { "changed cell" };
        vec![
            kind.into(),
            change.reason.as_str().into(),
            change.cell.to_string().into(),
            Item::Blank,
            Item::Blank,
            Item::Number(change.old.0),
            Item::Number(change.new.0),
        ]
    });
    written.chain(notes).chain(identities).chain(changes).collect()
}

fn edit_entries(edit: &Edit) -> Vec<Vec<Item>> {
    let mut words = edit.details.clone();
    let mut figures = Vec::new();
    if let Some(values) = &edit.values {
        words.extend((values.cells_compared > 0).then(|| {
            format!(
                "{} of {} changed",
                values.cells_changed,
                text::count(values.cells_compared, "cell")
            )
        }));
        words.extend(values.findings());
        let row = |what: &str, change: &CellChange| {
            let numbers = [change.old.0, change.new.0, change.difference()].map(Item::Number);
            [
                &[what.into(), change.cell.to_string().into()][..],
                &numbers,
                &[Item::Percent(change.relative())],
            ]
            .concat()
        };
        figures.extend(values.headlines().into_iter().map(|(what, change)| row(what, change)));
    }
    let summary = if words.is_empty() { edit.state.word().to_owned() } else { words.join("\n") };
    [vec![vec![summary.into()]], figures].concat()
}
