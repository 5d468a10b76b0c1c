//! Standard error: diagnostics always, and progress when it is a terminal.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource, Severity,
};

use crate::data::{Diagnostic, text};
use crate::engine::Observer;

/// More errors than this are counted instead of shown.
const MOST_ERRORS: usize = 100;
/// A longer line makes a useless excerpt.
const LONGEST_LINE: usize = 600;

pub struct Terminal {
    bar: ProgressBar,
    /// The tasks being computed, with the progress of those that report it.
    running: Mutex<BTreeMap<String, String>>,
    renderer: GraphicalReportHandler,
}

impl Terminal {
    pub fn new() -> Terminal {
        let is_terminal = io::stderr().is_terminal();
        let bar = if is_terminal { ProgressBar::new(0) } else { ProgressBar::hidden() };
        let style =
            ProgressStyle::with_template("{spinner} {bar:24} {pos}/{len} {elapsed} {wide_msg}");
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let in_colour = is_terminal && std::env::var_os("NO_COLOR").is_none();
        let theme =
            if in_colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let renderer =
            GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_links(false);
        Terminal { bar, running: Mutex::default(), renderer }
    }

    /// Removes the progress bar, before results are printed.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn errors(&self, errors: &[Diagnostic]) {
        errors.iter().take(MOST_ERRORS).for_each(|error| self.show(error, Severity::Error));
        if errors.len() > 1 {
            self.say(&format!(
                "{}{}",
                text::count(errors.len(), "error"),
                if errors.len() > MOST_ERRORS { ", not all shown" } else { "" }
            ));
        }
    }

    pub fn warning(&self, code: &str, message: &str) {
        self.say(&format!("warning[{code}]: {message}"));
    }

    /// A closed standard error is no reason to fail.
    pub fn say(&self, line: &str) {
        self.bar.suspend(|| drop(writeln!(io::stderr(), "{line}")));
    }

    fn show(&self, diagnostic: &Diagnostic, severity: Severity) {
        let word = if severity == Severity::Error { "error" } else { "warning" };
        let mut shown = MietteDiagnostic::new(diagnostic.message())
            .with_severity(severity)
            .with_code(format!("{word}[{}]", diagnostic.code()));
        shown.help = diagnostic.advice();
        let report = match diagnostic.span() {
            None => miette::Report::new(shown),
            Some(span)
                if span
                    .script
                    .text
                    .lines()
                    .skip(span.line().saturating_sub(2))
                    .take(3)
                    .any(|line| line.len() > LONGEST_LINE) =>
            {
                shown.message = format!("{span:?}: {}", shown.message);
                miette::Report::new(shown)
            }
            Some(span) => {
                let first_line = span.text().lines().next().unwrap_or_default();
                let labelled = shown.with_label(LabeledSpan::underline(
                    span.range.start..span.range.start + first_line.len(),
                ));
                miette::Report::new(labelled)
                    .with_source_code(NamedSource::new(&span.script.name, span.script.text.clone()))
            }
        };
        let mut rendered = String::new();
        match self.renderer.render_report(&mut rendered, report.as_ref()) {
            Ok(()) => self.say(&rendered.replacen("\n\n", "\n", 1)),
            Err(_) => self.say(&format!("{word}: {diagnostic}")),
        }
    }

    fn update(&self, change: impl FnOnce(&mut BTreeMap<String, String>)) {
        if let Some(mut running) = self.running.lock().ok().filter(|_| !self.bar.is_hidden()) {
            change(&mut running);
            self.bar.set_message(
                running
                    .iter()
                    .map(|(task, progress)| format!("{task}{progress}"))
                    .collect::<Vec<_>>()
                    .join(", "),
            );
        }
    }
}

impl Observer for Terminal {
    fn expect(&self, tasks: usize) {
        self.bar.inc_length(tasks as u64);
        if !self.bar.is_hidden() {
            self.bar.enable_steady_tick(Duration::from_millis(120));
        }
    }

    fn started(&self, task: &str) {
        self.update(|running| drop(running.insert(task.to_owned(), String::new())));
    }

    fn progress(&self, task: &str, done: u64, total: u64) {
        const CELLS: u64 = 10;
        let shown = || match (done.min(total).saturating_mul(CELLS)).checked_div(total) {
            Some(filled) => format!(
                " [{}{}] {done}/{total}",
                "#".repeat(filled as usize),
                "-".repeat((CELLS - filled) as usize)
            ),
            None => format!(" {done}"),
        };
        self.update(|running| drop(running.insert(task.to_owned(), shown())));
    }

    fn finished(&self, task: &str) {
        self.update(|running| drop(running.remove(task)));
        self.bar.inc(1);
    }

    fn warn(&self, warning: &Diagnostic) {
        self.show(warning, Severity::Warning);
    }
}
