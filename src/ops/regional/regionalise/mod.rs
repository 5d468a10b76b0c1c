mod rows;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::rows::{assemble, final_row};
use crate::data::written::OneOrMany;
use crate::data::{Array, Audit, Cell, Diagnostic, Result, Term, Tolerance};
use crate::ops::shape::{other_dims, paired_dim, unit_of};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Builds a table for each region that adds up, cell by cell, to the national table of domestic
/// flows.
///
/// # Method
///
/// A regional ("B-A") table has the national layout for the users in one region. Foreign imports
/// keep their own row, while a product row holds domestic products from any region.
///
/// - An industry spends its output less its value added in the national proportions on products,
///   imports and taxes. Its value added divides into the national components.
/// - The imports and taxes of a final use are first estimated from `imported_final_use` and
///   `tax_rates`. The gap to the national figure is shared in proportion to the estimates' sizes.
///   Without an estimate, all of it is shared by the size of the final use.
/// - Net interregional exports are output less foreign exports and local use.
///
/// It warns where exports exceed output, which implies re-exports; where net exports exceed local
/// use, a strong specialisation; and where value added exceeds output.
///
/// # Identities
///
/// - The national table balances, and the regional inputs add up to it.
/// - Each block adds up over the regions to the national one.
/// - Each regional industry's column adds up to its output, and net exports cancel.
///
/// # Errors
///
/// `no_structure`: regional figures need national proportions that do not exist, such as value
/// added in an industry that has none nationally.
///
/// # Example
///
/// ```yaml
/// regions:
///   op: regionalise
///   flows: table.flows
///   final_use: table.final_use
///   value_added: table.value_added
///   imports: table.imports
///   product_taxes: table.product_taxes
///   final_imports: table.final_imports
///   final_product_taxes: table.final_product_taxes
///   export_uses: [P6]
///   regional_output: output_by_county
///   regional_value_added: value_added_by_county
///   regional_final_use: final_use_by_county
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 2.2, 2.5 (steps 6 and 8 to 10) and 2.6.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Regionalise {
    /// National domestic flows, on [sector, to_sector].
    flows: Input,
    /// National final use of domestic products, exports included, on [sector, use].
    final_use: Input,
    /// The components of national value added, on [component, sector].
    value_added: Input,
    /// Imported inputs, on [sector].
    imports: Option<Input>,
    /// Net taxes on inputs, on [sector].
    product_taxes: Option<Input>,
    /// Imports for final use, on [use].
    final_imports: Option<Input>,
    /// Net taxes on final use, on [use].
    final_product_taxes: Option<Input>,
    /// The labels of the final uses that are foreign exports.
    export_uses: OneOrMany<String>,
    /// Output, on [sector, region].
    regional_output: Input,
    /// Value added, on [sector, region].
    regional_value_added: Input,
    /// Final use, on [sector, use, region].
    regional_final_use: Input,
    /// National imports by product for each final use, on [sector, use].
    imported_final_use: Option<Input>,
    /// Net taxes per unit of final use, on [sector, use].
    tax_rates: Option<Input>,
    /// The imbalance always allowed, for rounded tables; 0 by default.
    abs_tol: Option<f64>,
    /// The imbalance allowed as a share of the largest figure compared; 1e-9 by default.
    rel_tol: Option<f64>,
}

