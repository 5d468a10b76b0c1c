//! The general solver: any sums, bounds and losses, over a sparse list of which cell is in which sum.

use std::ops::Range;

use faer::linalg::solvers::{Llt, Solve};
use faer::{Mat, Side};

use super::Solver;
use super::grid::gras_multiplier;
use super::model::{Limit, Model};
use super::newton::{self, Dual, Effort, Gaps, Goal, conjugate_gradients};
use super::response::Response;
use crate::data::{Diagnostic, Result};

/// Added to the diagonal, as a share of it, since redundant sums make the Newton matrix singular.
const RIDGE: f64 = 1e-11;
/// Up to this many sums, the Newton matrix is factorised; beyond, it is never formed.
const MOST_FACTORISED: usize = 1500;
/// The posterior needs a factorisation whatever its cost, but not one of over 800 MB.
const MOST_FOR_POSTERIOR: usize = 10_000;
/// How much more readily than its cells a range's target moves within the range.
const LOOSENESS: f64 = 1e6;

/// A sum's target, which answers to the multiplier `y` as `centre - give * y` within its limits.
/// An uncertain total gives by its variance. A range gives almost freely, and is centred again
/// after each solve until it rests: the proximal point method, which needs no guess at the limits
/// that bind.
#[derive(Clone, Copy)]
struct Target {
    centre: f64,
    give: f64,
    lower: f64,
    upper: f64,
}

impl Target {
    fn new(limit: &Limit, start: f64, stiffness: f64) -> Target {
        let Limit { lower, upper, sd } = *limit;
        if lower == upper {
            return Target { centre: lower, give: sd * sd, lower: f64::MIN, upper: f64::MAX };
        }
        Target { centre: start.clamp(lower, upper), give: LOOSENESS * stiffness, lower, upper }
    }

    /// The value, and by how much it falls with the multiplier.
    fn at(&self, multiplier: f64) -> (f64, f64) {
        let value = self.centre - self.give * multiplier;
        let limited = value.clamp(self.lower, self.upper);
        (limited, if limited == value { self.give } else { 0.0 })
    }
}

pub(super) struct System<'a> {
    model: &'a Model,
    /// The cells that may move or are held away from zero: their offsets and responses.
    offsets: Vec<usize>,
    cells: Vec<Response>,
    /// For each of those cells, a stretch of `entries`: its sums, with its coefficient in each.
    starts: Vec<usize>,
    entries: Vec<(u32, f32)>,
    targets: Vec<Target>,
    /// For each sum at the prior: the slope in its own multiplier, and the size of its cells.
    stiffness: Vec<f64>,
    prior_gross: Vec<f64>,
    /// At the last gaps: the slope of each cell and the give of each target.
    slopes: Vec<f64>,
    gives: Vec<f64>,
}

