//! Equations over unknowns: recorded, ordered, solved, and blamed by name when that fails.

use indexmap::IndexMap;

use super::blocks::{self, Block, Unmatched};
use super::derivatives::Derivatives;
use super::factors::{self, Dependence, Factors};
use super::newton::{Failure, Newton};
use super::{Formula, Limits, Row, Scope};
use crate::data::{Array, Diagnostic, Result, memory, number, text};
use crate::expr::{Expression, Graph, Symbol};

/// Free all unknowns first, then require the equations.
pub struct System<'a> {
    scope: Scope<'a>,
    /// Each variable that has unknown cells, by name and period.
    variables: IndexMap<(String, i64), Array>,
    /// The first nodes of the graph are the unknowns, in this order.
    unknowns: Vec<String>,
    start: Vec<f64>,
    positive: Vec<bool>,
    equations: Vec<String>,
    roots: Vec<Symbol>,
    /// Added to the names of unknowns and equations, where several periods are solved at once.
    pub suffix: String,
}

pub struct Solution {
    /// Each variable that had unknown cells, by name and period.
    pub values: IndexMap<(String, i64), Array>,
    pub equations: Vec<String>,
    /// The size of each equation, which its residual is small against.
    pub scales: Vec<f64>,
    /// The most that one block took.
    pub iterations: usize,
    /// The blocks in order, in words.
    pub order: String,
}

/// A system whose equations are `rows * unknowns + constants = 0`.
pub struct Linear {
    pub unknowns: Vec<String>,
    pub equations: Vec<String>,
    pub rows: Vec<Row>,
    pub constants: Vec<f64>,
}

