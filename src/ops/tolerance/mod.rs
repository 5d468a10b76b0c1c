//! How errors in the data carry over to the results.

family! { "Error tolerance":
}
