use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::calibration::Calibration;
use super::economy::Economy;
use crate::data::{Array, Audit, Cell, Dim, Result, Term};
use crate::expr::{VARIABLE, locate, pack};
use crate::methods::equilibrium::structure::{LEAKS, PARAMETERS, UNKNOWNS};
use crate::ops::econometrics::shock::{self, Shock};
use crate::ops::{Op, Output, Step, Trail};

/// Shows the parameters at which the general equilibrium model gives a SAM back.
///
/// # Method
///
/// Tax rates, shares and propensities are read off the SAM, at prices of 1. The other `cge_` ops do
/// the same from their own `model`, so this step is only for looking at the result. See
/// [General equilibrium](../equilibrium.md).
///
/// # Identities
///
/// At the benchmark every equation holds, without solving, and the rebuilt SAM equals the given one.
/// Walras' law holds at a point that is no equilibrium: there the values of all gaps cancel, which
/// they would not if any payment lacked a receiver.
///
/// # Example
///
/// ```yaml
/// calibrated:
///   op: cge_calibrate
///   model: {sam: sam, accounts: accounts, capital: capital, sigma_arm: 3}
/// ```
///
/// `unpack(calibrated, tm)` is then the tariff rate by sector.
///
/// # Errors
///
/// `unbalanced_sam`, `invalid_accounts`, `invalid_sam` and `invalid_parameter` name the account or
/// cell. It warns of `negative_subsistence` and of a `negative_return` to a factor.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CgeCalibrate {
    /// The SAM, the roles of its accounts, and the elasticities.
    model: Economy,
    /// Changes to unknowns, such as `pd`, that give the point for the test of Walras' law. Default: all move a little.
    #[serde(default)]
    shocks: Vec<Shock>,
}

impl Op for CgeCalibrate {
    const NAME: &'static str = "cge_calibrate";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "parameters",
            "Every parameter, and the rescaled `income_elasticity`, on [variable]; `unpack` takes \
             one out.",
        ),
        Output::new(
            "gaps",
            "The value of each kind of gap at the test point, on [gap]. They add up to zero.",
        )
        .diagnostic(),
    ];

    fn validate(&self) -> Result<()> {
        shock::validate(&self.shocks, false)?;
        shock::require_known(
            &self.shocks,
            &UNKNOWNS.map(|unknown| unknown.name),
            "an unknown of the model",
        )
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let model = self.model.model(**step, &mut step.audit)?;
        let (mut point, mut angles) = (model.point(&model.benchmark), (1..).map(f64::from));
        for name in UNKNOWNS.map(|unknown| unknown.name) {
            point[name] = shock::apply(&self.shocks, **step, name, point[name].clone(), None)?;
            if self.shocks.is_empty() {
                point[name]
                    .values_mut()
                    .iter_mut()
                    .zip(&mut angles)
                    .for_each(|(cell, angle)| *cell *= 1.0 + 0.02 * angle.sin());
            }
        }
        let gaps = model.leaks(point, &mut step.audit)?;
        let names = PARAMETERS.into_iter().chain(["income_elasticity"]);
        step.put(
            "parameters",
            pack(names.map(|name| (name, &model.calibrated[&format!("{name}0")])))?,
        );
        step.put("gaps", Array::new(vec![Dim::of("gap", LEAKS.map(|leak| leak.0))], gaps)?);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        if output == "gaps" {
            return Ok(Term::derived(
                "the value of these gaps at the test point, given",
                trail.output(output)?.get(cell)?,
                trail.all_inputs(),
            ));
        }
        let sheet = Calibration::new(&self.model, **trail, &mut Audit::default())?.sheet;
        let (name, cell) = locate(cell.label(VARIABLE)?);
        sheet.explain(trail, &format!("{name}0"), &cell)
    }
}
