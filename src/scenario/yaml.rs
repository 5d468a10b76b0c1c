//! YAML as it was written: a tree of text with positions. No scalar is given a type here, so
//! `NO`, `01.10` and `0111` keep their spelling.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde_saphyr::granit_parser::{
    Event, Parser, ScalarStyle, ScanError, StrInput, StructureStyle,
};

use crate::data::{Diagnostic, Result, Script, Span};
use crate::expr::is_name;

/// Limits far above real use, which keep a hostile file from exhausting the stack or memory.
pub const MOST_BYTES: usize = 16 << 20;
pub const MOST_NODES: usize = 2_000_000;
pub const MOST_DEPTH: usize = 64;

#[derive(Debug, Clone)]
pub struct Node {
    pub span: Span,
    pub kind: Kind,
    /// The number of nodes and of levels once aliases and params are written out.
    size: usize,
    depth: usize,
}

#[derive(Debug, Clone)]
pub enum Kind {
    Scalar(Arc<Scalar>),
    List(Arc<[Node]>),
    Map(Arc<[(Node, Node)]>),
}

#[derive(Debug, Clone)]
pub struct Scalar {
    pub text: String,
    pub quoted: bool,
    /// The text with params filled in as an expression needs them, where that differs.
    pub as_expression: Option<String>,
}

impl Node {
    pub fn new(span: Span, kind: Kind) -> Result<Node> {
        let children: Vec<&Node> = match &kind {
            Kind::Scalar(_) => Vec::new(),
            Kind::List(items) => items.iter().collect(),
            Kind::Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
        };
        let text_size = if let Kind::Scalar(scalar) = &kind { scalar.text.len() / 64 } else { 0 };
        let size = 1 + text_size + children.iter().map(|child| child.size).sum::<usize>();
        let depth = 1 + children.iter().map(|child| child.depth).max().unwrap_or_default();
        if size > MOST_NODES || depth > MOST_DEPTH {
            return Err(too_large(&span));
        }
        Ok(Node { span, kind, size, depth })
    }

    pub fn scalar(span: Span, text: impl Into<String>, quoted: bool) -> Node {
        let scalar = Scalar { text: text.into(), quoted, as_expression: None };
        Node {
            span,
            size: 1 + scalar.text.len() / 64,
            depth: 1,
            kind: Kind::Scalar(Arc::new(scalar)),
        }
    }

    /// A mapping at this node's place, made of some of its entries or of others as small.
    pub fn with_entries(&self, entries: impl IntoIterator<Item = (Node, Node)>) -> Node {
        Node { kind: Kind::Map(entries.into_iter().collect()), ..self.clone() }
    }

    /// This node if it is a mapping; otherwise it is short for `{key: node}`.
    pub fn or_under(&self, key: &str) -> Node {
        match self.kind {
            Kind::Map(_) => self.clone(),
            _ => self.with_entries([(Node::scalar(self.span.clone(), key, false), self.clone())]),
        }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Scalar(scalar) => Some(&scalar.text),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(&self.kind, Kind::Scalar(s) if !s.quoted && matches!(s.text.as_str(), "" | "~" | "null"))
    }

    /// Whether nothing at all is written after `key`, of which this is the value.
    pub fn is_left_blank(&self, key: &Node) -> bool {
        let after = key.span.script.text.get(key.span.range.end..).unwrap_or_default();
        let written = after.trim_start().strip_prefix(':').map(|rest| rest.trim_start_matches(' '));
        self.is_null()
            && written.is_some_and(|text| text.chars().next().is_none_or(|c| "\r\n#,}".contains(c)))
    }

    /// The entries of a mapping; none for anything else.
    pub fn entries(&self) -> &[(Node, Node)] {
        match &self.kind {
            Kind::Map(entries) => entries,
            _ => &[],
        }
    }

    /// The text of a mapping's key.
    pub fn key(&self) -> &str {
        self.text().unwrap_or_default()
    }

