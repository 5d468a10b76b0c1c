use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{BALANCE, Model, Sheet, System, both_sides, on_sheet, refuse_keys, times};
use crate::data::{Diagnostic, Result};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// The model of a type A table in which exports are a share of output and imports a share of the
/// home market.
///
/// # Method
///
/// The table gives the coefficients `A` of domestic and imported inputs together, the export shares
/// `r = z / x`, the import ratios `i = u / (x - z)` and the import shares `m = i / (1 + i)`. Each
/// `new_` input replaces the cells that it lists. Output then solves
///
/// ```text
/// (1 - r) x = (1 - m) (A x + y)
/// ```
///
/// which also holds for a product that is only imported. Under `closure: levels`, exports and
/// imports are given amounts and `x = A x + y + z - u`. Value added is what all inputs leave, so it
/// includes the taxes on them.
///
/// # Identities
///
/// - The base year's parameters give back its output, but for the imbalance of the table.
/// - Output and imports equal use and exports.
/// - The trade balance is value added less domestic final use.
///
/// # Errors
///
/// - `unbalanced_accounts`: a product's supply and use differ.
/// - `invalid_share`: exports are not below output (net out re-exports first), or an import share
///   is outside 0 to 1.
/// - `not_productive`: the export shares cannot be met. `negative_value`: an output comes out
///   negative.
///
/// # Example
///
/// ```yaml
/// more_exports:
///   op: trade_ratio_model
///   flows: total_flows
///   final_use: domestic_final_use
///   exports: exports
///   imports: imports
///   output: output
///   new_export_shares: target_shares
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 5.1 and 5.2.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct TradeRatioModel {
    /// Domestic and imported intermediate flows, `[d..., to_d...]`.
    flows: Input,
    /// Domestic final use, imports included, `[d...]`.
    final_use: Input,
    /// Exports, `[d...]`.
    exports: Input,
    /// Imports by product, as positive numbers, `[d...]`.
    imports: Input,
    /// Output, `[d...]`.
    output: Input,
    /// Whether trade follows output or is given.
    #[serde(default)]
    closure: TradeClosure,
    /// Other values for some cells of `A`.
    new_coefficients: Option<Input>,
    /// The same for `y`.
    new_final_use: Option<Input>,
    /// The same for `r`.
    new_export_shares: Option<Input>,
    /// The same for `i`.
    new_import_ratios: Option<Input>,
    /// The same for `m`, in place of `new_import_ratios`.
    new_import_shares: Option<Input>,
    /// The same for exports, under `closure: levels`.
    new_exports: Option<Input>,
    /// The same for imports, under `closure: levels`.
    new_imports: Option<Input>,
    /// Totals of anything that moves with output, `[d...]` and any more dimensions.
    satellites: Option<Input>,
    /// The gap allowed between a product's supply and use. The default is 0.
    abs_tol: Option<f64>,
    /// The same as a share of supply. The default is 1e-6.
    rel_tol: Option<f64>,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum TradeClosure {
    #[default]
    Ratios,
    Levels,
}

impl Op for TradeRatioModel {
    const NAME: &'static str = "trade_ratio_model";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "result",
            "By sector and `measure`: `output`, `exports`, `imports` and `value_added`.",
        ),
        Output::new("change", "The same, less the base year."),
        Output::new("trade_balance", "All exports less all imports."),
        Output::new("coefficients", "`A`, as used."),
        Output::new("export_shares", "`r`."),
        Output::new("import_ratios", "`i`; infinite for a product that is only imported."),
        Output::new("import_shares", "`m`."),
        Output::new("satellites", "The satellites at the new output."),
        Output::new("requirements", "Output per unit of domestic final use, `[d..., to_d...]`.")
            .costly(),
    ];

    fn validate(&self) -> Result<()> {
        BALANCE.stated(self.abs_tol, self.rel_tol)?;
        refuse_keys(
            self.new_import_ratios.is_some() && self.new_import_shares.is_some(),
            "new_import_shares",
            "give `new_import_ratios` or `new_import_shares`, not both",
        )?;
        let has_ratios = self.new_export_shares.is_some()
            || self.new_import_ratios.is_some()
            || self.new_import_shares.is_some();
        let has_levels = self.new_exports.is_some() || self.new_imports.is_some();
        let is_wrong = if self.closure == TradeClosure::Ratios { has_levels } else { has_ratios };
        refuse_keys(
            is_wrong,
            "closure",
            "new shares and ratios need `closure: ratios`, and new exports and imports need \
             `closure: levels`",
        )
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "satellites" && self.satellites.is_none()).then_some("it needs `satellites`")
    }

    on_sheet!();
}

