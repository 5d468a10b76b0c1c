//! Grows workings into a tree. The most telling branches grow first, so a tree of bounded size
//! always follows its largest terms down to the sources.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;

use super::node::{About, Node, NodeKind};
use super::workings::{Scope, Tracer};
use crate::data::number::{self, Figure};
use crate::data::{Cell, Diagnostic, Holder, MISSING, Result, Term, Working, dim_names, text};
use crate::engine::{Slice, reading_name};
use crate::formats::{self, SourceSpec};
use crate::scenario::{Role, Target, Work};

const NOT_OPENED: &str = "not opened; trace this cell, or raise --depth";

#[derive(Clone, Copy)]
pub struct Limits {
    /// Steps below the cell.
    pub depth: usize,
    /// Terms shown of a sum; the others are given as one rest.
    pub width: usize,
    /// Cells of steps that are opened, in all.
    pub cells: usize,
    /// Nodes in the tree. The path of the largest terms is shown in any case.
    pub nodes: usize,
}

/// A cell of a step, waiting to be opened.
struct Bud {
    target: Target,
    depth: usize,
}

/// The nodes so far, each with the positions of its children.
struct Growth<'t, 'a> {
    tracer: &'t Tracer<'a>,
    limits: Limits,
    nodes: Vec<(Node, Vec<usize>)>,
    /// For the nodes that have one: how far each lies off the path of largest terms.
    detours: HashMap<usize, usize>,
    /// By how far they lie off the path of largest terms, then the deepest first.
    buds: BTreeMap<(usize, Reverse<usize>, usize), Bud>,
    /// By source: the nodes to locate, each with its record if the source is a table.
    leaves: IndexMap<String, Vec<(usize, Option<usize>)>>,
}

/// Where in the tree a term goes.
#[derive(Clone, Copy)]
struct Spot {
    detour: usize,
    depth: usize,
}

impl Tracer<'_> {
    /// The tree behind `view`, which must have one cell.
    pub fn trace(&self, view: &Target, limits: Limits) -> Result<Node> {
        let value = self.value(view)?.publishable()?;
        let array = value.array("the value to trace")?;
        if array.len() != 1 {
            let example = if array.len() > 1 {
                format!(" For example, add {}.", array.cell(0))
            } else {
                String::new()
            };
            let message = format!(
                "a trace starts from one cell, but this has {} over {}",
                text::count(array.len(), "cell"),
                dim_names(array.dims())
            );
            return Err(Diagnostic::new("incomplete_cell", message)
                .help(format!("Pick a label of each dimension.{example}")));
        }
        let (term, scope) = self
            .working(view, &array.cell(0))?
            .ok_or_else(|| Diagnostic::internal("a view is no step"))?;
        let mut growth = Growth {
            tracer: self,
            limits,
            nodes: Vec::new(),
            detours: HashMap::new(),
            buds: BTreeMap::new(),
            leaves: IndexMap::new(),
        };
        let root = growth.add(term, &scope, Spot { detour: 0, depth: 0 })?;
        growth.open_buds()?;
        growth.prune(root);
        growth.locate_leaves()?;
        Ok(growth.assemble(root))
    }

    fn about(&self, name: &str) -> About {
        let task = &self.pipeline.tasks[name];
        let file = self
            .tasks
            .borrow()
            .get(name)
            .and_then(|record| Some(record.snapshot.as_ref()?.location.clone()));
        About {
            op: task.op_name().to_owned(),
            script: task.span.script.path.clone(),
            line: task.span.line(),
            file,
            note: task.note.clone(),
            cite: task.cite.clone(),
        }
    }
}

