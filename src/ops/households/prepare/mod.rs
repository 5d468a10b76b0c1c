mod members;
mod roles;
mod spending;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::members::Members;
use self::roles::{Preset, Role, Roles};
use super::records::{HOUSEHOLD, Records};
use crate::data::{Array, Audit, Cell, Column, Diagnostic, Dim, Result, Table, Term};
use crate::methods::households::equivalent_size;
use crate::ops::{Input, Op, Output, Step, Trail};

/// Checks a household budget survey and gives one record for each household, with its spending by
/// item.
///
/// # Method
///
/// The sources of `households` and `members` are confidential unless they say
/// `confidential: false`.
///
/// - **Spending.** The columns that start with `spending_prefix` form a tree: a code's parent is
///   its longest prefix among them, or else the total, `00`. Only the leaves are items, and
///   `consumption` is their sum. An empty cell is 0. The *gap* of a subtotal is its value less its
///   children. `residuals` turns a positive gap into an item, as for the narcotics that Eurostat
///   removes from the items but not from the subtotals.
/// - **Equivalent size.** With `A` adults and `K` children, the OECD scales are
///   `1 + a max(A - 1, 0) + c (K - [A = 0])`, with `(a, c)` = (0.7, 0.5), or (0.5, 0.3) when
///   modified.
/// - **Head.** The first member by: flagged as the reference person, higher income, older, lower
///   line number. `main_earner` puts income first. A missing income is 0, and an age class counts
///   as its lower bound.
/// - **Incomes.** `personal_income` is the sum over the members, pensions included. `family_income`
///   is monetary income less that, and may be negative.
///
/// The main output keeps the file's other columns and adds those that its roles allow: `household`,
/// `weight`, `size`, `equivalent_size`, `region`, `consumption`, `monetary_income`, `imputed_rent`,
/// `wages_in_kind`, `other_in_kind`, `personal_income`, `family_income`, and `head_line`,
/// `head_age`, `head_industry`, `head_income`, `head_activity`, `head_occupation` and
/// `head_working_time`.
///
/// # Identities
///
/// Each household's total spending is its items plus the gaps that remain.
///
/// # Errors
///
/// They give counts and the first ids, and no household's values.
///
/// - `duplicate_id`, `orphan_member`, `no_members`: the two files do not fit together.
/// - `invalid_weight`, `invalid_size`: a weight is missing or not positive, or a size is below 1.
/// - `gap_too_large`: with `add_up: error`, a gap exceeds 0.1 % of weighted spending.
/// - `lost_leading_zero`: the codes in the column names have lost theirs.
///
/// # Example
///
/// ```yaml
/// survey:
///   op: survey_prepare
///   households: household_file
///   members: member_file
///   equivalence: oecd_modified
///   residuals: {"02": "023"}
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 1.1, 1.4 and 1.7.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SurveyPrepare {
    /// The household file, as a table.
    households: Input,
    /// The member file, as a table.
    members: Option<Input>,
    /// The column names to assume.
    #[serde(default)]
    preset: Preset,
    /// Column names by role, in place of the preset's.
    #[serde(default)]
    columns: Roles,
    /// What the names of the spending columns start with; `EUR_HE` under the preset.
    spending_prefix: Option<String>,
    /// `per_capita` (default), `oecd`, `oecd_modified`, `sqrt`, `none`, or the name of a column.
    equivalence: Option<String>,
    /// The age at which a child becomes an adult; 14 by default.
    child_below: Option<f64>,
    /// Who heads a household.
    #[serde(default)]
    head: Head,
    /// For the code of a subtotal, the item that takes its positive gap.
    #[serde(default)]
    residuals: IndexMap<String, String>,
    /// What happens if a gap exceeds 0.1 % of weighted spending.
    #[serde(default)]
    add_up: AddUp,
    /// What happens where no member reports an income.
    #[serde(default)]
    income_fallback: IncomeFallback,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Head {
    /// The reference person.
    #[default]
    Reference,
    /// The member with the highest income.
    MainEarner,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum AddUp {
    /// A warning.
    #[default]
    Warn,
    /// The step fails.
    Error,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum IncomeFallback {
    /// Personal income is zero.
    #[default]
    None,
    /// The head gets the household's whole monetary income.
    Head,
}

/// Columns by name, in order.
type Columns = IndexMap<String, Column>;

impl Op for SurveyPrepare {
    const NAME: &'static str = "survey_prepare";
    const RECORDS: &'static [&'static str] = &["households", "members"];
    const OUTPUTS: &'static [Output] = &[
        Output::new("households", "A table with one record for each household."),
        Output::new("spending", "Unweighted spending, on [household, item]."),
        Output::new(
            "members",
            "The member file, with the columns `household`, `line`, `age`, `income`, `industry` \
             and so on.",
        ),
        Output::new("gaps", "The weighted gap of each subtotal, on [subtotal]."),
        Output::new("household_gaps", "The same for each household, unweighted.").costly(),
        Output::new(
            "counts",
            "The numbers of `households` and `members`, and of households with `no_reference` \
             person, `several_references` or a `head_under_15`.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        if self.members.is_none()
            && (self.head != Head::Reference || self.income_fallback != IncomeFallback::None)
        {
            return Err(Diagnostic::new(
                "missing_key",
                "`head` and `income_fallback` need `members`",
            ));
        }
        let counts_ages = self
            .equivalence
            .as_deref()
            .is_some_and(|scale| ["oecd", "oecd_modified"].contains(&scale))
            && self.columns.children.is_none();
        if self.child_below.is_some() && !counts_ages {
            let message =
                "`child_below` acts only on the OECD scales, and only without `columns.children`";
            return Err(Diagnostic::new("conflicting_keys", message).at_argument("child_below"));
        }
        Ok(())
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "members" && self.members.is_none()).then_some("it needs `members`")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let households = self.records(**step, &self.households, Role::Household)?;
        let dim = households.dim()?;
        let mut derived = self.household_columns(&households, &mut step.audit)?;
        let weights = numbers(&derived, "weight").to_vec();
        let spending = self.spending(&households, &dim, &weights, &mut step.audit)?;
        if !spending.items.dims()[1].labels.is_empty() {
            derived.insert("consumption".to_owned(), Column::Numbers(spending.consumption.clone()));
        }
        let mut members = self
            .members
            .as_ref()
            .map(|input| Members::read(self, **step, input, &dim))
            .transpose()?;
        let mut counts = vec![households.len() as f64, 0.0, 0.0, 0.0, 0.0];
        if let Some(members) = &mut members {
            counts[1..].copy_from_slice(&members.derive(
                self,
                &households,
                &mut derived,
                &mut step.audit,
            )?);
        }
        let sizes =
            self.equivalent_sizes(&households, numbers(&derived, "size"), members.as_ref())?;
        derived.insert("equivalent_size".to_owned(), Column::Numbers(sizes));

        let prefix = self.prefix();
        step.put(
            "households",
            with_other_columns(derived, households.table, |name| {
                prefix.is_none_or(|prefix| !name.starts_with(prefix))
            })?,
        );
        if let Some(members) = members {
            step.put("members", members.into_table()?);
        }
        step.put("spending", spending.items);
        step.put_aggregate("gaps", spending.weighted_gaps);
        if step.wants("household_gaps") {
            step.put("household_gaps", spending.gaps);
        }
        let measures = Dim::of(
            "measure",
            ["households", "members", "no_reference", "several_references", "head_under_15"],
        );
        step.put_aggregate("counts", Array::new(vec![measures], counts)?);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let value = trail.output(output)?.get(cell)?;
        let Some(id) = cell.get(HOUSEHOLD) else {
            let how = if output == "gaps" {
                "the weighted sum of the subtotal less its children"
            } else {
                "a count of records"
            };
            return Ok(Term::derived(
                how,
                value,
                if output == "gaps" {
                    vec![trail.whole(&self.households)]
                } else {
                    trail.all_inputs()
                },
            ));
        };
        let households = self.records(**trail, &self.households, Role::Household)?;
        let record = trail.records(
            &self.households,
            households.ids.iter().position(|own| own == id).into_iter().collect(),
        );
        let code = cell.get("item").or(cell.get("subtotal")).unwrap_or_default();
        let how = match self.residuals.iter().find(|(_, item)| *item == code) {
            _ if output != "spending" => format!("the subtotal `{code}` less its children"),
            Some((subtotal, _)) => format!("what the children of `{subtotal}` leave over"),
            None => format!("the column `{}{code}`", self.prefix().unwrap_or_default()),
        };
        Ok(Term::derived(how, value, [record]))
    }
}

/// A derived column of numbers; empty if there is none.
fn numbers<'a>(columns: &'a Columns, name: &str) -> &'a [f64] {
    if let Some(Column::Numbers(values)) = columns.get(name) { values } else { &[] }
}

