use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{BALANCE, Model, Sheet, System, on_sheet, require_option, times, weighted};
use crate::data::written::{OneOrMany, Shaped};
use crate::data::{Array, Cell, Diagnostic, Dim, Labels, Result, text};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// Fixed-price multipliers of a social accounting matrix, with their decomposition, supply limits
/// and prices.
///
/// # Method
///
/// Each endogenous column is divided by its total. `S` holds the shares paid to endogenous accounts
/// and `R` those that leak to the others. An injection `y` raises the endogenous accounts by `M y`,
/// with `M = (I - S)^-1`, and the exogenous ones by `R M y`. For an amount with a spending pattern,
/// inject `amount * share(basket)`.
///
/// - `marginal_shares` replace whole columns in the multipliers and impacts; the base year and
///   prices keep the averages.
/// - `fixed` gives the change of some accounts, and their injection becomes a result.
/// - Prices are `p' = z' R M` for the `exogenous_prices` `z`. Interest and other transfers act as
///   costs if they are endogenous.
/// - An account whose new total passes its `capacity` gets the price total / capacity, and passes
///   it on. Nominal flows are not solved again.
///
/// If `endogenous` names `k` groups, `S0` keeps the shares within groups, `M1 = (I - S0)^-1`,
/// `Q = M1 (S - S0)`, `M2 = I + Q + ... + Q^(k-1)` and `M3 = (I - Q^k)^-1`. Stone's parts are
/// `M1 - I` (transfer), `(M2 - I) M1` (open loop) and `(M3 - I) M2 M1` (closed loop).
///
/// In a multiregional SAM, `endogenous` lists labels of the last dimension, for all regions alike.
///
/// # Identities
///
/// - Leakages equal injections.
/// - Payments from exogenous accounts give back the totals, but for the imbalance of the SAM.
/// - `M = M3 M2 M1`.
/// - Exogenous prices of 1 give prices of 1.
///
/// # Errors
///
/// - `unbalanced_accounts`: receipts and outlays differ by more than the tolerance.
/// - `empty_account`: an endogenous account's total is not positive.
/// - `no_leakage`: some accounts pay only each other.
///
/// # Example
///
/// ```yaml
/// tourism:
///   op: sam_multipliers
///   sam: sam
///   endogenous: {production: [products, activities], factors: [labour, capital], institutions: households}
///   injection: 100 * share(tourist_basket)
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 6.2 to 6.5, which describe the four
/// options in words only.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SamMultipliers {
    /// The SAM without subtotals, `[d..., to_d...]`: each column pays the rows.
    sam: Input,
    /// The endogenous accounts: a list, or lists by group.
    endogenous: Shaped<String, Vec<String>, IndexMap<String, OneOrMany<String>>>,
    /// Payments into some endogenous accounts, with any more dimensions.
    injection: Option<Input>,
    /// For some endogenous columns, shares over all accounts that sum to 1.
    marginal_shares: Option<Input>,
    /// Given changes of some endogenous accounts; 0 for one that cannot expand.
    fixed: Option<Input>,
    /// Price indices of some exogenous accounts. The default is 1.
    exogenous_prices: Option<Input>,
    /// The largest volume of some endogenous accounts.
    capacity: Option<Input>,
    /// Totals of anything that moves with some endogenous accounts, with any more dimensions.
    satellites: Option<Input>,
    /// The gap allowed between an account's receipts and outlays. The default is 0.
    abs_tol: Option<f64>,
    /// The same as a share of the total. The default is 1e-6.
    rel_tol: Option<f64>,
}

