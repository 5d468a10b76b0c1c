//! The steps of regionalisation that no formula gives.

mod gravity;
mod limit;

pub use gravity::{Decay, Fitted, Market, calibrate};
pub use limit::held_at_limit;
