//! The rules for survey records: equivalence scales, the head, the spending tree and quantiles.

mod quantile;
mod tree;

use std::cmp::Ordering;

pub use quantile::{Ties, quantile_memberships};
pub use tree::SpendingTree;

/// The OECD scales: the first member counts 1, each further adult `adult` and each child `child`.
pub fn equivalent_size(size: f64, children: f64, [adult, child]: [f64; 2]) -> f64 {
    let adults = size - children;
    1.0 + adult * (adults - 1.0).max(0.0) + child * (children - f64::from(adults == 0.0))
}

/// What decides who heads a household. A missing income is 0, and a missing age is lowest.
#[derive(Clone, Copy)]
pub struct Standing {
    pub is_reference: bool,
    pub income: f64,
    pub age: f64,
    pub line: f64,
}

impl Standing {
    /// `Less` if this member comes before `other`.
    pub fn rank(&self, other: &Standing, earnings_first: bool) -> Ordering {
        let (flag, income) = (
            other.is_reference.cmp(&self.is_reference),
            (other.income + 0.0).total_cmp(&(self.income + 0.0)),
        );
        let leading = if earnings_first { income.then(flag) } else { flag.then(income) };
        leading.then(other.age.total_cmp(&self.age)).then(self.line.total_cmp(&other.line))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_household_of_children_counts_its_first_in_full() {
        assert_eq!(equivalent_size(4.0, 2.0, [0.5, 0.25]), 2.0);
        assert_eq!(equivalent_size(2.0, 2.0, [0.5, 0.25]), 1.25);
    }
}
