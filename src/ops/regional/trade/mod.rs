mod gravity;
mod shares;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Audit, Cell, Diagnostic, Result, Term, Tolerance};
use crate::methods::regional::Decay;
use crate::ops::shape::unit_of;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Estimates who ships to whom, from each region's outflows and inflows.
///
/// # Method
///
/// **Gravity.** The prior shares an origin's outflows among the other regions in proportion to
/// their inflows times `d ^ -beta` or `exp(-beta d)`. For each product it is then balanced to
/// outflows and inflows: by `ras`, which gives the doubly constrained gravity model, or by the
/// paper's `insd`, which can give negative flows. If one region's outflows and inflows make up all
/// trade, the only possible flows are those to and from that hub, and they are taken directly. With
/// three regions and symmetric distances, `beta` has no effect under `ras`.
///
/// Given `mean_distance` instead of `beta`, `beta` is found by bisection so that the flows have
/// that mean haul, which is the sum of flow times distance over the sum of the flows.
/// One number gives one `beta` for all products together.
///
/// Where a product's outflows and inflows differ by no more than `abs_tol` or `rel_tol`, the
/// inflows give way, with a warning.
///
/// **Shares.** Each region but one ships its outflows by `destination_shares`, and the `residual`
/// region supplies whatever inflows are left. Only its net exports are kept, not its gross flows.
///
/// # Identities
///
/// Rows add up to outflows and columns to inflows, the diagonal is zero, and no flow is negative.
///
/// # Errors
///
/// - `totals_mismatch`: a product's outflows and inflows have different sums.
/// - `trade_infeasible`: a region trades more than the others can match.
/// - `negative_trade`: a flow comes out negative.
/// - `out_of_reach`: no `beta` gives `mean_distance`; the error has the range that can be reached.
///
/// # Example
///
/// ```yaml
/// trade:
///   op: interregional_trade
///   outflows: gross.outflows
///   inflows: gross.inflows
///   distance: road_distance
///   beta: 1.5
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 2.8 and 2.9.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct InterregionalTrade {
    /// Shipments to other regions, on [region] and any more dimensions, such as the product.
    outflows: Input,
    /// Shipments from other regions, on the same dimensions.
    inflows: Input,
    /// How the flows are found.
    #[serde(default)]
    method: Method,
    /// For `gravity`: distances, on [region, to_region]. They need not be symmetric; the diagonal
    /// is not used.
    distance: Option<Input>,
    /// How trade falls with distance.
    #[serde(default)]
    decay: Decay,
    /// The strength of the decay: one number, or one for each product. 1 by default under `power`.
    beta: Option<Input>,
    /// In place of `beta`: the observed mean haul, as one number or for each product.
    mean_distance: Option<Input>,
    /// How the prior is fitted to outflows and inflows.
    #[serde(default)]
    balance: Fit,
    /// What happens to the negative flows that `insd` or `shares` can give.
    #[serde(default)]
    negatives: NegativeFlows,
    /// For `shares`: where each region's outflows go, on [region, to_region] and perhaps the
    /// product.
    destination_shares: Option<Input>,
    /// For `shares`: the region that has none, and takes what is left.
    residual: Option<String>,
    /// The gap always allowed between a product's outflows and inflows, for rounded tables; 0 by
    /// default.
    abs_tol: Option<f64>,
    /// The same as a share of their sum; 1e-9 by default.
    rel_tol: Option<f64>,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Method {
    /// By size and distance.
    #[default]
    Gravity,
    /// By given shares.
    Shares,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Fit {
    /// By row and column factors.
    #[default]
    Ras,
    /// By additive adjustments.
    Insd,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum NegativeFlows {
    /// The step fails.
    #[default]
    Error,
    /// They stay, with a warning.
    Keep,
}

impl Op for InterregionalTrade {
    const NAME: &'static str = "interregional_trade";
    const OUTPUTS: &'static [Output] = &[
        Output::new("flows", "The shipments, on the other dimensions, then [region, to_region]."),
        Output::new("prior", "The gravity prior."),
        Output::new("beta", "`beta`, as given or found."),
        Output::new("mean_distance", "The mean haul of each product; 0 where nothing is shipped."),
    ];

    fn validate(&self) -> Result<()> {
        self.tolerance()?;
        let of_gravity = [
            self.distance.is_some()
                || (self.method == Method::Shares && self.decay != Decay::Power),
            self.beta.is_some(),
            self.mean_distance.is_some(),
            self.balance == Fit::Insd,
        ];
        let of_shares = [self.destination_shares.is_some(), self.residual.is_some()];
        let (code, message) = match (&self.method, of_gravity, of_shares) {
            (Method::Shares, [false, false, false, false], [true, true]) => return Ok(()),
            (Method::Shares, _, [true, true]) => (
                "conflicting_keys",
                "`method: shares` takes no `distance`, `decay`, `beta`, `mean_distance` or \
                 `balance`",
            ),
            (Method::Shares, ..) => {
                ("missing_key", "`method: shares` needs `destination_shares` and `residual`")
            }
            (_, _, [true, _] | [_, true]) => {
                ("conflicting_keys", "`destination_shares` and `residual` need `method: shares`")
            }
            (_, [false, ..], _) => ("missing_key", "`method: gravity` needs `distance`"),
            (_, [_, true, true, _] | [_, _, true, true], _) => (
                "conflicting_keys",
                "`mean_distance` takes the place of `beta`, and needs `balance: ras`",
            ),
            (_, [_, false, false, _], _) if self.decay == Decay::Exponential => (
                "missing_key",
                "exponential decay depends on the unit of distance, so it needs `beta` or \
                 `mean_distance`",
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(code, message))
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output != "flows" && self.method == Method::Shares).then_some("it needs `method: gravity`")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = unit_of(**step, &[Some(&self.outflows), Some(&self.inflows)])?;
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| ["flows", "prior"].contains(&output));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl InterregionalTrade {
    fn tolerance(&self) -> Result<Tolerance> {
        Tolerance::default().stated(self.abs_tol, self.rel_tol)
    }

    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        for input in [&self.outflows, &self.inflows] {
            inputs.numbers(input)?.require_non_negative(&input.name()).map_err(input.blame())?;
        }
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        match (&self.distance, &self.destination_shares, &self.residual) {
            (Some(distance), ..) => self.by_gravity(&mut sheet, distance, audit)?,
            (_, Some(shares), Some(residual)) => {
                self.by_shares(&mut sheet, shares, residual, audit)?
            }
            _ => self.validate()?,
        }
        match sheet.findings("flows < -1e-9 * sum(abs(flows), $r, $to_r)", &["flows"])? {
            Some(cells) if self.negatives == NegativeFlows::Keep => {
                audit.warn("negative_trade", format!("the flows are negative for {cells}"))
            }
            Some(cells) => {
                let help = if self.method == Method::Shares {
                    "The shares send a region more than its inflows: lower them."
                } else {
                    "Use `balance: ras`, or say `negatives: keep`."
                };
                return Err(Diagnostic::new(
                    "negative_trade",
                    format!("the flows would be negative for {cells}"),
                )
                .help(help));
            }
            None => {}
        }
        Ok(sheet)
    }
}
