//! The arguments `closure`, `numeraire` and `shocks`, and the model that they apply to.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::economy::Economy;
use crate::data::written::{Never, Shaped};
use crate::data::{Array, Audit, Diagnostic, Result, number, text};
use crate::methods::equations::{Formula, Formulas, Values};
use crate::methods::equilibrium::structure::PARAMETERS;
use crate::methods::equilibrium::{Model, Pair};
use crate::ops::econometrics::arguments::{named_values, require_shifts};
use crate::ops::econometrics::shock::{self, Shock, When};
use crate::ops::{Input, Inputs};

/// Declares an op's struct: the fields that every op on the model takes, then its own.
macro_rules! with_experiment_arguments {
    ($(#[$page:meta])* pub struct $op:ident { $($own:tt)* } has_periods: $has_periods:literal) => {
        $(#[$page])*
        #[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        pub struct $op {
            /// The SAM, the roles of its accounts, and the elasticities.
            model: super::economy::Economy,
            /// Changes to parameters, applied in order.
            #[serde(default)]
            shocks: Vec<$crate::ops::econometrics::shock::Shock>,
            /// Presets and pairs of a `target` and an `instrument`. Default: `saving_driven`.
            #[serde(default)]
            closure: $crate::data::written::OneOrMany<super::experiment::Rule>,
            /// The price that is held, or a `target` with a `value`. Default: `cpi`.
            numeraire: Option<super::experiment::Numeraire>,
            /// Arrays by name, for your own formulas.
            #[serde(default)]
            values: indexmap::IndexMap<String, $crate::ops::Input>,
            /// Your own variables, as formulas over the model's.
            #[serde(default)]
            define: indexmap::IndexMap<String, String>,
            /// The largest residual, as a share of its equation's largest term. Default: 1e-10.
            rel_tol: Option<f64>,
            /// The most Newton steps in one solve. Default: 60.
            max_iterations: Option<usize>,
            $($own)*
        }

        impl $op {
            fn experiment(&self) -> super::experiment::Experiment<'_> {
                let $op { model: economy, closure, numeraire, shocks, values, define, .. } = self;
                let (numeraire, has_periods) = (numeraire.as_ref(), $has_periods);
                super::experiment::Experiment { economy, closure, numeraire, shocks, values, define, has_periods }
            }
        }
    };
}
pub(super) use with_experiment_arguments;

/// A preset, or a pair of your own.
pub type Rule = Shaped<Preset, Never, Target>;

/// A price, or that with a value.
pub type Numeraire = Shaped<String, Never, Target>;

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "ClosurePreset")]
pub enum Preset {
    /// Investment takes up saving; foreign saving and employment are fixed. It adds no pair.
    SavingDriven,
    /// Investment is fixed, and consumption takes up the rest.
    InvestmentDriven,
    /// The same, with the trade deficit fixed in place of foreign saving.
    Programming,
    /// Investment is fixed, and foreign saving pays for it.
    ForeignFinanced,
    /// Investment is fixed, and employment adjusts to demand.
    Keynesian,
    /// Real wages are fixed, and employment adjusts.
    FixedRealWage,
    /// The real exchange rate is fixed, and foreign saving adjusts.
    FixedRealExchangeRate,
    /// Real government saving is fixed, and direct tax rates adjust.
    BudgetNeutral,
    /// The government saves a fixed share of revenue, and its purchases adjust.
    GovernmentSpendsRevenue,
}

impl Preset {
    /// Targets and instruments. Labour is every factor but capital.
    fn pairs(self) -> &'static [[&'static str; 2]] {
        match self {
            Preset::SavingDriven => &[],
            Preset::InvestmentDriven => &[["inv_adj", "cons_adj"]],
            Preset::Programming => &[["inv_adj", "cons_adj"], ["trade_deficit", "fsav"]],
            Preset::ForeignFinanced => &[["inv_adj", "fsav"]],
            Preset::Keynesian => &[["inv_adj", "fs[factor!=$capital]"]],
            Preset::FixedRealWage => &[["w_real[factor!=$capital]", "fs[factor!=$capital]"]],
            Preset::FixedRealExchangeRate => &[["rer", "fsav"]],
            Preset::BudgetNeutral => &[["gov_sav_real", "tax_adj"]],
            Preset::GovernmentSpendsRevenue => &[["gov_sav_rate", "gov_vol"]],
        }
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ClosurePair")]
pub struct Target {
    /// What is held: a variable, or any formula over the model's variables.
    target: Option<String>,
    /// Where it is held; an array over the periods is a path. Default: at its benchmark.
    value: Option<Input>,
    /// The growth of that value in each period after the first.
    growth: Option<Input>,
    /// In place of those three: `left = right`, over the model's variables.
    equation: Option<String>,
    /// The parameter, or cells of one, that adjusts. A numeraire has none.
    instrument: Option<String>,
}

/// A pair as it was written.
pub struct Held<'a> {
    target: Formula,
    instrument: Option<Formula>,
    written: Option<&'a Target>,
}

