//! Balanced growth and the trade allocation programme.

pub mod allocation;
pub mod growth;
