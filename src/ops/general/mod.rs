//! Ops that any scenario may need.

pub(super) mod compute;
mod manual_override;
mod map;

family! { "General":
    compute::Compute,
    manual_override::Override,
    map::Map,
}
