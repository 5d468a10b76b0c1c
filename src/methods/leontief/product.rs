//! Products with `A`, taken from the flows as they lie. They are bound by the speed of memory,
//! so each reads the table once.

use std::convert::identity;

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::Side;
use crate::methods::linear;
use crate::methods::rows::{GROUP, add_rows, dots, padded, vectorised};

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
                let products: Vec<Vec<f64>> =
                    blocks.map(|rows| row_products(rows, vectors)).collect();
                linear::matrix(&products.concat(), size, count).to_owned()
            }
            (Side::Prices, true) => {
                let combine = |(block, rows): (usize, &[f64])| {
                    let weights = vectors.subrows(block * BLOCK_ROWS, rows.len() / size);
                    combinations(rows, weights)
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
fn row_products(rows: &[f64], vectors: &Mat<f64>) -> Vec<f64> {
    let (size, count) = vectors.shape();
    let (zeros, mut products) = (vec![0.0; size], vec![0.0; rows.len() / size * count]);
    vectorised(
        #[inline(always)]
        || {
            for (group, products) in
                rows.chunks(GROUP * size).zip(products.chunks_mut(GROUP * count))
            {
                for k in 0..count {
                    let sums = dots(padded(group, &zeros), vectors.col_as_slice(k), identity);
                    products.chunks_mut(count).zip(sums).for_each(|(row, sum)| row[k] = sum);
                }
            }
        },
    );
    products
}

/// The sum of the rows under each column of weights, one after another.
fn combinations(rows: &[f64], weights: MatRef<f64>) -> Vec<f64> {
    let size = rows.len() / weights.nrows();
    let (zeros, mut sums) = (vec![0.0; size], vec![0.0; size * weights.ncols()]);
    vectorised(
        #[inline(always)]
        || {
            for (first, group) in (0..).step_by(GROUP).zip(rows.chunks(GROUP * size)) {
                for (k, sums) in sums.chunks_mut(size).enumerate() {
                    let weight = |at| {
                        if first + at < weights.nrows() { weights[(first + at, k)] } else { 0.0 }
                    };
                    add_rows(padded(group, &zeros), std::array::from_fn(weight), identity, sums);
                }
            }
        },
    );
    sums
}
