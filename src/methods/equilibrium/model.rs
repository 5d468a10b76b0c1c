//! A calibrated model, and the value of any formula at a point of it.

use super::Accounts;
use super::structure::{self, InvestmentRule, PARAMETERS, UNKNOWNS};
use crate::data::{Array, Diagnostic, Result};
use crate::methods::equations::{Formula, Formulas, Scope, Values};

/// A point gives the parameters, the unknowns and the user's own values. A state is a point with every
/// variable worked out.
pub struct Model {
    pub accounts: Accounts,
    pub calibrated: Values,
    /// The model's own, then the user's.
    pub definitions: Formulas,
    pub benchmark: Values,
}

impl Model {
    /// The model at its benchmark, worked out from the equations without solving them.
    pub fn new(accounts: Accounts, calibrated: Values, rule: InvestmentRule) -> Result<Model> {
        let parse = |(name, text): (&str, String)| {
            Ok((name.to_owned(), Formula::definition(name, &accounts.filled(&text), "")?))
        };
        let definitions =
            structure::definitions(rule).into_iter().map(parse).collect::<Result<_>>()?;
        let mut model = Model { accounts, calibrated, definitions, benchmark: Values::new() };
        let names = PARAMETERS.into_iter().chain(UNKNOWNS.iter().map(|unknown| unknown.name));
        model.benchmark = model.state(model.calibrated_values(names), &[])?;
        Ok(model)
    }

    /// Takes the SAM's own figures as the benchmark where it has them: a zero then is exactly zero.
    pub fn prefer_calibrated(&mut self) {
        for (name, value) in &mut self.benchmark {
            *value = self.calibrated.get(&format!("{name}0")).unwrap_or(value).clone();
        }
    }

    /// Adds the user's values, as they are at the benchmark, and definitions.
    pub fn extend(&mut self, values: Values, definitions: Formulas) -> Result<()> {
        let mut names: Vec<&String> = Vec::new();
        for name in values.keys().chain(definitions.keys()) {
            let is_benchmark =
                name.strip_suffix('0').is_some_and(|stem| self.benchmark.contains_key(stem));
            if is_benchmark
                || self.benchmark.contains_key(name)
                || self.calibrated.contains_key(name)
                || names.contains(&name)
            {
                return Err(Diagnostic::new(
                    "conflicting_keys",
                    format!("the model has a `{name}` already"),
                )
                .help("Choose another name; a parameter is changed by `shocks`."));
            }
            names.push(name);
        }
        self.benchmark.extend(values);
        // At the benchmark, a variable's benchmark and its lags are the variable itself.
        let mut at_rest = definitions.clone();
        for name in definitions.keys() {
            at_rest.entry(format!("{name}0")).or_insert(Formula::definition(
                name,
                &format!("`{name}`"),
                "",
            )?);
        }
        let outside =
            |name: &str, _| Ok(self.benchmark.get(name).or_else(|| self.constant(name)).cloned());
        let mut scope = Scope::new(&at_rest, &outside, self.names());
        let defined: Values = definitions
            .keys()
            .map(|name| Ok((name.clone(), scope.value(name, 0)?)))
            .collect::<Result<_>>()?;
        self.benchmark.extend(defined);
        self.definitions.extend(definitions);
        Ok(())
    }

    pub fn parameters(&self) -> Values {
        self.calibrated_values(PARAMETERS)
    }

    fn calibrated_values<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Values {
        names
            .into_iter()
            .map(|name| (name.to_owned(), self.calibrated[&format!("{name}0")].clone()))
            .collect()
    }

    /// The point that a state was worked out from.
    pub fn point(&self, state: &Values) -> Values {
        state
            .iter()
            .filter(|(name, _)| !self.definitions.contains_key(*name))
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect()
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.benchmark.keys().chain(self.calibrated.keys()).map(String::as_str)
    }

    fn constant(&self, name: &str) -> Option<&Array> {
        self.calibrated.get(name).or_else(|| self.benchmark.get(name.strip_suffix('0')?))
    }

    /// Lets `work` use a scope in which period 0 is `point`, and those before it are the states `past`.
    /// Before those, everything is at its benchmark.
    pub(super) fn with_scope<T>(
        &self,
        point: &Values,
        past: &[Values],
        work: impl FnOnce(Scope) -> Result<T>,
    ) -> Result<T> {
        let outside = |name: &str, period: i64| {
            let values = match past.len().checked_sub(period.unsigned_abs() as usize) {
                _ if period == 0 => point,
                Some(at) => &past[at],
                None => &self.benchmark,
            };
            match values.get(name) {
                Some(value) => Ok(Some(value.clone())),
                None if self.definitions.contains_key(name) => Ok(None),
                None if self.benchmark.contains_key(name) => Err(Diagnostic::new(
                    "unknown_name",
                    format!("this period's `{name}` is not known yet"),
                )
                .help(
                    "Formulas between periods read the last solution: write a lag, as in gdp[-1]. \
                     States are updated in order.",
                )),
                None => Ok(self.constant(name).cloned()),
            }
        };
        work(Scope::new(&self.definitions, &outside, self.names()))
    }

    pub fn evaluate(&self, formula: &Formula, point: &Values, past: &[Values]) -> Result<Array> {
        self.with_scope(point, past, |mut scope| scope.evaluate(formula, 0))
    }

    /// The value of one of the model's own formulas.
    pub fn value(&self, formula: &str, state: &Values) -> Result<Array> {
        self.evaluate(&self.formula(formula, formula)?, state, &[])
    }

    pub(super) fn formula(&self, name: &str, text: &str) -> Result<Formula> {
        Formula::definition(name, &self.accounts.filled(text), "")
    }

    pub fn state(&self, mut point: Values, past: &[Values]) -> Result<Values> {
        let defined: Values = self.with_scope(&point, past, |mut scope| {
            self.definitions.keys().map(|name| Ok((name.clone(), scope.value(name, 0)?))).collect()
        })?;
        point.extend(defined);
        Ok(point)
    }

    /// The positions in `array` at which the calibrated `condition` holds; all, without one.
    pub(super) fn cells(&self, array: &Array, condition: &str) -> Result<Vec<usize>> {
        let holds = self
            .calibrated
            .get(condition)
            .map(|holds| holds.broadcast(array.dims(), ["the variable", condition]))
            .transpose()?;
        Ok((0..array.len())
            .filter(|&at| holds.as_ref().is_none_or(|holds| holds.values()[at] == 1.0))
            .collect())
    }

    /// Gives `point` the capital that the last period's investment and wear leave, and returns it by sector.
    pub fn accumulate(&self, point: &mut Values, last: &Values) -> Result<Array> {
        let stock = self.value("(1 - dep) * K + inv_eff * inv", last)?;
        let mut known = point.clone();
        known.insert("K".to_owned(), stock.clone());
        for (name, formula) in
            [("fstock", "where(is_capital, K, fstock)"), ("fs", "where(is_capital, sum(K), fs)")]
        {
            point[name] =
                self.value(formula, &known)?.broadcast(point[name].dims(), [name, formula])?;
        }
        Ok(stock)
    }
}
