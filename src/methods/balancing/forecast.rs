//! The least correction that makes separate forecasts of coefficients `A`, output `x` and final
//! demand `y` satisfy `x = A x + y`. Below, `B = I - A`.

use faer::Mat;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Diagnostic, Result, number};
use crate::methods::linear::Lu;

/// The forecast that is taken as right.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Hold {
    /// All three move.
    #[default]
    None,
    /// The Leontief inverse and output move.
    Demand,
    /// The coefficients and final demand move.
    Output,
    /// Output and final demand move.
    Coefficients,
}

/// `B`, and `x` and `y` as columns in the unit that weighs them against it.
pub struct Forecast {
    pub net: Mat<f64>,
    pub output: Mat<f64>,
    pub demand: Mat<f64>,
}

impl Forecast {
    /// The corrected `B` and `x`, and the rounds that it took.
    pub fn corrected(&self, hold: Hold, max_rounds: usize) -> Result<(Mat<f64>, Mat<f64>, usize)> {
        let (net, output) = match hold {
            Hold::None => return self.alternate(max_rounds),
            Hold::Output => {
                (nearest_map(&self.net, &self.output, &self.demand), self.output.clone())
            }
            Hold::Coefficients => (self.net.clone(), self.nearest_output(&self.net)?),
            Hold::Demand => {
                let inverse = factorised(&self.net, "`I - A` of the forecast")?.inverse();
                let inverse = nearest_map(&inverse, &self.demand, &self.output);
                let net = factorised(&inverse, "the corrected Leontief inverse")?.inverse();
                (net, inverse * &self.demand)
            }
        };
        Ok((net, output, 1))
    }

    /// `B` for held final demand as the 1970 paper's tables have it: `Q P B`, where its own
    /// formula gives `P B Q`.
    pub fn as_printed(&self) -> Result<Mat<f64>> {
        let (net, x, y) = (&self.net, &self.output, &self.demand);
        let (identity, pulled) =
            (Mat::<f64>::identity(net.nrows(), net.nrows()), y.transpose() * net);
        let divisor = 1.0 + (&pulled * x)[(0, 0)];
        let printed = (&identity - x * &pulled / divisor) * (&identity + y * y.transpose()) * net;
        factorised(&printed, "the corrected `I - A`")?;
        Ok(printed)
    }

    /// Minimises `|x - x0|^2 + |B x - y0|^2`.
    fn nearest_output(&self, net: &Mat<f64>) -> Result<Mat<f64>> {
        let normal = Mat::<f64>::identity(net.nrows(), net.nrows()) + net.transpose() * net;
        let right = &self.output + net.transpose() * &self.demand;
        Ok(factorised(&normal, "`I + B'B`")?.solve(right.as_ref()))
    }

    /// Fits `x` and `B` in turn; neither can raise the objective.
    fn alternate(&self, max_rounds: usize) -> Result<(Mat<f64>, Mat<f64>, usize)> {
        let (mut net, mut output, mut change) = (self.net.clone(), None::<Mat<f64>>, f64::INFINITY);
        for round in 1..=max_rounds {
            let next = self.nearest_output(&net)?;
            net = nearest_map(&self.net, &next, &self.demand);
            change = output.map_or(f64::INFINITY, |last| (&next - last).norm_max());
            if change <= 1e-12 * next.norm_max() {
                return Ok((net, next, round));
            }
            change /= next.norm_max();
            output = Some(next);
        }
        let change = number::rounded(change, 3);
        let message =
            format!("after {max_rounds} rounds, output still changes by a share of {change}");
        Err(Diagnostic::new("not_converged", message)
            .help("Raise `max_iterations`, or `hold` a forecast."))
    }
}

/// The `M` that minimises `|M - map|^2 + |M from - to|^2`: a correction of rank one.
fn nearest_map(map: &Mat<f64>, from: &Mat<f64>, to: &Mat<f64>) -> Mat<f64> {
    map + (to - map * from) * from.transpose() / (1.0 + from.squared_norm_l2())
}

pub fn factorised(matrix: &Mat<f64>, what: &str) -> Result<Lu> {
    Lu::new(matrix.as_ref()).map_err(|singular| {
        let condition = number::rounded(singular.reciprocal_condition, 3);
        let message = format!("{what} is singular: its reciprocal condition number is {condition}");
        Diagnostic::new("singular_matrix", message)
            .help("Check that the coefficients are shares of output, with columns below 1.")
    })
}
