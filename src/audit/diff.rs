//! What differs between two runs of one variant: its sources, params, steps and results.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::ValueChange;
use crate::data::Diagnostic;
use crate::store::{Kind, RunRecord, Store, Stored, TaskRecord, VariantRecord};

#[derive(Debug, Clone, Serialize)]
pub struct Diff {
    pub old_run: String,
    pub new_run: String,
    pub variant: String,
    /// Whether a result differs by more than rounding.
    pub changed: bool,
    /// The old and the new build of mezo, if they differ.
    pub engine: Option<[String; 2]>,
    pub sources: Vec<Edit>,
    pub params: Vec<Edit>,
    pub steps: Vec<Edit>,
    pub results: Vec<Edit>,
    /// Stored values that could not be compared.
    #[serde(skip)]
    pub faults: Vec<Diagnostic>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Added,
    Removed,
    Changed,
}

#[derive(Debug, Clone, Serialize)]
pub struct Edit {
    pub name: String,
    pub state: State,
    pub details: Vec<String>,
    /// For a source or result that both runs have.
    pub values: Option<ValueChange>,
}

impl State {
    pub fn word(self) -> &'static str {
        match self {
            State::Added => "added",
            State::Removed => "removed",
            State::Changed => "changed",
        }
    }
}

impl Diff {
    /// One for each variant that either run has.
    pub fn of_all_variants(store: &Store, old: &RunRecord, new: &RunRecord) -> Vec<Diff> {
        let names: IndexSet<&str> =
            new.variants.iter().chain(&old.variants).map(|variant| variant.name.as_str()).collect();
        names.into_iter().map(|variant| Diff::between(store, old, new, variant)).collect()
    }

    pub fn between(store: &Store, old_run: &RunRecord, new_run: &RunRecord, variant: &str) -> Diff {
        let absent = VariantRecord {
            name: variant.to_owned(),
            params: IndexMap::new(),
            tasks: IndexMap::new(),
        };
        let [old, new] = [old_run, new_run].map(|run| run.variant(variant).unwrap_or(&absent));
        let mut faults = Vec::new();
        let mut compare = |before: &Stored, after: &Stored| {
            let values = store.value(&before.digest).and_then(|old| {
                ValueChange::between(&old, &store.value(&after.digest)?, super::compare::NOTICEABLE)
            });
            values.unwrap_or_else(|fault| {
                faults.push(fault);
                ValueChange::remark("its content differs, but a stored version cannot be read")
            })
        };
        let params = edits(
            old.params.iter().map(borrowed),
            new.params.iter().map(borrowed),
            |before, after| (before != after).then(|| (vec![format!("{before} -> {after}")], None)),
        );
        let sources =
            edits(old.of_kind(Kind::Source), new.of_kind(Kind::Source), |before, after| {
                let details =
                    [file_change(before, after), argument_changes(before, after)].concat();
                let outputs = before
                    .main_output()
                    .zip(after.main_output())
                    .filter(|(a, b)| a.digest != b.digest);
                (outputs.is_some() || !details.is_empty())
                    .then(|| (details, outputs.map(|(a, b)| compare(a, b))))
            });
        let steps = edits(old.of_kind(Kind::Step), new.of_kind(Kind::Step), |before, after| {
            Some(argument_changes(before, after))
                .filter(|details| !details.is_empty())
                .map(|details| (details, None))
        });
        let [before, after] = [(old, new), (new, old)].map(|(own, other)| results(own, other));
        let results = edits(
            before.iter().map(|(name, stored)| (name.as_str(), *stored)),
            after.iter().map(|(name, stored)| (name.as_str(), *stored)),
            |a, b| {
                (a.digest != b.digest)
                    .then(|| compare(a, b))
                    .filter(|change| change.noticeable)
                    .map(|change| (Vec::new(), Some(change)))
            },
        );
        Diff {
            old_run: old_run.id.clone(),
            new_run: new_run.id.clone(),
            variant: variant.to_owned(),
            changed: !results.is_empty(),
            engine: (old_run.engine != new_run.engine)
                .then(|| [old_run.engine.clone(), new_run.engine.clone()]),
            sources,
            params,
            steps,
            results,
            faults,
        }
    }

