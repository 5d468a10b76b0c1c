use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{BALANCE, Model, Sheet, System, on_sheet, refuse_keys, require_keys};
use crate::data::written::OneOrMany;
use crate::data::{Diagnostic, Dim, Result};
use crate::methods::leontief::Side;
use crate::ops::{Input, Op, Output};

/// Consumption-based accounts: the emissions, jobs or value added that each final use sets off.
///
/// # Method
///
/// With the satellites' rates `s`, the multipliers are `m = s L` and the footprint of a final use `y` is `m y`.
///
/// A table is multiregional if `final_use` has the user side of one of its dimensions, such as `to_region`. What region
/// `r` emits for the final use of `c` is then the sum of `s_i (L y_c)_i` over the sectors of `r`. Its exports and imports
/// are the row and column sums of that table without the diagonal.
///
/// On a national table, `export_uses` names the columns that are exports. Imports carry nothing, unless
/// `imported_flows` and `imported_final_use` are given: they are then taken to be made with domestic technology,
/// `m = s (I - A - Am)^-1`.
///
/// `direct` amounts, such as the fuel that households burn, count in both production and consumption.
///
/// # Identities
///
/// - Deliveries add up to `output`, if that is given.
/// - All footprints, less what imports bring in, add up to the satellites.
/// - Consumption is production less exports plus imports.
///
/// # Errors
///
/// - `unbalanced_accounts`: deliveries differ from output by more than the tolerance.
/// - `satellite_without_output`: a sector without output has a satellite.
///
/// # Example
///
/// ```yaml
/// carbon: {op: footprint, flows: flows, final_use: final_use, satellites: co2, direct: household_co2}
/// ```
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Footprint {
    /// Intermediate flows, `[d..., to_d...]`.
    flows: Input,
    /// All final use of the table's products, `[d...]` and any more dimensions.
    final_use: Input,
    /// Totals by sector, `[d...]` and any more dimensions.
    satellites: Input,
    /// Output, `[d...]`. By default the sum of deliveries.
    output: Option<Input>,
    /// The final users' own amounts, by satellite and region. Other dimensions are summed.
    direct: Option<Input>,
    /// On a national table: the labels of exports in the last dimension of `final_use`.
    #[serde(default)]
    export_uses: OneOrMany<String>,
    /// Imported intermediate flows, `[d..., to_d...]`.
    imported_flows: Option<Input>,
    /// Imported final use, on the dimensions of `final_use`.
    imported_final_use: Option<Input>,
    /// The gap allowed between deliveries and output. The default is 0.
    abs_tol: Option<f64>,
    /// The same as a share of output. The default is 1e-6.
    rel_tol: Option<f64>,
}

impl Op for Footprint {
    const NAME: &'static str = "footprint";
    const OUTPUTS: &'static [Output] = &[
        Output::new("footprint", "By satellite and final use, without the `direct` amounts."),
        Output::new(
            "satellite_multipliers",
            "Each satellite per unit of final demand for a sector.",
        ),
        Output::new("production", "What arises in each region."),
        Output::new("consumption", "What each region's own final use sets off."),
        Output::new("exports", "What arises at home for final use abroad.").costly(),
        Output::new("imports", "What arises abroad for final use at home.").costly(),
        Output::new("by_product", "The footprint by the product bought.").costly(),
        Output::new(
            "by_origin",
            "The footprint by the sector in which it arises, and by consuming region or else by \
             final use.",
        )
        .costly(),
    ];

    fn validate(&self) -> Result<()> {
        BALANCE.stated(self.abs_tol, self.rel_tol)?;
        require_keys(
            self.imported_flows.is_some() == self.imported_final_use.is_some(),
            "give both `imported_flows` and `imported_final_use`, or neither",
        )
    }

    on_sheet!();
}

impl Model for Footprint {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        sheet.share_unit(
            &[
                Some(&self.flows),
                Some(&self.final_use),
                self.output.as_ref(),
                self.imported_flows.as_ref(),
                self.imported_final_use.as_ref(),
            ],
            &[],
        )?;
        sheet.share_unit(
            &[Some(&self.satellites), self.direct.as_ref()],
            &[
                "footprint",
                "production",
                "consumption",
                "exports",
                "imports",
                "by_product",
                "by_origin",
            ],
        )?;
        sheet.square("Z", &self.flows)?;
        let (sectors, uses) = (sheet.sectors.clone(), sheet.by_sector("Y", &self.final_use)?);
        let is_region = |dim: &&Dim| uses.iter().any(|other| other.name == dim.user_side().name);
        let regions: Vec<Dim> = sectors.iter().filter(is_region).cloned().collect();
        let is_national = self.imported_flows.is_some() || !self.export_uses.is_empty();
        refuse_keys(
            is_national && !regions.is_empty(),
            "final_use",
            "`export_uses` and `imported_flows` are for national tables, but final use is by \
             region",
        )?;

