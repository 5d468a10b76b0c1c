use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ghosh;
use super::sheet::{Model, Sheet, accounts, on_sheet};
use crate::data::{Column, Diagnostic, Result, Table};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// Backward and forward linkages, and the key sectors.
///
/// # Method
///
/// Direct linkages are the column sums of `A` and the row sums of the allocation coefficients.
/// Total linkages are the column sums of `L`, and the row sums of the [Ghosh](ghosh.md) inverse or
/// of `L`. An index divides by the mean over the sectors that have output; for the others it is
/// missing. A sector is `key` if both indices are above 1, `backward` or `forward` if only that one
/// is, and otherwise `weak`.
///
/// The spread is the sample standard deviation of the column or row over its mean: it is high where
/// the linkage rests on few partners. Only it needs the inverse.
///
/// # Identities
///
/// Each index averages 1.
///
/// # Example
///
/// ```yaml
/// links: {op: linkages, flows: flows, output: output}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Linkages {
    /// Intermediate flows, `[d..., to_d...]`.
    flows: Input,
    /// Output, `[d...]`.
    output: Input,
    /// The inverse whose row sums are the forward linkages.
    #[serde(default)]
    forward: Forward,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Forward {
    #[default]
    Ghosh,
    Leontief,
}

impl Op for Linkages {
    const NAME: &'static str = "linkages";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "linkages",
            "By sector and `measure`: `backward` and `forward`, each also with `_direct` and \
             `_index`.",
        ),
        Output::new(
            "classes",
            "A table of the sectors that have output, with their indices and class.",
        ),
        Output::new("spread", "By sector and `measure`: `backward` and `forward`.").costly(),
    ];

    on_sheet!();
}

impl Model for Linkages {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let system = sheet.table(&self.flows, &self.output)?;
        ghosh::require_sellers_produce(sheet)?;
        sheet.define("active", "1 if the sector has output", "x > 0")?;
        if sheet.number("sum(active)")? == 0.0 {
            return Err(self.output.blame()(Diagnostic::new(
                "empty_selection",
                "no sector has any output",
            )));
        }
        sheet.solve("backward", "the backward linkage", &system, Side::Prices, "ones")?;
        if self.forward == Forward::Ghosh {
            sheet.solve(
                "reach",
                "the output-weighted row of the inverse",
                &system,
                Side::Quantities,
                "x",
            )?;
            sheet.define("forward", "the forward linkage", "divide(reach, x, 1)")?;
        } else {
            sheet.solve("forward", "the forward linkage", &system, Side::Quantities, "ones")?;
        }
        let mut indices = Vec::new();
        for side in ["backward", "forward"] {
            let formula =
                format!("where(active, {side} / (sum({side} * active) / sum(active)), none)");
            indices.push(sheet.define(
                &format!("{side}_index"),
                "the linkage over its mean",
                formula,
            )?);
            sheet.check(
                &format!("the {side} index averages 1"),
                format!("sum(fill_missing({side}_index, 0))"),
                "sum(active)",
            )?;
        }
        let measures = "stack(measure, backward_direct=divide(rename(sum(Z, $s), $s_as_supplier), \
                        x, 0), forward_direct=divide(sum(Z, $to_s), x, 0), backward=backward, \
                        forward=forward, backward_index=backward_index, \
                        forward_index=forward_index)";
        sheet.define("linkages", "", format!("reorder({measures}, $s)"))?;

        let (names, backward, forward) =
            (accounts(&sheet.sectors)?, indices[0].values(), indices[1].values());
        let active = || (0..names.len()).filter(|&at| !backward[at].is_nan());
        // Rounding must not make key sectors of a table whose linkages are all equal.
        let class = |at: usize| match (backward[at] > 1.0 + 1e-12, forward[at] > 1.0 + 1e-12) {
            (true, true) => "key",
            (true, false) => "backward",
            (false, true) => "forward",
            (false, false) => "weak",
        };
        let classes = Table::new([
            ("sector", Column::text(active().map(|at| names.labels.get(at)))),
            ("backward_index", Column::numbers(active().map(|at| backward[at]))),
            ("forward_index", Column::numbers(active().map(|at| forward[at]))),
            ("class", Column::text(active().map(class))),
        ])?;
        sheet.put_table("classes", classes);

        if sheet.wants(&["spread"]) {
            sheet.inverse("L", &system)?;
            sheet.define(
                "rows",
                "",
                if self.forward == Forward::Ghosh { ghosh::INVERSE } else { "L" },
            )?;
            for (side, lines) in [("backward", "transpose(L)"), ("forward", "rows")] {
                let mean = format!("({side} / sum(active))");
                let variance = format!(
                    "divide(sum(({lines} - {mean}) ^ 2 * rename(active, $s_as_user), $to_s), \
                     sum(active) - 1, none)"
                );
                sheet.define(
                    &format!("{side}_spread"),
                    "standard deviation over mean",
                    format!("where(active, sqrt({variance}) / {mean}, none)"),
                )?;
            }
            sheet.define(
                "spread",
                "",
                "reorder(stack(measure, backward=backward_spread, forward=forward_spread), $s)",
            )?;
        }
        Ok(())
    }
}
