mod baskets;
mod rules;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::baskets::{read_basket, read_index};
use crate::data::{Diagnostic, Dim, Result, Selection, Tolerance, number, text};
use crate::methods::leontief::Side;
use crate::ops::quantities::sheet::{Model, Sheet, on_sheet, require_keys, weighted};
use crate::ops::{Input, Op, Output};

/// The cost-push price model, with indexed incomes, world prices and administered prices.
///
/// # Method
///
/// Prices are indices, 1 in the base table. Each column must add up to `output`. A sector's cost
/// price is its domestic inputs at their new prices, plus each primary row times
/// `input_prices * (1 - indexation + indexation * reference)`:
///
/// | Link | Reference | Typical row |
/// |---|---|---|
/// | `fixed` | 1 | anything fixed in money; with only this link, the Leontief price model |
/// | `import` | the exchange rate, in full | imports, in one row or one for each product |
/// | `consumer_prices` | the price of the `consumption` basket | indexed wages |
/// | `investment_prices` | the price of the `investment` basket | depreciation |
/// | `own_price` | the sector's price | a constant margin, taxes on sales |
/// | `input_cost` | the index of its domestic and imported inputs | taxes on inputs |
///
/// A sector's price is a weighted mean of its cost price, its world price times the exchange rate,
/// its administered price, the consumer price index and the prices that it follows. The cost price
/// gets the weight that the others leave. All of this is linear in the prices, and is solved once.
/// The gap is price less cost price: if negative, a squeeze on profit or the subsidy needed.
///
/// # Identities
///
/// - Without shocks every price is 1.
/// - Each price obeys its rule.
/// - Final use at the new prices equals imports, primary incomes and gaps.
///
/// # Errors
///
/// - `unbalanced_accounts`: a column differs from `output`, as when imports or taxes are left out.
/// - `no_price_anchor`: everything is indexed, so nothing sets the level of prices.
/// - `invalid_share`: a weight or an indexation is outside 0 to 1, or the weights do not sum to 1.
/// - `empty_account`: a sector has no output. `negative_value`: a price is not positive.
///
/// # Example
///
/// ```yaml
/// prices:
///   op: cost_push_prices
///   flows: flows
///   primary_inputs: primary
///   output: output
///   links: {imports: import, wages: consumer_prices, surplus: own_price}
///   exchange_rate: 1.1
///   consumption: household_purchases
///   administered_prices: tariffs
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 8.1, lists these features in words; the
/// equations are mezo's.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CostPushPrices {
    /// Domestic intermediate flows, `[d..., to_d...]`.
    flows: Input,
    /// All other rows, imports and taxes included, as `io_table` gives them: `[d...]` and one
    /// dimension of rows.
    primary_inputs: Input,
    /// Output, `[d...]`. It shows that no row is left out.
    output: Input,
    /// The link of each row that is not `fixed`. A row may be a pattern with `*`.
    #[serde(default)]
    links: IndexMap<String, Link>,
    /// Other links for some rows in some sectors.
    #[serde(default)]
    sector_links: Vec<SectorLink>,
    /// How fully some rows follow their link, by row and perhaps sector. The default is 1.
    indexation: Option<Input>,
    /// Price indices of some rows: 1.1 is a rise of 10 %. For imports they cover the world price
    /// and tariffs.
    input_prices: Option<Input>,
    /// Indices by row and sector, which replace `input_prices` in the cells listed.
    sector_input_prices: Option<Input>,
    /// The price of foreign currency; above 1 is a devaluation. The default is 1.
    exchange_rate: Option<Input>,
    /// Domestic products in the consumer basket, `[d...]`, in money or shares. With `to_region`
    /// too, each region has its own index.
    consumption: Option<Input>,
    /// The imports in it, on some import rows and any further dimensions of the basket.
    consumption_imports: Option<Input>,
    /// Domestic products in the investment basket, `[d...]`, and perhaps by `to_region` or
    /// `to_sector`.
    investment: Option<Input>,
    /// The imports in it, on some import rows and any further dimensions of the basket.
    investment_imports: Option<Input>,
    /// More baskets to price, such as those of household groups: `[d...]` and any more dimensions.
    baskets: Option<Input>,
    /// The imports in them, on some import rows and those further dimensions.
    basket_imports: Option<Input>,
    /// World price indices of some sectors.
    world_prices: Option<Input>,
    /// Their weight. By default 1 for the sectors in `world_prices`.
    world_weights: Option<Input>,
    /// Administered price indices of some sectors.
    administered_prices: Option<Input>,
    /// Their weight. By default 1 for the sectors in `administered_prices`.
    administered_weights: Option<Input>,
    /// The weight of the consumer price index in the price of some sectors.
    consumer_price_weights: Option<Input>,
    /// The weight of the price of `d...` in the price of `to_d...`, for some pairs.
    follow_weights: Option<Input>,
    /// The weight of the cost price, to check that all weights sum to 1.
    cost_weights: Option<Input>,
    /// The gap allowed between a column's sum and `output`. The default is 0.
    abs_tol: Option<f64>,
    /// The same as a share of output. The default is 1e-4.
    rel_tol: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Link {
    Fixed,
    Import,
    ConsumerPrices,
    InvestmentPrices,
    OwnPrice,
    InputCost,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct SectorLink {
    /// The rows and sectors.
    #[serde(rename = "where")]
    cells: Selection,
    /// Their link.
    link: Link,
}

impl Op for CostPushPrices {
    const NAME: &'static str = "cost_push_prices";
    const OUTPUTS: &'static [Output] = &[
        Output::new("prices", "The price index of each sector."),
        Output::new("cost_prices", "Its cost per unit, normal surplus included."),
        Output::new("gaps", "Price less cost price."),
        Output::new("gap_values", "The gap times output."),
        Output::new("consumer_prices", "The consumer price index, at basic prices."),
        Output::new("investment_prices", "The investment price index."),
        Output::new("basket_prices", "The index of each of the `baskets`."),
        Output::new("flows", "The flows at the new prices.").costly(),
        Output::new(
            "primary_inputs",
            "The primary rows at the new prices, and the row `price_gap`.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        let is_linked = |link| {
            self.links
                .values()
                .chain(self.sector_links.iter().map(|other| &other.link))
                .any(|used| *used == link)
        };
        self.tolerance()?;
        let follows_prices =
            [Link::ConsumerPrices, Link::InvestmentPrices, Link::OwnPrice, Link::InputCost]
                .into_iter()
                .any(is_linked);
        require_keys(
            self.indexation.is_none() || follows_prices,
            "`indexation` acts on nothing: say in `links` what the rows follow, such as \
             `consumer_prices`",
        )?;
        let needs_consumption = is_linked(Link::ConsumerPrices)
            || self.consumer_price_weights.is_some()
            || self.consumption_imports.is_some();
        require_keys(
            self.consumption.is_some() || !needs_consumption,
            "the consumer price index needs `consumption`",
        )?;
        require_keys(
            self.investment.is_some()
                || !(is_linked(Link::InvestmentPrices) || self.investment_imports.is_some()),
            "the investment price index needs `investment`",
        )?;
        require_keys(
            self.baskets.is_some() || self.basket_imports.is_none(),
            "`basket_imports` needs `baskets`",
        )?;
        require_keys(
            self.exchange_rate.is_none()
                || is_linked(Link::Import)
                || self.world_prices.is_some()
                || self.world_weights.is_some(),
            "`exchange_rate` acts on nothing: link the import rows to `import`",
        )
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        match output {
            "consumer_prices" if self.consumption.is_none() => Some("it needs `consumption`"),
            "investment_prices" if self.investment.is_none() => Some("it needs `investment`"),
            "basket_prices" if self.baskets.is_none() => Some("it needs `baskets`"),
            _ => None,
        }
    }

    on_sheet!();
}

