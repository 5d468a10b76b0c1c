mod targets;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::targets::Targets;
use super::coefficients::{productive_system, read_coefficients};
use super::error_model::{self, TARGETS, read_errors};
use crate::data::written::OneOrMany;
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Labels, Result, Term, Tolerance, memory, number,
};
use crate::methods::tolerance::sampling::{ErrorDistribution, Sampler, statistics};
use crate::ops::quantities::sheet::{Sheet, require_keys, require_option};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Draws between two reports of progress.
const BATCH: usize = 64;

/// The distribution of the results under random errors in the coefficients, from a seed.
///
/// # Method
///
/// Each draw multiplies every cell of `A` by a random factor with mean 1 and standard deviation
/// `s = rel_error / sqrt(3)`. A `normal` factor is cut off at 0. `hold: column_sums` then scales
/// each column back to its sum; `margins` scales rows and columns in turn until the deliveries at
/// the base output are restored too, as totals are better known than cells. A draw that is not
/// productive is dropped, not drawn again. Near that edge the mean and deviation are unstable: use
/// the quantiles.
///
/// Every output has the dimension `statistic`: `mean`, `sd` and quantiles such as `q0.025`, which
/// are interpolated linearly.
///
/// The stream is SplitMix64. Cell `(i, j)` of draw `d` takes the numbers at `2 ((d n + i) n + j)`
/// and the next, in the order of the table's labels. So the figures are the same on any machine and
/// number of threads, but change if the sectors are reordered.
///
/// # Identities
///
/// - Each draw's solutions multiply back, and its kept totals hold to 1e-13.
/// - Under `margins`, every draw gives the base output.
/// - Uniform draws with nothing kept lie within the bounds of
///   [`error_propagation`](error_propagation.md).
///
/// # Errors
///
/// - `not_productive`: the table itself, or more than half of the draws.
/// - `totals_not_kept`: a draw cannot be scaled back in 1000 rounds.
///
/// # Example
///
/// ```yaml
/// sample: {op: monte_carlo, coefficients: model.coefficients, demand: final_demand, seed: 1, hold: column_sums}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct MonteCarlo {
    /// Input coefficients, `[d..., to_d...]`.
    coefficients: Input,
    /// The start of the random stream, a whole number of up to 64 bits.
    // Read as text, since other whole numbers in a scenario end at 53 bits.
    #[schemars(with = "u64")]
    seed: String,
    /// Final demand, `[d...]`.
    demand: Option<Input>,
    /// Satellites per unit of output, `[d...]` and any more dimensions.
    intensities: Option<Input>,
    /// The largest error as a share of the cell, from 0 to 1: one number, or by cell. The default
    /// is 0.03.
    rel_error: Option<Input>,
    /// Instead: the errors' relative standard deviation.
    rel_sd: Option<Input>,
    /// The number of draws. The default is 1000.
    draws: Option<usize>,
    /// The distribution of the factors.
    #[serde(default)]
    distribution: ErrorDistribution,
    /// The totals that every draw keeps.
    #[serde(default)]
    hold: KeptTotals,
    /// The quantiles to give. The default is 0.025, 0.5 and 0.975.
    quantiles: Option<OneOrMany<f64>>,
}

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum KeptTotals {
    #[default]
    None,
    ColumnSums,
    Margins,
}

