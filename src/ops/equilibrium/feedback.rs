//! What a reform of the rules for household records passes up to the model.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Diagnostic, Result, number};
use crate::expr::pack;
use crate::methods::equations::{Formula, Formulas, Values};
use crate::methods::equilibrium::{Driver, Model, Outcome, Pair, Survey};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Feedback {
    /// Each group's rate of direct tax, from the rule `tax`.
    Td,
    /// Each group's transfers, from the rule `benefit`.
    Tr,
    /// The supply of each factor that drives `earnings`, from the rule `labour_supply`.
    Fs,
    /// Each group's basket, from the rules `spend_<item>`.
    Consumption,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Passing {
    /// The model's figure is scaled as the records' is.
    #[default]
    Ratio,
    /// The change in the records' share of gross income is added to the model's.
    Difference,
}

pub struct Reform<'a> {
    pub model: &'a Model,
    pub survey: &'a Survey,
    /// Before and after.
    pub rules: [&'a Formulas; 2],
    pub feedback: &'a [Feedback],
    pub passing: Passing,
}

pub struct Passed {
    parameters: Values,
    pairs: Vec<Pair>,
}

impl Reform<'_> {
    /// A reform rule that nothing reads is a misspelling, and would quietly change nothing.
    pub fn require_used(&self, written: &IndexMap<String, String>) -> Result<()> {
        let spending = self.survey.items().labels.iter().map(|item| format!("spend_{item}"));
        let meant: Vec<String> = ["tax", "benefit", "labour_supply"]
            .map(str::to_owned)
            .into_iter()
            .chain(spending)
            .collect();
        let is_read = |name: &str| {
            self.rules
                .iter()
                .flat_map(|rules| rules.values())
                .flat_map(Formula::references)
                .any(|reference| reference.name == name)
        };
        let mut names = written.keys().chain(self.rules[0].keys());
        names.find(|name| !meant.contains(name) && !is_read(name)).map_or(Ok(()), |name| {
            Err(self.rules[1][name].blame(Diagnostic::unknown(
                "unknown_name",
                "nothing uses this rule",
                name,
                &meant,
            )))
        })
    }

    /// Adds changes of tax rates by item to the rates on households' purchases, weighted by the bridge.
    pub fn change_taxes(&self, given: &mut Values, changes: &Array) -> Result<()> {
        let (users, households) =
            (self.model.accounts.dim("users", "user"), &self.model.accounts.words["households"]);
        let rates = given["tp"].values_mut();
        for (product, row) in self.survey.bridge.values().chunks(changes.len().max(1)).enumerate() {
            let total = number::sum(row.iter().copied());
            let change = if total == 0.0 {
                0.0
            } else {
                number::sum(row.iter().zip(changes.values()).map(|(value, change)| value * change))
                    / total
            };
            households.iter().try_for_each(|group| {
                users.locate(group).map(|user| rates[product * users.len() + user] += change)
            })?;
        }
        Ok(())
    }

    /// The parameters `given`, moved as the records move from the benchmark to the reform at `state`.
    pub fn pass_up(&self, state: &Values, given: &Values) -> Result<Passed> {
        let (survey, model) = (self.survey, self.model);
        let (base, reform) = (
            survey.outcome(model, &model.benchmark, self.rules[0])?,
            survey.outcome(model, state, self.rules[1])?,
        );
        let mut passed = Passed { parameters: Values::new(), pairs: Vec::new() };
        for feedback in self.feedback {
            let (name, value) = match feedback {
                Feedback::Td => (
                    "td",
                    self.by_group(
                        &given["td"],
                        "tax",
                        &|_| 1.0,
                        [&base, &reform].map(|outcome| (&outcome.tax, outcome)),
                    )?,
                ),
                Feedback::Tr => {
                    let income = |group: usize| model.benchmark["y"].values()[group];
                    let real = reform
                        .benefit
                        .iter()
                        .map(|benefit| benefit / state["cpi"].values()[0])
                        .collect();
                    (
                        "tr",
                        self.by_group(
                            &given["tr"],
                            "benefit",
                            &income,
                            [(&base.benefit, &base), (&real, &base)],
                        )?,
                    )
                }
                Feedback::Fs => ("fs", self.supplies(&given["fs"], [&base, &reform])?),
                Feedback::Consumption => {
                    passed.pairs = survey.consumption_pairs(model, &base, &reform)?;
                    continue;
                }
            };
            passed.parameters.insert(name.to_owned(), value);
        }
        Ok(passed)
    }

    /// Moves a parameter with an amount's share of gross income; `unit` is what a share of 1 is in the model.
    fn by_group(
        &self,
        parameter: &Array,
        rule: &str,
        unit: &dyn Fn(usize) -> f64,
        amounts: [(&Vec<f64>, &Outcome); 2],
    ) -> Result<Array> {
        let mut moved = parameter.clone();
        for group in self.survey.surveyed() {
            let [old, new] = amounts.map(|(amount, outcome)| {
                self.survey.total(group, amount) / self.survey.total(group, &outcome.gross)
            });
            let cell = &mut moved.values_mut()[group];
            let is_same = (new - old).abs() <= 1e-14;
            let is_zero =
                !is_same && self.passing == Passing::Ratio && (old == 0.0 || *cell == 0.0);
            if is_zero || !(old + new).is_finite() {
                let (what, group) =
                    (if is_zero { rule } else { "gross income" }, parameter.cell(group).account());
                let message = format!(
                    "the group `{group}` has no {what} before the reform, in the records or the \
                     SAM, so its change has no ratio"
                );
                return Err(Diagnostic::new("division_by_zero", message)
                    .help("Say `passing: difference` to pass the difference of the rates.")
                    .at_argument("feedback"));
            }
            match self.passing {
                _ if is_same => {}
                Passing::Ratio => *cell *= new / old,
                Passing::Difference => *cell += (new - old) * unit(group),
            }
        }
        Ok(moved)
    }

    fn supplies(&self, supplies: &Array, outcomes: [&Outcome; 2]) -> Result<Array> {
        let total = |outcome: &Outcome| {
            number::sum(
                outcome
                    .labour_supply
                    .iter()
                    .zip(&self.survey.weights)
                    .map(|(supply, weight)| supply * weight),
            )
        };
        let ratio = total(outcomes[1]) / total(outcomes[0]);
        let is_labour = |factor: &str| {
            self.survey.incomes.iter().any(|income| income.1 == Driver::Earnings(factor.to_owned()))
        };
        let factors = &supplies.dims()[0].labels;
        if !ratio.is_finite() || !factors.iter().any(is_labour) {
            let message = "passing `fs` up needs an income with the driver `earnings`, and a \
                           `labour_supply` that is not zero before the reform";
            return Err(Diagnostic::new("invalid_value", message).at_argument("feedback"));
        }
        let moved = factors
            .iter()
            .zip(supplies.values())
            .map(|(factor, supply)| if is_labour(factor) { supply * ratio } else { *supply });
        Array::new(supplies.dims().to_vec(), moved.collect())
    }
}

impl Passed {
    pub fn applied(&self, given: &Values) -> (Values, Vec<Pair>) {
        (given.clone().into_iter().chain(self.parameters.clone()).collect(), self.pairs.clone())
    }

    pub fn packed(&self) -> Result<Array> {
        let targets = self.pairs.iter().map(|pair| (pair.target.name(), &pair.value));
        pack(self.parameters.iter().map(|(name, value)| (name.as_str(), value)).chain(targets))
    }

    /// Moves to `next`, keeping the share `damping` of the distance, and gives the largest distance.
    pub fn move_towards(&mut self, next: Passed, damping: f64) -> f64 {
        let old =
            self.parameters.values_mut().chain(self.pairs.iter_mut().map(|pair| &mut pair.value));
        let mut largest = 0f64;
        for (old, new) in
            old.zip(next.parameters.values().chain(next.pairs.iter().map(|pair| &pair.value)))
        {
            for (old, new) in old.values_mut().iter_mut().zip(new.values()) {
                largest = largest.max((new - *old).abs() / old.abs().max(1.0));
                *old = new + damping * (*old - new);
            }
        }
        largest
    }
}
