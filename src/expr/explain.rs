//! The working behind one cell of an expression, down to cells of its references.

use std::cell::RefCell;
use std::collections::HashMap;

use super::arithmetic::{Operand, joint_dims, reduced_names};
use super::evaluate::{Evaluator, factors, negation};
use super::functions::{Cellwise, Function, Reduction};
use super::syntax::{Call, Expression, Kind, Node, Operator};
use crate::data::{
    Array, Cell, Dim, Holder, MISSING, Result, Term, Value, Working, cell_count, text,
};

/// A sum with more terms is shown as a whole, to keep a trace quick.
const MOST_TERMS: usize = 100_000;

/// Explains cells of one expression, evaluating each of its parts once.
pub struct Explainer {
    expression: Expression,
    values: Vec<Value>,
    /// By the part's place in the expression.
    operands: RefCell<HashMap<(usize, usize), Operand>>,
    origins: RefCell<HashMap<(usize, usize), Array>>,
}

impl Explainer {
    /// `values` holds the value of each reference.
    pub fn new(expression: Expression, values: Vec<Value>) -> Explainer {
        Explainer { expression, values, operands: RefCell::default(), origins: RefCell::default() }
    }

    pub fn explain(&self, cell: &Cell) -> Result<Term> {
        self.term(&self.expression.root, cell)
    }

    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { expression: &self.expression, values: &self.values }
    }

    fn operand(&self, node: &Node) -> Result<Operand> {
        remembered(&self.operands, node, || self.evaluator().operand(node))
    }

    /// `cell` may also have labels of dimensions that `node` lacks.
    fn term(&self, node: &Node, cell: &Cell) -> Result<Term> {
        Ok(match &node.kind {
            Kind::Number(value) => Term::constant(value.0),
            Kind::Reference(index) => {
                let array = self.values[*index].array("the reference")?;
                let offset = cell.offset(array.dims())?;
                Term::new(
                    array.values()[offset],
                    Working::Cell(Holder::Reference(*index), array.cell(offset)),
                )
            }
            Kind::Negate(inner) => self.term(inner, cell)?.negated(),
            Kind::Not(inner) => {
                let inner = self.term(inner, cell)?;
                Term::function("not", negation(inner.value), [inner])
            }
            Kind::Binary(operator, sides) => {
                binary(*operator, self.term(&sides[0], cell)?, self.term(&sides[1], cell)?)
            }
            Kind::Select(inner, selectors) => {
                self.moved(node, std::slice::from_ref(inner), cell, |numbered| {
                    self.evaluator().select(numbered[0].array.clone(), selectors)
                })?
            }
            Kind::Call(call) => self.call(node, call, cell)?,
        })
    }

    fn call(&self, node: &Node, call: &Call, cell: &Cell) -> Result<Term> {
        let Call { function, values, words } = call;
        match *function {
            Function::Reduce(reduction) => self.reduction(reduction, &values[0], words, cell),
            Function::Share => {
                let total = self.reduction(Reduction::Sum, &values[0], words, cell)?;
                Ok(Term::quotient(self.term(&values[0], cell)?, total))
            }
            Function::Cellwise(cellwise) => {
                let terms =
                    values.iter().map(|value| self.term(value, cell)).collect::<Result<_>>()?;
                Ok(cell_function(cellwise, terms))
            }
            Function::Rearrange(how) => {
                self.moved(node, values, cell, |numbered| how.apply(numbered, words))
            }
            Function::LabelNumbers => {
                Ok(Term::constant(self.operand(node)?.array.get(cell)?).labelled("the label"))
            }
            Function::Pivot => {
                let value = self.operand(node)?.array.get(cell)?;
                let Kind::Reference(index) = values[0].kind else {
                    return Ok(Term::constant(value));
                };
                let table = self.values[index].table("the reference")?;
                let mut rows: Vec<usize> = (0..table.height()).collect();
                for dim in &words[1..] {
                    let labels = table.labels(dim)?;
                    rows.retain(|&row| cell.get(dim) == Some(&labels[row]));
                }
                let records = Term::new(MISSING, Working::Records(Holder::Reference(index), rows));
                Ok(Term::derived(format!("column `{}`", words[0]), value, [records]))
            }
        }
    }

    fn reduction(
        &self,
        reduction: Reduction,
        inner: &Node,
        named: &[String],
        cell: &Cell,
    ) -> Result<Term> {
        let operands: Vec<Operand> =
            factors(inner).into_iter().map(|f| self.operand(f)).collect::<Result<_>>()?;
        let dims = joint_dims(&operands)?;
        let names = reduced_names(&dims, named);
        let over: Vec<Dim> = dims.into_iter().filter(|dim| names.contains(&dim.name)).collect();
        let count = cell_count(&over)?;
        if count > MOST_TERMS {
            let value = reduction.evaluate(&self.operand(inner)?, named)?.get(cell)?;
            let how = format!(
                "{} of {count} cells, too many to list, drawn from",
                Function::Reduce(reduction).name()
            );
            return Ok(Term::derived(how, value, self.wholes(inner)));
        }
        let terms = (0..count).map(|at| self.term(inner, &cell.joined(&Cell::at(&over, at))));
        let mut terms: Vec<Term> = terms.collect::<Result<_>>()?;
        let names = text::list(&names);
        Ok(match reduction {
            Reduction::Sum => Term::sum(terms).labelled(format!("sum over {names}")),
            Reduction::Product => Term::product(terms).labelled(format!("product over {names}")),
            Reduction::Mean => Term::quotient(Term::sum(terms), Term::constant(count as f64))
                .labelled(format!("mean over {names}")),
            Reduction::Count => {
                terms.retain(|term| !term.value.is_nan());
                Term::function("count", terms.len() as f64, terms)
            }
            Reduction::Min | Reduction::Max => {
                terms.sort_by(|a, b| a.value.total_cmp(&b.value));
                let (word, winner) = match reduction {
                    Reduction::Min => ("smallest", terms.into_iter().next()),
                    _ => ("largest", terms.pop()),
                };
                let value = winner.as_ref().map_or(MISSING, |term| term.value);
                Term::derived(
                    format!("the {word} of {} over {names}", text::count(count, "cell")),
                    value,
                    winner,
                )
            }
        })
    }

    fn wholes(&self, node: &Node) -> Vec<Term> {
        let written = Expression::parse_lagged(&self.expression.source[node.range.clone()]);
        let inside = written.map(|part| part.references).unwrap_or_default();
        let references = self.expression.references.iter().enumerate();
        let used = references
            .filter(|(_, r)| inside.iter().any(|i| i.name == r.name && i.output == r.output));
        used.map(|(index, _)| Term::new(MISSING, Working::Whole(Holder::Reference(index))))
            .collect()
    }

    /// Finds where a moved cell came from by giving every cell of the `sources` a number from 1
    /// and moving those. No rearrangement then needs an inverse that could disagree with it.
    fn moved(
        &self,
        node: &Node,
        sources: &[Node],
        cell: &Cell,
        apply: impl Fn(&[Operand]) -> Result<Array>,
    ) -> Result<Term> {
        let operands: Vec<Operand> =
            sources.iter().map(|source| self.operand(source)).collect::<Result<_>>()?;
        let origins = remembered(&self.origins, node, || {
            let mut numbers = (1u64..).map(|number| number as f64);
            let numbered = operands.iter().map(|Operand { array, text }| {
                let array = Array::new(
                    array.dims().to_vec(),
                    numbers.by_ref().take(array.len()).collect(),
                )?;
                Ok(Operand { array, text: text.clone() })
            });
            apply(&numbered.collect::<Result<Vec<_>>>()?)
        })?;
        let origin = origins.get(cell)?;
        if origin >= 1.0 {
            let mut offset = origin as usize - 1;
            for (source, Operand { array, .. }) in sources.iter().zip(&operands) {
                if offset < array.len() {
                    return self.term(source, &array.cell(offset));
                }
                offset -= array.len();
            }
        }
        Ok(Term::constant(origin).labelled(if origin == 0.0 {
            "off the diagonal"
        } else {
            "no such label"
        }))
    }
}

