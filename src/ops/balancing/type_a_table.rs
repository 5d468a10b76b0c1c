use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::two_dims;
use crate::data::written::OneOrMany;
use crate::data::{
    Array, Cell, Diagnostic, Dim, Labels, Result, Term, Tolerance, common_unit, number, text,
};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// Joins domestic and imported flows into one table, with imports as a negative column.
///
/// # Method
///
/// The rows are the products, `product_taxes` and `value_added`. The columns are the sectors,
/// `domestic_final_use`, `exports` and `less_imports`. Users that are named like a product are
/// sectors, and output is the row sum of domestic use. Coefficients are a sector's column over its
/// output, and domestic final use over its total at purchasers' prices. A column without output
/// gets zero coefficients and the warning `zero_output`.
///
/// # Identities
///
/// A product's uses less its imports are its output. A sector's column adds up to its output, so
/// that its coefficients add up to 1.
///
/// # Example
///
/// ```yaml
/// type_a:
///   op: type_a_table
///   domestic: domestic_use
///   imported: imported_use
///   product_taxes: taxes_by_user
///   value_added: value_added
///   export_uses: P6
/// ```
///
/// # References
///
/// Révész (2017), section 4.1; see [Balancing](../balancing.md#references).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct TypeATable {
    /// Domestic use: products by sectors and final uses.
    domestic: Input,
    /// Imported use, with the same labels.
    imported: Input,
    /// Taxes less subsidies on products, by user.
    product_taxes: Input,
    /// Value added by sector.
    value_added: Input,
    /// The users that are exports. Default: `exports`.
    export_uses: Option<OneOrMany<String>>,
    /// The difference between a column and its output that is always allowed, for rounded data.
    abs_tol: Option<f64>,
    /// That allowed as a share of output. Default: 1e-9.
    rel_tol: Option<f64>,
}

const TAXES: &str = "product_taxes";
const VALUE_ADDED: &str = "value_added";
const FINAL_USE: &str = "domestic_final_use";
const IMPORTS: &str = "less_imports";

/// The inputs' labels, and the column of the table that each user goes to.
struct Plan<'a> {
    products: &'a Dim,
    users: &'a Dim,
    dims: Vec<Dim>,
    column_of: Vec<usize>,
}

impl TypeATable {
    fn plan<'a>(&self, inputs: Inputs<'a>) -> Result<Plan<'a>> {
        let [products, users] = two_dims(inputs.numbers(&self.domestic)?, &self.domestic)?;
        let count = products.len();
        let mut column_of = vec![count; users.len()];
        for (at, product) in products.labels.iter().enumerate() {
            let user =
                users.locate(product).map_err(|e| e.context("every product needs its column"));
            column_of[user.map_err(self.domestic.blame())?] = at;
        }
        for label in self.export_uses.as_deref().unwrap_or(&["exports".to_owned()]) {
            let user = users.locate(label).map_err(|error| error.at_argument("export_uses"))?;
            if column_of[user] < count {
                let error = Diagnostic::new("invalid_value", format!("`{label}` is a sector"));
                return Err(error.help("Name a final use.").at_argument("export_uses"));
            }
            column_of[user] = count + 1;
        }
        let side = |dim: &Dim, more: &[&str]| -> Result<Dim> {
            let labels = Labels::new(products.labels.iter().chain(more.iter().copied()))?;
            Ok(Dim::new(&dim.name, labels.named(|label| products.labels.name_of(label))))
        };
        let dims = vec![
            side(products, &[TAXES, VALUE_ADDED])?,
            side(users, &[FINAL_USE, "exports", IMPORTS])?,
        ];
        Ok(Plan { products, users, dims, column_of })
    }
}

