//! Exact, sparse derivatives of many equations that share parts.
//!
//! Each equation is swept backwards to the unknowns. A node that many paths lead through, such as a
//! price index, is a hub: its derivatives are found once, and sweeps stop there. So no node is
//! visited more than a few times, however many equations use it.

use std::collections::HashMap;

use crate::expr::{Graph, Symbol};

/// More paths than this make a node a hub.
const MOST_PATHS: u8 = 4;

/// The derivatives of one equation, each with the position of its unknown.
pub type Row = Vec<(u32, f64)>;

pub struct Derivatives<'a> {
    pub graph: &'a Graph,
    /// How many sweeps reach each node; 0 if no equation needs it.
    paths: Vec<u8>,
}

impl<'a> Derivatives<'a> {
    pub fn new(graph: &'a Graph, roots: &[Symbol]) -> Derivatives<'a> {
        let mut paths = vec![0u8; graph.len()];
        for root in roots.iter().filter_map(|root| root.node()) {
            paths[root] = paths[root].saturating_add(1);
        }
        for node in (0..graph.len()).rev() {
            let passed_on = if paths[node] > MOST_PATHS { 1 } else { paths[node] };
            for operand in graph.operands(node).iter().filter_map(|operand| operand.node()) {
                paths[operand] = paths[operand].saturating_add(passed_on);
            }
        }
        Derivatives { graph, paths }
    }

    /// The operations that some equation needs, in order.
    pub fn needed(&self) -> Vec<usize> {
        (0..self.graph.len())
            .filter(|&node| self.paths[node] > 0 && !self.graph.operands(node).is_empty())
            .collect()
    }

    /// The derivatives of `roots` by the nodes `unknowns`, through the operations `nodes`, which are
    /// those that `moves` accepts. Without `values` every entry is 1: it shows what depends on what.
    pub fn rows(
        &self,
        roots: &[Symbol],
        unknowns: &[usize],
        nodes: &[usize],
        moves: impl Fn(usize) -> bool,
        values: Option<&[f64]>,
    ) -> Vec<Row> {
        let unit = |(column, &node): (usize, &usize)| (node, vec![(column as u32, 1.0)]);
        let mut hubs: HashMap<usize, Row> = unknowns.iter().enumerate().map(unit).collect();
        let mut totals: Vec<Option<f64>> = vec![None; unknowns.len()];
        let mut sweep = |start: usize, hubs: &HashMap<usize, Row>| -> Row {
            let (mut pending, mut columns) = (vec![(start, 1.0)], Vec::new());
            while let Some((node, weight)) = pending.pop() {
                let operands = self.graph.operands(node);
                let may_be_hub = operands.is_empty() || self.paths[node] > MOST_PATHS;
                if let Some(row) = may_be_hub.then(|| hubs.get(&node)).flatten() {
                    for &(column, slope) in row {
                        *totals[column as usize].get_or_insert_with(|| {
                            columns.push(column);
                            0.0
                        }) += weight * slope;
                    }
                    continue;
                }
                for (by, operand) in operands.iter().enumerate() {
                    let Some(operand) = operand.node().filter(|&operand| moves(operand)) else {
                        continue;
                    };
                    let slope = values.map_or(1.0, |values| self.graph.slope(node, by, values));
                    if slope != 0.0 {
                        pending.push((operand, weight * slope));
                    }
                }
            }
            let entry = |column: u32| {
                (column, totals[column as usize].take().filter(|_| values.is_some()).unwrap_or(1.0))
            };
            columns.into_iter().map(entry).collect()
        };
        for &node in nodes.iter().filter(|&&node| self.paths[node] > MOST_PATHS) {
            let row = sweep(node, &hubs);
            hubs.insert(node, row);
        }
        roots
            .iter()
            .map(|root| root.node().map(|node| sweep(node, &hubs)).unwrap_or_default())
            .collect()
    }

    /// The size of the largest term that an equation adds or subtracts.
    pub fn largest_term(&self, root: Symbol, values: &[f64]) -> f64 {
        let (mut pending, mut largest) = (vec![root], 0f64);
        while let Some(term) = pending.pop() {
            largest = largest.max(term.value(values).abs());
            if let Some(sum) = term
                .node()
                .filter(|&node| self.graph.is_sum(node) && self.paths[node] <= MOST_PATHS)
            {
                pending.extend(self.graph.operands(sum));
            }
        }
        largest
    }
}
