//! One invocation of the engine: its settings, and what it remembers across variants.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::schedule::{self, lock};
use super::task::{Settled, Walk};
use crate::data::{Audit, Diagnostic, Result, Value};
use crate::scenario::{Pipeline, Target};
use crate::store::{DAMAGED, Digest, RunRecord, Snapshot, Store, Tasks};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mode {
    Run,
    /// Runs everything, whatever is stored.
    Force,
    /// Reads the sources, and only says what the steps would do.
    Plan,
}

/// Hears how a run goes. Calls come from several threads.
pub trait Observer: Sync {
    /// So many more tasks are about to be looked at.
    fn expect(&self, _tasks: usize) {}
    fn started(&self, _task: &str) {}
    fn progress(&self, _task: &str, _done: u64, _total: u64) {}
    fn finished(&self, _task: &str) {}
    /// Something outside any task that the user should know.
    fn warn(&self, _warning: &Diagnostic) {}
}

/// Evaluates on the sources of a stored run instead of on the files.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub tasks: &'a Tasks,
    /// Also takes that run's results as they are, whichever build made them.
    pub trusts_results: bool,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub pipeline: &'a Pipeline,
    /// What to compute; everything if there is none.
    pub goals: Option<&'a [Target]>,
    pub replay: Option<Replay<'a>>,
}

#[derive(Default)]
pub struct Evaluation {
    pub tasks: Tasks,
    pub errors: Vec<Diagnostic>,
}

pub struct Session<'a> {
    pub store: &'a Store,
    pub observer: &'a dyn Observer,
    pub mode: Mode,
    pub offline: bool,
    /// Skips the checks that compare with the previous run.
    pub accepts_changes: bool,
    /// The scenario's folder.
    pub folder: PathBuf,
    /// The latest run, good or not, against which reasons are given.
    pub last: Option<&'a RunRecord>,
    /// The latest good run, for checks that look back.
    pub last_good: Option<&'a RunRecord>,
    /// What was computed or planned here, by key: variants share it, even when forced.
    pub(super) settled: Mutex<HashMap<Digest, Settled>>,
    /// One lock for each key, so that equal tasks wait for each other instead of both running.
    pub(super) turns: Mutex<HashMap<Digest, Arc<Mutex<()>>>>,
    /// By location, so that every source and variant sees one version of a file.
    pub(super) snapshots: Mutex<HashMap<String, (Snapshot, Audit)>>,
    /// The damage reported so far. Once there is any, a stored result is read before it is relied on.
    damage: Mutex<BTreeSet<String>>,
}

impl<'a> Session<'a> {
    pub fn new(store: &'a Store, observer: &'a dyn Observer) -> Session<'a> {
        Session {
            store,
            observer,
            mode: Mode::Run,
            offline: true,
            accepts_changes: false,
            folder: PathBuf::new(),
            last: None,
            last_good: None,
            settled: Mutex::default(),
            turns: Mutex::default(),
            snapshots: Mutex::default(),
            damage: Mutex::default(),
        }
    }

    /// A task that fails leaves those after it skipped; the others still run.
    pub fn evaluate(&self, request: Request) -> Evaluation {
        loop {
            let evaluation = self.walk(request);
            if !self.mends(&evaluation.errors) {
                return evaluation;
            }
        }
    }

    /// The value of one target, computing only what it needs.
    pub fn value(
        &self,
        pipeline: &Pipeline,
        target: &Target,
        replay: Option<Replay>,
    ) -> Result<Value, Vec<Diagnostic>> {
        self.value_with_tasks(pipeline, target, replay).map(|(value, _)| value)
    }

    /// The same, with the records of the tasks that it took.
    pub fn value_with_tasks(
        &self,
        pipeline: &Pipeline,
        target: &Target,
        replay: Option<Replay>,
    ) -> Result<(Value, Tasks), Vec<Diagnostic>> {
        loop {
            let Evaluation { tasks, errors } = self.evaluate(Request {
                pipeline,
                goals: Some(std::slice::from_ref(target)),
                replay,
            });
            let Some(stored) =
                tasks.get(&target.task).and_then(|task| task.outputs.get(&target.output))
            else {
                return Err(errors);
            };
            match self.store.value(&stored.digest).map_err(|error| vec![error]) {
                Err(errors) if self.mends(&errors) => {}
                result => return result.map(|value| (value, tasks)),
            }
        }
    }

    /// Whether `errors` hold damage not met before, which evaluating again may mend. It is reported.
    pub fn mends(&self, errors: &[Diagnostic]) -> bool {
        let mut is_new = false;
        for error in errors.iter().filter(|error| error.code() == DAMAGED) {
            if lock(&self.damage).insert(error.message()) {
                self.observer.warn(
                    &Diagnostic::new(DAMAGED, error.message())
                        .help("It is recomputed where it is needed."),
                );
                is_new = true;
            }
        }
        is_new
    }

    pub(super) fn holds(&self, digest: &Digest) -> bool {
        let is_wary = !lock(&self.damage).is_empty();
        self.store.has(digest)
            && (!is_wary || self.store.bytes(digest).map_err(|error| self.mends(&[error])).is_ok())
    }

    fn walk(&self, request: Request) -> Evaluation {
        let tasks = &request.pipeline.tasks;
        let graph = request.pipeline.graph();
        let order = match request.goals {
            Some(goals) => schedule::needed_in_order(
                &graph,
                goals.iter().filter_map(|goal| tasks.get_index_of(&goal.task)),
            ),
            None => schedule::needed_in_order(&graph, 0..tasks.len()),
        };
        let mut wanted = vec![BTreeSet::new(); tasks.len()];
        for target in order
            .iter()
            .flat_map(|&node| tasks[node].targets())
            .chain(request.goals.unwrap_or_default())
        {
            if let Some(node) = tasks.get_index_of(&target.task) {
                // A goal without an output, such as a check, is only to be run.
                wanted[node].extend((!target.output.is_empty()).then(|| target.output.clone()));
            }
        }
        self.observer.expect(order.len());
        let walk = Walk::new(self, request, wanted);
        schedule::run(&graph, &order, |node| walk.settle(node), |node| walk.release(node));
        walk.finish(&order)
    }
}
