//! Newton's method on the multipliers, and the rules for when to stop.
//!
//! The gaps between targets and sums are the gradient of a concave dual function, so a step is
//! good for as long as the gaps still point its way.

use crate::data::text;

/// Sweeps hand over once this many fail to cut the worst gap tenfold.
const SWEEP_PATIENCE: usize = 20;

/// A worst gap below this is past the hard part: if it sticks there, rounding is the likely cause.
pub(super) const NEARLY: f64 = 1e-6;

/// When to stop, as shares of each sum's size.
#[derive(Debug, Clone, Copy)]
pub(super) struct Goal {
    /// Good enough once there is no more headway.
    pub tolerance: f64,
    /// Good enough in any case.
    pub aim: f64,
    pub max_iterations: usize,
    /// Newton's method gives up once this many steps fail to halve the worst gap.
    pub patience: usize,
    /// The most products with the matrix in one Newton step.
    pub max_products: usize,
}

impl Goal {
    pub fn is_met(&self, worst: f64, before: f64) -> bool {
        worst <= self.aim || (worst <= self.tolerance && worst > 0.9 * before)
    }

    /// Calls `sweep`, which gives the worst gap, until the goal is met or the effort is spent;
    /// if it `may_hand_over`, also until the sweeps crawl. Tells whether the goal was met.
    pub fn sweep(
        &self,
        effort: &mut Effort,
        may_hand_over: bool,
        mut sweep: impl FnMut() -> f64,
    ) -> bool {
        let mut gaps: Vec<f64> = Vec::new();
        while effort.total() < self.max_iterations {
            let worst = sweep();
            effort.sweeps += 1;
            if self.is_met(worst, gaps.last().copied().unwrap_or(f64::INFINITY)) {
                return true;
            }
            let earlier = gaps.len().checked_sub(SWEEP_PATIENCE).map(|at| gaps[at]);
            let crawls = earlier.is_some_and(|earlier| worst > earlier / 10.0);
            if !worst.is_finite() || (may_hand_over && crawls) {
                return false;
            }
            gaps.push(worst);
        }
        false
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Effort {
    pub sweeps: usize,
    pub steps: usize,
}

impl Effort {
    pub fn total(&self) -> usize {
        self.sweeps + self.steps
    }
}

impl std::fmt::Display for Effort {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (sweeps, steps) =
            (text::count(self.sweeps, "sweep"), text::count(self.steps, "Newton step"));
        match (self.sweeps, self.steps) {
            (0, _) => f.write_str(&steps),
            (_, 0) => f.write_str(&sweeps),
            _ => write!(f, "{sweeps} and {steps}"),
        }
    }
}

/// Each sum's target less its value, and the size that the tolerance refers to.
pub(super) struct Gaps {
    pub gaps: Vec<f64>,
    pub sizes: Vec<f64>,
}

impl Gaps {
    pub fn worst(&self) -> f64 {
        self.gaps.iter().zip(&self.sizes).map(|(&gap, &size)| share(gap, size)).fold(0.0, f64::max)
    }
}

/// `|gap| / size`; infinite if the arithmetic has broken down.
pub(super) fn share(gap: f64, size: f64) -> f64 {
    match gap.abs() / size {
        _ if gap == 0.0 => 0.0,
        share if share.is_nan() => f64::INFINITY,
        share => share,
    }
}

/// The size of a sum with this target, whose cells' sizes add up to `gross`. A method that adds
/// to the prior reaches a zero target only to within the rounding of `prior_gross`.
pub(super) fn size(target: f64, gross: f64, prior_gross: f64) -> f64 {
    if target == 0.0 { gross.max(1e-3 * prior_gross) } else { gross.max(target.abs()) }
}

pub(super) trait Dual {
    fn gaps(&mut self, multipliers: &[f64]) -> Gaps;

    /// The Newton step from the multipliers last given to `gaps`. What lies on a bound is given
    /// `damping` times the worst gap of the slope it would have if free.
    fn step(&self, gaps: &Gaps, goal: &Goal, damping: f64) -> Vec<f64>;

