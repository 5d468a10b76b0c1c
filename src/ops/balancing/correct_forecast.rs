use faer::Mat;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::require_positive;
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance, common_unit, number, text,
};
use crate::methods::balancing::forecast::{Forecast, Hold, factorised};
use crate::methods::linear;
use crate::ops::{Input, Op, Output, Step, Trail};

/// Corrects separate forecasts of coefficients, output and final demand so that `x = A x + y`.
///
/// # Method
///
/// With `B = I - A`, the vectors divided by `scale`, and `|.|` the plain sum of squares:
///
/// | `hold` | Minimises | Solution |
/// |---|---|---|
/// | `output` | changes of `B` and `y` | `B = B0 + (y0 - B0 x0) x0' / (1 + x0'x0)` |
/// | `coefficients` | changes of `x` and `y` | `x = (I + B'B)^-1 (x0 + B' y0)` |
/// | `demand` | changes of `L = B^-1` and `x` | `L = L0 + (x0 - L0 y0) y0' / (1 + y0'y0)` |
/// | `none` | changes of all three | the first two in turn, until `x` changes by under 1e-12 |
///
/// Money and pure numbers are added up, so `scale` decides who takes the correction: the smaller
/// it is, the more the coefficients do. The default makes the result independent of the unit.
/// Under `hold: none` the problem is not convex, and the result is the minimum reached from the
/// forecasts.
///
/// # Identities
///
/// `x = A x + y`. The held forecast is returned as it came. Before any cell is set to zero, the
/// coefficients change by a matrix of rank one.
///
/// # Example
///
/// ```yaml
/// consistent:
///   op: correct_forecast
///   coefficients: coefficient_trend
///   output: output_trend
///   demand: demand_trend
///   hold: output
/// ```
///
/// # Errors
///
/// `singular_matrix` under `hold: demand`, and `not_converged` under `hold: none`. It warns of
/// a `negative_coefficient`, a `negative_output` and an `unproductive_sector`, whose coefficients
/// add up to 1 or more.
///
/// # References
///
/// The 1970 paper on forecast correction; see [Balancing](../balancing.md#references).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CorrectForecast {
    /// The forecast of the input coefficients, a square table.
    coefficients: Input,
    /// The forecast of output.
    output: Input,
    /// The forecast of final demand.
    demand: Input,
    /// The forecast that is taken as right.
    #[serde(default)]
    hold: Hold,
    /// The amount of money that weighs as much as a whole coefficient. Default: the root of the
    /// sum of squares of `output`.
    scale: Option<Input>,
    /// What happens to coefficients that come out negative.
    #[serde(default)]
    negatives: NegativeCoefficients,
    /// With `hold: demand`, multiplies the matrices in the order that gives the paper's
    /// tables, which is not that of its formula and not the optimum.
    #[serde(default)]
    as_printed: bool,
    /// The most rounds under `hold: none`. Default: 10000.
    max_iterations: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum NegativeCoefficients {
    /// They stay, with a warning.
    #[default]
    Keep,
    /// They become zero. Final demand follows, or output if final demand is held.
    Zero,
}

impl CorrectForecast {
    fn scale(&self, step: &Step, output: &Array) -> Result<f64> {
        let norm = linear::column(output.values()).norm_l2();
        let scale = self.scale.as_ref().map_or(Ok(norm), |scale| step.scalar(scale))?;
        require_positive("scale", Some(scale))?;
        Ok(scale)
    }

    /// The corrected coefficients and output, the latter in units of `scale`.
    fn correct(
        &self,
        forecast: &Forecast,
        prior: &Array,
        audit: &mut Audit,
    ) -> Result<(Array, Mat<f64>)> {
        let (mut net, mut output, rounds) =
            forecast.corrected(self.hold, self.max_iterations.unwrap_or(10_000))?;
        if self.hold == Hold::None {
            audit.note("solver", format!("the correction took {}", text::count(rounds, "round")));
        }
        if self.as_printed {
            net = forecast.as_printed()?;
            audit.warn(
                "as_printed",
                "this follows the tables of the 1970 paper, and is not the least correction",
            );
        }
        let change = linear::row_major((&forecast.net - &net).as_ref());
        let mut coefficients = prior.clone();
        coefficients.values_mut().iter_mut().zip(&change).for_each(|(a, change)| *a += change);
        if self.hold != Hold::Coefficients && !self.as_printed {
            verify_rank_one(&change, prior, net.nrows(), audit)?;
        }
        let mut is_changed = self.as_printed;
        for (at, value) in coefficients.values_mut().iter_mut().enumerate() {
            if *value < 0.0 && self.negatives == NegativeCoefficients::Zero {
                audit.change(prior.cell(at), *value, 0.0, "set by `negatives: zero`");
                (*value, is_changed) = (0.0, true);
            }
        }
        if self.hold == Hold::Demand && is_changed {
            let net = factorised(&net_of(&coefficients, net.nrows()), "the corrected `I - A`")?;
            output = net.solve(forecast.demand.as_ref());
        }
        Ok((coefficients, output))
    }

