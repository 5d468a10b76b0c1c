//! `mezo graph`.

use std::io::Write;

use super::arguments::ScenarioArguments;
use super::{DONE, Outcome};
use crate::project::{self, Failure};
use crate::scenario::Role;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    #[arg(long, value_enum, default_value_t = Format::Mermaid)]
    format: Format,
    /// The variant to draw [default: base]
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Also draw the checks, sheets and exports
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Mermaid,
    /// For Graphviz
    Dot,
}

pub fn graph(arguments: Arguments, out: &mut dyn Write) -> Outcome {
    let (scenario, _) = project::load(&arguments.scenario.scenario, &arguments.scenario.settings)?;
    let pipeline = &scenario.variants
        [scenario.variant_index(arguments.variant.as_deref()).map_err(Failure::invalid)?];
    let is_drawn = |node: usize| {
        arguments.all || matches!(pipeline.tasks[node].role, Role::Source | Role::Step)
    };
    let is_dot = arguments.format == Format::Dot;
    writeln!(out, "{}", if is_dot { "digraph {\n  rankdir=LR" } else { "flowchart LR" })?;
    for (node, (name, task)) in
        pipeline.tasks.iter().enumerate().filter(|(node, _)| is_drawn(*node))
    {
        let (shape, open, close) = match task.role {
            Role::Source => ("cylinder", "[(", ")]"),
            Role::Step => ("box", "[", "]"),
            Role::Check { .. } => ("hexagon", "{{", "}}"),
            Role::View => ("note", "[/", "/]"),
        };
        let lines =
            std::iter::once(name.as_str()).chain((task.role == Role::Step).then(|| task.op_name()));
        if is_dot {
            let label: Vec<String> =
                lines.map(|line| line.replace('\\', "\\\\").replace('"', "\\\"")).collect();
            writeln!(out, "  n{node} [shape={shape}, label=\"{}\"]", label.join("\\n"))?;
        } else {
            let escape = |c: char| {
                if "\"#<>&`".contains(c) { format!("#{};", u32::from(c)) } else { c.to_string() }
            };
            let label: Vec<String> = lines.map(|line| line.chars().map(escape).collect()).collect();
            writeln!(out, "  n{node}{open}\"{}\"{close}", label.join("<br>"))?;
        }
    }
    for edge in pipeline.graph().raw_edges().iter().filter(|edge| is_drawn(edge.target().index())) {
        writeln!(
            out,
            "  n{} {} n{}",
            edge.source().index(),
            if is_dot { "->" } else { "-->" },
            edge.target().index()
        )?;
    }
    if is_dot {
        writeln!(out, "}}")?;
    }
    Ok(DONE)
}
