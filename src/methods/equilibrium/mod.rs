//! A computable general equilibrium model of an open economy.
//!
//! The model is written in the expression language, in `structure`. So it is solved by the solver
//! of users' equations, users' formulas can name any of its variables, and a trace shows its formulas.

mod accounts;
mod checks;
mod micro;
mod model;
mod solve;
pub mod structure;

pub use accounts::{Accounts, BLOCKS, Side};
pub use micro::{Driver, Outcome, Survey, gini};
pub use model::Model;
pub use solve::{Closure, Pair};
