use super::arguments::{require_with, with_balancing_arguments};
use super::constraints;
use crate::data::{Audit, Cell, Dim, Result, Term};
use crate::methods::balancing::{Problem, Sums, spread_over};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

with_balancing_arguments! {
/// Balances a social accounting matrix, so that every account receives what it pays.
///
/// # Method
///
/// As [`balance`](balance.md), with one constraint for each account: its row less its column is
/// zero. Totals need not be known. Without any, `gras` gives `a d_i / d_j` for a positive cell and
/// `a d_j / d_i` for a negative one, with one factor `d` for each account, and the diagonal stays.
///
/// # Identities
///
/// Those of `balance`, with rows equal to columns and the known totals met.
///
/// # Example
///
/// ```yaml
/// sam:
///   op: balance_sam
///   prior: raw_sam
///   totals: known_totals
/// ```
///
/// # Errors
///
/// `one_way_account`: where signs are kept, an account or a group of them that only pays or only
/// receives could balance only by vanishing.
pub struct BalanceSam {
    /// The square table to start from; a column pays a row.
    prior: Input,
    /// The totals of the accounts for which they are known; missing or absent for the others.
    totals: Option<Input>,
    /// The standard deviation of each known total; 0 keeps it exact.
    totals_sd: Option<Input>,
}
}

impl BalanceSam {
    fn problem(&self, inputs: Inputs) -> Result<(Problem, Vec<Dim>)> {
        let shared = self.shared();
        let square = shared.scaled_prior(inputs)?.square(&self.prior.name());
        let (prior, accounts) = square.map_err(self.prior.blame())?;
        let mut sums = vec![Sums::accounts("receipts less payments", &prior, &accounts)?];
        if let Some(input) = &self.totals {
            let totals = spread_over(inputs.array(input)?, &accounts, &input.name());
            let mut totals = Sums::margin("totals", &prior, &totals.map_err(input.blame())?)?;
            if let Some(input) = &self.totals_sd {
                let sd = spread_over(inputs.array(input)?, &accounts, &input.name());
                let mut sd = sd.map_err(input.blame())?;
                let unknown = sd.values_mut().iter_mut().zip(totals.targets.values());
                unknown.filter(|(_, total)| total.is_nan()).for_each(|(sd, _)| *sd = 0.0);
                totals = totals.with_sd(&sd).map_err(input.blame())?;
            }
            sums.push(totals);
        }
        Ok((shared.problem(inputs, prior, sums)?, accounts))
    }
}

impl Op for BalanceSam {
    const NAME: &'static str = "balance_sam";
    const OUTPUTS: &'static [Output] = &[
        Output::new("result", "The balanced matrix."),
        Output::new("totals", "What each account receives, and so pays."),
        constraints::RESIDUALS,
        constraints::TABLE,
        constraints::OBJECTIVE,
        constraints::POSTERIOR_SD,
    ];

    fn validate(&self) -> Result<()> {
        require_with("totals_sd", &self.totals_sd, "totals", &self.totals)?;
        self.shared().validate()
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        constraints::lacks(self.method, output)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let (problem, accounts) = self.problem(**step)?;
        problem.require_circular_flow(&accounts).map_err(self.prior.blame())?;
        let result = constraints::solve(self, problem, step)?.result;
        let payers: Vec<String> = accounts.iter().map(|dim| dim.user_side().name).collect();
        step.put("totals", result.sum_over(&payers)?);
        step.put("result", result);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let (problem, accounts) = self.problem(**trail)?;
        match output {
            "result" => {
                let (shared, own) = (self.shared(), 1 + usize::from(self.totals.is_some()));
                let total = |position: usize, sum: &Cell| match (position, &self.totals) {
                    (0, _) => Ok(Term::constant(0.0).labelled("receipts less payments")),
                    (1, Some(totals)) => trail.cell(totals, sum),
                    _ => Ok(self.blocks[position - own].total(trail, sum)),
                };
                let terms = shared.cell_terms(trail, &problem, cell)?;
                problem.explain_solved(&problem.solve(&mut Audit::default())?, cell, terms, total)
            }
            "totals" => {
                let payers: Vec<Dim> = accounts.iter().map(Dim::user_side).collect();
                let receipts = (0..payers.iter().map(Dim::len).product())
                    .map(|at| trail.output_cell("result", &cell.joined(&Cell::at(&payers, at))));
                Ok(Term::sum(receipts.collect::<Result<Vec<_>>>()?))
            }
            _ => constraints::explain(trail, output, cell),
        }
    }
}
