//! A parsed equation or definition that knows where it was written.

use indexmap::IndexMap;

use crate::data::{Array, Diagnostic, Place, Result};
use crate::expr::{Expression, Reference};

pub type Formulas = IndexMap<String, Formula>;

#[derive(Debug, Clone)]
pub struct Formula {
    pub expression: Expression,
    /// What messages call it.
    name: String,
    /// The argument that holds it; empty if it is built in.
    argument: String,
}

impl Formula {
    /// `left = right`, whose value is `left - right`.
    pub fn equation(name: &str, text: &str, argument: &str) -> Result<Formula> {
        Formula::new(name, text, argument, Expression::parse_equation(text))
    }

    pub fn definition(name: &str, text: &str, argument: &str) -> Result<Formula> {
        Formula::new(name, text, argument, Expression::parse_lagged(text))
    }

    /// The entries of the argument `key`, each a name and its formula.
    pub fn definitions(written: &IndexMap<String, String>, key: &str) -> Result<Formulas> {
        let parse = |(name, text): (&String, &String)| {
            Ok((name.clone(), Formula::definition(name, text, &format!("{key}.{name}"))?))
        };
        written.iter().map(parse).collect()
    }

    /// A variable or some of its cells, such as `tax[sector='A01']`.
    pub fn selection(text: &str, argument: &str) -> Result<Formula> {
        let formula = Formula::definition(text, text, argument)?;
        match formula.references() {
            [only] if only.shift == 0 && formula.expression.selected().is_some() => Ok(formula),
            _ => Err(Diagnostic::new(
                "invalid_value",
                format!("`{text}` is not a variable or a part of one"),
            )
            .help("Write a name, or a name with labels: tax[sector='A01'].")
            .at_argument(argument)),
        }
    }

    fn new(name: &str, text: &str, argument: &str, parsed: Result<Expression>) -> Result<Formula> {
        let expression = parsed.map_err(|error| place(error, name, text, argument))?;
        if let Some(dotted) =
            expression.references().iter().find(|reference| reference.output.is_some())
        {
            let error = Diagnostic::new(
                "unknown_name",
                "a model's formulas cannot name the output of a step",
            )
            .help("Give it a name under `values`, and use that name.");
            return Err(place(error.at_part(&dotted.range), name, text, argument));
        }
        Ok(Formula { expression, name: name.to_owned(), argument: argument.to_owned() })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn references(&self) -> &[Reference] {
        self.expression.references()
    }

    /// The variable of a [`Formula::selection`].
    pub fn variable(&self) -> &str {
        self.expression.selected().map_or("", |reference| &reference.name)
    }

    /// The positions in `variable` of the cells that a [`Formula::selection`] picks, shaped as it shapes them.
    pub fn positions(&self, variable: &Array) -> Result<Array> {
        let numbered = Array::new(
            variable.dims().to_vec(),
            (0..variable.len()).map(|at| at as f64).collect(),
        )?;
        let picked =
            self.expression.evaluate(&[numbered.into()]).map_err(|error| self.blame(error))?;
        picked.array("the selection").cloned()
    }

    pub fn offsets(&self, variable: &Array) -> Result<Vec<usize>> {
        Ok(self.positions(variable)?.values().iter().map(|&at| at as usize).collect())
    }

    /// Says that an error lies in this formula, unless it lies in one that this one uses.
    pub fn blame(&self, error: Diagnostic) -> Diagnostic {
        place(error, &self.name, self.expression.source(), &self.argument)
    }
}

fn place(error: Diagnostic, name: &str, text: &str, argument: &str) -> Diagnostic {
    let context = match error.place() {
        Some(Place::Argument(_)) => return error,
        Some(Place::Expression(part)) if !argument.is_empty() => {
            format!(
                "in `{name}`, at character {}",
                text.get(..part.start).map_or(0, |before| before.chars().count()) + 1
            )
        }
        _ => format!("in `{name}`"),
    };
    let error = error.unplaced().context(context);
    if argument.is_empty() { error } else { error.at_argument(argument) }
}
