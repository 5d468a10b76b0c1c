use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ghosh;
use super::sheet::{Model, Sheet, on_sheet, require_option, weighted};
use crate::data::{Array, Result, Selection};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// Hypothetical extraction: the output that would be lost without a sector, or without a set of
/// them.
///
/// # Method
///
/// | `mode` | Cut by `share` | Loss without sector `k` |
/// |---|---|---|
/// | `complete` | its sales, intermediate and final | `L[:, k] x_k w_k` |
/// | `backward` | its purchases, which are then imported | `(L - I)[:, k] x_k w_k` |
/// | `forward` | its intermediate sales, in the [Ghosh](ghosh.md) model | `(G - I)[k, :] x_k w_k` |
///
/// Here `w_k = a / (1 - a + a L_kk)` for the share `a`. These rank-one updates give every sector's
/// extraction from one factorisation. A set chosen by `where` is solved for directly. The loss
/// includes the extracted sectors' own. Separate extractions overlap, so do not add them up.
///
/// # Identities
///
/// The largest of the single extractions equals the result of solving the reduced system.
///
/// # Example
///
/// ```yaml
/// without_cars: {op: extraction, flows: flows, output: output, where: {sector: C29}, satellites: jobs}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Extraction {
    /// Intermediate flows, `[d..., to_d...]`.
    flows: Input,
    /// Output, `[d...]`.
    output: Input,
    /// The sectors to extract together. By default each is extracted in turn.
    #[serde(rename = "where")]
    chosen: Option<Selection>,
    /// The part that is removed, above 0 and at most 1. The default is 1.
    share: Option<f64>,
    /// Which links are cut.
    #[serde(default)]
    mode: Cut,
    /// Totals of anything that moves with output, `[d...]` and any more dimensions.
    satellites: Option<Input>,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Cut {
    #[default]
    Complete,
    Backward,
    Forward,
}

impl Op for Extraction {
    const NAME: &'static str = "extraction";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "loss",
            "The output lost by each sector. Without `where`, `to_d...` is the sector extracted.",
        ),
        Output::new(
            "total",
            "The loss of all sectors; without `where`, by the sector extracted, on `[d...]`.",
        ),
        Output::new("satellite_loss", "The same total for each satellite."),
    ];

    fn validate(&self) -> Result<()> {
        require_option(
            self.share.is_none_or(|share| share > 0.0 && share <= 1.0),
            "share",
            "above 0 and at most 1",
        )
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "satellite_loss" && self.satellites.is_none()).then_some("it needs `satellites`")
    }

    on_sheet!();
}

impl Model for Extraction {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        sheet.share_unit(&[Some(&self.flows), Some(&self.output)], &["loss", "total"])?;
        sheet.share_unit(&[self.satellites.as_ref()], &["satellite_loss"])?;
        let system = sheet.table(&self.flows, &self.output)?;
        if self.mode == Cut::Forward {
            ghosh::require_sellers_produce(sheet)?;
        }
        sheet.coefficients()?;
        sheet.option("part", self.share.unwrap_or(1.0));
        let totalled = if let Some(chosen) = &self.chosen {
            let offsets =
                chosen.offsets(&sheet.sectors).map_err(|error| error.at_argument("where"))?;
            self.solve_without(sheet, &offsets)?;
            sheet.define("loss", "output less what remains", "x - remaining")?;
            |weights: &str| format!("sum({weights} * loss, $s)")
        } else {
            sheet.inverse("L", &system)?;
            sheet.define(
                "w",
                "the rank-one weight",
                "rename(part / (1 - part + part * diagonal(L)), $s_as_user)",
            )?;
            let formula = match self.mode {
                Cut::Complete => "L * (w * rename(x, $s_as_user))",
                Cut::Backward => "(L - diagonal(ones)) * (w * rename(x, $s_as_user))",
                Cut::Forward => "transpose(L - diagonal(ones)) * x * w",
            };
            sheet.define("loss", "", formula)?;
            let totals = sheet.value("sum(loss, $s)")?;
            let largest = (0..totals.len())
                .max_by(|&a, &b| totals.values()[a].total_cmp(&totals.values()[b]));
            self.solve_without(sheet, largest.as_slice())?;
            sheet.check(
                "the largest extraction agrees with solving again",
                "remaining + sum(loss * rename(removed, $s_as_user), $to_s)",
                "x",
            )?;
            |weights: &str| weighted(weights, "loss")
        };
        sheet.define("total", "the loss of all sectors", totalled("ones"))?;
        if let Some(satellites) = &self.satellites {
            sheet.satellites(satellites, "x")?;
            sheet.define("satellite_loss", "rates times lost output", totalled("rates"))?;
        }
        Ok(())
    }
}

impl Extraction {
    /// Defines `remaining`: the output once the sectors at `offsets` are extracted.
    fn solve_without(&self, sheet: &mut Sheet, offsets: &[usize]) -> Result<Array> {
        let mut removed = Array::filled(sheet.sectors.clone(), 0.0)?;
        offsets.iter().for_each(|&at| removed.values_mut()[at] = 1.0);
        sheet.constant("removed", "1 if the sector is extracted", removed);
        sheet.define("kept", "the part kept", "1 - part * removed")?;
        sheet.define(
            "reduced",
            "the coefficient left",
            if self.mode == Cut::Backward { "A * rename(kept, $s_as_user)" } else { "A * kept" },
        )?;
        let system = sheet.system("reduced")?;
        if self.mode == Cut::Forward {
            sheet.solve(
                "left",
                "the part of output left",
                &system,
                Side::Prices,
                "1 - rename(sum(A, $s), $s_as_supplier)",
            )?;
            return sheet.define("remaining", "the output left", "left * x");
        }
        let demand = if self.mode == Cut::Complete {
            "(x - sum(Z, $to_s)) * kept"
        } else {
            "x - sum(Z, $to_s)"
        };
        sheet.solve("remaining", "the output left", &system, Side::Quantities, demand)
    }
}
