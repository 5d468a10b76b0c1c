//! GMRES for `M X = B` (Saad and Schultz, 1986). Each column has its own Krylov space, but
//! all advance together so that one pass over `M` serves them all.

use faer::{Col, ColRef, Mat, MatRef};
use rayon::prelude::*;

const RELATIVE_RESIDUAL: f64 = 2e-14;
/// Real tables need about twenty or fewer. Past this a factorisation is the better bet.
const MOST_STEPS: usize = 80;

/// `multiply` gives `M V`. `None` if some column does not converge.
pub fn solve(multiply: impl Fn(MatRef<f64>) -> Mat<f64>, right: MatRef<f64>) -> Option<Mat<f64>> {
    let mut spaces: Vec<Space> = right.col_iter().map(Space::new).collect();
    for _ in 0..MOST_STEPS {
        let mut open: Vec<&mut Space> =
            spaces.iter_mut().filter(|space| !space.has_converged()).collect();
        if open.is_empty() {
            let solutions: Vec<Col<f64>> =
                spaces.iter().map(|space| space.solution(right.nrows())).collect();
            return Some(Mat::from_fn(right.nrows(), right.ncols(), |at, k| solutions[k][at]));
        }
        let newest = Mat::from_fn(right.nrows(), open.len(), |at, k| {
            open[k].basis[open[k].basis.len() - 1][at]
        });
        let images = multiply(newest.as_ref());
        open.par_iter_mut()
            .enumerate()
            .for_each(|(k, space)| space.extend(images.col(k).to_owned()));
    }
    None
}

struct Space {
    /// Orthonormal.
    basis: Vec<Col<f64>>,
    /// The columns of the triangular factor of the Hessenberg matrix.
    triangle: Vec<Vec<f64>>,
    /// The cosine and sine of each Givens rotation.
    rotations: Vec<(f64, f64)>,
    /// The rotated right-hand side; its last entry is the residual.
    right: Vec<f64>,
    goal: f64,
}

impl Space {
    fn new(right: ColRef<f64>) -> Space {
        let norm = right.norm_l2();
        Space {
            basis: vec![right / norm],
            triangle: Vec::new(),
            rotations: Vec::new(),
            right: vec![norm],
            goal: RELATIVE_RESIDUAL * norm,
        }
    }

    fn has_converged(&self) -> bool {
        self.right[self.right.len() - 1].abs() <= self.goal
    }

    fn extend(&mut self, mut image: Col<f64>) {
        let mut column = vec![0.0; self.basis.len()];
        // Orthogonalising twice keeps the basis orthogonal to working precision.
        for _ in 0..2 {
            for (entry, vector) in column.iter_mut().zip(&self.basis) {
                let overlap: f64 = vector.transpose() * &image;
                faer::zip!(&mut image, vector)
                    .for_each(|faer::unzip!(own, other)| *own -= overlap * *other);
                *entry += overlap;
            }
        }
        for (at, &(cosine, sine)) in self.rotations.iter().enumerate() {
            (column[at], column[at + 1]) = (
                cosine * column[at] + sine * column[at + 1],
                cosine * column[at + 1] - sine * column[at],
            );
        }
        let (last, below) = (column.len() - 1, image.norm_l2());
        let diagonal = column[last].hypot(below);
        let (cosine, sine) = (column[last] / diagonal, below / diagonal);
        column[last] = diagonal;
        self.right.push(-sine * self.right[last]);
        self.right[last] *= cosine;
        self.rotations.push((cosine, sine));
        self.triangle.push(column);
        self.basis.push(image / below);
    }

    fn solution(&self, size: usize) -> Col<f64> {
        let (mut weights, mut solution) = (self.right.clone(), Col::zeros(size));
        for (at, column) in self.triangle.iter().enumerate().rev() {
            let weight = weights[at] / column[at];
            weights[..at]
                .iter_mut()
                .zip(column)
                .for_each(|(earlier, entry)| *earlier -= weight * entry);
            solution += &self.basis[at] * weight;
        }
        solution
    }
}
