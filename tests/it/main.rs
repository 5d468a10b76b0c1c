//! Tests of the real binary. They are one crate, so that mezo is linked once.

mod support;

mod audit;
mod balancing;
mod cache;
mod cases;
mod downloads;
mod formats;
mod generated;
mod language;
mod map;
mod report;
mod scenario_errors;
