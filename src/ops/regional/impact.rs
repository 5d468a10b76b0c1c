use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Audit, Cell, Diagnostic, Result, Term, Tolerance};
use crate::methods::leontief::{Leontief, Side};
use crate::methods::linear;
use crate::ops::quantities::sheet::satellites_without_output;
use crate::ops::shape::{paired_dim, unit_of};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// One region's quantity model, in which its foreign and interregional trade balances close the
/// system.
///
/// # Method
///
/// Output `x` and inflows `I` meet local use, outflows `O` and exports `z`. Inflows are a fixed
/// share `w` of local use, and imports a fixed share `omega` of output. Exports and outflows keep
/// their product mixes `s_z` and `s_e`, and their totals follow a closure:
///
/// | Closure | Total exports, or total outflows |
/// |---|---|
/// | `fixed_balance` | move one for one with imports, or with inflows |
/// | `fixed_ratio` | keep their ratio to them |
/// | `fixed_exports` | stay as they are: the open model |
///
/// With `t_f` and `t_d` the response of each total (1, the ratio, or 0) and
/// `K = Id - diag(w) + t_d s_e w'`, the change of output solves
/// `dx = (K A + t_f s_z omega') dx + K dy + t_f s_z d_imports`, less each change of a deficit times
/// its mix.
///
/// The paper nets the interregional flows, which understates the leakage;
/// `interregional_flows: gross` does not.
///
/// # Identities
///
/// - The base year's data give back its output.
/// - Each product balances after the change.
/// - With both balances fixed, value added and taxes on inputs rise by the demand, less any rise of
///   the deficits.
///
/// # Errors
///
/// - `no_structure`: a closure needs the mix of exports or outflows, and there are none.
/// - `satellite_without_output`: a sector without output has a satellite.
///
/// # Example
///
/// ```yaml
/// county:
///   op: regional_impact
///   flows: regions.flows[region='Baranya']
///   output: regions.output[region='Baranya']
///   final_use: domestic_final_use
///   exports: regions.exports[region='Baranya']
///   outflows: gross.outflows[region='Baranya']
///   inflows: gross.inflows[region='Baranya']
///   imports: regions.imports[region='Baranya']
///   final_imports: imports_for_domestic_final_use
///   demand: extra_demand
///   interregional_flows: gross
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 2.3.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RegionalImpact {
    /// The region's use of domestic products from any region, on [sector, to_sector].
    flows: Input,
    /// Its output, on [sector].
    output: Input,
    /// Its final use of domestic products, without exports of either kind, on [sector].
    final_use: Input,
    /// Its foreign exports, on [sector].
    exports: Input,
    /// Its shipments to other regions, on [sector].
    outflows: Input,
    /// Its purchases from other regions, on [sector], as positive numbers.
    inflows: Input,
    /// Its imported inputs, on [sector].
    imports: Input,
    /// Its imports for final use, without re-exports: one number.
    final_imports: Input,
    /// The change of final demand for domestic products, on [sector].
    demand: Input,
    /// The change of final demand for imports; 0 by default.
    import_demand: Option<Input>,
    /// The change of the foreign deficit under `fixed_balance`; 0 by default.
    foreign_deficit_change: Option<Input>,
    /// The change of the interregional deficit under `fixed_balance`; 0 by default.
    interregional_deficit_change: Option<Input>,
    /// Totals by sector of anything that moves with output, such as value added.
    satellites: Option<Input>,
    /// Whether interregional flows are netted first.
    #[serde(default)]
    interregional_flows: Trade,
    /// The closure of foreign trade.
    #[serde(default)]
    foreign_closure: Closure,
    /// The closure of interregional trade.
    #[serde(default)]
    interregional_closure: Closure,
    /// The imbalance always allowed, for rounded tables; 0 by default.
    abs_tol: Option<f64>,
    /// The imbalance allowed as a share of the largest output; 1e-9 by default.
    rel_tol: Option<f64>,
}

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Trade {
    /// Only the balance of each product counts, as in the paper.
    #[default]
    Net,
    /// Outflows and inflows count as they are given.
    Gross,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::enum_variant_names, reason = "they are the words of a scenario")]
enum Closure {
    /// The deficit stays.
    #[default]
    FixedBalance,
    /// The ratio of sales to purchases stays.
    FixedRatio,
    /// Sales stay.
    FixedExports,
}

