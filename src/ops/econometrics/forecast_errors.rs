use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::period_dim;
use crate::data::{
    Array, Audit, Cell, Diagnostic, MISSING, Result, Term, Tolerance, common_unit, text,
};
use crate::methods::equations::Calendar;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Compares forecasts with what happened.
///
/// # Method
///
/// The error is `e = actual - forecast`, and in per cent `100 e / actual`, so an underestimate is positive.
/// Over the periods, `mean_error` and `rmse` are of `e`, and `mape` is the mean size of the per cent errors.
/// `theil_u` is the root of the sum of `e^2` over the sum of the squared changes of `actual`, in the periods
/// whose previous actual is known: below 1, the forecast beats "no change".
///
/// Forecasts without an actual, and per cents of a zero actual, are left out and counted in the audit trail.
///
/// # Identities
///
/// The squared `rmse` is the squared mean error plus the variance of the errors.
///
/// # Example
///
/// ```yaml
/// errors: {op: forecast_errors, actual: series, forecast: path}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ForecastErrors {
    /// The outcomes. They may have more or fewer labels than the forecasts, and gaps.
    actual: Input,
    /// The forecasts, over the periods and any other dimensions.
    forecast: Input,
    /// The dimension of periods. Default: the one named `period`, `year`, `quarter`, `month` or `time`.
    period: Option<String>,
}

impl ForecastErrors {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let (forecast, actual) = (inputs.numbers(&self.forecast)?, inputs.array(&self.actual)?);
        let periods = period_dim(forecast.dims(), self.period.as_deref())?;
        let known = actual.dim(&periods.name).map_err(self.actual.blame())?;
        let calendar =
            Calendar::of(&periods.name, periods.labels.iter().chain(known.labels.iter()))?;
        forecast
            .dims()
            .iter()
            .try_for_each(|dim| actual.axis(&dim.name).map(drop))
            .map_err(self.actual.blame())?;
        actual
            .dims()
            .iter()
            .try_for_each(|dim| forecast.axis(&dim.name).map(drop))
            .map_err(self.forecast.blame())?;
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dim("t", periods);
        sheet.input_as("forecast", &self.forecast, forecast.clone());
        sheet.constant("none", "not defined", Array::scalar(MISSING));
        for (name, lag) in [("actual", 0), ("before", 1)] {
            let calendar = calendar.clone();
            let source = move |cell: &Cell| -> Result<Cell> {
                let period = calendar.period(cell.label(&calendar.name)?)?;
                Ok(cell.with(&calendar.name, &calendar.label(period - lag)))
            };
            let value = |cell: Cell| {
                if cell
                    .iter()
                    .all(|(dim, label)| actual.dim(dim).is_ok_and(|dim| dim.labels.contains(label)))
                {
                    actual.get(&cell)
                } else {
                    Ok(MISSING)
                }
            };
            let values = (0..forecast.len())
                .map(|at| value(source(&forecast.cell(at))?))
                .collect::<Result<_>>()?;
            sheet.solved(
                name,
                Array::new(forecast.dims().to_vec(), values)?,
                move |_, trail, cell| {
                    Ok(trail
                        .cell(&self.actual, &source(cell)?)
                        .unwrap_or_else(|_| Term::constant(MISSING).labelled("no actual")))
                },
            );
        }
        let [skipped, zeros] = ["is_missing(actual)", "actual == 0"]
            .map(|condition| sheet.cells_where(condition).map(|cells| cells.len()));
        let (skipped, zeros) = (skipped?, zeros?);
        if skipped == forecast.len() {
            return Err(self.actual.blame()(
                Diagnostic::new("empty_selection", "no forecast has an actual value")
                    .help("Check that the two have labels in common."),
            ));
        }
        if skipped + zeros > 0 {
            let counts = [text::count(skipped, "forecast"), text::count(zeros, "per cent error")];
            audit.note(
                "cells_skipped",
                format!(
                    "left out: {} without an actual, and {} of a zero actual",
                    counts[0], counts[1]
                ),
            );
        }
        let mean =
            |of: &str| format!("divide(sum(fill_missing({of}, 0), $t), count({of}, $t), none)");
        sheet.define("error", "actual less forecast", "actual - forecast")?;
        sheet.define(
            "percent",
            "the error in per cent of the actual",
            "100 * divide(error, actual, none)",
        )?;
        sheet.define("mean_error", "the mean error", &mean("error"))?;
        sheet.define(
            "rmse",
            "the root mean squared error",
            &format!("sqrt({})", mean("error ^ 2")),
        )?;
        sheet.define("mape", "the mean absolute per cent error", &mean("abs(percent)"))?;
        let theil = "sqrt(divide(sum(fill_missing(error ^ 2, 0) * (1 - is_missing(before)), $t), \
                     sum(fill_missing((actual - before) ^ 2, 0), $t), none))";
        sheet.define("theil_u", "the errors against those of no change", theil)?;
        sheet.define(
            "summary",
            "",
            "stack(statistic, mean_error = mean_error, rmse = rmse, mape = mape, theil_u = \
             theil_u, observations = count(error, $t))",
        )?;
        let parts =
            format!("fill_missing(mean_error ^ 2 + {}, 0)", mean("(error - mean_error) ^ 2"));
        sheet.verify(
            audit,
            "the mean squared error is the squared bias plus the variance",
            ["fill_missing(rmse ^ 2, 0)", &parts],
            Tolerance::default(),
        )?;
        Ok(sheet)
    }
}

impl Op for ForecastErrors {
    const NAME: &'static str = "forecast_errors";
    const OUTPUTS: &'static [Output] = &[
        Output::new("percent", "The error of each forecast, in per cent of the actual."),
        Output::new("error", "Actual less forecast."),
        Output::new(
            "summary",
            "`mean_error`, `rmse`, `mape`, `theil_u` and `observations`, along `statistic` in \
             place of the periods.",
        ),
    ];

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = common_unit([
            ("`actual`", step.array(&self.actual)?),
            ("`forecast`", step.array(&self.forecast)?),
        ])?;
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| output == "error");
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}
