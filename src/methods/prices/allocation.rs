//! The linear programme of production and trade. The solver gives no shadow prices, so the dual
//! programme is solved as well; the caller verifies that the two optima meet.

use faer::MatRef;
use microlp::{ComparisonOp, Error, OptimizationDirection, Problem, Solution, Variable};

use crate::data::{Diagnostic, Result};

const NON_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

pub struct Programme<'a> {
    pub coefficients: MatRef<'a, f64>,
    /// Zero for a product that is not traded.
    pub world_prices: &'a [f64],
    /// Sectors by factors.
    pub factors: MatRef<'a, f64>,
    pub supply: &'a [f64],
    pub basket: &'a [f64],
    pub deficit: f64,
}

pub struct Optimum {
    pub consumption: f64,
    pub outputs: Vec<f64>,
    pub net_exports: Vec<f64>,
    pub prices: Vec<f64>,
    pub factor_prices: Vec<f64>,
    pub exchange_rate: f64,
}

fn solve(problem: &Problem) -> Result<Solution> {
    let failed = |why: String| {
        Diagnostic::new("programme_failed", format!("the linear programme was not solved: {why}"))
            .help("Look for coefficients of extreme size.")
    };
    match problem.solve() {
        Ok(outcome) => outcome.into_solution().map_err(|_| failed("it was stopped".to_owned())),
        Err(Error::Infeasible) => Err(Diagnostic::new(
            "infeasible_programme",
            "the factors cannot earn the required trade surplus",
        )
        .help("Raise `deficit`.")),
        Err(Error::Unbounded) => {
            Err(Diagnostic::new("unbounded_programme", "consumption has no limit")
                .help("Give every activity a factor that it needs."))
        }
        Err(other) => Err(failed(other.to_string())),
    }
}

fn constrain(
    problem: &mut Problem,
    terms: impl IntoIterator<Item = (Variable, f64)>,
    relation: ComparisonOp,
    limit: f64,
) {
    let terms: Vec<(Variable, f64)> = terms.into_iter().filter(|term| term.1 != 0.0).collect();
    problem.add_constraint(terms, relation, limit);
}

impl Programme<'_> {
    pub fn solve(&self) -> Result<Optimum> {
        let (sectors, factors) = (0..self.basket.len(), 0..self.supply.len());
        let net =
            |row: usize, column: usize| f64::from(row == column) - self.coefficients[(row, column)];
        // The solver's tolerances are absolute, so each factor and the whole economy are scaled to
        // about 1.
        let units: Vec<f64> = factors
            .clone()
            .map(|k| self.factors.col(k).norm_max())
            .map(|most| if most > 0.0 { most } else { 1.0 })
            .collect();
        let scarcest = factors
            .clone()
            .map(|k| self.supply[k] / units[k])
            .filter(|&supply| supply > 0.0)
            .reduce(f64::min);
        let size = scarcest.unwrap_or(1.0);
        let (needs, supply) = (
            |j: usize, k: usize| self.factors[(j, k)] / units[k],
            |k: usize| self.supply[k] / units[k] / size,
        );

        let mut primal = Problem::new(OptimizationDirection::Maximize);
        let consumption = primal.add_var(1.0, NON_NEGATIVE);
        let outputs: Vec<Variable> =
            sectors.clone().map(|_| primal.add_var(0.0, NON_NEGATIVE)).collect();
        let range =
            |price: f64| if price > 0.0 { (f64::NEG_INFINITY, f64::INFINITY) } else { (0.0, 0.0) };
        let exports: Vec<Variable> =
            self.world_prices.iter().map(|&price| primal.add_var(0.0, range(price))).collect();
        for i in sectors.clone() {
            let made = sectors.clone().map(|j| (outputs[j], net(i, j)));
            constrain(
                &mut primal,
                made.chain([(consumption, -self.basket[i]), (exports[i], -1.0)]),
                ComparisonOp::Ge,
                0.0,
            );
        }
        for k in factors.clone() {
            constrain(
                &mut primal,
                sectors.clone().map(|j| (outputs[j], needs(j, k))),
                ComparisonOp::Le,
                supply(k),
            );
        }
        constrain(
            &mut primal,
            sectors.clone().map(|i| (exports[i], -self.world_prices[i])),
            ComparisonOp::Le,
            self.deficit / size,
        );
        let plan = solve(&primal)?;

        let mut dual = Problem::new(OptimizationDirection::Minimize);
        let exchange_rate = dual.add_var(self.deficit / size, NON_NEGATIVE);
        let prices: Vec<Variable> =
            sectors.clone().map(|_| dual.add_var(0.0, NON_NEGATIVE)).collect();
        let rents: Vec<Variable> =
            factors.clone().map(|k| dual.add_var(supply(k), NON_NEGATIVE)).collect();
        for j in sectors.clone() {
            let margin = sectors.clone().map(|i| (prices[i], net(i, j)));
            constrain(
                &mut dual,
                margin.chain(factors.clone().map(|k| (rents[k], -needs(j, k)))),
                ComparisonOp::Le,
                0.0,
            );
            if self.world_prices[j] > 0.0 {
                constrain(
                    &mut dual,
                    [(prices[j], 1.0), (exchange_rate, -self.world_prices[j])],
                    ComparisonOp::Eq,
                    0.0,
                );
            }
        }
        constrain(&mut dual, sectors.map(|i| (prices[i], self.basket[i])), ComparisonOp::Ge, 1.0);
        let values = solve(&dual)?;

        let amounts = |variables: &[Variable]| {
            variables.iter().map(|&variable| plan.var_value(variable) * size).collect()
        };
        Ok(Optimum {
            consumption: plan.var_value(consumption) * size,
            outputs: amounts(&outputs),
            net_exports: amounts(&exports),
            prices: prices.iter().map(|&price| values.var_value(price)).collect(),
            factor_prices: rents
                .iter()
                .zip(&units)
                .map(|(&rent, unit)| values.var_value(rent) / unit)
                .collect(),
            exchange_rate: values.var_value(exchange_rate),
        })
    }
}