impl Op for SamMultipliers {
    const NAME: &'static str = "sam_multipliers";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "multipliers",
            "`M` above `R M`: every account's gain from a unit paid into an endogenous one.",
        )
        .costly(),
        Output::new("impact", "The change of every account; for the exogenous ones, the leakage."),
        Output::new("injection", "The injection, with that of the `fixed` accounts solved for."),
        Output::new("satellite_impact", "The change of each satellite, by account."),
        Output::new("shares", "`S`, as used for impacts."),
        Output::new("base", "The endogenous totals that the model gives for the base year."),
        Output::new("nominal", "The endogenous column totals plus the impact."),
        Output::new("prices", "Their price indices."),
        Output::new("volumes", "Nominal totals over prices."),
        Output::new("factorisation", "`M = M3 M2 M1`, by `part`: `m1`, `m2` and `m3`.").costly(),
        Output::new(
            "parts",
            "`M` by `part`: `injection`, `transfer`, `open_loop` and `closed_loop`.",
        )
        .costly(),
    ];

    fn validate(&self) -> Result<()> {
        BALANCE.stated(self.abs_tol, self.rel_tol)?;
        let groups = self.groups();
        require_option(
            !groups.is_empty() && groups.iter().all(|group| !group.is_empty()),
            "endogenous",
            "one account at least, in every group",
        )?;
        Labels::new(groups.concat()).map(drop).map_err(|error| error.at_argument("endogenous"))
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        match output {
            "impact" | "injection" | "satellite_impact"
                if self.injection.is_none() && self.fixed.is_none() =>
            {
                Some("it needs `injection` or `fixed`")
            }
            "satellite_impact" if self.satellites.is_none() => Some("it needs `satellites`"),
            "factorisation" | "parts" if self.groups().len() < 2 => {
                Some("it needs groups in `endogenous`")
            }
            _ => None,
        }
    }

    on_sheet!();
}

impl Model for SamMultipliers {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let money =
            [Some(&self.sam), self.injection.as_ref(), self.fixed.as_ref(), self.capacity.as_ref()];
        sheet.share_unit(&money, &["impact", "injection", "base", "nominal", "volumes"])?;
        sheet.share_unit(&[self.satellites.as_ref()], &["satellite_impact"])?;
        let average = self.calibrate(sheet)?;
        let system =
            if self.marginal_shares.is_some() { sheet.system("shares")? } else { average.clone() };
        let with_leakages =
            |inner: &str| format!("concat($account, {inner}, {})", times("R", inner));
        if sheet.wants(&["multipliers", "factorisation", "parts"]) {
            sheet.inverse("M", &system)?;
            sheet.define("multipliers", "", with_leakages("M"))?;
            sheet.check(
                "a unit injected leaks out in full",
                "sum(multipliers[$account!=[$endogenous]], $s)",
                "1",
            )?;
        }
        if sheet.wants(&["factorisation", "parts"]) {
            self.decompose(sheet)?;
        }
        self.some_accounts(sheet, "y", self.injection.as_ref())?;
        if let Some(fixed) = &self.fixed {
            sheet.solve_with_fixed(["gain", "injection"], "shares", "y", fixed)?;
        } else {
            sheet.solve("gain", "the impact", &system, Side::Quantities, "y")?;
            sheet.define("injection", "", "y")?;
        }
        sheet.define("impact", "", with_leakages("gain"))?;
        let slack = 1e-9 * sheet.value("gain")?.largest();
        sheet.check_within(
            "leakages equal injections",
            ["sum(impact[$account!=[$endogenous]], $s)", "sum(injection, $s)"],
            slack,
        )?;
        if self.satellites.is_some() {
            self.some_accounts(sheet, "F", self.satellites.as_ref())?;
            sheet.define("satellite_impact", "rate times change", "F / total * gain")?;
        }
        self.price(sheet, &average)
    }
}

impl SamMultipliers {
    fn groups(&self) -> Vec<Vec<String>> {
        match &self.endogenous {
            Shaped::Single(account) => vec![vec![account.clone()]],
            Shaped::List(accounts) => vec![accounts.clone()],
            Shaped::Map(groups) => groups.values().map(|group| group.to_vec()).collect(),
        }
    }

