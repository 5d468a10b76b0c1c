//! A linear model solved for its endogenous variables, with its multipliers and roots.

use faer::{Mat, c64};
use indexmap::{IndexMap, IndexSet};

use crate::data::{Array, Diagnostic, Result, memory};
use crate::methods::equations::{Formula, Formulas, Linear, Scope, System, Values};
use crate::methods::linear::Lu;

/// Smaller roots are those of variables that have no dynamics of their own.
const LEAST_ROOT: f64 = 1e-6;

/// A predetermined term: an endogenous or exogenous variable by its position, and its lag.
#[derive(Clone, Copy, PartialEq)]
enum Term {
    Endogenous(usize, usize),
    Exogenous(usize, usize),
}

pub struct ReducedForm {
    pub endogenous: Vec<String>,
    pub exogenous: Vec<String>,
    /// The structural form; its first unknowns are the endogenous variables, and the terms follow.
    pub structure: Linear,
    terms: Vec<Term>,
    /// By endogenous variable: the constant, and then the coefficient of each term.
    pub coefficients: Mat<f64>,
    pub order: String,
}

impl ReducedForm {
    /// The variables are those named as such, with their shapes from `values` where they have any.
    pub fn new(
        equations: &Formulas,
        endogenous: &[Formula],
        exogenous: &[&str],
        values: &Values,
    ) -> Result<ReducedForm> {
        let (outside, none) = (|name: &str, _| Ok(values.get(name).cloned()), Formulas::new());
        let names: IndexSet<&str> =
            endogenous.iter().map(Formula::variable).chain(exogenous.iter().copied()).collect();
        let mut system = System::new(Scope::new(
            &none,
            &outside,
            values.keys().map(String::as_str).chain(names.clone()),
        ));
        let shape = |name: &str| values.get(name).cloned().unwrap_or_else(|| Array::scalar(0.0));

        let mut solved: IndexSet<String> = IndexSet::new();
        for selection in endogenous {
            let (name, shape) = (selection.variable(), shape(selection.variable()));
            let cells = selection.offsets(&shape)?;
            system.free(name, 0, &shape, &cells, false)?;
            solved.extend(cells.iter().map(|&at| format!("{name}{}", shape.cell(at))));
        }
        let written = equations
            .values()
            .flat_map(Formula::references)
            .filter(|r| names.contains(r.name.as_str()));
        let written: IndexSet<(&str, i64)> = written.map(|r| (r.name.as_str(), r.shift)).collect();
        let (mut given, mut terms) = (IndexSet::new(), Vec::new());
        for (name, shift) in written {
            let (shape, lag) = (shape(name), shift.unsigned_abs() as usize);
            system.suffix = if shift == 0 { String::new() } else { format!("[{shift}]") };
            for at in 0..shape.len() {
                let label = format!("{name}{}", shape.cell(at));
                terms.push(match solved.get_index_of(&label) {
                    Some(_) if lag == 0 => continue,
                    Some(position) => Term::Endogenous(position, lag),
                    None => Term::Exogenous(given.insert_full(label).0, lag),
                });
                system.free(name, shift, &shape, &[at], false)?;
            }
        }
        system.suffix.clear();
        for equation in equations.values() {
            system.require_all(equation, 0)?;
        }
        let structure = system.linear(|name| {
            let error =
                Diagnostic::new("not_linear", "the equation is not linear in the variables").help(
                    "A name without a value counts as a variable, so check the coefficients' \
                     names. For a non-linear model, use `shocks` in `simulate_equations`.",
                );
            equations
                .get(name.split('[').next().unwrap_or(name))
                .map_or(error.clone(), |equation| equation.blame(error))
        })?;

        let count = solved.len();
        let (order, factors) = structure.factorised(count)?;
        memory::require_cells(3 * count * (count + terms.len()), || "the reduced form".to_owned())?;
        let mut right = vec![vec![0.0; count]; 1 + terms.len()];
        for (at, row) in structure.rows.iter().enumerate() {
            right[0][at] = -structure.constants[at];
            row.iter()
                .filter(|entry| entry.0 as usize >= count)
                .for_each(|&(term, slope)| right[1 + term as usize - count][at] = -slope);
        }
        let columns: Vec<Vec<f64>> = right.iter().map(|column| factors.solve(column)).collect();
        let coefficients = Mat::from_fn(count, columns.len(), |i, j| columns[j][i] + 0.0);
        Ok(ReducedForm {
            endogenous: solved.into_iter().collect(),
            exogenous: given.into_iter().collect(),
            structure,
            terms,
            coefficients,
            order,
        })
    }

    /// The effects of a unit change in one period, in that period and the `horizon` after it.
    pub fn interim(&self, horizon: usize) -> Vec<Mat<f64>> {
        let mut effects: Vec<Mat<f64>> = Vec::new();
        for now in 0..=horizon {
            let mut effect = Mat::zeros(self.endogenous.len(), self.exogenous.len());
            for (&term, column) in self.terms.iter().zip(self.coefficients.col_iter().skip(1)) {
                match term {
                    Term::Exogenous(at, lag) if lag == now => {
                        let mut own = effect.col_mut(at);
                        own += column;
                    }
                    Term::Endogenous(at, lag) if lag <= now => {
                        effect += column * effects[now - lag].row(at)
                    }
                    _ => {}
                }
            }
            effects.push(effect);
        }
        effects
    }

    /// The effects of a lasting unit change once all is at rest; `None` with a unit root.
    pub fn long_run(&self) -> Option<Mat<f64>> {
        let count = self.endogenous.len();
        let (mut rest, mut push) =
            (Mat::<f64>::identity(count, count), Mat::<f64>::zeros(count, self.exogenous.len()));
        for (&term, column) in self.terms.iter().zip(self.coefficients.col_iter().skip(1)) {
            match term {
                Term::Endogenous(at, _) => (0..count).for_each(|i| rest[(i, at)] -= column[i]),
                Term::Exogenous(at, _) => (0..count).for_each(|i| push[(i, at)] += column[i]),
            }
        }
        Some(Lu::of_owned(rest).ok()?.solve(push.as_ref()))
    }

    /// The eigenvalues of the companion matrix, the largest first.
    pub fn roots(&self) -> Result<Vec<c64>> {
        let mut states: IndexMap<(usize, usize), Option<usize>> = IndexMap::new();
        for (column, &term) in (1..).zip(&self.terms) {
            if let Term::Endogenous(at, lag) = term {
                (1..lag).for_each(|shorter| _ = states.entry((at, shorter)).or_default());
                states.insert((at, lag), Some(column));
            }
        }
        if states.is_empty() {
            return Ok(Vec::new());
        }
        memory::require_cells(3 * states.len().pow(2), || "finding the roots".to_owned())?;
        let states: Vec<_> = states.into_iter().collect();
        let companion =
            Mat::from_fn(states.len(), states.len(), |i, j| match (states[i].0, states[j]) {
                ((at, 1), (_, column)) => {
                    column.map_or(0.0, |column| self.coefficients[(at, column)])
                }
                ((at, lag), (state, _)) => f64::from(state == (at, lag - 1)),
            });
        let mut roots = companion.eigenvalues().map_err(|_| {
            Diagnostic::new("not_converged", "the roots of the model cannot be found")
        })?;
        roots.retain(|root| root.norm() > LEAST_ROOT);
        roots.sort_by(|a, b| b.norm().total_cmp(&a.norm()).then(b.im.total_cmp(&a.im)));
        Ok(roots)
    }
}
