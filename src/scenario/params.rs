//! Params: `$name` and `${name}`, filled into parsed values and never into the YAML text.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::yaml::{self, Kind, Node, Scalar};
use crate::data::text::quoted;
use crate::data::{Diagnostic, Result, Script, Span, number};
use crate::expr::is_name;

#[derive(Debug, Clone, Default)]
pub struct Params(IndexMap<String, Node>);

impl Params {
    /// The params under a `params` key, as they are written.
    pub fn declared(section: &[(Node, Node)], errors: &mut Vec<Diagnostic>) -> Params {
        for (key, _) in section.iter().filter(|(key, _)| !is_name(key.key())) {
            errors.push(super::section::invalid_name(key, "param"));
        }
        Params(section.iter().map(|(key, value)| (key.key().to_owned(), value.clone())).collect())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn displayed(&self) -> IndexMap<String, String> {
        self.0.iter().map(|(name, value)| (name.clone(), value.display())).collect()
    }

    /// Gives a declared param another value.
    pub fn set(&mut self, key: &Node, value: &Node) -> Result<()> {
        let Some(slot) = self.0.get_mut(key.key()) else {
            return Err(self.unknown(key.key(), &key.span));
        };
        *slot = value.clone();
        Ok(())
    }

    /// These params, with those in `names` as `lender` has them.
    pub fn borrowing(&self, lender: &Params, names: &[&str]) -> Params {
        let value = |name: &String, own| {
            lender.0.get(name).filter(|_| names.contains(&name.as_str())).cloned().unwrap_or(own)
        };
        Params(self.0.iter().map(|(name, own)| (name.clone(), value(name, own.clone()))).collect())
    }

    /// Applies `name=value` from the command line. A value in brackets or braces is read as YAML.
    pub fn assign(&mut self, assignment: &str, errors: &mut Vec<Diagnostic>) -> Result<()> {
        let whole = Span::whole(&Script::new("--set", assignment));
        let Some((name, text)) = assignment.split_once('=') else {
            let error = Diagnostic::new("invalid_value", "`--set` needs a name and a value");
            return Err(error.help("Write --set name=value.").at(&whole));
        };
        let script = Script::new(format!("--set {name}"), text);
        let value = match text.trim_start().starts_with(['[', '{']) {
            true => yaml::parse(&script, errors)?,
            false => Node::scalar(Span::whole(&script), text.trim(), false),
        };
        self.set(
            &Node::scalar(whole.narrowed(assignment, 0..name.len()), name.trim(), false),
            &value,
        )
    }

    /// Refuses values for params that `scenario` never mentions: they would change nothing.
    pub fn require_effect(&self, declared: &Params, scenario: &Node) -> Vec<Diagnostic> {
        let is_set = |name: &str, value: &Node| value.span != declared.0[name].span;
        let idle =
            self.0.iter().filter(|(name, value)| is_set(name, value) && !mentions(scenario, name));
        let fault = |(name, value): (&String, &Node)| {
            Diagnostic::new(
                "unused_param",
                format!("the param `{name}` is set, but nothing uses it"),
            )
            .help(format!("Write `${name}` where its value belongs."))
            .at(&value.span)
        };
        idle.map(fault).collect()
    }

    /// Fills params into the params that use them, leaving those in `given` as they are.
    pub fn settled(&self, given: &BTreeSet<String>, errors: &mut Vec<Diagnostic>) -> Params {
        let mut done = Params::default();
        let mut waiting: Vec<(&String, &Node)> = self.0.iter().collect();
        let mut faults = Vec::new();
        while !waiting.is_empty() {
            let before = waiting.len();
            faults.clear();
            waiting.retain(|&(name, value)| {
                let known = faults.len();
                let filled = if given.contains(name) {
                    value.clone()
                } else {
                    done.fill(value, &mut faults)
                };
                faults.len() > known || done.0.insert(name.clone(), filled).is_some()
            });
            if waiting.len() == before {
                break;
            }
        }
        let known = errors.len();
        for (name, value) in &waiting {
            self.fill(value, errors);
            done.0.insert((*name).clone(), Node::scalar(value.span.clone(), UNKNOWN, false));
        }
        if let (Some((name, value)), true) = (waiting.first(), errors.len() == known) {
            let circle = Diagnostic::new("cycle", format!("the param `{name}` depends on itself"));
            let fault = faults.into_iter().find(|fault| fault.code() != "unknown_param");
            errors.push(fault.unwrap_or(
                circle.help("Give one param of the circle a plain value.").at(&value.span),
            ));
        }
        Params(self.0.keys().map(|name| (name.clone(), done.0[name].clone())).collect())
    }

    /// `node` with params filled in. A value that is one param alone may become a list or mapping.
    pub fn fill(&self, node: &Node, errors: &mut Vec<Diagnostic>) -> Node {
        let filled = match &node.kind {
            Kind::Scalar(scalar) if !scalar.text.contains('$') => Ok(node.clone()),
            Kind::Scalar(scalar) => self.fill_text(&scalar.text, &node.span),
            Kind::List(items) => Node::new(
                node.span.clone(),
                Kind::List(items.iter().map(|item| self.fill(item, errors)).collect()),
            ),
            Kind::Map(entries) => {
                let entries = entries.iter().map(|(key, value)| {
                    let name = self.fill(key, errors);
                    let name = if name.text() == Some(UNKNOWN) {
                        key.key().to_owned()
                    } else {
                        name.text().map_or_else(|| name.display(), str::to_owned)
                    };
                    (Node::scalar(key.span.clone(), name, true), self.fill(value, errors))
                });
                let entries = entries.collect();
                Node::new(
                    node.span.clone(),
                    Kind::Map(yaml::without_repeats(entries, errors).into()),
                )
            }
        };
        filled.unwrap_or_else(|error| {
            errors.push(error);
            Node::scalar(node.span.clone(), UNKNOWN, false)
        })
    }

    fn fill_text(&self, source: &str, span: &Span) -> Result<Node> {
        let (mut text, mut expression) = (String::new(), String::new());
        let mut rest = source;
        while let Some(dollar) = rest.find('$') {
            let (literal, from_dollar) = rest.split_at(dollar);
            text.push_str(literal);
            expression.push_str(literal);
            let Some((name, length)) = param_at(from_dollar) else {
                text.push('$');
                expression.push('$');
                rest = from_dollar.strip_prefix("$$").unwrap_or(&from_dollar[1..]);
                continue;
            };
            let start = source.len() - from_dollar.len();
            let value = self
                .0
                .get(name)
                .ok_or_else(|| self.unknown(name, &span.narrowed(source, start..start + length)))?;
            if length == source.len() || value.text() == Some(UNKNOWN) {
                return Ok(value.clone());
            }
            rest = &from_dollar[length..];
            text.push_str(&value.display());
            expression.push_str(&within_expression(value, &expression, rest));
            if expression.len().max(text.len()) > yaml::MOST_BYTES {
                return Err(yaml::too_large(span));
            }
        }
        text.push_str(rest);
        expression.push_str(rest);
        let as_expression = (expression != text).then_some(expression);
        Node::new(
            span.clone(),
            Kind::Scalar(Arc::new(Scalar { text, quoted: true, as_expression })),
        )
    }

    fn unknown(&self, name: &str, span: &Span) -> Diagnostic {
        let error = Diagnostic::unknown(
            "unknown_param",
            format!("there is no param `{name}`"),
            name,
            self.names(),
        );
        let advice = error.advice().map(|advice| advice + " ").unwrap_or_default();
        error
            .help(format!(
                "{advice}Params are declared under `params`; a plain dollar sign is written `$$`."
            ))
            .at(span)
    }
}

/// Stands for a value whose param was reported as unknown, so that it causes no further error.
pub const UNKNOWN: &str = "\u{0}unknown";

fn mentions(node: &Node, name: &str) -> bool {
    match &node.kind {
        Kind::Scalar(scalar) => {
            let mut dollars = scalar.text.match_indices('$');
            dollars.any(|(at, _)| param_at(&scalar.text[at..]).is_some_and(|found| found.0 == name))
        }
        Kind::List(items) => items.iter().any(|item| mentions(item, name)),
        Kind::Map(entries) => {
            entries.iter().any(|(key, value)| mentions(key, name) || mentions(value, name))
        }
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The name after the `$` that starts `text`, and the length of the whole mention.
fn param_at(text: &str) -> Option<(&str, usize)> {
    if let Some((name, _)) = text.strip_prefix("${").and_then(|inner| inner.split_once('}')) {
        return Some((name, name.len() + 3));
    }
    let name = text[1..].split(|c| !is_word(c)).next()?;
    name.starts_with(|c: char| !c.is_ascii_digit()).then_some((name, name.len() + 1))
}

/// A param as one operand of an expression: `$a ^ 2` with -3 is 9, and in `x[geo=$geo]` it is a label.
fn within_expression(value: &Node, before: &str, after: &str) -> String {
    let (mut open_quote, mut brackets) = (None, Vec::new());
    for c in before.chars() {
        match (open_quote, c) {
            (Some(open), _) if open == c => open_quote = None,
            (None, '\'' | '"' | '`') => open_quote = Some(c),
            (None, '[' | '(') => brackets.push(c),
            (None, ']' | ')') => drop(brackets.pop()),
            _ => {}
        }
    }
    let text = match &value.kind {
        Kind::Scalar(scalar) => scalar.as_expression.as_ref().unwrap_or(&scalar.text),
        Kind::List(items) if brackets.last() == Some(&'[') => {
            let labels =
                items.iter().map(|item| quoted(&item.display())).collect::<Vec<_>>().join(", ");
            // In `x[dim=[$labels]]` the param may be one label or several.
            return if before.trim_end().ends_with(['[', ',']) {
                labels
            } else {
                format!("[{labels}]")
            };
        }
        Kind::List(items) => return items.iter().map(Node::display).collect::<Vec<_>>().join(", "),
        Kind::Map(_) => return value.display(),
    };
    let joins = |c: char| is_word(c) || c == '.' || c == '$';
    let names_dimension = after.trim_start().starts_with(['=', '!', '~']);
    match open_quote {
        Some(open) => text.replace(open, &format!("{open}{open}")),
        None if before.ends_with(joins) || after.starts_with(joins) => text.clone(),
        None if brackets.last() == Some(&'[') && !names_dimension => quoted(value.key()),
        None if is_name(text)
            || (number::parse(text).is_some() && !text.starts_with(['-', '+'])) =>
        {
            text.clone()
        }
        None => format!("({text})"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(text: &str) -> (String, String) {
        let errors = &mut Vec::new();
        let declared = "{a: -3, geo: EU27-X, years: [2019, 01.10], dim: sector, file: $geo.csv}";
        let declared = yaml::parse(&Script::new("test", declared), errors).unwrap();
        let params = Params::declared(declared.entries(), errors).settled(&BTreeSet::new(), errors);
        let node = params.fill(&Node::scalar(declared.span.clone(), text, false), errors);
        assert_eq!(*errors, []);
        let Kind::Scalar(scalar) = node.kind else { panic!("not text") };
        (scalar.text.clone(), scalar.as_expression.clone().unwrap_or(scalar.text.clone()))
    }

    #[test]
    fn a_param_is_one_operand_of_an_expression() {
        assert_eq!(filled("$a ^ 2").1, "(-3) ^ 2");
        assert_eq!(filled("x[geo=$geo, $dim='${geo}1']").1, "x[geo='EU27-X', sector='EU27-X1']");
        assert_eq!(filled("sum(x[year=$years], $dim)").1, "sum(x[year=['2019', '01.10']], sector)");
    }

    #[test]
    fn text_keeps_dollar_signs_that_name_no_param() {
        assert_eq!(filled("data/$file in US$ and $$a, $5").0, "data/EU27-X.csv in US$ and $a, $5");
    }
}