impl<'a> System<'a> {
    pub fn new(model: &'a Model) -> System<'a> {
        let (free, sums) = (model.free.values(), model.limits.len());
        let counts = |offset: &usize| free[*offset] != 0.0 || model.held.contains_key(offset);
        let offsets: Vec<usize> = (0..free.len()).filter(counts).collect();
        let mut places = vec![None; free.len()];
        (0u32..).zip(&offsets).for_each(|(place, &offset)| places[offset] = Some(place));
        let members = |visit: &mut dyn FnMut(usize, u32, f32)| {
            model.for_each(|cell, sum, coefficient| {
                if let Some(place) = places[cell].filter(|_| model.limits[sum].binds()) {
                    visit(place as usize, sum as u32, coefficient as f32);
                }
            });
        };
        let mut starts = vec![0; offsets.len() + 1];
        members(&mut |place, _, _| starts[place + 1] += 1);
        (0..offsets.len()).for_each(|place| starts[place + 1] += starts[place]);
        let (mut entries, mut ends) = (vec![(0, 0.0); starts[offsets.len()]], starts.clone());
        members(&mut |place, sum, coefficient| {
            // A cell that is twice in a sum, as on the diagonal of a SAM, gets one coefficient.
            let earlier = (starts[place]..ends[place]).find(|&at| entries[at].0 == sum);
            entries[ends[place]].0 = sum;
            entries[earlier.unwrap_or(ends[place])].1 += coefficient;
            ends[place] += 1;
        });
        let cells: Vec<Response> = offsets.iter().map(|&offset| model.response(offset)).collect();
        let [mut start, mut stiffness, mut prior_gross] = [(); 3].map(|()| vec![0.0; sums]);
        let adds = f64::from(!model.problem.options.method.is_entropy());
        for (cell, stretch) in cells.iter().zip(starts.windows(2)) {
            for &(sum, coefficient) in &entries[stretch[0]..stretch[1]] {
                let (sum, coefficient) = (sum as usize, f64::from(coefficient));
                start[sum] += coefficient * cell.prior;
                stiffness[sum] += coefficient * coefficient * cell.unbounded(0.0).1;
                prior_gross[sum] += adds * (coefficient * cell.prior).abs();
            }
        }
        let target = |at: usize| Target::new(&model.limits[at], start[at], stiffness[at]);
        let (targets, slopes, gives) =
            ((0..sums).map(target).collect(), vec![0.0; cells.len()], start.clone());
        System {
            model,
            offsets,
            cells,
            starts,
            entries,
            targets,
            stiffness,
            prior_gross,
            slopes,
            gives,
        }
    }

    pub fn solve(&mut self, solver: Solver, goal: &Goal, effort: &mut Effort) -> Result<Vec<f64>> {
        let mut multipliers = vec![0.0; self.targets.len()];
        let (only_sweeps, margins) = (solver == Solver::Sweeps, self.sweepable_margins());
        if let Some(margins) = margins.filter(|_| solver != Solver::Newton) {
            let mut values: Vec<f64> = self.cells.iter().map(|cell| cell.prior).collect();
            let sweep = || self.sweep(&margins, &mut values, &mut multipliers);
            if goal.sweep(effort, !only_sweeps, sweep) || only_sweeps {
                return Ok(multipliers);
            }
            if !self.gaps(&multipliers).worst().is_finite() {
                multipliers.fill(0.0);
            }
        } else if only_sweeps {
            let message =
                "sweeps take only exact totals, under `ras` and `gras` or for a matrix `insd`";
            return Err(Diagnostic::new("conflicting_keys", message)
                .help("Leave `solver` out.")
                .at_argument("solver"));
        }
        let limits = &self.model.limits;
        let ranges: Vec<usize> = (0..limits.len())
            .filter(|&at| limits[at].binds() && limits[at].lower < limits[at].upper)
            .collect();
        for _ in 0..50 {
            if !newton::solve(self, &mut multipliers, goal, effort) || ranges.is_empty() {
                break;
            }
            let (sizes, mut rests) = (self.gaps(&multipliers).sizes, true);
            for &at in &ranges {
                let (value, give) = self.targets[at].at(multipliers[at]);
                rests &= (value - self.targets[at].centre).abs() <= goal.tolerance * sizes[at];
                self.targets[at].centre = value;
                if give > 0.0 {
                    multipliers[at] = 0.0;
                }
            }
            if rests && self.gaps(&multipliers).worst() <= goal.tolerance {
                break;
            }
        }
        Ok(multipliers)
    }

    /// All cells of the result at these multipliers.
    pub fn cells(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.model.free.len()];
        for (place, (&offset, cell)) in self.offsets.iter().zip(&self.cells).enumerate() {
            values[offset] = cell.at(self.price(place, multipliers)).0;
        }
        values
    }

