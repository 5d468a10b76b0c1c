//! Dense linear algebra on faer, with the checks that faer leaves to its caller.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, inverse, solve};
use faer::perm::{Perm, PermRef};
use faer::{Mat, MatMut, MatRef, Par};

/// Below this reciprocal condition number fewer than four digits of a solution can be trusted.
pub const LEAST_RECIPROCAL_CONDITION: f64 = 1e-12;

/// Row-major values, as arrays hold them, as a matrix.
pub fn matrix(values: &[f64], rows: usize, columns: usize) -> MatRef<'_, f64> {
    MatRef::from_row_major_slice(values, rows, columns)
}

/// A vector as a matrix of one column.
pub fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

/// The values of a matrix in row-major order, as arrays hold them.
pub fn row_major(matrix: MatRef<'_, f64>) -> Vec<f64> {
    let mut values = vec![0.0; matrix.nrows() * matrix.ncols()];
    MatMut::from_row_major_slice_mut(&mut values, matrix.nrows(), matrix.ncols()).copy_from(matrix);
    values
}

/// A square matrix that cannot be solved to a useful precision.
#[derive(Debug, Clone, Copy)]
pub struct Singular {
    pub reciprocal_condition: f64,
    /// The column with the weakest pivot: it depends on the columns before it.
    pub column: usize,
}

/// The pivoted LU factors of a matrix that was found to be well enough conditioned.
pub struct Lu {
    /// `L` below the diagonal and `U` on and above it.
    factors: Mat<f64>,
    pivots: Perm<usize>,
    /// An estimate, in the 1-norm.
    pub reciprocal_condition: f64,
}

impl Lu {
    pub fn new(matrix: MatRef<'_, f64>) -> Result<Lu, Singular> {
        Lu::of_owned(matrix.to_owned())
    }

    /// Factors in place: faer's own `PartialPivLu` would hold two more matrices of this size.
    pub fn of_owned(mut factors: Mat<f64>) -> Result<Lu, Singular> {
        let (size, par) = (factors.nrows(), faer::get_global_parallelism());
        let norm = factors.col_iter().map(|column| column.norm_l1()).fold(0.0, f64::max);
        let (mut forward, mut backward) = (vec![0; size], vec![0; size]);
        let mut scratch = MemBuffer::new(factor::lu_in_place_scratch::<usize, f64>(
            size,
            size,
            par,
            Default::default(),
        ));
        factor::lu_in_place(
            factors.as_mut(),
            &mut forward,
            &mut backward,
            par,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        let mut lu = Lu {
            factors,
            pivots: Perm::new_checked(forward.into(), backward.into(), size),
            reciprocal_condition: 0.0,
        };
        lu.reciprocal_condition = 1.0 / (norm * lu.inverse_norm());
        if lu.reciprocal_condition >= LEAST_RECIPROCAL_CONDITION {
            return Ok(lu);
        }
        let pivot = |at: &usize| lu.factors[(*at, *at)].abs();
        let sound = (0..size).filter(|at| !pivot(at).is_nan());
        let column = sound.min_by(|a, b| pivot(a).total_cmp(&pivot(b))).unwrap_or_default();
        Err(Singular { reciprocal_condition: lu.reciprocal_condition.max(0.0), column })
    }

    /// `X` with `M X = B`.
    pub fn solve(&self, right: MatRef<'_, f64>) -> Mat<f64> {
        self.solve_by(solve::solve_in_place, right)
    }

    /// `X` with `M' X = B`.
    pub fn solve_transposed(&self, right: MatRef<'_, f64>) -> Mat<f64> {
        self.solve_by(solve::solve_transpose_in_place, right)
    }

    fn solve_by(&self, solver: Solver, right: MatRef<'_, f64>) -> Mat<f64> {
        let (mut solution, factors, par) =
            (right.to_owned(), self.factors.as_ref(), faer::get_global_parallelism());
        let mut scratch = MemBuffer::new(solve::solve_in_place_scratch::<usize, f64>(
            right.nrows(),
            right.ncols(),
            par,
        ));
        solver(
            factors,
            factors,
            self.pivots.as_ref(),
            solution.as_mut(),
            par,
            MemStack::new(&mut scratch),
        );
        solution
    }

    pub fn inverse(&self) -> Mat<f64> {
        let mut result = Mat::zeros(self.factors.nrows(), self.factors.nrows());
        self.invert_into(result.as_mut());
        result
    }

    /// Writes the inverse where it is needed, which spares a large matrix a copy.
    pub fn invert_into(&self, result: MatMut<'_, f64>) {
        let (factors, par) = (self.factors.as_ref(), faer::get_global_parallelism());
        let mut scratch =
            MemBuffer::new(inverse::inverse_scratch::<usize, f64>(factors.nrows(), par));
        inverse::inverse(
            result,
            factors,
            factors,
            self.pivots.as_ref(),
            par,
            MemStack::new(&mut scratch),
        );
    }

    /// Hager's estimate of the 1-norm of the inverse, with Higham's alternating vector as a
    /// safeguard for the matrices on which it stops too early.
    fn inverse_norm(&self) -> f64 {
        let size = self.factors.nrows();
        let alternating = Mat::from_fn(size, 1, |at, _| {
            (1.0 + at as f64 / size as f64) * if at % 2 == 0 { 1.0 } else { -1.0 }
        });
        let mut estimate =
            self.solve(alternating.as_ref()).norm_l1() / alternating.norm_l1().max(1.0);
        let mut probe = Mat::full(size, 1, 1.0 / size as f64);
        let mut last = 0.0;
        for _ in 0..5 {
            let image = self.solve(probe.as_ref());
            let norm = image.norm_l1();
            if !(norm.is_finite() && estimate.is_finite()) {
                return f64::INFINITY;
            }
            if norm <= last {
                break;
            }
            (last, estimate) = (norm, estimate.max(norm));
            let gradient = self
                .solve_transposed(Mat::from_fn(size, 1, |at, _| image[(at, 0)].signum()).as_ref());
            let steepest = (0..size)
                .max_by(|&a, &b| gradient[(a, 0)].abs().total_cmp(&gradient[(b, 0)].abs()));
            probe = Mat::from_fn(size, 1, |at, _| if Some(at) == steepest { 1.0 } else { 0.0 });
        }
        estimate
    }
}

type Solver =
    fn(MatRef<'_, f64>, MatRef<'_, f64>, PermRef<'_, usize>, MatMut<'_, f64>, Par, &mut MemStack);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solutions_multiply_back() {
        let m = matrix(&[2., 1., 4., 3.], 2, 2);
        let lu = Lu::new(m).unwrap();
        assert_eq!(row_major(lu.solve(column(&[3., 7.])).as_ref()), [1., 1.]);
        assert_eq!(row_major(lu.solve_transposed(column(&[6., 4.])).as_ref()), [1., 1.]);
        // The 1-norms are 6 and 3.5.
        assert!((lu.reciprocal_condition - 1. / 21.).abs() < 1e-12);
    }

    #[test]
    fn exact_and_near_singularity_are_refused() {
        for corner in [4.0, 4.0 + 1e-14] {
            assert_eq!(Lu::new(matrix(&[1., 2., 2., corner], 2, 2)).err().unwrap().column, 1);
        }
    }
}
