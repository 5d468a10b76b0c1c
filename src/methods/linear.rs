//! Dense linear algebra on faer, with the checks that faer leaves to its caller.

use faer::linalg::solvers::{DenseSolveCore, PartialPivLu, Solve};
use faer::{Mat, MatRef};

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
    faer::MatMut::from_row_major_slice_mut(&mut values, matrix.nrows(), matrix.ncols())
        .copy_from(matrix);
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
    factors: PartialPivLu<f64>,
    /// An estimate, in the 1-norm.
    pub reciprocal_condition: f64,
}

impl Lu {
    pub fn new(matrix: MatRef<'_, f64>) -> Result<Lu, Singular> {
        let factors = matrix.partial_piv_lu();
        let norm = matrix.col_iter().map(|column| column.norm_l1()).fold(0.0, f64::max);
        let reciprocal_condition = 1.0 / (norm * inverse_norm(&factors, matrix.nrows()));
        if reciprocal_condition >= LEAST_RECIPROCAL_CONDITION {
            return Ok(Lu { factors, reciprocal_condition });
        }
        let pivot = |at: &usize| factors.U()[(*at, *at)].abs();
        let sound = (0..matrix.nrows()).filter(|at| !pivot(at).is_nan());
        let column = sound.min_by(|a, b| pivot(a).total_cmp(&pivot(b))).unwrap_or_default();
        Err(Singular { reciprocal_condition: reciprocal_condition.max(0.0), column })
    }

    /// `X` with `M X = B`.
    pub fn solve(&self, right: MatRef<'_, f64>) -> Mat<f64> {
        self.factors.solve(right)
    }

    /// `X` with `M' X = B`.
    pub fn solve_transposed(&self, right: MatRef<'_, f64>) -> Mat<f64> {
        self.factors.solve_transpose(right)
    }

    pub fn inverse(&self) -> Mat<f64> {
        self.factors.inverse()
    }
}

/// Hager's estimate of the 1-norm of the inverse, with Higham's alternating vector as a safeguard
/// for the matrices on which it stops too early.
fn inverse_norm(factors: &PartialPivLu<f64>, size: usize) -> f64 {
    let alternating = Mat::from_fn(size, 1, |at, _| {
        (1.0 + at as f64 / size as f64) * if at % 2 == 0 { 1.0 } else { -1.0 }
    });
    let mut estimate = factors.solve(&alternating).norm_l1() / alternating.norm_l1().max(1.0);
    let mut probe = Mat::from_fn(size, 1, |_, _| 1.0 / size as f64);
    let mut last = 0.0;
    for _ in 0..5 {
        let image = factors.solve(&probe);
        let norm = image.norm_l1();
        if !(norm.is_finite() && estimate.is_finite()) {
            return f64::INFINITY;
        }
        if norm <= last {
            break;
        }
        (last, estimate) = (norm, estimate.max(norm));
        let gradient =
            factors.solve_transpose(Mat::from_fn(size, 1, |at, _| image[(at, 0)].signum()));
        let steepest =
            (0..size).max_by(|&a, &b| gradient[(a, 0)].abs().total_cmp(&gradient[(b, 0)].abs()));
        probe = Mat::from_fn(size, 1, |at, _| if Some(at) == steepest { 1.0 } else { 0.0 });
    }
    estimate
}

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