impl Op for RegionalImpact {
    const NAME: &'static str = "regional_impact";
    const OUTPUTS: &'static [Output] = &[
        Output::new("impact", "The change of output."),
        Output::new("inflows", "The change of purchases from other regions."),
        Output::new("outflows", "The change of shipments to other regions."),
        Output::new("exports", "The change of foreign exports."),
        Output::new("imports", "The change of imported inputs."),
        Output::new("satellite_impact", "The change of each satellite."),
        Output::new("base_output", "The output that the model gives for the base year."),
        Output::new("parameters", "`w`, `omega`, `s_z` and `s_e`, on [parameter, sector]."),
        Output::new(
            "deficits",
            "The base year's `foreign` and `interregional` deficits, on [balance].",
        ),
    ];

    fn validate(&self) -> Result<()> {
        Tolerance::default().stated(self.abs_tol, self.rel_tol)?;
        for (key, change, closure) in [
            ("foreign", &self.foreign_deficit_change, self.foreign_closure),
            ("interregional", &self.interregional_deficit_change, self.interregional_closure),
        ] {
            if let Some(change) = change.as_ref().filter(|_| closure != Closure::FixedBalance) {
                return Err(change.blame()(Diagnostic::new(
                    "conflicting_keys",
                    format!("{} needs `{key}_closure: fixed_balance`", change.name()),
                )));
            }
        }
        Ok(())
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "satellite_impact" && self.satellites.is_none())
            .then_some("it needs `satellites`")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let given = [
            &self.flows,
            &self.output,
            &self.final_use,
            &self.exports,
            &self.outflows,
            &self.inflows,
            &self.imports,
            &self.final_imports,
            &self.demand,
        ];
        let changes =
            [&self.import_demand, &self.foreign_deficit_change, &self.interregional_deficit_change];
        let unit = unit_of(**step, &[&given.map(Some)[..], &changes.map(Option::as_ref)].concat())?;
        let sheet = self.worksheet(**step, &mut step.audit)?;
        sheet.put_outputs(step, unit.as_deref(), |output| output != "parameters");
        if let Some(satellites) = &self.satellites {
            let unit = step.array(satellites)?.unit();
            step.put("satellite_impact", sheet.value("satellite_impact")?.with_unit(unit));
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl RegionalImpact {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let mut sheet = self.parameters(inputs)?;
        close(&mut sheet, self.foreign_closure, ["foreign", "z", "all_imports"])?;
        close(&mut sheet, self.interregional_closure, ["interregional", "O", "all_inflows"])?;
        let feedback = "(1 - w) * A + interregional_response * s_e * sum(w * A, $s) + \
                        foreign_response * s_z * rename(omega, $s_as_user)";
        let system = Leontief::from_coefficients(&sheet.define(
            "feedback",
            "the output that a unit of output calls for",
            feedback,
        )?)?;
        for (name, [demand, imported, foreign, interregional]) in [
            ("base_output", ["y", "delta", "foreign_level", "interregional_level"]),
            ("impact", ["dy", "d_delta", "-d_foreign", "-d_interregional"]),
        ] {
            let direct = format!(
                "(1 - w) * {demand} + s_e * (interregional_response * sum(w * {demand}) + \
                 {interregional}) + s_z * (foreign_response * {imported} + {foreign})"
            );
            let direct = sheet.define(
                &format!("{name}_direct"),
                "the direct demand on the region",
                &direct,
            )?;
            let solution = system.solve(
                Side::Quantities,
                linear::column(direct.values()),
                &format!("`{name}` solves the model"),
                audit,
            )?;
            let solution =
                Array::new(vec![direct.dims()[0].user_side()], solution.col_as_slice(0).to_vec())?;
            sheet.derived(
                &format!("{name}_solved"),
                "the user's output, solved with all others",
                solution,
                &["feedback", &format!("{name}_direct")],
            );
            sheet.define(
                name,
                "direct demand, and the demand of each user",
                &format!("{name}_direct + sum(feedback * {name}_solved, $to_s)"),
            )?;
        }
        sheet.define(
            "use_change",
            "the change of local use",
            "sum(A * rename(impact, $s_as_user), $to_s) + dy",
        )?;
        sheet.define("inflows", "the share bought from other regions", "w * use_change")?;
        sheet.define("imports", "imported inputs", "omega * impact")?;
        sheet.define(
            "exports",
            "the product's share of the change of exports",
            "s_z * (foreign_response * (sum(imports) + d_delta) - d_foreign)",
        )?;
        sheet.define(
            "outflows",
            "the product's share of the change of outflows",
            "s_e * (interregional_response * sum(inflows) - d_interregional)",
        )?;
        if let Some(satellites) = &self.satellites {
            sheet.input_led_by("g", satellites, sheet.value("x")?.dims(), &self.flows)?;
            sheet.refuse("g != 0 and x == 0", &["g"], |cells| {
                satellites_without_output(satellites, &cells)
            })?;
            sheet.define(
                "satellite_impact",
                "the rate per unit of output, times the change",
                "divide(g, x, 0) * impact",
            )?;
        }

        sheet.verify(
            audit,
            "the base year's data give its output",
            ["base_output", "x"],
            Tolerance::default().stated(self.abs_tol, self.rel_tol)?,
        )?;
        sheet.verify(
            audit,
            "each product balances after the change",
            ["impact + inflows", "use_change + outflows + exports"],
            Tolerance::default(),
        )?;
        if (self.foreign_closure, self.interregional_closure)
            == (Closure::FixedBalance, Closure::FixedBalance)
        {
            let sides = [
                "sum(impact) - sum(use_change - dy) - sum(imports) + sum(abs(dy))",
                "sum(dy) + d_delta - d_foreign - d_interregional + sum(abs(dy))",
            ];
            sheet.verify(
                audit,
                "value added and taxes rise by the demand less the deficits",
                sides,
                Tolerance::default(),
            )?;
        }
        Ok(sheet)
    }

    fn parameters<'a>(&'a self, inputs: Inputs<'a>) -> Result<Worksheet<'a>> {
        let dims = [paired_dim(inputs, &self.flows)?];
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dims("s", &dims);
        sheet.input("Z", &self.flows, &[dims[0].clone(), dims[0].user_side()], &self.flows)?;
        for (name, input) in [
            ("y", &self.final_use),
            ("z", &self.exports),
            ("m", &self.imports),
            ("dy", &self.demand),
        ] {
            sheet.input(name, input, &dims, &self.flows)?;
        }
        for (name, input) in
            [("x", &self.output), ("sent", &self.outflows), ("received", &self.inflows)]
        {
            sheet.input(name, input, &dims, &self.flows)?;
            sheet.non_negative(name)?;
        }
        sheet.input("delta", &self.final_imports, &[], &self.flows)?;
        for (name, input) in [
            ("d_delta", &self.import_demand),
            ("d_foreign", &self.foreign_deficit_change),
            ("d_interregional", &self.interregional_deficit_change),
        ] {
            sheet.input_or(name, input.as_ref(), &[], 0.0)?;
        }
        sheet.refuse(
            "x == 0 and rename(sum(abs(Z), $s), $s_as_supplier) + abs(m) > 0",
            &[],
            |sectors| {
                Diagnostic::new(
                    "inputs_without_output",
                    format!("inputs are bought without any output by {sectors}"),
                )
                .at_argument("output")
            },
        )?;
        let is_net = self.interregional_flows == Trade::Net;
        sheet.define(
            "O",
            "outflows",
            if is_net { "maximum(sent - received, 0)" } else { "sent" },
        )?;
        sheet.define(
            "I",
            "inflows",
            if is_net { "maximum(received - sent, 0)" } else { "received" },
        )?;
        sheet.define("A", "the input coefficient", "divide(Z, rename(x, $s_as_user), 0)")?;
        sheet.define("u", "local use", "sum(Z, $to_s) + y")?;
        sheet.refuse("I > maximum(u, 0) * (1 + 1e-9)", &["I", "u"], |sectors| {
            Diagnostic::new("inflows_exceed_use", format!("inflows exceed local use for {sectors}"))
                .at_argument("inflows")
        })?;
        sheet.define("w", "inflows per unit of local use", "divide(I, u, 0)")?;
        sheet.define("omega", "imports per unit of output", "divide(m, x, 0)")?;
        sheet.define("s_z", "the product's share of exports", "divide(z, sum(z), 0)")?;
        sheet.define("s_e", "the product's share of outflows", "divide(O, sum(O), 0)")?;
        sheet.define("all_imports", "all imports", "sum(m) + delta")?;
        sheet.define("all_inflows", "all inflows", "sum(I)")?;
        sheet.define("parameters", "", "stack(parameter, w=w, omega=omega, s_z=s_z, s_e=s_e)")?;
        sheet.define(
            "deficits",
            "purchases less sales",
            "stack(balance, foreign=all_imports - sum(z), interregional=all_inflows - sum(O))",
        )?;
        Ok(sheet)
    }
}

