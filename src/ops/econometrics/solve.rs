use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::{
    Equations, Model, Names, Sources, limits, named_values, note_order, unchanged, verify_path,
};
use super::working::Solved;
use crate::data::{Cell, Result, Term};
use crate::methods::econometrics::{Data, Simulation};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// Solves your own equations, linear or not, for the variables that you name.
///
/// # Method
///
/// An equation is `left = right` in the expression language. It is a constraint, not an assignment,
/// and stands for one equation in each cell of its dimensions. `endogenous` lists what to solve for,
/// so exchanging a name there changes the closure. An endogenous variable takes its dimensions and
/// starting values from `values`; without an entry it is one number that starts at 1.
///
/// The system is cut into blocks that must be solved together, and each is solved by Newton's method
/// with exact derivatives. Where there are several solutions, the starting values decide which is
/// found. See [Equation models](../equations.md).
///
/// # Identities
///
/// Every equation holds when it is evaluated anew from the solution.
///
/// # Example
///
/// ```yaml
/// market:
///   op: solve_equations
///   equations:
///     demand: quantity = base * (price * (1 + tax)) ^ -0.8
///     supply: quantity = base * price ^ 1.5
///     budget: revenue = sum(tax * price * quantity)
///   endogenous: [price, quantity, revenue]
///   values: {base: sales, quantity: sales, price: sales / sales, tax: 0.2}
/// ```
///
/// `unpack(market, price)` is then the price by sector.
///
/// # Errors
///
/// `system_not_square`, `singular_system` and `not_converged` name the equations and variables at fault.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SolveEquations {
    /// Equations by name; a table with the columns `equation` and `formula`; or a list of those.
    equations: Equations,
    /// The variables to solve for, or parts of them such as `tax[sector='A01']`.
    endogenous: Names,
    /// What the names in the equations stand for. For endogenous cells, the starting values.
    #[serde(default)]
    values: IndexMap<String, Input>,
    /// More values, one for each label of an array.
    coefficients: Option<Input>,
    /// Formulas by name, which the equations may use and the result holds.
    #[serde(default)]
    define: IndexMap<String, String>,
    /// The largest residual, as a share of its equation's largest term. Default: 1e-10.
    rel_tol: Option<f64>,
    /// The most Newton steps for one block. Default: 60.
    max_iterations: Option<usize>,
}

impl SolveEquations {
    fn data(&self, inputs: Inputs) -> Result<Data> {
        Ok(Data {
            values: named_values(inputs, &self.values, &[(self.coefficients.as_ref(), None)])?,
            calendar: None,
        })
    }

    fn model(&self, inputs: Option<Inputs>) -> Result<Model> {
        let model = Model::parse(inputs, &self.equations, &self.define, Some(&self.endogenous))?;
        model.require_shifts(
            |shift| shift == 0,
            "A model over time is solved by `simulate_equations`.",
        )?;
        Ok(model)
    }
}

impl Op for SolveEquations {
    const NAME: &'static str = "solve_equations";
    const OUTPUTS: &'static [Output] = &[Output::new(
        "result",
        "The endogenous and the defined variables, on [variable]; `unpack` takes one out.",
    )];

    fn validate(&self) -> Result<()> {
        limits(self.rel_tol, self.max_iterations)?;
        self.model(None).map(drop)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (model, limits) =
            (self.model(Some(**step))?, limits(self.rel_tol, self.max_iterations)?);
        let data = self.data(**step)?;
        model.require_distinct(&data.values)?;
        let Model { equations, definitions, endogenous } = &model;
        let simulation = Simulation {
            equations,
            definitions,
            endogenous,
            data: &data,
            periods: 0..=0,
            dynamic: false,
            shock: &unchanged,
            add_factors: &unchanged,
            limits,
        };
        let mut path =
            simulation.run(&|_, _| ()).map_err(|error| error.at_argument("endogenous"))?;
        verify_path(&path, limits, "every equation holds", &mut step.audit)?;
        note_order(&path, &mut step.audit);
        step.put("result", path.periods.remove(0));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let (model, data) = (self.model(Some(**trail))?, self.data(**trail)?);
        let sources = Sources {
            data: None,
            coefficients: self.coefficients.as_ref(),
            values: &self.values,
            period: None,
            span: [None; 2],
        };
        Solved {
            trail,
            output,
            model: &model,
            sources: &sources,
            data: &data,
            add_factors: None,
            dynamic: false,
            shock: &unchanged,
        }
        .explain(cell)
    }
}
