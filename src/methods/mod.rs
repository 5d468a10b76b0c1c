//! Numerical methods. They know nothing of YAML or files.

pub mod balancing;
pub mod leontief;
pub mod linear;
pub mod mapping;
