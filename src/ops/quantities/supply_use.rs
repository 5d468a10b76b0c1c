//! Supply and use tables on a sheet, with their coefficients.
//!
//! Products and industries may share dimension names, so the sheet has its own for them: formulas
//! write `$p` and `$i`, and `rename(x, $p_out)` or `rename(x, $i_out)` for the scenario's names.

use faer::Mat;

use super::sheet::{Sheet, accounts};
use crate::data::{Array, Cell, Diagnostic, Dim, Labels, Result, Tolerance, dim_names, text};
use crate::methods::linear::Lu;
use crate::ops::Input;

pub struct SupplyUse {
    /// As the inputs name them.
    pub products: Vec<Dim>,
    pub users: Vec<Dim>,
    /// The users without `to_`, as results name them.
    pub industries: Vec<Dim>,
    /// The further dimensions of final use.
    pub uses: Vec<Dim>,
    /// As the sheet names them.
    pub own_products: Vec<Dim>,
    pub own_industries: Vec<Dim>,
}

/// A supply table, or the output of a symmetric table.
pub enum Supply<'a> {
    Table(&'a Input),
    Output(&'a Input),
}

impl SupplyUse {
    /// Defines `U`, `Y`, `S`, the outputs `q` and `g`, and the product mix `C`.
    pub fn read<'a>(
        sheet: &mut Sheet<'a>,
        supply: Supply<'a>,
        flows: &'a Input,
        final_use: &'a Input,
        tolerance: Tolerance,
    ) -> Result<SupplyUse> {
        sheet.owner = Some(flows);
        let (table, demand) = (sheet.inputs.numbers(flows)?, sheet.inputs.array(final_use)?);
        let is_product =
            |dim: &Dim| !dim.name.starts_with("to_") && demand.find_axis(&dim.name).is_some();
        let (products, mut users): (Vec<Dim>, Vec<Dim>) =
            table.dims().iter().cloned().partition(is_product);
        if products.is_empty() || users.is_empty() || table.len() == 0 {
            let message = format!(
                "`flows` has {} and `final_use` has {}, but they must share the products and no \
                 more",
                dim_names(table.dims()),
                dim_names(demand.dims())
            );
            return Err(Diagnostic::new("dimensions_mismatch", message)
                .help("Use [product, industry] and [product, use]."));
        }
        if let Supply::Output(_) = supply {
            table.square(&flows.name()).map_err(flows.blame())?;
            users = products.iter().map(Dim::user_side).collect();
        }
        let renamed = |dims: &[Dim], name: &dyn Fn(&str) -> String| {
            dims.iter().map(|dim| dim.renamed(name(&dim.name))).collect::<Vec<_>>()
        };
        let industries = renamed(&users, &|name| name.trim_start_matches("to_").to_owned());
        let tables = SupplyUse {
            uses: sheet.led_by("final_use_given", final_use, &products)?,
            own_products: renamed(&products, &|name| format!("sold_{name}")),
            own_industries: renamed(&industries, &|name| format!("making_{name}")),
            products,
            users,
            industries,
        };
        sheet.dims("p", &tables.own_products);
        sheet.dims("i", &tables.own_industries);
        sheet.renaming("p_in", &tables.products, &tables.own_products);
        sheet.renaming("i_in", &tables.users, &tables.own_industries);
        sheet.renaming("p_out", &tables.own_products, &tables.products);
        sheet.renaming("i_out", &tables.own_industries, &tables.industries);
        sheet.define("Y", "", "rename(final_use_given, $p_in)")?;
        tables.by_industry(sheet, "U", flows, true)?;
        match supply {
            Supply::Table(supply) => tables.by_industry(sheet, "S", supply, true)?,
            Supply::Output(output) => {
                sheet.on("x", output, &tables.products)?;
                sheet.define("S", "", "rename(diagonal(x), $p_in, $i_in)")?
            }
        };
        sheet.define("q", "the product's output", "sum(S, $i)")?;
        sheet.define("g", "the industry's output", "sum(S, $p)")?;
        for total in ["q", "g"] {
            sheet.refuse(&format!("{total} < 0"), &[total], |cells| {
                Diagnostic::new("negative_value", format!("output is negative for {cells}"))
            })?;
        }
        require_output(sheet, "sum(abs(U), $p)")?;
        let final_total = sheet.summed_to("Y", &tables.uses, &[]);
        sheet.define("used", "all use of the product", format!("sum(U, $i) + {final_total}"))?;
        sheet.require_balance(
            "the use of a product equals its supply",
            ["used", "q"],
            tolerance,
        )?;
        sheet.define("C", "the product's share in the industry's output", "divide(S, g, 0)")?;
        Ok(tables)
    }

    /// Takes in an input on the industries, and on the products too if `by_product`.
    pub fn by_industry<'a>(
        &self,
        sheet: &mut Sheet<'a>,
        name: &str,
        input: &'a Input,
        by_product: bool,
    ) -> Result<Array> {
        let given = sheet.fresh_name();
        let (products, renaming) =
            if by_product { (&self.products[..], "$p_in, $i_in") } else { (&[][..], "$i_in") };
        sheet.on(&given, input, &[products, &self.users].concat())?;
        sheet.define(name, "", format!("rename({given}, {renaming})"))
    }

    /// Takes in an input on the final uses, and on the products too if `by_product`.
    pub fn by_use<'a>(
        &self,
        sheet: &mut Sheet<'a>,
        name: &str,
        input: &'a Input,
        by_product: bool,
    ) -> Result<Array> {
        if !by_product {
            return sheet.on(name, input, &self.uses);
        }
        let given = sheet.fresh_name();
        sheet.on(&given, input, &[&self.products[..], &self.uses].concat())?;
        sheet.define(name, "", format!("rename({given}, $p_in)"))
    }

    /// Defines `P`, which is 1 at each product's own industry, and the market shares `D`.
    pub fn market_shares(&self, sheet: &mut Sheet, primary_industry: Option<&Input>) -> Result<()> {
        let (products, industries) = (accounts(&self.products)?, accounts(&self.industries)?);
        let (product, industry) =
            (&self.products[self.products.len() - 1], &self.industries[self.industries.len() - 1]);
        let mut owners: Vec<String> = product.labels.iter().map(str::to_owned).collect();
        if let Some(input) = primary_industry {
            let mut read = || {
                let table = sheet.inputs.table(input)?;
                let [first, second, ..] = table.names()[..] else {
                    return Err(Diagnostic::new(
                        "unknown_column",
                        "`primary_industry` needs two columns: the product, then its industry",
                    ));
                };
                for (label, owner) in
                    Labels::new(table.labels(first)?)?.iter().zip(table.labels(second)?)
                {
                    industry.locate(&owner)?;
                    owners[product.locate(label)?] = owner;
                }
                Ok(())
            };
            read().map_err(input.blame())?;
        }
        let mut primary =
            Array::filled([&self.own_industries[..], &self.own_products].concat(), 0.0)?;
        for at in 0..products.len() {
            let owner =
                Cell::at(&self.products, at).with(&product.name, &owners[at % product.len()]);
            if let Some(row) = industries.labels.position(&owner.account()) {
                primary.values_mut()[row * products.len() + at] = 1.0;
            }
        }
        sheet.constant("P", "1 at the product's primary industry", primary);
        sheet
            .define(
                "D",
                "the industry's share in the product's output",
                "reorder(divide(S, q, P), $i)",
            )
            .map(drop)
    }

    /// Keeps the inverse of `formula`, which is on `[$p, $i]`, without the lines that have no
    /// output.
    pub fn invert(
        &self,
        sheet: &mut Sheet,
        name: &str,
        what: &str,
        formula: &str,
        advice: &str,
    ) -> Result<Array> {
        let (source, products, industries) =
            (sheet.fresh_name(), accounts(&self.products)?, accounts(&self.industries)?);
        let matrix = sheet.define(&source, "", format!("reorder({formula}, $p, $i)"))?;
        let live = |total: Array| {
            (0..total.len()).filter(|&at| total.values()[at] != 0.0).collect::<Vec<_>>()
        };
        let (rows, columns) = (live(sheet.value("q")?), live(sheet.value("g")?));
        if rows.len() != columns.len() || rows.is_empty() {
            let unmade = sheet
                .findings("q == 0", &[])?
                .map(|cells| format!(" (nobody makes {cells})"))
                .unwrap_or_default();
            let message = format!(
                "{what} must be square, but {} are made by {} industries{unmade}",
                text::count(rows.len(), "product"),
                columns.len()
            );
            return Err(Diagnostic::new("not_square", message).help(advice));
        }
        let square = Mat::from_fn(rows.len(), rows.len(), |row, column| {
            matrix.values()[rows[row] * industries.len() + columns[column]]
        });
        let found = Lu::of_owned(square)
            .map_err(|singular| {
                let message = format!(
                    "{what} is singular: the column of `{}` depends on the others",
                    industries.labels.get(columns[singular.column])
                );
                Diagnostic::new("singular_matrix", message).help(advice)
            })?
            .inverse();
        let mut inverse =
            Array::filled([&self.own_industries[..], &self.own_products].concat(), 0.0)?;
        let values = inverse.values_mut();
        for (row, &industry) in columns.iter().enumerate() {
            for (column, &product) in rows.iter().enumerate() {
                values[industry * products.len() + product] = found[(row, column)];
            }
        }
        Ok(sheet.derived(name, &format!("a cell of the inverse of {what}"), inverse, &[&source]))
    }

    /// The formula for `entry`, on `[$i, $p]`, under the scenario's names; the products get `to_`
    /// if those clash.
    pub fn industry_by_product(&self, sheet: &mut Sheet, entry: &str) -> String {
        let clashes = self
            .products
            .iter()
            .any(|dim| self.industries.iter().any(|other| other.name == dim.name));
        let products: Vec<Dim> = self
            .products
            .iter()
            .map(|dim| if clashes { dim.user_side() } else { dim.clone() })
            .collect();
        sheet.renaming("p_across", &self.own_products, &products);
        format!("rename(reorder({entry}, $i), $i_out, $p_across)")
    }
}

/// Refuses an industry that has no output but some `inputs`, a formula on `[$i]` and any more.
pub fn require_output(sheet: &Sheet, inputs: &str) -> Result<()> {
    sheet.refuse(&format!("g == 0 and {inputs} != 0"), &[inputs], |cells| {
        Diagnostic::new(
            "inputs_without_output",
            format!("inputs are bought without any output by {cells}"),
        )
        .help("Correct the output, or merge the industry with another.")
    })
}

/// Refuses a product that has some `amount` to pass on, but no industry in the entry `bridge`.
pub fn require_producer(sheet: &Sheet, bridge: &str, amount: &str) -> Result<()> {
    sheet.refuse(&format!("sum(abs({bridge}), $i) == 0 and {amount} != 0"), &[], |cells| {
        Diagnostic::new("no_primary_industry", format!("no industry is known for {cells}"))
            .help("List these products in `primary_industry`.")
    })
}
