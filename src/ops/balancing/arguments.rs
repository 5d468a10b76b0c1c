//! The arguments that the balancing ops share, and how they become a problem.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::blocks::Block;
use crate::data::written::{Never, Shaped};
use crate::data::{
    Array, Cell, Diagnostic, Dim, MISSING, Result, Selection, Term, common_unit, dim_names, number,
};
use crate::methods::balancing::{CellTerms, Options, Problem, Sums, spread_over};
use crate::ops::{Input, Inputs, Trail};

/// Declares an op's struct: its own fields, then those that every balancing op takes.
macro_rules! with_balancing_arguments {
    ($(#[$page:meta])* pub struct $op:ident { $($own:tt)* }) => {
        $(#[$page])*
        #[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        pub struct $op {
            $($own)*
            /// What "nearest to the prior" means.
            #[serde(default)]
            method: $crate::methods::balancing::Method,
            /// Stops a cell at zero where the method would flip its sign.
            #[serde(default)]
            keep_signs: bool,
            /// What happens to the zero cells of the prior.
            #[serde(default)]
            zeros: $crate::methods::balancing::Zeros,
            /// What happens to the negative cells of the prior.
            #[serde(default)]
            negatives: $crate::methods::balancing::Negatives,
            /// Known cells: an array that is missing or lacks the labels elsewhere, or a list of
            /// `where` and `value`. A cell that is zero in the prior may be fixed too.
            fixed: Option<super::arguments::Fixed>,
            /// Limits on single cells. Where entries overlap, the tightest holds.
            #[serde(default)]
            bounds: $crate::data::written::OneOrMany<super::arguments::Bound>,
            /// Further sums over chosen cells, or a whole coarser table.
            #[serde(default)]
            blocks: $crate::data::written::OneOrMany<super::blocks::Block>,
            /// The standard deviation of each prior cell; 0 holds the cell. For `gls`, `ras`,
            /// `gras` and `reverse_entropy`.
            prior_sd: Option<$crate::ops::Input>,
            /// A positive number to multiply the prior by first.
            prior_scale: Option<$crate::ops::Input>,
            /// How the multipliers are found.
            #[serde(default)]
            solver: $crate::methods::balancing::Solver,
            /// A sum may miss its target by this share of the target or of the summed sizes of
            /// its cells, whichever is larger. Default: 1e-10.
            rel_tol: Option<f64>,
            /// The most sweeps and Newton steps in all. Default: 10000.
            max_iterations: Option<usize>,
        }

        impl $op {
            fn shared(&self) -> super::arguments::Shared<'_> {
                let defaults = $crate::methods::balancing::Options::of(self.method);
                super::arguments::Shared {
                    prior: &self.prior,
                    fixed: self.fixed.as_ref(),
                    bounds: &self.bounds,
                    blocks: &self.blocks,
                    prior_sd: self.prior_sd.as_ref(),
                    prior_scale: self.prior_scale.as_ref(),
                    options: $crate::methods::balancing::Options {
                        keep_signs: self.keep_signs,
                        zeros: self.zeros,
                        negatives: self.negatives,
                        solver: self.solver,
                        rel_tol: self.rel_tol.unwrap_or(defaults.rel_tol),
                        max_iterations: self.max_iterations.unwrap_or(defaults.max_iterations),
                        ..defaults
                    },
                }
            }
        }
    };
}
pub(super) use with_balancing_arguments;

pub(super) type Fixed = Shaped<Input, Vec<FixedCells>, Never>;

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct FixedCells {
    /// A label or a list of labels by dimension; a dimension left out is taken whole.
    #[serde(rename = "where")]
    cells: Selection,
    /// The value of each of those cells: a number, or an array that has them.
    value: Input,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Bound {
    /// The cells to bound; all by default.
    #[serde(rename = "where", default)]
    cells: Selection,
    /// The least value: a number, or an array that is missing where there is no limit.
    lower: Option<Input>,
    /// The greatest value, likewise.
    upper: Option<Input>,
}

pub(super) struct Shared<'a> {
    pub prior: &'a Input,
    pub fixed: Option<&'a Fixed>,
    pub bounds: &'a [Bound],
    pub blocks: &'a [Block],
    pub prior_sd: Option<&'a Input>,
    pub prior_scale: Option<&'a Input>,
    pub options: Options,
}

