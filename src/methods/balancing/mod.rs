//! Matrix balancing: the array nearest to a prior that meets given sums.
//!
//! State a [`Problem`] from a prior, its [`Sums`] and [`Options`]. [`Problem::solve`] gives a
//! [`Balanced`] array whose optimality it has checked, or an error that says why there is none;
//! [`Problem::explain_solved`] gives the working behind a cell.
//!
//! Every optimising method finds one multiplier for each sum, from which the cells follow by a
//! formula (`response`). Plain row and column totals run matrix-free on the prior as it lies in
//! memory (`passes`, `grid`); all else runs on a sparse list of who is in which sum (`system`).
//! Both use the same dual Newton iteration (`newton`).

mod certificate;
mod conflict;
mod distance;
mod domestic_import;
mod finding;
mod fit;
mod flow;
pub mod forecast;
mod grid;
mod layout;
mod lines;
mod model;
mod newton;
mod options;
mod passes;
mod problem;
mod response;
mod reweighted;
mod sam;
mod screen;
mod solve;
mod sums;
mod system;
#[cfg(test)]
mod tests;
mod working;

pub use distance::{Gathering, MEASURES, Norms, distances};
pub use domestic_import::{DomesticImport, ORIGIN, ORIGINS};
pub use options::{First, Method, Negatives, OnMismatch, Options, Solver, Zeros};
pub use problem::{Balanced, Problem};
pub use sums::{Sums, group_positions, spread_over};
pub use working::CellTerms;
