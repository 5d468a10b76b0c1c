//! What must hold before a solve and after it.

use super::structure::{LEAKS, MARKETS, PARAMETERS, UNKNOWNS};
use super::{Closure, Model};
use crate::data::{Array, Audit, Diagnostic, Result, Tolerance, number, text};
use crate::methods::equations::{Formula, Limits, Values};

/// Places, each with what was found there, what was expected, and the size that they are compared at.
type Findings = Vec<(String, [f64; 3])>;

impl Limits {
    /// What the identities of an equilibrium are held to.
    pub fn identities(self) -> Tolerance {
        Tolerance::relative((100.0 * self.rel_tol).max(1e-8))
    }
}

impl Model {
    /// Fails where `condition` holds, showing the formula `shown` there.
    fn refuse(
        &self,
        values: &Values,
        condition: &str,
        shown: &str,
        code: &'static str,
        [problem, help]: [&str; 2],
    ) -> Result<()> {
        let holds = self.value(condition, values)?;
        let Some(at) = holds.values().iter().position(|&cell| cell == 1.0) else { return Ok(()) };
        let (cell, shown_values) = (holds.cell(at), self.value(shown, values)?);
        let message = format!(
            "`{shown}` is {}{}: {problem}",
            number::seen(shown_values.get(&cell)?),
            cell.phrase()
        );
        Err(Diagnostic::new(code, message).help(help))
    }

    /// Checks the parameters, and gives a specific factor the supply that its stocks add up to.
    pub fn require_valid(&self, given: &mut Values) -> Result<()> {
        PARAMETERS
            .into_iter()
            .filter(|&name| name != "eta")
            .try_for_each(|name| given[name].require_finite(&format!("`{name}`")))?;
        let limits = [
            ("tx tm tp tf", "<= -1", "a tax rate must be above -1"),
            ("tfp eff pw_im pw_ex ex_shift eta", "<= 0", "it must be above 0"),
            (
                "sigma_top sigma_va sigma_arm omega sigma_c sigma_gov sigma_inv dep",
                "< 0",
                "it must not be negative",
            ),
        ];
        let help = "Correct it in the model or the shock. Rates are fractions: 0.05 for 5 %.";
        for (names, limit, problem) in limits {
            names.split(' ').try_for_each(|name| {
                self.refuse(
                    given,
                    &format!("{name} {limit}"),
                    name,
                    "invalid_parameter",
                    [problem, help],
                )
            })?;
        }
        let rules = [
            (
                "sigma_arm + omega == 0",
                "omega",
                [
                    "with `sigma_arm` at 0 too, nothing determines the home price",
                    "Raise one of the two.",
                ],
            ),
            (
                "abs(sum(own, owner) - 1) > 1e-9",
                "sum(own, owner)",
                [
                    "the shares of a factor's owners must add up to 1",
                    "Lower one share by as much as you raise another.",
                ],
            ),
            ("mobile and fs <= 0", "fs", ["a factor's supply must be above 0", help]),
            (
                "tied and fstock * fd0 <= 0",
                "fstock",
                ["a stock cannot vanish or change its sign", help],
            ),
            (
                "not mobile and not tied and fstock != 0",
                "fstock",
                [
                    "the sector does not use this factor at the benchmark",
                    "Leave that cell out; a sector that invests needs a capital stock.",
                ],
            ),
            (
                "not mobile and fs != fs0 and abs(fs / sum(fstock, sector) - 1) > 1e-9",
                "fs",
                [
                    "the factor is specific, so its total supply has no effect",
                    "Change `fstock`, the stock in each sector.",
                ],
            ),
            (
                "mobile and sum(fstock != fstock0, sector) > 0 and abs(sum(fstock, sector) / fs - \
                 1) > 1e-9",
                "sum(fstock, sector)",
                [
                    "the factor is mobile, so its stocks by sector have no effect",
                    "Change `fs`, or list the factor under `specific`.",
                ],
            ),
        ];
        rules.into_iter().try_for_each(|(condition, shown, words)| {
            self.refuse(given, condition, shown, "invalid_parameter", words)
        })?;
        given["fs"] = self.value("where(mobile, fs, sum(fstock, sector))", given)?;
        Ok(())
    }

