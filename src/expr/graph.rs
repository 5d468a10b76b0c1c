//! Scalar arithmetic on unknowns, recorded so that it can be repeated and differentiated.

use super::functions::Cellwise;
use super::syntax::Operator;
use crate::data::{Diagnostic, Result, memory, number};

/// The most operations in one graph, about 3 GB.
const MOST_NODES: usize = 60_000_000;

/// What an operation takes while it is recorded and solved, in numbers of 8 bytes.
const CELLS_PER_NODE: usize = 8;

/// A number, or a node of a [`Graph`].
///
/// A node is held in the spare bits of a NaN. So an [`Array`](crate::data::Array) can hold symbols,
/// and is selected from, renamed and broadcast by the code that does so for numbers.
#[derive(Debug, Clone, Copy)]
pub struct Symbol(pub f64);

impl Symbol {
    const MARK: u64 = 0x7ffc_0de0;

    fn of_node(node: usize) -> Symbol {
        Symbol(f64::from_bits(Symbol::MARK << 32 | node as u64))
    }

    #[inline]
    pub fn node(self) -> Option<usize> {
        let bits = self.0.to_bits();
        (bits >> 32 == Symbol::MARK).then_some(bits as u32 as usize)
    }

    /// Its value, given that of every node.
    #[inline]
    pub fn value(self, values: &[f64]) -> f64 {
        self.node().map_or(self.0, |node| values[node])
    }
}

#[derive(Debug, Clone, Copy)]
enum Operation {
    Unknown,
    Sum,
    Binary(Operator),
    Call(Cellwise),
}

/// Nodes in order of creation, so each comes after its operands. Arithmetic on numbers is done at
/// once, and a term that is multiplied by zero leaves no trace: that is what makes a model sparse.
#[derive(Default)]
pub struct Graph {
    /// Each with the end of its operands.
    nodes: Vec<(Operation, usize)>,
    operands: Vec<Symbol>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn unknown(&mut self) -> Symbol {
        self.push(Operation::Unknown, &[])
    }

    #[inline]
    pub fn operands(&self, node: usize) -> &[Symbol] {
        let start = node.checked_sub(1).map_or(0, |before| self.nodes[before].1);
        &self.operands[start..self.nodes[node].1]
    }

    /// Whether the node adds or subtracts its operands.
    pub fn is_sum(&self, node: usize) -> bool {
        matches!(
            self.nodes[node].0,
            Operation::Sum | Operation::Binary(Operator::Add | Operator::Subtract)
        )
    }

    /// The value of a node, from those of the nodes before it. An unknown keeps its own.
    #[inline]
    pub fn evaluate(&self, node: usize, values: &[f64]) -> f64 {
        let operands = self.operands(node);
        match self.nodes[node].0 {
            Operation::Unknown => values[node],
            Operation::Sum => number::sum(operands.iter().map(|operand| operand.value(values))),
            Operation::Binary(operator) => {
                operator.apply(operands[0].value(values), operands[1].value(values))
            }
            Operation::Call(function) => function.apply(padded(operands, values)),
        }
    }

    /// The derivative of a node by its operand number `by`. At a kink it is that of the branch taken.
    #[inline]
    pub fn slope(&self, node: usize, by: usize, values: &[f64]) -> f64 {
        use {Cellwise::*, Operation::*};
        let operation = match self.nodes[node].0 {
            Unknown | Sum | Binary(Operator::Add) => return 1.0,
            other => other,
        };
        let ([x, y, z], own) = (padded(self.operands(node), values), values[node]);
        let taken = |branch: usize| f64::from(by == branch);
        match (operation, by) {
            (Binary(Operator::Subtract), 0) => 1.0,
            (Binary(Operator::Subtract), _) => -1.0,
            (Binary(Operator::Multiply), 0) => y,
            (Binary(Operator::Multiply), _) => x,
            (Call(Divide), _) if y == 0.0 => taken(2),
            (Binary(Operator::Divide) | Call(Divide), 0) => 1.0 / y,
            (Binary(Operator::Divide) | Call(Divide), 1) => -own / y,
            (Binary(Operator::Power), 0) if x == 0.0 => y * x.powf(y - 1.0),
            (Binary(Operator::Power), 0) => y * own / x,
            (Binary(Operator::Power), _) if own != 0.0 => own * x.ln(),
            (Call(Abs), _) => x.signum(),
            (Call(Sqrt), _) => 0.5 / own,
            (Call(Ln), _) => 1.0 / x,
            (Call(Ln1p), _) => 1.0 / (1.0 + x),
            (Call(Exp), _) => own,
            (Call(Expm1), _) => x.exp(),
            (Call(Minimum), _) => taken(usize::from(y < x)),
            (Call(Maximum), _) => taken(usize::from(y > x)),
            (Call(Clip), _) if x < y => taken(1),
            (Call(Clip), _) => taken(if x > z { 2 } else { 0 }),
            (Call(Where), _) => taken(if x != 0.0 { 1 } else { 2 }),
            (Call(FillMissing), _) => taken(usize::from(x.is_nan())),
            _ => 0.0,
        }
    }

    /// For each node, whether it is linear in the unknowns.
    pub fn linearity(&self) -> Vec<bool> {
        let mut linear: Vec<bool> = Vec::with_capacity(self.len());
        for node in 0..self.len() {
            let operands = self.operands(node);
            let is_number = |at: usize| operands[at].node().is_none();
            let keeps = match self.nodes[node].0 {
                Operation::Unknown => true,
                Operation::Binary(Operator::Multiply) => is_number(0) || is_number(1),
                Operation::Binary(Operator::Divide) => is_number(1),
                _ => self.is_sum(node),
            };
            linear.push(
                keeps && operands.iter().filter_map(|operand| operand.node()).all(|at| linear[at]),
            );
        }
        linear
    }

