//! Questions about stored runs: where a number came from, what changed, and why.

mod compare;
mod diff;
mod past;
mod trace;

pub use compare::{CellChange, ValueChange};
pub use diff::{Diff, Edit, State};
pub use past::PastRun;
pub use trace::{Limits, Node, NodeKind, Tracer};
