use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{Model, Sheet, System, on_sheet, require_keys, times};
use crate::data::{Diagnostic, Dim, Result, number};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// Type I and type II multipliers, and an impact split into its initial, direct, indirect and
/// induced parts.
///
/// # Method
///
/// `A` and `L` are as in [`leontief`](leontief.md). A satellite with rates `s` has the *effect*
/// `s L` per unit of final demand, and the *ratio* `(s L)_j / s_j` to its own direct effect; the
/// ratio is missing where `s_j` is 0.
///
/// With `income` and `consumption` the model is closed with households (type II): `A + c h'` takes
/// the place of `A`, where `h = income / x` and `c = consumption / household_income`. The household
/// row is not counted as output. By default `household_income` is the sum of `income`. Total income
/// from all sources gives smaller multipliers, and is what the Scottish Government uses. On a
/// multiregional table, `consumption` and `income` may have a further dimension for the households
/// of each region.
///
/// The parts of an impact are `y`, `A y`, `(L - I - A) y` and what the closure adds. With `fixed`,
/// the listed sectors' change of output is given, and their final demand becomes a result.
///
/// It warns where `consumption` exceeds `household_income`. It also warns where a sector's
/// `consumption` exceeds its final use, or its `income` its primary inputs, by over a tenth of its
/// output. That can show a transposed table or shifted labels, which `flows` and `output` cannot.
///
/// # Identities
///
/// - The type I effects of all primary inputs sum to 1.
/// - The base year's final demand, less the consumption that the closure explains, gives back its
///   output.
/// - The parts add up to the impact.
///
/// # Errors
///
/// - `income_loop`: households would earn back all that they spend, so the rounds do not die out.
/// - `satellite_without_output`: a sector without output has income or a satellite.
///
/// # Example
///
/// ```yaml
/// type_2:
///   op: multipliers
///   flows: flows
///   output: output
///   satellites: stack(measure, jobs=jobs, value_added=value_added)
///   income: wages
///   consumption: final_use[use='households']
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Multipliers {
    /// Domestic intermediate flows, `[d..., to_d...]`.
    flows: Input,
    /// Output, `[d...]`.
    output: Input,
    /// Totals of anything that moves with output, `[d...]` and any more dimensions.
    satellites: Option<Input>,
    /// For type II: the income that each sector pays to households, `[d...]` and any dimensions of
    /// households.
    income: Option<Input>,
    /// For type II: household purchases of domestic products, on the same dimensions.
    consumption: Option<Input>,
    /// For type II: the income from which that consumption is paid.
    household_income: Option<Input>,
    /// A change of final demand, `[d...]` and any more dimensions.
    demand: Option<Input>,
    /// Given changes of output for some sectors; 0 for one that is at capacity.
    fixed: Option<Input>,
}

impl Op for Multipliers {
    const NAME: &'static str = "multipliers";
    const OUTPUTS: &'static [Output] = &[
        Output::new("multipliers", "Output per unit of final demand for each sector."),
        Output::new(
            "satellite_multipliers",
            "The effects: each satellite per unit of final demand.",
        ),
        Output::new("ratio_multipliers", "Each effect divided by the sector's own rate."),
        Output::new("impact", "The change of output."),
        Output::new(
            "parts",
            "The impact by `part`: `initial`, `direct`, `indirect` and `induced`.",
        ),
        Output::new(
            "satellite_impact",
            "The change of each satellite, by the sector in which it arises.",
        ),
        Output::new(
            "demand",
            "The change of final demand, with that of the `fixed` sectors solved for.",
        ),
        Output::new("inverse", "The inverse, of type II if the model is closed.").costly(),
    ];

    fn validate(&self) -> Result<()> {
        let is_whole = self.income.is_some() == self.consumption.is_some()
            && (self.income.is_some() || self.household_income.is_none());
        require_keys(is_whole, "a type II model needs both `income` and `consumption`")
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        match output {
            "satellite_multipliers" | "ratio_multipliers" | "satellite_impact"
                if self.satellites.is_none() =>
            {
                Some("it needs `satellites`")
            }
            "impact" | "parts" | "satellite_impact" | "demand" if !self.has_shock() => {
                Some("it needs `demand` or `fixed`")
            }
            _ => None,
        }
    }

    on_sheet!();
}

