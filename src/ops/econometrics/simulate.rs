use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::{
    Equations, History, Model, Names, Sources, limits, named_values, note_order, unchanged,
    verify_path,
};
use super::shock::{self, Shock, When};
use super::working::Solved;
use crate::data::{Array, Audit, Cell, Diagnostic, Result, Term};
use crate::methods::econometrics::{Data, Simulation};
use crate::methods::equations::Formula;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// Solves your own equations over a run of periods: a forecast, a look back, or the effect of a shock.
///
/// # Method
///
/// Equations are those of [`solve_equations`](solve_equations.md), in which `x[-1]` is a lag and
/// `x[+1]` a lead. Periods are solved one by one. If an endogenous variable has a lead, they are solved
/// all at once, with perfect foresight, and the data must give its values after `to`.
///
/// An add-factor is the amount by which an equation's left side exceeds its right. With the
/// `residuals` of an estimation as add-factors, the solution is the observed history. For an index,
/// divide by one period: `100 * path / path[year=1972]`.
///
/// # Identities
///
/// Every equation holds in every period, with and without the shocks.
///
/// # Example
///
/// ```yaml
/// path:
///   op: simulate_equations
///   equations:
///     consumption: c = a0 + a1 * y + a2 * c[-1]
///     income: y = c + g
///   endogenous: [c, y]
///   coefficients: estimates
///   data: series
///   from: 2021
///   shocks:
///     - {variable: g, add: 10, from: 2023}
/// ```
///
/// # Errors
///
/// `gap_in_series` names an exogenous or starting value that is missing, and its period.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SimulateEquations {
    /// Equations by name; a table with the columns `equation` and `formula`; or a list of those.
    equations: Equations,
    /// The variables to solve for, or parts of them such as `tax[sector='A01']`.
    endogenous: Names,
    /// Series on [period, variable]. Endogenous ones are needed only where a lag or lead reaches them.
    data: Option<Input>,
    /// Values of coefficients, one for each label.
    coefficients: Option<Input>,
    /// Other arrays by name. One without periods holds in all of them.
    #[serde(default)]
    values: IndexMap<String, Input>,
    /// Formulas by name, which the equations may use and the result holds.
    #[serde(default)]
    define: IndexMap<String, String>,
    /// The dimension of periods. Default: the one named `period`, `year`, `quarter`, `month` or `time`.
    period: Option<String>,
    /// The first period to solve. Default: the first in the data that leaves room for the lags.
    from: Option<String>,
    /// The last period to solve. Default: the last in the data that leaves room for the leads.
    to: Option<String>,
    /// Where lags of endogenous variables come from.
    #[serde(default)]
    mode: Mode,
    /// On [period, equation]; periods and equations that it leaves out have none.
    add_factors: Option<Input>,
    /// Changes to exogenous variables and coefficients, applied in order.
    #[serde(default)]
    shocks: Vec<Shock>,
    /// The largest residual, as a share of its equation's largest term. Default: 1e-10.
    rel_tol: Option<f64>,
    /// The most Newton steps for one block. Default: 60.
    max_iterations: Option<usize>,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Mode {
    /// From the solution, once it has begun.
    #[default]
    Dynamic,
    /// Always from the data.
    Static,
}

impl SimulateEquations {
    fn sources(&self) -> Sources<'_> {
        let span = [self.from.as_deref(), self.to.as_deref()];
        Sources {
            data: self.data.as_ref(),
            coefficients: self.coefficients.as_ref(),
            values: &self.values,
            period: self.period.as_deref(),
            span,
        }
    }

    fn history(&self, inputs: Inputs, model: &Model) -> Result<History> {
        let mut history = self.sources().read(inputs)?;
        model.require_distinct(&history.data.values)?;
        let references = model.formulas().flat_map(Formula::references);
        let shifts = references
            .filter(|r| {
                history.data.is_series(&r.name) || !history.data.values.contains_key(&r.name)
            })
            .map(|r| r.shift);
        let (lag, lead) =
            shifts.fold((0, 0), |(lag, lead), shift| (lag.max(-shift), lead.max(shift)));
        history.first += if self.from.is_none() { lag } else { 0 };
        history.last -= if self.to.is_none() { lead } else { 0 };
        Ok(history)
    }

    /// The add-factors by equation, each listed in the audit trail.
    fn add_factors(
        &self,
        inputs: Inputs,
        model: &Model,
        history: &History,
        audit: &mut Audit,
    ) -> Result<Data> {
        let values = named_values(
            inputs,
            &IndexMap::new(),
            &[(self.add_factors.as_ref(), Some(&history.calendar.name))],
        )?;
        if let Some(input) = &self.add_factors {
            if let Some(name) = values.keys().find(|name| !model.equations.contains_key(*name)) {
                return Err(input.blame()(Diagnostic::unknown(
                    "unknown_label",
                    format!("there is no equation `{name}`"),
                    name,
                    model.equations.keys(),
                )));
            }
            let all = inputs.numbers(input)?;
            for (at, &added) in all.values().iter().enumerate().filter(|(_, added)| **added != 0.0)
            {
                let cell = all.cell(at);
                let period = cell
                    .get(&history.calendar.name)
                    .map(|label| history.calendar.period(label))
                    .transpose()
                    .map_err(input.blame())?;
                if period.is_none_or(|period| (history.first..=history.last).contains(&period)) {
                    audit.change(cell, 0.0, added, "add-factor");
                }
            }
        }
        Ok(Data { values, calendar: Some(history.calendar.clone()) })
    }
}