/// The derived columns, then those of the file that `keep` lets through and that none replaces.
fn with_other_columns(
    mut columns: Columns,
    file: &Table,
    keep: impl Fn(&str) -> bool,
) -> Result<Table> {
    for name in file.names().into_iter().filter(|name| keep(name)) {
        if !columns.contains_key(name) {
            columns.insert(name.to_owned(), file.column(name)?);
        }
    }
    Table::new(columns)
}

impl SurveyPrepare {
    fn household_columns(&self, households: &Records, audit: &mut Audit) -> Result<Columns> {
        let weights = households.numbers(self.required(Role::Weight)?)?;
        households.refuse(
            |row| weights[row].is_nan() || weights[row] <= 0.0,
            "invalid_weight",
            &format!(
                "has a weight in `{}` that is missing, zero or negative",
                self.required(Role::Weight)?
            ),
            "Correct the weights, or leave those records out.",
        )?;
        let sizes = households.numbers(self.required(Role::Size)?)?;
        households.refuse(
            |row| sizes[row].is_nan() || sizes[row] < 1.0,
            "invalid_size",
            &format!("has a size in `{}` that is missing or below 1", self.required(Role::Size)?),
            "Correct the sizes, or leave those records out.",
        )?;
        let mut columns = Columns::from([
            (HOUSEHOLD.to_owned(), Column::text(&households.ids)),
            ("weight".to_owned(), Column::Numbers(weights)),
            ("size".to_owned(), Column::Numbers(sizes)),
        ]);
        if let Some(column) = self.column(Role::Region, households.table) {
            columns.insert("region".to_owned(), Column::Text(households.texts(column)?));
        }
        for role in [Role::MonetaryIncome, Role::ImputedRent, Role::WagesInKind, Role::OtherInKind]
        {
            let Some(column) = self.column(role, households.table) else { continue };
            let values = households.numbers(column)?;
            warn_if_empty(column, &values, audit);
            columns.insert(role.key().to_owned(), Column::Numbers(values));
        }
        Ok(columns)
    }

