//! The general solver: any sums, bounds and losses, over a sparse list of which cell is in which sum.

mod sweep;

use std::cell::OnceCell;

use faer::linalg::solvers::{Llt, Solve};
use faer::{Mat, Side};

use super::Solver;
use super::lines::Lines;
use super::model::{Limit, Model};
use super::newton::{self, Dual, Effort, Gaps, Goal, NEARLY, conjugate_gradients};
use super::response::Response;
use crate::data::{Diagnostic, Result};

/// Added to the diagonal, as a share of it, since redundant sums make the Newton matrix singular.
const RIDGE: f64 = 1e-11;
/// Up to this many sums, the Newton matrix is factorised; beyond, it is never formed.
const MOST_FACTORISED: usize = 1500;
/// The posterior needs a factorisation whatever its cost, but not one of over 800 MB.
const MOST_FOR_POSTERIOR: usize = 10_000;
/// A range's target first moves as readily as its cells, and in the end this much more so.
const LOOSENESS: f64 = 1e6;

/// A sum's target, which answers to the multiplier `y` as `centre - give * y` within its limits.
/// An uncertain total gives by its variance. A range gives ever more freely, and is centred
/// again after each solve until it rests: the proximal point method, which needs no guess at the limits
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
        Target { centre: start.clamp(lower, upper), give: stiffness, lower, upper }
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
    /// The same by sum, as the places of its cells; made for the first sweep.
    members: OnceCell<Vec<Vec<(u32, f32)>>>,
    targets: Vec<Target>,
    /// Sets of sums that add up to nothing with these signs, as a block's rows less its columns do.
    redundancies: Vec<Vec<(usize, f64)>>,
    /// Multipliers already worked into the cells' prices; the solvers see only what is added.
    settled: Vec<f64>,
    settled_prices: Vec<f64>,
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
            members: OnceCell::new(),
            redundancies: Vec::new(),
            settled: vec![0.0; sums],
            settled_prices: vec![0.0; cells.len()],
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

    pub fn with_blocks_of(mut self, lines: &Lines) -> System<'a> {
        let layout = &lines.layout;
        let signed = |&line: &usize| {
            Some((layout.limit(line)?, if line < layout.rows { 1.0 } else { -1.0 }))
        };
        self.redundancies =
            lines.closed_blocks().map(|block| block.iter().filter_map(signed).collect()).collect();
        self
    }

    /// The multipliers, and all cells of the result.
    pub fn solve(
        &mut self,
        solver: Solver,
        goal: &Goal,
        effort: &mut Effort,
    ) -> (Vec<f64>, Vec<f64>) {
        let mut multipliers = vec![0.0; self.targets.len()];
        let only_sweeps = solver == Solver::Sweeps;
        let mut sweeps_first =
            solver == Solver::Auto && self.model.problem.options.method.is_entropy();
        let mut settlings = 0;
        for _ in 0..60 {
            let is_swept = (std::mem::take(&mut sweeps_first) || only_sweeps)
                && goal.sweep(effort, !only_sweeps, || {
                    self.sweep(&mut multipliers, (goal.aim / 4.0).max(1e-13));
                    self.gaps(&multipliers).worst()
                });
            if is_swept || (!only_sweeps && newton::solve(self, &mut multipliers, goal, effort)) {
                if self.centre_ranges(&mut multipliers, goal) {
                    break;
                }
            } else if settlings < 4 && self.gaps(&multipliers).worst() < NEARLY {
                self.settle(&mut multipliers);
                settlings += 1;
            } else {
                break;
            }
        }
        let mut values = vec![0.0; self.model.free.len()];
        for ((&offset, cell), price) in
            self.offsets.iter().zip(&self.cells).zip(self.prices(&multipliers))
        {
            values[offset] = cell.at(price).0;
        }
        multipliers.iter_mut().zip(&self.settled).for_each(|(y, settled)| *y += settled);
        (multipliers, values)
    }

    fn is_range(&self, sum: usize) -> bool {
        let limit = self.model.limits[sum];
        limit.binds() && limit.lower < limit.upper
    }

    /// Centres each range on its value, and tells whether they have come to rest.
    fn centre_ranges(&mut self, multipliers: &mut [f64], goal: &Goal) -> bool {
        let ranges: Vec<usize> = (0..multipliers.len()).filter(|&sum| self.is_range(sum)).collect();
        if ranges.is_empty() {
            return true;
        }
        let (sizes, mut rests) = (self.gaps(multipliers).sizes, true);
        for sum in ranges {
            let (value, give) = self.target(sum, multipliers[sum]);
            rests &= (value - self.targets[sum].centre).abs() <= goal.tolerance * sizes[sum];
            let looser = (10.0 * self.targets[sum].give).min(LOOSENESS * self.stiffness[sum]);
            (self.targets[sum].centre, self.targets[sum].give) = (value, looser);
            if give > 0.0 {
                multipliers[sum] = 0.0;
            }
        }
        rests && self.gaps(multipliers).worst() <= goal.tolerance
    }

    /// A small cell's price may be the difference of large multipliers, which have no digits left
    /// for it. Once they are worked into the prices, further steps have all their digits again.
    fn settle(&mut self, multipliers: &mut [f64]) {
        let mut moved = vec![0.0; multipliers.len()];
        for sum in (0..multipliers.len()).filter(|&sum| !self.is_range(sum)) {
            moved[sum] = std::mem::take(&mut multipliers[sum]);
        }
        self.settled_prices = self.prices(&moved);
        self.settled.iter_mut().zip(moved).for_each(|(settled, y)| *settled += y);
    }

    fn target(&self, sum: usize, multiplier: f64) -> (f64, f64) {
        self.targets[sum].at(self.settled[sum] + multiplier)
    }

    fn prices(&self, multipliers: &[f64]) -> Vec<f64> {
        let settled = self.settled_prices.iter().enumerate();
        settled.map(|(place, settled)| settled + self.price(place, multipliers)).collect()
    }

    /// The standard deviation of each cell given the sums: the root of `V - V G' H^-1 G V`.
    /// A cell on a bound counts as known.
    pub fn posterior_sd(&mut self, multipliers: &[f64]) -> Result<Vec<f64>> {
        let count = self.targets.len();
        self.gaps(multipliers);
        let factor = (count <= MOST_FOR_POSTERIOR)
            .then(|| self.factorise(&self.slopes, &self.gives))
            .flatten();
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

    /// The diagonal of the Newton matrix, and what is added to it to make the matrix definite.
    fn diagonal(&self, slopes: &[f64], gives: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut diagonal = gives.to_vec();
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

    fn factorise(&self, slopes: &[f64], gives: &[f64]) -> Option<Llt<f64>> {
        let ((diagonal, ridges), count) = (self.diagonal(slopes, gives), self.targets.len());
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
        for (place, price) in self.prices(multipliers).into_iter().enumerate() {
            let (value, slope) = self.cells[place].at(price);
            self.slopes[place] = slope;
            for (sum, coefficient) in self.sums_of(place) {
                gaps[sum] -= coefficient * value;
                sizes[sum] += (coefficient * value).abs();
            }
        }
        for (sum, &multiplier) in multipliers.iter().enumerate() {
            let (target, give) = self.target(sum, multiplier);
            self.gives[sum] = give;
            // A sum that nothing can move is for the final check to judge.
            gaps[sum] = if self.stiffness[sum] + give > 0.0 { gaps[sum] + target } else { 0.0 };
            sizes[sum] = newton::size(target, sizes[sum], self.prior_gross[sum]);
        }
        Gaps { gaps, sizes }
    }

    fn rescue(&self, multipliers: &mut [f64], goal: &Goal) -> bool {
        self.sweep(multipliers, goal.tolerance / 4.0);
        true
    }

    fn step(&self, gaps: &Gaps, goal: &Goal, damping: f64) -> Vec<f64> {
        let (count, worst) = (self.targets.len(), gaps.worst().min(1.0));
        // A cell on a bound and a range at its limit keep some slope, which fades with the gaps.
        // Without it the step is huge, and ends at the first bound or far out on a flat.
        let give = |sum: usize| match self.gives[sum] {
            0.0 if self.is_range(sum) => damping * worst * self.stiffness[sum],
            give => give,
        };
        let gives: Vec<f64> = (0..count).map(give).collect();
        let slope = |(cell, &slope): (&Response, &f64)| match slope {
            0.0 => damping * worst * cell.unbounded(0.0).1,
            _ => slope,
        };
        let slopes: Vec<f64> = self.cells.iter().zip(&self.slopes).map(slope).collect();
        // No step closes the rounding between redundant sums. Shared by size it harms none; left
        // to the ridge it would fall on small sums, and send the multipliers adrift.
        let mut open = gaps.gaps.clone();
        for sums in &self.redundancies {
            let excess = sums.iter().map(|&(sum, sign)| sign * open[sum]).sum::<f64>()
                / sums.iter().map(|&(sum, _)| gaps.sizes[sum]).sum::<f64>().max(f64::MIN_POSITIVE);
            sums.iter().for_each(|&(sum, sign)| open[sum] -= sign * excess * gaps.sizes[sum]);
        }
        if let Some(factor) =
            (count <= MOST_FACTORISED).then(|| self.factorise(&slopes, &gives)).flatten()
        {
            let step = factor.solve(Mat::from_fn(count, 1, |at, _| open[at]));
            return step.col_as_slice(0).to_vec();
        }
        let (mut diagonal, ridges) = self.diagonal(&slopes, &gives);
        diagonal.iter_mut().zip(&ridges).for_each(|(own, ridge)| *own += ridge);
        let product = |along: &[f64]| {
            let own = (0..count).map(|sum| (gives[sum] + ridges[sum]) * along[sum]);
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
        conjugate_gradients(&product, &diagonal, open, &allowed, goal)
    }
}
