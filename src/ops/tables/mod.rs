//! Ops that take published tables apart.

family! { "Published tables":
    io_table::IoTable,
}
