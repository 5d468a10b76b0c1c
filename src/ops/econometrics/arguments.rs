//! The arguments that all ops on a user's equations share: equations, names, data and limits.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::written::{Never, Shaped};
use crate::data::{
    Array, Audit, Diagnostic, Dim, Labels, Result, Tolerance, Value, dim_names, text,
};
use crate::expr::{VARIABLE, locate, unpack};
use crate::methods::econometrics::{Data, Path};
use crate::methods::equations::{Calendar, Formula, Formulas, Limits, Values};
use crate::ops::{Input, Inputs};

/// A dimension of one of these names holds the periods, unless the step names another.
const PERIOD_NAMES: [&str; 5] = ["period", "year", "quarter", "month", "time"];

type Written = IndexMap<String, String>;

/// Equations by name; a table with the columns `equation` and `formula`; or a list of those.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
pub struct Equations(Shaped<Input, Vec<Shaped<Input, Never, Written>>, Written>);

impl Equations {
    /// Without `inputs`, only those written in the scenario.
    pub fn parse(&self, inputs: Option<Inputs>) -> Result<Formulas> {
        let mut formulas = Formulas::new();
        let mut add = |name: &str, text: &str, key: &str| {
            let argument = format!("{key}.{name}");
            match formulas.insert(name.to_owned(), Formula::equation(name, text, &argument)?) {
                None => Ok(()),
                Some(_) => Err(Diagnostic::new(
                    "repeated_key",
                    format!("two equations are named `{name}`"),
                )
                .at_argument(&argument)),
            }
        };
        let blocks: Vec<(String, Shaped<&Input, Never, &Written>)> = match &self.0 {
            Shaped::Single(table) => vec![("equations".to_owned(), Shaped::Single(table))],
            Shaped::Map(written) => vec![("equations".to_owned(), Shaped::Map(written))],
            Shaped::List(blocks) => (1..)
                .zip(blocks)
                .map(|(number, block)| {
                    (
                        format!("equations.{number}"),
                        match block {
                            Shaped::Single(table) => Shaped::Single(table),
                            Shaped::Map(written) => Shaped::Map(written),
                            Shaped::List(never) => match *never {},
                        },
                    )
                })
                .collect(),
        };
        for (key, block) in blocks {
            match (block, inputs) {
                (Shaped::Map(written), _) => {
                    written.iter().try_for_each(|(name, text)| add(name, text, &key))?
                }
                (Shaped::Single(input), Some(inputs)) => {
                    let column = |name| inputs.table(input)?.labels(name).map_err(input.blame());
                    column("equation")?
                        .iter()
                        .zip(column("formula")?)
                        .try_for_each(|(name, text)| add(name, &text, &key))?;
                }
                _ => {}
            }
        }
        if formulas.is_empty() && inputs.is_some() {
            return Err(Diagnostic::new("empty_selection", "there are no equations")
                .at_argument("equations"));
        }
        Ok(formulas)
    }
}

/// A list in brackets, or a table whose first column holds it.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
pub struct Names(Shaped<Input, Vec<String>, Never>);

