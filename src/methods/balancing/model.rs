//! A problem made ready to solve: checked, with its held cells set apart and its sums in one list.

use std::collections::BTreeMap;

use super::layout::Layout;
use super::response::{Response, Shape};
use super::{Method, Negatives, OnMismatch, Problem, Sums, Zeros};
use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, common_unit, number};

/// What one sum must be. Without a target, its limits are infinite.
#[derive(Debug, Clone, Copy)]
pub(super) struct Limit {
    pub lower: f64,
    pub upper: f64,
    pub sd: f64,
}

impl Limit {
    pub fn exact(&self) -> Option<f64> {
        (self.lower == self.upper && self.sd == 0.0).then_some(self.lower)
    }

    pub fn binds(&self) -> bool {
        self.lower.is_finite() || self.upper.is_finite()
    }

    /// The value that optimality asks of the sum, given its multiplier.
    pub fn required(&self, multiplier: f64, achieved: f64) -> f64 {
        if multiplier > 0.0 {
            self.lower - self.sd * self.sd * multiplier
        } else if multiplier < 0.0 {
            self.upper - self.sd * self.sd * multiplier
        } else {
            achieved.clamp(self.lower, self.upper)
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Model {
    /// The problem, its arrays turned so that the rows lead if it has a layout.
    pub problem: Problem,
    pub layout: Option<Layout>,
    /// The sums of `problem`, one after the other.
    pub limits: Vec<Limit>,
    /// Cells that take a given value, by offset.
    pub held: BTreeMap<usize, f64>,
    /// Those of the held cells that the totals force to zero.
    pub forced: Vec<usize>,
    /// The prior where a cell may move, 1 where a zero may, and 0 elsewhere.
    pub free: Array,
    pub unit: Option<String>,
}

impl Model {
    pub fn new(problem: &Problem, audit: &mut Audit) -> Result<Model> {
        problem.options.validate(problem.prior_sd.is_some())?;
        if problem.prior.values().is_empty() {
            return Err(Diagnostic::new("empty_selection", "the prior has no cells")
                .help("Check the selection that makes it."));
        }
        let layout = Layout::of(problem);
        let leading = layout.iter().flat_map(|layout| &layout.sides[0]).map(|dim| &dim.name);
        let leading: Vec<&String> = leading.collect();
        let problem = problem.with_arrays(|array| array.leading(&leading))?;
        let mut model = Model {
            limits: problem.sums.iter().map(limits).collect::<Result<Vec<_>>>()?.concat(),
            held: BTreeMap::new(),
            forced: Vec::new(),
            free: problem.prior.clone(),
            unit: unit(&problem)?,
            problem,
            layout,
        };
        model.require_supported()?;
        model.hold_cells(audit)?;
        model.require_bounds_in_reach()?;
        model.reconcile_totals(audit)?;
        Ok(model)
    }

    pub fn dims(&self) -> &[Dim] {
        self.problem.prior.dims()
    }

    /// Whether exact row and column totals, and held cells, are all that constrains the result.
    pub fn has_only_totals(&self) -> bool {
        let problem = &self.problem;
        self.layout.is_some()
            && problem.sums.iter().all(|sums| sums.is_margin)
            && problem.lower.is_none()
            && problem.upper.is_none()
            && self.limits.iter().all(|limit| limit.sd == 0.0)
    }

    /// Calls `visit(cell, limit, coefficient)` for every cell in every sum.
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let mut start = 0;
        for sums in &self.problem.sums {
            sums.for_each(self.dims(), |cell, sum, factor| visit(cell, start + sum, factor));
            start += sums.targets.len();
        }
    }

    /// The sums that the limit at `position` is one of, and its cell there.
    pub fn sum(&self, mut position: usize) -> (&Sums, Cell) {
        let mut all = self.problem.sums.iter();
        loop {
            let sums = all.next().expect("every limit belongs to some sums");
            if position < sums.targets.len() {
                return (sums, sums.targets.cell(position));
            }
            position -= sums.targets.len();
        }
    }

    pub fn sum_label(&self, position: usize) -> String {
        let (sums, cell) = self.sum(position);
        sums.label(&cell)
    }

    pub fn response(&self, offset: usize) -> Response {
        if self.free.values()[offset] == 0.0 {
            return Response::held(self.held.get(&offset).copied().unwrap_or(0.0));
        }
        self.problem.response(offset)
    }

    pub fn force_to_zero(&mut self, offsets: &[usize]) {
        for &offset in offsets {
            self.free.values_mut()[offset] = 0.0;
            self.held.insert(offset, 0.0);
        }
        self.forced.extend(offsets);
    }

    pub fn set_target(&mut self, position: usize, target: f64, reason: &str, audit: &mut Audit) {
        let limit = self.limits[position];
        if limit.lower != target {
            audit.change(self.sum(position).1, limit.lower, target, reason);
            self.limits[position] = Limit { lower: target, upper: target, ..limit };
        }
    }

    fn require_supported(&self) -> Result<()> {
        let options = &self.problem.options;
        let is_plain =
            options.method.is_heuristic() || options.method == Method::MinInformationLoss;
        if is_plain && !self.has_only_totals() {
            let refusal = options.refusal("anything but exact row and column totals and `fixed`");
            return Err(refusal.help("Use `gras` or `insd`.").at_argument("method"));
        }
        Ok(())
    }

    fn hold_cells(&mut self, audit: &mut Audit) -> Result<()> {
        let (problem, options) = (&self.problem, &self.problem.options);
        if let Some(sd) = &problem.prior_sd {
            sd.require_finite("`prior_sd`")?;
            sd.require_non_negative("`prior_sd`")?;
        }
        let holds_any = problem.fixed.is_some()
            || problem.prior_sd.is_some()
            || options.negatives != Negatives::Model;
        // A plain matrix is checked by its first pass, which saves reading it once more.
        if !holds_any && options.zeros == Zeros::Keep && self.has_only_totals() {
            return Ok(());
        }
        problem.prior.require_finite("the prior").map_err(|error| error.at_argument("prior"))?;
        for (offset, &prior) in problem.prior.values().iter().enumerate() {
            if let Some((value, reason)) = problem.hold(offset) {
                if value.is_infinite() {
                    let message =
                        format!("`fixed` is infinite{}", problem.prior.cell(offset).phrase());
                    return Err(Diagnostic::new("not_finite", message).help("Give a number."));
                }
                if value != prior {
                    audit.change(problem.prior.cell(offset), prior, value, reason);
                }
                if value != 0.0 || prior != 0.0 || options.zeros == Zeros::Free {
                    self.held.insert(offset, value);
                    self.free.values_mut()[offset] = 0.0;
                }
            } else if prior == 0.0 && options.zeros == Zeros::Free {
                self.free.values_mut()[offset] = 1.0;
            }
        }
        Ok(())
    }

    pub fn require_bounds_in_reach(&self) -> Result<()> {
        let problem = &self.problem;
        if problem.lower.is_none() && problem.upper.is_none() {
            return Ok(());
        }
        for offset in 0..problem.prior.len() {
            let ((lower, upper), cell) = (problem.bounds(offset), self.response(offset));
            let cause = if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
                "no number lies between them".to_owned()
            } else if cell.weight == 0.0 && !(lower..=upper).contains(&cell.prior) {
                format!("the cell is held at {}", number::seen(cell.prior))
            } else if cell.lower > cell.upper {
                format!("the cell must keep the sign of its prior, {}", number::seen(cell.prior))
            } else {
                continue;
            };
            let (lower, upper) = (number::seen(lower), number::seen(upper));
            let place = problem.prior.cell(offset).phrase();
            let message = format!("the bounds{place} are {lower} and {upper}, but {cause}");
            return Err(Diagnostic::new("bad_input", message)
                .help("Correct the bound, or the cell in the prior or in `fixed`.")
                .at_argument("bounds"));
        }
        Ok(())
    }

    fn reconcile_totals(&mut self, audit: &mut Audit) -> Result<()> {
        let (moved, reason) = match self.problem.options.on_mismatch {
            OnMismatch::Error => return Ok(()),
            OnMismatch::TrustColumns => (0, "row total moved to agree with the column totals"),
            OnMismatch::TrustRows => (1, "column total moved to agree with the row totals"),
        };
        let totals = |layout: &Layout| {
            let mut sides = [Vec::new(), Vec::new()];
            for line in 0..layout.lines() {
                let position = layout.limit(line)?;
                sides[layout.side(line).0].push((position, self.limits[position].exact()?));
            }
            Some(sides)
        };
        let Some(sides) = self.layout.as_ref().and_then(totals) else {
            let message = "`on_mismatch` needs an exact total for every row and every column";
            return Err(Diagnostic::new("conflicting_keys", message)
                .help("Leave it out: free or uncertain totals take up a difference themselves.")
                .at_argument("on_mismatch"));
        };
        let sum = |side: usize| number::sum(sides[side].iter().map(|total| total.1));
        let (excess, size) = (sum(moved) - sum(1 - moved), sides[moved].iter().map(|t| t.1.abs()));
        let size = number::sum(size);
        for &(position, total) in sides[moved].iter().filter(|_| size > 0.0) {
            self.set_target(position, total - excess * (total.abs() / size), reason, audit);
        }
        Ok(())
    }
}

impl Problem {
    /// The value that a cell is told to take, and why.
    pub(super) fn hold(&self, offset: usize) -> Option<(f64, &'static str)> {
        let prior = self.prior.values()[offset];
        match (at(&self.fixed, offset), self.options.negatives) {
            (Some(value), _) => Some((value, "fixed")),
            (None, Negatives::Hold) if prior < 0.0 => Some((prior, "held by `negatives: hold`")),
            (None, Negatives::Zero) if prior < 0.0 => Some((0.0, "set by `negatives: zero`")),
            _ => {
                (at(&self.prior_sd, offset) == Some(0.0)).then_some((prior, "its `prior_sd` is 0"))
            }
        }
    }

