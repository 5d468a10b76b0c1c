//! The one rule for "close enough".

/// Two numbers agree where `|actual - expected| <= max(abs_tol, rel_tol * scale)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tolerance {
    pub abs_tol: f64,
    pub rel_tol: f64,
}

impl Default for Tolerance {
    fn default() -> Tolerance {
        Tolerance::relative(1e-9)
    }
}

impl Tolerance {
    pub const fn relative(rel_tol: f64) -> Tolerance {
        Tolerance { abs_tol: 0.0, rel_tol }
    }

    /// The tolerance that a step's `abs_tol` and `rel_tol` state, with `self` as the default.
    pub fn stated(self, abs_tol: Option<f64>, rel_tol: Option<f64>) -> super::Result<Tolerance> {
        for (key, value) in [("abs_tol", abs_tol), ("rel_tol", rel_tol)] {
            if value.is_some_and(|value| value < 0.0 || !value.is_finite()) {
                let message = format!("`{key}` must be a finite number that is not negative");
                return Err(super::Diagnostic::new("invalid_value", message).at_argument(key));
            }
        }
        Ok(Tolerance {
            abs_tol: abs_tol.unwrap_or(self.abs_tol),
            rel_tol: rel_tol.unwrap_or(self.rel_tol),
        })
    }

    /// The largest difference allowed among numbers of size `scale`.
    pub fn allowance(self, scale: f64) -> f64 {
        if scale.is_finite() { self.abs_tol.max(self.rel_tol * scale.abs()) } else { self.abs_tol }
    }

    /// The difference as a multiple of the allowance: at most 1 passes. Equal infinities give 0,
    /// and a missing number gives infinity.
    pub fn excess(self, actual: f64, expected: f64, scale: f64) -> f64 {
        if actual == expected {
            return 0.0;
        }
        let excess = (actual - expected).abs() / self.allowance(scale);
        if excess.is_nan() { f64::INFINITY } else { excess }
    }
}
