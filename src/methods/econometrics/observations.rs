//! Turns equations and data into the rows of regressions.

use std::ops::RangeInclusive;

use faer::Mat;
use indexmap::IndexSet;

use super::{Data, Regression};
use crate::data::{Array, Diagnostic, MISSING, Result, dim_names};
use crate::methods::equations::{Formula, Formulas, Scope, System};

pub struct Observations<'a> {
    pub data: &'a Data,
    pub definitions: &'a Formulas,
    pub endogenous: &'a [&'a str],
}

/// What one equation is estimated from.
pub struct Sample<'a> {
    pub equation: &'a Formula,
    pub coefficients: Vec<&'a str>,
    /// Without the constant; `None` for ordinary least squares.
    pub instruments: Option<Vec<Formula>>,
}

/// The regressand, the regressors and the instruments in one period.
type Observation = (f64, Vec<f64>, Vec<f64>);

impl Observations<'_> {
    fn read(&self, name: &str, period: i64) -> Result<Option<Array>> {
        let value = self
            .data
            .at(name, period)?
            .or_else(|| self.endogenous.contains(&name).then(|| Array::scalar(MISSING)));
        value.map(|value| self.data.complete(name, period, value)).transpose()
    }

    pub fn observe(&self, sample: &Sample, period: i64) -> Result<Observation> {
        let outside = |name: &str, period| self.read(name, period);
        let scope = || {
            Scope::new(
                self.definitions,
                &outside,
                self.data.names().chain(sample.coefficients.iter().copied()),
            )
        };
        let mut system = System::new(scope());
        for coefficient in &sample.coefficients {
            system.free(coefficient, period, &Array::scalar(0.0), &[0], false)?;
        }
        let recorded = system.record(sample.equation, period)?;
        if !recorded.dims().is_empty() {
            let message = format!(
                "an equation to estimate must be a single one, but this is over {}",
                dim_names(recorded.dims())
            );
            return Err(sample.equation.blame(
                Diagnostic::new("dimensions_mismatch", message)
                    .help("Pick labels, or repeat the step with `for_each`."),
            ));
        }
        system.require(sample.equation.name(), &recorded, [0]);
        let linear = system.linear(|_| {
            Diagnostic::new("not_linear", "the equation is not linear in its coefficients").help(
                "Each coefficient must multiply data only. Take logarithms, or fix a coefficient \
                 under `values`.",
            )
        });
        let linear = linear.map_err(|error| sample.equation.blame(error))?;
        let mut regressors = vec![0.0; sample.coefficients.len()];
        linear.rows[0].iter().for_each(|&(at, slope)| regressors[at as usize] = -slope);
        let (mut scope, mut instruments) = (scope(), vec![1.0]);
        for instrument in sample.instruments.iter().flatten() {
            let value = scope.evaluate(instrument, period)?;
            value.require_finite("the instrument").map_err(|error| instrument.blame(error))?;
            instruments.extend_from_slice(value.values());
        }
        Ok((linear.constants[0], regressors, instruments))
    }

    pub fn regression(&self, sample: &Sample, periods: RangeInclusive<i64>) -> Result<Regression> {
        let rows: Vec<Observation> =
            periods.map(|period| self.observe(sample, period)).collect::<Result<_>>()?;
        Ok(Regression {
            coefficients: sample.coefficients.iter().map(|&name| name.to_owned()).collect(),
            y: Mat::from_fn(rows.len(), 1, |t, _| rows[t].0),
            x: Mat::from_fn(rows.len(), sample.coefficients.len(), |t, j| rows[t].1[j]),
            z: sample
                .instruments
                .as_ref()
                .map(|_| Mat::from_fn(rows.len(), rows[0].2.len(), |t, j| rows[t].2[j])),
        })
    }

    /// The period in which the data miss an identity by most, with the gap; `None` if they meet it.
    pub fn worst_gap(
        &self,
        identity: &Formula,
        periods: RangeInclusive<i64>,
    ) -> Result<Option<(i64, f64)>> {
        let outside = |name: &str, period| self.read(name, period);
        let mut gaps = Vec::new();
        for period in periods {
            let mut scope = Scope::new(self.definitions, &outside, self.data.names());
            let gap = match scope.evaluate(identity, period) {
                Err(error) if error.code() == "gap_in_series" => continue,
                other => other?.largest(),
            };
            let sizes = identity
                .references()
                .iter()
                .filter_map(|r| scope.value(&r.name, period + r.shift).ok());
            if gap > 1e-9 * sizes.map(|value| value.largest()).fold(0.0, f64::max) {
                gaps.push((period, gap));
            }
        }
        Ok(gaps.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)))
    }
}

/// Every exogenous series and every lag in the equations, as it is written: the usual instruments.
pub fn predetermined_terms(equations: &Formulas, model: &Observations) -> Vec<String> {
    // Definitions that move with the endogenous variables of the same period stand for their parts.
    let mut current: IndexSet<&str> = model.endogenous.iter().copied().collect();
    while let Some((name, _)) = model.definitions.iter().find(|(name, formula)| {
        !current.contains(name.as_str())
            && formula
                .references()
                .iter()
                .any(|r| r.shift == 0 && current.contains(r.name.as_str()))
    }) {
        current.insert(name);
    }
    let opened = current.iter().filter_map(|&name| model.definitions.get(name));
    let terms =
        equations.values().chain(opened).flat_map(Formula::references).filter_map(|reference| {
            let name = reference.name.as_str();
            let varies = model.data.is_series(name) || model.definitions.contains_key(name);
            let written =
                if crate::expr::is_name(name) { name.to_owned() } else { format!("`{name}`") };
            match reference.shift {
                0 => (varies && !current.contains(name)).then_some(written),
                shift => varies.then(|| format!("{written}[{shift:+}]")),
            }
        });
    terms.collect::<IndexSet<String>>().into_iter().collect()
}