impl Op for Regionalise {
    const NAME: &'static str = "regionalise";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "tables",
            "All blocks together, on [region, row, column], with the rows `imports` and \
             `product_taxes` and the column `net_interregional_export`.",
        ),
        Output::new("flows", "Intermediate use, on [region, sector, to_sector]."),
        Output::new("final_use", "Final use, on [region, sector, use]."),
        Output::new("output", "Output, on [region, sector]."),
        Output::new("value_added", "Value added, on [region, component, sector]."),
        Output::new("imports", "Imported inputs, on [region, sector]."),
        Output::new("product_taxes", "Net taxes on inputs, on [region, sector]."),
        Output::new("final_imports", "Imports for final use, on [region, use]."),
        Output::new("final_product_taxes", "Net taxes on final use, on [region, use]."),
        Output::new("exports", "Foreign exports, on [region, sector]."),
        Output::new(
            "local_use",
            "Use in the region of domestic products from anywhere, on [region, sector].",
        ),
        Output::new("net_exports", "Net interregional exports, on [region, sector]."),
        Output::new(
            "ratios",
            "`net_to_use`, `net_to_output` and `exports_to_output`, on [ratio, region, sector]; 0 \
             where the divisor is.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        // The estimates only share out the national row, so without that they would come to
        // nothing.
        for (estimate, row, key) in [
            (&self.imported_final_use, &self.final_imports, "final_imports"),
            (&self.tax_rates, &self.final_product_taxes, "final_product_taxes"),
        ] {
            if let (Some(estimate), None) = (estimate, row) {
                return Err(estimate.blame()(Diagnostic::new(
                    "missing_key",
                    format!("{} needs `{key}`", estimate.name()),
                )));
            }
        }
        Tolerance::default().stated(self.abs_tol, self.rel_tol).map(drop)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let given = [
            &self.flows,
            &self.final_use,
            &self.value_added,
            &self.regional_output,
            &self.regional_value_added,
            &self.regional_final_use,
        ]
        .map(Some);
        let optional = [
            &self.imports,
            &self.product_taxes,
            &self.final_imports,
            &self.final_product_taxes,
            &self.imported_final_use,
        ]
        .map(Option::as_ref);
        let unit = unit_of(**step, &[&given[..], &optional].concat())?;
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| output != "ratios");
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

fn no_structure(message: String) -> Diagnostic {
    Diagnostic::new("no_structure", message)
        .help("Correct the regional figures, or merge the industry with another.")
}

impl Regionalise {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let tolerance = Tolerance::default().stated(self.abs_tol, self.rel_tol)?;
        let mut sheet = self.read(inputs)?;
        sheet.define("national_output", "national output", "sum(Z, $to_s) + sum(Y, $use)")?;
        sheet.define("national_value_added", "national value added", "sum(H, $component)")?;
        sheet.define(
            "national_inputs",
            "the industry's inputs in the nation",
            "rename(sum(Z, $s), $s_as_supplier) + m + p",
        )?;
        for (name, sides, argument) in [
            (
                "the national table's columns add up to its rows",
                ["national_inputs + national_value_added", "national_output"],
                "flows",
            ),
            (
                "`regional_output` adds up to the nation",
                ["sum(x, $r)", "national_output"],
                "regional_output",
            ),
            (
                "`regional_value_added` adds up to the nation",
                ["sum(v, $r)", "national_value_added"],
                "regional_value_added",
            ),
            (
                "`regional_final_use` adds up to the nation",
                ["sum(F, $r)", "Y"],
                "regional_final_use",
            ),
        ] {
            sheet
                .verify(audit, name, sides, tolerance)
                .map_err(|error| error.at_argument(argument))?;
        }
        sheet.refuse(
            "national_value_added == 0 and (sum(abs(H), $component) > 0 or sum(abs(v), $r) > 0)",
            &[],
            |industries| {
                no_structure(format!(
                    "national value added is zero in {industries}, but its components or regional \
                     values are not"
                ))
            },
        )?;
        sheet.refuse(
            "national_inputs == 0 and sum(abs(x - v), $r) > 1e-9 * sum(x, $r)",
            &[],
            |industries| {
                no_structure(format!(
                    "{industries} buy no inputs in the nation, but their regional output and \
                     value added differ"
                ))
            },
        )?;

