//! Numerics of econometrics.
