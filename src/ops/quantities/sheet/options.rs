//! Faults that show in a model's arguments alone.

use crate::data::{Diagnostic, Result};

/// An `invalid_value` error at `key`, unless the option is `valid`.
pub fn require_option(valid: bool, key: &str, rule: &str) -> Result<()> {
    if valid {
        return Ok(());
    }
    Err(Diagnostic::new("invalid_value", format!("`{key}` must be {rule}")).at_argument(key))
}

/// A `missing_key` error that says what is `needed`, unless it is `given`.
pub fn require_keys(given: bool, needed: &str) -> Result<()> {
    if given { Ok(()) } else { Err(Diagnostic::new("missing_key", needed)) }
}

/// A `conflicting_keys` error at `key` if there is a `conflict`.
pub fn refuse_keys(conflict: bool, key: &str, why: &str) -> Result<()> {
    if conflict { Err(Diagnostic::new("conflicting_keys", why).at_argument(key)) } else { Ok(()) }
}
