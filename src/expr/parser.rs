//! Builds the syntax tree by precedence climbing.

use std::ops::Range;

use super::functions::{FUNCTIONS, Parameter};
use super::lexer::{self, Token, syntax_error};
use super::syntax::{
    COMPARISON, Call, Choice, Expression, Kind, Node, Operator, POWER, Reference, Selector,
};
use crate::data::number::{self, Figure};
use crate::data::{Diagnostic, Result};

/// Evaluation recurses over the tree, so its depth is bounded. A chain `a + b + ...` counts in full.
const MOST_DEPTH: usize = 256;

/// The furthest that a model may look back or ahead.
const MOST_SHIFT: i64 = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Grammar {
    Plain,
    Lagged,
    Equation,
}

impl Expression {
    pub fn parse(source: &str) -> Result<Expression> {
        Expression::parse_as(source, Grammar::Plain)
    }

    /// A formula of a model, in which `x[-1]` is a lag and `x[+1]` a lead.
    pub fn parse_lagged(source: &str) -> Result<Expression> {
        Expression::parse_as(source, Grammar::Lagged)
    }

    /// `left = right`, with lags and leads, as the expression `left - right`.
    pub fn parse_equation(source: &str) -> Result<Expression> {
        Expression::parse_as(source, Grammar::Equation)
    }

    fn parse_as(source: &str, grammar: Grammar) -> Result<Expression> {
        let tokens = lexer::tokens(source)?;
        let mut parser =
            Parser { source, grammar, tokens, next: 0, depth: 0, references: Vec::new() };
        let mut root = parser.expression(0)?;
        if grammar == Grammar::Equation {
            if !parser.eat("=") {
                return Err(parser
                    .unexpected("an operator or `=`")
                    .help("An equation is written `left = right`."));
            }
            let right = parser.expression(0)?;
            root = parser
                .node(root.range.start, Kind::Binary(Operator::Subtract, Box::new([root, right])));
        }
        if *parser.peek() != Token::End {
            return Err(parser.unexpected("an operator or the end"));
        }
        Ok(Expression { source: source.to_owned(), root, references: parser.references })
    }
}

struct Parser<'a> {
    grammar: Grammar,
    source: &'a str,
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    depth: usize,
    references: Vec<Reference>,
}

