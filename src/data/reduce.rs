//! Sums and other folds over some dimensions of an array.

use rayon::prelude::*;

use super::number::Total;
use super::walk::CELLS_PER_TASK;
use super::{Array, Dim, Result, Walk, room_for};

impl Array {
    /// Folds the cells that differ only in the named dimensions, and gives the dimensions left.
    pub fn fold_over<S: AsRef<str>, T: Clone>(
        &self,
        names: &[S],
        start: T,
        mut add: impl FnMut(&mut T, f64),
    ) -> Result<(Vec<Dim>, Vec<T>)> {
        names.iter().try_for_each(|name| self.axis(name.as_ref()).map(drop))?;
        let kept = self.dims_except(names);
        let mut folded = vec![start; room_for(&kept)?];
        let (values, mut next) = (self.values(), 0..);
        Walk::broadcasting(&kept, self.dims(), ["the array"; 2])?
            .for_each(|at| add(&mut folded[at], values[next.next().unwrap_or_default()]));
        Ok((kept, folded))
    }

    /// Sums over the named dimensions. A missing cell makes its sum missing.
    pub fn sum_over<S: AsRef<str>>(&self, names: &[S]) -> Result<Array> {
        let axes = names.iter().map(|name| self.axis(name.as_ref()));
        let mut axes: Vec<usize> = axes.collect::<Result<_>>()?;
        axes.sort_unstable();
        axes.dedup();
        let span = axes.first().zip(axes.last()).map_or(0..0, |(&first, &last)| first..last + 1);
        if span.len() != axes.len() || self.len() == 0 {
            let (dims, totals) = self.fold_over(names, Total::default(), Total::add)?;
            return self.rebuilt(dims, totals.into_iter().map(Total::value).collect());
        }
        let cells = |dims: &[Dim]| dims.iter().map(Dim::len).product::<usize>();
        let width = cells(&self.dims()[span.end..]);
        let (dims, block) = (self.dims_except(names), cells(&self.dims()[span]) * width);
        let mut sums = vec![0.0; room_for(&dims)?];
        let blocks = sums.par_chunks_mut(width).zip(self.values().par_chunks(block));
        blocks.with_min_len(CELLS_PER_TASK.div_ceil(block)).for_each(|(sums, rows)| match sums {
            [sum] => *sum = sum_in_lanes(rows),
            _ => sum_columns(rows, sums),
        });
        self.rebuilt(dims, sums)
    }
}

/// Several running sums let the processor add side by side.
fn sum_in_lanes(terms: &[f64]) -> f64 {
    const LANES: usize = 4;
    let ((chunks, rest), mut lanes) = (terms.as_chunks::<LANES>(), [Total::default(); LANES]);
    for chunk in chunks {
        lanes.iter_mut().zip(chunk).for_each(|(total, &term)| total.add(term));
    }
    let mut total = lanes.into_iter().fold(Total::default(), Total::joined);
    rest.iter().for_each(|&term| total.add(term));
    total.value()
}

/// `rows` is a row-major matrix with a column for each of `sums`.
fn sum_columns(rows: &[f64], sums: &mut [f64]) {
    const BAND: usize = 512;
    let (width, height) = (sums.len(), rows.len() / sums.len());
    let bands = sums.par_chunks_mut(BAND).enumerate();
    bands.with_min_len(CELLS_PER_TASK.div_ceil(BAND * height)).for_each(|(band, sums)| {
        let mut totals = vec![Total::default(); sums.len()];
        for row in rows.chunks_exact(width) {
            totals.iter_mut().zip(&row[band * BAND..]).for_each(|(total, &term)| total.add(term));
        }
        sums.iter_mut().zip(totals).for_each(|(sum, total)| *sum = total.value());
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_choice_of_dimensions_sums_as_the_plain_fold_does() {
        let dim = |name, size: usize| Dim::of(name, (0..size).map(|at| at.to_string()));
        let dims = vec![dim("a", 7), dim("b", 23), dim("c", 601)];
        // Large terms that cancel, so that only a compensated sum keeps the small ones.
        let cell = |at: usize| [1e17, 0.25, -1e17, 3.0, -0.5][at % 5];
        let array = Array::new(dims, (0..7 * 23 * 601).map(cell).collect()).unwrap();
        for names in ["", "a", "b", "c", "a b", "c b", "a c", "b a c", "c c"] {
            let names: Vec<&str> = names.split_whitespace().collect();
            let exact = |sum: &mut i128, cell: f64| *sum += (4.0 * cell) as i128;
            let (dims, quarters) = array.fold_over(&names, 0, exact).unwrap();
            let expected: Vec<f64> = quarters.into_iter().map(|sum| sum as f64 / 4.0).collect();
            let sums = array.sum_over(&names).unwrap();
            assert_eq!((sums.dims(), sums.values()), (&dims[..], &expected[..]), "{names:?}");
        }
    }
}