    /// The standard deviation of each cell given the sums: the root of `V - V G' H^-1 G V`.
    /// A cell on a bound counts as known.
    pub fn posterior_sd(&mut self, multipliers: &[f64]) -> Result<Vec<f64>> {
        let count = self.targets.len();
        self.gaps(multipliers);
        let factor = (count <= MOST_FOR_POSTERIOR).then(|| self.factorise(&self.slopes)).flatten();
        let factor = factor.ok_or_else(|| {
            let message =
                format!("`posterior_sd` cannot be computed for these {count} constraints");
            Diagnostic::new("too_large", message)
                .help("It takes up to 10,000: aggregate the table.")
        })?;
        // Through the inverse of the factor, since that of the whole would cancel to no digits.
        let mut inverse = Mat::<f64>::identity(count, count);
        factor.L().solve_lower_triangular_in_place(inverse.as_mut());
        let (mut sd, mut column) = (vec![0.0; self.model.free.len()], vec![0.0; count]);
        for (place, (&offset, &variance)) in self.offsets.iter().zip(&self.slopes).enumerate() {
            column.fill(0.0);
            for (sum, coefficient) in self.sums_of(place) {
                column
                    .iter_mut()
                    .zip(inverse.col_as_slice(sum))
                    .for_each(|(c, l)| *c += coefficient * l);
            }
            let explained = variance * newton::dot(&column, &column);
            sd[offset] = (variance * (1.0 - explained).max(0.0)).sqrt();
        }
        Ok(sd)
    }

    #[inline]
    fn sums_of(&self, place: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let entries = &self.entries[self.starts[place]..self.starts[place + 1]];
        entries.iter().map(|&(sum, coefficient)| (sum as usize, f64::from(coefficient)))
    }

    #[inline]
    fn price(&self, place: usize, multipliers: &[f64]) -> f64 {
        self.sums_of(place).map(|(sum, coefficient)| coefficient * multipliers[sum]).sum()
    }

    /// The stretch of the sums that each margin takes, if scaling them in turn solves the problem.
    fn sweepable_margins(&self) -> Option<Vec<Range<usize>>> {
        let problem = &self.model.problem;
        let is_plain = problem.has_factors() && problem.lower.is_none() && problem.upper.is_none();
        let mut end = 0;
        let stretches = problem.sums.iter().map(|sums| {
            end += sums.targets.len();
            (is_plain && sums.is_margin && sums.sd.is_none()).then(|| end - sums.targets.len()..end)
        });
        stretches.collect()
    }

    /// Iterative proportional fitting: scales the cells to each margin in turn.
    fn sweep(
        &mut self,
        margins: &[Range<usize>],
        values: &mut [f64],
        multipliers: &mut [f64],
    ) -> f64 {
        for margin in margins {
            let sum_of =
                |place| self.sums_of(place).map(|(sum, _)| sum).find(|sum| margin.contains(sum));
            let mut parts = vec![[0.0; 3]; margin.end];
            for (place, value) in values.iter().enumerate() {
                let Some(sum) = sum_of(place) else { continue };
                match self.cells[place].weight {
                    0.0 => parts[sum][2] += value,
                    _ => parts[sum][usize::from(*value < 0.0)] += value.abs(),
                }
            }
            let mut factors = vec![1.0; margin.end];
            for sum in margin.clone() {
                let [positive, negative, held] = parts[sum];
                if positive + negative > 0.0 {
                    let step =
                        gras_multiplier(self.targets[sum].centre - held, [positive, negative]);
                    multipliers[sum] += step;
                    factors[sum] = step.exp();
                }
            }
            for (place, value) in values.iter_mut().enumerate() {
                if let Some(sum) = sum_of(place).filter(|_| self.cells[place].weight != 0.0) {
                    *value =
                        if *value < 0.0 { *value / factors[sum] } else { *value * factors[sum] };
                }
            }
        }
        self.gaps(multipliers).worst()
    }

