//! From budget survey records to consumption and income by group.

family! { "Households":
}
