mod chain;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::chain::Chain;
use super::sheet::{Model, Sheet, on_sheet, require_option};
use crate::data::Result;
use crate::data::written::{Never, OneOrMany, Shaped};
use crate::methods::quantities::orders::{self, Weights};
use crate::ops::{Input, Op, Output};

/// Every mix of the factors is evaluated, and there are two to this power.
const MOST_FACTORS: usize = 12;

/// Structural decomposition: splits the difference between two years or places among the factors of
/// a model.
///
/// # Method
///
/// Each factor has the dimension `over`, of which `from` and `to` are compared; one without it is
/// the same in both. The two must be at comparable prices.
///
/// Under `model: product` the factors are multiplied from the last to the first. A square table
/// acts as a matrix, `{inverse_of: A}` as `(I - A)^-1`, and anything else cell by cell. A dimension
/// is summed once no earlier factor has it, unless it is in `keep`. Under `model: trade_ratio` the
/// factors are the `A`, `i`, `r` and `y` of [`trade_ratio_model`](trade_ratio_model.md) in that
/// order, after an optional rate per unit of output.
///
/// | `method` | The effect of a factor is its change, with |
/// |---|---|
/// | `shapley` | the mean taken over every order in which the factors can change |
/// | `ordered` | earlier factors at their second value and later ones at their first |
/// | `polar_average` | the mean of that order and its reverse |
/// | `nested_left` | each earlier factor at its mean, and the product of the later ones at its mean |
/// | `nested_right` | the product of the earlier factors at its mean, and each later one at its mean |
/// | `midpoint` | for `trade_ratio`: the rest at their means, as in formula (5-20) |
///
/// An inverse changes by `L2 dA L1` (`end_start`) or by `L1 dA L2` (`start_end`). The two agree on
/// the whole of `dA` but not on its parts, so `inverse_form` matters for `midpoint`,
/// `by_coefficient` and `by_block`. Only `average` just changes sign when the observations are
/// swapped. The last two split the effect of the first inverse among the factors.
///
/// # Identities
///
/// The effects add up to the change, without a residual, and the coefficients' effects add up to
/// their factor's.
///
/// # Example
///
/// ```yaml
/// why:
///   op: decompose
///   over: year
///   from: 2015
///   to: 2020
///   factors:
///     intensity: jobs / output
///     technology: {inverse_of: coefficients}
///     product_mix: share(final_use, sector)
///     level: sum(final_use, sector)
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 5.3 and 5.4.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Decompose {
    /// The factors by name, in the order of the model; twelve at most.
    factors: IndexMap<String, Shaped<Input, Never, InverseFactor>>,
    /// The dimension of the observations.
    over: String,
    /// The label of the first observation.
    from: String,
    /// The label of the second.
    to: String,
    /// How the factors give the result.
    #[serde(default)]
    model: Composition,
    /// How the joint effects are shared out.
    #[serde(default)]
    method: Sharing,
    /// How the change of an inverse is split.
    #[serde(default)]
    inverse_form: InverseForm,
    /// The dimensions of the result. By default those of the first factor, without a user side.
    keep: Option<OneOrMany<String>>,
    /// Blocks of coefficients whose effects are wanted: 1 or 0 on `[d..., to_d...]` or part of
    /// them, and a dimension that names the blocks.
    blocks: Option<Input>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct InverseFactor {
    /// Input coefficients, whose Leontief inverse is the factor.
    inverse_of: Input,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Composition {
    #[default]
    Product,
    TradeRatio,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Sharing {
    #[default]
    Shapley,
    Ordered,
    PolarAverage,
    NestedLeft,
    NestedRight,
    Midpoint,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum InverseForm {
    #[default]
    EndStart,
    StartEnd,
    Average,
}

impl Op for Decompose {
    const NAME: &'static str = "decompose";
    const OUTPUTS: &'static [Output] = &[
        Output::new("effects", "The effect of each `factor` on each cell of the result."),
        Output::new("shares", "The same as a share of the cell's change."),
        Output::new("change", "The second result less the first."),
        Output::new("levels", "The two results, along `over`."),
        Output::new(
            "by_coefficient",
            "Each input coefficient's effect on the sum of the result, `[d..., to_d...]`.",
        )
        .costly(),
        Output::new("by_block", "The effect of each of the `blocks` on each cell of the result."),
    ];

    fn validate(&self) -> Result<()> {
        let count = self.factors.len();
        require_option((1..=MOST_FACTORS).contains(&count), "factors", "one to twelve")?;
        require_option(self.from != self.to, "to", "another label than `from`")?;
        require_option(
            self.blocks.is_none() || self.coefficients().is_some(),
            "blocks",
            "used with a factor that is an inverse",
        )?;
        require_option(
            self.inverse_form == InverseForm::EndStart || self.coefficients().is_some(),
            "inverse_form",
            "used with a factor that is an inverse",
        )?;
        if self.model == Composition::Product {
            return require_option(
                self.method != Sharing::Midpoint,
                "method",
                "another than `midpoint`, which is for `model: trade_ratio`",
            );
        }
        let is_plain = self.factors.values().all(|factor| matches!(factor, Shaped::Single(_)));
        require_option(
            is_plain && (count == 4 || count == 5),
            "factors",
            "coefficients, import ratios, export shares and final use, after an optional rate",
        )?;
        require_option(
            !matches!(self.method, Sharing::NestedLeft | Sharing::NestedRight),
            "method",
            "another than the nested forms, which are for `model: product`",
        )
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        match output {
            "by_coefficient" if self.coefficients().is_none() => {
                Some("it needs a factor that is an inverse")
            }
            "by_block" if self.blocks.is_none() => Some("it needs `blocks`"),
            _ => None,
        }
    }

    on_sheet!();
}

impl Model for Decompose {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let mut chain = Chain::read(self, sheet)?;
        let (first, second) =
            (chain.result(sheet, 0)?, chain.result(sheet, orders::earlier(self.factors.len()))?);
        sheet.define("change", "", format!("{second} - {first}"))?;
        for (word, label) in [("over", &self.over), ("from", &self.from), ("to", &self.to)] {
            sheet.labels(word, &[label]);
        }
        sheet.define("levels", "", format!("stack($over, $from={first}, $to={second})"))?;
        let mut columns = Vec::new();
        for (factor, name) in self.factors.keys().enumerate() {
            let effect = match self.midpoint_change(factor) {
                Some(change) => self.mean_over(sheet, factor, |sheet, ends| {
                    chain.through_inverse(sheet, factor, &change, ends, &[])
                })?,
                None => {
                    let terms = self.weights(factor).into_iter().map(|(state, weight)| {
                        Ok(format!(
                            "{weight} * ({} - {})",
                            chain.result(sheet, state | 1 << factor)?,
                            chain.result(sheet, state)?
                        ))
                    });
                    let terms = terms.collect::<Result<Vec<_>>>()?;
                    add_up(sheet, terms)?
                }
            };
            sheet.define(&format!("effect_{factor}"), &format!("the effect of {name}"), effect)?;
            sheet.labels(&format!("factor_{factor}"), &[name]);
            columns.push(format!("$factor_{factor}=effect_{factor}"));
        }
        let stacked = format!("stack(factor, {})", columns.join(", "));
        let result_dims = sheet.value("change")?.dims().to_vec();
        sheet.dims("kept", &result_dims);
        sheet.define(
            "effects",
            "",
            if result_dims.is_empty() { stacked } else { format!("reorder({stacked}, $kept)") },
        )?;
        sheet.define("shares", "effect over change", "divide(effects, change, none)")?;
        sheet.check(
            "the effects add up to the change",
            format!("{first} + sum(effects, factor)"),
            &second,
        )?;

        let Some(factor) = self.coefficients() else { return Ok(()) };
        let change = format!("(second_{factor} - first_{factor})");
        if sheet.wants(&["by_coefficient"]) {
            let influence =
                self.mean_over(sheet, factor, |sheet, ends| chain.influence(sheet, factor, ends))?;
            sheet.define(
                "by_coefficient",
                "change of the coefficient times its influence",
                format!("{change} * ({influence})"),
            )?;
            let slack = 1e-9 * sheet.number("sum(abs(levels))")?;
            sheet.check_within(
                "the coefficients' effects add up to their factor's",
                ["sum(by_coefficient)", &format!("sum(effect_{factor})")],
                slack,
            )?;
        }
        if let Some(blocks) = &self.blocks {
            let table = sheet.value(&change)?;
            let names = sheet.further_dims(blocks, table.dims())?;
            sheet.listed("blocks", Some(blocks), &[table.dims(), &names].concat(), 0.0)?;
            let part = format!("{change} * blocks");
            let effect = self.mean_over(sheet, factor, |sheet, ends| {
                chain.through_inverse(sheet, factor, &part, ends, &names)
            })?;
            sheet.define("by_block", "the effect of the block", effect)?;
        }
        Ok(())
    }
}

impl Decompose {
    /// The factor that holds the coefficients of the first inverse.
    fn coefficients(&self) -> Option<usize> {
        match self.model {
            Composition::Product => {
                self.factors.values().position(|factor| matches!(factor, Shaped::Map(_)))
            }
            Composition::TradeRatio => self.factors.len().checked_sub(4),
        }
    }

    /// The factors that change together with `factor`: under `midpoint`, all three inside the
    /// inverse.
    fn moved_with(&self, factor: usize) -> usize {
        let inside = self
            .coefficients()
            .filter(|_| self.method == Sharing::Midpoint)
            .map_or(0, |first| 0b111 << first);
        if inside >> factor & 1 == 1 { inside } else { 1 << factor }
    }

    fn weights(&self, factor: usize) -> Weights {
        let (count, moved) = (self.factors.len(), self.moved_with(factor));
        let (earlier, later) = (orders::earlier(factor), orders::later(factor, count));
        match self.method {
            Sharing::Shapley => orders::shapley(factor, count),
            Sharing::Ordered => vec![(earlier, 1.0)],
            Sharing::PolarAverage => vec![(earlier, 0.5), (later, 0.5)],
            Sharing::NestedRight => {
                orders::at_means((factor + 1..count).map(|other| 1 << other).chain([earlier]))
            }
            Sharing::NestedLeft | Sharing::Midpoint => {
                let mut groups: Vec<usize> =
                    (0..factor).map(|other| self.moved_with(other) & !moved).collect();
                groups.dedup();
                orders::at_means(groups.into_iter().chain([later & !moved]))
            }
        }
    }

    /// Under `midpoint`, what a factor inside the inverse adds to the change of the coefficients.
    fn midpoint_change(&self, factor: usize) -> Option<String> {
        let a = self.coefficients().filter(|_| self.method == Sharing::Midpoint)?;
        let (i, r) = (a + 1, a + 2);
        match factor.checked_sub(a)? {
            0 => Some(format!("second_{a} - first_{a}")),
            1 => Some(format!(
                "diagonal((first_{i} - second_{i}) * (1 - (first_{r} + second_{r}) / 2))"
            )),
            2 => Some(format!(
                "diagonal((second_{r} - first_{r}) * (1 + (first_{i} + second_{i}) / 2))"
            )),
            _ => None,
        }
    }

    /// The weighted mean of `term` over the states of the method and the forms of the inverse. It
    /// gets the states of the inverses to the left and to the right of the change.
    fn mean_over<'a>(
        &self,
        sheet: &mut Sheet<'a>,
        factor: usize,
        mut term: impl FnMut(&mut Sheet<'a>, [usize; 2]) -> Result<String>,
    ) -> Result<String> {
        let mut terms = Vec::new();
        for (start, weight) in self.weights(factor) {
            let end = start | self.moved_with(factor);
            let forms = match self.inverse_form {
                InverseForm::EndStart => vec![[end, start]],
                InverseForm::StartEnd => vec![[start, end]],
                InverseForm::Average => vec![[end, start], [start, end]],
            };
            for &ends in &forms {
                terms.push(format!("{} * {}", weight / forms.len() as f64, term(sheet, ends)?));
            }
        }
        add_up(sheet, terms)
    }
}

/// The formula for a sum. A long one is gathered in subtotals, as expressions are limited in depth.
fn add_up(sheet: &mut Sheet, terms: Vec<String>) -> Result<String> {
    const LONGEST: usize = 16;
    if terms.len() <= LONGEST {
        return Ok(terms.join(" + "));
    }
    let subtotals = terms.chunks(LONGEST).map(|part| {
        let name = sheet.fresh_name();
        sheet.define(&name, "subtotal", part.join(" + ")).map(|_| name)
    });
    let subtotals = subtotals.collect::<Result<_>>()?;
    add_up(sheet, subtotals)
}
