mod sample;
mod values;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::sample::Sample;
use super::records::{HOUSEHOLD, Records};
use crate::data::{Array, Audit, Cell, Diagnostic, Dim, MISSING, Result, Term, number, text};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

const FEWEST_HOUSEHOLDS: f64 = 20.0;
const FEWEST_REPORTERS: f64 = 5.0;

/// Adds up survey records by group, with their weights, sample sizes and standard errors.
///
/// # Method
///
/// A total is `scale` times the sum over households of weight x share in the group x value. The
/// values are one of:
///
/// - `values`, an array by household such as `survey.spending`;
/// - `variables`, columns of the household table;
/// - `account: budget`: `personal_income`, `family_income`, `imputed_rent`, `in_kind`, and with a
///   minus sign `consumption` and `saving`, so that each group's column sums to zero;
/// - `members`, whose `variable` is summed by their own category `by`, at their household's weight.
///   Those without one are under `unspecified`.
///
/// The standard error of a total treats the weighted values of all `N` households as a simple
/// sample: `sqrt(N / (N - 1) sum (z - mean z)^2)`. It ignores strata, clusters, and the estimation
/// of quantile limits. There is a warning for a group of under 20 households, and for an item that
/// some but under 5 report. The results are aggregates, so they may be published, unless no group
/// has more than one household. Small cells are not suppressed.
///
/// # Identities
///
/// The groups add up to the national total, and a budget account sums to zero.
///
/// # Example
///
/// ```yaml
/// items: {op: survey_tabulate, households: survey, groups: deciles, values: survey.spending, scale: 1e-6}
/// jobs:
///   op: survey_tabulate
///   households: survey
///   groups: deciles
///   members: survey.members
///   variable: working_time
///   by: industry
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 1.4, Tables 1-2 to 1-4.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SurveyTabulate {
    /// The table that `survey_prepare` gives.
    households: Input,
    /// What `household_groups` gives; without it, national totals.
    groups: Option<Input>,
    /// An array on [household] and any more dimensions.
    values: Option<Input>,
    /// Columns of the household table; they become the dimension `variable`.
    #[serde(default)]
    variables: Vec<String>,
    /// An account, whose lines become the dimension `account`.
    account: Option<Account>,
    /// The member table that `survey_prepare` gives.
    members: Option<Input>,
    /// With `members`: the column to add up; `income` by default.
    variable: Option<String>,
    /// With `members`: a number for each value of that column, an empty one being 0. For
    /// `working_time` it is by default full-time equivalents: `{1: 1, 2: 0.5, 8: 0, 9: 0}`.
    recode: Option<IndexMap<String, f64>>,
    /// With `members`: the category that becomes a dimension; `industry` by default.
    by: Option<String>,
    /// With `members`: all its values, in order; by default those found, sorted as text.
    #[serde(default)]
    levels: Vec<String>,
    /// A factor for units and currency; 1 by default.
    scale: Option<f64>,
    /// What the result is; it is missing where its divisor is zero.
    #[serde(default)]
    statistic: Statistic,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Account {
    /// Incomes, consumption and saving.
    Budget,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Statistic {
    /// The weighted total.
    #[default]
    Total,
    /// The total over the group's households.
    PerHousehold,
    /// The total over its persons.
    PerPerson,
    /// The total as a percentage of the group's sum.
    Percent,
}

impl Op for SurveyTabulate {
    const NAME: &'static str = "survey_tabulate";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "result",
            "The statistic, on the dimensions of the values and then of the groups.",
        ),
        Output::new(
            "sizes",
            "Each group's `sample`, `households`, `persons` and `effective_sample`, on [measure] \
             and the groups.",
        ),
        Output::new("reporters", "The number of households with a value that is not zero."),
        Output::new("standard_errors", "Those of the totals.").costly(),
        Output::new(
            "by_household",
            "The weighted and scaled values before any grouping; as confidential as the records.",
        )
        .costly(),
    ];

    fn validate(&self) -> Result<()> {
        let kinds = [
            self.values.is_some(),
            !self.variables.is_empty(),
            self.account.is_some(),
            self.members.is_some(),
        ];
        let of_members = self.variable.is_some()
            || self.recode.is_some()
            || self.by.is_some()
            || !self.levels.is_empty();
        let (code, message) = match kinds.into_iter().filter(|given| *given).count() {
            0 => ("missing_key", "it needs `values`, `variables`, `account` or `members`"),
            2.. => (
                "conflicting_keys",
                "give only one of `values`, `variables`, `account` and `members`",
            ),
            _ if of_members && self.members.is_none() => {
                ("conflicting_keys", "`variable`, `recode`, `by` and `levels` need `members`")
            }
            _ if self.account.is_some() && self.statistic == Statistic::Percent => {
                ("conflicting_keys", "an account sums to zero, so it has no shares")
            }
            _ if self.scale.is_some_and(|scale| !(scale > 0.0 && scale.is_finite())) => {
                ("invalid_value", "`scale` must be a positive number")
            }
            _ => return Ok(()),
        };
        Err(Diagnostic::new(code, message))
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "standard_errors" && self.statistic != Statistic::Total)
            .then_some("it needs `statistic: total`")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let sample = self.sample(**step)?;
        let (totals, sizes, reporters) =
            (sample.totals(false)?, sample.sizes()?, sample.reporters()?);
        sample.verify(&totals, self.account.is_some(), &mut step.audit)?;
        warn(&sizes, &reporters, &mut step.audit);
        let divisors = self.divisors(&totals, &sizes)?;
        let ratios = totals
            .values()
            .iter()
            .zip(divisors.iter().cycle())
            .map(|(total, &divisor)| if divisor == 0.0 { MISSING } else { total / divisor });
        let put = if sample.pools_records() { Step::put_aggregate } else { Step::put };
        put(step, "result", Array::new(totals.dims().to_vec(), ratios.collect())?);
        put(step, "sizes", sizes);
        put(step, "reporters", reporters);
        if step.wants("standard_errors") {
            let (squares, count) = (sample.totals(true)?, sample.weights.len() as f64);
            let error = |(square, total): (&f64, &f64)| {
                if count > 1.0 {
                    (count / (count - 1.0) * (square - total * total / count).max(0.0)).sqrt()
                } else {
                    MISSING
                }
            };
            put(
                step,
                "standard_errors",
                Array::new(
                    totals.dims().to_vec(),
                    squares.values().iter().zip(totals.values()).map(error).collect(),
                )?,
            );
        }
        if step.wants("by_household") {
            let mut weighted = sample.values.clone().with_unit(None);
            let rows = weighted.values_mut().chunks_mut(sample.width().max(1)).zip(&sample.weights);
            rows.for_each(|(row, weight)| {
                row.iter_mut().for_each(|value| *value *= weight * sample.scale)
            });
            step.put("by_household", weighted);
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let (sample, value) = (self.sample(**trail)?, trail.output(output)?.get(cell)?);
        let households = &sample.values.dims()[0];
        let weighted = |row: usize| {
            let own = cell.with(HOUSEHOLD, households.labels.get(row));
            let weight = Term::derived(
                "the weight",
                sample.weights[row],
                [trail.records(&self.households, vec![row])],
            );
            let share = self
                .groups
                .as_ref()
                .filter(|_| output == "result")
                .map(|groups| trail.cell(groups, &own))
                .transpose()?;
            Ok(Term::product(
                [self.value_term(trail, sample.values.get(&own)?, &own, row)?, weight]
                    .into_iter()
                    .chain(share),
            ))
        };
        let scaled =
            |term: Term| Term::product([term, Term::constant(sample.scale).labelled("`scale`")]);
        match output {
            "by_household" => Ok(scaled(weighted(cell.offset(std::slice::from_ref(households))?)?)),
            "result" if !value.is_nan() => {
                let counts = |row: &usize| {
                    let own = cell.with(HOUSEHOLD, households.labels.get(*row));
                    [&sample.values, &sample.membership]
                        .iter()
                        .all(|array| array.get(&own).is_ok_and(|value| value != 0.0))
                };
                let total = scaled(
                    Term::sum(
                        (0..households.len())
                            .filter(counts)
                            .map(weighted)
                            .collect::<Result<Vec<_>>>()?,
                    )
                    .labelled("over the households"),
                );
                Ok(match self.statistic {
                    Statistic::Total => total,
                    Statistic::PerHousehold => Term::quotient(
                        total,
                        trail.output_cell("sizes", &cell.with("measure", "households"))?,
                    ),
                    Statistic::PerPerson => Term::quotient(
                        total,
                        trail.output_cell("sizes", &cell.with("measure", "persons"))?,
                    ),
                    Statistic::Percent => {
                        let divisor = self.divisors(&sample.totals(false)?, &sample.sizes()?)?
                            [cell.offset(&sample.membership.dims()[1..])?];
                        Term::quotient(
                            total,
                            Term::derived(
                                "a hundredth of the group's sum",
                                divisor,
                                trail.all_inputs(),
                            ),
                        )
                    }
                })
            }
            "sizes" => Ok(Term::derived(
                "from the weights and sizes of the group's households",
                value,
                [Some(&self.households), self.groups.as_ref()]
                    .into_iter()
                    .flatten()
                    .map(|input| trail.whole(input)),
            )),
            "reporters" => {
                let records =
                    self.values.as_ref().or(self.members.as_ref()).unwrap_or(&self.households);
                Ok(Term::derived("a count of households", value, [trail.whole(records)]))
            }
            _ => Ok(Term::derived("a statistic of all records", value, trail.all_inputs())),
        }
    }
}

