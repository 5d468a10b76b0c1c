//! Errors in coefficient matrices: rounding them, and drawing them at random.

pub mod rounding;
pub mod sampling;
