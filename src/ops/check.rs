//! The op behind a scenario's `checks`. It runs and is cached like any other, but is not listed.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Input, Op, Output, Step, Trail};
use crate::data::number::{self, Figure};
use crate::data::{
    Array, Audit, Cell, Diagnostic, Identity, Result, Term, Tolerance, common_unit, text,
};

/// A comparison (`actual` and `expected`) or a condition (`holds`).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Check {
    /// The value to test.
    actual: Option<Input>,
    /// What it should be: an expression, or `previous_run` for its own value in the last good run.
    expected: Option<Input>,
    /// A condition that must be true in every cell, such as `x >= 0`.
    holds: Option<Input>,
    /// The difference that is always allowed; 0 by default.
    abs_tol: Option<f64>,
    /// The difference allowed as a share of the expected value; 1e-9 by default.
    rel_tol: Option<f64>,
    /// Leaves out cells that are missing on either side, instead of failing on them.
    #[serde(default)]
    skip_missing: bool,
}

/// How a check came out. It is kept in the audit trail, as one note and at most one identity.
pub struct Verdict<'a> {
    pub passed: bool,
    pub message: &'a str,
    /// The worst cell of a comparison.
    pub comparison: Option<&'a Identity>,
}

impl Verdict<'_> {
    pub fn of(audit: &Audit) -> Option<Verdict<'_>> {
        let note =
            audit.notes.iter().find(|note| note.code == "check_failed").or(audit.notes.first())?;
        Some(Verdict {
            passed: note.code == "check_passed",
            message: &note.text,
            comparison: audit.identities.first(),
        })
    }
}

impl Op for Check {
    const NAME: &'static str = "check";
    const OUTPUTS: &'static [Output] = &[];

    fn validate(&self) -> Result<()> {
        self.tolerance()?;
        let has_tolerance = self.abs_tol.is_some() || self.rel_tol.is_some();
        let (code, message) = match (&self.actual, &self.expected, &self.holds) {
            (Some(_), Some(_), None) => return Ok(()),
            (None, None, Some(_)) if !has_tolerance => return Ok(()),
            (None, None, Some(_)) => {
                ("conflicting_keys", "a check with `holds` takes no tolerance")
            }
            (_, _, Some(_)) => {
                ("conflicting_keys", "a check takes `holds` or a comparison, not both")
            }
            _ => ("missing_key", "a check needs both `actual` and `expected`, or `holds`"),
        };
        Err(Diagnostic::new(code, message)
            .help("Write {actual: x, expected: y, abs_tol: 0.5} or {holds: \"x >= 0\"}."))
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let outcome = match (&self.actual, &self.expected, &self.holds) {
            (Some(actual), Some(expected), _) => {
                self.compare(step.array(actual)?, step.array(expected)?, &mut step.audit)?
            }
            (_, _, Some(holds)) => self.test(step.array(holds)?).map_err(holds.blame())?,
            _ => return self.validate(),
        };
        match outcome {
            Ok(message) => step.audit.note("check_passed", message),
            Err(message) => step.audit.note("check_failed", message),
        }
        Ok(())
    }

    fn explain(&self, _: &Trail, output: &str, _: &Cell) -> Result<Term> {
        Err(Diagnostic::internal(format!("a check has no output `{output}`")))
    }
}

/// The message for a check that passed, or for one that failed.
type Outcome = std::result::Result<String, String>;

impl Check {
    fn tolerance(&self) -> Result<Tolerance> {
        Tolerance::default().stated(self.abs_tol, self.rel_tol)
    }

    /// The offsets of the cells to judge, or why the check fails before any is judged.
    fn present(&self, sides: &[(&str, &Array)]) -> std::result::Result<Vec<usize>, String> {
        for (name, array) in sides.iter().filter(|_| !self.skip_missing) {
            array.require_complete(name).map_err(|error| {
                format!("{}; `skip_missing: true` leaves such cells out", error.message())
            })?;
        }
        let complete = |at: &usize| sides.iter().all(|(_, array)| !array.values()[*at].is_nan());
        let offsets: Vec<usize> = (0..sides[0].1.len()).filter(complete).collect();
        if offsets.is_empty() { Err("no cell was compared".to_owned()) } else { Ok(offsets) }
    }

    fn compare(&self, actual: &Array, expected: &Array, audit: &mut Audit) -> Result<Outcome> {
        common_unit([("`actual`", actual), ("`expected`", expected)])?;
        let (actual, expected) = if expected.dims().len() > actual.dims().len() {
            (
                actual
                    .facing(expected.dims())?
                    .broadcast(expected.dims(), ["`expected`", "`actual`"])?,
                expected.clone(),
            )
        } else {
            (
                actual.clone(),
                expected
                    .facing(actual.dims())?
                    .broadcast(actual.dims(), ["`actual`", "`expected`"])?,
            )
        };
        let offsets = match self.present(&[("`actual`", &actual), ("`expected`", &expected)]) {
            Ok(offsets) => offsets,
            Err(message) => return Ok(Err(message)),
        };
        let tolerance = self.tolerance()?;
        let pair = |at: usize| (actual.values()[at], expected.values()[at]);
        let excess = |at: usize| tolerance.excess(pair(at).0, pair(at).1, pair(at).1);
        let worst = offsets
            .iter()
            .copied()
            .rev()
            .max_by(|&a, &b| excess(a).total_cmp(&excess(b)))
            .unwrap_or_default();
        let (found, wanted) = pair(worst);
        let (residual, allowed) = (
            if found == wanted { 0.0 } else { (found - wanted).abs() },
            tolerance.allowance(wanted),
        );
        audit.identities.push(Identity {
            name: "actual = expected".to_owned(),
            cells: offsets.len(),
            residual: Figure(residual),
            allowed: Figure(allowed),
            at: if residual > 0.0 { actual.cell(worst).to_string() } else { String::new() },
        });
        let cells = text::count(offsets.len(), "cell");
        Ok(match offsets.iter().filter(|&&at| excess(at) > 1.0).count() {
            0 => Ok(format!("{cells} compared")),
            failing => Err(format!(
                "{failing} of {cells} out of tolerance; the worst is {} against {} expected{}, a \
                 difference of {} where {} is allowed",
                number::seen(found),
                number::seen(wanted),
                actual.cell(worst).phrase(),
                text::seen(number::rounded(residual, 4)),
                text::seen(number::rounded(allowed, 4)),
            )),
        })
    }

    fn test(&self, condition: &Array) -> Result<Outcome> {
        if let Some(at) =
            condition.values().iter().position(|&v| v != 0.0 && v != 1.0 && !v.is_nan())
        {
            let message = format!(
                "`holds` is {}{}, which is neither true nor false",
                number::seen(condition.values()[at]),
                condition.cell(at).phrase()
            );
            return Err(
                Diagnostic::new("wrong_kind", message).help("Write a comparison, such as x >= 0.")
            );
        }
        Ok(self.present(&[("`holds`", condition)]).and_then(|offsets| {
            let failing: Vec<usize> =
                offsets.iter().copied().filter(|&at| condition.values()[at] == 0.0).collect();
            let cells = text::count(offsets.len(), "cell");
            match (failing.len(), condition.dims()) {
                (0, _) => Ok(format!("true in {cells}")),
                (_, []) => Err("the condition is false".to_owned()),
                (count, _) => {
                    let places = text::join_up_to(
                        failing.iter().map(|&at| condition.cell(at).to_string()),
                        3,
                    );
                    Err(format!("false in {count} of {cells}: {places}"))
                }
            }
        }))
    }
}
