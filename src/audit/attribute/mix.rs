//! Finds what differs between two runs, and builds pipelines that take some of it from each.

use indexmap::IndexSet;

use super::{Cause, CauseKind};
use crate::audit::PastRun;
use crate::data::{Array, Diagnostic, Value};
use crate::engine::{Replay, Session, definition};
use crate::scenario::{Pipeline, Role, Target, Task};
use crate::store::Tasks;

type Outcome<T> = Result<T, Vec<Diagnostic>>;

pub struct Mixer<'a> {
    session: &'a Session<'a>,
    /// The old run and the new, each with the expression as a view.
    runs: [PastRun<'a>; 2],
    expression: &'a str,
    view: Target,
    /// Only those that the expression depends on.
    pub causes: Vec<Cause>,
}

impl<'a> Mixer<'a> {
    pub fn new(
        session: &'a Session<'a>,
        mut old: PastRun<'a>,
        mut new: PastRun<'a>,
        expression: &'a str,
    ) -> Outcome<Mixer<'a>> {
        old.pipeline.add_view(expression)?;
        let view = new.pipeline.add_view(expression)?;
        let mut mixer = Mixer { session, runs: [old, new], expression, view, causes: Vec::new() };
        mixer.causes = mixer.find_causes();
        Ok(mixer)
    }

    fn find_causes(&self) -> Vec<Cause> {
        let [old, new] = &self.runs;
        let upstream: IndexSet<&str> = self
            .runs
            .iter()
            .flat_map(|run| run.pipeline.upstream([self.view.task.as_str()]))
            .collect();
        let defined = |pipeline: &Pipeline, name: &str| {
            pipeline
                .tasks
                .get(name)
                .filter(|task| !task.reads_bytes())
                .map(|task| definition(pipeline, task))
        };
        let mut causes = Vec::new();

        let params = old.pipeline.params_differing_in(&new.pipeline);
        for param in &params {
            let matters = |side: usize| match self.under_params(side, &[param]) {
                Ok(switched) => upstream.iter().any(|name| {
                    defined(&switched, name) != defined(&self.runs[side].pipeline, name)
                }),
                Err(_) => true,
            };
            causes.extend(
                (matters(0) || matters(1))
                    .then(|| Cause { kind: CauseKind::Param, name: param.clone() }),
            );
        }
        // Under the same params, a task that still differs was edited.
        let old_under_new_params =
            self.under_params(0, &params.iter().map(String::as_str).collect::<Vec<_>>());
        let before = old_under_new_params.as_ref().unwrap_or(&old.pipeline);
        for name in upstream.into_iter().rev() {
            let (Some(was), Some(is)) = (before.tasks.get(name), new.pipeline.tasks.get(name))
            else {
                continue;
            };
            let content = |run: &PastRun| Some(run.tasks.get(name)?.main_output()?.digest.clone());
            let differs = match was.reads_bytes() && is.reads_bytes() {
                true => content(old) != content(new),
                false => defined(before, name) != defined(&new.pipeline, name),
            };
            let kind = if is.role == Role::Source { CauseKind::Source } else { CauseKind::Step };
            causes.extend(differs.then(|| Cause { kind, name: name.to_owned() }));
        }
        causes
    }

    /// One run's scenario, with the `borrowed` params as the other run had them.
    fn under_params(&self, side: usize, borrowed: &[&str]) -> Outcome<Pipeline> {
        let run = &self.runs[side];
        if borrowed.is_empty() {
            return Ok(run.pipeline.clone());
        }
        let mut pipeline =
            run.pipeline.with_params_of(&run.scripts, &self.runs[1 - side].pipeline, borrowed)?;
        pipeline.add_view(self.expression)?;
        Ok(pipeline)
    }

    /// The expression's value as the old (0) or the new (1) run had it.
    pub fn recorded(&self, side: usize) -> Outcome<Array> {
        let run = &self.runs[side];
        as_array(self.session.value(&run.pipeline, &self.view, Some(run.replay()))?)
    }

    /// The expression's value with the causes that are `true` as in the new run, and the others as in the old.
    pub fn evaluate(&self, is_new: &[bool]) -> Outcome<Array> {
        let chosen = || self.causes.iter().zip(is_new.iter().copied());
        let params = |wanted: bool| {
            chosen()
                .filter(|(cause, new)| cause.kind == CauseKind::Param && *new == wanted)
                .map(|(cause, _)| cause.name.as_str())
                .collect::<Vec<_>>()
        };
        let versions = [self.under_params(0, &params(true)), self.under_params(1, &params(false))];
        let usable = versions.iter().rev().find_map(|version| version.as_ref().ok());
        let mut mixed =
            usable.ok_or_else(|| versions[1].as_ref().err().cloned().unwrap_or_default())?.clone();

        let names: IndexSet<&String> =
            versions.iter().flatten().flat_map(|version| version.tasks.keys()).collect();
        let mut records = Tasks::new();
        for name in names {
            let choice =
                chosen().find(|(cause, _)| cause.kind != CauseKind::Param && cause.name == *name);
            let sides: &[usize] = match choice {
                Some((_, false)) => &[0],
                Some((_, true)) => &[1],
                None => &[1, 0],
            };
            let found = sides
                .iter()
                .find_map(|&side| Some((side, versions[side].as_ref().ok()?.tasks.get(name)?)));
            let Some((side, task)): Option<(usize, &Task)> = found else {
                mixed.tasks.shift_remove(name);
                continue;
            };
            // A file is read as its own run read it, whatever the params of the mix would make of its path.
            let run = &self.runs[side];
            let task = run
                .pipeline
                .tasks
                .get(name)
                .filter(|own| task.reads_bytes() && own.reads_bytes())
                .unwrap_or(task);
            mixed.tasks.insert(name.clone(), task.clone());
            records.extend(
                run.tasks
                    .get(name)
                    .filter(|_| task.reads_bytes())
                    .map(|record| (name.clone(), record.clone())),
            );
        }
        match mixed.cycles() {
            cycles if cycles.is_empty() => as_array(self.session.value(
                &mixed,
                &self.view,
                Some(Replay { tasks: &records, trusts_results: false }),
            )?),
            cycles => Err(cycles),
        }
    }
}

fn as_array(value: Value) -> Outcome<Array> {
    let checked = value.publishable().and_then(|value| {
        let array = value.array("the value to attribute")?;
        array.require_finite("the value to attribute").map(|()| array.clone())
    });
    checked.map_err(|error| vec![error])
}