/// Defines total sales as `<key>_response` times purchases plus `<key>_level`.
fn close(
    sheet: &mut Worksheet,
    closure: Closure,
    [key, sales, purchases]: [&str; 3],
) -> Result<()> {
    let lacking = match closure {
        Closure::FixedBalance => format!("sum({sales}) == 0"),
        Closure::FixedRatio => format!("sum({sales}) == 0 or {purchases} == 0"),
        Closure::FixedExports => "0".to_owned(),
    };
    sheet.refuse(&lacking, &[&format!("sum({sales})"), purchases], |figures| {
        Diagnostic::new(
            "no_structure",
            format!("the closure needs {key} sales and purchases to scale, and they are {figures}"),
        )
        .help(format!("Say `{key}_closure: fixed_exports`."))
        .at_argument(&format!("{key}_closure"))
    })?;
    let response = match closure {
        Closure::FixedBalance => "1".to_owned(),
        Closure::FixedRatio => format!("sum({sales}) / {purchases}"),
        Closure::FixedExports => "0".to_owned(),
    };
    sheet.define(&format!("{key}_response"), "how sales respond to purchases", &response)?;
    sheet
        .define(
            &format!("{key}_level"),
            "the sales that do not respond",
            &format!("sum({sales}) - {key}_response * {purchases}"),
        )
        .map(drop)
}
