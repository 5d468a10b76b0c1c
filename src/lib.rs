//! Declarative scenario pipelines for input-output economics.

mod audit;
mod cli;
mod data;
mod engine;
mod expr;
mod formats;
mod methods;
mod ops;
mod project;
mod report;
mod scenario;
mod store;

#[doc(hidden)]
pub use cli::main;
