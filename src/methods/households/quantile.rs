//! Weighted quantile groups, by a rule that never depends on the order of the records.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::number::{self, Total};

/// Values this close, as a share of their size, tie; and a midpoint this close to a boundary is on
/// it.
const CLOSE: f64 = 1e-9;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Ties {
    /// Equal households go to one group, that of their block's midpoint.
    #[default]
    Together,
    /// Equal households are ordered by their ids, as text.
    ById,
    /// A block is divided among the groups that it spans, so that all groups have equal mass.
    Split,
}

/// For households given as `(id, value, mass)`: `(position, group, share)` for each share that is
/// not zero.
pub fn quantile_memberships(
    households: &[(&str, f64, f64)],
    groups: usize,
    ties: Ties,
) -> Vec<(usize, usize, f64)> {
    let mut order: Vec<usize> = (0..households.len()).collect();
    order.sort_by(|&a, &b| {
        households[a].1.total_cmp(&households[b].1).then(households[a].0.cmp(households[b].0))
    });
    let scale = groups as f64 / number::sum(order.iter().map(|&at| households[at].2));
    let is_tied = |&a: &usize, &b: &usize| {
        (households[b].1 - households[a].1).abs()
            <= CLOSE * households[a].1.abs().max(households[b].1.abs())
    };

    let (mut memberships, mut before) = (Vec::new(), Total::default());
    for run in order.chunk_by_mut(is_tied) {
        run.sort_by_key(|&at| households[at].0);
        for block in run.chunks(if ties == Ties::ById { 1 } else { run.len() }) {
            let low = before.value() * scale;
            block.iter().for_each(|&at| before.add(households[at].2));
            let high = before.value() * scale;
            let shares: Vec<(usize, f64)> = match ties == Ties::Split && high > low {
                true => (0..groups)
                    .map(|group| {
                        (
                            group,
                            (high.min(group as f64 + 1.0) - low.max(group as f64)) / (high - low),
                        )
                    })
                    .filter(|(_, share)| *share > 1e-12)
                    .collect(),
                false => {
                    vec![((((low + high) / 2.0 - CLOSE).ceil() as usize).clamp(1, groups) - 1, 1.0)]
                }
            };
            memberships.extend(
                block
                    .iter()
                    .flat_map(|&at| shares.iter().map(move |&(group, share)| (at, group, share))),
            );
        }
    }
    memberships
}
