//! Balanced growth with a turnover of one year: the profit rate that goes with each real wage.

use faer::{Col, ColRef, Mat, MatRef};

use crate::data::{Array, Audit, Diagnostic, Result, number};
use crate::methods::leontief::{Leontief, Side, eigen};

pub struct Economy<'a> {
    pub system: &'a Leontief,
    pub coefficients: MatRef<'a, f64>,
    pub labour: ColRef<'a, f64>,
    /// It sums to 1.
    pub basket: ColRef<'a, f64>,
    /// Whether wages are paid in advance, and so earn profit.
    pub wages_advanced: bool,
}

pub struct Growth {
    pub profit_rate: f64,
    /// Scaled so that the basket costs 1.
    pub prices: Col<f64>,
    /// Scaled to one unit of labour.
    pub outputs: Col<f64>,
}

impl Economy<'_> {
    /// The real wage at a profit rate below the maximum.
    pub fn real_wage(&self, profit_rate: f64) -> Result<f64> {
        let marked_up: Array = self.system.table().map(|cell| cell * (1.0 + profit_rate));
        let outputs = Leontief::from_coefficients(&marked_up)?.solve(
            Side::Quantities,
            self.basket.as_mat(),
            "the output for one basket",
            &mut Audit::default(),
        )?;
        let labour: f64 = self.labour.transpose() * outputs.col(0);
        Ok(1.0 / (labour * if self.wages_advanced { 1.0 + profit_rate } else { 1.0 }))
    }

    pub fn at(&self, real_wage: f64) -> Result<Growth> {
        let wage_goods: Mat<f64> = self.basket * self.labour.transpose() * real_wage;
        let account = |at| self.system.account(at);
        let (root, prices, outputs) = if self.wages_advanced {
            let (root, [prices, outputs]) =
                eigen::perron((self.coefficients + wage_goods).as_ref(), account)?;
            (root, prices, outputs)
        } else {
            let own_labour: f64 = self.labour.transpose() * self.basket * real_wage;
            if own_labour >= 1.0 {
                let message = format!(
                    "at a real wage of {}, making the wage goods alone takes all labour",
                    number::seen(real_wage)
                );
                return Err(Diagnostic::new("no_surplus", message).help("Choose lower wages."));
            }
            // The inverse of I less a matrix of rank one.
            let gross = Mat::<f64>::identity(self.labour.nrows(), self.labour.nrows())
                + wage_goods / (1.0 - own_labour);
            let (root, [prices, net]) =
                eigen::perron((self.coefficients * &gross).as_ref(), account)?;
            (root, prices, gross * net)
        };
        let (cost, labour): (f64, f64) =
            (prices.transpose() * self.basket, outputs.transpose() * self.labour);
        if root <= 0.0 || cost < 1e-12 || labour < 1e-12 * self.labour.norm_max() {
            let message = format!(
                "at a real wage of {}, the sectors that set the profit rate use no labour or add \
                 nothing to the basket's cost",
                number::seen(real_wage)
            );
            return Err(Diagnostic::new("no_dominant_root", message)
                .help("Leave such sectors out, or choose wages above zero."));
        }
        Ok(Growth {
            profit_rate: 1.0 / root - 1.0,
            prices: prices / cost,
            outputs: outputs / labour,
        })
    }
}
