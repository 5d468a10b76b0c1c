//! Household records carried to the prices and incomes of an equilibrium. They do not react.

use super::{Model, Pair};
use crate::data::text::quoted;
use crate::data::{Array, Diagnostic, Dim, Result, number, text};
use crate::methods::equations::{Formula, Formulas, Scope, Values};

/// What an income of a record moves with.
#[derive(Clone, PartialEq)]
pub enum Driver {
    /// What the record's sector pays this factor; for a record without a sector, what all sectors pay.
    Earnings(String),
    /// What all sectors pay this factor.
    FactorIncome(String),
    /// The government's transfers to the record's group.
    Transfers,
    /// Consumer prices.
    Prices,
    /// Nothing: it is fixed in money.
    Fixed,
}

pub struct Survey {
    pub records: Dim,
    pub weights: Vec<f64>,
    /// Positions among the model's households and sectors.
    pub groups: Vec<usize>,
    pub sectors: Vec<Option<usize>>,
    /// The columns that are used, and the user's own values.
    pub columns: Values,
    pub incomes: Vec<(String, Driver)>,
    /// Values on [sector, item]; each item is a column of spending.
    pub bridge: Array,
}

/// By record.
pub struct Outcome {
    pub income: Vec<f64>,
    pub gross: Vec<f64>,
    pub tax: Vec<f64>,
    pub benefit: Vec<f64>,
    pub labour_supply: Vec<f64>,
    pub price_index: Vec<f64>,
    pub real_income: Vec<f64>,
    /// For each item.
    volumes: Vec<Vec<f64>>,
}

impl Survey {
    pub fn items(&self) -> &Dim {
        &self.bridge.dims()[1]
    }

    /// The records at `state`, taxed by `rules`.
    pub fn outcome(&self, model: &Model, state: &Values, rules: &Formulas) -> Result<Outcome> {
        let (count, dims) = (self.records.len(), vec![self.records.clone()]);
        let (mut known, mut income) = (self.columns.clone(), vec![0.0; count]);
        for (name, driver) in &self.incomes {
            let moved = self.driven(name, driver, model, state)?;
            income.iter_mut().zip(&moved).for_each(|(total, part)| *total += part);
            known[name] = Array::new(dims.clone(), moved)?;
        }
        known.insert("income".to_owned(), Array::new(dims.clone(), income.clone())?);
        known.extend(["cpi", "er"].map(|name| (name.to_owned(), state[name].clone())));
        let outside = |name: &str, _| Ok(known.get(name).cloned());
        let mut scope = Scope::new(rules, &outside, known.keys().map(String::as_str));
        let mut ruled = |name: &str| -> Result<Option<Vec<f64>>> {
            let Some(rule) = rules.get(name) else { return Ok(None) };
            let value = scope
                .value(name, 0)?
                .broadcast(&dims, ["the records", "the rule"])
                .map_err(|error| rule.blame(error))?;
            value.require_finite("the result").map_err(|error| rule.blame(error))?;
            Ok(Some(value.values().to_vec()))
        };
        let (tax, benefit) = (
            ruled("tax")?.unwrap_or(vec![0.0; count]),
            ruled("benefit")?.unwrap_or(vec![0.0; count]),
        );
        let labour_supply = ruled("labour_supply")?.unwrap_or(vec![1.0; count]);

        let (households, shares) = (model.accounts.dim("households", "household"), self.shares()?);
        let prices = state["pi_h"].broadcast(
            &[self.bridge.dims()[0].clone(), households.clone()],
            ["the bridge", "the model"],
        )?;
        let (mut cost, mut spent, mut volumes) = (vec![0.0; count], vec![0.0; count], Vec::new());
        for (item, shares) in self.items().labels.iter().zip(&shares) {
            let price_for = |group: usize| {
                number::sum(
                    shares
                        .iter()
                        .enumerate()
                        .map(|(i, share)| share * prices.values()[i * households.len() + group]),
                )
            };
            let (prices, basket) = (
                (0..households.len()).map(price_for).collect::<Vec<f64>>(),
                self.columns[item].values(),
            );
            let price = |m: usize| prices[self.groups[m]];
            (0..count).for_each(|m| {
                (cost[m], spent[m]) = (cost[m] + basket[m] * price(m), spent[m] + basket[m])
            });
            let ruled = ruled(&format!("spend_{item}"))?;
            volumes.push(ruled.map_or(basket.to_vec(), |spending| {
                (0..count).map(|m| spending[m] / price(m)).collect()
            }));
        }
        if let Some(m) = spent.iter().position(|&total| total <= 0.0) {
            let message = format!(
                "the record `{}` spends nothing, so it has no price index",
                text::seen(self.records.labels.get(m))
            );
            return Err(Diagnostic::new("division_by_zero", message).help("Leave the record out."));
        }
        let price_index: Vec<f64> = (0..count).map(|m| cost[m] / spent[m]).collect();
        let gross: Vec<f64> = (0..count).map(|m| income[m] + benefit[m]).collect();
        let real_income = (0..count).map(|m| (gross[m] - tax[m]) / price_index[m]).collect();
        Ok(Outcome {
            income,
            gross,
            tax,
            benefit,
            labour_supply,
            price_index,
            real_income,
            volumes,
        })
    }

