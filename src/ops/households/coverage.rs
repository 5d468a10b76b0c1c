use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Labels, MISSING, Result, Term, Tolerance, common_unit,
    text,
};
use crate::ops::shape::other_dims;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Compares survey totals with a benchmark such as the national accounts, item by item.
///
/// # Method
///
/// The ratio is `scale * survey / benchmark`, and is missing where the benchmark is zero. An item
/// on one side only is listed and has no value on the other. Items outside `band` are flagged.
///
/// Ratios also reflect concepts: a survey covers residents, while GTAP and the national accounts by
/// purpose cover all spending on the territory, that of tourists included.
///
/// # Identities
///
/// Merging items keeps the total of each side.
///
/// # Example
///
/// ```yaml
/// found: {op: coverage, survey: survey_totals, benchmark: national_accounts, scale: 1.33}
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 1.1, Table 1-1.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Coverage {
    /// The survey's totals, on [item].
    survey: Input,
    /// The benchmark, on [item].
    benchmark: Input,
    /// What the survey is multiplied by, such as an exchange rate; 1 by default.
    scale: Option<Input>,
    /// A table with the columns `source` and `target` that merges items on either side; other
    /// items stay as they are.
    concordance: Option<Input>,
    /// The lowest and highest ratio that is not flagged; 0.5 and 1.5 by default.
    band: Option<[f64; 2]>,
}

impl Op for Coverage {
    const NAME: &'static str = "coverage";
    const OUTPUTS: &'static [Output] = &[
        Output::new("ratio", "The ratio of each item."),
        Output::new("table", "`survey`, `benchmark`, `ratio` and `flagged`, on [item, measure]."),
        Output::new("total", "The ratio of the two totals, items on one side only included."),
    ];

    fn validate(&self) -> Result<()> {
        match self.band {
            Some([low, high]) if low > high => {
                Err(Diagnostic::new("invalid_value", "`band` must start with its lower limit")
                    .at_argument("band"))
            }
            _ => Ok(()),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        if self.scale.is_none() {
            common_unit([
                ("`survey`", step.array(&self.survey)?),
                ("`benchmark`", step.array(&self.benchmark)?),
            ])?;
        }
        self.worksheet(**step, &mut step.audit)?.put_outputs(step, None, |_| false);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl Coverage {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let (sources, targets) = match &self.concordance {
            Some(links) => inputs
                .table(links)
                .and_then(|table| {
                    Ok((Labels::new(table.labels("source")?)?, table.labels("target")?))
                })
                .map_err(links.blame())?,
            None => (Labels::distinct([""; 0]), Vec::new()),
        };
        let sides = [("survey", &self.survey), ("benchmark", &self.benchmark)];
        let dims: Vec<Dim> = sides
            .iter()
            .map(|(_, side)| other_dims(inputs, side, &[], "[item]").map(|[dim]| dim))
            .collect::<Result<_>>()?;
        let merged = |label: &str| {
            sources.position(label).map_or(label.to_owned(), |row| targets[row].clone())
        };
        let labels = Labels::distinct(dims.iter().flat_map(|dim| dim.labels.iter().map(merged)));
        let item = Dim::new(
            &dims[0].name,
            labels.named(|label| dims.iter().find_map(|dim| dim.labels.name_of(label))),
        );

        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        sheet.dim("item", &item);
        self.concordance.iter().for_each(|links| sheet.basis("links", links));
        for ((name, side), dim) in sides.into_iter().zip(dims) {
            let given =
                sheet.input(&format!("given_{name}"), side, std::slice::from_ref(&dim), side)?;
            let parts: Vec<Vec<usize>> = item
                .labels
                .iter()
                .map(|label| {
                    (0..dim.len()).filter(|&at| merged(dim.labels.get(at)) == label).collect()
                })
                .collect();
            let absent: Vec<&str> = item
                .labels
                .iter()
                .zip(&parts)
                .filter(|(_, parts)| parts.is_empty())
                .map(|(label, _)| label)
                .collect();
            if !absent.is_empty() {
                audit.warn(
                    "one_side_only",
                    format!("the {name} has no value for {}", text::list_up_to(absent, 30)),
                );
            }
            let sums = parts.iter().map(|parts| {
                if parts.is_empty() {
                    MISSING
                } else {
                    parts.iter().map(|&at| given.values()[at]).sum()
                }
            });
            let (sums, items) = (Array::new(vec![item.clone()], sums.collect())?, [item.clone()]);
            sheet.solved_from(
                name,
                sums,
                &[format!("given_{name}").as_str(), "links"],
                move |_, trail, cell| match &parts[cell.offset(&items)?][..] {
                    [] => Ok(Term::constant(MISSING).labelled(format!("not in the {name}"))),
                    parts => Ok(Term::sum(
                        parts
                            .iter()
                            .map(|&at| trail.cell(side, &given.cell(at)))
                            .collect::<Result<Vec<_>>>()?,
                    )),
                },
            );
            let totals = [format!("sum(fill_missing({name}, 0))"), format!("sum(given_{name})")];
            sheet.verify(
                audit,
                &format!("the {name} keeps its total"),
                totals.each_ref().map(String::as_str),
                Tolerance::default(),
            )?;
        }
        sheet.input_or("scale", self.scale.as_ref(), &[], 1.0)?;
        let [low, high] = self.band.unwrap_or([0.5, 1.5]);
        for (name, value) in [("low", low), ("high", high), ("none", MISSING)] {
            sheet.option(name, value);
        }
        sheet.define(
            "ratio",
            "the survey over the benchmark",
            "divide(survey * scale, benchmark, none)",
        )?;
        sheet.define(
            "total",
            "the survey's total over the benchmark's",
            "divide(sum(given_survey) * scale, sum(given_benchmark), none)",
        )?;
        sheet.define(
            "table",
            "",
            "reorder(stack(measure, survey=survey * scale, benchmark=benchmark, ratio=ratio, \
             flagged=ratio < low or ratio > high), $item)",
        )?;
        if let Some(items) = sheet.findings("ratio < low or ratio > high", &["round(ratio, 2)"])? {
            audit.note("outside_band", format!("the ratio is outside {low} to {high} for {items}"));
        }
        Ok(sheet)
    }
}
