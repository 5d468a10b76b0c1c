//! Models of prices and competitiveness.

family! { "Prices":
}
