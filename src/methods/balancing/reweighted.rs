//! Additive RAS with the weights taken from the current matrix.

use super::First;
use super::lines::Lines;
use super::newton::{Effort, Goal, share};
use super::passes::{Matrix, Pair, negative, positive};

/// The movable cells at the limit of the iteration, or where it stopped.
pub(super) fn solve(lines: &Lines, first: First, goal: &Goal, effort: &mut Effort) -> Vec<f64> {
    let (layout, mut cells) = (&lines.layout, lines.matrix().cells.to_vec());
    let mut parts = lines.parts.clone();
    let gap = |line: usize, [up, down]: Pair| lines.targets[line].map_or(0.0, |t| t - (up - down));
    goal.sweep(effort, false, || {
        for side in if first == First::Rows { [0, 1] } else { [1, 0] } {
            // As factors on each sign, so that a zero target leaves exact zeros and no crumbs.
            let factors =
                parts.iter().zip(&lines.targets).map(|(&[up, down], target)| match target {
                    Some(t) if up + down > 0.0 => {
                        [(t + 2.0 * down), (2.0 * up - t)].map(|f| f / (up + down))
                    }
                    _ => [1.0; 2],
                });
            let factors: Vec<Pair> = factors.collect();
            for (row, cells) in cells.chunks_exact_mut(layout.columns).enumerate() {
                for (column, cell) in cells.iter_mut().enumerate() {
                    let [plus, minus] = factors[[row, layout.rows + column][side]];
                    *cell = positive(*cell) * plus - negative(*cell) * minus;
                }
            }
            let matrix = Matrix { cells: &cells, columns: layout.columns, signed: true };
            parts = matrix.pass(&vec![[1.0; 2]; layout.columns], &|_, _| [1.0; 2]);
        }
        let shares = parts
            .iter()
            .enumerate()
            .map(|(line, &part)| share(gap(line, part), lines.sizes[line].max(part[0] + part[1])));
        shares.fold(0.0, f64::max)
    });
    cells
}
