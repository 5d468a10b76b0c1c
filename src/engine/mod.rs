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

pub use execute::Slice;
pub use key::{BUILD, definition};
pub use session::{Evaluation, Mode, Observer, Replay, Request, Session};
pub use source::reading_name;

/// Expressions and recipes recurse to a bounded depth; this is room for it in any build.
const STACK_BYTES: usize = 32 << 20;

/// Calls `work` on a thread with a stack of that size, and turns a panic into an error.
pub fn with_threads<T: Send>(work: impl FnOnce() -> T + Send) -> crate::data::Result<T> {
    use crate::data::Diagnostic;
    // This fails only if the caller has set up the pool already, and then theirs serves.
    let _ = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| {
            Diagnostic::new("io_error", format!("cannot start a thread: {error}"))
        })?;
        thread.join().map_err(|panic| Diagnostic::from_panic(&panic))
    })
}