    /// `y0 - x + A0 x` for the supplier of `cell`, at the corrected output.
    fn gap(&self, trail: &Trail, sectors: &[Dim], cell: &Cell) -> Result<Term> {
        let used = intermediate_use(trail, sectors, cell, |at| trail.cell(&self.coefficients, at))?;
        let terms =
            [trail.cell(&self.demand, cell)?, used, trail.output_cell("output", cell)?.negated()];
        Ok(Term::sum(terms).labelled("uses less output, at the forecast coefficients and demand"))
    }
}

fn net_of(coefficients: &Array, size: usize) -> Mat<f64> {
    Mat::<f64>::identity(size, size) - linear::matrix(coefficients.values(), size, size)
}

/// Every cell of a matrix of rank one follows from the row and the column of its largest cell.
fn verify_rank_one(change: &[f64], prior: &Array, size: usize, audit: &mut Audit) -> Result<()> {
    let pivot = (0..change.len()).max_by(|&a, &b| change[a].abs().total_cmp(&change[b].abs()));
    let Some(pivot) = pivot.filter(|&pivot| change[pivot] != 0.0) else { return Ok(()) };
    let (row, column, scale) = (pivot / size, pivot % size, prior.largest().max(1.0));
    let triples = change.iter().enumerate().map(|(at, &cell)| {
        (
            cell,
            change[at / size * size + column] * change[row * size + at % size] / change[pivot],
            scale,
        )
    });
    let name = "the coefficients change by a matrix of rank one";
    audit.verify(name, Tolerance::default(), triples, |at| prior.cell(at).to_string())
}

fn warn_of_oddities(coefficients: &Array, output: &Array, audit: &mut Audit) -> Result<()> {
    let is_negative: fn(f64) -> bool = |value| value < 0.0;
    let tests = [
        ("negative_coefficient", "coefficients are negative", coefficients, is_negative),
        ("negative_output", "output is negative", output, is_negative),
        (
            "unproductive_sector",
            "coefficients add up to 1 or more",
            &coefficients.sum_over(output.dims())?,
            |sum| sum >= 1.0,
        ),
    ];
    for (code, what, array, is_odd) in tests {
        let odd = array.values().iter().enumerate().filter(|(_, value)| is_odd(**value));
        let mut odd = odd
            .map(|(at, &value)| format!("{} ({})", array.cell(at), number::seen(value)))
            .peekable();
        if odd.peek().is_some() {
            audit.warn(code, format!("{what} at {}", text::join_up_to(odd, 5)));
        }
    }
    Ok(())
}

/// The sum over users of a coefficient in the row of `cell` times the user's corrected output.
fn intermediate_use(
    trail: &Trail,
    sectors: &[Dim],
    cell: &Cell,
    coefficient: impl Fn(&Cell) -> Result<Term>,
) -> Result<Term> {
    let users: Vec<Dim> = sectors.iter().map(Dim::user_side).collect();
    let terms = (0..users.iter().map(Dim::len).product()).map(|at| {
        let user = Cell::at(&users, at);
        Ok(Term::product([coefficient(&cell.joined(&user))?, trail.output_cell("output", &user)?]))
    });
    Ok(Term::sum(terms.collect::<Result<Vec<_>>>()?).labelled("intermediate use"))
}

