use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::coefficients::{productive_system, read_coefficients};
use super::error_model::{self, TARGETS, read_errors};
use crate::data::{Array, MISSING, Result};
use crate::ops::quantities::sheet::{Model, Sheet, on_sheet, times, weighted};
use crate::ops::{Input, Op, Output};

/// Standard deviations, bias and hard bounds of the results, from stated tolerances of the
/// coefficients.
///
/// # Method
///
/// Each cell of `A` has an independent error within a share `t` (`rel_error`) of itself, with the
/// variance `S = (t A)^2 / 3`. Zero cells stay zero, and demand is exact. With squares and `*`
/// taken cell by cell,
///
/// ```text
/// var(L) = L^2 S L^2      var(x) = L^2 S x^2      var(c'x) = (c'L)^2 S x^2      bias(L) = L (S * L') L
/// ```
///
/// The variances are of first order and the bias of second. The bias is never negative: under
/// independent errors, the inverse of the mean matrix understates the mean inverse. The bounds come
/// from the matrices `A (1 - t)` and `A (1 + t)`, and hold for any errors within the tolerance. If
/// the upper one is not productive they are infinite, and if `A` has a negative cell they are
/// missing; both warn.
///
/// Every output has the dimension `statistic`: `value`, `sd`, `bias`, `lower` and `upper`.
///
/// # Identities
///
/// Each value lies within its bounds, and the bias of the inverse is not negative.
///
/// # Example
///
/// ```yaml
/// errors: {op: error_propagation, coefficients: model.coefficients, demand: final_demand, rel_error: 0.03}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ErrorPropagation {
    /// Input coefficients, `[d..., to_d...]`.
    coefficients: Input,
    /// Final demand, `[d...]`.
    demand: Option<Input>,
    /// Satellites per unit of output, `[d...]` and any more dimensions.
    intensities: Option<Input>,
    /// The largest error as a share of the cell, from 0 to 1: one number, or by cell. The default
    /// is 0.03.
    rel_error: Option<Input>,
    /// Instead: the errors' relative standard deviation, which is `rel_error / sqrt(3)`.
    rel_sd: Option<Input>,
}

impl Op for ErrorPropagation {
    const NAME: &'static str = "error_propagation";
    const OUTPUTS: &'static [Output] = &TARGETS;

    fn validate(&self) -> Result<()> {
        error_model::validate([&self.demand, &self.intensities, &self.rel_error, &self.rel_sd])
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        error_model::lacks(output, &self.demand, &self.intensities)
    }

    on_sheet!();
}

#[derive(Clone, Copy, PartialEq)]
enum Bounds {
    Both,
    /// The upper matrix is not productive.
    Lower,
    /// A negative cell makes the inverse rise with some cells and fall with others.
    Neither,
}

impl Model for ErrorPropagation {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        sheet.share_unit(&[self.demand.as_ref()], &["output"])?;
        let is_simple = read_coefficients(sheet, &self.coefficients)?;
        let system = productive_system(sheet, "A", sheet.number("A_root")?)
            .map_err(self.coefficients.blame())?;
        read_errors(sheet, self.rel_error.as_ref(), self.rel_sd.as_ref(), true)?;
        sheet.inverse("L", &system)?;
        sheet.define("S", "the variance of the coefficient", "(t * A) ^ 2 / 3")?;
        sheet.define("L2", "", "L ^ 2")?;
        sheet.define("feedback", "variance times the inverse's cell back", "S * transpose(L)")?;
        let bounds = extremes(sheet)?;

        sheet.define("m", "the output multiplier", weighted("ones", "L"))?;
        let (variance, bias) =
            (weighted(&weighted("m ^ 2", "S"), "L2"), weighted(&weighted("m", "feedback"), "L"));
        report(
            sheet,
            "multipliers",
            bounds,
            ["m", &variance, &bias],
            [&weighted("ones", "L_lower"), &weighted("ones", "L_upper"), "0"],
        )?;
        if sheet.wants(&["inverse"]) {
            sheet.define("L_bias", "the bias", times("L", &times("feedback", "L")))?;
            report(
                sheet,
                "inverse",
                bounds,
                ["L", &times("L2", &times("S", "L2")), "L_bias"],
                ["L_lower", "L_upper", "0"],
            )?;
            if bounds != Bounds::Neither {
                sheet.check_order("the bias of the inverse is not negative", "L", "L + L_bias")?;
            }
        }
        let variance = if is_simple {
            "sum(A_left ^ 2 * S * rename(A_right ^ 2, $s_as_user)) / sum(A_left * A_right) ^ 2"
        } else {
            "none"
        };
        sheet.define(
            "root_sd",
            "the standard deviation of the dominant root",
            format!("sqrt({variance})"),
        )?;
        let root = "stack(statistic, value=A_root, sd=root_sd, bias=none, lower=root_lower, \
                    upper=root_upper)";
        let multiplier = "stack(statistic, value=1 / (1 - A_root), sd=root_sd / (1 - A_root) ^ 2, \
                          bias=none, lower=1 / (1 - root_lower), upper=divide(1, maximum(1 - \
                          root_upper, 0), inf))";
        sheet.define(
            "aggregates",
            "",
            format!("stack(measure, dominant={root}, multiplier={multiplier})"),
        )?;

