//! Declarative scenario pipelines for input-output economics.

mod data;
mod formats;
mod methods;
mod ops;
