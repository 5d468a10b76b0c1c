//! What `error_propagation` and `monte_carlo` share: the stated errors, and the results that they
//! reach.

use crate::data::{Array, Diagnostic, Result, number};
use crate::ops::quantities::sheet::{Sheet, both_sides, refuse_keys, require_keys};
use crate::ops::{Input, Output};

/// The outputs of both ops.
pub const TARGETS: [Output; 5] = [
    Output::new("multipliers", "The output multipliers, by sector and `statistic`."),
    Output::new("aggregates", "By `measure`: the `dominant` root and the aggregate `multiplier`."),
    Output::new("output", "The output that `demand` needs."),
    Output::new("satellites", "The total of each satellite."),
    Output::new("inverse", "The cells of the Leontief inverse.").costly(),
];

/// What both ops require of `demand`, `intensities`, `rel_error` and `rel_sd`.
pub fn validate([demand, intensities, rel_error, rel_sd]: [&Option<Input>; 4]) -> Result<()> {
    require_keys(demand.is_some() || intensities.is_none(), "`intensities` needs `demand`")?;
    refuse_keys(
        rel_error.is_some() && rel_sd.is_some(),
        "rel_sd",
        "give `rel_error` or `rel_sd`, not both",
    )
}

pub fn lacks(
    output: &str,
    demand: &Option<Input>,
    intensities: &Option<Input>,
) -> Option<&'static str> {
    match output {
        "output" if demand.is_none() => Some("it needs `demand`"),
        "satellites" if intensities.is_none() => Some("it needs `intensities`"),
        _ => None,
    }
}

/// Defines `t`, the relative half-width of each cell's error.
pub fn read_errors<'a>(
    sheet: &mut Sheet<'a>,
    rel_error: Option<&'a Input>,
    rel_sd: Option<&'a Input>,
    is_bounded: bool,
) -> Result<Array> {
    let cells = both_sides(&sheet.sectors);
    sheet.input_or("stated", rel_error.or(rel_sd), &cells, 0.03)?;
    sheet.non_negative("stated")?;
    let widths = sheet.define(
        "t",
        "the relative half-width",
        if rel_sd.is_some() { "sqrt(3) * stated" } else { "stated" },
    )?;
    if (is_bounded || rel_sd.is_none()) && widths.largest() > 1.0 {
        let message = format!(
            "an error of {} times the cell would change its sign",
            number::seen(widths.largest())
        );
        let error = Diagnostic::new("invalid_share", message)
            .help("Write 3 % as 0.03. The half-width is sqrt(3) times `rel_sd`, and at most 1.");
        return Err(error.at_argument(if rel_sd.is_some() { "rel_sd" } else { "rel_error" }));
    }
    Ok(widths)
}
