//! A concordance: for each source code, its links to targets and their shares.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Codes;
use crate::data::{Array, Diagnostic, Dim, MISSING, Result, Table, number, text};

const WEIGHTS_TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Split {
    /// All goes to the link flagged in the column `primary`; without that column, to the link with
    /// the largest weight, the first listed on a tie.
    Primary,
    /// By the column `weight`, which must sum to 1 for each source unless `normalise` is true.
    Weights,
    /// In proportion to `key`; equally, with a warning, where the linked keys are all zero.
    Key,
    /// Equally among the links.
    Equal,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Origin {
    Table,
    Amendment,
    /// A column of a bridge matrix.
    Bridge,
}

#[derive(Debug, Clone)]
pub struct Link {
    pub target: usize,
    pub share: f64,
    /// What the share is in proportion to: a weight, key or flow.
    pub weight: f64,
    /// The record of the table.
    pub row: usize,
}

#[derive(Debug, Clone)]
pub struct Entry {
    /// As the concordance spells it.
    pub label: String,
    pub origin: Origin,
    /// `None` where there is one link and no choice to make.
    pub split: Option<Split>,
    pub links: Vec<Link>,
}

impl Entry {
    /// Whether the weights or keys are all zero, or the flows cancel.
    pub fn is_weightless(&self) -> bool {
        let size: f64 = self.links.iter().map(|link| link.weight.abs()).sum();
        number::sum(self.links.iter().map(|link| link.weight)).abs() <= 1e-12 * size
    }

    /// The targets that get something, in order.
    pub fn shares(&self) -> BTreeMap<usize, f64> {
        self.links
            .iter()
            .filter(|link| link.share != 0.0)
            .map(|link| (link.target, link.share))
            .collect()
    }

    fn share_by_weight(&mut self) {
        let (total, is_weightless) =
            (number::sum(self.links.iter().map(|link| link.weight)), self.is_weightless());
        let otherwise =
            if self.origin == Origin::Bridge { 0.0 } else { 1.0 / self.links.len() as f64 };
        self.links.iter_mut().for_each(|link| {
            link.share = if is_weightless { otherwise } else { link.weight / total }
        });
    }
}

pub struct Concordance {
    pub targets: Dim,
    pub codes: Codes,
    /// By normalised code, so that the descendants of a code follow it.
    pub entries: BTreeMap<String, Entry>,
}

fn invalid(message: String, help: &str) -> Diagnostic {
    Diagnostic::new("invalid_concordance", message).help(help)
}

impl Concordance {
    /// `flows` is `[source, target]`.
    pub fn of_bridge(flows: &Array, targets: Dim, codes: Codes) -> Result<Concordance> {
        let (sources, linked) = (&flows.dims()[0], &flows.dims()[1]);
        let positions: Vec<usize> =
            linked.labels.iter().map(|label| targets.locate(label)).collect::<Result<_>>()?;
        let mut entries: BTreeMap<String, Entry> = BTreeMap::new();
        for (label, flows) in sources.labels.iter().zip(flows.values().chunks(linked.len().max(1)))
        {
            let links = positions
                .iter()
                .zip(flows)
                .filter(|(_, flow)| **flow != 0.0)
                .map(|(&target, &weight)| Link { target, share: 0.0, weight, row: 0 });
            let mut entry = Entry {
                label: label.to_owned(),
                origin: Origin::Bridge,
                split: None,
                links: links.collect(),
            };
            entry.share_by_weight();
            if let Some(twin) = entries.insert(codes.normalise(label), entry) {
                return Err(super::resolve::same_code(&twin.label, label));
            }
        }
        Ok(Concordance { targets, codes, entries })
    }

    /// The entries of a table with the columns `source`, `target` and perhaps `weight` and
    /// `primary`. `key` is on the targets' labels, missing where it has no value.
    pub fn entries_of(
        &self,
        table: &Table,
        origin: Origin,
        split: Option<Split>,
        normalise: bool,
        key: Option<&Array>,
    ) -> Result<BTreeMap<String, Entry>> {
        let optional = |name| {
            if table.has(name) { table.numbers(name) } else { Ok(vec![MISSING; table.height()]) }
        };
        let (sources, targets) = (table.labels("source")?, table.labels("target")?);
        let split = split
            .or(table.has("weight").then_some(Split::Weights))
            .or(table.has("primary").then_some(Split::Primary));
        let weights = optional("weight")?;
        let flags = if table.has("primary") { Some(primary_flags(table)?) } else { None };

        let mut entries: BTreeMap<String, Entry> = BTreeMap::new();
        for (row, (source, target)) in sources.iter().zip(&targets).enumerate() {
            let link = Link {
                target: self
                    .targets
                    .locate(target)
                    .map_err(|e| e.context(format!("the target of `{source}`")))?,
                share: 1.0,
                weight: weights[row],
                row,
            };
            let entry = entries.entry(self.codes.normalise(source)).or_insert(Entry {
                label: source.clone(),
                origin,
                split,
                links: Vec::new(),
            });
            if entry.links.iter().any(|other| other.target == link.target) {
                return Err(invalid(
                    format!("`{source}` is linked to `{target}` twice"),
                    "Remove one of the links.",
                ));
            }
            if link.weight < 0.0 || link.weight.is_infinite() {
                let message = format!(
                    "the link from `{source}` to `{target}` has the weight {}",
                    number::seen(link.weight)
                );
                return Err(invalid(
                    message,
                    "Weights must not be negative. For signed flows, give a bridge array.",
                ));
            }
            entry.links.push(link);
        }
        let undecided: Vec<&str> = entries
            .values()
            .filter(|entry| split.is_none() && entry.links.len() > 1)
            .map(|entry| entry.label.as_str())
            .collect();
        if !undecided.is_empty() {
            return Err(Diagnostic::new(
                "ambiguous_split",
                format!(
                    "there are several targets for {}, and no rule to split by",
                    text::list(undecided)
                ),
            )
            .help(
                "Say `split: key` with a `key`, or `split: equal`; or add a column `weight` or \
                 `primary`.",
            ));
        }
        entries
            .values_mut()
            .try_for_each(|entry| self.share_out(entry, flags.as_deref(), normalise, key))?;
        Ok(entries)
    }

    fn share_out(
        &self,
        entry: &mut Entry,
        flags: Option<&[bool]>,
        normalise: bool,
        key: Option<&Array>,
    ) -> Result<()> {
        let (label, is_alone) = (entry.label.clone(), entry.links.len() == 1);
        let lacks_weight = entry.links.iter().any(|link| link.weight.is_nan());
        match (entry.split, flags) {
            (Some(Split::Primary), Some(flags)) if !is_alone => {
                entry.links.iter_mut().for_each(|link| link.weight = f64::from(flags[link.row]))
            }
            (Some(Split::Weights), _) if !lacks_weight => {}
            _ if is_alone => {
                (entry.split, entry.links[0].weight) = (None, 1.0);
                return Ok(());
            }
            (Some(Split::Weights | Split::Primary), _) if lacks_weight => {
                return Err(invalid(
                    format!("a link of `{label}` has no weight"),
                    "Fill the column `weight`, or choose another `split`.",
                ));
            }
            (Some(Split::Primary), _) => {
                let largest = entry
                    .links
                    .iter()
                    .rev()
                    .max_by(|a, b| a.weight.total_cmp(&b.weight))
                    .map(|link| link.row);
                entry
                    .links
                    .iter_mut()
                    .for_each(|link| link.weight = f64::from(Some(link.row) == largest));
            }
            (Some(Split::Key), _) => {
                for link in &mut entry.links {
                    link.weight = key.map_or(MISSING, |key| key.values()[link.target]);
                    if link.weight.is_nan() {
                        let message = format!(
                            "`key` has no value for `{}`, a target of `{label}`",
                            self.targets.labels.get(link.target)
                        );
                        return Err(Diagnostic::new("missing_cell", message)
                            .help("Give it one; zero will do.")
                            .at_argument("key"));
                    }
                }
            }
            _ => entry.links.iter_mut().for_each(|link| link.weight = 1.0),
        }
        let total = number::sum(entry.links.iter().map(|link| link.weight));
        match entry.split {
            Some(Split::Primary) if total != 1.0 => Err(invalid(
                format!("`{label}` has {total} primary links"),
                "Flag exactly one link of each source with 1.",
            )),
            Some(Split::Weights)
                if total == 0.0 || (!normalise && (total - 1.0).abs() > WEIGHTS_TOLERANCE) =>
            {
                Err(invalid(
                    format!("the weights of `{label}` sum to {}, not 1", number::seen(total)),
                    "Correct them, or say `normalise: true` to scale them.",
                ))
            }
            _ => {
                entry.share_by_weight();
                Ok(())
            }
        }
    }

    /// Puts `amendments` in place of the entries for the same codes and, in a hierarchy, of those
    /// below them.
    pub fn amend(&mut self, amendments: BTreeMap<String, Entry>, hierarchical: bool) {
        self.entries.retain(|code, _| {
            !amendments
                .keys()
                .any(|amended| code == amended || (hierarchical && code.starts_with(amended)))
        });
        self.entries.extend(amendments);
    }
}

fn primary_flags(table: &Table) -> Result<Vec<bool>> {
    let flag = |cell: Option<String>| match cell.unwrap_or_default().to_lowercase().as_str() {
        "1" | "1.0" | "true" | "yes" => Ok(true),
        "0" | "0.0" | "false" | "no" | "" => Ok(false),
        other => Err(invalid(
            format!("the column `primary` holds `{other}`"),
            "Write 1 for the primary link and 0 for the others.",
        )),
    };
    table.texts("primary")?.into_iter().map(flag).collect()
}
