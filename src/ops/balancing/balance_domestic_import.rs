use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::{Bound, bound_arrays, require_positive, two_dims, validate_bounds};
use super::blocks::group_pairs;
use super::constraints;
use crate::data::written::OneOrMany;
use crate::data::{Array, Cell, Dim, MISSING, Result, Selection, Term};
use crate::methods::balancing::{DomesticImport, ORIGIN, ORIGINS, Problem, Sums};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// Estimates domestic and imported use together, in finer detail than the official table.
///
/// # Method
///
/// With `k = (value + epsilon) / (prior + epsilon)`, it minimises over both matrices the sum of
/// `(k - 1)^2 + (1/k - 1)^2` over the intermediate cells, plus `final_weight` times the sum of
/// `(k - 1)^2` over the final uses. `epsilon` lets a zero cell grow, and the reciprocal keeps a
/// large cell from collapsing. For a negative prior, `epsilon` is taken off instead.
///
/// Users that are named like a product are sectors; the others are final uses. A cell whose prior
/// is not negative stays so, unless it is in `allow_negative`. To limit an input coefficient or an
/// export share, bound the cell by that share times output.
///
/// # Identities
///
/// The rows add up to output and imports, each sector's inputs to its output less value added, and
/// the groups to the official tables. Bounds hold, and the result is proved optimal as in `balance`.
///
/// # Example
///
/// ```yaml
/// split:
///   op: balance_domestic_import
///   domestic: domestic_prior
///   imported: import_prior
///   output: output
///   imports: imports
///   value_added: value_added
///   groups: sector_groups
///   domestic_blocks: official_domestic
///   imported_blocks: official_imports
///   bounds: {where: {origin: imported, to_sector: exports}, upper: 0}
/// ```
///
/// # References
///
/// Révész (2017), section 3.3; see [Balancing](../balancing.md#references).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct BalanceDomesticImport {
    /// The prior of domestic use: products by sectors and final uses.
    domestic: Input,
    /// The prior of imported use, with the same labels.
    imported: Input,
    /// Output by product.
    output: Input,
    /// Imports by product.
    imports: Input,
    /// Value added by sector, with the net product taxes on its inputs.
    value_added: Input,
    /// A table of two columns: each product and its group.
    groups: Input,
    /// Official domestic use: groups by groups and final uses, under the priors' dimension names.
    domestic_blocks: Input,
    /// Official imported use, likewise.
    imported_blocks: Input,
    /// Added to both value and prior, in the unit of the data. Default: 0.1.
    epsilon: Option<f64>,
    /// The weight of the final uses in the loss. Default: 10.
    final_weight: Option<f64>,
    /// Limits on cells. `where` may also choose an `origin`: `domestic` or `imported`.
    #[serde(default)]
    bounds: OneOrMany<Bound>,
    /// Limits on domestic plus imported use.
    #[serde(default)]
    total_bounds: OneOrMany<Bound>,
    /// Cells that may turn negative, by label and `origin`.
    #[serde(default)]
    allow_negative: OneOrMany<Selection>,
    /// As in `balance`. Default: 1e-10.
    rel_tol: Option<f64>,
    /// The most Newton steps. Default: 10000.
    max_iterations: Option<usize>,
}

impl BalanceDomesticImport {
    fn problem(&self, inputs: Inputs) -> Result<Problem> {
        let domestic = inputs.numbers(&self.domestic)?;
        let [products, users] = two_dims(domestic, &self.domestic)?;
        let by_product =
            |input| inputs.aligned(input, std::slice::from_ref(products), &self.domestic);
        let blocks = inputs.numbers(&self.domestic_blocks)?.leading(&[&products.name, &users.name]);
        let blocks = blocks.map_err(self.domestic_blocks.blame())?;
        two_dims(&blocks, &self.domestic_blocks)?;
        let dims = [&[Dim::of(ORIGIN, ORIGINS)], domestic.dims()].concat();
        let signed = self.allow_negative.iter().map(|cells| cells.offsets(&dims));
        let signed =
            signed.collect::<Result<Vec<_>>>().map_err(|e| e.at_argument("allow_negative"))?;
        let model = DomesticImport {
            priors: [
                domestic.clone(),
                inputs.aligned(&self.imported, domestic.dims(), &self.domestic)?,
            ],
            supplies: [by_product(&self.output)?, by_product(&self.imports)?],
            value_added: by_product(&self.value_added)?,
            groups: group_pairs(inputs.table(&self.groups)?).map_err(self.groups.blame())?,
            blocks: [
                blocks.clone(),
                inputs.aligned(&self.imported_blocks, blocks.dims(), &self.domestic_blocks)?,
            ],
            epsilon: self.epsilon.unwrap_or(0.1),
            final_weight: self.final_weight.unwrap_or(10.0),
            may_be_negative: signed.concat(),
        };
        let mut problem = model.problem(self.rel_tol.unwrap_or(1e-10))?;
        problem.options.max_iterations =
            self.max_iterations.unwrap_or(problem.options.max_iterations);
        let [lower, upper] = bound_arrays(inputs, &dims, &self.bounds)?;
        if let (Some(floor), Some(lower)) = (&mut problem.lower, lower) {
            let pairs = floor.values_mut().iter_mut().zip(lower.values());
            pairs.for_each(|(floor, lower)| *floor = floor.max(*lower));
        }
        problem.upper = upper;
        if !self.total_bounds.is_empty() {
            let none = Array::filled(domestic.dims().to_vec(), MISSING)?;
            let ends = bound_arrays(inputs, domestic.dims(), &self.total_bounds)?;
            let [lower, upper] = ends.map(|end| end.unwrap_or(none.clone()));
            problem.sums.push(Sums::margin("total_bounds", &problem.prior, &lower)?.up_to(&upper)?);
        }
        Ok(problem)
    }
}

impl Op for BalanceDomesticImport {
    const NAME: &'static str = "balance_domestic_import";
    const OUTPUTS: &'static [Output] = &[
        Output::new("domestic", "Domestic use."),
        Output::new("imported", "Imported use."),
        constraints::RESIDUALS,
        constraints::TABLE,
        constraints::OBJECTIVE,
    ];

    fn validate(&self) -> Result<()> {
        require_positive("epsilon", self.epsilon)?;
        require_positive("final_weight", self.final_weight)?;
        require_positive("rel_tol", self.rel_tol)?;
        validate_bounds(&self.bounds, "bounds")?;
        validate_bounds(&self.total_bounds, "total_bounds")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let result = constraints::solve(self, self.problem(**step)?, step)?.result;
        for origin in ORIGINS {
            step.put(origin, result.pick(ORIGIN, origin)?);
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let prior = match output {
            "domestic" => &self.domestic,
            "imported" => &self.imported,
            _ => return constraints::explain(trail, output, cell),
        };
        let basis =
            std::iter::once(trail.cell(prior, cell)?.labelled("prior")).chain(trail.all_inputs());
        let how =
            "as near its prior as all totals, blocks and bounds allow, solved with all other cells";
        Ok(Term::derived(how, trail.output(output)?.get(cell)?, basis))
    }
}
