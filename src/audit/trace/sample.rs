//! Tests, on some cells of every result, that the working gives the cell.

use std::collections::BTreeSet;

use serde::Serialize;

use super::workings::{Scope, Tracer};
use crate::data::{Diagnostic, Holder, Result, Term, Value, Working, number};
use crate::scenario::{Role, Target};

#[derive(Serialize)]
pub struct Sampled {
    pub name: String,
    pub op: &'static str,
    pub output: &'static str,
    pub cells: usize,
}

impl Tracer<'_> {
    /// Tests the largest cell of each array that a step can give, and `cells` more spread over it.
    pub fn sample(&self, cells: usize) -> Result<Vec<Sampled>> {
        let mut sampled = Vec::new();
        for (name, task) in self.pipeline.tasks.iter().filter(|(_, task)| task.role == Role::Step) {
            let Some(call) = task.call() else { continue };
            for output in
                task.outputs().iter().filter(|output| call.op.lacks(output.name).is_none())
            {
                let target =
                    Target { task: name.clone(), output: output.name.to_owned(), previous: false };
                let name = self.pipeline.display(&target);
                let tested = self
                    .test_cells(&target, cells)
                    .map_err(|error| task.place(error).context(format!("tracing `{name}`")))?;
                sampled.extend((tested > 0).then_some(Sampled {
                    name,
                    op: call.op.name(),
                    output: output.name,
                    cells: tested,
                }));
            }
        }
        Ok(sampled)
    }

    fn test_cells(&self, target: &Target, cells: usize) -> Result<usize> {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        let Value::Array(array) = self.value(target)? else { return Ok(0) };
        if array.is_confidential() || array.len() == 0 {
            return Ok(0);
        }
        // Steps of the golden ratio never fall into step with the length of a row.
        let spread = (0..cells.min(array.len())).map(|at| {
            if cells >= array.len() {
                at
            } else {
                ((at as f64 * GOLDEN_RATIO).fract() * array.len() as f64) as usize
            }
        });
        let largest = array.largest();
        let offsets: BTreeSet<usize> =
            spread.chain(array.values().iter().position(|value| value.abs() == largest)).collect();
        for &at in &offsets {
            let (cell, value) = (array.cell(at), array.values()[at]);
            let Some((mut term, scope)) = self.working(target, &cell)? else { continue };
            self.require(target, &term, value, &cell.phrase())?;
            self.test_inputs(target, &mut term, &scope, &mut 20)?;
        }
        Ok(offsets.len())
    }

    /// Follows the working into the expressions of up to `budget` input cells.
    fn test_inputs(
        &self,
        target: &Target,
        term: &mut Term,
        scope: &Scope,
        budget: &mut usize,
    ) -> Result<()> {
        if let (Working::Cell(Holder::Input(slot), cell), 1..) = (&term.working, *budget) {
            *budget -= 1;
            let (working, _) = scope.input_working(*slot, cell, term.value)?;
            let place = format!(" of an input{}", cell.phrase());
            return self.require(target, &working, term.value, &place);
        }
        term.working
            .terms_mut()
            .iter_mut()
            .try_for_each(|term| self.test_inputs(target, term, scope, budget))
    }

    fn require(&self, target: &Target, term: &Term, value: f64, place: &str) -> Result<()> {
        if self.adds_up(target, term, value)? {
            return Ok(());
        }
        let message = format!(
            "the working{place} gives {}, but the cell is {}",
            number::seen(term.value),
            number::seen(value)
        );
        Err(Diagnostic::new("working_mismatch", message)
            .help("If this build of mezo made the run, please report it."))
    }
}
