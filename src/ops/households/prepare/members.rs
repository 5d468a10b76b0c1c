//! The member file: its checks, each household's head, and the incomes summed by household.

use std::collections::HashSet;

use super::roles::Role;
use super::{
    Columns, Head, IncomeFallback, SurveyPrepare, numbers, warn_if_empty, with_other_columns,
};
use crate::data::{Audit, Column, Diagnostic, Dim, MISSING, Result, Table, number};
use crate::methods::households::Standing;
use crate::ops::households::records::{HOUSEHOLD, Records};
use crate::ops::{Input, Inputs};

pub struct Members<'a> {
    records: Records<'a>,
    /// The position of each member's household.
    homes: Vec<usize>,
    standings: Vec<Standing>,
    /// The oldest that each member can be, which differs from the age only for a class.
    oldest: Vec<f64>,
    /// The roles that the file has, under their own names.
    columns: Columns,
}

/// The bounds of `37`, `15_29`, `15-29`, `60_Inf` or `60+`.
fn age_bounds(text: &str) -> Option<(f64, f64)> {
    let Some((low, high)) = text.split_once(['_', '-', '+']) else {
        return number::parse(text).map(|age| (age, age));
    };
    Some((number::parse(low)?, number::parse(high).unwrap_or(f64::INFINITY)))
}

impl<'a> Members<'a> {
    pub fn read(
        op: &SurveyPrepare,
        inputs: Inputs<'a>,
        input: &'a Input,
        households: &Dim,
    ) -> Result<Members<'a>> {
        let records = op.records(inputs, input, Role::MemberHousehold)?;
        let homes = records.positions_in(households)?;
        let lines = records.complete(op.required(Role::Line)?)?;
        let mut seen = HashSet::new();
        records.refuse(
            |row| !seen.insert((homes[row], lines[row].to_bits())),
            "duplicate_id",
            "repeats a line number within its household",
            "Each member needs one record.",
        )?;

