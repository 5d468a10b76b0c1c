//! From the arguments of `map` to its data and concordance.

use super::{KEPT_LABEL, Map, Unmapped};
use crate::data::written::Shaped;
use crate::data::{
    Array, Diagnostic, Dim, Labels, MISSING, Result, Table, Value, builtin, dim_names,
};
use crate::methods::mapping::{Codes, Concordance, Origin, Split, Version};
use crate::ops::{Input, Inputs};

pub struct Setup {
    /// The input, with the dimension to convert first.
    pub data: Array,
    /// The names of the result's dimensions.
    pub result_order: Vec<String>,
    pub concordance: Concordance,
    pub hierarchical: bool,
    pub item_weights: Option<Array>,
    pub builtin: Option<String>,
    /// That of the concordance, or else of the data.
    pub version: Option<Version>,
}

impl Setup {
    pub fn row(&self, source: usize) -> &[f64] {
        let width = self.data.len() / self.data.dims()[0].len();
        &self.data.values()[source * width..][..width]
    }

    /// The source dimension as the bridge names it.
    pub fn bridge_sources(&self) -> Dim {
        let sources = &self.data.dims()[0];
        if sources.name == self.concordance.targets.name {
            sources.renamed(format!("from_{}", sources.name))
        } else {
            sources.clone()
        }
    }
}

impl Map {
    pub(super) fn setup(&self, inputs: Inputs) -> Result<Setup> {
        let input = inputs.numbers(&self.input)?;
        let from = match (&self.from, input.dims()) {
            (Some(from), _) => input.dim(from).map_err(|error| error.at_argument("from"))?,
            (None, [only]) => only,
            (None, dims) => {
                return Err(Diagnostic::new(
                    "missing_key",
                    format!(
                        "`input` has {}, so `from` must name the dimension to convert",
                        dim_names(dims)
                    ),
                ));
            }
        };
        let table = inputs.table(&self.concordance).ok();
        let version = self.agreed_version(table)?;
        let codes =
            self.codes.unwrap_or(if version.is_some() { Codes::Coicop } else { Codes::Plain });
        let hierarchical = self.hierarchical.unwrap_or(codes == Codes::Coicop);
        let amendments =
            self.amendments.as_ref().map(|amendments| inputs.table(amendments)).transpose()?;

        let mut concordance = match table {
            Some(table) => {
                let linked = std::iter::once(table)
                    .chain(amendments)
                    .map(|table| table.labels("target"))
                    .collect::<Result<Vec<_>>>();
                let linked = match table.builtin {
                    Some(_) => gtap_sectors()?,
                    None => Labels::distinct(linked.map_err(self.concordance.blame())?.concat()),
                };
                Concordance {
                    targets: self.targets(inputs, Dim::new(&from.name, linked))?,
                    codes,
                    entries: Default::default(),
                }
            }
            None => {
                let flows = self.bridge_flows(inputs, from)?;
                Concordance::of_bridge(
                    &flows,
                    self.targets(inputs, flows.dims()[1].clone())?,
                    codes,
                )
                .map_err(self.concordance.blame())?
            }
        };
        let key = self
            .key
            .as_ref()
            .map(|key| key_by_target(inputs, key, &concordance.targets))
            .transpose()?;
        let split = self.split.or(key.as_ref().map(|_| Split::Key));
        if let Some(table) = table {
            concordance.entries = concordance
                .entries_of(table, Origin::Table, split, self.normalise, key.as_ref())
                .map_err(self.concordance.blame())?;
        }
        if let Some(table) = amendments {
            let entries = concordance.entries_of(
                table,
                Origin::Amendment,
                split,
                self.normalise,
                key.as_ref(),
            );
            concordance
                .amend(entries.map_err(|error| error.at_argument("amendments"))?, hierarchical);
        }
        let item_weights =
            self.item_weights.as_ref().map(|weights| sizes(inputs, weights)).transpose()?;
        let named = |dim: &Dim| {
            if dim.name == from.name { concordance.targets.name.clone() } else { dim.name.clone() }
        };
        Ok(Setup {
            data: input.leading(&[&from.name])?,
            result_order: input.dims().iter().map(named).collect(),
            builtin: table.and_then(|table| table.builtin.clone()),
            concordance,
            hierarchical,
            item_weights,
            version,
        })
    }

