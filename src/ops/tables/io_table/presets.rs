//! The codes of Eurostat's and the OECD's tables.

use indexmap::IndexMap;

use super::Detail;
use super::accounts::{COLUMNS, ROWS, Role, no_role};
use super::hierarchy::{Coverage, Group, Lines};
use crate::data::{Array, Audit, Result, number};

type Roles = [Vec<Option<Role>>; 2];
/// What a product covers, and its row and column, each with its side.
type Product = (Coverage, Vec<(usize, usize)>);

/// A group's spellings in ESA 2010 and ESA 95, whether it stays whole, and its parts.
struct Known(&'static [&'static str], bool, &'static [Known]);

const fn leaf(spellings: &'static [&'static str]) -> Known {
    Known(spellings, true, &[])
}

const FINAL_USE: Known = Known(
    &["TFU", "FINUBP", "TFINU"],
    false,
    &[
        Known(&["P3"], false, &[leaf(&["P3_S14"]), leaf(&["P3_S15"]), leaf(&["P3_S13"])]),
        Known(
            &["P5"],
            false,
            &[
                leaf(&["P51G", "P51"]),
                Known(&["P5M", "P52_P53"], true, &[leaf(&["P52"]), leaf(&["P53"])]),
            ],
        ),
        Known(&["P6"], true, &trade(&["P6_B0", "P6_S21"], &["P6_D0", "P6_S22"])),
    ],
);

const VALUE_ADDED: Known = Known(
    &["B1G"],
    false,
    &[
        leaf(&["D1"]),
        leaf(&["D29X39", "D29_M_D39"]),
        Known(&["B2A3G", "B2G_B3G"], true, &[leaf(&["P51C", "K1"]), leaf(&["B2A3N", "B2N_B3N"])]),
    ],
);

const PRODUCT_IMPORTS: Known =
    Known(&["P7"], true, &trade(&["P7_B0", "P7_S21"], &["P7_D0", "P7_S22"]));

const fn trade(within_eu: &'static [&'static str], beyond: &'static [&'static str]) -> [Known; 2] {
    [leaf(within_eu), leaf(beyond)]
}

fn eurostat_role(side: usize, code: &str) -> Option<Role> {
    Some(match (side, code) {
        (_, "TOTAL" | "CPA_TOTAL") => Role::Ignored,
        (ROWS, "IMP" | "DP6A") => Role::Imports,
        (ROWS, "D21X31" | "D21_M_D31") => Role::Taxes,
        (ROWS, "P1") => Role::Output,
        (ROWS, "P2_ADJ" | "P2PP" | "TOT_CA" | "TS_BP" | "SUPBP" | "D11" | "B3G") => Role::Ignored,
        (ROWS, "P7_U2" | "P7_U3" | "P7_S2111" | "P7_S2112") => Role::Ignored,
        (COLUMNS, "P6_U2" | "P6_U3" | "P6_S2111" | "P6_S2112") => Role::Ignored,
        (COLUMNS, "TU" | "TUBP") => Role::TotalUse,
        _ => return None,
    })
}

pub fn eurostat(lines: &Lines, detail: Detail, roles: &mut Roles, audit: &mut Audit) -> Result<()> {
    let dims = lines.table.dims();
    let known = [
        (COLUMNS, &FINAL_USE, Role::FinalUse),
        (ROWS, &VALUE_ADDED, Role::ValueAdded),
        (ROWS, &PRODUCT_IMPORTS, Role::ProductImports),
    ];
    for (side, known, role) in known {
        let group = known_group(known, lines.table, side, roles);
        for &(side, at) in lines.partition(&group, audit).iter().flat_map(|counted| &counted.lines)
        {
            // Zeros are what a source makes of a row that this kind of table does not have.
            if side == COLUMNS || group_is_filled(lines, &group) {
                roles[side][at] = Some(role.clone());
            }
        }
    }
    let mut products: IndexMap<&str, Product> = IndexMap::new();
    for (side, what) in [(ROWS, "rows"), (COLUMNS, "columns")] {
        let mut strangers = Vec::new();
        for (at, label) in dims[side].labels.iter().enumerate() {
            let code = label.trim_start_matches("CPA_");
            // National accounts codes such as `D39` are spelt like industries, but stand on one
            // side only.
            let other = &dims[1 - side].labels;
            let is_product =
                code != label || other.contains(code) || other.contains(&format!("CPA_{code}"));
            match (
                &roles[side][at],
                eurostat_role(side, label),
                Coverage::parse(code).filter(|_| is_product),
            ) {
                (Some(_), ..) => {}
                (_, Some(role), _) => {
                    roles[side][at] =
                        Some(if lines.is_filled(side, at) { role } else { Role::Ignored })
                }
                (_, _, Some(coverage)) => {
                    products.entry(code).or_insert((coverage, Vec::new())).1.push((side, at))
                }
                _ => strangers.push(label),
            }
        }
        if !strangers.is_empty() {
            return Err(no_role(what, strangers.into_iter()));
        }
    }
    let products: Vec<_> = products.into_values().collect();
    products
        .iter()
        .flat_map(|(_, lines)| lines)
        .for_each(|&(side, at)| roles[side][at] = Some(Role::Ignored));
    for group in product_groups(&products.iter().collect::<Vec<_>>(), lines.table, detail) {
        let counted = lines.partition(&group, audit);
        // A product without any value stays a sector here, to be reported as left out.
        for counted in if counted.is_empty() { vec![&group] } else { counted } {
            counted
                .lines
                .iter()
                .for_each(|&(side, at)| roles[side][at] = Some(Role::Sector(counted.code.clone())));
        }
    }
    settle_imports(lines, roles);
    Ok(())
}

