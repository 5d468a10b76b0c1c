//! The proof of a result, from its stored cells and multipliers alone: if every sum holds and
//! every cell equals the method's formula at the multipliers, no other table is nearer the prior.

use rayon::prelude::*;

use super::Method;
use super::grid::Rule;
use super::lines::Lines;
use super::model::Model;
use super::newton::{self, share};
use super::passes::{Pair, fold, join_bands};
use crate::data::{Audit, Result, Tolerance, number, text};
use crate::methods::rows::vectorised;

/// The share of a cell by which it may differ from its formula.
pub(super) const FORMULA_TOLERANCE: f64 = 1e-11;

/// What one reading of a result shows.
pub(super) struct Evidence {
    /// For each sum: its value, what it must be, and the size that its tolerance refers to.
    pub sums: Vec<(f64, f64, f64)>,
    /// The offset of the cell furthest from its formula, with the same three numbers.
    formula: (usize, (f64, f64, f64)),
    /// The movable cell with the largest change, and that with the largest relative change.
    largest_changes: [usize; 2],
    flips: usize,
    /// Cells that a bound stops, with the value they would have had.
    stopped: Vec<(usize, f64)>,
}

impl Evidence {
    /// Reads any result. Prices are added up anew from the problem's sums, not the solver's.
    pub fn gather(model: &Model, cells: &[f64], multipliers: &[f64]) -> Evidence {
        let (prior, method) = (model.free.values(), model.problem.options.method);
        let (mut prices, mut sums) =
            (vec![[0.0; 2]; cells.len()], vec![[0.0; 3]; multipliers.len()]);
        let adds = f64::from(!method.is_entropy());
        model.for_each(|cell, sum, coefficient| {
            let (price, value) = (coefficient * multipliers[sum], coefficient * cells[cell]);
            prices[cell] = [prices[cell][0] + price, prices[cell][1] + price.abs()];
            let [net, gross, prior_gross] = sums[sum];
            sums[sum] = [net + value, gross + value.abs(), prior_gross + adds * prior[cell].abs()];
        });
        let (mut formula, mut furthest, mut stopped) = ((0, (0.0, 0.0, 0.0)), 0.0, Vec::new());
        for (offset, &[price, gross_price]) in
            prices.iter().enumerate().filter(|_| !method.is_heuristic())
        {
            let cell = model.response(offset);
            let ((unbounded, slope), expected) = (cell.unbounded(price), cell.at(price).0);
            let rounding = if slope.is_finite() { slope * gross_price } else { 0.0 };
            let size = expected.abs().max(adds * cell.prior.abs()).max(rounding);
            if share(cells[offset] - expected, size) > furthest {
                furthest = share(cells[offset] - expected, size);
                formula = (offset, (cells[offset], expected, size));
            }
            if unbounded != expected {
                stopped.push((offset, unbounded));
            }
        }
        let sums = sums.into_iter().enumerate().map(|(at, [net, gross, prior_gross])| {
            let required = model.limits[at].required(multipliers[at], net);
            (net, required, newton::size(required, gross, prior_gross))
        });
        let prior = model.problem.prior.values();
        let movable = || (0..cells.len()).filter(|&at| model.free.values()[at] != 0.0);
        Evidence {
            sums: sums.collect(),
            formula,
            largest_changes: [change, relative_change]
                .map(|measure| highest(movable().map(|at| (at, measure(prior[at], cells[at]))))),
            flips: movable().filter(|&at| prior[at] * cells[at] < 0.0).count(),
            stopped,
        }
    }

