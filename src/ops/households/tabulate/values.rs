//! What is tabulated, as one array by household.

use indexmap::IndexMap;

use super::SurveyTabulate;
use crate::data::{Array, Cell, Dim, Labels, Result, Term};
use crate::ops::households::records::{HOUSEHOLD, Records, UNSPECIFIED};
use crate::ops::{Input, Inputs, Trail};

const BUDGET: [&str; 6] =
    ["personal_income", "family_income", "imputed_rent", "in_kind", "consumption", "saving"];

impl SurveyTabulate {
    /// An input with the households first, in their order.
    pub(super) fn by_household(
        &self,
        inputs: Inputs,
        input: &Input,
        households: &Dim,
    ) -> Result<Array> {
        let dims =
            [vec![households.clone()], inputs.array(input)?.dims_except(&[HOUSEHOLD])].concat();
        inputs.aligned(input, &dims, &self.households)
    }

    pub(super) fn read_values(
        &self,
        inputs: Inputs,
        records: &Records,
        households: &Dim,
    ) -> Result<Array> {
        let of_columns = |dim: Dim, columns: Vec<Vec<f64>>| {
            Array::new(vec![dim, households.clone()], columns.concat())?.leading(&[HOUSEHOLD])
        };
        match (&self.values, &self.members) {
            (Some(values), _) => self.by_household(inputs, values, households),
            (_, Some(members)) => {
                self.member_values(&Records::prepared(inputs, members)?, households)
            }
            _ if self.account.is_some() => of_columns(Dim::of("account", BUDGET), budget(records)?),
            _ => of_columns(
                Dim::new("variable", Labels::new(&self.variables)?),
                self.variables.iter().map(|name| records.complete(name)).collect::<Result<_>>()?,
            ),
        }
    }

    fn member_values(&self, members: &Records, households: &Dim) -> Result<Array> {
        let (variable, by) = (
            self.variable.as_deref().unwrap_or("income"),
            self.by.as_deref().unwrap_or("industry"),
        );
        let full_time = || {
            [("1", 1.0), ("2", 0.5), ("8", 0.0), ("9", 0.0)]
                .map(|(code, value)| (code.to_owned(), value))
                .into()
        };
        let recode: Option<IndexMap<String, f64>> =
            self.recode.clone().or((variable == "working_time").then(full_time));
        let amounts = match recode {
            None => members.complete(variable)?,
            Some(recode) => {
                let amounts: Vec<Option<f64>> = members
                    .texts(variable)?
                    .iter()
                    .map(|cell| cell.as_ref().map_or(Some(0.0), |code| recode.get(code).copied()))
                    .collect();
                members.refuse(
                    |row| amounts[row].is_none(),
                    "unknown_label",
                    &format!("has a value of `{variable}` that `recode` lacks"),
                    "Give every value a number.",
                )?;
                amounts.into_iter().flatten().collect()
            }
        };
        let (levels, level_of) = members.levels(by, &self.levels)?;
        // Always there, so that a later step can select it whatever the file holds.
        let levels = Labels::distinct(levels.iter().chain([UNSPECIFIED]));
        let mut values =
            Array::filled(vec![households.clone(), Dim::new(by, levels.clone())], 0.0)?;
        let cells = values.values_mut();
        for ((home, level), amount) in
            members.positions_in(households)?.into_iter().zip(level_of).zip(amounts)
        {
            cells[home * levels.len() + level] += amount;
        }
        Ok(values)
    }

    /// The working of one household's value; `row` is its record.
    pub(super) fn value_term(
        &self,
        trail: &Trail,
        value: f64,
        cell: &Cell,
        row: usize,
    ) -> Result<Term> {
        Ok(match (&self.values, &self.members) {
            (Some(values), _) => trail.cell(values, cell)?,
            (_, Some(members)) => Term::derived(
                "the sum over its members in the category",
                value,
                [trail.records(
                    members,
                    trail.table(members)?.rows_with(HOUSEHOLD, cell.label(HOUSEHOLD)?)?,
                )],
            ),
            _ => Term::derived(
                "from the household's record",
                value,
                [trail.records(&self.households, vec![row])],
            ),
        })
    }
}

fn budget(records: &Records) -> Result<Vec<Vec<f64>>> {
    let column = |name| records.complete(name);
    let in_kind = column("wages_in_kind")?
        .iter()
        .zip(column("other_in_kind")?)
        .map(|(wages, other)| wages + other)
        .collect();
    let spending = column("consumption")?.iter().map(|spent| -spent).collect();
    let mut lines: Vec<Vec<f64>> = vec![
        column("personal_income")?,
        column("family_income")?,
        column("imputed_rent")?,
        in_kind,
        spending,
    ];
    lines.push(
        (0..records.len()).map(|row| -lines.iter().map(|line| line[row]).sum::<f64>()).collect(),
    );
    Ok(lines)
}
