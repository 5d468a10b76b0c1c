//! Numbers as text, and sums that do not depend on the order of their terms.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The shortest text that reads back as the same number; empty for a missing one.
pub fn exact(value: f64) -> String {
    if value.is_nan() {
        String::new()
    } else if value == 0.0 {
        "0".to_owned()
    } else if (1e-6..1e16).contains(&value.abs()) || value.is_infinite() {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// Rounded to `digits` significant digits, though never left of the decimal point.
pub fn rounded(value: f64, digits: usize) -> String {
    if value.is_nan() {
        return "missing".to_owned();
    }
    let whole_digits = if value.abs() < 1e16 { value.abs().log10() as usize + 1 } else { 1 };
    let precision = digits.max(whole_digits) - 1;
    exact(format!("{value:.precision$e}").parse().unwrap_or(value))
}

/// Twelve significant digits: enough to show a real difference, few enough to hide rounding.
pub fn short(value: f64) -> String {
    rounded(value, 12)
}

/// A data value for a diagnostic or an audit note; see [`text::seen`](super::text::seen).
pub fn seen(value: f64) -> String {
    super::text::seen(short(value))
}

/// Reads a number as scenarios and expressions write it: a decimal point, or `inf`.
pub fn parse(text: &str) -> Option<f64> {
    match text.trim() {
        "inf" | "+inf" | ".inf" | "+.inf" => Some(f64::INFINITY),
        "-inf" | "-.inf" => Some(f64::NEG_INFINITY),
        digits => digits.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

/// A running sum that keeps what each addition rounds away (Knuth's two-sum).
#[derive(Debug, Clone, Copy, Default)]
pub struct Total {
    sum: f64,
    lost: f64,
}

impl Total {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let sum = self.sum + term;
        let absorbed = sum - self.sum;
        self.lost += (self.sum - (sum - absorbed)) + (term - absorbed);
        self.sum = sum;
    }

    pub fn joined(mut self, other: Total) -> Total {
        self.add(other.sum);
        Total { lost: self.lost + other.lost, ..self }
    }

    #[inline]
    pub fn value(self) -> f64 {
        if self.sum.is_finite() { self.sum + self.lost } else { self.sum }
    }
}

pub fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut total = Total::default();
    terms.into_iter().for_each(|term| total.add(term));
    total.value()
}

/// A number in JSON, which has no way to write some: missing is `null`, infinity is `"inf"`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Figure(pub f64);

impl PartialEq for Figure {
    fn eq(&self, other: &Figure) -> bool {
        self.0 == other.0 || (self.0.is_nan() && other.0.is_nan())
    }
}

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            value if value.is_nan() => serializer.serialize_none(),
            value if value.is_infinite() => serializer.serialize_str(&exact(value)),
            value => serializer.serialize_f64(value),
        }
    }
}

impl<'de> Deserialize<'de> for Figure {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Figure, D::Error> {
        let value = match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::Null => Some(f64::NAN),
            serde_json::Value::String(text) => parse(&text),
            other => other.as_f64(),
        };
        value.map(Figure).ok_or_else(|| serde::de::Error::custom("not a number"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_keep_small_terms_among_large_ones() {
        assert_eq!(sum([1e17, 1.0, -1e17]), 1.0);
        assert_eq!(sum([f64::INFINITY, 1.0]), f64::INFINITY);
    }

    #[test]
    fn rounding_keeps_the_whole_part() {
        assert_eq!(short(0.1 + 0.2), "0.3");
        assert_eq!(rounded(93_587_792.4, 4), "93587792");
        assert_eq!(rounded(-1.23456e-12, 3), "-1.23e-12");
        assert_eq!(rounded(f64::INFINITY, 3), "inf");
    }

    #[test]
    fn figures_survive_json() {
        let figures = [1.5, f64::NAN, f64::NEG_INFINITY].map(Figure);
        let json = serde_json::to_string(&figures).unwrap();
        assert_eq!(json, r#"[1.5,null,"-inf"]"#);
        assert_eq!(serde_json::from_str::<[Figure; 3]>(&json).unwrap(), figures);
    }
}