impl Model for Multipliers {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let money = [
            Some(&self.flows),
            Some(&self.output),
            self.income.as_ref(),
            self.consumption.as_ref(),
            self.household_income.as_ref(),
            self.demand.as_ref(),
            self.fixed.as_ref(),
        ];
        sheet.share_unit(&money, &["impact", "parts", "demand"])?;
        sheet.share_unit(&[self.satellites.as_ref()], &["satellite_impact"])?;
        let open = sheet.table(&self.flows, &self.output)?;
        sheet.coefficients()?;
        sheet.solve(
            "primary",
            "the effect on primary inputs",
            &open,
            Side::Prices,
            "1 - rename(sum(A, $s), $s_as_supplier)",
        )?;
        sheet.check("the effects of all primary inputs sum to 1", "primary", "1")?;
        let closed = self.close(sheet, &open)?;
        let (system, coefficients) =
            closed.as_ref().map_or((&open, "A"), |closed| (closed, "closed"));
        sheet.solve("multipliers", "the output multiplier", system, Side::Prices, "ones")?;
        if let Some(satellites) = &self.satellites {
            sheet.satellites(satellites, "x")?;
            sheet.solve("satellite_multipliers", "the effect", system, Side::Prices, "rates")?;
            sheet.define(
                "ratio_multipliers",
                "the effect over the direct effect",
                "divide(satellite_multipliers, rates, none)",
            )?;
        }
        if sheet.wants(&["inverse"]) {
            sheet.inverse("inverse", system)?;
        }
        if !self.has_shock() {
            return Ok(());
        }
        match &self.demand {
            Some(demand) => drop(sheet.by_sector("y", demand)?),
            None => drop(sheet.vector_or("y", None, 0.0)?),
        }
        if let Some(fixed) = &self.fixed {
            sheet.solve_with_fixed(["impact", "demand"], coefficients, "y", fixed)?;
        } else {
            sheet.solve("impact", "the impact", system, Side::Quantities, "y")?;
            sheet.define("demand", "", "y")?;
        }
        sheet.define("direct", "first-round inputs", times("A", "demand"))?;
        sheet.solve("type_1", "the type I impact", &open, Side::Quantities, "demand")?;
        let induced = if closed.is_some() { "impact - type_1" } else { "0 * impact" };
        sheet.define(
            "parts",
            "",
            format!(
                "stack(part, initial=demand, direct=direct, indirect=type_1 - demand - direct, \
                 induced={induced})"
            ),
        )?;
        sheet.check("the parts add up to the impact", "sum(parts, part)", "impact")?;
        if self.satellites.is_some() {
            sheet.define("satellite_impact", "rate times change of output", "rates * impact")?;
        }
        Ok(())
    }
}

impl Multipliers {
    fn has_shock(&self) -> bool {
        self.demand.is_some() || self.fixed.is_some()
    }

    /// Defines `closed`, the coefficients with household spending, if the model is of type II.
    fn close<'a>(&'a self, sheet: &mut Sheet<'a>, open: &System) -> Result<Option<System>> {
        let (Some(income), Some(consumption)) = (&self.income, &self.consumption) else {
            return Ok(None);
        };
        let (sectors, households) = (sheet.sectors.clone(), sheet.by_sector("spent", consumption)?);
        sheet.on("earned", income, &[&sectors[..], &households].concat())?;
        sheet.refuse("earned != 0 and x == 0", &["earned"], |cells| {
            income.blame()(Diagnostic::new(
                "satellite_without_output",
                format!("income is paid without any output by {cells}"),
            ))
        })?;
        match &self.household_income {
            Some(total) => sheet.on("budget", total, &households)?,
            None => sheet.define("budget", "household income", "sum(earned, $s)")?,
        };
        sheet.refuse("budget <= 0", &["budget"], |cells| {
            Diagnostic::new(
                "negative_value",
                format!("household income must be positive, but is not: {cells}"),
            )
        })?;
        warn_of_misfits(sheet, &households)?;
        sheet.define("c", "consumption per unit of income", "spent / budget")?;
        sheet.define("h", "income per unit of output", "divide(earned, x, 0)")?;
        sheet.solve(
            "needed",
            "the output for a unit of household income",
            open,
            Side::Quantities,
            "c",
        )?;
        let earned_back = sheet.number("max(sum(h * needed, $s))")?;
        if earned_back >= 1.0 {
            let message = format!(
                "households earn back {} for each unit of income that they spend",
                number::seen(earned_back)
            );
            return Err(Diagnostic::new("income_loop", message)
                .help("Give their total income from all sources as `household_income`."));
        }
        let spending = sheet.summed_to("c * rename(h, $s_as_via)", &households, &[]);
        sheet.define(
            "closed",
            "inputs and induced consumption",
            format!("A + rename({spending}, $via_as_user)"),
        )?;
        let closed = sheet.system("closed")?;
        let explained = sheet.summed_to("c * sum(earned, $s)", &households, &[]);
        sheet.solve(
            "again",
            "base-year output",
            &closed,
            Side::Quantities,
            format!("x - sum(Z, $to_s) - {explained}"),
        )?;
        sheet.check("other final demand gives base-year output", "again", "x")?;
        Ok(Some(closed))
    }
}

/// Warns where the entries `earned` and `spent` do not fit the `budget` or the table.
fn warn_of_misfits(sheet: &mut Sheet, households: &[Dim]) -> Result<()> {
    sheet.warn_where(
        "consumption_exceeds_income",
        "sum(spent, $s) > budget * (1 + 1e-9)",
        &["sum(spent, $s)", "budget"],
        |cells| {
            format!(
                "households consume more than their income {cells}, which overstates the induced \
                 effects; give their income from all sources as `household_income`"
            )
        },
    )?;
    for (code, entry, left, what) in [
        (
            "consumption_exceeds_final_use",
            "spent",
            "x - sum(Z, $to_s)",
            "`consumption` exceeds all that output leaves for final use",
        ),
        (
            "income_exceeds_primary_inputs",
            "earned",
            "x - rename(sum(Z, $s), $s_as_supplier)",
            "`income` exceeds all that output leaves for primary inputs",
        ),
    ] {
        // A fall in inventories, a subsidy or a loss can explain a small excess.
        let total = sheet.summed_to(entry, households, &[]);
        let exceeds = format!("{total} > 0 and {total} > {left} + 0.1 * x");
        sheet.warn_where(code, &exceeds, &[&total, left], |cells| {
            format!(
                "{what} in {cells}; check its labels, that the rows of `flows` are the suppliers, \
                 and that imports are left out"
            )
        })?;
    }
    Ok(())
}
