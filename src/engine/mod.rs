//! Evaluates a pipeline: decides what is out of date, and runs it in parallel through the store.
//!
//! `plan` and `run` are one walk over the graph, which differs only in whether a step that has no
//! stored result is executed.

mod download;
mod execute;
mod key;
mod schedule;
mod session;
mod source;
mod task;

pub use execute::{Slice, execute};
pub use key::BUILD;
pub use session::{Evaluation, Mode, Observer, Replay, Request, Session, Silent};
pub use source::reading_name;

/// Expressions and recipes recurse to a bounded depth; this is room for it in any build.
pub const STACK_BYTES: usize = 64 << 20;
