use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::experiment::with_experiment_arguments;
use super::feedback::{Feedback, Passing, Reform};
use super::results::{self, outputs};
use super::survey::{self, Columns, Incomes, Records};
use crate::data::written::OneOrMany;
use crate::data::{Array, Cell, Diagnostic, Dim, Result, Term, Tolerance, number, text};
use crate::expr::VARIABLE;
use crate::methods::equations::{Formula, Formulas, Values};
use crate::methods::equilibrium::Closure;
use crate::ops::econometrics::arguments::limits;
use crate::ops::{Input, Op, Output, Step, Trail};

with_experiment_arguments! {
/// Links the general equilibrium model to household records: down to them, up from them, or both in turn.
///
/// # Method
///
/// Going down, each income of a record moves with its driver, the rules give its tax and benefit, and its
/// own basket gives its price index. Records do not react, and their weights stay.
///
/// Going up, the records are run under the `rules` and under the reform, and the change between the two
/// is passed to the model. Levels never are, since a survey and the national accounts differ. `bottom_up`
/// does that once, at benchmark prices. `iterate` then runs the reform at the latest solution, still against
/// the benchmark, until nothing moves; so it also passes up what a shock does to average tax rates. Both
/// end by going down. See [General equilibrium](../equilibrium.md#household-records).
///
/// # Identities
///
/// Those of [`cge_solve`](cge_solve.md). At the benchmark, the records keep their incomes and prices.
///
/// # Example
///
/// ```yaml
/// allowance:
///   op: cge_micro_link
///   model: {sam: sam, accounts: accounts, capital: capital}
///   households: survey
///   bridge: products_by_item
///   incomes: {earnings: {wage: labour}, transfers: pension}
///   rules: {tax: 0.2 * wage}
///   reform_rules: {tax: "maximum(0, 0.2 * wage - 0.5 * children * cpi)"}
///   mode: iterate
/// ```
///
/// # References
///
/// Révész, Mezo-makroökonómiai modellek (2023), section 9.2 (MIC-MAC), lists what is exchanged. The
/// arithmetic of the records and the iteration are mezo's own.
pub struct CgeMicroLink {
    /// A table with one row for each household. Its source is confidential unless it says otherwise.
    households: Input,
    /// Other names for its columns `id`, `weight`, `group` and `sector`.
    #[serde(default)]
    columns: Columns,
    /// Spending on [sector, item]. Each item is a column of `households`.
    bridge: Input,
    /// The columns of income, by what they move with.
    incomes: Incomes,
    /// Formulas over the columns, `income`, `cpi` and `er`. `tax`, `benefit`, `labour_supply` and `spend_<item>` have a meaning.
    #[serde(default)]
    rules: IndexMap<String, String>,
    /// The rules that the reform changes or adds.
    #[serde(default)]
    reform_rules: IndexMap<String, String>,
    /// Changes in the rates of tax on households' purchases, on [item].
    tax_changes: Option<Input>,
    /// Which way results are passed.
    #[serde(default)]
    mode: Mode,
    /// What is passed up. Default: `td`.
    feedback: Option<OneOrMany<Feedback>>,
    /// How the changes of `td` and `tr` are passed up.
    #[serde(default)]
    passing: Passing,
    /// Under `iterate`, the weight that the last pass keeps, from 0 to below 1. Default: 0.
    damping: Option<f64>,
    /// Under `iterate`, the most passes. Default: 50.
    max_passes: Option<usize>,
}
has_periods: false
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "LinkMode")]
enum Mode {
    /// From the model to the records.
    #[default]
    TopDown,
    /// From the records to the model once, and back.
    BottomUp,
    /// To and fro, until nothing passed moves by `rel_tol`.
    Iterate,
}

impl CgeMicroLink {
    /// Before the reform and after it.
    fn rules(&self) -> Result<[Formulas; 2]> {
        let base = Formula::definitions(&self.rules, "rules")?;
        let reform = base
            .clone()
            .into_iter()
            .chain(Formula::definitions(&self.reform_rules, "reform_rules")?)
            .collect();
        Ok([base, reform])
    }

