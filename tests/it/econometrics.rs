//! Tests of econometrics.
