//! One product's trade between regions: fitting a seed to its totals, and calibrating the decay.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Audit, Diagnostic, Dim, Result, Tolerance, number, text};
use crate::methods::balancing::{Balanced, Method, OnMismatch, Options, Problem, Sums};

const TOLERANCE: f64 = 1e-9;
/// The calibration stops where the nearest destination pulls e^40 times as much as the farthest.
const STRONGEST_DECAY: f64 = 40.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Decay {
    /// As `d ^ -beta`.
    #[default]
    Power,
    /// As `exp(-beta d)`.
    Exponential,
}

impl Decay {
    /// What `beta` multiplies in the exponent.
    fn cost(self, distance: f64) -> f64 {
        if self == Decay::Power { distance.ln() } else { distance }
    }
}

pub struct Market<'a> {
    /// `[region, to_region]`.
    pub dims: &'a [Dim; 2],
    pub outflows: &'a [f64],
    pub inflows: &'a [f64],
    pub distances: &'a [f64],
    /// Amounts up to this are the rounding of larger products.
    pub negligible: f64,
}

pub struct Fitted {
    pub flows: Vec<f64>,
    /// The region that all trade must pass through, if there is one.
    pub hub: Option<usize>,
    pub solved: Option<(Problem, Balanced)>,
}

impl Market<'_> {
    fn total(&self) -> f64 {
        number::sum(self.outflows.iter().copied())
    }

    fn received(&self) -> f64 {
        number::sum(self.inflows.iter().copied())
    }

    /// How far the sums of outflows and inflows differ.
    pub fn gap(&self) -> f64 {
        (self.total() - self.received()).abs()
    }

    pub fn is_idle(&self) -> bool {
        self.total().min(self.received()) <= self.negligible
    }

    fn slack(&self) -> f64 {
        TOLERANCE * self.total() + self.negligible + self.gap()
    }

    /// The region with the most trade, and that trade.
    fn busiest(&self) -> (usize, f64) {
        let trade =
            self.outflows.iter().zip(self.inflows).map(|(out, into)| out + into).enumerate();
        trade.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }

    /// Fails unless some matrix without a diagonal has these totals, within `tolerance`.
    pub fn check(&self, tolerance: Tolerance) -> Result<()> {
        let (sent, received) = (self.total(), self.received());
        if self.gap() > tolerance.allowance(sent) + self.negligible {
            let message = format!(
                "outflows add up to {}, but inflows to {}",
                number::seen(sent),
                number::seen(received)
            );
            return Err(Diagnostic::new("totals_mismatch", message)
                .help(
                    "What one region sends, another must receive. Allow for a rounded table with \
                     `abs_tol`.",
                )
                .at_argument("inflows"));
        }
        match self.busiest() {
            (region, trade) if trade > sent + self.slack() => {
                let (name, own, others) = (
                    self.dims[0].labels.get(region),
                    self.outflows[region],
                    received - self.inflows[region],
                );
                let message = format!(
                    "`{name}` ships {}, but the other regions receive only {}",
                    number::seen(own),
                    number::seen(others)
                );
                Err(Diagnostic::new("trade_infeasible", message)
                    .help("Lower its two-way trade; `cross_hauling` gives totals that fit.")
                    .at_argument("outflows"))
            }
            _ => Ok(()),
        }
    }

    pub fn fit(&self, seed: &[f64], method: Method) -> Result<Fitted> {
        let (size, (hub, trade)) = (self.outflows.len(), self.busiest());
        if self.is_idle() {
            return Ok(Fitted { flows: vec![0.0; size * size], hub: None, solved: None });
        }
        // RAS would only creep towards this solution, as most of its cells are zero.
        if trade >= self.total() - self.slack() {
            let flow = |at: usize| match (at / size == hub, at % size == hub) {
                (true, false) => self.inflows[at % size],
                (false, true) => self.outflows[at / size],
                _ => 0.0,
            };
            return Ok(Fitted {
                flows: (0..size * size).map(flow).collect(),
                hub: Some(hub),
                solved: None,
            });
        }
        let prior = Array::new(self.dims.to_vec(), seed.to_vec())?;
        let sums = |name, dim: &Dim, totals: &[f64]| {
            Sums::margin(name, &prior, &Array::new(vec![dim.clone()], totals.to_vec())?)
        };
        let sums = vec![
            sums("outflows", &self.dims[0], self.outflows)?,
            sums("inflows", &self.dims[1], self.inflows)?,
        ];
        // `check` has found any mismatch to be rounding.
        let problem = Problem::new(
            prior,
            sums,
            Options { on_mismatch: OnMismatch::TrustRows, rel_tol: 1e-12, ..Options::of(method) },
        );
        let balanced = problem.solve(&mut Audit::default())?;
        Ok(Fitted {
            flows: balanced.result.values().to_vec(),
            hub: None,
            solved: Some((problem, balanced)),
        })
    }

    /// The cost of each pair, which is infinite within a region.
    fn costs(&self, decay: Decay) -> Vec<f64> {
        let step = self.outflows.len() + 1;
        self.distances
            .iter()
            .enumerate()
            .map(
                |(at, &distance)| if at % step == 0 { f64::INFINITY } else { decay.cost(distance) },
            )
            .collect()
    }
}

/// The `beta` at which the markets together have the mean haul `target`, and the haul reached.
pub fn calibrate(markets: &[Market], decay: Decay, target: f64) -> Result<(f64, f64)> {
    let costs = markets[0].costs(decay);
    let between = || costs.iter().copied().filter(|cost| cost.is_finite());
    let (least, most) =
        (between().fold(f64::INFINITY, f64::min), between().fold(f64::NEG_INFINITY, f64::max));
    let haul = |beta: f64| {
        // Row and column factors take the place of the masses, so the decay alone will do as a
        // seed.
        let seed: Vec<f64> = costs
            .iter()
            .map(|cost| if cost.is_finite() { (-beta * (cost - least)).exp() } else { 0.0 })
            .collect();
        let (mut hauled, mut shipped) = (0.0, 0.0);
        for market in markets {
            let flows = market.fit(&seed, Method::Ras)?.flows;
            for (flow, distance) in flows.iter().zip(market.distances) {
                (hauled, shipped) = (hauled + flow * distance, shipped + flow);
            }
        }
        Ok::<f64, Diagnostic>(hauled / shipped)
    };
    let (mut low, mut high) =
        (0.0, if most > least { STRONGEST_DECAY / (most - least) } else { 0.0 });
    let (longest, shortest) = (haul(low)?, haul(high)?);
    if !(shortest * (1.0 - TOLERANCE)..=longest * (1.0 + TOLERANCE)).contains(&target) {
        let [shortest, longest] =
            [shortest, longest].map(|haul| text::seen(number::rounded(haul, 6)));
        let message = format!(
            "a mean haul of {} is out of reach: these totals allow {shortest} to {longest}",
            number::seen(target)
        );
        return Err(Diagnostic::new("out_of_reach", message)
            .help("Check the unit of distance, or give `beta`."));
    }
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        *(if haul(middle)? > target { &mut low } else { &mut high }) = middle;
    }
    Ok((low, haul(low)?))
}
