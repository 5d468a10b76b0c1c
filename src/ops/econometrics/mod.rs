//! Equation models: estimating, solving and simulating them.

family! { "Econometric models":
}
