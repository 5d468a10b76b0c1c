//! Ops that make tables agree with totals.

mod arguments;
mod constraints;

family! { "Balancing":
    balance::Balance,
    check_balance::CheckBalance,
}
