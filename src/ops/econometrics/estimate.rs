use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::{Equations, History, Model, Names, Sources, twice};
use super::estimates;
use crate::data::{Audit, Cell, Diagnostic, Labels, Result, Term, number, text};
use crate::methods::econometrics::{
    Observations, Regression, Sample, predetermined_terms, three_stage,
};
use crate::methods::equations::Formula;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// Estimates the coefficients of your own equations by ordinary, two-stage or three-stage least squares.
///
/// # Method
///
/// An equation that holds one of `coefficients` is estimated, and must be linear in them. Any other
/// is an identity. An intercept exists only if it is written. With `Y` the left side less the right
/// at zero coefficients, `X` what the coefficients multiply, and `P` the projection on the instruments:
///
/// | `method` | Coefficients | Covariance |
/// |---|---|---|
/// | `ols` | `Y` on `X` | `s2 (X'X)^-1` |
/// | `2sls` | `Y` on `P X` | `s2 (X'P X)^-1` |
/// | `3sls` | all equations on `P X`, weighted by `W`, the inverse covariance of the `2sls` residuals | `(X'P W P X)^-1` |
///
/// Residuals `e` use `X` itself, and `s2 = e'e / (T - k)`. Least squares are solved by singular value
/// decomposition of scaled columns. `r2` is about the mean only with an intercept. `sargan` is
/// `T e'P e / e'e`. `first_stage_f` tests the instruments that the equation excludes, for its weakest regressor.
///
/// # Identities
///
/// Under `ols` and `2sls` the residuals are orthogonal to `P X`. Each equation, evaluated anew at the
/// estimates, misses by its residual.
///
/// # Example
///
/// ```yaml
/// estimates:
///   op: estimate_equations
///   equations:
///     consumption: c = a0 + a1 * y + a2 * c[-1]
///     income: y = c + g
///   coefficients: [a0, a1, a2]
///   endogenous: [c, y]
///   data: series
/// ```
///
/// # Errors
///
/// `not_identified`, `too_many_instruments`, `too_few_observations`, `collinear_regressors`,
/// `shared_coefficient`, `not_linear` and `gap_in_series` name the equation. It warns of
/// `weak_instruments` (F below 10), of an `identity_missed` by the data, and of a `sample_cut` by a gap.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct EstimateEquations {
    /// Equations by name; a table with the columns `equation` and `formula`; or a list of those.
    equations: Equations,
    /// The names to estimate. Each belongs to one equation.
    coefficients: Names,
    /// The variables that the model determines; needed for the default instruments.
    endogenous: Option<Names>,
    /// Series on [period, variable].
    data: Option<Input>,
    /// Other arrays by name, such as coefficients with fixed values.
    #[serde(default)]
    values: IndexMap<String, Input>,
    /// Derived series by name, such as `capital / employment`.
    #[serde(default)]
    define: IndexMap<String, String>,
    /// The estimator.
    #[serde(default)]
    method: Method,
    /// Expressions; a constant is always added. Default: every exogenous series and lag in the model.
    instruments: Option<Names>,
    /// Another `method` or other `instruments` for single equations; not under `3sls`.
    #[serde(default)]
    by_equation: IndexMap<String, Treatment>,
    /// Whether variances divide by `T - k`, the default, or by `T`.
    dof_correction: Option<bool>,
    /// The dimension of periods. Default: the one named `period`, `year`, `quarter`, `month` or `time`.
    period: Option<String>,
    /// The first period of the sample. Default: that of the longest run with complete data and lags.
    from: Option<String>,
    /// The last period of the sample, likewise.
    to: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Estimator")]
enum Method {
    /// Ordinary least squares.
    #[serde(rename = "ols")]
    Ordinary,
    /// Two-stage least squares.
    #[default]
    #[serde(rename = "2sls")]
    TwoStage,
    /// Three-stage least squares, in one pass.
    #[serde(rename = "3sls")]
    ThreeStage,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct Treatment {
    /// `ols` or `2sls`.
    method: Option<Method>,
    /// The equation's own instruments.
    instruments: Option<Names>,
}

fn instrument(text: &str, argument: &str) -> Result<Formula> {
    Formula::definition(text, text, argument)
}

impl EstimateEquations {
    fn model(&self, inputs: Option<Inputs>) -> Result<Model> {
        let model = Model::parse(inputs, &self.equations, &self.define, self.endogenous.as_ref())?;
        model.require_shifts(|shift| shift <= 0, "Estimate with lags only.")?;
        Ok(model)
    }

