mod accounts;
mod blocks;
mod hierarchy;
mod presets;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::accounts::Accounts;
use self::blocks::Blocks;
use crate::data::written::OneOrMany;
use crate::data::{Array, Audit, Cell, Diagnostic, Result, Term, Tolerance, dim_names};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Takes a published input-output table apart into its blocks, and checks that it balances.
///
/// # Method
///
/// Every row and column gets a role: first from `rows` and `columns`, which list codes or patterns
/// with `*`, then from the `preset`. A code that has no other role and stands on both sides is a
/// sector. Any other code is an error, so a new layout in a new release stops the run.
///
/// `preset: eurostat` knows the codes of ESA 2010 and ESA 95, for domestic, total and import
/// tables, by product or by industry. Where a group and its parts are both listed, it counts one of
/// the two:
///
/// - of products, the group if it is filled (`CPA_C10-12`), which gives the usual 65; with
///   `detail: finest`, its parts wherever they add up to it;
/// - of final uses and value added, the parts if they add up to the group. Exports, the gross
///   operating surplus, and inventories with valuables (`P5M`) stay whole.
///
/// `preset: oecd` knows the national tables (`DOM_`, `IMP_` and `TTL_` rows; sectors are named as
/// the columns are, `D01T03`) and the inter-country tables, whose sectors keep codes such as
/// `AUT_A01_02` for `split` to take apart.
///
/// A sector without a single value is left out. Any other missing cell that an identity needs is an
/// error: say `missing: zero` on the source if absent cells are zeros. Without an output row,
/// output is the sum of each column. An output that the table does not give is missing in every
/// cell. Sectors are in the order of the rows.
///
/// A table of total flows, which has imports by product, gives the warning `total_flows`: the
/// models of domestic effects need domestic flows, and nothing in an array shows which it holds.
///
/// # Identities
///
/// - Each row: intermediate use + final use = output + imports of the product (in a table of total
///   flows); and = the column of total use, if there is one.
/// - Each column: intermediate inputs + imports + taxes + value added = output.
///
/// By default they may miss by a millionth, or by the rounding of the table: half a unit of its
/// last decimal for each term, but between 1e-7 and 1e-3 of its largest cell.
///
/// # Example
///
/// ```yaml
/// table:
///   op: io_table
///   table: published
///   rows: {imports: imp, product_taxes: tax, value_added: [wages, surplus], output: total}
///   columns: {final_use: [households, exports], ignore: "total*"}
/// uk: # a sheet of the Office for National Statistics, with subtotals among its rows and columns
///   op: io_table
///   table: ons_sheet
///   rows:
///     imports: Use of imported*
///     product_taxes: Taxes less subsidies on products
///     value_added: [D1, GOS & MI, D29-D39]
///     output: P1
///     ignore: [_T, Total intermediate*, GVA]
///   columns:
///     final_use: [P3 S13, P3 S14, P3 S15, P51G, P52, P53, P61*, P62]
///     total_use: TU
///     ignore: [_T, P3 S1]
/// ```
///
/// # Errors
///
/// `no_role`: a row or column is neither a sector nor listed. `no_balance`: the roles give nothing
/// to check the table against.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct IoTable {
    /// The table as published, with two dimensions: its rows first, then its columns.
    table: Input,
    /// The publisher's layout.
    preset: Option<Preset>,
    /// The roles of rows; they come before those of the preset.
    #[serde(default)]
    rows: RowRoles,
    /// The roles of columns; they come before those of the preset.
    #[serde(default)]
    columns: ColumnRoles,
    /// Which level of Eurostat's products to count.
    #[serde(default)]
    detail: Detail,
    /// Sectors to leave out once the table is checked. The flows that go with them are recorded.
    #[serde(default)]
    drop: OneOrMany<String>,
    /// The name of the sector dimension; `sector` by default.
    sector_dimension: Option<String>,
    /// The imbalance that is always allowed, in place of the table's rounding.
    abs_tol: Option<f64>,
    /// The imbalance allowed as a share of a sector's total; 1e-6 by default.
    rel_tol: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Preset {
    /// Eurostat's symmetric tables, and national tables with its codes.
    Eurostat,
    /// The OECD's national and inter-country tables.
    Oecd,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Detail {
    /// Groups rather than their parts.
    #[default]
    Groups,
    /// Parts, wherever they add up to their group.
    Finest,
}

type Codes = OneOrMany<String>;

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct RowRoles {
    /// Text before the sectors' codes that the columns do not have.
    prefix: Option<String>,
    /// Text before the codes of rows of imported products, in a table that lists them one by one.
    imported_prefix: Option<String>,
    /// Imported inputs, in a table of domestic flows.
    imports: Codes,
    /// Taxes less subsidies on products.
    product_taxes: Codes,
    /// The parts of value added, without their total.
    value_added: Codes,
    /// The row of output.
    output: Codes,
    /// Imports of each column's product, in a table of total flows.
    product_imports: Codes,
    /// Subtotals and memorandum items.
    ignore: Codes,
}

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct ColumnRoles {
    /// Text before the sectors' codes that the rows do not have.
    prefix: Option<String>,
    /// Final uses, without their subtotals.
    final_use: Codes,
    /// Imports of each row's product, written as negative numbers, in a table of total flows.
    product_imports: Codes,
    /// The column of total use, which each row is checked against.
    total_use: Codes,
    /// Subtotals and memorandum items.
    ignore: Codes,
}

impl IoTable {
    fn dimension(&self) -> &str {
        self.sector_dimension.as_deref().unwrap_or("sector")
    }

    fn accounts(&self, table: &Array, audit: &mut Audit) -> Result<Accounts> {
        if table.dims().len() != 2 {
            let message =
                format!("`table` has {}, but needs rows and columns", dim_names(table.dims()));
            return Err(Diagnostic::new("dimensions_mismatch", message)
                .help(
                    "Pick a label of any other dimension, or use `for_each`; merge(x, ...) joins \
                     two.",
                )
                .at_argument("table"));
        }
        let rounding = Tolerance { abs_tol: blocks::rounding(table), rel_tol: 1e-6 };
        Accounts::find(self, table, rounding.stated(self.abs_tol, self.rel_tol)?, audit)
    }
}

impl Op for IoTable {
    const NAME: &'static str = "io_table";
    const OUTPUTS: &'static [Output] = &[
        Output::new("flows", "Intermediate flows, on [sector, to_sector]."),
        Output::new("final_use", "Final use, on [sector, use]."),
        Output::new("output", "Output, on [sector]."),
        Output::new("value_added", "The parts of value added, on [component, sector]."),
        Output::new("imports", "Imported inputs of each sector, on [sector]."),
        Output::new(
            "product_taxes",
            "Net taxes on the products that each sector uses, on [sector].",
        ),
        Output::new(
            "primary_inputs",
            "All that closes the columns: `imports`, `product_taxes` and the parts of value \
             added, on [component, sector].",
        ),
        Output::new("final_imports", "Imports for final use, on [use]."),
        Output::new("final_product_taxes", "Net taxes on products for final use, on [use]."),
        Output::new("product_imports", "Imports of each product, on [sector]."),
        Output::new("imported_flows", "Imported intermediate flows, on [sector, to_sector].")
            .costly(),
        Output::new("imported_final_use", "Imported final use, on [sector, use].").costly(),
    ];

    fn validate(&self) -> Result<()> {
        Tolerance::default().stated(self.abs_tol, self.rel_tol)?;
        if self.detail == Detail::Finest && self.preset != Some(Preset::Eurostat) {
            return Err(Diagnostic::new("conflicting_keys", "`detail` needs `preset: eurostat`")
                .help("In other tables, list the level that is not counted under `ignore`.")
                .at_argument("detail"));
        }
        Ok(())
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let table = step.array(&self.table)?;
        let mut accounts = self.accounts(table, &mut step.audit)?;
        Blocks::new(table, &accounts, self.dimension())
            .verify(&mut step.audit)
            .map_err(self.table.blame())?;
        accounts.drop_sectors(&self.drop, table, &mut step.audit)?;
        let blocks = Blocks::new(table, &accounts, self.dimension());
        for output in Self::OUTPUTS {
            if !output.costly || step.wants(output.name) {
                step.put(output.name, blocks.named(output.name).array(table)?);
            }
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let (table, audit) = (trail.array(&self.table)?, &mut Audit::default());
        let mut accounts = self.accounts(table, audit)?;
        accounts.drop_sectors(&self.drop, table, audit)?;
        let block = Blocks::new(table, &accounts, self.dimension()).named(output);
        block.explain(table, cell, |cell| trail.cell(&self.table, cell))
    }
}
