//! Splits the taxes on products by origin, and credits them to industries and final uses.

use super::{Deficit, GdpContributions, Producers, TaxMethod};
use crate::data::{Array, Diagnostic, Dim, Labels, Result, number};
use crate::ops::quantities::sheet::Sheet;
use crate::ops::quantities::supply_use::{SupplyUse, require_producer};

const UNALLOCATED: &str = "unallocated";

impl GdpContributions {
    /// Defines `Um`, `Ym`, `Tu` and `Ty`, each with its `_total` over the products. Returns whether
    /// there is detail enough for `Tu_m` and `Ty_m`, the taxes on imports.
    pub(super) fn read_imports_and_taxes<'a>(
        &'a self,
        sheet: &mut Sheet<'a>,
        tables: &SupplyUse,
    ) -> Result<bool> {
        let blocks = [
            ("Tu", &self.product_taxes, "U"),
            ("Ty", &self.final_product_taxes, "Y"),
            ("Um", &self.imported_flows, "U"),
            ("Ym", &self.imported_final_use, "Y"),
        ];
        let mut single_row = None;
        for (name, input, like) in blocks {
            let mut by_product = true;
            if let Some(input) = input {
                by_product =
                    sheet.inputs.array(input)?.dims().len() == sheet.value(like)?.dims().len();
                if like == "U" {
                    tables.by_industry(sheet, name, input, by_product)?
                } else {
                    tables.by_use(sheet, name, input, by_product)?
                };
                let is_needed = name.starts_with('T') || self.taxes_on_imports.is_none();
                single_row = single_row.or((is_needed && !by_product).then_some(input));
            } else {
                let zeros = sheet.value(like)?.map(|_| 0.0);
                sheet.constant(name, "none given", zeros);
            }
            let total = |cells: &str| {
                if by_product { format!("sum({cells}, $p)") } else { cells.to_owned() }
            };
            sheet.define(&format!("{name}_total"), "", total(name))?;
            if name == "Tu" {
                sheet.define("Tu_size", "", total("abs(Tu)"))?;
            }
        }
        if let Some(input) = single_row {
            if self.method == TaxMethod::Attribution && self.taxes_on_imports.is_none() {
                return Ok(false);
            }
            let message = format!(
                "telling the taxes on imports from the others needs a matrix by product, but {} \
                 is one row",
                input.name()
            );
            return Err(input.blame()(Diagnostic::new("taxes_not_by_product", message).help(
                "Give the whole matrix, or use `method: attribution` without `taxes_on_imports`.",
            )));
        }
        if let (Some(on_inputs), Some(on_final_use)) =
            (&self.taxes_on_imports, &self.final_taxes_on_imports)
        {
            tables.by_industry(sheet, "Tu_m", on_inputs, true)?;
            tables.by_use(sheet, "Ty_m", on_final_use, true)?;
            return Ok(true);
        }
        sheet.define(
            "row_imports",
            "imports of the product",
            "sum(abs(Um), $i) + sum(abs(Ym), $k)",
        )?;
        sheet.define(
            "row_share",
            "the import share of the product",
            "divide(row_imports, row_imports + sum(abs(U), $i) + sum(abs(Y), $k), 0)",
        )?;
        sheet.define(
            "Tu_m",
            "tax on imported inputs",
            "Tu * divide(abs(Um), abs(U) + abs(Um), row_share)",
        )?;
        sheet.define(
            "Ty_m",
            "tax on imported final use",
            "Ty * divide(abs(Ym), abs(Y) + abs(Ym), row_share)",
        )?;
        for condition in ["Tu != 0 and U == 0 and Um == 0", "Ty != 0 and Y == 0 and Ym == 0"] {
            if let Some(cells) = sheet.findings(condition, &[])? {
                sheet.audit.note(
                    "tax_without_flow",
                    format!(
                        "the taxes at {cells} have no flow, and are split like the product's \
                         whole row"
                    ),
                );
            }
        }
        Ok(true)
    }

    /// Defines `K` over industries and uses, the taxes of `final_buyers`, and from them
    /// `contributions`.
    pub(super) fn allocate(&self, sheet: &mut Sheet, tables: &SupplyUse) -> Result<()> {
        sheet.marks("abroad", &tables.uses, &self.export_uses, "export_uses")?;
        if self.method == TaxMethod::Attribution {
            sheet.define("K", "value added and taxes on inputs", "(v + Tu_total) * N")?;
            sheet.define("final_buyers", "taxes on final use", "Ty_total")?;
            sheet.option("uncovered", 0.0);
        } else {
            self.credit_producers(sheet)?;
        }
        let widened = |dims: &[Dim]| {
            let widen = |dim: &Dim| {
                Ok(Dim::new(
                    &dim.name,
                    Labels::new(dim.labels.iter().chain([UNALLOCATED]))?
                        .named(|label| dim.labels.name_of(label)),
                ))
            };
            dims.iter().map(widen).collect::<Result<Vec<Dim>>>()
        };
        for (name, dims) in
            [("last_row", widened(&tables.industries)?), ("last_column", widened(&tables.uses)?)]
        {
            let mut marks = Array::filled(dims, 0.0)?;
            let last = marks.len() - 1;
            marks.values_mut()[last] = 1.0;
            sheet.constant(name, "1 if unallocated", marks);
        }
        sheet.dims("industries", &tables.industries);
        let formula = "align(rename(K, $i_out), last_row * last_column, 0) + last_row * \
                       (align(final_buyers, last_column, 0) + last_column * uncovered)";
        sheet.define("contributions", "", formula).map(drop)
    }

    fn credit_producers(&self, sheet: &mut Sheet) -> Result<()> {
        sheet.define(
            "H",
            "",
            if self.product_to_industry == Producers::Primary { "P" } else { "D" },
        )?;
        require_producer(sheet, "H", "sum(abs(Ty - Ty_m) + abs(Y * abroad), $k)")?;
        let (on_inputs, pool) = match self.method {
            TaxMethod::Improved => ("sum(Tu - Tu_m, $p) * N", "sum(Tu_m) + sum(Ty_m)"),
            TaxMethod::Integrated => {
                require_producer(sheet, "H", "sum(abs(Tu - Tu_m), $i)")?;
                ("sum(H * sum((Tu - Tu_m) * N, $i), $p)", "sum(Tu_m) + sum(Ty_m)")
            }
            _ => ("Tu_total * N", "sum(Ty_m)"),
        };
        sheet.define("on_inputs", "taxes on inputs", on_inputs)?;
        sheet.define(
            "on_final_use",
            "taxes on the industry's products in final use",
            "sum(H * (Ty - Ty_m), $p)",
        )?;
        let pool = sheet.define("pool", "taxes on imports", pool)?.as_scalar()?;
        sheet.define("E", "the industry's exports", "sum(H * Y, $p) * abroad")?;
        if pool != 0.0 && sheet.number("sum(E)")? == 0.0 {
            let message = format!(
                "taxes of {} on imports go to exporters, but there are no exports",
                number::seen(pool)
            );
            return Err(Diagnostic::new("no_exports", message)
                .help("List the export columns in `export_uses`."));
        }
        let cover = if self.trade_deficit == Deficit::Unallocated {
            "minimum(1, divide(sum(f * abroad), imports, 1))"
        } else {
            "1"
        };
        sheet.define("cover", "the part of imports that exports pay for", cover)?;
        sheet.define(
            "for_exporters",
            "the exporter's part of the taxes on imports",
            "cover * pool * divide(E, sum(E), 0)",
        )?;
        sheet.define(
            "K",
            "value added and taxes",
            "v * N + on_inputs + on_final_use + for_exporters",
        )?;
        sheet.define("final_buyers", "", "0 * Ty_total")?;
        sheet
            .define(
                "uncovered",
                "taxes on the imports that exports do not pay for",
                "(1 - cover) * pool",
            )
            .map(drop)
    }
}
