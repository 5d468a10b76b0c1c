//! The Leontief system `x = A x + y`: the one checked solver behind every quantity and price model.
//!
//! A few right-hand sides of a large system are solved by GMRES on the flows as they lie, without
//! forming `A`; otherwise `I - A` is factored once. Either way the system is first shown to be
//! productive and well conditioned, and each solution is multiplied back.

pub mod eigen;
mod gmres;
mod home_blocks;
mod product;

use std::sync::OnceLock;

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use self::home_blocks::HomeBlocks;
use self::product::Coefficients;
use super::linear::{self, LEAST_RECIPROCAL_CONDITION, Lu, Singular};
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Result, Tolerance, cell_count, memory, number, text,
};

/// Below this size a factorisation costs next to nothing.
const SMALLEST_FOR_GMRES: usize = 300;
/// GMRES takes up to about twenty products with `A` for each right-hand side.
const SECTORS_PER_RIGHT_HAND_SIDE: usize = 50;

/// Whether `A` multiplies from the left (quantities) or from the right (multipliers and prices).
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Side {
    /// `x = A x + y`
    Quantities,
    /// `m' = m' A + v'`
    Prices,
}

pub struct Leontief {
    /// The dimensions `d...` of one side.
    pub dims: Vec<Dim>,
    /// `[d..., to_d...]`: the flows, or the coefficients themselves.
    table: Array,
    /// What each column of `table` is multiplied by to give `A`.
    scale: Vec<f64>,
    column_sums: Vec<f64>,
    factors: OnceLock<Result<Lu, Singular>>,
    home_blocks: OnceLock<HomeBlocks>,
}

impl Leontief {
    /// `flows` is a square table, and `output` has its dimensions `d...`.
    pub fn from_flows(flows: &Array, output: &Array) -> Result<Leontief> {
        let (table, dims) = flows.square("the flows")?;
        let output = output.aligned(&dims, ["the flows", "the output"])?;
        output.require_non_negative("output")?;
        let scale = output.values().iter().map(|&x| if x == 0.0 { 0.0 } else { 1.0 / x }).collect();
        Leontief::new(dims, table, scale)
    }

    /// `coefficients` is a square table.
    pub fn from_coefficients(coefficients: &Array) -> Result<Leontief> {
        let (table, dims) = coefficients.square("the coefficients")?;
        let scale = vec![1.0; cell_count(&dims)?];
        Leontief::new(dims, table, scale)
    }

    fn new(dims: Vec<Dim>, table: Array, scale: Vec<f64>) -> Result<Leontief> {
        if scale.is_empty() {
            return Err(Diagnostic::new("empty_selection", "the table has no sectors"));
        }
        let (sums, sizes) = product::column_sums(table.values(), scale.len());
        if !sizes.iter().all(|size| size.is_finite()) {
            table.require_finite("the table")?;
            return Err(Diagnostic::new(
                "not_finite",
                "the sums of the table are too large to hold",
            )
            .help("State it in a larger unit."));
        }
        let idle: Vec<usize> =
            (0..scale.len()).filter(|&j| scale[j] == 0.0 && sizes[j] != 0.0).collect();
        if !idle.is_empty() {
            let named = idle.iter().map(|&j| {
                format!("`{}` ({})", Cell::at(&dims, j).account(), number::seen(sums[j]))
            });
            let message =
                format!("inputs are bought without any output by {}", text::join_up_to(named, 8));
            return Err(Diagnostic::new("inputs_without_output", message)
                .help("Correct the output, or merge the sector with another."));
        }
        let scaled = |sums: Vec<f64>| {
            sums.iter().zip(&scale).map(|(sum, scale)| sum * scale).collect::<Vec<f64>>()
        };
        let (column_sums, sizes) = (scaled(sums), scaled(sizes));
        let (factors, home_blocks) = Default::default();
        let system = Leontief { dims, table, scale, column_sums, factors, home_blocks };
        if !system.is_plainly_sound(sizes.iter().copied().fold(0.0, f64::max)) {
            system.require_productive()?;
        }
        Ok(system)
    }

    pub fn size(&self) -> usize {
        self.scale.len()
    }

