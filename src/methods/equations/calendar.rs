//! Puts the labels of periods in order, whatever order they came in.

use crate::data::{Diagnostic, Dim, Result, text};

/// The longest span of periods.
const MOST_PERIODS: i64 = 100_000;

/// Numbers the periods so that the next one is one more. Labels are whole numbers at equal steps,
/// such as years; quarters, `2020Q1` or `2020-Q1`; or months, `2020M01` or `2020-01`.
#[derive(Debug, Clone)]
pub struct Calendar {
    /// The name of the dimension.
    pub name: String,
    /// What stands between the year and its part; empty for plain numbers.
    separator: String,
    width: usize,
    origin: i64,
    step: i64,
}

impl Calendar {
    /// The calendar in which the earliest of `labels` is period 0. None between them may be absent.
    pub fn of<'a>(name: &str, labels: impl IntoIterator<Item = &'a str>) -> Result<Calendar> {
        let labels: Vec<&str> = labels.into_iter().collect();
        let sample = labels.iter().min_by_key(|label| label.len()).copied().unwrap_or("0");
        let is_digit = |c: char| c.is_ascii_digit();
        let head = sample.trim_end_matches(is_digit);
        let separator =
            if sample.parse::<i32>().is_ok() { "" } else { head.trim_start_matches(is_digit) };
        let width =
            if head.is_empty() && !sample.starts_with('0') { 1 } else { sample.len() - head.len() };
        let mut calendar = Calendar {
            name: name.to_owned(),
            separator: separator.to_owned(),
            width,
            origin: 0,
            step: 1,
        };
        let mut counts: Vec<i64> =
            labels.iter().map(|label| calendar.period(label)).collect::<Result<_>>()?;
        counts.sort_unstable();
        counts.dedup();
        calendar.origin = counts.first().copied().unwrap_or(0);
        calendar.step = counts.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(1);
        match counts.windows(2).find(|pair| pair[1] - pair[0] != calendar.step) {
            None => Ok(calendar),
            Some(pair) => {
                let before = (pair[0] - calendar.origin) / calendar.step;
                let message = format!(
                    "`{name}` has no label `{}`, which should follow `{}`",
                    calendar.label(before + 1),
                    calendar.label(before)
                );
                Err(Diagnostic::new("gap_in_series", message).help(
                    "Lags need evenly spaced periods: add the period, or keep those on one side \
                     of the gap.",
                ))
            }
        }
    }

    pub fn period(&self, label: &str) -> Result<i64> {
        let number = |text: &str| text.parse::<i32>().ok().map(i64::from);
        let count = match self.parts_of_year() {
            Some(1) => number(label),
            Some(parts) => label
                .split_once(&self.separator)
                .and_then(|(year, part)| Some(number(year)? * parts + number(part)? - 1)),
            None => None,
        };
        let period = count.map(|count| (count - self.origin) / self.step);
        period.filter(|&period| self.label(period) == label).ok_or_else(|| {
            let message = format!("`{}` is not a period of `{}`", text::seen(label), self.name);
            Diagnostic::new("unknown_label", message).help(
                "Write all periods alike and at equal steps: as whole numbers (2020), quarters \
                 (2020Q1, 2020-Q1) or months (2020M01, 2020-01).",
            )
        })
    }

    pub fn label(&self, period: i64) -> String {
        let (count, width) = (self.origin + period * self.step, self.width);
        match self.parts_of_year() {
            Some(1) | None => format!("{count:0width$}"),
            Some(parts) => format!(
                "{}{}{:0width$}",
                count.div_euclid(parts),
                self.separator,
                count.rem_euclid(parts) + 1
            ),
        }
    }

    /// The periods from `first` to `last`.
    pub fn dim(&self, first: i64, last: i64) -> Result<Dim> {
        let span = format!("from `{}` to `{}`", self.label(first), self.label(last));
        match last - first {
            ..0 => Err(Diagnostic::new("empty_selection", format!("there is no period {span}"))),
            MOST_PERIODS.. => Err(Diagnostic::new(
                "too_large",
                format!("there are over {MOST_PERIODS} periods {span}"),
            )),
            _ => Ok(Dim::of(&self.name, (first..=last).map(|period| self.label(period)))),
        }
    }

    fn parts_of_year(&self) -> Option<i64> {
        match self.separator.to_uppercase().as_str() {
            "" => Some(1),
            "Q" | "-Q" | " Q" => Some(4),
            "M" | "-M" | "-" => Some(12),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_are_ordered_by_their_labels_and_continue() {
        let cases = [
            (["2021", "2020"], "2022"),
            (["10", "5"], "15"),
            (["2020Q4", "2020Q3"], "2021Q1"),
            (["2020-12", "2020-11"], "2021-01"),
            (["0", "-1"], "1"),
        ];
        for (labels, next) in cases {
            let calendar = Calendar::of("period", labels).unwrap();
            assert_eq!(
                (calendar.period(labels[0]).unwrap(), calendar.label(2).as_str()),
                (1, next)
            );
        }
        assert_eq!(Calendar::of("year", ["1", "2", "4"]).unwrap_err().code(), "gap_in_series");
        assert_eq!(Calendar::of("year", ["early", "late"]).unwrap_err().code(), "unknown_label");
        assert_eq!(Calendar::of("year", ["2020Q4", "2020Q5"]).unwrap_err().code(), "unknown_label");
    }
}
