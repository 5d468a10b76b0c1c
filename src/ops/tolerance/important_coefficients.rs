use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::coefficients::{productive_system, read_coefficients};
use crate::data::{Array, Column, Diagnostic, Dim, Labels, Result, Selection, Table};
use crate::methods::leontief::Side;
use crate::ops::quantities::sheet::{
    Model, Sheet, accounts, both_sides, on_sheet, require_keys, require_option, times, weighted,
};
use crate::ops::{Input, Op, Output};

/// Finds the coefficients whose errors matter most, and which so deserve better data.
///
/// # Method
///
/// Raising the cell `(i, j)` by `d` changes the inverse by exactly `d F / (1 - d L_ji)`, where
/// `F = L[:, i] L[j, :]` is its field of influence. So one inverse serves for all cells. The
/// *tolerable limit* is the relative rise of one cell at which some sector's output first moves by
/// `threshold`:
///
/// ```text
/// threshold / (|A_ij| (threshold |L_ji| + |x_j| max_k |L_ki| / x_k))
/// ```
///
/// It is infinite for a zero cell, and the maximum is over the sectors with positive output. The
/// elasticities are those of total output and of the dominant root. Ties in the ranking go by the
/// order of the table.
///
/// # Identities
///
/// - The elasticities of the dominant root sum to 1.
/// - Raising the top cell by its limit and solving again moves the most affected output by
///   `threshold`.
///
/// # Errors
///
/// - `not_productive`: the table itself, or a cell raised by `change`.
///
/// # Example
///
/// ```yaml
/// important: {op: important_coefficients, coefficients: model.coefficients, demand: final_demand, top: 10}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ImportantCoefficients {
    /// Input coefficients, `[d..., to_d...]`.
    coefficients: Input,
    /// Final demand, `[d...]`.
    demand: Input,
    /// The relative change of an output that matters. The default is 0.01.
    threshold: Option<f64>,
    /// The length of the ranking. The default is 20.
    top: Option<usize>,
    /// The cells whose whole fields are wanted.
    #[serde(rename = "where")]
    cells: Option<Selection>,
    /// An amount to add to each of those cells in turn.
    change: Option<f64>,
}

impl Op for ImportantCoefficients {
    const NAME: &'static str = "important_coefficients";
    const OUTPUTS: &'static [Output] = &[
        Output::new("tolerable_limit", "The limit of each cell, `[d..., to_d...]`."),
        Output::new("ranking", "A table of the `top` cells, by rising limit."),
        Output::new("output_elasticity", "The elasticity of total output to each cell."),
        Output::new("dominant_elasticity", "That of the dominant root."),
        Output::new("field_total", "The sum of each cell's field of influence."),
        Output::new(
            "fields",
            "The field of each chosen `cell`, which is labelled `supplier>user`.",
        ),
        Output::new(
            "inverse_changes",
            "The exact change of the inverse from `change` in each chosen `cell`.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        require_option(
            self.threshold.is_none_or(|share| share > 0.0 && share.is_finite()),
            "threshold",
            "a positive number",
        )?;
        require_option(self.change.is_none_or(f64::is_finite), "change", "a finite number")?;
        require_keys(self.cells.is_some() || self.change.is_none(), "`change` needs `where`")
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        match output {
            "fields" if self.cells.is_none() => Some("it needs `where`"),
            "inverse_changes" if self.change.is_none() => Some("it needs `where` and `change`"),
            _ => None,
        }
    }

    on_sheet!();
}

impl Model for ImportantCoefficients {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let is_simple = read_coefficients(sheet, &self.coefficients)?;
        let root = sheet.number("A_root")?;
        let system = productive_system(sheet, "A", root).map_err(self.coefficients.blame())?;
        sheet.vector("y", &self.demand)?;
        sheet.option("threshold", self.threshold.unwrap_or(0.01));
        sheet.inverse("L", &system)?;
        sheet.solve("x", "output", &system, Side::Quantities, "y")?;
        sheet.define("m", "the output multiplier", weighted("ones", "L"))?;
        sheet.define(
            "per_output",
            "one over output, if that is positive",
            "divide(1, maximum(x, 0), 0)",
        )?;
        sheet.define(
            "reach",
            "the largest relative effect of a unit of the product",
            "rename(max(abs(L) * per_output, $s), $s_as_supplier)",
        )?;
        let limit = "divide(threshold, abs(A) * (threshold * abs(transpose(L)) + reach * \
                     rename(abs(x), $s_as_user)), inf)";
        sheet.define("tolerable_limit", "the tolerable limit", limit)?;
        sheet.define(
            "field_total",
            "column sum times row sum of the inverse",
            "m * rename(sum(L, $to_s), $s_as_user)",
        )?;
        sheet.define(
            "output_elasticity",
            "the elasticity of total output",
            "divide(A * m * rename(x, $s_as_user), sum(x), none)",
        )?;
        if is_simple && root != 0.0 {
            sheet.define(
                "dominant_elasticity",
                "the elasticity of the dominant root",
                "A * A_left * rename(A_right, $s_as_user) / (A_root * sum(A_left * A_right))",
            )?;
            sheet.check(
                "the elasticities of the dominant root sum to 1",
                "sum(dominant_elasticity)",
                "1",
            )?;
        } else {
            sheet.define("dominant_elasticity", "", "A * none")?;
        }
        if let Some(top) = self.rank(sheet)? {
            confirm(sheet, top)?;
        }
        self.cells.iter().try_for_each(|cells| self.fields(sheet, cells))
    }
}

