//! Walks the syntax tree and computes its value.

use super::arithmetic::Operand;
use super::contract::sum_of_products;
use super::functions::{Function, Reduction};
use super::syntax::{Call, Choice, Expression, Kind, Node, Operator, Selector};
use crate::data::{Array, Diagnostic, Labels, MISSING, Result, Value, number};

impl Expression {
    /// `values` holds the value of each reference. Errors carry their part of the expression.
    pub fn evaluate(&self, values: &[Value]) -> Result<Value> {
        let evaluator = Evaluator { expression: self, values };
        let secret = values.iter().any(Value::is_confidential);
        evaluator.value(&self.root).map_err(|error| if secret { error.withheld() } else { error })
    }
}

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub expression: &'a Expression,
    pub values: &'a [Value],
}

impl Evaluator<'_> {
    pub fn value(self, node: &Node) -> Result<Value> {
        let array = match &node.kind {
            Kind::Reference(index) => return Ok(self.values[*index].clone()),
            Kind::Number(value) => Ok(Array::scalar(value.0)),
            Kind::Negate(inner) => Ok(self.operand(inner)?.array.map(|value| -value)),
            Kind::Not(inner) => Ok(self.operand(inner)?.array.map(negation).with_unit(None)),
            Kind::Binary(operator, sides) => {
                operator.evaluate(&[self.operand(&sides[0])?, self.operand(&sides[1])?])
            }
            Kind::Select(inner, selectors) => self.select(self.operand(inner)?.array, selectors),
            Kind::Call(call) => self.call(call),
        };
        array.map(Value::Array).map_err(|error| error.at_part(&node.range))
    }

    pub fn operand(self, node: &Node) -> Result<Operand> {
        let text = self.expression.text(node);
        let array =
            self.value(node)?.array(&text).map_err(|error| error.at_part(&node.range))?.clone();
        Ok(Operand { array, text })
    }

    pub fn operands<'n>(self, nodes: impl IntoIterator<Item = &'n Node>) -> Result<Vec<Operand>> {
        nodes.into_iter().map(|node| self.operand(node)).collect()
    }

    pub fn select(self, array: Array, selectors: &[Selector]) -> Result<Array> {
        selectors.iter().try_fold(array, |array, selector| {
            let other = match &selector.choice {
                Choice::LabelsOf(node, dim) => {
                    self.labels_of(node, dim.as_deref(), &selector.dim).map(Some)
                }
                _ => Ok(None),
            };
            other
                .and_then(|other| selector.apply(&array, other))
                .map_err(|error| error.at_part(&selector.range))
        })
    }

    /// The labels in the dimension or column `named`; without a name, in the one that matches
    /// `selected`, or else in the only one.
    fn labels_of(self, node: &Node, named: Option<&str>, selected: &str) -> Result<Labels> {
        let array = match self.value(node)? {
            Value::Table(table) => {
                return Ok(Labels::distinct(table.labels(named.unwrap_or(selected))?));
            }
            Value::Array(array) => array,
        };
        let candidates =
            [selected, selected.strip_prefix("to_").unwrap_or(selected), &format!("to_{selected}")];
        let matching = candidates.into_iter().find(|name| array.find_axis(name).is_some());
        match (named.or(matching), array.dims()) {
            (None, [only]) => Ok(only.labels.clone()),
            (name, _) => Ok(array.dim(name.unwrap_or(selected))?.labels.clone()),
        }
    }

    fn call(self, call: &Call) -> Result<Array> {
        let Call { function, values, words } = call;
        match *function {
            Function::Reduce(Reduction::Sum) if factors(&values[0]).len() > 1 => {
                sum_of_products(&self.operands(factors(&values[0]))?, words)
            }
            Function::Reduce(reduction) => reduction.evaluate(&self.operand(&values[0])?, words),
            Function::Share => {
                let part = self.operand(&values[0])?;
                let array = Reduction::Sum.evaluate(&part, words)?;
                let total = Operand { array, text: format!("the sum of {}", part.text) };
                Operator::Divide.evaluate(&[part, total])
            }
            Function::Cellwise(cellwise) => {
                cellwise.evaluate(function.name(), &self.operands(values)?)
            }
            Function::Rearrange(rearrangement) => {
                rearrangement.apply(&self.operands(values)?, words)
            }
            Function::Pivot => self
                .value(&values[0])?
                .table(&self.expression.text(&values[0]))?
                .pivot(&words[0], &words[1..]),
            Function::LabelNumbers => {
                let dim = self.operand(&values[0])?.array.dim(&words[0])?.clone();
                let parsed = dim.labels.iter().map(|label| {
                    let message =
                        || format!("the label `{label}` of `{}` is not a number", dim.name);
                    number::parse(label).ok_or_else(|| Diagnostic::new("not_a_number", message()))
                });
                let numbers = parsed.collect::<Result<Vec<f64>>>()?;
                Array::new(vec![dim], numbers)
            }
        }
    }
}

pub fn negation(value: f64) -> f64 {
    if value.is_nan() { MISSING } else { f64::from(value == 0.0) }
}

/// The factors of `a * b * ...`; anything else is its own only factor.
pub fn factors(node: &Node) -> Vec<&Node> {
    match &node.kind {
        Kind::Binary(Operator::Multiply, sides) => sides.iter().flat_map(factors).collect(),
        _ => vec![node],
    }
}