impl Model for CostPushPrices {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        sheet.share_unit(
            &[Some(&self.flows), Some(&self.primary_inputs), Some(&self.output)],
            &["gap_values", "flows", "primary_inputs"],
        )?;
        let rows = self.read_table(sheet)?;
        self.read_links(sheet, &rows)?;
        self.read_price_rules(sheet)?;
        let of_consumers =
            read_index(sheet, "g", [&self.consumption, &self.consumption_imports], &rows)?;
        let of_investors =
            read_index(sheet, "b", [&self.investment, &self.investment_imports], &rows)?;

        sheet.define(
            "I0",
            "inputs per unit at base prices",
            "rename(sum(A, $s), $s_as_supplier) + sum(V * is_import, $row)",
        )?;
        // The same equations without shocks must give prices of 1, which tests all of their
        // weights.
        state_equations(sheet, "_base", ["1", "1", "1", "1"])?;
        state_equations(sheet, "", ["shock", "e", "world", "administered"])?;
        self.require_anchor(sheet)?;
        let from_abroad = |tag: &str, consumed: &str, invested: &str| {
            format!(
                "h{tag} + (cost * w_cpi{tag} + indexed) * {} + cost * w_ipi{tag} * {}",
                of_consumers(consumed),
                of_investors(invested)
            )
        };
        let outside = from_abroad("_base", "sum(g_imports, $row)", "sum(b_imports, $row)");
        sheet.check(
            "without shocks every price is 1",
            format!("rename(sum(H_base, $s), $s_as_supplier) + {outside}"),
            "1",
        )?;
        let system = sheet.system("H")?;
        sheet.solve(
            "prices",
            "the price",
            &system,
            Side::Prices,
            from_abroad("", "g_abroad", "b_abroad"),
        )?;
        sheet.refuse("prices <= 0", &["prices"], |cells| {
            Diagnostic::new("negative_value", format!("the price is not positive for {cells}"))
                .help("Check the `input_prices` of subsidies and other negative rows.")
        })?;
        sheet.define(
            "consumer_prices",
            "the price of the consumer basket",
            of_consumers("sum(g * prices, $s) + g_abroad"),
        )?;
        sheet.define(
            "investment_prices",
            "the price of the investment basket",
            of_investors("sum(b * prices, $s) + b_abroad"),
        )?;
        if let Some(baskets) = &self.baskets {
            let owners = sheet.further_dims(baskets, &sheet.sectors)?;
            read_basket(sheet, "other", [&self.baskets, &self.basket_imports], &rows, &owners)?;
            sheet.define(
                "basket_prices",
                "the price of the basket",
                "sum(other * prices, $s) + other_abroad",
            )?;
        }

