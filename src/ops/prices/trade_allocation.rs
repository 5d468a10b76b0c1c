use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::drc::{appraise, read_chains};
use crate::data::{Array, Diagnostic, Result};
use crate::methods::leontief::Side;
use crate::methods::linear;
use crate::methods::prices::allocation::Programme;
use crate::ops::quantities::sheet::{Model, Sheet, as_matrix, on_sheet, times, weighted};
use crate::ops::{Input, Op, Output};

/// The pattern of production and trade that gives the most consumption, with its shadow prices.
///
/// # Method
///
/// The linear programme maximises the number `y` of baskets `s`, over outputs `x >= 0` and net
/// exports `n` of the tradables:
///
/// ```text
/// x >= A x + y s + n      shadow prices p
/// F x <= factor_supply    factor prices u
/// -alpha' n <= deficit    exchange rate v
/// ```
///
/// The dual programme is solved too. The [DRC](drc.md) at the factor prices `u / v` is 1 for what
/// is produced and at least 1 for the other tradables that earn foreign exchange. An optimum
/// produces no more tradables than there are factors: this extreme specialisation belongs to the
/// model, and is no forecast. Where several optima tie, the order of the labels decides.
///
/// # Identities
///
/// - The plan is feasible, and no sector makes a profit at the shadow prices.
/// - Consumption equals the value of the factors and the deficit (strong duality).
/// - Sectors that produce break even, and the prices of tradables are `v alpha`.
///
/// # Errors
///
/// - `infeasible_programme`: the required trade surplus is out of reach.
/// - `unbounded_programme`: some product earns foreign exchange without any factor.
/// - `programme_failed`: the solver met a numerical fault.
///
/// # Example
///
/// ```yaml
/// plan:
///   op: trade_allocation
///   coefficients: coefficients
///   world_prices: world_prices
///   factors: factor_use / output
///   factor_supply: sum(factor_use, sector)
///   consumption: consumption
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 7.2.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct TradeAllocation {
    /// Input coefficients, imports included, `[d..., to_d...]`.
    coefficients: Input,
    /// World over domestic price, for exactly the tradable products.
    world_prices: Input,
    /// Factors per unit of output, `[d...]` and the factors' dimensions.
    factors: Input,
    /// The amount of each factor.
    factor_supply: Input,
    /// The consumer basket, `[d...]`, in money or shares.
    consumption: Input,
    /// The largest trade deficit at world prices; negative for a required surplus. The default is
    /// 0.
    deficit: Option<Input>,
}

impl Op for TradeAllocation {
    const NAME: &'static str = "trade_allocation";
    const OUTPUTS: &'static [Output] = &[
        Output::new("plan", "By sector and `measure`: `output`, `net_exports` and `shadow_price`."),
        Output::new("consumption", "`y`."),
        Output::new("factor_prices", "`u`."),
        Output::new("exchange_rate", "`v`."),
        Output::new("unused_factors", "Supply less use."),
        Output::new("drc", "As the result of `drc`; the costs are missing if `v` is 0."),
    ];

    on_sheet!();
}

impl Model for TradeAllocation {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let chains = read_chains(sheet, &self.coefficients, &self.world_prices)?;
        let (sectors, kinds) = (sheet.sectors.clone(), sheet.by_sector("F", &self.factors)?);
        let (supply, basket) = (
            sheet.on("supply", &self.factor_supply, &kinds)?,
            sheet.basket("s", &self.consumption, &sectors)?,
        );
        sheet.non_negative("F")?;
        sheet.non_negative("supply")?;
        let deficit = sheet.input_or("deficit", self.deficit.as_ref(), &[], 0.0)?.as_scalar()?;
        sheet.solve(
            "earned",
            "the chain's net foreign exchange",
            &chains,
            Side::Prices,
            "world_added",
        )?;
        let any_factor = sheet.summed_to("F", &kinds, &[]);
        sheet.solve(
            "chain_factors",
            "the chain's use of factors",
            &chains,
            Side::Prices,
            any_factor,
        )?;
        sheet.refuse(
            "alpha_given and earned > 1e-12 and chain_factors <= 1e-14 * max(chain_factors)",
            &[],
            |cells| {
                Diagnostic::new(
                    "unbounded_programme",
                    format!(
                        "consumption has no limit, as foreign exchange is earned without any \
                         factor by {cells}"
                    ),
                )
                .help("Give it a factor that it needs.")
                .at_argument("factors")
            },
        )?;