    /// The value under `key`, unless it is absent or null.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let entry = self.entries().iter().find(|(name, _)| name.key() == key);
        entry.map(|(_, value)| value).filter(|value| !value.is_null())
    }

    /// The best place for an argument such as `cells.2.where`: as far down as the path leads.
    pub fn place_of(&self, path: &str) -> Option<&Span> {
        let (first, rest) = path.split_once('.').unwrap_or((path, ""));
        let (span, child) = match &self.kind {
            Kind::List(items) => {
                items.get(first.parse::<usize>().ok()?.checked_sub(1)?).map(|i| (&i.span, i))?
            }
            _ => self
                .entries()
                .iter()
                .find(|(key, _)| key.key() == first)
                .map(|(k, v)| (&k.span, v))?,
        };
        child.place_of(rest).or(Some(span))
    }

    pub fn shape(&self) -> &'static str {
        match self.kind {
            Kind::Scalar(_) => "a single value",
            Kind::List(_) => "a list",
            Kind::Map(_) => "a mapping",
        }
    }

    /// On one line, for people.
    pub fn display(&self) -> String {
        match &self.kind {
            Kind::Scalar(scalar) => scalar.text.split_whitespace().collect::<Vec<_>>().join(" "),
            Kind::List(items) => {
                format!("[{}]", items.iter().map(Node::display).collect::<Vec<_>>().join(", "))
            }
            Kind::Map(entries) => {
                let pairs = entries
                    .iter()
                    .map(|(key, value)| format!("{}: {}", key.key(), value.display()));
                format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

pub fn too_large(span: &Span) -> Diagnostic {
    let message = format!("the YAML expands to over {MOST_NODES} values or {MOST_DEPTH} levels");
    let start = Span { script: span.script.clone(), range: span.range.start..span.range.start };
    Diagnostic::new("too_large", message).help("Move the data to a file, and nest less.").at(&start)
}

/// Parses one document. Faults that leave the rest readable go to `errors`.
pub fn parse(script: &Arc<Script>, errors: &mut Vec<Diagnostic>) -> Result<Node> {
    let mut builder = Builder {
        script,
        parser: Parser::new_from_str(&script.text),
        anchors: HashMap::new(),
        errors,
    };
    let mut root = None;
    loop {
        match builder.next()? {
            (Event::StreamEnd { .. }, span) => {
                return Ok(root.unwrap_or(Node::scalar(span, "", false)));
            }
            (event, span) if event.is_node() && root.is_some() => {
                return Err(Diagnostic::new(
                    "yaml_syntax",
                    "the file holds a second YAML document",
                )
                .help("Remove the `---` line before it.")
                .at(&span));
            }
            (event, span) if event.is_node() => root = Some(builder.node(event, span, 0)?),
            _ => {}
        }
    }
}

struct Builder<'a> {
    script: &'a Arc<Script>,
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Node>,
    errors: &'a mut Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span)> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => {
                Ok((event, self.span(span.byte_range().unwrap_or_default())))
            }
            Some(Err(error)) => Err(self.syntax_error(&error)),
            None => Err(Diagnostic::new("yaml_syntax", "the file ends too early")),
        }
    }

    fn span(&self, range: std::ops::Range<usize>) -> Span {
        Span { script: self.script.clone(), range }
    }

    fn node(&mut self, event: Event, mut span: Span, depth: usize) -> Result<Node> {
        if depth > MOST_DEPTH {
            return Err(too_large(&span));
        }
        if event.tag().is_some_and(|tag| tag.is_custom()) {
            let error =
                Diagnostic::new("yaml_syntax", "YAML reads a value that starts with `!` as a tag");
            self.errors.push(error.help("Put the value in quotes.").at(&span));
        }
        let node = match &event {
            Event::Alias { anchor_id, .. } => {
                let unfinished =
                    || Diagnostic::new("yaml_syntax", "this alias refers to itself").at(&span);
                return self.anchors.get(anchor_id).cloned().ok_or_else(unfinished);
            }
            Event::Scalar { value, style, .. } => {
                let plain = matches!(style, ScalarStyle::Plain { .. });
                let omitted = plain && value == "~" && span.text() != "~";
                Node::scalar(span, if omitted { "" } else { value }, !plain)
            }
            _ => {
                let mut children = Vec::new();
                loop {
                    let (child, child_span) = self.next()?;
                    if child.is_node() {
                        children.push(self.node(child, child_span, depth + 1)?);
                    } else if matches!(child, Event::SequenceEnd { .. } | Event::MappingEnd { .. })
                    {
                        // Only a collection on one line is underlined in full.
                        let whole =
                            self.span(span.range.start..child_span.range.end.max(span.range.end));
                        if !whole.text().contains('\n') {
                            span = whole;
                        }
                        break;
                    }
                }
                let kind = match &event {
                    Event::MappingStart { style, .. } => {
                        self.mapping(children, *style == StructureStyle::Flow)?
                    }
                    _ => Kind::List(children.into()),
                };
                Node::new(span, kind)?
            }
        };
        if let Some(id) = event.anchor_id() {
            self.anchors.insert(id, node.clone());
        }
        Ok(node)
    }

    fn mapping(&mut self, children: Vec<Node>, in_braces: bool) -> Result<Kind> {
        let mut entries: Vec<(Node, Node)> = Vec::new();
        let mut merged = Vec::new();
        let mut children = children.into_iter();
        while let (Some(key), Some(value)) = (children.next(), children.next()) {
            if key.text().is_none() {
                let error = Diagnostic::new(
                    "yaml_syntax",
                    format!("a key must be text, not {}", key.shape()),
                );
                return Err(error
                    .help("Put values that contain `{`, `[` or `: ` in quotes.")
                    .at(&key.span));
            }
            match entries.last_mut() {
                Some((_, last)) if in_braces && value.text() == Some("") && is_cut_short(last) => {
                    *last = self.rejoined(last, &key);
                }
                last if in_braces && lacks_colon(&key, &value) => {
                    let before = last.map(|(_, value)| value.key());
                    self.errors.push(stray_text(before.unwrap_or_default(), &key));
                }
                _ if key.span.text() == "<<" => match &value.kind {
                    Kind::List(maps) => merged.extend(maps.iter().flat_map(Node::entries).cloned()),
                    _ => merged.extend(value.entries().iter().cloned()),
                },
                _ => entries.push((key, value)),
            }
        }
        let mut entries = without_repeats(entries, self.errors);
        let mut taken: HashSet<String> =
            entries.iter().map(|(key, _)| key.key().to_owned()).collect();
        entries.extend(merged.into_iter().filter(|(key, _)| taken.insert(key.key().to_owned())));
        Ok(Kind::Map(entries.into()))
    }

    /// Puts together an expression that YAML cut at a comma, so that it causes only this error.
    fn rejoined(&mut self, head: &Node, tail: &Node) -> Node {
        let span = self.span(head.span.range.start..tail.span.range.end);
        let whole = Node::scalar(span.clone(), span.text(), false);
        if !is_cut_short(&whole) {
            let error = Diagnostic::new(
                "unquoted_expression",
                "inside `{...}`, YAML splits this expression at its comma",
            );
            self.errors
                .push(error.help(format!("Put it in quotes: \"{}\"", span.text())).at(&span));
        }
        whole
    }

    fn syntax_error(&self, error: &ScanError) -> Diagnostic {
        let text = &self.script.text;
        let at = text.floor_char_boundary(error.marker().byte_offset().unwrap_or_default());
        let line = text.lines().nth(error.marker().line().saturating_sub(1)).unwrap_or_default();
        // A key without its space shows as a fault only on the next line.
        let lines = || text.lines().skip(error.marker().line().saturating_sub(2));
        let help = if line.trim_start_matches(' ').starts_with('\t') {
            "Indent with spaces, not tabs."
        } else if line.contains('\\') && line.contains('"') {
            "In double quotes `\\` starts an escape. Write paths with `/`, or in single quotes."
        } else if lines().take(2).any(has_glued_key) {
            "Put a space after the colon of each key."
        } else if line.contains('{') {
            "Inside `{...}`, put quotes around any value that contains `,`, `[`, `{` or `: `."
        } else {
            "Check the indentation, and put quotes around any value that contains `: ` or starts \
             with a quote or a bracket."
        };
        let span = self.span(at..text.ceil_char_boundary(at + 1));
        Diagnostic::new("yaml_syntax", format!("this is not valid YAML: {}", error.info()))
            .help(help)
            .at(&span)
    }
}

