//! The steps of regionalisation that no formula gives.

mod gravity;
mod limit;
mod totals;

pub use gravity::{Decay, Fitted, Market, calibrate};
pub use limit::held_at_limit;
pub use totals::sums_of_others;
