use faer::Mat;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::indicator::{check_overlap, check_part_of_nation};
use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance, cell_count};
use crate::methods::leontief::{Leontief, Side};
use crate::ops::quantities::sheet::{refuse_keys, require_option};
use crate::ops::shape::paired_dim;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Estimates a region's own input coefficients from the national ones and an indicator such as
/// employment.
///
/// # Method
///
/// With the region's indicator `e` and the nation's `N`, `SLQ = (e / sum e) / (N / sum N)`. The
/// region supplies the share `q` of each national coefficient, and buys the rest from other
/// regions.
///
/// | `method` | quotient for supplier `i` and user `j` | `q` |
/// |---|---|---|
/// | `slq` | `SLQ_i` | at most 1 |
/// | `cilq` | `SLQ_i / SLQ_j`, but `SLQ_i` on the diagonal | at most 1 |
/// | `flq` | `lambda CILQ`, with `lambda = log2(1 + sum e / sum N) ^ delta` | at most 1 |
/// | `aflq` | `FLQ` times `log2(1 + SLQ_j)` where `SLQ_j > 1` | see `aflq_cap` |
///
/// An industry that the region lacks gets a zero column. The coefficients must be those of domestic
/// flows: with total flows, imports would count as regional supply, and nothing in the
/// coefficients shows that. Results depend on `delta`, and separate regions do not add up to the
/// nation; [the guide](../regional.md) gives measured errors.
///
/// The audit trail has each region's share of the nation. There is a warning if that is under 0.1
/// %, as when the two indicators have different units; if the regions together exceed
/// `national_indicator`; and, without that, if one region is the sum of others.
///
/// # Identities
///
/// - Regional coefficients lie between 0 and the national ones; under `aflq` with
///   `aflq_cap: before`, the cells above are listed.
/// - `m' = m' R + 1'` for the multipliers.
///
/// # Example
///
/// ```yaml
/// regional:
///   op: location_quotient
///   coefficients: national.coefficients
///   indicator: regional_jobs
///   national_indicator: national_jobs
///   method: flq
///   delta: 0.25
/// ```
///
/// # References
///
/// FLQ is due to Flegg, Webber and Elliott (1995), and AFLQ to Flegg and Webber (2000).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct LocationQuotient {
    /// National coefficients of domestic inputs, on [sector, to_sector].
    coefficients: Input,
    /// The indicator, on [sector] or on [sector, region].
    indicator: Input,
    /// The nation's indicator, on [sector]; by default the sum over the regions.
    national_indicator: Option<Input>,
    /// The quotient.
    #[serde(default)]
    method: Quotient,
    /// How much the region's size counts, from 0 up to 1; 0.3 by default.
    delta: Option<f64>,
    /// Where `aflq` is capped, on which authors differ.
    #[serde(default)]
    aflq_cap: Cap,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Quotient {
    /// The simple quotient.
    Slq,
    /// The cross-industry quotient.
    Cilq,
    /// Flegg's quotient, which allows for the region's size.
    #[default]
    Flq,
    /// Flegg's quotient, augmented for specialisation.
    Aflq,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Cap {
    /// Before the term for specialisation, so `q` may exceed 1.
    #[default]
    Before,
    /// After it.
    After,
}

impl Op for LocationQuotient {
    const NAME: &'static str = "location_quotient";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "coefficients",
            "The region's own coefficients `R`, on [region, sector, to_sector].",
        ),
        Output::new("inflow_coefficients", "What it buys from other regions: `A - R`."),
        Output::new("multipliers", "Its output multipliers."),
        Output::new("supply_shares", "`q`."),
        Output::new("slq", "The simple location quotients."),
        Output::new("lambda", "The factor for the region's size."),
    ];

    fn validate(&self) -> Result<()> {
        require_option(
            self.delta.is_none_or(|delta| (0.0..1.0).contains(&delta)),
            "delta",
            "at least 0 and below 1",
        )?;
        refuse_keys(
            self.delta.is_some() && matches!(self.method, Quotient::Slq | Quotient::Cilq),
            "delta",
            "`delta` is for `flq` and `aflq`",
        )?;
        refuse_keys(
            self.aflq_cap != Cap::Before && self.method != Quotient::Aflq,
            "aflq_cap",
            "`aflq_cap` is for `method: aflq`",
        )
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        self.worksheet(**step, &mut step.audit)?.put_outputs(step, None, |_| false);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl LocationQuotient {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let s = paired_dim(inputs, &self.coefficients)?;
        let (sectors, square) = (std::slice::from_ref(&s), [s.clone(), s.user_side()]);
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        let regions = sheet.further_dims(&self.indicator, sectors)?;
        sheet.dim("s", &s);
        sheet.dims("r", &regions);
        sheet.input("A", &self.coefficients, &square, &self.coefficients)?;
        let dims = [&regions[..], sectors].concat();
        sheet.input("e", &self.indicator, &dims, &self.coefficients)?;
        sheet.non_negative("e")?;
        match &self.national_indicator {
            Some(national) => sheet.input("N", national, sectors, &self.coefficients)?,
            None if regions.is_empty() => {
                return Err(Diagnostic::new(
                    "missing_key",
                    "an `indicator` of one region needs `national_indicator`",
                ));
            }
            None => sheet.define("N", "the nation's indicator", "sum(e, $r)")?,
        };
        check_part_of_nation(&sheet, audit)?;
        if !regions.is_empty() {
            check_overlap(&sheet, &regions, self.national_indicator.is_some(), audit)?;
        }
        self.define_supply_shares(&mut sheet, &s)?;
        sheet.define(
            "coefficients",
            "the share supplied in the region, times the national coefficient",
            "supply_shares * A",
        )?;
        sheet.define(
            "inflow_coefficients",
            "the national coefficient less the region's own",
            "-coefficients + A",
        )?;

        let bounded = "clip(coefficients, minimum(A, 0), maximum(A, 0))";
        if (self.method, self.aflq_cap) == (Quotient::Aflq, Cap::Before) {
            sheet.list_changes(
                audit,
                bounded,
                "coefficients",
                "specialisation takes the coefficient above the national one",
            )?;
        } else {
            sheet.verify(
                audit,
                "regional coefficients lie between 0 and the national ones",
                ["coefficients", bounded],
                Tolerance::default(),
            )?;
        }
        let solved = multipliers(&sheet.value("coefficients")?, &regions, audit)?;
        sheet.derived(
            "solved",
            "the multiplier of the supplier",
            Array::new(dims, solved)?,
            &["coefficients"],
        );
        sheet.define(
            "multipliers",
            "the unit itself, and each input times its multiplier",
            "1 + rename(sum(coefficients * solved, $s), $s_as_supplier)",
        )?;
        Ok(sheet)
    }

    fn define_supply_shares(&self, sheet: &mut Worksheet, sector: &Dim) -> Result<()> {
        sheet.identity("on_diagonal", sector)?;
        sheet.option("delta", self.delta.unwrap_or(0.3));
        sheet.define(
            "slq",
            "the sector's share in the region over its share in the nation",
            "divide(e / sum(e, $s), N / sum(N), 0)",
        )?;
        sheet.define(
            "lambda",
            "the factor for the region's size",
            "(ln(1 + sum(e, $s) / sum(N)) / ln(2)) ^ delta",
        )?;
        sheet.define("user_slq", "", "rename(slq, $s_as_user)")?;
        sheet.define(
            "cilq",
            "the cross-industry quotient",
            "where(on_diagonal, slq, divide(slq, user_slq, 0))",
        )?;
        sheet.define(
            "boost",
            "the term for specialisation",
            "maximum(ln(1 + user_slq) / ln(2), 1)",
        )?;
        let share = match (self.method, self.aflq_cap) {
            (Quotient::Slq, _) => "minimum(slq, 1)",
            (Quotient::Cilq, _) => "minimum(cilq, 1)",
            (Quotient::Flq, _) => "minimum(lambda * cilq, 1)",
            (Quotient::Aflq, Cap::Before) => "minimum(lambda * cilq, 1) * boost",
            (Quotient::Aflq, Cap::After) => "minimum(lambda * cilq * boost, 1)",
        };
        let in_order = if sheet.value("slq")?.dims().len() > 1 { "$r, $s" } else { "$s" };
        sheet
            .define(
                "supply_shares",
                "the share supplied in the region",
                &format!("reorder(where(user_slq > 0, {share}, 0), {in_order})"),
            )
            .map(drop)
    }
}

/// The output multipliers of each region, one after another.
fn multipliers(coefficients: &Array, regions: &[Dim], audit: &mut Audit) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    for at in 0..cell_count(regions)? {
        let (region, mut trail) = (Cell::at(regions, at), Audit::default());
        let own = region
            .iter()
            .try_fold(coefficients.clone(), |array, (dim, label)| array.pick(dim, label))?;
        let system = Leontief::from_coefficients(&own)
            .map_err(|error| error.context(format!("the region's table{}", region.phrase())))?;
        let solved = system.solve(
            Side::Prices,
            Mat::full(system.size(), 1, 1.0).as_ref(),
            "multipliers = 1 + multipliers x R",
            &mut trail,
        )?;
        values.extend(solved.col_as_slice(0));
        audit.absorb(trail, &region);
    }
    Ok(values)
}
