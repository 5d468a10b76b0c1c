use super::experiment::with_experiment_arguments;
use super::results;
use crate::data::{Cell, Result, Term};
use crate::methods::equations::Values;
use crate::methods::equilibrium::Closure;
use crate::ops::econometrics::arguments::limits;
use crate::ops::{Op, Output, Step, Trail};

with_experiment_arguments! {
/// Calibrates a general equilibrium model to a SAM, and solves it after shocks.
///
/// # Method
///
/// The economy is open, with nested constant-elasticity production, Armington imports, a frontier
/// between home sales and exports, any number of factors and household groups, and five kinds of tax.
/// [General equilibrium](../equilibrium.md) lists the variables, equations and closures.
///
/// Newton's method starts from the benchmark. If it fails, the shock is applied in fractions. The
/// `measure` of every result is its `benchmark`, its new `value` or the `percent_change`.
///
/// # Identities
///
/// The benchmark gives the SAM back. In the solution every market clears, saving equals investment
/// although no equation asks for it (Walras' law), both measures of GDP agree, and the rebuilt SAM
/// balances, all to 1e-8.
///
/// # Example
///
/// ```yaml
/// reform:
///   op: cge_solve
///   model: {sam: sam, accounts: accounts, capital: capital}
///   shocks:
///     - {variable: tm, set: 0}
///   closure: [budget_neutral, fixed_real_wage]
/// ```
///
/// # Errors
///
/// Those of [`cge_calibrate`](cge_calibrate.md); `invalid_closure` and `singular_system` for a closure
/// that does not determine the economy; `not_converged`, with the share of the shock reached; and
/// `infeasible_equilibrium` where consumption or investment would be negative. The test of
/// homogeneity warns that `money_matters` where the scenario fixes a sum of money.
///
/// # References
///
/// Révész, Mezo-makroökonómiai modellek (2023), section 9.1, gives part of such a model without
/// functional forms. The forms here are mezo's own choice.
pub struct CgeSolve {
    /// Whether to solve again with the numeraire doubled, and check that only prices change.
    #[serde(default)]
    homogeneity: bool,
}
has_periods: false
}

impl Op for CgeSolve {
    const NAME: &'static str = "cge_solve";
    const OUTPUTS: &'static [Output] = results::SHARED;

    fn validate(&self) -> Result<()> {
        limits(self.rel_tol, self.max_iterations)?;
        self.experiment().validate()
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (inputs, experiment, limits) =
            (**step, self.experiment(), limits(self.rel_tol, self.max_iterations)?);
        let (model, held) = experiment.prepare(inputs, None, Values::new(), &mut step.audit)?;
        let pairs =
            held.iter().map(|held| held.pair(&model, inputs, None)).collect::<Result<_>>()?;
        let (given, closure) =
            (experiment.given(&model, inputs, None)?, Closure { pairs, past: &[], limits });
        let solved = model
            .solve(given.clone(), &model.benchmark, &closure)
            .map_err(|error| error.at_argument("shocks"))?;
        step.audit.note("solver", solved.effort());
        model.verify(&[(String::new(), &solved.state)], limits.identities(), &mut step.audit)?;
        if self.homogeneity {
            model.verify_homogeneity(
                given,
                &solved.state,
                closure,
                experiment.has_own_pairs(),
                &mut step.audit,
            )?;
        }
        let own: Vec<&str> = self.define.keys().map(String::as_str).collect();
        results::tables(&model, &[solved.state], None, &own, step)?
            .into_iter()
            .for_each(|(name, table)| step.put(name, table));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        results::explain(&self.model, trail, output, cell)
    }
}
