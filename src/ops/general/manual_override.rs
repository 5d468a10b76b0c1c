use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{
    Array, Cell, Diagnostic, Result, Selection, Term, Tolerance, common_unit, number, text,
};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Sets or scales chosen cells by hand, each with a reason that goes to the audit trail.
///
/// # Method
///
/// The entries of `cells` are applied in order, so a later one sees the result of an earlier one.
/// `set` can fill a missing cell; `scale` cannot. Every cell touched is listed with its old value,
/// its new value and the reason.
///
/// # Identities
///
/// The total moves by exactly the sum of the listed changes, so no other cell has moved.
///
/// # Example
///
/// ```yaml
/// corrected:
///   op: override
///   input: spending
///   cells:
///     - where: {item: flights, group: poor}
///       set: 2
///       reason: Only one household in the survey flew.
///     - where: {item: [food, fuel]}
///       scale: 1.05
///       reason: Prices rose after the survey.
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Override {
    /// The array to correct.
    input: Input,
    /// The corrections, applied in order.
    cells: Vec<Correction>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct Correction {
    /// A label or a list of labels by dimension; a dimension left out is taken whole.
    #[serde(rename = "where")]
    cells: Selection,
    /// The new value: a number, or an expression that has the chosen cells.
    set: Option<Input>,
    /// The factor to multiply by: a number, or an expression that has the chosen cells.
    scale: Option<Input>,
    /// Why the cells are changed.
    reason: String,
}

impl Correction {
    fn amount(&self) -> Result<&Input> {
        match (&self.set, &self.scale) {
            (Some(amount), None) | (None, Some(amount)) => Ok(amount),
            _ => Err(Diagnostic::new(
                "conflicting_keys",
                "a correction needs either `set` or `scale`",
            )
            .help("Give exactly one of the two.")),
        }
    }

    fn new_value(&self, amounts: &Array, cell: &Cell, old: f64) -> Result<f64> {
        let amount = amounts.get(cell)?;
        let new = if self.set.is_some() { amount } else { old * amount };
        if new.is_nan() {
            let message = format!("the correction{} meets a missing value", cell.phrase());
            return Err(Diagnostic::new("missing_cell", message).help("Use `set` with a number."));
        }
        Ok(new)
    }
}

impl Op for Override {
    const NAME: &'static str = "override";
    const OUTPUTS: &'static [Output] = &[Output::new("result", "The corrected array.")];

    fn validate(&self) -> Result<()> {
        for (number, correction) in (1..).zip(&self.cells) {
            let entry = format!("cells.{number}");
            correction.amount().map_err(|error| error.at_argument(&entry))?;
            if correction.reason.trim().is_empty() {
                return Err(Diagnostic::new("invalid_value", "the `reason` is empty")
                    .help("Say why the cells are changed: auditors read it.")
                    .at_argument(&entry));
            }
        }
        Ok(())
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let input = step.array(&self.input)?;
        let mut result = input.clone();
        for (number, correction) in (1..).zip(&self.cells) {
            let amount = correction.amount()?;
            let amounts = step.array(amount)?;
            if correction.set.is_some() {
                common_unit([("`input`", input), ("`set`", amounts)]).map_err(amount.blame())?;
            }
            let offsets = correction.cells.offsets(input.dims());
            for at in
                offsets.map_err(|error| error.at_argument(&format!("cells.{number}.where")))?
            {
                let (cell, old) = (input.cell(at), result.values()[at]);
                let new = correction.new_value(amounts, &cell, old).map_err(amount.blame())?;
                result.values_mut()[at] = new;
                step.audit.change(cell, old, new, &correction.reason);
            }
        }
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let moved = result
            .values()
            .iter()
            .zip(input.values())
            .map(|(&new, &old)| finite(new) - finite(old));
        let listed = || step.audit.changes.iter().map(|c| finite(c.new.0) - finite(c.old.0));
        let totals =
            (number::sum(moved), number::sum(listed()), number::sum(listed().map(f64::abs)));
        let name = format!(
            "the total moves by the {}",
            text::count(step.audit.changes.len(), "listed change")
        );
        step.audit.verify(name, Tolerance::default(), [totals], |_| String::new())?;
        step.put("result", result);
        Ok(())
    }

    fn explain(&self, trail: &Trail, _: &str, cell: &Cell) -> Result<Term> {
        let dims = trail.array(&self.input)?.dims();
        let offset = cell.offset(dims)?;
        let mut term = trail.cell(&self.input, cell)?;
        for correction in &self.cells {
            if !correction.cells.offsets(dims)?.contains(&offset) {
                continue;
            }
            let (amount, reason) = (trail.cell(correction.amount()?, cell)?, &correction.reason);
            term = match correction.set {
                Some(_) => {
                    let how =
                        format!("set by hand in place of {}: {reason}", number::seen(term.value));
                    Term::derived(how, amount.value, [amount])
                }
                None => Term::product([term, amount]).labelled(format!("scaled by hand: {reason}")),
            };
        }
        Ok(term)
    }
}
