//! The command line: arguments in, text and an exit code out.

mod arguments;
mod bundle;
mod check;
mod diff;
mod gc;
mod graph;
mod inspect;
mod log;
mod manual;
mod new;
mod plan;
mod run;
mod show;
mod subject;
mod terminal;
mod text_table;
mod trace;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::terminal::Terminal;
use crate::data::Diagnostic;
use crate::project::Failure;

/// The exit code of a command that came to its end.
type Outcome = Result<u8, Failure>;

const DONE: u8 = 0;
const FAILED: u8 = 1;
const INVALID: u8 = 2;
const CHANGED: u8 = 3;

const CLOSED_PIPE: &str = "closed_pipe";

/// Faults in writing to standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        let code = if error.kind() == io::ErrorKind::BrokenPipe { CLOSED_PIPE } else { "io_error" };
        Diagnostic::new(code, format!("cannot write the output: {error}")).into()
    }
}

fn print_json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// Runs the `mezo` command with the arguments of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // A panic is reported as an `internal_error` of the step or command in which it happened.
    if std::env::var_os("MEZO_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let terminal = Terminal::new();
    let outcome = crate::engine::with_threads(|| {
        let mut out = io::BufWriter::new(io::stdout().lock());
        let outcome = dispatch(arguments, &terminal, &mut out);
        terminal.clear();
        let flushed = out.flush();
        outcome.and_then(|code| if code == DONE { Ok(flushed.map(|()| code)?) } else { Ok(code) })
    });
    ExitCode::from(match outcome.unwrap_or_else(|panic| Err(panic.into())) {
        Ok(code) => code,
        Err(failure) if failure.errors().iter().any(|error| error.code() == CLOSED_PIPE) => DONE,
        Err(failure) => {
            terminal.errors(failure.errors());
            if matches!(failure, Failure::Invalid(_)) { INVALID } else { FAILED }
        }
    })
}

fn dispatch(
    Arguments { command, store }: Arguments,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    match command {
        Command::Run(arguments) => run::run(arguments, &store, terminal, out),
        Command::Check(arguments) => check::check(arguments, out),
        Command::Plan(arguments) => plan::plan(arguments, &store, terminal, out),
        Command::Show(arguments) => show::show(arguments, &store, terminal, out),
        Command::Trace(arguments) => trace::trace(arguments, &store, terminal, out),
        Command::Log(arguments) => log::log(arguments, &store, terminal, out),
        Command::Diff(arguments) => diff::diff(arguments, &store, terminal, out),
        Command::Bundle(arguments) => bundle::bundle(arguments, &store, out),
        Command::Verify(arguments) => bundle::verify(arguments, &store, terminal, out),
        Command::Gc(arguments) => gc::gc(arguments, &store, terminal, out),
        Command::Graph(arguments) => graph::graph(arguments, out),
        Command::Ops(arguments) => manual::ops(arguments, out),
        Command::Schema => {
            Ok(print_json(out, &crate::scenario::schema::scenario_schema()).map(|()| DONE)?)
        }
        Command::New { folder } => new::new(&folder, out),
        Command::Inspect(arguments) => inspect::inspect(arguments, out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "mezo", &mut script);
            Ok(out.write_all(&script).map(|()| DONE)?)
        }
    }
}
