//! Scenario files: from YAML with positions to a [`Pipeline`] that is known to be valid.
//!
//! `yaml` keeps what was written, `params` fills in one variant, `reader` gives arguments their
//! types, `steps` and `recipe` make tasks of them, and `names` links the references.

mod catalogue;
mod export;
mod files;
mod load;
pub mod manual;
mod names;
mod params;
mod pipeline;
mod reader;
mod recipe;
mod report;
pub mod schema;
mod section;
mod steps;
mod yaml;

pub use files::{Scripts, unreadable};
pub use pipeline::{
    BASE, Call, DisplayNames, Pipeline, Role, SOURCE_OUTPUT, Scenario, Target, Task, Work,
};
pub use report::{ChartKind, Order, Report, Sheet, SheetSpec, Totals, check_sheet_name};
pub use section::check_file_name;
