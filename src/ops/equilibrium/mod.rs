//! Computable general equilibrium models.

family! { "General equilibrium":
}