impl<'a> System<'a> {
    pub fn new(mut scope: Scope<'a>) -> System<'a> {
        scope.graph = Some(Graph::default());
        let (unknowns, start, positive, equations, roots, suffix) = Default::default();
        System {
            scope,
            variables: IndexMap::new(),
            unknowns,
            start,
            positive,
            equations,
            roots,
            suffix,
        }
    }

    /// Makes some cells of a variable unknown. They start from `start`, and its other cells stay there.
    /// With `positive`, those that start above zero stay above it.
    pub fn free(
        &mut self,
        name: &str,
        period: i64,
        start: &Array,
        cells: &[usize],
        positive: bool,
    ) -> Result<()> {
        let variable = self
            .variables
            .entry((name.to_owned(), period))
            .or_insert_with(|| start.clone().with_unit(None));
        for &at in cells {
            let label = format!("{name}{}{}", start.cell(at), self.suffix);
            if Symbol(variable.values()[at]).node().is_some() {
                return Err(Diagnostic::new(
                    "invalid_closure",
                    format!("`{label}` is made unknown twice"),
                )
                .help("Name each variable or cell once."));
            }
            variable.values_mut()[at] = self.scope.graph.get_or_insert_default().unknown().0;
            self.unknowns.push(label);
            self.start.push(start.values()[at]);
            self.positive.push(positive && start.values()[at] > 0.0);
        }
        self.scope.set(name, period, variable.clone());
        Ok(())
    }

    /// The value of a formula, in symbols.
    pub fn record(&mut self, formula: &Formula, period: i64) -> Result<Array> {
        self.scope.evaluate(formula, period)
    }

    /// A recorded formula less numbers.
    pub fn less(&mut self, recorded: Array, numbers: Array) -> Result<Array> {
        Expression::parse("a - b")?
            .record(&[recorded, numbers], self.scope.graph.get_or_insert_default())
    }

    /// Requires some cells of a recorded formula to be zero.
    pub fn require(
        &mut self,
        name: &str,
        recorded: &Array,
        cells: impl IntoIterator<Item = usize>,
    ) {
        for at in cells {
            self.equations.push(format!("{name}{}{}", recorded.cell(at), self.suffix));
            self.roots.push(Symbol(recorded.values()[at]));
        }
    }

    /// Requires an equation in all of its cells, and gives their number.
    pub fn require_all(&mut self, equation: &Formula, period: i64) -> Result<usize> {
        let recorded = self.record(equation, period)?;
        self.require(equation.name(), &recorded, 0..recorded.len());
        Ok(recorded.len())
    }

    pub fn solve(mut self, limits: Limits) -> Result<Solution> {
        let graph = self.scope.graph.take().unwrap_or_default();
        let derivatives = Derivatives::new(&graph, &self.roots);
        let (needed, all): (_, Vec<usize>) =
            (derivatives.needed(), (0..self.unknowns.len()).collect());
        let names = Names { equations: &self.equations, unknowns: &self.unknowns };
        let pattern = derivatives.rows(&self.roots, &all, &needed, |_| true, None);
        let blocks = names.order(&pattern, all.len())?;

        // A node is worked out with the last block that it depends on.
        let (mut stage, mut nodes) = (vec![0u32; graph.len()], vec![Vec::new(); blocks.len()]);
        for (at, block) in (0..).zip(&blocks) {
            block.unknowns.iter().for_each(|&unknown| stage[unknown] = at);
        }
        for node in needed {
            stage[node] = graph
                .operands(node)
                .iter()
                .filter_map(|operand| Some(stage[operand.node()?]))
                .max()
                .unwrap_or(0);
            nodes[stage[node] as usize].push(node);
        }

        let largest = blocks
            .iter()
            .map(|block| factors::cells_needed(block.equations.iter().map(|&at| pattern[at].len())))
            .max();
        memory::require_cells(largest.unwrap_or(0), || {
            "solving the largest block of equations".to_owned()
        })?;
        drop(pattern);
        let mut values = self.start.clone();
        values.resize(graph.len(), 0.0);
        let (mut scales, mut iterations) = (vec![0.0; self.roots.len()], 0);
        for (at, block) in (0..).zip(&blocks) {
            let mut newton = Newton {
                derivatives: &derivatives,
                roots: block.equations.iter().map(|&equation| self.roots[equation]).collect(),
                unknowns: block.unknowns.clone(),
                positive: block.unknowns.iter().map(|&unknown| self.positive[unknown]).collect(),
                nodes: &nodes[at as usize],
                moves: &|node| stage[node] == at,
                values: &mut values,
            };
            let (made, sizes) =
                newton.solve(limits).map_err(|failure| names.failure(block, failure))?;
            block.equations.iter().zip(sizes).for_each(|(&equation, size)| scales[equation] = size);
            iterations = iterations.max(made);
        }
        let solved = self
            .variables
            .into_iter()
            .map(|(key, variable)| (key, variable.map(|cell| Symbol(cell).value(&values))));
        Ok(Solution {
            values: solved.collect(),

            order: names.describe(&blocks),
            equations: self.equations,
            scales,
            iterations,
        })
    }

    /// The system as a matrix, or the error that `refuse` makes of an equation that is not linear.
    pub fn linear(mut self, refuse: impl Fn(&str) -> Diagnostic) -> Result<Linear> {
        let graph = self.scope.graph.take().unwrap_or_default();
        let is_linear = graph.linearity();
        if let Some(at) =
            self.roots.iter().position(|root| root.node().is_some_and(|node| !is_linear[node]))
        {
            return Err(refuse(&self.equations[at]));
        }
        let derivatives = Derivatives::new(&graph, &self.roots);
        let (needed, mut values) = (derivatives.needed(), vec![0.0; graph.len()]);
        needed.iter().for_each(|&node| values[node] = graph.evaluate(node, &values));
        let all: Vec<usize> = (0..self.unknowns.len()).collect();
        let rows = derivatives.rows(&self.roots, &all, &needed, |_| true, Some(&values));
        let constants: Vec<f64> = self.roots.iter().map(|root| root.value(&values)).collect();
        if let Some(at) = constants.iter().position(|constant| !constant.is_finite()) {
            return Err(Diagnostic::new(
                "undefined_result",
                format!("`{}` gives no finite number", self.equations[at]),
            )
            .help("Look for a division by zero."));
        }
        Ok(Linear { unknowns: self.unknowns, equations: self.equations, rows, constants })
    }
}

impl Linear {
    /// The block order for the first `count` unknowns, and the factors of their columns.
    pub fn factorised(&self, count: usize) -> Result<(String, Factors)> {
        let own = |row: &Row| {
            row.iter()
                .copied()
                .filter(|&(at, slope)| (at as usize) < count && slope != 0.0)
                .collect()
        };
        let rows: Vec<Row> = self.rows.iter().map(own).collect();
        let names = Names { equations: &self.equations, unknowns: &self.unknowns };
        let blocks = names.order(&rows, count)?;
        let whole = Block { equations: (0..count).collect(), unknowns: (0..count).collect() };
        let factors = Factors::new(&rows, &vec![1.0; count])
            .map_err(|dependence| names.failure(&whole, Failure::Singular(dependence)))?;
        Ok((names.describe(&blocks), factors))
    }
}

struct Names<'a> {
    equations: &'a [String],
    unknowns: &'a [String],
}

