//! Sums over chosen cells or over groups of labels, as a scenario states them.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Cell, Diagnostic, MISSING, Result, Selection, Table, Term};
use crate::methods::balancing::{Sums, group_positions};
use crate::ops::{Input, Inputs, Trail};

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Block {
    /// The cells to add up; all by default.
    #[serde(rename = "where", default)]
    cells: Selection,
    /// Their sum. An array states one sum for each of its cells that is not missing; its
    /// dimensions are named as the prior's.
    value: Option<Input>,
    /// In place of `value`: the least that the sum may be.
    lower: Option<Input>,
    /// In place of `value`: the most that the sum may be.
    upper: Option<Input>,
    /// The standard deviation of `value`; 0 or none makes it exact.
    sd: Option<Input>,
    /// For each dimension in which the sums are coarser than the prior, a table of two columns:
    /// label and group. A label that is not in it stands for itself.
    #[serde(default)]
    groups: IndexMap<String, Input>,
}

impl Block {
    pub fn validate(&self) -> Result<()> {
        let is_range = self.lower.is_some() || self.upper.is_some();
        if self.value.is_some() == is_range || (is_range && self.sd.is_some()) {
            let message = "a block needs either a `value`, with or without `sd`, or limits";
            return Err(Diagnostic::new("conflicting_keys", message)
                .help("Give `value`, or one or both of `lower` and `upper`."));
        }
        Ok(())
    }

    /// The working of the target of one of its sums.
    pub fn total(&self, trail: &Trail, sum: &Cell) -> Term {
        let ends = [&self.value, &self.lower, &self.upper].into_iter().flatten();
        let mut ends: Vec<Term> = ends.filter_map(|end| trail.cell(end, sum).ok()).collect();
        ends.retain(|end| !end.value.is_nan());
        if ends.len() == 1 { ends.remove(0) } else { Term::derived("its limits", MISSING, ends) }
    }

    pub fn sums(&self, name: &str, inputs: Inputs, prior: &Array) -> Result<Sums> {
        let array = |input: &Option<Input>| {
            input.as_ref().map(|input| inputs.array(input)?.facing(prior.dims())).transpose()
        };
        let (first, upper) = (array(&self.value)?.or(array(&self.lower)?), array(&self.upper)?);
        let widest = first.iter().chain(&upper).rev().max_by_key(|array| array.dims().len());
        let dims = widest.map(Array::dims).unwrap_or_default();
        let targets = first
            .clone()
            .unwrap_or(Array::scalar(MISSING))
            .broadcast(dims, ["`upper`", "`lower`"])?;
        if self.value.is_some() && dims.is_empty() {
            targets.require_finite(&format!("`{name}.value`"))?;
        }
        self.groups.keys().try_for_each(|dim| targets.axis(dim).map(drop))?;
        let groups = dims.iter().map(|coarse| {
            let table =
                self.groups.get(&coarse.name).map(|table| inputs.table(table)).transpose()?;
            let pairs = table.map(group_pairs).transpose()?.unwrap_or_default();
            group_positions(prior.dim(&coarse.name)?, coarse, &pairs)
        });
        let mut sums = Sums::grouped(name, targets, groups.collect::<Result<_>>()?);
        if self.value.is_none() {
            sums = sums.up_to(upper.as_ref().unwrap_or(&Array::scalar(MISSING)))?;
        }
        if let Some(sd) = array(&self.sd)? {
            sums = sums.with_sd(&sd)?;
        }
        sums.within(prior, &self.cells)
    }
}

/// The group of each label, from a table of these two columns.
pub(super) fn group_pairs(table: &Table) -> Result<IndexMap<String, String>> {
    let [label, group] = table.names()[..] else {
        let message =
            format!("a table of groups needs two columns, but has {}", table.names().len());
        return Err(
            Diagnostic::new("invalid_table", message).help("Give the label, then its group.")
        );
    };
    let mut pairs = IndexMap::new();
    for (label, group) in table.labels(label)?.into_iter().zip(table.labels(group)?) {
        if let Some(other) =
            pairs.insert(label.clone(), group.clone()).filter(|other| *other != group)
        {
            let message = format!("`{label}` is in both the groups `{other}` and `{group}`");
            return Err(Diagnostic::new("repeated_label", message).help("Keep one of them."));
        }
    }
    Ok(pairs)
}