impl Target {
    fn parse(&self, key: &str) -> Result<Held<'_>> {
        let fault = |code, message| Err(Diagnostic::new(code, message).at_argument(key));
        let target = match (&self.target, &self.equation) {
            (Some(target), None) => Formula::definition(target, target, &format!("{key}.target"))?,
            (None, Some(equation)) if self.value.is_none() && self.growth.is_none() => {
                Formula::equation(equation, equation, &format!("{key}.equation"))?
            }
            _ => {
                return fault(
                    "conflicting_keys",
                    "give either `target`, perhaps with `value` and `growth`, or `equation`",
                );
            }
        };
        let instrument = self
            .instrument
            .as_ref()
            .map(|text| Formula::selection(text, &format!("{key}.instrument")))
            .transpose()?;
        match (key == "numeraire", &instrument) {
            (true, Some(_)) => fault("conflicting_keys", "a numeraire has no `instrument`"),
            (false, None) => {
                fault("missing_key", "the pair needs an `instrument`: the parameter that adjusts")
            }
            _ => Ok(Held { target, instrument, written: Some(self) }),
        }
    }
}

impl Held<'_> {
    pub fn is_equation(&self) -> bool {
        self.written.is_some_and(|written| written.equation.is_some())
    }

    pub fn pair(&self, model: &Model, inputs: Inputs, when: Option<When>) -> Result<Pair> {
        let mut value = model.evaluate(&self.target, &model.benchmark, &[])?;
        let spread = |input: &Input, dims| {
            let given = inputs.numbers(input)?;
            when.map_or(Ok(given.clone()), |when| when.cut(given))
                .and_then(|now| now.broadcast(dims, ["the target", &input.name()]))
                .map_err(input.blame())
        };
        let dims = value.dims().to_vec();
        if let Some(input) = self.written.and_then(|written| written.value.as_ref()) {
            value = spread(input, &dims)?.with_unit(None);
        }
        if let Some((input, when)) =
            self.written.and_then(|written| written.growth.as_ref()).zip(when)
        {
            let rates = inputs
                .numbers(input)?
                .broadcast(&dims, ["the target", "`growth`, which is one rate for all periods,"])
                .map_err(input.blame())?;
            value.values_mut().iter_mut().zip(rates.values()).for_each(|(cell, rate)| {
                *cell *= (1.0 + rate).powi((when.now - when.first) as i32)
            });
        }
        Ok(Pair {
            target: self.target.clone(),
            value: if self.is_equation() { value.map(|_| 0.0) } else { value },
            instrument: self.instrument.clone(),
        })
    }

    fn describe(&self, inputs: Inputs) -> String {
        let figure = |input: &Input| {
            inputs.scalar(input).map_or("the values given".to_owned(), number::seen)
        };
        let level = self
            .written
            .and_then(|written| written.value.as_ref())
            .map_or("its benchmark".to_owned(), figure);
        let growth = self
            .written
            .and_then(|written| written.growth.as_ref())
            .map_or(String::new(), |rate| format!(", growing at {}", figure(rate)));
        let (target, place) = (
            self.target.name(),
            if self.is_equation() { String::new() } else { format!(" at {level}{growth}") },
        );
        match &self.instrument {
            Some(instrument) => {
                format!("`{}` adjusts to hold `{target}`{place}", instrument.name())
            }
            None => format!("the numeraire is `{target}`{place}"),
        }
    }
}

/// The arguments that every solve of the model has.
pub struct Experiment<'a> {
    pub economy: &'a Economy,
    pub closure: &'a [Rule],
    pub numeraire: Option<&'a Numeraire>,
    pub shocks: &'a [Shock],
    pub values: &'a IndexMap<String, Input>,
    pub define: &'a IndexMap<String, String>,
    pub has_periods: bool,
}

impl<'a> Experiment<'a> {
    pub fn validate(&self) -> Result<()> {
        shock::validate(self.shocks, self.has_periods)?;
        shock::require_known(self.shocks, &PARAMETERS, "a parameter of the model")?;
        let (pairs, definitions) = (self.pairs(None)?, self.definitions()?);
        if !self.has_periods
            && pairs.iter().any(|held| held.written.is_some_and(|written| written.growth.is_some()))
        {
            return Err(Diagnostic::new("invalid_value", "`growth` needs a step with periods")
                .help("Use `value`.")
                .at_argument("closure"));
        }
        pairs
            .iter()
            .map(|held| &held.target)
            .chain(definitions.values())
            .try_for_each(|formula| self.require_myopic(formula))
    }

