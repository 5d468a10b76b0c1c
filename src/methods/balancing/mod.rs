//! Matrix balancing.
