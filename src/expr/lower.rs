//! Records an expression over arrays of [`Symbol`]s as scalar operations in a [`Graph`].

use super::arithmetic::{Operand, joint_dims, reduced_names};
use super::evaluate::Evaluator;
use super::functions::{Cellwise, Function, Reduction};
use super::graph::{Graph, Symbol};
use super::syntax::{Call, Expression, Kind, Node, Operator};
use crate::data::{Array, Result, Value, cell_count};

impl Expression {
    /// Like [`Expression::evaluate`], where cells of the references and of the result may be symbols.
    pub fn record(&self, references: &[Array], graph: &mut Graph) -> Result<Array> {
        let has_symbols =
            |array: &Array| array.values().iter().any(|&cell| Symbol(cell).node().is_some());
        let symbolic = references.iter().map(has_symbols).collect();
        let values: Vec<Value> = references.iter().cloned().map(Value::from).collect();
        let evaluator = Evaluator { expression: self, values: &values };
        Ok(Recorder { evaluator, symbolic, graph }.operand(&self.root)?.array)
    }
}

struct Recorder<'a> {
    evaluator: Evaluator<'a>,
    /// For each reference, whether it holds symbols.
    symbolic: Vec<bool>,
    graph: &'a mut Graph,
}

impl Recorder<'_> {
    fn is_symbolic(&self, node: &Node) -> bool {
        match &node.kind {
            Kind::Number(_) => false,
            Kind::Reference(index) => self.symbolic[*index],
            Kind::Negate(inner) | Kind::Not(inner) | Kind::Select(inner, _) => {
                self.is_symbolic(inner)
            }
            Kind::Binary(_, sides) => sides.iter().any(|side| self.is_symbolic(side)),
            Kind::Call(call) => call.values.iter().any(|value| self.is_symbolic(value)),
        }
    }

    fn operand(&mut self, node: &Node) -> Result<Operand> {
        if !self.is_symbolic(node) {
            return self.evaluator.operand(node);
        }
        let array = self.array(node).map_err(|error| error.at_part(&node.range))?;
        Ok(Operand { array, text: self.evaluator.expression.text(node) })
    }

    fn array(&mut self, node: &Node) -> Result<Array> {
        let zero = || Operand { array: Array::scalar(0.0), text: String::new() };
        let (operator, sides) = match &node.kind {
            Kind::Number(_) | Kind::Reference(_) => return Ok(self.evaluator.operand(node)?.array),
            Kind::Select(inner, selectors) => {
                return self.evaluator.select(self.operand(inner)?.array, selectors);
            }
            Kind::Call(call) => return self.call(node, call),
            Kind::Negate(inner) => (Operator::Subtract, [zero(), self.operand(inner)?]),
            Kind::Not(inner) => (Operator::Equal, [zero(), self.operand(inner)?]),
            Kind::Binary(operator, sides) => {
                (*operator, [self.operand(&sides[0])?, self.operand(&sides[1])?])
            }
        };
        self.combine(&sides, |graph, cells| graph.binary(operator, cells[0], cells[1]))
    }

    fn call(&mut self, node: &Node, Call { function, values, words }: &Call) -> Result<Array> {
        let operands: Vec<Operand> =
            values.iter().map(|value| self.operand(value)).collect::<Result<_>>()?;
        match *function {
            Function::Reduce(reduction) => self.reduce(reduction, &operands[0].array, words),
            Function::Share => {
                let array = self.reduce(Reduction::Sum, &operands[0].array, words)?;
                let sides = [operands[0].clone(), Operand { array, text: "its sum".to_owned() }];
                self.combine(&sides, |graph, cells| {
                    graph.binary(Operator::Divide, cells[0], cells[1])
                })
            }
            Function::Cellwise(function) => {
                self.combine(&operands, |graph, cells| graph.call(function, cells))
            }
            Function::Rearrange(rearrangement) => rearrangement.apply(&operands, words),
            Function::Pivot | Function::LabelNumbers => Ok(self.evaluator.operand(node)?.array),
        }
    }

    fn combine(
        &mut self,
        operands: &[Operand],
        apply: impl Fn(&mut Graph, &[Symbol]) -> Symbol,
    ) -> Result<Array> {
        let dims = joint_dims(operands)?;
        let count = cell_count(&dims)?;
        self.graph.require_room(count)?;
        let spread = operands
            .iter()
            .map(|operand| operand.array.broadcast(&dims, ["the result", &operand.text]));
        let spread: Vec<Array> = spread.collect::<Result<_>>()?;
        let columns: Vec<&[f64]> = spread.iter().map(Array::values).collect();
        let mut cells = vec![Symbol(0.0); operands.len()];
        let values = (0..count).map(|at| {
            cells.iter_mut().zip(&columns).for_each(|(cell, column)| *cell = Symbol(column[at]));
            apply(self.graph, &cells).0
        });
        Array::new(dims, values.collect())
    }

    fn reduce(&mut self, reduction: Reduction, array: &Array, named: &[String]) -> Result<Array> {
        let names = reduced_names(array.dims(), named);
        let (dims, groups) =
            array.fold_over(&names, Vec::new(), |group, cell| group.push(Symbol(cell)))?;
        let graph = &mut *self.graph;
        let values = groups.iter().map(|group| {
            let (cells, count) = (group.iter().copied(), Symbol(group.len() as f64));
            let reduced = match reduction {
                Reduction::Sum => graph.sum(group),
                Reduction::Count => count,
                Reduction::Mean => {
                    let total = graph.sum(group);
                    graph.binary(Operator::Divide, total, count)
                }
                Reduction::Product => {
                    cells.fold(Symbol(1.0), |a, b| graph.binary(Operator::Multiply, a, b))
                }
                Reduction::Min => {
                    cells.fold(Symbol(f64::INFINITY), |a, b| graph.call(Cellwise::Minimum, &[a, b]))
                }
                Reduction::Max => cells
                    .fold(Symbol(f64::NEG_INFINITY), |a, b| graph.call(Cellwise::Maximum, &[a, b])),
            };
            reduced.0
        });
        Array::new(dims, values.collect())
    }
}
