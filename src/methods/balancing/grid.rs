//! RAS, GRAS and INSD on row and column totals. Only the multipliers change: the matrix is read
//! once for each sweep or product, and written once at the end.

use super::Solver;
use super::lines::Lines;
use super::newton::{self, Dual, Effort, Gaps, Goal, conjugate_gradients, share};
use super::passes::{Matrix, Pair, negative, positive, split};
use crate::data::{Diagnostic, Result};
use crate::methods::rows::vectorised;

/// How a line's multiplier acts on its cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// Positive cells are multiplied by its exponential, and negative ones divided.
    Scaling,
    /// Each cell gains its size times the multiplier.
    Additive,
    /// Every cell is multiplied by it.
    Naive,
}

impl Rule {
    pub fn neutral(self) -> f64 {
        if self == Rule::Naive { 1.0 } else { 0.0 }
    }

    fn weights(self, multiplier: f64) -> Pair {
        match self {
            Rule::Scaling => [multiplier.exp(), (-multiplier).exp()],
            Rule::Additive | Rule::Naive => [multiplier; 2],
        }
    }
}

/// The logarithm of the factor `r` with `r * positive - negative / r = target`, in the form that
/// does not cancel for a negative target.
fn gras_multiplier(target: f64, [positive, negative]: Pair) -> f64 {
    let root = target.hypot(2.0 * positive.sqrt() * negative.sqrt());
    let factor = match target >= 0.0 {
        true => (target + root) / (2.0 * positive),
        false => 2.0 * negative / (root - target),
    };
    factor.ln()
}

pub(super) struct Grid<'a> {
    lines: &'a Lines,
    matrix: Matrix<'a>,
    rule: Rule,
    /// The prior counts as this many times itself.
    pub common_factor: f64,
    /// At the last gaps: each line's weights in the cells' slopes, and the sum of its slopes.
    weights: Vec<Pair>,
    slopes: Vec<f64>,
}

