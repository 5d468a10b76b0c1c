//! Recomputes a run from the bytes that it read, and compares each result with the recorded one.

use std::collections::BTreeSet;

use serde::Serialize;

use super::confidential_files;
use crate::audit::{ValueChange, past};
use crate::data::{Diagnostic, Result, number};
use crate::engine::{Replay, Request, Session};
use crate::scenario::{Pipeline, Scenario, Target, Task, Work};
use crate::store::{Digest, RunRecord, Status, Store, Stored, TaskRecord, Tasks};

#[derive(Default, Serialize)]
pub struct Verification {
    /// Results that came out the same to the last bit.
    pub identical: usize,
    pub within_tolerance: usize,
    /// Sources and steps that read confidential data, whose results were taken as recorded.
    pub taken_as_recorded: BTreeSet<String>,
    #[serde(skip)]
    pub errors: Vec<Diagnostic>,
}

/// The session's store holds the bundle's files and no cache entries, so everything is computed anew.
pub fn verify(
    session: &Session,
    record: &RunRecord,
    rel_tol: f64,
) -> Result<Verification, Vec<Diagnostic>> {
    let scenario = Scenario::load(
        past::scripts(session.store, record).map_err(|error| vec![error])?,
        &record.settings,
    )?;
    let differs = |message: String| Diagnostic::new("result_differs", message);
    if !scenario
        .variants
        .iter()
        .map(|variant| &variant.variant)
        .eq(record.variants.iter().map(|variant| &variant.name))
    {
        return Err(vec![differs(
            "the scenario and the record have different variants".to_owned(),
        )]);
    }
    let (withheld, mut found) = (confidential_files(record), Verification::default());
    for (mut pipeline, recorded) in scenario.variants.into_iter().zip(&record.variants) {
        let given = cut_off_confidential(&mut pipeline, &recorded.tasks, &withheld);
        let is_given = |name: &str| given.get(name).is_some_and(|task| task.status.is_done());
        // Asking for each recorded output also makes the costly ones; a check has none.
        let goals =
            recorded.tasks.iter().filter(|(name, _)| !is_given(name)).flat_map(|(name, task)| {
                let outputs =
                    task.outputs.keys().cloned().chain(task.outputs.is_empty().then(String::new));
                outputs.map(|output| Target { task: name.clone(), output, previous: false })
            });
        let goals: Vec<Target> = goals
            .chain(
                pipeline
                    .tasks
                    .keys()
                    .filter(|name| !recorded.tasks.contains_key(*name))
                    .map(Target::main_of),
            )
            .collect();
        let evaluation = session.evaluate(Request {
            pipeline: &pipeline,
            goals: Some(&goals),
            replay: Some(Replay { tasks: &given, trusts_results: true }),
        });
        found.errors.extend(evaluation.errors);

        for (name, task) in &recorded.tasks {
            let subject = format!("{} in `{}`", task.kind.describe(name), recorded.name);
            match evaluation.tasks.get(name) {
                _ if is_given(name) => drop(found.taken_as_recorded.insert(name.clone())),
                None => found
                    .errors
                    .push(differs(format!("{subject} is in the record but not in the scenario"))),
                Some(again) if again.status == Status::Warned && task.status.is_done() => found
                    .errors
                    .push(differs(format!("{subject} passed, but now: {}", again.reason))),
                Some(again) => {
                    let faults = found.compare(session.store, task, again, rel_tol);
                    found.errors.extend(faults.into_iter().map(|fault| fault.context(&subject)));
                }
            }
        }
        let unrecorded = pipeline.tasks.keys().filter(|name| !recorded.tasks.contains_key(*name));
        found.errors.extend(
            unrecorded
                .map(|name| differs(format!("`{name}` is in the scenario but not in the record"))),
        );
    }
    Ok(found)
}

/// Takes away the inputs of the tasks that read confidential data. In the records returned they
/// alone count as done, with their public outputs; the others keep only their snapshots.
fn cut_off_confidential(
    pipeline: &mut Pipeline,
    recorded: &Tasks,
    withheld: &BTreeSet<&Digest>,
) -> Tasks {
    let is_secret = |target: &Target| {
        recorded
            .get(&target.task)
            .and_then(|task| task.outputs.get(&target.output))
            .is_some_and(|stored| stored.confidential)
    };
    let mut given = recorded.clone();
    for (name, record) in &mut given {
        let is_cut_off = |task: &&mut Task| {
            task.targets().any(is_secret)
                || record.snapshot.as_ref().is_some_and(|file| withheld.contains(&file.digest))
        };
        match pipeline.tasks.get_mut(name).filter(is_cut_off) {
            None => record.status = Status::Skipped,
            Some(task) => {
                if let Work::Call(call) = &mut task.work {
                    call.inputs.clear();
                }
                record.status = Status::Cached;
                record.outputs.retain(|_, stored| !stored.confidential);
            }
        }
    }
    given
}

impl Verification {
    fn compare(
        &mut self,
        store: &Store,
        recorded: &TaskRecord,
        again: &TaskRecord,
        rel_tol: f64,
    ) -> Vec<Diagnostic> {
        // Whether an output may be passed over is for this build to say, not for the record.
        let results = again.outputs.iter().filter(|(_, stored)| !stored.diagnostic);
        let mut faults = Vec::new();
        for (output, new) in results {
            match recorded.outputs.get(output) {
                Some(old) if old.digest == new.digest => self.identical += 1,
                Some(old) => match difference(store, old, new, rel_tol) {
                    Ok(None) => self.within_tolerance += 1,
                    Ok(Some(how)) => faults.push(Diagnostic::new(
                        "result_differs",
                        format!("`{output}` differs from the record: {how}"),
                    )),
                    Err(error) => faults.push(error),
                },
                None => faults.push(Diagnostic::new(
                    "result_differs",
                    format!("`{output}` is not in the record"),
                )),
            }
        }
        faults
    }
}

fn difference(store: &Store, old: &Stored, new: &Stored, rel_tol: f64) -> Result<Option<String>> {
    let change =
        ValueChange::between(&store.value(&old.digest)?, &store.value(&new.digest)?, rel_tol)?;
    let worst = change.largest_absolute.iter().map(|cell| {
        format!(
            "recorded {}, recomputed {}{}",
            number::short(cell.old.0),
            number::short(cell.new.0),
            cell.cell.phrase()
        )
    });
    Ok(change.noticeable.then(|| worst.chain(change.findings()).collect::<Vec<_>>().join("; ")))
}