    /// The name of the sector at `position`.
    pub fn account(&self, position: usize) -> String {
        Cell::at(&self.dims, position).account()
    }

    /// The flows or coefficients that the system was made from, as `[d..., to_d...]`.
    pub fn table(&self) -> &Array {
        &self.table
    }

    /// The sum of each column of `A`.
    pub fn column_sums(&self) -> &[f64] {
        &self.column_sums
    }

    pub fn coefficient(&self, row: usize, column: usize) -> f64 {
        self.table.values()[row * self.size() + column] * self.scale[column]
    }

    /// `A`, as `[d..., to_d...]`.
    pub fn coefficients(&self) -> Result<Array> {
        let rows = self.table.values().chunks(self.size());
        Array::new(
            self.table.dims().to_vec(),
            rows.flat_map(|row| row.iter().zip(&self.scale).map(|(z, s)| z * s)).collect(),
        )
    }

    /// `A X`, or `A' X` on the side of prices.
    pub fn multiply(&self, side: Side, vectors: MatRef<f64>) -> Mat<f64> {
        self.in_place().multiply(side, vectors)
    }

    fn in_place(&self) -> Coefficients<'_> {
        Coefficients { table: self.table.values(), scale: &self.scale }
    }

    /// `None` if GMRES does not suit or does not converge.
    fn iterate(&self, side: Side, right: MatRef<f64>) -> Option<Mat<f64>> {
        if !self.suits_gmres(right.ncols()) {
            return None;
        }
        let blocks = self.home_blocks.get_or_init(|| HomeBlocks::new(self.in_place(), &self.dims));
        // Preconditioned from the right, so that the residual is still that of the system itself.
        let net = |vectors: MatRef<f64>| {
            let solved = blocks.solve(side, vectors);
            &solved - self.multiply(side, solved.as_ref())
        };
        Some(blocks.solve(side, gmres::solve(net, right)?.as_ref()))
    }

    /// Solves for each column of `right`, and records the identity under `name`.
    pub fn solve(
        &self,
        side: Side,
        right: MatRef<f64>,
        name: &str,
        audit: &mut Audit,
    ) -> Result<Mat<f64>> {
        let solution = match (self.iterate(side, right), side) {
            (Some(solution), _) => solution,
            // The factors are those of the transpose, which is how row-major values lie.
            (None, Side::Quantities) => self.factors()?.solve_transposed(right),
            (None, Side::Prices) => self.factors()?.solve(right),
        };
        let again = self.multiply(side, solution.as_ref()) + right;
        let size = self.size();
        let triples = again.col_iter().zip(solution.col_iter()).flat_map(|(again, solved)| {
            let scale = solved.norm_max();
            (0..size).map(move |at| (solved[at], again[at], scale))
        });
        audit.verify(name, Tolerance::default(), triples, |at| {
            format!("`{}`", self.account(at % size))
        })?;
        // One more round of the equation gives small sectors the relative accuracy of large ones.
        Ok(again)
    }

    /// Row `position` of the inverse on the side of prices, or that column on the side of quantities.
    pub fn inverse_line(&self, side: Side, position: usize) -> Result<Vec<f64>> {
        let unit = Mat::from_fn(self.size(), 1, |at, _| f64::from(at == position));
        Ok(self
            .solve(side, unit.as_ref(), "a line of the inverse", &mut Audit::default())?
            .col_as_slice(0)
            .to_vec())
    }

    /// `(I - A)^-1`, as `[d..., to_d...]`. It is tested on a vector, as the full product would cost as much again.
    pub fn inverse(&self, audit: &mut Audit) -> Result<Array> {
        let size = self.size();
        let factors = self.factors()?;
        memory::require_cells(size * size, || format!("the Leontief inverse of {size} sectors"))?;
        let mut values = vec![0.0; size * size];
        factors.invert_into(MatMut::from_column_major_slice_mut(&mut values, size, size));
        let probe = Mat::from_fn(size, 1, |at, _| 1.0 + (at % 7) as f64 / 7.0);
        let image = linear::matrix(&values, size, size) * &probe;
        let (again, scale) =
            (self.multiply(Side::Quantities, image.as_ref()) + probe, image.norm_max());
        let triples = (0..size).map(|at| (image[(at, 0)], again[(at, 0)], scale));
        audit.verify(
            "(I - A) L v = v for a test vector v",
            Tolerance::default(),
            triples,
            |at| format!("`{}`", self.account(at)),
        )?;
        Array::new(self.table.dims().to_vec(), values)
    }

    fn suits_gmres(&self, right_hand_sides: usize) -> bool {
        self.size() >= SMALLEST_FOR_GMRES
            && right_hand_sides * SECTORS_PER_RIGHT_HAND_SIDE <= self.size()
    }

    fn factors(&self) -> Result<&Lu> {
        if self.factors.get().is_none() {
            memory::require_cells(self.size().pow(2), || {
                format!("factoring I - A for {} sectors", self.size())
            })?;
        }
        let factors = self.factors.get_or_init(|| {
            let mut transposed = Mat::zeros(self.size(), self.size());
            let rows = self.table.values().par_chunks(self.size());
            transposed.par_col_iter_mut().zip(rows).enumerate().for_each(
                |(at, (mut line, row))| {
                    line.as_mut()
                        .iter_mut()
                        .zip(row)
                        .zip(&self.scale)
                        .for_each(|((cell, flow), scale)| *cell = -flow * scale);
                    line[at] += 1.0;
                },
            );
            Lu::of_owned(transposed)
        });
        factors.as_ref().map_err(|singular| {
            let culprits = self.heavy_columns().unwrap_or_else(|| {
                format!("the row of `{}` depends on the others", self.account(singular.column))
            });
            let condition = text::seen(number::rounded(singular.reciprocal_condition, 2));
            Diagnostic::new(
                "singular_matrix",
                format!(
                    "I - A is singular (its reciprocal condition number is {condition}): \
                     {culprits}"
                ),
            )
            .help(
                "Such a sector uses up its own output. Check its output figure, or leave it out \
                 of both sides of the table.",
            )
        })
    }

    /// Whether `I - A` is known to be productive and well conditioned without factoring it.
    /// `norm` is the largest column sum of `|A|`: below 1, the inverse's norm is at most `1 / (1 - norm)`.
    fn is_plainly_sound(&self, norm: f64) -> bool {
        let is_bounded =
            |inverse_norm: f64| (1.0 + norm) * inverse_norm * LEAST_RECIPROCAL_CONDITION < 1e-3;
        if norm < 1.0 && is_bounded(1.0 / (1.0 - norm)) {
            return true;
        }
        // For A >= 0, positive multipliers prove productivity, and the largest is the inverse's norm.
        let ones = Mat::full(self.size(), 1, 1.0);
        let applies = self.suits_gmres(1) && self.table.values().iter().all(|&value| value >= 0.0);
        let multipliers = applies.then(|| self.iterate(Side::Prices, ones.as_ref())).flatten();
        multipliers.is_some_and(|found| {
            found.col_as_slice(0).iter().all(|&m| m > 0.5) && is_bounded(found.norm_max())
        })
    }

    fn require_productive(&self) -> Result<()> {
        let multipliers = self.factors()?.solve(Mat::full(self.size(), 1, 1.0).as_ref());
        match self.heavy_columns().filter(|_| multipliers.col_as_slice(0).iter().any(|&m| m <= 0.0))
        {
            Some(culprits) => Err(Diagnostic::new(
                "not_productive",
                format!(
                    "the system uses more than it produces, so its inverse has negative cells: \
                     {culprits}"
                ),
            )
            .help(
                "Check that flows and output are in the same unit, and that no total is counted \
                 among the flows.",
            )),
            None => Ok(()),
        }
    }

    /// Names the sectors whose inputs are worth their whole output or more, if there are any.
    pub fn heavy_columns(&self) -> Option<String> {
        let heavy: Vec<usize> =
            (0..self.size()).filter(|&j| self.column_sums[j] >= 1.0 - 1e-9).collect();
        let named = heavy.iter().map(|&j| {
            format!(
                "`{}` ({})",
                self.account(j),
                text::seen(number::rounded(self.column_sums[j], 6))
            )
        });
        (!heavy.is_empty()).then(|| {
            format!("the input coefficients sum to 1 or more for {}", text::join_up_to(named, 8))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Column sums run from 0.3 up to `heaviest`.
    fn system(size: usize, heaviest: f64) -> Result<Leontief> {
        let sectors = Dim::of("sector", (0..size).map(|at| format!("s{at}")));
        let raw = Mat::from_fn(size, size, |i, j| {
            (((i * 31 + j * 17 + i * j) % 23) as f64).powi(3) + 0.1
        });
        let sums: Vec<f64> = raw.col_iter().map(|column| column.sum()).collect();
        let a = Mat::from_fn(size, size, |i, j| {
            raw[(i, j)] / sums[j] * (0.3 + (heaviest - 0.3) * j as f64 / (size - 1) as f64)
        });
        Leontief::from_coefficients(&Array::new(
            vec![sectors.clone(), sectors.user_side()],
            linear::row_major(a.as_ref()),
        )?)
    }

    #[test]
    fn gmres_agrees_with_the_factorisation_on_both_sides() {
        for heaviest in [0.8, 1.2] {
            let system = system(301, heaviest).unwrap();
            let right = Mat::from_fn(301, 3, |i, k| [i as f64 - 100.0, 0.0, f64::from(i == 7)][k]);
            let solved = [Side::Quantities, Side::Prices].map(|side| {
                system.solve(side, right.as_ref(), "x", &mut Audit::default()).unwrap()
            });
            assert!(system.factors.get().is_none(), "no factorisation was needed");
            let factors = system.factors().unwrap();
            for (found, exact) in solved
                .iter()
                .zip([factors.solve_transposed(right.as_ref()), factors.solve(right.as_ref())])
            {
                assert!((found - &exact).norm_max() < 1e-11 * exact.norm_max());
            }
        }
    }

    #[test]
    fn iteration_solves_regions_whose_home_block_is_singular_or_nearly_so() {
        let dims = [("region", 20), ("sector", 17)]
            .map(|(name, count)| Dim::of(name, (0..count).map(|at| format!("n{at}"))));
        let all = [dims.clone(), dims.each_ref().map(Dim::user_side)].concat();
        for own_use in [0.1, 1.0 - 1e-9, 1.0] {
            // Sector 0 stands alone in its region, and a negative flow keeps the whole table regular.
            let a = Mat::from_fn(340, 340, |i, j| match (i, j) {
                (0, 0) => own_use,
                (0, 17) => 0.5,
                (17, 0) => -0.5,
                (0, _) | (_, 0) => 0.0,
                _ => ((i * 7 + j * 3) % 5) as f64 * if i / 17 == j / 17 { 0.01 } else { 2e-4 },
            });
            let system = Leontief {
                dims: dims.to_vec(),
                table: Array::new(all.clone(), linear::row_major(a.as_ref())).unwrap(),
                scale: vec![1.0; 340],
                column_sums: Vec::new(),
                factors: OnceLock::new(),
                home_blocks: OnceLock::new(),
            };
            let right = Mat::from_fn(340, 2, |at, k| ((at + k) % 9) as f64 + 1.0);
            for (side, a) in [(Side::Quantities, a.as_ref()), (Side::Prices, a.transpose())] {
                let found = system.iterate(side, right.as_ref()).unwrap();
                let residual = a * &found + &right - &found;
                assert!(residual.norm_max() < 1e-12 * found.norm_max(), "{own_use}");
            }
        }
    }

    #[test]
    fn products_agree_with_the_definition_for_few_and_many_vectors() {
        let system = system(131, 0.8).unwrap();
        let a = Mat::from_fn(131, 131, |row, column| system.coefficient(row, column));
        for count in [1, 5, 12] {
            let vectors = Mat::from_fn(131, count, |at, k| ((at * 7 + k) % 11) as f64);
            for (side, exact) in
                [(Side::Quantities, &a * &vectors), (Side::Prices, a.transpose() * &vectors)]
            {
                assert!((system.multiply(side, vectors.as_ref()) - exact).norm_max() < 1e-12);
            }
        }
    }

    #[test]
    fn an_unproductive_system_is_refused_at_any_size() {
        for size in [5, 301] {
            let error = system(size, 2.5).err().unwrap();
            assert_eq!(error.code(), "not_productive", "{error}");
        }
    }
}
