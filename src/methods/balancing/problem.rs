//! A balancing problem and its solution, with labels.

use rayon::prelude::*;

use super::finding::Finding;
use super::model::Model;
use super::response::Shape;
use super::{Method, Options, Sums, solve};
use crate::data::{Array, Audit, Cell, Dim, Level, Result};

/// With more parts than this, the audit trail keeps only their warnings and changes.
const MOST_PARTS_NOTED: usize = 30;

/// The optional arrays have the prior's dimensions in the prior's order; see
/// [`spread_over`](super::spread_over).
#[derive(Debug, Clone)]
pub struct Problem {
    pub prior: Array,
    pub sums: Vec<Sums>,
    pub options: Options,
    /// Known cells; the others are missing.
    pub fixed: Option<Array>,
    /// Limits on cells; missing where there is none.
    pub lower: Option<Array>,
    pub upper: Option<Array>,
    /// The standard deviation of each prior cell; 0 holds the cell.
    pub prior_sd: Option<Array>,
    /// A loss and a weight for each cell, in place of the method's.
    pub(super) losses: Option<Vec<(Shape, f64)>>,
}

#[derive(Debug, Clone)]
pub struct Balanced {
    pub result: Array,
    /// One for each of the problem's sums, in their order.
    pub sums: Vec<FittedSums>,
    /// The factor that `min_information_loss` puts on the prior; 1 for other methods.
    pub common_factor: Array,
    /// The loss at the result, if the options ask for it.
    pub objective: Option<Array>,
    /// The standard deviation of each result cell, if the options ask for it.
    pub posterior_sd: Option<Array>,
}

/// Arrays over the dimensions of the targets.
#[derive(Debug, Clone)]
pub struct FittedSums {
    /// Factors under the methods that scale, otherwise the terms that add up to a cell's price.
    pub multipliers: Array,
    pub achieved: Array,
    /// What each sum had to be: its target after any reconciling, or the limit that binds.
    pub required: Array,
}

impl Problem {
    pub fn new(prior: Array, sums: Vec<Sums>, options: Options) -> Problem {
        let (fixed, lower, upper, prior_sd, losses) = (None, None, None, None, None);
        Problem { prior, sums, options, fixed, lower, upper, prior_sd, losses }
    }

    /// Solves the problem, proves the result and writes both to `audit`. Dimensions that all
    /// margins have are taken one label at a time.
    pub fn solve(&self, audit: &mut Audit) -> Result<Balanced> {
        let Some(dim) = self.shared_dim() else {
            let model = Model::new(self, audit)?;
            return solve::balance(model, audit)?.in_order_of(self);
        };
        let solved = (0..dim.len()).into_par_iter().map(|at| {
            let (within, mut audit) = (Cell::at(std::slice::from_ref(dim), at), Audit::default());
            let part = self.pick(&dim.name, dim.labels.get(at))?.solve(&mut audit);
            Ok((part.map_err(|error| error.context(format!("at {within}")))?, (within, audit)))
        });
        // Collected before failing, so that the error is that of the first label on every run.
        let solved: Vec<Result<_>> = solved.collect();
        let (parts, audits): (Vec<_>, Vec<_>) = solved.into_iter().collect::<Result<_>>()?;
        merge_audits(audits, audit);
        Balanced::stack(dim, &parts)?.in_order_of(self)
    }

    /// Why the problem has no solution, and which cells it forces to zero, without solving it.
    pub fn diagnose(&self, audit: &mut Audit) -> Result<Vec<Finding>> {
        let Some(dim) = self.shared_dim() else {
            return solve::diagnose(Model::new(self, audit)?, audit);
        };
        let mut findings = Vec::new();
        for (at, label) in dim.labels.iter().enumerate() {
            let (within, mut part) = (Cell::at(std::slice::from_ref(dim), at), Audit::default());
            let found = self.pick(&dim.name, label)?.diagnose(&mut part)?;
            findings.extend(found.into_iter().map(|finding| finding.within(&within)));
            audit.absorb(part, &within);
        }
        Ok(findings)
    }