        let mut columns = Columns::from([
            (HOUSEHOLD.to_owned(), Column::text(&records.ids)),
            ("line".to_owned(), Column::Numbers(lines.clone())),
        ]);
        let texts =
            |role| op.column(role, records.table).map(|column| records.texts(column)).transpose();
        let (mut ages, mut oldest) = (vec![MISSING; records.len()], vec![MISSING; records.len()]);
        if let Some(cells) = texts(Role::Age)? {
            let bounds: Vec<_> =
                cells.iter().map(|cell| cell.as_deref().and_then(age_bounds)).collect();
            records.refuse(
                |row| cells[row].is_some() && bounds[row].is_none(),
                "not_a_number",
                "has an age that is neither a number nor a class such as `15_29`",
                "Correct those cells, or empty them.",
            )?;
            (ages, oldest) =
                bounds.into_iter().map(|bounds| bounds.unwrap_or((MISSING, MISSING))).unzip();
            columns.insert("age".to_owned(), Column::Numbers(ages.clone()));
        }
        let incomes = op
            .column(Role::Income, records.table)
            .map(|column| records.numbers(column))
            .transpose()?;
        let income = |row: usize| {
            incomes.as_ref().map(|all| all[row]).filter(|income| !income.is_nan()).unwrap_or(0.0)
        };
        if incomes.is_some() {
            columns.insert("income".to_owned(), Column::numbers((0..records.len()).map(income)));
        }
        for role in [Role::Industry, Role::WorkingTime, Role::Activity, Role::Occupation] {
            columns.extend(texts(role)?.map(|cells| (role.key().to_owned(), Column::Text(cells))));
        }
        let relationships = texts(Role::Relationship)?;
        let standing = |row: usize| Standing {
            is_reference: relationships
                .as_ref()
                .is_some_and(|all| all[row].as_deref().and_then(number::parse) == Some(1.0)),
            income: income(row),
            age: if ages[row].is_nan() { f64::NEG_INFINITY } else { ages[row] },
            line: lines[row],
        };
        let standings = (0..records.len()).map(standing).collect();
        Ok(Members { records, homes, standings, oldest, columns })
    }

    fn sum_by_household(&self, households: usize, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; households];
        self.homes.iter().enumerate().for_each(|(row, &home)| sums[home] += value(row));
        sums
    }

    /// Adds the head's attributes and the incomes to `derived`. Gives the number of members, and
    /// of households with no reference person, several, and a head under 15.
    pub fn derive(
        &mut self,
        op: &SurveyPrepare,
        households: &Records,
        derived: &mut Columns,
        audit: &mut Audit,
    ) -> Result<[f64; 4]> {
        let mut heads: Vec<Option<usize>> = vec![None; households.len()];
        for (row, &home) in self.homes.iter().enumerate() {
            if heads[home].is_none_or(|head| {
                self.standings[row].rank(&self.standings[head], op.head == Head::MainEarner).is_lt()
            }) {
                heads[home] = Some(row);
            }
        }
        households.refuse(
            |home| heads[home].is_none(),
            "no_members",
            "has no record in the member file",
            "Check that both files are of one country and year.",
        )?;
        let heads: Vec<usize> = heads.into_iter().flatten().collect();
        let present = self.sum_by_household(heads.len(), |_| 1.0);
        if let Some(records) =
            households.listed(|home| present[home] != numbers(derived, "size")[home])
        {
            audit.warn(
                "size_differs",
                format!("the size differs from the number of members in {records}"),
            );
        }
        self.incomes(op, households, &heads, derived, audit)?;
        for (name, column) in self.columns.iter().skip(1) {
            let of_heads = match column {
                Column::Text(cells) => {
                    Column::Text(heads.iter().map(|&head| cells[head].clone()).collect())
                }
                Column::Numbers(values) => Column::numbers(heads.iter().map(|&head| values[head])),
            };
            derived.insert(format!("head_{name}"), of_heads);
        }
        let references =
            self.sum_by_household(heads.len(), |row| f64::from(self.standings[row].is_reference));
        let kinds: [(&str, &dyn Fn(usize) -> bool); 3] = [
            ("no reference person", &|home| references[home] == 0.0),
            ("several reference persons", &|home| references[home] > 1.0),
            ("a head under 15", &|home| self.oldest[heads[home]] < 15.0),
        ];
        let [none, several, young] = kinds.map(|(kind, applies)| {
            households
                .listed(applies)
                .into_iter()
                .for_each(|records| audit.note("head", format!("{kind} in {records}")));
            (0..heads.len()).filter(|&home| applies(home)).count() as f64
        });
        Ok([self.records.len() as f64, none, several, young])
    }

    fn incomes(
        &mut self,
        op: &SurveyPrepare,
        households: &Records,
        heads: &[usize],
        derived: &mut Columns,
        audit: &mut Audit,
    ) -> Result<()> {
        let mut incomes: Vec<f64> = self.standings.iter().map(|standing| standing.income).collect();
        let monetary = numbers(derived, "monetary_income").to_vec();
        if op.income_fallback == IncomeFallback::Head {
            if monetary.is_empty() {
                return Err(Diagnostic::new(
                    "missing_key",
                    "the fallback needs the column of monetary income",
                )
                .at_argument("income_fallback"));
            }
            let reported = self.sum_by_household(heads.len(), |row| incomes[row].abs());
            let applies = |home: usize| reported[home] == 0.0 && monetary[home].abs() > 0.0;
            (0..heads.len())
                .filter(|&home| applies(home))
                .for_each(|home| incomes[heads[home]] = monetary[home]);
            households.listed(applies).into_iter().for_each(|records| {
                audit.warn(
                    "income_fallback",
                    format!("the head gets the whole monetary income in {records}"),
                )
            });
            self.columns.insert("income".to_owned(), Column::Numbers(incomes.clone()));
        } else if let Some(column) = op.column(Role::Income, self.records.table) {
            warn_if_empty(column, &incomes, audit);
        } else {
            return Ok(());
        }
        let personal = self.sum_by_household(heads.len(), |row| incomes[row]);
        if !monetary.is_empty() {
            derived.insert(
                "family_income".to_owned(),
                Column::numbers(monetary.iter().zip(&personal).map(|(all, own)| all - own)),
            );
        }
        derived.insert("personal_income".to_owned(), Column::Numbers(personal));
        Ok(())
    }

    /// The number of members under `limit` in each household.
    pub fn children(&self, limit: f64, households: usize) -> Result<Vec<f64>> {
        let is_unclear = |row: usize| {
            self.oldest[row].is_nan()
                || (self.standings[row].age < limit && self.oldest[row] >= limit)
        };
        let fault =
            format!("has no age, or an age class that does not tell whether it is below {limit}");
        self.records.refuse(
            is_unclear,
            "missing_cell",
            &fault,
            "Set `child_below` to the start of a class, or give `columns: {children: ...}`.",
        )?;
        Ok(self.sum_by_household(households, |row| f64::from(self.oldest[row] < limit)))
    }

    pub fn into_table(self) -> Result<Table> {
        with_other_columns(self.columns, self.records.table, |_| true)
    }
}
