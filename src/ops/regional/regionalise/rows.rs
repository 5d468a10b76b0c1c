//! The rows below the products, and all blocks as one table.

use super::no_structure;
use crate::data::{Audit, Result};
use crate::ops::Worksheet;

/// Defines the regional imports or taxes of the final uses, from their national row and a rate per
/// product.
pub fn final_row(
    sheet: &mut Worksheet,
    name: &str,
    national: &str,
    rate: Option<&str>,
    audit: &mut Audit,
) -> Result<()> {
    let (estimate, weight) = (format!("{name}_estimate"), format!("{name}_weight"));
    sheet.define(
        &estimate,
        "the estimate from the national rates",
        &format!("sum(F * {}, $s)", rate.unwrap_or("0")),
    )?;
    let size = "sum(abs(F), $s)";
    let by_estimate =
        format!("reorder(where(sum(abs({estimate}), $r) > 0, abs({estimate}), {size}), $r)");
    sheet.define(
        &weight,
        "the region's weight",
        if rate.is_some() { &by_estimate } else { size },
    )?;
    sheet.refuse(&format!("sum({weight}, $r) == 0 and {national} != 0"), &[national], |uses| {
        no_structure(format!(
            "`{name}` cannot be shared for {uses}, which has no domestic products"
        ))
        .help("Merge that final use with another.")
    })?;
    if rate.is_some() {
        let has_none = &format!("sum(abs({estimate}), $r) == 0 and {national} != 0");
        sheet.warn(audit, "no_estimate", has_none, &[national], |uses| {
            format!(
                "the rates give no estimate of `{name}` for {uses}, so it is shared by the size \
                 of the final use"
            )
        })?;
    }
    let share = format!("divide({weight}, sum({weight}, $r), 0)");
    match rate {
        Some(_) => sheet.define(
            name,
            "the estimate, and the region's share of the gap to the nation",
            &format!("{estimate} + ({national} - sum({estimate}, $r)) * {share}"),
        ),
        None => sheet.define(
            name,
            "the national figure, shared by the size of the final use",
            &format!("{share} * {national}"),
        ),
    }
    .map(drop)
}

/// Defines `tables`.
pub fn assemble(sheet: &mut Worksheet) -> Result<()> {
    let products = "concat(column, rename(flows, $s, row, $to_s, column), rename(final_use, $s, \
                    row, $use, column), stack(column, \
                    net_interregional_export=rename(net_exports, $s, row)))";
    sheet.define("product_rows", "", products)?;
    let primary = |inputs: &str, finals: &str| {
        format!("concat(column, rename({inputs}, $s, column), rename({finals}, $use, column))")
    };
    sheet.define(
        "primary_rows",
        "",
        &format!(
            "stack(row, imports={}, product_taxes={})",
            primary("imports", "final_imports"),
            primary("product_taxes", "final_product_taxes")
        ),
    )?;
    sheet.define("columns", "", "sum(product_rows, row, $r)")?;
    let rows = "product_rows, align(primary_rows, columns, 0), align(rename(value_added, \
                $component, row, $s, column), columns, 0)";
    sheet.define("tables", "", &format!("reorder(concat(row, {rows}), $r, row)")).map(drop)
}