    /// Whether the multipliers are reported as factors.
    pub(super) fn has_factors(&self) -> bool {
        self.options.method.scales() && self.prior_sd.is_none()
    }

    pub(super) fn has_multipliers(&self) -> bool {
        self.options.method != Method::AdditiveRasReweighted
    }

    pub(super) fn with_arrays(&self, change: impl Fn(&Array) -> Result<Array>) -> Result<Problem> {
        let optional = |array: &Option<Array>| array.as_ref().map(&change).transpose();
        Ok(Problem {
            prior: change(&self.prior)?,
            fixed: optional(&self.fixed)?,
            lower: optional(&self.lower)?,
            upper: optional(&self.upper)?,
            prior_sd: optional(&self.prior_sd)?,
            ..self.clone()
        })
    }

    fn shared_dim(&self) -> Option<&Dim> {
        let separable = self.sums.len() > 1 && self.sums.iter().all(|sums| sums.is_margin);
        let in_all =
            |dim: &&Dim| self.sums.iter().all(|s| s.targets.find_axis(&dim.name).is_some());
        self.prior.dims().iter().find(in_all).filter(|dim| separable && !dim.labels.is_empty())
    }

    fn pick(&self, dim: &str, label: &str) -> Result<Problem> {
        let part = self.with_arrays(|array| array.pick(dim, label))?;
        let sums = self.sums.iter().map(|sums| sums.pick(&part.prior, dim, label));
        Ok(Problem { sums: sums.collect::<Result<_>>()?, ..part })
    }
}

impl Balanced {
    fn stack(dim: &Dim, parts: &[Balanced]) -> Result<Balanced> {
        let optional = |of: &dyn Fn(&Balanced) -> Option<Array>| {
            let arrays: Option<Vec<Array>> = parts.iter().map(of).collect();
            arrays.map(|arrays| Array::stack(dim.clone(), &arrays)).transpose()
        };
        let stack = |of: &dyn Fn(&Balanced) -> &Array| {
            Array::stack(dim.clone(), &parts.iter().map(of).cloned().collect::<Vec<_>>())
        };
        let sums = (0..parts[0].sums.len()).map(|at| {
            Ok(FittedSums {
                multipliers: stack(&|part| &part.sums[at].multipliers)?,
                achieved: stack(&|part| &part.sums[at].achieved)?,
                required: stack(&|part| &part.sums[at].required)?,
            })
        });
        Ok(Balanced {
            result: stack(&|part| &part.result)?,
            sums: sums.collect::<Result<_>>()?,
            common_factor: stack(&|part| &part.common_factor)?,
            objective: optional(&|part| part.objective.clone())?,
            posterior_sd: optional(&|part| part.posterior_sd.clone())?,
        })
    }

    fn in_order_of(mut self, problem: &Problem) -> Result<Balanced> {
        let order = |array: &mut Array, like: &Array| -> Result<()> {
            *array = array.broadcast(like.dims(), ["the problem", "the result"])?;
            Ok(())
        };
        for array in std::iter::once(&mut self.result).chain(&mut self.posterior_sd) {
            order(array, &problem.prior)?;
        }
        for (fitted, sums) in self.sums.iter_mut().zip(&problem.sums) {
            for array in [&mut fitted.multipliers, &mut fitted.achieved, &mut fitted.required] {
                order(array, &sums.targets)?;
            }
        }
        Ok(self)
    }
}

/// Each identity is listed once, at the part where it came closest to failing.
fn merge_audits(parts: Vec<(Cell, Audit)>, audit: &mut Audit) {
    let is_brief = parts.len() > MOST_PARTS_NOTED;
    for (within, mut part) in parts {
        for mut identity in part.identities.drain(..) {
            if !identity.at.is_empty() {
                identity.at = format!("{within} {}", identity.at);
            }
            audit.identities.push(identity);
        }
        part.notes.retain(|note| !is_brief || note.level == Level::Warning);
        audit.absorb(part, &within);
    }
    audit.merge_identities();
}
