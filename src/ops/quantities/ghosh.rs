use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{Model, Sheet, on_sheet};
use crate::data::{Diagnostic, Result};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// The supply-side model: how a change in primary inputs passes forward to the value of output.
///
/// # Method
///
/// The allocation coefficients are `B = diag(x)^-1 Z`, and `G = (I - B)^-1 = diag(x)^-1 L diag(x)`.
/// A change `w` of primary inputs changes the value of output by `w' G`. Read that as a change of
/// prices at fixed quantities, which `price_change` gives; as a change of volumes it would have
/// output rise without the other inputs.
///
/// # Identities
///
/// The base year's primary inputs give back its output.
///
/// # Example
///
/// ```yaml
/// forward: {op: ghosh, flows: flows, output: output, primary_inputs: 0.05 * wages}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Ghosh {
    /// Intermediate flows, `[d..., to_d...]`.
    flows: Input,
    /// Output, `[d...]`.
    output: Input,
    /// Primary inputs or a change of them, `[d...]` and any more dimensions. By default the base
    /// year's.
    primary_inputs: Option<Input>,
}

impl Op for Ghosh {
    const NAME: &'static str = "ghosh";
    const OUTPUTS: &'static [Output] = &[
        Output::new("impact", "The change in the value of output."),
        Output::new("price_change", "The same as a share of output."),
        Output::new("coefficients", "`B`, on `[d..., to_d...]`.").costly(),
        Output::new("inverse", "`G`, on `[d..., to_d...]`.").costly(),
    ];

    on_sheet!();
}

impl Model for Ghosh {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        sheet.share_unit(
            &[Some(&self.flows), Some(&self.output), self.primary_inputs.as_ref()],
            &["impact"],
        )?;
        let system = sheet.table(&self.flows, &self.output)?;
        require_sellers_produce(sheet)?;
        sheet.define("base", "primary inputs", "x - rename(sum(Z, $s), $s_as_supplier)")?;
        sheet.solve(
            "base_prices",
            "the base-year price",
            &system,
            Side::Prices,
            "divide(base, x, 0)",
        )?;
        sheet.check("base-year primary inputs give base-year output", "base_prices * x", "x")?;
        match &self.primary_inputs {
            Some(change) => drop(sheet.by_sector("w", change)?),
            None => drop(sheet.define("w", "", "base")?),
        }
        sheet.refuse("w != 0 and x == 0", &["w"], |cells| {
            Diagnostic::new(
                "inputs_without_output",
                format!("there is no output to carry the primary inputs of {cells}"),
            )
            .at_argument("primary_inputs")
        })?;
        sheet.solve(
            "price_change",
            "the change of price",
            &system,
            Side::Prices,
            "divide(w, x, 0)",
        )?;
        sheet.define("impact", "change of price times output", "price_change * x")?;
        sheet.audit.note(
            "ghosh_reading",
            "the impact is a cost-push change of prices at fixed quantities, not a change of \
             volumes",
        );
        if sheet.wants(&["coefficients"]) {
            sheet.define("coefficients", "share of the supplier's output", "divide(Z, x, 0)")?;
        }
        if sheet.wants(&["inverse"]) {
            sheet.inverse("L", &system)?;
            sheet.define("inverse", "", INVERSE)?;
        }
        Ok(())
    }
}

/// The Ghosh inverse from `L` and `x`.
pub const INVERSE: &str = "divide(L * rename(x, $s_as_user), x, diagonal(ones))";

/// Allocation coefficients do not exist for a sector that delivers without producing.
pub fn require_sellers_produce(sheet: &Sheet) -> Result<()> {
    sheet.refuse("x == 0 and sum(abs(Z), $to_s) > 0", &[], |cells| {
        Diagnostic::new(
            "division_by_zero",
            format!("deliveries are made without any output by {cells}"),
        )
        .help("Forward measures need a table of domestic flows.")
        .at_argument("flows")
    })
}
