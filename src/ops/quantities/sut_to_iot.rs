use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{BALANCE, Model, Sheet, on_sheet};
use super::supply_use::{Supply, SupplyUse, require_output, require_producer};
use crate::data::{Dim, Result, number};
use crate::ops::{Input, Op, Output};

/// Makes a symmetric input-output table from supply and use tables, by one of Eurostat's models A
/// to D.
///
/// # Method
///
/// With supply `S`, product output `q` and industry output `g`, the product mix is
/// `C = S diag(g)^-1` and the market shares are `D = S' diag(q)^-1`. A product that nobody makes
/// belongs to its `primary_industry`.
///
/// | `model` | Assumption | Table of | Transformation `J` |
/// |---|---|---|---|
/// | `A` | product technology | products | `S^-1 diag(q)` |
/// | `B` | industry technology | products | `C'` |
/// | `C` | fixed industry sales structure | industries | `C^-1` |
/// | `D` | fixed product sales structure | industries | `D` |
///
/// A and B multiply the industry columns by `J`; C and D multiply the product rows. A and C need as
/// many products as industries and can give new negative cells in any block, which are reported and
/// never clipped.
///
/// The products are the dimensions that `flows` and `final_use` share. Multiregional tables are
/// `[region, product, to_region, industry]` and `[region, product, to_region, use]`.
///
/// # Identities
///
/// - Each row adds up to its output, and each column leaves its primary inputs.
/// - The totals of imports, of each final use and of each satellite are kept.
///
/// # Errors
///
/// - `unbalanced_accounts`: a product's use differs from its supply.
/// - `not_square`, `singular_matrix`: the supply table has no inverse.
/// - `no_primary_industry`: an imported product that nobody makes has no industry.
///
/// # Example
///
/// ```yaml
/// table: {op: sut_to_iot, supply: supply, flows: use, final_use: final_use, satellites: value_added, model: D}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SutToIot {
    /// Domestic supply at basic prices, `[product, industry]`.
    supply: Input,
    /// Intermediate use of domestic products, `[product, industry]`.
    flows: Input,
    /// Final use of domestic products, `[product]` and any more dimensions.
    final_use: Input,
    /// Intermediate use of imports, on the dimensions of `flows`.
    imported_flows: Option<Input>,
    /// Final use of imports, on the dimensions of `final_use`.
    imported_final_use: Option<Input>,
    /// Value added, taxes, jobs and other rows, `[industry]` and any more dimensions.
    satellites: Option<Input>,
    /// A table of products and their industries. By default the industry with the product's label.
    primary_industry: Option<Input>,
    /// The assumption.
    #[serde(default)]
    model: Assumption,
    /// The gap allowed between a product's use and supply. The default is 0.
    abs_tol: Option<f64>,
    /// The same as a share of supply. The default is 1e-6.
    rel_tol: Option<f64>,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
enum Assumption {
    A,
    B,
    C,
    #[default]
    D,
}

impl Op for SutToIot {
    const NAME: &'static str = "sut_to_iot";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "flows",
            "Domestic flows, `[d..., to_d...]`, where `d` is the product or the industry.",
        ),
        Output::new("output", "Output, `[d...]`."),
        Output::new("final_use", "Final use of domestic output."),
        Output::new("imported_flows", "Imported flows, `[d..., to_d...]`."),
        Output::new("imported_final_use", "Final use of imports."),
        Output::new("satellites", "The satellites, on `[d...]` and their own dimensions."),
        Output::new("transformation", "`J`, by industry and product."),
    ];

    fn validate(&self) -> Result<()> {
        BALANCE.stated(self.abs_tol, self.rel_tol).map(drop)
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        let optional = [
            ("imported_flows", &self.imported_flows),
            ("imported_final_use", &self.imported_final_use),
            ("satellites", &self.satellites),
        ];
        optional
            .iter()
            .any(|(name, input)| *name == output && input.is_none())
            .then_some("it needs the input of that name")
    }

    on_sheet!();
}

impl Model for SutToIot {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let money = [
            Some(&self.supply),
            Some(&self.flows),
            Some(&self.final_use),
            self.imported_flows.as_ref(),
            self.imported_final_use.as_ref(),
        ];
        sheet.share_unit(
            &money,
            &["flows", "output", "final_use", "imported_flows", "imported_final_use"],
        )?;
        sheet.share_unit(&[self.satellites.as_ref()], &["satellites"])?;
        let tables = SupplyUse::read(
            sheet,
            Supply::Table(&self.supply),
            &self.flows,
            &self.final_use,
            BALANCE.stated(self.abs_tol, self.rel_tol)?,
        )?;
        tables.market_shares(sheet, self.primary_industry.as_ref())?;
        if matches!(self.model, Assumption::A | Assumption::C) {
            tables.invert(
                sheet,
                "unmixed",
                "the supply table",
                "C",
                "Models B and D need no inverse.",
            )?;
        }
        let formula = match self.model {
            Assumption::A => "divide(unmixed * q, g, 0)",
            Assumption::B => "C",
            Assumption::C => "unmixed + P * (q == 0)",
            Assumption::D => "D",
        };
        sheet.define("J", "the transformation", formula)?;
        let transformation = tables.industry_by_product(sheet, "J");
        sheet.define("transformation", "", transformation)?;

