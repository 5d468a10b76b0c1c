//! Systems of equations written in the expression language, and the one solver for them.
//!
//! A [`Scope`] gives names their values. A [`System`] records equations over unknowns in it, finds
//! the blocks that must be solved together, and solves each by Newton's method with exact derivatives.

mod blocks;
mod calendar;
mod derivatives;
mod factors;
mod formula;
mod newton;
mod scope;
mod system;

pub use calendar::Calendar;
pub use derivatives::Row;
pub use formula::{Formula, Formulas};
pub use newton::Limits;
pub use scope::{Scope, Values};
pub use system::{Linear, System};