    /// What each equation that has coefficients is estimated from.
    fn samples<'a>(
        &self,
        inputs: Inputs,
        model: &'a Model,
        names: &'a Labels,
        observations: &Observations,
    ) -> Result<Vec<Sample<'a>>> {
        let uses = |equation: &Formula, name: &str| {
            equation.references().iter().any(|reference| reference.name == name)
        };
        for name in names.iter() {
            let owners: Vec<&String> = model
                .equations
                .iter()
                .filter(|(_, equation)| uses(equation, name))
                .map(|(owner, _)| owner)
                .collect();
            let fault = match owners[..] {
                _ if observations.data.values.contains_key(name)
                    || model.definitions.contains_key(name) =>
                {
                    twice(name, "`coefficients`", "the data")
                }
                [_] => continue,
                [] => Diagnostic::new(
                    "unknown_name",
                    format!("no equation has the coefficient `{name}`"),
                )
                .help("Correct the name, or take it off the list."),
                _ => Diagnostic::new(
                    "shared_coefficient",
                    format!("the coefficient `{name}` is in {}", text::list(owners)),
                )
                .help("Give each equation its own, or fix it under `values`."),
            };
            return Err(fault.at_argument("coefficients"));
        }
        let mut samples = Vec::new();
        for (name, equation) in &model.equations {
            let coefficients: Vec<&str> =
                names.iter().filter(|name| uses(equation, name)).collect();
            if coefficients.is_empty() {
                continue;
            }
            let own = self.by_equation.get(name);
            let instruments =
                match (own.and_then(|own| own.instruments.as_ref()), &self.instruments) {
                    _ if own.and_then(|own| own.method).unwrap_or(self.method)
                        == Method::Ordinary =>
                    {
                        None
                    }
                    (Some(listed), _) => Some(listed.parse(
                        Some(inputs),
                        &format!("by_equation.{name}.instruments"),
                        instrument,
                    )?),
                    (None, Some(listed)) => {
                        Some(listed.parse(Some(inputs), "instruments", instrument)?)
                    }
                    (None, None) => Some(default_instruments(model, observations)?),
                };
            samples.push(Sample { equation, coefficients, instruments });
        }
        let estimated: Vec<&str> = samples.iter().map(|sample| sample.equation.name()).collect();
        if let Some(name) = self.by_equation.keys().find(|name| !estimated.contains(&name.as_str()))
        {
            let error = Diagnostic::unknown(
                "unknown_name",
                format!("no equation named `{name}` has coefficients"),
                name,
                &estimated,
            );
            return Err(error.at_argument(&format!("by_equation.{name}")));
        }
        if samples.is_empty() {
            return Err(Diagnostic::new("empty_selection", "there is no coefficient to estimate")
                .at_argument("coefficients"));
        }
        Ok(samples)
    }

    /// Narrows the ends that the step leaves open to a run of periods with complete data.
    fn choose_sample(
        &self,
        history: &History,
        samples: &[Sample],
        observations: &Observations,
        audit: &mut Audit,
    ) -> Result<[i64; 2]> {
        let (mut runs, mut gaps): (Vec<[i64; 2]>, Vec<(i64, Diagnostic)>) =
            (Vec::new(), Vec::new());
        for period in history.first..=history.last {
            match (
                samples
                    .iter()
                    .try_for_each(|sample| observations.observe(sample, period).map(drop)),
                runs.last_mut(),
            ) {
                (Ok(()), Some(run)) if run[1] == period - 1 => run[1] = period,
                (Ok(()), _) => runs.push([period; 2]),
                (Err(gap), _) if gap.code() == "gap_in_series" => gaps.push((period, gap)),
                (Err(error), _) => {
                    return Err(error.context(format!("in {}", history.calendar.label(period))));
                }
            }
        }
        let Some(&longest) = runs.iter().max_by_key(|run| run[1] - run[0]) else {
            return Err(gaps.pop().map_or(Diagnostic::internal("no period"), |gap| gap.1));
        };
        let (start, end) = (runs[0][0], runs[runs.len() - 1][1]);
        if self.from.is_some() || self.to.is_some() {
            return Ok([
                if self.from.is_some() { history.first } else { start },
                if self.to.is_some() { history.last } else { end },
            ]);
        }
        if let Some((_, gap)) = gaps.iter().find(|(period, _)| (start..end).contains(period)) {
            let [from, to] = longest.map(|period| history.calendar.label(period));
            audit.warn(
                "sample_cut",
                format!(
                    "the sample is only {from} to {to}, the longest run without a gap; {}",
                    gap.message()
                ),
            );
        }
        Ok(longest)
    }
}

fn default_instruments(model: &Model, observations: &Observations) -> Result<Vec<Formula>> {
    if model.endogenous.len() < model.equations.len() {
        let counts = [
            text::count(model.equations.len(), "equation"),
            text::count(model.endogenous.len(), "endogenous variable"),
        ];
        return Err(Diagnostic::new(
            "system_not_square",
            format!(
                "the model has {} but {}, so its instruments cannot be told",
                counts[0], counts[1]
            ),
        )
        .help("List all `endogenous` variables, give `instruments`, or say `method: ols`.")
        .at_argument("endogenous"));
    }
    predetermined_terms(&model.equations, observations)
        .iter()
        .map(|term| instrument(term, "equations"))
        .collect()
}

