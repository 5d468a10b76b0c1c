//! From what a solver found to a proved result and its audit trail.

use super::certificate::{Evidence, list_changes};
use super::model::Model;
use super::newton::Effort;
use super::problem::FittedSums;
use super::system::System;
use super::{Balanced, Method};
use crate::data::{Array, Audit, Result, number, text};

/// A candidate result, which may or may not meet the sums.
pub(super) struct Fit {
    pub cells: Vec<f64>,
    /// One for each sum; logarithms under the methods that scale, except `ras_naive`.
    pub multipliers: Vec<f64>,
    pub common_factor: f64,
    pub effort: Effort,
    pub evidence: Evidence,
}

/// A multiplier as users see it.
pub(super) fn reported(model: &Model, multiplier: f64) -> f64 {
    let is_logarithm =
        model.problem.has_factors() && model.problem.options.method != Method::RasNaive;
    if is_logarithm { multiplier.exp() } else { multiplier }
}

impl Fit {
    pub fn holds(&self, model: &Model) -> bool {
        self.evidence.worst().1 <= model.problem.options.rel_tol
    }
}

pub(super) fn finish(model: &Model, fit: Fit, audit: &mut Audit) -> Result<Balanced> {
    let (problem, options) = (&model.problem, &model.problem.options);
    audit.note("solver", format!("`{}` took {}", options.method.name(), fit.effort));
    fit.evidence.certify(model, &fit.cells, audit)?;
    warn_of_zeros(model, &fit, audit);
    note_reconciled_totals(model, &fit, audit);

    let mut shown: Vec<f64> = fit.multipliers.iter().map(|&y| reported(model, y)).collect();
    if problem.has_factors() && !model.forced.is_empty() {
        zero_factors_of_wiped_sums(model, &mut shown);
    }
    let (unit, mut start) = (model.unit.as_deref(), 0);
    let sums = problem.sums.iter().map(|sums| {
        let own = start..start + sums.targets.len();
        start = own.end;
        let array = |of: &dyn Fn(usize) -> f64| {
            Array::new(sums.targets.dims().to_vec(), own.clone().map(of).collect())
        };
        Ok(FittedSums {
            multipliers: array(&|at| shown[at])?,
            achieved: array(&|at| fit.evidence.sums[at].0)?.with_unit(unit),
            required: array(&|at| fit.evidence.sums[at].1)?.with_unit(unit),
        })
    });
    let sums = sums.collect::<Result<_>>()?;
    let over_cells =
        |values| Array::new(model.dims().to_vec(), values).map(|array| array.with_unit(unit));
    let posterior =
        options.with_posterior_sd.then(|| System::new(model).posterior_sd(&fit.multipliers));
    Ok(Balanced {
        sums,
        common_factor: Array::scalar(fit.common_factor),
        objective: options.with_objective.then(|| Array::scalar(objective(model, &fit))),
        posterior_sd: posterior.map(|sd| over_cells(sd?)).transpose()?,
        result: over_cells(fit.cells)?,
    })
}

/// A sum of positive cells that are all forced to zero shows the factor 0, as RAS would give it.
fn zero_factors_of_wiped_sums(model: &Model, factors: &mut [f64]) {
    let (prior, mut wiped) = (model.problem.prior.values(), vec![None; factors.len()]);
    model.for_each(|cell, sum, coefficient| {
        if prior[cell] != 0.0 && model.problem.hold(cell).is_none() {
            let is_gone =
                model.free.values()[cell] == 0.0 && prior[cell] > 0.0 && coefficient > 0.0;
            wiped[sum] = Some(wiped[sum].unwrap_or(true) && is_gone);
        }
    });
    for ((factor, wiped), limit) in factors.iter_mut().zip(wiped).zip(&model.limits) {
        if wiped == Some(true) && limit.exact().is_some() {
            *factor = 0.0;
        }
    }
}

fn warn_of_zeros(model: &Model, fit: &Fit, audit: &mut Audit) {
    let prior = &model.problem.prior;
    if !model.forced.is_empty() {
        let first = model.forced.iter().take(5).map(|&offset| prior.cell(offset).to_string());
        let (count, first) =
            (text::count(model.forced.len(), "cell"), first.collect::<Vec<_>>().join(", "));
        let lead = if model.forced.len() > 5 { ", first" } else { ":" };
        audit.warn(
            "forced_zero",
            format!("the totals can be met only with {count} at zero{lead} {first}"),
        );
        let changes = model.forced.iter().map(|&offset| (offset, prior.values()[offset], 0.0));
        list_changes(model, changes, "forced to zero by the totals", audit);
    }
    if let Some(layout) =
        model.layout.as_ref().filter(|_| model.problem.options.method.is_heuristic())
    {
        let mut survives = vec![None; layout.lines()];
        for offset in (0..prior.len()).filter(|&offset| model.free.values()[offset] != 0.0) {
            for line in layout.crossing(offset) {
                survives[line] = Some(survives[line] == Some(true) || fit.cells[offset] != 0.0);
            }
        }
        let wiped = (0..layout.lines()).filter(|&line| survives[line] == Some(false));
        let wiped: Vec<String> = wiped.map(|line| layout.name(line)).collect();
        if !wiped.is_empty() {
            let lines = text::join_up_to(wiped, 8);
            audit.warn(
                "line_wiped_out",
                format!("all cells of {lines} became zero and could not recover"),
            );
        }
    }
}

fn note_reconciled_totals(model: &Model, fit: &Fit, audit: &mut Audit) {
    let uncertain: Vec<usize> =
        (0..model.limits.len()).filter(|&at| model.limits[at].sd > 0.0).collect();
    if !uncertain.is_empty() && model.problem.prior_sd.is_none() {
        let text =
            "without `prior_sd`, how far the totals give way depends on the unit of the data";
        audit.warn("unit_dependent", text);
    }
    let mut far = Vec::new();
    for at in uncertain {
        let (limit, reconciled, (sums, cell)) =
            (model.limits[at], fit.evidence.sums[at].1, model.sum(at));
        let shift = (reconciled - limit.lower) / limit.sd;
        let by = format!("by {} standard deviations", text::seen(number::rounded(shift, 3)));
        if shift.abs() > 3.0 {
            far.push(format!("`{}` {by}", sums.label(&cell)));
        }
        audit.change(cell, limit.lower, reconciled, format!("`{}` gave way {by}", sums.name));
    }
    if !far.is_empty() {
        audit.warn("total_far_off", format!("reconciling moved {}", text::join_up_to(far, 8)));
    }
}

fn objective(model: &Model, fit: &Fit) -> f64 {
    let problem = &model.problem;
    let cells = || (0..fit.cells.len()).filter(|&offset| problem.hold(offset).is_none());
    if problem.options.method == Method::MinInformationLoss {
        let pairs = || cells().map(|at| (fit.cells[at].abs(), problem.prior.values()[at].abs()));
        let (all, prior_all) =
            (number::sum(pairs().map(|p| p.0)), number::sum(pairs().map(|p| p.1)));
        let shares = pairs().filter(|pair| pair.0 > 0.0).map(|(x, a)| (x / all, a / prior_all));
        return number::sum(shares.map(|(p, q)| p * (p / q).ln()));
    }
    let of_totals =
        model.limits.iter().zip(&fit.multipliers).map(|(limit, y)| (limit.sd * y).powi(2) / 2.0);
    number::sum(cells().map(|at| problem.response(at).loss(fit.cells[at])).chain(of_totals))
}
