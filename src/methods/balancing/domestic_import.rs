//! The two-matrix model: domestic and imported use together, finer than the official table
//! (Révész, 2017, section 3.3).

use indexmap::IndexMap;

use super::response::Shape;
use super::{Method, Options, Problem, Sums, Zeros, group_positions};
use crate::data::{Array, Diagnostic, Dim, MISSING, Result, number};

/// The first dimension of the problem, and its labels.
pub const ORIGIN: &str = "origin";
pub const ORIGINS: [&str; 2] = ["domestic", "imported"];

/// Pairs are domestic, then imported.
pub struct DomesticImport {
    /// Over the same products and users. Users named like a product are sectors.
    pub priors: [Array; 2],
    /// Output and imports, over the products in the priors' order.
    pub supplies: [Array; 2],
    pub value_added: Array,
    pub groups: IndexMap<String, String>,
    /// The official tables, over the same groups and final uses, named as the priors' dimensions.
    pub blocks: [Array; 2],
    pub epsilon: f64,
    pub final_weight: f64,
    /// Offsets in the two priors, one after the other, of cells that may turn negative.
    pub may_be_negative: Vec<usize>,
}

impl DomesticImport {
    /// The problem over `[origin, product, user]`. Its sums are the supplies, the sectors' inputs
    /// and the blocks.
    pub fn problem(&self, rel_tol: f64) -> Result<Problem> {
        let stack = |pair: &[Array; 2]| Array::stack(Dim::of(ORIGIN, ORIGINS), pair);
        let (prior, blocks) = (stack(&self.priors)?, stack(&self.blocks)?);
        let (products, users) = (&prior.dims()[1], &prior.dims()[2]);
        for product in products.labels.iter() {
            users
                .locate(product)
                .map_err(|error| error.context("every product needs its column"))?;
        }
        let mut inputs = self.supplies[0].clone();
        (inputs.values_mut().iter_mut().zip(self.value_added.values()))
            .for_each(|(x, va)| *x -= va);
        let groups =
            (prior.dims().iter().zip(blocks.dims()).enumerate()).map(|(axis, (fine, coarse))| {
                let of_dim = if axis == 0 { &IndexMap::new() } else { &self.groups };
                let positions = group_positions(fine, coarse, of_dim)?;
                let Some(lost) = positions.iter().position(Option::is_none) else {
                    return Ok(positions);
                };
                let message = format!("`{}` has no place in the blocks", fine.labels.get(lost));
                Err(Diagnostic::new("labels_mismatch", message)
                    .help("Give it a group in `groups`."))
            });
        let groups: Vec<_> = groups.collect::<Result<_>>()?;
        self.require_agreement(&inputs, &groups[1], rel_tol)?;

        let inputs = inputs.renamed(&products.name, &users.name)?.reindexed(users, MISSING)?;
        let sums = vec![
            Sums::margin("supply", &prior, &stack(&self.supplies)?)?,
            Sums::margin("inputs", &prior, &inputs)?,
            Sums::grouped("blocks", blocks, groups),
        ];
        let loss = |(offset, &prior): (usize, &f64)| {
            let base = if prior < 0.0 { prior - self.epsilon } else { prior + self.epsilon };
            match inputs.values()[offset % users.len()].is_nan() {
                true => (Shape::Linear, base * base / (2.0 * self.final_weight)),
                false => (Shape::TwoSided, base),
            }
        };
        let mut lower = prior.map(|cell| if cell < 0.0 { MISSING } else { 0.0 });
        self.may_be_negative.iter().for_each(|&offset| lower.values_mut()[offset] = MISSING);
        let options = Options { zeros: Zeros::Free, rel_tol, ..Options::of(Method::LeastSquares) };
        Ok(Problem {
            losses: Some(prior.values().iter().enumerate().map(loss).collect()),
            lower: Some(lower),
            ..Problem::new(prior, sums, options)
        })
    }

    /// The official tables must add up to the grouped supplies and inputs.
    fn require_agreement(
        &self,
        inputs: &Array,
        group_of: &[Option<usize>],
        rel_tol: f64,
    ) -> Result<()> {
        let (groups, users) = (&self.blocks[0].dims()[0], &self.blocks[0].dims()[1]);
        for (at, group) in groups.labels.iter().enumerate() {
            let row = |origin: usize| self.blocks[origin].pick(&groups.name, group);
            let column = |origin: usize| self.blocks[origin].pick(&users.name, group);
            let tests = [
                ("its row of `domestic_blocks`", vec![row(0)?], "`output`", &self.supplies[0]),
                ("its row of `imported_blocks`", vec![row(1)?], "`imports`", &self.supplies[1]),
                (
                    "its column of both blocks",
                    vec![column(0)?, column(1)?],
                    "`output` less `value_added`",
                    inputs,
                ),
            ];
            for (line, parts, name, fine) in tests {
                let cells = || parts.iter().flat_map(Array::values).copied();
                let members = fine.values().iter().zip(group_of).filter(|(_, of)| **of == Some(at));
                let (official, grouped) =
                    (number::sum(cells()), number::sum(members.map(|m| *m.0)));
                if (official - grouped).abs() > rel_tol * number::sum(cells().map(f64::abs)) {
                    let [a, b, gap] = [official, grouped, official - grouped].map(number::seen);
                    let message = format!(
                        "for the group `{group}`, {line} adds up to {a} but {name} to {b}, a \
                         difference of {gap}"
                    );
                    return Err(Diagnostic::new("totals_mismatch", message).help(
                        "Scale the finer figures to their group. Value added must include the net \
                         product taxes on inputs.",
                    ));
                }
            }
        }
        Ok(())
    }
}