    /// Has `write` fill each row of `cells`, and reads it back while it is still in cache.
    /// `multipliers` are those of the lines as they are reported: factors, unless the rule is additive.
    pub fn gather_matrix(
        model: &Model,
        lines: &Lines,
        cells: &mut [f64],
        write: impl Fn(usize, &mut [f64]) + Sync,
        (rule, common_factor, multipliers): (Rule, f64, &[f64]),
    ) -> Evidence {
        let (layout, matrix) = (&lines.layout, lines.matrix());
        let (n, band_rows, of_columns) =
            (layout.columns, matrix.band_rows(), &multipliers[layout.rows..]);
        let band = |(band, (prior, cells)): (usize, (&[f64], &mut [f64]))| {
            let (mut rows, mut extremes) = (Vec::<Pair>::new(), Vec::<[f64; 4]>::new());
            let [mut nets, mut grosses, mut expected] = [(); 3].map(|()| vec![0.0; n]);
            vectorised(
                #[inline(always)]
                || {
                    let pairs = prior.chunks_exact(n).zip(cells.chunks_exact_mut(n));
                    for (row, (a, x)) in (band * band_rows..).zip(pairs) {
                        write(row, x);
                        let (x, own) = (&*x, multipliers[row]);
                        formulas(rule, common_factor, a, own, of_columns, &mut expected);
                        for ((x, net), gross) in x.iter().zip(&mut nets).zip(&mut grosses) {
                            *net += x;
                            *gross += x.abs();
                        }
                        rows.push([total(a, x, |_, x| x), total(a, x, |_, x| x.abs())]);
                        extremes.push([
                            most(&expected, x, deviation),
                            most(a, x, change),
                            most(a, x, relative_change),
                            total(a, x, |a, x| f64::from(a * x < 0.0)),
                        ]);
                    }
                },
            );
            ((rows, [nets, grosses]), extremes)
        };
        let bands = matrix.cells.par_chunks(band_rows * n).zip(cells.par_chunks_mut(band_rows * n));
        let (bands, extremes): (Vec<_>, Vec<_>) = bands.enumerate().map(band).unzip();
        let extremes = extremes.concat();

        let mut sums = vec![(0.0, 0.0, 0.0); model.limits.len()];
        for (line, [net, gross]) in join_bands(bands, n).into_iter().enumerate() {
            let Some(at) = layout.limit(line) else { continue };
            let ([held, held_gross], [up, down]) = (lines.held[line], lines.parts[line]);
            let required = model.limits[at].required(0.0, net + held);
            let prior_gross = if rule == Rule::Additive { up + down } else { 0.0 };
            sums[at] =
                (net + held, required, newton::size(required, gross + held_gross, prior_gross));
        }
        let row_of = |which: usize| highest(extremes.iter().map(|row| row[which]).enumerate());
        let locate = |row: usize, against: &[f64], measure: fn(f64, f64) -> f64| {
            highest((row * n..).zip(against).map(|(at, &other)| (at, measure(other, cells[at]))))
        };
        let prior_row = |row: usize| &matrix.cells[row * n..][..n];
        let (row, mut expected) = (row_of(0), vec![0.0; n]);
        formulas(rule, common_factor, prior_row(row), multipliers[row], of_columns, &mut expected);
        let furthest = locate(row, &expected, deviation);
        let largest = |which, measure| locate(row_of(which), prior_row(row_of(which)), measure);
        Evidence {
            sums,
            formula: (furthest, (cells[furthest], expected[furthest % n], cells[furthest])),
            largest_changes: [largest(1, change), largest(2, relative_change)],
            flips: extremes.iter().map(|row| row[3] as usize).sum(),
            stopped: Vec::new(),
        }
    }

    /// The sum that misses its target by the largest share, and that share.
    pub fn worst(&self) -> (usize, f64) {
        let shares = self.sums.iter().map(|&(value, required, size)| share(value - required, size));
        shares.enumerate().fold((0, 0.0), |worst, next| if next.1 > worst.1 { next } else { worst })
    }

    /// Checks and records the identities, and what the result has done to the prior.
    pub fn certify(&self, model: &Model, cells: &[f64], audit: &mut Audit) -> Result<()> {
        let (problem, options, exact) =
            (&model.problem, &model.problem.options, Tolerance::relative(0.0));
        let place = |offset: usize| problem.prior.cell(offset).to_string();
        let mut start = 0;
        for sums in &problem.sums {
            let own = start..start + sums.targets.len();
            let binding: Vec<usize> = own.clone().filter(|&at| model.limits[at].binds()).collect();
            audit.verify(
                format!("the result meets `{}`", sums.name),
                Tolerance::relative(options.rel_tol),
                binding.iter().map(|&at| self.sums[at]),
                |at| model.sum(binding[at]).1.to_string(),
            )?;
            start = own.end;
        }
        let held = model.held.iter().map(|(&offset, &value)| (cells[offset], value, 0.0));
        audit.verify("held cells have exactly their values", exact, held, |at| {
            model.held.keys().nth(at).map(|&offset| place(offset)).unwrap_or_default()
        })?;
        if problem.lower.is_some() || problem.upper.is_some() {
            let bounded = cells.iter().enumerate().map(|(offset, &value)| {
                let (lower, upper) = problem.bounds(offset);
                (value, value.clamp(lower, upper), 0.0)
            });
            audit.verify("cells lie within their bounds", exact, bounded, place)?;
        }
        let mut verify_all = |name: &str, tolerance, triple, at: String| -> Result<()> {
            audit.verify(name, tolerance, [triple], |_| at)?;
            audit
                .identities
                .last_mut()
                .into_iter()
                .for_each(|identity| identity.cells = cells.len());
            Ok(())
        };
        if options.keeps_signs() {
            verify_all(
                "no cell changes its sign",
                exact,
                (self.flips as f64, 0.0, 0.0),
                String::new(),
            )?;
        }
        if problem.has_multipliers() {
            let name = match options.method {
                Method::RasNaive => "each cell is its prior times its factors",
                _ => "optimality: each cell, zeros included, equals its formula at the multipliers",
            };
            verify_all(
                name,
                Tolerance::relative(FORMULA_TOLERANCE),
                self.formula.1,
                place(self.formula.0),
            )?;
        }
        self.describe(model, cells, audit);
        Ok(())
    }

