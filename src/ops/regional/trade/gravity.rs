//! Trade by the gravity model: the prior as formulas, and each product's fit by
//! `methods::regional`.

use rayon::prelude::*;

use super::{Fit, InterregionalTrade};
use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance, cell_count, text};
use crate::methods::balancing::{CellTerms, Method};
use crate::methods::regional::{Decay, Fitted, Market, calibrate};
use crate::ops::shape::paired_dim;
use crate::ops::{Input, Trail, Worksheet};

impl InterregionalTrade {
    pub(super) fn by_gravity<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        distance: &'a Input,
        audit: &mut Audit,
    ) -> Result<()> {
        let inputs = sheet.inputs;
        let name = paired_dim(inputs, distance)?.name;
        let region =
            inputs.array(&self.outflows)?.dim(&name).map_err(self.outflows.blame())?.clone();
        let (products, square) = (
            inputs.array(&self.outflows)?.dims_except(&[&name]),
            [region.clone(), region.user_side()],
        );
        sheet.dim("r", &region);
        let outflows = sheet.input(
            "O",
            &self.outflows,
            &[&products[..], &square[..1]].concat(),
            &self.outflows,
        )?;
        let inflows = sheet.input(
            "I",
            &self.inflows,
            &[&products[..], &square[1..]].concat(),
            &self.outflows,
        )?;
        sheet.input_as(
            "given_distance",
            distance,
            inputs
                .array(distance)?
                .aligned(&square, ["`outflows`", "`distance`"])
                .map_err(distance.blame())?,
        );
        sheet.identity("at_home", &region)?;
        let distances = sheet.define("d", "the distance", "where(at_home, 1, given_distance)")?;
        sheet.refuse("fill_missing(d <= 0 or d == inf, 1)", &["d"], |pairs| {
            distance.blame()(Diagnostic::new(
                "invalid_value",
                format!(
                    "distances between regions must be positive numbers, unlike those of {pairs}"
                ),
            ))
        })?;
        let size = region.len().max(1);
        let negligible = 1e-12 * outflows.largest();
        let markets: Vec<Market> =
            (outflows.values().chunks(size).zip(inflows.values().chunks(size)))
                .map(|(outflows, inflows)| Market {
                    dims: &square,
                    outflows,
                    inflows,
                    distances: distances.values(),
                    negligible,
                })
                .collect();
        let in_product = |at: usize| {
            let product = Cell::at(&products, at);
            move |error: Diagnostic| {
                if product.is_empty() {
                    error
                } else {
                    error.context(format!("`{}`", product.account()))
                }
            }
        };
        let allowed = self.tolerance()?;
        markets
            .iter()
            .enumerate()
            .try_for_each(|(at, market)| market.check(allowed).map_err(in_product(at)))?;
        let gap = markets.iter().map(Market::gap).fold(0.0, f64::max);
        let sums = ["sum(O, $r)", "sum(I, $to_r)"];
        let differ = "abs(sum(O, $r) - sum(I, $to_r)) > 1e-9 * sum(O, $r) + 1e-12 * max(O)";
        sheet.warn(audit, "totals_mismatch", differ, &sums, |products| {
            format!(
                "outflows and inflows differ within the tolerance, so the flows miss the inflows \
                 by as much: {products}"
            )
        })?;
        self.define_beta(sheet, &products, &markets, audit)?;

        let decay = if self.decay == Decay::Power { "d ^ -beta" } else { "exp(-beta * d)" };
        sheet.define(
            "pull",
            "the destination's inflows, weakened by distance",
            &format!("where(at_home, 0, I * {decay})"),
        )?;
        sheet.dims("all", &[&products[..], &square].concat());
        let prior = sheet.define(
            "prior",
            "the origin's outflows, shared by pull",
            "reorder(O * divide(pull, sum(pull, $to_r), 0), $all)",
        )?;
        let method = if self.balance == Fit::Ras { Method::Ras } else { Method::Insd };
        let fits: Vec<Result<Fitted>> = markets
            .par_iter()
            .zip(prior.values().par_chunks(size * size))
            .map(|(market, prior)| market.fit(prior, method))
            .collect();
        let fits: Vec<Fitted> = fits
            .into_iter()
            .enumerate()
            .map(|(at, fit)| fit.map_err(in_product(at)))
            .collect::<Result<_>>()?;
        let hubs = fits.iter().enumerate().filter_map(|(at, fit)| {
            Some(
                format!(
                    "`{}` through `{}`",
                    Cell::at(&products, at).account(),
                    region.labels.get(fit.hub?)
                )
                .replace("`` ", ""),
            )
        });
        if fits.iter().any(|fit| fit.hub.is_some()) {
            audit.note(
                "hub",
                format!(
                    "all trade must pass through one region, so distance plays no part: {}",
                    text::join_up_to(hubs, 30)
                ),
            );
        }
        let flows = Array::new(
            prior.dims().to_vec(),
            fits.iter().flat_map(|fit| fit.flows.iter().copied()).collect(),
        )?;
        sheet.solved_from("flows", flows, &["prior"], move |sheet, trail, cell| {
            explain(sheet, trail, &fits[cell.offset(&products)?], &square, cell)
        });
        sheet.define(
            "mean_distance",
            "the mean haul",
            "divide(sum(flows * d, $r, $to_r), sum(flows, $r, $to_r), 0)",
        )?;
        // A hub takes up the gap in both its row and its column.

        let tolerance = Tolerance { abs_tol: 2.0 * gap, ..Tolerance::default() };
        sheet.verify(audit, "rows add up to outflows", ["sum(flows, $to_r)", "O"], tolerance)?;
        sheet.verify(audit, "columns add up to inflows", ["sum(flows, $r)", "I"], tolerance)?;
        sheet.verify(
            audit,
            "no region ships to itself",
            ["flows * at_home", "0"],
            Tolerance::default(),
        )
    }

    fn define_beta<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        products: &[Dim],
        markets: &[Market],
        audit: &mut Audit,
    ) -> Result<()> {
        let Some(observed) = &self.mean_distance else {
            sheet.input_or("given_beta", self.beta.as_ref(), products, 1.0)?;
            sheet.non_negative("given_beta")?;
            return sheet.define("beta", "the strength of the decay", "given_beta").map(drop);
        };
        let is_pooled = sheet.inputs.array(observed)?.dims().is_empty();
        let targets = sheet.input_or("observed", Some(observed), products, 0.0)?;
        let together = if is_pooled { cell_count(products)?.max(1) } else { 1 };
        let (mut betas, mut matched, mut triples) = (Vec::new(), Vec::new(), Vec::new());
        for (at, (markets, &target)) in markets.chunks(together).zip(targets.values()).enumerate() {
            if markets.iter().all(Market::is_idle) {
                // Nothing is shipped, so there is no haul to match.
                betas.extend(std::iter::repeat_n(0.0, markets.len()));
                continue;
            }
            let found = calibrate(markets, self.decay, target).map_err(observed.blame());
            let (beta, reached) = found.map_err(|error| {
                if is_pooled {
                    error
                } else {
                    error.context(format!("`{}`", targets.cell(at).account()))
                }
            })?;
            betas.extend(std::iter::repeat_n(beta, markets.len()));
            triples.push((reached, target, target));
            matched.push(at);
        }
        audit.verify(
            "the mean haul is the observed one",
            Tolerance::relative(1e-8),
            triples,
            |at| targets.cell(matched[at]).to_string(),
        )?;
        sheet.derived(
            "beta",
            "the decay that gives the observed mean haul",
            Array::new(products.to_vec(), betas)?,
            &["O", "I", "d", "observed"],
        );
        Ok(())
    }
}

fn explain(
    sheet: &Worksheet,
    trail: &Trail,
    fit: &Fitted,
    square: &[Dim; 2],
    cell: &Cell,
) -> Result<Term> {
    let (origin, user) = (cell.offset(&square[..1])?, cell.offset(&square[1..])?);
    match (&fit.solved, fit.hub) {
        _ if origin == user => Ok(Term::constant(0.0).labelled("a region does not ship to itself")),
        (Some((problem, balanced)), _) => {
            let terms =
                CellTerms::new(sheet.term(trail, "prior", cell)?, sheet.wholes(trail, &["prior"]));
            problem.explain_solved(
                balanced,
                &Cell::at(square, cell.offset(square)?),
                terms,
                |at, sum| sheet.term(trail, ["O", "I"][at], &cell.joined(sum)),
            )
        }
        (_, Some(hub)) if hub == origin => {
            Ok(sheet.term(trail, "I", cell)?.labelled("all comes from the hub"))
        }
        (_, Some(hub)) if hub == user => {
            Ok(sheet.term(trail, "O", cell)?.labelled("all goes to the hub"))
        }
        _ => Ok(Term::derived(
            "no trade is left for this pair",
            0.0,
            sheet.wholes(trail, &["O", "I"]),
        )),
    }
}
