//! Factors a block's derivatives, densely or sparsely, and says what is at fault if they are singular.

use faer::Mat;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu as SparseLu;
use faer::sparse::{SparseColMat, Triplet};

use super::Row;
use crate::methods::linear::{self, LEAST_RECIPROCAL_CONDITION, Lu};

/// Blocks up to this size are factored densely, and so are those with over a twentieth of cells filled.
const ALWAYS_DENSE: usize = 200;

/// The equations that depend on each other and the unknowns left open, the most involved first.
pub struct Dependence {
    pub equations: Vec<usize>,
    pub unknowns: Vec<usize>,
}

enum Triangles {
    Dense(Lu),
    Sparse(Box<SparseLu<usize, f64>>),
}

/// Rows and columns are scaled to a largest entry of 1 first, so that units play no part.
pub struct Factors {
    triangles: Triangles,
    row_sizes: Vec<f64>,
    column_sizes: Vec<f64>,
}

impl Factors {
    /// `sizes` are those of the unknowns, which decide what counts as small in a row.
    pub fn new(rows: &[Row], sizes: &[f64]) -> Result<Factors, Dependence> {
        let or_one = |size: f64| if size > 0.0 { size } else { 1.0 };
        let row_size = |row: &Row| {
            or_one(
                row.iter()
                    .map(|&(at, slope)| (slope * sizes[at as usize]).abs())
                    .fold(0.0, f64::max),
            )
        };
        let row_sizes: Vec<f64> = rows.iter().map(row_size).collect();
        let mut column_sizes = vec![0f64; rows.len()];
        let mut entries = Vec::new();
        for (at, row) in rows.iter().enumerate() {
            for &(column, slope) in row {
                let entry = Triplet::new(at, column as usize, slope / row_sizes[at]);
                column_sizes[entry.col] = column_sizes[entry.col].max(entry.val.abs());
                entries.push(entry);
            }
        }
        column_sizes.iter_mut().for_each(|size| *size = or_one(*size));
        entries.iter_mut().for_each(|entry| entry.val /= column_sizes[entry.col]);
        if let Some(triangles) = Triangles::new(rows.len(), &entries) {
            return Ok(Factors { triangles, row_sizes, column_sizes });
        }
        // Made just regular, the matrix turns almost any vector into its null vector.
        let probe = probe(rows.len());
        entries
            .extend(probe.iter().enumerate().map(|(at, size)| Triplet::new(at, at, 1e-7 * size)));
        let regular = Triangles::new(rows.len(), &entries);
        let involved = |transposed: bool| {
            let null = regular
                .as_ref()
                .map_or(vec![1.0; rows.len()], |regular| regular.solve(&probe, transposed));
            let mut order: Vec<usize> = (0..null.len()).collect();
            order.sort_by(|&a, &b| null[b].abs().total_cmp(&null[a].abs()));
            let least = 1e-3 * null[order[0]].abs();
            order.into_iter().take_while(|&at| null[at].abs() >= least).collect()
        };
        Err(Dependence { equations: involved(true), unknowns: involved(false) })
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let divided = |values: &[f64], sizes: &[f64]| {
            values.iter().zip(sizes).map(|(value, size)| value / size).collect::<Vec<_>>()
        };
        divided(&self.triangles.solve(&divided(right, &self.row_sizes), false), &self.column_sizes)
    }
}

fn is_dense(size: usize, entries: usize) -> bool {
    size <= ALWAYS_DENSE || entries > size * size / 20
}

/// The least memory, in numbers, for a block whose rows have so many derivatives.
pub fn cells_needed(rows: impl ExactSizeIterator<Item = usize>) -> usize {
    let (size, entries) = (rows.len(), rows.sum::<usize>());
    5 * entries + if is_dense(size, entries) { size * size } else { 0 }
}

impl Triangles {
    fn new(size: usize, entries: &[Triplet<usize, usize, f64>]) -> Option<Triangles> {
        if is_dense(size, entries.len()) {
            let mut matrix = Mat::zeros(size, size);
            entries.iter().for_each(|entry| matrix[(entry.row, entry.col)] += entry.val);
            return Lu::of_owned(matrix).ok().map(Triangles::Dense);
        }
        let matrix = SparseColMat::try_new_from_triplets(size, size, entries).ok()?;
        let sparse = Triangles::Sparse(Box::new(matrix.sp_lu().ok()?));
        // One round of inverse iteration estimates the norm of the inverse; the matrix's own is about 1.
        let length = |vector: &[f64]| linear::column(vector).norm_l2();
        let once = sparse.solve(&probe(size), false);
        let growth = length(&sparse.solve(&once, true)) / length(&once);
        (growth < 1.0 / LEAST_RECIPROCAL_CONDITION).then_some(sparse)
    }

    fn solve(&self, right: &[f64], transposed: bool) -> Vec<f64> {
        let right = linear::column(right);
        let solution = match (self, transposed) {
            (Triangles::Dense(lu), false) => lu.solve(right),
            (Triangles::Dense(lu), true) => lu.solve_transposed(right),
            (Triangles::Sparse(lu), false) => lu.solve(right),
            (Triangles::Sparse(lu), true) => lu.solve_transpose(right),
        };
        linear::row_major(solution.as_ref())
    }
}

/// Numbers between 1 and 2 in no pattern that a model would share.
pub fn probe(count: usize) -> Vec<f64> {
    (2..count + 2).map(|at| 1.0 + (100.0 * (at as f64).ln()).fract()).collect()
}
