//! What can be wrong with a regional indicator, such as employment.

use crate::data::{Audit, Cell, Diagnostic, Dim, Result, cell_count, number, text};
use crate::methods::regional::sums_of_others;
use crate::ops::Worksheet;

/// Checks the entries `e` and `N`, the region's indicator and the nation's.
pub fn check_part_of_nation(sheet: &Worksheet, audit: &mut Audit) -> Result<()> {
    let invalid = |message: String| {
        Diagnostic::new("invalid_value", message)
            .help("Check that both indicators have one unit and one classification.")
            .at_argument("indicator")
    };
    sheet.refuse("e > N * (1 + 1e-9)", &["e", "N"], |cells| {
        invalid(format!("the indicator exceeds the nation's in {cells}"))
    })?;
    sheet.refuse("sum(e, $s) == 0", &["sum(e, $s)"], |regions| {
        invalid(format!("the indicator is zero throughout the region {regions}"))
    })?;
    let percent = "100 * sum(e, $s) / sum(N)";
    let shares = sheet.value(percent)?;
    let listed = (0..shares.len()).map(|at| {
        format!(
            "{} %{}",
            text::seen(number::rounded(shares.values()[at], 3)),
            shares.cell(at).phrase()
        )
    });
    audit.note(
        "regional_share",
        format!("the region's share of the nation is {}", text::join_up_to(listed, 100)),
    );
    sheet.warn(audit, "tiny_region", &format!("{percent} < 0.1"), &[percent], |regions| {
        format!(
            "the region has under 0.1 % of the nation's indicator, so check that both have one \
             unit; its percentage is {regions}"
        )
    })
}

/// Warns of totals among the `regions` of `e`, which is on those and then the sectors.
pub fn check_overlap(
    sheet: &Worksheet,
    regions: &[Dim],
    has_nation: bool,
    audit: &mut Audit,
) -> Result<()> {
    if has_nation {
        let exceeds = "sum(e) > (1 + 1e-3) * sum(N)";
        return sheet.warn(audit, "regions_overlap", exceeds, &["sum(e)", "sum(N)"], |totals| {
            format!(
                "the regions together exceed the nation {totals}: some are totals of others, or \
                 the nation is too small"
            )
        });
    }
    let indicator = sheet.value("e")?;
    let width = indicator.len() / cell_count(regions)?.max(1);
    let name = |at: usize| Cell::at(regions, at).account();
    for (total, parts) in
        sums_of_others(&indicator.values().chunks(width.max(1)).collect::<Vec<_>>())
    {
        let (total, parts) = (name(total), text::list(parts.into_iter().map(name)));
        audit.warn(
            "regions_overlap",
            format!(
                "`{total}` is the sum of {parts}, so the nation counts them twice; leave it out, \
                 or give `national_indicator`"
            ),
        );
    }
    Ok(())
}