    /// The four lists, each with its name in the singular.
    pub fn sections(&self) -> [(&'static str, &[Edit]); 4] {
        [
            ("source", &self.sources),
            ("param", &self.params),
            ("step", &self.steps),
            ("result", &self.results),
        ]
    }
}

fn borrowed<'a, T>((name, item): (&'a String, &'a T)) -> (&'a str, &'a T) {
    (name, item)
}

/// Pairs items by name. `differ` describes a pair that differs.
fn edits<'a, T: 'a>(
    old: impl Iterator<Item = (&'a str, &'a T)>,
    new: impl Iterator<Item = (&'a str, &'a T)>,
    mut differ: impl FnMut(&T, &T) -> Option<(Vec<String>, Option<ValueChange>)>,
) -> Vec<Edit> {
    let mut old: IndexMap<&str, &T> = old.collect();
    let bare = |name: &str, state| Edit {
        name: name.to_owned(),
        state,
        details: Vec::new(),
        values: None,
    };
    let mut edits: Vec<Edit> = new
        .filter_map(|(name, after)| match old.swap_remove(name) {
            None => Some(bare(name, State::Added)),
            Some(before) => differ(before, after).map(|(details, values)| Edit {
                details,
                values,
                ..bare(name, State::Changed)
            }),
        })
        .collect();
    edits.extend(old.keys().map(|name| bare(name, State::Removed)));
    edits
}

fn file_change(old: &TaskRecord, new: &TaskRecord) -> Vec<String> {
    let snapshots = old
        .snapshot
        .iter()
        .zip(&new.snapshot)
        .filter(|(before, after)| before.digest != after.digest);
    snapshots
        .map(|(before, after)| {
            format!("content {} -> {}", before.digest.short(), after.digest.short())
        })
        .collect()
}

fn argument_changes(old: &TaskRecord, new: &TaskRecord) -> Vec<String> {
    let keys: IndexSet<&String> = new.arguments.keys().chain(old.arguments.keys()).collect();
    let shown = |value: Option<&String>| match value {
        None => "(not given)".to_owned(),
        Some(text) if text.len() > 120 => format!("{}...", &text[..text.floor_char_boundary(117)]),
        Some(text) => text.clone(),
    };
    let pairs =
        keys.into_iter().map(|key| (key.as_str(), old.arguments.get(key), new.arguments.get(key)));
    let differing = [("op", Some(&old.op), Some(&new.op))]
        .into_iter()
        .chain(pairs)
        .filter(|(_, before, after)| before != after);
    differing
        .map(|(key, before, after)| format!("{key}: {} -> {}", shown(before), shown(after)))
        .collect()
}

/// The outputs of steps, and the sheets and exports that are not simply one of those.
fn results<'a>(run: &'a VariantRecord, other: &VariantRecord) -> IndexMap<String, &'a Stored> {
    let shows_a_step = |run: &VariantRecord, view: &TaskRecord| {
        let steps = view
            .uses
            .iter()
            .filter_map(|used| run.tasks.get(used))
            .filter(|task| task.kind == Kind::Step);
        steps
            .flat_map(|step| step.outputs.values())
            .any(|stored| Some(&stored.digest) == view.main_output().map(|own| &own.digest))
    };
    let mut results = IndexMap::new();
    for (name, task) in &run.tasks {
        let twin = other.tasks.get(name);
        let counts = match task.kind {
            Kind::Step => true,
            Kind::View if name.starts_with("names:") => false,
            Kind::View => {
                let is_same = |twin: &TaskRecord| {
                    twin.arguments == task.arguments && shows_a_step(other, twin)
                };
                !(shows_a_step(run, task) && twin.is_none_or(is_same))
            }
            Kind::Source | Kind::Check => false,
        };
        for (position, (output, stored)) in task.outputs.iter().enumerate().filter(|_| counts) {
            // A costly output comes and goes with what refers to it, which is no change of a result.
            let is_comparable =
                position == 0 || twin.is_some_and(|twin| twin.outputs.contains_key(output));
            if is_comparable && !stored.diagnostic {
                results.insert(task.output_name(name, output), stored);
            }
        }
    }
    results
}
