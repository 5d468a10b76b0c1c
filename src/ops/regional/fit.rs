use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance, number};
use crate::methods::balancing::{Balanced, CellTerms, Method, Options, Problem, Sums, spread_over};
use crate::ops::shape::{memberships, other_dims, unit_of};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Fits a sector-by-region indicator to national totals and to regional statistics for groups of
/// sectors.
///
/// # Method
///
/// The rows of each group of sectors are balanced to `sector_totals` and to that group's row of
/// `group_totals`. A group of one sector simply takes that row.
///
/// With `update: geometric`, each prior cell is first multiplied by the geometric mean of the
/// growth of its sector and that of its region. That is a row factor times a column factor, so it
/// cannot change the result of `ras`; it matters for the additive methods.
///
/// # Identities
///
/// - Each sector adds up to its total, and each group and region to its own.
/// - Those of [`balance`](balance.md), for each group of several sectors.
///
/// # Errors
///
/// `totals_mismatch` names a group whose two totals differ. The others are those of `balance`.
///
/// # Example
///
/// ```yaml
/// value_added:
///   op: regional_fit
///   prior: employment
///   sector_totals: national_value_added
///   group_totals: county_value_added
///   groups: sector_groups
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 2.5, steps 1 to 4.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RegionalFit {
    /// The first guess, on [sector, region].
    prior: Input,
    /// The national figure, on [sector].
    sector_totals: Input,
    /// The regional statistics, on [group, region].
    group_totals: Input,
    /// A table of two columns: sector and group.
    groups: Input,
    /// Known cells: an array that is missing or lacks the labels elsewhere.
    fixed: Option<Input>,
    /// How the prior is brought up to date first.
    #[serde(default)]
    update: Update,
    /// The balancing method; `ras` by default.
    balance: Option<Method>,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Update {
    /// Not at all.
    #[default]
    None,
    /// By the geometric mean of the sector's and the region's growth.
    Geometric,
}

const BASIS: [&str; 5] = ["prior", "sector_totals", "group_totals", "groups", "fixed"];

/// A group's cells, and the balancing behind them if one was needed.
type GroupFit = (Vec<f64>, Option<(Problem, Balanced)>);

impl Op for RegionalFit {
    const NAME: &'static str = "regional_fit";
    const OUTPUTS: &'static [Output] = &[
        Output::new("result", "The indicator, on [sector, region]."),
        Output::new("prior", "The prior after its update."),
    ];

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = unit_of(
            **step,
            &[Some(&self.sector_totals), Some(&self.group_totals), self.fixed.as_ref()],
        )?;
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| output == "result");
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

/// One group's problem; a group of one sector has none.
struct Group {
    cell: Cell,
    solved: Option<(Problem, Balanced)>,
}

impl RegionalFit {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let [sector] = other_dims(inputs, &self.sector_totals, &[], "[sector]")?;
        let [region] =
            other_dims(inputs, &self.prior, std::slice::from_ref(&sector), "[sector, region]")?;
        let [group] = other_dims(
            inputs,
            &self.group_totals,
            std::slice::from_ref(&region),
            "[group, region]",
        )?;
        let dims = [sector.clone(), region.clone()];
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        [("s", &sector), ("r", &region), ("g", &group)]
            .into_iter()
            .for_each(|(role, dim)| sheet.dim(role, dim));
        sheet.input("given", &self.prior, &dims, &self.sector_totals)?;
        let sector_totals =
            sheet.input("sector_totals", &self.sector_totals, &dims[..1], &self.prior)?;
        let group_totals = sheet.input(
            "group_totals",
            &self.group_totals,
            &[group.clone(), region],
            &self.prior,
        )?;
        let prior = match self.update {
            Update::None => sheet.define("prior", "", "given")?,
            Update::Geometric => {
                sheet.define(
                    "sector_growth",
                    "the sector's growth",
                    "divide(sector_totals, sum(given, $r), 0)",
                )?;
                sheet.define(
                    "region_growth",
                    "the region's growth",
                    "divide(sum(group_totals, $g), sum(given, $s), 0)",
                )?;
                sheet.define(
                    "prior",
                    "the updated prior",
                    "given * sqrt(sector_growth * region_growth)",
                )?
            }
        };
        let fixed = self
            .fixed
            .as_ref()
            .map(|fixed| {
                spread_over(inputs.array(fixed)?, &dims, &fixed.name()).map_err(fixed.blame())
            })
            .transpose()?;