impl Op for CorrectForecast {
    const NAME: &'static str = "correct_forecast";
    const OUTPUTS: &'static [Output] = &[
        Output::new("coefficients", "The corrected coefficients."),
        Output::new("output", "The corrected output."),
        Output::new("demand", "The corrected final demand."),
        Output::new("scale", "The scale that was used."),
    ];

    fn validate(&self) -> Result<()> {
        require_positive("max_iterations", self.max_iterations.map(|most| most as f64))?;
        let (key, message) = if self.as_printed && self.hold != Hold::Demand {
            ("as_printed", "`as_printed` applies only to `hold: demand`")
        } else if self.negatives == NegativeCoefficients::Zero && self.hold == Hold::Coefficients {
            ("negatives", "`negatives: zero` would change the coefficients that are held")
        } else {
            return Ok(());
        };
        Err(Diagnostic::new("conflicting_keys", message).help("Leave it out.").at_argument(key))
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let square = step.numbers(&self.coefficients)?.square(&self.coefficients.name());
        let (prior, sectors) = square.map_err(self.coefficients.blame())?;
        let mut output = step.aligned(&self.output, &sectors, &self.coefficients)?;
        let mut demand = step.aligned(&self.demand, &sectors, &self.coefficients)?;
        let unit = common_unit([("`output`", &output), ("`demand`", &demand)])?;
        if output.values().is_empty() {
            return Err(
                Diagnostic::new("empty_selection", "there is no sector").help("Check the inputs.")
            );
        }
        let (size, scale) = (output.len(), self.scale(step, &output)?);
        step.audit.note("scale", format!("money is weighed in units of {}", number::seen(scale)));
        let scaled = |vector: &Array| linear::column(vector.values()) / scale;
        let forecast = Forecast {
            net: net_of(&prior, size),
            output: scaled(&output),
            demand: scaled(&demand),
        };
        let (coefficients, corrected) = self.correct(&forecast, &prior, &mut step.audit)?;
        if self.hold != Hold::Output {
            output.values_mut().copy_from_slice((corrected * scale).col_as_slice(0));
        }
        if self.hold != Hold::Demand {
            let net_output = net_of(&coefficients, size) * linear::column(output.values());
            demand.values_mut().copy_from_slice(net_output.col_as_slice(0));
        }
        let rows = coefficients.values().chunks(size).enumerate().map(|(at, row)| {
            let uses =
                || row.iter().zip(output.values()).map(|(a, x)| a * x).chain([demand.values()[at]]);
            (number::sum(uses()), output.values()[at], number::sum(uses().map(f64::abs)))
        });
        step.audit
            .verify("x = A x + y", Tolerance::default(), rows, |at| output.cell(at).to_string())?;
        warn_of_oddities(&coefficients, &output, &mut step.audit)?;
        step.put("coefficients", coefficients);
        for (name, array) in
            [("output", output), ("demand", demand), ("scale", Array::scalar(scale))]
        {
            step.put(name, array.with_unit(unit.as_deref()));
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let (value, outputs) = (trail.output(output)?.get(cell)?, trail.output("output")?);
        let sectors = outputs.dims();
        let squares = |of: &dyn Fn(&Cell) -> Result<Term>| -> Result<Term> {
            let terms = (0..outputs.len())
                .map(|at| of(&outputs.cell(at)).map(|x| Term::product([x.clone(), x])));
            Ok(Term::sum(terms.collect::<Result<Vec<_>>>()?))
        };
        match (output, self.hold) {
            ("scale", _) => match &self.scale {
                Some(scale) => trail.cell(scale, cell),
                None => Ok(Term::function(
                    "sqrt",
                    value,
                    [squares(&|at| trail.cell(&self.output, at))?],
                )),
            },
            ("coefficients", Hold::Coefficients) => trail.cell(&self.coefficients, cell),
            ("output", Hold::Output) => trail.cell(&self.output, cell),
            ("demand", Hold::Demand) => trail.cell(&self.demand, cell),
            ("demand", _) => {
                let used = intermediate_use(trail, sectors, cell, |at| {
                    trail.output_cell("coefficients", at)
                })?;
                Ok(Term::sum([trail.output_cell("output", cell)?, used.negated()]))
            }
            ("coefficients", Hold::None | Hold::Output) => {
                let user = sectors.iter().fold(cell.clone(), |cell, dim| cell.without(&dim.name));
                let scale = trail.output_cell("scale", cell)?;
                let all = [
                    Term::product([scale.clone(), scale]),
                    squares(&|at| trail.output_cell("output", at))?,
                ];
                let pull = Term::product([
                    self.gap(trail, sectors, cell)?,
                    trail.output_cell("output", &user)?,
                ]);
                let correction =
                    Term::quotient(pull, Term::sum(all)).negated().labelled("correction");
                let corrected = Term::sum([trail.cell(&self.coefficients, cell)?, correction]);
                Ok(match self.negatives == NegativeCoefficients::Zero && value == 0.0 {
                    true => Term::function("maximum", value, [corrected, Term::constant(0.0)]),
                    false => corrected,
                })
            }
            _ => Ok(Term::derived(
                "solved with all other cells for the least correction",
                value,
                trail.all_inputs(),
            )),
        }
    }
}
