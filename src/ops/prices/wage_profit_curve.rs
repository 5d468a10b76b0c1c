use faer::ColRef;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Diagnostic, Result, cell_count, number};
use crate::methods::prices::growth::{Economy, Growth};
use crate::ops::quantities::sheet::{
    Model, Sheet, as_matrix, numbered, on_sheet, refuse_keys, require_option, times, weighted,
};
use crate::ops::{Input, Op, Output};

/// The wage-profit curve: the rate of profit and growth, the outputs and the prices that go with
/// each real wage.
///
/// # Method
///
/// Capital turns over once a year, and workers spend the real wage `w` on the basket `s`. With
/// labour coefficients `l`, `1 / (1 + r)` is the dominant root of `A + w s l'`; outputs and prices
/// are its right and left vectors, scaled to `l' x = 1` and `p' s = 1`. With
/// `wages_advanced: false` wages earn no profit, as in Sraffa: `p' = (1 + r) p' A + w l'`.
///
/// The curve runs from the highest profit rate, `1 / root(A) - 1` at `w = 0`, to the highest real
/// wage, `1 / (l' L s)` at `r = 0`. Beyond that the rate is negative, with a warning. Show `curve`
/// with `chart: scatter`.
///
/// # Identities
///
/// - Prices and outputs solve their equations at every point.
/// - The profit rate falls as the real wage rises.
///
/// # Errors
///
/// - `no_surplus`: a profit rate is above the highest possible one.
/// - `no_dominant_root`: separate groups of sectors leave prices or outputs open.
///
/// # Example
///
/// ```yaml
/// frontier: {op: wage_profit_curve, coefficients: coefficients, labour: jobs / output, consumption: consumption}
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 8.6.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct WageProfitCurve {
    /// Current inputs and replacement per unit of output, `[d..., to_d...]`.
    coefficients: Input,
    /// Labour per unit of output, `[d...]`.
    labour: Input,
    /// The workers' basket, `[d...]`, in money or shares.
    consumption: Input,
    /// The real wages to solve for, on any dimensions.
    real_wages: Option<Input>,
    /// Instead, the profit rates.
    profit_rates: Option<Input>,
    /// Instead, this many real wages from 0 to the highest, along `point`. The default is 21.
    points: Option<usize>,
    /// Whether wages are part of the capital advanced. The default is true.
    wages_advanced: Option<bool>,
}

impl Op for WageProfitCurve {
    const NAME: &'static str = "wage_profit_curve";
    const OUTPUTS: &'static [Output] = &[
        Output::new("curve", "By point and `measure`: `real_wage` and `profit_rate`."),
        Output::new("output", "Output per unit of labour, by point and sector."),
        Output::new("output_shares", "The same as shares of total output."),
        Output::new("prices", "Prices, by point and sector."),
        Output::new("limits", "By `measure`: the highest `real_wage` and `profit_rate`."),
    ];

    fn validate(&self) -> Result<()> {
        let choices =
            [self.real_wages.is_some(), self.profit_rates.is_some(), self.points.is_some()];
        refuse_keys(
            choices.iter().filter(|&&given| given).count() > 1,
            "op",
            "give only one of `real_wages`, `profit_rates` and `points`",
        )?;
        require_option(
            self.points.is_none_or(|points| (2..=10_000).contains(&points)),
            "points",
            "between 2 and 10000",
        )
    }

    on_sheet!();
}

impl Model for WageProfitCurve {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let coefficients = sheet.square("A", &self.coefficients)?;
        let sectors = sheet.sectors.clone();
        let (labour, basket) =
            (sheet.vector("l", &self.labour)?, sheet.basket("s", &self.consumption, &sectors)?);
        sheet.non_negative("A")?;
        sheet.non_negative("l")?;
        let system = sheet.system("A").map_err(self.coefficients.blame())?;
        let wages_advanced = self.wages_advanced.unwrap_or(true);
        let [labour, basket] = [&labour, &basket].map(|vector| ColRef::from_slice(vector.values()));
        let economy = Economy {
            system: &system.solver,
            coefficients: as_matrix(&coefficients),
            labour,
            basket,
            wages_advanced,
        };
        let (highest_wage, highest_rate) =
            (economy.real_wage(0.0)?, 1.0 / sheet.dominant_root("A")? - 1.0);
        if !highest_wage.is_finite() {
            return Err(self.labour.blame()(Diagnostic::new(
                "division_by_zero",
                "the basket takes no labour to make, so the real wage has no limit",
            )));
        }
        sheet.derived(
            "highest_wage",
            "one over the labour in a basket",
            Array::scalar(highest_wage),
            &["A", "l", "s"],
        );
        sheet.derived(
            "highest_rate",
            "one over the dominant root, less 1",
            Array::scalar(highest_rate),
            &["A"],
        );
        sheet.define(
            "limits",
            "",
            "stack(measure, real_wage=highest_wage, profit_rate=highest_rate)",
        )?;

