//! Tests of households.
