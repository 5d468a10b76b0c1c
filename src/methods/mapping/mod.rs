//! Conversion between classifications: the shares in which each source code goes to the targets.

mod coicop;
mod concordance;
mod resolve;

pub use coicop::{Codes, Version};
pub use concordance::{Concordance, Entry, Link, Origin, Split};
pub use resolve::{Matching, Resolution, Rule};
