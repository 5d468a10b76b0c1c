//! Numerics of regional.
