mod codes;
mod explain;
mod setup;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::setup::Setup;
use crate::data::written::{Never, Shaped};
use crate::data::{
    Array, Audit, Cell, Column, Diagnostic, Dim, Result, Table, Term, Tolerance, cell_count,
    number, room_for, text,
};
use crate::methods::mapping::{Codes, Origin, Resolution, Rule, Split, Version};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Converts one dimension from one classification to another, such as COICOP items to GTAP sectors.
///
/// # Method
///
/// The result is `B X`, where each column of the bridge `B` holds the shares in which one source
/// code goes to the targets. The shares come from a table of links and a `split` rule, or from a
/// bridge array of flows, each column of which is divided by its sum.
///
/// In a hierarchy a code is matched, in this order:
///
/// 1. *exact*: by its own entry;
/// 2. *up*: by the longest entry that it starts with, as for national sixth digits;
/// 3. *down*: by the entries below it. If those go to different targets, they are weighted by
///    `item_weights`, or equally under `coarse: equal`; with neither, it is an error.
///
/// The built-in concordances are `builtin:ecoicop1-gtap65` and `builtin:ecoicop2-gtap65`, which
/// flag a primary link, and `builtin:nace-sections-gtap65` and `builtin:nace-a64-gtap65`, which
/// need `split: key`. They are model-labelled, not official, and carry no weights. Results depend
/// on the concordance, so reports name the one used.
///
/// Published files hold several levels at once, and leave some parts unpublished. Select one code for
/// each branch: with Eurostat's groups, but the divisions `CP08` and `CP10` whole, that is
/// `x[item~['CP???', 'CP08', 'CP10']][item!~['CP08?', 'CP10?']]`. `missing: zero` would drop the
/// unpublished parts, so add a check of the selection's sum against `x[item='TOTAL']`.
///
/// # Identities
///
/// - The shares of each mapped code sum to 1.
/// - Every total over the converted dimension is kept, less what was dropped.
///
/// # Errors
///
/// - `unmapped_codes`: lists the codes without an entry, with their share of the value.
/// - `coarse_data`: a code's parts go to different targets, and nothing says how to divide it.
/// - `double_counting`: the data hold a code together with one of its parts.
/// - `lost_leading_zero`: a spreadsheet has turned codes such as `01111` into numbers.
/// - `version_mismatch`: data and concordance are in different ECOICOP versions.
/// - `ambiguous_split`: a source has several links, and there is no rule to split by.
/// - `invalid_concordance`: a repeated link, a negative weight, weights that do not sum to 1, not
///   exactly one primary link, or a bridge column that sums to zero but has demand.
///
/// # Example
///
/// ```yaml
/// by_sector:
///   op: map
///   input: spending
///   concordance: builtin:ecoicop1-gtap65
///   from: item
///   to: sector
///   item_weights: price_index_weights
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 1.2, 1.3 and 1.6.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Map {
    /// The array to convert.
    input: Input,
    /// A table with the columns `source`, `target` and perhaps `weight` and `primary`; a bridge
    /// array of flows over `from` and one more dimension; or a built-in concordance.
    concordance: Input,
    /// The dimension to convert; needed if `input` has several.
    from: Option<String>,
    /// The name of the new dimension; by default that of the bridge's other dimension, or `from`.
    to: Option<String>,
    /// All target labels, in order: a list, or an array that has them. By default those of the
    /// concordance; a built-in one gives all 65 sectors.
    targets: Option<Shaped<Input, Vec<String>, Never>>,
    /// How a source with several links is divided. By default `key` if a key is given, else
    /// `weights` or `primary` if the table has that column.
    split: Option<Split>,
    /// For `split: key`: a size for each target, such as its labour cost.
    key: Option<Input>,
    /// Scales each source's weights to sum to 1.
    #[serde(default)]
    normalise: bool,
    /// A table of links that replace those of the concordance for the same codes and the codes below them.
    amendments: Option<Input>,
    /// How labels are read as codes. By default `coicop` if a version is known, else `plain`.
    codes: Option<Codes>,
    /// Whether a code stands for all codes that start with it; by default only for COICOP codes.
    hierarchical: Option<bool>,
    /// The ECOICOP version of the data, to be checked against that of the concordance: a built-in
    /// one states it in its name, and a table may in a column `version`.
    version: Option<Version>,
    /// Weights of the finer items, by code, for data that are coarser than the concordance.
    item_weights: Option<Input>,
    /// What to do with a coarse code that `item_weights` does not cover.
    #[serde(default)]
    coarse: Coarse,
    /// What to do with a code that has no entry.
    #[serde(default)]
    unmapped: Unmapped,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Coarse {
    /// Stop.
    #[default]
    Error,
    /// Take the plain mean of its parts, and warn.
    Equal,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Unmapped {
    /// Stop.
    #[default]
    Error,
    /// Put it under a last target, `unmapped`.
    Keep,
    /// Leave it out, and warn.
    Drop,
}

const KEPT_LABEL: &str = "unmapped";

impl Op for Map {
    const NAME: &'static str = "map";
    const ALIASES: &'static [&'static str] = &["map_classification"];
    const OUTPUTS: &'static [Output] = &[
        Output::new("result", "`input`, with `to` in place of `from`."),
        Output::new(
            "bridge",
            "The shares, on `[to, from]`; if the two have one name, the second is `from_` and \
             that name.",
        ),
        Output::new(
            "audit",
            "A table with a record for each source and target: the value, the rule, the entries \
             matched and the share.",
        )
        .diagnostic(),
    ];

    fn validate(&self) -> Result<()> {
        match (self.split, &self.key) {
            (Some(Split::Key), None) => {
                Err(Diagnostic::new("missing_key", "`split: key` needs `key`").at_argument("split"))
            }
            (Some(split), Some(_)) if split != Split::Key => {
                Err(Diagnostic::new("conflicting_keys", "`key` is used only by `split: key`")
                    .at_argument("key"))
            }
            _ => Ok(()),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let setup = self.setup(**step)?;
        let resolutions = self.resolve(&setup, &mut step.audit)?;
        let Setup { data, concordance, .. } = &setup;
        let (sources, targets) = (&data.dims()[0], &concordance.targets);
        let mut columns: Vec<_> = resolutions.iter().map(Resolution::shares).collect();
        for (column, _) in columns
            .iter_mut()
            .zip(&resolutions)
            .filter(|(_, r)| r.rule == Rule::Unmapped && self.unmapped == Unmapped::Keep)
        {
            column.insert(targets.len() - 1, 1.0);
        }

        let others = &data.dims()[1..];
        let (width, dims) = (cell_count(others)?, [std::slice::from_ref(targets), others].concat());
        let bridge_dims = vec![targets.clone(), setup.bridge_sources()];
        let (mut values, mut shares) =
            (vec![0.0; room_for(&dims)?], vec![0.0; room_for(&bridge_dims)?]);
        for (source, column) in columns.iter().enumerate() {
            for (&target, &share) in column {
                shares[target * sources.len() + source] = share;
                let pairs = values[target * width..][..width]
                    .iter_mut()
                    .zip(&data.values()[source * width..]);
                pairs.for_each(|(total, value)| *total += share * value);
            }
        }
        let (result, bridge) = (data.rebuilt(dims, values)?, Array::new(bridge_dims, shares)?);
        let carried: Vec<usize> =
            (0..sources.len()).filter(|&source| !columns[source].is_empty()).collect();
        verify(&data.take(0, &carried)?, &result, &bridge.take(1, &carried)?, &mut step.audit)?;
        self.remark(&setup, &resolutions, &bridge, &mut step.audit);

        step.put("result", result.leading(&setup.result_order)?);
        step.put("audit", audit_table(&setup, &resolutions, &bridge)?);
        step.put("bridge", bridge);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let setup = self.setup(**trail)?;
        if output == "bridge" {
            self.explain_share(trail, &setup, cell)
        } else {
            self.explain_result(trail, &setup, cell)
        }
    }
}

/// `data` and `bridge` hold only the sources that were carried.
fn verify(data: &Array, result: &Array, bridge: &Array, audit: &mut Audit) -> Result<()> {
    let over_first = |array: &Array| array.sum_over(&[&array.dims()[0].name]);
    let (sums, sizes) = (over_first(bridge)?, over_first(&bridge.map(f64::abs))?);
    let triples = sums.values().iter().zip(sizes.values()).map(|(&sum, &size)| (sum, 1.0, size));
    audit.verify("the shares of each code sum to 1", Tolerance::default(), triples, |at| {
        sums.cell(at).to_string()
    })?;
    let (before, after, sizes) =
        (over_first(data)?, over_first(result)?, over_first(&data.map(f64::abs))?);
    let triples =
        (0..before.len()).map(|at| (after.values()[at], before.values()[at], sizes.values()[at]));
    audit.verify("totals are kept", Tolerance::default(), triples, |at| before.cell(at).to_string())
}

impl Map {
    fn remark(&self, setup: &Setup, resolutions: &[Resolution], bridge: &Array, audit: &mut Audit) {
        let (sources, targets): (&Dim, &Dim) = (&setup.data.dims()[0], &setup.concordance.targets);
        if let Some(builtin) = &setup.builtin {
            audit.note(
                "concordance",
                format!(
                    "the concordance is builtin:{builtin}, which is model-labelled and carries no \
                     weights"
                ),
            );
        }
        let by_rule = |rule: Rule| {
            (0..sources.len())
                .filter(|&source| resolutions[source].rule == rule)
                .collect::<Vec<usize>>()
        };
        let rules = [
            Rule::Exact,
            Rule::Up,
            Rule::Down,
            Rule::DownWeighted,
            Rule::DownEqual,
            Rule::Unmapped,
        ];
        let counts = rules
            .into_iter()
            .map(|rule| (rule, by_rule(rule).len()))
            .filter(|(_, count)| *count > 0);
        audit.note(
            "rules",
            format!(
                "codes by rule: {}",
                counts
                    .map(|(rule, count)| format!("{count} {}", rule.word()))
                    .collect::<Vec<_>>()
                    .join("; ")
            ),
        );

        let fate = if self.unmapped == Unmapped::Keep {
            "have no entry and are kept as `unmapped`"
        } else {
            "have no entry and are dropped"
        };
        for (rule, code, what) in [
            (
                Rule::DownEqual,
                "coarse_equal",
                "are divided equally among parts that go to different targets",
            ),
            (Rule::Unmapped, "unmapped_codes", fate),
        ] {
            if !by_rule(rule).is_empty() {
                audit.warn(
                    code,
                    format!("codes that {what}: {}", setup.with_values(&by_rule(rule))),
                );
            }
        }
        let used =
            || resolutions.iter().flat_map(|resolution| &resolution.parts).map(|part| part.entry);
        let keyless: indexmap::IndexSet<&str> = used()
            .filter(|entry| entry.split == Some(Split::Key) && entry.is_weightless())
            .map(|e| e.label.as_str())
            .collect();
        if !keyless.is_empty() {
            audit.warn(
                "zero_key",
                format!(
                    "the key is zero for all targets of {}, so they share equally",
                    text::list(keyless)
                ),
            );
        }
        let amended: indexmap::IndexSet<&str> = used()
            .filter(|entry| entry.origin == Origin::Amendment)
            .map(|e| e.label.as_str())
            .collect();
        if !amended.is_empty() {
            audit.note(
                "amendments",
                format!("amended entries were used for {}", text::list_up_to(amended, 50)),
            );
        }
        let rows = bridge.values().chunks(sources.len().max(1)).zip(targets.labels.iter());
        let empty: Vec<&str> = rows
            .filter(|(shares, _)| shares.iter().all(|&share| share == 0.0))
            .map(|(_, label)| label)
            .collect();
        if !empty.is_empty() {
            audit.note(
                "empty_targets",
                format!("no source goes to {}", text::list_up_to(empty, 100)),
            );
        }
    }
}

fn audit_table(setup: &Setup, resolutions: &[Resolution], bridge: &Array) -> Result<Table> {
    let (targets, sources) = (&bridge.dims()[0], &bridge.dims()[1]);
    let share = |source: usize, target: usize| bridge.values()[target * sources.len() + source];
    let mut links: Vec<(usize, Option<usize>)> = Vec::new();
    for source in 0..sources.len() {
        let reached: Vec<_> = (0..targets.len())
            .filter(|&target| share(source, target) != 0.0)
            .map(|target| (source, Some(target)))
            .collect();
        links.extend(if reached.is_empty() { vec![(source, None)] } else { reached });
    }
    let entries = |&(source, target): &(usize, Option<usize>)| {
        let carrying = resolutions[source]
            .parts
            .iter()
            .filter(|part| target.is_some_and(|target| part.entry.shares().contains_key(&target)));
        carrying
            .map(|part| part.entry.label.as_str())
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .collect::<Vec<_>>()
            .join(" ")
    };
    let shares: Vec<f64> = links
        .iter()
        .map(|&(source, target)| target.map_or(0.0, |target| share(source, target)))
        .collect();
    Table::new([
        ("source", Column::text(links.iter().map(|&(source, _)| sources.labels.get(source)))),
        ("value", Column::numbers(links.iter().map(|&(source, _)| setup.value(source)))),
        ("rule", Column::text(links.iter().map(|&(source, _)| resolutions[source].rule.word()))),
        ("entries", Column::text(links.iter().map(entries))),
        (
            "target",
            Column::Text(
                links
                    .iter()
                    .map(|&(_, target)| Some(targets.labels.get(target?).to_owned()))
                    .collect(),
            ),
        ),
        ("share", Column::Numbers(shares.clone())),
        (
            "amount",
            Column::numbers(
                links.iter().zip(&shares).map(|(&(source, _), share)| share * setup.value(source)),
            ),
        ),
    ])
}

impl Setup {
    /// The total of one source over all other dimensions.
    fn value(&self, source: usize) -> f64 {
        number::sum(self.row(source).iter().copied())
    }

    /// The sources, largest first, and how much of the value they hold.
    fn with_values(&self, sources: &[usize]) -> String {
        let size = |values: &[f64]| number::sum(values.iter().map(|value| value.abs()));
        let whole = size(self.data.values());
        let percent = |part: f64| {
            format!(
                "{} %",
                number::rounded(if whole == 0.0 { 0.0 } else { 100.0 * part / whole }, 3)
            )
        };
        let mut sized: Vec<(usize, f64)> =
            sources.iter().map(|&source| (source, size(self.row(source)))).collect();
        sized.sort_by(|a, b| b.1.total_cmp(&a.1));
        let each = sized.iter().map(|&(source, size)| {
            format!("`{}` ({})", self.data.dims()[0].labels.get(source), percent(size))
        });
        let together = number::seen(number::sum(sources.iter().map(|&source| self.value(source))));
        format!(
            "{}; in all {together}, or {} of the value",
            text::join_up_to(each, 200),
            percent(sized.iter().map(|(_, size)| size).sum())
        )
    }
}
