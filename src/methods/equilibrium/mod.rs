//! Numerics of equilibrium.
