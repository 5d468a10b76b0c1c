use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::adjustment::Adjustment;
use crate::data::{Array, Audit, Cell, Result, Term};
use crate::ops::{Input, Op, Output, Step, Trail};

/// Adjusts a prior before balancing, and lists every cell that it changes.
///
/// # Method
///
/// The `adjustments` are applied in order. Each has one of these keys, and may have a `reason`.
///
/// | Key | Effect on the cells chosen by `where` |
/// |---|---|
/// | `set`, `scale` | replaces or multiplies them |
/// | `fill_zeros` | puts a small value into the zeros among them, so that they can grow |
/// | `spread` | shares a `total` among them in proportion to `weights` |
/// | `scale_negatives` | multiplies the negative ones by their line's total over its sum; then balance with `negatives: hold` |
/// | `transpose_negatives` | in a square table, moves a negative cell to the opposite one as a positive amount |
/// | `rectangle` | adds a value on one diagonal of two rows and two columns, as listed, and takes it off the other |
/// | `split_signs` | (without `where`) turns one line into two: its positive cells, and the sizes of its negative ones |
///
/// # Identities
///
/// `spread` meets its total, `rectangle` keeps all totals, `transpose_negatives` keeps each
/// account's row less its column, and the two lines of `split_signs` differ by the old one.
///
/// # Example
///
/// ```yaml
/// seed:
///   op: prepare_prior
///   input: flows_2015
///   adjustments:
///     - where: {to_sector: inventories, sector: [industry, trade]}
///       spread: {total: 120, weights: output_2020}
///       reason: Last year's stock changes say nothing about this year's.
///     - {where: {sector: software}, fill_zeros: 0.01}
///     - split_signs: {line: {sector: net_taxes}, positive: taxes, negative: subsidies}
/// ```
///
/// # References
///
/// Révész (2017), section 4.2, and (2023), chapter 3; see [Balancing](../balancing.md#references).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct PreparePrior {
    /// The prior to adjust.
    input: Input,
    /// The adjustments, applied in order.
    adjustments: Vec<Adjustment>,
}

fn entry(position: usize) -> String {
    format!("adjustments.{}", position + 1)
}

impl PreparePrior {
    /// The working of `cell` after as many adjustments as `stages` has arrays before them.
    fn working(&self, trail: &Trail, stages: &[Array], cell: &Cell) -> Result<Term> {
        let Some((before, earlier)) = stages.split_last() else {
            return trail.cell(&self.input, cell);
        };
        let old = |cell: &Cell| self.working(trail, earlier, cell);
        self.adjustments[earlier.len()].explain(trail, before, cell, &old)
    }
}

impl Op for PreparePrior {
    const NAME: &'static str = "prepare_prior";
    const OUTPUTS: &'static [Output] = &[Output::new("result", "The adjusted prior.")];

    fn validate(&self) -> Result<()> {
        (self.adjustments.iter().enumerate()).try_for_each(|(at, adjustment)| {
            adjustment.kind().map(drop).map_err(|e| e.at_argument(&entry(at)))
        })
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let mut array = step.numbers(&self.input)?.clone();
        for (at, adjustment) in self.adjustments.iter().enumerate() {
            let adjusted = adjustment.apply(**step, &array, &mut step.audit);
            array = adjusted.map_err(|error| error.at_argument(&entry(at)))?;
        }
        step.put("result", array);
        Ok(())
    }

    fn explain(&self, trail: &Trail, _: &str, cell: &Cell) -> Result<Term> {
        let (mut stages, mut array) = (Vec::new(), trail.array(&self.input)?.clone());
        for adjustment in &self.adjustments {
            let next = adjustment.apply(**trail, &array, &mut Audit::default())?;
            stages.push(std::mem::replace(&mut array, next));
        }
        self.working(trail, &stages, cell)
    }
}
