//! Orders a system into blocks of equations that must be solved together.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Row;

/// Equations, each beside an unknown that it can determine.
#[derive(Debug, Clone)]
pub struct Block {
    pub equations: Vec<usize>,
    pub unknowns: Vec<usize>,
}

/// Why equations and unknowns cannot be paired off.
pub struct Unmatched {
    /// Equations that have too few unknowns between them, and those unknowns.
    pub overdetermined: Block,
    /// Unknowns that have too few equations between them, and those equations.
    pub underdetermined: Block,
}

/// The blocks, each of which needs only those before it.
pub fn order(rows: &[Row], unknowns: usize) -> Result<Vec<Block>, Box<Unmatched>> {
    let uses: Vec<Vec<usize>> =
        rows.iter().map(|row| row.iter().map(|entry| entry.0 as usize).collect()).collect();
    let (unknown_of, equation_of) = matching(&uses, unknowns);
    if unknown_of.contains(&None) || equation_of.contains(&None) {
        let mut used_by = vec![Vec::new(); unknowns];
        for (equation, used) in uses.iter().enumerate() {
            used.iter().for_each(|&unknown| used_by[unknown].push(equation));
        }
        let (equations, unknowns) = surplus(&uses, &unknown_of, &equation_of);
        let overdetermined = Block { equations, unknowns };
        let (unknowns, equations) = surplus(&used_by, &equation_of, &unknown_of);
        return Err(Box::new(Unmatched {
            overdetermined,
            underdetermined: Block { equations, unknowns },
        }));
    }
    let mut needs = DiGraph::<(), ()>::new();
    rows.iter().for_each(|_| _ = needs.add_node(()));
    for (equation, used) in uses.iter().enumerate() {
        for other in used.iter().filter_map(|&unknown| equation_of[unknown]) {
            needs.add_edge(NodeIndex::new(equation), NodeIndex::new(other), ());
        }
    }
    let block = |component: Vec<NodeIndex>| {
        let mut equations: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
        equations.sort_unstable();
        Block {
            unknowns: equations.iter().filter_map(|&equation| unknown_of[equation]).collect(),
            equations,
        }
    };
    Ok(kosaraju_scc(&needs).into_iter().map(block).collect())
}

type Partners = Vec<Option<usize>>;

/// A largest pairing, by augmenting paths.
fn matching(uses: &[Vec<usize>], unknowns: usize) -> (Partners, Partners) {
    let (mut unknown_of, mut equation_of): (Partners, Partners) =
        (vec![None; uses.len()], vec![None; unknowns]);
    // For each unknown, the search that last reached it, and from which equation.
    let mut reached = vec![(usize::MAX, 0); unknowns];
    for start in 0..uses.len() {
        let (mut queue, mut free) = (VecDeque::from([start]), None);
        while let Some(equation) = queue.pop_front().filter(|_| free.is_none()) {
            for &unknown in &uses[equation] {
                if reached[unknown].0 != start {
                    reached[unknown] = (start, equation);
                    match equation_of[unknown] {
                        Some(holder) => queue.push_back(holder),
                        None => free = free.or(Some(unknown)),
                    }
                }
            }
        }
        while let Some(unknown) = free {
            let equation = reached[unknown].1;
            equation_of[unknown] = Some(equation);
            free = unknown_of[equation].replace(unknown);
        }
    }
    (unknown_of, equation_of)
}

/// All on one side that some largest pairing leaves without a partner, and their neighbours.
fn surplus(
    neighbours: &[Vec<usize>],
    own: &Partners,
    other: &Partners,
) -> (Vec<usize>, Vec<usize>) {
    let mut found: Vec<usize> = (0..own.len()).filter(|&at| own[at].is_none()).collect();
    let (mut seen, mut next) = (vec![false; other.len()], 0);
    while let Some(&at) = found.get(next) {
        for &neighbour in &neighbours[at] {
            if !std::mem::replace(&mut seen[neighbour], true) {
                found.extend(other[neighbour]);
            }
        }
        next += 1;
    }
    found.sort_unstable();
    (found, (0..seen.len()).filter(|&at| seen[at]).collect())
}
