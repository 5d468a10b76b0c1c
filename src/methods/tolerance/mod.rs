//! Numerics of tolerance.
