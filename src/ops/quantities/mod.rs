//! Models of quantities: what output, income and emissions a final demand calls for.

family! { "Quantity models":
    leontief::LeontiefModel,
}
