//! Shapley values of a game in which some coalitions cannot be evaluated.
//!
//! A cause's effect is the mean, over the orders in which the causes could be applied, of the
//! change that it makes in its turn. Along any order the changes add up to the whole.

use std::collections::HashMap;

use crate::store::Digest;

const MOST_FOR_EXACT: usize = 6;
/// Each is also taken in reverse, which cancels the interactions of pairs exactly.
const SAMPLED_PAIRS: usize = 16;
/// How many partners are sought for a cause that cannot run alone, before all are joined.
const MOST_PARTNERS: usize = 3;

pub struct Share {
    pub members: Vec<usize>,
    pub effect: Vec<f64>,
    pub standard_error: Option<f64>,
}

pub struct Shares {
    pub groups: Vec<Share>,
    pub sampled_orders: Option<usize>,
}

/// `value` gives the cells with the `true` causes applied, or `None` if that mix cannot run. It
/// must succeed with none and with all.
pub fn split(causes: usize, value: impl FnMut(&[bool]) -> Option<Vec<f64>>) -> Shares {
    let mut game = Game {
        causes,
        value,
        known: HashMap::new(),
        groups: (0..causes).map(|cause| vec![cause]).collect(),
    };
    loop {
        match game.shares() {
            Ok(shares) => return shares,
            Err(_) if game.groups.len() < 2 => {
                return Shares { groups: Vec::new(), sampled_orders: None };
            }
            Err(failed) => game.join(&failed),
        }
    }
}

struct Game<F> {
    causes: usize,
    value: F,
    known: HashMap<Vec<bool>, Option<Vec<f64>>>,
    groups: Vec<Vec<usize>>,
}

impl<F: FnMut(&[bool]) -> Option<Vec<f64>>> Game<F> {
    /// The error is the list of groups that was asked for.
    fn value(&mut self, applied: &[usize]) -> Result<Vec<f64>, Vec<usize>> {
        let mut mix = vec![false; self.causes];
        applied.iter().flat_map(|&group| &self.groups[group]).for_each(|&cause| mix[cause] = true);
        self.known
            .entry(mix)
            .or_insert_with_key(|mix| (self.value)(mix))
            .clone()
            .ok_or_else(|| applied.to_vec())
    }

    fn shares(&mut self) -> Result<Shares, Vec<usize>> {
        let count = self.groups.len();
        // Trying each alone first finds the groups from the smallest failures.
        (0..count).try_for_each(|group| self.value(&[group]).map(drop))?;
        let is_exact = count <= MOST_FOR_EXACT;
        let orders = if is_exact { all_orders(count) } else { sampled_orders(count) };
        let mut changes = vec![Vec::new(); count];
        for order in &orders {
            let mut before = self.value(&[])?;
            for (turn, &group) in order.iter().enumerate() {
                let after = self.value(&order[..=turn])?;
                changes[group].push(
                    after.iter().zip(&before).map(|(new, old)| new - old).collect::<Vec<f64>>(),
                );
                before = after;
            }
        }
        let share = |(members, changes): (&Vec<usize>, &Vec<Vec<f64>>)| {
            let mean = |cell: usize| {
                crate::data::number::sum(changes.iter().map(|change| change[cell]))
                    / changes.len() as f64
            };
            let effect: Vec<f64> = (0..changes[0].len()).map(mean).collect();
            let standard_error = (!is_exact).then(|| {
                (0..effect.len())
                    .map(|cell| standard_error(changes, cell, effect[cell]))
                    .fold(0.0, f64::max)
            });
            Share { members: members.clone(), effect, standard_error }
        };
        Ok(Shares {
            groups: self.groups.iter().zip(&changes).map(share).collect(),
            sampled_orders: (!is_exact).then_some(orders.len()),
        })
    }

