//! The preconditioner of GMRES: the blocks on the diagonal of `I - A`, each factored on its own.
//!
//! A region buys mostly at home, so these blocks hold most of a multiregional table. Iterating is
//! then left with only the trade between them.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::Side;
use super::product::Coefficients;
use crate::data::Dim;
use crate::methods::linear::Lu;

/// The block of a table whose last dimension does not suggest one.
const USUAL_BLOCK: usize = 128;
/// Factoring larger blocks would cost more than the products that they save.
const LARGEST_BLOCK: usize = 256;
/// A block that is conditioned worse would put its rounding errors into the solution.
const LEAST_RECIPROCAL_CONDITION: f64 = 1e-3;

pub struct HomeBlocks {
    block: usize,
    /// `None` for a nearly singular block, which is left to the iteration.
    factors: Vec<Option<Lu>>,
}

impl HomeBlocks {
    pub fn new(Coefficients { table, scale }: Coefficients, dims: &[Dim]) -> HomeBlocks {
        let sectors =
            dims.last().map(Dim::len).filter(|count| (16..=LARGEST_BLOCK).contains(count));
        let (size, block) = (scale.len(), sectors.unwrap_or(USUAL_BLOCK));
        let factor = |first: usize| {
            let count = block.min(size - first);
            let net = Mat::from_fn(count, count, |row, column| {
                let flow = table[(first + row) * size + first + column];
                f64::from(row == column) - flow * scale[first + column]
            });
            Lu::of_owned(net)
                .ok()
                .filter(|lu| lu.reciprocal_condition >= LEAST_RECIPROCAL_CONDITION)
        };
        HomeBlocks {
            block,
            factors: (0..size).into_par_iter().step_by(block).map(factor).collect(),
        }
    }

    /// The solution for each column of `right` if the blocks did not trade with each other.
    pub fn solve(&self, side: Side, right: MatRef<f64>) -> Mat<f64> {
        let mut solution = right.to_owned();
        let parts = solution.par_row_chunks_mut(self.block).zip(&self.factors);
        parts.for_each(|(mut part, factors)| match (factors, side) {
            (Some(lu), Side::Quantities) => part.copy_from(lu.solve(part.as_ref())),
            (Some(lu), Side::Prices) => part.copy_from(lu.solve_transposed(part.as_ref())),
            (None, _) => {}
        });
        solution
    }
}
