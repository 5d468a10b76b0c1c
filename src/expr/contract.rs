//! `sum(a * b * ..., dims)` as matrix products, without building the product of the factors.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef};

use super::arithmetic::{Operand, hides_records, joint_dims, reduced_names, require_defined};
use crate::data::{Array, Dim, Result, axis_of, cell_count, number, room_for};

pub fn sum_of_products(factors: &[Operand], named: &[String]) -> Result<Array> {
    let dims = joint_dims(factors)?;
    let summed = reduced_names(&dims, named);
    summed.iter().try_for_each(|name| axis_of(&dims, name).map(drop))?;
    factors.iter().try_for_each(|factor| factor.array.require_complete(&factor.text))?;

    let mut pending: Vec<Array> = factors.iter().map(|factor| factor.array.clone()).collect();
    while let Some((first, second, kept)) = cheapest_pair(&pending, &dims, &summed) {
        let second = pending.remove(second);
        pending[first] = contract(&pending[first], &second, &dims, &kept)?;
    }
    let kept: Vec<Dim> = dims.iter().filter(|dim| !summed.contains(&dim.name)).cloned().collect();
    let result = pending[0].broadcast(&kept, ["the sum"; 2])?;
    require_defined(&result, factors)?;
    let confidential = factors.iter().any(|factor| factor.array.is_confidential());
    Ok(result.with_unit(None).with_confidential(confidential && !hides_records(&dims, &summed)))
}

/// The two factors whose product is smallest once summed as far as the other factors allow, and
/// the dimensions that this product keeps.
fn cheapest_pair(
    factors: &[Array],
    dims: &[Dim],
    summed: &[String],
) -> Option<(usize, usize, Vec<Dim>)> {
    let pairs = (0..factors.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let with_kept = pairs.map(|(first, second)| {
        let stays = |dim: &&Dim| {
            let holders =
                || (0..factors.len()).filter(|&at| factors[at].find_axis(&dim.name).is_some());
            let in_pair = |at: usize| at == first || at == second;
            holders().any(in_pair) && !(summed.contains(&dim.name) && holders().all(in_pair))
        };
        (first, second, dims.iter().filter(stays).cloned().collect::<Vec<Dim>>())
    });
    with_kept.min_by_key(|(_, _, kept)| cell_count(kept).unwrap_or(usize::MAX))
}

/// `a * b`, summed over every dimension that is not `kept`.
fn contract(a: &Array, b: &Array, dims: &[Dim], kept: &[Dim]) -> Result<Array> {
    let group = |in_a: bool, in_b: bool, stays: bool| -> Vec<Dim> {
        let has = |array: &Array, dim: &Dim| array.find_axis(&dim.name).is_some();
        let fits =
            |dim: &&Dim| (has(a, dim), has(b, dim), kept.contains(dim)) == (in_a, in_b, stays);
        dims.iter().filter(fits).cloned().collect()
    };
    let (batch, inner) = (group(true, true, true), group(true, true, false));
    let (rows, columns) = (group(true, false, true), group(false, true, true));
    let left = Blocks::new(a, &group(true, false, false), &batch, &rows, &inner)?;
    let right = Blocks::new(b, &group(false, true, false), &batch, &columns, &inner)?;

    let (m, n, k) = (cell_count(&rows)?, cell_count(&columns)?, cell_count(&inner)?);
    let result_dims = [batch, rows, columns].concat();
    let mut values = vec![0.0; room_for(&result_dims)?];
    for (block, out) in values.chunks_mut((m * n).max(1)).enumerate() {
        if m * n == 1 {
            let pairs = left.slice(block, k).iter().zip(right.slice(block, k));
            out[0] = number::sum(pairs.map(|(x, y)| x * y));
        } else {
            let out = MatMut::from_row_major_slice_mut(out, m, n);
            let (lhs, rhs) = (left.matrix(block, m, k), right.matrix(block, n, k).transpose());
            matmul(out, Accum::Replace, lhs, rhs, 1.0, faer::get_global_parallelism());
        }
    }
    Array::new(result_dims, values)
}

/// A factor as one matrix, outer by inner, for each cell of the batch dimensions.
struct Blocks {
    array: Array,
    inner_first: bool,
}

impl Blocks {
    fn new(
        factor: &Array,
        lone: &[Dim],
        batch: &[Dim],
        outer: &[Dim],
        inner: &[Dim],
    ) -> Result<Blocks> {
        let lone: Vec<&str> = lone.iter().map(|dim| dim.name.as_str()).collect();
        let factor = if lone.is_empty() { factor.clone() } else { factor.sum_over(&lone)? };
        // A factor that lies transposed is read as it is, which saves copying a large matrix.
        let inner_first = factor.dims() == [batch, inner, outer].concat();
        let array = if inner_first {
            factor
        } else {
            factor.broadcast(&[batch, outer, inner].concat(), ["the sum"; 2])?
        };
        Ok(Blocks { array, inner_first })
    }

    fn slice(&self, block: usize, size: usize) -> &[f64] {
        &self.array.values()[block * size..][..size]
    }

    fn matrix(&self, block: usize, outer: usize, inner: usize) -> MatRef<'_, f64> {
        let values = self.slice(block, outer * inner);
        if self.inner_first {
            MatRef::from_column_major_slice(values, outer, inner)
        } else {
            MatRef::from_row_major_slice(values, outer, inner)
        }
    }
}
