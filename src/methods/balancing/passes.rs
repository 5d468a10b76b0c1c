//! Threaded, vectorised passes over a dense matrix. Bands and lanes are fixed, so results do not
//! depend on the number of threads or on the processor's vector width.

use rayon::prelude::*;

use crate::methods::rows::{GROUP, add_rows, dots, padded, vectorised};

/// One number for the positive cells of a line and one for its negative cells.
pub(super) type Pair = [f64; 2];

const LANES: usize = 16;
const MOST_BANDS: usize = 32;
/// Fewer cells than this are not worth another thread.
const LEAST_BAND: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Matrix<'a> {
    pub cells: &'a [f64],
    pub columns: usize,
    /// Whether to keep negative cells apart. If not, they count as positive, for half the work.
    pub signed: bool,
}

impl Matrix<'_> {
    pub fn band_rows(&self) -> usize {
        let bands = (self.cells.len() / LEAST_BAND).clamp(1, MOST_BANDS);
        (self.cells.len() / self.columns).div_ceil(bands)
    }

    /// Reads the matrix once, and gives the weighted sums of the sizes of the positive and of the
    /// negative cells: of each row, then of each column. `weigh_row` gets a row's sums while the
    /// row is still in cache, and answers with its weights in the column sums. So a whole sweep,
    /// or a product with the matrix and its transpose, is one pass that writes only vectors.
    pub fn pass(
        &self,
        column_weights: &[Pair],
        weigh_row: &(dyn Fn(usize, Pair) -> Pair + Sync),
    ) -> Vec<Pair> {
        let (n, signed, band_rows) = (self.columns, self.signed, self.band_rows());
        let [up, down] = split(column_weights);
        let band = |(band, cells): (usize, &[f64])| {
            let mut rows = Vec::with_capacity(band_rows);
            let [mut ups, mut downs] = [vec![0.0; n], vec![0.0; n]];
            vectorised(
                #[inline(always)]
                || {
                    let zeros = vec![0.0; n];
                    for group in cells.chunks(GROUP * n) {
                        let (count, group) = (group.len() / n, padded(group, &zeros));
                        let sums = match signed {
                            true => [dots(group, &up, positive), dots(group, &down, negative)],
                            false => [dots(group, &up, f64::abs), [0.0; GROUP]],
                        };
                        let mut weights = [[0.0; GROUP]; 2];
                        for at in 0..count {
                            let own = [sums[0][at], sums[1][at]];
                            [weights[0][at], weights[1][at]] =
                                weigh_row(band * band_rows + rows.len(), own);
                            rows.push(own);
                        }
                        if signed {
                            add_rows(group, weights[0], positive, &mut ups);
                            add_rows(group, weights[1], negative, &mut downs);
                        } else {
                            add_rows(group, weights[0], f64::abs, &mut ups);
                        }
                    }
                },
            );
            (rows, [ups, downs])
        };
        join_bands(self.cells.par_chunks(band_rows * n).enumerate().map(band).collect(), n)
    }
}

/// The rows of all bands, then the column sums over the bands.
pub(super) fn join_bands(bands: Vec<(Vec<Pair>, [Vec<f64>; 2])>, columns: usize) -> Vec<Pair> {
    let mut lines: Vec<Pair> = bands.iter().flat_map(|band| &band.0).copied().collect();
    let sum = |part: usize, at: usize| bands.iter().map(|band| band.1[part][at]).sum();
    lines.extend((0..columns).map(|at| [sum(0, at), sum(1, at)]));
    lines
}

pub(super) fn split(pairs: &[Pair]) -> [Vec<f64>; 2] {
    [0, 1].map(|part| pairs.iter().map(|pair| pair[part]).collect())
}

#[inline(always)]
pub(super) fn positive(a: f64) -> f64 {
    if a > 0.0 { a } else { 0.0 }
}

/// The size of a negative number. Unlike `max`, it lets a missing number through to be noticed.
#[inline(always)]
pub(super) fn negative(a: f64) -> f64 {
    positive(a) - a
}

/// Folds two slices into independent lanes from 0, which the compiler keeps in vector registers.
#[inline(always)]
pub(super) fn fold(a: &[f64], b: &[f64], add: impl Fn(f64, f64, f64) -> f64) -> [f64; LANES] {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            lanes[lane] = add(lanes[lane], a[lane], b[lane]);
        }
    }
    let mut all = lanes;
    for (lane, (&a, &b)) in all.iter_mut().zip(a_rest.iter().zip(b_rest)) {
        *lane = add(*lane, a, b);
    }
    all
}