impl Op for MonteCarlo {
    const NAME: &'static str = "monte_carlo";
    const OUTPUTS: &'static [Output] = &[
        TARGETS[0],
        TARGETS[1],
        TARGETS[2],
        TARGETS[3],
        TARGETS[4],
        Output::new("accepted", "The number of draws that were productive."),
    ];

    fn validate(&self) -> Result<()> {
        self.seed()?;
        error_model::validate([&self.demand, &self.intensities, &self.rel_error, &self.rel_sd])?;
        require_keys(
            self.demand.is_some() || self.hold != KeptTotals::Margins,
            "`hold: margins` needs `demand`",
        )?;
        require_option(
            self.draws.is_none_or(|draws| (2..=10_000_000).contains(&draws)),
            "draws",
            "between 2 and 10000000",
        )?;
        require_option(
            self.quantiles().iter().all(|share| (0.0..=1.0).contains(share)),
            "quantiles",
            "between 0 and 1",
        )?;
        self.statistics().map(drop).map_err(|error| error.at_argument("quantiles"))
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        error_model::lacks(output, &self.demand, &self.intensities)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let mut sheet = Sheet::new::<Self>(**step, |_| false);
        read_coefficients(&mut sheet, &self.coefficients)?;
        productive_system(&sheet, "A", sheet.number("A_root")?)
            .map_err(self.coefficients.blame())?;
        let tolerances = read_errors(
            &mut sheet,
            self.rel_error.as_ref(),
            self.rel_sd.as_ref(),
            self.distribution == ErrorDistribution::Uniform,
        )?;
        let targets = self.targets(&mut sheet, step.wants("inverse"))?;
        let base = targets
            .of(targets.coefficients.values().to_vec())?
            .ok_or_else(|| Diagnostic::internal("the base is not productive"))?;
        let outputs = (self.hold == KeptTotals::Margins).then(|| &base[targets.range("output")]);
        if let Some(at) =
            outputs.and_then(|outputs| outputs.iter().position(|&output| output <= 0.0))
        {
            let message = format!(
                "`hold: margins` needs positive outputs, but that of `{}` is not",
                Cell::at(&sheet.sectors, at).account()
            );
            return Err(Diagnostic::new("negative_value", message)
                .help("Give the whole final demand, and leave out sectors without output.")
                .at_argument("demand"));
        }
        let sampler = Sampler {
            coefficients: targets.coefficients.values(),
            tolerances: tolerances.values(),
            distribution: self.distribution,
            seed: self.seed()?,
            keeps_column_sums: self.hold != KeptTotals::None,
            outputs,
        };
        step.audit = std::mem::take(&mut sheet.audit);
        let sample = self.sample(&sampler, &targets, base.len(), step)?;
        self.verify(&sampler, &targets, &sample, &mut step.audit)?;

        let quantiles = self.quantiles();
        for (name, dims) in &targets.layout {
            let summaries = targets.range(name).into_par_iter().flat_map_iter(|at| {
                statistics(sample.iter().map(|draw| draw[at]).collect(), quantiles)
            });
            let summaries =
                Array::new([&dims[..], &[self.statistics()?]].concat(), summaries.collect())?;
            let unit = self
                .demand
                .as_ref()
                .filter(|_| *name == "output")
                .map(|demand| step.array(demand))
                .transpose()?
                .and_then(Array::unit);
            step.put(name, summaries.with_unit(unit));
        }
        step.put("accepted", Array::scalar(sample.len() as f64));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let demand = self.demand.iter().filter(|_| {
            matches!(output, "output" | "satellites") || self.hold == KeptTotals::Margins
        });
        let intensities = self.intensities.iter().filter(|_| output == "satellites");
        let basis = [&self.coefficients]
            .into_iter()
            .chain(&self.rel_error)
            .chain(&self.rel_sd)
            .chain(demand)
            .chain(intensities);
        let how = format!("over {} draws from the seed {}", self.draws(), self.seed);
        Ok(Term::derived(
            how,
            trail.output(output)?.get(cell)?,
            basis.map(|input| trail.whole(input)),
        ))
    }
}

impl MonteCarlo {
    fn seed(&self) -> Result<u64> {
        self.seed.parse().map_err(|_| {
            Diagnostic::new("invalid_value", "`seed` must be a whole number from 0 to 2^64 - 1")
                .at_argument("seed")
        })
    }

    fn draws(&self) -> usize {
        self.draws.unwrap_or(1000)
    }

    fn quantiles(&self) -> &[f64] {
        self.quantiles.as_deref().unwrap_or(&[0.025, 0.5, 0.975])
    }

    fn statistics(&self) -> Result<Dim> {
        let quantiles = self.quantiles().iter().map(|share| format!("q{share}"));
        Ok(Dim::new(
            "statistic",
            Labels::new(["mean".to_owned(), "sd".to_owned()].into_iter().chain(quantiles))?,
        ))
    }

