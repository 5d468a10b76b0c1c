//! What a source, a step or an expression yields.

use super::{Array, Diagnostic, Result, Table, dim_names, text};

/// Cloning shares the content.
#[derive(Debug, Clone)]
pub enum Value {
    Array(Array),
    Table(Table),
}

impl Value {
    /// The array, or an error that calls the value `what`.
    pub fn array(&self, what: &str) -> Result<&Array> {
        match self {
            Value::Array(array) => Ok(array),
            Value::Table(_) => Err(self.wrong_kind(what, "an array").help(
                "Give the source `rows` to read it as an array, or use pivot(table, value_column, \
                 label_column).",
            )),
        }
    }

    /// The table, or an error that calls the value `what`.
    pub fn table(&self, what: &str) -> Result<&Table> {
        match self {
            Value::Table(table) => Ok(table),
            Value::Array(_) => Err(self
                .wrong_kind(what, "a table")
                .help("A source without `rows` is read as a table.")),
        }
    }

    pub fn is_confidential(&self) -> bool {
        match self {
            Value::Array(array) => array.is_confidential(),
            Value::Table(table) => table.confidential,
        }
    }

    /// Refuses a value that must stay in the store.
    pub fn publishable(self) -> Result<Value> {
        if !self.is_confidential() {
            return Ok(self);
        }
        Err(Diagnostic::new(
            "confidential_value",
            "the value comes from a confidential source and still shows single records",
        )
        .help("Aggregate over the records first, such as with sum(x, household)."))
    }

    pub fn with_confidential(self, confidential: bool) -> Value {
        match self {
            Value::Array(array) => Value::Array(array.with_confidential(confidential)),
            Value::Table(mut table) => {
                table.confidential = confidential;
                Value::Table(table)
            }
        }
    }

    /// The shape in a few words: "sector (65) x group (10)".
    pub fn shape(&self) -> String {
        match self {
            Value::Array(array) if array.dims().is_empty() => "a number".to_owned(),
            Value::Array(array) => {
                let dims = array.dims().iter().map(|dim| format!("{} ({})", dim.name, dim.len()));
                dims.collect::<Vec<_>>().join(" x ")
            }
            Value::Table(table) => format!(
                "a table of {} and {}",
                text::count(table.height(), "record"),
                text::count(table.names().len(), "column")
            ),
        }
    }

    fn wrong_kind(&self, what: &str, needed: &str) -> Diagnostic {
        let found = match self {
            Value::Array(array) => format!("an array over {}", dim_names(array.dims())),
            Value::Table(table) => {
                format!("a table with the columns {}", text::list(table.names()))
            }
        };
        Diagnostic::new("wrong_kind", format!("{what} must be {needed}, but is {found}"))
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        Value::Array(array)
    }
}

impl From<Table> for Value {
    fn from(table: Table) -> Value {
        Value::Table(table)
    }
}
