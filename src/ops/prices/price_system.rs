use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Diagnostic, Result, number, text};
use crate::methods::leontief::Side;
use crate::ops::quantities::sheet::{
    Model, Sheet, System, accounts, both_sides, on_sheet, refuse_keys, require_keys,
    require_option, times, weighted,
};
use crate::ops::{Input, Op, Output};

/// The prices of a closed economy in which surplus is earned at one rate on cost, sales, wages or
/// capital.
///
/// # Method
///
/// With the baskets `G` and `B` of each sector, wages are `W = real_wage G diag(w)`, depreciation
/// is `D = capital_price B diag(d)` and capital is `K = capital_price B diag(k)`, plus
/// `A diag(turnover_time)` if that is given. Cost is `C = A + (1 + wage_surplus_rate) W + D`, and
/// prices solve `p' = p' C + r p' S`. So `1 / r` is the dominant root of `S (I - C)^-1` and `p` its
/// left vector.
///
/// | `rule` | `S` | `r` is |
/// |---|---|---|
/// | `cost_proportional` | `C` | a rate on cost |
/// | `markup` | `I` | a share of the price |
/// | `value_proportional` | `W` | a rate on wages |
/// | `production` | `K` | a rate on capital; with `wage_surplus_rate`, the two-channel system |
/// | `single_sector` | the consumer basket, in `sector` only | that sector's real surplus per unit |
///
/// `numeraire` sets the level, and has no effect on the rate: the consumer price index is `level`;
/// or total output or value added is `level` times the base year's; or total surplus is the amount
/// `level`.
///
/// # Identities
///
/// - Each price is its inputs, wages, depreciation and surplus, and the surplus is `r` times its
///   base.
/// - The normalisation holds.
/// - With common baskets, the rate agrees with its closed form.
///
/// # Errors
///
/// - `no_surplus`: costs take the whole product. The message gives the highest feasible real wage.
/// - `no_dominant_root`: the base of the surplus is zero, or separate groups of sectors leave the
///   prices open.
///
/// # Example
///
/// ```yaml
/// production_prices:
///   op: price_system
///   rule: production
///   coefficients: coefficients
///   wages: wages / output
///   depreciation: depreciation / output
///   capital: capital / output
///   consumption: consumption
///   investment: investment
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 8.2 to 8.5.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct PriceSystem {
    /// What the surplus is proportional to.
    rule: SurplusRule,
    /// Input coefficients, imports included, `[d..., to_d...]`.
    coefficients: Input,
    /// Wages per unit of output, `[d...]`.
    wages: Input,
    /// The consumer basket, `[d...]`, in money or shares.
    consumption: Input,
    /// Depreciation per unit of output. The default is 0.
    depreciation: Option<Input>,
    /// Fixed capital per unit of output; needed for `production`.
    capital: Option<Input>,
    /// The investment basket, `[d...]`; needed with depreciation or capital.
    investment: Option<Input>,
    /// Each sector's own consumer basket, `[d..., to_d...]`.
    sector_consumption: Option<Input>,
    /// Each sector's own investment basket, `[d..., to_d...]`.
    sector_investment: Option<Input>,
    /// The years for which inputs are tied up, to count working capital too.
    turnover_time: Option<Input>,
    /// Labour per unit of output, for labour values.
    labour: Option<Input>,
    /// Output, for a `numeraire` other than `consumer_prices`.
    output: Option<Input>,
    /// For `single_sector`: the sector that earns the surplus.
    sector: Option<String>,
    /// The index of the real wage. The default is 1.
    real_wage: Option<f64>,
    /// The price of capital relative to the investment price index. The default is 1.
    capital_price: Option<f64>,
    /// A surplus on wages that comes before the rule's. The default is 0.
    wage_surplus_rate: Option<f64>,
    /// What sets the level of prices.
    #[serde(default)]
    numeraire: Numeraire,
    /// That level. The default is 1.
    level: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum SurplusRule {
    CostProportional,
    Markup,
    ValueProportional,
    Production,
    SingleSector,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Numeraire {
    #[default]
    ConsumerPrices,
    Output,
    ValueAdded,
    Surplus,
}

impl Op for PriceSystem {
    const NAME: &'static str = "price_system";
    const OUTPUTS: &'static [Output] = &[
        Output::new("prices", "The price index of each sector."),
        Output::new("rate", "`r`."),
        Output::new(
            "parts",
            "Each price by `part`: `inputs`, `wages`, `depreciation` and `surplus`.",
        ),
        Output::new("wage_index", "The money wage in each sector."),
        Output::new("capital_price_index", "The price of its capital."),
        Output::new("wage_content", "Direct and indirect wages per unit, `w' (I - A - D)^-1`."),
        Output::new("labour_values", "The same for labour."),
        Output::new(
            "capital_content",
            "Direct and indirect fixed capital per unit, `k' (I - C)^-1`.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        let needs_investment = self.depreciation.is_some() || self.capital.is_some();
        require_keys(
            self.has_investment() || !needs_investment,
            "`depreciation` and `capital` need `investment`",
        )?;
        require_keys(
            self.capital.is_some()
                || self.turnover_time.is_some()
                || self.rule != SurplusRule::Production,
            "`rule: production` needs `capital`",
        )?;
        require_keys(
            self.sector.is_some() || self.rule != SurplusRule::SingleSector,
            "`rule: single_sector` needs `sector`",
        )?;
        require_keys(
            self.output.is_some() || self.numeraire == Numeraire::ConsumerPrices,
            "this `numeraire` needs `output`",
        )?;
        refuse_keys(
            self.sector.is_some() && self.rule != SurplusRule::SingleSector,
            "sector",
            "`sector` is for `rule: single_sector`",
        )?;
        refuse_keys(
            self.turnover_time.is_some() && self.rule != SurplusRule::Production,
            "turnover_time",
            "`turnover_time` is for `rule: production`",
        )?;
        require_keys(
            self.has_investment() || self.capital_price.is_none(),
            "`capital_price` needs `investment`",
        )?;
        refuse_keys(
            self.output.is_some() && self.numeraire == Numeraire::ConsumerPrices,
            "output",
            "`output` is for a `numeraire` other than `consumer_prices`",
        )?;
        for (key, value) in [
            ("real_wage", self.real_wage),
            ("capital_price", self.capital_price),
            ("wage_surplus_rate", self.wage_surplus_rate),
        ] {
            require_option(
                value.is_none_or(|value| value >= 0.0 && value.is_finite()),
                key,
                "a finite number that is not negative",
            )?;
        }
        require_option(
            self.level.is_none_or(|level| level > 0.0 && level.is_finite()),
            "level",
            "a positive number",
        )
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        match output {
            "labour_values" if self.labour.is_none() => Some("it needs `labour`"),
            "capital_content" if self.capital.is_none() => Some("it needs `capital`"),
            "capital_price_index" if !self.has_investment() => Some("it needs `investment`"),
            _ => None,
        }
    }

    on_sheet!();
}

impl Model for PriceSystem {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let replacement = self.read(sheet)?;
        sheet.solve("wage_content", "the wage content", &replacement, Side::Prices, "w")?;
        sheet.solve("labour_values", "the labour value", &replacement, Side::Prices, "l")?;
        sheet.define("C", "cost per unit", "materials + (1 + beta) * W")?;
        require_surplus(sheet, &replacement)?;
        let costs = sheet.system("C")?;
        sheet.solve("capital_content", "the capital content", &costs, Side::Prices, "k")?;
        let (base, closed_form) = match self.rule {
            SurplusRule::CostProportional => ("C", "1 / radius - 1"),
            SurplusRule::Markup => ("diagonal(ones)", "1 - radius"),
            SurplusRule::ValueProportional => ("W", "1 / (phi * sum(wage_content * g)) - 1 - beta"),
            SurplusRule::Production => (
                "mu * B * rename(k, $s_as_user) + A * rename(tau, $s_as_user)",
                "1 / (mu * sum(capital_content * b))",
            ),
            SurplusRule::SingleSector => {
                let mut earner = Array::filled(sheet.sectors.clone(), 0.0)?;
                let at =
                    accounts(&sheet.sectors)?.locate(self.sector.as_deref().unwrap_or_default());
                earner.values_mut()[at.map_err(|error| error.at_argument("sector"))?] = 1.0;
                sheet.constant("earner", "1 in the sector that earns the surplus", earner);
                sheet.solve(
                    "for_basket",
                    "the output for one basket",
                    &costs,
                    Side::Quantities,
                    "g",
                )?;
                ("g * rename(earner, $s_as_user)", "1 / sum(earner * for_basket)")
            }
        };
        sheet.define("S", "the base of the surplus", base)?;
        sheet.inverse("L", &costs)?;
        sheet.define("N", "the base that a unit needs in all", times("S", "L"))?;
        if sheet.dominant_root("N")? <= 1e-14 {
            let error = Diagnostic::new(
                "no_dominant_root",
                "the base of the surplus is zero in all that the economy needs, so no rate exists",
            );
            return Err(error
                .help("Check the inputs that this `rule` refers to.")
                .at_argument("rule"));
        }
        if let Some(reason) = sheet.dominant("N")? {
            return Err(Diagnostic::new(
                "no_dominant_root",
                format!("the prices are not unique: {reason}"),
            )
            .help("Run each group on its own."));
        }
        sheet.define("rate", "one over the dominant root", "1 / N_root")?;
        let (measure, target) = self.normalisation();
        let unscaled = measure.replace("prices", "N_left");
        if sheet.number(&unscaled)? <= 1e-14 * sheet.number(target)? / sheet.number("level")? {
            return Err(Diagnostic::new(
                "division_by_zero",
                "what `numeraire` refers to has no value at these prices",
            )
            .help("Choose another.")
            .at_argument("numeraire"));
        }
        sheet.define(
            "prices",
            "the eigenvector, scaled",
            format!("N_left * {target} / ({unscaled})"),
        )?;
        sheet.warn_where("zero_price", "prices < 1e-12 * max(prices)", &[], |cells| {
            format!("the price is zero for {cells}, as none of the surplus reaches it")
        })?;

        let [inputs, wages, depreciation, earning] =
            ["A", "W", "D", "S"].map(|matrix| weighted("prices", matrix));
        sheet.define("wage_cost", "wages per unit", wages)?;
        let parts = format!(
            "stack(part, inputs={inputs}, wages=wage_cost, depreciation={depreciation}, \
             surplus=beta * wage_cost + rate * {earning})"
        );
        sheet.define("parts", "", format!("reorder({parts}, $s)"))?;
        sheet.define(
            "wage_index",
            "real wage times the price of the basket",
            format!("phi * {}", weighted("prices", "G")),
        )?;
        sheet.define(
            "capital_price_index",
            "the price of the investment basket, revalued",
            format!("mu * {}", weighted("prices", "B")),
        )?;
        sheet.check("each price is its costs and its surplus", "sum(parts, part)", "prices")?;
        sheet.check("the normalisation holds", &measure, target)?;
        if self.sector_consumption.is_none()
            && self.sector_investment.is_none()
            && self.turnover_time.is_none()
        {
            sheet.check(
                "the rate agrees with its closed form",
                "1 + rate",
                format!("1 + {closed_form}"),
            )?;
        }
        Ok(())
    }
}

impl PriceSystem {
    fn has_investment(&self) -> bool {
        self.investment.is_some() || self.sector_investment.is_some()
    }

    /// The formula of what `numeraire` measures at `prices`, and of the value that it must have.
    fn normalisation(&self) -> (String, &'static str) {
        let net_of = |used: &str| format!("sum(prices * (x - {}))", times(used, "x"));
        match self.numeraire {
            Numeraire::ConsumerPrices => ("sum(prices * g)".to_owned(), "level"),
            Numeraire::Output => ("sum(prices * x)".to_owned(), "level * sum(x)"),
            Numeraire::ValueAdded => {
                (net_of("A"), "level * (sum(x) - sum(A * rename(x, $s_as_user)))")
            }
            Numeraire::Surplus => (net_of("materials + W"), "level"),
        }
    }

    /// Takes in the inputs, defines `W`, `D` and `materials = A + D`, and returns the system of the
    /// last.
    fn read<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<System> {
        sheet.square("A", &self.coefficients)?;
        sheet.non_negative("A")?;
        let sectors = sheet.sectors.clone();
        let optional = [
            ("d", &self.depreciation),
            ("k", &self.capital),
            ("tau", &self.turnover_time),
            ("l", &self.labour),
            ("x", &self.output),
        ];
        for (name, input) in optional
            .map(|(name, input)| (name, input.as_ref()))
            .into_iter()
            .chain([("w", Some(&self.wages))])
        {
            sheet.vector_or(name, input, 0.0)?;
            sheet.non_negative(name)?;
        }
        for (name, value, default) in [
            ("phi", self.real_wage, 1.0),
            ("mu", self.capital_price, 1.0),
            ("beta", self.wage_surplus_rate, 0.0),
            ("level", self.level, 1.0),
        ] {
            sheet.option(name, value.unwrap_or(default));
        }
        for (common, own, basket, by_sector) in [
            ("g", "G", Some(&self.consumption), &self.sector_consumption),
            ("b", "B", self.investment.as_ref(), &self.sector_investment),
        ] {
            match basket {
                Some(basket) => sheet.basket(common, basket, &sectors)?,
                None => sheet.vector_or(common, None, 0.0)?,
            };
            match by_sector {
                Some(baskets) => sheet.basket(own, baskets, &both_sides(&sectors))?,
                None => sheet.define(own, "", format!("{common} * rename(ones, $s_as_user)"))?,
            };
        }
        sheet.define("W", "wage goods per unit", "phi * G * rename(w, $s_as_user)")?;
        sheet.define("D", "replacement per unit", "mu * B * rename(d, $s_as_user)")?;
        sheet.define("materials", "inputs and replacement per unit", "A + D")?;
        sheet.system("materials").map_err(self.coefficients.blame())
    }
}

/// Defines `radius`, the dominant root of `C`, which must be below 1.
fn require_surplus(sheet: &mut Sheet, replacement: &System) -> Result<()> {
    let radius = sheet.dominant_root("C")?;
    sheet.derived("radius", "the dominant root of the costs", Array::scalar(radius), &["C"]);
    if radius < 1.0 - 1e-12 {
        return Ok(());
    }
    sheet.inverse("gross", replacement)?;
    let highest =
        1.0 / sheet.dominant_root(&times("(1 + beta) * G * rename(w, $s_as_user)", "gross"))?;
    let [radius, highest] = [radius, highest].map(|figure| text::seen(number::rounded(figure, 6)));
    Err(Diagnostic::new(
        "no_surplus",
        format!("costs leave no surplus: their dominant root is {radius}"),
    )
    .help(format!("Keep `real_wage` below {highest}.")))
}
