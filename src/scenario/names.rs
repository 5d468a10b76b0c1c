//! What the names in expressions stand for: in the scenario, and inside each recipe call.

use indexmap::IndexMap;

use super::pipeline::{Formula, Pipeline, Role, SOURCE_OUTPUT, Target, Task, Work};
use super::yaml::Node;
use crate::data::{Diagnostic, Result, Script, Span, builtin};
use crate::expr::{Expression, Reference};

/// The scenario's own scope.
pub const TOP: usize = 0;

#[derive(Clone, Default)]
pub struct Names {
    pub scopes: Vec<IndexMap<String, Binding>>,
}

#[derive(Clone)]
pub enum Binding {
    Task(String),
    /// Another name for what a reference means in some scope: a recipe's input or output.
    Alias(usize, Reference),
    /// A recipe call's outputs, the main one first.
    Recipe(IndexMap<String, Binding>),
    /// An optional input that was not given, or a step whose `when` does not hold.
    Absent,
    /// Declared, but with a fault that has been reported.
    Broken,
}

impl Pipeline {
    /// Finds the targets of a formula written in `scope`. Faults go to `errors`.
    pub(super) fn link(
        &mut self,
        formula: &mut Formula,
        scope: usize,
        errors: &mut Vec<Diagnostic>,
    ) {
        for reference in formula.expression.references() {
            let span = formula.span.narrowed(formula.expression.source(), reference.range.clone());
            match self.find(scope, reference, &span) {
                Ok(target) => formula.targets.extend(target),
                Err(error) => errors
                    .push(hint_at_quotes(error, formula.expression.source(), reference).at(&span)),
            }
        }
    }

    /// `None` stands for a name whose own fault has been reported.
    fn find(&mut self, scope: usize, reference: &Reference, span: &Span) -> Result<Option<Target>> {
        let (mut scope, mut name, mut output) =
            (scope, reference.name.clone(), reference.output.clone());
        let most_hops: usize = self.names.scopes.iter().map(IndexMap::len).sum();
        for _ in 0..=2 * most_hops {
            let mut binding = self.binding(scope, &name, span)?;
            if let Binding::Recipe(outputs) = &binding {
                let wanted = output.take();
                let found =
                    wanted.as_ref().map_or(outputs.values().next(), |wanted| outputs.get(wanted));
                binding = found
                    .cloned()
                    .ok_or_else(|| no_output(&name, &wanted.unwrap_or_default(), outputs.keys()))?;
            }
            match binding {
                Binding::Task(task) => return self.output_of(task, output).map(Some),
                Binding::Alias(inner, next) => {
                    (scope, name, output) = (inner, next.name, output.or(next.output))
                }
                Binding::Broken | Binding::Recipe(_) => return Ok(None),
                Binding::Absent => {
                    return Err(Diagnostic::new("no_value", format!("`{name}` has no value here"))
                        .help(
                            "It is an optional input that was not given, or a step whose `when` \
                             does not hold.",
                        ));
                }
            }
        }
        Err(Diagnostic::new("cycle", format!("`{}` stands for itself", reference.name))
            .help("A recipe call cannot take its own output as an input."))
    }

    fn binding(&mut self, scope: usize, name: &str, span: &Span) -> Result<Binding> {
        if name.starts_with(builtin::PREFIX) {
            let table = builtin::find(builtin::TABLES, name)?;
            let task = format!("{}{}", builtin::PREFIX, table.name);
            self.tasks.entry(task.clone()).or_insert_with(|| Task {
                role: Role::Source,
                span: span.clone(),
                note: None,
                cite: Some(builtin::citation(table)),
                work: Work::Builtin(table),
                recipe: None,
                written: Node::scalar(span.clone(), "", false),
            });
            return Ok(Binding::Task(task));
        }
        let names = &self.names.scopes[scope];
        match names.get(name) {
            Some(binding) => Ok(binding.clone()),
            None if scope == TOP && self.tasks.contains_key(name) => {
                Ok(Binding::Task(name.to_owned()))
            }
            None => {
                let message = format!("there is no source or step `{name}`");
                let error = Diagnostic::unknown("unknown_name", message, name, names.keys());
                let is_param = scope == TOP && self.params.contains_key(name);
                Err(if is_param {
                    error.help(format!("The param is written `${name}`."))
                } else {
                    error
                })
            }
        }
    }

    fn output_of(&self, task: String, wanted: Option<String>) -> Result<Target> {
        let outputs = self.tasks[&task].outputs();
        let output =
            wanted.unwrap_or_else(|| outputs.first().unwrap_or(&SOURCE_OUTPUT).name.to_owned());
        if outputs.iter().all(|known| known.name != output) {
            return Err(no_output(&task, &output, outputs.iter().map(|known| known.name)));
        }
        if let Some(reason) = self.tasks[&task].call().and_then(|call| call.op.lacks(&output)) {
            return Err(Diagnostic::new(
                "no_value",
                format!("`{task}` does not give `{output}`: {reason}"),
            ));
        }
        Ok(Target { task, output, previous: false })
    }

    /// Adds an expression from the command line as a view, and returns the view.
    pub fn add_view(&mut self, text: &str) -> Result<Target, Vec<Diagnostic>> {
        let span = Span::whole(&Script::new("expression", text));
        let expression =
            Expression::parse(text).map_err(|error| vec![error.in_expression(text, &span)])?;
        let mut formula =
            Formula { argument: "expr".to_owned(), expression, span, targets: Vec::new() };
        let mut errors = Vec::new();
        self.link(&mut formula, TOP, &mut errors);
        if !errors.is_empty() {
            return Err(errors);
        }
        let name = format!("expression:{text}");
        self.tasks.insert(name.clone(), super::steps::computed(Role::View, formula, Vec::new()));
        Ok(Target::main_of(name))
    }
}

fn no_output<S: AsRef<str>>(
    task: &str,
    output: &str,
    known: impl IntoIterator<Item = S>,
) -> Diagnostic {
    Diagnostic::unknown(
        "unknown_output",
        format!("`{task}` has no output `{output}`"),
        output,
        known,
    )
}

/// An unknown name right after `dim=` in brackets is most likely a label without its quotes.
fn hint_at_quotes(error: Diagnostic, source: &str, reference: &Reference) -> Diagnostic {
    let before = source[..reference.range.start].trim_end();
    let in_brackets = before.rfind('[') > before.rfind([']', '(']);
    match error.code() == "unknown_name" && in_brackets && before.ends_with('=') {
        true => error.help(format!("If it is a label, put it in quotes: '{}'.", reference.name)),
        false => error,
    }
}
