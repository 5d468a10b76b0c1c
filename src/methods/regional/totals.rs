//! Finds the totals that a statistical table lists among its regions.

/// Published figures are rounded, so a total may miss its parts by this share.
const ROUNDING: f64 = 5e-3;

/// Each row that is, cell by cell, the sum of two or more others, with those. The largest rows that
/// fit are taken first, which finds the levels of a hierarchy. No cell may be negative.
pub fn sums_of_others(rows: &[&[f64]]) -> Vec<(usize, Vec<usize>)> {
    let sizes: Vec<f64> = rows.iter().map(|row| row.iter().sum()).collect();
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    let parts_of = |(rank, &total): (usize, &usize)| {
        let (mut rest, mut parts, slack) =
            (rows[total].to_vec(), Vec::new(), ROUNDING * sizes[total]);
        for &part in &order[rank + 1..] {
            let excess: f64 =
                rows[part].iter().zip(&rest).map(|(own, rest)| (own - rest).max(0.0)).sum();
            if excess <= slack.min(sizes[part] / 2.0) {
                rest.iter_mut().zip(rows[part]).for_each(|(rest, own)| *rest -= own);
                parts.push(part);
            }
        }
        let missed: f64 = rest.iter().map(|rest| rest.abs()).sum();
        (parts.len() > 1 && missed <= slack).then_some((total, parts))
    };
    order.iter().enumerate().filter_map(parts_of).collect()
}
