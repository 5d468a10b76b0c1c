//! A scenario as it will run: tasks whose references are known to be valid and free of cycles.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use petgraph::graph::{DiGraph, NodeIndex};

use super::export::Export;
use super::names::Names;
use super::report::Report;
use super::yaml::Node;
use crate::data::builtin::Builtin;
use crate::data::{Diagnostic, Place, Script, Span, text};
use crate::expr::Expression;
use crate::formats::SourceSpec;
use crate::ops::{AnyOp, Output};

pub const BASE: &str = "base";

pub struct Scenario {
    pub name: String,
    pub title: Option<String>,
    pub note: Option<String>,
    /// The scenario file first, then its recipe files, by path from the scenario's folder.
    pub scripts: IndexMap<String, Arc<Script>>,
    /// The `--set` assignments.
    pub settings: Vec<String>,
    /// The base first.
    pub variants: Vec<Pipeline>,
}

impl Scenario {
    pub fn base(&self) -> &Pipeline {
        &self.variants[0]
    }

    /// One error for each source file that is not there; `folder` is the scenario's.
    pub fn absent_files(&self, folder: &std::path::Path) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for task in self.variants.iter().flat_map(|pipeline| pipeline.tasks.values()) {
            let Work::Read { path: Some(path), .. } = &task.work else { continue };
            let file = folder.join(path);
            let error = file
                .metadata()
                .err()
                .map(|error| task.place(super::unreadable(&file, &error).at_argument("file")));
            errors.extend(error.filter(|error| !errors.contains(error)));
        }
        errors
    }

    /// The position of the named variant, or of the base.
    pub fn variant_index(&self, name: Option<&str>) -> Result<usize, Diagnostic> {
        let (name, names) =
            (name.unwrap_or(BASE), self.variants.iter().map(|v| v.variant.as_str()));
        names.clone().position(|known| known == name).ok_or_else(|| unknown_variant(name, names))
    }
}

pub(super) fn unknown_variant<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::unknown("unknown_variant", format!("there is no variant `{name}`"), name, known)
}

/// The scenario under one set of params.
#[derive(Clone, Default)]
pub struct Pipeline {
    pub variant: String,
    pub params: IndexMap<String, String>,
    /// By name. A recipe's inner step is `call/step`; checks and views have a `kind:` prefix.
    pub tasks: IndexMap<String, Task>,
    pub reports: Vec<Report>,
    pub exports: Vec<Export>,
    /// Display names for reports, by dimension.
    pub display_names: IndexMap<String, DisplayNames>,
    pub(super) names: Names,
    pub(super) written_params: super::params::Params,
}

#[derive(Clone)]
pub enum DisplayNames {
    Listed(IndexMap<String, String>),
    /// The view that holds a table of codes and names.
    Table(String),
}

#[derive(Clone)]
pub struct Task {
    pub role: Role,
    /// Where its name is written.
    pub span: Span,
    pub note: Option<String>,
    pub cite: Option<String>,
    pub work: Work,
    /// The recipe whose main output this step is.
    pub recipe: Option<String>,
    pub(super) written: Node,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Source,
    Step,
    Check {
        only_warns: bool,
    },
    /// An expression for a sheet, an export or the command line.
    View,
}

#[derive(Clone)]
pub enum Work {
    /// `path` leads from the scenario's folder to the file, if the source is one.
    Read {
        spec: Arc<SourceSpec>,
        path: Option<String>,
    },
    Builtin(&'static Builtin),
    Call(Call),
}

#[derive(Clone)]
pub struct Call {
    pub op: Arc<dyn AnyOp>,
    /// By slot.
    pub inputs: Vec<Formula>,
    pub unit: Option<String>,
    pub for_each: Vec<String>,
    /// Dimensions that an enclosing recipe call repeats over; this step's inputs may lack them.
    pub for_each_outer: Vec<String>,
}

/// An expression whose references have been found.
#[derive(Clone)]
pub struct Formula {
    pub argument: String,
    pub expression: Expression,
    pub span: Span,
    /// One for each reference of the expression.
    pub targets: Vec<Target>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Target {
    pub task: String,
    pub output: String,
    /// Its value in the previous run, and so no edge of the graph.
    pub previous: bool,
}

impl Target {
    /// The only output of a source or view.
    pub fn main_of(task: impl Into<String>) -> Target {
        Target { task: task.into(), output: SOURCE_OUTPUT.name.to_owned(), previous: false }
    }
}

pub const SOURCE_OUTPUT: Output = Output::new("result", "What was read.");

impl Task {
    pub fn call(&self) -> Option<&Call> {
        match &self.work {
            Work::Call(call) => Some(call),
            _ => None,
        }
    }

    pub fn op_name(&self) -> &str {
        self.recipe.as_deref().unwrap_or(self.call().map_or("source", |call| call.op.name()))
    }

