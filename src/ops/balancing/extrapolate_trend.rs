use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Cell, Diagnostic, Dim, Result, Term, Tolerance, number};
use crate::ops::econometrics::arguments::period_dim;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// Forecasts each cell from its own linear or exponential trend.
///
/// # Method
///
/// Least squares for each cell: the slope is `sum (t - mean t) y / sum (t - mean t)^2`, and the
/// forecast `mean y + slope (target_year - mean t)`. An exponential trend does the same with
/// `ln y`; there a series of zeros stays zero, and any other value that is not positive is an error.
/// Separate forecasts seldom agree with each other: see [`correct_forecast`](correct_forecast.md).
///
/// # Identities
///
/// The residuals of each fit add up to zero and are orthogonal to time. Before any floor, linear
/// forecasts add up to the forecast of their sum.
///
/// # Example
///
/// ```yaml
/// coefficients_2030:
///   op: extrapolate_trend
///   series: coefficients_by_year
///   target_year: 2030
///   floor: 0
/// ```
///
/// # Errors
///
/// `too_few_years` without two different years, and `negative_value` for an exponential trend.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ExtrapolateTrend {
    /// The series, with two years or more.
    series: Input,
    /// The dimension of periods, whose labels are numbers. Default: the one named `period`, `year`,
    /// `quarter`, `month` or `time`.
    period: Option<String>,
    /// The year to forecast.
    target_year: f64,
    /// The form of the trend.
    #[serde(default)]
    trend: Trend,
    /// The least that a forecast may be. Each cell raised to it is listed.
    floor: Option<f64>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Trend {
    /// The same change every year.
    #[default]
    Linear,
    /// The same rate of growth every year.
    Exponential,
}

/// The years as distances from their mean, and that of the target year.
struct Timeline {
    offsets: Vec<f64>,
    target: f64,
}

impl Timeline {
    /// The mean and the slope.
    fn fit(&self, series: &[f64]) -> (f64, f64) {
        let mean = number::sum(series.iter().copied()) / series.len() as f64;
        let moment = number::sum(self.offsets.iter().zip(series).map(|(t, y)| t * (y - mean)));
        (mean, moment / self.spread())
    }

    fn spread(&self) -> f64 {
        number::sum(self.offsets.iter().map(|t| t * t))
    }
}

impl ExtrapolateTrend {
    fn timeline<'a>(&self, inputs: Inputs<'a>) -> Result<(&'a Dim, Timeline)> {
        let time = period_dim(inputs.numbers(&self.series)?.dims(), self.period.as_deref())?;
        let years = time.labels.iter().map(|label| {
            number::parse(label).filter(|year| year.is_finite()).ok_or_else(|| {
                Diagnostic::new(
                    "not_a_number",
                    format!("`{label}` of `{}` is not a year", time.name),
                )
                .help("Turn the labels into numbers with relabel().")
            })
        });
        let years: Vec<f64> = years.collect::<Result<_>>()?;
        if years.iter().all(|year| *year == years[0]) {
            return Err(Diagnostic::new("too_few_years", "a trend needs two different years")
                .help("Give a longer series."));
        }
        let mean = number::sum(years.iter().copied()) / years.len() as f64;
        let offsets = years.iter().map(|year| year - mean).collect();
        Ok((time, Timeline { offsets, target: self.target_year - mean }))
    }

    /// The series with time last, checked for what the trend needs.
    fn by_cell(&self, input: &Array, time: &Dim) -> Result<Array> {
        let dims = [input.dims_except(&[&time.name]), vec![time.clone()]].concat();
        let series = input.broadcast(&dims, ["the series"; 2])?;
        if self.trend == Trend::Linear {
            return Ok(series);
        }
        for (number, values) in series.values().chunks(time.len()).enumerate() {
            if let Some(at) =
                values.iter().position(|&y| y <= 0.0).filter(|_| values.iter().any(|&y| y != 0.0))
            {
                let (value, cell) =
                    (number::seen(values[at]), series.cell(number * time.len() + at));
                let message =
                    format!("an exponential trend needs positive values, but {cell} is {value}");
                return Err(Diagnostic::new("negative_value", message).help("Use `trend: linear`."));
            }
        }
        Ok(series)
    }
}

