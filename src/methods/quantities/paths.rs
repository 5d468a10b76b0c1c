//! Depth-first searches for the chains of deliveries that carry an effect.

use faer::{Mat, MatRef};

use crate::data::{Diagnostic, Result};

pub struct Path {
    /// Each account buys from, or pays, the next.
    pub accounts: Vec<usize>,
    pub value: f64,
}

pub struct Search<'a> {
    pub coefficients: MatRef<'a, f64>,
    /// The most links in a path.
    pub depth: usize,
    pub max_paths: usize,
}

impl Search<'_> {
    /// The supply chains worth at least `least`, largest first. `bound[j]` is at least the size of
    /// all that a unit of `j` sets off, so pruning by it loses no such chain.
    pub fn supply_chains(
        &self,
        demand: &[f64],
        intensity: &[f64],
        bound: &[f64],
        least: f64,
    ) -> Result<Vec<Path>> {
        let starts = demand.iter().copied().enumerate().collect();
        let follows = |_: &[usize], next: usize, flow: f64| {
            flow.abs() * bound[next] * (1.0 + 1e-9) >= least && bound[next] > 0.0
        };
        self.walk(starts, follows, |path, flow| {
            Some(flow * intensity[path[path.len() - 1]])
                .filter(|value| value.abs() >= least && *value != 0.0)
        })
    }

    /// The paths without a repeated account, by their total influence; `inverse` is `(I - A)^-1`.
    pub fn influences(
        &self,
        origin: usize,
        destination: usize,
        inverse: MatRef<f64>,
    ) -> Result<Vec<Path>> {
        let follows =
            |path: &[usize], next: usize, _| !path.contains(&next) && !path.contains(&destination);
        self.walk(vec![(origin, 1.0)], follows, |path, flow| {
            path.ends_with(&[destination]).then(|| flow * path_multiplier(path, inverse))
        })
    }

    fn walk(
        &self,
        starts: Vec<(usize, f64)>,
        follows: impl Fn(&[usize], usize, f64) -> bool,
        worth: impl Fn(&[usize], f64) -> Option<f64>,
    ) -> Result<Vec<Path>> {
        let opening = starts
            .into_iter()
            .filter(|&(account, flow)| flow != 0.0 && follows(&[], account, flow));
        let mut pending: Vec<(usize, usize, f64)> =
            opening.map(|(account, flow)| (0, account, flow)).collect();
        let (mut path, mut found, mut visited) = (Vec::new(), Vec::new(), 0);
        while let Some((links, account, flow)) = pending.pop() {
            visited += 1;
            if visited > self.max_paths {
                let message = format!("the search has passed {} paths", self.max_paths);
                return Err(Diagnostic::new("too_many_paths", message)
                    .help("Lower `depth`, or raise `cutoff` or `max_paths`."));
            }
            path.truncate(links);
            path.push(account);
            found.extend(worth(&path, flow).map(|value| Path { accounts: path.clone(), value }));
            if links < self.depth {
                let onward = self
                    .coefficients
                    .col(account)
                    .iter()
                    .map(|coefficient| flow * coefficient)
                    .enumerate();
                pending.extend(
                    onward
                        .filter(|&(next, flow)| flow != 0.0 && follows(&path, next, flow))
                        .map(|(next, flow)| (links + 1, next, flow)),
                );
            }
        }
        found.sort_by(|a, b| {
            b.value.abs().total_cmp(&a.value.abs()).then_with(|| a.accounts.cmp(&b.accounts))
        });
        Ok(found)
    }
}

/// How much the loops that touch a path amplify it: the determinant of the inverse on its accounts.
pub fn path_multiplier(path: &[usize], inverse: MatRef<f64>) -> f64 {
    Mat::from_fn(path.len(), path.len(), |row, column| inverse[(path[row], path[column])])
        .determinant()
}
