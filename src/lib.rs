//! Declarative scenario pipelines for input-output economics.
//!
//! The library runs a YAML scenario as the `mezo` command does, and hands over its results.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! let scenario = mezo::Scenario::new("builtin/starter")
//!     .set("extra", 250)
//!     .store(folder.path().join("store"))
//!     .out(folder.path().join("reports"));
//!
//! let run = scenario.run()?;
//! assert!(run.outputs[0].ends_with("main.xlsx"));
//!
//! let impact = scenario.array("model")?;
//! assert_eq!(impact.dims(), ["sector"]);
//! assert!(impact.get(&[("sector", "industry")]) > Some(250.0));
//!
//! assert_eq!(scenario.array("modle").unwrap_err().code(), "unknown_name");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(missing_docs)]

mod api;
mod audit;
mod cli;
mod data;
mod engine;
mod expr;
mod formats;
mod methods;
mod ops;
mod project;
mod report;
mod scenario;
mod store;

pub use api::{Array, Error, Run, Scenario};
#[doc(hidden)]
pub use cli::main;
