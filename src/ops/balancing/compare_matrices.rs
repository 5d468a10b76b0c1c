use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Cell, Diagnostic, Result, Term};
use crate::methods::balancing::{Gathering, MEASURES, Norms, distances};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Measures how far one or several estimates lie from a reference table.
///
/// # Method
///
/// With estimate `x`, reference `a` and `d = x - a`:
///
/// | `measure` | Formula |
/// |---|---|
/// | `mad` | mean of `abs(d)` |
/// | `rmse` | root of the mean of `d^2` |
/// | `max_abs` | largest `abs(d)` |
/// | `wape` | `100 sum abs(d) / sum abs(a)` |
/// | `mape` | 100 times the mean of `abs(d / a)`, where `a` is not 0 |
/// | `theil_u` | root of `sum d^2 / sum a^2` |
/// | `insd` | `sum d^2 / abs(a)`, where `a` is not 0 |
/// | `ail` | `sum abs(x ln(x/a))` |
/// | `gras_loss` | `sum abs(a) (z ln z - z + 1)`, with `z = x/a` |
/// | `kl_shares` | `sum P ln(P/Q)`, with `P` and `Q` the shares of `abs(x)` and `abs(a)` |
/// | `sign_flips` | cells with `x a < 0` |
///
/// The three with a logarithm are missing if a sign flips or a zero cell grows; the audit trail
/// names the cell.
///
/// # Identities
///
/// None: the measures are definitions.
///
/// # Example
///
/// ```yaml
/// errors:
///   op: compare_matrices
///   estimate: stack(method, ras=by_ras, insd=by_insd)
///   reference: actual
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CompareMatrices {
    /// The estimate. Each label of a dimension that `reference` lacks is compared on its own.
    estimate: Input,
    /// The prior, or the true table.
    reference: Input,
}

impl Op for CompareMatrices {
    const NAME: &'static str = "compare_matrices";
    const OUTPUTS: &'static [Output] =
        &[Output::new("result", "The distances, by the estimate's own dimensions and `measure`.")];

    fn run(&self, step: &mut Step) -> Result<()> {
        let (estimate, reference) = (step.numbers(&self.estimate)?, step.numbers(&self.reference)?);
        let result =
            distances(estimate, reference, &mut step.audit).map_err(self.estimate.blame())?;
        step.put("result", result);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let (result, reference) = (trail.output(output)?, trail.array(&self.reference)?);
        let name = cell.label("measure")?;
        let measure = MEASURES.iter().find(|measure| measure.name == name);
        let measure =
            measure.ok_or_else(|| Diagnostic::internal(format!("no measure `{name}`")))?;
        let pairs = (0..reference.len()).map(|at| {
            let at = cell.joined(&reference.cell(at));
            Ok((trail.cell(&self.estimate, &at)?, trail.cell(&self.reference, &at)?))
        });
        let (estimates, references): (Vec<Term>, Vec<Term>) = pairs.collect::<Result<_>>()?;
        let norms =
            Norms::of(&estimates.iter().map(|x| x.value).collect::<Vec<_>>(), reference.values());
        let parts = estimates.into_iter().zip(references).map(|(x, a)| {
            Term::function(
                &format!("part of {name}"),
                (measure.part)(x.value, a.value, &norms),
                [x, a],
            )
        });
        let value = result.get(cell)?;
        Ok(match measure.gathering {
            _ if value.is_nan() => Term::derived(
                "not defined for these cells",
                value,
                parts.filter(|p| !p.value.is_finite()),
            ),
            Gathering::Sum => Term::sum(parts),
            Gathering::RootOfSum => Term::function("sqrt", value, [Term::sum(parts)]),
            Gathering::Largest => Term::function("max", value, parts),
        })
    }
}