    pub fn outputs(&self) -> &'static [Output] {
        self.call().map_or(&[SOURCE_OUTPUT], |call| call.op.outputs())
    }

    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        self.call().into_iter().flat_map(|call| &call.inputs).flat_map(|input| &input.targets)
    }

    /// Whether this is a source with bytes of its own: a file or a download.
    pub fn reads_bytes(&self) -> bool {
        matches!(&self.work, Work::Read { spec, path } if path.is_some() || spec.is_remote())
    }

    /// The keys as written, with params filled in, apart from `op`, `note` and `cite`.
    pub fn arguments(&self) -> IndexMap<String, String> {
        let given = self.written.entries().iter().filter(|(_, value)| !value.is_null());
        let arguments = given.filter(|(key, _)| !["op", "note", "cite"].contains(&key.key()));
        let secret = matches!(&self.work, Work::Read { spec, .. } if spec.confidential);
        let shown = |key: &str, value: &Node| {
            let formula =
                self.call().and_then(|call| call.inputs.iter().find(|input| input.argument == key));
            match formula.filter(|_| self.recipe.is_none()) {
                _ if secret && key == "values" => "(withheld)".to_owned(),
                Some(formula) => {
                    Node::scalar(value.span.clone(), formula.expression.source(), true).display()
                }
                None => value.display(),
            }
        };
        arguments.map(|(key, value)| (key.key().to_owned(), shown(key.key(), value))).collect()
    }

    /// Gives an error of this task its place in the scenario.
    pub fn place(&self, error: Diagnostic) -> Diagnostic {
        place(error, &self.written, &self.span)
    }
}

/// Points at the argument that `error` names among the `written` keys, or else at `name`.
pub(super) fn place(error: Diagnostic, written: &Node, name: &Span) -> Diagnostic {
    let argument = match error.place() {
        Some(Place::Argument(path)) => written.place_of(path),
        _ => None,
    };
    error.at(argument.unwrap_or(name))
}

impl Pipeline {
    /// Edges lead from a task to those that use it; a node's index is the task's position.
    pub fn graph(&self) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        self.tasks.iter().for_each(|_| _ = graph.add_node(()));
        for (user, task) in self.tasks.values().enumerate() {
            let current = task.targets().filter(|target| !target.previous);
            // `update_edge` would search all users of a source for each new one.
            let distinct: IndexSet<usize> =
                current.filter_map(|target| self.tasks.get_index_of(&target.task)).collect();
            for used in distinct {
                graph.add_edge(NodeIndex::new(used), NodeIndex::new(user), ());
            }
        }
        graph
    }

    /// The named tasks and all that they need, nearest first.
    pub fn upstream<'a>(&'a self, tasks: impl IntoIterator<Item = &'a str>) -> IndexSet<&'a str> {
        let mut upstream: IndexSet<&str> = tasks.into_iter().collect();
        let mut next = 0;
        while let Some(&name) = upstream.get_index(next) {
            upstream.extend(
                self.tasks
                    .get(name)
                    .into_iter()
                    .flat_map(Task::targets)
                    .map(|target| target.task.as_str()),
            );
            next += 1;
        }
        upstream
    }

    /// The name of the task at a node of the graph.
    pub fn name(&self, node: usize) -> &str {
        self.tasks.get_index(node).map_or("", |(name, _)| name)
    }

    /// The target as an expression would name it.
    pub fn display(&self, target: &Target) -> String {
        let main = self.tasks.get(&target.task).and_then(|task| task.outputs().first());
        match main.is_none_or(|main| main.name == target.output) {
            true => target.task.clone(),
            false => format!("{}.{}", target.task, target.output),
        }
    }

    /// One error for each circle of steps.
    pub fn cycles(&self) -> Vec<Diagnostic> {
        let graph = self.graph();
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let circles =
            groups.filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]));
        let describe = |group: Vec<NodeIndex>| {
            let mut path: Vec<NodeIndex> = group.iter().copied().min().into_iter().collect();
            let start = loop {
                let mut needed = graph.neighbors_directed(path[path.len() - 1], petgraph::Incoming);
                let next = needed.find(|node| group.contains(node)).unwrap_or(path[0]);
                let seen = path.iter().position(|&node| node == next);
                path.push(next);
                if let Some(start) = seen {
                    break start;
                }
            };
            let names: Vec<&str> =
                path[start..].iter().map(|node| self.name(node.index())).collect();
            let chain: Vec<String> = names[1..].iter().map(|name| text::list([name])).collect();
            let message = format!(
                "the steps form a cycle: `{}` needs {}",
                names[0],
                chain.join(", which needs ")
            );
            Diagnostic::new("cycle", message)
                .help(
                    "A step cannot use its own result. Make one of them refer to a source or an \
                     earlier step.",
                )
                .at(&self.tasks[names[0]].span)
        };
        circles.map(describe).collect()
    }
}
