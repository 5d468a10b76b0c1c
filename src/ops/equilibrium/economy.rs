//! The argument `model`: a SAM, the roles of its accounts, and what a SAM cannot tell.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::calibration::Calibration;
use crate::data::written::{Never, OneOrMany, Shaped};
use crate::data::{Array, Audit, Diagnostic, Dim, Labels, Result, dim_names, number, text};
use crate::methods::equilibrium::structure::InvestmentRule;
use crate::methods::equilibrium::{Accounts, BLOCKS, Model};
use crate::ops::{Input, Inputs};

/// How far an account's receipts and payments may differ, as a share of the largest account.
const BALANCE: f64 = 1e-9;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Economy {
    /// A balanced SAM on [account, to_account], in which the column pays the row. Products are at basic prices.
    pub sam: Input,
    /// A table with the columns `account`, `role` and, for factor taxes, `factor`.
    accounts: Input,
    /// The factor that investment builds.
    capital: String,
    /// Factors that cannot move between sectors. Default: none.
    #[serde(default)]
    pub specific: OneOrMany<String>,
    /// How investment is shared among the sectors.
    #[serde(default)]
    pub investment_rule: InvestmentRule,
    /// Substitution between intermediates and value added; like the next five, a number or on [sector]. Default: 0.
    pub sigma_top: Option<Input>,
    /// Substitution among the factors. Default: 1.
    pub sigma_va: Option<Input>,
    /// Substitution between home products and imports. Default: 2.
    pub sigma_arm: Option<Input>,
    /// Transformation between home sales and exports. Default: 2.
    pub omega: Option<Input>,
    /// The price elasticity of export demand, above 0. Default: `inf`, a small country.
    pub eta: Option<Input>,
    /// The rate at which capital wears out. Default: 0.
    pub dep: Option<Input>,
    /// Substitution among the government's purchases. Default: 0.
    pub sigma_gov: Option<Input>,
    /// Substitution among investment goods. Default: 0.
    pub sigma_inv: Option<Input>,
    /// The elasticity of investment to its return, under `profitability`. Default: 1.
    pub zeta: Option<Input>,
    /// The elasticity of consumption to `inv_adj`; at 1, both take up a change in saving alike. Default: 0.
    pub theta: Option<Input>,
    /// The demand system, for all household groups or by group. Default: `cobb_douglas`.
    demand: Option<Shaped<Demand, Never, IndexMap<String, Demand>>>,
    /// Under `ces`: substitution among products, a number or on [household].
    pub sigma_c: Option<Input>,
    /// Under `les`: on [sector, household]. They are rescaled to a weighted mean of 1.
    pub income_elasticities: Option<Input>,
    /// Under `les`: the Frisch parameter, -1 or less, a number or on [household].
    pub frisch: Option<Input>,
    /// Persons, or the capital stock, on [factor, sector]. Default for a factor: its payments.
    pub factor_quantity: Option<Input>,
    /// Investment goods by investing sector, on [sector, to_sector]. Default: split by capital income.
    pub investment_matrix: Option<Input>,
    /// Taxes on products, on [sector, user]. Default for a user: one rate on all its purchases.
    pub product_taxes: Option<Input>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "DemandSystem")]
pub enum Demand {
    /// Fixed budget shares.
    CobbDouglas,
    /// A constant elasticity of substitution, `sigma_c`.
    Ces,
    /// The linear expenditure system, with a subsistence basket.
    Les,
}

impl Economy {
    /// The calibrated model, checked to give its SAM back.
    pub fn model(&self, inputs: Inputs, audit: &mut Audit) -> Result<Model> {
        let Calibration { accounts, values, .. } = Calibration::new(self, inputs, audit)?;
        let mut model = Model::new(accounts, values, self.investment_rule)
            .map_err(|error| error.at_argument("model"))?;
        model.require_valid(&mut model.parameters()).map_err(|error| error.at_argument("model"))?;
        model.verify_benchmark(&model.calibrated["S"], audit)?;
        model.prefer_calibrated();
        Ok(model)
    }

