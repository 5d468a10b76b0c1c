mod taxes;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{BALANCE, Model, Sheet, on_sheet, refuse_keys, require_keys};
use super::supply_use::{Supply, SupplyUse, require_output};
use crate::data::written::OneOrMany;
use crate::data::{Dim, Result, number};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// GDP by producing industry and by the final use that generates it, net of direct and indirect
/// imports.
///
/// # Method
///
/// The official accounts take all imports off exports. Here each final use bears its own. The
/// output that it generates is `G = R Y`, where `R` is `L` on a symmetric table. With supply and
/// use tables, `R = (C - B)^-1` under `product_mix` and `(I - D B)^-1 D` under `market_share`, with
/// `B` the input coefficients and `C` and `D` as in [`sut_to_iot`](sut_to_iot.md). Each industry's
/// value added goes to the final uses in proportion to `G`.
///
/// Taxes less subsidies on products are then credited as follows:
///
/// | `method` | On domestic inputs | On imported inputs | On domestic final use | On imported final use |
/// |---|---|---|---|---|
/// | `attribution` | buyer | buyer | buyer | buyer |
/// | `modified` | buyer | buyer | producer | exporters |
/// | `improved` | buyer | exporters | producer | exporters |
/// | `integrated` | producer | exporters | producer | exporters |
///
/// A final buyer is no industry, so its taxes stand in the row `unallocated`. Exporters earn the
/// currency that pays for imports, and share those taxes by their domestic exports at basic prices.
/// With `trade_deficit: unallocated` they get only the part of imports that exports cover, and the
/// rest stands in the column `unallocated`.
///
/// Unless the parts on imports are given, each tax is split by the sizes of the domestic and the
/// imported flow; where both are zero, by those of the product's whole row; and failing that it is
/// domestic.
///
/// Without `value_added` it is what output leaves, so leaving out `imported_flows` too gives the
/// warning `no_imports`.
///
/// For contributions to growth, run two years at the same prices and divide the difference by the
/// first year's GDP.
///
/// # Identities
///
/// - The generated outputs add up to each industry's output.
/// - Each use's final output is its value added, indirect imports and taxes on inputs.
/// - The table adds up to GDP from both sides, within the imbalance of the data, which is noted.
/// - Under `attribution`, each column is final use less direct and indirect imports.
///
/// # Errors
///
/// - `unbalanced_accounts`: a product's or an industry's two totals differ.
/// - `taxes_not_by_product`: the method needs more detail than one row.
/// - `no_exports`: there are taxes for exporters, but no exports.
/// - `not_square`, `singular_matrix`: `product_mix` cannot be solved.
///
/// # Example
///
/// ```yaml
/// gdp:
///   op: gdp_contributions
///   flows: flows
///   output: output
///   final_use: final_use
///   imported_flows: imported_inputs
///   imported_final_use: final_imports
///   product_taxes: taxes_on_inputs
///   final_product_taxes: taxes_on_final_use
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 4.2 to 4.6. His formulas (4-11) and
/// (4-12) are `improved`; his Table 4-6 is `integrated`.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct GdpContributions {
    /// Intermediate use of domestic products: `[product, industry]`, or `[d..., to_d...]`.
    flows: Input,
    /// Final use of domestic products, by product and kind of use.
    final_use: Input,
    /// With a use table: domestic supply, on the dimensions of `flows`.
    supply: Option<Input>,
    /// With a symmetric table: output, `[d...]`.
    output: Option<Input>,
    /// Imported inputs, by industry or by product and industry.
    imported_flows: Option<Input>,
    /// Imports for final use, by use or by product and use. Re-exports belong in the export
    /// columns.
    imported_final_use: Option<Input>,
    /// Taxes less subsidies on all inputs, by industry or by product and industry.
    product_taxes: Option<Input>,
    /// The same on final use, by use or by product and use.
    final_product_taxes: Option<Input>,
    /// The part of `product_taxes` that falls on imports, by product and industry.
    taxes_on_imports: Option<Input>,
    /// The part of `final_product_taxes` that falls on imports, by product and use.
    final_taxes_on_imports: Option<Input>,
    /// Value added at basic prices, by industry. By default what output leaves.
    value_added: Option<Input>,
    /// The labels of exports in the last dimension of `final_use`.
    #[serde(default)]
    export_uses: OneOrMany<String>,
    /// Who is credited with the taxes on products.
    #[serde(default)]
    method: TaxMethod,
    /// What stays fixed when an industry makes several products.
    #[serde(default)]
    technology: Technology,
    /// Whether a product's producers are all who make it, or its primary industry.
    #[serde(default)]
    product_to_industry: Producers,
    /// Who gets the taxes on imports that exports do not pay for.
    #[serde(default)]
    trade_deficit: Deficit,
    /// A table of products and their industries. By default the industry with the product's label.
    primary_industry: Option<Input>,
    /// The gap allowed between an account's two totals. The default is 0.
    abs_tol: Option<f64>,
    /// The same as a share of the total. The default is 1e-6.
    rel_tol: Option<f64>,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum TaxMethod {
    #[default]
    Attribution,
    Modified,
    Improved,
    Integrated,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Technology {
    #[default]
    ProductMix,
    MarketShare,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Producers {
    #[default]
    MarketShare,
    Primary,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Deficit {
    #[default]
    Exporters,
    Unallocated,
}

impl Op for GdpContributions {
    const NAME: &'static str = "gdp_contributions";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "contributions",
            "GDP by industry and final use; each dimension also has the label `unallocated`.",
        ),
        Output::new("by_use", "Its column sums."),
        Output::new("by_industry", "Its row sums."),
        Output::new("per_value_added", "Each industry's contribution over its value added."),
        Output::new(
            "bridge",
            "By `item` and use, from `final_use` at purchasers' prices to `value_added` and \
             `contribution`.",
        ),
        Output::new("official", "The usual presentation: each final use, and minus all `imports`."),
        Output::new("generated_output", "`G`, by industry and final use."),
        Output::new("requirements", "`R`, by industry and product.").costly(),
    ];

    fn validate(&self) -> Result<()> {
        BALANCE.stated(self.abs_tol, self.rel_tol)?;
        let is_chosen = self.trade_deficit != Deficit::Exporters
            || self.product_to_industry != Producers::MarketShare;
        refuse_keys(
            is_chosen && self.method == TaxMethod::Attribution,
            "method",
            "`trade_deficit` and `product_to_industry` act on nothing under `method: attribution`",
        )?;
        refuse_keys(
            self.supply.is_some() && self.output.is_some(),
            "output",
            "give `supply` or `output`, not both",
        )?;
        require_keys(
            self.supply.is_some() || self.output.is_some(),
            "it needs `supply`, or `output` for a symmetric table",
        )?;
        require_keys(
            self.taxes_on_imports.is_none()
                || (self.product_taxes.is_some() && self.final_product_taxes.is_some()),
            "the taxes on imports are parts of `product_taxes` and `final_product_taxes`, so give \
             those too",
        )?;
        require_keys(
            self.taxes_on_imports.is_some() == self.final_taxes_on_imports.is_some(),
            "give both `taxes_on_imports` and `final_taxes_on_imports`, or neither",
        )
    }

    on_sheet!();
}

impl Model for GdpContributions {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let optional = [
            &self.supply,
            &self.output,
            &self.imported_flows,
            &self.imported_final_use,
            &self.product_taxes,
            &self.final_product_taxes,
            &self.taxes_on_imports,
            &self.final_taxes_on_imports,
            &self.value_added,
        ];
        let money =
            [&[Some(&self.flows), Some(&self.final_use)][..], &optional.map(Option::as_ref)]
                .concat();
        sheet.share_unit(
            &money,
            &["contributions", "by_use", "by_industry", "bridge", "official", "generated_output"],
        )?;
        let tolerance = BALANCE.stated(self.abs_tol, self.rel_tol)?;
        let supply = self.supply.as_ref().map_or_else(
            || Supply::Output(self.output.as_ref().unwrap_or(&self.flows)),
            Supply::Table,
        );
        let tables = SupplyUse::read(sheet, supply, &self.flows, &self.final_use, tolerance)?;
        require_keys(
            !tables.uses.is_empty(),
            "`final_use` needs a dimension for the kinds of use",
        )?;
        sheet.dims("k", &tables.uses);
        tables.market_shares(sheet, self.primary_industry.as_ref())?;
        let is_split = self.read_imports_and_taxes(sheet, &tables)?;
        sheet.define("margin", "output less inputs", "g - sum(U, $p) - Um_total - Tu_total")?;
        if let Some(value_added) = &self.value_added {
            tables.by_industry(sheet, "v", value_added, false)?;
            sheet.require_balance(
                "an industry's inputs and value added equal its output",
                ["g - margin + v", "g"],
                tolerance,
            )?;
        } else {
            sheet.define("v", "value added", "margin")?;
            if self.imported_flows.is_none() {
                sheet.audit.warn(
                    "no_imports",
                    "without `imported_flows` or `value_added`, all that domestic inputs and \
                     taxes leave of output counts as GDP, any imported inputs too",
                );
            }
        }
        require_output(sheet, "abs(Um_total) + abs(Tu_total)")?;

        self.generate(sheet, &tables)?;
        sheet.define("generated_output", "", "rename(G, $i_out)")?;
        let negative = |cells| format!("the output generated is negative for {cells}");
        sheet.warn_where(
            "negative_output",
            "G < -1e-9 * max(abs(G)) and min(Y, $p) >= 0",
            &["G"],
            negative,
        )?;
        sheet.define("N", "the share of the industry that serves the use", "divide(G, g, 0)")?;
        sheet.define("f", "final use at purchasers' prices", "sum(Y, $p) + Ym_total + Ty_total")?;
        sheet.define("w", "indirect imports", "sum(Um_total * N, $i)")?;
        sheet.define("imports", "all imports", "sum(Um_total) + sum(Ym_total)")?;
        sheet.check(
            "final output is value added, imports and taxes on inputs",
            "sum((margin + Tu_total) * N, $i) + w",
            "sum(Y, $p)",
        )?;
        self.allocate(sheet, &tables)?;
        sheet.define("by_use", "", "sum(contributions, $industries)")?;
        sheet.define("by_industry", "", "sum(contributions, $k)")?;
        sheet.define(
            "per_value_added",
            "contribution over value added",
            "rename(divide(sum(K, $k), v, none), $i_out)",
        )?;

        let parts = if is_split {
            "tax_final_domestic=sum(Ty - Ty_m, $p), tax_final_imported=sum(Ty_m, $p), \
             final_output=sum(Y, $p), indirect_imports=w, tax_input_domestic=sum(sum(Tu - Tu_m, \
             $p) * N, $i), tax_input_imported=sum(sum(Tu_m, $p) * N, $i)"
        } else {
            "tax_final=Ty_total, final_output=sum(Y, $p), indirect_imports=w, \
             tax_input=sum(Tu_total * N, $i)"
        };
        sheet.define(
            "bridge",
            "",
            format!(
                "stack(item, final_use=f, direct_imports=Ym_total, {parts}, value_added=sum(v * \
                 N, $i), contribution=sum(K, $i) + final_buyers)"
            ),
        )?;
        let (regions, last) = tables.uses.split_at(tables.uses.len() - 1);
        sheet.dims("last_use", last);
        let uses = sheet.summed_to("f", regions, &[]);
        sheet.define(
            "official",
            "",
            format!("concat($last_use, {uses}, stack($last_use, imports=-imports))"),
        )?;

        let imbalance = sheet.number(
            "sum(abs(used - q)) + sum(abs(v - margin)) + sum((abs(v) + abs(Um_total) + Tu_size) * \
             abs(sum(N, $k) - 1))",
        )?;
        let slack = imbalance + 1e-9 * sheet.number("sum(abs(f))")?;
        if slack > 2.0 * (slack - imbalance) {
            sheet.audit.note(
                "imbalance",
                format!(
                    "the gaps in the data can move the total by up to {}",
                    number::seen(imbalance)
                ),
            );
        }
        sheet.check_within(
            "the table adds up to value added and taxes",
            ["sum(contributions)", "sum(v) + sum(Tu_total) + sum(Ty_total)"],
            slack,
        )?;
        sheet.check_within(
            "the table adds up to final use less imports",
            ["sum(contributions)", "sum(official)"],
            slack,
        )?;
        if self.method == TaxMethod::Attribution {
            sheet.check(
                "each column is final use less its imports",
                "sum(K + (margin - v) * N, $i) + final_buyers",
                "f - Ym_total - w",
            )?;
        }
        Ok(())
    }
}

