use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::written::{Never, OneOrMany, Shaped};
use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Selection, Term, Tolerance};
use crate::ops::shape::{other_dims, unit_of};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Splits each region's net trade with the other regions into gross outflows and inflows (CHARM).
///
/// # Method
///
/// A product is traded both ways between regions as much as it is across the border. With national
/// exports `E`, imports `M`, output `X` and use `U` (imports included), and a region's output `x`,
/// local use `u` and output for the home market `a = x - exports`:
///
/// | `method` | heterogeneity `h` | two-way trade |
/// |---|---|---|
/// | `charm` | `min(E, M) / (X + U)` | `h (x + u)` |
/// | `modified_charm` | `min(E, M) / min(X, U)`, at most 1 | `h min(a, u, a of the rest, u of the rest)` |
///
/// Two caps follow, and each cell that they move is listed. A region neither ships more than `a`
/// nor receives more than `u`; and it cannot ship more than all the others receive. Outflows are
/// then two-way trade plus net exports where those are positive, and inflows likewise.
///
/// # Identities
///
/// - Outflows less inflows are net exports, and both have the same sum over the regions.
/// - Outflows are at most `a`, inflows at most `u`, and the two together at most all outflows.
///
/// # Errors
///
/// - `exports_exceed_output`: lower `ratio_cap`, or give `limit`, where the exports are allocated.
/// - `negative_value`: local use is negative, as after a fall in inventories with an unfit key.
///
/// # Example
///
/// ```yaml
/// gross:
///   op: cross_hauling
///   output: regions.output
///   exports: regions.exports
///   local_use: regions.local_use
///   national_imports: imports_by_product
///   no_cross_hauling: [household_services]
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 2.7. CHARM is due to Kronenberg (2009),
/// whose `h` is twice this one, and its modified form to Többen and Kronenberg (2015).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CrossHauling {
    /// Output, on [region, sector].
    output: Input,
    /// Foreign exports, on [region, sector].
    exports: Input,
    /// Use in the region of domestic products, on [region, sector].
    local_use: Input,
    /// National imports of each product without re-exports, on [sector].
    national_imports: Option<Input>,
    /// In place of `national_imports`: `h` itself, on [sector].
    heterogeneity: Option<Input>,
    /// The formula for two-way trade.
    #[serde(default)]
    method: Charm,
    /// Products, or cells such as `{sector: C19, region: Pest}`, that are not traded both ways.
    #[serde(default)]
    no_cross_hauling: OneOrMany<Shaped<String, Never, Selection>>,
    /// The imbalance always allowed, for rounded tables; 0 by default.
    abs_tol: Option<f64>,
    /// The imbalance allowed as a share of the largest figure compared; 1e-9 by default.
    rel_tol: Option<f64>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Charm {
    /// In proportion to output plus use, as in the paper.
    #[default]
    Charm,
    /// In proportion to the smaller of the two, which cannot export what is not made. Best for new
    /// work.
    ModifiedCharm,
}

impl Charm {
    /// Defines `measured`, the heterogeneity, from the national entries `E`, `M`, `X` and `U`.
    pub fn measure(self, sheet: &mut Worksheet, audit: &mut Audit) -> Result<()> {
        let label = "two-way foreign trade, as a share";
        if self == Charm::Charm {
            return sheet.define("measured", label, "divide(minimum(E, M), X + U, 0)").map(drop);
        }
        sheet.define("uncapped", label, "divide(minimum(E, M), minimum(X, U), 0)")?;
        sheet.define("measured", "heterogeneity, at most 1", "minimum(uncapped, 1)")?;
        sheet.list_changes(audit, "uncapped", "measured", "heterogeneity held at 1")
    }
}