fn listed(names: &[String], positions: impl IntoIterator<Item = usize>) -> String {
    text::list(positions.into_iter().map(|at| &names[at]))
}

impl Names<'_> {
    fn order(&self, rows: &[Row], unknowns: usize) -> Result<Vec<Block>> {
        blocks::order(rows, unknowns).map_err(|unmatched| {
            let Unmatched { overdetermined: over, underdetermined: under } = *unmatched;
            let counted = |names: &[String], part: &[usize], noun: &str| match part {
                [] => format!("no {noun}"),
                _ => format!(
                    "{} ({})",
                    text::count(part.len(), noun),
                    listed(names, part.iter().copied())
                ),
            };
            let sides = |block: &Block| {
                [
                    counted(self.equations, &block.equations, "equation"),
                    counted(self.unknowns, &block.unknowns, "unknown"),
                ]
            };
            let mut findings = Vec::new();
            if !over.equations.is_empty() {
                let [equations, unknowns] = sides(&over);
                findings.push(format!("{equations} must be met by {unknowns}"));
            }
            if !under.unknowns.is_empty() {
                let [equations, unknowns] = sides(&under);
                findings.push(format!("{unknowns} must be found from {equations}"));
            }
            let (findings, help) = (
                findings.join("; "),
                "Free a variable of the equations that lack unknowns, or fix one of the unknowns \
                 that lack equations.",
            );
            if rows.len() == unknowns {
                return Diagnostic::new(
                    "singular_system",
                    format!("the system is singular: {findings}"),
                )
                .help(help);
            }
            let counts = format!(
                "{} but {}",
                text::count(rows.len(), "equation"),
                text::count(unknowns, "unknown")
            );
            Diagnostic::new("system_not_square", format!("the system has {counts}: {findings}"))
                .help(help)
        })
    }

    fn failure(&self, block: &Block, failure: Failure) -> Diagnostic {
        let equation = |at: usize| &self.equations[block.equations[at]];
        match failure {
            Failure::Undefined(at) => {
                let message = format!(
                    "`{}` or its derivative is not a finite number where the solver tried it",
                    equation(at)
                );
                Diagnostic::new("undefined_result", message).help(
                    "Look for a division by zero, or a logarithm or root of a number that is not \
                     positive, and start the unknowns nearer the solution.",
                )
            }
            Failure::Singular(Dependence { equations, unknowns }) => {
                let equations =
                    listed(self.equations, equations.into_iter().map(|at| block.equations[at]));
                let unknowns =
                    listed(self.unknowns, unknowns.into_iter().map(|at| block.unknowns[at]));
                Diagnostic::new(
                    "singular_system",
                    format!(
                        "the system is singular: {equations} are not independent equations, and \
                         leave {unknowns} undetermined"
                    ),
                )
                .help("Replace one of those equations by one that fixes one of those unknowns.")
            }
            Failure::Stuck(iterations, shares) => {
                let mut order: Vec<usize> = (0..shares.len()).collect();
                order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
                let worst = order.iter().take(4).map(|&at| {
                    format!("`{}` ({})", equation(at), text::seen(number::rounded(shares[at], 2)))
                });
                let message = format!(
                    "no solution for {} was found in {}; furthest from holding, by share of the \
                     largest term: {}",
                    listed(self.unknowns, block.unknowns.iter().copied()),
                    text::count(iterations, "iteration"),
                    text::join_up_to(worst, 4)
                );
                Diagnostic::new("not_converged", message).help(
                    "Check that those equations can hold, start nearer the solution, or raise \
                     `max_iterations`.",
                )
            }
        }
    }

    fn describe(&self, blocks: &[Block]) -> String {
        let block = |block: &Block| match block.unknowns[..] {
            [only] => format!("`{}`", self.unknowns[only]),
            _ => format!("together ({})", listed(self.unknowns, block.unknowns.iter().copied())),
        };
        format!(
            "{} in {}, in this order: {}",
            text::count(self.equations.len(), "equation"),
            text::count(blocks.len(), "block"),
            text::join_up_to(blocks.iter().map(block), 40)
        )
    }
}