    /// For each item, the share of each product in it.
    fn shares(&self) -> Result<Vec<Vec<f64>>> {
        let shares = self.items().labels.iter().map(|item| {
            let column = self.bridge.pick(&self.items().name, item)?;
            match number::sum(column.values().iter().copied()) {
                0.0 => Err(Diagnostic::new(
                    "empty_selection",
                    format!("the bridge has no product for `{item}`"),
                )
                .help("Fill its column, or leave the item out.")
                .at_argument("bridge")),
                total => Ok(column.values().iter().map(|value| value / total).collect()),
            }
        });
        shares.collect()
    }

    fn driven(
        &self,
        name: &str,
        driver: &Driver,
        model: &Model,
        state: &Values,
    ) -> Result<Vec<f64>> {
        let amounts = |state: &Values| -> Result<Vec<f64>> {
            let (by_cell, cells): (Array, Vec<Option<usize>>) = match driver {
                Driver::Earnings(factor) => {
                    (state["pay"].pick("factor", factor)?, self.sectors.clone())
                }
                Driver::FactorIncome(factor) => {
                    (state["pay"].pick("factor", factor)?, vec![None; self.records.len()])
                }
                Driver::Transfers => {
                    (state["benefit"].clone(), self.groups.iter().copied().map(Some).collect())
                }
                Driver::Prices => (state["cpi"].clone(), vec![None; self.records.len()]),
                Driver::Fixed => return Ok(vec![1.0; self.records.len()]),
            };
            let total = number::sum(by_cell.values().iter().copied());
            Ok(cells
                .into_iter()
                .map(|cell| cell.map_or(total, |at| by_cell.values()[at]))
                .collect())
        };
        let blame = |error: Diagnostic| error.at_argument("incomes");
        let (old, new) = (amounts(&model.benchmark).map_err(blame)?, amounts(state)?);
        let moved =
            self.columns[name].values().iter().enumerate().map(|(m, &income)| {
                match (income, old[m]) {
                    (0.0, _) => Ok(0.0),
                    (_, 0.0) => {
                        let message = format!(
                            "the record `{}` has `{name}`, but its driver is zero in the SAM",
                            text::seen(self.records.labels.get(m))
                        );
                        Err(blame(Diagnostic::new("division_by_zero", message).help(
                            "Choose another driver, or correct the record's sector or group.",
                        )))
                    }
                    _ => Ok(income * new[m] / old[m]),
                }
            });
        moved.collect()
    }

    /// The weighted sum over the records of a group.
    pub fn total(&self, group: usize, values: &[f64]) -> f64 {
        number::sum(
            (0..values.len())
                .filter(|&m| self.groups[m] == group)
                .map(|m| self.weights[m] * values[m]),
        )
    }

    /// The groups that have records.
    pub fn surveyed(&self) -> Vec<usize> {
        let groups: std::collections::BTreeSet<usize> = self.groups.iter().copied().collect();
        groups.into_iter().collect()
    }

    /// Pairs that move a group's consumption of each product as its records' volumes move from `base`
    /// to `reform`. The budget determines the product that it spends most on.
    pub fn consumption_pairs(
        &self,
        model: &Model,
        base: &Outcome,
        reform: &Outcome,
    ) -> Result<Vec<Pair>> {
        let (households, shares, mut pairs) =
            (model.accounts.dim("households", "household"), self.shares()?, Vec::new());
        for group in self.surveyed() {
            let label = households.labels.get(group);
            let basket = model.benchmark["c"].pick("household", label)?;
            let (sectors, old) = (&basket.dims()[0], basket.values());
            let [before, after] = [base, reform].map(|outcome| {
                outcome.volumes.iter().map(|item| self.total(group, item)).collect::<Vec<_>>()
            });
            let volume = |totals: &[f64], i: usize| {
                number::sum(totals.iter().zip(&shares).map(|(total, shares)| total * shares[i]))
            };
            let largest = (0..old.len()).max_by(|&a, &b| {
                old[a].total_cmp(&old[b]).then(sectors.labels.get(a).cmp(sectors.labels.get(b)))
            });
            let held: Vec<usize> = (0..old.len())
                .filter(|&i| Some(i) != largest && volume(&before, i) != 0.0)
                .collect();
            if held.is_empty() {
                continue;
            }
            let labels: Vec<String> = held.iter().map(|&i| quoted(sectors.labels.get(i))).collect();
            let cells = format!("[household={}, sector=[{}]]", quoted(label), labels.join(", "));
            pairs.push(Pair {
                target: Formula::definition(
                    &format!("c of {label}"),
                    &format!("c{cells}"),
                    "feedback",
                )?,
                value: Array::new(
                    vec![sectors.take(&held)],
                    held.iter().map(|&i| old[i] * volume(&after, i) / volume(&before, i)).collect(),
                )?,
                instrument: Some(Formula::selection(&format!("c_shift{cells}"), "feedback")?),
            });
        }
        Ok(pairs)
    }
}

/// The Gini coefficient of weighted incomes.
pub fn gini(incomes: &[f64], weights: &[f64]) -> f64 {
    let mut order: Vec<usize> = (0..incomes.len()).collect();
    order.sort_by(|&a, &b| incomes[a].total_cmp(&incomes[b]));
    let (everyone, mut poorer) = (number::sum(weights.iter().copied()), 0.0);
    let gaps = order.into_iter().map(|m| {
        let rank = 2.0 * poorer + weights[m] - everyone;
        poorer += weights[m];
        weights[m] * incomes[m] * rank
    });
    number::sum(gaps)
        / (everyone
            * number::sum(incomes.iter().zip(weights).map(|(income, weight)| income * weight)))
}
