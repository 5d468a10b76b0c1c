//! From one national table to regional tables, trade flows and a multiregional model.

family! { "Regions":
}