    /// The accounts of a SAM that balances and has no cell that the model cannot explain.
    pub fn accounts(&self, inputs: Inputs) -> Result<(Accounts, String)> {
        let (sam, dims) = inputs.numbers(&self.sam)?.square("`sam`").map_err(self.sam.blame())?;
        let [dim] = &dims[..] else {
            let message =
                format!("`sam` has {}, but needs [account, to_account]", dim_names(sam.dims()));
            return Err(self.sam.blame()(
                Diagnostic::new("dimensions_mismatch", message)
                    .help("Join the dimensions with merge, or use `for_each`."),
            ));
        };
        require_balance(&sam, dim).map_err(self.sam.blame())?;
        let table = inputs.table(&self.accounts)?;
        let roles = || -> Result<_> {
            let factors = if table.has("factor") {
                table.texts("factor")?
            } else {
                vec![None; table.height()]
            };
            let names = Labels::new(table.labels("account")?)?;
            Ok(names
                .iter()
                .map(str::to_owned)
                .zip(table.labels("role")?.into_iter().zip(factors))
                .collect())
        };
        let accounts = Accounts::new(dim, &roles().map_err(self.accounts.blame())?, &self.capital)?;

        let size = accounts.all.len();
        let mut explained = vec![false; size * size];
        BLOCKS
            .into_iter()
            .flat_map(|(_, rows, columns)| accounts.offsets(rows, columns))
            .for_each(|at| explained[at] = true);
        let stray = (0..sam.len()).filter(|&at| {
            sam.values()[at] != 0.0 && !explained[at / dim.len() * size + at % dim.len()]
        });
        let stray: Vec<String> = stray
            .map(|at| {
                format!(
                    "`{}` pays `{}` {}",
                    dim.labels.get(at % dim.len()),
                    dim.labels.get(at / dim.len()),
                    number::seen(sam.values()[at])
                )
            })
            .collect();
        if stray.is_empty() {
            return Ok((accounts, dim.name.clone()));
        }
        Err(self.sam.blame()(
            Diagnostic::new(
                "invalid_sam",
                format!("the model has no place for these cells: {}", text::join_up_to(stray, 6)),
            )
            .help(
                "Check the accounts' roles and that the column pays the row; otherwise move the \
                 amounts to cells that the model has.",
            ),
        ))
    }

    /// 1 for each household group that has the demand system `wanted`.
    pub fn having(&self, wanted: Demand, households: &Dim) -> Result<Array> {
        if let Some(Shaped::Map(by_group)) = &self.demand {
            by_group
                .keys()
                .try_for_each(|group| households.locate(group).map(drop))
                .map_err(|error| error.at_argument("model.demand"))?;
        }
        let has = |group: &str| match &self.demand {
            Some(Shaped::Single(all)) => *all == wanted,
            Some(Shaped::Map(by_group)) => by_group.get(group) == Some(&wanted),
            _ => false,
        };
        Array::new(
            vec![households.clone()],
            households.labels.iter().map(|group| f64::from(has(group))).collect(),
        )
    }
}

fn require_balance(sam: &Array, accounts: &Dim) -> Result<()> {
    let (received, paid) =
        (sam.sum_over(&[accounts.user_side().name])?, sam.sum_over(&[&accounts.name])?);
    let gap = |at: usize| (received.values()[at] - paid.values()[at]).abs();
    let allowed = BALANCE * received.largest().max(paid.largest());
    let mut unbalanced: Vec<usize> = (0..accounts.len()).filter(|&at| gap(at) > allowed).collect();
    if unbalanced.is_empty() {
        return Ok(());
    }
    unbalanced.sort_by(|&a, &b| gap(b).total_cmp(&gap(a)));
    let account = |at: usize| {
        format!(
            "`{}` receives {} but pays {}",
            accounts.labels.get(at),
            number::seen(received.values()[at]),
            number::seen(paid.values()[at])
        )
    };
    Err(Diagnostic::new(
        "unbalanced_sam",
        format!(
            "the SAM does not balance: {}",
            text::join_up_to(unbalanced.into_iter().map(account), 6)
        ),
    )
    .help(
        "Correct the cells that those accounts share, or spread the differences with a \
         `balance_sam` step.",
    ))
}
