//! Errors as users meet them: a stable code, a place, the values seen and the next move.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::text;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// The text of a scenario, recipe or command-line expression, kept for excerpts.
#[derive(Debug, PartialEq, Eq)]
pub struct Script {
    /// What messages call it.
    pub name: String,
    /// What records call it: its path from the scenario's folder.
    pub path: String,
    pub text: String,
    line_ends: Vec<usize>,
}

impl Script {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Script> {
        let name = name.into();
        Script::of_file(name.clone(), name, text.into())
    }

    pub fn of_file(name: String, path: String, text: String) -> Arc<Script> {
        let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        Arc::new(Script { name, path, text, line_ends })
    }
}

/// A stretch of a [`Script`], in bytes.
#[derive(Clone, PartialEq)]
pub struct Span {
    pub script: Arc<Script>,
    pub range: Range<usize>,
}

impl Span {
    pub fn whole(script: &Arc<Script>) -> Span {
        Span { script: script.clone(), range: 0..script.text.len() }
    }

    pub fn text(&self) -> &str {
        self.script.text.get(self.range.clone()).unwrap_or_default()
    }

    /// The line where the span starts, from 1.
    pub fn line(&self) -> usize {
        self.script.line_ends.partition_point(|&end| end < self.range.start) + 1
    }

    /// The column where the span starts, in characters from 1.
    pub fn column(&self) -> usize {
        self.before().chars().rev().take_while(|&c| c != '\n').count() + 1
    }

    /// Narrows to `part` of `value`, if `value` stands in the span letter for letter. It does not
    /// after params were filled in or lines were folded; then the whole span is the best place.
    pub fn narrowed(&self, value: &str, part: Range<usize>) -> Span {
        match self.text().find(value) {
            Some(at) => {
                let start = self.range.start + at;
                Span { script: self.script.clone(), range: start + part.start..start + part.end }
            }
            None => self.clone(),
        }
    }

    fn before(&self) -> &str {
        self.script.text.get(..self.range.start).unwrap_or_default()
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.script.name, self.line(), self.column())
    }
}

/// Where a fault lies. Inner layers say what they know, and the engine turns it into a span.
#[derive(Debug, Clone, PartialEq)]
pub enum Place {
    Script(Span),
    /// A key of the step or source being run, such as `row_totals`.
    Argument(String),
    /// Bytes of the expression being parsed or evaluated.
    Expression(Range<usize>),
}

/// One fault. Boxed, so that `Result` stays small in numerical loops.
#[derive(Debug, Clone, PartialEq)]
pub struct Diagnostic(Box<Fault>);

#[derive(Debug, Clone, PartialEq)]
struct Fault {
    code: &'static str,
    message: String,
    help: Option<String>,
    place: Option<Place>,
}

impl Diagnostic {
    /// `code` is permanent and listed in `docs/errors.md`. Write data values in `message` with
    /// [`number::seen`](super::number::seen) or [`text::seen`], so that they can be withheld.
    pub fn new(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Fault { code, message: message.into(), help: None, place: None }))
    }

    /// A fault of the file system, naming what was being done to which file.
    pub fn io(doing: &str, path: &std::path::Path, error: &std::io::Error) -> Diagnostic {
        Diagnostic::new("io_error", format!("cannot {doing} {}: {error}", path.display()))
    }

    /// A state that no input should lead to.
    pub fn internal(what: impl fmt::Display) -> Diagnostic {
        Diagnostic::new("internal_error", format!("{what}"))
            .help("This is a fault in mezo. Please report it with the scenario that shows it.")
    }

    pub fn from_panic(payload: &Box<dyn std::any::Any + Send>) -> Diagnostic {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        Diagnostic::internal(text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic"))
    }

    /// A name that is not among `known`, with the nearest one or else the list of them.
    pub fn unknown<S: AsRef<str>>(
        code: &'static str,
        message: impl Into<String>,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Diagnostic {
        let known: Vec<S> = known.into_iter().collect();
        let error = Diagnostic::new(code, message);
        match text::nearest(name, &known) {
            Some(near) => error.help(format!("Did you mean `{near}`?")),
            None if known.is_empty() => error,
            None => error.help(format!("Choose from {}.", text::list_up_to(&known, 30))),
        }
    }

    /// Sets the next move.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Puts what was being read or done in front of the message.
    pub fn context(mut self, context: impl fmt::Display) -> Diagnostic {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Points at a key of the step or source, unless a finer place is known already.
    pub fn at_argument(self, key: &str) -> Diagnostic {
        self.or_place(Place::Argument(key.to_owned()))
    }

    /// Points at part of an expression, unless a finer place is known already.
    pub fn at_part(self, part: &Range<usize>) -> Diagnostic {
        self.or_place(Place::Expression(part.clone()))
    }

    /// Points at a span, unless one is known already.
    pub fn at(mut self, span: &Span) -> Diagnostic {
        if self.span().is_none() {
            self.0.place = Some(Place::Script(span.clone()));
        }
        self
    }

    /// Places an error of the expression `source`, which is written at `span`.
    pub fn in_expression(self, source: &str, span: &Span) -> Diagnostic {
        match self.0.place.clone() {
            Some(Place::Expression(part)) => self.at(&span.narrowed(source, part)),
            _ => self.at(span),
        }
    }

    /// Forgets a place in an expression that the user did not write.
    pub fn unplaced(mut self) -> Diagnostic {
        self.0.place = None;
        self
    }

    /// Removes the data values, for a fault in confidential data.
    pub fn withheld(mut self) -> Diagnostic {
        self.0.message = text::withhold(&self.0.message);
        self.0.help = self.0.help.as_deref().map(text::withhold);
        self
    }

    pub fn code(&self) -> &'static str {
        self.0.code
    }

    pub fn message(&self) -> String {
        text::reveal(&self.0.message)
    }

    pub fn advice(&self) -> Option<String> {
        self.0.help.as_deref().map(text::reveal)
    }

    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    pub fn span(&self) -> Option<&Span> {
        match &self.0.place {
            Some(Place::Script(span)) => Some(span),
            _ => None,
        }
    }

    fn or_place(mut self, place: Place) -> Diagnostic {
        self.0.place.get_or_insert(place);
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.code(), self.message())?;
        self.advice().map_or(Ok(()), |help| write!(f, " ({help})"))
    }
}

impl std::error::Error for Diagnostic {}
