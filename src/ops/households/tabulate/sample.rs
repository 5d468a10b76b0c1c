//! Weighted sums over the households of each group.

use faer::Mat;

use crate::data::{Array, Audit, Cell, Dim, Result, Tolerance, number, room_for};
use crate::methods::linear;
use crate::ops::households::records::HOUSEHOLD;

/// The records in one order of households.
pub struct Sample {
    /// `[household, ...]`.
    pub values: Array,
    /// `[household, groups...]`.
    pub membership: Array,
    pub weights: Vec<f64>,
    pub persons: Vec<f64>,
    pub scale: f64,
}

impl Sample {
    /// The number of values of one household.
    pub fn width(&self) -> usize {
        self.values.dims()[1..].iter().map(Dim::len).product()
    }

    pub fn groups(&self) -> usize {
        self.membership.dims()[1..].iter().map(Dim::len).product()
    }

    /// The sums of the weighted values, or of their squares.
    pub fn totals(&self, squared: bool) -> Result<Array> {
        let (count, groups) = (self.weights.len(), self.groups());
        let dims = [&self.values.dims()[1..], &self.membership.dims()[1..]].concat();
        room_for(&dims)?;
        let power = |value: f64| if squared { value * value } else { value };
        let weights = Mat::from_fn(count, groups, |row, group| {
            power(self.scale * self.weights[row] * self.membership.values()[row * groups + group])
        });
        let values = if squared { self.values.map(power) } else { self.values.clone() };
        Array::new(
            dims,
            linear::row_major(
                (linear::matrix(values.values(), count, self.width()).transpose() * weights)
                    .as_ref(),
            ),
        )
    }

    pub fn sizes(&self) -> Result<Array> {
        let groups = self.groups();
        let sum = |term: &dyn Fn(usize, f64) -> f64| -> Vec<f64> {
            (0..groups)
                .map(|group| {
                    number::sum(
                        self.membership
                            .values()
                            .iter()
                            .skip(group)
                            .step_by(groups)
                            .enumerate()
                            .map(|(row, &share)| term(row, share)),
                    )
                })
                .collect()
        };
        let (households, squares) = (
            sum(&|row, share| self.weights[row] * share),
            sum(&|row, share| (self.weights[row] * share).powi(2)),
        );
        let effective = households
            .iter()
            .zip(squares)
            .map(|(sum, squares)| if squares == 0.0 { 0.0 } else { sum * sum / squares })
            .collect();
        let measures = Dim::of("measure", ["sample", "households", "persons", "effective_sample"]);
        let values = [
            sum(&|_, share| share),
            households,
            sum(&|row, share| self.weights[row] * self.persons[row] * share),
            effective,
        ]
        .concat();
        Array::new([&[measures], &self.membership.dims()[1..]].concat(), values)
    }

    pub fn reporters(&self) -> Result<Array> {
        let (dims, counts) = self
            .values
            .fold_over(&[HOUSEHOLD], 0.0, |count, value| *count += f64::from(value != 0.0))?;
        Array::new(dims, counts)
    }

    /// Whether some group has several households. The "total" of a lone one is its own record.
    pub fn pools_records(&self) -> bool {
        let shares = |group| self.membership.values().iter().skip(group).step_by(self.groups());
        (0..self.groups()).any(|group| shares(group).filter(|&&share| share != 0.0).count() > 1)
    }

    pub fn verify(&self, totals: &Array, is_account: bool, audit: &mut Audit) -> Result<()> {
        let (width, groups) = (self.width(), self.groups());
        let (mut national, mut sizes) = (vec![0.0; width], vec![0.0; width]);
        for (row, weight) in self.values.values().chunks(width.max(1)).zip(&self.weights) {
            for ((total, size), value) in national.iter_mut().zip(&mut sizes).zip(row) {
                (*total, *size) = (
                    *total + self.scale * weight * value,
                    *size + self.scale * weight * value.abs(),
                );
            }
        }
        let triples = totals
            .values()
            .chunks(groups.max(1))
            .zip(national.iter().zip(&sizes))
            .map(|(row, (&total, &size))| (number::sum(row.iter().copied()), total, size));
        audit.verify(
            "the groups add up to the national total",
            Tolerance::default(),
            triples,
            |at| Cell::at(&self.values.dims()[1..], at).to_string(),
        )?;
        let columns = (0..groups).filter(|_| is_account).map(|group| {
            (
                number::sum(totals.values().iter().skip(group).step_by(groups).copied()),
                0.0,
                totals.largest(),
            )
        });
        audit.verify("each group's account sums to zero", Tolerance::default(), columns, |at| {
            Cell::at(&self.membership.dims()[1..], at).to_string()
        })
    }
}
