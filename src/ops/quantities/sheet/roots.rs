//! Dominant roots and their vectors as entries of a sheet.

use faer::{Col, MatRef};

use super::{Sheet, times, weighted};
use crate::data::{Array, Cell, MISSING, Result};
use crate::methods::leontief::eigen::{self, Dominant};
use crate::methods::linear;

/// A square table `[d..., to_d...]` as a matrix.
pub fn as_matrix(table: &Array) -> MatRef<'_, f64> {
    linear::matrix(table.values(), table.len().isqrt(), table.len().isqrt())
}

impl Sheet<'_> {
    /// The square table that `formula` gives, with both sides in the order of the sectors.
    pub fn square_value(&self, formula: &str) -> Result<Array> {
        self.value(formula)?.aligned(&super::both_sides(&self.sectors), ["the table", formula])
    }

    /// The dominant root of the square table that `formula` gives.
    pub fn dominant_root(&self, formula: &str) -> Result<f64> {
        eigen::dominant_root(as_matrix(&self.square_value(formula)?))
    }

    /// Keeps the dominant root of the entry `matrix` as `{matrix}_root`, and its vectors as
    /// `{matrix}_left` and `{matrix}_right`. If the root is repeated they are missing, and the
    /// reason is returned.
    pub fn dominant(&mut self, matrix: &str) -> Result<Option<String>> {
        let table = self.square_value(matrix)?;
        let Dominant { root, vectors } = eigen::dominant(as_matrix(&table))?;
        let reason = vectors.is_none().then(|| {
            eigen::repeated_root(as_matrix(&table), root, |at| {
                Cell::at(&self.sectors, at).account()
            })
        });
        self.derived(
            &format!("{matrix}_root"),
            "the dominant eigenvalue",
            Array::scalar(root),
            &[matrix],
        );
        let vectors =
            vectors.unwrap_or_else(|| [(); 2].map(|()| Col::full(table.len().isqrt(), MISSING)));
        for (side, vector) in ["left", "right"].into_iter().zip(vectors) {
            let (name, vector) = (
                format!("{matrix}_{side}"),
                Array::new(self.sectors.clone(), vector.iter().copied().collect())?,
            );
            self.derived(&name, &format!("the dominant {side} eigenvector"), vector, &[matrix]);
            if reason.is_none() {
                let image =
                    if side == "left" { weighted(&name, matrix) } else { times(matrix, &name) };
                self.check(
                    &format!("the {side} eigenvector keeps its direction"),
                    image,
                    format!("{matrix}_root * {name}"),
                )?;
            }
        }
        Ok(reason)
    }
}
