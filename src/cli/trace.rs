//! `mezo trace`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use super::subject::SubjectArguments;
use super::{DONE, Outcome, Terminal, print_json};
use crate::audit::{Limits, Node, NodeKind, Tracer};
use crate::data::{number, text};
use crate::engine::Observer;
use crate::project::Failure;

/// Without `--depth` the tree is kept to a few screens.
const CELLS_BY_DEFAULT: usize = 30;
const NODES_BY_DEFAULT: usize = 300;
const MOST_CELLS: usize = 20_000;
const MOST_DEPTH: usize = 300;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: SubjectArguments,
    /// The cell, such as "fitted[sector='a', group='g1']", or any expression that gives one number
    #[arg(allow_hyphen_values = true, required_unless_present = "sample")]
    cell: Option<String>,
    /// Open every branch down to this many steps [default: the branches that matter most]
    #[arg(long, value_name = "STEPS")]
    depth: Option<usize>,
    /// The number of terms shown of a long sum
    #[arg(long, value_name = "TERMS", default_value_t = 4)]
    width: usize,
    /// Instead of tracing one cell, test on this many cells of every result that the working adds up
    #[arg(long, value_name = "CELLS", conflicts_with = "cell")]
    sample: Option<usize>,
    /// Print the tree as JSON
    #[arg(long)]
    json: bool,
}

pub fn trace(
    arguments: Arguments,
    store: &Path,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    arguments.subject.open(store, terminal, |session, mut pipeline, replay| {
        let Some(cell) = &arguments.cell else {
            let sampled = Tracer::new(session, &pipeline, replay)
                .sample(arguments.sample.unwrap_or_default())?;
            terminal.clear();
            let cells = text::count(sampled.iter().map(|result| result.cells).sum(), "cell");
            match arguments.json {
                true => print_json(out, &sampled)?,
                false => writeln!(
                    out,
                    "the workings of {cells} in {} add up",
                    text::count(sampled.len(), "result")
                )?,
            }
            return Ok(DONE);
        };
        let view = pipeline.add_view(cell).map_err(Failure::Invalid)?;
        let (cells, nodes) = match arguments.depth {
            Some(_) => (MOST_CELLS, usize::MAX),
            None => (CELLS_BY_DEFAULT, NODES_BY_DEFAULT),
        };
        let limits = Limits {
            depth: arguments.depth.unwrap_or(MOST_DEPTH).min(MOST_DEPTH),
            width: arguments.width.max(1),
            cells,
            nodes,
        };
        let tracer = Tracer::new(session, &pipeline, replay);
        let tree = tracer.trace(&view, limits)?;
        terminal.clear();
        if let Some(warning) = session.last_good.and_then(|run| tracer.departure_from(run)) {
            terminal.warn(&warning);
        }
        match arguments.json {
            true => print_json(out, &tree)?,
            false => Printer { out, described: HashSet::new() }.print(&tree, "", "")?,
        }
        Ok(DONE)
    })
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    /// The sources and steps whose note and citation have been printed.
    described: HashSet<(String, usize)>,
}

fn figure(node: &Node) -> String {
    number::rounded(node.value.0, 9)
}

/// The arithmetic of a node with its children's numbers in it.
fn formula(node: &Node) -> Option<String> {
    let operand = |child: &Node| {
        if child.value.0 < 0.0 { format!("({})", figure(child)) } else { figure(child) }
    };
    let joined = |symbol: &str| node.children.iter().map(operand).collect::<Vec<_>>().join(symbol);
    match node.kind {
        NodeKind::Sum | NodeKind::Product if node.children.len() < 2 => None,
        NodeKind::Sum => Some(joined(" + ")),
        NodeKind::Product => Some(joined(" × ")),
        NodeKind::Quotient => Some(joined(" / ")),
        NodeKind::Function if node.name.starts_with(char::is_alphabetic) => Some(format!(
            "{}({})",
            node.name,
            node.children.iter().map(figure).collect::<Vec<_>>().join(", ")
        )),
        NodeKind::Function => Some(joined(&format!(" {} ", node.name))),
        _ => None,
    }
}

/// "= 2 × 3  (label)", for a node that is a piece of arithmetic.
fn working(node: &Node) -> String {
    let label = (!node.label.is_empty()).then(|| format!("({})", node.label));
    formula(node)
        .map(|formula| format!("= {formula}"))
        .into_iter()
        .chain(label)
        .collect::<Vec<_>>()
        .join("  ")
}

impl Printer<'_> {
    /// `first` starts the node's own line and `rest` the lines under it.
    fn print(&mut self, node: &Node, first: &str, rest: &str) -> io::Result<()> {
        let mut details: Vec<String> = Vec::new();
        let mut shown = node;
        let label =
            if node.label.is_empty() { String::new() } else { format!("  ({})", node.label) };
        let headline = match node.kind {
            NodeKind::Step | NodeKind::Source
                if !node.value.0.is_nan() || !node.cell.is_empty() =>
            {
                format!("{} = {}{}{label}", figure(node), node.name, node.cell)
            }
            NodeKind::Source if node.origin.is_some() => {
                format!("a record of {}{label}", node.name)
            }
            NodeKind::Source => format!("drawn from {}", node.name),
            NodeKind::Whole => format!("all of {}{label}", node.name),
            _ if node.value.0.is_nan() && formula(node).is_none() => node.label.clone(),
            _ => format!("{} {}", figure(node), working(node)),
        };
        let mut place = String::new();
        if let Some(about) = &node.about {
            let written = format!("{}:{}", about.script, about.line);
            place = match (&about.file, &node.origin) {
                (Some(file), Some(origin)) => format!("  [{file}, {origin}]"),
                (Some(file), None) => format!("  [{file}]"),
                (None, _) if about.op == "source" => format!("  [written in {written}]"),
                (None, _) => format!("  [{}, {written}]", about.op),
            };
            if self.described.insert((about.script.clone(), about.line)) {
                let texts = [("note", &about.note), ("cite", &about.cite)].into_iter();
                details.extend(texts.filter_map(|(key, text)| {
                    Some(format!(
                        "{key}: {}",
                        text.as_ref()?.split_whitespace().collect::<Vec<_>>().join(" ")
                    ))
                }));
            }
        }
        // A step's arithmetic goes on its own lines, which saves a level of indentation.
        if let (NodeKind::Step, [inner]) = (node.kind, &node.children[..])
            && !matches!(inner.kind, NodeKind::Step | NodeKind::Source | NodeKind::Whole)
        {
            details.extend(Some(working(inner)).filter(|text| !text.is_empty()));
            shown = inner;
        }
        details.extend(node.remark.clone());
        let children: Vec<&Node> = shown
            .children
            .iter()
            .filter(|child| child.kind != NodeKind::Constant || !child.label.is_empty())
            .collect();
        writeln!(self.out, "{first}{}{place}", headline.trim_end())?;
        for detail in details {
            writeln!(self.out, "{rest}{} {detail}", if children.is_empty() { " " } else { "│" })?;
        }
        for (at, child) in children.iter().enumerate() {
            let (branch, trunk) =
                if at + 1 == children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            self.print(child, &format!("{rest}{branch}"), &format!("{rest}{trunk}"))?;
        }
        Ok(())
    }
}
