//! The parameters at which the model gives its SAM back, as formulas over the SAM's cells.

mod demand;
mod production;

use super::economy::Economy;
use crate::data::{Array, Audit, Diagnostic, Dim, MISSING, Result, dim_names};
use crate::methods::equations::Values;
use crate::methods::equilibrium::{Accounts, BLOCKS, Side};
use crate::ops::{Input, Inputs, Worksheet};

pub struct Calibration<'a> {
    pub accounts: Accounts,
    pub sheet: Worksheet<'a>,
    /// Every entry of the sheet that the model may name.
    pub values: Values,
}

impl<'a> Calibration<'a> {
    pub fn new(
        economy: &'a Economy,
        inputs: Inputs<'a>,
        audit: &mut Audit,
    ) -> Result<Calibration<'a>> {
        let (accounts, account) = economy.accounts(inputs)?;
        let mut sheet = Worksheet::new(inputs, &[]);
        accounts.words.iter().for_each(|(word, labels)| sheet.labels(word, labels));
        sheet.dim("account", &accounts.all.renamed(account));
        sheet.input_as("sam", &economy.sam, inputs.array(&economy.sam)?.clone());
        let mut calibration = Calibration { accounts, sheet, values: Values::new() };
        calibration.blocks()?;
        calibration.options(economy)?;
        calibration.production(economy, audit)?;
        calibration.incomes()?;
        calibration.demand(economy, audit)?;
        Ok(calibration)
    }

    fn define(&mut self, entries: &[(&str, &str, &str)]) -> Result<()> {
        for (name, label, formula) in entries {
            let label = if label.is_empty() { name } else { label };
            self.values.insert(
                (*name).to_owned(),
                self.sheet.define(name, label, formula)?.with_unit(None),
            );
        }
        Ok(())
    }

    fn constant(&mut self, name: &str, array: Array) {
        self.values.insert(name.to_owned(), self.sheet.constant(name, name, array));
    }

    /// Dimensions by their names, such as "factor sector".
    fn dims(&self, names: &str) -> Vec<Dim> {
        names
            .split_whitespace()
            .map(|name| self.accounts.dim(&format!("{}s", name.trim_start_matches("to_")), name))
            .collect()
    }

    /// Fails where `condition` holds; `{}` in the problem stands for the places, with the values `shown`.
    fn refuse(
        &self,
        condition: &str,
        shown: &[&str],
        argument: &str,
        [problem, help]: [&str; 2],
    ) -> Result<()> {
        let code = if argument == "sam" { "invalid_sam" } else { "invalid_parameter" };
        self.sheet.refuse(condition, shown, |places| {
            Diagnostic::new(code, problem.replace("{}", &places))
                .help(help)
                .at_argument(&format!("model.{argument}"))
        })
    }

    /// An option over the dimensions `names`. Cells that it leaves out are missing; all get `default` without it.
    fn option(
        &mut self,
        name: &str,
        input: Option<&'a Input>,
        names: &str,
        default: f64,
    ) -> Result<()> {
        let dims = self.dims(names);
        let Some(input) = input else {
            self.constant(name, Array::filled(dims, default)?);
            return Ok(());
        };
        let (given, zeros) = (format!("{name}_given"), format!("{name}_cells"));
        let array = self.sheet.input_as(&given, input, self.sheet.inputs.array(input)?.clone());
        for own in array.dims() {
            let dim = dims.iter().find(|dim| dim.name == own.name).ok_or_else(|| {
                let message = format!(
                    "{} has {}, but the model needs {}",
                    input.name(),
                    dim_names(array.dims()),
                    dim_names(&dims)
                );
                input.blame()(
                    Diagnostic::new("dimensions_mismatch", message)
                        .help("Give the dimensions those names, in the source or with rename."),
                )
            })?;
            own.labels
                .iter()
                .try_for_each(|label| dim.locate(label).map(drop))
                .map_err(input.blame())?;
        }
        self.sheet.constant(&zeros, "", Array::filled(dims, 0.0)?);
        let spread =
            if array.dims().is_empty() { given } else { format!("align({given}, {zeros}, none)") };
        self.define(&[(name, "", &format!("{zeros} + {spread}"))])
    }

    /// Names each block of the SAM.
    fn blocks(&mut self) -> Result<()> {
        let all = self.accounts.all.clone();
        self.sheet.constant("none", "not given", Array::scalar(MISSING));
        self.sheet.constant(
            "accounts",
            "",
            Array::filled(vec![all.clone(), all.user_side()], 0.0)?,
        );
        self.define(&[(
            "S",
            "the SAM",
            "align(rename(sam, $account, account, $to_account, to_account), accounts, 0)",
        )])?;
        let (factors, taxes) =
            (self.accounts.dim("factors", "factor"), self.accounts.dim("factor_taxes", "tax"));
        let on_diagonal =
            (0..factors.len().pow(2)).map(|at| f64::from(at % (factors.len() + 1) == 0));
        self.sheet.constant(
            "is_taxed",
            "1 for the factor's own tax",
            Array::new(vec![factors.clone(), taxes], on_diagonal.collect())?,
        );
        for (name, rows, columns) in BLOCKS {
            let mut formula = "S".to_owned();
            for (Side(word, dim), own) in [(rows, "account"), (columns, "to_account")] {
                formula = match (word, dim) {
                    (_, "") => format!("{formula}[{own}=${word}]"),
                    ("factor_taxes", _) => format!(
                        "sum(is_taxed * rename({formula}[{own}=[${word}]], {own}, tax), tax)"
                    ),
                    _ => format!("rename({formula}[{own}=[${word}]], {own}, {dim})"),
                };
            }
            self.define(&[(
                &format!("{name}0"),
                &format!("{} in the SAM", name.replace('_', " ")),
                &formula,
            )])?;
        }
        Ok(())
    }

    fn options(&mut self, economy: &'a Economy) -> Result<()> {
        let options = [
            ("sigma_top", &economy.sigma_top, "sector", 0.0),
            ("sigma_va", &economy.sigma_va, "sector", 1.0),
            ("sigma_arm", &economy.sigma_arm, "sector", 2.0),
            ("omega", &economy.omega, "sector", 2.0),
            ("eta", &economy.eta, "sector", f64::INFINITY),
            ("dep", &economy.dep, "sector", 0.0),
            ("sigma_gov", &economy.sigma_gov, "", 0.0),
            ("sigma_inv", &economy.sigma_inv, "", 0.0),
            ("zeta", &economy.zeta, "", 1.0),
            ("theta", &economy.theta, "", 0.0),
        ];
        for (name, input, dims, default) in options {
            self.option(&format!("{name}0"), input.as_ref(), dims, default)?;
            let (value, what) = (&self.values[&format!("{name}0")], format!("`{name}`"));
            let checked = if name == "eta" {
                value.require_complete(&what)
            } else {
                value.require_finite(&what)
            };
            checked.map_err(|error| error.at_argument(&format!("model.{name}")))?;
        }
        let constants = [
            ("tfp pw_im pw_ex ex_shift inv_shift inv_eff pd pe", "sector", 1.0),
            ("gov_vol tax_adj cons_adj inv_adj er cpi", "", 1.0),
            ("eff", "factor", 1.0),
            ("pop", "household", 1.0),
            ("tr_nom ev ev_percent", "household", 0.0),
            ("c_shift", "sector household", 0.0),
        ];
        for (names, dims, value) in constants {
            let array = Array::filled(self.dims(dims), value)?;
            names.split(' ').for_each(|name| self.constant(&format!("{name}0"), array.clone()));
        }
        let factors = self.accounts.dim("factors", "factor");
        economy
            .specific
            .iter()
            .try_for_each(|factor| factors.locate(factor).map(drop))
            .map_err(|error| error.at_argument("model.specific"))?;
        let flags = |test: &dyn Fn(&str) -> bool| {
            Array::new(
                vec![factors.clone()],
                factors.labels.iter().map(|factor| f64::from(test(factor))).collect(),
            )
        };
        self.constant(
            "mobile",
            flags(&|factor| !economy.specific.iter().any(|specific| specific == factor))?,
        );
        self.constant("is_capital", flags(&|factor| factor == self.accounts.label("capital"))?);
        Ok(())
    }
}
