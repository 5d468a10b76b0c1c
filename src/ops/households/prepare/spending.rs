//! The spending columns: items without double counting, and the gaps of the subtotals.

use rayon::prelude::*;

use super::{AddUp, SurveyPrepare};
use crate::data::{
    Array, Audit, Diagnostic, Dim, Labels, Result, Tolerance, number, room_for, text,
};
use crate::methods::households::SpendingTree;
use crate::ops::households::records::Records;

/// The share of weighted spending above which a gap is reported.
const LARGEST_GAP: f64 = 1e-3;

pub struct Spending {
    /// `[household, item]`.
    pub items: Array,
    pub consumption: Vec<f64>,
    /// `[household, subtotal]`.
    pub gaps: Array,
    pub weighted_gaps: Array,
}

impl SurveyPrepare {
    pub(super) fn spending(
        &self,
        households: &Records,
        dim: &Dim,
        weights: &[f64],
        audit: &mut Audit,
    ) -> Result<Spending> {
        let names = households.table.names();
        let (names, codes): (Vec<&str>, Vec<&str>) = names
            .into_iter()
            .filter_map(|name| {
                Some((name, name.strip_prefix(self.prefix()?).filter(|code| !code.is_empty())?))
            })
            .unzip();
        check_codes(&codes, self.spending_prefix.as_deref()).map_err(self.households.blame())?;
        let read = |name: &&str| {
            households.numbers(name).map(|values| {
                values.into_iter().map(|value| if value.is_nan() { 0.0 } else { value }).collect()
            })
        };
        let columns: Vec<Result<Vec<f64>>> = names.par_iter().map(read).collect();
        let mut columns: Vec<Vec<f64>> = columns.into_iter().collect::<Result<_>>()?;
        let tree = SpendingTree::new(&codes);
        let mut gaps: Vec<(&str, Vec<f64>)> =
            tree.subtotals.par_iter().map(|&at| (codes[at], tree.gap(at, &columns))).collect();
        let mut items: Vec<(&str, Vec<f64>)> =
            tree.items.iter().map(|&at| (codes[at], std::mem::take(&mut columns[at]))).collect();
        let weighted = |values: &[f64]| {
            number::sum(values.iter().zip(weights).map(|(value, weight)| value * weight))
        };
        self.add_residuals(&mut items, &mut gaps, &weighted, audit)
            .map_err(|error| error.at_argument("residuals"))?;

        let (items, all_gaps) =
            (by_household(dim, "item", &items)?, by_household(dim, "subtotal", &gaps)?);
        let [consumption, left] =
            [&items, &all_gaps].map(|array| array.sum_over(&[&array.dims()[1].name]));
        let (consumption, left) = (consumption?.values().to_vec(), left?);
        if let Some(root) = tree.root {
            let triples = (0..dim.len()).map(|row| {
                (
                    consumption[row] + left.values()[row],
                    columns[root][row],
                    consumption[row].abs() + left.values()[row].abs(),
                )
            });
            audit.verify(
                "total spending is the items plus the gaps",
                Tolerance::default(),
                triples,
                |row| format!("`{}`", households.ids[row]),
            )?;
        }
        audit.note(
            "spending",
            format!("{} are items, and {} subtotals", items.dims()[1].len(), gaps.len()),
        );
        let weighted_gaps: Vec<f64> = gaps.iter().map(|(_, gap)| weighted(gap)).collect();
        let total = weighted(&consumption).abs();
        let large =
            gaps.iter().zip(&weighted_gaps).filter(|(_, gap)| gap.abs() > LARGEST_GAP * total);
        let large: Vec<String> = large
            .map(|((code, _), gap)| {
                format!("`{code}` ({} %)", number::rounded(100.0 * gap / total, 3))
            })
            .collect();
        if !large.is_empty() {
            let message = format!(
                "subtotals differ from their items by these shares of weighted spending: {}",
                text::join_up_to(large, 12)
            );
            if self.add_up == AddUp::Error {
                return Err(Diagnostic::new("gap_too_large", message)
                    .help("`residuals` turns a gap into an item.")
                    .at_argument("add_up"));
            }
            audit.warn("gap_too_large", message);
        }
        Ok(Spending {
            weighted_gaps: Array::new(all_gaps.dims()[1..].to_vec(), weighted_gaps)?,
            items,
            consumption,
            gaps: all_gaps,
        })
    }

    fn add_residuals<'a>(
        &'a self,
        items: &mut Vec<(&'a str, Vec<f64>)>,
        gaps: &mut [(&str, Vec<f64>)],
        weighted: &dyn Fn(&[f64]) -> f64,
        audit: &mut Audit,
    ) -> Result<()> {
        let subtotals = Dim::of("subtotal", gaps.iter().map(|(code, _)| *code));
        for (subtotal, item) in &self.residuals {
            if subtotals.labels.contains(item) {
                return Err(Diagnostic::new(
                    "double_counting",
                    format!("`{item}` is a subtotal, so it cannot take a gap"),
                )
                .help("Name an item below it."));
            }
            let gap = &mut gaps[subtotals.locate(subtotal)?].1;
            let moved: Vec<f64> = gap.iter().map(|gap| gap.max(0.0)).collect();
            gap.iter_mut().for_each(|gap| *gap = gap.min(0.0));
            let households =
                text::count(moved.iter().filter(|value| **value > 0.0).count(), "household");
            audit.note(
                "residual",
                format!(
                    "`{item}` takes the gap of `{subtotal}` in {households}, a weighted {}",
                    number::seen(weighted(&moved))
                ),
            );
            match items.binary_search_by_key(&item.as_str(), |(code, _)| code) {
                Ok(at) => items[at].1.iter_mut().zip(moved).for_each(|(own, moved)| *own += moved),
                Err(at) => items.insert(at, (item, moved)),
            }
        }
        Ok(())
    }
}

fn check_codes(codes: &[&str], stated_prefix: Option<&str>) -> Result<()> {
    if let Some(prefix) = stated_prefix.filter(|_| codes.is_empty()) {
        return Err(Diagnostic::new("unknown_column", format!("no column starts with `{prefix}`"))
            .help("Correct `spending_prefix`."));
    }
    // Without their zeros, division 01 would become the parent of 10, 11 and 12.
    match codes
        .iter()
        .find(|code| code.len() == 1 && code.as_bytes()[0].is_ascii_digit())
        .filter(|_| codes.contains(&"1") && codes.contains(&"10") && !codes.contains(&"01"))
    {
        Some(code) => Err(Diagnostic::new(
            "lost_leading_zero",
            format!("the spending codes have lost their leading zeros, as in `{code}`"),
        )
        .help("Use the column names of the original file.")),
        None => Ok(()),
    }
}

fn by_household(households: &Dim, name: &str, columns: &[(&str, Vec<f64>)]) -> Result<Array> {
    let dims = vec![
        households.clone(),
        Dim::new(name, Labels::new(columns.iter().map(|(code, _)| *code))?),
    ];
    let mut values = vec![0.0; room_for(&dims)?];
    // A few hundred rows of every column fit in the cache together.
    const ROWS: usize = 256;
    values.par_chunks_mut((ROWS * columns.len()).max(1)).enumerate().for_each(|(block, rows)| {
        for (at, (_, column)) in columns.iter().enumerate() {
            rows.chunks_mut(columns.len())
                .zip(&column[block * ROWS..])
                .for_each(|(row, &value)| row[at] = value);
        }
    });
    Array::new(dims, values)
}
