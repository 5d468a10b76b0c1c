use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Column, Diagnostic, Dim, Result, Table};
use crate::methods::leontief::Side;
use crate::ops::quantities::sheet::{
    Model, Sheet, System, accounts, on_sheet, require_keys, times, weighted,
};
use crate::ops::{Input, Op, Output};

/// Domestic resource cost: what a unit of net foreign exchange costs at home, for each tradable
/// product.
///
/// # Method
///
/// The tradable products are those with a world price. Each is taken together with the chain of
/// non-tradable suppliers that it needs, `X`. The chain's net foreign exchange is its net output of
/// tradables at world prices, less `foreign_income`. Its domestic cost is its value added, or else
/// its `factors` at `factor_prices`, less `foreign_income` and plus `external_cost`. The DRC is
/// cost over foreign exchange, and net social profit is `exchange_rate` times foreign exchange less
/// cost.
///
/// | Verdict, tested in this order | When |
/// |---|---|
/// | `loses_foreign_exchange` | net foreign exchange is not positive: the worst case, whatever the ratio |
/// | `suspect_data` | domestic cost is negative |
/// | `break_even`, `competitive`, `uncompetitive` | the DRC is at, below or above `exchange_rate` |
///
/// The ranking is by rising DRC, and the first two kinds come last. Ties go by the order of the
/// table.
///
/// # Identities
///
/// - The chain's value added equals its net output of tradables at domestic prices.
/// - It leaves no net output of non-tradables.
///
/// # Errors
///
/// - `not_productive`: the non-tradables use up their own output.
/// - `empty_selection`, `negative_value`: there is no world price, or one is not positive.
///
/// # Example
///
/// ```yaml
/// cost: {op: drc, coefficients: coefficients, world_prices: world_prices}
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 7.1, 7.3 and 7.4.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Drc {
    /// Input coefficients, imports included, at domestic prices, `[d..., to_d...]`.
    coefficients: Input,
    /// World over domestic price, for exactly the tradable products.
    world_prices: Input,
    /// Factor income of non-residents per unit of output, `[d...]`.
    foreign_income: Option<Input>,
    /// External cost per unit of output, `[d...]`; a benefit is negative.
    external_cost: Option<Input>,
    /// Whether external cost adds to domestic cost or comes off foreign exchange.
    #[serde(default)]
    external_in: Placement,
    /// Factors per unit of output, `[d...]` and the factors' dimensions, to cost in place of value
    /// added.
    factors: Option<Input>,
    /// The shadow price of each factor.
    factor_prices: Option<Input>,
    /// The shadow price of foreign currency relative to the actual one. The default is 1.
    exchange_rate: Option<Input>,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Placement {
    #[default]
    Numerator,
    Denominator,
}

impl Op for Drc {
    const NAME: &'static str = "drc";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "result",
            "By tradable and `measure`: `domestic_cost`, `net_foreign_exchange`, `drc` and \
             `net_social_profit`.",
        ),
        Output::new("ranking", "A table of the tradables, best first, with their DRC and verdict."),
        Output::new(
            "chain_output",
            "`X`: each sector's output for a unit of the tradable `to_d...`.",
        )
        .costly(),
        Output::new("net_output", "The chain's net output of each tradable.").costly(),
    ];

    fn validate(&self) -> Result<()> {
        require_keys(
            self.external_cost.is_some() || self.external_in == Placement::Numerator,
            "`external_in` needs `external_cost`",
        )?;
        require_keys(
            self.factors.is_some() == self.factor_prices.is_some(),
            "give both `factors` and `factor_prices`, or neither",
        )
    }

    on_sheet!();
}

