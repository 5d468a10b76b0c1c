//! The general test of feasibility: the least that the exact sums must be missed by in all.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::finding::Finding;
use super::model::Model;
use crate::data::{number, text};

/// The most movable cells that are handed to the simplex method.
const MOST_CELLS: usize = 100_000;
/// The solver's own tolerance is 1e-7 of the unit in which the programme is written.
const RESOLUTION: f64 = 1e-6;

const GIVE_WAY: &str = "Correct one of the totals, blocks or bounds, or give the less certain \
                        totals standard deviations so that they give way.";

pub(super) enum Verdict {
    Feasible,
    Conflict(Finding),
    /// The programme is too large, or its solver failed.
    Unknown,
}

pub(super) fn least_violation(model: &Model) -> Verdict {
    let free = model.free.values();
    if free.iter().filter(|&&cell| cell != 0.0).count() > MOST_CELLS {
        return Verdict::Unknown;
    }
    let ends = model.limits.iter().flat_map(|limit| [limit.lower, limit.upper]);
    let largest = ends.filter(|end| end.is_finite()).fold(0.0, |most, end| end.abs().max(most));
    // A power of two rescales without rounding.
    let unit = if largest > 0.0 { (largest.log2().ceil() - 10.0).exp2() } else { 1.0 };

    let mut programme = Problem::new(OptimizationDirection::Minimize);
    let cells = (0..free.len()).map(|offset| {
        let cell = model.response(offset);
        (free[offset] != 0.0)
            .then(|| programme.add_var(0.0, (cell.lower / unit, cell.upper / unit)))
    });
    let cells: Vec<_> = cells.collect();
    let mut terms = vec![std::collections::BTreeMap::new(); model.limits.len()];
    let mut held = vec![0.0; model.limits.len()];
    model.for_each(|cell, sum, coefficient| match cells[cell] {
        Some(variable) => *terms[sum].entry(variable).or_insert(0.0) += coefficient,
        None => held[sum] += coefficient * model.response(cell).prior,
    });
    let mut misses = Vec::new();
    for (at, (limit, mut terms)) in model.limits.iter().zip(terms).enumerate() {
        if limit.sd > 0.0 || !limit.binds() {
            continue;
        }
        let range = ((limit.lower - held[at]) / unit, (limit.upper - held[at]) / unit);
        let [over, under] = [(); 2].map(|()| programme.add_var(1.0, (0.0, f64::INFINITY)));
        terms.extend([(programme.add_var(0.0, range), -1.0), (over, -1.0), (under, 1.0)]);
        programme.add_constraint(terms, ComparisonOp::Eq, 0.0);
        misses.push((at, over, under));
    }
    let Some(solution) = programme.solve().ok().and_then(|outcome| outcome.into_solution().ok())
    else {
        return Verdict::Unknown;
    };
    if solution.objective() <= RESOLUTION {
        return Verdict::Feasible;
    }
    let missed = misses.into_iter().filter_map(|(at, over, under)| {
        let miss = solution.var_value(over) - solution.var_value(under);
        let phrase = || format!("`{}` by {}", model.sum_label(at), number::seen(miss * unit));
        (miss.abs() > RESOLUTION / 10.0).then(phrase)
    });
    let amount = solution.objective() * unit;
    let message = format!(
        "no table meets all constraints within its bounds, signs and zeros: they are missed by {} \
         in all at the least, for instance {}",
        number::seen(amount),
        text::join_up_to(missed, 8)
    );
    Verdict::Conflict(Finding::new("constraints_conflict", message, GIVE_WAY, amount))
}
