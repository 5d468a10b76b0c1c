//! The grid of offsets behind all rearranging of arrays.

use rayon::prelude::*;

use super::{Diagnostic, Dim, Result, dim_names};

/// Fewer cells than this are not worth another thread.
pub(super) const CELLS_PER_TASK: usize = 1 << 16;

/// A way through one array's values in the cell order of another: for each dimension of that
/// other, what each of its labels adds to the offset.
pub struct Walk(Vec<Vec<usize>>);

impl Walk {
    /// Through an array over `from`, in the order of `onto`, repeating it along the dimensions
    /// it lacks. `sides` name `onto` and `from` in the error.
    pub fn broadcasting(from: &[Dim], onto: &[Dim], sides: [&str; 2]) -> Result<Walk> {
        if let Some(extra) = from.iter().find(|dim| onto.iter().all(|o| o.name != dim.name)) {
            let message = format!(
                "{} has the dimension `{}`, which is not among {} of {}",
                sides[1],
                extra.name,
                dim_names(onto),
                sides[0]
            );
            return Err(Diagnostic::new("dimensions_mismatch", message).help(RENAME_ADVICE));
        }
        let strides = strides(from);
        let steps = onto.iter().map(|dim| match from.iter().position(|d| d.name == dim.name) {
            None => Ok(vec![0; dim.len()]),
            Some(axis) => {
                let positions = dim.positions_in(&from[axis], sides)?;
                Ok(positions.into_iter().map(|at| at * strides[axis]).collect())
            }
        });
        Ok(Walk(steps.collect::<Result<_>>()?))
    }

    /// Through the cells of `dims` that lie at the given positions of each dimension.
    pub fn selecting(dims: &[Dim], positions: Vec<Vec<usize>>) -> Walk {
        let scaled = |(positions, stride): (Vec<usize>, usize)| {
            positions.into_iter().map(|at| at * stride).collect()
        };
        Walk(positions.into_iter().zip(strides(dims)).map(scaled).collect())
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        let Some((last, outer)) = self.0.split_last() else { return visit(0) };
        if self.0.iter().any(Vec::is_empty) {
            return;
        }
        let mut counters = vec![0; outer.len()];
        loop {
            let base: usize = outer.iter().zip(&counters).map(|(steps, &at)| steps[at]).sum();
            last.iter().for_each(|step| visit(base + step));
            let Some(axis) = (0..outer.len()).rfind(|&a| counters[a] + 1 < outer[a].len()) else {
                return;
            };
            counters[axis] += 1;
            counters[axis + 1..].fill(0);
        }
    }

    pub fn offsets(&self) -> Vec<usize> {
        let mut offsets = Vec::with_capacity(self.len());
        self.for_each(|offset| offsets.push(offset));
        offsets
    }

    /// The offset that the walk meets at this cell of its own order.
    pub fn offset_of(&self, cell: usize) -> usize {
        self.start_of(cell, self.0.len())
    }

    pub fn gather(&self, values: &[f64]) -> Vec<f64> {
        Walk::combine([(self, values)], |[value]| value)
    }

    /// `f` of what the walks, which have one shape, meet at each of their cells. No operand is
    /// copied, however often it is repeated.
    pub fn combine<const N: usize>(
        operands: [(&Walk, &[f64]); N],
        f: impl Fn([f64; N]) -> f64 + Sync,
    ) -> Vec<f64> {
        let mut cells = vec![0.0; operands[0].0.len()];
        if cells.is_empty() {
            return cells;
        }
        let outer = operands[0].0.outer_dims();
        let steps = operands.map(|(walk, _)| Walk(walk.0[outer..].to_vec()).offsets());
        let length = steps[0].len();
        let runs = cells.par_chunks_mut(length).enumerate();
        runs.with_min_len(CELLS_PER_TASK.div_ceil(length)).for_each(|(run, cells)| {
            let starts = operands.map(|(walk, values)| &values[walk.start_of(run, outer)..]);
            let steps = steps.each_ref().map(|steps| &steps[..cells.len()]);
            for (at, cell) in cells.iter_mut().enumerate() {
                *cell = f(std::array::from_fn(|operand| starts[operand][steps[operand][at]]));
            }
        });
        cells
    }

    fn len(&self) -> usize {
        self.0.iter().map(Vec::len).product()
    }

    /// How many dimensions lie outside a run of cells whose offsets fit the processor's cache.
    fn outer_dims(&self) -> usize {
        const LONGEST_RUN: usize = 4096;
        let length = |outer: usize| self.0[outer..].iter().map(Vec::len).product::<usize>();
        let last = self.0.len().saturating_sub(1);
        (0..last).find(|&outer| length(outer) <= LONGEST_RUN).unwrap_or(last)
    }

    fn start_of(&self, mut run: usize, outer: usize) -> usize {
        let mut start = 0;
        for steps in self.0[..outer].iter().rev() {
            start += steps[run % steps.len()];
            run /= steps.len();
        }
        start
    }
}

pub(super) const RENAME_ADVICE: &str = "Dimensions are matched by name. Name them alike in the \
                                        sources' `rows` and `columns`, use rename(x, old, new), \
                                        or sum over the extra one.";

fn strides(dims: &[Dim]) -> Vec<usize> {
    (0..dims.len()).map(|axis| dims[axis + 1..].iter().map(Dim::len).product()).collect()
}