    /// Fails on a solution of the equations that is no state of an economy.
    pub(super) fn require_meaningful(&self, state: &Values) -> Result<()> {
        let help = "Try a smaller shock or another closure.";
        let rules = [
            (
                "u < -1e-12 * abs(y) and u0 >= 0",
                "u",
                [
                    "the group cannot afford its subsistence basket",
                    "Try a smaller shock, or a `frisch` nearer -1.",
                ],
            ),
            ("inv < -1e-12 * gdp_real and inv0 >= 0", "inv", ["investment turns negative", help]),
            ("c < -1e-12 * gdp_real and c0 >= 0", "c", ["consumption turns negative", help]),
        ];
        rules.into_iter().try_for_each(|(condition, shown, words)| {
            self.refuse(state, condition, shown, "infeasible_equilibrium", words)
        })
    }

    /// A numeraire must double when all prices do.
    pub fn require_nominal(&self, numeraire: &Formula) -> Result<()> {
        let mut doubled = self.point(&self.benchmark);
        UNKNOWNS.iter().filter(|unknown| unknown.nominal).for_each(|unknown| {
            doubled[unknown.name] = doubled[unknown.name].map(|price| 2.0 * price)
        });
        let [before, after] = [&self.benchmark, &doubled]
            .map(|point| self.evaluate(numeraire, point, &[]).map(|price| price.largest()));
        let (before, after) = (before?, after?);
        if before > 0.0 && (after / before - 2.0).abs() < 1e-9 {
            return Ok(());
        }
        let message = "the numeraire does not move in step with the price level, so the system is \
                       singular: nothing fixes that level";
        Err(numeraire.blame(Diagnostic::new("singular_system", message).help(
            "Choose a nominal price, such as `cpi` or `er`. A real one can be a `target` of the \
             closure.",
        )))
    }

    /// Checks the equations, Walras' law and the accounts in some states, each with its place in words.
    pub fn verify(
        &self,
        states: &[(String, &Values)],
        tolerance: Tolerance,
        audit: &mut Audit,
    ) -> Result<()> {
        let mut verify = |name: &str, check: &dyn Fn(&Values) -> Result<Findings>| {
            let mut all = Vec::new();
            for (when, state) in states {
                all.extend(
                    check(state)?
                        .into_iter()
                        .map(|(place, triple)| (format!("{place}{when}"), triple)),
                );
            }
            audit.verify(
                name,
                tolerance,
                all.iter().map(|(_, [actual, expected, size])| (*actual, *expected, *size)),
                |at| all[at].0.trim().to_owned(),
            )
        };
        let against_gdp = |state: &Values, actual: &str, expected: &str| -> Result<Findings> {
            Ok(vec![(
                String::new(),
                [
                    self.value(actual, state)?.as_scalar()?,
                    self.value(expected, state)?.as_scalar()?,
                    state["gdp"].largest(),
                ],
            )])
        };
        verify("every market clears and every budget holds", &|state| {
            let mut gaps = Vec::new();
            for market in &MARKETS {
                let gap = self.value(market.gap, state)?;
                let size = self
                    .value(market.size, state)?
                    .broadcast(gap.dims(), [market.gap, market.size])?;
                let cells = self.cells(&gap, market.cells)?.into_iter();
                gaps.extend(cells.map(|at| {
                    (
                        format!("`{}{}`", market.name, gap.cell(at)),
                        [gap.values()[at], 0.0, size.values()[at]],
                    )
                }));
            }
            Ok(gaps)
        })?;
        verify("Walras' law: saving equals investment", &|state| {
            against_gdp(state, "sum(sav) + gov_sav + er * fsav", "inv_value + stock_value")
        })?;
        verify("GDP by expenditure equals GDP by income", &|state| {
            against_gdp(state, "gdp", "sum(pay) + itax")
        })?;
        verify("every account of the rebuilt SAM balances", &|state| {
            let sam = self.accounts.sam(state)?;
            let (received, paid) = (sam.sum_over(&["to_account"])?, sam.sum_over(&["account"])?);
            let accounts = self.accounts.all.labels.iter().enumerate();
            Ok(accounts
                .map(|(at, account)| {
                    (
                        format!("`{account}`"),
                        [received.values()[at], paid.values()[at], state["gdp"].largest()],
                    )
                })
                .collect())
        })
    }