impl Parser<'_> {
    /// An expression whose operators all bind at least as tightly as `weakest`.
    fn expression(&mut self, weakest: u8) -> Result<Node> {
        let (start, depth) = (self.here().start, self.depth);
        self.deepen()?;
        let mut left = self.operand()?;
        let mut compared = false;
        while let Some((operator, binding)) = self.operator().filter(|&(_, b)| b >= weakest) {
            if binding == COMPARISON && std::mem::replace(&mut compared, true) {
                return Err(syntax_error("comparisons cannot be chained", &self.here())
                    .help("Join them with `and`: 0 <= x and x <= 1."));
            }
            self.next += 1;
            self.deepen()?;
            let right = self.expression(if binding == POWER { POWER } else { binding + 1 })?;
            left = self.node(start, Kind::Binary(operator, Box::new([left, right])));
        }
        self.depth = depth;
        Ok(left)
    }

    fn operator(&self) -> Option<(Operator, u8)> {
        let written = match self.peek() {
            Token::Symbol(symbol) => *symbol,
            Token::Name(word) => word.as_str(),
            _ => return None,
        };
        Operator::ALL.iter().find(|entry| entry.1 == written).map(|entry| (entry.0, entry.2))
    }

    fn operand(&mut self) -> Result<Node> {
        let range = self.here();
        let token = self.peek().clone();
        self.next += 1;
        let kind = match token {
            Token::Symbol("-") => Kind::Negate(Box::new(self.expression(POWER)?)),
            Token::Symbol("+") => self.expression(POWER)?.kind,
            Token::Name(word) if word == "not" => Kind::Not(Box::new(self.expression(COMPARISON)?)),
            Token::Name(word) if word == "inf" => Kind::Number(Figure(f64::INFINITY)),
            Token::Number(digits) => Kind::Number(Figure(
                number::parse(&digits)
                    .ok_or_else(|| syntax_error(format!("`{digits}` is not a number"), &range))?,
            )),
            Token::Symbol("(") => {
                let inner = self.expression(0)?;
                self.expect(")")?;
                inner.kind
            }
            Token::Name(name) if self.eat("(") => Kind::Call(self.call(&name, &range)?),
            Token::Name(name) if lexer::is_name(&name) => self.reference(name, range.start)?,
            Token::QuotedName(name) => self.reference(name, range.start)?,
            _ => {
                self.next -= 1;
                return Err(self.unexpected("a name, a number or `(`"));
            }
        };
        let mut node = self.node(range.start, kind);
        while self.eat("[") {
            self.deepen()?;
            let selectors = self.list("]", Parser::selector)?;
            node = self.node(range.start, Kind::Select(Box::new(node), selectors));
        }
        Ok(node)
    }

    fn reference(&mut self, name: String, start: usize) -> Result<Kind> {
        let output = if self.eat(".") { Some(self.word("the name of an output")?) } else { None };
        let shift = self.shift()?;
        let known = self
            .references
            .iter()
            .position(|r| r.name == name && r.output == output && r.shift == shift);
        Ok(Kind::Reference(known.unwrap_or_else(|| {
            self.references.push(Reference { name, output, shift, range: self.since(start) });
            self.references.len() - 1
        })))
    }

    /// `[-1]` or `[+1]` after a name, or else 0.
    fn shift(&mut self) -> Result<i64> {
        let start = self.here().start;
        let sign = match &self.tokens[self.next..] {
            _ if self.grammar == Grammar::Plain => return Ok(0),
            [(Token::Symbol("["), _), (Token::Symbol("-"), _), ..] => -1,
            [(Token::Symbol("["), _), (Token::Symbol("+"), _), ..] => 1,
            _ => return Ok(0),
        };
        self.next += 2;
        let periods = self.word("a number of periods")?.parse::<i64>().ok();
        self.expect("]")?;
        periods
            .filter(|periods| (1..=MOST_SHIFT).contains(periods))
            .map(|periods| sign * periods)
            .ok_or_else(|| {
                syntax_error(
                    format!("a lag or lead is a whole number from 1 to {MOST_SHIFT}"),
                    &self.since(start),
                )
            })
    }

    fn call(&mut self, name: &str, at: &Range<usize>) -> Result<Call> {
        let signature = FUNCTIONS.iter().find(|entry| entry.name == name).ok_or_else(|| {
            let (message, names) =
                (format!("there is no function `{name}`"), FUNCTIONS.iter().map(|f| f.name));
            if self.grammar != Grammar::Plain && *self.peek() == Token::Symbol("-") {
                return Diagnostic::new("unknown_function", message)
                    .help(format!("A lag is written {name}[-1]."))
                    .at_part(at);
            }
            let meant = if name == "log" { "ln" } else { name };
            Diagnostic::unknown("unknown_function", message, meant, names).at_part(at)
        })?;
        let misuse = |message: String, range: &Range<usize>| {
            syntax_error(message, range)
                .help(format!("Write {}. {}", signature.usage, signature.about))
        };
        let mut call = Call { function: signature.function, values: Vec::new(), words: Vec::new() };
        let mut parameters = signature.required.iter().chain(signature.repeated.iter().cycle());
        let given = self.list(")", |parser| {
            let parameter = parameters.next().copied();
            let parameter = parameter.ok_or_else(|| {
                misuse(format!("too many arguments for `{name}`"), &parser.here())
            })?;
            if parameter != Parameter::Value {
                let start = parser.here();
                let follows = if parameter == Parameter::Word { [",", ")"] } else { ["=", "="] };
                let word = parser
                    .word("a name")
                    .ok()
                    .filter(|word| number::parse(word).is_none() || !matches!(name, "min" | "max"));
                let fits = follows.iter().any(|symbol| *parser.peek() == Token::Symbol(symbol))
                    || *parser.peek() == Token::End;
                match word.filter(|_| fits) {
                    Some(word) => call.words.push(word),
                    None if matches!(name, "min" | "max") => {
                        return Err(syntax_error(
                            format!("`{name}` takes one array and names of dimensions"),
                            &start,
                        )
                        .help(format!(
                            "To compare two values cell by cell, use {name}imum(a, b)."
                        )));
                    }
                    None => {
                        return Err(misuse(
                            format!("`{name}` needs a name or a label here"),
                            &start,
                        ));
                    }
                }
            }
            if parameter == Parameter::Labelled {
                parser.expect("=")?;
            }
            if parameter != Parameter::Word {
                call.values.push(parser.expression(0)?);
            }
            Ok(())
        })?;
        let extra = given.len().checked_sub(signature.required.len());
        if extra.is_none_or(|extra| extra % signature.repeated.len().max(1) != 0) {
            return Err(misuse(format!("too few arguments for `{name}`"), &self.since(at.start)));
        }
        Ok(call)
    }

    fn selector(&mut self) -> Result<Selector> {
        let start = self.here().start;
        if matches!(self.peek(), Token::Symbol("-" | "+")) {
            return Err(self.unexpected("the name of a dimension").help(
                "A lag belongs in a model's equations, directly after a name: x[-1][sector='A01'].",
            ));
        }
        let dim = self.word("the name of a dimension")?;
        let Some(relation) =
            ["=", "==", "!=", "~", "!~"].into_iter().find(|symbol| self.eat(symbol))
        else {
            return Err(self
                .unexpected("`=`")
                .help("Name the dimension and the label: x[sector='A01']."));
        };
        let label = |parser: &mut Self| parser.word("a label in quotes");
        let choice = if self.eat("[") {
            let labels = self.list("]", label)?;
            if relation.ends_with('~') { Choice::Patterns(labels) } else { Choice::List(labels) }
        } else if relation.ends_with('~') {
            Choice::Patterns(vec![label(self)?])
        } else if matches!(self.peek(), Token::Text(_) | Token::Number(_)) {
            Choice::One(label(self)?)
        } else if *self.peek() == Token::Name("labels".into())
            && self.tokens[self.next + 1].0 == Token::Symbol("(")
        {
            self.next += 2;
            let array = self.expression(0)?;
            let dim =
                if self.eat(",") { Some(self.word("the name of a dimension")?) } else { None };
            self.expect(")")?;
            Choice::LabelsOf(array, dim)
        } else {
            Choice::LabelsOf(self.expression(0)?, None)
        };
        Ok(Selector { dim, exclude: relation.starts_with('!'), choice, range: self.since(start) })
    }

    /// Items separated by commas, up to and including `close`.
    fn list<T>(
        &mut self,
        close: &'static str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") {
                self.expect(close)?;
                break;
            }
        }
        Ok(items)
    }

    fn word(&mut self, expected: &str) -> Result<String> {
        match self.peek().clone() {
            Token::Name(word)
            | Token::QuotedName(word)
            | Token::Text(word)
            | Token::Number(word) => {
                self.next += 1;
                Ok(word)
            }
            _ => Err(self.unexpected(expected)),
        }
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth <= MOST_DEPTH {
            return Ok(());
        }
        let message = format!("the expression nests more than {MOST_DEPTH} operations");
        Err(Diagnostic::new("too_large", message)
            .help("Split it into steps.")
            .at_part(&self.here()))
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn here(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn since(&self, start: usize) -> Range<usize> {
        start..self.tokens[self.next - 1].1.end
    }

    fn node(&self, start: usize, kind: Kind) -> Node {
        Node { kind, range: self.since(start) }
    }

    fn eat(&mut self, symbol: &'static str) -> bool {
        let found = *self.peek() == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &'static str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::End => "the end".to_owned(),
            _ => format!("`{}`", &self.source[self.here()]),
        };
        let error = syntax_error(format!("expected {expected}, found {found}"), &self.here());
        match self.peek() {
            Token::Symbol("=") if self.source.trim_start().starts_with('=') => {
                error.help("Unlike a spreadsheet's formula, an expression has no `=` in front.")
            }
            Token::Symbol("=") => error.help("Compare with `==`."),
            Token::Symbol("**") => error.help("Write powers with `^`."),
            Token::Symbol(",") => error.help("Decimals are written with a point."),
            Token::Text(_) => error.help("A label needs its dimension: x[sector='A01']."),
            _ => error,
        }
    }
}