    fn targets<'a>(&'a self, sheet: &mut Sheet<'a>, with_inverse: bool) -> Result<Targets> {
        let (coefficients, sectors) = (sheet.value("A")?, sheet.sectors.clone());
        let mut layout = vec![
            ("aggregates", vec![Dim::of("measure", ["dominant", "multiplier"])]),
            ("multipliers", sectors.clone()),
        ];
        let demand = self.demand.as_ref().map(|demand| sheet.vector("y", demand)).transpose()?;
        layout.extend(demand.is_some().then_some(("output", sectors)));
        let kinds = self
            .intensities
            .as_ref()
            .map(|intensities| sheet.by_sector("c", intensities))
            .transpose()?;
        let intensities = kinds.is_some().then(|| sheet.value("c")).transpose()?;
        layout.extend(kinds.map(|kinds| ("satellites", kinds)));
        layout.extend(with_inverse.then(|| ("inverse", coefficients.dims().to_vec())));
        Ok(Targets { coefficients, demand, intensities, with_inverse, layout })
    }

    /// The targets of each productive draw, in order.
    fn sample(
        &self,
        sampler: &Sampler,
        targets: &Targets,
        width: usize,
        step: &mut Step,
    ) -> Result<Vec<Vec<f64>>> {
        let (draws, mut sample, mut cut) = (self.draws(), Vec::new(), 0);
        memory::require_cells(draws.saturating_mul(width), || {
            format!("keeping {draws} draws of {width} results for the quantiles")
        })?;
        for start in (0..draws).step_by(BATCH) {
            let end = draws.min(start + BATCH);
            let batch: Vec<Result<_>> = (start..end)
                .into_par_iter()
                .map(|draw| {
                    sampler.draw(draw).and_then(|(cells, cut)| Ok((targets.of(cells)?, cut)))
                })
                .collect();
            for outcome in batch {
                let (results, cells) = outcome?;
                sample.extend(results);
                cut += cells;
            }
            (step.progress)(end as u64, draws as u64);
        }
        if cut > 0 {
            step.audit.warn(
                "cells_cut",
                format!(
                    "{cut} drawn cells were cut off at zero, which raises their mean; `lognormal` \
                     avoids that"
                ),
            );
        }
        let dropped = format!("{} of {draws} draws are not productive", draws - sample.len());
        if sample.len() < draws.div_ceil(2).max(2) {
            return Err(Diagnostic::new("not_productive", dropped)
                .help("Lower `rel_error`, or use `hold: column_sums`."));
        }
        if sample.len() < draws {
            step.audit.warn(
                "draws_dropped",
                format!(
                    "{dropped} and were dropped; this near the edge, trust the quantiles and not \
                     the mean or deviation"
                ),
            );
        } else if let Some(root) =
            sample.iter().map(|draw| draw[0]).reduce(f64::max).filter(|&root| root > 0.99)
        {
            step.audit.warn(
                "near_unproductive",
                format!(
                    "a draw has the dominant root {}; trust the quantiles and not the mean or \
                     deviation",
                    number::seen(root)
                ),
            );
        }
        Ok(sample)
    }

    fn verify(
        &self,
        sampler: &Sampler,
        targets: &Targets,
        sample: &[Vec<f64>],
        audit: &mut Audit,
    ) -> Result<()> {
        if let Some(outputs) = sampler.outputs {
            let largest = outputs.iter().copied().fold(0.0, f64::max);
            let triples = sample.iter().flat_map(|draw| {
                draw[targets.range("output")]
                    .iter()
                    .zip(outputs)
                    .map(|(&found, &base)| (found, base, largest))
            });
            audit.verify(
                "every draw gives the base output",
                Tolerance::default(),
                triples,
                |at| format!("accepted draw {}", at / outputs.len() + 1),
            )?;
        }
        if self.distribution != ErrorDistribution::Uniform
            || self.hold != KeptTotals::None
            || sampler.coefficients.iter().any(|&cell| cell < 0.0)
        {
            return Ok(());
        }
        let extreme = |sign: f64| {
            targets.of(sampler
                .coefficients
                .iter()
                .zip(sampler.tolerances)
                .map(|(cell, width)| cell * (1.0 + sign * width))
                .collect())
        };
        let (lower, upper, rising) =
            (extreme(-1.0)?, extreme(1.0)?, targets.range("multipliers").end);
        let bound = |end: &Option<Vec<f64>>, at: usize, otherwise: f64| {
            end.as_ref().map_or(otherwise, |results| results[at])
        };
        let held = |(at, &found): (usize, &f64)| {
            (
                found.max(bound(&lower, at, 0.0)).min(bound(&upper, at, f64::INFINITY)),
                found,
                found.max(1.0),
            )
        };
        let triples = sample.iter().flat_map(|draw| draw[..rising].iter().enumerate().map(held));
        audit.verify(
            "every draw's multipliers lie within the bounds",
            Tolerance::default(),
            triples,
            |at| format!("accepted draw {}", at / rising + 1),
        )
    }
}
