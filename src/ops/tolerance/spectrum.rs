use faer::{Col, c64};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::coefficients::{
    balanced_growth, complex_array, eigen_ratios, productive_system, read_coefficients,
};
use crate::data::{Array, Dim, MISSING, Result, number, text};
use crate::methods::leontief::Side;
use crate::ops::quantities::sheet::{
    Model, Sheet, System, as_matrix, numbered, on_sheet, require_keys, require_option,
};
use crate::ops::{Input, Op, Output};

/// The eigenvalues of a coefficient matrix, its aggregate multiplier and conditioning, and its
/// modes of growth.
///
/// # Method
///
/// Let `a` be the dominant root of `A`, and `p` and `v` its left and right vectors, each summing to
/// 1.
///
/// | `measure` | Is |
/// |---|---|
/// | `dominant`, `multiplier` | `a` and `1 / (1 - a)` |
/// | `subdominant`, `contraction` | the next modulus, and that over `a`: what one power step leaves of an error |
/// | `eigen_ratio_a`, `eigen_ratio_leontief` | largest over smallest eigenvalue of `A` and of `I - A`; only a lower bound of the condition number |
/// | `condition_1_leontief`, `digits_lost` | the condition number of `I - A` in the 1-norm, and its logarithm |
/// | `condition_dominant` | the length of `p` times that of `v`, over `p' v` |
/// | `observed_efficiency`, `efficiency_gap` | with `output`: intermediate use over output at `prices`, and that less `a` |
///
/// The iteration table starts from the column sums `q` and row sums `z`, and gives `q' A z / q' z`
/// and `sum(q' A) / sum(q)` for each power step. If `a` is 1 or more, what needs the inverse is
/// missing; if it is repeated, what needs `p` and `v`. Both warn.
///
/// With `capital` `B`, the closed dynamic model `x = A x + B dx/dt` has a mode for each eigenvalue
/// `n` of `L B` that is not zero. It grows at the real part of `1 / n`, with a period of `2 pi`
/// over the imaginary part. Mode 1 is balanced growth. For a meaningful rate, `A` must include
/// consumption and replacement.
///
/// # Identities
///
/// - `p' A = a p'`, `A v = a v` and `L v = v / (1 - a)`.
/// - The eigenvalues sum to the trace, and `a` lies between the smallest and the largest column
///   sum.
/// - `a` does not change when the sectors' units do.
/// - The dominant root of `A + g B` is 1 at the balanced rate `g`.
///
/// # Errors
///
/// - `no_dominant_root`: the root of largest modulus is complex, or `capital` is all zero.
///
/// # Example
///
/// ```yaml
/// roots: {op: spectrum, coefficients: model.coefficients, output: output}
/// ```
///
/// # References
///
/// Bródy, *Az input-output módszer hibatűrése*. The condition numbers and the dynamic model go
/// beyond it.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Spectrum {
    /// Input coefficients, `[d..., to_d...]`.
    coefficients: Input,
    /// Observed output, `[d...]`.
    output: Option<Input>,
    /// Observed prices, `[d...]`. The default is 1.
    prices: Option<Input>,
    /// The stock of each product per unit of yearly output, `[d..., to_d...]`.
    capital: Option<Input>,
    /// The rows of the iteration table. The default is 6.
    iterations: Option<usize>,
}

impl Op for Spectrum {
    const NAME: &'static str = "spectrum";
    const OUTPUTS: &'static [Output] = &[
        Output::new("summary", "The figures of the table above, by `measure`."),
        Output::new(
            "eigenvalues",
            "By `root`, in falling modulus, and `part`: `real` and `imaginary`.",
        ),
        Output::new("eigenvectors", "By sector and `side`: `left` and `right`."),
        Output::new("iterations", "By `iteration` and `measure`: `rayleigh_aitken` and `mises`."),
        Output::new("growth_modes", "By `mode` and `measure`: `growth_rate` and `period`."),
        Output::new(
            "growth_path",
            "The prices (`left`) and proportions (`right`) of balanced growth.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        require_keys(self.output.is_some() || self.prices.is_none(), "`prices` needs `output`")?;
        require_option(
            self.iterations.is_none_or(|count| (1..=10_000).contains(&count)),
            "iterations",
            "between 1 and 10000",
        )
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output.starts_with("growth_") && self.capital.is_none()).then_some("it needs `capital`")
    }

    on_sheet!();
}

impl Model for Spectrum {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let is_simple = read_coefficients(sheet, &self.coefficients)?;
        let values = eigen_ratios(sheet, "A")?;
        sheet.derived("eigenvalues", "an eigenvalue", complex_array(&values)?, &["A"]);
        sheet.derived(
            "second",
            "the second largest modulus",
            Array::scalar(values.get(1).map_or(MISSING, |value| value.norm())),
            &["A"],
        );
        sheet.define("eigenvectors", "", "reorder(stack(side, left=A_left, right=A_right), $s)")?;
        let iterations = iterate(&sheet.value("A")?, self.iterations.unwrap_or(6))?;
        sheet.derived("iterations", "an estimate from power iteration", iterations, &["A"]);
        verify(sheet)?;