    pub fn require_myopic(&self, formula: &Formula) -> Result<()> {
        require_shifts(
            formula,
            |shift| shift == 0 || (shift < 0 && self.has_periods),
            "Only `cge_dynamic` has lags, and its agents do not look ahead.",
        )
    }

    fn definitions(&self) -> Result<Formulas> {
        Formula::definitions(self.define, "define")
    }

    /// The numeraire, then the closure. Presets need the model.
    fn pairs(&self, model: Option<&Model>) -> Result<Vec<Held<'a>>> {
        let price = |text: &str| {
            Formula::definition(text, text, "numeraire").map(|target| Held {
                target,
                instrument: None,
                written: None,
            })
        };
        let mut pairs = vec![match self.numeraire {
            Some(Shaped::Map(written)) => written.parse("numeraire")?,
            Some(Shaped::Single(text)) => price(text)?,
            _ => price("cpi")?,
        }];
        for (number, rule) in (1..).zip(self.closure) {
            let key = format!("closure.{number}");
            match (rule, model) {
                (Shaped::Map(written), _) => pairs.push(written.parse(&key)?),
                (Shaped::Single(preset), Some(model)) => {
                    for [target, instrument] in preset
                        .pairs()
                        .iter()
                        .map(|pair| pair.map(|text| model.accounts.filled(text)))
                    {
                        pairs.push(Held {
                            target: Formula::definition(&target, &target, &key)?,
                            instrument: Some(Formula::selection(&instrument, &key)?),
                            written: None,
                        });
                    }
                }
                _ => {}
            }
        }
        Ok(pairs)
    }

    /// The calibrated model with the user's additions, of which `more` are further values, and its pairs.
    pub fn prepare(
        &self,
        inputs: Inputs,
        when: Option<When>,
        more: Values,
        audit: &mut Audit,
    ) -> Result<(Model, Vec<Held<'a>>)> {
        let mut model = self.economy.model(inputs, audit)?;
        model
            .extend(self.own_values(inputs, when)?, Formulas::new())
            .map_err(|error| error.at_argument("values"))?;
        let pairs = self.pairs(Some(&model))?;
        if self.has_periods {
            // A numeraire that needs the user's definitions, or is an equation, counts as 1 at the benchmark.
            let level = model
                .evaluate(&pairs[0].target, &model.benchmark, &[])
                .ok()
                .filter(|_| !pairs[0].is_equation());
            let clock =
                [("t", Array::scalar(0.0)), ("numeraire", level.unwrap_or(Array::scalar(1.0)))];
            model.extend(
                clock.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
                Formulas::new(),
            )?;
        }
        model.extend(more, self.definitions()?)?;
        if !pairs[0].is_equation() {
            model.require_nominal(&pairs[0].target)?;
        }
        let default = "otherwise investment takes up saving, and foreign saving, factor supplies \
                       and tax rates are as given";
        let words = text::join_up_to(pairs.iter().map(|held| held.describe(inputs)), 30);
        audit.note("closure", format!("{words}; {default}"));
        shock::list(self.shocks, inputs, audit)?;
        Ok((model, pairs))
    }

    fn own_values(&self, inputs: Inputs, when: Option<When>) -> Result<Values> {
        let now = |(name, value): (String, Array)| {
            let now = when
                .map_or(Ok(value.clone()), |when| when.cut(&value))
                .and_then(|now| now.require_complete(&format!("`{name}`")).map(|()| now));
            Ok((name.clone(), now.map_err(|error| error.at_argument(&format!("values.{name}")))?))
        };
        named_values(inputs, self.values, &[])?.into_iter().map(now).collect()
    }

    /// The parameters after the shocks, and the user's values.
    pub fn given(&self, model: &Model, inputs: Inputs, when: Option<When>) -> Result<Values> {
        let shocked = model.parameters().into_iter().map(|(name, value)| {
            Ok((name.clone(), shock::apply(self.shocks, inputs, &name, value, when)?))
        });
        shocked.chain(self.own_values(inputs, when)?.into_iter().map(Ok)).collect()
    }

    /// Whether the user wrote a pair, which may fix a sum of money.
    pub fn has_own_pairs(&self) -> bool {
        self.closure.iter().any(|rule| matches!(rule, Shaped::Map(_)))
            || matches!(self.numeraire, Some(Shaped::Map(written)) if written.equation.is_some())
    }
}