impl Op for TypeATable {
    const NAME: &'static str = "type_a_table";
    const OUTPUTS: &'static [Output] = &[
        Output::new("table", "The type A table."),
        Output::new(
            "coefficients",
            "Its columns of the sectors and of domestic final use, as shares.",
        ),
        Output::new("output", "Output by product."),
    ];

    fn validate(&self) -> Result<()> {
        Tolerance::default().stated(self.abs_tol, self.rel_tol).map(drop)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let Plan { products, users, dims, column_of } = self.plan(**step)?;
        let domestic = step.array(&self.domestic)?;
        let imported = step.aligned(&self.imported, domestic.dims(), &self.domestic)?;
        let taxes =
            step.aligned(&self.product_taxes, std::slice::from_ref(users), &self.domestic)?;
        let added =
            step.aligned(&self.value_added, std::slice::from_ref(products), &self.domestic)?;
        let names = ["`domestic`", "`imported`", "`product_taxes`", "`value_added`"];
        let unit = common_unit(names.into_iter().zip([domestic, &imported, &taxes, &added]))?;

        let (count, width) = (products.len(), dims[1].len());
        let mut table = Array::filled(dims.clone(), 0.0)?.with_unit(unit.as_deref());
        let cells = table.values_mut();
        for (at, (home, abroad)) in domestic.values().iter().zip(imported.values()).enumerate() {
            let row = &mut cells[at / users.len() * width..][..width];
            row[column_of[at % users.len()]] += home + abroad;
            row[width - 1] -= abroad;
        }
        column_of
            .iter()
            .zip(taxes.values())
            .for_each(|(column, tax)| cells[count * width + column] += tax);
        cells[(count + 1) * width..][..count].copy_from_slice(added.values());

        let output = domestic.sum_over(&[&users.name])?.with_unit(unit.as_deref());
        let tolerance = Tolerance::default().stated(self.abs_tol, self.rel_tol)?;
        let gross = table.map(f64::abs);
        for (name, over, tolerance) in [
            ("uses less imports are output", users, Tolerance::default()),
            ("inputs, taxes and value added are output", products, tolerance),
        ] {
            let (sums, sizes) = (table.sum_over(&[&over.name])?, gross.sum_over(&[&over.name])?);
            let triples =
                (0..count).map(|at| (sums.values()[at], output.values()[at], sizes.values()[at]));
            step.audit.verify(name, tolerance, triples, |at| output.cell(at).to_string())?;
        }

        let mut coefficients = table.take(1, &(0..=count).collect::<Vec<_>>())?.with_unit(None);
        let final_use = number::sum(table.pick(&users.name, FINAL_USE)?.values().iter().copied());
        let totals = [output.values(), &[final_use]].concat();
        for (cell, &total) in coefficients.values_mut().iter_mut().zip(totals.iter().cycle()) {
            *cell = if total == 0.0 { 0.0 } else { *cell / total };
        }
        let idle: Vec<&str> =
            (0..=count).filter(|&at| totals[at] == 0.0).map(|at| dims[1].labels.get(at)).collect();
        if !idle.is_empty() {
            step.audit.warn(
                "zero_output",
                format!("the coefficients of {} are 0 for want of a total", text::list(idle)),
            );
        }
        step.put("table", table);
        step.put("coefficients", coefficients);
        step.put("output", output);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let Plan { products, users, dims, column_of } = self.plan(**trail)?;
        let over_users = |inputs: &[&Input], column: Option<usize>| -> Result<Term> {
            let chosen = users
                .labels
                .iter()
                .zip(&column_of)
                .filter(|(_, of)| column.is_none_or(|c| c == **of));
            let cells = chosen.map(|(user, _)| cell.with(&users.name, user));
            let terms = cells.flat_map(|at| inputs.iter().map(move |input| trail.cell(input, &at)));
            Ok(Term::sum(terms.collect::<Result<Vec<_>>>()?))
        };
        if output == "output" {
            return over_users(&[&self.domestic], None);
        }
        let (row, user) = (cell.label(&products.name)?, cell.label(&users.name)?);
        let (column, sector) = (dims[1].locate(user)?, Cell::from_iter([(&products.name, user)]));
        if output == "coefficients" {
            let total = match user {
                FINAL_USE => {
                    let rows = dims[0]
                        .labels
                        .iter()
                        .map(|row| trail.output_cell("table", &cell.with(&products.name, row)));
                    Term::sum(rows.collect::<Result<Vec<_>>>()?)
                }
                _ => trail.output_cell("output", &sector)?,
            };
            return Ok(match total.value {
                0.0 => Term::derived("zero, for want of a total", 0.0, [total]),
                _ => Term::quotient(trail.output_cell("table", cell)?, total),
            });
        }
        match (row, user) {
            (VALUE_ADDED, _) if column < products.len() => trail.cell(&self.value_added, &sector),
            (VALUE_ADDED, _) | (TAXES, IMPORTS) => Ok(Term::constant(0.0)),
            (TAXES, _) => {
                let chosen = users.labels.iter().zip(&column_of).filter(|(_, of)| **of == column);
                let taxes = chosen.map(|(user, _)| {
                    trail.cell(&self.product_taxes, &Cell::from_iter([(&users.name, user)]))
                });
                Ok(Term::sum(taxes.collect::<Result<Vec<_>>>()?))
            }
            (_, IMPORTS) => Ok(over_users(&[&self.imported], None)?.negated()),
            _ => over_users(&[&self.domestic, &self.imported], Some(column)),
        }
    }
}
