use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, MISSING, Result, Term, Tolerance, common_unit,
};
use crate::ops::shape::paired_dim;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Builds a whole input-output table from value added by sector, such as an econometric model forecasts.
///
/// # Method
///
/// With `A` the input coefficients, imports included, output is `x = value_added / (1 - sum of A's column)`
/// and the flows are `A diag(x)`. Final use is what output and imports leave after intermediate use.
/// Any input may also have a dimension of periods.
///
/// # Identities
///
/// Inputs and value added give output. Total final use equals value added plus imports.
///
/// # Example
///
/// ```yaml
/// table:
///   op: table_from_value_added
///   coefficients: input_coefficients
///   value_added: forecast_value_added
///   imports: forecast_imports
///   import_shares: shares_of_imports
/// ```
///
/// # Errors
///
/// `unproductive_sector`, where coefficients add up to 1 or more. It warns of `negative_final_use`.
///
/// # References
///
/// The input-output block of the M-4 model, equations (17) to (31); see [Equation models](../equations.md#the-m-4-model).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct TableFromValueAdded {
    /// Input coefficients, imports included, on [sector, to_sector].
    coefficients: Input,
    /// Value added, on [sector].
    value_added: Input,
    /// Imports by product, on [sector]; with `import_shares`, their total.
    imports: Input,
    /// Each product's share of imports, on [sector].
    import_shares: Option<Input>,
}

impl TableFromValueAdded {
    fn worksheet<'a>(
        &'a self,
        inputs: Inputs<'a>,
        with_table: bool,
        audit: &mut Audit,
    ) -> Result<Worksheet<'a>> {
        let coefficients = inputs.numbers(&self.coefficients)?;
        let sector = &paired_dim(inputs, &self.coefficients)?;
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dim("s", sector);
        sheet.input_as("A", &self.coefficients, coefficients.clone());
        let by_product = self.import_shares.as_ref().unwrap_or(&self.imports);
        for (name, input) in [("value_added", &self.value_added), ("by_product", by_product)] {
            let array = sheet.input_as(
                name,
                input,
                inputs.numbers(input)?.facing(std::slice::from_ref(sector))?,
            );
            array
                .dim(&sector.name)
                .and_then(|own| sector.positions_in(own, ["`coefficients`", &input.name()]))
                .map_err(input.blame())?;
        }
        if self.import_shares.is_some() {
            if sheet
                .input_as("total", &self.imports, inputs.numbers(&self.imports)?.clone())
                .find_axis(&sector.name)
                .is_some()
            {
                return Err(self.imports.blame()(Diagnostic::new(
                    "dimensions_mismatch",
                    "with `import_shares`, `imports` is a total over the products",
                )));
            }
            sheet
                .verify(
                    audit,
                    "the import shares add up to 1",
                    ["sum(by_product, $s)", "1"],
                    Tolerance::default(),
                )
                .map_err(by_product.blame())?;
        }
        sheet.define(
            "imports",
            "imports",
            if self.import_shares.is_some() { "by_product * total" } else { "by_product" },
        )?;
        sheet.define(
            "inputs",
            "inputs per unit of output",
            "rename(sum(A, $s), $s_as_supplier)",
        )?;
        sheet.refuse("inputs >= 1", &["inputs"], |sectors| {
            let message = format!("the input coefficients add up to 1 or more for {sectors}");
            self.coefficients.blame()(
                Diagnostic::new("unproductive_sector", message)
                    .help("Output cannot be found from value added there: correct the column."),
            )
        })?;
        sheet.define(
            "output",
            "value added over its share of output",
            "value_added / (1 - inputs)",
        )?;
        sheet.define(
            "flows",
            "the coefficient times the user's output",
            "A * rename(output, $s_as_user)",
        )?;
        sheet.define("intermediate", "intermediate use", "sum(flows, $to_s)")?;
        sheet.define(
            "final_use",
            "supply less intermediate use",
            "output + imports - intermediate",
        )?;
        let tolerance = Tolerance::default();
        sheet.verify(
            audit,
            "inputs and value added give output",
            ["rename(sum(flows, $s), $s_as_supplier) + value_added", "output"],
            tolerance,
        )?;
        sheet.verify(
            audit,
            "final use equals value added plus imports",
            ["sum(final_use, $s)", "sum(value_added + imports, $s)"],
            tolerance,
        )?;
        sheet.warn(
            audit,
            "negative_final_use",
            "final_use < -1e-9 * abs(output)",
            &["final_use"],
            |products| format!("final use is negative for {products}"),
        )?;
        if with_table {
            let margins = ["intermediate", "final_use", "imports", "output"];
            let columns = Dim::of(&sector.user_side().name, sector.labels.iter().chain(margins));
            sheet.constant("columns", "", Array::filled(vec![columns], 0.0)?);
            sheet.constant("blank", "no entry", Array::scalar(MISSING));
            // Adding zeros gives every part all dimensions, such as periods that only one input has.
            sheet.constant("zero", "", sheet.value("final_use")?.map(|_| 0.0));
            let right = margins.map(|name| format!("{name} = {name} + zero")).join(", ");
            let below = "align(stack($s, value_added = rename(value_added + zero, $s_as_user), \
                         output = rename(output + zero, $s_as_user)), columns, blank)";
            sheet.define(
                "table",
                "",
                &format!("concat($s, concat($to_s, flows + zero, stack($to_s, {right})), {below})"),
            )?;
        }
        Ok(sheet)
    }
}

impl Op for TableFromValueAdded {
    const NAME: &'static str = "table_from_value_added";
    const OUTPUTS: &'static [Output] = &[
        Output::new("output", "Output, on [sector]."),
        Output::new("flows", "Intermediate flows, on [sector, to_sector]."),
        Output::new("intermediate", "Intermediate use of each product."),
        Output::new("final_use", "Final use of each product."),
        Output::new("imports", "Imports of each product."),
        Output::new(
            "table",
            "The flows with those four as columns, and value added and output as rows.",
        )
        .costly(),
    ];

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = common_unit([
            ("`value_added`", step.array(&self.value_added)?),
            ("`imports`", step.array(&self.imports)?),
        ])?;
        self.worksheet(**step, step.wants("table"), &mut step.audit)?.put_outputs(
            step,
            unit.as_deref(),
            |_| true,
        );
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, output == "table", &mut Audit::default())?
            .explain(trail, output, cell)
    }
}
