//! Random coefficient matrices. Every cell of every draw has its own place in one stream, so the
//! figures are the same on any machine and with any number of threads.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Diagnostic, Result, number};

const MOST_ROUNDS: usize = 1000;

#[derive(Default, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ErrorDistribution {
    #[default]
    Uniform,
    Normal,
    Lognormal,
}

/// SplitMix64 at `position`, as a number strictly between 0 and 1.
fn uniform(seed: u64, position: u64) -> f64 {
    let mut z = seed.wrapping_add(position.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    (((z ^ z >> 31) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

pub struct Sampler<'a> {
    /// A square matrix in row-major order.
    pub coefficients: &'a [f64],
    /// Each cell's relative half-width, which is `sqrt(3)` standard deviations.
    pub tolerances: &'a [f64],
    pub distribution: ErrorDistribution,
    pub seed: u64,
    pub keeps_column_sums: bool,
    /// The outputs at which intermediate deliveries are kept too.
    pub outputs: Option<&'a [f64]>,
}

impl Sampler<'_> {
    /// The coefficients of one draw, and how many were cut off at zero.
    pub fn draw(&self, draw: usize) -> Result<(Vec<f64>, usize)> {
        let factors = (0..self.coefficients.len())
            .map(|at| if self.coefficients[at] == 0.0 { 1.0 } else { self.factor(draw, at) });
        let mut cut = 0;
        let mut cells: Vec<f64> = factors
            .inspect(|&factor| cut += usize::from(factor < 0.0))
            .zip(self.coefficients)
            .map(|(factor, cell)| cell * factor.max(0.0))
            .collect();
        if self.keeps_column_sums && !self.restore_totals(&mut cells) {
            let message = format!("the totals cannot be restored in draw {}", draw + 1);
            return Err(Diagnostic::new("totals_not_kept", message)
                .help("Lower `rel_error`, use `distribution: lognormal`, or hold fewer totals."));
        }
        Ok((cells, cut))
    }

    fn factor(&self, draw: usize, cell: usize) -> f64 {
        let position = (draw as u64)
            .wrapping_mul(self.coefficients.len() as u64)
            .wrapping_add(cell as u64)
            .wrapping_mul(2);
        let (first, tolerance) = (uniform(self.seed, position), self.tolerances[cell]);
        let normal = || {
            (-2.0 * first.ln()).sqrt()
                * (std::f64::consts::TAU * uniform(self.seed, position + 1)).cos()
        };
        match self.distribution {
            ErrorDistribution::Uniform => 1.0 + tolerance * (2.0 * first - 1.0),
            ErrorDistribution::Normal => 1.0 + tolerance / 3f64.sqrt() * normal(),
            ErrorDistribution::Lognormal => {
                let variance = (tolerance * tolerance / 3.0).ln_1p();
                (variance.sqrt() * normal() - variance / 2.0).exp()
            }
        }
    }

    /// Scales rows and columns in turn; false if the totals are not met.
    fn restore_totals(&self, cells: &mut [f64]) -> bool {
        let size = cells.len().isqrt();
        let column_sums = |cells: &[f64]| {
            (0..size).map(|column| cells[column..].iter().step_by(size).sum()).collect::<Vec<f64>>()
        };
        let deliveries = |cells: &[f64]| match self.outputs {
            Some(outputs) => cells
                .chunks(size)
                .map(|row| row.iter().zip(outputs).map(|(cell, output)| cell * output).sum())
                .collect(),
            None => Vec::<f64>::new(),
        };
        let (columns, rows) = (column_sums(self.coefficients), deliveries(self.coefficients));
        let ratios = |wanted: &[f64], found: Vec<f64>| {
            wanted
                .iter()
                .zip(found)
                .map(|(&wanted, found)| if wanted == found { 1.0 } else { wanted / found })
                .collect::<Vec<f64>>()
        };
        let are_met = |ratios: &[f64]| ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-13);
        let mut row_ratios = ratios(&rows, deliveries(cells));
        for _ in 0..MOST_ROUNDS {
            cells
                .chunks_mut(size)
                .zip(&row_ratios)
                .for_each(|(row, ratio)| row.iter_mut().for_each(|cell| *cell *= ratio));
            let column_ratios = ratios(&columns, column_sums(cells));
            cells
                .iter_mut()
                .zip(column_ratios.iter().cycle())
                .for_each(|(cell, ratio)| *cell *= ratio);
            row_ratios = ratios(&rows, deliveries(cells));
            if are_met(&row_ratios) && are_met(&ratios(&columns, column_sums(cells))) {
                return true;
            }
        }
        false
    }
}

/// The mean, the standard deviation and the `quantiles` of a sample.
pub fn statistics(mut sample: Vec<f64>, quantiles: &[f64]) -> Vec<f64> {
    let count = sample.len() as f64;
    let mean = number::sum(sample.iter().copied()) / count;
    let deviation =
        (number::sum(sample.iter().map(|value| (value - mean).powi(2))) / (count - 1.0)).sqrt();
    sample.sort_unstable_by(f64::total_cmp);
    let quantile = |share: &f64| {
        let position = (count - 1.0) * share;
        let (below, above) = (sample[position.floor() as usize], sample[position.ceil() as usize]);
        below + (above - below) * position.fract()
    };
    [mean, deviation].into_iter().chain(quantiles.iter().map(quantile)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_splitmix64() {
        let expected = include_str!(
            "../../../tests/cases/error-tolerance/random_stream/expected_uniforms.csv"
        );
        let rows: Vec<Vec<f64>> = expected
            .lines()
            .skip(1)
            .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
            .collect();
        assert_eq!(rows.len(), 6);
        for row in rows {
            assert_eq!([uniform(0, row[0] as u64), uniform(42, row[0] as u64)], row[1..]);
        }
    }
}
