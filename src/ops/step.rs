//! What an op sees while it runs: its inputs, and the place for its outputs and audit trail.

use std::collections::BTreeSet;
use std::ops::Deref;

use indexmap::IndexMap;

use super::Input;
use crate::data::{Array, Audit, Dim, Result, Table, Value};

/// Told how much of a long computation is done, and of how much.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// The evaluated inputs of a step. Errors point at the argument concerned.
#[derive(Clone, Copy)]
pub struct Inputs<'a>(pub(super) &'a [Value]);

impl<'a> Inputs<'a> {
    pub fn value(self, input: &Input) -> &'a Value {
        &self.0[input.slot]
    }

    /// An array that may have missing or infinite cells.
    pub fn array(self, input: &Input) -> Result<&'a Array> {
        self.value(input).array(&input.name()).map_err(input.blame())
    }

    /// An array in which every cell is a finite number.
    pub fn numbers(self, input: &Input) -> Result<&'a Array> {
        let array = self.array(input)?;
        array.require_finite(&input.name()).map_err(input.blame())?;
        Ok(array)
    }

    /// [`Inputs::numbers`] in the order of `dims`, which are those of the argument `owner`.
    pub fn aligned(self, input: &Input, dims: &[Dim], owner: &Input) -> Result<Array> {
        self.numbers(input)?.aligned(dims, [&owner.name(), &input.name()]).map_err(input.blame())
    }

    /// A single finite number.
    pub fn scalar(self, input: &Input) -> Result<f64> {
        self.numbers(input)?.as_scalar().map_err(input.blame())
    }

    pub fn table(self, input: &Input) -> Result<&'a Table> {
        self.value(input).table(&input.name()).map_err(input.blame())
    }
}

pub struct Step<'a> {
    inputs: Inputs<'a>,
    wanted: &'a BTreeSet<String>,
    pub progress: Progress<'a>,
    pub audit: Audit,
    outputs: IndexMap<String, Value>,
}

impl<'a> Deref for Step<'a> {
    type Target = Inputs<'a>;

    fn deref(&self) -> &Inputs<'a> {
        &self.inputs
    }
}

impl<'a> Step<'a> {
    /// `wanted` names the costly outputs to make.
    pub fn new(
        inputs: &'a [Value],
        wanted: &'a BTreeSet<String>,
        progress: Progress<'a>,
    ) -> Step<'a> {
        Step {
            inputs: Inputs(inputs),
            wanted,
            progress,
            audit: Audit::default(),
            outputs: IndexMap::new(),
        }
    }

    /// Whether a costly output is needed. No other output may depend on the answer.
    pub fn wants(&self, output: &str) -> bool {
        self.wanted.contains(output)
    }

    /// Sets an output. It is confidential if any input is.
    pub fn put(&mut self, output: &str, value: impl Into<Value>) {
        let value: Value = value.into();
        let confidential = value.is_confidential() || self.is_confidential();
        self.outputs.insert(output.to_owned(), value.with_confidential(confidential));
    }

    /// Whether any input is confidential.
    fn is_confidential(&self) -> bool {
        self.inputs.0.iter().any(Value::is_confidential)
    }

    /// Sets an output that aggregates over confidential records, and so may be published.
    pub fn put_aggregate(&mut self, output: &str, value: impl Into<Value>) {
        self.outputs.insert(output.to_owned(), value.into().with_confidential(false));
    }

    pub fn finish(self) -> (IndexMap<String, Value>, Audit) {
        (self.outputs, self.audit)
    }
}