        sheet.define("output", "", "x")?;
        sheet.define("final_use", "", "F")?;
        sheet.define(
            "part",
            "the region's part of the industry's inputs",
            "divide(x - v, national_inputs, 0)",
        )?;
        sheet.define(
            "flows",
            "the national cell times the region's part",
            "reorder(Z * rename(part, $s_as_user), $r)",
        )?;
        sheet.define(
            "imports",
            "the national figure times the region's part",
            "reorder(m * part, $r)",
        )?;
        sheet.define(
            "product_taxes",
            "the national figure times the region's part",
            "reorder(p * part, $r)",
        )?;
        sheet.define(
            "value_added",
            "the region's value added in the national proportions",
            "reorder(v * divide(H, national_value_added, 0), $r, $component)",
        )?;
        final_row(
            &mut sheet,
            "final_imports",
            "final_m",
            self.imported_final_use.as_ref().map(|_| "divide(M, Y, 0)"),
            audit,
        )?;
        final_row(
            &mut sheet,
            "final_product_taxes",
            "final_p",
            self.tax_rates.as_ref().map(|_| "t"),
            audit,
        )?;
        sheet.define("exports", "foreign exports", "sum(F[$use=[$exports]], $use)")?;
        sheet.define(
            "local_use",
            "intermediate and domestic final use",
            "sum(flows, $to_s) + sum(where(is_export, 0, F), $use)",
        )?;
        sheet.define(
            "net_exports",
            "output less foreign exports and local use",
            "x - exports - local_use",
        )?;
        let ratios = "net_to_use=divide(net_exports, local_use, 0), \
                      net_to_output=divide(net_exports, x, 0), exports_to_output=divide(exports, \
                      x, 0)";
        sheet.define("ratios", "the ratio", &format!("stack(ratio, {ratios})"))?;
        assemble(&mut sheet)?;
        verify_and_warn(&sheet, tolerance, audit)?;
        Ok(sheet)
    }

    fn read<'a>(&'a self, inputs: Inputs<'a>) -> Result<Worksheet<'a>> {
        let s = paired_dim(inputs, &self.flows)?;
        let sectors = std::slice::from_ref(&s);
        let [uses] = other_dims(inputs, &self.final_use, sectors, "[sector, use]")?;
        let [component] = other_dims(inputs, &self.value_added, sectors, "[component, sector]")?;
        let [r] = other_dims(inputs, &self.regional_output, sectors, "[sector, region]")?;
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        [("s", &s), ("use", &uses), ("component", &component), ("r", &r)]
            .into_iter()
            .for_each(|(role, dim)| sheet.dim(role, dim));
        sheet.labels("exports", &self.export_uses);
        sheet.marks("is_export", std::slice::from_ref(&uses), &self.export_uses, "export_uses")?;
        let (by_use, by_region) = ([s.clone(), uses.clone()], [r.clone(), s.clone()]);
        sheet.input("Z", &self.flows, &[s.clone(), s.user_side()], &self.flows)?;
        sheet.input("Y", &self.final_use, &by_use, &self.flows)?;
        sheet.input("H", &self.value_added, &[component, s.clone()], &self.flows)?;
        sheet.input("x", &self.regional_output, &by_region, &self.flows)?;
        sheet.non_negative("x")?;
        sheet.input("v", &self.regional_value_added, &by_region, &self.regional_output)?;
        sheet.input("F", &self.regional_final_use, &[r, s.clone(), uses], &self.regional_output)?;
        for (name, input, dims) in [
            ("m", &self.imports, sectors),
            ("p", &self.product_taxes, sectors),
            ("final_m", &self.final_imports, &by_use[1..]),
            ("final_p", &self.final_product_taxes, &by_use[1..]),
            ("M", &self.imported_final_use, &by_use),
        ] {
            match input {
                Some(input) => sheet.input(name, input, dims, &self.final_use)?,
                None => sheet.constant(name, "not given", Array::filled(dims.to_vec(), 0.0)?),
            };
        }
        sheet.input_or("t", self.tax_rates.as_ref(), &by_use, 0.0)?;
        Ok(sheet)
    }
}

fn verify_and_warn(sheet: &Worksheet, tolerance: Tolerance, audit: &mut Audit) -> Result<()> {
    for (block, national) in [
        ("flows", "Z"),
        ("imports", "m"),
        ("product_taxes", "p"),
        ("value_added", "H"),
        ("final_imports", "final_m"),
        ("final_product_taxes", "final_p"),
    ] {
        sheet.verify(
            audit,
            &format!("`{block}` adds up to the nation"),
            [&format!("sum({block}, $r)"), national],
            tolerance,
        )?;
    }
    let column = "rename(sum(flows, $s), $s_as_supplier) + imports + product_taxes + \
                  sum(value_added, $component)";
    sheet.verify(
        audit,
        "each industry's column adds up to its output",
        [column, "x"],
        tolerance,
    )?;
    sheet.verify(
        audit,
        "net interregional exports cancel",
        ["sum(local_use + exports, $r)", "sum(x, $r)"],
        tolerance,
    )?;
    for (code, condition, shown, what) in [
        (
            "exports_exceed_output",
            "exports > x * (1 + 1e-9)",
            ["exports", "x"],
            "foreign exports exceed output",
        ),
        (
            "strong_specialisation",
            "net_exports > local_use + 1e-9 * x",
            ["net_exports", "local_use"],
            "net interregional exports exceed local use",
        ),
        (
            "value_added_exceeds_output",
            "v > x * (1 + 1e-9)",
            ["v", "x"],
            "value added exceeds output",
        ),
    ] {
        sheet.warn(audit, code, condition, &shown, |cells| format!("{what} in {cells}"))?;
    }
    Ok(())
}
