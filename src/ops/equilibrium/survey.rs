//! Reads household records for the micro link, and sums up what happened to them.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::written::OneOrMany;
use crate::data::{Array, Diagnostic, Dim, Labels, MISSING, Result, dim_names, text};
use crate::expr::VARIABLE;
use crate::methods::equations::{Formula, Formulas, Values};
use crate::methods::equilibrium::{Driver, Model, Outcome, Survey, gini};
use crate::ops::{Input, Inputs};

/// The table's names for the columns that every survey has.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "SurveyColumns")]
pub struct Columns {
    /// What tells records apart. Default: `id`.
    id: Option<String>,
    /// How many households a record stands for. Default: `weight`.
    weight: Option<String>,
    /// Its household account in the SAM. Default: `group`.
    group: Option<String>,
    /// Where it works; may be empty. Default: `sector`.
    sector: Option<String>,
}

/// The columns of income, by what they move with.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Incomes {
    /// Columns, each with a factor. They move with what the record's sector pays it, so a loss of jobs is shared.
    #[serde(default)]
    earnings: IndexMap<String, String>,
    /// Columns, each with a factor. They move with what all sectors pay it.
    #[serde(default)]
    factor_income: IndexMap<String, String>,
    /// Columns that move with the government's transfers to the record's group.
    #[serde(default)]
    pub transfers: OneOrMany<String>,
    /// Columns that move with consumer prices.
    #[serde(default)]
    indexed: OneOrMany<String>,
    /// Columns that are fixed in money.
    #[serde(default)]
    fixed: OneOrMany<String>,
}

impl Incomes {
    pub fn drivers(&self) -> Result<Vec<(String, Driver)>> {
        let earnings = self
            .earnings
            .iter()
            .map(|(name, factor)| (name.clone(), Driver::Earnings(factor.clone())));
        let property = self
            .factor_income
            .iter()
            .map(|(name, factor)| (name.clone(), Driver::FactorIncome(factor.clone())));
        let others = [
            (&self.transfers, Driver::Transfers),
            (&self.indexed, Driver::Prices),
            (&self.fixed, Driver::Fixed),
        ];
        let others = others.into_iter().flat_map(|(names, driver)| {
            names.iter().map(move |name| (name.clone(), driver.clone()))
        });
        let all: Vec<(String, Driver)> = earnings.chain(property).chain(others).collect();
        Labels::new(all.iter().map(|income| &income.0))
            .map_err(|error| error.help("Give each column one driver.").at_argument("incomes"))?;
        Ok(all)
    }
}

pub struct Records<'a> {
    pub households: &'a Input,
    pub columns: &'a Columns,
    pub bridge: &'a Input,
    pub incomes: &'a Incomes,
}

