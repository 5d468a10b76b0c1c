use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{
    Model, Sheet, accounts, as_matrix, on_sheet, refuse_keys, require_keys, require_option,
};
use crate::data::{Array, Cell, Dim, Labels, Result, Term};
use crate::methods::leontief::Side;
use crate::methods::quantities::paths::{Path, Search, path_multiplier};
use crate::ops::{Input, Op, Output};

/// Structural path analysis: the chains of deliveries or payments that carry an effect.
///
/// # Method
///
/// **Supply chains**, with `demand` and `intensities`. The path `a>b>c` starts at the final product
/// `a`, which buys from `b`, which buys from `c`; sectors may repeat. Its value is
/// `y_a A_ba A_cb s_c`. Paths worth at least `cutoff` of the total `s L y` are listed. A branch is
/// left only when all that lies beyond it is worth less, so none of them is missed.
///
/// **Influence** after Defourny and Thorbecke, with `origin` and `destination`. No account repeats.
/// The direct influence is the product of the coefficients along the path, and the total influence
/// is that times the path multiplier, the determinant of `L` on the path's accounts. For a SAM, use
/// the `shares` of [`sam_multipliers`](sam_multipliers.md).
///
/// Paths are sorted by size, and ties go by the order of the table. An account of a multiregional
/// table is written `region / sector`.
///
/// # Identities
///
/// The influences of all paths add up to the cell of `L`, if `depth` cuts none off. Otherwise the
/// gap is `remainder`.
///
/// # Errors
///
/// - `too_many_paths`: the search visited more than `max_paths`.
///
/// # Example
///
/// ```yaml
/// chains: {op: structural_paths, coefficients: model.coefficients, demand: households, intensities: co2 / output}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct StructuralPaths {
    /// Input coefficients or expenditure shares, `[d..., to_d...]`.
    coefficients: Input,
    /// Final demand, `[d...]`.
    demand: Option<Input>,
    /// The effect per unit of output, `[d...]`. The default is 1, for output itself.
    intensities: Option<Input>,
    /// The account that receives an injection.
    origin: Option<String>,
    /// The account whose income is explained.
    destination: Option<String>,
    /// The most links in a path: by default 8 in a supply chain, and any number for influence.
    depth: Option<usize>,
    /// The smallest supply chain listed, as a share of the total. The default is 0.001.
    cutoff: Option<f64>,
    /// The most paths to visit. The default is 1000000.
    max_paths: Option<usize>,
}

impl Op for StructuralPaths {
    const NAME: &'static str = "structural_paths";
    const OUTPUTS: &'static [Output] = &[
        Output::new(
            "paths",
            "The value or total influence of each `path`, and last the `remainder`.",
        ),
        Output::new("total", "The whole effect: `s L y`, or the cell of `L`."),
        Output::new("direct", "The product of the coefficients along each path."),
        Output::new("path_multipliers", "Total over direct influence."),
    ];

    fn validate(&self) -> Result<()> {
        let is_chain = self.demand.is_some() || self.intensities.is_some() || self.cutoff.is_some();
        refuse_keys(
            is_chain && (self.origin.is_some() || self.destination.is_some()),
            "origin",
            "`origin` and `destination` exclude `demand`, `intensities` and `cutoff`",
        )?;
        require_keys(
            self.demand.is_some() || (self.origin.is_some() && self.destination.is_some()),
            "it needs `demand`, or `origin` and `destination`",
        )?;
        require_option(
            self.origin.is_none() || self.origin != self.destination,
            "destination",
            "another account than `origin`",
        )?;
        require_option(self.depth.is_none_or(|depth| depth <= 200), "depth", "at most 200")?;
        require_option(
            self.cutoff.is_none_or(|cutoff| (0.0..=1.0).contains(&cutoff)),
            "cutoff",
            "between 0 and 1",
        )
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "path_multipliers" && self.demand.is_some())
            .then_some("it needs `origin` and `destination`")
    }

    on_sheet!();
}