fn group_is_filled(lines: &Lines, group: &Group) -> bool {
    group.lines.iter().any(|&(side, at)| lines.is_filled(side, at))
        || group.parts.iter().any(|part| group_is_filled(lines, part))
}

/// The group as far as the table has it. Its lines are marked as not counted, until some are
/// chosen.
fn known_group(
    Known(spellings, stays_whole, parts): &Known,
    table: &Array,
    side: usize,
    roles: &mut Roles,
) -> Group {
    let labels = &table.dims()[side].labels;
    let at = spellings
        .iter()
        .find_map(|code| labels.position(code))
        .filter(|&at| roles[side][at].is_none());
    at.into_iter().for_each(|at| roles[side][at] = Some(Role::Ignored));
    Group {
        code: at.map_or(spellings[0], |at| labels.get(at)).to_owned(),
        lines: at.map(|at| (side, at)).into_iter().collect(),
        parts: parts.iter().map(|part| known_group(part, table, side, roles)).collect(),
        stays_whole: *stays_whole,
    }
}

/// The products that no other contains, each with those within it.
fn product_groups(products: &[&Product], table: &Array, detail: Detail) -> Vec<Group> {
    let outermost = products
        .iter()
        .filter(|(inner, _)| !products.iter().any(|(outer, _)| outer.contains(*inner)));
    let group = |(coverage, lines): &&Product| {
        let within: Vec<_> =
            products.iter().copied().filter(|(inner, _)| coverage.contains(*inner)).collect();
        let (side, at) = lines[0];
        Group {
            code: table.dims()[side].labels.get(at).to_owned(),
            lines: lines.clone(),
            parts: product_groups(&within, table, detail),
            stays_whole: detail == Detail::Groups,
        }
    };
    outermost.map(group).collect()
}

/// Where a table has both imported inputs and imports by product, one is a memorandum item. The
/// first belongs to domestic flows, whose columns fall short of output without it.
fn settle_imports(lines: &Lines, roles: &mut Roles) {
    let [rows, columns] = roles;
    let total = |is_counted: &dyn Fn(&Role) -> bool| {
        let counted = (0..rows.len()).filter(|&row| rows[row].as_ref().is_some_and(is_counted));
        let cells = counted.flat_map(|row| lines.values(ROWS, row).zip(columns.iter()));
        number::sum(
            cells
                .filter(|(value, role)| !value.is_nan() && matches!(role, Some(Role::Sector(_))))
                .map(|(value, _)| value),
        )
    };
    if [Role::Imports, Role::ProductImports, Role::Output]
        .into_iter()
        .all(|role| rows.contains(&Some(role)))
    {
        let inputs =
            total(&|role| matches!(role, Role::Sector(_) | Role::Taxes | Role::ValueAdded));
        let shortfall = total(&|role| *role == Role::Output) - inputs;
        let is_domestic = shortfall > total(&|role| *role == Role::Imports) / 2.0;
        let memorandum = Some(if is_domestic { Role::ProductImports } else { Role::Imports });
        rows.iter_mut()
            .filter(|role| **role == memorandum)
            .for_each(|role| *role = Some(Role::Ignored));
    }
}

fn oecd_role(side: usize, code: &str) -> Option<Role> {
    const FINAL_USES: [&str; 9] =
        ["HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "CONS_ABR", "DPABR", "CONS_NONRES", "EXPO"];
    let (head, tail) = code.split_once('_').unwrap_or((code, ""));
    // Sectors are `D01T03` in the columns of some editions, and `A01_02` in others.
    let sector = || {
        if tail.starts_with(|c: char| c.is_ascii_digit()) {
            format!("D{tail}")
        } else {
            tail.to_owned()
        }
    };
    Some(match (side, code, head) {
        (ROWS, "TTL_INT_FNL", _) => Role::Ignored,
        (ROWS, "TXS_IMP_FNL" | "TXS_INT_FNL", _) | (ROWS, _, "TLS") => Role::Taxes,
        (ROWS, "VALU", _) | (ROWS, _, "VA") => Role::ValueAdded,
        (ROWS, "OUTPUT", _) | (ROWS, _, "OUT") => Role::Output,
        (ROWS, _, "DOM" | "TTL") => Role::Sector(sector()),
        (ROWS, _, "IMP") => Role::ImportedSector(sector()),
        (COLUMNS, "IMPO", _) => Role::ProductImports,
        (COLUMNS, "TOTAL", _) => Role::Ignored,
        (COLUMNS, _, "OUT") => Role::TotalUse,
        (COLUMNS, ..) if FINAL_USES.contains(&code) || FINAL_USES.contains(&tail) => Role::FinalUse,
        _ => return None,
    })
}

pub fn oecd(table: &Array, roles: &mut Roles) {
    for side in [ROWS, COLUMNS] {
        for (role, code) in roles[side].iter_mut().zip(table.dims()[side].labels.iter()) {
            *role = role.take().or_else(|| oecd_role(side, code));
        }
    }
}
