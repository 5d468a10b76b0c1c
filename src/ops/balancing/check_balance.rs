use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::balance::Balance;
use crate::data::{Array, Cell, Column, Result, Table, Term, text};
use crate::ops::{Op, Output, Step, Trail};

/// Tells whether a balancing problem has a solution, and if not, where it fails and by how much.
///
/// # Method
///
/// It takes the arguments of `balance` and runs the same tests, but lists what it finds instead of
/// failing. The tests run in the order of [Balancing](../balancing.md#when-there-is-no-solution),
/// and all findings of the first that fails are listed. What can be solved depends on whether the
/// `method` keeps signs.
///
/// # Identities
///
/// None: nothing is estimated.
///
/// # Example
///
/// ```yaml
/// diagnosis:
///   op: check_balance
///   prior: flows_2015
///   row_totals: sales_2020
///   col_totals: purchases_2020
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct CheckBalance(#[schemars(schema_with = "Balance::json_schema")] Balance);

impl Op for CheckBalance {
    const NAME: &'static str = "check_balance";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "findings",
            "A table with the `code`, `rows`, `columns`, `amount`, `message` and `remedy` of each \
             finding; empty if all is well.",
        ),
        Output::new("solvable", "1 if the problem has a solution, otherwise 0."),
    ];

    fn validate(&self) -> Result<()> {
        self.0.validate()
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let findings = self.0.problem(**step, &mut step.audit)?.diagnose(&mut step.audit)?;
        if let Some(first) = findings.first() {
            let count = text::count(findings.len(), "finding");
            step.audit.warn(first.code, format!("{count}, the first: {}", first.message));
        }
        let all = || findings.iter();
        let table = Table::new([
            ("code", Column::text(all().map(|finding| finding.code))),
            ("rows", Column::text(all().map(|finding| finding.lines[0].join(", ")))),
            ("columns", Column::text(all().map(|finding| finding.lines[1].join(", ")))),
            ("amount", Column::numbers(all().map(|finding| finding.amount))),
            ("message", Column::text(all().map(|finding| text::reveal(&finding.message)))),
            ("remedy", Column::text(all().map(|finding| finding.remedy))),
        ])?;
        step.put("findings", table);
        step.put("solvable", Array::scalar(f64::from(all().all(|finding| finding.is_warning()))));
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let value = trail.output(output)?.get(cell)?;
        Ok(Term::derived("whether some table meets all constraints", value, trail.all_inputs()))
    }
}