impl Model for StructuralPaths {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let coefficients = sheet.square("A", &self.coefficients)?;
        let (system, names) =
            (sheet.system("A").map_err(self.coefficients.blame())?, accounts(&sheet.sectors)?);
        let size = names.len();
        let search = Search {
            coefficients: as_matrix(&coefficients),
            depth: self.depth.unwrap_or(if self.demand.is_some() { 8 } else { size }),
            max_paths: self.max_paths.unwrap_or(1_000_000),
        };
        if let Some(demand) = &self.demand {
            let (demand, intensity) =
                (sheet.vector("y", demand)?, sheet.vector_or("s", self.intensities.as_ref(), 1.0)?);
            sheet.solve("effects", "the effect of a unit of demand", &system, Side::Prices, "s")?;
            let total =
                sheet.define("total", "effects times demand", "sum(effects * y)")?.as_scalar()?;
            sheet.define("sizes", "", "abs(A)")?;
            let unsigned = sheet
                .system("sizes")
                .map_err(|error| error.context("with every coefficient made positive"))?;
            let bound = sheet.solve(
                "bound",
                "the bound of the search",
                &unsigned,
                Side::Prices,
                "abs(s)",
            )?;
            let paths = search.supply_chains(
                demand.values(),
                intensity.values(),
                bound.values(),
                self.cutoff.unwrap_or(0.001) * total.abs(),
            )?;
            let dim = direct(sheet, &paths, &names)?;
            let sectors = sheet.sectors.clone();
            sheet.solved_from(
                "listed",
                Array::new(vec![dim.clone()], paths.iter().map(|path| path.value).collect())?,
                &["A", "y", "s"],
                move |sheet, trail, cell| {
                    let path = &paths[dim.locate(cell.label("path")?)?].accounts;
                    let (first, last) =
                        (Cell::at(&sectors, path[0]), Cell::at(&sectors, path[path.len() - 1]));
                    Ok(Term::product([
                        sheet.term(trail, "y", &first)?,
                        sheet.term(trail, "direct", cell)?,
                        sheet.term(trail, "s", &last)?,
                    ]))
                },
            );
        } else {
            let locate = |account: &Option<String>, key| {
                names
                    .locate(account.as_deref().unwrap_or_default())
                    .map_err(|error| error.at_argument(key))
            };
            let (origin, destination) =
                (locate(&self.origin, "origin")?, locate(&self.destination, "destination")?);
            let inverse = sheet.inverse("L", &system)?;
            let inverse = as_matrix(&inverse);
            sheet.derived(
                "total",
                "the cell of the inverse",
                Array::scalar(inverse[(destination, origin)]),
                &["A"],
            );
            let paths = search.influences(origin, destination, inverse)?;
            let dim = direct(sheet, &paths, &names)?;
            let multipliers = Array::new(
                vec![dim],
                paths.iter().map(|path| path_multiplier(&path.accounts, inverse)).collect(),
            )?;
            sheet.derived(
                "path_multipliers",
                "the determinant of the inverse on the path's accounts",
                multipliers,
                &["A"],
            );
            sheet.define(
                "listed",
                "direct influence times path multiplier",
                "direct * path_multipliers",
            )?;
            if search.depth + 1 >= size {
                sheet.check_within(
                    "all paths add up to the cell of the inverse",
                    ["sum(listed)", "total"],
                    1e-12 * inverse.norm_max(),
                )?;
            }
        }
        sheet
            .define("paths", "", "concat(path, listed, stack(path, remainder=total - sum(listed)))")
            .map(drop)
    }
}

/// Defines `direct`, and returns the dimension of the paths.
fn direct(sheet: &mut Sheet, paths: &[Path], names: &Dim) -> Result<Dim> {
    let name = |path: &Path| {
        path.accounts.iter().map(|&at| names.labels.get(at)).collect::<Vec<_>>().join(">")
    };
    let (dim, coefficients) =
        (Dim::new("path", Labels::new(paths.iter().map(name))?), sheet.value("A")?);
    let offsets = |path: &Path| {
        path.accounts.windows(2).map(|link| link[1] * names.len() + link[0]).collect()
    };
    let links: Vec<Vec<usize>> = paths.iter().map(offsets).collect();
    let products = links
        .iter()
        .map(|links| links.iter().map(|&at| coefficients.values()[at]).product())
        .collect();
    let labels = dim.clone();
    sheet.solved_from(
        "direct",
        Array::new(vec![dim.clone()], products)?,
        &["A"],
        move |sheet, trail, cell| {
            let terms = links[labels.locate(cell.label("path")?)?]
                .iter()
                .map(|&at| sheet.term(trail, "A", &coefficients.cell(at)));
            Ok(Term::product(terms.collect::<Result<Vec<_>>>()?)
                .labelled("the coefficients along the path"))
        },
    );
    Ok(dim)
}
