//! What a report draws on: the scenario, the record of the run, and its stored values.

use indexmap::{IndexMap, IndexSet};

use crate::audit::Diff;
use crate::data::{Array, Diagnostic, Dim, Result, Value};
use crate::scenario::{DisplayNames, Role, Scenario};
use crate::store::{Kind, RunRecord, Store, TaskRecord, VariantRecord};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scenario: &'a Scenario,
    pub record: &'a RunRecord,
    pub store: &'a Store,
    /// Against the previous good run, by variant; empty for a first run.
    pub changes: &'a [Diff],
}

impl<'a> Context<'a> {
    /// The value of a view in the variant at `position`.
    pub fn view(self, position: usize, name: &str) -> Result<Value> {
        let stored =
            self.record.variants[position].tasks.get(name).and_then(TaskRecord::main_output);
        self.store
            .value(
                &stored.ok_or_else(|| Diagnostic::internal(format!("no value for {name}")))?.digest,
            )?
            .publishable()
    }

    pub(super) fn has_variants(self) -> bool {
        self.record.variants.len() > 1
    }

    /// The scenario's display names, by dimension and label.
    pub(super) fn display_names(self) -> Result<Glossary> {
        let mut glossary = IndexMap::new();
        for (dim, names) in &self.scenario.base().display_names {
            let names = match names {
                DisplayNames::Listed(names) => names.clone(),
                DisplayNames::Table(view) => self
                    .names_in_table(view)
                    .map_err(|error| self.scenario.base().tasks[view].place(error))?,
            };
            glossary.insert(dim.clone(), names);
        }
        Ok(Glossary(glossary))
    }

    fn names_in_table(self, view: &str) -> Result<IndexMap<String, String>> {
        let value = self.view(0, view)?;
        let table = value.table("a source of display names")?;
        let columns = table.names();
        let name_column = columns.get(1).filter(|_| !table.has("name")).unwrap_or(&"name");
        let (codes, names) =
            (table.labels(columns.first().unwrap_or(&"code"))?, table.texts(name_column)?);
        Ok(codes.into_iter().zip(names).filter_map(|(code, name)| Some((code, name?))).collect())
    }

    /// The citations of the sources that a task of the base rests on.
    pub(super) fn citations(self, task: &str) -> Vec<&'a str> {
        let pipeline = self.scenario.base();
        let upstream = pipeline.upstream([task]);
        let sources = pipeline
            .tasks
            .iter()
            .filter(|(name, task)| task.role == Role::Source && upstream.contains(name.as_str()));
        sources
            .filter_map(|(_, task)| task.cite.as_deref())
            .collect::<IndexSet<_>>()
            .into_iter()
            .collect()
    }

    /// The tasks of one kind in the base, each followed by its versions in the variants that differ from it.
    pub(super) fn distinct_tasks(
        self,
        kind: Kind,
    ) -> Vec<(&'a str, &'a VariantRecord, &'a TaskRecord)> {
        let mut by_name: IndexMap<&str, Vec<(&VariantRecord, &TaskRecord)>> = IndexMap::new();
        for (position, variant) in self.record.variants.iter().enumerate() {
            for (name, task) in variant.of_kind(kind) {
                let versions = by_name.entry(name).or_default();
                let is_as_base = versions.first().is_some_and(|(first, base)| {
                    first.name == self.record.variants[0].name
                        && base.ingredients == task.ingredients
                });
                if position == 0 || !is_as_base {
                    versions.push((variant, task));
                }
            }
        }
        by_name
            .into_iter()
            .flat_map(|(name, versions)| {
                versions.into_iter().map(move |(variant, task)| (name, variant, task))
            })
            .collect()
    }
}

pub struct Glossary(IndexMap<String, IndexMap<String, String>>);

impl Glossary {
    /// Names given for `sector` also serve `to_sector`.
    pub fn apply(&self, array: &Array) -> Result<Array> {
        let named = |dim: &Dim| match self
            .0
            .get(&dim.name)
            .or_else(|| self.0.get(dim.name.strip_prefix("to_")?))
        {
            Some(names) => {
                Dim::new(&dim.name, dim.labels.clone().named(|label| names.get(label).cloned()))
            }
            None => dim.clone(),
        };
        array.with_dims(array.dims().iter().map(named).collect())
    }
}