impl Model for Drc {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let chains = read_chains(sheet, &self.coefficients, &self.world_prices)?;
        sheet.vector_or("f", self.foreign_income.as_ref(), 0.0)?;
        sheet.vector_or("z", self.external_cost.as_ref(), 0.0)?;
        read_exchange_rate(sheet, "v", self.exchange_rate.as_ref())?;
        let mut resources = "added".to_owned();
        if let (Some(factors), Some(prices)) = (&self.factors, &self.factor_prices) {
            let kinds = sheet.by_sector("F", factors)?;
            sheet.on("u", prices, &kinds)?;
            resources = sheet.summed_to("F * u", &kinds, &[]);
        }
        let (at_home, abroad) =
            if self.external_in == Placement::Numerator { (" + z", "") } else { ("", " - z") };
        sheet.solve(
            "cost",
            "the chain's domestic cost",
            &chains,
            Side::Prices,
            format!("{resources} - f{at_home}"),
        )?;
        sheet.solve(
            "earned",
            "the chain's net foreign exchange",
            &chains,
            Side::Prices,
            format!("world_added - f{abroad}"),
        )?;
        appraise(sheet, "result", "v")?;
        rank(sheet)?;
        if sheet.wants(&["chain_output", "net_output"]) {
            sheet.inverse("X", &chains)?;
            sheet.define("net", "output less inputs", format!("X - {}", times("A", "X")))?;
            sheet.check(
                "a chain leaves no non-tradables",
                "X + net * (1 - alpha_given) * rename(alpha_given, $s_as_user)",
                "X",
            )?;
            let (rows, columns) = (tradables(sheet, "")?, tradables(sheet, "to_")?);
            sheet.define(
                "chain_output",
                "",
                format!("where(rename(alpha_given, $s_as_user), X, none)[{columns}]"),
            )?;
            sheet.define(
                "net_output",
                "",
                format!(
                    "where(alpha_given * rename(alpha_given, $s_as_user), net, none)[{rows}, \
                     {columns}]"
                ),
            )?;
        }
        Ok(())
    }
}

/// Takes in the price of foreign currency, which is 1 unless it is given.
pub fn read_exchange_rate<'a>(
    sheet: &mut Sheet<'a>,
    name: &str,
    rate: Option<&'a Input>,
) -> Result<()> {
    sheet.input_or(name, rate, &[], 1.0)?;
    sheet.refuse(&format!("{name} <= 0"), &[name], |rate| {
        Diagnostic::new("negative_value", format!("the exchange rate is not positive {rate}"))
            .help("It is an index: 1.1 is a devaluation by 10 %.")
            .at_argument("exchange_rate")
    })
}

/// Takes in `A` and the world prices `alpha`; defines each sector's value added at domestic prices,
/// `added`, and at world prices, `world_added`. Returns the system of the non-tradable suppliers.
pub fn read_chains<'a>(
    sheet: &mut Sheet<'a>,
    coefficients: &'a Input,
    world_prices: &'a Input,
) -> Result<System> {
    sheet.square("A", coefficients)?;
    let sectors = sheet.sectors.clone();
    if sheet.listed("alpha", Some(world_prices), &sectors, 0.0)?.largest() == 0.0 {
        return Err(world_prices.blame()(Diagnostic::new(
            "empty_selection",
            "no product has a world price, so none is tradable",
        )));
    }
    sheet.refuse("alpha_given and alpha <= 0", &["alpha"], |cells| {
        world_prices.blame()(
            Diagnostic::new(
                "negative_value",
                format!("the world price is not positive for {cells}"),
            )
            .help("Leave non-tradables out of `world_prices`."),
        )
    })?;
    sheet.define("added", "value added per unit", "1 - rename(sum(A, $s), $s_as_supplier)")?;
    sheet.warn_where("no_value_added", "added < -1e-12", &["1 - added"], |cells| {
        format!("the input coefficients sum to more than 1 for {cells}")
    })?;
    sheet.define(
        "world_added",
        "tradable output less tradable inputs, at world prices",
        format!("alpha - {}", weighted("alpha", "A")),
    )?;
    sheet.define(
        "sheltered",
        "coefficient, if the input is not tradable",
        "A * (1 - alpha_given)",
    )?;
    let chains = sheet
        .system("sheltered")
        .map_err(|error| error.context("among the non-tradables"))
        .map_err(coefficients.blame())?;
    sheet.solve("chain_added", "the chain's value added", &chains, Side::Prices, "added")?;
    sheet.solve(
        "chain_net",
        "the chain's net output",
        &chains,
        Side::Prices,
        format!("alpha_given - {}", weighted("alpha_given", "A")),
    )?;
    sheet.check(
        "a chain's value added is its net output of tradables",
        "1 + alpha_given * (chain_added - chain_net)",
        "1",
    )?;
    Ok(chains)
}