impl<'a> Grid<'a> {
    pub fn new(lines: &'a Lines, rule: Rule) -> Grid<'a> {
        let (weights, slopes) = (Vec::new(), Vec::new());
        let mut matrix = lines.matrix();
        matrix.signed &= rule != Rule::Additive;
        Grid { lines, matrix, rule, common_factor: 1.0, weights, slopes }
    }

    pub fn solve(&mut self, solver: Solver, goal: &Goal, effort: &mut Effort) -> Vec<f64> {
        let mut multipliers = vec![self.rule.neutral(); self.lines.layout.lines()];
        let only_sweeps = solver == Solver::Sweeps || self.rule == Rule::Naive;
        if only_sweeps || (solver == Solver::Auto && self.rule == Rule::Scaling) {
            // The survey has the columns' sums already; plain sweeps start with the rows, as taught.
            let mut sums = if only_sweeps { Vec::new() } else { self.lines.parts.clone() };
            let is_met =
                goal.sweep(effort, !only_sweeps, || self.sweep(&mut multipliers, &mut sums));
            if is_met || only_sweeps {
                return multipliers;
            }
            if !multipliers.iter().all(|multiplier| multiplier.is_finite()) {
                multipliers.fill(0.0);
            }
        }
        // INSD is linear: steps after the first only take out rounding.
        let patience = if self.rule == Rule::Additive { 2 } else { goal.patience };
        newton::solve(self, &mut multipliers, &Goal { patience, ..*goal }, effort);
        multipliers
    }

    /// Finds the common factor of minimum information loss: that at which the GRAS multipliers
    /// put no value on the totals. Below it they put a positive value on them.
    pub fn solve_for_shares(
        &mut self,
        solver: Solver,
        goal: &Goal,
        effort: &mut Effort,
    ) -> Result<Vec<f64>> {
        let lines = self.lines;
        let (rows, columns) = lines.targets.split_at(lines.layout.rows);
        let level_is_given = [rows, columns].iter().any(|side| side.iter().all(Option::is_some));
        let prior: f64 = lines.parts.iter().map(|part| part[0] + part[1]).sum();
        let totals: f64 = lines.targets.iter().flatten().map(|target| target.abs()).sum();
        if prior == 0.0 || (level_is_given && !self.matrix.signed) {
            return Ok(self.solve(solver, goal, effort));
        }
        let mut value_at = |log_factor: f64| {
            self.common_factor = log_factor.exp();
            let mut own = Effort::default();
            let multipliers = self.solve(solver, goal, &mut own);
            *effort =
                Effort { sweeps: effort.sweeps + own.sweeps, steps: effort.steps + own.steps };
            let values = lines.targets.iter().zip(&multipliers).map(|(t, y)| t.unwrap_or(0.0) * y);
            (values.sum::<f64>(), multipliers)
        };
        let start = if totals > 0.0 { (totals / prior).ln() } else { 0.0 };
        let mut near = (start, value_at(start).0);
        let stride = 1e4f64.ln() / 8.0 * near.1.signum();
        let crossing = (1..=8).find_map(|number| {
            let at = start + f64::from(number) * stride;
            let far = (at, value_at(at).0);
            (far.1 * near.1 <= 0.0).then_some(far).or_else(|| {
                near = far;
                None
            })
        });
        let Some(mut far) = crossing else {
            let message = "the information loss has no minimum: it keeps falling as positive and \
                           negative cells grow together";
            return Err(Diagnostic::new("unbounded", message).help("Use `gras` or `insd`."));
        };
        // The Illinois form of the secant method keeps the root between `near` and `far`.
        for _ in 0..60 {
            if far.1 == 0.0 || (far.0 - near.0).abs() < 1e-12 || far.1.abs() < goal.aim * totals {
                break;
            }
            let at = far.0 - far.1 * (far.0 - near.0) / (far.1 - near.1);
            let next = (at, value_at(at).0);
            near = if next.1 * far.1 < 0.0 { far } else { (near.0, near.1 / 2.0) };
            far = next;
        }
        Ok(value_at(far.0).1)
    }

    /// Fits the columns to `sums` from the last sweep, if any, and then the rows. Gives the worst
    /// gap, which is that of a column.
    pub fn sweep(&self, multipliers: &mut [f64], sums: &mut Vec<Pair>) -> f64 {
        let (rows, count) = (self.lines.layout.rows, multipliers.len());
        for line in rows..sums.len() {
            multipliers[line] = self.fit(line, sums[line], multipliers[line]);
        }
        let weights: Vec<Pair> =
            multipliers[rows..].iter().map(|&y| self.rule.weights(y)).collect();
        let weigh_row = |row, sums| self.rule.weights(self.fit(row, sums, multipliers[row]));
        *sums = self.matrix.pass(&weights, &weigh_row);
        for row in 0..rows {
            multipliers[row] = self.fit(row, sums[row], multipliers[row]);
        }
        let gaps = (0..count).map(|line| self.gap(line, multipliers[line], sums[line]));
        gaps.map(|(gap, size)| share(gap, size)).fold(0.0, f64::max)
    }

    fn target(&self, line: usize) -> Option<f64> {
        let target = self.lines.targets[line].filter(|_| !self.lines.is_empty(line))?;
        Some(target / self.common_factor)
    }

    /// The multiplier with which a line meets its target, given its `sums` from a pass.
    fn fit(&self, line: usize, sums: Pair, current: f64) -> f64 {
        let Some(target) = self.target(line) else { return current };
        let [up, down] = self.lines.parts[line];
        match self.rule {
            Rule::Scaling => gras_multiplier(target, sums),
            Rule::Additive => (target - (up - down) - (sums[0] + sums[1])) / (up + down),
            Rule::Naive if current == 0.0 || sums[0] == sums[1] => current,
            Rule::Naive => target / (sums[0] - sums[1]),
        }
    }

    /// A line's gap and its size. Where the sizes of its cells are not known, it is understated.
    fn gap(&self, line: usize, multiplier: f64, sums: Pair) -> (f64, f64) {
        let Some(target) = self.target(line) else { return (0.0, 0.0) };
        let ([up, down], own) = (self.lines.parts[line], self.rule.weights(multiplier));
        let (plus, minus) = (own[0] * sums[0], own[1] * sums[1]);
        let (sum, gross) = match self.rule {
            Rule::Scaling => (plus - minus, plus + minus),
            Rule::Naive => (plus - minus, plus.abs() + minus.abs()),
            Rule::Additive => {
                let sum = up - down + multiplier * (up + down) + sums[0] + sums[1];
                (sum, newton::size(target, 0.0, up + down))
            }
        };
        (target - sum, gross.max(self.lines.sizes[line] / self.common_factor))
    }

    /// For `columns` times the slopes: gives each row `weigh(row, product)`, and then the
    /// products of those with the slopes, for the columns.
    fn through_slopes(
        &self,
        columns: &[f64],
        weigh: &(dyn Fn(usize, f64) -> f64 + Sync),
    ) -> Vec<f64> {
        let (rows, weights) = (self.lines.layout.rows, &self.weights);
        let product =
            |line: usize, sums: Pair| weights[line][0] * sums[0] + weights[line][1] * sums[1];
        let scaled = |line: usize, by: f64| weights[line].map(|weight| weight * by);
        let columns: Vec<Pair> =
            (rows..).zip(columns).map(|(line, &by)| scaled(line, by)).collect();
        let sums =
            self.matrix.pass(&columns, &|row, sums| scaled(row, weigh(row, product(row, sums))));
        let products = sums.into_iter().enumerate().map(|(line, sums)| (line, product(line, sums)));
        products.map(|(line, p)| if line < rows { weigh(line, p) } else { p }).collect()
    }

    /// Writes the movable cells of a row, given its number, at these multipliers.
    pub fn row_writer(&self, multipliers: &[f64]) -> impl Fn(usize, &mut [f64]) + Sync {
        let (Matrix { cells: priors, columns, .. }, rule) = (self.matrix, self.rule);
        let weights: Vec<Pair> = multipliers.iter().map(|&y| rule.weights(y)).collect();
        let ([up, down], common) = (split(&weights[self.lines.layout.rows..]), self.common_factor);
        move |row, cells| {
            let [plus, minus] = weights[row].map(|weight| weight * common);
            let row = cells.iter_mut().zip(&priors[row * columns..]).zip(up.iter().zip(&down));
            vectorised(
                #[inline(always)]
                || match rule {
                    Rule::Additive => {
                        row.for_each(|((x, a), (t, _))| *x = a + a.abs() * (plus + t))
                    }
                    Rule::Scaling | Rule::Naive => row.for_each(|((x, &a), (up, down))| {
                        *x = positive(a) * plus * up - negative(a) * minus * down;
                    }),
                },
            );
        }
    }
}

impl Dual for Grid<'_> {
    fn gaps(&mut self, multipliers: &[f64]) -> Gaps {
        let weights: Vec<Pair> = multipliers.iter().map(|&y| self.rule.weights(y)).collect();
        let sums = match multipliers.iter().all(|&y| y == 0.0) {
            true => self
                .lines
                .parts
                .iter()
                .zip(&weights)
                .map(|(p, w)| [p[0] * w[0], p[1] * w[1]])
                .collect(),
            false => self.matrix.pass(&weights[self.lines.layout.rows..], &|row, _| weights[row]),
        };
        let gaps =
            sums.iter().enumerate().map(|(line, &sums)| self.gap(line, multipliers[line], sums));
        let (gaps, sizes) = gaps.unzip();
        let (weights, sums) = match self.rule {
            Rule::Additive => (vec![[1.0; 2]; sums.len()], &self.lines.parts),
            Rule::Scaling | Rule::Naive => (weights, &sums),
        };
        let slope =
            |line: usize| weights[line][0] * sums[line][0] + weights[line][1] * sums[line][1];
        self.slopes =
            (0..sums.len()).map(|line| self.target(line).map_or(0.0, |_| slope(line))).collect();
        self.weights = weights;
        Gaps { gaps, sizes }
    }