impl Op for EstimateEquations {
    const NAME: &'static str = "estimate_equations";
    const OUTPUTS: &'static [Output] = &[
        Output::new("coefficients", "The estimates, on [coefficient]."),
        Output::new(
            "statistics",
            "Their `value`, `standard_error`, `t` and `p`, on [coefficient, statistic].",
        ),
        Output::new(
            "fit",
            "`observations`, `ssr`, `standard_error`, `r2`, `adjusted_r2`, `durbin_watson`, \
             `sargan`, `sargan_p` and `first_stage_f`, on [equation, statistic].",
        ),
        Output::new("residuals", "The left side less the right, on [period, equation]."),
        Output::new("fitted", "`X b`, on [period, equation]."),
        Output::new("instruments", "A table of each equation's instruments."),
        Output::new("equations", "A table of the equations with the estimates filled in."),
    ];

    fn validate(&self) -> Result<()> {
        self.model(None)?;
        self.instruments
            .as_ref()
            .map(|listed| listed.parse(None, "instruments", instrument))
            .transpose()?;
        let is_system = |method| method == Some(Method::ThreeStage);
        match self
            .by_equation
            .iter()
            .find(|(_, own)| is_system(own.method) || is_system(Some(self.method)))
        {
            None => Ok(()),
            Some((name, _)) => {
                Err(Diagnostic::new("conflicting_keys", "`3sls` treats all equations alike")
                    .help("Use `by_equation` with `ols` and `2sls` only.")
                    .at_argument(&format!("by_equation.{name}")))
            }
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (inputs, model) = (**step, self.model(Some(**step))?);
        let span = [self.from.as_deref(), self.to.as_deref()];
        let history = Sources {
            data: self.data.as_ref(),
            coefficients: None,
            values: &self.values,
            period: self.period.as_deref(),
            span,
        }
        .read(inputs)?;
        model.require_distinct(&history.data.values)?;
        let names = Labels::new(self.coefficients.read(Some(inputs))?)
            .map_err(|error| error.at_argument("coefficients"))?;
        let endogenous: Vec<&str> = model.endogenous.iter().map(Formula::variable).collect();
        let observations = Observations {
            data: &history.data,
            definitions: &model.definitions,
            endogenous: &endogenous,
        };
        let samples = self.samples(inputs, &model, &names, &observations)?;
        let [first, last] =
            self.choose_sample(&history, &samples, &observations, &mut step.audit)?;
        let periods = history.calendar.dim(first, last)?;
        step.audit.note(
            "sample",
            format!(
                "the sample is {} to {}",
                history.calendar.label(first),
                history.calendar.label(last)
            ),
        );

        let regressions: Vec<Regression> = samples
            .iter()
            .map(|sample| observations.regression(sample, first..=last))
            .collect::<Result<_>>()?;
        let fit = |at: usize| {
            regressions[at]
                .estimate(self.dof_correction.unwrap_or(true))
                .map_err(|error| samples[at].equation.blame(error))
        };
        let mut fits: Vec<_> = (0..samples.len()).map(fit).collect::<Result<_>>()?;
        let estimated: Vec<&str> = samples.iter().map(|sample| sample.equation.name()).collect();
        match self.method {
            Method::ThreeStage => {
                three_stage(&mut fits, &estimated).map_err(|error| error.at_argument("method"))?
            }
            _ => estimates::verify_orthogonal(&fits, &mut step.audit)?,
        }
        for identity in
            model.equations.values().filter(|equation| !estimated.contains(&equation.name()))
        {
            if let Some((period, gap)) = observations.worst_gap(identity, first..=last)? {
                let when = history.data.phrase(period);
                step.audit.warn(
                    "identity_missed",
                    format!(
                        "the data miss the identity `{}` by {}{when}",
                        identity.name(),
                        number::seen(gap)
                    ),
                );
            }
        }
        estimates::publish(step, &model, &observations, &samples, &fits, (first, periods))
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let statistic = |name| trail.output_cell("statistics", &cell.with("statistic", name));
        let value = trail.output(output)?.get(cell)?;
        match (output, cell.get("statistic")) {
            ("statistics", Some("value")) => trail.output_cell("coefficients", cell),
            ("statistics", Some("t")) if value.is_finite() => {
                Ok(Term::quotient(statistic("value")?, statistic("standard_error")?))
            }
            ("statistics", Some("p")) => {
                Ok(Term::derived("the two tails of Student's t beyond", value, [statistic("t")?]))
            }
            ("fit", Some("ssr")) => {
                let periods = trail.output("residuals")?.dims()[0].clone();
                let residual =
                    |period| trail.output_cell("residuals", &cell.with(&periods.name, period));
                let squares = periods
                    .labels
                    .iter()
                    .map(|period| Ok(Term::product([residual(period)?, residual(period)?])));
                Ok(Term::sum(squares.collect::<Result<Vec<_>>>()?))
            }
            _ => Ok(Term::derived("estimated by least squares from", value, trail.all_inputs())),
        }
    }
}