/// The selection of the labels that have a tradable, on the supplier side or on that of `to_`.
fn tradables(sheet: &mut Sheet, side: &str) -> Result<String> {
    let (sectors, cells) = (sheet.sectors.clone(), sheet.cells_where("alpha_given")?);
    let select = |dim: &Dim| {
        let (name, labels) = (sheet.fresh_name(), sheet.fresh_name());
        sheet.labels(&name, &[format!("{side}{}", dim.name)]);
        sheet.labels(
            &labels,
            &dim.labels
                .iter()
                .filter(|&label| cells.iter().any(|cell| cell.get(&dim.name) == Some(label)))
                .collect::<Vec<_>>(),
        );
        format!("${name}=[${labels}]")
    };
    Ok(sectors.iter().map(select).collect::<Vec<_>>().join(", "))
}

/// Defines the table `name` from `cost` and `earned`, at the shadow `exchange_rate`.
pub fn appraise(sheet: &mut Sheet, name: &str, exchange_rate: &str) -> Result<()> {
    // Rounding must not turn a chain that earns nothing into one with a huge ratio.
    sheet.define(
        "ratio",
        "domestic cost over net foreign exchange",
        "divide(cost, earned * (abs(earned) > 1e-12), none)",
    )?;
    let measures = format!(
        "stack(measure, domestic_cost=cost, net_foreign_exchange=earned, drc=ratio, \
         net_social_profit={exchange_rate} * earned - cost)"
    );
    let chosen = tradables(sheet, "")?;
    sheet
        .define(name, "", format!("reorder(where(alpha_given, {measures}, none), $s)[{chosen}]"))
        .map(drop)
}

fn rank(sheet: &mut Sheet) -> Result<()> {
    let (names, rate) = (accounts(&sheet.sectors)?, sheet.number("v")?);
    let (tradable, cost, earned, ratio) = (
        sheet.value("alpha_given")?,
        sheet.value("cost")?,
        sheet.value("earned")?,
        sheet.value("ratio")?,
    );
    let (cost, earned, ratio) = (cost.values(), earned.values(), ratio.values());
    let verdict = |at: usize| match ratio[at] {
        ratio if ratio.is_nan() || earned[at] <= 0.0 => (2, "loses_foreign_exchange"),
        _ if cost[at] < 0.0 => (1, "suspect_data"),
        ratio if (ratio - rate).abs() <= 1e-9 => (0, "break_even"),
        ratio if ratio < rate => (0, "competitive"),
        _ => (0, "uncompetitive"),
    };
    let mut order: Vec<usize> =
        (0..names.len()).filter(|&at| tradable.values()[at] == 1.0).collect();
    let key = |at: usize| if verdict(at).0 == 0 { ratio[at] } else { 0.0 };
    order.sort_by(|&a, &b| verdict(a).0.cmp(&verdict(b).0).then(key(a).total_cmp(&key(b))));
    let ranking = Table::new([
        ("rank", Column::numbers((1..=order.len()).map(|rank| rank as f64))),
        ("sector", Column::text(order.iter().map(|&at| names.labels.get(at)))),
        ("drc", Column::numbers(order.iter().map(|&at| ratio[at]))),
        ("verdict", Column::text(order.iter().map(|&at| verdict(at).1))),
    ])?;
    sheet.put_table("ranking", ranking);
    Ok(())
}