        let wages = self.wages(sheet, &economy, highest_rate)?;
        let solved: Vec<Growth> =
            wages.values().iter().map(|&wage| economy.at(wage)).collect::<Result<_>>()?;
        let (basis, dims) = (["A", "l", "s", "w"], [wages.dims(), &sectors].concat());
        cell_count(&dims)?;
        let rates = Array::new(
            wages.dims().to_vec(),
            solved.iter().map(|point| point.profit_rate).collect(),
        )?;
        sheet.derived("r", "one over the dominant root, less 1", rates.clone(), &basis);
        let outputs = Array::new(
            dims.clone(),
            solved.iter().flat_map(|point| point.outputs.iter().copied()).collect(),
        )?;
        sheet.derived("output", "the right eigenvector, for one unit of labour", outputs, &basis);
        let prices = Array::new(
            dims,
            solved.iter().flat_map(|point| point.prices.iter().copied()).collect(),
        )?;
        sheet.derived("prices", "the left eigenvector, with the basket at 1", prices, &basis);
        sheet.define("output_shares", "share of total output", "share(output, $s)")?;
        sheet.dims("point", wages.dims());
        let curve = "stack(measure, real_wage=w, profit_rate=r)";
        sheet.define(
            "curve",
            "",
            if wages.dims().is_empty() {
                curve.to_owned()
            } else {
                format!("reorder({curve}, $point)")
            },
        )?;

        let outlay = if wages_advanced { "(1 + r) * w" } else { "w" };
        sheet.check(
            "prices cover cost and profit",
            "prices",
            format!("(1 + r) * {} + {outlay} * l", weighted("prices", "A")),
        )?;
        sheet.check(
            "outputs cover inputs, wages and growth",
            "output",
            format!("(1 + r) * {} + {outlay} * s", times("A", "output")),
        )?;
        let mut points: Vec<(f64, f64)> =
            wages.values().iter().copied().zip(rates.values().iter().copied()).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let steps = points
            .windows(2)
            .map(|pair| (pair[0].1.max(pair[1].1), pair[0].1, 1.0 + pair[0].1.abs()));
        sheet.audit.verify(
            "the profit rate falls as the real wage rises",
            Default::default(),
            steps,
            |at| format!("a real wage of {}", number::seen(points[at].0)),
        )?;
        sheet.warn_where("negative_profit", "r < -1e-12", &["w", "highest_wage"], |cells| {
            format!("the real wage is above the highest that the economy can pay, at {cells}")
        })
    }
}

impl WageProfitCurve {
    /// Defines `w`, the real wage at each point.
    fn wages<'a>(
        &'a self,
        sheet: &mut Sheet<'a>,
        economy: &Economy,
        highest_rate: f64,
    ) -> Result<Array> {
        if let Some(wages) = &self.real_wages {
            sheet.led_by("w", wages, &[])?;
            sheet.non_negative("w")?;
            return sheet.value("w");
        }
        let Some(input) = &self.profit_rates else {
            let count = self.points.unwrap_or(21);
            let fractions = (0..count).map(|at| at as f64 / (count - 1) as f64).collect();
            sheet.constant(
                "fraction",
                "the place along the curve",
                Array::new(vec![numbered("point", count)], fractions)?,
            );
            return sheet.define("w", "the real wage", "fraction * highest_wage");
        };
        sheet.led_by("asked", input, &[])?;
        sheet.refuse(
            "asked <= -1 or asked > highest_rate + 1e-10",
            &["asked", "highest_rate"],
            |cells| {
                input.blame()(Diagnostic::new(
                    "no_surplus",
                    format!(
                        "the profit rate must be above -1 and at most the highest possible one: \
                         {cells}"
                    ),
                ))
            },
        )?;
        let rates = sheet.value("asked")?;
        let wages = rates.values().iter().map(|&rate| {
            if rate >= highest_rate - 1e-10 { Ok(0.0) } else { economy.real_wage(rate) }
        });
        let wages = Array::new(rates.dims().to_vec(), wages.collect::<Result<_>>()?)?;
        Ok(sheet.derived(
            "w",
            "the real wage at this profit rate",
            wages,
            &["A", "l", "s", "asked"],
        ))
    }
}
