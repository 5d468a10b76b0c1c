//! Spending columns of all levels side by side. Only the leaves are items: adding every column
//! would count each purchase up to five times.

use std::collections::HashMap;

pub struct SpendingTree {
    /// For each code, the position of its longest proper prefix among the codes, or else of the
    /// root.
    pub parents: Vec<Option<usize>>,
    /// Positions, in the order of the codes' text.
    pub items: Vec<usize>,
    pub subtotals: Vec<usize>,
    pub root: Option<usize>,
}

impl SpendingTree {
    pub const ROOT: &str = "00";

    pub fn new(codes: &[&str]) -> SpendingTree {
        let positions: HashMap<&str, usize> = codes.iter().copied().zip(0..).collect();
        let root = positions.get(Self::ROOT).copied().filter(|_| codes.len() > 1);
        let parent = |code: &&str| {
            let prefix = (1..code.len())
                .rev()
                .find_map(|length| positions.get(code.get(..length)?).copied());
            prefix.or(root).filter(|_| *code != Self::ROOT)
        };
        let parents: Vec<Option<usize>> = codes.iter().map(parent).collect();
        let mut order: Vec<usize> = (0..codes.len()).collect();
        order.sort_by_key(|&at| codes[at]);
        let (subtotals, items) = order.into_iter().partition(|at| parents.contains(&Some(*at)));
        SpendingTree { parents, items, subtotals, root }
    }

    /// A subtotal less its children, for each household. `columns` holds each code's values.
    pub fn gap(&self, subtotal: usize, columns: &[Vec<f64>]) -> Vec<f64> {
        let mut gap = columns[subtotal].clone();
        for (_, child) in
            self.parents.iter().zip(columns).filter(|(parent, _)| **parent == Some(subtotal))
        {
            gap.iter_mut().zip(child).for_each(|(gap, value)| *gap -= value);
        }
        gap
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_may_be_skipped() {
        let tree = SpendingTree::new(&["10", "01", "00", "01111", "012"]);
        assert_eq!(tree.parents, [Some(2), Some(2), None, Some(1), Some(1)]);
        assert_eq!((&tree.items[..], &tree.subtotals[..]), (&[3, 4, 0][..], &[2, 1][..]));
        assert_eq!(tree.gap(1, &[vec![0.], vec![10.], vec![0.], vec![3.], vec![5.]]), [2.]);
    }
}