impl Op for CrossHauling {
    const NAME: &'static str = "cross_hauling";
    const OUTPUTS: &'static [Output] = &[
        Output::new("outflows", "Shipments to other regions, on [region, sector]."),
        Output::new("inflows", "Shipments from other regions, on [region, sector]."),
        Output::new("two_way", "The part of each that the other offsets."),
        Output::new(
            "heterogeneity",
            "`h`, on [sector]; 0 for a product that is nowhere traded both ways.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        Tolerance::default().stated(self.abs_tol, self.rel_tol)?;
        match (&self.national_imports, &self.heterogeneity) {
            (Some(_), Some(_)) => Err(Diagnostic::new(
                "conflicting_keys",
                "give `national_imports` or `heterogeneity`, not both",
            )),
            (None, None) => Err(Diagnostic::new(
                "missing_key",
                "it needs `national_imports` or `heterogeneity`",
            )),
            _ => Ok(()),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = unit_of(
            **step,
            &[
                Some(&self.output),
                Some(&self.exports),
                Some(&self.local_use),
                self.national_imports.as_ref(),
            ],
        )?;
        self.worksheet(**step, &mut step.audit)?
            .put_outputs(step, unit.as_deref(), |output| output != "heterogeneity");
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl CrossHauling {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let tolerance = Tolerance::default().stated(self.abs_tol, self.rel_tol)?;
        let by_product = self
            .national_imports
            .as_ref()
            .or(self.heterogeneity.as_ref())
            .ok_or_else(|| Diagnostic::internal("no heterogeneity"))?;
        let [s] = other_dims(inputs, by_product, &[], "[sector]")?;
        let [r] = other_dims(inputs, &self.output, std::slice::from_ref(&s), "[region, sector]")?;
        let dims = [
            r,
            inputs
                .array(&self.output)?
                .facing(std::slice::from_ref(&s))?
                .dim(&s.name)
                .map_err(self.output.blame())?
                .clone(),
        ];
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dim("r", &dims[0]);
        for (name, input) in [("x", &self.output), ("z", &self.exports), ("u", &self.local_use)] {
            sheet.input(name, input, &dims, &self.output)?;
        }
        sheet.refuse("z > x * (1 + 1e-9)", &["z", "x"], |cells| {
            Diagnostic::new(
                "exports_exceed_output",
                format!("foreign exports exceed output in {cells}"),
            )
            .help(
                "Where the exports are allocated, give `limit: output`, a lower `ratio_cap` or \
                 another key.",
            )
            .at_argument("exports")
        })?;
        sheet.refuse("u < -1e-12 * sum(x, $r)", &["u"], |cells| {
            Diagnostic::new("negative_value", format!("local use is negative in {cells}"))
                .help("Allocate the fall in inventories by another key.")
                .at_argument("local_use")
        })?;
        sheet.define("a", "output for the home market", "x - z")?;
        sheet.define("c", "net interregional exports", "a - u")?;
        sheet.verify(
            audit,
            "net interregional exports cancel",
            ["sum(u + z, $r)", "sum(x, $r)"],
            tolerance,
        )?;
        self.define_heterogeneity(&mut sheet, by_product, &dims, audit)?;

        let rate = "where(excluded, 0, heterogeneity)";
        match self.method {
            Charm::Charm => sheet.define(
                "wanted",
                "heterogeneity times output and use",
                &format!("{rate} * (x + u)"),
            )?,
            Charm::ModifiedCharm => {
                let smallest =
                    "maximum(minimum(minimum(a, u), minimum(sum(a, $r) - a, sum(u, $r) - u)), 0)";
                sheet.define(
                    "wanted",
                    "heterogeneity times the smallest of supply and use, here and elsewhere",
                    &format!("{rate} * {smallest}"),
                )?
            }
        };
        sheet.define(
            "feasible",
            "within the region's own supply and use",
            "minimum(wanted, maximum(minimum(a, u), 0))",
        )?;
        sheet.define(
            "taken",
            "what the other regions can take",
            "sum(maximum(c, 0), $r) - abs(c) + (sum(feasible, $r) - feasible)",
        )?;
        sheet.define("two_way", "two-way trade", "minimum(feasible, maximum(taken, 0))")?;
        sheet.list_changes(
            audit,
            "wanted",
            "feasible",
            "two-way trade held within the region's supply and use",
        )?;
        sheet.list_changes(
            audit,
            "feasible",
            "two_way",
            "two-way trade held at what the other regions can take",
        )?;
        sheet.define("outflows", "two-way trade and net exports", "two_way + maximum(c, 0)")?;
        sheet.define("inflows", "two-way trade and net imports", "two_way + maximum(-c, 0)")?;

        for (name, sides) in [
            ("outflows less inflows are net exports", ["outflows + u", "inflows + a"]),
            (
                "all outflows are inflows somewhere",
                ["sum(outflows + u, $r)", "sum(inflows + u, $r)"],
            ),
            ("outflows are at most the output for the home market", ["maximum(outflows, a)", "a"]),
            ("inflows are at most local use", ["maximum(inflows, u)", "u"]),
            (
                "no region trades more than the others can match",
                ["maximum(outflows + inflows, sum(outflows, $r)) + u", "u + sum(outflows, $r)"],
            ),
        ] {
            sheet.verify(audit, name, sides, tolerance)?;
        }
        Ok(sheet)
    }

    fn define_heterogeneity<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        by_product: &'a Input,
        dims: &[Dim; 2],
        audit: &mut Audit,
    ) -> Result<()> {
        if self.heterogeneity.is_some() {
            sheet.input("measured", by_product, &dims[1..], &self.output)?;
        } else {
            sheet.input("M", by_product, &dims[1..], &self.output)?;
            sheet.define("E", "national exports", "sum(z, $r)")?;
            sheet.define("X", "national output", "sum(x, $r)")?;
            sheet.define("U", "national use, with imports", "sum(u, $r) + M")?;
            self.method.measure(sheet, audit)?;
        }
        let mut excluded = Array::filled(dims.to_vec(), 0.0)?;
        for entry in self.no_cross_hauling.iter() {
            let selection = match entry {
                Shaped::Single(product) => {
                    &Selection([(dims[1].name.clone(), OneOrMany(vec![product.clone()]))].into())
                }
                Shaped::Map(selection) => selection,
                Shaped::List(never) => match *never {},
            };
            selection
                .offsets(dims)
                .map_err(|error| error.at_argument("no_cross_hauling"))?
                .into_iter()
                .for_each(|at| excluded.values_mut()[at] = 1.0);
        }
        sheet.constant(
            "nowhere",
            "listed in `no_cross_hauling`",
            excluded
                .sum_over(&[&dims[0].name])?
                .map(|count| f64::from(count == dims[0].len() as f64)),
        );
        sheet.constant("excluded", "listed in `no_cross_hauling`", excluded);
        sheet.define("heterogeneity", "heterogeneity", "where(nowhere, 0, measured)")?;
        sheet.refuse("heterogeneity < 0 or heterogeneity > 1", &["heterogeneity"], |products| {
            by_product.blame()(
                Diagnostic::new(
                    "invalid_value",
                    format!("heterogeneity must lie between 0 and 1, but does not for {products}"),
                )
                .help(
                    "Check for negative imports or exports, or list the product in \
                     `no_cross_hauling`.",
                ),
            )
        })
    }
}
