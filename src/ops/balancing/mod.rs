//! Ops that make tables agree with totals.

family! { "Balancing":
}