    /// Eliminates the rows, and solves for the columns by conjugate gradients. A weak link between
    /// blocks, which costs sweeps by the thousand, is one small eigenvalue and costs a few products.
    fn step(&self, gaps: &Gaps, goal: &Goal, _: f64) -> Vec<f64> {
        let (rows, slopes) = (self.lines.layout.rows, &self.slopes);
        let per_slope =
            |row: usize, amount: f64| if slopes[row] > 0.0 { amount / slopes[row] } else { 0.0 };
        let with_rows = |columns: &[f64]| {
            self.through_slopes(columns, &|row, taken| per_slope(row, gaps.gaps[row] - taken))
        };
        let mut open = with_rows(&vec![0.0; self.matrix.columns]);
        (rows..open.len()).for_each(|line| open[line] = gaps.gaps[line] - open[line]);
        // No step closes a difference between a block's row and column totals: share it out.
        for block in self.lines.closed_blocks() {
            let columns = || block.iter().copied().filter(|&line| line >= rows);
            let excess = columns().map(|line| open[line]).sum::<f64>()
                / columns().map(|line| gaps.sizes[line]).sum::<f64>();
            columns().for_each(|line| open[line] -= excess * gaps.sizes[line]);
        }
        let worst = if self.rule == Rule::Additive { 0.0 } else { gaps.worst() };
        let precision = (worst * worst.min(1e-3)).max(goal.aim / 4.0).max(1e-15);
        let allowed: Vec<f64> = gaps.sizes[rows..].iter().map(|size| size * precision).collect();
        let product = |columns: &[f64]| {
            let back = self.through_slopes(columns, &per_slope);
            let own =
                columns.iter().zip(&slopes[rows..]).map(|(by, slope)| by * slope * (1.0 + 1e-13));
            own.zip(&back[rows..]).map(|(own, back)| own - back).collect()
        };
        let columns =
            conjugate_gradients(&product, &slopes[rows..], open.split_off(rows), &allowed, goal);
        let mut step = with_rows(&columns);
        step[rows..].copy_from_slice(&columns);
        step
    }
}