        let (coefficients, world_prices, factors) =
            (sheet.value("A")?, sheet.value("alpha")?, sheet.value("F")?);
        let optimum = Programme {
            coefficients: as_matrix(&coefficients),
            world_prices: world_prices.values(),
            factors: linear::matrix(factors.values(), basket.len(), supply.len()),
            supply: supply.values(),
            basket: basket.values(),
            deficit,
        }
        .solve()?;
        let solved = [
            ("consumption", &[][..], vec![optimum.consumption]),
            ("x", &sectors, optimum.outputs),
            ("n", &sectors, optimum.net_exports),
            ("p", &sectors, optimum.prices),
            ("factor_prices", &kinds, optimum.factor_prices),
            ("exchange_rate", &[], vec![optimum.exchange_rate]),
        ];
        for (name, dims, values) in solved {
            sheet.derived(
                name,
                "the optimum of the linear programme",
                Array::new(dims.to_vec(), values)?,
                &["A", "alpha", "F", "supply", "s", "deficit"],
            );
        }
        sheet.define(
            "plan",
            "",
            "reorder(stack(measure, output=x, net_exports=n, shadow_price=p), $s)",
        )?;
        sheet.define("unused_factors", "supply less use", "supply - sum(F * x, $s)")?;
        let rents = sheet.summed_to("F * factor_prices", &kinds, &[]);
        sheet.define("rents", "factor cost per unit", rents)?;
        verify(sheet)?;

        if optimum.exchange_rate > 1e-12 {
            sheet.solve(
                "cost",
                "the chain's factor cost in foreign currency",
                &chains,
                Side::Prices,
                "rents / exchange_rate",
            )?;
        } else {
            sheet.audit.warn(
                "foreign_exchange_free",
                "foreign exchange is not scarce at the optimum, so there is no DRC",
            );
            sheet.define("cost", "", "ones * none")?;
        }
        appraise(sheet, "drc", "1")
    }
}

fn verify(sheet: &mut Sheet) -> Result<()> {
    sheet.define("used", "", format!("{} + consumption * s", times("A", "x")))?;
    sheet.define("unit_cost", "", format!("{} + rents", weighted("p", "A")))?;
    sheet.define("size", "", "sum(x) + consumption")?;
    sheet.check_order("products suffice", "size + used + n", "size + x")?;
    sheet.check_order("factors suffice", "sum(F * x, $s)", "supply")?;
    sheet.check_order(
        "the deficit is within its limit",
        "size - sum(alpha * n)",
        "size + deficit",
    )?;
    sheet.check_order("no sector makes a profit", "p", "unit_cost")?;
    sheet.check(
        "tradables are at world prices",
        "p",
        "where(alpha_given, exchange_rate * alpha, p)",
    )?;
    sheet.check(
        "consumption equals the value of the factors and the deficit",
        "size + consumption",
        "size + sum(factor_prices * supply) + exchange_rate * deficit",
    )?;
    sheet.check("sectors that produce break even", "p", "where(x > 1e-9 * size, unit_cost, p)")?;
    sheet.check("the basket costs 1", "where(consumption > 1e-9 * size, sum(p * s), 1)", "1")?;

    // A vertex has as many variables off their bounds as there are constraints, unless it is
    // degenerate.
    let off_bounds = "sum(x > 1e-9 * size) + (consumption > 1e-9 * size) + sum(alpha_given) + \
                      sum(x - used - n > 1e-9 * size) + sum(unused_factors > 1e-9 * supply) + \
                      (deficit + sum(alpha * n) > 1e-9 * size)";
    if sheet.number(off_bounds)? < sheet.number("sum(ones) + count(supply) + 1")? {
        sheet.audit.warn(
            "degenerate_optimum",
            "the optimum is degenerate, so other shadow prices may fit it as well",
        );
    }
    sheet.audit.note(
        "specialisation",
        "a linear programme produces no more tradables than it has factors; that is a property of \
         the model, not a forecast",
    );
    Ok(())
}