/// Inside braces, YAML takes whatever follows a comma for a key, even without a colon.
fn lacks_colon(key: &Node, value: &Node) -> bool {
    let after = key.span.script.text.get(key.span.range.end..).unwrap_or_default();
    value.text() == Some("") && !after.trim_start().starts_with(':')
}

fn stray_text(before: &str, stray: &Node) -> Diagnostic {
    let is_digit = |c: char| c.is_ascii_digit();
    let help = match before.ends_with(is_digit) && stray.key().starts_with(is_digit) {
        true => "Write numbers with a decimal point and no grouping: 0.5, 12500.",
        false if stray.key().contains(':') => "Put a space after the colon.",
        false => "Put a value that holds a comma in quotes, or write `key: value`.",
    };
    let message =
        format!("inside `{{...}}`, `{}` is neither a key nor part of a value", stray.key());
    Diagnostic::new("yaml_syntax", message).help(help).at(&stray.span)
}

fn has_glued_key(line: &str) -> bool {
    let parts = line.trim().split_once(':');
    parts.is_some_and(|(key, value)| is_name(key) && value.starts_with(|c: char| c != ' '))
}

fn is_cut_short(value: &Node) -> bool {
    matches!(&value.kind, Kind::Scalar(s) if !s.quoted && s.text.matches('(').count() > s.text.matches(')').count())
}

/// Keeps the first of each key, and reports the others.
pub fn without_repeats(
    mut entries: Vec<(Node, Node)>,
    errors: &mut Vec<Diagnostic>,
) -> Vec<(Node, Node)> {
    let mut seen: HashMap<String, Span> = HashMap::new();
    entries.retain(|(key, _)| {
        let Some(first) = seen.get(key.key()) else {
            return seen.insert(key.key().to_owned(), key.span.clone()).is_none();
        };
        let message =
            format!("the key `{}` is repeated; it is first on line {}", key.key(), first.line());
        errors.push(
            Diagnostic::new("repeated_key", message)
                .help("Remove or rename one of them.")
                .at(&key.span),
        );
        false
    });
    entries
}