impl Names {
    /// Without `inputs`, only those written in the scenario.
    pub fn read(&self, inputs: Option<Inputs>) -> Result<Vec<String>> {
        match (&self.0, inputs) {
            (Shaped::List(names), _) => Ok(names.clone()),
            (Shaped::Single(input), Some(inputs)) => {
                let table = inputs.table(input)?;
                table.labels(table.names().first().unwrap_or(&"")).map_err(input.blame())
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Each as `parse` reads it, given the text and its place under the argument `key`.
    pub fn parse(
        &self,
        inputs: Option<Inputs>,
        key: &str,
        parse: impl Fn(&str, &str) -> Result<Formula>,
    ) -> Result<Vec<Formula>> {
        (1..)
            .zip(self.read(inputs)?)
            .map(|(number, text)| parse(&text, &format!("{key}.{number}")))
            .collect()
    }
}

/// Equations, definitions and the choice of endogenous variables, parsed.
pub struct Model {
    pub equations: Formulas,
    pub definitions: Formulas,
    pub endogenous: Vec<Formula>,
}

impl Model {
    pub fn parse(
        inputs: Option<Inputs>,
        equations: &Equations,
        define: &Written,
        endogenous: Option<&Names>,
    ) -> Result<Model> {
        let endogenous = endogenous
            .map(|names| names.parse(inputs, "endogenous", Formula::selection))
            .transpose()?;
        let model = Model {
            equations: equations.parse(inputs)?,
            definitions: Formula::definitions(define, "define")?,
            endogenous: endogenous.unwrap_or_default(),
        };
        let used = Labels::distinct(
            model.formulas().flat_map(Formula::references).map(|reference| &reference.name),
        );
        for selection in &model.endogenous {
            let name = selection.variable();
            if model.definitions.contains_key(name) {
                return Err(selection.blame(twice(name, "`endogenous`", "`define`")));
            }
            if inputs.is_some() && !used.contains(name) {
                return Err(selection.blame(Diagnostic::unknown(
                    "unknown_name",
                    format!("no equation has the variable `{name}`"),
                    name,
                    used.iter(),
                )));
            }
        }
        Ok(model)
    }

    pub fn uses(&self, name: &str) -> bool {
        self.formulas().flat_map(Formula::references).any(|reference| reference.name == name)
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.equations.values().chain(self.definitions.values())
    }

    /// Fails on a lag or lead that `allowed` rejects.
    pub fn require_shifts(&self, allowed: impl Fn(i64) -> bool, help: &str) -> Result<()> {
        self.formulas().try_for_each(|formula| require_shifts(formula, &allowed, help))
    }

    /// Fails where a name is both defined and given.
    pub fn require_distinct(&self, values: &Values) -> Result<()> {
        let both = self.definitions.iter().find(|(name, _)| values.contains_key(*name));
        both.map_or(Ok(()), |(name, formula)| {
            Err(formula.blame(twice(name, "the data", "`define`")))
        })
    }
}

pub fn require_shifts(formula: &Formula, allowed: impl Fn(i64) -> bool, help: &str) -> Result<()> {
    let Some(reference) = formula.references().iter().find(|reference| !allowed(reference.shift))
    else {
        return Ok(());
    };
    let kind = if reference.shift < 0 { "lag" } else { "lead" };
    let message =
        format!("this step cannot take the {kind} `{}[{:+}]`", reference.name, reference.shift);
    Err(formula
        .blame(Diagnostic::new("invalid_value", message).help(help).at_part(&reference.range)))
}

pub fn twice(name: &str, first: &str, second: &str) -> Diagnostic {
    Diagnostic::new("conflicting_keys", format!("`{name}` is in both {first} and {second}"))
        .help("Give each name one meaning: rename or leave out one of the two.")
}

/// The arrays of `values`, and one for each name along the last dimension of each of `lists`.
pub fn named_values(
    inputs: Inputs,
    values: &IndexMap<String, Input>,
    lists: &[(Option<&Input>, Option<&str>)],
) -> Result<Values> {
    let mut named: Values = values
        .iter()
        .map(|(name, input)| Ok((name.clone(), inputs.array(input)?.clone().with_unit(None))))
        .collect::<Result<_>>()?;
    for (input, period) in lists.iter().filter_map(|(input, period)| Some(((*input)?, period))) {
        let array = inputs.array(input)?;
        let others = array.dims_except(period.as_slice());
        let names = others
            .iter()
            .find(|dim| dim.name == VARIABLE || dim.name == "coefficient" || others.len() == 1)
            .ok_or_else(|| {
                let message = format!(
                    "{} has {}, but needs one dimension of names",
                    input.name(),
                    dim_names(array.dims())
                );
                input.blame()(
                    Diagnostic::new("dimensions_mismatch", message)
                        .help("Call that dimension `variable` or `coefficient`."),
                )
            })?;
        let packed = array.renamed(&names.name, VARIABLE)?.with_unit(None);
        for name in Labels::distinct(names.labels.iter().map(|label| locate(label).0)).iter() {
            if named
                .insert(name.to_owned(), unpack(&packed, name).map_err(input.blame())?)
                .is_some()
            {
                return Err(input.blame()(twice(name, &input.name(), "another argument")));
            }
        }
    }
    Ok(named)
}

/// The dimension of periods among `dims`: the one named `stated`, or else the one with a usual name.
pub fn period_dim<'a>(
    dims: impl IntoIterator<Item = &'a Dim> + Clone,
    stated: Option<&str>,
) -> Result<&'a Dim> {
    let wanted = stated.map_or(PERIOD_NAMES.to_vec(), |name| vec![name]);
    wanted
        .iter()
        .find_map(|name| dims.clone().into_iter().find(|dim| dim.name == *name))
        .ok_or_else(|| {
            Diagnostic::new(
                "unknown_dimension",
                format!(
                    "the data have no dimension named {}",
                    text::list(&wanted).replace(" and ", " or ")
                ),
            )
            .help("Name the dimension that holds the periods in `period`.")
            .at_argument("period")
        })
}

/// The data of a model over time, and the first and last period that the step states or the data hold.
pub struct History {
    pub data: Data,
    pub calendar: Calendar,
    pub first: i64,
    pub last: i64,
}

pub struct Sources<'a> {
    pub data: Option<&'a Input>,
    pub coefficients: Option<&'a Input>,
    pub values: &'a IndexMap<String, Input>,
    pub period: Option<&'a str>,
    pub span: [Option<&'a str>; 2],
}

impl Sources<'_> {
    pub fn read(&self, inputs: Inputs) -> Result<History> {
        let arrays = self.data.into_iter().chain(self.values.values()).filter_map(|input| {
            match inputs.value(input) {
                Value::Array(array) => Some(array.dims()),
                Value::Table(_) => None,
            }
        });
        let dims: Vec<&Dim> = arrays.flatten().collect();
        let name = match (period_dim(dims.iter().copied(), self.period), self.span) {
            (Err(_), [Some(_), Some(_)]) if self.data.is_none() => self.period.unwrap_or("period"),
            (found, _) => &found?.name,
        };
        let labels = Labels::distinct(
            dims.iter().filter(|dim| dim.name == name).flat_map(|dim| dim.labels.iter()),
        );
        let calendar =
            Calendar::of(name, labels.iter().chain(self.span[0].filter(|_| labels.is_empty())))?;
        let stated = |end: usize, key| {
            self.span[end]
                .map(|label| calendar.period(label).map_err(|error| error.at_argument(key)))
                .transpose()
        };
        let (first, last) =
            (stated(0, "from")?.unwrap_or(0), stated(1, "to")?.unwrap_or(labels.len() as i64 - 1));
        calendar.dim(first, last).map_err(|error| error.at_argument("to"))?;
        let values = named_values(
            inputs,
            self.values,
            &[(self.data, Some(name)), (self.coefficients, Some(name))],
        )?;
        Ok(History {
            data: Data { values, calendar: Some(calendar.clone()) },
            calendar,
            first,
            last,
        })
    }
}

pub fn limits(rel_tol: Option<f64>, max_iterations: Option<usize>) -> Result<Limits> {
    Ok(Limits {
        rel_tol: Tolerance::relative(1e-10).stated(None, rel_tol)?.rel_tol,
        max_iterations: max_iterations.unwrap_or(60),
    })
}

/// Records that every equation holds.
pub fn verify_path(path: &Path, limits: Limits, name: &str, audit: &mut Audit) -> Result<()> {
    let triples = path.residuals.iter().map(|&(_, residual, scale)| (residual, 0.0, scale));
    audit.verify(name, Tolerance::relative(limits.rel_tol.max(1e-9)), triples, |at| {
        path.residuals[at].0.clone()
    })
}

pub fn note_order(path: &Path, audit: &mut Audit) {
    audit.note(
        "block_order",
        format!(
            "{}; no block took over {}",
            path.order,
            text::count(path.iterations, "Newton step")
        ),
    );
}

/// Leaves the data as they are.
pub fn unchanged(_: &str, _: i64, value: Array) -> Result<Array> {
    Ok(value)
}
