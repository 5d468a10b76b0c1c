//! How one cell answers to its price, the sum of the multipliers of the sums it is in.

/// The form of a cell's loss, with prior `a`, weight `w` and price `p`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// `x = a + w p`
    Linear,
    /// `x = a exp(w p / a)`
    Exponential,
    /// `x = a / (1 - w p / a)`
    Reciprocal,
    /// `x = a + w (k - 1)`, where `k` minimises `(k - 1)^2 + (1/k - 1)^2 - p x`.
    TwoSided,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Response {
    pub shape: Shape,
    pub prior: f64,
    /// 0 for a cell that may not move.
    pub weight: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Response {
    pub fn held(value: f64) -> Response {
        Response { shape: Shape::Linear, prior: value, weight: 0.0, lower: value, upper: value }
    }

    /// The value and its slope in the price, were there no bounds.
    #[inline]
    pub fn unbounded(&self, price: f64) -> (f64, f64) {
        let (a, w) = (self.prior, self.weight);
        match self.shape {
            Shape::Linear => (a + w * price, w),
            Shape::Exponential => {
                let ratio = (w / a * price).exp();
                (a * ratio, w * ratio)
            }
            Shape::Reciprocal => {
                let ratio = 1.0 / (1.0 - w / a * price).max(0.0);
                (a * ratio, w * ratio * ratio)
            }
            Shape::TwoSided => {
                let k = two_sided_ratio(price * w);
                (a + w * (k - 1.0), w * w / two_sided_curvature(k))
            }
        }
    }

    /// The value within the bounds and its slope, which is 0 on a bound.
    #[inline]
    pub fn at(&self, price: f64) -> (f64, f64) {
        match self.unbounded(price) {
            (value, _) if value < self.lower || self.lower == self.upper => (self.lower, 0.0),
            (value, _) if value > self.upper => (self.upper, 0.0),
            inside => inside,
        }
    }

    pub fn loss(&self, value: f64) -> f64 {
        let (a, w) = (self.prior, self.weight);
        let z = value / a;
        match self.shape {
            _ if w == 0.0 => 0.0,
            Shape::Linear => (value - a).powi(2) / (2.0 * w),
            Shape::Exponential if z == 0.0 => a * a / w,
            Shape::Exponential => a * a / w * (z * z.ln() - z + 1.0),
            // The totals force the cell to zero, so its infinite loss is the same in any result.
            Shape::Reciprocal if z == 0.0 => 0.0,
            Shape::Reciprocal => a * a / w * (z - 1.0 - z.ln()),
            Shape::TwoSided => {
                let k = 1.0 + (value - a) / w;
                (k - 1.0).powi(2) + (1.0 / k - 1.0).powi(2)
            }
        }
    }
}

fn two_sided_curvature(k: f64) -> f64 {
    2.0 + (6.0 - 4.0 * k) / k.powi(4)
}

/// The `k > 0` with `2 (k - 1) (1 + 1/k^3) = pull`. The left side rises, and is concave below 2,
/// so Newton's method from the left of the root cannot overshoot into `k <= 0`.
fn two_sided_ratio(pull: f64) -> f64 {
    let mut k = if pull >= 0.0 { 1.0 } else { (-1.0 / pull).cbrt().min(0.5) };
    for _ in 0..60 {
        let step = (pull - 2.0 * (k - 1.0) * (1.0 + k.powi(-3))) / two_sided_curvature(k);
        k += step;
        if step.abs() <= 1e-9 * k {
            break;
        }
    }
    k
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_its_value_a_cells_marginal_loss_is_its_price_and_its_slope_is_right() {
        for shape in [Shape::Linear, Shape::Exponential, Shape::Reciprocal, Shape::TwoSided] {
            for (prior, price) in [(3.0, 0.4), (3.0, -7.0), (-2.0, 0.3), (-2.0, -0.2)] {
                let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
                let cell = Response { shape, prior, weight: 2.5, lower, upper };
                let ((value, slope), h) = (cell.at(price), 1e-6);
                let marginal = (cell.loss(value + h) - cell.loss(value - h)) / (2.0 * h);
                assert!((marginal - price).abs() < 1e-6, "{shape:?}: {marginal} for {price}");
                let moved = (cell.at(price + h).0 - cell.at(price - h).0) / (2.0 * h);
                assert!((moved - slope).abs() < 1e-6, "{shape:?}: {moved} for {slope}");
            }
        }
    }
}
