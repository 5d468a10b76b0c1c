//! Runs the nodes of a graph on several threads, each node after those it needs.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};

/// The nodes that `goals` need, themselves included, each after those it needs and otherwise in
/// the order of the scenario. The graph has no cycles.
pub fn needed_in_order(
    graph: &DiGraph<(), ()>,
    goals: impl IntoIterator<Item = usize>,
) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; graph.node_count()]);
    for goal in goals {
        let mut stack = vec![(goal, false)];
        while let Some((node, expanded)) = stack.pop() {
            if expanded {
                order.push(node);
            } else if !std::mem::replace(&mut seen[node], true) {
                stack.push((node, true));
                stack.extend(
                    graph
                        .neighbors_directed(NodeIndex::new(node), Incoming)
                        .map(|used| (used.index(), false)),
                );
            }
        }
    }
    order
}

/// A panic in one task is reported as that task's error, so a poisoned lock holds sound data.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Queue {
    /// Positions in the order. Taking the earliest finishes chains, which frees their memory.
    ready: BTreeSet<usize>,
    waiting_for: Vec<usize>,
    users_left: Vec<usize>,
    unfinished: usize,
}

/// Calls `work` for each node of `order`, and `release` once all users of a node have finished.
///
/// The workers are plain threads: a kernel's own parallel loops go to rayon's pool, and can then
/// never pick up another step while they wait.
pub fn run(
    graph: &DiGraph<(), ()>,
    order: &[usize],
    work: impl Fn(usize) + Sync,
    release: impl Fn(usize) + Sync,
) {
    let mut position = vec![None; graph.node_count()];
    order.iter().enumerate().for_each(|(at, &node)| position[node] = Some(at));
    let neighbours = |at: usize, direction| {
        graph
            .neighbors_directed(NodeIndex::new(order[at]), direction)
            .filter_map(|node| position[node.index()])
    };
    let counts = |direction| {
        (0..order.len()).map(|at| neighbours(at, direction).count()).collect::<Vec<usize>>()
    };
    let waiting_for = counts(Incoming);
    let ready = (0..order.len()).filter(|&at| waiting_for[at] == 0).collect();
    let queue = Mutex::new(Queue {
        ready,
        waiting_for,
        users_left: counts(Outgoing),
        unfinished: order.len(),
    });
    let wake = Condvar::new();

    let worker = || loop {
        let idle = |queue: &mut Queue| queue.ready.is_empty() && queue.unfinished > 0;
        let next = wake
            .wait_while(lock(&queue), idle)
            .unwrap_or_else(PoisonError::into_inner)
            .ready
            .pop_first();
        let Some(at) = next else { return };
        work(order[at]);
        let mut queue = lock(&queue);
        neighbours(at, Incoming).for_each(|used| queue.users_left[used] -= 1);
        let spent: Vec<usize> = neighbours(at, Incoming)
            .chain([at])
            .filter(|&node| queue.users_left[node] == 0)
            .collect();
        for user in neighbours(at, Outgoing) {
            queue.waiting_for[user] -= 1;
            if queue.waiting_for[user] == 0 {
                queue.ready.insert(user);
            }
        }
        queue.unfinished -= 1;
        if queue.ready.len() > 1 || queue.unfinished == 0 {
            wake.notify_all();
        }
        drop(queue);
        spent.into_iter().for_each(|node| release(order[node]));
    };
    std::thread::scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(order.len()) {
            // If the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new()
                .stack_size(super::STACK_BYTES)
                .spawn_scoped(scope, worker);
        }
        worker();
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_run_after_their_inputs_and_are_released_after_their_users() {
        let graph = DiGraph::<(), ()>::from_edges([(3, 1), (3, 2), (1, 0), (2, 0), (3, 4)]);
        let order = needed_in_order(&graph, [0]);
        let events = Mutex::new(Vec::new());
        run(
            &graph,
            &order,
            |node| lock(&events).push(("ran", node)),
            |node| lock(&events).push(("freed", node)),
        );
        let events = events.into_inner().unwrap();
        let at = |event| events.iter().position(|&seen| seen == event).unwrap();
        assert_eq!(events.len(), 8, "node 4 is not needed");
        for (used, user) in [(3, 1), (3, 2), (1, 0), (2, 0)] {
            assert!(
                at(("ran", used)) < at(("ran", user)) && at(("ran", user)) < at(("freed", used))
            );
        }
    }
}
