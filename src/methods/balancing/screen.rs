//! The tests that cost no more than reading the problem, and so run before every solve.

use super::Sums;
use super::finding::Finding;
use super::lines::{Lines, NOISE};
use super::model::Model;
use crate::data::{Array, MISSING, Result, number, text};

const RECONCILE: &str = "Correct the totals. Or, for row and column totals, say which side is \
                         right with `on_mismatch`; or give the totals standard deviations so that \
                         both give way.";
const FILL_LINE: &str = "Give it a cell with `fixed`, or seed it with `fill_zeros` in a \
                         `prepare_prior` step; or correct the total.";
const LET_SIGNS_FLIP: &str = "Correct the total or the fixed cells, or use `method: insd` without \
                              `keep_signs`, which lets cells change sign.";
const LINK_BLOCKS: &str =
    "Correct the totals, or link the blocks with `fill_zeros` in a `prepare_prior` step.";

/// The findings of the first test on rows and columns that fails.
pub(super) fn two_way(model: &Model, lines: &Lines) -> Vec<Finding> {
    let (layout, keeps_signs) = (&lines.layout, model.problem.options.keeps_signs());
    let all: Vec<usize> = (0..layout.lines()).collect();
    let is_complete = lines.targets.iter().all(Option::is_some);
    if is_complete && let Some([rows, columns]) = disagreement(model, lines, &all) {
        let held: f64 = lines.held[..layout.rows].iter().map(|held| held[0]).sum();
        let [u, v, gap] = [rows + held, columns + held, rows - columns].map(number::seen);
        let message = format!(
            "the row totals add up to {u} and the column totals to {v}, a difference of {gap}"
        );
        return vec![Finding::new("totals_mismatch", message, RECONCILE, rows - columns)];
    }
    for signs_matter in [false, keeps_signs] {
        let unreachable = all.iter().filter(|&&line| !lines.can_reach(line, signs_matter));
        let finding = |&line: &usize| {
            let target = lines.targets[line].unwrap_or_default();
            out_of_reach(&layout.name(line), target, lines.held[line][0], lines.is_empty(line))
                .on(layout, &[line])
        };
        let findings: Vec<Finding> = unreachable.map(finding).collect();
        if !findings.is_empty() {
            return findings;
        }
    }
    let mismatch = |block: &Vec<usize>| {
        let [rows, columns] = disagreement(model, lines, block)?;
        let mut finding =
            Finding::new("block_mismatch", String::new(), LINK_BLOCKS, rows - columns)
                .on(layout, block);
        let [u, v, gap] = [rows, columns, rows - columns].map(number::seen);
        let [rows, columns] = finding.lines.each_ref().map(text::list);
        finding.message = format!(
            "the rows {rows} share cells only with the columns {columns}, but these rows need {u} \
             and these columns {v}, a difference of {gap}"
        );
        Some(finding)
    };
    lines.closed_blocks().filter_map(mismatch).collect()
}

/// The summed targets of the rows and of the columns among `among`, if they differ by more than
/// the lines' tolerances can take up.
pub(super) fn disagreement(model: &Model, lines: &Lines, among: &[usize]) -> Option<[f64; 2]> {
    let (layout, options) = (&lines.layout, &model.problem.options);
    let side = |side| among.iter().copied().filter(move |&line| layout.side(line).0 == side);
    let sums = [0, 1].map(|s| number::sum(side(s).filter_map(|line| lines.targets[line])));
    // The prior's level says nothing of the result's, except where its cells cancel each other.
    let size = |line: usize| lines.sizes[line].max(lines.parts[line][0].min(lines.parts[line][1]));
    let size = side(0).map(size).sum::<f64>().max(side(1).map(size).sum());
    ((sums[0] - sums[1]).abs() > options.rel_tol * size).then_some(sums)
}

fn out_of_reach(name: &str, rest: f64, held: f64, is_empty: bool) -> Finding {
    let mut need = format!("{name} must add up to {}", number::seen(rest + held));
    if held != 0.0 {
        let (held, rest) = (number::seen(held), number::seen(rest));
        need.push_str(&format!(", which leaves {rest} after fixed cells of {held}"));
    }
    if is_empty {
        let message = format!("{need}, but it has no non-zero cell that may move");
        return Finding::new("empty_line", message, FILL_LINE, rest);
    }
    let sign = if rest > 0.0 { "positive" } else { "negative" };
    let message = format!("{need}, but it has no {sign} cell that may move, and signs are kept");
    Finding::new("sign_conflict", message, LET_SIGNS_FLIP, rest)
}

