use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance, dim_names};
use crate::methods::balancing::spread_over;
use crate::ops::shape::other_dims;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Takes spending from purchasers' prices to agents' or basic prices, by moving margins and taxes
/// off the products.
///
/// # Method
///
/// Each product keeps `1 - margin_rates - tax_rates` of its value. The margins go to the sectors
/// that earn them, and the taxes to a last row, `product_taxes`. Without `tax_rates` the result is
/// at GTAP's agents' prices, and with them at basic prices. A rate that is not given is 0.
///
/// `deduct: false` adds the margins without taking them off the goods. The paper's tables seem to
/// have been made so; it makes the totals grow.
///
/// # Identities
///
/// Each total over the products is kept, or grows by the margins under `deduct: false`.
///
/// # Example
///
/// ```yaml
/// at_agents_prices: {op: revalue, input: by_sector, margin_rates: margin_rates}
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 1.3.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Revalue {
    /// Spending at purchasers' prices, on [sector] and any more dimensions.
    input: Input,
    /// The share of each product's value that is the margin of each sector, on [sector,
    /// to_sector].
    margin_rates: Option<Input>,
    /// The share that is taxes less subsidies, on [sector].
    tax_rates: Option<Input>,
    /// Whether the margins are taken off the products; true by default.
    deduct: Option<bool>,
}

impl Op for Revalue {
    const NAME: &'static str = "revalue";
    const OUTPUTS: &'static [Output] = &[Output::new("result", "The spending at the new prices.")];

    fn validate(&self) -> Result<()> {
        if self.deduct.is_some() && self.margin_rates.is_none() {
            return Err(Diagnostic::new("missing_key", "`deduct` needs `margin_rates`")
                .at_argument("deduct"));
        }
        self.rates().map(drop)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = step.array(&self.input)?.unit();
        self.worksheet(**step, &mut step.audit)?.put_outputs(step, unit, |_| true);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl Revalue {
    fn rates(&self) -> Result<&Input> {
        self.margin_rates.as_ref().or(self.tax_rates.as_ref()).ok_or_else(|| {
            Diagnostic::new("missing_key", "it needs `margin_rates`, `tax_rates` or both")
        })
    }

    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let (spending, rates) = (inputs.numbers(&self.input)?, self.rates()?);
        let sector: &Dim = inputs
            .array(rates)?
            .dims()
            .iter()
            .find_map(|dim| spending.dim(&dim.name).ok())
            .ok_or_else(|| {
                let message = format!(
                    "{} shares no dimension with `input`, which has {}",
                    rates.name(),
                    dim_names(spending.dims())
                );
                rates.blame()(
                    Diagnostic::new("dimensions_mismatch", message)
                        .help("Name the products alike in both."),
                )
            })?;
        let sectors = std::slice::from_ref(sector);
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dims("s", sectors);
        sheet.dims("all", spending.dims());
        sheet.input_as("X", &self.input, spending.clone());
        sheet.constant("products", "", Array::filled(sectors.to_vec(), 0.0)?);
        match &self.margin_rates {
            Some(margins) => {
                let [earner] = other_dims(inputs, margins, sectors, "[sector, to_sector]")?;
                let given = sheet.input_as("given_m", margins, inputs.array(margins)?.clone());
                given.require_non_negative("the margin rate").map_err(margins.blame())?;
                spread_over(
                    &given,
                    &[sector.clone(), sector.renamed(&earner.name)],
                    "`margin_rates`",
                )
                .map_err(margins.blame())?;
                sheet.dim("k", &earner);
                sheet.define(
                    "m",
                    "the margin rate",
                    "fill_missing(align(given_m, products, 0), 0)",
                )?;
                sheet.define("margin_rate", "the product's margins", "sum(m, $k)")?;
                sheet.define(
                    "earned",
                    "the margins earned on all products",
                    "align(rename(sum(X * m, $s), $k, $s), products, 0)",
                )?
            }
            None => sheet
                .define("margin_rate", "", "products")
                .and_then(|_| sheet.define("earned", "", "products"))?,
        };
        match &self.tax_rates {
            Some(taxes) => {
                let given = sheet.input_as("given_t", taxes, inputs.array(taxes)?.clone());
                spread_over(&given, sectors, "`tax_rates`").map_err(taxes.blame())?;
                sheet.define("t", "the tax rate", "fill_missing(align(given_t, products, 0), 0)")?
            }
            None => sheet.define("t", "", "products")?,
        };
        sheet.refuse("margin_rate + t > 1 + 1e-12", &["margin_rate + t"], |products| {
            rates.blame()(
                Diagnostic::new(
                    "invalid_value",
                    format!("margins and taxes are more than the whole price of {products}"),
                )
                .help("Give the rates as shares of the purchasers' price, not as percentages."),
            )
        })?;

        let deducts = self.deduct.unwrap_or(true);
        let kept = format!(
            "X * (1{}{})",
            if deducts { " - margin_rate" } else { "" },
            if self.tax_rates.is_some() { " - t" } else { "" }
        );
        let revalued = if self.tax_rates.is_some() {
            format!("concat($s, {kept} + earned, stack($s, product_taxes=sum(X * t, $s)))")
        } else {
            format!("{kept} + earned")
        };
        sheet.define(
            "result",
            "what the product keeps, and the margins that it earns",
            &format!("reorder({revalued}, $all)"),
        )?;
        let (name, before) = if deducts {
            ("totals are kept", "sum(X, $s)")
        } else {
            ("totals grow by the margins", "sum(X * (1 + margin_rate), $s)")
        };
        sheet.verify(audit, name, ["sum(result, $s)", before], Tolerance::default())?;
        Ok(sheet)
    }
}
