//! Numerical methods. They know nothing of YAML or files.

pub mod balancing;
pub mod econometrics;
pub mod equations;
pub mod equilibrium;
pub mod households;
pub mod leontief;
pub mod linear;
pub mod mapping;
pub mod prices;
pub mod quantities;
pub mod regional;
mod rows;
pub mod tolerance;
