//! A whole run: evaluate every variant, compare with the previous run, write the outputs, commit.

use std::path::{Path, PathBuf};
use std::time::Instant;

use jiff::Timestamp;

use super::Project;
use super::publish::Publication;
use crate::audit::Diff;
use crate::data::{Diagnostic, Result};
use crate::engine::{BUILD, Mode, Observer, Request, Session};
use crate::formats;
use crate::report::{self, Context};
use crate::store::{Digest, OutputFile, RunRecord, RunStatus, VariantRecord, Warning};

#[derive(Default)]
pub struct RunOptions {
    /// `outputs/<name>` by default.
    pub out: Option<PathBuf>,
    pub force: bool,
    pub offline: bool,
    /// Skips the checks that compare with the previous run, so that this run becomes the baseline.
    pub accept_changes: bool,
}

/// A run that came to its end, well or not.
pub struct Finished {
    pub record: RunRecord,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Warning>,
    pub outputs: Vec<PathBuf>,
}

/// A file for the output folder, by its path from there.
type Output = (String, Vec<u8>);

impl Project {
    /// Every variant's tasks and the errors among them; one that variants share is given once.
    pub fn evaluate(&self, session: &Session) -> (Vec<VariantRecord>, Vec<Diagnostic>) {
        let (mut variants, mut errors, mut seen) = (Vec::new(), Vec::new(), Vec::new());
        for pipeline in &self.scenario.variants {
            let evaluation = session.evaluate(Request { pipeline, goals: None, replay: None });
            for error in evaluation.errors {
                if !seen.contains(&error) {
                    seen.push(error.clone());
                    errors.push(if variants.is_empty() {
                        error
                    } else {
                        error.context(format!("variant `{}`", pipeline.variant))
                    });
                }
            }
            variants.push(VariantRecord {
                name: pipeline.variant.clone(),
                params: pipeline.params.clone(),
                tasks: evaluation.tasks,
            });
        }
        (variants, errors)
    }

    pub fn run(&self, options: &RunOptions, observer: &dyn Observer) -> Result<Finished> {
        let clock = Instant::now();
        let history = self.history(observer);
        let mut session = self.session(&history, options.offline, observer);
        session.mode = if options.force { Mode::Force } else { Mode::Run };
        session.accepts_changes = options.accept_changes;
        let mut record = self.new_record(history.last_good())?;

        let produced = loop {
            let errors;
            (record.variants, errors) = self.evaluate(&session);
            if !errors.is_empty() {
                break Err(errors);
            }
            let changes = history
                .last_good()
                .map(|previous| Diff::of_all_variants(&self.store, previous, &record));
            changes
                .iter()
                .flatten()
                .flat_map(|diff| &diff.faults)
                .for_each(|fault| observer.warn(fault));
            record.changed =
                changes.as_ref().is_none_or(|changes| changes.iter().any(|diff| diff.changed));
            let context = Context {
                scenario: &self.scenario,
                record: &record,
                store: &self.store,
                changes: &changes.unwrap_or_default(),
            };
            match outputs(context).map_err(|error| vec![error]) {
                Err(errors) if session.mends(&errors) => {}
                produced => break produced,
            }
        };
        let folder =
            options.out.clone().unwrap_or_else(|| Path::new("outputs").join(&self.scenario.name));
        record.seconds = clock.elapsed().as_secs_f64();
        let mut warnings = record.warnings();
        let errors = produced
            .and_then(|files| {
                let names: Vec<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
                let review = |previous| self.review_folder(&record, previous, (&folder, &names));
                let found = history.last_good().map(review).unwrap_or_default();
                self.publish(&mut record, &folder, files).map_err(|error| vec![error])?;
                warnings.extend(found);
                Ok(())
            })
            .err()
            .unwrap_or_default();
        if !errors.is_empty() {
            (record.status, record.changed, record.outputs) =
                (RunStatus::Failed, false, Vec::new());
            record.errors = errors.iter().map(Into::into).collect();
            self.store.commit(&record).unwrap_or_else(|error| observer.warn(&error));
        }
        // Rejoined, so that Windows does not show two kinds of separator.
        let paths = record.outputs.iter().map(|file| folder.join(&file.path));
        let outputs = paths.map(|path| path.components().collect()).collect();
        Ok(Finished { record, errors, warnings, outputs })
    }

