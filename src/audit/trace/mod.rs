//! From one cell back to source cells: `workings` asks each step for its arithmetic, `tree` grows
//! the answers into a tree of bounded size, and `sample` tests that they add up.

mod node;
mod sample;
mod tree;
mod workings;

pub use node::{Node, NodeKind};
pub use tree::Limits;
pub use workings::Tracer;