impl Op for ExtrapolateTrend {
    const NAME: &'static str = "extrapolate_trend";
    const OUTPUTS: &'static [Output] = &[
        Output::new("forecast", "The values in the target year."),
        Output::new(
            "slope",
            "The change per year; that of the logarithm for an exponential trend.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        for (key, value) in [("target_year", Some(self.target_year)), ("floor", self.floor)] {
            if value.is_some_and(|value| !value.is_finite()) {
                let error = Diagnostic::new("invalid_value", format!("`{key}` is not finite"));
                return Err(error.help("Give a number.").at_argument(key));
            }
        }
        Ok(())
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (time, timeline) = self.timeline(**step).map_err(self.series.blame())?;
        let series = self.by_cell(step.array(&self.series)?, time).map_err(self.series.blame())?;
        let (dims, grows) = (series.dims_except(&[&time.name]), self.trend == Trend::Exponential);
        let (mut forecasts, mut slopes, mut normal) = (Vec::new(), Vec::new(), Vec::new());
        for values in series.values().chunks(time.len()) {
            let is_logged = grows && values[0] != 0.0;
            let values: Vec<f64> =
                values.iter().map(|&y| if is_logged { y.ln() } else { y }).collect();
            let (mean, slope) = timeline.fit(&values);
            let forecast = mean + slope * timeline.target;
            forecasts.push(if is_logged { forecast.exp() } else { forecast });
            slopes.push(slope);
            let points = || timeline.offsets.iter().zip(&values);
            let leftover = number::sum(points().map(|(t, y)| (1.0 + t) * (y - mean - slope * t)));
            normal.push((
                leftover,
                0.0,
                number::sum(points().map(|(t, y)| (1.0 + t.abs()) * y.abs())),
            ));
        }
        let mut forecast = series.rebuilt(dims.clone(), forecasts)?;
        forecast
            .require_finite("the forecast")
            .map_err(|e| e.help("Choose a nearer `target_year`."))?;
        let place = |at| Cell::at(&dims, at).to_string();
        step.audit.verify(
            "residuals are orthogonal to the trend",
            Tolerance::default(),
            normal,
            place,
        )?;
        if !grows {
            let (mean, slope) = timeline.fit(series.sum_over(&dims)?.values());
            let size =
                number::sum(series.values().iter().chain(forecast.values()).map(|y| y.abs()));
            let sums = (
                number::sum(forecast.values().iter().copied()),
                mean + slope * timeline.target,
                size,
            );
            let name = "the forecasts add up to the forecast of their sum";
            step.audit.verify(name, Tolerance::default(), [sums], |_| String::new())?;
        }
        for (at, value) in forecast.values_mut().iter_mut().enumerate() {
            if let Some(floor) = self.floor.filter(|floor| *value < *floor) {
                step.audit.change(Cell::at(&dims, at), *value, floor, "raised to the `floor`");
                *value = floor;
            }
        }
        step.put("forecast", forecast);
        step.put("slope", series.rebuilt(dims, slopes)?.with_unit(None));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let (time, timeline) = self.timeline(**trail)?;
        let years =
            time.labels.iter().map(|year| trail.cell(&self.series, &cell.with(&time.name, year)));
        let mut years: Vec<Term> = years.collect::<Result<_>>()?;
        let is_logged = self.trend == Trend::Exponential && years[0].value != 0.0;
        if is_logged {
            years = years.into_iter().map(|y| Term::function("ln", y.value.ln(), [y])).collect();
        }
        let count = Term::constant(years.len() as f64).labelled("years");
        let mean = Term::quotient(Term::sum(years.clone()), count).labelled("mean");
        if output == "slope" {
            let moments = years.into_iter().zip(&timeline.offsets).map(|(y, &t)| {
                let above = Term::sum([y, Term::constant(-mean.value).labelled("less the mean")]);
                Term::product([Term::constant(t).labelled("years from the middle"), above])
            });
            return Ok(Term::quotient(Term::sum(moments), Term::constant(timeline.spread())));
        }
        let ahead = Term::constant(timeline.target).labelled("years from the middle");
        let mut forecast =
            Term::sum([mean, Term::product([trail.output_cell("slope", cell)?, ahead])]);
        if is_logged {
            forecast = Term::function("exp", forecast.value.exp(), [forecast]);
        }
        Ok(match self.floor.filter(|floor| forecast.value < *floor) {
            Some(floor) => Term::function(
                "maximum",
                floor,
                [forecast, Term::constant(floor).labelled("floor")],
            ),
            None => forecast,
        })
    }
}