    /// Checks that the equations give `sam` back, and hold, without any solving.
    pub fn verify_benchmark(&self, sam: &Array, audit: &mut Audit) -> Result<()> {
        let (rebuilt, tolerance, mut own) =
            (self.accounts.sam(&self.benchmark)?, Tolerance::relative(1e-8), Audit::default());
        let (sam, gdp) = (
            sam.broadcast(rebuilt.dims(), ["the rebuilt SAM", "`sam`"])?,
            self.benchmark["gdp"].largest(),
        );
        let triples =
            rebuilt.values().iter().zip(sam.values()).map(|(&found, &given)| (found, given, gdp));
        audit.verify(
            "benchmark replication: the model gives the SAM back",
            tolerance,
            triples,
            |at| sam.cell(at).to_string(),
        )?;
        self.verify(&[(" at the benchmark".to_owned(), &self.benchmark)], tolerance, &mut own)?;
        audit.identities.extend(own.identities.into_iter().take(1).map(|mut identity| {
            identity.name = "benchmark replication: every equation holds".to_owned();
            identity
        }));
        Ok(())
    }

    /// The terms of Walras' law at a point that need not be an equilibrium, which must cancel.
    pub fn leaks(&self, point: Values, audit: &mut Audit) -> Result<Vec<f64>> {
        let state = self.state(point, &[])?;
        let terms: Vec<f64> = LEAKS
            .iter()
            .map(|(_, formula)| self.value(formula, &state)?.as_scalar())
            .collect::<Result<_>>()?;
        let triple = (number::sum(terms.iter().copied()), 0.0, state["gdp"].largest());
        audit.verify(
            "Walras' law holds away from equilibrium",
            Tolerance::relative(1e-8),
            [triple],
            |_| String::new(),
        )?;
        Ok(terms)
    }

    /// Solves again with the numeraire doubled. With `may_fail`, a difference is a finding and no fault.
    pub fn verify_homogeneity(
        &self,
        given: Values,
        state: &Values,
        mut closure: Closure,
        may_fail: bool,
        audit: &mut Audit,
    ) -> Result<()> {
        closure.pairs[0].value = closure.pairs[0].value.map(|price| 2.0 * price);
        let may_fail = may_fail || state["tr_nom"].largest() > 0.0;
        let doubled = self.solve(given, state, &closure)?.state;
        let (mut places, mut triples) = (Vec::new(), Vec::new());
        for unknown in &UNKNOWNS {
            let (old, new, factor) = (
                &state[unknown.name],
                &doubled[unknown.name],
                if unknown.nominal { 2.0 } else { 1.0 },
            );
            for at in self.cells(old, unknown.cells)? {
                places.push(format!("`{}{}`", unknown.name, old.cell(at)));
                triples.push((new.values()[at], factor * old.values()[at], factor * old.largest()));
            }
        }
        match audit.verify(
            "doubling the numeraire doubles prices and leaves volumes alone",
            closure.limits.identities(),
            triples,
            |at| places[at].clone(),
        ) {
            Err(error) if may_fail => {
                audit.warn(
                    "money_matters",
                    format!(
                        "the price level has real effects, as `tr_nom` or the closure fixes a sum \
                         of money: {}",
                        text::seen(error.message())
                    ),
                );
                Ok(())
            }
            other => other,
        }
    }
}
