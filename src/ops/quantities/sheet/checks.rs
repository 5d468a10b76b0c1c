//! Identities and warnings that go to the sheet's own audit trail.

use super::Sheet;
use crate::data::{Diagnostic, Result, Tolerance, number, text};

impl Sheet<'_> {
    /// Checks and records an identity, to 1e-9 of its largest term.
    pub fn check(
        &mut self,
        name: &str,
        actual: impl AsRef<str>,
        expected: impl AsRef<str>,
    ) -> Result<()> {
        self.check_within(name, [actual.as_ref(), expected.as_ref()], 0.0)
    }

    /// The same, with room for a known `slack` such as the imbalance of the data.
    pub fn check_within(&mut self, name: &str, sides: [&str; 2], slack: f64) -> Result<()> {
        let tolerance = Tolerance { abs_tol: slack, ..Tolerance::default() };
        self.worksheet.verify(&mut self.audit, name, sides, tolerance)
    }

    /// Checks and records that `smaller <= larger`.
    pub fn check_order(&mut self, name: &str, smaller: &str, larger: &str) -> Result<()> {
        self.check(name, format!("maximum({smaller}, {larger})"), larger)
    }

    /// Warns if `condition` holds anywhere; `text` gets those cells in words.
    pub fn warn_where(
        &mut self,
        code: &'static str,
        condition: &str,
        shown: &[&str],
        text: impl FnOnce(String) -> String,
    ) -> Result<()> {
        self.worksheet.warn(&mut self.audit, code, condition, shown, text)
    }

    /// Refuses data in which two totals of an account differ, naming the worst accounts first.
    pub fn require_balance(
        &mut self,
        rule: &str,
        sides: [&str; 2],
        tolerance: Tolerance,
    ) -> Result<()> {
        let left = self.value(sides[0])?;
        let right = self.value(sides[1])?.aligned(left.dims(), ["one total", "the other"])?;
        let triples: Vec<(f64, f64, f64)> = left
            .values()
            .iter()
            .zip(right.values())
            .map(|(&a, &b)| (a, b, a.abs().max(b.abs())))
            .collect();
        let excess = |at: usize| tolerance.excess(triples[at].0, triples[at].1, triples[at].2);
        let mut faults: Vec<usize> = (0..triples.len()).filter(|&at| excess(at) > 1.0).collect();
        if faults.is_empty() {
            return self.audit.verify(rule, tolerance, triples.iter().copied(), |at| {
                format!("`{}`", left.cell(at).account())
            });
        }
        faults.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        let named = faults.iter().map(|&at| {
            format!(
                "`{}` ({} against {})",
                left.cell(at).account(),
                number::seen(triples[at].0),
                number::seen(triples[at].1)
            )
        });
        Err(Diagnostic::new(
            "unbalanced_accounts",
            format!("the rule that {rule} fails for {}", text::join_up_to(named, 8)),
        )
        .help(
            "Look for a row or column that is absent or counted twice. If the gaps come from \
             rounding, allow them with `rel_tol` or `abs_tol`.",
        ))
    }
}