fn remembered<T: Clone>(
    memory: &RefCell<HashMap<(usize, usize), T>>,
    node: &Node,
    compute: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let place = (node.range.start, node.range.end);
    if let Some(known) = memory.borrow().get(&place) {
        return Ok(known.clone());
    }
    let computed = compute()?;
    memory.borrow_mut().insert(place, computed.clone());
    Ok(computed)
}

fn binary(operator: Operator, left: Term, right: Term) -> Term {
    let continued = |left: Term, right: Term| match (left, operator) {
        (Term { working: Working::Product(terms), label, .. }, Operator::Multiply)
        | (Term { working: Working::Sum(terms), label, .. }, Operator::Add | Operator::Subtract)
            if label.is_empty() =>
        {
            terms.into_iter().chain([right]).collect()
        }
        (left, _) => vec![left, right],
    };
    match operator {
        Operator::Add => Term::sum(continued(left, right)),
        Operator::Subtract => Term::sum(continued(left, right.negated())),
        Operator::Multiply => Term::product(continued(left, right)),
        Operator::Divide => Term::quotient(left, right),
        _ => Term::function(
            operator.symbol(),
            operator.apply(left.value, right.value),
            [left, right],
        ),
    }
}

fn cell_function(function: Cellwise, mut terms: Vec<Term>) -> Term {
    let given: [f64; 3] = std::array::from_fn(|at| terms.get(at).map_or(0.0, |term| term.value));
    let value = function.apply(given);
    match function {
        Cellwise::Divide if given[1] != 0.0 => Term::quotient(terms.remove(0), terms.remove(0)),
        Cellwise::Divide => {
            Term::derived("the stated value, as the divisor is zero", value, terms.split_off(1))
        }
        Cellwise::FillMissing if given[0].is_nan() => {
            Term::derived("a missing cell, filled", value, terms)
        }
        Cellwise::FillMissing => terms.remove(0),
        Cellwise::Where if !given[0].is_nan() => {
            let (unused, verdict) = if given[0] == 0.0 { (1, "fails") } else { (2, "holds") };
            terms.remove(unused);
            Term::derived(format!("chosen because the condition {verdict}"), value, terms)
        }
        _ => Term::function(Function::Cellwise(function).name(), value, terms),
    }
}