    fn new_record(&self, previous: Option<&RunRecord>) -> Result<RunRecord> {
        let (scenario, now) = (&self.scenario, Timestamp::now());
        // Some readers of provenance refuse finer times.
        let started = now.round(jiff::Unit::Millisecond).unwrap_or(now);
        let scripts = scenario.scripts.iter().map(|(path, script)| {
            Ok((path.clone(), self.store.put_bytes(script.text.as_bytes())?))
        });
        Ok(RunRecord {
            format: RunRecord::FORMAT,
            id: self.store.next_run_id(&scenario.name, started),
            scenario: scenario.name.clone(),
            title: scenario.title.clone(),
            started,
            seconds: 0.0,
            engine: BUILD.to_owned(),
            status: RunStatus::Ok,
            previous: previous.map(|run| run.id.clone()),
            changed: false,
            settings: scenario.settings.clone(),
            scripts: scripts.collect::<Result<_>>()?,
            variants: Vec::new(),
            errors: Vec::new(),
            outputs: Vec::new(),
        })
    }

    /// The outputs go into place, and the record is committed last; if that fails they are taken back.
    fn publish(&self, record: &mut RunRecord, folder: &Path, files: Vec<Output>) -> Result<()> {
        for (path, content) in &files {
            self.refuse_overwriting_input(record, &folder.join(path))?;
            let digest: Digest = self.store.put_bytes(content)?;
            record.outputs.push(OutputFile { path: path.clone(), digest });
        }
        let _turn = self.store.publishing_lock()?;
        let mut publication = Publication::default();
        files
            .iter()
            .try_for_each(|(path, content)| publication.stage(folder.join(path), content))?;
        publication.replace()?;
        self.store.commit(record)?;
        publication.keep();
        Ok(())
    }

    fn refuse_overwriting_input(&self, record: &RunRecord, target: &Path) -> Result<()> {
        let Ok(target) = target.canonicalize() else { return Ok(()) };
        let snapshots = record
            .variants
            .iter()
            .flat_map(|variant| variant.tasks.values())
            .filter_map(|task| task.snapshot.as_ref());
        let mut inputs = snapshots
            .map(|snapshot| &snapshot.location)
            .filter(|path| Path::new(path).file_name() == target.file_name());
        match inputs
            .find(|path| self.folder.join(path).canonicalize().is_ok_and(|input| input == target))
        {
            Some(path) => Err(Diagnostic::new(
                "invalid_name",
                format!("an output would overwrite the source file {path}"),
            )
            .help("Rename the output, or choose another --out.")),
            None => Ok(()),
        }
    }
}

fn outputs(context: Context) -> Result<Vec<Output>> {
    let mut files = Vec::new();
    for (position, report) in context.scenario.base().reports.iter().enumerate() {
        files.push((format!("{}.xlsx", report.name), report::workbook(context, position)?));
    }
    if !files.is_empty() {
        files.push((report::AUDIT_PAGE.to_owned(), report::audit_page(context)?.into_bytes()));
    }
    for (position, pipeline) in context.scenario.variants.iter().enumerate() {
        for export in &pipeline.exports {
            let values = export
                .views
                .iter()
                .map(|(name, view)| Ok((name.clone(), context.view(position, view)?)));
            let content = values
                .collect::<Result<Vec<_>>>()
                .and_then(|values| formats::export(&export.file, &export.options, &values));
            let path = if position == 0 {
                export.file.clone()
            } else {
                format!("{}/{}", pipeline.variant, export.file)
            };
            files.push((
                path,
                content.map_err(|error| {
                    error.at(&export.span).context(format!("export `{}`", export.file))
                })?,
            ));
        }
    }
    Ok(files)
}