impl ImportantCoefficients {
    /// Puts the ranking, and returns the offset of the cell with the lowest limit.
    fn rank(&self, sheet: &mut Sheet) -> Result<Option<usize>> {
        let (names, limits) = (accounts(&sheet.sectors)?, sheet.square_value("tolerable_limit")?);
        let mut order: Vec<usize> =
            (0..limits.len()).filter(|&at| limits.values()[at].is_finite()).collect();
        order.sort_by(|&a, &b| limits.values()[a].total_cmp(&limits.values()[b]));
        let first = order.first().copied();
        order.truncate(self.top.unwrap_or(20));
        let mut columns = vec![
            ("supplier", Column::text(order.iter().map(|at| names.labels.get(at / names.len())))),
            ("user", Column::text(order.iter().map(|at| names.labels.get(at % names.len())))),
        ];
        for (heading, entry) in [
            ("coefficient", "A"),
            ("tolerable_limit", "tolerable_limit"),
            ("output_elasticity", "output_elasticity"),
            ("dominant_elasticity", "dominant_elasticity"),
        ] {
            let cells = sheet.square_value(entry)?;
            columns.push((heading, Column::numbers(order.iter().map(|&at| cells.values()[at]))));
        }
        sheet.put_table("ranking", Table::new(columns)?);
        Ok(first)
    }

    fn fields(&self, sheet: &mut Sheet, cells: &Selection) -> Result<()> {
        let (sectors, names) = (sheet.sectors.clone(), accounts(&sheet.sectors)?);
        let (offsets, size) = (
            cells.offsets(&both_sides(&sectors)).map_err(|error| error.at_argument("where"))?,
            names.len(),
        );
        let chosen = Dim::new(
            "cell",
            Labels::new(offsets.iter().map(|at| {
                format!("{}>{}", names.labels.get(at / size), names.labels.get(at % size))
            }))?,
        );
        for (name, divisor) in [("supplier", size), ("user", 1)] {
            let mut marks = Array::filled([std::slice::from_ref(&chosen), &sectors].concat(), 0.0)?;
            offsets
                .iter()
                .enumerate()
                .for_each(|(row, at)| marks.values_mut()[row * size + at / divisor % size] = 1.0);
            sheet.constant(name, &format!("1 at the cell's {name}"), marks);
        }
        sheet.define("column", "the supplier's column of the inverse", times("L", "supplier"))?;
        sheet.define(
            "fields",
            "a column of the inverse times a row",
            format!("reorder(column * rename({}, $s_as_user), cell)", weighted("user", "L")),
        )?;
        let Some(change) = self.change else { return Ok(()) };
        sheet.option("change", change);
        sheet.define(
            "returned",
            "the part of the change that feeds back",
            "change * sum(column * user, $s)",
        )?;
        sheet.refuse("returned >= 1", &[], |cells| {
            Diagnostic::new(
                "not_productive",
                format!("the system is no longer productive after the change at {cells}"),
            )
            .help("Use a smaller one.")
            .at_argument("change")
        })?;
        sheet
            .define("inverse_changes", "the rank-one update", "fields * change / (1 - returned)")
            .map(drop)
    }
}

/// Moves the cell at `top` by its limit and solves again. With negative cells or outputs the limit
/// is only a bound.
fn confirm(sheet: &mut Sheet, top: usize) -> Result<()> {
    let mut raised = sheet.value("A")?;
    if sheet.number("min(A) < 0 or min(x) <= 0")? == 1.0 {
        return Ok(());
    }
    raised.values_mut()[top] *= 1.0 + sheet.square_value("tolerable_limit")?.values()[top];
    sheet.constant("raised", "", raised);
    let system = sheet.system("raised")?;
    sheet.solve("moved", "output with the top cell raised", &system, Side::Quantities, "y")?;
    sheet.check(
        "the top cell's limit moves an output by the threshold",
        "max(moved / x)",
        "1 + threshold",
    )
}
