//! The working behind one cell of one step, in terms of cells of other steps and sources.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::data::{Cell, Diagnostic, Holder, MISSING, Result, Term, Value, Working};
use crate::engine::{Replay, Session, Slice};
use crate::expr::Explainer;
use crate::ops::Trail;
use crate::scenario::{Call, Pipeline, Target};
use crate::store::{RunRecord, TaskRecord, Tasks};

pub struct Tracer<'a> {
    pub(super) session: &'a Session<'a>,
    pub(super) pipeline: &'a Pipeline,
    replay: Option<Replay<'a>>,
    /// The records of the tasks met so far.
    pub(super) tasks: RefCell<Tasks>,
    values: RefCell<HashMap<Target, Value>>,
    /// By task and slice.
    frames: RefCell<HashMap<(String, String), Rc<Frame<'a>>>>,
}

/// One execution of a step: the whole step, or one repetition of a `for_each`.
pub struct Frame<'a> {
    pub task: String,
    call: &'a Call,
    pub slice: Cell,
    inputs: Vec<Value>,
    /// For each input; `None` where it reads confidential values, whose cells must not be shown.
    explainers: Vec<Option<Explainer>>,
}

/// Where a term's holders are looked up: among a step's inputs, or the references of one of them.
#[derive(Clone)]
pub struct Scope<'a> {
    pub frame: Rc<Frame<'a>>,
    pub slot: Option<usize>,
}

impl<'a> Tracer<'a> {
    pub fn new(
        session: &'a Session<'a>,
        pipeline: &'a Pipeline,
        replay: Option<Replay<'a>>,
    ) -> Tracer<'a> {
        Tracer {
            session,
            pipeline,
            replay,
            tasks: RefCell::default(),
            values: RefCell::default(),
            frames: RefCell::default(),
        }
    }

    pub fn value(&self, target: &Target) -> Result<Value> {
        if let Some(known) = self.values.borrow().get(target) {
            return Ok(known.clone());
        }
        let first = |errors: Vec<Diagnostic>| {
            errors
                .into_iter()
                .next()
                .unwrap_or_else(|| Diagnostic::internal("no value and no error"))
        };
        let (value, tasks) =
            self.session.value_with_tasks(self.pipeline, target, self.replay).map_err(first)?;
        self.tasks.borrow_mut().extend(tasks);
        self.values.borrow_mut().insert(target.clone(), value.clone());
        Ok(value)
    }

    /// A warning if anything traced so far is not as `run` had it, and so as its reports show it.
    pub fn departure_from(&self, run: &RunRecord) -> Option<Diagnostic> {
        let (tasks, then) = (self.tasks.borrow(), &run.variant(&self.pipeline.variant)?.tasks);
        let (name, task) = tasks.iter().find(|(name, task)| {
            let outputs = then.get(*name).and_then(TaskRecord::main_output).zip(task.main_output());
            outputs.is_some_and(|(old, new)| old.digest != new.digest)
        })?;
        let message =
            format!("{} is no longer as in the last run, {}", task.kind.describe(name), run.id);
        let help = "This traces the scenario as it is now. For the number in that run's reports, \
                    add `--run last`.";
        Some(Diagnostic::new("differs_from_run", message).help(help))
    }

    /// The working of a cell of a step's output; `None` for a source.
    pub(super) fn working(
        &self,
        target: &Target,
        cell: &Cell,
    ) -> Result<Option<(Term, Scope<'a>)>> {
        let Some(call) = self.pipeline.tasks[&target.task].call() else { return Ok(None) };
        let frame = self.frame(&target.task, call, cell)?;
        let outputs = |output: &str| {
            Slice(&frame.slice)
                .cut(&self.value(&Target { output: output.to_owned(), ..target.clone() })?)
        };
        let trail = Trail::new(&frame.inputs, &outputs);
        let inner: Cell = cell.iter().filter(|(dim, _)| frame.slice.get(dim).is_none()).collect();
        let term = match frame.inputs.iter().any(Value::is_confidential) {
            true => Term::derived(
                AGGREGATE,
                trail.output(&target.output)?.get(&inner)?,
                trail.all_inputs(),
            ),
            false => call.op.explain(&trail, &target.output, &inner)?,
        };
        Ok(Some((term, Scope { frame, slot: None })))
    }

    fn frame(&self, task: &str, call: &'a Call, cell: &Cell) -> Result<Rc<Frame<'a>>> {
        let whole = call
            .inputs
            .iter()
            .map(|input| input.targets.iter().map(|target| self.value(target)).collect());
        let whole: Vec<Vec<Value>> = whole.collect::<Result<_>>()?;
        let slice: Cell = Slice::dims(call, &whole)?
            .iter()
            .map(|dim| Ok((dim.name.clone(), cell.label(&dim.name)?)))
            .collect::<Result<_>>()?;
        let key = (task.to_owned(), slice.to_string());
        if let Some(known) = self.frames.borrow().get(&key) {
            return Ok(known.clone());
        }
        let values = Slice(&slice).values(&whole)?;
        let inputs = Slice::inputs(call, &values)?;
        let explainers = call.inputs.iter().zip(values).map(|(input, values)| {
            (!values.iter().any(Value::is_confidential))
                .then(|| Explainer::new(input.expression.clone(), values))
        });
        let frame = Rc::new(Frame {
            task: task.to_owned(),
            call,
            slice,
            inputs,
            explainers: explainers.collect(),
        });
        self.frames.borrow_mut().insert(key, frame.clone());
        Ok(frame)
    }

    /// Whether a working gives the cell, allowing for rounding and for the tolerance of solvers.
    pub(super) fn adds_up(&self, target: &Target, term: &Term, value: f64) -> Result<bool> {
        let largest = self.value(target)?.array("the result")?.largest();
        let allowed = (1e-7 * magnitude(term)).max(1e-10 * largest);
        Ok(term.value == value
            || (term.value - value).abs() <= allowed
            || (term.value.is_nan() && value.is_nan()))
    }
}

