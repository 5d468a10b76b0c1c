//! Models over time: their data, estimation, reduced form and simulation.

mod data;
mod distributions;
mod observations;
mod reduced_form;
mod regression;
mod simulation;

pub use data::Data;
pub use observations::{Observations, Sample, predetermined_terms};
pub use reduced_form::ReducedForm;
pub use regression::{Estimate, FIT_STATISTICS, Regression, three_stage};
pub use simulation::{Path, Simulation};
