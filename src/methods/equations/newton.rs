//! Newton's method on one block, halving each step until the residuals fall.

use super::Row;
use super::derivatives::Derivatives;
use super::factors::{Dependence, Factors, probe};
use crate::expr::Symbol;

const MOST_HALVINGS: i32 = 40;

/// Below this share of its starting value, an unknown is taken to be on its way to zero.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// The largest residual, as a share of the largest term of its equation.
    pub rel_tol: f64,
    pub max_iterations: usize,
}

/// Positions are those within the block.
pub enum Failure {
    /// This equation or its derivative is not a number.
    Undefined(usize),
    Singular(Dependence),
    /// The iterations made, and each residual as a share of its equation's size.
    Stuck(usize, Vec<f64>),
}

pub struct Newton<'a> {
    pub derivatives: &'a Derivatives<'a>,
    pub roots: Vec<Symbol>,
    /// The nodes of the unknowns.
    pub unknowns: Vec<usize>,
    /// Which unknowns move in logarithms, and so stay positive.
    pub positive: Vec<bool>,
    /// The operations that depend on the unknowns.
    pub nodes: &'a [usize],
    pub moves: &'a dyn Fn(usize) -> bool,
    /// The value of every node of the graph.
    pub values: &'a mut [f64],
}

impl Newton<'_> {
    /// The iterations made and the size of each equation. The derivatives are regular at the solution.
    pub fn solve(&mut self, limits: Limits) -> Result<(usize, Vec<f64>), Failure> {
        let start = self.point();
        let first = self.iterate(&start, limits);
        let Err((0, failure @ (Failure::Singular(_) | Failure::Undefined(_)))) = first else {
            return first.map_err(|(_, failure)| failure);
        };
        // Equal starting values often make a regular system look singular, or divide by zero.
        let nudge = |(value, noise): (&f64, f64)| {
            if *value == 0.0 { noise / 10.0 } else { value * (0.7 + noise / 5.0) }
        };
        let nudged: Vec<f64> = start.iter().zip(probe(start.len())).map(nudge).collect();
        self.iterate(&nudged, limits).map_err(|second| match second {
            (1.., stuck @ Failure::Stuck(..)) => stuck,
            _ => failure,
        })
    }

    fn iterate(
        &mut self,
        start: &[f64],
        limits: Limits,
    ) -> Result<(usize, Vec<f64>), (usize, Failure)> {
        let (mut residuals, mut iteration) = (self.move_to(start), 0);
        let first_sizes: Vec<f64> =
            start.iter().map(|&value| if value == 0.0 { 1.0 } else { value.abs() }).collect();
        let mut first_scales = None;
        loop {
            let point = self.point();
            let rows = self.derivatives.rows(
                &self.roots,
                &self.unknowns,
                self.nodes,
                self.moves,
                Some(self.values),
            );
            let is_defined = |at: usize| {
                residuals[at].is_finite() && rows[at].iter().all(|entry| entry.1.is_finite())
            };
            if let Some(undefined) = (0..rows.len()).find(|&at| !is_defined(at)) {
                return Err((iteration, Failure::Undefined(undefined)));
            }
            // An unknown whose solution is zero is measured against where it began. So is its equation,
            // or the steep slope of a logarithm near zero would excuse any residual.
            let size = |at: usize| {
                if self.positive[at] {
                    point[at]
                } else {
                    point[at].abs().max(NEGLIGIBLE * first_sizes[at])
                }
            };
            let sizes: Vec<f64> = (0..point.len()).map(size).collect();
            let first_scales = first_scales.get_or_insert_with(|| self.scales(&rows, &first_sizes));
            let (own, floored) = (self.scales(&rows, &point), self.scales(&rows, &sizes));
            let scales: Vec<f64> = (0..rows.len())
                .map(|at| own[at].max(floored[at].min(NEGLIGIBLE * first_scales[at])))
                .collect();
            let shares: Vec<f64> = residuals
                .iter()
                .zip(&scales)
                .map(|(residual, scale)| residual.abs() / scale)
                .collect();
            let is_solved = shares.iter().all(|&share| share <= limits.rel_tol);
            let stuck = (iteration, Failure::Stuck(iteration, shares));
            let factors = match Factors::new(&rows, &sizes)
                .or_else(|_| Factors::new(&rows, &vec![1.0; sizes.len()]))
            {
                Ok(factors) => factors,
                Err(dependence) if is_solved || iteration == 0 => {
                    return Err((iteration, Failure::Singular(dependence)));
                }
                Err(_) => return Err(stuck),
            };
            if !is_solved && iteration == limits.max_iterations {
                return Err(stuck);
            }
            let norm = |residuals: &[f64]| {
                residuals
                    .iter()
                    .zip(&scales)
                    .map(|(residual, scale)| (residual / scale).powi(2))
                    .sum::<f64>()
            };
            let (step, before) = (factors.solve(&residuals), norm(&residuals));
            if is_solved {
                // The factors are there, so the last digits come almost free.
                if before > 1e-28
                    && norm(&self.move_to(&self.stepped(&point, &step, 1.0)))
                        .total_cmp(&before)
                        .is_ge()
                    || !self.is_finite()
                {
                    self.move_to(&point);
                }
                return Ok((iteration, scales));
            }
            let lower =
                (0..MOST_HALVINGS).map(|halvings| 0.5f64.powi(halvings)).find_map(|length| {
                    let tried = self.move_to(&self.stepped(&point, &step, length));
                    (norm(&tried) < before * (1.0 - 1e-4 * length)).then_some(tried)
                });
            residuals = lower.ok_or(stuck)?;
            iteration += 1;
        }
    }

    /// The size of each equation: its largest term, or the most that one unknown contributes.
    fn scales(&self, rows: &[Row], sizes: &[f64]) -> Vec<f64> {
        let scale = |(row, &root): (&Row, &Symbol)| {
            let contributions = row.iter().map(|&(at, slope)| (slope * sizes[at as usize]).abs());
            contributions
                .fold(self.derivatives.largest_term(root, self.values), f64::max)
                .max(f64::MIN_POSITIVE)
        };
        rows.iter().zip(&self.roots).map(scale).collect()
    }

    fn stepped(&self, point: &[f64], step: &[f64], length: f64) -> Vec<f64> {
        let moved = |at: usize| match self.positive[at] {
            true => point[at] * (-length * step[at] / point[at]).exp(),
            false => point[at] - length * step[at],
        };
        (0..point.len()).map(moved).collect()
    }

    fn point(&self) -> Vec<f64> {
        self.unknowns.iter().map(|&node| self.values[node]).collect()
    }

    fn is_finite(&self) -> bool {
        self.roots.iter().all(|root| root.value(self.values).is_finite())
    }

    /// The residuals at `point`.
    fn move_to(&mut self, point: &[f64]) -> Vec<f64> {
        self.unknowns.iter().zip(point).for_each(|(&node, &value)| self.values[node] = value);
        for &node in self.nodes {
            self.values[node] = self.derivatives.graph.evaluate(node, self.values);
        }
        self.roots.iter().map(|root| root.value(self.values)).collect()
    }
}