    fn equivalent_sizes(
        &self,
        households: &Records,
        sizes: &[f64],
        members: Option<&Members>,
    ) -> Result<Vec<f64>> {
        let weights = match self.equivalence.as_deref().unwrap_or("per_capita") {
            "per_capita" => return Ok(sizes.to_vec()),
            "sqrt" => return Ok(sizes.iter().map(|size| size.sqrt()).collect()),
            "none" => return Ok(vec![1.0; sizes.len()]),
            "oecd" => [0.7, 0.5],
            "oecd_modified" => [0.5, 0.3],
            column if households.table.has(column) => {
                let given = households.complete(column)?;
                households.refuse(
                    |row| given[row] <= 0.0,
                    "invalid_size",
                    &format!("has an equivalent size in `{column}` that is not positive"),
                    "Choose another `equivalence`.",
                )?;
                return Ok(given);
            }
            other => {
                let known = ["per_capita", "oecd", "oecd_modified", "sqrt", "none"]
                    .into_iter()
                    .chain(households.table.names());
                return Err(Diagnostic::unknown(
                    "invalid_value",
                    format!("`{other}` is neither a scale nor a column"),
                    other,
                    known,
                )
                .at_argument("equivalence"));
            }
        };
        let children = self.children(households, members)?;
        households.refuse(
            |row| children[row] > sizes[row],
            "invalid_size",
            "has more children than members",
            "Correct the size, or the ages.",
        )?;
        Ok(sizes
            .iter()
            .zip(children)
            .map(|(&size, children)| equivalent_size(size, children, weights))
            .collect())
    }

    /// From the household file's counts if they apply, or else from the members' ages.
    fn children(&self, households: &Records, members: Option<&Members>) -> Result<Vec<f64>> {
        let counts = self.children_columns(households.table);
        match members.filter(|_| counts.is_empty()) {
            Some(members) => members.children(self.child_below.unwrap_or(14.0), households.len()),
            None if counts.is_empty() => {
                Err(Diagnostic::new("missing_key", "the OECD scales need the number of children")
                    .help("Give `members` with their ages, or `columns: {children: ...}`.")
                    .at_argument("equivalence"))
            }
            None => counts.into_iter().try_fold(vec![0.0; households.len()], |sums, column| {
                Ok(sums
                    .iter()
                    .zip(households.complete(column)?)
                    .map(|(sum, count)| sum + count)
                    .collect())
            }),
        }
    }
}

fn warn_if_empty(column: &str, values: &[f64], audit: &mut Audit) {
    if values.iter().all(|value| value.is_nan() || *value == 0.0) {
        audit.warn(
            "empty_income",
            format!("the income column `{column}` is zero or empty throughout"),
        );
    }
}
