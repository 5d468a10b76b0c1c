//! Tests of equilibrium.