    fn feedback(&self) -> &[Feedback] {
        self.feedback.as_deref().unwrap_or(&[Feedback::Td])
    }
}

impl Op for CgeMicroLink {
    const NAME: &'static str = "cge_micro_link";
    const OUTPUTS: &'static [Output] = outputs![
        Output::new(
            "records",
            "`gross`, `tax`, `price_index`, `real_income` and `real_income_before`, on [id, \
             variable]."
        ),
        Output::new(
            "groups",
            "Their weighted means, `real_income_percent`, and `income_gap`: the points by which \
             gross income grew more than in the model. On [household, variable]."
        ),
        Output::new("gini", "The Gini coefficient of real income, on [measure]."),
        Output::new("passes", "What was passed up, on [pass, variable].").diagnostic(),
    ];

    const RECORDS: &'static [&'static str] = &["households"];

    fn validate(&self) -> Result<()> {
        let (experiment, rules) = (self.experiment(), self.rules()?);
        limits(self.rel_tol, self.max_iterations)?;
        rules
            .iter()
            .flat_map(Formulas::values)
            .try_for_each(|rule| experiment.require_myopic(rule))?;
        self.incomes.drivers()?;
        if self.damping.is_some_and(|damping| !(0.0..1.0).contains(&damping)) {
            return Err(Diagnostic::new(
                "invalid_value",
                "`damping` must be at least 0 and below 1",
            )
            .at_argument("damping"));
        }
        let idle = [
            ("feedback", self.feedback.is_some() && self.mode == Mode::TopDown),
            ("damping", self.damping.is_some() && self.mode != Mode::Iterate),
            ("max_passes", self.max_passes.is_some() && self.mode != Mode::Iterate),
        ];
        if let Some((key, _)) = idle.into_iter().find(|(_, is_idle)| *is_idle) {
            let error = Diagnostic::new(
                "conflicting_keys",
                format!("`{key}` has no effect in this `mode`"),
            );
            return Err(error.help("Say `mode: iterate`, or leave it out.").at_argument(key));
        }
        if self.mode != Mode::TopDown
            && self.feedback().contains(&Feedback::Tr)
            && !self.incomes.transfers.is_empty()
        {
            return Err(Diagnostic::new(
                "conflicting_keys",
                "benefits are passed up through `tr`, so the driver `transfers` would count their \
                 change twice",
            )
            .help(
                "Take that column out of `incomes`, and add it to the rule `benefit`, as in \
                 transfer * cpi.",
            )
            .at_argument("incomes"));
        }
        experiment.validate()
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "passes" && self.mode == Mode::TopDown).then_some("`top_down` passes nothing up")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (inputs, experiment, limits, [base, reformed]) =
            (**step, self.experiment(), limits(self.rel_tol, self.max_iterations)?, self.rules()?);
        let (model, held) = experiment.prepare(inputs, None, Values::new(), &mut step.audit)?;
        let pairs: Vec<_> =
            held.iter().map(|held| held.pair(&model, inputs, None)).collect::<Result<_>>()?;
        let own =
            self.values.keys().map(|name| (name.clone(), model.benchmark[name].clone())).collect();
        let records = Records {
            households: &self.households,
            columns: &self.columns,
            bridge: &self.bridge,
            incomes: &self.incomes,
        };
        let survey = records.read(inputs, &model, &[&base, &reformed], own)?;
        let reform = Reform {
            model: &model,
            survey: &survey,
            rules: [&base, &reformed],
            feedback: self.feedback(),
            passing: self.passing,
        };
        reform.require_used(&self.reform_rules)?;
        let mut given = experiment.given(&model, inputs, None)?;
        if let Some(changes) = &self.tax_changes {
            reform.change_taxes(
                &mut given,
                &inputs.aligned(changes, std::slice::from_ref(survey.items()), &self.bridge)?,
            )?;
        }

        let before = survey.outcome(&model, &model.benchmark, &base)?;
        let stated = |m: usize| {
            number::sum(survey.incomes.iter().map(|(name, _)| survey.columns[name].values()[m]))
        };
        let triples = (0..survey.records.len()).flat_map(|m| {
            [(before.income[m], stated(m), stated(m)), (before.price_index[m], 1.0, 1.0)]
        });
        let record = |at: usize| text::seen(survey.records.labels.get(at / 2));
        step.audit.verify(
            "without a shock or a reform, the records are unchanged",
            Tolerance { abs_tol: 1e-9, rel_tol: 1e-9 },
            triples,
            record,
        )?;

        let solve = |given, pairs, origin: &Values| {
            model
                .solve(given, origin, &Closure { pairs, past: &[], limits })
                .map(|solved| solved.state)
        };
        let (mut state, mut passes) = (model.benchmark.clone(), Vec::new());
        if self.mode == Mode::TopDown {
            state = solve(given, pairs, &state)?;
        } else {
            let mut passed = reform.pass_up(&state, &given)?;
            loop {
                let (with_feedback, more_pairs) = passed.applied(&given);
                state = solve(with_feedback, [pairs.clone(), more_pairs].concat(), &state)
                    .map_err(|error| error.context(format!("in pass {}", passes.len() + 1)))?;
                passes.push(passed.packed()?);
                if self.mode == Mode::BottomUp {
                    break;
                }
                let moved = passed
                    .move_towards(reform.pass_up(&state, &given)?, self.damping.unwrap_or(0.0));
                if moved <= limits.rel_tol {
                    break;
                }
                if passes.len() >= self.max_passes.unwrap_or(50) {
                    let message = format!(
                        "after {} passes, what is passed up still moves by {}",
                        passes.len(),
                        text::seen(number::rounded(moved, 3))
                    );
                    return Err(Diagnostic::new("not_converged", message)
                        .help("Set `damping`, such as 0.5, or raise `max_passes`.")
                        .at_argument("mode"));
                }
            }
        }
        model.verify(&[(String::new(), &state)], limits.identities(), &mut step.audit)?;

        let [records, groups, gini] = survey::summarise(
            &survey,
            &model,
            [&before, &survey.outcome(&model, &state, &reformed)?],
            &state,
        )?;
        let own: Vec<&str> = self.define.keys().map(String::as_str).collect();
        let mut aggregates = results::tables(&model, &[state], None, &own, step)?;
        aggregates.extend([("groups", groups), ("gini", gini)]);
        if !passes.is_empty() {
            aggregates.push((
                "passes",
                Array::stack(
                    Dim::of("pass", (1..=passes.len()).map(|number| number.to_string())),
                    &passes,
                )?,
            ));
        }
        // Only the records are aggregated here; any other confidential input still marks the results.
        let secrets = inputs.0.iter().filter(|input| input.is_confidential()).count();
        let is_secret = secrets > usize::from(inputs.value(&self.households).is_confidential());
        for (name, table) in aggregates {
            if is_secret { step.put(name, table) } else { step.put_aggregate(name, table) }
        }
        step.put("records", records);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let own = |variable: &str| trail.output_cell(output, &cell.with(VARIABLE, variable));
        let how = match (output, cell.get(VARIABLE)) {
            ("records", Some("real_income")) => {
                return Ok(Term::quotient(
                    Term::sum([own("gross")?, own("tax")?.negated()]),
                    own("price_index")?,
                ));
            }
            ("records", _) => "the record's own figures at the model's prices and incomes, given",
            ("groups" | "gini" | "passes", _) => "summed over the weighted records, given",
            _ => return results::explain(&self.model, trail, output, cell),
        };
        Ok(Term::derived(how, trail.output(output)?.get(cell)?, trail.all_inputs()))
    }
}