/// Values for chosen cells.
pub(super) type Entry<'a> = (Option<&'a Selection>, &'a Input);

impl Shared<'_> {
    pub fn validate(&self) -> Result<()> {
        for (number, block) in (1..).zip(self.blocks) {
            block.validate().map_err(|error| error.at_argument(&format!("blocks.{number}")))?;
        }
        validate_bounds(self.bounds, "bounds")?;
        self.options.validate(self.prior_sd.is_some())
    }

    /// The prior, times `prior_scale`.
    pub fn scaled_prior(&self, inputs: Inputs) -> Result<Array> {
        let prior = inputs.array(self.prior)?;
        let Some(input) = self.prior_scale else { return Ok(prior.clone()) };
        let scale = inputs.scalar(input)?;
        require_positive("prior_scale", Some(scale))?;
        Ok(if scale == 1.0 {
            prior.clone()
        } else {
            prior.map(|cell| cell * scale).with_unit(None)
        })
    }

    /// The problem with the op's own `sums`, then the blocks.
    pub fn problem(&self, inputs: Inputs, prior: Array, mut sums: Vec<Sums>) -> Result<Problem> {
        for (number, block) in (1..).zip(self.blocks) {
            let name = format!("blocks.{number}");
            sums.push(block.sums(&name, inputs, &prior).map_err(|error| error.at_argument(&name))?);
        }
        let dims = prior.dims();
        let prior_sd = self.prior_sd.map(|input| {
            let sd = inputs.numbers(input)?.broadcast(dims, [&self.prior.name(), &input.name()]);
            sd.map_err(input.blame())
        });
        let mut problem = Problem::new(prior.clone(), sums, self.options);
        problem.prior_sd = prior_sd.transpose()?;
        problem.fixed = lay_out(inputs, dims, &self.fixed_entries(), None)?;
        [problem.lower, problem.upper] = bound_arrays(inputs, dims, self.bounds)?;
        Ok(problem)
    }

    pub fn cell_terms(&self, trail: &Trail, problem: &Problem, cell: &Cell) -> Result<CellTerms> {
        let mut prior = trail.cell(self.prior, cell)?;
        if let Some(scale) = self.prior_scale {
            prior = Term::product([prior, trail.cell(scale, cell)?]);
        }
        let mut terms = CellTerms::new(prior, trail.all_inputs());
        terms.prior_sd = self.prior_sd.map(|sd| trail.cell(sd, cell)).transpose()?;
        let is_fixed = problem.fixed.as_ref().map(|fixed| fixed.get(cell)).transpose()?;
        terms.limits = match is_fixed.filter(|value| !value.is_nan()) {
            Some(_) => stated(trail, &self.fixed_entries(), cell),
            None => stated(trail, &bound_entries(self.bounds).concat(), cell),
        };
        Ok(terms)
    }

    fn fixed_entries(&self) -> Vec<Entry<'_>> {
        match self.fixed {
            Some(Shaped::Single(array)) => vec![(None, array)],
            Some(Shaped::List(list)) => list.iter().map(|f| (Some(&f.cells), &f.value)).collect(),
            Some(Shaped::Map(_)) | None => Vec::new(),
        }
    }
}

/// The lower and the upper limits among `bounds`.
pub(super) fn bound_entries(bounds: &[Bound]) -> [Vec<Entry<'_>>; 2] {
    let ends: [fn(&Bound) -> Option<&Input>; 2] = [|b| b.lower.as_ref(), |b| b.upper.as_ref()];
    ends.map(|end| bounds.iter().filter_map(|b| Some((Some(&b.cells), end(b)?))).collect())
}

/// The same as arrays over `dims`, missing where there is no limit.
pub(super) fn bound_arrays(
    inputs: Inputs,
    dims: &[Dim],
    bounds: &[Bound],
) -> Result<[Option<Array>; 2]> {
    let [lower, upper] = bound_entries(bounds);
    Ok([
        lay_out(inputs, dims, &lower, Some(f64::max))?,
        lay_out(inputs, dims, &upper, Some(f64::min))?,
    ])
}

