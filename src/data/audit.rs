//! What a step tells the auditor: identities checked, notes, and cells changed by rule or by hand.
//!
//! It is cached with the step's result, so it names arguments, never steps or files.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::number::{self, Figure};
use super::{Cell, Diagnostic, Result, Tolerance, text};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Audit {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub identities: Vec<Identity>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<Change>,
}

/// An equation that the result was found to satisfy, at the cell that came closest to failing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub name: String,
    pub cells: usize,
    pub residual: Figure,
    pub allowed: Figure,
    /// That cell, in words; empty if there is only one or none differs at all.
    pub at: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Info,
    Warning,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub level: Level,
    pub code: String,
    pub text: String,
}

/// A cell that an override, a cap or a fallback moved.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub cell: Cell,
    pub old: Figure,
    pub new: Figure,
    pub reason: String,
}

impl Audit {
    /// Records a fact, such as the solver used. Write data values with `number::seen`.
    pub fn note(&mut self, code: &'static str, text: impl Into<String>) {
        self.notes.push(Note { level: Level::Info, code: code.to_owned(), text: text.into() });
    }

    /// Records something the user should look at; it is also printed on every run.
    pub fn warn(&mut self, code: &'static str, text: impl Into<String>) {
        self.notes.push(Note { level: Level::Warning, code: code.to_owned(), text: text.into() });
    }

    pub fn change(&mut self, cell: Cell, old: f64, new: f64, reason: impl Into<String>) {
        self.changes.push(Change {
            cell,
            old: Figure(old),
            new: Figure(new),
            reason: reason.into(),
        });
    }

    /// Checks and records an identity over `(actual, expected, scale)` triples, where `scale` is
    /// the size that `rel_tol` refers to. `place` describes the triple at a position.
    pub fn verify(
        &mut self,
        name: impl Into<String>,
        tolerance: Tolerance,
        triples: impl IntoIterator<Item = (f64, f64, f64)>,
        place: impl FnOnce(usize) -> String,
    ) -> Result<()> {
        let name = name.into();
        let (mut cells, mut worst) = (0, None);
        for triple in triples {
            let excess = tolerance.excess(triple.0, triple.1, triple.2);
            if worst.is_none_or(|(most, _, _)| excess > most) {
                worst = Some((excess, cells, triple));
            }
            cells += 1;
        }
        let Some((excess, position, (actual, expected, scale))) = worst else { return Ok(()) };
        let at = if excess > 0.0 { place(position) } else { String::new() };
        let allowed = tolerance.allowance(scale);
        if excess > 1.0 {
            let message = format!(
                "the identity \"{name}\" fails{}: {} against {}, where a difference of {} is \
                 allowed",
                if at.is_empty() { at } else { format!(" at {at}") },
                number::seen(actual),
                number::seen(expected),
                text::seen(number::rounded(allowed, 3)),
            );
            return Err(Diagnostic::new("identity_failed", message).help(
                "Check the inputs at that place for rounding, a wrong unit or a wrong label.",
            ));
        }
        let residual = if excess == 0.0 { 0.0 } else { (actual - expected).abs() };
        self.identities.push(Identity {
            name,
            cells,
            residual: Figure(residual),
            allowed: Figure(allowed),
            at,
        });
        Ok(())
    }

    /// Adds the trail of one part of a step, such as one year of a `for_each`.
    pub fn absorb(&mut self, part: Audit, within: &Cell) {
        let prefixed = |text: &str| {
            if within.is_empty() { text.to_owned() } else { format!("{within} {text}") }
        };
        let identities = part.identities.into_iter();
        self.identities.extend(identities.map(|i| Identity { name: prefixed(&i.name), ..i }));
        self.notes.extend(part.notes.into_iter().map(|n| Note { text: prefixed(&n.text), ..n }));
        let changes = part.changes.into_iter();
        self.changes.extend(changes.map(|c| Change { cell: within.joined(&c.cell), ..c }));
    }

    /// Lists an identity that was verified many times once, where it came closest to failing.
    pub fn merge_identities(&mut self) {
        let closeness = |of: &Identity| (of.residual.0 / of.allowed.0).max(0.0);
        let mut merged = IndexMap::<String, Identity>::new();
        for identity in self.identities.drain(..) {
            let Some(known) = merged.get_mut(&identity.name) else {
                merged.insert(identity.name.clone(), identity);
                continue;
            };
            let cells = known.cells + identity.cells;
            if closeness(&identity) > closeness(known) {
                *known = identity;
            }
            known.cells = cells;
        }
        self.identities.extend(merged.into_values());
    }

    /// The trail as it may be published: without data values if the step saw confidential ones.
    pub fn sealed(mut self, confidential: bool) -> Audit {
        let finish = if confidential { text::withhold } else { text::reveal };
        self.notes.iter_mut().for_each(|note| note.text = finish(&note.text));
        for change in &mut self.changes {
            change.reason = finish(&change.reason);
            if confidential {
                (change.old, change.new) = (Figure(f64::NAN), Figure(f64::NAN));
                change.reason.push_str(" (values withheld)");
            }
        }
        // An allowance is a fixed share of a cell, so it would give that cell away.
        for identity in self.identities.iter_mut().filter(|_| confidential) {
            identity.allowed = Figure(f64::NAN);
        }
        self
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter().filter(|note| note.level == Level::Warning)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_identity_reports_its_worst_cell_and_can_fail() {
        let (mut audit, tolerance) = (Audit::default(), Tolerance::relative(0.1));
        let place = |at| format!("row {at}");
        audit.verify("sums", tolerance, [(101., 100., 100.), (10.5, 10., 10.)], place).unwrap();
        assert_eq!(
            (audit.identities[0].residual.0, audit.identities[0].at.as_str()),
            (0.5, "row 1")
        );
        for actual in [12., f64::NAN] {
            let error = audit.verify("sums", tolerance, [(actual, 10., 10.)], place).unwrap_err();
            assert_eq!(error.code(), "identity_failed");
        }
    }
}