impl<'a> Growth<'_, 'a> {
    fn push(&mut self, node: Node, children: Vec<usize>) -> usize {
        self.nodes.push((node, children));
        self.nodes.len() - 1
    }

    fn add(&mut self, term: Term, scope: &Scope<'a>, spot: Spot) -> Result<usize> {
        let Term { label, value, working } = term;
        let mut node =
            Node { label: text::reveal(&label), value: Figure(value), ..Node::default() };
        let (kind, terms) = match working {
            Working::Cell(Holder::Input(slot), cell) => {
                let (mut inner, scope) = scope.input_working(slot, &cell, value)?;
                inner.label = [label, inner.label]
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join(": ");
                return self.add(inner, &scope, spot);
            }
            Working::Cell(holder, cell) => {
                return self.add_cell(
                    node,
                    scope.targets(&holder).remove(0),
                    scope.frame.slice.joined(&cell),
                    spot,
                );
            }
            Working::Whole(holder) => return self.add_whole(node, &holder, scope),
            Working::Records(holder, rows) => return self.add_records(node, &holder, &rows, scope),
            Working::Constant => (NodeKind::Constant, Vec::new()),
            Working::Sum(mut terms)
                if terms.len() == 1 && (label.is_empty() || terms[0].label.is_empty()) =>
            {
                let only = terms.remove(0);
                return self.add(Term { label: label + &only.label, ..only }, scope, spot);
            }
            Working::Sum(terms) => (NodeKind::Sum, terms),
            Working::Product(factors) => (NodeKind::Product, factors),
            Working::Quotient(pair) => (NodeKind::Quotient, Vec::from(*pair)),
            Working::Derived(basis) => (NodeKind::Derived, basis),
            Working::Function(name, arguments) => {
                node.name = name;
                (NodeKind::Function, arguments)
            }
        };
        node.kind = kind;
        let (shown, rest) = self.cut(kind, terms);
        let ranks = ranks(kind, &shown);
        let children = shown.into_iter().zip(ranks).map(|(term, rank)| {
            let child = self.add(term, scope, Spot { detour: spot.detour + rank, ..spot })?;
            self.detours.insert(child, spot.detour + rank);
            Ok(child)
        });
        let mut children: Vec<usize> = children.collect::<Result<_>>()?;
        children.extend(rest.map(|rest| self.push(rest, Vec::new())));
        Ok(self.push(node, children))
    }

    /// The terms to show, and a node for the others. Only a list that is too long is sorted.
    fn cut(&self, kind: NodeKind, mut terms: Vec<Term>) -> (Vec<Term>, Option<Node>) {
        let width =
            if kind == NodeKind::Sum { self.limits.width } else { self.limits.width.max(8) };
        if terms.len() <= width.saturating_add(1) || kind == NodeKind::Product {
            return (terms, None);
        }
        terms.sort_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
        let others = terms.split_off(width);
        let value = if kind == NodeKind::Sum {
            number::sum(others.iter().map(|term| term.value))
        } else {
            MISSING
        };
        (
            terms,
            Some(Node {
                kind: NodeKind::Rest,
                value: Figure(value),
                label: format!("{} smaller terms", others.len()),
                ..Node::default()
            }),
        )
    }

    fn named(&self, node: Node, kind: NodeKind, target: &Target) -> Node {
        Node {
            kind,
            name: self.tracer.pipeline.display(target),
            about: Some(self.tracer.about(&target.task)),
            ..node
        }
    }

    fn is_source(&self, task: &str) -> bool {
        self.tracer.pipeline.tasks[task].role == Role::Source
    }

    fn add_cell(&mut self, node: Node, target: Target, cell: Cell, spot: Spot) -> Result<usize> {
        let value = self.tracer.value(&target)?;
        let array = value.array("the value")?;
        let kind = if self.is_source(&target.task) { NodeKind::Source } else { NodeKind::Step };
        let node = Node {
            cell: array.cell(cell.offset(array.dims())?),
            ..self.named(node, kind, &target)
        };
        let at = self.push(node, Vec::new());
        match kind {
            NodeKind::Source => self.leaves.entry(target.task).or_default().push((at, None)),
            _ => {
                drop(self.buds.insert(
                    (spot.detour, Reverse(spot.depth), at),
                    Bud { target, depth: spot.depth },
                ))
            }
        }
        Ok(at)
    }

    fn add_whole(&mut self, node: Node, holder: &Holder, scope: &Scope) -> Result<usize> {
        let targets = scope.targets(holder);
        let within = if scope.frame.slice.is_empty() {
            node.label.clone()
        } else {
            format!("for {}", scope.frame.slice)
        };
        let (mut node, upstream) = match (scope.expression(holder), &targets[..]) {
            (None, [only]) => (
                self.named(node, NodeKind::Whole, only),
                self.sources_behind(&targets, Some(&only.task)),
            ),
            (expression, _) => (
                Node {
                    kind: NodeKind::Whole,
                    name: expression.unwrap_or_default().to_owned(),
                    ..node
                },
                self.sources_behind(&targets, None),
            ),
        };
        node.label = within;
        let sources: Vec<Node> = upstream
            .into_iter()
            .map(|source| {
                self.named(
                    Node { value: Figure(MISSING), ..Node::default() },
                    NodeKind::Source,
                    &Target::main_of(source),
                )
            })
            .collect();
        let children = sources.into_iter().map(|source| self.push(source, Vec::new())).collect();
        Ok(self.push(node, children))
    }

    fn sources_behind(&self, targets: &[Target], except: Option<&str>) -> Vec<String> {
        self.tracer
            .pipeline
            .upstream(targets.iter().map(|target| target.task.as_str()))
            .into_iter()
            .filter(|name| self.is_source(name) && Some(*name) != except)
            .map(str::to_owned)
            .collect()
    }

    fn add_records(
        &mut self,
        node: Node,
        holder: &Holder,
        rows: &[usize],
        scope: &Scope,
    ) -> Result<usize> {
        let target = scope.targets(holder).remove(0);
        if !self.is_source(&target.task) {
            return self.add_whole(node, holder, scope);
        }
        let value = self.tracer.value(&target)?;
        let table = value.table("the value")?;
        let in_whole = Slice(&scope.frame.slice).rows(table)?;
        let mut children = Vec::new();
        for row in rows.iter().take(self.limits.width.max(8)).map(|&row| in_whole[row]) {
            let record = table.take(&[row])?;
            let fields = record
                .columns()?
                .into_iter()
                .take(8)
                .map(|(name, column)| format!("{name}={}", column.cell_text(0)));
            let record = Node {
                label: fields.collect::<Vec<_>>().join(", "),
                ..self.named(node.clone(), NodeKind::Source, &target)
            };
            children.push(self.push(record, Vec::new()));
            self.leaves
                .entry(target.task.clone())
                .or_default()
                .push((self.nodes.len() - 1, Some(row)));
        }
        if let [only] = children[..] {
            return Ok(only);
        }
        Ok(self.push(
            Node {
                kind: NodeKind::Derived,
                label: format!("{} of `{}`", text::count(rows.len(), "record"), target.task),
                ..node
            },
            children,
        ))
    }

    fn open_buds(&mut self) -> Result<()> {
        let mut opened = HashSet::new();
        while let Some(((detour, _, at), Bud { target, depth })) = self.buds.pop_first() {
            let Node { cell, value, .. } = self.nodes[at].0.clone();
            let identity = (target.clone(), cell.to_string());
            let remark = if opened.contains(&identity) {
                Some("worked out elsewhere in this tree".to_owned())
            } else if depth >= self.limits.depth || opened.len() >= self.limits.cells {
                Some(NOT_OPENED.to_owned())
            } else if let Some((term, scope)) = self.tracer.working(&target, &cell)? {
                opened.insert(identity);
                let found = number::short(term.value);
                let adds_up = self.tracer.adds_up(&target, &term, value.0)?;
                let child = self.add(term, &scope, Spot { detour, depth: depth + 1 })?;
                self.nodes[at].1.push(child);
                (!adds_up).then(|| {
                    format!("DOES NOT ADD UP: this build of mezo works the cell out as {found}")
                })
            } else {
                None
            };
            self.nodes[at].0.remark = remark;
        }
        Ok(())
    }

    /// Cuts the branches furthest off the path of largest terms, until the tree has its size.
    fn prune(&mut self, root: usize) {
        let (mut open, mut shown) = (BTreeSet::from([(0, root)]), 1);
        while let Some((detour, at)) = open.pop_first() {
            let (node, children) = &mut self.nodes[at];
            if detour > 0 && shown >= self.limits.nodes && !children.is_empty() {
                children.clear();
                node.remark.get_or_insert_with(|| NOT_OPENED.to_owned());
            }
            shown += children.len();
            let detour_of = |child| self.detours.get(child).copied().unwrap_or(detour);
            open.extend(children.iter().map(|child| (detour_of(child), *child)));
        }
    }

    /// Reads each source's stored bytes once, for all its cells in the tree.
    fn locate_leaves(&mut self) -> Result<()> {
        for (name, leaves) in std::mem::take(&mut self.leaves) {
            let task = &self.tracer.pipeline.tasks[&name];
            let Some(snapshot) =
                self.tracer.tasks.borrow().get(&name).and_then(|record| record.snapshot.clone())
            else {
                continue;
            };
            let spec = if let Work::Read { spec, .. } = &task.work {
                spec
            } else {
                &SourceSpec::default()
            };
            let (file, bytes) = (
                reading_name(task, Some(&snapshot)),
                self.tracer.session.store.bytes(&snapshot.digest)?,
            );
            let origins = match leaves.iter().map(|&(_, row)| row).collect::<Option<Vec<usize>>>() {
                Some(rows) => formats::locate_records(spec, file, &bytes, &rows)?,
                None => formats::locate(
                    spec,
                    file,
                    &bytes,
                    &leaves
                        .iter()
                        .map(|&(at, _)| self.nodes[at].0.cell.clone())
                        .collect::<Vec<_>>(),
                )?,
            };
            leaves
                .iter()
                .zip(origins)
                .for_each(|(&(at, _), origin)| self.nodes[at].0.origin = Some(origin));
        }
        Ok(())
    }

    fn assemble(&mut self, at: usize) -> Node {
        let (node, children) = std::mem::take(&mut self.nodes[at]);
        Node { children: children.into_iter().map(|child| self.assemble(child)).collect(), ..node }
    }
}

/// How far off the main path each term lies: by size in a sum, and otherwise all but the first
/// that leads anywhere are one step off.
fn ranks(kind: NodeKind, terms: &[Term]) -> Vec<usize> {
    let leads = |term: &Term| !matches!(term.working, Working::Constant | Working::Whole(_));
    let rank = |(at, term): (usize, &Term)| match kind {
        NodeKind::Sum => terms
            .iter()
            .enumerate()
            .filter(|&(other, t)| {
                leads(t) && (t.value.abs(), Reverse(other)) > (term.value.abs(), Reverse(at))
            })
            .count(),
        _ => usize::from(terms[..at].iter().any(leads)),
    };
    terms.iter().enumerate().map(rank).collect()
}
