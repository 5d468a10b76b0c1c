//! Calibrates incomes, consumption and investment.

use super::Calibration;
use crate::data::{Audit, Diagnostic, MISSING, Result};
use crate::ops::equilibrium::economy::{Demand, Economy};

impl<'a> Calibration<'a> {
    pub(super) fn incomes(&mut self) -> Result<()> {
        self.define(&[
            (
                "own0",
                "the owner's share of the factor's income",
                "divide(factor_income0, sum(factor_income0, owner), 0)",
            ),
            (
                "y0",
                "the group's income",
                "rename(sum(S[account=[$households]], to_account), account, household)",
            ),
            ("yd0", "disposable income", "y0 - direct_tax0"),
        ])?;
        self.refuse(
            "yd0 <= 0 or y0 <= 0",
            &["yd0"],
            "sam",
            [
                "income is not above zero, before or after tax, for {}",
                "Merge the group with another.",
            ],
        )?;
        self.define(&[
            ("td0", "the rate of direct tax", "direct_tax0 / y0"),
            ("give0", "the share of the donor's income", "gifts0 / rename(yd0, household, donor)"),
            ("give_row0", "the share of income sent abroad", "gifts_abroad0 / yd0"),
            ("tr0", "", "benefit0"),
            ("hh_row0", "", "remittances0"),
            ("fac_row0", "", "earned_abroad0"),
            ("gov_row0", "", "gov_received0"),
            ("gov_to_row0", "", "gov_paid0"),
            ("gov_sav_real0", "", "gov_sav0"),
            ("gov_sav_rate0", "", "divide(gov_sav0, sum(S[account=$gov]), 0)"),
            ("fsav0", "foreign saving", "capital_inflow0 - capital_outflow0"),
            ("stocks0", "the change in stocks", "U0[user=$stocks]"),
        ])
    }

    pub(super) fn demand(&mut self, economy: &'a Economy, audit: &mut Audit) -> Result<()> {
        let households = self.accounts.dim("households", "household");
        self.constant("is_ces", economy.having(Demand::Ces, &households)?);
        self.constant("is_les", economy.having(Demand::Les, &households)?);
        let options = [
            ("sigma_c", &economy.sigma_c, "household", "ces"),
            ("frisch", &economy.frisch, "household", "les"),
            ("income_elasticities", &economy.income_elasticities, "sector household", "les"),
        ];
        for (name, input, dims, system) in options {
            self.option(&format!("{name}_stated"), input.as_ref(), dims, MISSING)?;
            let (problem, help) = (
                format!("`{system}` demand needs `{name}` for {{}}"),
                "Give it, or choose another `demand`.",
            );
            self.refuse(
                &format!("is_{system} and is_missing({name}_stated)"),
                &[],
                name,
                [&problem, help],
            )?;
            if input.is_some() && self.values[&format!("is_{system}")].largest() == 0.0 {
                let error = Diagnostic::new(
                    "conflicting_keys",
                    format!("`{name}` has no effect, as no group has `demand: {system}`"),
                );
                return Err(error.at_argument(&format!("model.{name}")));
            }
        }
        self.refuse(
            "is_les and frisch_stated > -1",
            &["frisch_stated"],
            "frisch",
            [
                "`frisch` is above -1 for {}",
                "It is minus the ratio of spending to spending beyond subsistence.",
            ],
        )?;
        self.option(
            "investment_stated",
            economy.investment_matrix.as_ref(),
            "sector to_sector",
            MISSING,
        )?;
        if let Some(matrix) = &economy.investment_matrix {
            self.values["investment_stated"]
                .require_finite(&matrix.name())
                .map_err(matrix.blame())?;
        }
        self.define(&[
            ("c0", "consumption", "rename(U0[user=[$households]], user, household)"),
            (
                "tp0_h",
                "the tax rate on the product",
                "rename(tp0[user=[$households]], user, household)",
            ),
            ("V_h", "consumption with tax", "c0 * (1 + tp0_h)"),
            ("cons0", "the group's spending", "sum(V_h, sector)"),
            ("apc0", "the share of disposable income spent", "cons0 / yd0"),
            ("sigma_c0", "", "where(is_ces, sigma_c_stated, 1)"),
            ("e_stated", "", "where(is_les, income_elasticities_stated, 1)"),
            (
                "income_elasticity0",
                "the income elasticity, at a weighted mean of 1",
                "e_stated * divide(cons0, sum(e_stated * V_h, sector), 1)",
            ),
            (
                "gamma0",
                "subsistence consumption",
                "c0 * where(is_les, 1 + income_elasticity0 / frisch_stated, 0)",
            ),
            ("V_consumed", "spending beyond subsistence", "(c0 - gamma0) * (1 + tp0_h)"),
            (
                "th_consumed",
                "the product's marginal budget share",
                "divide(V_consumed, sum(V_consumed, sector), 0)",
            ),
            (
                "th_gov",
                "the product's share of public purchases",
                "divide(V[user=$gov], sum(V[user=$gov]), 0)",
            ),
            (
                "invested",
                "investment by product and sector",
                match economy.investment_matrix {
                    Some(_) => "investment_stated",
                    None => {
                        "U0[user=$inv] * rename(share(pay0[factor=$capital]), sector, to_sector)"
                    }
                },
            ),
            (
                "inv0",
                "the sector's investment",
                "rename(sum(invested * (1 + tp0[user=$inv]), sector), to_sector, sector)",
            ),
            // A sector that does not invest yet would buy the economy's mix.
            (
                "B",
                "the product in a unit of investment",
                "divide(invested, rename(inv0, sector, to_sector), divide(U0[user=$inv], \
                 sum(inv0), 0))",
            ),
            ("th_inv", "the product's share of investment", "B * (1 + tp0[user=$inv])"),
        ])?;
        self.sheet.list_changes(
            audit,
            "where(is_les, e_stated, income_elasticity0)",
            "income_elasticity0",
            "income elasticities are rescaled to a weighted mean of 1",
        )?;
        self.refuse(
            "sum(cons0) <= 0",
            &["sum(cons0)"],
            "sam",
            ["households consume nothing {}", "Check the accounts' roles."],
        )?;
        let totals = ["sum(invested, to_sector)", "U0[user=$inv]"];
        let disagrees = format!("abs({} - {}) > 1e-9 * sum(abs(invested))", totals[0], totals[1]);
        self.refuse(
            &disagrees,
            &totals,
            "investment_matrix",
            [
                "the investment matrix differs from the SAM's investment for {}",
                "Make each row add up to the SAM's cell, such as with a `balance` step.",
            ],
        )?;
        let nests = [
            ("im0", "sigma_arm"),
            ("ex0", "omega"),
            ("V_factors", "sigma_va"),
            ("V_inputs", "sigma_top"),
            ("sum(V_factors, factor)", "sigma_top"),
            ("V_consumed", "sigma_c"),
            ("V[user=$gov]", "sigma_gov"),
            ("invested", "sigma_inv"),
        ];
        for (value, elasticity) in nests {
            let problem =
                format!("a value among which `{elasticity}` substitutes is negative for {{}}");
            self.refuse(
                &format!("{value} < 0 and {elasticity}0 != 0"),
                &[value],
                "sam",
                [
                    &problem,
                    "Only fixed proportions can hold a negative value: set the elasticity to 0, \
                     or move the amount to `stocks`.",
                ],
            )?;
        }
        self.sheet.warn(audit, "negative_subsistence", "gamma0 < 0", &["gamma0"], |cells| {
            format!("subsistence consumption is negative for {cells}")
        })?;
        Ok(())
    }
}