        let Some(demand) = &self.demand else { return Ok(()) };
        sheet.vector("y", demand)?;
        sheet.define("x", "output", times("L", "y"))?;
        sheet.define("x_noise", "the variance of the direct deliveries", times("S", "x ^ 2"))?;
        sheet.define("x_bias", "the bias", times("L", &times("feedback", "x")))?;
        let extreme = |near: &str, far: &str| {
            format!("{} + {}", times(near, "maximum(y, 0)"), times(far, "minimum(y, 0)"))
        };
        sheet.define("x_lower", "the least output", extreme("L_lower", "L_upper"))?;
        sheet.define("x_upper", "the most output", extreme("L_upper", "L_lower"))?;
        report(
            sheet,
            "output",
            bounds,
            ["x", &times("L2", "x_noise"), "x_bias"],
            ["x_lower", "x_upper", "min(y) < 0"],
        )?;
        if let Some(intensities) = &self.intensities {
            sheet.by_sector("c", intensities)?;
            let variance = format!("sum(({}) ^ 2 * x_noise, $s)", weighted("c", "L"));
            let extreme = |near: &str, far: &str| {
                format!("sum(maximum(c, 0) * {near} + minimum(c, 0) * {far}, $s)")
            };
            let ends = [
                &extreme("x_lower", "x_upper")[..],
                &extreme("x_upper", "x_lower"),
                "min(y) < 0 or min(c, $s) < 0",
            ];
            report(
                sheet,
                "satellites",
                bounds,
                ["sum(c * x, $s)", &variance, "sum(c * x_bias, $s)"],
                ends,
            )?;
        }
        Ok(())
    }
}

/// Defines the dominant roots and inverses at both ends of the tolerance. An inverse that does not
/// exist is set to `L`, and [`report`] leaves out what follows from it.
fn extremes(sheet: &mut Sheet) -> Result<Bounds> {
    let mut bounds = if sheet.number("min(A)")? < 0.0 { Bounds::Neither } else { Bounds::Both };
    for (end, formula) in [("lower", "A * (1 - t)"), ("upper", "A * (1 + t)")] {
        let [matrix, root, inverse] = ["A", "root", "L"].map(|name| format!("{name}_{end}"));
        sheet.define(&matrix, "the coefficient at the end of its tolerance", formula)?;
        let found =
            if bounds == Bounds::Neither { MISSING } else { sheet.dominant_root(&matrix)? };
        sheet.derived(
            &root,
            "the dominant root at the end of the tolerance",
            Array::scalar(found),
            &[&matrix],
        );
        match (found < 1.0).then(|| sheet.system(&matrix)) {
            Some(Ok(system)) => drop(sheet.inverse(&inverse, &system)?),
            _ => {
                sheet.define(&inverse, "", "L")?;
                if bounds == Bounds::Both {
                    bounds = Bounds::Lower;
                    sheet.audit.warn(
                        "unbounded_error",
                        "within the tolerance the system may not be productive, so the upper \
                         bounds are infinite",
                    );
                }
            }
        }
    }
    Ok(bounds)
}

/// Defines the output `name` from formulas. `can_fall` holds where a larger inverse may lower the
/// result.
fn report(
    sheet: &mut Sheet,
    name: &str,
    bounds: Bounds,
    [value, variance, bias]: [&str; 3],
    [lower, upper, can_fall]: [&str; 3],
) -> Result<()> {
    let dims = sheet.define(&format!("{name}_value"), "", value)?.dims().to_vec();
    let (value, zero) = (format!("{name}_value"), format!("0 * {name}_value"));
    let ends = match bounds {
        Bounds::Both => format!("lower={lower}, upper={upper}"),
        Bounds::Lower => format!("lower=where({can_fall}, -inf, {lower}), upper={zero} + inf"),
        Bounds::Neither => format!("lower={zero} + none, upper={zero} + none"),
    };
    sheet.dims("cells", &dims);
    let statistics =
        format!("stack(statistic, value={value}, sd=sqrt({variance}), bias={bias}, {ends})");
    sheet.define(
        name,
        "",
        if dims.is_empty() { statistics } else { format!("reorder({statistics}, $cells)") },
    )?;
    if bounds == Bounds::Neither {
        return Ok(());
    }
    let held =
        format!("maximum(minimum({value}, {name}[statistic='upper']), {name}[statistic='lower'])");
    sheet.check(&format!("`{name}` lies within its bounds"), held, value)
}
