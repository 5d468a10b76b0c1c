//! Questions about stored runs: where a number came from, what changed and why, and whether
//! another machine gets the same.

mod attribute;
pub mod bundle;
mod compare;
mod diff;
mod past;
mod trace;

pub use attribute::{Attribution, attribute};
pub use compare::{CellChange, ValueChange};
pub use diff::{Diff, Edit};
pub use past::PastRun;
pub use trace::{Limits, Node, NodeKind, Tracer};
