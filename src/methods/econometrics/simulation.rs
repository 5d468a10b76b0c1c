//! Solves a model over a run of periods: one by one, or all at once where it looks ahead.

use std::ops::RangeInclusive;

use super::Data;
use crate::data::{Array, MISSING, Result};
use crate::expr::pack;
use crate::methods::equations::{Formula, Formulas, Limits, Scope, System, Values};

/// Changes the value of a name in a period.
type Adjust<'a> = &'a dyn Fn(&str, i64, Array) -> Result<Array>;

#[derive(Clone)]
pub struct Simulation<'a> {
    pub equations: &'a Formulas,
    pub definitions: &'a Formulas,
    /// Selections of the variables to solve for.
    pub endogenous: &'a [Formula],
    pub data: &'a Data,
    pub periods: RangeInclusive<i64>,
    /// Whether lags and leads come from the solution, where there is one, or always from the data.
    pub dynamic: bool,
    /// Applied to all that is read from the data.
    pub shock: Adjust<'a>,
    /// Turns zeros in the shape of an equation into what its left side is to exceed its right by.
    pub add_factors: Adjust<'a>,
    pub limits: Limits,
}

#[derive(Default)]
pub struct Path {
    /// The endogenous and the defined variables of each period, packed.
    pub periods: Vec<Array>,
    /// Each equation with its residual, worked out anew from the solution, and its size.
    pub residuals: Vec<(String, f64, f64)>,
    pub iterations: usize,
    /// The block order of the first solve.
    pub order: String,
}

impl Simulation<'_> {
    pub fn run(&self, progress: &dyn Fn(u64, u64)) -> Result<Path> {
        let (first, last) = (*self.periods.start(), *self.periods.end());
        let length = if self.dynamic && self.looks_ahead() { last - first + 1 } else { 1 };
        let (mut solved, mut path) = (Vec::new(), Path::default());
        for start in self.periods.clone().step_by(length as usize) {
            self.solve(start..=start + length - 1, &mut solved, &mut path)?;
            progress(solved.len() as u64, (last - first + 1) as u64);
        }
        Ok(path)
    }

    fn is_endogenous(&self, name: &str) -> bool {
        self.endogenous.iter().any(|selection| selection.variable() == name)
    }

    fn looks_ahead(&self) -> bool {
        let mut references =
            self.equations.values().chain(self.definitions.values()).flat_map(Formula::references);
        references.any(|r| {
            r.shift > 0 && (self.is_endogenous(&r.name) || self.definitions.contains_key(&r.name))
        })
    }

    /// The data after shocks; an endogenous variable that has none is one missing number.
    fn given(&self, name: &str, period: i64) -> Result<Option<Array>> {
        match self.data.at(name, period)? {
            Some(value) => (self.shock)(name, period, value).map(Some),
            None => Ok(self.is_endogenous(name).then(|| Array::scalar(MISSING))),
        }
    }

    /// Solves the periods of `window` together, and adds them to `solved`.
    fn solve(
        &self,
        window: RangeInclusive<i64>,
        solved: &mut Vec<Values>,
        path: &mut Path,
    ) -> Result<()> {
        let earlier = &*solved;
        let outside = |name: &str, period: i64| {
            let at = usize::try_from(period - self.periods.start()).ok().filter(|_| self.dynamic);
            match at.and_then(|at| earlier.get(at)?.get(name)) {
                Some(value) => Ok(Some(value.clone())),
                None => self
                    .given(name, period)?
                    .map(|value| self.data.complete(name, period, value))
                    .transpose(),
            }
        };
        let scope = || {
            Scope::new(
                self.definitions,
                &outside,
                self.data.names().chain(self.endogenous.iter().map(Formula::variable)),
            )
        };
        let is_stacked = window.start() < window.end();
        let suffix = |period| if is_stacked { self.data.phrase(period) } else { String::new() };

        let mut system = System::new(scope());
        for period in window.clone() {
            system.suffix = suffix(period);
            for selection in self.endogenous {
                let start =
                    self.start(selection.variable(), period, *window.start(), earlier.last())?;
                system.free(
                    selection.variable(),
                    period,
                    &start,
                    &selection.offsets(&start)?,
                    false,
                )?;
            }
        }
        let mut add_factors = Vec::new();
        for period in window.clone() {
            system.suffix = suffix(period);
            for (name, equation) in self.equations {
                let recorded = system.record(equation, period)?;
                let added = (self.add_factors)(name, period, recorded.map(|_| 0.0))?;
                add_factors.extend_from_slice(added.values());
                let recorded = system.less(recorded, added)?;
                system.require(name, &recorded, 0..recorded.len());
            }
        }
        let when = if is_stacked { String::new() } else { self.data.phrase(*window.start()) };
        let solution = system.solve(self.limits).map_err(|error| {
            if when.is_empty() { error } else { error.context(when.trim_start()) }
        })?;

        let (mut scope, mut found, mut residuals) = (scope(), Vec::new(), Vec::new());
        solution
            .values
            .iter()
            .for_each(|((name, period), value)| scope.set(name, *period, value.clone()));
        for period in window {
            for equation in self.equations.values() {
                residuals.extend_from_slice(scope.evaluate(equation, period)?.values());
            }
            let names = self
                .endogenous
                .iter()
                .map(Formula::variable)
                .chain(self.definitions.keys().map(String::as_str));
            let values: Values = names
                .map(|name| Ok((name.to_owned(), scope.value(name, period)?)))
                .collect::<Result<_>>()?;
            path.periods.push(pack(values.iter().map(|(name, value)| (name.as_str(), value)))?);
            found.push(values);
        }
        let named = solution.equations.iter().enumerate();
        path.residuals.extend(named.map(|(at, name)| {
            (format!("`{name}`{when}"), residuals[at] - add_factors[at], solution.scales[at])
        }));
        path.iterations = path.iterations.max(solution.iterations);
        if path.order.is_empty() {
            path.order = solution.order;
        }
        solved.extend(found);
        Ok(())
    }

    /// Endogenous cells start from the last solution, the data of the period or of the one before the
    /// window, or 1. The other cells of the variable must be in the data.
    fn start(&self, name: &str, period: i64, first: i64, last: Option<&Values>) -> Result<Array> {
        let given =
            |period| self.given(name, period).map(|value| value.unwrap_or(Array::scalar(MISSING)));
        let (mut start, before) = (given(period)?, given(first - 1)?);
        for selection in self.endogenous.iter().filter(|selection| selection.variable() == name) {
            for at in selection.offsets(&start)? {
                let guesses = [
                    last.map_or(MISSING, |last| last[name].values()[at]),
                    start.values()[at],
                    before.values()[at],
                ];
                start.values_mut()[at] =
                    guesses.into_iter().find(|guess| guess.is_finite()).unwrap_or(1.0);
            }
        }
        self.data.complete(name, period, start)
    }
}
