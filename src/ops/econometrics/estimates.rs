//! What an estimation checks, warns of and puts out.

use super::arguments::Model;
use crate::data::{Array, Audit, Column, Dim, Result, Table, Tolerance, number, text};
use crate::methods::econometrics::{Estimate, FIT_STATISTICS, Observations, Sample};
use crate::methods::equations::{Formula, Scope};
use crate::ops::Step;

/// Below this first-stage F, instruments are commonly called weak.
const WEAK: f64 = 10.0;

pub fn verify_orthogonal(fits: &[Estimate], audit: &mut Audit) -> Result<()> {
    let triples = fits.iter().flat_map(|fit| {
        let (residuals, size) =
            (fit.residuals(), fit.regression.y.norm_l2().max(fit.fitted().norm_l2()));
        fit.instrumented.col_iter().map(move |column| {
            (column.transpose() * residuals.col(0), 0.0, column.norm_l2() * size)
        })
    });
    let place = |at| {
        fits.iter()
            .flat_map(|fit| &fit.regression.coefficients)
            .nth(at)
            .map_or(String::new(), |name| format!("`{name}`"))
    };
    audit.verify(
        "the residuals are orthogonal to the instrumented regressors",
        Tolerance::default(),
        triples,
        place,
    )
}

/// `sample` is the first period, and all of them.
pub fn publish(
    step: &mut Step,
    model: &Model,
    observations: &Observations,
    samples: &[Sample],
    fits: &[Estimate],
    sample: (i64, Dim),
) -> Result<()> {
    let coefficient = Dim::of(
        "coefficient",
        samples.iter().flat_map(|sample| sample.coefficients.iter().copied()),
    );
    let equation = Dim::of("equation", samples.iter().map(|sample| sample.equation.name()));
    let values: Vec<f64> = fits.iter().flat_map(|fit| fit.values.iter().copied()).collect();
    let estimate = |name: &str| coefficient.labels.position(name).map(|at| values[at]);
    let by_period = |series: &dyn Fn(&Estimate) -> faer::Mat<f64>| {
        let columns: Vec<_> = fits.iter().map(series).collect();
        let cells =
            (0..sample.1.len()).flat_map(|t| columns.iter().map(move |column| column[(t, 0)]));
        Array::new(vec![sample.1.clone(), equation.clone()], cells.collect())
    };
    let residuals = by_period(&|fit| fit.residuals())?;

    let outside = |name: &str, period| {
        estimate(name).map_or_else(
            || observations.data.at(name, period),
            |value| Ok(Some(Array::scalar(value))),
        )
    };
    let (mut scope, mut triples) = (Scope::new(&model.definitions, &outside, []), Vec::new());
    let sizes: Vec<f64> = fits
        .iter()
        .map(|fit| {
            fit.regression
                .x
                .col_iter()
                .zip(&fit.values)
                .map(|(x, b)| x.norm_max() * b.abs())
                .fold(fit.regression.y.norm_max(), f64::max)
        })
        .collect();
    for (at, &residual) in residuals.values().iter().enumerate() {
        let (period, own) = (sample.0 + (at / samples.len()) as i64, at % samples.len());
        triples.push((
            scope.evaluate(samples[own].equation, period)?.as_scalar()?,
            residual,
            sizes[own],
        ));
    }
    step.audit.verify(
        "each equation misses by its residual",
        Tolerance::default(),
        triples,
        |at| residuals.cell(at).to_string(),
    )?;
    samples
        .iter()
        .zip(fits)
        .for_each(|(sample, fit)| comment(sample, fit, observations, &mut step.audit));

    let statistics =
        fits.iter().flat_map(|fit| (0..fit.values.len()).flat_map(|j| fit.statistics(j))).collect();
    let listed = samples
        .iter()
        .filter_map(|sample| Some((sample.equation.name(), sample.instruments.as_ref()?)));
    let listed = listed.flat_map(|(name, instruments)| {
        ["1"].into_iter().chain(instruments.iter().map(Formula::name)).map(move |term| (name, term))
    });
    let (owners, terms): (Vec<&str>, Vec<&str>) = listed.unzip();
    let filled = model.equations.values().map(|equation| equation.expression.filled_in(estimate));
    step.put("coefficients", Array::new(vec![coefficient.clone()], values.clone())?);
    step.put(
        "statistics",
        Array::new(
            vec![coefficient.clone(), Dim::of("statistic", ["value", "standard_error", "t", "p"])],
            statistics,
        )?,
    );
    step.put(
        "fit",
        Array::new(
            vec![equation.clone(), Dim::of("statistic", FIT_STATISTICS)],
            fits.iter().flat_map(Estimate::fit).collect(),
        )?,
    );
    step.put("fitted", by_period(&|fit| fit.fitted())?);
    step.put("residuals", residuals);
    step.put(
        "instruments",
        Table::new([("equation", Column::text(owners)), ("instrument", Column::text(terms))])?,
    );
    step.put(
        "equations",
        Table::new([
            ("equation", Column::text(model.equations.keys())),
            ("formula", Column::text(filled)),
        ])?,
    );
    Ok(())
}

fn comment(sample: &Sample, fit: &Estimate, observations: &Observations, audit: &mut Audit) {
    let (name, references) = (sample.equation.name(), sample.equation.references());
    let weak = fit.strengths.iter().filter(|strength| strength.1 < WEAK);
    let weak: Vec<String> = weak
        .map(|&(j, f)| {
            format!("`{}` ({})", sample.coefficients[j], text::seen(number::rounded(f, 3)))
        })
        .collect();
    if !weak.is_empty() {
        audit.warn(
            "weak_instruments",
            format!(
                "in `{name}` the first-stage F is below {WEAK} for the regressor of {}",
                text::join_up_to(weak, 8)
            ),
        );
    }
    let dependent = references
        .iter()
        .find(|reference| reference.shift == 0 && observations.data.is_series(&reference.name));
    if let Some(lagged) = dependent
        .filter(|dependent| references.iter().any(|r| r.name == dependent.name && r.shift < 0))
    {
        audit.note(
            "durbin_watson_biased",
            format!(
                "`{name}` has a lag of `{}` among its regressors, which biases its Durbin-Watson \
                 statistic towards 2",
                lagged.name
            ),
        );
    }
}
