use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::records::{HOUSEHOLD, Records, UNSPECIFIED};
use crate::data::written::{Never, Shaped};
use crate::data::{
    Array, Cell, Column, Diagnostic, Dim, Labels, Result, Table, Term, Tolerance, cell_count,
    number, text,
};
use crate::methods::households::{Ties, quantile_memberships};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Puts households into groups: by category, by bands, by quantiles, or by several of these
/// crossed.
///
/// # Method
///
/// Each entry of `by` gives a dimension of that name, and several are crossed. The result holds
/// each household's share in each group, which is 0 or 1 except under `ties: split`. Households
/// without a category or a value for the bands form the group `unspecified`.
///
/// Quantile groups `q1` (lowest) to `qn` rank households by the variable over `per`. Values within
/// 1e-9 of their predecessor form a block. With the masses before and within a block scaled to `n`,
/// a block goes to the group of its midpoint, and to the lower one if that is on a boundary. The
/// order of the records never matters; only `ties: by_id` goes by the ids.
///
/// The paper's quantiles ignore weights and size, which is `mass: sample` with `ties: by_id`.
///
/// # Identities
///
/// Each household's shares sum to 1.
///
/// # Example
///
/// ```yaml
/// groups:
///   op: household_groups
///   households: survey
///   by:
///     region: region
///     tercile: {quantile: consumption, n: 3}
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 1.4.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct HouseholdGroups {
    /// The table that `survey_prepare` gives.
    households: Input,
    /// The groupings, by the name of their dimension. A column's name alone is a category.
    by: IndexMap<String, Shaped<String, Never, Grouping>>,
}

#[derive(Default, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct Grouping {
    /// A column whose values are the groups.
    category: Option<String>,
    /// With `category`: all its values, in order; by default those found, sorted as text.
    levels: Vec<String>,
    /// A column of numbers to cut at `edges`.
    bands: Option<String>,
    /// With `bands`: increasing limits, each of which belongs to the band above it.
    edges: Vec<f64>,
    /// With `bands`: one label more than there are edges.
    labels: Vec<String>,
    /// A column of numbers to rank by.
    quantile: Option<String>,
    /// With `quantile`: the number of groups.
    n: Option<usize>,
    /// With `quantile`: the column to divide by, or `none`; `equivalent_size` by default.
    per: Option<String>,
    /// With `quantile`: what the groups have equal amounts of; `persons` by default.
    mass: Option<Mass>,
    /// With `quantile`: what happens to equal values; `together` by default.
    ties: Option<Ties>,
    /// With `quantile`: a category within each of whose values the ranking is made.
    within: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Mass {
    /// Weight times size.
    Persons,
    /// Weight.
    Households,
    /// Records.
    Sample,
}

/// The labels of a grouping, and each household's `(group, share)` pairs.
type Assignment = (Labels, Vec<Vec<(usize, f64)>>);

impl Op for HouseholdGroups {
    const NAME: &'static str = "household_groups";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "membership",
            "Each household's share in each group, on [household] and the dimensions of `by`.",
        ),
        Output::new(
            "assignments",
            "A table with the group in which each household has its largest share.",
        )
        .costly(),
    ];

    fn validate(&self) -> Result<()> {
        if self.by.is_empty() {
            return Err(Diagnostic::new("missing_key", "`by` needs a grouping").at_argument("by"));
        }
        self.groupings().try_for_each(|(name, grouping)| {
            grouping.validate().map_err(|error| error.at_argument(&format!("by.{name}")))
        })
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let records = Records::prepared(**step, &self.households)?;
        let mut dims = vec![records.dim()?];
        let mut shares: Vec<Vec<(usize, f64)>> = vec![vec![(0, 1.0)]; records.len()];
        let mut assignments = vec![(HOUSEHOLD, Column::text(&records.ids))];
        for (name, grouping) in self.groupings() {
            let (labels, own) = grouping.assign(&records).map_err(|error| {
                error.context(format!("the grouping `{name}`")).at_argument(&format!("by.{name}"))
            })?;
            dims.push(Dim::new(name, labels.clone()));
            cell_count(&dims)?;
            let largest = |pairs: &Vec<(usize, f64)>| {
                labels.get(
                    pairs.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |pair| pair.0),
                )
            };
            assignments.push((name, Column::text(own.iter().map(largest))));
            for (outer, inner) in shares.iter_mut().zip(&own) {
                let count = labels.len();
                *outer = outer
                    .iter()
                    .flat_map(|&(group, share)| {
                        inner.iter().map(move |&(own, part)| (group * count + own, share * part))
                    })
                    .collect();
            }
        }
        let (groups, mut membership) = (cell_count(&dims[1..])?, Array::filled(dims.clone(), 0.0)?);
        for (row, pairs) in membership.values_mut().chunks_mut(groups.max(1)).zip(&shares) {
            pairs.iter().for_each(|&(group, share)| row[group] = share);
        }
        let sums = membership
            .values()
            .chunks(groups.max(1))
            .map(|row| (number::sum(row.iter().copied()), 1.0, 1.0));
        step.audit.verify(
            "each household's shares sum to 1",
            Tolerance::default(),
            sums,
            |row| format!("`{}`", records.ids[row]),
        )?;
        let sizes = membership.sum_over(&[HOUSEHOLD])?;
        let empty: Vec<String> = (0..groups)
            .filter(|&group| sizes.values()[group] == 0.0)
            .map(|group| sizes.cell(group).account())
            .collect();
        if !empty.is_empty() {
            step.audit.warn("empty_group", format!("no household is in {}", text::list(empty)));
        }
        step.put("membership", membership);
        if step.wants("assignments") {
            step.put("assignments", Table::new(assignments)?);
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let value = trail.output(output)?.get(cell)?;
        if self.groupings().any(|(_, grouping)| grouping.quantile.is_some()) {
            return Ok(Term::derived(
                "by the household's rank among all",
                value,
                [trail.whole(&self.households)],
            ));
        }
        let rows = trail.table(&self.households)?.rows_with(HOUSEHOLD, cell.label(HOUSEHOLD)?)?;
        Ok(Term::derived(
            "by the household's own record",
            value,
            [trail.records(&self.households, rows)],
        ))
    }
}

