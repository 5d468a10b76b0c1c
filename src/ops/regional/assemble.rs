use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::written::OneOrMany;
use crate::data::{Array, Audit, Cell, Diagnostic, Result, Term, Tolerance};
use crate::ops::shape::{other_dims, paired_dim, unit_of};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Joins regional tables and trade flows into one multiregional table (Chenery and Moses).
///
/// # Method
///
/// Every user in a region gets a product from the same mix of origins. Another region's share is
/// its shipment over the region's local use, and the region itself has the rest. Each cell of a
/// regional table is divided by those shares, except that a region exports only its own products.
/// Imports, taxes and value added stay as they are in the regional tables.
///
/// The paper words the region's own share as if it were its production; the rows balance only if
/// it is production less exports and outflows, as in the paper's own Table 2-2.
///
/// # Identities
///
/// - Summed over the origins, it gives back the regional tables, and so the national one.
/// - Each block between two regions adds up to their trade.
/// - With `output`: each row adds up to it, so trade agrees with net exports.
///
/// # Errors
///
/// `inflows_exceed_use`: a region receives more of a product than it uses.
///
/// # Example
///
/// ```yaml
/// mrio:
///   op: mrio_assemble
///   flows: regions.flows
///   final_use: regions.final_use
///   export_uses: [P6]
///   trade: trade
///   output: regions.output
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 2.9.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct MrioAssemble {
    /// Intermediate use in each region, on [region, sector, to_sector].
    flows: Input,
    /// Final use in each region, exports included, on [region, sector, use].
    final_use: Input,
    /// The labels of the final uses that are foreign exports.
    export_uses: OneOrMany<String>,
    /// Shipments between regions, on [sector, region, to_region], with a zero diagonal.
    trade: Input,
    /// Output, on [region, sector], to check the rows against.
    output: Option<Input>,
    /// The imbalance always allowed, for rounded tables; 0 by default.
    abs_tol: Option<f64>,
    /// The imbalance allowed as a share of the largest figure compared; 1e-9 by default.
    rel_tol: Option<f64>,
}

impl Op for MrioAssemble {
    const NAME: &'static str = "mrio_assemble";
    const OUTPUTS: &'static [Output] = &[
        Output::new("flows", "Intermediate flows, on [region, sector, to_region, to_sector]."),
        Output::new("final_use", "Final use, on [region, sector, to_region, use]."),
        Output::new(
            "origin_shares",
            "Each origin's share of a region's use, on [sector, region, to_region].",
        ),
        Output::new("output", "The sum of each row, on [region, sector]."),
    ];

    fn validate(&self) -> Result<()> {
        Tolerance::default().stated(self.abs_tol, self.rel_tol).map(drop)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = unit_of(
            **step,
            &[Some(&self.flows), Some(&self.final_use), Some(&self.trade), self.output.as_ref()],
        )?;
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| output != "origin_shares");
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl MrioAssemble {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let tolerance = Tolerance::default().stated(self.abs_tol, self.rel_tol)?;
        let s = paired_dim(inputs, &self.flows)?;
        let [r] = other_dims(
            inputs,
            &self.flows,
            &[s.clone(), s.user_side()],
            "[region, sector, to_sector]",
        )?;
        let by_region = [r.clone(), s.clone()];
        let [uses] = other_dims(inputs, &self.final_use, &by_region, "[region, sector, use]")?;
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        [("s", &s), ("r", &r), ("use", &uses)]
            .into_iter()
            .for_each(|(role, dim)| sheet.dim(role, dim));
        sheet.input("Z", &self.flows, &[r.clone(), s.clone(), s.user_side()], &self.flows)?;
        sheet.input("F", &self.final_use, &[r.clone(), s.clone(), uses.clone()], &self.flows)?;
        sheet.input("T", &self.trade, &[s, r.clone(), r.user_side()], &self.flows)?;
        sheet.marks("is_export", std::slice::from_ref(&uses), &self.export_uses, "export_uses")?;
        sheet.identity("at_home", &r)?;

        sheet.define(
            "u",
            "the region's local use",
            "rename(sum(Z, $to_s) + sum(where(is_export, 0, F), $use), $r_as_user)",
        )?;
        sheet.refuse("T * at_home != 0", &["T"], |cells| {
            Diagnostic::new(
                "invalid_value",
                format!("`trade` has shipments within a region: {cells}"),
            )
            .help("Its diagonal must be zero; a region's own share is what is left.")
            .at_argument("trade")
        })?;
        sheet.constant(
            "slack",
            "",
            Array::scalar(tolerance.allowance(sheet.value("u")?.largest())),
        );
        sheet.refuse("sum(T, $r) > maximum(u, 0) + slack", &["sum(T, $r)", "u"], |cells| {
            Diagnostic::new("inflows_exceed_use", format!("inflows exceed local use in {cells}"))
                .help("`cross_hauling` gives inflows that fit.")
                .at_argument("trade")
        })?;
        sheet.define("outside", "the shipment over the region's local use", "divide(T, u, 0)")?;
        sheet.define(
            "origin_shares",
            "the origin's share",
            "reorder(where(at_home, 1 - sum(outside, $r), outside), $s)",
        )?;
        sheet.define(
            "flows",
            "the regional cell times the origin's share",
            "reorder(rename(Z, $r_as_user) * origin_shares, $r, $s, $to_r)",
        )?;
        let shared = "reorder(rename(F, $r_as_user) * where(is_export, at_home, origin_shares), \
                      $r, $s, $to_r)";
        sheet.define("final_use", "the regional cell times the origin's share", shared)?;
        sheet.define("sold", "", "sum(flows, $to_s)")?;
        sheet.define(
            "output",
            "the sum of the row",
            "sum(sold, $to_r) + sum(final_use, $to_r, $use)",
        )?;

        let delivered = "where(at_home, 0, sold + sum(where(is_export, 0, final_use), $use))";
        sheet.verify(
            audit,
            "the origins add up to the regional flows",
            ["sum(flows, $r)", "rename(Z, $r_as_user)"],
            tolerance,
        )?;
        sheet.verify(
            audit,
            "the origins add up to the regional final use",
            ["sum(final_use, $r)", "rename(F, $r_as_user)"],
            tolerance,
        )?;
        sheet.verify(
            audit,
            "the blocks between regions add up to their trade",
            [delivered, "T"],
            tolerance,
        )?;
        if let Some(output) = &self.output {
            sheet.input("x", output, &by_region, &self.flows)?;
            sheet
                .verify(
                    audit,
                    "each row adds up to output, so trade agrees with net exports",
                    ["output", "x"],
                    tolerance,
                )
                .map_err(self.trade.blame())?;
        }
        Ok(sheet)
    }
}
