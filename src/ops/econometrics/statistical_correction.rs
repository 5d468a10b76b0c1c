use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Audit, Cell, Diagnostic, Result, Term, Tolerance};
use crate::ops::shape::unit_of;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Corrects an input-output forecast by the errors that the same method made in the last observed year.
///
/// # Method
///
/// Each product's intermediate use is scaled by `c`, the ratio of actual to forecast intermediate use in
/// the reference year. Output moves by the same amount, so final use and imports stay as they were.
///
/// Give `factors`, or a `reference` year. Where its actual intermediate use is not known, it is taken as
/// actual output plus imports less final use, with the forecasts of those two scaled to their actual totals.
/// That rule is mezo's own.
///
/// # Identities
///
/// Output less intermediate use is unchanged. Correcting the reference year gives its actual intermediate use.
///
/// # Example
///
/// ```yaml
/// corrected:
///   op: statistical_correction
///   output: table.output[year=1972]
///   intermediate: table.intermediate[year=1972]
///   reference:
///     intermediate: table.intermediate[year=1971]
///     actual_intermediate: observed_use
/// ```
///
/// # Errors
///
/// `negative_value` for a factor below zero. Where the reference forecast is zero, the factor is 1 and
/// the step warns of a `zero_forecast`.
///
/// # References
///
/// The method is due to Tilanus; the M-4 model applies it. See [Equation models](../equations.md#the-m-4-model).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct StatisticalCorrection {
    /// The forecast of output, on [sector].
    output: Input,
    /// The forecast of intermediate use, on [sector].
    intermediate: Input,
    /// The correction factors, if they are known.
    factors: Option<Input>,
    /// Otherwise, the last year for which there is both a forecast and an outcome.
    reference: Option<ReferenceYear>,
    /// The forecast of value added, to see how far the corrected output departs from it.
    value_added: Option<Input>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct ReferenceYear {
    /// The forecast of intermediate use.
    intermediate: Input,
    /// Actual intermediate use. Without it, the five below are needed.
    actual_intermediate: Option<Input>,
    /// The forecast of imports by product.
    imports: Option<Input>,
    /// The forecast of final use by product.
    final_use: Option<Input>,
    /// Actual output by product.
    actual_output: Option<Input>,
    /// The actual total of imports.
    actual_imports: Option<Input>,
    /// The actual total of final use.
    actual_final_use: Option<Input>,
}

impl ReferenceYear {
    fn indirect(&self) -> [(&'static str, Option<&Input>); 5] {
        [
            ("m", &self.imports),
            ("f", &self.final_use),
            ("x", &self.actual_output),
            ("M", &self.actual_imports),
            ("F", &self.actual_final_use),
        ]
        .map(|(name, input)| (name, input.as_ref()))
    }

    fn inputs(&self) -> impl Iterator<Item = (&'static str, &Input)> {
        let direct =
            [("then", Some(&self.intermediate)), ("actual", self.actual_intermediate.as_ref())];
        direct.into_iter().chain(self.indirect()).filter_map(|(name, input)| Some((name, input?)))
    }
}

impl StatisticalCorrection {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        let dims = inputs.array(&self.output)?.dims();
        sheet.input("forecast", &self.output, dims, &self.output)?;
        sheet.input("use", &self.intermediate, dims, &self.output)?;
        if let Some(reference) = &self.reference {
            let products = inputs.array(&reference.intermediate)?.dims();
            for (name, input) in reference.inputs() {
                sheet.input(
                    name,
                    input,
                    if matches!(name, "M" | "F") { &[] } else { products },
                    &reference.intermediate,
                )?;
            }
            if reference.actual_intermediate.is_none() {
                sheet.define(
                    "actual",
                    "actual intermediate use, from the product balance",
                    "x + m * (M / sum(m)) - f * (F / sum(f))",
                )?;
            }
            sheet.define(
                "ratio",
                "actual over forecast intermediate use",
                "divide(actual, then, 1)",
            )?;
            sheet.warn(audit, "zero_forecast", "then == 0", &[], |products| {
                format!("no intermediate use was forecast for {products}, so the factor is 1")
            })?;
            sheet.verify(
                audit,
                "the corrected reference year has its actual intermediate use",
                ["ratio * then", "where(then == 0, 0, actual)"],
                Tolerance::default(),
            )?;
        } else if let Some(factors) = &self.factors {
            sheet.input_as("ratio", factors, inputs.numbers(factors)?.clone());
        }
        sheet.define("factors", "", "ratio")?.broadcast(dims, ["`output`", "the factors"])?;
        sheet.refuse("factors < 0", &["factors"], |products| {
            Diagnostic::new(
                "negative_value",
                format!("the correction factor is negative for {products}"),
            )
            .help("Actual intermediate use cannot be negative: check the reference year's figures.")
        })?;
        sheet.define("intermediate", "the forecast times its factor", "use * factors")?;
        sheet.define(
            "output",
            "the forecast plus the correction of intermediate use",
            "forecast + use * (factors - 1)",
        )?;
        sheet.verify(
            audit,
            "the product balances still hold",
            ["output", "forecast - use + intermediate"],
            Tolerance::default(),
        )?;
        if let Some(value_added) = &self.value_added {
            sheet.input("h", value_added, dims, &self.output)?;
            sheet.define(
                "value_added_gap",
                "value added at the corrected output, less its forecast",
                "h * divide(output - forecast, forecast, 0)",
            )?;
        }
        Ok(sheet)
    }
}

impl Op for StatisticalCorrection {
    const NAME: &'static str = "statistical_correction";
    const OUTPUTS: &'static [Output] = &[
        Output::new("output", "Corrected output."),
        Output::new("intermediate", "Corrected intermediate use."),
        Output::new("factors", "`c`."),
        Output::new(
            "value_added_gap",
            "The value added that the corrected output implies, less the forecast.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        let given = |year: &ReferenceYear| {
            (
                year.actual_intermediate.is_some(),
                year.indirect().iter().filter(|entry| entry.1.is_some()).count(),
            )
        };
        match (&self.factors, self.reference.as_ref().map(given)) {
            (Some(_), None) | (None, Some((true, 0) | (false, 5))) => Ok(()),
            (None, Some(_)) => Err(Diagnostic::new(
                "missing_key",
                "`reference` needs either `actual_intermediate`, or `imports`, `final_use`, \
                 `actual_output`, `actual_imports` and `actual_final_use`",
            )
            .at_argument("reference")),
            _ => {
                Err(Diagnostic::new("conflicting_keys", "it needs either `factors` or `reference`"))
            }
        }
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "value_added_gap" && self.value_added.is_none())
            .then_some("it needs `value_added`")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let reference = self.reference.iter().flat_map(|year| year.inputs().map(|entry| entry.1));
        let money = [&self.output, &self.intermediate]
            .into_iter()
            .chain(&self.value_added)
            .chain(reference);
        let unit = unit_of(**step, &money.map(Some).collect::<Vec<_>>())?;

        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| output != "factors");
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}
