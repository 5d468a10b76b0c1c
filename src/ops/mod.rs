//! The ops that steps can run. An op is one file, and one line in its family's table.
//!
//! The file holds a struct of typed arguments, whose doc comment is the op's manual page, and its
//! [`Op`] implementation: the computation with its identities, and how it explains a cell.

/// Lists a family's ops, each as `file::Type`, in the order of the manual. Their modules are
/// declared outside the macro, since rustfmt would not find them here.
macro_rules! family {
    ($title:literal: $($file:ident :: $op:ident),* $(,)?) => {
        pub(super) fn list(catalogue: &mut impl $crate::ops::Catalogue) {
            $(catalogue.add::<$file::$op>($title);)*
        }
    };
}

mod check;
mod input;
mod op;
mod shape;
mod step;
mod trail;
mod worksheet;

mod balancing;
mod econometrics;
mod equilibrium;
mod general;
mod households;
mod prices;
mod quantities;
mod regional;
mod tables;
mod tolerance;

pub use check::{Check, Verdict};
pub use general::compute::Compute;
pub use input::{INPUT_QUERY, Input};
pub use op::{AnyOp, Op, Output};
pub use step::{Inputs, Progress, Step};
pub use trail::Trail;
pub use worksheet::Worksheet;

/// Collects the ops: into the scenario reader's table, the schema or the manual.
pub trait Catalogue {
    fn add<T: Op>(&mut self, family: &'static str);
}

pub fn list(catalogue: &mut impl Catalogue) {
    general::list(catalogue);
    tables::list(catalogue);
    balancing::list(catalogue);
    households::list(catalogue);
    regional::list(catalogue);
    quantities::list(catalogue);
    prices::list(catalogue);
    tolerance::list(catalogue);
    econometrics::list(catalogue);
    equilibrium::list(catalogue);
}
