//! A change to an exogenous variable or a parameter, for good or for some periods.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Audit, Cell, Diagnostic, Result, Selection, number, text};
use crate::methods::equations::Calendar;
use crate::ops::{Input, Inputs};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Shock {
    /// The exogenous variable or parameter to change.
    pub variable: String,
    /// A label or a list of labels by dimension; by default every cell.
    #[serde(rename = "where", default)]
    cells: Selection,
    /// The new value. Here and below, an array over the periods is a path.
    set: Option<Input>,
    /// The factor to multiply by.
    scale: Option<Input>,
    /// The amount to add.
    add: Option<Input>,
    /// Growth in each period after the first, such as 0.02. After `to` the level stays.
    growth: Option<Input>,
    /// The first period changed; by default the first one solved.
    from: Option<String>,
    /// The last period changed; by default there is no end.
    to: Option<String>,
}

/// A period of a run that began in `first`.
#[derive(Clone, Copy)]
pub struct When<'a> {
    pub calendar: &'a Calendar,
    pub first: i64,
    pub now: i64,
}

impl When<'_> {
    /// The cells of `array` for this period, or all of it if it has no periods.
    pub fn cut(self, array: &Array) -> Result<Array> {
        match array.find_axis(&self.calendar.name) {
            Some(_) => array.pick(&self.calendar.name, &self.calendar.label(self.now)),
            None => Ok(array.clone()),
        }
    }
}

impl Shock {
    fn action(&self) -> Result<(&'static str, &Input)> {
        let actions = [
            ("set to", &self.set),
            ("scaled by", &self.scale),
            ("raised by", &self.add),
            ("growing at", &self.growth),
        ];
        match actions
            .into_iter()
            .filter_map(|(verb, input)| Some((verb, input.as_ref()?)))
            .collect::<Vec<_>>()[..]
        {
            [only] => Ok(only),
            _ => Err(Diagnostic::new(
                "conflicting_keys",
                "a shock needs one of `set`, `scale`, `add` and `growth`",
            )
            .help("Give exactly one; shocks are applied in order.")),
        }
    }

    /// Applies the shock to the value of its variable in one period.
    fn apply(&self, inputs: Inputs, value: &mut Array, when: Option<When>) -> Result<()> {
        let (input, offsets) = (self.action()?.1, self.cells.offsets(value.dims())?);
        let (mut amounts, mut periods) = (inputs.array(input)?.clone(), 0);
        if let Some(when) = when {
            let period = |label: &Option<String>| {
                label.as_deref().map(|label| when.calendar.period(label)).transpose()
            };
            let (from, to) =
                (period(&self.from)?.unwrap_or(when.first), period(&self.to)?.unwrap_or(i64::MAX));
            if to < from {
                return Err(Diagnostic::new("empty_selection", "the shock ends before it begins"));
            }
            if when.now < from || (when.now > to && self.growth.is_none()) {
                return Ok(());
            }
            if self.growth.is_some() && amounts.find_axis(&when.calendar.name).is_some() {
                return Err(input.blame()(
                    Diagnostic::new("dimensions_mismatch", "`growth` is one rate for all periods")
                        .help("Give a path of levels with `scale` or `set`."),
                ));
            }
            (amounts, periods) =
                (when.cut(&amounts).map_err(input.blame())?, when.now.min(to) - from);
        }
        for at in offsets {
            let cell = if amounts.dims().is_empty() { Cell::default() } else { value.cell(at) };
            let (old, amount) = (value.values()[at], amounts.get(&cell).map_err(input.blame())?);
            if amount.is_nan() {
                return Err(input.blame()(Diagnostic::new(
                    "missing_cell",
                    format!("{} has no value{}", input.name(), cell.phrase()),
                )));
            }
            value.values_mut()[at] = match (&self.set, &self.scale, &self.add) {
                (Some(_), ..) => amount,
                (_, Some(_), _) => old * amount,
                (.., Some(_)) => old + amount,
                _ => old * (1.0 + amount).powi(periods as i32),
            };
        }
        Ok(())
    }

    fn describe(&self, inputs: Inputs) -> Result<String> {
        let (verb, input) = self.action()?;
        let amount = inputs
            .array(input)?
            .as_scalar()
            .map_or(format!("the values of {}", input.name()), number::seen);
        let cells = self
            .cells
            .0
            .iter()
            .map(|(dim, labels)| format!(", for {dim} {}", text::list(labels.iter())));
        let ends = [("from", &self.from), ("to", &self.to)]
            .into_iter()
            .filter_map(|(word, end)| Some(format!(", {word} {}", end.as_ref()?)));
        Ok(format!("`{}` {verb} {amount}{}", self.variable, cells.chain(ends).collect::<String>()))
    }
}

fn each(shocks: &[Shock], mut visit: impl FnMut(&Shock) -> Result<()>) -> Result<()> {
    (1..).zip(shocks).try_for_each(|(number, shock)| {
        visit(shock).map_err(|error| error.at_argument(&format!("shocks.{number}")))
    })
}

/// Finds faults that show in the arguments alone.
pub fn validate(shocks: &[Shock], has_periods: bool) -> Result<()> {
    each(shocks, |shock| match shock.action() {
        Ok(_)
            if !has_periods
                && (shock.growth.is_some() || shock.from.is_some() || shock.to.is_some()) =>
        {
            Err(Diagnostic::new(
                "invalid_value",
                "`growth`, `from` and `to` need a step with periods",
            )
            .help("Use `set`, `scale` or `add`."))
        }
        other => other.map(drop),
    })
}

/// Each shock must change one of `known`, which are `what`.
pub fn require_known(shocks: &[Shock], known: &[&str], what: &str) -> Result<()> {
    each(shocks, |Shock { variable, .. }| match known.contains(&variable.as_str()) {
        true => Ok(()),
        false => Err(Diagnostic::unknown(
            "unknown_name",
            format!("`{variable}` is not {what}"),
            variable,
            known,
        )),
    })
}

/// A shock that begins after the `last` period would quietly do nothing.
pub fn require_within(shocks: &[Shock], calendar: &Calendar, last: i64) -> Result<()> {
    each(shocks, |shock| match &shock.from {
        Some(from) if calendar.period(from)? > last => {
            let message = format!(
                "the shock begins in `{from}`, after the last period, `{}`",
                calendar.label(last)
            );
            Err(Diagnostic::new("empty_selection", message)
                .help("Move its `from`, or the step's `to`."))
        }
        _ => Ok(()),
    })
}

/// Lists the shocks in the audit trail.
pub fn list(shocks: &[Shock], inputs: Inputs, audit: &mut Audit) -> Result<()> {
    each(shocks, |shock| shock.describe(inputs).map(|words| audit.note("shock", words)))
}

/// The value of `name` after those shocks that concern it, in order.
pub fn apply(
    shocks: &[Shock],
    inputs: Inputs,
    name: &str,
    mut value: Array,
    when: Option<When>,
) -> Result<Array> {
    each(shocks, |shock| {
        if shock.variable == name { shock.apply(inputs, &mut value, when) } else { Ok(()) }
    })?;
    Ok(value)
}