        let group_of: Vec<usize> = memberships(inputs, &self.groups, &sector, &group)?
            .into_iter()
            .map(|(group, _)| group)
            .collect();
        let (mut result, mut groups) = (Array::filled(dims.to_vec(), 0.0)?, Vec::new());
        for (at, label) in group.labels.iter().enumerate() {
            let rows: Vec<usize> = (0..sector.len()).filter(|&row| group_of[row] == at).collect();
            let (cell, mut trail) = (Cell::at(std::slice::from_ref(&group), at), Audit::default());
            let totals = [sector_totals.take(0, &rows)?, group_totals.pick(&group.name, label)?];
            let fixed = fixed.as_ref().map(|fixed| fixed.take(0, &rows)).transpose()?;
            let (values, solved) = self
                .fit_group(prior.take(0, &rows)?, totals, fixed, &mut trail)
                .map_err(|error| error.context(format!("the group `{label}`")))?;
            for (&row, values) in rows.iter().zip(values.chunks(dims[1].len().max(1))) {
                result.values_mut()[row * values.len()..][..values.len()].copy_from_slice(values);
            }
            audit.absorb(trail, &cell);
            groups.push(Group { cell, solved });
        }
        sheet.basis("groups", &self.groups);
        self.fixed.iter().for_each(|fixed| sheet.basis("fixed", fixed));
        sheet.solved_from("result", result, &BASIS, move |sheet, trail, cell| {
            self.explain_cell(
                sheet,
                trail,
                &groups[group_of[cell.offset(&dims[..1])?]],
                &dims,
                cell,
            )
        });
        sheet.verify(
            audit,
            "each sector adds up to its total",
            ["sum(result, $r)", "sector_totals"],
            Tolerance::default(),
        )?;
        sheet.verify(
            audit,
            "each region adds up to its groups",
            ["sum(result, $s)", "sum(group_totals, $g)"],
            Tolerance::default(),
        )?;
        Ok(sheet)
    }

    /// `totals` are those of the group's sectors and of its regions.
    fn fit_group(
        &self,
        prior: Array,
        totals: [Array; 2],
        fixed: Option<Array>,
        audit: &mut Audit,
    ) -> Result<GroupFit> {
        let [by_sector, by_region] =
            totals.each_ref().map(|totals| number::sum(totals.values().iter().copied()));
        if Tolerance::relative(1e-10).excess(
            by_sector,
            by_region,
            by_sector.abs().max(totals[1].largest()),
        ) > 1.0
        {
            let message = format!(
                "its sectors add up to {}, but its regions to {}",
                number::seen(by_sector),
                number::seen(by_region)
            );
            return Err(Diagnostic::new("totals_mismatch", message)
                .help("Scale one of the two to the other first, or correct `groups`.")
                .at_argument("group_totals"));
        }
        if totals[0].len() <= 1 {
            let pairs = fixed
                .iter()
                .flat_map(Array::values)
                .zip(totals[1].values())
                .filter(|(known, _)| !known.is_nan());
            audit.verify(
                "the known cells of a lone sector are its group's totals",
                Tolerance::default(),
                pairs.map(|(&known, &total)| (known, total, total)),
                |_| String::new(),
            )?;
            return Ok((totals[1].values().to_vec(), None));
        }
        let prior = prior.with_unit(None);
        let sums = vec![
            Sums::margin("sector_totals", &prior, &totals[0])?,
            Sums::margin("group_totals", &prior, &totals[1])?,
        ];
        let mut problem =
            Problem::new(prior, sums, Options::of(self.balance.unwrap_or(Method::Ras)));
        problem.fixed = fixed;
        let balanced = problem.solve(audit)?;
        Ok((balanced.result.values().to_vec(), Some((problem, balanced))))
    }

    fn explain_cell(
        &self,
        sheet: &Worksheet,
        trail: &Trail,
        group: &Group,
        dims: &[Dim],
        cell: &Cell,
    ) -> Result<Term> {
        let Some((problem, balanced)) = &group.solved else {
            return Ok(sheet
                .term(trail, "group_totals", &cell.joined(&group.cell))?
                .labelled("the only sector of its group"));
        };
        let mut terms =
            CellTerms::new(sheet.term(trail, "prior", cell)?, sheet.wholes(trail, &BASIS));
        if let (Some(fixed), Some(known)) = (&self.fixed, &problem.fixed) {
            terms
                .limits
                .extend((!known.get(cell)?.is_nan()).then(|| trail.cell(fixed, cell)).transpose()?);
        }
        let own: Cell =
            cell.iter().filter(|(name, _)| dims.iter().any(|dim| dim.name == *name)).collect();
        problem.explain_solved(balanced, &own, terms, |at, sum| {
            sheet.term(trail, ["sector_totals", "group_totals"][at], &sum.joined(&group.cell))
        })
    }
}