impl Records<'_> {
    /// `own` are the user's values, which rules may name beside the columns.
    pub fn read(
        &self,
        inputs: Inputs,
        model: &Model,
        rules: &[&Formulas],
        own: Values,
    ) -> Result<Survey> {
        let (sectors, bridge) =
            (model.accounts.dim("sectors", "sector"), inputs.numbers(self.bridge)?);
        let [items] = &bridge.dims_except(&["sector"])[..] else {
            let message = format!(
                "`bridge` has {}, but needs `sector` and one dimension of items",
                dim_names(bridge.dims())
            );
            return Err(self.bridge.blame()(Diagnostic::new("dimensions_mismatch", message)));
        };
        let bridge = bridge
            .aligned(&[sectors.clone(), items.clone()], ["the model", "`bridge`"])
            .map_err(self.bridge.blame())?;
        self.table(inputs, model, bridge, rules, own).map_err(self.households.blame())
    }

    fn table(
        &self,
        inputs: Inputs,
        model: &Model,
        bridge: Array,
        rules: &[&Formulas],
        mut columns: Values,
    ) -> Result<Survey> {
        let (table, names) = (inputs.table(self.households)?, self.columns);
        let id = names.id.as_deref().unwrap_or("id");
        let labels = Labels::new(table.labels(id)?)?;
        let records = Dim::new(id, if table.confidential { labels.of_records() } else { labels });
        let numbers = |name: &str| {
            let column = Array::new(vec![records.clone()], table.numbers(name)?)?;
            column.require_finite(&format!("the column `{name}`")).map(|()| column)
        };
        let weights = numbers(names.weight.as_deref().unwrap_or("weight"))?;
        if let Some(at) = weights
            .values()
            .iter()
            .position(|&weight| weight <= 0.0)
            .or((records.len() == 0).then_some(0))
        {
            let record =
                records.labels.iter().nth(at).map_or("there is no record".to_owned(), |label| {
                    format!("the weight of `{}` is not above zero", text::seen(label))
                });
            return Err(Diagnostic::new("negative_value", record)
                .help("Keep only records that stand for some households."));
        }
        let (households, sectors) =
            (model.accounts.dim("households", "household"), &bridge.dims()[0]);
        let groups = table
            .labels(names.group.as_deref().unwrap_or("group"))?
            .iter()
            .map(|group| households.locate(group))
            .collect::<Result<_>>()?;
        let needs_sector = !self.incomes.earnings.is_empty();
        let worked = if needs_sector {
            table.texts(names.sector.as_deref().unwrap_or("sector"))?
        } else {
            vec![None; records.len()]
        };
        let sectors = worked
            .iter()
            .map(|sector| sector.as_ref().map(|sector| sectors.locate(sector)).transpose())
            .collect::<Result<_>>()?;

        let incomes = self.incomes.drivers()?;
        let formulas = || rules.iter().flat_map(|rules| rules.values());
        let ruled = formulas()
            .flat_map(Formula::references)
            .map(|reference| reference.name.as_str())
            .filter(|name| table.has(name));
        for name in Labels::distinct(
            incomes
                .iter()
                .map(|income| income.0.as_str())
                .chain(bridge.dims()[1].labels.iter())
                .chain(ruled),
        )
        .iter()
        {
            if columns.insert(name.to_owned(), numbers(name)?).is_some()
                || (["income", "cpi", "er"].contains(&name))
            {
                return Err(Diagnostic::new(
                    "conflicting_keys",
                    format!("`{name}` is both a column and another value"),
                )
                .help("Rename the column."));
            }
        }
        if let Some(rule) = formulas().find(|rule| {
            columns.contains_key(rule.name()) || ["income", "cpi", "er"].contains(&rule.name())
        }) {
            return Err(rule.blame(
                Diagnostic::new(
                    "conflicting_keys",
                    "a column or another value that the rules use has this name",
                )
                .help("Rename one of the two."),
            ));
        }

        Ok(Survey {
            weights: weights.values().to_vec(),
            records,
            groups,
            sectors,
            columns,
            incomes,
            bridge,
        })
    }
}

/// The outputs `records`, `groups` and `gini`, from the outcomes before and after, and the final state.
pub fn summarise(
    survey: &Survey,
    model: &Model,
    [before, after]: [&Outcome; 2],
    state: &Values,
) -> Result<[Array; 3]> {
    let variables = ["gross", "tax", "price_index", "real_income", "real_income_before"];
    let columns =
        [&after.gross, &after.tax, &after.price_index, &after.real_income, &before.real_income];
    let cells = (0..survey.records.len()).flat_map(|m| columns.map(|column| column[m]));
    let records =
        Array::new(vec![survey.records.clone(), Dim::of(VARIABLE, variables)], cells.collect())?;

    let defined = |figure: f64| if figure.is_finite() { figure } else { MISSING };
    let (surveyed, everyone) = (survey.surveyed(), vec![1.0; survey.records.len()]);
    let cells = surveyed.iter().flat_map(|&group| {
        let growth = |new: &[f64], old: &[f64]| {
            100.0 * (survey.total(group, new) / survey.total(group, old) - 1.0)
        };
        let in_model =
            100.0 * (state["y"].values()[group] / model.benchmark["y"].values()[group] - 1.0);
        let changes = [
            growth(&after.real_income, &before.real_income),
            growth(&after.gross, &before.gross) - in_model,
        ];
        columns
            .map(|column| survey.total(group, column) / survey.total(group, &everyone))
            .into_iter()
            .chain(changes.map(defined))
    });
    let names =
        Dim::of(VARIABLE, variables.into_iter().chain(["real_income_percent", "income_gap"]));
    let groups = Array::new(
        vec![model.accounts.dim("households", "household").take(&surveyed), names],
        cells.collect(),
    )?;
    let both = [before, after].map(|outcome| defined(gini(&outcome.real_income, &survey.weights)));
    Ok([
        records,
        groups,
        Array::new(vec![Dim::of("measure", ["benchmark", "value"])], both.to_vec())?,
    ])
}
