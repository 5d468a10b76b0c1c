//! The expression language of `compute`, array inputs, checks, reports and the command line.
//!
//! An [`Expression`] is parsed once and lists its [`Reference`]s. It knows nothing of scenarios:
//! the caller supplies a value for each reference.

mod arithmetic;
mod contract;
mod evaluate;
mod explain;
mod functions;
mod graph;
mod lexer;
mod lower;
mod packed;
mod parser;
mod rearrange;
mod syntax;
#[cfg(test)]
mod tests;

pub use explain::Explainer;
pub use functions::FUNCTIONS;
pub use graph::{Graph, Symbol};
pub use lexer::is_name;
pub use packed::{VARIABLE, locate, pack, unpack};
pub use syntax::{Expression, Reference};
