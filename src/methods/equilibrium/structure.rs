//! The model's equations. A name that ends in 0 is a benchmark value, and so are the shares `th_...`
//! and the purchases `V_...`; the calibration gives them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What shocks may change and closures may free.
pub const PARAMETERS: [&str; 44] = [
    "tx",
    "tm",
    "tp",
    "tf",
    "td",
    "tax_adj",
    "tfp",
    "eff",
    "pw_im",
    "pw_ex",
    "ex_shift",
    "fs",
    "fstock",
    "wd",
    "dep",
    "own",
    "give",
    "give_row",
    "apc",
    "cons_adj",
    "gamma",
    "pop",
    "c_shift",
    "tr",
    "tr_nom",
    "hh_row",
    "fac_row",
    "gov_row",
    "gov_to_row",
    "fsav",
    "gov_vol",
    "stocks",
    "inv_shift",
    "inv_eff",
    "sigma_top",
    "sigma_va",
    "sigma_arm",
    "omega",
    "eta",
    "sigma_c",
    "sigma_gov",
    "sigma_inv",
    "theta",
    "zeta",
];

pub struct Unknown {
    pub name: &'static str,
    /// The benchmark that is 1 for the cells to solve for; empty for all of them.
    pub cells: &'static str,
    pub positive: bool,
    /// Whether it doubles with the numeraire.
    pub nominal: bool,
}

pub const UNKNOWNS: [Unknown; 8] = [
    Unknown { name: "x", cells: "", positive: true, nominal: false },
    Unknown { name: "pd", cells: "", positive: true, nominal: true },
    Unknown { name: "pe", cells: "", positive: true, nominal: true },
    Unknown { name: "y", cells: "", positive: false, nominal: true },
    Unknown { name: "er", cells: "", positive: true, nominal: true },
    Unknown { name: "inv_adj", cells: "", positive: false, nominal: false },
    Unknown { name: "w_mobile", cells: "mobile", positive: false, nominal: true },
    Unknown { name: "pf_specific", cells: "tied", positive: true, nominal: true },
];

pub struct Market {
    pub name: &'static str,
    /// What must be zero. Prices are relative to `cpi`, so a real numeraire shows as singular.
    pub gap: &'static str,
    /// As in [`Unknown`].
    pub cells: &'static str,
    /// What the gap is small against.
    pub size: &'static str,
}

/// Saving equals investment is not among them: by Walras' law it follows, and so serves as the check.
pub const MARKETS: [Market; 7] = [
    Market { name: "zero_profit", gap: "profit_gap / cpi", cells: "", size: "px / cpi" },
    Market { name: "home_market", gap: "L * Td - Ad * q / q0", cells: "", size: "L * Td" },
    Market { name: "export_price", gap: "export_gap / cpi", cells: "", size: "pe / cpi" },
    Market { name: "factor_market", gap: "sum(fd, sector) - fs", cells: "mobile", size: "fs" },
    Market { name: "specific_factor", gap: "fd - fstock", cells: "tied", size: "fstock" },
    Market { name: "household_income", gap: "income_gap / cpi", cells: "", size: "gdp / cpi" },
    Market { name: "balance_of_payments", gap: "payments_gap / cpi", cells: "", size: "gdp / cpi" },
];

/// Walras' law away from equilibrium: these add up to zero at any prices and outputs.
pub const LEAKS: [(&str, &str); 6] = [
    ("profits", "sum(x * profit_gap)"),
    ("home_markets", "-sum(pd * (ds - dd))"),
    ("exports", "sum(ex * export_gap)"),
    ("incomes", "-sum(income_gap)"),
    ("payments", "payments_gap"),
    ("saving", "walras"),
];

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum InvestmentRule {
    /// Each sector keeps its benchmark share.
    #[default]
    FixedShares,
    /// Worn-out capital is replaced, and net investment keeps its shares.
    ReplacementPlusNet,
    /// Investment follows the capital stock and, with the elasticity `zeta`, its return.
    Profitability,
}

