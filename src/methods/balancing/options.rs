//! The choices that a balancing problem offers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Diagnostic, Result};

/// What "nearest to the prior" means. Below, `a` is a prior cell, `x` its result and `z = x/a`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Scales rows and columns; the prior must have no negative cell.
    Ras,
    /// RAS for any signs: positive cells are multiplied by the factors, negative ones divided.
    #[default]
    Gras,
    /// Minimises the sum of `(x - a)^2 / abs(a)`. Signs may flip.
    Insd,
    /// Shares each gap in proportion to `abs(a)`; the result is that of `insd`.
    AdditiveRas,
    /// Shares each gap in proportion to the current `abs(x)`. It minimises nothing.
    AdditiveRasReweighted,
    /// Minimises the sum of `(x - a)^2`.
    LeastSquares,
    /// Minimises the sum of `(z - 1)^2`.
    RelativeLeastSquares,
    /// Minimises the sum of `abs(a) (x - a)^2`.
    SizeWeightedLeastSquares,
    /// Minimises the sum of `abs(a) (z - 1 - ln z)`.
    ReverseEntropy,
    /// Minimises the divergence of the shares of `abs(x)` from those of `abs(a)`.
    MinInformationLoss,
    /// Stone and Byron: minimises the sum of `((x - a) / prior_sd)^2`.
    Gls,
    /// RAS with no regard for signs. Only for showing how that goes wrong.
    RasNaive,
}

impl Method {
    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }

    /// Whether a cell is its prior times row and column factors.
    pub(super) fn scales(self) -> bool {
        matches!(self, Method::Ras | Method::Gras | Method::MinInformationLoss | Method::RasNaive)
    }

    /// Whether it is the limit of an iteration rather than the minimum of a loss.
    pub fn is_heuristic(self) -> bool {
        matches!(self, Method::AdditiveRasReweighted | Method::RasNaive)
    }

    pub(super) fn is_entropy(self) -> bool {
        (self.scales() && !self.is_heuristic()) || self == Method::ReverseEntropy
    }

    pub(super) fn is_insd(self) -> bool {
        matches!(self, Method::Insd | Method::AdditiveRas)
    }
}

/// What happens to cells that are zero in the prior.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Zeros {
    /// They stay zero.
    #[default]
    Keep,
    /// They may move; for `least_squares` and `gls`.
    Free,
}

/// What happens to cells that are negative in the prior.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Negatives {
    /// The method moves them like any other.
    #[default]
    Model,
    /// They keep their prior value.
    Hold,
    /// They become zero.
    Zero,
}

/// What happens when the row totals and the column totals have different sums.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum OnMismatch {
    /// The step fails.
    #[default]
    Error,
    /// The column totals take the difference, in proportion to their size.
    TrustRows,
    /// The row totals take the difference, in proportion to their size.
    TrustColumns,
}

/// How the multipliers are found. The result is the same within the tolerance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Solver {
    /// Sweeps while they make headway, then Newton's method.
    #[default]
    Auto,
    /// Only sweeps, which fit one set of totals after the other.
    Sweeps,
    /// Only Newton's method on the multipliers.
    Newton,
}

/// The side that `additive_ras_reweighted` fits first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum First {
    #[default]
    Rows,
    Columns,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub method: Method,
    /// Stops a cell at zero under a method that would flip its sign.
    pub keep_signs: bool,
    pub zeros: Zeros,
    pub negatives: Negatives,
    pub on_mismatch: OnMismatch,
    pub first: First,
    pub solver: Solver,
    /// A sum may miss its target by this share of the target or of its cells' sizes.
    pub rel_tol: f64,
    pub max_iterations: usize,
    /// Whether to compute [`Balanced::objective`](super::Balanced).
    pub with_objective: bool,
    /// Whether to compute [`Balanced::posterior_sd`](super::Balanced).
    pub with_posterior_sd: bool,
}

impl Options {
    /// The defaults, with `method`.
    pub fn of(method: Method) -> Options {
        Options {
            method,
            keep_signs: false,
            zeros: Zeros::Keep,
            negatives: Negatives::Model,
            on_mismatch: OnMismatch::Error,
            first: First::Rows,
            solver: Solver::Auto,
            rel_tol: 1e-10,
            max_iterations: 10_000,
            with_objective: false,
            with_posterior_sd: false,
        }
    }

    pub(super) fn keeps_signs(&self) -> bool {
        self.keep_signs || self.method.is_entropy()
    }

    /// Fails on options that do not go together.
    pub fn validate(&self, has_prior_sd: bool) -> Result<()> {
        use Method::{Gls, Gras, LeastSquares, Ras, ReverseEntropy};
        let method = self.method;
        if !(1e-15..1.0).contains(&self.rel_tol) {
            return Err(Diagnostic::new(
                "invalid_value",
                "`rel_tol` must be from 1e-15 to below 1",
            )
            .help("The default is 1e-10.")
            .at_argument("rel_tol"));
        }
        if self.max_iterations == 0 {
            return Err(Diagnostic::new("invalid_value", "`max_iterations` must be 1 or more")
                .help("The default is 10000.")
                .at_argument("max_iterations"));
        }
        if method == Gls && !has_prior_sd {
            return Err(Diagnostic::new("missing_key", "`gls` needs `prior_sd`")
                .help("Give the standard deviation of the cells, such as `0.1 * abs(prior)`.")
                .at_argument("method"));
        }
        let (key, what, help) =
            if self.zeros == Zeros::Free && !matches!(method, LeastSquares | Gls) {
                ("zeros", "`zeros: free`", "Use `least_squares` or `gls`, or seed the zero cells.")
            } else if has_prior_sd && !matches!(method, Gls | Ras | Gras | ReverseEntropy) {
                ("prior_sd", "`prior_sd`", "Use `gls`, or `gras` to keep signs.")
            } else if method.is_heuristic() && self.keep_signs {
                ("keep_signs", "`keep_signs`", "Use `gras` or `insd`.")
            } else if method.is_heuristic() && self.solver == Solver::Newton {
                ("solver", "`solver: newton`", "It is defined by its sweeps; leave `solver` out.")
            } else {
                return Ok(());
            };
        Err(self.refusal(what).help(help).at_argument(key))
    }

    pub(super) fn refusal(&self, what: &str) -> Diagnostic {
        let method = self.method.name();
        Diagnostic::new("conflicting_keys", format!("`{method}` does not take {what}"))
    }
}