        sheet.define("domestic_cost", "domestic inputs per unit", weighted("prices", "A"))?;
        let reference = "is_fixed + is_consumer_prices * consumer_prices + is_investment_prices * \
                         investment_prices + is_own_price * prices + is_input_cost * \
                         divide(domestic_cost + import_cost, I0, 1)";
        sheet.define(
            "index",
            "the index of the row",
            format!("shock * where(is_import, e, 1 - indexation + indexation * ({reference}))"),
        )?;
        sheet.define(
            "cost_prices",
            "inputs and primary rows per unit",
            "domestic_cost + sum(V * index, $row)",
        )?;
        sheet.define(
            "gaps",
            "price less cost price",
            "where(cost == 1, 0, prices - cost_prices)",
        )?;
        sheet.define("gap_values", "gap times output", "gaps * x")?;
        let ruled = format!(
            "cost * cost_prices + world_weight * e * world + administered_weight * administered + \
             indexed * consumer_prices + {}",
            weighted("prices", "follow")
        );
        sheet.check("each price obeys its rule", "prices", ruled)?;
        sheet.define(
            "primary_inputs",
            "",
            "reorder(concat($row, P * index, stack($row, price_gap=gap_values)), $row)",
        )?;
        if sheet.wants(&["flows"]) {
            sheet.define("flows", "flow times the supplier's price", "Z * prices")?;
        }
        sheet.check_within(
            "final use equals imports, primary incomes and gaps",
            ["sum((x - sum(Z, $to_s)) * prices)", "sum(primary_inputs)"],
            1e-9 * sheet.number("sum(x)")?,
        )
    }
}