    pub(super) fn binary(&mut self, operator: Operator, a: Symbol, b: Symbol) -> Symbol {
        use Operator::*;
        match operator {
            _ if a.node().is_none() && b.node().is_none() => Symbol(operator.apply(a.0, b.0)),
            Add | Subtract if b.0 == 0.0 => a,
            Add if a.0 == 0.0 => b,
            Multiply | Divide if a.0 == 0.0 => a,
            Multiply if b.0 == 0.0 || a.0 == 1.0 => b,
            Multiply | Divide | Power if b.0 == 1.0 => a,
            Power if b.0 == 0.0 => Symbol(1.0),
            _ => self.push(Operation::Binary(operator), &[a, b]),
        }
    }

    pub(super) fn call(&mut self, function: Cellwise, operands: &[Symbol]) -> Symbol {
        let is_number = |operand: &Symbol| operand.node().is_none();
        match (function, operands) {
            _ if operands.iter().all(is_number) => Symbol(function.apply(padded(operands, &[]))),
            (Cellwise::Where, &[condition, _, otherwise]) if condition.0 == 0.0 => otherwise,
            (Cellwise::Where, &[condition, then, _]) if !condition.0.is_nan() => then,
            (Cellwise::Divide, &[_, b, otherwise]) if b.0 == 0.0 => otherwise,
            (Cellwise::Divide, &[a, b, _]) if is_number(&b) => self.binary(Operator::Divide, a, b),
            _ => self.push(Operation::Call(function), operands),
        }
    }

    pub(super) fn sum(&mut self, terms: &[Symbol]) -> Symbol {
        let terms: Vec<Symbol> = terms.iter().copied().filter(|term| term.0 != 0.0).collect();
        match terms[..] {
            [only] => only,
            _ if terms.iter().all(|term| term.node().is_none()) => {
                Symbol(number::sum(terms.iter().map(|term| term.0)))
            }
            _ => self.push(Operation::Sum, &terms),
        }
    }

    pub(super) fn require_room(&self, more: usize) -> Result<()> {
        if self.len() + more <= MOST_NODES {
            return memory::require_cells(CELLS_PER_NODE * more, || {
                "recording the model's equations".to_owned()
            });
        }
        Err(Diagnostic::new(
            "too_large",
            format!("the model takes over {MOST_NODES} operations to evaluate"),
        )
        .help("Check that dimensions meant to match have the same name, or aggregate."))
    }

    fn push(&mut self, operation: Operation, operands: &[Symbol]) -> Symbol {
        self.operands.extend_from_slice(operands);
        self.nodes.push((operation, self.operands.len()));
        Symbol::of_node(self.nodes.len() - 1)
    }
}

#[inline]
fn padded(operands: &[Symbol], values: &[f64]) -> [f64; 3] {
    std::array::from_fn(|at| operands.get(at).map_or(0.0, |operand| operand.value(values)))
}

#[cfg(test)]
mod tests {
    use crate::data::Array;
    use crate::expr::{Expression, Graph, Symbol};

    #[test]
    fn values_match_the_evaluator_and_slopes_match_differences() {
        let formulas = [
            "x + 2 - x * x / (1 + x)",
            "x ^ x + x ^ 2 + 2 ^ x",
            "sqrt(x) * ln(x) * exp(-x)",
            "ln1p(x) / expm1(x) + abs(-x) + sign(x)",
            "minimum(x, 1) + maximum(1, x * x) + (not x)",
            "clip(x, 0, 1) + clip(1, x, 9) + clip(9, 0, x) + fill_missing(x, 0)",
            "where(x > 1, x * x, x) + divide(1, x, 0) + divide(1, x > 9, x)",
            "product(stack(d, a=x, b=x + 1)) + mean(stack(d, a=x, b=3)) + max(stack(d, a=x, b=1))",
            "share(stack(d, a=x, b=1))[d='a'] + min(stack(d, a=x, b=1)) + count(stack(d, a=x, \
             b=1))",
        ];
        for (formula, x) in formulas.into_iter().flat_map(|f| [(f, 0.6), (f, 1.7)]) {
            let expression = Expression::parse(formula).unwrap();
            let at = |x| {
                expression.evaluate(&[Array::scalar(x).into()]).unwrap().array("").unwrap().values()
                    [0]
            };
            let mut graph = Graph::default();
            let unknown = Array::scalar(graph.unknown().0);
            let root = Symbol(expression.record(&[unknown], &mut graph).unwrap().values()[0]);
            let (mut values, mut slopes) = (vec![x; graph.len()], vec![1.0; graph.len()]);
            for node in 1..graph.len() {
                values[node] = graph.evaluate(node, &values);
                let operands = graph.operands(node).iter().enumerate();
                slopes[node] = operands
                    .filter_map(|(by, o)| Some(graph.slope(node, by, &values) * slopes[o.node()?]))
                    .sum();
            }
            assert!((root.value(&values) - at(x)).abs() < 1e-14, "{formula}");
            assert!(
                (root.value(&slopes) - (at(x + 1e-6) - at(x - 1e-6)) / 2e-6).abs() < 1e-8,
                "{formula}"
            );
        }
    }
}
