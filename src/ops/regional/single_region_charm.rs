use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cross_hauling::Charm;
use super::indicator::check_part_of_nation;
use crate::data::{Audit, Cell, Diagnostic, Result, Term, Tolerance};
use crate::ops::shape::{other_dims, unit_of};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Estimates one region's gross trade with everywhere else, at home and abroad, from a table of
/// total flows.
///
/// # Method
///
/// The national figures come from a table in which use includes imports (type A). Heterogeneity
/// `h` is as in [`cross_hauling`](cross_hauling.md). Two-way trade is `h (x + u)` under `charm` and
/// `h min(x, u)` under `modified_charm`, without caps. Exports are two-way trade plus the surplus
/// `x - u`, and imports likewise. `charm` can export what the region does not make, and then warns.
///
/// Without the region's own `output` and `local_use`, they are estimated from an `indicator`: each
/// industry by its share of the indicator, at the national input coefficients, and final use by
/// the region's share of the whole.
///
/// # Identities
///
/// Output and imports equal use and exports.
///
/// # Example
///
/// ```yaml
/// trade:
///   op: single_region_charm
///   national_output: output
///   national_exports: exports
///   national_imports: imports
///   national_flows: total_flows
///   indicator: regional_jobs
///   national_indicator: national_jobs
/// ```
///
/// # References
///
/// The method is due to Kronenberg (2009), and its modified form to Többen and Kronenberg (2015).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SingleRegionCharm {
    /// National output, on [sector].
    national_output: Input,
    /// National exports, on [sector].
    national_exports: Input,
    /// National imports, on [sector].
    national_imports: Input,
    /// The region's output, on [sector].
    output: Option<Input>,
    /// The region's use, imports included, on [sector].
    local_use: Option<Input>,
    /// In place of those two: the region's employment or the like, on [sector].
    indicator: Option<Input>,
    /// With `indicator`: the same for the nation.
    national_indicator: Option<Input>,
    /// With `indicator`: national flows, imports included, on [sector, to_sector].
    national_flows: Option<Input>,
    /// The formula for two-way trade.
    #[serde(default)]
    method: Charm,
}

impl Op for SingleRegionCharm {
    const NAME: &'static str = "single_region_charm";
    const OUTPUTS: &'static [Output] = &[
        Output::new("exports", "The region's sales to everywhere else."),
        Output::new("imports", "Its purchases from everywhere else."),
        Output::new("heterogeneity", "`h`."),
        Output::new("output", "The region's output, as given or estimated."),
        Output::new("local_use", "The region's use, as given or estimated."),
    ];

    fn validate(&self) -> Result<()> {
        let given =
            |inputs: &[&Option<Input>]| inputs.iter().filter(|input| input.is_some()).count();
        match (
            given(&[&self.output, &self.local_use]),
            given(&[&self.indicator, &self.national_indicator, &self.national_flows]),
        ) {
            (2, 0) | (0, 3) => Ok(()),
            _ => Err(Diagnostic::new(
                "missing_key",
                "it needs either `output` and `local_use`, or `indicator`, `national_indicator` \
                 and `national_flows`",
            )),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let national =
            [&self.national_output, &self.national_exports, &self.national_imports].map(Some);
        let unit = unit_of(
            **step,
            &[national, [&self.output, &self.local_use, &self.national_flows].map(Option::as_ref)]
                .concat(),
        )?;
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| output != "heterogeneity");
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl SingleRegionCharm {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let dims: [_; 1] = other_dims(inputs, &self.national_output, &[], "[sector]")?;
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dims("s", &dims);
        let national = [
            ("X", &self.national_output),
            ("E", &self.national_exports),
            ("M", &self.national_imports),
        ];
        let regional = [
            ("x", &self.output),
            ("u", &self.local_use),
            ("e", &self.indicator),
            ("N", &self.national_indicator),
        ];
        for (name, input) in national
            .into_iter()
            .chain(regional.into_iter().filter_map(|(name, input)| Some((name, input.as_ref()?))))
        {
            sheet.input(name, input, &dims, &self.national_output)?;
            sheet.non_negative(name)?;
        }
        sheet
            .define("U", "national use", "X + M - E")?
            .require_non_negative("national use, which is output plus imports less exports,")?;
        if let Some(flows) = &self.national_flows {
            sheet.input(
                "Z",
                flows,
                &[dims[0].clone(), dims[0].user_side()],
                &self.national_output,
            )?;
            check_part_of_nation(&sheet, audit)?;
            sheet.define("share", "the region's share of the industry", "divide(e, N, 0)")?;
            sheet.define("output", "national output times the region's share", "X * share")?;
            let formula = "sum(Z * rename(share, $s_as_user), $to_s) + (U - sum(Z, $to_s)) * \
                           (sum(e) / sum(N))";
            sheet.define(
                "local_use",
                "the region's part of intermediate and of final use",
                formula,
            )?;
            sheet.refuse("local_use < 0", &["local_use"], |products| {
                Diagnostic::new(
                    "negative_value",
                    format!("the region's use comes out negative for {products}"),
                )
                .help(
                    "National final use is negative there. Give the region's own `output` and \
                     `local_use`.",
                )
            })?;
        } else {
            sheet.define("output", "", "x")?;
            sheet.define("local_use", "", "u")?;
        }
        self.method.measure(&mut sheet, audit)?;
        sheet.define("heterogeneity", "", "measured")?;
        let size = if self.method == Charm::Charm {
            "(output + local_use)"
        } else {
            "minimum(output, local_use)"
        };
        sheet.define("two_way", "two-way trade", &format!("heterogeneity * {size}"))?;
        sheet.define(
            "exports",
            "two-way trade and the surplus",
            "two_way + maximum(output - local_use, 0)",
        )?;
        sheet.define(
            "imports",
            "two-way trade and the deficit",
            "two_way + maximum(local_use - output, 0)",
        )?;
        sheet.verify(
            audit,
            "output and imports equal use and exports",
            ["output + imports", "local_use + exports"],
            Tolerance::default(),
        )?;
        let excess = |products| {
            format!("exports exceed output for {products}; `modified_charm` avoids that")
        };
        sheet.warn(
            audit,
            "exports_exceed_output",
            "exports > output * (1 + 1e-9)",
            &["exports", "output"],
            excess,
        )?;
        Ok(sheet)
    }
}
