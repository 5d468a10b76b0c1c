//! Rounds numbers as they are written, so that 0.285 goes up although its double lies just below.

/// `value` to a number of decimals, halves away from zero.
pub fn to_decimals(value: f64, decimals: u8) -> f64 {
    keep_digits(value, |exponent| exponent + 1 + i32::from(decimals))
}

/// `value` to a number of significant digits, halves away from zero.
pub fn to_significant(value: f64, digits: u8) -> f64 {
    keep_digits(value, |_| i32::from(digits))
}

/// `kept` gives the number of leading digits to keep, from the power of ten of the first.
fn keep_digits(value: f64, kept: impl Fn(i32) -> i32) -> f64 {
    let written = format!("{:e}", value.abs());
    let Some((mantissa, Ok(exponent))) =
        written.split_once('e').map(|(mantissa, exponent)| (mantissa, exponent.parse()))
    else {
        return value;
    };
    let digits: Vec<u64> =
        mantissa.chars().filter_map(|digit| digit.to_digit(10)).map(u64::from).collect();
    let Ok(count) = usize::try_from(kept(exponent)) else { return 0.0 };
    let Some(&next) = digits.get(count) else { return value };
    let rounded =
        digits[..count].iter().fold(0, |number, digit| number * 10 + digit) + u64::from(next >= 5);
    format!("{rounded}e{}", exponent + 1 - kept(exponent))
        .parse()
        .map_or(value, |size: f64| size.copysign(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_go_away_from_zero_as_written() {
        let cases = [
            (0.125, 0.13),
            (0.285, 0.29),
            (-0.285, -0.29),
            (0.995, 1.0),
            (0.005, 0.01),
            (0.0004, 0.0),
            (0.1, 0.1),
            (0.0, 0.0),
        ];
        cases.into_iter().for_each(|(value, rounded)| assert_eq!(to_decimals(value, 2), rounded));
        assert_eq!(to_significant(0.001_245, 3), 0.001_25);
    }
}