impl SurveyTabulate {
    fn sample(&self, inputs: Inputs) -> Result<Sample> {
        let records = Records::prepared(inputs, &self.households)?;
        let households = records.dim()?;
        let membership = match &self.groups {
            Some(groups) => self.by_household(inputs, groups, &households)?,
            None => Array::filled(vec![households.clone()], 1.0)?,
        };
        let values = self.read_values(inputs, &records, &households)?;
        Ok(Sample {
            values,
            membership,
            weights: records.complete("weight")?,
            persons: records.complete("size")?,
            scale: self.scale.unwrap_or(1.0),
        })
    }

    /// What each group's totals are divided by.
    fn divisors(&self, totals: &Array, sizes: &Array) -> Result<Vec<f64>> {
        let groups = sizes.len() / sizes.dims()[0].len();
        Ok(match self.statistic {
            Statistic::Total => vec![1.0; groups],
            Statistic::PerHousehold => sizes.pick("measure", "households")?.values().to_vec(),
            Statistic::PerPerson => sizes.pick("measure", "persons")?.values().to_vec(),
            Statistic::Percent => (0..groups)
                .map(|group| {
                    number::sum(totals.values().iter().skip(group).step_by(groups).copied()) / 100.0
                })
                .collect(),
        })
    }
}

fn warn(sizes: &Array, reporters: &Array, audit: &mut Audit) {
    let few = |dims: &[Dim], counts: &[f64], least: f64| {
        let cells = counts.iter().enumerate().filter(|(_, count)| **count > 0.0 && **count < least);
        let listed: Vec<String> = cells
            .map(|(at, count)| {
                format!("`{}` ({})", Cell::at(dims, at).account(), number::rounded(*count, 3))
                    .replace("`` ", "")
            })
            .collect();
        (!listed.is_empty()).then(|| text::join_up_to(listed, 12))
    };
    if let Some(groups) =
        few(&sizes.dims()[1..], &sizes.values()[..sizes.len() / 4], FEWEST_HOUSEHOLDS)
    {
        audit.warn("small_sample", format!("under {FEWEST_HOUSEHOLDS} households are in {groups}"));
    }
    if let Some(items) = few(reporters.dims(), reporters.values(), FEWEST_REPORTERS) {
        audit.warn("few_reporters", format!("under {FEWEST_REPORTERS} households report {items}"));
    }
}
