//! Declarative scenario pipelines for input-output economics.

mod data;
mod expr;
mod formats;
mod methods;
mod ops;
