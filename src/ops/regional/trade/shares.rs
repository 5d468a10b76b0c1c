//! Trade by given shares, with one region as the residual.

use super::InterregionalTrade;
use crate::data::{Array, Audit, Diagnostic, Dim, Result};
use crate::ops::shape::{mask, paired_dim};
use crate::ops::{Input, Worksheet};

impl InterregionalTrade {
    pub(super) fn by_shares<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        shares: &'a Input,
        residual: &str,
        audit: &mut Audit,
    ) -> Result<()> {
        let inputs = sheet.inputs;
        let origins = paired_dim(inputs, shares)?;
        let all = inputs.array(shares)?.dim(&origins.user_side().name)?.renamed(&origins.name);
        let is_residual = mask(&all, &[residual.to_owned()], "residual")?;
        let others = all
            .take(&(0..all.len()).filter(|&at| all.labels.get(at) != residual).collect::<Vec<_>>());
        let products = inputs.array(&self.outflows)?.dims_except(&[&all.name]);
        let with = |dims: &[Dim]| [&products[..], dims].concat();
        sheet.dim("r", &all);
        sheet.labels("residual", &[residual]);
        sheet.constant("is_residual", "whether the origin is the residual region", is_residual);
        sheet.constant("one", "", Array::filled(with(std::slice::from_ref(&all)), 1.0)?);

        // The residual region's own figures may be given or not; only their balance is used.
        let has_residual = inputs
            .array(&self.outflows)?
            .dim(&all.name)
            .map_err(self.outflows.blame())?
            .labels
            .contains(residual);
        let given = with(std::slice::from_ref(if has_residual { &all } else { &others }));
        sheet.input("O", &self.outflows, &given, shares)?;
        sheet.input("I", &self.inflows, &given, shares)?;
        sheet.input_or("shares", Some(shares), &with(&[others.clone(), all.user_side()]), 0.0)?;
        sheet.non_negative("shares")?;
        sheet.identity("identity", &all)?;
        sheet.define("at_home", "", "identity[$r=labels(shares)]")?;
        sheet.refuse(
            "abs(sum(shares, $to_r) - 1) > 1e-9 or sum(shares * at_home, $to_r) != 0",
            &["sum(shares, $to_r)"],
            |regions| {
                shares.blame()(Diagnostic::new(
                    "invalid_value",
                    format!("the shares of {regions} must sum to 1 over the other regions"),
                ))
            },
        )?;

        sheet.define(
            "shipped",
            "the origin's outflows times its share",
            "O[$r=labels(shares)] * shares",
        )?;
        sheet.define("wanted", "", "rename(I[$r=labels(shares)], $r_as_user)")?;
        sheet.define(
            "left",
            "the inflows that the other regions leave to the residual one",
            "wanted - sum(shipped[$to_r=labels(wanted)], $r)",
        )?;
        sheet.constant("users", "", sheet.value("rename(one, $r_as_user)")?);
        sheet.dims("all", &with(&[all.clone(), all.user_side()]));
        sheet.define(
            "flows",
            "",
            "reorder(where(is_residual, align(left, users, 0), align(shipped, one, 0)), $all)",
        )?;

        let tolerance = self.tolerance()?;
        sheet.verify(
            audit,
            "rows add up to outflows",
            ["sum(flows, $to_r)[$r!=$residual]", "O[$r=labels(shares)]"],
            tolerance,
        )?;
        sheet.verify(
            audit,
            "columns add up to inflows",
            ["sum(flows, $r)[$to_r!=$residual]", "wanted"],
            tolerance,
        )?;
        if has_residual {
            let sides = [
                "sum(flows, $to_r)[$r=$residual] + I[$r=$residual]",
                "sum(flows, $r)[$to_r=$residual] + O[$r=$residual]",
            ];
            sheet.verify(audit, "the residual region keeps its net exports", sides, tolerance)?;
        }
        Ok(())
    }
}
