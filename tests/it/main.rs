//! Tests of the real binary. They are one crate, so that mezo is linked once.

mod slips;
mod support;

mod audit;
mod balancing;
mod cache;
mod cases;
mod docs;
mod downloads;
mod durability;
mod econometrics;
mod equilibrium;
mod formats;
mod generated;
mod households;
mod language;
mod layout;
mod limits;
mod map;
mod prices;
mod quantities;
mod regional;
mod releases;
mod report;
mod scenario_errors;
mod tolerance;
mod warm_equals_cold;
