//! The outputs that tell how a balancing op met its constraints.

use crate::data::{Array, Cell, Column, Diagnostic, Dim, Labels, Result, Table, Term, room_for};
use crate::methods::balancing::{Balanced, Method, Problem, Sums};
use crate::ops::{Op, Output, Step, Trail};

const DIM: &str = "constraint";

pub const RESIDUALS: Output =
    Output::new("residuals", "Each sum less what it had to be, by `constraint`.").diagnostic();
pub const TABLE: Output = Output::new(
    "constraints",
    "A table of every constraint: its `target` or lower limit, the value `required` after any \
     reconciling, the value `achieved` and the `residual`.",
)
.diagnostic();
pub const OBJECTIVE: Output = Output::new("objective", "The loss at the result.").costly();
pub const POSTERIOR_SD: Output =
    Output::new("posterior_sd", "Under `gls`, the standard deviation of each result cell.")
        .costly();

pub fn lacks(method: Method, output: &str) -> Option<&'static str> {
    match output {
        "objective" if method.is_heuristic() => Some("this method minimises nothing"),
        "posterior_sd" if method != Method::Gls => Some("it needs `method: gls`"),
        _ => None,
    }
}

/// Solves the problem and puts the outputs of this module.
pub fn solve(op: &impl Op, mut problem: Problem, step: &mut Step) -> Result<Balanced> {
    let wants = |output: Output| step.wants(output.name) && op.lacks(output.name).is_none();
    problem.options.with_objective = wants(OBJECTIVE);
    problem.options.with_posterior_sd = wants(POSTERIOR_SD);
    room_for(problem.prior.dims())?;
    let balanced = problem.solve(&mut step.audit)?;

    let targets = problem.sums.iter().flat_map(|sums| sums.targets.values()).copied();
    let (achieved, required): (Vec<f64>, Vec<f64>) = (balanced.sums.iter())
        .flat_map(|sums| sums.achieved.values().iter().zip(sums.required.values()))
        .unzip();
    let residuals = achieved.iter().zip(&required).map(|(achieved, required)| achieved - required);
    let residuals = array(&problem, residuals.collect())?.like(&balanced.result);
    let columns = [
        (DIM, Column::text(residuals.dims()[0].labels.iter())),
        ("target", Column::numbers(targets)),
        ("required", Column::Numbers(required)),
        ("achieved", Column::Numbers(achieved)),
        ("residual", Column::Numbers(residuals.values().to_vec())),
    ];
    step.put(TABLE.name, Table::new(columns)?);
    step.put(RESIDUALS.name, residuals);
    for (output, array) in
        [(OBJECTIVE, &balanced.objective), (POSTERIOR_SD, &balanced.posterior_sd)]
    {
        if let Some(array) = array {
            step.put(output.name, array.clone());
        }
    }
    Ok(balanced)
}

/// One value for each sum of the problem.
pub fn array(problem: &Problem, values: Vec<f64>) -> Result<Array> {
    let labels = (problem.sums.iter())
        .flat_map(|sums| (0..sums.targets.len()).map(|at| sums.label(&sums.targets.cell(at))));
    Array::new(vec![Dim::new(DIM, Labels::new(labels)?)], values)
}

pub fn cell(sums: &Sums, sum: &Cell) -> Cell {
    Cell::from_iter([(DIM, sums.label(sum))])
}

/// For a cell of an [`array`] over `dims`: which of the problem's sums it is of, and which one.
pub fn locate(problem: &Problem, dims: &[Dim], cell: &Cell) -> Result<(usize, Cell)> {
    let mut offset = cell.offset(dims)?;
    for (position, sums) in problem.sums.iter().enumerate() {
        if offset < sums.targets.len() {
            return Ok((position, sums.targets.cell(offset)));
        }
        offset -= sums.targets.len();
    }
    Err(Diagnostic::internal(format!("no constraint at {cell}")))
}

pub fn explain(trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
    let how = match output {
        "objective" => "the least loss with which the constraints can be met",
        "posterior_sd" => "the uncertainty that is left once all totals are taken into account",
        _ => "what the solver left between the sum and its target",
    };
    Ok(Term::derived(how, trail.output(output)?.get(cell)?, trail.all_inputs()))
}