pub(super) fn validate_bounds(bounds: &[Bound], key: &str) -> Result<()> {
    let Some(at) = bounds.iter().position(|b| b.lower.is_none() && b.upper.is_none()) else {
        return Ok(());
    };
    Err(Diagnostic::new("missing_key", "a bound needs `lower` or `upper`")
        .help("Give one or both.")
        .at_argument(&format!("{key}.{}", at + 1)))
}

/// The cells of the inputs among `entries` that state something for `cell`.
pub(super) fn stated(trail: &Trail, entries: &[Entry], cell: &Cell) -> Vec<Term> {
    let entries =
        entries.iter().filter(|(cells, _)| cells.is_none_or(|cells| chooses(cells, cell)));
    // An array that lacks the cell's labels says nothing of it.
    let terms = entries.filter_map(|(_, input)| trail.cell(input, cell).ok());
    terms.filter(|term| !term.value.is_nan()).collect()
}

pub(super) fn chooses(cells: &Selection, cell: &Cell) -> bool {
    cells.0.iter().all(|(dim, labels)| labels.iter().any(|label| cell.get(dim) == Some(label)))
}

/// One array over `dims` from the entries, missing elsewhere. Two values for a cell are merged by
/// `tighter`, or else must agree.
fn lay_out(
    inputs: Inputs,
    dims: &[Dim],
    entries: &[Entry],
    tighter: Option<fn(f64, f64) -> f64>,
) -> Result<Option<Array>> {
    if entries.is_empty() {
        return Ok(None);
    }
    let mut all = Array::filled(dims.to_vec(), MISSING)?;
    for &(cells, input) in entries {
        let (given, name) = (inputs.array(input)?, input.name());
        let unit =
            common_unit([("an earlier entry", &all), (&name, given)]).map_err(input.blame())?;
        let spread = match given.dims() {
            [] => given.clone(),
            _ => spread_over(given, dims, &name).map_err(input.blame())?,
        };
        for offset in cells.unwrap_or(&Selection::default()).offsets(dims).map_err(input.blame())? {
            let (old, new) = (all.values()[offset], spread.values()[offset % spread.len()]);
            all.values_mut()[offset] = match tighter {
                Some(tighter) => tighter(old, new),
                None if old.is_nan() || new.is_nan() || old == new => old.max(new),
                None => {
                    let (cell, old, new) = (all.cell(offset), number::seen(old), number::seen(new));
                    let message = format!("{cell} is fixed both at {old} and at {new}");
                    return Err(input.blame()(
                        Diagnostic::new("repeated_cell", message).help("Keep one of them."),
                    ));
                }
            };
        }
        all = all.with_unit(unit.as_deref());
    }
    Ok(Some(all))
}

/// The rows and the columns of an input that must be a plain matrix.
pub(super) fn two_dims<'a>(array: &'a Array, input: &Input) -> Result<[&'a Dim; 2]> {
    let [rows, columns] = array.dims() else {
        let message =
            format!("{} has {}, but needs two dimensions", input.name(), dim_names(array.dims()));
        let help =
            "Give products as rows and users as columns; use `for_each` for a further dimension.";
        return Err(input.blame()(Diagnostic::new("dimensions_mismatch", message).help(help)));
    };
    Ok([rows, columns])
}

pub(super) fn require_positive(key: &str, value: Option<f64>) -> Result<()> {
    match value {
        Some(value) if !(value > 0.0 && value.is_finite()) => {
            let message = format!("`{key}` is {}", number::seen(value));
            Err(Diagnostic::new("invalid_value", message)
                .help("It must be a positive number.")
                .at_argument(key))
        }
        _ => Ok(()),
    }
}

/// Fails if the argument `key` is given without the argument `needed`.
pub(super) fn require_with(
    key: &str,
    given: &Option<Input>,
    needed: &str,
    other: &Option<Input>,
) -> Result<()> {
    if given.is_some() && other.is_none() {
        let error = Diagnostic::new("missing_key", format!("`{key}` needs `{needed}`"));
        return Err(error.help("Give both or neither.").at_argument(key));
    }
    Ok(())
}
