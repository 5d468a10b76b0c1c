//! What every op provides.

use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Step, Trail};
use crate::data::{Cell, Result, Term};

/// One named result of an op.
#[derive(Debug, Clone, Copy)]
pub struct Output {
    pub name: &'static str,
    pub about: &'static str,
    /// Made only when something refers to it; see [`Step::wants`].
    pub costly: bool,
    /// Tells how the method fared (residuals, iterations), so a change in it is not a changed result.
    pub diagnostic: bool,
}

impl Output {
    pub const fn new(name: &'static str, about: &'static str) -> Output {
        Output { name, about, costly: false, diagnostic: false }
    }

    pub const fn costly(self) -> Output {
        Output { costly: true, ..self }
    }

    pub const fn diagnostic(self) -> Output {
        Output { diagnostic: true, ..self }
    }
}

/// Implemented by the struct of an op's arguments.
///
/// The struct's doc comment is the manual page: a one-line summary, then the headings `Method`,
/// `Identities`, `Example` and, where there are any, `References`. Each field's doc comment
/// describes that argument. The serialised struct enters the cache key, so skip no field.
pub trait Op: DeserializeOwned + Serialize + JsonSchema + Send + Sync + 'static {
    const NAME: &'static str;
    /// Other names that scenarios may use.
    const ALIASES: &'static [&'static str] = &[];
    /// The main output comes first.
    const OUTPUTS: &'static [Output];

    /// Arguments that take personal records. A source given there is confidential unless it says otherwise.
    const RECORDS: &'static [&'static str] = &[];

    /// Finds faults that show in the arguments alone, before anything is computed.
    fn validate(&self) -> Result<()> {
        Ok(())
    }

    /// Why these arguments do not give `output`, such as "it needs `satellites`".
    fn lacks(&self, _output: &str) -> Option<&'static str> {
        None
    }

    /// Computes the outputs from the inputs, and nothing else: no files, clock or global state.
    fn run(&self, step: &mut Step) -> Result<()>;

    /// The working behind one cell of an array output. Its value must equal that cell, and it
    /// must name only what the cell really depends on.
    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term>;
}

/// An op with its arguments, whatever their type.
pub trait AnyOp: Send + Sync {
    fn name(&self) -> &'static str;
    fn outputs(&self) -> &'static [Output];
    fn records(&self) -> &'static [&'static str];
    fn arguments(&self) -> serde_json::Value;
    fn validate(&self) -> Result<()>;
    fn lacks(&self, output: &str) -> Option<&'static str>;
    fn run(&self, step: &mut Step) -> Result<()>;
    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term>;
}

impl<T: Op> AnyOp for T {
    fn name(&self) -> &'static str {
        T::NAME
    }

    fn outputs(&self) -> &'static [Output] {
        T::OUTPUTS
    }

    fn records(&self) -> &'static [&'static str] {
        T::RECORDS
    }

    fn arguments(&self) -> serde_json::Value {
        serde_json::to_value(self).expect("arguments have text keys, so they serialise")
    }

    fn validate(&self) -> Result<()> {
        Op::validate(self)
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        Op::lacks(self, output)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        Op::run(self, step)
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        Op::explain(self, trail, output, cell)
    }
}
