//! Calibrates taxes, production and trade.

use super::Calibration;
use crate::data::{Array, Audit, MISSING, Result};
use crate::ops::equilibrium::economy::Economy;

impl<'a> Calibration<'a> {
    pub(super) fn production(&mut self, economy: &'a Economy, audit: &mut Audit) -> Result<()> {
        self.option("taxes_by_product", economy.product_taxes.as_ref(), "sector user", MISSING)?;
        self.option("quantity", economy.factor_quantity.as_ref(), "factor sector", MISSING)?;
        for (name, key) in [("taxes_by_product", "product_taxes"), ("quantity", "factor_quantity")]
        {
            let condition = format!("count({name}, sector) > 0 and is_missing({name})");
            self.refuse(
                &condition,
                &[],
                key,
                ["there is no value for {}", "Give every sector a value, or none of them."],
            )?;
        }
        let stated = "sum(fill_missing(taxes_by_product, 0), sector)";
        let disagrees = format!(
            "count(taxes_by_product, sector) > 0 and abs({stated} - product_tax0) > 1e-9 * \
             sum(abs(purchases0), sector)"
        );
        self.refuse(
            &disagrees,
            &[stated, "product_tax0"],
            "product_taxes",
            [
                "the product taxes differ from the SAM's for {}",
                "Make them add up to the user's cell in the `tax_product` row.",
            ],
        )?;
        self.sheet.constant("each_product", "", Array::filled(self.dims("sector"), 1.0)?);
        let mut rate = "each_product * divide(product_tax0, sum(U0, sector), 0)".to_owned();
        if economy.product_taxes.is_some() {
            rate = format!(
                "where(is_missing(taxes_by_product), {rate}, divide(taxes_by_product, U0, 0))"
            );
        }
        self.define(&[
            ("U0", "purchases at basic prices", "purchases0"),
            ("tp0", "the tax rate on the product", &rate),
            ("V", "purchases with tax", "U0 * (1 + tp0)"),
            (
                "V_inputs",
                "intermediate inputs with tax",
                "rename(sum(V[user=[$sectors]], sector), user, sector)",
            ),
            ("V_factors", "factor costs with tax", "pay0 + factor_tax0"),
            ("tf0", "the tax rate on the factor", "divide(factor_tax0, pay0, 0)"),
            ("cost0", "the cost of production", "V_inputs + sum(V_factors, factor)"),
            ("tx0", "the tax rate on output", "divide(output_tax0, cost0, 0)"),
            ("x0", "output", "cost0 + output_tax0"),
            ("ex0", "exports", "U0[user=$row]"),
            ("ds0", "output sold at home", "x0 - ex0"),
            ("im0", "imports", "import_value0"),
            ("tm0", "the tariff rate", "divide(import_tax0, im0, 0)"),
            ("q0", "home use", "ds0 + im0 + import_tax0"),
            ("trade_deficit0", "imports less exports", "sum(im0) - sum(V[user=$row])"),
        ])?;
        let bases = [
            (
                "product_tax0",
                "sum(abs(U0), sector) * (sum(U0, sector) != 0 or count(taxes_by_product, sector) \
                 > 0)",
            ),
            ("fill_missing(taxes_by_product, 0)", "U0"),
            ("factor_tax0", "pay0"),
            ("output_tax0", "cost0"),
            ("import_tax0", "im0"),
        ];
        for (tax, base) in bases {
            self.refuse(
                &format!("{tax} != 0 and {base} == 0"),
                &[tax],
                "sam",
                [
                    "a tax is paid on a base of zero for {}",
                    "Move the tax to an account that has a base, or make it a transfer.",
                ],
            )?;
        }
        self.refuse(
            "x0 <= 0",
            &["x0"],
            "sam",
            ["output is not above zero for {}", "Merge the sector with another."],
        )?;
        self.refuse(
            "q0 <= 1e-12 * x0",
            &["q0"],
            "sam",
            ["home use is not above zero for {}", "Merge the sector with another."],
        )?;
        self.refuse(
            "ds0 < -1e-12 * x0",
            &["ex0", "x0"],
            "sam",
            ["exports exceed output for {}", "Take re-exports out of both exports and imports."],
        )?;
        self.refuse(
            "(quantity == 0) != (pay0 == 0) or quantity < 0",
            &["quantity", "pay0"],
            "factor_quantity",
            [
                "the quantity does not fit the payment for {}",
                "A quantity must be above zero exactly where the factor is paid.",
            ],
        )?;
        let no_stock = "dep0 > 0 and is_missing(quantity[factor=$capital])";
        self.refuse(
            no_stock,
            &["dep0"],
            "dep",
            [
                "capital wears out in {}, but has no stock",
                "Give the capital stock in `factor_quantity`.",
            ],
        )?;
        self.define(&[
            (
                "fd0",
                "the quantity of the factor",
                if economy.factor_quantity.is_some() {
                    "where(is_missing(quantity), pay0, quantity)"
                } else {
                    "pay0"
                },
            ),
            ("fstock0", "", "fd0"),
            ("K0", "the capital stock", "fd0[factor=$capital]"),
            ("fs0", "the supply of the factor", "sum(fd0, sector)"),
            (
                "w0",
                "the factor's mean price, net of wear",
                "divide(sum(pay0 - is_capital * dep0 * fd0, sector), fs0, 0)",
            ),
        ])?;
        self.refuse(
            "w0 <= 0",
            &["w0"],
            "sam",
            [
                "the factor's price net of wear is not above zero for {}",
                "Merge a factor that earns nothing with another; for capital, lower `dep` or the \
                 stock.",
            ],
        )?;
        self.define(&[
            (
                "pf0",
                "the factor's price in the sector",
                "divide(pay0, fd0, w0 + is_capital * dep0)",
            ),
            (
                "wd0",
                "the factor's price in the sector against its mean",
                "(pf0 - is_capital * dep0) / w0",
            ),
            ("w_mobile0", "", "w0"),
            ("pf_specific0", "", "pf0"),
            ("tied", "1 where the factor is tied to the sector", "not mobile and fd0 != 0"),
            ("th_home", "the home share of use", "ds0 / q0"),
            ("th_imported", "the imported share of use", "(im0 + import_tax0) / q0"),
            ("th_sold", "the share of output sold at home", "ds0 / x0"),
            ("th_exported", "the exported share of output", "ex0 / x0"),
            (
                "th_factor",
                "the factor's share of value added",
                "divide(V_factors, sum(V_factors, factor), 0)",
            ),
            (
                "th_input",
                "the product's share of inputs",
                "rename(divide(V[user=[$sectors]], rename(V_inputs, sector, user), 0), user, \
                 to_sector)",
            ),
            ("no_inputs", "1 for a sector without inputs", "V_inputs == 0"),
            ("th_inputs", "the share of inputs in cost", "V_inputs / cost0"),
            (
                "th_value_added",
                "the share of value added in cost",
                "sum(V_factors, factor) / cost0",
            ),
        ])?;
        self.sheet.warn(audit, "negative_return", "wd0 < 0", &["wd0"], |cells| {
            format!("the factor's price net of wear is negative for {cells}")
        })?;
        Ok(())
    }
}
