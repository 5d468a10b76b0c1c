//! The named arrays that a model reads, cut to one period at a time.

use crate::data::{Array, Diagnostic, MISSING, Result};
use crate::methods::equations::{Calendar, Values};

#[derive(Clone)]
pub struct Data {
    /// An array without the calendar's dimension holds in every period.
    pub values: Values,
    /// `None` for a model without time.
    pub calendar: Option<Calendar>,
}

impl Data {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    pub fn is_series(&self, name: &str) -> bool {
        let both = self.values.get(name).zip(self.calendar.as_ref());
        both.is_some_and(|(array, calendar)| array.find_axis(&calendar.name).is_some())
    }

    /// The cells of `name` in one period, which are missing where the data have none.
    pub fn at(&self, name: &str, period: i64) -> Result<Option<Array>> {
        let Some(array) = self.values.get(name) else { return Ok(None) };
        let Some(calendar) = self.calendar.as_ref().filter(|_| self.is_series(name)) else {
            return Ok(Some(array.clone()));
        };
        let label = calendar.label(period);
        match array.dim(&calendar.name)?.labels.contains(&label) {
            true => array.pick(&calendar.name, &label).map(Some),
            false => Array::filled(array.dims_except(&[&calendar.name]), MISSING).map(Some),
        }
    }

    /// `value`, which is that of `name` in `period`, unless a cell is missing.
    pub fn complete(&self, name: &str, period: i64, value: Array) -> Result<Array> {
        let Some(calendar) = &self.calendar else {
            return value.require_complete(&format!("`{name}`")).map(|()| value);
        };
        let Some(at) = value.values().iter().position(|cell| cell.is_nan()) else {
            return Ok(value);
        };
        let message =
            format!("`{name}{}` has no value for `{}`", value.cell(at), calendar.label(period));
        Err(Diagnostic::new("gap_in_series", message).help(
            "Supply the value, or choose `from` and `to` so that it is not needed. A lag reaches \
             before `from`.",
        ))
    }

    /// " in `1930`", or nothing in a model without time.
    pub fn phrase(&self, period: i64) -> String {
        self.calendar
            .as_ref()
            .map_or(String::new(), |calendar| format!(" in {}", calendar.label(period)))
    }
}