    fn describe(&self, model: &Model, cells: &[f64], audit: &mut Audit) {
        let prior = &model.problem.prior;
        let moved = |offset: usize| {
            let (old, new) = (number::seen(prior.values()[offset]), number::seen(cells[offset]));
            format!("{} from {old} to {new}", prior.cell(offset))
        };
        let [absolute, relative] = self.largest_changes.map(moved);
        audit.note(
            "largest_changes",
            format!("largest change: {absolute}; relative to its prior: {relative}"),
        );
        if self.flips > 0 {
            let flipped = |&at: &usize| {
                model.free.values()[at] != 0.0 && prior.values()[at] * cells[at] < 0.0
            };
            let named: Vec<String> = (0..cells.len()).filter(flipped).take(5).map(moved).collect();
            let (count, lead) =
                (text::count(self.flips, "cell"), if self.flips > 5 { ", first" } else { ":" });
            audit.warn("signs_flipped", format!("{count} changed sign{lead} {}", named.join("; ")));
        }
        let stopped = self.stopped.iter().map(|&(offset, free)| (offset, free, cells[offset]));
        list_changes(model, stopped, "stopped by a bound or by `keep_signs`", audit);
    }
}

/// Lists cells as `(offset, old, new)`; beyond what anyone would read, it counts them.
pub(super) fn list_changes(
    model: &Model,
    mut changes: impl Iterator<Item = (usize, f64, f64)>,
    reason: &str,
    audit: &mut Audit,
) {
    const MOST_LISTED: usize = 10_000;
    for (offset, old, new) in changes.by_ref().take(MOST_LISTED) {
        audit.change(model.free.cell(offset), old, new, reason);
    }
    match changes.count() {
        0 => {}
        more => {
            audit.note("changes_not_listed", format!("{} {reason}", text::count(more, "more cell")))
        }
    }
}

/// One row's cells as the reported multipliers give them.
#[inline(always)]
fn formulas(rule: Rule, common: f64, prior: &[f64], row: f64, columns: &[f64], cells: &mut [f64]) {
    let cells = cells.iter_mut().zip(prior).zip(columns);
    match rule {
        Rule::Additive => cells.for_each(|((x, a), column)| *x = a + a.abs() * (row + column)),
        Rule::Naive => cells.for_each(|((x, a), column)| *x = a * row * column),
        Rule::Scaling => cells.for_each(|((x, &a), column)| {
            let factor = row * column;
            *x = common * a * if a < 0.0 { 1.0 / factor } else { factor };
        }),
    }
}

#[inline(always)]
fn deviation(expected: f64, value: f64) -> f64 {
    (value - expected).abs() / (value.abs() + f64::MIN_POSITIVE)
}

#[inline(always)]
fn change(prior: f64, value: f64) -> f64 {
    (value - prior).abs()
}

#[inline(always)]
fn relative_change(prior: f64, value: f64) -> f64 {
    if prior == 0.0 { 0.0 } else { ((value - prior) / prior).abs() }
}

#[inline(always)]
fn total(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    fold(a, b, |sum, a, b| sum + term(a, b)).iter().sum()
}

#[inline(always)]
fn most(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let larger = |most: f64, next: f64| if next > most { next } else { most };
    fold(a, b, |most, a, b| larger(most, term(a, b))).into_iter().fold(0.0, larger)
}

fn highest(scored: impl Iterator<Item = (usize, f64)>) -> usize {
    scored.reduce(|best, next| if next.1 > best.1 { next } else { best }).map_or(0, |best| best.0)
}
