//! The course of one solve: screen the problem, choose a solver, and prove the result or explain
//! the failure.

use super::certificate::Evidence;
use super::conflict::{self, Verdict};
use super::finding::{Finding, refuse};
use super::fit::{Fit, finish, reported};
use super::grid::{Grid, Rule};
use super::lines::{Lines, require_no_negative};
use super::model::Model;
use super::newton::{Effort, Goal};
use super::system::System;
use super::{Balanced, Method, Solver, flow, reweighted, screen};
use crate::data::{Audit, Diagnostic, Result, number};

/// Up to this many cells, the flow test comes first and the solvers go on to the last digits.
const SMALL: usize = 10_000;

pub(super) fn balance(mut model: Model, audit: &mut Audit) -> Result<Balanced> {
    let (mut lines, findings) = screened(&mut model, audit)?;
    refuse(findings)?;
    let options = model.problem.options;
    if options.keeps_signs() {
        if let Some(lines) = &lines {
            if model.free.len() > SMALL
                && let Some((model, fit)) = without_flow_test(&model, lines)?
            {
                return finish(&model, fit, audit);
            }
            match flow::forced_zeros(&model, lines) {
                Ok(forced) => model.force_to_zero(&forced),
                Err(finding) => refuse(vec![*finding])?,
            }
        }
        if !model.has_only_totals() {
            screen::wipe_out(&mut model);
        }
        if !model.forced.is_empty() {
            model.require_bounds_in_reach()?;
            lines = survey(&model)?;
        }
    }
    let goal = goal(&model);
    let mut fit = attempt(&model, lines.as_ref(), goal)?;
    // Conjugate gradients can stall on a matrix that a factorisation takes in its stride.
    let may_retry = grid_rule(&model).is_some()
        && options.solver != Solver::Sweeps
        && options.method != Method::MinInformationLoss
        && !options.method.is_heuristic()
        && fit.effort.total() < options.max_iterations;
    if !fit.holds(&model) && may_retry {
        let second = in_general(&model, lines.as_ref(), Solver::Newton, &goal, fit.effort);
        fit = if second.holds(&model) { second } else { fit };
    }
    if !fit.holds(&model) {
        return Err(failure(&model, &fit));
    }
    finish(&model, fit, audit)
}

pub(super) fn diagnose(mut model: Model, audit: &mut Audit) -> Result<Vec<Finding>> {
    let (lines, findings) = screened(&mut model, audit)?;
    if !findings.is_empty() {
        return Ok(findings);
    }
    let keeps_signs = model.problem.options.keeps_signs();
    let mut reduced = model.clone();
    match lines.filter(|_| keeps_signs).map(|lines| flow::forced_zeros(&model, &lines)) {
        Some(Ok(forced)) => reduced.force_to_zero(&forced),
        Some(Err(finding)) => return Ok(vec![*finding]),
        None => {}
    }
    if !model.has_only_totals() {
        if keeps_signs {
            screen::wipe_out(&mut reduced);
        }
        match conflict::least_violation(&model) {
            Verdict::Feasible => {}
            Verdict::Conflict(finding) => return Ok(vec![finding]),
            Verdict::Unknown => drop(balance(model, &mut Audit::default())?),
        }
    }
    let finding = |&offset: &usize| {
        let prior = &reduced.problem.prior;
        let (value, cell) = (prior.values()[offset], prior.cell(offset));
        let message = format!("the totals force {cell} from {} to 0", number::seen(value));
        let finding = Finding::new("forced_zero", message, "Check that this is meant.", value);
        match &reduced.layout {
            Some(layout) => finding.on(layout, &layout.crossing(offset)),
            None => finding,
        }
    };
    Ok(reduced.forced.iter().map(finding).collect())
}

fn survey(model: &Model) -> Result<Option<Lines>> {
    model.layout.as_ref().map(|layout| Lines::survey(model, layout)).transpose()
}

fn screened(model: &mut Model, audit: &mut Audit) -> Result<(Option<Lines>, Vec<Finding>)> {
    let (mut lines, mut findings) = (survey(model)?, Vec::new());
    if let Some(lines) = &mut lines {
        lines.drop_rounding(model, audit);
        findings = screen::two_way(model, lines);
    } else if model.problem.options.method == Method::Ras {
        require_no_negative(model)?;
    }
    if findings.is_empty() && !model.has_only_totals() {
        findings = screen::general(model)?;
    }
    Ok((lines, findings))
}

/// Solves at once, and keeps the result if it shows that the flow test would find nothing.
///
/// Cells that are forced to zero cut their block in two, and can hold no more than the sums are
/// missed by. So there are none if the cells above that amount still tie each block together.
fn without_flow_test(model: &Model, lines: &Lines) -> Result<Option<(Model, Fit)>> {
    let (mut model, mut wiped) = (model.clone(), None);
    if lines.any_wiped_out() || !model.has_only_totals() {
        screen::wipe_out(&mut model);
        model.require_bounds_in_reach()?;
        wiped = survey(&model)?;
    }
    let lines = wiped.as_ref().unwrap_or(lines);
    // An infeasible problem should get to the flow test soon.
    let fit =
        attempt(&model, Some(lines), Goal { patience: 5, max_products: 150, ..goal(&model) })?;
    let missed: f64 = fit.evidence.sums.iter().map(|sum| (sum.0 - sum.1).abs()).sum();
    // Sweeps creep towards a forced zero, so if they were enough there is none that matters.
    let is_sound = fit.holds(&model)
        && (fit.effort.steps == 0
            || !model.problem.options.method.is_entropy()
            || lines.blocks_by(|offset| fit.cells[offset].abs() > missed) == lines.blocks);
    Ok(is_sound.then_some((model, fit)))
}

