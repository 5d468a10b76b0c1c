//! A trace as it is printed, and written as JSON.

use serde::Serialize;

use crate::data::Cell;
use crate::data::number::Figure;
use crate::formats::Origin;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeKind {
    /// A cell of a step's output; its one child is its working.
    Step,
    /// A cell or record of a source.
    Source,
    /// Every cell of a source or step.
    Whole,
    Sum,
    Product,
    Quotient,
    Function,
    /// Found by solving or by a rule, from its children.
    Derived,
    #[default]
    Constant,
    /// The terms of a sum that are not shown.
    Rest,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Node {
    pub kind: NodeKind,
    pub value: Figure,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub label: String,
    /// The source, step or function.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(skip_serializing_if = "Cell::is_empty")]
    pub cell: Cell,
    #[serde(flatten)]
    pub about: Option<About>,
    /// Where a source has the cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
    /// Why the tree stops here, or what is wrong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
    pub children: Vec<Node>,
}

/// What the scenario says of a source or step.
#[derive(Debug, Clone, Serialize)]
pub struct About {
    pub op: String,
    pub script: String,
    pub line: usize,
    pub file: Option<String>,
    pub note: Option<String>,
    pub cite: Option<String>,
}
