//! Tests of the real binary. They are one crate, so that mezo is linked once.

mod support;

mod balancing;
mod cases;
mod downloads;
mod formats;
mod generated;