    /// The diagonal of the Newton matrix, and what is added to it to make the matrix definite.
    fn diagonal(&self, slopes: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut diagonal = self.gives.clone();
        for (place, slope) in slopes.iter().enumerate() {
            self.sums_of(place).for_each(|(sum, factor)| diagonal[sum] += factor * factor * slope);
        }
        let ridge = |(&own, &stiffness): (&f64, &f64)| match (own, stiffness) {
            (0.0, 0.0) => 1.0,
            (0.0, _) => RIDGE * stiffness,
            _ => RIDGE * own,
        };
        let ridges = diagonal.iter().zip(&self.stiffness).map(ridge).collect();
        (diagonal, ridges)
    }

    fn factorise(&self, slopes: &[f64]) -> Option<Llt<f64>> {
        let ((diagonal, ridges), count) = (self.diagonal(slopes), self.targets.len());
        let mut matrix = Mat::<f64>::zeros(count, count);
        for (place, slope) in slopes.iter().enumerate() {
            for (first, a) in self.sums_of(place) {
                for (second, b) in self.sums_of(place).filter(|&(second, _)| second > first) {
                    matrix[(second, first)] += a * b * slope;
                }
            }
        }
        [1.0, 1e3, 1e6].into_iter().find_map(|more| {
            (0..count).for_each(|at| matrix[(at, at)] = diagonal[at] + more * ridges[at]);
            matrix.llt(Side::Lower).ok()
        })
    }
}

impl Dual for System<'_> {
    fn gaps(&mut self, multipliers: &[f64]) -> Gaps {
        let [mut gaps, mut sizes] = [(); 2].map(|()| vec![0.0; multipliers.len()]);
        for place in 0..self.cells.len() {
            let (value, slope) = self.cells[place].at(self.price(place, multipliers));
            self.slopes[place] = slope;
            for (sum, coefficient) in self.sums_of(place) {
                gaps[sum] -= coefficient * value;
                sizes[sum] += (coefficient * value).abs();
            }
        }
        for (sum, &multiplier) in multipliers.iter().enumerate() {
            let (target, give) = self.targets[sum].at(multiplier);
            self.gives[sum] = give;
            // A sum that nothing can move is for the final check to judge.
            gaps[sum] = if self.stiffness[sum] + give > 0.0 { gaps[sum] + target } else { 0.0 };
            sizes[sum] = newton::size(target, sizes[sum], self.prior_gross[sum]);
        }
        Gaps { gaps, sizes }
    }

    fn step(&self, gaps: &Gaps, goal: &Goal) -> Vec<f64> {
        let (count, worst) = (self.targets.len(), gaps.worst().min(1.0));
        // A cell on a bound keeps a little slope, fading with the gaps. Without it, a step that
        // needs such cells is huge and gets no further than the first of them.
        let slope = |(cell, &slope): (&Response, &f64)| match slope {
            0.0 => 1e-4 * worst * cell.unbounded(0.0).1,
            _ => slope,
        };
        let slopes: Vec<f64> = self.cells.iter().zip(&self.slopes).map(slope).collect();
        if let Some(factor) = (count <= MOST_FACTORISED).then(|| self.factorise(&slopes)).flatten()
        {
            let step = factor.solve(Mat::from_fn(count, 1, |at, _| gaps.gaps[at]));
            return step.col_as_slice(0).to_vec();
        }
        let (mut diagonal, ridges) = self.diagonal(&slopes);
        diagonal.iter_mut().zip(&ridges).for_each(|(own, ridge)| *own += ridge);
        let product = |along: &[f64]| {
            let own = (0..count).map(|sum| (self.gives[sum] + ridges[sum]) * along[sum]);
            let mut pushed: Vec<f64> = own.collect();
            for (place, slope) in slopes.iter().enumerate() {
                let moved = slope * self.price(place, along);
                self.sums_of(place)
                    .for_each(|(sum, coefficient)| pushed[sum] += coefficient * moved);
            }
            pushed
        };
        let precision = (worst * worst.min(1e-2)).max(goal.aim / 4.0).max(1e-15);
        let allowed: Vec<f64> = gaps.sizes.iter().map(|size| size * precision).collect();
        conjugate_gradients(&product, &diagonal, gaps.gaps.clone(), &allowed, goal)
    }
}
