use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Cell, Result, Term};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Evaluates an expression and gives it a name.
///
/// # Method
///
/// Operands are matched by dimension name and label. Division by zero, a result that is not a
/// number, and a sum over a missing cell are errors that name the cell.
///
/// # Identities
///
/// None beyond those rules: the expression is its own definition.
///
/// # Example
///
/// ```yaml
/// shares:
///   op: compute
///   expr: spending / sum(spending, item)
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Compute {
    /// The expression.
    expr: Input,
}

impl Compute {
    /// For expressions that the scenario reader turns into tasks itself.
    pub fn of_first_input() -> Compute {
        Compute { expr: Input::first("expr") }
    }
}

impl Op for Compute {
    const NAME: &'static str = "compute";
    const OUTPUTS: &'static [Output] = &[Output::new("result", "The value of the expression.")];

    fn run(&self, step: &mut Step) -> Result<()> {
        step.put("result", step.value(&self.expr).clone());
        Ok(())
    }

    fn explain(&self, trail: &Trail, _: &str, cell: &Cell) -> Result<Term> {
        trail.cell(&self.expr, cell)
    }
}
