//! Ops that take published tables apart.

family! { "Published tables":
}
