//! The blocks of a table, each a sum over some of its cells, and the identities between them.

use indexmap::IndexMap;

use super::accounts::{Accounts, COLUMNS, ROWS, Role};
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Labels, MISSING, Result, Term, cell_count, number,
};

const DOMESTIC_FLOWS: &str = "For domestic effects, read the publisher's table of domestic flows \
                              (`stk_flow: DOM` at Eurostat).";

/// For each label of a dimension, the rows or columns that it sums. A side without a dimension
/// has one such list.
#[derive(Clone)]
struct Side {
    dim: Option<Dim>,
    lines: Vec<Vec<usize>>,
}

impl Side {
    fn summing(lines: Vec<usize>) -> Side {
        Side { dim: None, lines: vec![lines] }
    }
}

pub struct Block {
    rows: Side,
    columns: Side,
    /// -1 for what the table writes as a deduction, and missing for what it does not give.
    factor: f64,
}

impl Block {
    fn of(rows: Side, columns: Side) -> Block {
        Block { rows, columns, factor: 1.0 }
    }

    fn given_if(self, is_given: bool) -> Block {
        if is_given { self } else { Block { factor: MISSING, ..self } }
    }

    fn dims(&self) -> Vec<Dim> {
        self.rows.dim.iter().chain(&self.columns.dim).cloned().collect()
    }

    /// The offsets in the table of the cells that make up one of the block.
    fn sources(&self, table: &Array, offset: usize) -> impl Iterator<Item = usize> {
        let (count, width) = (self.columns.lines.len(), table.dims()[COLUMNS].len());
        let (rows, columns) =
            (&self.rows.lines[offset / count], &self.columns.lines[offset % count]);
        rows.iter().flat_map(move |row| columns.iter().map(move |column| row * width + column))
    }

    pub fn array(&self, table: &Array) -> Result<Array> {
        let dims = self.dims();
        let value = |offset| {
            self.factor * number::sum(self.sources(table, offset).map(|at| table.values()[at]))
        };
        let values = (0..cell_count(&dims)?).map(value).collect();
        table.rebuilt(dims, values)
    }

    /// The values of a block that an identity needs, and so must be complete.
    fn complete(&self, table: &Array) -> Result<Vec<f64>> {
        let values = self.array(table)?.values().to_vec();
        let gap = values.iter().position(|value| !value.is_finite());
        let Some(at) = gap
            .and_then(|gap| self.sources(table, gap).find(|&at| !table.values()[at].is_finite()))
        else {
            return Ok(values);
        };
        Err(Diagnostic::new(
            "missing_cell",
            format!("`table` has no finite value{}", table.cell(at).phrase()),
        )
        .help(
            "If absent cells mean zero, say `missing: zero` on the source. A confidential cell \
             needs an estimate, set with an `override` step.",
        ))
    }

    pub fn explain(
        &self,
        table: &Array,
        cell: &Cell,
        term: impl Fn(&Cell) -> Result<Term>,
    ) -> Result<Term> {
        if self.factor.is_nan() {
            return Ok(Term::constant(MISSING).labelled("not in the published table"));
        }
        let sources = self.sources(table, cell.offset(&self.dims())?);
        let mut terms = sources.map(|at| term(&table.cell(at))).collect::<Result<Vec<Term>>>()?;
        let sum = match terms.len() {
            0 => Term::constant(0.0).labelled("the published table has no such row"),
            1 => terms.swap_remove(0),
            _ => Term::sum(terms),
        };
        Ok(if self.factor < 0.0 { sum.negated() } else { sum })
    }
}

pub struct Blocks<'a> {
    table: &'a Array,
    accounts: &'a Accounts,
    sector: Dim,
}