const AGGREGATE: &str = "an aggregate of confidential records, which are not shown";

/// What the term would come to if nothing cancelled.
fn magnitude(term: &Term) -> f64 {
    match &term.working {
        Working::Sum(terms) => terms.iter().map(magnitude).sum(),
        Working::Product(factors) => factors.iter().map(magnitude).product(),
        Working::Quotient(pair) => magnitude(&pair[0]) / pair[1].value.abs(),
        _ => term.value.abs(),
    }
}

impl<'a> Scope<'a> {
    /// The working of a cell of an input's expression.
    pub fn input_working(&self, slot: usize, cell: &Cell, value: f64) -> Result<(Term, Scope<'a>)> {
        let term = match &self.frame.explainers[slot] {
            Some(explainer) => explainer.explain(cell)?,
            None => {
                let references = 0..self.frame.call.inputs[slot].targets.len();
                Term::derived(
                    AGGREGATE,
                    value,
                    references.map(|at| Term::new(MISSING, Working::Whole(Holder::Reference(at)))),
                )
            }
        };
        Ok((term, Scope { frame: self.frame.clone(), slot: Some(slot) }))
    }

    /// The sources and steps that a holder stands for.
    pub fn targets(&self, holder: &Holder) -> Vec<Target> {
        let inputs = &self.frame.call.inputs;
        match holder {
            Holder::Input(slot) => inputs[*slot].targets.clone(),
            Holder::Output(output) => vec![Target {
                task: self.frame.task.clone(),
                output: output.clone(),
                previous: false,
            }],
            Holder::Reference(at) => {
                self.slot.map(|slot| inputs[slot].targets[*at].clone()).into_iter().collect()
            }
        }
    }

    /// The text of an input's expression, unless it is a plain name.
    pub fn expression(&self, holder: &Holder) -> Option<&'a str> {
        let Holder::Input(slot) = holder else { return None };
        Some(&self.frame.call.inputs[*slot].expression)
            .filter(|expression| !expression.is_plain_reference())
            .map(|expression| expression.source())
    }
}