    /// The bridge as `[source, target]`.
    fn bridge_flows(&self, inputs: Inputs, from: &Dim) -> Result<Array> {
        let flows = inputs.numbers(&self.concordance)?.facing(std::slice::from_ref(from))?;
        if self.split.is_some() || self.key.is_some() {
            return Err(Diagnostic::new(
                "conflicting_keys",
                "a bridge array has its own shares, so it takes no `split` or `key`",
            )
            .at_argument("concordance"));
        }
        if flows.dims().len() != 2 || flows.find_axis(&from.name).is_none() {
            let message = format!(
                "a bridge needs `{}` and one more dimension, but has {}",
                from.name,
                dim_names(flows.dims())
            );
            return Err(Diagnostic::new("dimensions_mismatch", message)
                .help("For a table of links, leave `rows` out of its source.")
                .at_argument("concordance"));
        }
        flows.leading(&[&from.name])
    }

    /// The new dimension; `linked` has its default name and labels.
    fn targets(&self, inputs: Inputs, linked: Dim) -> Result<Dim> {
        let name = self.to.as_ref().unwrap_or(&linked.name);
        let labels = match &self.targets {
            None => linked.labels.clone(),
            Some(Shaped::List(labels)) => {
                Labels::new(labels).map_err(|error| error.at_argument("targets"))?
            }
            Some(Shaped::Single(input)) => match inputs.value(input) {
                Value::Array(array) if array.dims().len() == 1 => array.dims()[0].labels.clone(),
                Value::Array(array) => array.dim(name).map_err(input.blame())?.labels.clone(),
                Value::Table(table) => Labels::distinct(
                    table
                        .labels(table.names().first().copied().unwrap_or(name))
                        .map_err(input.blame())?,
                ),
            },
            Some(Shaped::Map(never)) => match *never {},
        };
        let kept = (self.unmapped == Unmapped::Keep).then_some(KEPT_LABEL);
        let all = Labels::new(labels.iter().chain(kept))
            .map_err(|error| error.at_argument("unmapped"))?;
        Ok(Dim::new(
            name,
            all.named(|label| labels.name_of(label).or_else(|| linked.labels.name_of(label))),
        ))
    }

    fn agreed_version(&self, table: Option<&Table>) -> Result<Option<Version>> {
        let mut stated =
            table.and_then(|table| table.builtin.as_deref()).and_then(Version::named_in);
        if let Some(table) = table.filter(|table| table.has("version")) {
            let words = Labels::distinct(table.labels("version")?);
            stated = words
                .iter()
                .next()
                .and_then(|word| {
                    Version::named_in(&format!("ecoicop{}", word.trim_start_matches("ecoicop")))
                })
                .filter(|_| words.len() == 1);
            if stated.is_none() {
                let message =
                    format!("the column `version` holds {}", crate::data::text::list(words.iter()));
                return Err(Diagnostic::new("version_mismatch", message)
                    .help("Write `ecoicop1` or `ecoicop2` in every record.")
                    .at_argument("concordance"));
            }
        }
        match (self.version, stated) {
            (Some(data), Some(concordance)) if data != concordance => {
                let message = format!(
                    "the data are in `{}` but the concordance is for `{}`",
                    data.name(),
                    concordance.name()
                );
                Err(super::codes::version_mismatch(message, data).at_argument("version"))
            }
            (data, concordance) => Ok(concordance.or(data)),
        }
    }
}

/// Non-negative numbers over one dimension.
fn sizes(inputs: Inputs, input: &Input) -> Result<Array> {
    let array = inputs.numbers(input)?;
    if array.dims().len() != 1 {
        let message = format!(
            "{} must have one dimension, but has {}",
            input.name(),
            dim_names(array.dims())
        );
        return Err(input.blame()(
            Diagnostic::new("dimensions_mismatch", message)
                .help("Sum over the others, or use `for_each`."),
        ));
    }
    array.require_non_negative(&input.name()).map_err(input.blame())?;
    Ok(array.clone())
}

fn key_by_target(inputs: Inputs, key: &Input, targets: &Dim) -> Result<Array> {
    let key = sizes(inputs, key)?;
    key.with_dim(0, key.dims()[0].renamed(&targets.name))?.reindexed(targets, MISSING)
}

/// The 65 sectors in their standard order, with their names.
fn gtap_sectors() -> Result<Labels> {
    let mut reader =
        csv::Reader::from_reader(builtin::find(builtin::TABLES, "gtap65")?.text.as_bytes());
    let records: Vec<csv::StringRecord> =
        reader.records().collect::<Result<_, _>>().map_err(Diagnostic::internal)?;
    let name = |code: &str| {
        records.iter().find(|record| &record[0] == code).map(|record| record[2].to_owned())
    };
    Ok(Labels::new(records.iter().map(|record| &record[0]))?.named(name))
}
