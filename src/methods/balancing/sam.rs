//! Social accounting matrices: every account receives what it pays.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, node_index};

use super::sums::Membership;
use super::{Problem, Sums};
use crate::data::{Array, Cell, Diagnostic, Dim, Result, number, text};

impl Sums {
    /// For each account of a square prior `[d..., to_d...]`: its row less its column is zero.
    pub fn accounts(name: &str, prior: &Array, accounts: &[Dim]) -> Result<Sums> {
        let mut sums = Sums::margin(name, prior, &Array::filled(accounts.to_vec(), 0.0)?)?;
        let steps =
            sums.memberships[0].steps.iter().map(|(dim, at)| (format!("to_{dim}"), at.clone()));
        let payments = Membership { coefficient: -1.0, steps: steps.collect() };
        sums.memberships.push(payments);
        sums.is_margin = false;
        Ok(sums)
    }
}

impl Problem {
    /// Where signs are kept, money must be able to flow back along every payment of a SAM.
    pub fn require_circular_flow(&self, accounts: &[Dim]) -> Result<()> {
        if !self.options.keeps_signs() || self.options.zeros == super::Zeros::Free {
            return Ok(());
        }
        self.prior.require_finite("the prior")?;
        let count: usize = accounts.iter().map(Dim::len).product();
        let value =
            |offset: usize| self.hold(offset).map_or(self.prior.values()[offset], |held| held.0);
        let payments = (0..self.prior.len()).filter(|&offset| value(offset) != 0.0).map(|offset| {
            let (row, column) = (offset / count, offset % count);
            if value(offset) > 0.0 { (offset, column, row) } else { (offset, row, column) }
        });
        let mut graph = DiGraph::<(), ()>::new();
        graph.extend_with_edges(
            payments.clone().map(|(_, from, to)| (node_index(from), node_index(to))),
        );
        let circles = kosaraju_scc(&graph);
        let mut circle_of = vec![0; count];
        for (number, circle) in circles.iter().enumerate() {
            circle.iter().for_each(|account| circle_of[account.index()] = number);
        }
        let one_way: Vec<_> =
            payments.filter(|&(_, from, to)| circle_of[from] != circle_of[to]).collect();
        // Circles come payees first, so the lowest only receives and the highest only pays.
        let ends = [
            one_way
                .iter()
                .min_by_key(|p| circle_of[p.2])
                .map(|p| (p.0, circle_of[p.2], "receives but never pays")),
            one_way
                .iter()
                .max_by_key(|p| circle_of[p.1])
                .map(|p| (p.0, circle_of[p.1], "pays but never receives")),
        ];
        let Some((offset, circle, fault)) =
            ends.into_iter().flatten().min_by_key(|end| circles[end.1].len())
        else {
            return Ok(());
        };
        let names =
            text::list(circles[circle].iter().map(|at| Cell::at(accounts, at.index()).account()));
        let subject =
            if circles[circle].len() == 1 { names } else { format!("the group of {names}") };
        let (cell, value) = (self.prior.cell(offset), number::seen(value(offset)));
        let message =
            format!("{subject} {fault}, so it balances only if {cell}, now {value}, is zero");
        Err(Diagnostic::new("one_way_account", message)
            .help("Add the payment that is missing, or remove this one; or use `method: insd`."))
    }
}