        match productive_system(sheet, "A", sheet.number("A_root")?) {
            Ok(system) => {
                sheet.define("multiplier", "the aggregate multiplier", "1 / (1 - A_root)")?;
                sheet.inverse("L", &system)?;
                sheet.define(
                    "condition",
                    "the norm of I - A times that of its inverse",
                    "max(sum(abs(diagonal(ones) - A), $s)) * max(sum(abs(L), $s))",
                )?;
                if is_simple {
                    sheet.solve(
                        "Lv",
                        "the output for the eigenvector",
                        &system,
                        Side::Quantities,
                        "A_right",
                    )?;
                    sheet.check(
                        "the inverse multiplies the eigenvector by the multiplier",
                        "Lv",
                        "multiplier * A_right",
                    )?;
                }
                self.capital
                    .iter()
                    .try_for_each(|capital| growth_modes(sheet, capital, &system))?;
            }
            Err(error) if self.capital.is_some() => return Err(self.coefficients.blame()(error)),
            Err(error) => {
                sheet.audit.warn(
                    "not_productive",
                    format!("there is no multiplier: {}", text::seen(error.message())),
                );
                sheet.define("multiplier", "", "none")?;
                sheet.define("condition", "", "none")?;
            }
        }
        let sensitivity = if is_simple {
            "sqrt(sum(A_left ^ 2) * sum(A_right ^ 2)) / abs(sum(A_left * A_right))"
        } else {
            "none"
        };
        let mut measures = format!(
            "dominant=A_root, multiplier=multiplier, subdominant=second, \
             contraction=divide(second, abs(A_root), none), eigen_ratio_a=A_ratio, \
             eigen_ratio_leontief=A_leontief_ratio, condition_1_leontief=condition, \
             digits_lost=ln(condition) / ln(10), condition_dominant={sensitivity}"
        );
        if let Some(output) = &self.output {
            sheet.vector("x", output)?;
            sheet.vector_or("p", self.prices.as_ref(), 1.0)?;
            sheet.define(
                "efficiency",
                "intermediate use over output",
                "divide(sum(p * A * rename(x, $s_as_user)), sum(p * x), none)",
            )?;
            measures += ", observed_efficiency=efficiency, efficiency_gap=efficiency - A_root";
        }
        sheet.define("summary", "", format!("stack(measure, {measures})")).map(drop)
    }
}

fn verify(sheet: &mut Sheet) -> Result<()> {
    let slack = 1e-9 * sheet.number("max(sum(abs(A), $s))")?;
    sheet.check_within(
        "the eigenvalues sum to the trace",
        ["sum(eigenvalues[part='real'])", "sum(diagonal(A))"],
        slack,
    )?;
    if sheet.number("min(A)")? >= 0.0 {
        sheet.check_within(
            "the dominant root lies among the column sums",
            ["clip(A_root, min(sum(A, $s)), max(sum(A, $s)))", "A_root"],
            slack,
        )?;
    }
    // A repeated root is known only to the square root of the precision.
    if !sheet.value("A_left")?.values()[0].is_nan() {
        let units = (1..=sheet.value("ones")?.len()).map(|at| at as f64).collect();
        let units = Array::new(sheet.sectors.clone(), units)?;
        sheet.constant("units", "", units);
        let root = sheet.dominant_root("A * units / rename(units, $s_as_user)")?;
        sheet.option("revalued", root);
        sheet.check_within(
            "the dominant root does not depend on the units",
            ["revalued", "A_root"],
            slack,
        )?;
    }
    Ok(())
}

fn iterate(coefficients: &Array, count: usize) -> Result<Array> {
    let matrix = as_matrix(coefficients);
    let ones = Col::<f64>::ones(matrix.nrows());
    let (mut left, mut right, mut rows) = (matrix.transpose() * &ones, matrix * &ones, Vec::new());
    for _ in 0..count {
        let (next_left, next_right) = (matrix.transpose() * &left, matrix * &right);
        let (above, below): (f64, f64) =
            (left.transpose() * &next_right, left.transpose() * &right);
        rows.extend(
            [above / below, next_left.sum() / left.sum()]
                .map(|estimate| if estimate.is_finite() { estimate } else { MISSING }),
        );
        (left, right) = (&next_left / next_left.sum(), &next_right / next_right.sum());
    }
    Array::new(
        vec![numbered("iteration", count), Dim::of("measure", ["rayleigh_aitken", "mises"])],
        rows,
    )
}

fn growth_modes<'a>(sheet: &mut Sheet<'a>, capital: &'a Input, system: &System) -> Result<()> {
    let rates: Vec<c64> =
        balanced_growth(sheet, capital, system)?.0.iter().map(|root| root.inv()).collect();
    let modes =
        rates.iter().flat_map(|rate| [rate.re, std::f64::consts::TAU / rate.im.abs()]).collect();
    let modes = Array::new(
        vec![numbered("mode", rates.len()), Dim::of("measure", ["growth_rate", "period"])],
        modes,
    )?;
    sheet.derived("growth_modes", "from an eigenvalue of L B", modes, &["A", "B"]);
    sheet.define(
        "growth_path",
        "",
        "reorder(stack(side, left=grown_left, right=grown_right), $s)",
    )?;
    if let Some(faster) = rates.iter().position(|rate| rate.re > rates[0].re * (1.0 + 1e-9)) {
        let text = format!(
            "mode {} grows at {}, so balanced growth is unstable, as is usual in this model",
            faster + 1,
            number::seen(rates[faster].re)
        );
        sheet.audit.warn("unstable_growth", text);
    }
    Ok(())
}
