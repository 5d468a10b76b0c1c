//! Numerics of quantities.
