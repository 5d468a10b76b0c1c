//! Numerics of households.
