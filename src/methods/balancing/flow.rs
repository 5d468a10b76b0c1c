//! The flow test: whether a pattern of signs can carry the totals at all.
//!
//! Rows supply their targets and columns demand theirs. A positive cell carries any amount from
//! its row to its column, and a negative one the other way. Lines without a total trade freely
//! with a hub.

use petgraph::algo::{dinics, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex, node_index};
use petgraph::visit::{Bfs, EdgeRef, Reversed, Walker};

use super::finding::Finding;
use super::lines::Lines;
use super::model::Model;
use super::screen::disagreement;
use crate::data::{number, text};

/// Amounts are whole multiples of about the sum of all targets over this, so that the flow is exact.
const UNITS: f64 = (1u128 << 100) as f64;
const UNLIMITED: u128 = 1 << 110;
/// A flow below this share of both its lines comes of rounding in the totals.
const TRICKLE: f64 = 1e-12;

const OPEN_CELLS: &str = "Correct the totals, open more cells with `fill_zeros` in a \
                          `prepare_prior` step, or use `method: insd` without `keep_signs`.";

/// The cells that are zero in every matrix with these totals and signs, or why there is none.
pub(super) fn forced_zeros(model: &Model, lines: &Lines) -> Result<Vec<usize>, Box<Finding>> {
    let (layout, cells) = (&lines.layout, lines.matrix().cells);
    let count = layout.lines();
    let [hub, source, sink] = [0, 1, 2].map(|at| node_index(count + at));
    let supplies = supplies(lines);
    let mut network = DiGraph::<(), u128>::new();
    (0..count + 3).for_each(|_| _ = network.add_node(()));
    let movable = || (0..cells.len()).filter(|&offset| cells[offset] != 0.0);
    for offset in movable() {
        let [row, column] = layout.crossing(offset).map(node_index);
        let (from, to) = if cells[offset] > 0.0 { (row, column) } else { (column, row) };
        network.add_edge(from, to, UNLIMITED);
    }
    for line in (0..count).filter(|&line| lines.targets[line].is_none()).map(node_index) {
        network.extend_with_edges([(hub, line, UNLIMITED), (line, hub, UNLIMITED)]);
    }
    for (node, &supply) in supplies.iter().enumerate().filter(|(_, supply)| **supply != 0) {
        let (from, to) =
            if supply > 0 { (source, node_index(node)) } else { (node_index(node), sink) };
        network.add_edge(from, to, supply.unsigned_abs());
    }
    let (_, flows) = dinics(&network, source, sink);

    // What is left of the network: every arc with room, and every arc in use turned round.
    let sizes: Vec<u128> = supplies[..count].iter().map(|supply| supply.unsigned_abs()).collect();
    let least = sizes.iter().copied().filter(|&size| size > 0).min().unwrap_or(0);
    let size =
        |node: NodeIndex| sizes.get(node.index()).map_or(least, |&size| size.max(least)) as f64;
    let mut left = network.filter_map(
        |_, _| Some(()),
        |edge, &capacity| (flows[edge.index()] < capacity).then_some(()),
    );
    for edge in network.edge_references() {
        let (from, to) = (edge.source(), edge.target());
        if flows[edge.id().index()] as f64 > TRICKLE * size(from).min(size(to)) {
            left.add_edge(to, from, ());
        }
    }
    let surplus: Vec<NodeIndex> = Bfs::new(&left, source).iter(&left).collect();
    // With the hub among them, the lines in surplus have no total to speak of: name those in need.
    let (stuck, needy_side) = match surplus.contains(&hub) {
        false => (surplus, 0),
        true => (Bfs::new(Reversed(&left), sink).iter(Reversed(&left)).collect(), 1),
    };
    let mut stuck: Vec<usize> =
        stuck.iter().map(|node| node.index()).filter(|&n| n < count).collect();
    stuck.sort_unstable();
    if let Some(sums) = disagreement(model, lines, &stuck) {
        return Err(Box::new(shortfall(lines, &stuck, sums, needy_side)));
    }

    left.retain_nodes(|_, node| node != source && node != sink);
    let mut component = vec![0; count + 1];
    for (number, nodes) in kosaraju_scc(&left).iter().enumerate() {
        nodes.iter().for_each(|node| component[node.index()] = number);
    }
    let is_on_no_cycle = |&offset: &usize| {
        let [row, column] = layout.crossing(offset);
        component[row] != component[column]
    };
    Ok(movable().filter(is_on_no_cycle).collect())
}

/// What each line supplies, and last the hub. They add up to exactly zero in every closed block.
fn supplies(lines: &Lines) -> Vec<i128> {
    let all: f64 = lines.targets.iter().flatten().map(|target| target.abs()).sum();
    // A power of two divides without rounding.
    let all = all.log2().ceil().exp2();
    let supply = |(line, target): (usize, &Option<f64>)| {
        let units = target.filter(|_| all > 0.0).map_or(0, |t| (t / all * UNITS) as i128);
        if line < lines.layout.rows { units } else { -units }
    };
    let mut supplies: Vec<i128> = lines.targets.iter().enumerate().map(supply).collect();
    for block in lines.closed_blocks() {
        let excess: i128 = block.iter().map(|&line| supplies[line]).sum();
        if let Some(&largest) = block.iter().max_by_key(|&&line| supplies[line].abs()) {
            supplies[largest] -= excess;
        }
    }
    supplies.push(-supplies.iter().sum::<i128>());
    supplies
}

fn shortfall(lines: &Lines, stuck: &[usize], sums: [f64; 2], needy: usize) -> Finding {
    let (other, sides) = (1 - needy, ["rows", "columns"]);
    let amount = sums[needy] - sums[other];
    let mut finding = Finding::new("pattern_infeasible", String::new(), OPEN_CELLS, amount)
        .on(&lines.layout, stuck);
    let names = |side: usize| format!("the {} {}", sides[side], text::list(&finding.lines[side]));
    let [need, hold, short] = [sums[needy], sums[other], amount].map(number::seen);
    finding.message = format!(
        "{} need {need}, but with their signs kept they can draw only on {}, which hold {hold}: \
         {short} short",
        names(needy),
        names(other)
    );
    finding
}
