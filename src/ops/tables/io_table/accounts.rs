//! Gives every row and column of a published table its role.

use std::collections::HashMap;

use wildmatch::WildMatch;

use super::hierarchy::Lines;
use super::{Codes, IoTable, Preset, presets};
use crate::data::{Array, Audit, Diagnostic, Dim, Labels, Result, Tolerance, number, text};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Role {
    /// With the code under which the other side lists it too.
    Sector(String),
    ImportedSector(String),
    Imports,
    Taxes,
    ValueAdded,
    Output,
    ProductImports,
    FinalUse,
    TotalUse,
    Ignored,
}

pub const ROWS: usize = 0;
pub const COLUMNS: usize = 1;

pub struct Sector {
    pub code: String,
    pub row: usize,
    pub column: usize,
    pub imported_row: Option<usize>,
}

pub struct Accounts {
    /// Of the rows, and of the columns.
    roles: [Vec<Role>; 2],
    pub sectors: Vec<Sector>,
    pub tolerance: Tolerance,
    /// The flows include imports, but the table does not say how much of each product.
    pub hides_imports: bool,
}

/// The role that the step's own lists give to each label.
fn stated(dim: &Dim, side: &str, lists: &[(&str, &Codes, Role)]) -> Result<Vec<Option<Role>>> {
    let mut roles = vec![None; dim.len()];
    for (key, codes, role) in lists {
        let argument = format!("{side}.{key}");
        for code in codes.iter() {
            let pattern = WildMatch::new(code);
            let mut found: Vec<usize> =
                (0..dim.len()).filter(|&at| pattern.matches(dim.labels.get(at))).collect();
            if found.is_empty() && *role != Role::Ignored {
                found.push(dim.locate(code).map_err(|error| error.at_argument(&argument))?);
            }
            for at in found {
                if roles[at].replace(role.clone()).is_some_and(|earlier| earlier != *role) {
                    let message = format!("`{}` is given two roles", dim.labels.get(at));
                    return Err(Diagnostic::new("conflicting_keys", message)
                        .help("List it once, or narrow the patterns.")
                        .at_argument(&argument));
                }
            }
        }
    }
    Ok(roles)
}

impl IoTable {
    fn stated_roles(&self, table: &Array) -> Result<[Vec<Option<Role>>; 2]> {
        let (rows, columns, dims) = (&self.rows, &self.columns, table.dims());
        let row_lists = [
            ("imports", &rows.imports, Role::Imports),
            ("product_taxes", &rows.product_taxes, Role::Taxes),
            ("value_added", &rows.value_added, Role::ValueAdded),
            ("output", &rows.output, Role::Output),
            ("product_imports", &rows.product_imports, Role::ProductImports),
            ("ignore", &rows.ignore, Role::Ignored),
        ];
        let column_lists = [
            ("final_use", &columns.final_use, Role::FinalUse),
            ("product_imports", &columns.product_imports, Role::ProductImports),
            ("total_use", &columns.total_use, Role::TotalUse),
            ("ignore", &columns.ignore, Role::Ignored),
        ];
        Ok([
            stated(&dims[ROWS], "rows", &row_lists)?,
            stated(&dims[COLUMNS], "columns", &column_lists)?,
        ])
    }

    /// The role of a code that nothing lists.
    fn sector_role(&self, side: usize, label: &str) -> Role {
        let without =
            |prefix: &Option<String>| Some(label.strip_prefix(prefix.as_deref()?)?.to_owned());
        let prefix = if side == ROWS { &self.rows.prefix } else { &self.columns.prefix };
        match without(&self.rows.imported_prefix).filter(|_| side == ROWS) {
            Some(code) => Role::ImportedSector(code),
            None => Role::Sector(without(prefix).unwrap_or_else(|| label.to_owned())),
        }
    }
}

impl Accounts {
    pub fn find(
        op: &IoTable,
        table: &Array,
        tolerance: Tolerance,
        audit: &mut Audit,
    ) -> Result<Accounts> {
        let mut roles = op.stated_roles(table)?;
        let lines = Lines { table, tolerance };
        match op.preset {
            Some(Preset::Eurostat) => presets::eurostat(&lines, op.detail, &mut roles, audit)?,
            Some(Preset::Oecd) => presets::oecd(table, &mut roles),
            None => {}
        }
        let roles = [ROWS, COLUMNS].map(|side| {
            let roles =
                std::mem::take(&mut roles[side]).into_iter().zip(table.dims()[side].labels.iter());
            roles.map(|(role, label)| role.unwrap_or_else(|| op.sector_role(side, label))).collect()
        });
        let mut accounts = Accounts { roles, sectors: Vec::new(), tolerance, hides_imports: false };
        // Eurostat's tables of domestic flows always have a row of imported inputs.
        let lacks = |role| accounts.having(ROWS, &role).is_empty();
        accounts.hides_imports = op.preset == Some(Preset::Eurostat)
            && lacks(Role::Imports)
            && lacks(Role::ProductImports);
        accounts.pair_sectors(&lines, audit)?;
        for (side, role, key) in
            [(ROWS, Role::Output, "rows.output"), (COLUMNS, Role::TotalUse, "columns.total_use")]
        {
            let found = accounts.having(side, &role);
            if found.len() > 1 {
                let labels = text::list(found.iter().map(|&at| table.dims()[side].labels.get(at)));
                return Err(Diagnostic::new(
                    "conflicting_keys",
                    format!("{labels} all give the same total"),
                )
                .help("Keep one, and list the others under `ignore`.")
                .at_argument(key));
            }
        }
        for (side, what) in [(ROWS, "Rows"), (COLUMNS, "Columns")] {
            let ignored = accounts
                .having(side, &Role::Ignored)
                .into_iter()
                .filter(|&at| lines.is_filled(side, at));
            let labels: Vec<&str> = ignored.map(|at| table.dims()[side].labels.get(at)).collect();
            if !labels.is_empty() {
                audit.note(
                    "not_counted",
                    format!("{what} not counted: {}.", text::list_up_to(labels, 80)),
                );
            }
        }
        Ok(accounts)
    }

