//! What an op sees while it explains a cell: the inputs and outputs of its run, as terms.

use std::ops::Deref;

use super::Input;
use super::step::Inputs;
use crate::data::{Array, Cell, Holder, MISSING, Result, Term, Value, Working};

pub struct Trail<'a> {
    inputs: Inputs<'a>,
    outputs: &'a dyn Fn(&str) -> Result<Value>,
}

impl<'a> Deref for Trail<'a> {
    type Target = Inputs<'a>;

    fn deref(&self) -> &Inputs<'a> {
        &self.inputs
    }
}

impl<'a> Trail<'a> {
    pub fn new(inputs: &'a [Value], outputs: &'a dyn Fn(&str) -> Result<Value>) -> Trail<'a> {
        Trail { inputs: Inputs(inputs), outputs }
    }

    /// An array output of the step. A costly one is computed if the run did not make it.
    pub fn output(&self, name: &str) -> Result<Array> {
        (self.outputs)(name)?.array(name).cloned()
    }

    /// The cell of an input at those labels of `cell` for which the input has a dimension.
    /// Where `cell` has no `x`, its `to_x` is taken, and the other way round.
    pub fn cell(&self, input: &Input, cell: &Cell) -> Result<Term> {
        cell_term(Holder::Input(input.slot), self.array(input)?, cell)
    }

    /// The same for another output of the step, which the trace goes on to explain.
    pub fn output_cell(&self, name: &str, cell: &Cell) -> Result<Term> {
        cell_term(Holder::Output(name.to_owned()), &self.output(name)?, cell)
    }

    /// A dependency on every cell of an input.
    pub fn whole(&self, input: &Input) -> Term {
        Term::new(MISSING, Working::Whole(Holder::Input(input.slot)))
    }

    /// A dependency on every cell of every input.
    pub fn all_inputs(&self) -> Vec<Term> {
        let whole = |slot| Term::new(MISSING, Working::Whole(Holder::Input(slot)));
        (0..self.inputs.0.len()).map(whole).collect()
    }

    /// A dependency on some records of a table input.
    pub fn records(&self, input: &Input, rows: Vec<usize>) -> Term {
        Term::new(MISSING, Working::Records(Holder::Input(input.slot), rows))
    }
}

fn cell_term(holder: Holder, array: &Array, cell: &Cell) -> Result<Term> {
    let label = |name: &str| {
        let other_side = name.strip_prefix("to_").map_or(format!("to_{name}"), str::to_owned);
        cell.label(name).or_else(|error| cell.get(&other_side).ok_or(error))
    };
    let labels = array.dims().iter().map(|dim| Ok((dim.name.as_str(), label(&dim.name)?)));
    let cell: Cell = labels.collect::<Result<_>>()?;
    Ok(Term::new(array.get(&cell)?, Working::Cell(holder, cell)))
}
