//! Searches and weights for the quantity models.

pub mod orders;
pub mod paths;
