use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::{require_with, with_balancing_arguments};
use super::constraints;
use crate::data::written::OneOrMany;
use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Term, dim_names, text};
use crate::methods::balancing::{First, Method, OnMismatch, Problem, Sums, distances, spread_over};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

with_balancing_arguments! {
/// Finds the table nearest to a prior that meets given totals: RAS, GRAS, INSD and their kin.
///
/// # Method
///
/// Every total has a multiplier, and a cell follows from its prior `a` and the multipliers of the
/// totals it is in. Under `ras` and `gras` they are factors: `a r s`, or `a / (r s)` for a negative
/// cell. Under the other methods they add up to a price `p`; `insd` gives `a + abs(a) p`.
/// [Balancing](../balancing.md) has every method's loss and formula, and how to choose.
///
/// The rows are the dimensions of `row_totals` and the columns those of `col_totals`. Where all
/// totals share a dimension, such as `year`, each of its labels is balanced on its own.
///
/// Row and column multipliers are unique only up to a constant in each block of lines that share
/// cells. That of the block's last column is set to 0 (a factor of 1), so they depend on the order
/// of the columns. The result does not.
///
/// # Identities
///
/// Every total and block is met within `rel_tol`. Fixed cells are exact, bounds hold, and signs
/// are kept where the method keeps them. Every cell equals the method's formula at the reported
/// multipliers, which together with the rest proves that the result is the optimum.
///
/// # Example
///
/// ```yaml
/// updated:
///   op: balance
///   prior: flows_2015
///   row_totals: sales_2020
///   col_totals: purchases_2020
///   method: gras
///   fixed:
///     - {where: {sector: mining, to_sector: energy}, value: 410}
/// ```
///
/// # Errors
///
/// A problem without a solution fails with `totals_mismatch`, `empty_line`, `sign_conflict`,
/// `block_mismatch`, `pattern_infeasible` or `constraints_conflict`, naming the lines and the
/// amount; see [Balancing](../balancing.md#when-there-is-no-solution).
///
/// # References
///
/// Révész (2017), sections 2 and 3, and (2023), chapter 3; full titles are in
/// [Balancing](../balancing.md#references).
pub struct Balance {
    /// The table to start from.
    prior: Input,
    /// What each row must add up to. Without it the rows are free.
    row_totals: Option<Input>,
    /// What each column must add up to. Without it the columns are free.
    col_totals: Option<Input>,
    /// In place of row and column totals: a list of totals, each over some dimensions of the prior.
    #[serde(default)]
    margins: OneOrMany<Input>,
    /// The standard deviation of each row total; 0 keeps it exact.
    row_totals_sd: Option<Input>,
    /// The standard deviation of each column total; 0 keeps it exact.
    col_totals_sd: Option<Input>,
    /// The standard deviations of the `margins`, one entry for each.
    #[serde(default)]
    margins_sd: OneOrMany<Input>,
    /// What a missing total or an absent label means.
    #[serde(default)]
    missing_totals: MissingTotals,
    /// What happens when the row and the column totals have different sums.
    #[serde(default)]
    on_mismatch: OnMismatch,
    /// The side that `additive_ras_reweighted` fits first; no other method depends on it.
    #[serde(default)]
    first: First,
}
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum MissingTotals {
    /// The step fails.
    #[default]
    Error,
    /// That line may add up to anything.
    Free,
}

const ROWS: &str = "row_totals";
const COLUMNS: &str = "col_totals";

impl Balance {
    /// The name, totals and standard deviations of each margin.
    fn margins(&self) -> Vec<(String, &Input, Option<&Input>)> {
        let sides = [
            (ROWS, &self.row_totals, &self.row_totals_sd),
            (COLUMNS, &self.col_totals, &self.col_totals_sd),
        ];
        let sides = sides.into_iter().filter_map(|(name, totals, sd)| {
            Some((name.to_owned(), totals.as_ref()?, sd.as_ref()))
        });
        let listed = self.margins.iter().enumerate();
        sides
            .chain(listed.map(|(at, totals)| {
                (format!("margins.{}", at + 1), totals, self.margins_sd.get(at))
            }))
            .collect()
    }

    pub(super) fn problem(&self, inputs: Inputs, audit: &mut Audit) -> Result<Problem> {
        let mut shared = self.shared();
        (shared.options.on_mismatch, shared.options.first) = (self.on_mismatch, self.first);
        let prior = shared.scaled_prior(inputs)?;
        let mut sums: Vec<Sums> = Vec::new();
        for (name, input, sd) in self.margins() {
            let mut totals = inputs.array(input)?.facing(prior.dims())?;
            if name == COLUMNS {
                totals = on_user_side(totals, &prior, sums.first())?;
            }
            let mut margin = self.margin(&name, &prior, &totals, audit).map_err(input.blame())?;
            if let Some(sd) = sd {
                margin = margin.with_sd(inputs.array(sd)?).map_err(sd.blame())?;
            }
            sums.push(margin);
        }
        if let ([rows, columns], true) = (sums.as_slice(), self.margins.is_empty()) {
            require_rows_and_columns(&prior, &rows.targets, &columns.targets)?;
        }
        shared.problem(inputs, prior, sums)
    }

    fn margin(&self, name: &str, prior: &Array, totals: &Array, audit: &mut Audit) -> Result<Sums> {
        let what = format!("`{name}`");
        if self.missing_totals == MissingTotals::Error {
            totals.require_complete(&what).map_err(|error| {
                error
                    .help("Supply the total, or say `missing_totals: free` to leave its line free.")
            })?;
            return Sums::margin(name, prior, totals);
        }
        let own = prior.dims().iter().filter(|dim| totals.find_axis(&dim.name).is_some());
        let totals = spread_over(totals, &own.cloned().collect::<Vec<_>>(), &what)?;
        let free = (0..totals.len()).filter(|&at| totals.values()[at].is_nan());
        let free: Vec<String> = free.map(|at| totals.cell(at).account()).collect();
        if !free.is_empty() {
            audit.note("free_lines", format!("{what} leaves {} free", text::list(free)));
        }
        Sums::margin(name, prior, &totals)
    }

    /// The working of one target of the problem's sums at `position`.
    fn total(&self, trail: &Trail, position: usize, sum: &Cell) -> Term {
        let margins = self.margins();
        match margins.get(position) {
            Some((_, totals, _)) => trail.cell(totals, sum).unwrap_or_else(|_| trail.whole(totals)),
            None => self.blocks[position - margins.len()].total(trail, sum),
        }
    }

    fn multiplier(
        &self,
        trail: &Trail,
        problem: &Problem,
        position: usize,
        sum: &Cell,
    ) -> Result<Term> {
        let sums = &problem.sums[position];
        let value = trail.output("multipliers")?.get(&constraints::cell(sums, sum))?;
        let basis = std::iter::once(self.total(trail, position, sum)).chain(trail.all_inputs());
        Ok(problem.explain_multiplier(sums, sum, value, basis))
    }
}

/// Column totals by `sector` are those of `to_sector` where the rows are by `sector` too.
fn on_user_side(mut totals: Array, prior: &Array, rows: Option<&Sums>) -> Result<Array> {
    for dim in totals.dims().to_vec() {
        let user = dim.user_side().name;
        let is_taken = |array: &Array| array.find_axis(&user).is_some();
        if is_taken(prior)
            && !is_taken(&totals)
            && !rows.is_some_and(|rows| is_taken(&rows.targets))
        {
            totals = totals.renamed(&dim.name, &user)?;
        }
    }
    Ok(totals)
}

fn require_rows_and_columns(prior: &Array, rows: &Array, columns: &Array) -> Result<()> {
    let is_in = |dim: &Dim, totals: &Array| totals.find_axis(&dim.name).is_some();
    let covers = prior.dims().iter().all(|dim| is_in(dim, rows) || is_in(dim, columns));
    if covers && (rows.dims() != columns.dims()) {
        return Ok(());
    }
    let [prior, rows, columns] = [prior, rows, columns].map(|array| dim_names(array.dims()));
    let message = format!(
        "`row_totals` over {rows} and `col_totals` over {columns} are not the two sides of the \
         prior, which has {prior}"
    );
    Err(Diagnostic::new("dimensions_mismatch", message)
        .help(
            "To balance each label of a further dimension on its own, give both totals that \
             dimension. If the totals are sums over it, list them under `margins`.",
        )
        .at_argument(COLUMNS))
}

impl Op for Balance {
    const NAME: &'static str = "balance";
    const OUTPUTS: &'static [Output] = &[
        Output::new("result", "The balanced table."),
        Output::new(
            "row_multipliers",
            "The rows' factors under `ras` and `gras`, or else their terms of the price.",
        ),
        Output::new("col_multipliers", "The same for the columns."),
        constraints::RESIDUALS,
        Output::new("multipliers", "The multiplier of every total and block, by `constraint`."),
        constraints::TABLE,
        Output::new(
            "common_factor",
            "The factor that `min_information_loss` puts on the whole prior.",
        ),
        constraints::OBJECTIVE,
        constraints::POSTERIOR_SD,
        Output::new(
            "distances",
            "The distance of the result from the prior, by `measure`, as in `compare_matrices`.",
        )
        .costly(),
    ];

    fn validate(&self) -> Result<()> {
        require_with("row_totals_sd", &self.row_totals_sd, ROWS, &self.row_totals)?;
        require_with("col_totals_sd", &self.col_totals_sd, COLUMNS, &self.col_totals)?;
        let has_sides = self.row_totals.is_some() || self.col_totals.is_some();
        let (key, code, message, help) = if has_sides && !self.margins.is_empty() {
            (
                "margins",
                "conflicting_keys",
                "`margins` takes the place of row and column totals",
                "List all totals under `margins`.",
            )
        } else if !has_sides && self.margins.is_empty() && self.blocks.is_empty() {
            (
                "prior",
                "missing_key",
                "there is nothing to balance the prior to",
                "Give `row_totals`, `col_totals` or `margins`.",
            )
        } else if ![0, self.margins.len()].contains(&self.margins_sd.len()) {
            (
                "margins_sd",
                "invalid_value",
                "`margins_sd` needs one entry for each of the `margins`",
                "Write 0 for an exact margin.",
            )
        } else {
            return self.shared().validate();
        };
        Err(Diagnostic::new(code, message).help(help).at_argument(key))
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        match output {
            "row_multipliers" if self.row_totals.is_none() => Some("it needs `row_totals`"),
            "col_multipliers" if self.col_totals.is_none() => Some("it needs `col_totals`"),
            "row_multipliers" | "col_multipliers" | "multipliers"
                if self.method == Method::AdditiveRasReweighted =>
            {
                Some("`additive_ras_reweighted` has no multipliers")
            }
            "common_factor" if self.method != Method::MinInformationLoss => {
                Some("it needs `method: min_information_loss`")
            }
            _ => constraints::lacks(self.method, output),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let problem = self.problem(**step, &mut step.audit)?;
        let balanced = constraints::solve(self, problem.clone(), step)?;
        for (sums, fitted) in problem.sums.iter().zip(&balanced.sums) {
            let output = match sums.name.as_str() {
                ROWS => "row_multipliers",
                COLUMNS => "col_multipliers",
                _ => continue,
            };
            if Op::lacks(self, output).is_none() {
                step.put(output, fitted.multipliers.clone());
            }
        }
        if Op::lacks(self, "multipliers").is_none() {
            let all = balanced.sums.iter().flat_map(|fitted| fitted.multipliers.values()).copied();
            step.put("multipliers", constraints::array(&problem, all.collect())?);
        }
        if Op::lacks(self, "common_factor").is_none() {
            step.put("common_factor", balanced.common_factor);
        }
        if step.wants("distances") {
            let distances =
                distances(&balanced.result, step.array(&self.prior)?, &mut Audit::default())?;
            step.put("distances", distances);
        }
        step.put("result", balanced.result);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let problem = self.problem(**trail, &mut Audit::default())?;
        let value = trail.output(output)?.get(cell)?;
        match output {
            "result" => {
                let terms = self.shared().cell_terms(trail, &problem, cell)?;
                let common = match self.method {
                    Method::MinInformationLoss => trail.output_cell("common_factor", cell)?,
                    _ => Term::constant(1.0),
                };
                problem.explain(cell, value, terms, common, |position, sum| {
                    match problem.sums[position].name.as_str() {
                        ROWS => trail.output_cell("row_multipliers", sum),
                        COLUMNS => trail.output_cell("col_multipliers", sum),
                        _ => self.multiplier(trail, &problem, position, sum),
                    }
                })
            }
            "row_multipliers" | "col_multipliers" => {
                let position =
                    usize::from(output == "col_multipliers" && self.row_totals.is_some());
                let dims = problem.sums[position].targets.dims();
                self.multiplier(trail, &problem, position, &Cell::at(dims, cell.offset(dims)?))
            }
            "multipliers" => {
                let (position, sum) =
                    constraints::locate(&problem, trail.output(output)?.dims(), cell)?;
                self.multiplier(trail, &problem, position, &sum)
            }
            "common_factor" => Ok(Term::derived(
                "solved for the least information loss",
                value,
                trail.all_inputs(),
            )),
            "distances" => Ok(Term::derived(
                "the distance of the result from the prior",
                value,
                trail.all_inputs(),
            )),
            _ => constraints::explain(trail, output, cell),
        }
    }
}