/// For each exact sum: what its movable cells must add up to, what its held cells do, and
/// whether some movable cell adds to it and some takes from it.
fn reaches(model: &Model) -> Vec<Option<(f64, f64, [bool; 2])>> {
    let mut found = vec![(0.0, 0.0, [false; 2]); model.limits.len()];
    let free = model.free.values();
    model.for_each(|cell, sum, coefficient| {
        if free[cell] != 0.0 {
            found[sum].2[usize::from(coefficient * free[cell] < 0.0)] = true;
        } else if let Some(value) = model.held.get(&cell) {
            found[sum].0 += coefficient * value;
            found[sum].1 += value.abs();
        }
    });
    let rests = model.limits.iter().zip(found).map(|(limit, (held, size, signs))| {
        let rest = limit.exact()? - held;
        Some((if rest.abs() <= NOISE * size { 0.0 } else { rest }, held, signs))
    });
    rests.collect()
}

/// The findings of the first test that fails, for sums of any kind.
pub(super) fn general(model: &Model) -> Result<Vec<Finding>> {
    let (options, mut findings) = (&model.problem.options, Vec::new());
    if model.layout.is_none() {
        let margins: Vec<&Sums> = model.problem.sums.iter().filter(|s| s.is_margin).collect();
        for (at, first) in margins.iter().enumerate() {
            for second in &margins[at + 1..] {
                findings.extend(margins_disagree([first, second], options.rel_tol)?);
            }
        }
    }
    let reaches = reaches(model);
    for signs_matter in [false, options.keeps_signs()] {
        if !findings.is_empty() {
            break;
        }
        for (at, reach) in reaches.iter().enumerate() {
            let Some((rest, held, signs)) = *reach else { continue };
            let is_empty = signs == [false; 2];
            let is_blocked = is_empty || (signs_matter && !signs[usize::from(rest < 0.0)]);
            if is_blocked && rest.abs() > options.rel_tol * held.abs() {
                findings.push(out_of_reach(
                    &format!("`{}`", model.sum_label(at)),
                    rest,
                    held,
                    is_empty,
                ));
            }
        }
    }
    Ok(findings)
}

fn margins_disagree(pair: [&Sums; 2], rel_tol: f64) -> Result<Vec<Finding>> {
    let on_shared_dims = |own: &Sums, other: &Sums| -> Result<[Array; 2]> {
        let mut exact = own.targets.clone();
        for (target, sd) in exact.values_mut().iter_mut().zip(own.sd.iter().flat_map(Array::values))
        {
            *target = if *sd > 0.0 { MISSING } else { *target };
        }
        let names = exact.dims().iter().map(|dim| &dim.name);
        let own: Vec<&String> = names.filter(|n| other.targets.find_axis(n).is_none()).collect();
        Ok([exact.sum_over(&own)?, exact.map(f64::abs).sum_over(&own)?])
    };
    let [first, first_size] = on_shared_dims(pair[0], pair[1])?;
    let [second, second_size] = on_shared_dims(pair[1], pair[0])?;
    let finding = |at: usize| {
        let (a, b) = (first.values()[at], second.values()[at]);
        let size = first_size.values()[at].max(second_size.values()[at]);
        ((a - b).abs() > rel_tol * size).then(|| {
            let ([one, other], place) = (pair.map(|sums| &sums.name), first.cell(at).phrase());
            let [x, y, gap] = [a, b, a - b].map(number::seen);
            let message = format!(
                "`{one}` adds up to {x}{place} and `{other}` to {y}, a difference of {gap}"
            );
            Finding::new("totals_mismatch", message, RECONCILE, a - b)
        })
    };
    Ok((0..first.len()).filter_map(finding).collect())
}

/// Forces to zero the cells of every sum that must be zero although they all have one sign, and
/// of those that then come to be so.
pub(super) fn wipe_out(model: &mut Model) {
    loop {
        let is_wiped = |reach: Option<(f64, f64, [bool; 2])>| {
            matches!(reach, Some((0.0, _, [true, false] | [false, true])))
        };
        let wiped: Vec<bool> = reaches(model).into_iter().map(is_wiped).collect();
        if !wiped.contains(&true) {
            return;
        }
        let mut cells = Vec::new();
        model.for_each(|cell, sum, _| {
            if wiped[sum] && model.free.values()[cell] != 0.0 {
                cells.push(cell);
            }
        });
        cells.sort_unstable();
        cells.dedup();
        model.force_to_zero(&cells);
    }
}