    pub(super) fn bounds(&self, offset: usize) -> (f64, f64) {
        let lower = at(&self.lower, offset).unwrap_or(f64::NEG_INFINITY);
        (lower, at(&self.upper, offset).unwrap_or(f64::INFINITY))
    }

    /// How a cell that is not held answers to its price.
    pub(super) fn response(&self, offset: usize) -> Response {
        let (prior, method) = (self.prior.values()[offset], self.options.method);
        if prior == 0.0 && self.options.zeros == Zeros::Keep {
            return Response::held(0.0);
        }
        let shape = match method {
            Method::ReverseEntropy => Shape::Reciprocal,
            _ if method.scales() => Shape::Exponential,
            _ => Shape::Linear,
        };
        let weight = match (at(&self.prior_sd, offset), method) {
            (Some(sd), _) => sd * sd,
            (None, Method::LeastSquares) => 1.0,
            (None, Method::RelativeLeastSquares) => prior * prior,
            (None, Method::SizeWeightedLeastSquares) => 1.0 / prior.abs(),
            (None, _) => prior.abs(),
        };
        let (shape, weight) = self.losses.as_ref().map_or((shape, weight), |all| all[offset]);
        let (lower, upper) = match self.bounds(offset) {
            bounds if !self.options.keeps_signs() => bounds,
            (lower, upper) if prior < 0.0 => (lower, upper.min(0.0)),
            (lower, upper) => (lower.max(0.0), upper),
        };
        Response { shape, prior, weight, lower, upper }
    }
}

fn at(array: &Option<Array>, offset: usize) -> Option<f64> {
    array.as_ref().map(|array| array.values()[offset]).filter(|value| !value.is_nan())
}

fn limits(sums: &Sums) -> Result<Vec<Limit>> {
    let limit = |(offset, &target): (usize, &f64)| {
        let lower = if target.is_nan() { f64::NEG_INFINITY } else { target };
        let upper = sums.upper.as_ref().map_or(target, |upper| upper.values()[offset]);
        let upper = if upper.is_nan() { f64::INFINITY } else { upper };
        if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            let (sum, lower, upper) =
                (sums.label(&sums.targets.cell(offset)), number::seen(lower), number::seen(upper));
            let message = format!("`{sum}` must lie from {lower} to {upper}, which no number does");
            return Err(Diagnostic::new("bad_input", message)
                .help("A total must be finite, and a lower limit no more than the upper one.")
                .at_argument(&sums.name));
        }
        let sd = at(&sums.sd, offset).filter(|_| lower == upper).unwrap_or(0.0);
        Ok(Limit { lower, upper, sd })
    };
    sums.targets.values().iter().enumerate().map(limit).collect()
}

fn unit(problem: &Problem) -> Result<Option<String>> {
    let cells = [
        ("`fixed`", &problem.fixed),
        ("`bounds`", &problem.lower),
        ("`bounds`", &problem.upper),
        ("`prior_sd`", &problem.prior_sd),
    ];
    let names: Vec<String> = problem.sums.iter().map(|sums| format!("`{}`", sums.name)).collect();
    let sums = names.iter().zip(&problem.sums).flat_map(|(name, sums)| {
        let arrays = std::iter::once(&sums.targets).chain(&sums.upper).chain(&sums.sd);
        arrays.map(|array| (name.as_str(), array))
    });
    let cells = cells.into_iter().filter_map(|(name, array)| Some((name, array.as_ref()?)));
    common_unit(std::iter::once(("the prior", &problem.prior)).chain(sums).chain(cells))
}