    /// Joins the last group of `failed`, whose turn made the mix fail, with those that mend it.
    fn join(&mut self, failed: &[usize]) {
        let outside: Vec<usize> =
            (0..self.groups.len()).filter(|group| !failed.contains(group)).collect();
        let mut candidates = (1..=MOST_PARTNERS).flat_map(|size| subsets(&outside, size));
        let partners = candidates.find(|partners| self.value(&[failed, partners].concat()).is_ok());
        let mut joined =
            [&failed[failed.len().saturating_sub(1)..], &partners.unwrap_or(outside)].concat();
        if joined.len() < 2 {
            joined = (0..self.groups.len()).collect();
        }
        joined.sort_unstable();
        let mut members: Vec<usize> =
            joined.iter().rev().flat_map(|&group| self.groups.remove(group)).collect();
        members.sort_unstable();
        self.groups.insert(joined[0], members);
    }
}

fn standard_error(changes: &[Vec<f64>], cell: usize, mean: f64) -> f64 {
    let squares: f64 =
        changes.chunks(2).map(|pair| ((pair[0][cell] + pair[1][cell]) / 2.0 - mean).powi(2)).sum();
    (squares / (SAMPLED_PAIRS * (SAMPLED_PAIRS - 1)) as f64).sqrt()
}

fn subsets(items: &[usize], size: usize) -> Vec<Vec<usize>> {
    let Some(smaller) = size.checked_sub(1) else { return vec![Vec::new()] };
    (0..items.len())
        .flat_map(|at| {
            subsets(&items[at + 1..], smaller)
                .into_iter()
                .map(move |rest| [vec![items[at]], rest].concat())
        })
        .collect()
}

fn all_orders(count: usize) -> Vec<Vec<usize>> {
    let with = |order: Vec<usize>, item: usize| {
        (0..=order.len()).rev().map(move |at| [&order[..at], &[item], &order[at..]].concat())
    };
    (0..count).fold(vec![Vec::new()], |orders, item| {
        orders.into_iter().flat_map(|order| with(order, item)).collect()
    })
}

/// The same on every machine: each order sorts the groups by a hash.
fn sampled_orders(count: usize) -> Vec<Vec<usize>> {
    let pair = |draw: usize| {
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_cached_key(|group| Digest::of(format!("{draw} {group}")));
        [order.iter().rev().copied().collect(), order]
    };
    (0..SAMPLED_PAIRS).flat_map(pair).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn effects(shares: &Shares) -> Vec<(Vec<usize>, f64)> {
        shares.groups.iter().map(|share| (share.members.clone(), share.effect[0])).collect()
    }

    fn level(applied: bool, old: f64, new: f64) -> f64 {
        if applied { new } else { old }
    }

    #[test]
    fn a_product_of_three_splits_as_worked_by_hand() {
        // Doubling one factor of 1 x 1 x 1 adds 1, 2 or 4, by its turn: (1 + 2 + 4) / 3.
        let shares = split(3, |mix| {
            Some(vec![mix.iter().map(|&applied| level(applied, 1.0, 2.0)).product()])
        });
        assert_eq!(effects(&shares), [0, 1, 2].map(|cause| (vec![cause], 7.0 / 3.0)));
        assert_eq!(shares.sampled_orders, None);
    }

    #[test]
    fn causes_that_must_agree_form_groups_of_their_own() {
        let value = |mix: &[bool]| {
            (mix[0] == mix[3] && mix[1] == mix[4])
                .then(|| vec![(0..5).map(|at| level(mix[at], 0.0, 10f64.powi(at as i32))).sum()])
        };
        assert_eq!(
            effects(&split(5, value)),
            [(vec![0, 3], 1001.0), (vec![1, 4], 10010.0), (vec![2], 100.0)]
        );
    }

    #[test]
    fn sampled_effects_add_up_and_are_exact_for_pairwise_interactions() {
        let shares = split(9, |mix| {
            Some(vec![(0..9).map(|at| level(mix[at], 0.0, at as f64)).sum::<f64>().powi(2)])
        });
        assert_eq!(shares.sampled_orders, Some(32));
        assert_eq!(
            effects(&shares),
            (0..9).map(|cause| (vec![cause], 36.0 * cause as f64)).collect::<Vec<_>>()
        );
    }
}
