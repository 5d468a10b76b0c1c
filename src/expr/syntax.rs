//! The parsed form of an expression.

use std::ops::Range;

use serde::Serialize;

use super::functions::Function;
use crate::data::number::Figure;

#[derive(Debug, Clone)]
pub struct Expression {
    pub(super) source: String,
    pub(super) root: Node,
    pub(super) references: Vec<Reference>,
}

/// A source or step that an expression names: `step`, or `step.output`.
#[derive(Debug, Clone, PartialEq)]
pub struct Reference {
    pub name: String,
    pub output: Option<String>,
    /// Periods ahead, in a model: -1 for `x[-1]`.
    pub shift: i64,
    /// Where it is first written.
    pub range: Range<usize>,
}

impl Expression {
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Each once, in order of first appearance.
    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// Whether this is one reference and nothing more.
    pub fn is_plain_reference(&self) -> bool {
        matches!(self.root.kind, Kind::Reference(_))
    }

    /// Text that is equal for expressions that differ only in spacing and in the names they refer
    /// to, and so serves in a cache key beside the content of the references.
    pub fn canonical(&self) -> String {
        serde_json::to_string(&self.root).expect("a syntax tree has no maps, so it serialises")
    }

    /// The name and lag of which this is a selection, as `x` is of `x[sector='A01']`.
    pub fn selected(&self) -> Option<&Reference> {
        let mut node = &self.root;
        while let Kind::Select(inner, _) = &node.kind {
            node = inner;
        }
        match node.kind {
            Kind::Reference(index) => Some(&self.references[index]),
            _ => None,
        }
    }

    /// The right side of an equation whose left side is `name` alone.
    pub fn right_side(&self, name: &str) -> Option<Expression> {
        let Kind::Binary(Operator::Subtract, sides) = &self.root.kind else { return None };
        let Kind::Reference(left) = sides[0].kind else { return None };
        let is_own = self.references[left].name == name && self.references[left].shift == 0;
        is_own.then(|| Expression { root: sides[1].clone(), ..self.clone() })
    }

    /// The text, with the names for which `number` has a value replaced by it.
    pub fn filled_in(&self, number: impl Fn(&str) -> Option<f64>) -> String {
        let (mut text, mut pending) = (self.source.clone(), vec![&self.root]);
        // The stack yields names from right to left, so the places of the others stay true.
        while let Some(node) = pending.pop() {
            match &node.kind {
                Kind::Number(_) => {}
                Kind::Reference(index) => {
                    if let Some(value) = number(&self.references[*index].name) {
                        let digits = crate::data::number::exact(value);
                        text.replace_range(
                            node.range.clone(),
                            &if value < 0.0 { format!("({digits})") } else { digits },
                        );
                    }
                }
                Kind::Negate(inner) | Kind::Not(inner) | Kind::Select(inner, _) => {
                    pending.push(inner)
                }
                Kind::Binary(_, sides) => pending.extend(sides.iter()),
                Kind::Call(call) => pending.extend(&call.values),
            }
        }
        text
    }

    pub(super) fn text(&self, node: &Node) -> String {
        format!("`{}`", &self.source[node.range.clone()])
    }
}

#[derive(Debug, Clone, Serialize)]
#[serde(transparent)]
pub struct Node {
    pub kind: Kind,
    #[serde(skip)]
    pub range: Range<usize>,
}

#[derive(Debug, Clone, Serialize)]
pub enum Kind {
    Number(Figure),
    Reference(usize),
    Negate(Box<Node>),
    Not(Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
    Select(Box<Node>, Vec<Selector>),
    Call(Call),
}

/// A function's arguments, sorted by kind.
#[derive(Debug, Clone, Serialize)]
pub struct Call {
    pub function: Function,
    pub values: Vec<Node>,
    /// Dimension names, column names, labels and patterns.
    pub words: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

impl Operator {
    /// Each operator as it is written, and how tightly it binds.
    pub const ALL: [(Operator, &str, u8); 13] = [
        (Operator::Or, "or", 1),
        (Operator::And, "and", 2),
        (Operator::Equal, "==", COMPARISON),
        (Operator::NotEqual, "!=", COMPARISON),
        (Operator::Less, "<", COMPARISON),
        (Operator::LessOrEqual, "<=", COMPARISON),
        (Operator::Greater, ">", COMPARISON),
        (Operator::GreaterOrEqual, ">=", COMPARISON),
        (Operator::Add, "+", 4),
        (Operator::Subtract, "-", 4),
        (Operator::Multiply, "*", 5),
        (Operator::Divide, "/", 5),
        (Operator::Power, "^", POWER),
    ];

    pub fn symbol(self) -> &'static str {
        Operator::ALL.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.1)
    }
}

pub const COMPARISON: u8 = 3;
pub const POWER: u8 = 6;

/// One `dim=...` inside square brackets.
#[derive(Debug, Clone, Serialize)]
pub struct Selector {
    pub dim: String,
    pub exclude: bool,
    pub choice: Choice,
    #[serde(skip)]
    pub range: Range<usize>,
}

#[derive(Debug, Clone, Serialize)]
pub enum Choice {
    /// Picking one label drops the dimension.
    One(String),
    List(Vec<String>),
    Patterns(Vec<String>),
    /// The labels of another array, in the named dimension or else the matching one.
    LabelsOf(Node, Option<String>),
}
