//! The working behind one cell: arithmetic with real numbers, down to the cells it came from.
//!
//! Sums, products and quotients compute their own value from their terms, so a working that does
//! not add up to its cell shows as such instead of being believed.

use super::{Cell, number};

/// Whose cell a term is.
#[derive(Debug, Clone, PartialEq)]
pub enum Holder {
    /// An input of the step being explained, by its slot.
    Input(usize),
    /// Another output of the same step.
    Output(String),
    /// A source or step that an expression refers to, by its place among the references.
    Reference(usize),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Term {
    /// What the number is, in an economist's words; may be empty.
    pub label: String,
    pub value: f64,
    pub working: Working,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Working {
    /// Written in the scenario, or part of the formula.
    Constant,
    Cell(Holder, Cell),
    /// Records of a table, by position.
    Records(Holder, Vec<usize>),
    /// Every cell of a value; the term has no number of its own.
    Whole(Holder),
    Sum(Vec<Term>),
    Product(Vec<Term>),
    /// The numerator and the denominator.
    Quotient(Box<[Term; 2]>),
    /// A named function of its terms, such as `exp` or `minimum`.
    Function(String, Vec<Term>),
    /// Found by solving or by a rule, not by a formula; the terms are all that it depends on.
    Derived(Vec<Term>),
}

impl Working {
    /// The terms directly under it.
    pub fn terms_mut(&mut self) -> &mut [Term] {
        use Working::*;
        match self {
            Sum(terms) | Product(terms) | Function(_, terms) | Derived(terms) => terms,
            Quotient(pair) => &mut pair[..],
            Constant | Cell(..) | Records(..) | Whole(_) => &mut [],
        }
    }
}

impl Term {
    pub fn new(value: f64, working: Working) -> Term {
        Term { label: String::new(), value, working }
    }

    pub fn constant(value: f64) -> Term {
        Term::new(value, Working::Constant)
    }

    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
        let terms: Vec<Term> = terms.into_iter().collect();
        Term::new(number::sum(terms.iter().map(|term| term.value)), Working::Sum(terms))
    }

    pub fn product(factors: impl IntoIterator<Item = Term>) -> Term {
        let factors: Vec<Term> = factors.into_iter().collect();
        Term::new(factors.iter().map(|factor| factor.value).product(), Working::Product(factors))
    }

    pub fn quotient(numerator: Term, denominator: Term) -> Term {
        let value = numerator.value / denominator.value;
        Term::new(value, Working::Quotient(Box::new([numerator, denominator])))
    }

    /// Minus this term.
    pub fn negated(self) -> Term {
        Term::product([Term::constant(-1.0), self])
    }

    pub fn function(name: &str, value: f64, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term::new(value, Working::Function(name.to_owned(), arguments.into_iter().collect()))
    }

    /// A number that no formula gives, with how it was found and everything it depends on.
    pub fn derived(
        how: impl Into<String>,
        value: f64,
        basis: impl IntoIterator<Item = Term>,
    ) -> Term {
        Term::new(value, Working::Derived(basis.into_iter().collect())).labelled(how)
    }

    pub fn labelled(mut self, label: impl Into<String>) -> Term {
        self.label = label.into();
        self
    }
}