/// The price index of a nest with constant elasticity `s`, from shares and prices, summed `over` a
/// dimension if one is named. It is worked out about the geometric mean, which keeps it accurate
/// near `s = 1` and at any price level, and needs no special case for zero shares.
fn index(inputs: &[(&str, &str)], over: &str, s: &str) -> String {
    let total = |term: &dyn Fn(&str) -> String| {
        let terms: Vec<String> =
            inputs.iter().map(|(share, price)| format!("{share} * {}", term(price))).collect();
        if over.is_empty() {
            format!("({})", terms.join(" + "))
        } else {
            format!("sum({}, {over})", terms.join(" + "))
        }
    };
    let mean = total(&|price| format!("ln({price})"));
    let spread = total(&|price| format!("expm1((1 - {s}) * (ln({price}) - {mean}))"));
    format!("exp({mean} + divide(ln1p({spread}), 1 - {s}, 0))")
}

/// Every variable that is not an unknown or a parameter, each after those that it needs.
pub fn definitions(rule: InvestmentRule) -> Vec<(&'static str, String)> {
    let investment = match rule {
        InvestmentRule::FixedShares => "inv_adj * inv_shift * inv0",
        InvestmentRule::ReplacementPlusNet => "dep * K + inv_adj * inv_shift * (inv0 - dep * K0)",
        InvestmentRule::Profitability => {
            "inv_adj * inv_shift * inv0 * divide(K, K0, 1) * (pf[factor=$capital] / (pinv * \
             pf0[factor=$capital])) ^ zeta"
        }
    };
    let all: &[(&str, &str)] = &[
        // Prices
        ("pm", "er * (pw_im * (1 + tm) / (1 + tm0))"),
        ("pq", &index(&[("th_home", "pd"), ("th_imported", "pm")], "", "sigma_arm")),
        ("px", &index(&[("th_sold", "pd"), ("th_exported", "pe")], "", "-omega")),
        ("Ad", "(pq / pd) ^ sigma_arm"),
        ("Am", "(pq / pm) ^ sigma_arm"),
        ("Td", "(pd / px) ^ omega"),
        ("Te", "(pe / px) ^ omega"),
        ("pi", "pq * ((1 + tp) / (1 + tp0))"),
        ("pi_h", "rename(pi[user=[$households]], user, household)"),
        ("pp_h", "pi_h * (1 + tp0_h)"),
        ("cpi", "sum(V_h * pi_h) / sum(V_h)"),
        (
            "pinv",
            &format!(
                "rename({}, to_sector, sector)",
                index(&[("th_inv", "pi[user=$inv]")], "sector", "sigma_inv")
            ),
        ),
        ("wear", "is_capital * dep * pinv"),
        ("pf", "where(tied, pf_specific, wd * where(mobile, w_mobile, w0 * cpi) + wear)"),
        // Production and trade
        ("pf_index", "pf * ((1 + tf) / (pf0 * (1 + tf0) * eff))"),
        ("pva", &index(&[("th_factor", "pf_index")], "factor", "sigma_va")),
        (
            "pint",
            "rename(sum(th_input * rename(pi[user=[$sectors]], user, to_sector), sector), \
             to_sector, sector) + no_inputs",
        ),
        ("uc", &index(&[("th_inputs", "pint"), ("th_value_added", "pva / tfp")], "", "sigma_top")),
        ("L", "x / x0"),
        ("input_level", "L * (uc / pint) ^ sigma_top"),
        (
            "fd",
            "fd0 * (L * (uc * tfp / pva) ^ sigma_top) * (pva / pf_index) ^ sigma_va / (tfp * eff)",
        ),
        ("K", "fd[factor=$capital]"),
        ("ds", "ds0 * L * Td"),
        ("ex", "ex0 * L * Te"),
        ("pwe", "(1 + tp0[user=$row]) * pw_ex * (L * Te / ex_shift) ^ (-1 / eta)"),
        // Households
        ("pay", "pf * fd"),
        ("earned_abroad", "er * fac_row"),
        ("yf", "sum(pay, sector) + earned_abroad"),
        ("factor_income", "own * yf"),
        ("benefit", "cpi * tr + tr_nom"),
        ("remittances", "er * hh_row"),
        ("direct_tax", "y * tax_adj * td"),
        ("yd", "y - direct_tax"),
        ("gifts", "give * rename(yd, household, donor)"),
        ("gifts_abroad", "give_row * yd"),
        ("cons", "apc * cons_adj * inv_adj ^ theta * yd"),
        ("sav", "yd - rename(sum(gifts, household), donor, household) - gifts_abroad - cons"),
        ("pu", &index(&[("th_consumed", "pi_h")], "sector", "sigma_c")),
        ("cm", "pop * gamma + c_shift"),
        ("u", "(cons - sum(pp_h * cm, sector)) / pu"),
        ("c", "cm + th_consumed / (1 + tp0_h) * (pu / pi_h) ^ sigma_c * u"),
        // Other demand
        ("inv", investment),
        (
            "U_inv",
            "sum(B * (rename(pinv, sector, to_sector) / pi[user=$inv]) ^ sigma_inv * rename(inv, \
             sector, to_sector), to_sector)",
        ),
        ("pgov", &index(&[("th_gov", "pi[user=$gov]")], "sector", "sigma_gov")),
        ("U_gov", "U0[user=$gov] * gov_vol * (pgov / pi[user=$gov]) ^ sigma_gov"),
        (
            "U",
            "concat(user, U0[user=[$sectors]] * rename(input_level, sector, user), rename(c, \
             household, user), stack(user, $gov=U_gov, $inv=U_inv, $stocks=stocks, $row=ex))",
        ),
        ("q", "sum(U[user!=$row], user)"),
        ("dd", "ds0 * Ad * q / q0"),
        ("im", "im0 * Am * q / q0"),
        // Government and the world
        ("purchases", "concat(user, U[user!=$row] * pq, U[user=[$row]] * pe)"),
        ("product_tax", "sum(tp * purchases, sector)"),
        ("spending", "sum(purchases, sector) + product_tax"),
        ("factor_tax", "tf * pay"),
        ("output_tax", "tx * uc * cost0 * L"),
        ("import_value", "er * pw_im * im"),
        ("import_tax", "tm * import_value"),
        ("product_tax_total", "sum(product_tax)"),
        ("output_tax_total", "sum(output_tax)"),
        ("import_tax_total", "sum(import_tax)"),
        ("factor_tax_total", "sum(factor_tax, sector)"),
        ("itax", "product_tax_total + output_tax_total + import_tax_total + sum(factor_tax_total)"),
        ("gov_received", "er * gov_row"),
        ("gov_paid", "er * gov_to_row"),
        ("gov_rev", "itax + sum(direct_tax) + sum(factor_income[owner=$gov]) + gov_received"),
        ("gov_cons", "spending[user=$gov]"),
        ("gov_sav", "gov_rev - gov_cons - sum(benefit) - gov_paid"),
        ("trade_deficit", "sum(pw_im * im) - sum(pwe * ex)"),
        ("capital_outflow", "er * capital_outflow0"),
        ("capital_inflow", "er * fsav + capital_outflow"),
        // What must be zero
        ("profit_gap", "px - uc * (1 + tx) / (1 + tx0)"),
        ("export_gap", "er * pwe - pe * (1 + tp[user=$row])"),
        (
            "income_gap",
            "y - rename(sum(factor_income[owner=[$households]], factor), owner, household) - \
             sum(gifts, donor) - benefit - remittances",
        ),
        (
            "payments_gap",
            "er * trade_deficit + gov_paid + sum(factor_income[owner=$row]) + sum(gifts_abroad) - \
             er * fsav - gov_received - sum(remittances) - sum(earned_abroad)",
        ),
        ("inv_value", "sum(pinv * inv)"),
        ("stock_value", "spending[user=$stocks]"),
        ("walras", "sum(sav) + gov_sav + er * fsav - inv_value - stock_value"),
        // For reports and closures
        ("w", "where(mobile, w_mobile, sum((pf - wear) * fd, sector) / sum(wd * fd, sector))"),
        ("w_real", "w / cpi"),
        ("rer", "er / cpi"),
        ("p_abs", "sum(pq * q0) / sum(q0)"),
        ("gov_sav_real", "gov_sav / cpi"),
        ("gov_sav_rate", "divide(gov_sav, gov_rev, 0)"),
        ("cons_real", "sum((1 + tp0_h) * c, sector)"),
        ("ev", "u + sum((1 + tp0_h) * cm, sector) - cons0"),
        ("ev_percent", "100 * divide(ev, cons0, 0)"),
        ("gdp", "sum(spending[user!=[$sectors, $row]]) - er * trade_deficit"),
        ("gdp_real", "sum((1 + tp0[user!=[$sectors]]) * U[user!=[$sectors]]) - sum(im)"),
    ];
    all.iter().map(|&(name, formula)| (name, formula.to_owned())).collect()
}
