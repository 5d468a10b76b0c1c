//! Gives the names in a model's formulas their values, period by period.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::{Formula, Formulas};
use crate::data::{Array, Diagnostic, Result, Value, text};
use crate::expr::Graph;

/// Definitions are worked out by recursion, so their depth is bounded.
const MOST_DEPTH: usize = 200;

/// Arrays by name.
pub type Values = IndexMap<String, Array>;

/// The value of a name in a period, from data. `None` leaves it to the definitions.
type Outside<'a> = &'a dyn Fn(&str, i64) -> Result<Option<Array>>;

/// A definition is worked out when it is first needed. A name is looked up among those set here,
/// then outside, then among the definitions.
pub struct Scope<'a> {
    definitions: &'a Formulas,
    outside: Outside<'a>,
    /// The names known outside, for suggestions.
    names: Vec<&'a str>,
    known: HashMap<(String, i64), Array>,
    open: Vec<&'a str>,
    /// Present once there are unknowns: values are then arrays of symbols.
    pub(super) graph: Option<Graph>,
}

impl<'a> Scope<'a> {
    pub fn new(
        definitions: &'a Formulas,
        outside: Outside<'a>,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Scope<'a> {
        let names = names.into_iter().collect();
        Scope { definitions, outside, names, known: HashMap::new(), open: Vec::new(), graph: None }
    }

    pub fn set(&mut self, name: &str, period: i64, value: Array) {
        self.known.insert((name.to_owned(), period), value);
    }

    pub(super) fn get(&self, name: &str, period: i64) -> Option<&Array> {
        self.known.get(&(name.to_owned(), period))
    }

    pub fn value(&mut self, name: &str, period: i64) -> Result<Array> {
        if let Some(known) = self.get(name, period) {
            return Ok(known.clone());
        }
        let value = match (self.outside)(name, period)? {
            Some(given) => given.with_unit(None),
            None => self.define(name, period)?,
        };
        self.set(name, period, value.clone());
        Ok(value)
    }

    pub fn evaluate(&mut self, formula: &Formula, period: i64) -> Result<Array> {
        let references = formula.references().iter().map(|reference| {
            self.value(&reference.name, period + reference.shift)
                .map_err(|error| formula.blame(error.at_part(&reference.range)))
        });
        let references: Vec<Array> = references.collect::<Result<_>>()?;
        let value = match &mut self.graph {
            Some(graph) => formula.expression.record(&references, graph),
            None => {
                let values: Vec<Value> = references.into_iter().map(Value::from).collect();
                formula
                    .expression
                    .evaluate(&values)
                    .and_then(|value| value.array("the result").cloned())
            }
        };
        value.map_err(|error| formula.blame(error))
    }

    fn define(&mut self, name: &str, period: i64) -> Result<Array> {
        let Some((name, formula)) = self.definitions.get_key_value(name) else {
            let known =
                self.definitions.keys().map(String::as_str).chain(self.names.iter().copied());
            return Err(Diagnostic::unknown(
                "unknown_name",
                format!("the model has no variable or value `{name}`"),
                name,
                known,
            ));
        };
        if let Some(first) = self.open.iter().position(|open| open == name) {
            let message = format!(
                "the definition of `{name}` leads back to itself, through {}",
                text::list(&self.open[first..])
            );
            return Err(Diagnostic::new("cycle", message)
                .help("Write it as an equation, and make its variable endogenous."));
        }
        if self.open.len() == MOST_DEPTH {
            return Err(Diagnostic::new(
                "too_large",
                format!("definitions are nested more than {MOST_DEPTH} deep"),
            )
            .help("Write some of them as equations."));
        }
        self.open.push(name);
        let value = self.evaluate(formula, period);
        self.open.pop();
        value
    }
}
