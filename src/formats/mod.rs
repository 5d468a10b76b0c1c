//! File formats: sources in, exports out.