        let all_uses = sheet.summed_to("Y", &uses, &[]);
        sheet.define("deliveries", "all deliveries", format!("sum(Z, $to_s) + {all_uses}"))?;
        if let Some(output) = &self.output {
            sheet.vector("x", output)?;
            sheet.require_balance(
                "deliveries equal output",
                ["deliveries", "x"],
                BALANCE.stated(self.abs_tol, self.rel_tol)?,
            )?;
        } else {
            sheet.define("x", "", "deliveries")?;
        }
        let mut system = sheet.system_of_flows(&self.flows)?;
        let kinds = sheet.satellites(&self.satellites, "x")?;
        if let Some(shared) = kinds.iter().find(|kind| uses.iter().any(|dim| dim.name == kind.name))
        {
            let message =
                format!("`satellites` and `final_use` both have the dimension `{}`", shared.name);
            return Err(Diagnostic::new("repeated_dimension", message)
                .help("Rename one of them, or repeat the step with `for_each`."));
        }
        if let (Some(flows), Some(final_use)) = (&self.imported_flows, &self.imported_final_use) {
            sheet.matrix("Zm", flows)?;
            sheet.on("Ym", final_use, &[&sectors[..], &uses].concat())?;
            sheet.refuse(
                "x == 0 and rename(sum(abs(Zm), $s), $s_as_supplier) > 0",
                &[],
                |cells| {
                    flows.blame()(Diagnostic::new(
                        "inputs_without_output",
                        format!("imports are bought without any output by {cells}"),
                    ))
                },
            )?;
            sheet.define(
                "A",
                "domestic and imported input coefficient",
                "divide(Z + Zm, rename(x, $s_as_user), 0)",
            )?;
            system = sheet.system("A")?;
            sheet.define("bought", "domestic and imported final use", "Y + Ym")?;
            let imported = sheet.summed_to("Ym", &uses, &[]);
            sheet.define(
                "imported",
                "all imports of the product",
                format!("sum(Zm, $to_s) + {imported}"),
            )?;
            let unmade = |cells| {
                format!(
                    "imports of {cells} carry nothing, as there is no domestic technology for them"
                )
            };
            sheet.warn_where("no_domestic_technology", "x == 0 and imported != 0", &[], unmade)?;
        } else {
            sheet.define("bought", "", "Y")?;
            sheet.vector_or("imported", None, 0.0)?;
        }
        sheet.solve("satellite_multipliers", "the multiplier", &system, Side::Prices, "rates")?;
        sheet.define(
            "footprint",
            "multipliers times final use",
            "sum(satellite_multipliers * bought, $s)",
        )?;
        if sheet.wants(&["by_product"]) {
            sheet.define(
                "by_product",
                "multiplier times final use",
                "satellite_multipliers * bought",
            )?;
        }
        sheet.define(
            "unexplained",
            "what the imbalance of the table carries",
            "sum(satellite_multipliers * (x - deliveries), $s)",
        )?;
        let total = sheet.summed_to("footprint", &uses, &[]);
        sheet.check(
            "the footprints add up to the satellites",
            format!("{total} + unexplained"),
            "sum(F, $s) + sum(satellite_multipliers * imported, $s)",
        )?;

        let kept = [&kinds[..], &regions].concat();
        match &self.direct {
            Some(direct) => {
                let more = sheet.led_by("direct", direct, &kept)?;
                let summed = sheet.summed_to("direct", &more, &[]);
                sheet.define("own", "the final users' own amount", summed)?
            }
            None => sheet.input_or("own", None, &kept, 0.0)?,
        };
        let produced = sheet.summed_to("F", &sectors, &regions);
        sheet.define("production", "", format!("own + {produced}"))?;
        if regions.is_empty() {
            self.national(sheet, &system, &uses)
        } else {
            multiregional(sheet, &system, &uses, &regions)
        }
    }
}

impl Footprint {
    fn national(&self, sheet: &mut Sheet, system: &System, uses: &[Dim]) -> Result<()> {
        sheet.marks("abroad", uses, &self.export_uses, "export_uses")?;
        let [exported, consumed] = ["footprint * abroad", "footprint * (1 - abroad)"]
            .map(|part| sheet.summed_to(part, uses, &[]));
        sheet.define("exports", "the footprint of exports", exported)?;
        sheet.define(
            "imports",
            "multipliers times imports",
            "sum(satellite_multipliers * imported, $s)",
        )?;
        sheet.define(
            "consumption",
            "the footprint of domestic final use",
            format!("own + {consumed}"),
        )?;
        if sheet.wants(&["by_origin"]) {
            sheet.solve("needed", "the output needed", system, Side::Quantities, "bought")?;
            sheet.define("by_origin", "rate times output needed", "rates * needed")?;
        }
        sheet.check(
            "consumption is production less exports plus imports",
            "consumption + exports + unexplained",
            "production + imports",
        )
    }
}

fn multiregional(sheet: &mut Sheet, system: &System, uses: &[Dim], regions: &[Dim]) -> Result<()> {
    let consumers: Vec<Dim> = regions.iter().map(Dim::user_side).collect();
    sheet.dims("r", regions);
    let consumed = sheet.summed_to("footprint", uses, &consumers);
    sheet.define(
        "consumption",
        "the footprint of the region's final use",
        format!("own + rename({consumed}, $r_as_supplier)"),
    )?;
    if !sheet.wants(&["exports", "imports", "by_origin"]) {
        return Ok(());
    }
    let demand = sheet.summed_to("Y", uses, &consumers);
    sheet.solve("needed", "the output needed", system, Side::Quantities, demand)?;
    if sheet.wants(&["by_origin"]) {
        sheet.define("by_origin", "rate times output needed", "rates * needed")?;
    }
    sheet.constant("each_region", "", crate::data::Array::filled(regions.to_vec(), 1.0)?);
    let between = sheet.summed_to("rates * needed", &sheet.sectors.clone(), regions);
    sheet.define(
        "traded",
        "what arises in one region for another",
        format!("{between} * (1 - diagonal(each_region))"),
    )?;
    sheet.define("exports", "", "sum(traded, $to_r)")?;
    sheet.define("imports", "", "rename(sum(traded, $r), $r_as_supplier)")?;
    let needed =
        sheet.summed_to("rates * (sum(needed, $to_r) - x)", &sheet.sectors.clone(), regions);
    sheet.check(
        "consumption is production less exports plus imports",
        "consumption + exports",
        format!("production + imports + {needed}"),
    )
}
