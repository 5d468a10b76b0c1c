//! Tail probabilities for whole degrees of freedom.

use std::f64::consts::PI;

const MOST_TERMS: u32 = 100_000;

/// The logarithm of the gamma function at `halves / 2`.
fn ln_gamma(halves: usize) -> f64 {
    let start = if halves % 2 == 1 { PI.ln() / 2.0 } else { 0.0 };
    start
        + (1..halves.saturating_sub(1))
            .rev()
            .step_by(2)
            .map(|half| (half as f64 / 2.0).ln())
            .sum::<f64>()
}

/// `1 + t(1) + t(1) t(2) + ...`, for ratios that end below 1.
fn series(ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut total, mut term) = (1.0, 1.0);
    for n in 1..MOST_TERMS {
        term *= ratio(f64::from(n));
        total += term;
        if term < 1e-17 * total {
            break;
        }
    }
    total
}

/// The chance that Student's t lies further from zero than `t`: an incomplete beta function.
pub fn student_two_sided(t: f64, freedom: usize) -> f64 {
    let (a, b) = (freedom as f64 / 2.0, 0.5);
    let x = freedom as f64 / (freedom as f64 + t * t);
    let ln_beta = ln_gamma(freedom) + ln_gamma(1) - ln_gamma(freedom + 1);
    let lower = |x: f64, a: f64, b: f64| {
        (a * x.ln() + b * (-x).ln_1p() - ln_beta).exp() / a
            * series(|n| x * (a + b + n - 1.0) / (a + n))
    };
    if x < (a + 1.0) / (a + b + 2.0) { lower(x, a, b) } else { 1.0 - lower(1.0 - x, b, a) }
}

/// The chance that a chi-squared variable exceeds `value`, to about 1e-14.
pub fn chi_squared_tail(value: f64, freedom: usize) -> f64 {
    let (a, x) = (freedom as f64 / 2.0, value / 2.0);
    let first = (a * x.ln() - x - ln_gamma(freedom + 2)).exp();
    if x > a && first < 1e-30 {
        0.0
    } else {
        (1.0 - first * series(|n| x / (a + n))).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_match_closed_forms_and_critical_values() {
        for t in [0.0, 0.3, 2.0, 50.0] {
            assert!((student_two_sided(t, 1) - (1.0 - 2.0 * f64::atan(t) / PI)).abs() < 1e-14);
            assert!((student_two_sided(t, 2) - (1.0 - t / (2.0 + t * t).sqrt())).abs() < 1e-14);
            assert!((chi_squared_tail(t, 2) - (-t / 2.0).exp()).abs() < 1e-13);
        }
        assert!((student_two_sided(2.109_815_578, 17) - 0.05).abs() < 1e-9);
        assert!((chi_squared_tail(11.070_497_694, 5) - 0.05).abs() < 1e-9);
    }
}