impl<'a> Blocks<'a> {
    pub fn new(table: &'a Array, accounts: &'a Accounts, dimension: &str) -> Blocks<'a> {
        let codes = Labels::distinct(accounts.sectors.iter().map(|sector| &sector.code));
        let name = |code: &str| {
            let sector = &accounts.sectors[codes.position(code)?];
            let name = |side: usize, at| table.dims()[side].labels.name(at).map(str::to_owned);
            name(ROWS, sector.row).or_else(|| name(COLUMNS, sector.column))
        };
        Blocks { table, accounts, sector: Dim::new(dimension, codes.clone().named(name)) }
    }

    fn having(&self, side: usize, role: Role) -> Vec<usize> {
        self.accounts.having(side, &role)
    }

    fn sector_rows(&self) -> Side {
        Side {
            dim: Some(self.sector.clone()),
            lines: self.accounts.sectors.iter().map(|s| vec![s.row]).collect(),
        }
    }

    fn imported_rows(&self) -> Side {
        let lines = self.accounts.sectors.iter().map(|s| s.imported_row.into_iter().collect());
        Side { dim: Some(self.sector.clone()), lines: lines.collect() }
    }

    fn sector_columns(&self, dim: Dim) -> Side {
        Side {
            dim: Some(dim),
            lines: self.accounts.sectors.iter().map(|s| vec![s.column]).collect(),
        }
    }

    /// One label for each line with `role`; if there is none, the one label `name`.
    fn listed(&self, side: usize, role: Role, name: &str) -> Side {
        match self.having(side, role) {
            lines if lines.is_empty() => {
                Side { dim: Some(Dim::of(name, [name])), lines: vec![lines] }
            }
            lines => Side {
                dim: Some(self.table.dims()[side].take(&lines).renamed(name)),
                lines: lines.into_iter().map(|line| vec![line]).collect(),
            },
        }
    }

    fn by_user(&self, rows: Vec<usize>) -> Block {
        Block::of(Side::summing(rows), self.sector_columns(self.sector.clone()))
    }

    fn import_rows(&self) -> Vec<usize> {
        [self.having(ROWS, Role::Imports), self.imported_rows().lines.concat()].concat()
    }

    /// All rows that count below the products.
    fn primary_rows(&self) -> Side {
        let mut rows = IndexMap::from([
            ("imports", self.import_rows()),
            ("product_taxes", self.having(ROWS, Role::Taxes)),
        ]);
        let published = &self.table.dims()[ROWS].labels;
        for row in self.having(ROWS, Role::ValueAdded) {
            rows.entry(published.get(row)).or_default().push(row);
        }
        let labels = Labels::distinct(rows.keys().copied()).named(|label| published.name_of(label));
        Side { dim: Some(Dim::new("component", labels)), lines: rows.into_values().collect() }
    }

    fn inputs(&self) -> Block {
        self.by_user([self.sector_rows().lines, self.primary_rows().lines].concat().concat())
    }

    /// The columns of intermediate and final use.
    fn uses(&self) -> Side {
        let intermediate = self.accounts.sectors.iter().map(|sector| sector.column);
        Side::summing(intermediate.chain(self.having(COLUMNS, Role::FinalUse)).collect())
    }

    /// Imports of each product, as far as the table's flows include them.
    fn imports_in_flows(&self) -> Block {
        match self.having(COLUMNS, Role::ProductImports) {
            columns if columns.is_empty() => self.by_user(self.having(ROWS, Role::ProductImports)),
            columns => {
                Block { factor: -1.0, ..Block::of(self.sector_rows(), Side::summing(columns)) }
            }
        }
    }

    pub fn named(&self, output: &str) -> Block {
        let has = |side, role| !self.having(side, role).is_empty();
        let lists_imports =
            self.accounts.sectors.iter().any(|sector| sector.imported_row.is_some());
        let has_total_flows = !lists_imports
            && (has(ROWS, Role::ProductImports) || has(COLUMNS, Role::ProductImports));
        let has_value_added = has(ROWS, Role::ValueAdded);
        let is_domestic = has_value_added && !has_total_flows && !self.accounts.hides_imports;
        let users = || self.sector_columns(self.sector.user_side());
        let final_uses = || self.listed(COLUMNS, Role::FinalUse, "use");
        match output {
            "flows" => Block::of(self.sector_rows(), users()),
            "final_use" => {
                Block::of(self.sector_rows(), final_uses()).given_if(has(COLUMNS, Role::FinalUse))
            }
            "output" if has(ROWS, Role::Output) => self.by_user(self.having(ROWS, Role::Output)),
            "output" => self.inputs().given_if(has_value_added),
            "value_added" => {
                let components = self.listed(ROWS, Role::ValueAdded, "component");
                Block::of(components, self.sector_columns(self.sector.clone()))
                    .given_if(has_value_added)
            }
            "primary_inputs" => {
                Block::of(self.primary_rows(), self.sector_columns(self.sector.clone()))
                    .given_if(has_value_added)
            }
            "imports" => self.by_user(self.import_rows()).given_if(is_domestic),
            "product_taxes" => {
                self.by_user(self.having(ROWS, Role::Taxes)).given_if(has_value_added)
            }
            "final_imports" => {
                Block::of(Side::summing(self.import_rows()), final_uses()).given_if(is_domestic)
            }
            "final_product_taxes" => {
                Block::of(Side::summing(self.having(ROWS, Role::Taxes)), final_uses())
                    .given_if(has_value_added)
            }
            "product_imports" if lists_imports => Block::of(self.imported_rows(), self.uses()),
            "product_imports" => self.imports_in_flows().given_if(has_total_flows),
            "imported_flows" => Block::of(self.imported_rows(), users()).given_if(lists_imports),
            _ => Block::of(self.imported_rows(), final_uses()).given_if(lists_imports),
        }
    }

    pub fn verify(&self, audit: &mut Audit) -> Result<()> {
        let table = self.table;
        let (output, total_use) = (self.named("output"), self.having(COLUMNS, Role::TotalUse));
        let used = Block::of(self.sector_rows(), self.uses()).complete(table)?;
        let mut identities = Vec::new();
        if !output.factor.is_nan() {
            let (output, imports) =
                (output.complete(table)?, self.imports_in_flows().complete(table)?);
            if imports.iter().any(|&imported| imported != 0.0) {
                let text = format!(
                    "The flows include imports, so multipliers from them count foreign output as \
                     domestic. {DOMESTIC_FLOWS} Failing that, assume one import share for all \
                     users of a product: flows * (1 - divide(product_imports, sum(flows, \
                     to_sector) + sum(final_use, use), 0))."
                );
                audit.warn("total_flows", text);
            }
            let supply =
                output.iter().zip(imports).map(|(output, imports)| output + imports).collect();
            if self.accounts.hides_imports {
                let text = format!(
                    "The table has no row of imports, so its flows are taken to include them and \
                     its rows are not checked against output. {DOMESTIC_FLOWS}"
                );
                audit.warn("imports_unknown", text);
            } else {
                identities.push(("intermediate and final use equal supply", used.clone(), supply));
            }
            if self.having(ROWS, Role::Output).is_empty() {
                audit.note(
                    "output_summed",
                    "The table has no output row, so output is the sum of each column.",
                );
            } else {
                identities.push((
                    "inputs and value added equal output",
                    self.inputs().complete(table)?,
                    output,
                ));
            }
        }
        if !total_use.is_empty() {
            let total_use =
                Block::of(self.sector_rows(), Side::summing(total_use)).complete(table)?;
            identities.push(("intermediate and final use equal total use", used, total_use));
        }
        if identities.is_empty() {
            return Err(Diagnostic::new("no_balance", "nothing shows whether the table balances")
                .help(
                    "Name the rows of `output` or `value_added`, or the column of `total_use`.",
                ));
        }
        for (name, actual, expected) in identities {
            let triples = actual
                .iter()
                .zip(&expected)
                .map(|(&actual, &expected)| (actual, expected, expected));
            let sector = |at: usize| format!("`{}`", self.sector.labels.get(at));
            audit.verify(name, self.accounts.tolerance, triples, sector).map_err(|error| {
                error.help(
                    "Check that no subtotal is counted and no account is ignored. If the table is \
                     published with this gap, allow it with `abs_tol` or `rel_tol`.",
                )
            })?;
        }
        Ok(())
    }
}

/// How far rounding to the table's last decimal can move the sum of a row or column.
pub fn rounding(table: &Array) -> f64 {
    let is_multiple = |scale: f64| {
        let off = |value: &f64| ((value * scale).round() - value * scale).abs() > 1e-4;
        !table.values().iter().any(off)
    };
    let unit = [1.0, 1e1, 1e2, 1e3, 1e4]
        .into_iter()
        .find(|&scale| is_multiple(scale))
        .map_or(0.0, f64::recip);
    let terms = table.dims().iter().map(Dim::len).max().unwrap_or(0) as f64;
    let largest = table.largest();
    (unit * terms / 2.0).min(1e-3 * largest).max(1e-7 * largest)
}
