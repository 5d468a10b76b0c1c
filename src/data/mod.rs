//! The values that flow between steps, and the words used to talk about them: labelled arrays,
//! tables, diagnostics, the audit trail and the working behind a cell.

mod array;
mod audit;
pub mod builtin;
mod cell;
mod diagnostic;
mod labels;
pub mod memory;
pub mod number;
mod reduce;
mod reshape;
mod selection;
mod table;
pub mod text;
mod tolerance;
mod value;
mod walk;
mod working;
pub mod written;

pub use array::{Array, MISSING, cell_count, common_unit, room_for};
pub use audit::{Audit, Identity, Level};
pub use cell::Cell;
pub use diagnostic::{Diagnostic, Place, Result, Script, Span};
pub use labels::{Dim, Labels, axis_of, dim_names};

pub use selection::Selection;
pub use table::{Column, Table};
pub use tolerance::Tolerance;
pub use value::Value;
pub use walk::Walk;
pub use working::{Holder, Term, Working};
