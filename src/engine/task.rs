//! The life of one task in one walk over a pipeline: skipped, found in the store, planned or run.

use std::collections::{BTreeSet, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::execute::{Outputs, execute};
use super::schedule::lock;
use super::source::Acquired;
use super::{Evaluation, Mode, Request, Session, key};
use crate::data::{Audit, Diagnostic, Result, Value, text};
use crate::ops::Verdict;
use crate::scenario::{BASE, Role, SOURCE_OUTPUT, Target, Task};
use crate::store::{DAMAGED, Digest, Kind, Shelf, Status, Stored, TaskRecord};

/// What the cache holds under a key.
#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    outputs: IndexMap<String, Stored>,
    audit: Audit,
}

/// A task that this session has run or planned.
#[derive(Clone)]
pub struct Settled {
    variant: String,
    task: String,
    record: TaskRecord,
}

pub struct Walk<'a> {
    session: &'a Session<'a>,
    request: Request<'a>,
    /// For each task, the outputs that something refers to.
    wanted: Vec<BTreeSet<String>>,
    outcomes: Vec<OnceLock<(TaskRecord, Option<Diagnostic>)>>,
    /// The outputs in memory, until their last user is done.
    held: Vec<Mutex<HashMap<String, Value>>>,
}

impl<'a> Walk<'a> {
    pub fn new(
        session: &'a Session<'a>,
        request: Request<'a>,
        wanted: Vec<BTreeSet<String>>,
    ) -> Walk<'a> {
        let outcomes = wanted.iter().map(|_| OnceLock::new()).collect();
        let held = wanted.iter().map(|_| Mutex::default()).collect();
        Walk { session, request, wanted, outcomes, held }
    }

    pub fn release(&self, node: usize) {
        lock(&self.held[node]).clear();
    }

    pub fn finish(mut self, order: &[usize]) -> Evaluation {
        let mut evaluation = Evaluation::default();
        for &node in order {
            let Some((record, error)) = self.outcomes[node].take() else { continue };
            evaluation.tasks.insert(self.request.pipeline.name(node).to_owned(), record);
            evaluation.errors.extend(error);
        }
        evaluation
    }

    /// Decides the task's outcome. Those it uses have theirs.
    pub fn settle(&self, node: usize) {
        let (name, task) = (self.request.pipeline.name(node), &self.request.pipeline.tasks[node]);
        let mut record = blank_record(task);
        let attempt =
            catch_unwind(AssertUnwindSafe(|| self.attempt(node, name, task, &mut record)));
        let mut error = attempt.unwrap_or_else(|panic| Err(Diagnostic::from_panic(&panic))).err();
        if let Some(verdict) =
            Verdict::of(&record.audit).filter(|_| record.kind == Kind::Check && error.is_none())
        {
            record.reason = verdict.message.to_owned();
            let help = match task.targets().any(|target| target.previous) {
                true => {
                    "See the revision with `mezo diff SCENARIO last ID`, where ID is this run. \
                     `--accept-changes` publishes it."
                }
                false => {
                    "Find the cause with `mezo show` and `mezo trace`. `severity: warn` lets the \
                     run go on."
                }
            };
            error = (!verdict.passed)
                .then(|| Diagnostic::new("check_failed", verdict.message).help(help));
        }
        if let Some(fault) = &error {
            record.reason = fault.message();
            let only_warns = task.role == Role::Check { only_warns: true }
                && ![DAMAGED, "io_error"].contains(&fault.code());
            record.status = if only_warns { Status::Warned } else { Status::Failed };
        }
        let error = error.filter(|_| record.status == Status::Failed);
        let error = error.map(|error| task.place(error).context(record.kind.describe(name)));
        let _ = self.outcomes[node].set((record, error));
        self.session.observer.finished(name);
    }

    fn attempt(&self, node: usize, name: &str, task: &Task, record: &mut TaskRecord) -> Result<()> {
        let (session, pipeline) = (self.session, self.request.pipeline);
        let suffices = |outputs: &IndexMap<String, Stored>| {
            self.wanted[node].iter().all(|output| outputs.contains_key(output))
                && outputs.values().all(|stored| session.holds(&stored.digest))
        };
        let trusted = self
            .request
            .replay
            .filter(|replay| replay.trusts_results)
            .and_then(|replay| replay.tasks.get(name));
        if let Some(old) = trusted.filter(|old| old.status.is_done() && suffices(&old.outputs)) {
            *record = TaskRecord { status: Status::Cached, ..old.clone() };
            return Ok(());
        }
        let inputs: Vec<&Digest> = match task.targets().map(|target| self.content(target)).collect()
        {
            Ok(inputs) => inputs,
            Err(obstacle) => {
                record.reason = obstacle;
                return Ok(());
            }
        };
        let progress = |done, total| session.observer.progress(name, done, total);
        let acquired = session.acquire(name, task, self.request.replay, &progress)?;
        record.snapshot = acquired.snapshot.clone();
        record.ingredients = key::ingredients(pipeline, task, record.snapshot.as_ref(), &inputs);
        let (key, own_audit) = (key::key(&record.ingredients), acquired.audit.clone());

        let turn = lock(&session.turns).entry(key.clone()).or_default().clone();
        let _turn = lock(&turn);
        let earlier = lock(&session.settled).get(&key).cloned();
        let entry: Option<Entry> = session.store.recall(Shelf::Steps, &key);
        if let Some(earlier) = earlier
            .filter(|earlier| !earlier.record.status.is_done() || suffices(&earlier.record.outputs))
        {
            self.share(earlier, name, record);
        } else if let Some(entry) =
            entry.clone().filter(|entry| session.mode != Mode::Force && suffices(&entry.outputs))
        {
            (record.status, record.reason) =
                (Status::Cached, "a result for these inputs is stored".to_owned());
            (record.outputs, record.audit) = (entry.outputs, entry.audit);
        } else {
            (record.status, record.reason) = self.why(node, name, task, record, entry.as_ref());
            if record.status == Status::Ran {
                // Costly outputs made before are made again, so that the entry never shrinks.
                let made = entry.into_iter().flat_map(|entry| entry.outputs.into_keys());
                self.compute(
                    node,
                    name,
                    task,
                    acquired,
                    &self.wanted[node].iter().cloned().chain(made).collect(),
                    record,
                )?;
                // A plan leaves the cache as it was, so that the run's record tells what it read anew.
                if session.mode != Mode::Plan {
                    session.store.remember(
                        Shelf::Steps,
                        &key,
                        &Entry { outputs: record.outputs.clone(), audit: record.audit.clone() },
                    )?;
                }
            } else {
                record.outputs = task
                    .outputs()
                    .iter()
                    .map(|output| (output.name.to_owned(), placeholder(&key, output.name)))
                    .collect();
            }
            let settled = Settled {
                variant: pipeline.variant.clone(),
                task: name.to_owned(),
                record: record.clone(),
            };
            lock(&session.settled).insert(key, settled);
        }
        record.audit.notes.extend(own_audit.notes);
        Ok(())
    }

    fn outcome(&self, task: &str) -> Option<&TaskRecord> {
        self.outcomes[self.request.pipeline.tasks.get_index_of(task)?]
            .get()
            .map(|(record, _)| record)
    }

    /// The content of a target, or why the task that needs it is skipped.
    fn content(&self, target: &Target) -> Result<&Digest, String> {
        let pipeline = self.request.pipeline;
        let record = match (target.previous, self.session.last_good) {
            (false, _) => self.outcome(&target.task),
            (true, _) if self.session.accepts_changes => {
                return Err("the changes were accepted with --accept-changes".to_owned());
            }
            (true, None) => return Err("there is no previous run to compare with".to_owned()),
            (true, Some(run)) => {
                run.variant(&pipeline.variant).and_then(|variant| variant.tasks.get(&target.task))
            }
        };
        let stored = record.and_then(|record| record.outputs.get(&target.output));
        match stored.filter(|stored| !target.previous || self.session.holds(&stored.digest)) {
            Some(stored) => Ok(&stored.digest),
            None if target.previous => {
                Err(format!("the previous run has no `{}`", pipeline.display(target)))
            }
            None => Err(match record.filter(|record| record.status == Status::Skipped) {
                Some(skipped) => skipped.reason.clone(),
                None => format!("`{}` failed", target.task),
            }),
        }
    }

    /// Takes over the outcome of a task with the same key: in another variant, or this very task
    /// before the walk was repeated.
    fn share(&self, earlier: Settled, name: &str, record: &mut TaskRecord) {
        let Settled { variant, task, record: twin } = earlier;
        (record.outputs, record.audit) = (twin.outputs, twin.audit);
        let owner = if task == name { String::new() } else { format!(" with `{task}`") };
        (record.status, record.reason, record.seconds) =
            match (variant == self.request.pipeline.variant, variant.as_str()) {
                (true, _) if task == name => (twin.status, twin.reason, twin.seconds),
                (true, _) => (Status::Cached, format!("shared{owner}"), 0.0),
                (false, BASE) if task == name => {
                    (Status::Cached, "shared with the base".to_owned(), 0.0)
                }
                (false, _) => {
                    (Status::Cached, format!("shared{owner} from the variant `{variant}`"), 0.0)
                }
            };
    }

    /// For a task without a usable stored result: whether it runs now, and why.
    fn why(
        &self,
        node: usize,
        name: &str,
        task: &Task,
        record: &TaskRecord,
        entry: Option<&Entry>,
    ) -> (Status, String) {
        let pipeline = self.request.pipeline;
        let planning = self.session.mode == Mode::Plan && record.kind != Kind::Source;
        let status = if planning { Status::WillRun } else { Status::Ran };
        if self.session.mode == Mode::Force {
            return (status, "forced".to_owned());
        }
        if let Some(entry) = entry {
            let lacking: Vec<&String> = self.wanted[node]
                .iter()
                .filter(|output| !entry.outputs.contains_key(*output))
                .collect();
            return match lacking.is_empty() {
                true => (status, "its stored result is damaged or gone".to_owned()),
                false => (status, format!("its output {} is newly needed", text::list(lacking))),
            };
        }
        let is_pending = |target: &Target| {
            self.outcome(&target.task)
                .and_then(|used| used.outputs.get(&target.output))
                .is_some_and(|stored| stored.shape.is_empty())
        };
        let (roles, pending): (Vec<String>, indexmap::IndexSet<String>) = key::input_roles(task)
            .filter(|(_, target)| is_pending(target))
            .map(|(role, target)| (role, pipeline.display(target)))
            .unzip();
        let last = self.session.last.map(|run| {
            run.variant(&pipeline.variant)
                .or(run.variants.first())
                .and_then(|variant| variant.tasks.get(name))
        });
        match key::reason(&record.ingredients, last, &roles) {
            Some(reason) => (status, reason),
            None if pending.is_empty() => {
                (status, "no result is stored for these inputs".to_owned())
            }
            None => (
                Status::MayRun,
                format!("it depends on {}, still to be computed", text::list(pending)),
            ),
        }
    }

    fn compute(
        &self,
        node: usize,
        name: &str,
        task: &Task,
        acquired: Acquired,
        wanted: &BTreeSet<String>,
        record: &mut TaskRecord,
    ) -> Result<()> {
        let session = self.session;
        session.observer.started(name);
        let inputs = task.call().into_iter().flat_map(|call| &call.inputs);
        let values: Vec<Vec<Value>> = inputs
            .map(|input| input.targets.iter().map(|target| self.load(target)).collect())
            .collect::<Result<_>>()?;
        let started = Instant::now();
        let (outputs, audit): (Outputs, Audit) = match task.call() {
            Some(call) => execute(call, &values, wanted, &|done, total| {
                session.observer.progress(name, done, total)
            })?,
            None => session
                .read(task, acquired)
                .map(|(value, audit)| ([(SOURCE_OUTPUT.name.to_owned(), value)].into(), audit))?,
        };
        record.seconds = started.elapsed().as_secs_f64();
        let mut stored = IndexMap::new();
        for (output, value) in outputs {
            let diagnostic =
                task.outputs().iter().any(|known| known.name == output && known.diagnostic);
            let digest = session.store.put_value(&value)?;
            stored.insert(
                output.clone(),
                Stored {
                    digest,
                    shape: value.shape(),
                    confidential: value.is_confidential(),
                    diagnostic,
                },
            );
            if self.wanted[node].contains(&output) {
                lock(&self.held[node]).insert(output, value);
            }
        }
        (record.outputs, record.audit) = (stored, audit);
        Ok(())
    }

    fn load(&self, target: &Target) -> Result<Value> {
        let digest = self.content(target).map_err(Diagnostic::internal)?;
        let Some(node) =
            self.request.pipeline.tasks.get_index_of(&target.task).filter(|_| !target.previous)
        else {
            return self.session.store.value(digest);
        };
        // Loading under the lock keeps two users from holding two copies of a large array.
        let mut held = lock(&self.held[node]);
        if !held.contains_key(&target.output) {
            held.insert(target.output.clone(), self.session.store.value(digest)?);
        }
        Ok(held[&target.output].clone())
    }
}

/// Stands in a plan for an output yet to be computed. Its empty shape marks it as such.
fn placeholder(key: &Digest, output: &str) -> Stored {
    Stored {
        digest: Digest::of(format!("{key} {output}")),
        shape: String::new(),
        confidential: false,
        diagnostic: false,
    }
}

fn blank_record(task: &Task) -> TaskRecord {
    let uses: indexmap::IndexSet<&String> = task.targets().map(|target| &target.task).collect();
    TaskRecord {
        kind: match task.role {
            Role::Source => Kind::Source,
            Role::Step => Kind::Step,
            Role::Check { .. } => Kind::Check,
            Role::View => Kind::View,
        },
        op: task.op_name().to_owned(),
        script: task.span.script.path.clone(),
        line: task.span.line(),
        note: task.note.clone(),
        cite: task.cite.clone(),
        arguments: task.arguments(),
        uses: uses.into_iter().cloned().collect(),
        status: Status::Skipped,
        reason: String::new(),
        seconds: 0.0,
        ingredients: Vec::new(),
        outputs: IndexMap::new(),
        audit: Audit::default(),
        snapshot: None,
    }
}