fn goal(model: &Model) -> Goal {
    let options = &model.problem.options;
    // A little inside the tolerance, since the final check adds the cells up in another order.
    let tolerance = 0.95 * options.rel_tol;
    let aim = if model.free.len() > SMALL { tolerance } else { tolerance * 1e-4 };
    Goal {
        tolerance,
        aim,
        max_iterations: options.max_iterations,
        patience: 200,
        max_products: 2000,
    }
}

/// The rule under which the problem can be solved on the matrix as it lies.
fn grid_rule(model: &Model) -> Option<Rule> {
    let options = &model.problem.options;
    match options.method {
        _ if !model.has_only_totals() => None,
        Method::RasNaive => Some(Rule::Naive),
        _ if model.problem.has_factors() => Some(Rule::Scaling),
        method => (method.is_insd() && !options.keep_signs).then_some(Rule::Additive),
    }
}

fn attempt(model: &Model, lines: Option<&Lines>, goal: Goal) -> Result<Fit> {
    let (options, mut effort) = (&model.problem.options, Effort::default());
    let restore = |cells: &mut [f64]| model.held.iter().for_each(|(&at, &value)| cells[at] = value);
    match (lines, grid_rule(model)) {
        (Some(lines), Some(rule)) => {
            let mut grid = Grid::new(lines, rule);
            let mut of_lines = match options.method {
                Method::MinInformationLoss => {
                    grid.solve_for_shares(options.solver, &goal, &mut effort)?
                }
                _ => grid.solve(options.solver, &goal, &mut effort),
            };
            if rule != Rule::Naive {
                pin(lines, &mut of_lines);
            }
            let (mut cells, common_factor) = (vec![0.0; model.free.len()], grid.common_factor);
            let shown: Vec<f64> = of_lines.iter().map(|&y| reported(model, y)).collect();
            let (write, formula) = (grid.row_writer(&of_lines), (rule, common_factor, &shown[..]));
            let evidence = Evidence::gather_matrix(model, lines, &mut cells, write, formula);
            restore(&mut cells);
            let mut multipliers = vec![0.0; model.limits.len()];
            scatter(lines, &of_lines, &mut multipliers);
            Ok(Fit { cells, multipliers, common_factor, effort, evidence })
        }
        (Some(lines), None) if options.method == Method::AdditiveRasReweighted => {
            let mut cells = reweighted::solve(lines, options.first, &goal, &mut effort);
            restore(&mut cells);
            let multipliers = vec![0.0; model.limits.len()];
            let evidence = Evidence::gather(model, &cells, &multipliers);
            Ok(Fit { cells, multipliers, common_factor: 1.0, effort, evidence })
        }
        _ => Ok(in_general(model, lines, options.solver, &goal, effort)),
    }
}

fn in_general(
    model: &Model,
    lines: Option<&Lines>,
    solver: Solver,
    goal: &Goal,
    mut effort: Effort,
) -> Fit {
    let mut system = lines.into_iter().fold(System::new(model), System::with_blocks_of);
    let (mut multipliers, cells) = system.solve(solver, goal, &mut effort);
    if let Some(lines) = lines {
        let of_line = |line| lines.layout.limit(line).map_or(0.0, |at| multipliers[at]);
        let mut of_lines: Vec<f64> = (0..lines.layout.lines()).map(of_line).collect();
        pin(lines, &mut of_lines);
        scatter(lines, &of_lines, &mut multipliers);
    }
    let evidence = Evidence::gather(model, &cells, &multipliers);
    Fit { cells, multipliers, common_factor: 1.0, effort, evidence }
}

/// Makes the multipliers unique: that of the last column of each closed block becomes zero.
fn pin(lines: &Lines, multipliers: &mut [f64]) {
    for block in lines.closed_blocks() {
        let shift = block.last().map_or(0.0, |&column| multipliers[column]);
        for &line in block {
            multipliers[line] += if line < lines.layout.rows { shift } else { -shift };
        }
    }
}

fn scatter(lines: &Lines, of_lines: &[f64], of_sums: &mut [f64]) {
    for (line, &multiplier) in of_lines.iter().enumerate() {
        if let Some(at) = lines.layout.limit(line) {
            of_sums[at] = multiplier;
        }
    }
}

fn failure(model: &Model, fit: &Fit) -> Diagnostic {
    if !model.has_only_totals()
        && let Verdict::Conflict(finding) = conflict::least_violation(model)
    {
        return Diagnostic::new(finding.code, finding.message).help(finding.remedy);
    }
    let (options, worst) = (&model.problem.options, fit.evidence.worst().0);
    let (value, required, _) = fit.evidence.sums[worst];
    let (sum, value, required) =
        (model.sum_label(worst), number::seen(value), number::seen(required));
    let message = format!("after {}, `{sum}` is {value} where it must be {required}", fit.effort);
    Diagnostic::new("not_converged", message).help(if options.method.is_heuristic() {
        "This method need not converge. Use `gras` or `insd`."
    } else if options.solver == Solver::Sweeps {
        "Sweeps can crawl. Leave `solver` out, so that Newton's method takes over."
    } else if fit.effort.total() >= options.max_iterations {
        "Raise `max_iterations`."
    } else {
        "The constraints conflict or nearly so, or the prior is far from the scale of the totals. \
         Run `check_balance`, rescale with `prior_scale`, or raise `rel_tol`."
    })
}