    /// The rows, or the columns, that have `role`.
    pub fn having(&self, side: usize, role: &Role) -> Vec<usize> {
        (0..self.roles[side].len()).filter(|&at| self.roles[side][at] == *role).collect()
    }

    fn pair_sectors(&mut self, lines: &Lines, audit: &mut Audit) -> Result<()> {
        let positions =
            |side: usize| -> HashMap<&Role, usize> { self.roles[side].iter().zip(0..).collect() };
        let found = [positions(ROWS), positions(COLUMNS)];
        for (side, what) in [(ROWS, "rows"), (COLUMNS, "columns")] {
            let is_lone = |&(at, role): &(usize, &Role)| match role {
                Role::Sector(code) | Role::ImportedSector(code) => {
                    found[side][role] != at
                        || !found[1 - side].contains_key(&Role::Sector(code.clone()))
                }
                _ => false,
            };
            let lone: Vec<usize> =
                self.roles[side].iter().enumerate().filter(is_lone).map(|(at, _)| at).collect();
            if !lone.is_empty() {
                return Err(no_role(
                    what,
                    lone.iter().map(|&at| lines.table.dims()[side].labels.get(at)),
                ));
            }
        }
        let sector = |(row, role): (usize, &Role)| {
            let Role::Sector(code) = role else { return None };
            let imported_row = found[ROWS].get(&Role::ImportedSector(code.clone())).copied();
            Some(Sector { code: code.clone(), row, column: found[COLUMNS][role], imported_row })
        };
        let is_present = |sector: &Sector| {
            lines.is_present(ROWS, sector.row) || lines.is_present(COLUMNS, sector.column)
        };
        let (sectors, absent): (Vec<_>, Vec<_>) =
            self.roles[ROWS].iter().enumerate().filter_map(sector).partition(is_present);
        if sectors.is_empty() {
            return Err(Diagnostic::new("no_role", "the table has no sector with any value").help(
                "A sector is a code among both the rows and the columns; `prefix` makes them \
                 match.",
            ));
        }
        if !absent.is_empty() {
            let codes = text::list_up_to(absent.iter().map(|sector| &sector.code), 40);
            audit.note(
                "not_counted",
                format!("Sectors listed without any value, and left out: {codes}."),
            );
        }
        self.sectors = sectors;
        Ok(())
    }

    pub fn drop_sectors(
        &mut self,
        codes: &[String],
        table: &Array,
        audit: &mut Audit,
    ) -> Result<()> {
        let width = table.dims()[COLUMNS].len();
        for code in codes {
            let known = Dim::new(
                "sector",
                Labels::distinct(self.sectors.iter().map(|sector| &sector.code)),
            );
            let gone =
                self.sectors.remove(known.locate(code).map_err(|error| error.at_argument("drop"))?);
            let flow = |row: usize, column: usize| table.values()[row * width + column].abs();
            let sold = number::sum(self.sectors.iter().map(|to| flow(gone.row, to.column)));
            let bought = number::sum(self.sectors.iter().map(|from| flow(from.row, gone.column)));
            let text = format!(
                "`{code}` is dropped, with {} that it delivers to the other sectors and {} that \
                 it takes from them.",
                number::seen(sold),
                number::seen(bought)
            );
            match sold.max(bought) > self.tolerance.abs_tol {
                true => audit.warn(
                    "dropped_sector",
                    format!("{text} The blocks no longer balance by that much."),
                ),
                false => audit.note("dropped_sector", text),
            }
        }
        if self.sectors.is_empty() {
            return Err(Diagnostic::new("empty_selection", "`drop` leaves no sector")
                .help("Keep one at least.")
                .at_argument("drop"));
        }
        Ok(())
    }
}

/// `side` is `rows` or `columns`.
pub fn no_role<'a>(side: &str, labels: impl Iterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::new(
        "no_role",
        format!("among the {side}, there is no role for {}", text::list_up_to(labels, 20)),
    )
    .help(format!(
        "Name the publisher's `preset`, or list each under `{side}`: with `ignore` if it is a \
         subtotal. A sector needs the same code on both sides, and the table's rows must be its \
         first dimension."
    ))
    .at_argument(side)
}