    /// An input on some endogenous accounts and any more dimensions, as 0 elsewhere.
    fn some_accounts<'a>(
        &self,
        sheet: &mut Sheet<'a>,
        name: &str,
        input: Option<&'a Input>,
    ) -> Result<()> {
        let mut dims = sheet.sectors.clone();
        if let Some(input) = input {
            let array = sheet.inputs.array(input)?.facing(&dims)?;
            dims.iter()
                .try_for_each(|dim| array.axis(&dim.name).map(drop))
                .map_err(input.blame())?;
            dims.extend(sheet.further_dims(input, &dims)?);
        }
        sheet
            .listed(name, input, &dims, 0.0)
            .map(drop)
            .map_err(|error| error.context("among the endogenous accounts"))
    }

    /// Makes the endogenous accounts the sheet's sectors. Defines `total`, the average shares
    /// `S_mean` and `R_mean`, the marginal ones `shares` and `R`, and `base`. Returns the
    /// system of the averages.
    fn calibrate<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<System> {
        sheet.square("T", &self.sam)?;
        let (all, endogenous) = (sheet.sectors.clone(), self.groups().concat());
        sheet.define("outlays", "the column total", "rename(sum(T, $s), $s_as_supplier)")?;
        sheet
            .require_balance(
                "an account's receipts equal its outlays",
                ["sum(T, $to_s)", "outlays"],
                BALANCE.stated(self.abs_tol, self.rel_tol)?,
            )
            .map_err(self.sam.blame())?;
        sheet.marks("inside", &all, &endogenous, "endogenous")?;
        sheet.refuse("inside and outlays <= 0", &["outlays"], |cells| {
            Diagnostic::new("empty_account", format!("there are no spending shares for {cells}"))
                .help("Make such an account exogenous.")
                .at_argument("endogenous")
        })?;
        require_leakage(sheet, "T")?;
        sheet.dims("account", &all[all.len() - 1..]);
        sheet.labels("endogenous", &endogenous);
        let inner = sheet.define("total", "", "outlays[$account=[$endogenous]]")?.dims().to_vec();
        sheet.define(
            "mean",
            "share of the account's outlays",
            "T[$to_account=[$endogenous]] / rename(total, $s_as_user)",
        )?;
        let columns = [all.clone(), inner.iter().map(Dim::user_side).collect()].concat();
        sheet.listed("marginal", self.marginal_shares.as_ref(), &columns, 0.0)?;
        sheet.define("replaced", "1 if the column is replaced", "max(marginal_given, $s)")?;
        sheet.refuse(
            "replaced and abs(sum(marginal, $s) - 1) > 1e-9",
            &["sum(marginal, $s)"],
            |cells| {
                Diagnostic::new(
                    "invalid_share",
                    format!("the marginal shares do not sum to 1 for {cells}"),
                )
                .at_argument("marginal_shares")
            },
        )?;
        sheet.define("spent", "", "reorder(where(replaced, marginal, mean), $s)")?;
        if self.marginal_shares.is_some() {
            require_leakage(sheet, "align(spent, T, 0)")?;
        }
        for (name, formula) in [
            ("S_mean", "mean[$account="),
            ("R_mean", "mean[$account!="),
            ("shares", "spent[$account="),
            ("R", "spent[$account!="),
        ] {
            sheet.define(name, "", format!("{formula}[$endogenous]]"))?;
        }
        sheet.use_sectors(&inner);
        let system = sheet.system("S_mean").map_err(self.sam.blame())?;
        sheet.define(
            "received",
            "payments from exogenous accounts",
            "sum(T[$account=[$endogenous], $to_account!=[$endogenous]], $to_s)",
        )?;
        sheet.solve("base", "the base-year total", &system, Side::Quantities, "received")?;
        sheet.solve(
            "drift",
            "the effect of the imbalance",
            &system,
            Side::Quantities,
            "(sum(T, $to_s) - outlays)[$account=[$endogenous]]",
        )?;
        sheet.check(
            "exogenous payments give the totals, but for the imbalance",
            "base - drift",
            "total",
        )?;
        Ok(system)
    }

    fn decompose(&self, sheet: &mut Sheet) -> Result<()> {
        let (groups, sectors) = (self.groups(), sheet.sectors.clone());
        let numbers = groups
            .iter()
            .enumerate()
            .flat_map(|(number, group)| group.iter().map(move |_| number as f64));
        let numbers = Array::new(sectors[sectors.len() - 1..].to_vec(), numbers.collect())?;
        sheet.constant(
            "group",
            "the number of the group",
            numbers.broadcast(&sectors, ["the accounts"; 2])?,
        );
        sheet.define("I", "", "diagonal(ones[$account=[$endogenous]])")?;
        sheet.define(
            "S0",
            "share paid within the group",
            "shares * (group == rename(group, $s_as_user))",
        )?;
        let within = sheet.system("S0")?;
        sheet.inverse("M1", &within)?;
        sheet.define("Q1", "effect on another group", times("M1", "shares - S0"))?;
        for power in 2..=groups.len() {
            sheet.define(
                &format!("Q{power}"),
                "effect through several groups",
                times("Q1", &format!("Q{}", power - 1)),
            )?;
        }
        sheet.define(
            "M2",
            "open-loop multiplier",
            (1..groups.len()).fold("I".to_owned(), |sum, power| format!("{sum} + Q{power}")),
        )?;
        let around = sheet.system(&format!("Q{}", groups.len()))?;
        sheet.inverse("M3", &around)?;
        sheet.define("M21", "", times("M2", "M1"))?;
        sheet.define("factorisation", "", "stack(part, m1=M1, m2=M2, m3=M3)")?;
        sheet.define(
            "parts",
            "",
            format!(
                "stack(part, injection=I, transfer=M1 - I, open_loop=M21 - M1, closed_loop={} - \
                 M21)",
                times("M3", "M21")
            ),
        )?;
        sheet.check("M = M3 M2 M1", "sum(parts, part)", "M")
    }

    fn price<'a>(&'a self, sheet: &mut Sheet<'a>, average: &System) -> Result<()> {
        let (sectors, outer) =
            (sheet.sectors.clone(), sheet.value("sum(R, $to_s)")?.dims().to_vec());
        sheet
            .listed("z", self.exogenous_prices.as_ref(), &outer, 1.0)
            .map_err(|error| error.context("among the exogenous accounts"))?;
        sheet.define(
            "outside_cost",
            "the cost of payments to exogenous accounts",
            weighted("z", "R_mean"),
        )?;
        sheet.define("nominal", "total plus impact", "total + gain")?;
        sheet.solve(
            "unit_prices",
            "the base-year price",
            average,
            Side::Prices,
            "rename(sum(R_mean, $s), $s_as_supplier)",
        )?;
        sheet.check("exogenous prices of 1 give prices of 1", "unit_prices", "1")?;
        if let Some(capacity) = &self.capacity {
            sheet
                .listed("limit", Some(capacity), &sectors, 1.0)
                .map_err(|error| error.context("among the endogenous accounts"))?;
            sheet.refuse("limit <= 0", &["limit"], |cells| {
                capacity.blame()(Diagnostic::new(
                    "negative_value",
                    format!("capacity is not positive for {cells}"),
                ))
            })?;
            if sheet
                .define(
                    "full",
                    "1 if the account is at capacity",
                    "limit_given and nominal > limit",
                )?
                .dims()
                .len()
                > sectors.len()
            {
                let error = Diagnostic::new(
                    "dimensions_mismatch",
                    "`capacity` works with one injection at a time",
                );
                return Err(capacity.blame()(error.help("Repeat the step with `for_each`.")));
            }
            sheet.define(
                "passed_on",
                "share, if the payer prices by cost",
                "S_mean * rename(1 - full, $s_as_user)",
            )?;
            let system = sheet.system("passed_on")?;
            sheet.solve(
                "prices",
                "the price",
                &system,
                Side::Prices,
                "where(full, nominal / limit, outside_cost)",
            )?;
        } else {
            sheet.solve("prices", "the price", average, Side::Prices, "outside_cost")?;
        }
        sheet
            .define("volumes", "nominal total over price", "divide(nominal, prices, none)")
            .map(drop)
    }
}

/// Refuses endogenous accounts from which no chain of `payments` leads to an exogenous one.
fn require_leakage(sheet: &Sheet, payments: &str) -> Result<()> {
    let (payments, inside) = (sheet.value(payments)?, sheet.value("inside")?);
    let mut trapped: Vec<usize> =
        (0..inside.len()).filter(|&at| inside.values()[at] == 1.0).collect();
    let mut exits: Vec<usize> =
        (0..inside.len()).filter(|&at| inside.values()[at] == 0.0).collect();
    while let Some(exit) = exits.pop() {
        exits.extend(
            trapped.extract_if(.., |payer| payments.values()[exit * inside.len() + *payer] != 0.0),
        );
    }
    if trapped.is_empty() {
        return Ok(());
    }
    let names = text::list(trapped.iter().map(|&at| Cell::at(inside.dims(), at).account()));
    Err(Diagnostic::new(
        "no_leakage",
        format!("nothing leaks out of {names}, so an injection would circle for ever"),
    )
    .help("Leave government, saving or the rest of the world exogenous.")
    .at_argument("endogenous"))
}