impl Op for SimulateEquations {
    const NAME: &'static str = "simulate_equations";
    const OUTPUTS: &'static [Output] = &[
        Output::new("result", "The endogenous and the defined variables, on [period, variable]."),
        Output::new("baseline", "The same without the shocks."),
        Output::new("difference", "The result less the baseline."),
    ];

    fn validate(&self) -> Result<()> {
        limits(self.rel_tol, self.max_iterations)?;
        shock::validate(&self.shocks, true)?;
        Model::parse(None, &self.equations, &self.define, Some(&self.endogenous)).map(drop)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (inputs, limits) = (**step, limits(self.rel_tol, self.max_iterations)?);
        let model =
            Model::parse(Some(inputs), &self.equations, &self.define, Some(&self.endogenous))?;
        let history = self.history(inputs, &model)?;
        let History { data, calendar, first, last } = &history;
        let periods = calendar.dim(*first, *last)?;
        let is_solved = |name: &str| {
            model.endogenous.iter().any(|selection| {
                selection.expression.is_plain_reference() && selection.variable() == name
            })
        };
        let exogenous: Vec<&str> =
            data.names().filter(|name| model.uses(name) && !is_solved(name)).collect();
        shock::require_known(&self.shocks, &exogenous, "an exogenous variable of the model")?;
        shock::require_within(&self.shocks, calendar, *last)?;
        shock::list(&self.shocks, inputs, &mut step.audit)?;

        let added = self.add_factors(inputs, &model, &history, &mut step.audit)?;
        let add_factors = |name: &str, period, zeros: Array| match added.at(name, period)? {
            Some(added) => added
                .map(|cell| if cell.is_nan() { 0.0 } else { cell })
                .broadcast(zeros.dims(), ["the equation", "`add_factors`"]),
            None => Ok(zeros),
        };
        let shock = |name: &str, now, value| {
            shock::apply(
                &self.shocks,
                inputs,
                name,
                value,
                Some(When { calendar, first: *first, now }),
            )
        };
        let Model { equations, definitions, endogenous } = &model;
        let dynamic = self.mode == Mode::Dynamic;
        let shocked = Simulation {
            equations,
            definitions,
            endogenous,
            data,
            periods: *first..=*last,
            dynamic,
            shock: &shock,
            add_factors: &add_factors,
            limits,
        };
        let path = shocked.run(step.progress)?;
        verify_path(&path, limits, "every equation holds in every period", &mut step.audit)?;
        note_order(&path, &mut step.audit);
        let result = Array::stack(periods.clone(), &path.periods)?;
        let mut baseline = result.clone();
        if !self.shocks.is_empty() {
            let path = Simulation { shock: &unchanged, ..shocked }
                .run(step.progress)
                .map_err(|error| error.context("without the shocks"))?;
            verify_path(
                &path,
                limits,
                "every equation holds in every period of the baseline",
                &mut step.audit,
            )?;
            baseline = Array::stack(periods, &path.periods)?;
        }
        let difference =
            result.values().iter().zip(baseline.values()).map(|(new, old)| new - old).collect();
        step.put("difference", Array::new(result.dims().to_vec(), difference)?);
        step.put("result", result);
        step.put("baseline", baseline);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        if output == "difference" {
            return Ok(Term::sum([
                trail.output_cell("result", cell)?,
                trail.output_cell("baseline", cell)?.negated(),
            ]));
        }
        let model =
            Model::parse(Some(**trail), &self.equations, &self.define, Some(&self.endogenous))?;
        let History { data, calendar, first, .. } = &self.history(**trail, &model)?;
        let shocks = if output == "result" { &self.shocks[..] } else { &[] };
        let shock = |name: &str, now, value| {
            shock::apply(shocks, **trail, name, value, Some(When { calendar, first: *first, now }))
        };
        let dynamic = self.mode == Mode::Dynamic;
        Solved {
            trail,
            output,
            model: &model,
            sources: &self.sources(),
            data,
            add_factors: self.add_factors.as_ref(),
            dynamic,
            shock: &shock,
        }
        .explain(cell)
    }
}