impl HouseholdGroups {
    fn groupings(&self) -> impl Iterator<Item = (&str, Grouping)> {
        self.by.iter().map(|(name, written)| match written {
            Shaped::Single(column) => {
                (name.as_str(), Grouping { category: Some(column.clone()), ..Grouping::default() })
            }
            Shaped::Map(grouping) => (name.as_str(), grouping.clone()),
            Shaped::List(never) => match *never {},
        })
    }
}

impl Grouping {
    fn validate(&self) -> Result<()> {
        let of_quantile = self.n.is_some()
            || self.per.is_some()
            || self.mass.is_some()
            || self.ties.is_some()
            || self.within.is_some();
        let of_bands = !(self.edges.is_empty() && self.labels.is_empty());
        let (code, message) = match (
            [&self.category, &self.bands, &self.quantile].map(Option::is_some),
            [!self.levels.is_empty(), of_bands, of_quantile],
        ) {
            ([true, false, false], [_, false, false]) => return Ok(()),
            ([false, true, false], [false, _, false]) if !self.edges.is_sorted_by(|a, b| a < b) => {
                ("invalid_value", "`edges` must increase")
            }
            ([false, true, false], [false, _, false])
                if self.labels.len() != self.edges.len() + 1 =>
            {
                ("invalid_value", "`bands` needs one more of `labels` than of `edges`")
            }
            ([false, true, false], [false, _, false]) => {
                return Labels::new(&self.labels).map(drop);
            }
            ([false, false, true], [false, false, _]) if self.n.is_none_or(|n| n < 2) => {
                ("invalid_value", "`quantile` needs `n`, of 2 or more")
            }
            ([false, false, true], [false, false, _]) => return Ok(()),
            _ => (
                "conflicting_keys",
                "a grouping needs exactly one of `category`, `bands` and `quantile`, with only \
                 that one's keys",
            ),
        };
        Err(Diagnostic::new(code, message))
    }

    fn assign(&self, records: &Records) -> Result<Assignment> {
        let whole =
            |groups: Vec<usize>| groups.into_iter().map(|group| vec![(group, 1.0)]).collect();
        match (&self.category, &self.bands, &self.quantile) {
            (Some(column), ..) => {
                records.levels(column, &self.levels).map(|(labels, groups)| (labels, whole(groups)))
            }
            (_, Some(column), _) => {
                let values = records.numbers(column)?;
                let blank = values.iter().any(|value| value.is_nan()).then_some(UNSPECIFIED);
                let band = |value: &f64| {
                    if value.is_nan() {
                        self.labels.len()
                    } else {
                        self.edges.partition_point(|edge| edge <= value)
                    }
                };
                Ok((
                    Labels::new(self.labels.iter().map(String::as_str).chain(blank))?,
                    whole(values.iter().map(band).collect()),
                ))
            }
            (_, _, column) => {
                self.quantiles(records, column.as_deref().unwrap_or_default(), self.n.unwrap_or(2))
            }
        }
    }

    fn quantiles(&self, records: &Records, column: &str, count: usize) -> Result<Assignment> {
        let (values, ones) = (records.complete(column)?, vec![1.0; records.len()]);
        let divisors = match self.per.as_deref().unwrap_or("equivalent_size") {
            "none" => ones.clone(),
            per => records.complete(per)?,
        };
        records.refuse(
            |row| divisors[row] <= 0.0,
            "invalid_size",
            "has a value of `per` that is not positive",
            "Choose another column.",
        )?;
        let masses = match self.mass.unwrap_or(Mass::Persons) {
            Mass::Persons => records
                .complete("weight")?
                .iter()
                .zip(records.complete("size")?)
                .map(|(weight, size)| weight * size)
                .collect(),
            Mass::Households => records.complete("weight")?,
            Mass::Sample => ones,
        };
        let (strata, stratum_of) = match &self.within {
            Some(category) => records.levels(category, &[])?,
            None => (Labels::distinct(["the survey"]), vec![0; records.len()]),
        };
        let mut shares = vec![Vec::new(); records.len()];
        for (stratum, name) in strata.iter().enumerate() {
            let rows: Vec<usize> =
                (0..records.len()).filter(|&row| stratum_of[row] == stratum).collect();
            if rows.len() < count {
                let message = format!(
                    "{name} has {}, which is fewer than the {count} groups",
                    text::count(rows.len(), "household")
                );
                return Err(Diagnostic::new("invalid_value", message).help("Lower `n`."));
            }
            let ranked: Vec<(&str, f64, f64)> = rows
                .iter()
                .map(|&row| (records.ids[row].as_str(), values[row] / divisors[row], masses[row]))
                .collect();
            for (at, group, share) in
                quantile_memberships(&ranked, count, self.ties.unwrap_or_default())
            {
                shares[rows[at]].push((group, share));
            }
        }
        Ok((Labels::distinct((1..=count).map(|group| format!("q{group}"))), shares))
    }
}
