mod proxies;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance, number, text};
use crate::methods::balancing::{CellTerms, Method, Options, Problem, Sums};
use crate::ops::shape::other_dims;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Makes a survey's sector-by-group table agree with macro totals, while each group keeps its
/// share.
///
/// # Method
///
/// 1. Each group's total is its share of `col_key` times the sum of `row_totals`. The survey's own
///    level and unit play no part.
/// 2. A sector with a positive total whose row is empty, or listed in `force`, takes the row of its
///    proxy. If it is still empty, it is filled as `zero_rows` says.
/// 3. `blend` moves that share of every row to the groups' overall shares. It cures a pattern of
///    zeros that puts the totals out of reach.
/// 4. RAS fits the table to both sets of totals; `method: rows` only scales each row.
///
/// The groups may be single households. Adding those up afterwards makes all groupings agree with
/// each other, which groupings that are reconciled apart do not.
///
/// The paper fills empty rows equally, so that a tiny group gets as much as a large one; that is
/// `zero_rows: uniform`.
///
/// # Identities
///
/// Those of [`balance`](balance.md): both sets of totals are met, and each cell is its prior times
/// two factors. So zeros stay, and rows that are proportional in the prior stay so.
///
/// # Errors
///
/// - `unknown_proxy`: a proxy that is needed is neither a row of the prior nor a code of `items`.
/// - `pattern_infeasible`: names the rows whose totals exceed those of the groups that have them.
///
/// # Example
///
/// ```yaml
/// consumption:
///   op: reconcile
///   prior: at_agents_prices
///   row_totals: gtap_household_purchases
///   proxies: builtin:gtap65-proxies-ecoicop1
///   items: spending_by_item
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 1.5 and 1.6. The paper takes GTAP's VDPA
/// alone as household consumption; a survey includes imports, so use VDPA + VIPA.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Reconcile {
    /// The survey's table, on [sector] and the dimensions of the groups. A sector that it lacks is
    /// an empty row.
    prior: Input,
    /// The macro totals, on [sector].
    row_totals: Input,
    /// The size of each group; by default the sums of the prior's columns.
    col_key: Option<Input>,
    /// A table with the columns `target` and `proxy`, where a proxy is a sector of the prior or a
    /// COICOP code of `items`; or an array that holds the proxy rows themselves.
    proxies: Option<Input>,
    /// The survey by item and group. A proxy code stands for the sum of the items under it.
    items: Option<Input>,
    /// Sectors that take their proxy even though their own row is not empty.
    #[serde(default)]
    force: Vec<String>,
    /// What fills a row that has neither values nor a proxy.
    #[serde(default)]
    zero_rows: ZeroRows,
    /// The share of each row that follows the groups' overall shares, from 0 (default) to 1.
    blend: Option<f64>,
    /// What happens to a negative cell of the prior.
    #[serde(default)]
    negatives: Negatives,
    /// Which totals are met.
    #[serde(default)]
    method: Fit,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum ZeroRows {
    /// The groups' overall shares.
    #[default]
    ColumnShares,
    /// The same for every group that is not empty.
    Uniform,
    /// Nothing: the step fails.
    Error,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Negatives {
    /// The step fails.
    #[default]
    Error,
    /// It becomes zero, and is listed.
    Zero,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Fit {
    /// Those of the sectors and of the groups.
    #[default]
    Ras,
    /// Only those of the sectors.
    Rows,
}

impl Op for Reconcile {
    const NAME: &'static str = "reconcile";
    const OUTPUTS: &'static [Output] = &[
        Output::new("result", "The table, in the unit of `row_totals`."),
        Output::new("shares", "Each sector's share of its group; 0 for an empty group.").costly(),
        Output::new("col_totals", "The total that each group's share gives it."),
        Output::new("prior", "The prior with its proxies, fallbacks and blend.").costly(),
        Output::new("row_multipliers", "The factor of each sector.").diagnostic(),
        Output::new("col_multipliers", "The factor of each group.").diagnostic(),
        Output::new(
            "origins",
            "1 where a sector's row comes from the `survey`, a `proxy` or the `fallback`, on \
             [origin, sector].",
        ),
        Output::new("reliance", "The share of the total that rests on each origin."),
    ];

    fn validate(&self) -> Result<()> {
        if self.blend.is_some_and(|blend| !(0.0..=1.0).contains(&blend)) {
            return Err(Diagnostic::new("invalid_value", "`blend` must lie between 0 and 1")
                .at_argument("blend"));
        }
        match self.proxies.is_none() && !self.force.is_empty() {
            true => {
                Err(Diagnostic::new("missing_key", "`force` needs `proxies`").at_argument("force"))
            }
            false => Ok(()),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = step.array(&self.row_totals)?.unit();
        let sheet = self.worksheet(**step, &mut step.audit)?;
        sheet.put_outputs(step, unit, |output| ["result", "col_totals"].contains(&output));
        for output in ["origins", "reliance"] {
            step.put_aggregate(output, sheet.value(output)?);
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl Reconcile {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let [sector] = other_dims(inputs, &self.row_totals, &[], "[sector]")?;
        let given =
            inputs.numbers(&self.prior)?.leading(&[&sector.name]).map_err(self.prior.blame())?;
        let groups = given.dims()[1..].to_vec();
        if groups.is_empty() {
            return Err(self.prior.blame()(Diagnostic::new(
                "dimensions_mismatch",
                "`prior` has no dimension of groups",
            )));
        }
        let sector = Dim::new(
            &sector.name,
            sector.labels.clone().named(|label| given.dims()[0].labels.name_of(label)),
        );
        let dims = [std::slice::from_ref(&sector), &groups].concat();
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dim("s", &sector);
        sheet.dims("g", &groups);
        sheet.input("u", &self.row_totals, &dims[..1], &self.row_totals)?;
        sheet.non_negative("u")?;
        let stray: Vec<&str> =
            given.dims()[0].labels.iter().filter(|label| !sector.labels.contains(label)).collect();
        if !stray.is_empty() {
            let message = format!("the prior's rows {} have no total", text::list(stray));
            return Err(Diagnostic::new("labels_mismatch", message)
                .help("Give them totals, or leave them out of the prior.")
                .at_argument("row_totals"));
        }
        if self.negatives == Negatives::Error {
            given.require_non_negative("`prior`").map_err(|error| {
                error
                    .help(
                        "`negatives: zero` sets such cells to zero; a signed table needs \
                         `balance`.",
                    )
                    .at_argument("prior")
            })?;
        }
        sheet.input_as("given", &self.prior, given);
        match &self.col_key {
            Some(key) => sheet.input("k", key, &groups, &self.prior)?,
            None => sheet.define("k", "the group's total in the survey", "sum(given, $s)")?,
        }
        .require_non_negative("the size of a group")?;
        sheet.refuse("sum(k) == 0", &[], |_| {
            Diagnostic::new("empty_key", "every group is empty").at_argument("col_key")
        })?;
        sheet.define("a", "the group's share", "k / sum(k)")?;
        sheet.define("col_totals", "the group's share of all totals", "a * sum(u)")?;
        let own = if self.negatives == Negatives::Zero { "maximum(given, 0)" } else { "given" };
        sheet.list_changes(audit, "given", own, "a negative cell of the prior is set to zero")?;
        sheet.define("own", "", &format!("align({own}, u, 0)"))?;
        self.define_seed(&mut sheet, &dims, audit)?;
        self.fit(&mut sheet, &dims, audit)?;
        sheet.define(
            "shares",
            "the sector's share of the group",
            "divide(result, sum(result, $s), 0)",
        )?;
        Ok(sheet)
    }

    fn define_seed<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        dims: &[Dim],
        audit: &mut Audit,
    ) -> Result<()> {
        self.define_proxies(sheet, dims)?;
        sheet.define("has_own", "whether the survey has the sector", "sum(own, $g) > 0")?;
        let by_proxy = sheet.value("needs_proxy and sum(proxy, $g) > 0")?;
        sheet.derived(
            "by_proxy",
            "whether the sector takes its proxy",
            by_proxy,
            &["needs_proxy", "proxy"],
        );
        let by_fallback = sheet.value("u > 0 and not by_proxy and (needs_proxy or not has_own)")?;
        sheet.derived(
            "by_fallback",
            "whether the row is filled for want of data",
            by_fallback,
            &["by_proxy"],
        );
        if self.zero_rows == ZeroRows::Error {
            sheet.refuse("by_fallback", &["u"], |sectors| {
                Diagnostic::new("empty_line", format!("the survey has nothing for {sectors}"))
                    .help("Give them proxies, or choose another `zero_rows`.")
                    .at_argument("zero_rows")
            })?;
        }
        let fallback = if self.zero_rows == ZeroRows::Uniform { "a > 0" } else { "a" };
        let (any_proxy, any_fallback) =
            (sheet.findings("by_proxy", &[])?, sheet.findings("by_fallback", &[])?);
        let mut filled = if any_fallback.is_some() {
            format!("where(by_fallback, {fallback}, own)")
        } else {
            "own".to_owned()
        };
        if any_proxy.is_some() {
            filled = format!("where(by_proxy, proxy, {filled})");
        }
        sheet.define("filled", "", &filled)?;
        sheet.option("blend", self.blend.unwrap_or(0.0));
        let blended = if self.blend.unwrap_or(0.0) > 0.0 {
            "filled * (1 - blend) + sum(filled, $g) * a * blend"
        } else {
            "filled"
        };
        sheet.define("prior", "", blended)?;
        sheet.define(
            "origins",
            "",
            "stack(origin, survey=not (by_proxy or by_fallback), proxy=by_proxy, \
             fallback=by_fallback)",
        )?;
        let reliance = sheet.define(
            "reliance",
            "the share of the total",
            "divide(sum(origins * u, $s), sum(u), 0)",
        )?;
        let percent = |at: usize| number::rounded(100.0 * reliance.values()[at], 3);
        let listed = |name: &str| {
            sheet
                .cells_where(name)
                .map(|cells| text::list_up_to(cells.iter().map(Cell::account), 65))
        };
        if any_proxy.is_some() {
            audit.note(
                "proxies",
                format!("{} % of the total rests on proxies: {}", percent(1), listed("by_proxy")?),
            );
        }
        if any_fallback.is_some() {
            audit.warn(
                "fallback",
                format!(
                    "{} % of the total is shared out without survey data: {}",
                    percent(2),
                    listed("by_fallback")?
                ),
            );
        }
        Ok(())
    }

    fn fit<'a>(&'a self, sheet: &mut Worksheet<'a>, dims: &[Dim], audit: &mut Audit) -> Result<()> {
        if self.method == Fit::Rows {
            sheet.define(
                "row_multipliers",
                "the total over the sum of the row",
                "divide(u, sum(prior, $g), 0)",
            )?;
            sheet.constant(
                "col_multipliers",
                "only the rows are scaled",
                Array::filled(dims[1..].to_vec(), 1.0)?,
            );
            sheet.define(
                "result",
                "the prior times the sector's factor",
                "prior * row_multipliers",
            )?;
            return sheet.verify(
                audit,
                "the result meets `row_totals`",
                ["sum(result, $g)", "u"],
                Tolerance::default(),
            );
        }
        const TOTALS: [&str; 2] = ["u", "col_totals"];
        const BASIS: [&str; 3] = ["prior", TOTALS[0], TOTALS[1]];
        let prior = sheet.value("prior")?.broadcast(dims, ["the result", "the prior"])?;
        let sums = vec![
            Sums::margin("row_totals", &prior, &sheet.value(TOTALS[0])?)?,
            Sums::margin("col_totals", &prior, &sheet.value(TOTALS[1])?)?,
        ];
        let problem = Problem::new(
            prior,
            sums,
            Options { max_iterations: 100_000, ..Options::of(Method::Ras) },
        );
        let balanced = problem.solve(audit).map_err(|error| {
            error
                .help(
                    "The groups that report these sectors are too small for their totals. Give \
                     the sectors proxies and `force` them, or set `blend`, such as to 0.01.",
                )
                .unplaced()
        })?;
        for (at, name) in ["row_multipliers", "col_multipliers"].into_iter().enumerate() {
            let (problem, factors) = (problem.clone(), balanced.sums[at].multipliers.clone());
            sheet.solved_from(name, factors.clone(), &BASIS, move |sheet, trail, sum| {
                let basis = std::iter::once(sheet.term(trail, TOTALS[at], sum)?)
                    .chain(sheet.wholes(trail, &BASIS));
                Ok(problem.explain_multiplier(&problem.sums[at], sum, factors.get(sum)?, basis))
            });
        }
        sheet.solved_from("result", balanced.result.clone(), &BASIS, move |sheet, trail, cell| {
            let terms =
                CellTerms::new(sheet.term(trail, "prior", cell)?, sheet.wholes(trail, &BASIS));
            problem.explain_solved(&balanced, cell, terms, |at, sum| {
                sheet.term(trail, TOTALS[at], sum)
            })
        });
        Ok(())
    }
}
