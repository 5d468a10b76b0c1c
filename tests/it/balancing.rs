//! Tests of balancing.
