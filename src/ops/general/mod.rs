//! Ops that any scenario may need.

family! { "General":
    compute::Compute,
    manual_override::Override,
    map::Map,
}
