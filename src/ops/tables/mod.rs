//! Ops that take published tables apart.

mod io_table;

family! { "Published tables":
    io_table::IoTable,
}
