//! One invocation of the engine: its settings, and what it remembers across variants.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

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

pub struct Silent;

impl Observer for Silent {}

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
    /// The scenario's folder.
    pub folder: PathBuf,
    /// The latest run, good or not, against which reasons are given.
    pub last: Option<&'a RunRecord>,
    /// The latest good run, for checks that look back.
    pub last_good: Option<&'a RunRecord>,
    /// What was computed or planned here, by key: variants share it, even when forced.
    pub(super) settled: Mutex<HashMap<Digest, Settled>>,
    /// By location, so that every source and variant sees one version of a file.
    pub(super) snapshots: Mutex<HashMap<String, (Snapshot, Audit)>>,
    /// Set once damage is found: from then on a stored result is read before it is relied on.
    wary: AtomicBool,
}

impl<'a> Session<'a> {
    pub fn new(store: &'a Store, observer: &'a dyn Observer) -> Session<'a> {
        Session {
            store,
            observer,
            mode: Mode::Run,
            offline: true,
            folder: PathBuf::new(),
            last: None,
            last_good: None,
            settled: Mutex::default(),
            snapshots: Mutex::default(),
            wary: AtomicBool::new(false),
        }
    }

    /// A task that fails leaves those after it skipped; the others still run.
    pub fn evaluate(&self, request: Request) -> Evaluation {
        let evaluation = self.walk(request);
        match evaluation.errors.iter().any(|error| self.mends(error)) {
            true => self.walk(request),
            false => evaluation,
        }
    }

    /// The value of one target, computing only what it needs.
    pub fn value(&self, pipeline: &Pipeline, target: &Target, replay: Option<Replay>) -> Result<Value, Vec<Diagnostic>> {
        let attempt = || {
            let Evaluation { tasks, errors } = self.evaluate(Request { pipeline, goals: Some(std::slice::from_ref(target)), replay });
            match tasks.get(&target.task).and_then(|task| task.outputs.get(&target.output)) {
                Some(stored) => self.store.value(&stored.digest).map_err(|error| vec![error]),
                None => Err(errors),
            }
        };
        attempt().or_else(|errors| if errors.iter().any(|error| self.mends(error)) { attempt() } else { Err(errors) })
    }

    /// Whether `error` is the first damage found, which evaluating again will mend. It is reported.
    pub fn mends(&self, error: &Diagnostic) -> bool {
        let is_first = error.code() == DAMAGED && !self.wary.swap(true, Ordering::Relaxed);
        if is_first {
            self.report_damage(error);
        }
        is_first
    }

    fn report_damage(&self, error: &Diagnostic) {
        lock(&self.snapshots).clear();
        self.observer.warn(&Diagnostic::new(DAMAGED, error.message()).help("It is recomputed where it is needed."));
    }

    pub(super) fn holds(&self, digest: &Digest) -> bool {
        let is_whole = || self.store.bytes(digest).map_err(|error| self.report_damage(&error)).is_ok();
        self.store.has(digest) && (!self.wary.load(Ordering::Relaxed) || is_whole())
    }

    fn walk(&self, request: Request) -> Evaluation {
        let tasks = &request.pipeline.tasks;
        let graph = request.pipeline.graph();
        let order = match request.goals {
            Some(goals) => schedule::needed_in_order(&graph, goals.iter().filter_map(|goal| tasks.get_index_of(&goal.task))),
            None => schedule::needed_in_order(&graph, 0..tasks.len()),
        };
        let mut wanted = vec![BTreeSet::new(); tasks.len()];
        for target in order.iter().flat_map(|&node| tasks[node].targets()).chain(request.goals.unwrap_or_default()) {
            if let Some(node) = tasks.get_index_of(&target.task) {
                wanted[node].insert(target.output.clone());
            }
        }
        self.observer.expect(order.len());
        let walk = Walk::new(self, request, wanted);
        schedule::run(&graph, &order, |node| walk.settle(node), |node| walk.release(node));
        walk.finish(&order)
    }
}
