//! Numerics of prices.