/// Defines `H` and `h` of `p' = p' H + h'`, leaving out the imports in the baskets. Each name gets
/// `tag`.
fn state_equations(
    sheet: &mut Sheet,
    tag: &str,
    [shock, e, world, administered]: [&str; 4],
) -> Result<()> {
    let linked = [
        ("w_cpi", "consumer_prices"),
        ("w_ipi", "investment_prices"),
        ("w_own", "own_price"),
        ("w_input", "input_cost"),
    ];
    for (name, link) in linked {
        sheet.define(
            &format!("{name}{tag}"),
            &format!("the rows linked to `{link}`"),
            format!("sum(V * {shock} * indexation * is_{link}, $row)"),
        )?;
    }
    sheet.define(
        &format!("import_cost{tag}"),
        "imports per unit",
        format!("{e} * sum(V * {shock} * is_import, $row)"),
    )?;
    sheet.define(
        &format!("markup{tag}"),
        "inputs with the rows that follow them",
        format!("1 + divide(w_input{tag}, I0, 0)"),
    )?;
    let unindexed = format!(
        "sum(V * {shock} * (1 - is_import) * (1 - indexation + indexation * is_fixed), $row) + \
         w_input{tag} * (I0 == 0)"
    );
    sheet.define(&format!("unindexed{tag}"), "the rows fixed in money", unindexed)?;
    let feedback = format!(
        "A * rename(cost * markup{tag}, $s_as_user) + g * rename(cost * w_cpi{tag} + indexed, \
         $s_as_user) + b * rename(cost * w_ipi{tag}, $s_as_user) + diagonal(cost * w_own{tag}) + \
         follow"
    );
    sheet.define(&format!("H{tag}"), "the weight of one price in another", feedback)?;
    let given = format!(
        "cost * (markup{tag} * import_cost{tag} + unindexed{tag}) + world_weight * {e} * {world} \
         + administered_weight * {administered}"
    );
    sheet.define(&format!("h{tag}"), "the part of the price set from outside", given).map(drop)
}

impl CostPushPrices {
    fn tolerance(&self) -> Result<Tolerance> {
        Tolerance::relative(1e-4).stated(self.abs_tol, self.rel_tol)
    }

    /// Defines `x` and the coefficients `A` and `V`, and returns the dimension of the primary rows.
    fn read_table<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<Dim> {
        sheet.square("Z", &self.flows)?;
        let Ok([rows]) = <[Dim; 1]>::try_from(sheet.by_sector("P", &self.primary_inputs)?) else {
            let error = Diagnostic::new(
                "dimensions_mismatch",
                "`primary_inputs` needs the sectors and one dimension of rows",
            );
            return Err(self.primary_inputs.blame()(
                error.help("Build it with stack(row, imports=..., wages=...)."),
            ));
        };
        sheet.dim("row", &rows);
        sheet.define("x", "the column sum", "rename(sum(Z, $s), $s_as_supplier) + sum(P, $row)")?;
        sheet.refuse("x <= 0", &["x"], |cells| {
            Diagnostic::new("empty_account", format!("there is no output to price for {cells}"))
                .help("Leave such a sector out of both sides of the table.")
        })?;
        sheet.vector("stated", &self.output)?;
        sheet
            .require_balance(
                "flows and primary inputs add up to output",
                ["x", "stated"],
                self.tolerance()?,
            )
            .map_err(|error| {
                self.primary_inputs.blame()(error.help(
                    "`primary_inputs` needs imports and taxes as well as value added; `io_table` \
                     has an output of that name. Allow for rounding with `rel_tol` or `abs_tol`.",
                ))
            })?;
        sheet.coefficients()?;
        sheet.define("V", "the row per unit of output", "P / x")?;
        Ok(rows)
    }

    fn require_anchor(&self, sheet: &Sheet) -> Result<()> {
        const LIMIT: f64 = 1.0 - 1e-9;
        if sheet.number("max(sum(abs(H), $s))")? < LIMIT {
            return Ok(());
        }
        let radius = sheet.dominant_root("abs(H)")?;
        if radius < LIMIT {
            return Ok(());
        }
        let indexed = sheet
            .findings("max(indexation * (1 - is_fixed - is_import), $s) > 0", &[])?
            .unwrap_or_else(|| "none".to_owned());
        let message = format!(
            "nothing anchors the price level: prices feed back on themselves by a factor of {}; \
             the indexed rows are {indexed}",
            text::seen(number::rounded(radius, 6))
        );
        Err(Diagnostic::new("no_price_anchor", message).help(
            "Fix a row in money, lower its `indexation`, or add imports or an outside price.",
        ))
    }
}
