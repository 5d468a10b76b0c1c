//! The working behind a balanced cell, for any op that balances.

use super::certificate::FORMULA_TOLERANCE;
use super::response::Shape;
use super::{Balanced, Method, Problem, Sums, Zeros};
use crate::data::{Cell, Result, Term, number};

/// What an op knows of the cell to be explained.
pub struct CellTerms {
    /// The working of the prior cell, with the value that the problem has for it.
    pub prior: Term,
    /// The same for its standard deviation, if the problem has any.
    pub prior_sd: Option<Term>,
    /// What fixes or bounds the cell; none if nothing does.
    pub limits: Vec<Term>,
    /// All that the solution as a whole depends on, such as `trail.all_inputs()`.
    pub basis: Vec<Term>,
}

impl CellTerms {
    pub fn new(prior: Term, basis: Vec<Term>) -> CellTerms {
        CellTerms { prior, prior_sd: None, limits: Vec::new(), basis }
    }
}

impl Problem {
    /// Explains a cell of `balanced` as its prior and the multipliers of its sums. `total(n, sum)`
    /// gives the working of one target of the problem's `n`th sums.
    pub fn explain_solved(
        &self,
        balanced: &Balanced,
        cell: &Cell,
        terms: CellTerms,
        total: impl Fn(usize, &Cell) -> Result<Term>,
    ) -> Result<Term> {
        let basis = terms.basis.clone();
        let multiplier = |number: usize, sum: &Cell| {
            let value = balanced.sums[number].multipliers.get(sum)?;
            let basis = std::iter::once(total(number, sum)?).chain(basis.iter().cloned());
            Ok(self.explain_multiplier(&self.sums[number], sum, value, basis))
        };
        let how = "common factor, solved for the least information loss";
        let common = Term::derived(how, balanced.common_factor.get(cell)?, basis.clone());
        self.explain(cell, balanced.result.get(cell)?, terms, common, multiplier)
    }

    /// One multiplier, with its own total first in `basis`.
    pub fn explain_multiplier(
        &self,
        sums: &Sums,
        sum: &Cell,
        value: f64,
        basis: impl IntoIterator<Item = Term>,
    ) -> Term {
        let (kind, sum) = (self.multiplier_kind(), sums.label(sum));
        Term::derived(
            format!("{kind} of `{sum}`, solved with all others to meet the totals"),
            value,
            basis,
        )
    }

    /// The same as [`Problem::explain_solved`], for an op that has the multipliers as outputs.
    pub fn explain(
        &self,
        cell: &Cell,
        value: f64,
        terms: CellTerms,
        common_factor: Term,
        multiplier: impl Fn(usize, &Cell) -> Result<Term>,
    ) -> Result<Term> {
        let (offset, method) = (cell.offset(self.prior.dims())?, self.options.method);
        let CellTerms { prior, prior_sd, limits, basis } = terms;
        if let Some((_, reason)) = self.hold(offset) {
            let is_fixed =
                self.fixed.as_ref().is_some_and(|fixed| !fixed.values()[offset].is_nan());
            let basis =
                if is_fixed { limits } else { std::iter::once(prior).chain(prior_sd).collect() };
            return Ok(Term::derived(reason, value, basis));
        }
        if prior.value == 0.0 && self.options.zeros == Zeros::Keep {
            return Ok(Term::derived("a zero of the prior stays zero", value, [prior]));
        }
        if !self.has_multipliers() {
            let how = "the limit of additive sweeps, weighted by the current cells";
            return Ok(Term::derived(how, value, std::iter::once(prior).chain(basis)));
        }
        let mut multipliers = Vec::new();
        for (number, sums) in self.sums.iter().enumerate() {
            for (sum, coefficient) in sums.holding(self.prior.dims(), cell)? {
                let offset = sum.offset(sums.targets.dims())?;
                let mut ends = std::iter::once(&sums.targets).chain(&sums.upper);
                if ends.any(|end| end.values()[offset].is_finite()) {
                    let label = format!("{} of `{}`", self.multiplier_kind(), sums.label(&sum));
                    let term = multiplier(number, &sum)?;
                    multipliers.push((
                        if term.label.is_empty() { term.labelled(label) } else { term },
                        coefficient,
                    ));
                }
            }
        }
        let prior = prior.labelled("prior");
        let formula = match method {
            Method::MinInformationLoss => {
                scaled(Term::product([common_factor, prior]), multipliers, method)
            }
            _ if self.has_factors() => scaled(prior, multipliers, method),
            _ => self.priced(offset, value, prior, prior_sd, multipliers),
        };
        let response = self.response(offset);
        let is_stopped =
            [response.lower, response.upper].contains(&value) && formula.value != value;
        if !is_stopped || method.is_heuristic() {
            return Ok(formula);
        }
        let (lower, upper) = self.bounds(offset);
        Ok(if [lower, upper].contains(&value) && !limits.is_empty() {
            let how = format!("stopped at its bound, short of {}", number::seen(formula.value));
            Term::derived(how, value, limits.into_iter().chain([formula]))
        } else {
            Term::derived(
                "zero, since it keeps its sign and the totals leave it nothing",
                value,
                basis,
            )
        })
    }

