//! Numerics of equations.
