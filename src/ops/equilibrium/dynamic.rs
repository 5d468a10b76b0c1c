use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::experiment::with_experiment_arguments;
use super::results;
use crate::data::{Array, Audit, Cell, Diagnostic, Result, Term, text};
use crate::methods::equations::{Calendar, Formula, Formulas, Values};
use crate::methods::equilibrium::structure::{InvestmentRule, PARAMETERS};
use crate::methods::equilibrium::{Closure, Model};
use crate::ops::econometrics::arguments::limits;
use crate::ops::econometrics::shock::{self, When};
use crate::ops::{Input, Op, Output, Step, Trail};

with_experiment_arguments! {
/// Solves the general equilibrium model period after period, with capital and your own stocks carried forward.
///
/// # Method
///
/// Each period is an equilibrium as in [`cge_solve`](cge_solve.md), and nobody looks ahead. In each:
///
/// 1. The `shocks` are applied to the calibrated parameters.
/// 2. After the first period, capital becomes `(1 - dep) K + inv_eff inv` of the period before.
/// 3. After the first period, the `states` are updated, in order.
/// 4. The `rules` set parameters, in order.
/// 5. The model is solved, starting from the last solution.
///
/// In your formulas `gdp[-1]` is a lag and `gdp0` the benchmark, which also stands for the periods before
/// the first. `t` counts the periods from 0, and `numeraire` is the value at which the numeraire is held.
/// Every output has the dimension `period` first, and `percent_growth` as a fourth measure.
///
/// # Identities
///
/// Those of `cge_solve`, in every period. The capital in use is what the last period's wear and
/// investment left.
///
/// # Example
///
/// ```yaml
/// path:
///   op: cge_dynamic
///   model: {sam: sam, accounts: accounts, capital: capital, factor_quantity: stocks, dep: 0.05}
///   from: 2025
///   to: 2045
///   shocks:
///     - {variable: fs, where: {factor: labour}, growth: 0.01}
///   states:
///     roads: {initial: 250, update: "0.96 * roads[-1] + 0.1 * sum(inv[-1])"}
///   rules:
///     tfp: (roads / roads0) ^ 0.1
/// ```
///
/// # Errors
///
/// Those of `cge_solve`, with the period. It warns of a `shock_overridden` by the law of capital, and of
/// `trending_consumption` where `theta` ties consumption to an `inv_adj` that grows with the economy.
///
/// # References
///
/// Révész, Mezo-makroökonómiai modellek (2023), sections 9.2 and 9.3, which print no equations.
pub struct CgeDynamic {
    /// The label of the SAM's period. Default: 0.
    from: Option<String>,
    /// The last period.
    to: String,
    /// Your own stocks and their laws of motion.
    #[serde(default)]
    states: IndexMap<String, State>,
    /// Parameters, or cells of them, each with the formula that sets it before a period is solved.
    #[serde(default)]
    rules: IndexMap<String, String>,
}
has_periods: true
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct State {
    /// Its value in the first period, which also gives its dimensions.
    initial: Input,
    /// Its value in each later period, from lags and the states before it.
    update: String,
}

/// The user's formulas between periods.
struct Laws {
    updates: Formulas,
    /// The cells set, and their value.
    rules: Vec<(Formula, Formula)>,
}

impl Laws {
    fn apply(&self, model: &Model, given: &mut Values, past: &[Values]) -> Result<()> {
        for (name, update) in &self.updates {
            let initial = &model.benchmark[name];
            let value = if past.is_empty() {
                initial.clone()
            } else {
                model.evaluate(update, given, past)?
            };
            given.insert(
                name.clone(),
                value
                    .broadcast(initial.dims(), ["`initial`", "`update`"])
                    .map_err(|error| update.blame(error))?,
            );
        }
        for (cells, rule) in &self.rules {
            let (positions, value) =
                (cells.positions(&given[cells.variable()])?, model.evaluate(rule, given, past)?);
            let value = value
                .broadcast(positions.dims(), ["the parameter", "its rule"])
                .map_err(|error| rule.blame(error))?;
            let parameter = given[cells.variable()].values_mut();
            positions
                .values()
                .iter()
                .zip(value.values())
                .for_each(|(&at, &value)| parameter[at as usize] = value);
        }
        Ok(())
    }
}

impl CgeDynamic {
    fn laws(&self) -> Result<Laws> {
        let update = |(name, state): (&String, &State)| {
            Ok((
                name.clone(),
                Formula::definition(name, &state.update, &format!("states.{name}.update"))?,
            ))
        };
        let rule = |(cells, text): (&String, &String)| {
            let (key, selection) =
                (format!("rules.{cells}"), Formula::selection(cells, &format!("rules.{cells}"))?);
            if !PARAMETERS.contains(&selection.variable()) {
                let message = format!("`{}` is not a parameter of the model", selection.variable());
                return Err(Diagnostic::unknown(
                    "unknown_name",
                    message,
                    selection.variable(),
                    PARAMETERS,
                )
                .at_argument(&key));
            }
            Ok((selection, Formula::definition(cells, text, &key)?))
        };
        Ok(Laws {
            updates: self.states.iter().map(update).collect::<Result<_>>()?,
            rules: self.rules.iter().map(rule).collect::<Result<_>>()?,
        })
    }

    /// The calendar and the last period.
    fn calendar(&self) -> Result<(Calendar, i64)> {
        let calendar = Calendar::of("period", [self.from.as_deref().unwrap_or("0")])
            .map_err(|error| error.at_argument("from"))?;
        let last = calendar
            .period(&self.to)
            .and_then(|last| calendar.dim(0, last).map(|_| last))
            .map_err(|error| error.at_argument("to"))?;
        Ok((calendar, last))
    }

    fn review(&self, model: &Model, audit: &mut Audit) -> Result<()> {
        if model.value("sum(is_missing(quantity[factor=$capital]))", &model.benchmark)?.largest()
            > 0.0
        {
            let error =
                Diagnostic::new("missing_key", "investment needs a capital stock to add to")
                    .help("Give the stock, at benchmark prices, in `factor_quantity`.");
            return Err(error.at_argument("model"));
        }
        if model.benchmark["theta"].largest() > 0.0
            && self.model.investment_rule != InvestmentRule::Profitability
        {
            audit.warn(
                "trending_consumption",
                "`theta` ties consumption to `inv_adj`, which trends with growth unless \
                 `investment_rule` is `profitability`",
            );
        }
        Ok(())
    }
}

impl Op for CgeDynamic {
    const NAME: &'static str = "cge_dynamic";
    const OUTPUTS: &'static [Output] = results::SHARED;

    fn validate(&self) -> Result<()> {
        let (experiment, laws) = (self.experiment(), self.laws()?);
        limits(self.rel_tol, self.max_iterations)?;
        let (calendar, last) = self.calendar()?;
        shock::require_within(&self.shocks, &calendar, last)?;
        laws.updates
            .values()
            .chain(laws.rules.iter().map(|rule| &rule.1))
            .try_for_each(|formula| experiment.require_myopic(formula))?;
        experiment.validate()
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (inputs, experiment, laws, limits) =
            (**step, self.experiment(), self.laws()?, limits(self.rel_tol, self.max_iterations)?);
        let (calendar, last) = self.calendar()?;
        let when = |now| Some(When { calendar: &calendar, first: 0, now });
        let initial = self.states.iter().map(|(name, state)| {
            Ok((name.clone(), inputs.numbers(&state.initial)?.clone().with_unit(None)))
        });
        let (model, held) = experiment.prepare(
            inputs,
            when(0),
            initial.collect::<Result<_>>()?,
            &mut step.audit,
        )?;
        self.review(&model, &mut step.audit)?;

        let capital_in_use =
            |state: &Values| model.value("where(mobile[factor=$capital], sum(K), K)", state);
        let (mut states, mut stocks, mut is_overridden, mut most_steps) =
            (Vec::new(), Vec::new(), false, 0);
        for now in 0..=last {
            let mut period = || {
                let pairs: Vec<_> = held
                    .iter()
                    .map(|held| held.pair(&model, inputs, when(now)))
                    .collect::<Result<_>>()?;
                let mut given = experiment.given(&model, inputs, when(now))?;
                given.insert("t".to_owned(), Array::scalar(now as f64));
                given.extend(
                    (!held[0].is_equation())
                        .then(|| ("numeraire".to_owned(), pairs[0].value.clone())),
                );
                let mut carried = None;
                if let Some(before) = states.last() {
                    is_overridden |= model
                        .value("sum(is_capital and (fs != fs0 or fstock != fstock0))", &given)?
                        .largest()
                        > 0.0;
                    let stock = model.accumulate(&mut given, before)?;
                    let is_ruled =
                        laws.rules.iter().any(|rule| matches!(rule.0.variable(), "fs" | "fstock"));
                    carried = Some(capital_in_use(&Values::from([("K".to_owned(), stock)]))?)
                        .filter(|_| !is_ruled);
                }
                laws.apply(&model, &mut given, &states)?;
                let solved = model.solve(
                    given,
                    states.last().unwrap_or(&model.benchmark),
                    &Closure { pairs, past: &states, limits },
                )?;
                if let Some(carried) = carried {
                    let used = capital_in_use(&solved.state)?;
                    stocks.extend((0..used.len()).map(|at| {
                        (
                            format!("{} in {}", used.cell(at), calendar.label(now)),
                            used.values()[at],
                            carried.values()[at],
                        )
                    }));
                }
                most_steps = solved.iterations.max(most_steps);
                Ok(solved.state)
            };
            let state = period().map_err(|error: Diagnostic| {
                error.context(format!("in period {}", calendar.label(now)))
            })?;
            states.push(state);
            (step.progress)(now as u64 + 1, last as u64 + 1);
        }
        if is_overridden {
            step.audit.warn(
                "shock_overridden",
                "a shock to capital counts in the first period only; after it, capital follows \
                 from investment. Change it later with a rule",
            );
        }
        step.audit.note(
            "solver",
            format!("no period took over {}", text::count(most_steps, "Newton step")),
        );
        let periods = calendar.dim(0, last)?;
        let dated: Vec<(String, &Values)> =
            periods.labels.iter().map(|period| format!(" in {period}")).zip(&states).collect();
        model.verify(&dated, limits.identities(), &mut step.audit)?;
        let triples = stocks.iter().map(|&(_, used, carried)| (used, carried, carried));
        step.audit.verify(
            "capital is what wear and investment left",
            limits.identities(),
            triples,
            |at| stocks[at].0.clone(),
        )?;
        let own: Vec<&str> =
            self.states.keys().chain(self.define.keys()).map(String::as_str).collect();
        results::tables(&model, &states, Some(&periods), &own, step)?
            .into_iter()
            .for_each(|(name, table)| step.put(name, table));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        results::explain(&self.model, trail, output, cell)
    }
}