    fn multiplier_kind(&self) -> &'static str {
        if self.has_factors() { "factor" } else { "multiplier" }
    }

    fn priced(
        &self,
        offset: usize,
        value: f64,
        prior: Term,
        prior_sd: Option<Term>,
        multipliers: Vec<(Term, f64)>,
    ) -> Term {
        let signed = |(term, coefficient): (Term, f64)| {
            if coefficient < 0.0 { term.negated() } else { term }
        };
        let gross: f64 = multipliers.iter().map(|(term, _)| term.value.abs()).sum();
        let price =
            Term::sum(multipliers.into_iter().map(signed)).labelled("sum of the multipliers");
        let (response, size) =
            (self.response(offset), Term::function("abs", prior.value.abs(), [prior.clone()]));
        let weight = match (prior_sd, self.options.method) {
            _ if self.losses.is_some() => Term::derived("weight", response.weight, [prior.clone()]),
            (Some(sd), _) => Term::product([sd.clone(), sd]).labelled("variance"),
            (None, Method::LeastSquares) => Term::constant(1.0),
            (None, Method::RelativeLeastSquares) => Term::product([prior.clone(), prior.clone()]),
            (None, Method::SizeWeightedLeastSquares) => Term::quotient(Term::constant(1.0), size),
            (None, _) => size,
        };
        let (unbounded, slope) = response.unbounded(price.value);
        let pull = Term::product([weight, price.clone()]);
        let formula = match response.shape {
            Shape::Linear => Term::sum([prior, pull.labelled("adjustment")]),
            Shape::Exponential => {
                let power = Term::quotient(pull, prior.clone());
                Term::product([prior, Term::function("exp", power.value.exp(), [power])])
            }
            Shape::Reciprocal => {
                let share = Term::quotient(pull, prior.clone()).negated();
                Term::quotient(prior, Term::sum([Term::constant(1.0), share]))
            }
            Shape::TwoSided => {
                let how = "where the cell's marginal loss equals the sum of its multipliers";
                Term::derived(how, unbounded, [prior, price])
            }
        };
        // Where large terms cancel, the formula has fewer digits than the cell.
        let rounding = FORMULA_TOLERANCE * response.prior.abs().max(slope * gross);
        match (formula.value - value).abs() {
            off if off > 1e-10 * value.abs() && off <= rounding => Term::derived(
                "its formula, to within the rounding of terms that cancel",
                value,
                [formula],
            ),
            _ => formula,
        }
    }
}

/// The prior times its factors; a negative prior is divided by them instead.
fn scaled(prior: Term, factors: Vec<(Term, f64)>, method: Method) -> Term {
    let sign = if method == Method::RasNaive { 1.0 } else { prior.value.signum() };
    let (mut above, mut below) = (vec![prior], Vec::new());
    for (factor, coefficient) in factors {
        if sign * coefficient > 0.0 { above.push(factor) } else { below.push(factor) }
    }
    let product = |mut terms: Vec<Term>| {
        if terms.len() == 1 { terms.remove(0) } else { Term::product(terms) }
    };
    if below.is_empty() { product(above) } else { Term::quotient(product(above), product(below)) }
}
