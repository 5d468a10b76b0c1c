//! What a diagnosis finds.

use super::layout::Layout;
use crate::data::{Cell, Diagnostic, Result};

/// One reason why a problem has no solution, or one cell that it forces to zero.
#[derive(Debug, Clone)]
pub struct Finding {
    pub code: &'static str,
    /// With its data values marked, as `number::seen` writes them.
    pub message: String,
    pub remedy: &'static str,
    /// The labels of the rows and of the columns concerned.
    pub lines: [Vec<String>; 2],
    /// The difference, shortfall or target at fault; for a forced zero, the prior.
    pub amount: f64,
}

impl Finding {
    pub(super) fn new(
        code: &'static str,
        message: String,
        remedy: &'static str,
        amount: f64,
    ) -> Finding {
        Finding { code, message, remedy, lines: Default::default(), amount }
    }

    pub(super) fn on(mut self, layout: &Layout, lines: &[usize]) -> Finding {
        lines.iter().for_each(|&line| self.lines[layout.side(line).0].push(layout.label(line)));
        self
    }

    pub(super) fn within(self, part: &Cell) -> Finding {
        Finding { message: format!("at {part}: {}", self.message), ..self }
    }

    /// Whether the problem can be solved in spite of it.
    pub fn is_warning(&self) -> bool {
        self.code == "forced_zero"
    }
}

/// Fails with the findings of one test, if there are any.
pub(super) fn refuse(findings: Vec<Finding>) -> Result<()> {
    const MOST: usize = 5;
    let Some(first) = findings.first() else { return Ok(()) };
    let mut messages: Vec<String> = findings.iter().take(MOST).map(|f| f.message.clone()).collect();
    if findings.len() > MOST {
        messages.push(format!("and {} more, which `check_balance` lists", findings.len() - MOST));
    }
    Err(Diagnostic::new(first.code, messages.join("; ")).help(first.remedy))
}
