//! The rows and columns of a two-way problem, once its held cells are taken off the totals.

use petgraph::unionfind::UnionFind;

use super::Method;
use super::layout::Layout;
use super::model::Model;
use super::passes::{Matrix, Pair};
use crate::data::{Array, Audit, Diagnostic, Result, number};

/// The share of a number that arithmetic on it may get wrong.
pub(super) const NOISE: f64 = 1e-14;

/// Each list has the rows first, then the columns.
pub(super) struct Lines {
    pub layout: Layout,
    free: Array,
    /// The summed sizes of the positive and of the negative cells that may move.
    pub parts: Vec<Pair>,
    /// What those cells must add up to, if the line has an exact total.
    pub targets: Vec<Option<f64>>,
    /// The sum of the held cells, and of their sizes.
    pub held: Vec<Pair>,
    /// The size that the line's tolerance refers to, as far as it is known before solving.
    pub sizes: Vec<f64>,
    /// The lines that movable cells tie together, each block in ascending order.
    pub blocks: Vec<Vec<usize>>,
}

impl Lines {
    pub fn survey(model: &Model, layout: &Layout) -> Result<Lines> {
        let matrix = Matrix { cells: model.free.values(), columns: layout.columns, signed: true };
        let parts = matrix.pass(&vec![[1.0; 2]; layout.columns], &|_, _| [1.0; 2]);
        if !parts.iter().all(|part| (part[0] + part[1]).is_finite()) {
            model.problem.prior.require_finite("the prior").map_err(|e| e.at_argument("prior"))?;
            return Err(Diagnostic::new(
                "not_finite",
                "the sums of the prior are too large to hold",
            )
            .help("State it in a larger unit."));
        }
        let mut held = vec![[0.0; 2]; layout.lines()];
        for (&offset, value) in &model.held {
            for line in layout.crossing(offset) {
                held[line] = [held[line][0] + value, held[line][1] + value.abs()];
            }
        }
        let (targets, sizes) = (0..layout.lines())
            .map(|line| {
                let total = layout.limit(line).and_then(|at| model.limits[at].exact());
                let size = total.unwrap_or(0.0).abs().max(held[line][1]);
                let rest = total.map(|total| total - held[line][0]);
                (rest.map(|rest| if rest.abs() <= NOISE * size { 0.0 } else { rest }), size)
            })
            .unzip();
        let (layout, free) = (layout.clone(), model.free.clone());
        let mut lines = Lines { layout, free, parts, targets, held, sizes, blocks: Vec::new() };
        lines.blocks = lines.blocks_by(|_| true);
        if model.problem.options.method == Method::Ras && lines.matrix().signed {
            require_no_negative(model)?;
        }
        Ok(lines)
    }

    pub fn matrix(&self) -> Matrix<'_> {
        let signed = self.parts.iter().any(|part| part[1] > 0.0);
        Matrix { cells: self.free.values(), columns: self.layout.columns, signed }
    }

    pub fn is_empty(&self, line: usize) -> bool {
        self.parts[line] == [0.0; 2]
    }

    /// Whether the line's cells, keeping their signs if told to, can add up to its target.
    pub fn can_reach(&self, line: usize, keeps_signs: bool) -> bool {
        match self.targets[line] {
            None | Some(0.0) => true,
            Some(target) if keeps_signs => self.parts[line][usize::from(target < 0.0)] > 0.0,
            Some(_) => !self.is_empty(line),
        }
    }

    /// Whether a line whose cells all have one sign must add up to zero.
    pub fn any_wiped_out(&self) -> bool {
        let wiped = |(part, target): (&Pair, &Option<f64>)| {
            *target == Some(0.0) && (part[0] > 0.0) != (part[1] > 0.0)
        };
        self.parts.iter().zip(&self.targets).any(wiped)
    }

    /// The blocks in which every line has a target. There the rows' and the columns' targets must
    /// agree, and the multipliers are unique only up to a constant.
    pub fn closed_blocks(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.blocks.iter().filter(|block| block.iter().all(|&line| self.targets[line].is_some()))
    }

    /// Drops a target that is out of reach, but no more than the rounding in the other totals.
    pub fn drop_rounding(&mut self, model: &mut Model, audit: &mut Audit) {
        let (options, all) = (model.problem.options, self.sizes.iter().sum::<f64>());
        for line in 0..self.layout.lines() {
            let (Some(target), Some(at)) = (self.targets[line], self.layout.limit(line)) else {
                continue;
            };
            let is_rounding = target.abs() <= (NOISE * all).max(options.rel_tol * self.sizes[line]);
            if is_rounding && !self.can_reach(line, options.keeps_signs()) {
                let reason = "the total differs by rounding from all that its line can hold";
                model.set_target(at, self.held[line][0], reason, audit);
                self.targets[line] = Some(0.0);
            }
        }
    }

    /// The blocks of two lines or more, if only the movable cells that `counts` tie lines together.
    pub fn blocks_by(&self, counts: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let Layout { rows, columns, .. } = self.layout;
        let live = (rows..rows + columns).filter(|&line| !self.is_empty(line)).count();
        let (mut sets, mut column_sets) = (UnionFind::<usize>::new(rows + columns), live);
        for (row, cells) in self.free.values().chunks_exact(columns).enumerate() {
            let mut tied =
                (0..columns).filter(|&at| cells[at] != 0.0 && counts(row * columns + at));
            let Some(first) = tied.next() else { continue };
            sets.union(row, rows + first);
            // Once all columns are one block, a row's first cell is all that needs reading.
            while column_sets > 1
                && let Some(column) = tied.next()
            {
                column_sets -= usize::from(sets.union(row, rows + column));
            }
        }
        let mut blocks = vec![Vec::new(); rows + columns];
        (0..rows + columns).for_each(|line| blocks[sets.find_mut(line)].push(line));
        blocks.retain(|block| block.len() > 1);
        blocks.sort();
        blocks
    }
}

pub(super) fn require_no_negative(model: &Model) -> Result<()> {
    let Some(offset) = model.free.values().iter().position(|&a| a < 0.0) else { return Ok(()) };
    let (value, place) = (number::seen(model.free.values()[offset]), model.free.cell(offset));
    let message =
        format!("`ras` takes no negative cell, but the prior is {value}{}", place.phrase());
    Err(Diagnostic::new("negative_prior", message)
        .help("Use `gras`, which keeps signs, or `insd`; or say `negatives: hold`.")
        .at_argument("prior"))
}
