//! Tests of regional.