        let of_products = matches!(self.model, Assumption::A | Assumption::B);
        let (own, named) = if of_products {
            (&tables.own_products, &tables.products)
        } else {
            (&tables.own_industries, &tables.industries)
        };
        sheet.use_sectors(named);
        sheet.renaming("as_user", own, &named.iter().map(Dim::user_side).collect::<Vec<_>>());
        let rows = |entry: &str| {
            if of_products {
                format!("rename({entry}, $p_out)")
            } else {
                format!("rename(sum(J * {entry}, $p), $i_out)")
            }
        };
        let columns = |entry: &str| {
            if of_products {
                format!("rename(sum(J * {entry}, $i), $p_out)")
            } else {
                format!("rename({entry}, $i_out)")
            }
        };
        let both = |entry: &str| {
            if of_products {
                format!("sum(rename({entry}, $p_out) * rename(J, $as_user), $i)")
            } else {
                format!("sum(rename(J, $i_out) * rename({entry}, $as_user), $p)")
            }
        };
        let require_industries = |sheet: &Sheet, amount: &str| {
            if of_products { Ok(()) } else { require_producer(sheet, "J", amount) }
        };
        sheet.define("flows", "", both("U"))?;
        sheet.define(
            "output",
            "",
            if of_products { "rename(q, $p_out)" } else { "rename(g, $i_out)" },
        )?;
        sheet.define("final_use", "", rows("Y"))?;
        let final_total = sheet.summed_to("final_use", &tables.uses, &[]);
        sheet.check(
            "rows add up to output",
            format!("sum(flows, $to_s) + {final_total} + {}", rows("(q - used)")),
            "output",
        )?;
        sheet.check(
            "columns add up to output",
            format!("rename(sum(flows, $s), $s_as_supplier) + {}", columns("(g - sum(U, $p))")),
            "output",
        )?;
        sheet.check("each final use keeps its total", "sum(final_use, $s)", "sum(Y, $p)")?;
        if let Some(imports) = &self.imported_flows {
            tables.by_industry(sheet, "Um", imports, true)?;
            require_output(sheet, "sum(abs(Um), $p)")?;
            require_industries(sheet, "sum(abs(Um), $i)")?;
            sheet.define("imported_flows", "", both("Um"))?;
            sheet.check("imported inputs keep their total", "sum(imported_flows)", "sum(Um)")?;
        }
        if let Some(imports) = &self.imported_final_use {
            tables.by_use(sheet, "Ym", imports, true)?;
            require_industries(sheet, "Ym")?;
            sheet.define("imported_final_use", "", rows("Ym"))?;
            sheet.check(
                "each final use keeps its imports",
                "sum(imported_final_use, $s)",
                "sum(Ym, $p)",
            )?;
        }
        if let Some(satellites) = &self.satellites {
            sheet.led_by("rows_given", satellites, &tables.users)?;
            sheet.define("F", "", "rename(rows_given, $i_in)")?;
            require_output(sheet, "F")?;
            sheet.define("satellites", "", columns("F"))?;
            sheet.check("each satellite keeps its total", "sum(satellites, $s)", "sum(F, $i)")?;
        }
        let of_positives = [
            ("flows", both("maximum(U, 0)")),
            ("imported_flows", both("maximum(Um, 0)")),
            ("final_use", rows("maximum(Y, 0)")),
            ("imported_final_use", rows("maximum(Ym, 0)")),
            ("satellites", columns("maximum(F, 0)")),
        ];
        let mut given = of_positives.iter().filter(|(result, _)| self.lacks(result).is_none());
        given.try_for_each(|(result, formula)| warn_of_negatives(sheet, result, formula))?;
        Ok(())
    }
}

/// Warns of the negative cells in `result` that negative data, such as a fall in inventories, do
/// not explain. The formula `of_positives` gives the result without those data.
fn warn_of_negatives(sheet: &mut Sheet, result: &str, of_positives: &str) -> Result<()> {
    let new = format!("new_in_{result}");
    sheet.define(
        &new,
        "",
        format!("{result} * (maximum({result}, {of_positives}) < -1e-12 * max(abs({result})))"),
    )?;
    let (count, sum) = (
        sheet.number(&format!("sum({new} < 0)"))?,
        number::seen(sheet.number(&format!("sum({new})"))?),
    );
    sheet.warn_where(
        "negative_cells",
        &format!("{new} < 0 and {new} == min({new})"),
        &[result],
        |worst| {
            format!(
                "new negative cells in `{result}`: {count}; they sum to {sum}, and the lowest is \
                 {worst}"
            )
        },
    )
}