impl Model for TradeRatioModel {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let vectors = [
            ("x", &self.output),
            ("y", &self.final_use),
            ("z", &self.exports),
            ("u", &self.imports),
        ];
        let new_amounts = [
            Some(&self.flows),
            self.new_final_use.as_ref(),
            self.new_exports.as_ref(),
            self.new_imports.as_ref(),
        ];
        sheet.share_unit(
            &[vectors.map(|(_, input)| Some(input)), new_amounts].concat(),
            &["result", "change", "trade_balance"],
        )?;
        sheet.share_unit(&[self.satellites.as_ref()], &["satellites"])?;
        sheet.square("Z", &self.flows)?;
        for (name, input) in vectors {
            sheet.vector(name, input)?;
        }
        sheet.non_negative("x")?;
        sheet.refuse("x == 0 and rename(sum(abs(Z), $s), $s_as_supplier) > 0", &[], |cells| {
            Diagnostic::new(
                "inputs_without_output",
                format!("inputs are bought without any output by {cells}"),
            )
            .at_argument("flows")
        })?;
        sheet.require_balance(
            "output and imports equal use and exports",
            ["x + u", "sum(Z, $to_s) + y + z"],
            BALANCE.stated(self.abs_tol, self.rel_tol)?,
        )?;
        sheet.coefficients()?;
        let sectors = sheet.sectors.clone();
        sheet.listed("new_A", self.new_coefficients.as_ref(), &both_sides(&sectors), 0.0)?;
        sheet.define("coefficients", "", "where(new_A_given, new_A, A)")?;
        let replaced = [
            ("y", &self.new_final_use),
            ("r", &self.new_export_shares),
            ("i", &self.new_import_ratios),
            ("m", &self.new_import_shares),
            ("z", &self.new_exports),
            ("u", &self.new_imports),
        ];
        for (name, input) in replaced {
            sheet.listed(&format!("new_{name}"), input.as_ref(), &sectors, 0.0)?;
        }
        sheet.define("demand", "domestic final use", "where(new_y_given, new_y, y)")?;
        let (system, unit_demand) = if self.closure == TradeClosure::Ratios {
            (self.solve_with_ratios(sheet)?, "diagonal(home)")
        } else {
            sheet.define("exported", "exports", "where(new_z_given, new_z, z)")?;
            sheet.define("imported", "imports", "where(new_u_given, new_u, u)")?;
            let system = sheet.system("coefficients")?;
            sheet.solve(
                "made",
                "output",
                &system,
                Side::Quantities,
                "demand + exported - imported",
            )?;
            sheet.define("export_shares", "exports over output", "divide(exported, made, 0)")?;
            sheet.define(
                "import_shares",
                "imports over the home market",
                "divide(imported, made - exported + imported, 0)",
            )?;
            (system, "diagonal(ones)")
        };
        sheet.refuse("made < -1e-9 * max(abs(made))", &["made"], |cells| {
            Diagnostic::new("negative_value", format!("output comes out negative for {cells}"))
                .help("Final use or exports are too low for these imports.")
        })?;
        let unknown = |cells| {
            format!(
                "the table has no output of {cells}, so its inputs are unknown and all of it \
                 counts as value added"
            )
        };
        sheet.warn_where(
            "no_domestic_technology",
            "x == 0 and made > 1e-9 * max(made) and rename(sum(abs(coefficients), $s), \
             $s_as_supplier) == 0",
            &[],
            unknown,
        )?;
        sheet.define(
            "import_ratios",
            "imports over home sales",
            "divide(import_shares, 1 - import_shares, inf)",
        )?;
        sheet.define(
            "added",
            "output less inputs",
            "made * (1 - rename(sum(coefficients, $s), $s_as_supplier))",
        )?;
        sheet.define(
            "result",
            "",
            "reorder(stack(measure, output=made, exports=exported, imports=imported, \
             value_added=added), $s)",
        )?;
        sheet.define(
            "change",
            "",
            "result - stack(measure, output=x, exports=z, imports=u, value_added=x - \
             rename(sum(Z, $s), $s_as_supplier))",
        )?;
        sheet.define("trade_balance", "exports less imports", "sum(exported) - sum(imported)")?;
        sheet.check(
            "the new output and imports equal use and exports",
            "made + imported",
            format!("{} + demand + exported", times("coefficients", "made")),
        )?;
        sheet.check(
            "the trade balance is value added less final use",
            "trade_balance + sum(demand)",
            "sum(added)",
        )?;
        if let Some(satellites) = &self.satellites {
            sheet.satellites(satellites, "x")?;
            sheet.define("satellites", "rate times new output", "rates * made")?;
        }
        if sheet.wants(&["requirements"]) {
            sheet.solve(
                "requirements",
                "output for a unit of final use",
                &system,
                Side::Quantities,
                unit_demand,
            )?;
        }
        Ok(())
    }
}

