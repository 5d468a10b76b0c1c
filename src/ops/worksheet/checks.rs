//! Identities, refusals and warnings, stated as formulas.

use super::Worksheet;
use crate::data::{Array, Audit, Cell, Diagnostic, Result, Tolerance, number, text};

impl Worksheet<'_> {
    /// Checks and records that two formulas agree; `rel_tol` refers to the largest cell of either.
    pub fn verify(
        &self,
        audit: &mut Audit,
        name: &str,
        [actual, expected]: [&str; 2],
        tolerance: Tolerance,
    ) -> Result<()> {
        let actual = self.value(actual)?;
        let expected = self.value(expected)?.broadcast(actual.dims(), ["one side", "the other"])?;
        let scale = actual.largest().max(expected.largest());
        let triples = actual
            .values()
            .iter()
            .zip(expected.values())
            .map(|(&found, &wanted)| (found, wanted, scale));
        audit.verify(name, tolerance, triples, |at| actual.cell(at).to_string())
    }

    /// The cells at which the formula `condition` holds.
    pub fn cells_where(&self, condition: &str) -> Result<Vec<Cell>> {
        let holds = self.value(condition)?;
        Ok((0..holds.len())
            .filter(|&at| holds.values()[at] == 1.0)
            .map(|at| holds.cell(at))
            .collect())
    }

    /// The cells at which `condition` holds, in words, each with the values of the formulas
    /// `shown`.
    pub fn findings(&self, condition: &str, shown: &[&str]) -> Result<Option<String>> {
        let cells = self.cells_where(condition)?;
        if cells.is_empty() {
            return Ok(None);
        }
        let shown: Vec<Array> =
            shown.iter().map(|formula| self.value(formula)).collect::<Result<_>>()?;
        let described = cells.iter().map(|cell| {
            let figures: Vec<String> = shown
                .iter()
                .map(|array| text::seen(number::rounded(array.get(cell).unwrap_or(f64::NAN), 8)))
                .collect();
            let (name, figures) =
                (format!("`{}`", cell.account()), format!("({})", figures.join(" against ")));
            [name, figures]
                .into_iter()
                .filter(|part| part != "``" && part != "()")
                .collect::<Vec<_>>()
                .join(" ")
        });
        Ok(Some(text::join_up_to(described, 8)))
    }

    /// Fails where `condition` holds, with the error that `fault` makes of the
    /// [`Worksheet::findings`].
    pub fn refuse(
        &self,
        condition: &str,
        shown: &[&str],
        fault: impl FnOnce(String) -> Diagnostic,
    ) -> Result<()> {
        self.findings(condition, shown)?.map_or(Ok(()), |cells| Err(fault(cells)))
    }

    /// Warns where `condition` holds, in the words that `text` makes of the
    /// [`Worksheet::findings`].
    pub fn warn(
        &self,
        audit: &mut Audit,
        code: &'static str,
        condition: &str,
        shown: &[&str],
        text: impl FnOnce(String) -> String,
    ) -> Result<()> {
        if let Some(cells) = self.findings(condition, shown)? {
            audit.warn(code, text(cells));
        }
        Ok(())
    }

    /// Lists in the audit trail each cell at which the entry `new` differs from the formula `old`.
    pub fn list_changes(
        &self,
        audit: &mut Audit,
        old: &str,
        new: &str,
        reason: &str,
    ) -> Result<()> {
        let new = self.value(new)?;
        let old = self.value(old)?.broadcast(new.dims(), ["the new value", "the old"])?;
        let moved = old
            .values()
            .iter()
            .zip(new.values())
            .enumerate()
            .filter(|(_, (old, new))| (*new - *old).abs() > 1e-12 * old.abs().max(new.abs()));
        moved.for_each(|(at, (&before, &after))| audit.change(new.cell(at), before, after, reason));
        Ok(())
    }
}
