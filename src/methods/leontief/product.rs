//! Products with `A`, taken from the flows as they lie. They are bound by the speed of memory,
//! so each reads the table once.

use faer::{Mat, MatRef};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::Side;
use crate::methods::linear;

/// Rows are summed in blocks of a fixed size, so the result does not depend on the number of threads.
const BLOCK_ROWS: usize = 128;
/// With more vectors than this, a general matrix product is faster than row-by-row loops.
const MOST_VECTORS_BY_ROW: usize = 8;

/// `A = table * diag(scale)`, with `table` in row-major order.
pub struct Coefficients<'a> {
    pub table: &'a [f64],
    pub scale: &'a [f64],
}

impl Coefficients<'_> {
    pub fn multiply(&self, side: Side, vectors: MatRef<f64>) -> Mat<f64> {
        let (size, count) = (self.scale.len(), vectors.ncols());
        let scaled = |matrix: MatRef<f64>| {
            Mat::from_fn(size, count, |at, k| matrix[(at, k)] * self.scale[at])
        };
        let table = linear::matrix(self.table, size, size);
        let blocks = self.table.par_chunks(BLOCK_ROWS * size);
        match (side, (1..=MOST_VECTORS_BY_ROW).contains(&count)) {
            // As the left factor the table would be repacked in every product.
            (Side::Quantities, false) => {
                let rows = Mat::from_fn(count, size, |k, at| vectors[(at, k)] * self.scale[at]);
                (rows * table.transpose()).transpose().to_owned()
            }
            (Side::Prices, false) => scaled((table.transpose() * vectors).as_ref()),
            (Side::Quantities, true) => {
                let vectors = &scaled(vectors);
                let dots: Vec<Vec<f64>> =
                    blocks.map(|rows| Arch::new().dispatch(Dots { rows, vectors })).collect();
                linear::matrix(&dots.concat(), size, count).to_owned()
            }
            (Side::Prices, true) => {
                let combine = |(block, rows): (usize, &[f64])| {
                    let weights = vectors.subrows(block * BLOCK_ROWS, rows.len() / size);
                    Arch::new().dispatch(Combinations { rows, weights, size })
                };
                let sums = add_up(blocks.enumerate().map(combine).collect());
                scaled(MatRef::from_column_major_slice(&sums, size, count))
            }
        }
    }
}

/// The sums of each column's values and of their sizes.
pub fn column_sums(table: &[f64], size: usize) -> (Vec<f64>, Vec<f64>) {
    let of_block = |rows: &[f64]| {
        let mut both = vec![0.0; 2 * size];
        let (sums, sizes) = both.split_at_mut(size);
        for row in rows.chunks(size) {
            for ((sum, total_size), value) in sums.iter_mut().zip(sizes.iter_mut()).zip(row) {
                *sum += value;
                *total_size += value.abs();
            }
        }
        both
    };
    let mut sums = add_up(table.par_chunks(BLOCK_ROWS * size).map(of_block).collect());
    let sizes = sums.split_off(size);
    (sums, sizes)
}

fn add_up(parts: Vec<Vec<f64>>) -> Vec<f64> {
    let add = |mut total: Vec<f64>, part: Vec<f64>| {
        total.iter_mut().zip(part).for_each(|(sum, value)| *sum += value);
        total
    };
    parts.into_iter().reduce(add).unwrap_or_default()
}

/// Each row times each vector, row by row.
struct Dots<'a> {
    rows: &'a [f64],
    vectors: &'a Mat<f64>,
}

impl WithSimd for Dots<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let mut dots = Vec::new();
        for row in self.rows.chunks(self.vectors.nrows()) {
            for k in 0..self.vectors.ncols() {
                let ((row_lanes, row_rest), (lanes, rest)) =
                    (S::as_simd_f64s(row), S::as_simd_f64s(self.vectors.col_as_slice(k)));
                // Four running sums hide the latency of the additions.
                let mut sums = [simd.splat_f64s(0.0); 4];
                for (a, b) in row_lanes.chunks(4).zip(lanes.chunks(4)) {
                    for ((sum, &a), &b) in sums.iter_mut().zip(a).zip(b) {
                        *sum = simd.mul_add_e_f64s(a, b, *sum);
                    }
                }
                let sum =
                    simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
                dots.push(
                    simd.reduce_sum_f64s(sum)
                        + row_rest.iter().zip(rest).map(|(a, b)| a * b).sum::<f64>(),
                );
            }
        }
        dots
    }
}

/// The sum of the rows under each column of weights, one after another.
struct Combinations<'a> {
    rows: &'a [f64],
    weights: MatRef<'a, f64>,
    size: usize,
}

impl WithSimd for Combinations<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<f64> {
        let mut sums = vec![0.0; self.size * self.weights.ncols()];
        // Taking four rows at a time quarters the loads and stores of the sums.
        for (group, rows) in self.rows.chunks(4 * self.size).enumerate() {
            let count = rows.len() / self.size;
            let [a, b, c, d] = [0, 1, 2, 3].map(|at| &rows[at % count * self.size..][..self.size]);
            for (k, sums) in sums.chunks_mut(self.size).enumerate() {
                let weights = [0, 1, 2, 3]
                    .map(|at| if at < count { self.weights[(4 * group + at, k)] } else { 0.0 });
                for ((((sum, a), b), c), d) in sums.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *sum += (weights[0] * a + weights[1] * b) + (weights[2] * c + weights[3] * d);
                }
            }
        }
        sums
    }
}