impl TradeRatioModel {
    fn solve_with_ratios(&self, sheet: &mut Sheet) -> Result<System> {
        let invalid = |what: &'static str| {
            move |cells| {
                Diagnostic::new("invalid_share", format!("{what} for {cells}")).help(
                    "Take re-exports out of both exports and imports, or use `closure: levels`.",
                )
            }
        };
        sheet.refuse(
            "z < 0 or (z > 0 and z >= x)",
            &["z", "x"],
            invalid("exports are negative or not below output"),
        )?;
        sheet.non_negative("u")?;
        sheet.non_negative("new_i")?;
        sheet.define("r", "exports over output", "divide(z, x, 0)")?;
        sheet.define("m", "imports over the home market", "divide(u, x - z + u, 0)")?;
        sheet.check(
            "the base year's parameters give its output",
            "(1 - r) * x",
            format!("(1 - m) * ({} + x + u - z - sum(Z, $to_s))", times("A", "x")),
        )?;
        sheet.define("export_shares", "", "where(new_r_given, new_r, r)")?;
        sheet.define(
            "import_shares",
            "",
            "where(new_m_given, new_m, where(new_i_given, new_i / (1 + new_i), m))",
        )?;
        sheet.refuse(
            "export_shares < 0 or export_shares >= 1",
            &["export_shares"],
            invalid("the export share is negative or not below 1"),
        )?;
        sheet.refuse(
            "import_shares < 0 or import_shares > 1",
            &["import_shares"],
            invalid("the import share is outside 0 to 1"),
        )?;
        sheet.define(
            "home",
            "output per unit of home demand",
            "(1 - import_shares) / (1 - export_shares)",
        )?;
        sheet.define("induced", "output induced by an input", "coefficients * home")?;
        let highest = sheet
            .findings("export_shares >= 0.8 * max(export_shares)", &["export_shares"])?
            .unwrap_or_default();
        let system = sheet.system("induced").map_err(|error| {
            error.help(format!(
                "The export shares cannot be met; the highest are those of {highest}."
            ))
        })?;
        sheet.solve("made", "output", &system, Side::Quantities, "home * demand")?;
        sheet.define("exported", "export share times output", "export_shares * made")?;
        sheet.define(
            "imported",
            "import share times home demand",
            format!("import_shares * ({} + demand)", times("coefficients", "made")),
        )?;
        Ok(system)
    }
}
