//! Decompositions of a change as weighted differences between mixed states.
//!
//! A state is a set of bits: factor `k` is at its second value if bit `k` is set. The effect of `k`
//! is a weighted sum of `f(state + k) - f(state)` over states without it.

pub type Weights = Vec<(usize, f64)>;

/// The mean over all orders in which `count` factors can change.
pub fn shapley(factor: usize, count: usize) -> Weights {
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let weight = |size: usize| factorial(size) * factorial(count - 1 - size) / factorial(count);
    (0..1usize << count)
        .filter(|state| state >> factor & 1 == 0)
        .map(|state| (state, weight(state.count_ones() as usize)))
        .collect()
}

/// The state in which the factors before `factor` have changed.
pub fn earlier(factor: usize) -> usize {
    (1 << factor) - 1
}

/// The state in which the factors after `factor` have changed.
pub fn later(factor: usize, count: usize) -> usize {
    earlier(count) - earlier(factor + 1)
}

/// The mean over the states in which each of `groups` has changed as a whole or not at all. For a
/// product, that puts each group at the mean of its two values.
pub fn at_means(groups: impl IntoIterator<Item = usize>) -> Weights {
    groups.into_iter().filter(|&group| group != 0).fold(vec![(0, 1.0)], |states, group| {
        states
            .into_iter()
            .flat_map(|(state, weight)| [(state, weight / 2.0), (state | group, weight / 2.0)])
            .collect()
    })
}
