//! The results of one draw.

use crate::data::{Array, Audit, Dim, Result, cell_count};
use crate::methods::leontief::{Leontief, Side, eigen};
use crate::methods::linear;
use crate::ops::quantities::sheet::as_matrix;

/// What is computed from each draw, as one row of numbers.
pub struct Targets {
    pub coefficients: Array,
    pub demand: Option<Array>,
    pub intensities: Option<Array>,
    pub with_inverse: bool,
    /// The outputs in the order of the row, with their dimensions.
    pub layout: Vec<(&'static str, Vec<Dim>)>,
}

impl Targets {
    pub fn range(&self, output: &str) -> std::ops::Range<usize> {
        let width = |(_, dims): &(&str, Vec<Dim>)| cell_count(dims).unwrap_or_default();
        let start = self.layout.iter().take_while(|(name, _)| *name != output).map(width).sum();
        start..start + self.layout.iter().find(|(name, _)| *name == output).map_or(0, width)
    }

    /// `None` if these coefficients are not productive.
    pub fn of(&self, cells: Vec<f64>) -> Result<Option<Vec<f64>>> {
        let table = Array::new(self.coefficients.dims().to_vec(), cells)?;
        let root = eigen::dominant_root(as_matrix(&table))?;
        let Some(Ok(system)) = (root.abs() < 1.0).then(|| Leontief::from_coefficients(&table))
        else {
            return Ok(None);
        };
        let (size, audit) = (system.size(), &mut Audit::default());
        let mut row = vec![root, 1.0 / (1.0 - root)];
        row.extend(
            system
                .solve(
                    Side::Prices,
                    linear::column(&vec![1.0; size]),
                    "multipliers = 1 + multipliers x A",
                    audit,
                )?
                .col_as_slice(0),
        );
        if let Some(demand) = &self.demand {
            let output = system.solve(
                Side::Quantities,
                linear::column(demand.values()),
                "output = A x output + final demand",
                audit,
            )?;
            row.extend(output.col_as_slice(0));
            if let Some(rates) = &self.intensities {
                row.extend(
                    (linear::matrix(rates.values(), size, rates.len() / size).transpose() * output)
                        .col_as_slice(0),
                );
            }
        }
        if self.with_inverse {
            row.extend(system.inverse(audit)?.values());
        }
        Ok(Some(row))
    }
}