impl GdpContributions {
    /// Defines `G`, and `requirements` if it is wanted.
    fn generate(&self, sheet: &mut Sheet, tables: &SupplyUse) -> Result<()> {
        sheet.define("B", "input coefficient", "divide(U, g, 0)")?;
        if self.supply.is_some() && self.technology == Technology::ProductMix {
            tables.invert(
                sheet,
                "R",
                "output less inputs (C - B)",
                "C - B",
                "`technology: market_share` works for any shape.",
            )?;
            let negative = |cells| {
                format!(
                    "a unit of final demand needs negative output, by industry and product: \
                     {cells}"
                )
            };
            sheet.warn_where("negative_requirements", "R < -1e-12", &["R"], negative)?;
            sheet.define("G", "requirements times final use", "sum(R * Y, $p)")?;
            sheet.define("whole", "", "sum(R * (q - sum(U, $i)), $p)")?;
        } else {
            let users: Vec<Dim> = tables.own_industries.iter().map(Dim::user_side).collect();
            sheet.renaming("i_across", &tables.own_industries, &users);
            sheet.define(
                "A",
                "industry by industry coefficient",
                "sum(D * rename(B, $i_across), $p)",
            )?;
            let system = sheet.system("A").map_err(self.flows.blame())?;
            sheet.solve(
                "G",
                "the output generated",
                &system,
                Side::Quantities,
                "sum(D * Y, $p)",
            )?;
            sheet.solve(
                "whole",
                "the output for all final use",
                &system,
                Side::Quantities,
                "sum(D * (q - sum(U, $i)), $p)",
            )?;
            if sheet.wants(&["requirements"]) {
                sheet.solve(
                    "R",
                    "the output for a unit of the product",
                    &system,
                    Side::Quantities,
                    "D",
                )?;
            }
        }
        if sheet.wants(&["requirements"]) {
            let requirements = tables.industry_by_product(sheet, "R");
            sheet.define("requirements", "", requirements)?;
        }
        sheet.check("all final use generates all output", "whole", "g")
    }
}