    /// Improves the multipliers in another way after a poor step, and tells whether it did.
    fn rescue(&self, _multipliers: &mut [f64], _goal: &Goal) -> bool {
        false
    }
}

/// Improves `multipliers`, and tells whether they meet the goal.
pub(super) fn solve(
    dual: &mut dyn Dual,
    multipliers: &mut Vec<f64>,
    goal: &Goal,
    effort: &mut Effort,
) -> bool {
    let mut gaps = dual.gaps(multipliers);
    let (mut before, mut best, mut best_step) = (f64::INFINITY, f64::INFINITY, 0);
    let mut damping: f64 = 1e-2;
    for number in 0usize.. {
        let worst = gaps.worst();
        if worst < best / 2.0 {
            (best, best_step) = (worst, number);
        }
        let patience = if worst < NEARLY { goal.patience.min(8) } else { goal.patience };
        let is_spent = effort.total() >= goal.max_iterations || number - best_step > patience;
        if goal.is_met(worst, before) || is_spent {
            break;
        }
        let step = dual.step(&gaps, goal, damping);
        effort.steps += 1;
        let found = search(dual, multipliers, &step, &gaps);
        let (length, mut moved, mut next) = match found {
            Some((length, moved, next)) => (length, moved, Some(next)),
            None => (0.0, multipliers.clone(), None),
        };
        // As Levenberg and Marquardt do: bolder after a whole step, warier after a cut one.
        damping = (damping * if length >= 0.5 { 0.2 } else { 2.0 }).clamp(1e-12, 1.0);
        // Not after every poor step: it may undo the bounds that the last steps have sorted out.
        let is_due = worst > 0.5 || (number - best_step + 1).is_multiple_of(8);
        let is_poor = next.as_ref().is_none_or(|next| is_due && next.worst() > worst / 2.0);
        if is_poor && worst > goal.tolerance && dual.rescue(&mut moved, goal) {
            next = Some(dual.gaps(&moved));
        }
        let Some(next) = next.filter(|next| worst > goal.tolerance || next.worst() <= worst) else {
            break;
        };
        (*multipliers, gaps, before) = (moved, next, worst);
    }
    gaps.worst() <= goal.tolerance
}

/// Goes along the step to about where the gaps stop pointing its way.
fn search(
    dual: &mut dyn Dual,
    from: &[f64],
    step: &[f64],
    gaps: &Gaps,
) -> Option<(f64, Vec<f64>, Gaps)> {
    let (start, worst) = (dot(step, &gaps.gaps), gaps.worst());
    let mut go = |length: f64| {
        let moved: Vec<f64> = from.iter().zip(step).map(|(y, step)| y + length * step).collect();
        let gaps = dual.gaps(&moved);
        (length, moved, gaps)
    };
    let (mut short, mut long, mut length) = ((0.0, start), None, 1.0);
    for trial in 0..80 {
        let (_, moved, gaps) = go(length);
        let slope = dot(step, &gaps.gaps);
        let is_near = (-1e-3 * start..=0.3 * start).contains(&slope);
        // Near the end, rounding in large sums drowns the slope while small sums still gain.
        let is_ending = trial == 0 && worst < 1e-4 && gaps.worst() < 0.1 * worst;
        if slope.is_finite() && (is_near || is_ending) {
            return Some((length, moved, gaps));
        }
        if slope.is_finite() && slope > 0.0 {
            short = (length, slope);
        } else {
            long = Some((length, if slope.is_finite() { slope } else { f64::NEG_INFINITY }));
        }
        let Some(long) = long else {
            // Where nothing ever stops the rise, the sums cannot be met.
            if length > 1e6 {
                return None;
            }
            length *= 3.0;
            continue;
        };
        let secant = short.0 + (long.0 - short.0) * short.1 / (short.1 - long.1);
        length = if short.0 == 0.0 {
            secant.max(long.0 / 16.0).min(long.0 * if trial == 0 { 0.999 } else { 0.25 })
        } else if trial % 2 == 0 && secant > short.0 {
            secant
        } else {
            (short.0 * long.0).sqrt()
        };
    }
    (short.0 > 0.0).then(|| go(short.0))
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Solves a positive definite system, given by its `product` and its diagonal, until no entry of
/// the remainder exceeds its `allowed` value. Unknowns with a zero diagonal stay zero.
pub(super) fn conjugate_gradients(
    product: &dyn Fn(&[f64]) -> Vec<f64>,
    diagonal: &[f64],
    mut remainder: Vec<f64>,
    allowed: &[f64],
    goal: &Goal,
) -> Vec<f64> {
    let count = diagonal.len();
    let (mut solution, mut direction, mut energy) = (vec![0.0; count], vec![0.0; count], 1.0);
    for _ in 0..(50 + 2 * count).min(goal.max_products) {
        if (0..count).all(|at| diagonal[at] == 0.0 || remainder[at].abs() <= allowed[at]) {
            break;
        }
        let scaled =
            remainder.iter().zip(diagonal).map(|(r, &d)| if d > 0.0 { r / d } else { 0.0 });
        let scaled: Vec<f64> = scaled.collect();
        let next_energy = dot(&scaled, &remainder);
        direction.iter_mut().zip(&scaled).for_each(|(d, s)| *d = s + next_energy / energy * *d);
        energy = next_energy;
        let pushed = product(&direction);
        let length = energy / dot(&direction, &pushed);
        if !(length.is_finite() && length > 0.0) {
            break;
        }
        solution.iter_mut().zip(&direction).for_each(|(x, d)| *x += length * d);
        remainder.iter_mut().zip(&pushed).for_each(|(r, p)| *r -= length * p);
    }
    solution
}
