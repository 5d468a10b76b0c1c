use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::period_dim;
use crate::data::{Array, Audit, Cell, Diagnostic, Result, Term, Tolerance, room_for, text};
use crate::methods::equations::Calendar;
use crate::ops::balancing::extrapolate_trend::Trend;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Extends series by the method of harmonic weights, in which recent changes count most.
///
/// # Method
///
/// A straight line is fitted to every run of `window` periods. The trend in a period is the mean of
/// the lines that cover it. Of the `n - 1` changes of the trend, number `t` has the weight
/// `(1/(n-1) + ... + 1/(n-t)) / (n-1)`. The forecast adds their weighted mean to the last trend value,
/// once for each period ahead.
///
/// # Identities
///
/// The weights add up to 1, and a straight line is continued exactly.
///
/// # Example
///
/// ```yaml
/// outlook: {op: extrapolate_harmonic, series: exogenous, horizon: 3}
/// ```
///
/// # Errors
///
/// `too_few_observations`, `gap_in_series`, and `negative_value` for an exponential trend.
///
/// # References
///
/// The method is due to Hellwig (1967). This is its usual textbook form, not checked against the original.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ExtrapolateHarmonic {
    /// The series, over the periods and any other dimensions.
    series: Input,
    /// How many periods to add.
    horizon: u16,
    /// The length of each fitted line, at least 2. Default: 3.
    window: Option<u16>,
    /// The form of the trend; an exponential one works on logarithms.
    #[serde(default)]
    trend: Trend,
    /// The dimension of periods. Default: the one named `period`, `year`, `quarter`, `month` or `time`.
    period: Option<String>,
}

/// The weight of each value in each period's trend, row by row.
fn smoother(count: usize, window: usize) -> Vec<f64> {
    let centred = |at: usize| at as f64 - (window - 1) as f64 / 2.0;
    let spread: f64 = (0..window).map(|at| centred(at).powi(2)).sum();
    let mut weights = vec![0.0; count * count];
    for period in 0..count {
        let starts = period.saturating_sub(window - 1)..period.min(count - window) + 1;
        for (start, at) in starts.clone().flat_map(|start| (0..window).map(move |at| (start, at))) {
            weights[period * count + start + at] += (1.0 / window as f64
                + centred(period - start) * centred(at) / spread)
                / starts.len() as f64;
        }
    }
    weights
}

impl ExtrapolateHarmonic {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let (series, window) = (inputs.array(&self.series)?, usize::from(self.window.unwrap_or(3)));
        let given = period_dim(series.dims(), self.period.as_deref())?;
        let (calendar, count) = (
            Calendar::of(&given.name, given.labels.iter()).map_err(self.series.blame())?,
            given.len(),
        );
        if count < window {
            let message = format!(
                "the series have {}, but the window is {window}",
                text::count(count, "period")
            );
            return Err(self.series.blame()(
                Diagnostic::new("too_few_observations", message).help("Shorten the `window`."),
            ));
        }
        let last = count as i64 - 1;
        let (past, later, future) = (
            calendar.dim(0, last)?,
            calendar.dim(1, last)?,
            calendar.dim(last + 1, last + i64::from(self.horizon))?,
        );
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dim("t", &past);
        sheet.labels("last", &[calendar.label(last)]);
        sheet.input_as("series", &self.series, series.clone());
        sheet.refuse("is_missing(series)", &[], |cells| {
            self.series.blame()(
                Diagnostic::new("gap_in_series", format!("the series have no value for {cells}"))
                    .help("Supply the values, or select the periods after the gap."),
            )
        })?;
        inputs.numbers(&self.series)?;
        let grows = self.trend == Trend::Exponential;
        if grows {
            sheet.refuse("series <= 0", &["series"], |cells| {
                self.series.blame()(
                    Diagnostic::new(
                        "negative_value",
                        format!("an exponential trend needs values above zero, unlike {cells}"),
                    )
                    .help("Use `trend: linear`."),
                )
            })?;
        }
        let square = vec![past.clone(), past.user_side()];
        room_for(&square)?;
        sheet.constant(
            "smoother",
            "the value's weight in the moving lines",
            Array::new(square, smoother(count, window))?,
        );
        let differences = (0..(count - 1) * count).map(|at| {
            [-1.0, 1.0].get((at % count).wrapping_sub(at / count)).copied().unwrap_or(0.0)
        });
        sheet.constant(
            "difference",
            "",
            Array::new(vec![later.clone(), past.user_side()], differences.collect())?,
        );
        let weights = (1..count).scan(0.0, |total, t| {
            *total += 1.0 / ((count - t) * (count - 1)) as f64;
            Some(*total)
        });
        sheet.constant(
            "weights",
            "the harmonic weight",
            Array::new(vec![later], weights.collect())?,
        );
        sheet.constant(
            "ahead",
            "periods ahead",
            Array::new(vec![future], (1..=self.horizon).map(f64::from).collect())?,
        );
        sheet.constant("line", "", Array::new(vec![past], (0..count).map(|t| t as f64).collect())?);

        let smoothed = |of: &str| format!("sum(smoother * rename({of}, $t_as_user), $to_t)");
        let mean_change = |of: &str| {
            format!("sum(weights * sum(difference * rename({of}, $t_as_user), $to_t), $t)")
        };
        let (into, back) = if grows { ("ln", "exp") } else { ("", "") };
        sheet.define(
            "level",
            "the mean of the moving lines",
            &smoothed(&format!("{into}(series)")),
        )?;
        sheet.define("trend", "", &format!("{back}(level)"))?;
        sheet.define(
            "increment",
            "the weighted mean change of the trend",
            &mean_change("level"),
        )?;
        sheet.define(
            "forecast",
            "the last trend value, carried on",
            &format!("{back}(ahead * increment + level[$t=$last])"),
        )?;
        sheet.verify(
            audit,
            "the weights add up to 1",
            ["sum(weights)", "1"],
            Tolerance::default(),
        )?;
        let next = format!("{}[$t=$last] + {}", smoothed("line"), mean_change(&smoothed("line")));
        sheet.verify(
            audit,
            "a straight line is continued exactly",
            [&next, "count(line)"],
            Tolerance::default(),
        )?;
        Ok(sheet)
    }
}

impl Op for ExtrapolateHarmonic {
    const NAME: &'static str = "extrapolate_harmonic";
    const OUTPUTS: &'static [Output] = &[
        Output::new("forecast", "The series in the periods added."),
        Output::new("trend", "The trend in the periods given."),
        Output::new("weights", "The weight of the change into each period."),
        Output::new(
            "increment",
            "The weighted mean change; of the logarithm for an exponential trend.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        match (self.horizon, self.window) {
            (0, _) => Err(Diagnostic::new("invalid_value", "`horizon` must be at least 1")
                .at_argument("horizon")),
            (_, Some(0 | 1)) => {
                Err(Diagnostic::new("invalid_value", "`window` must be at least 2")
                    .at_argument("window"))
            }
            _ => Ok(()),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = step.array(&self.series)?.unit();
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit, |output| matches!(output, "forecast" | "trend"));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}
