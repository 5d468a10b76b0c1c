//! The commands and their flags. The doc comments are the help text.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::{bundle, diff, gc, graph, inspect, log, manual, plan, run, show, trace};

/// Scenario pipelines for input-output economics: YAML in, cached and checked Excel reports out.
#[derive(Parser)]
#[command(
    name = "mezo",
    version = crate::engine::BUILD,
    after_help = "Exit codes: 0 done; 1 the run failed; 2 bad usage or an invalid scenario; 3 a result changed (with --exit-code)."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The folder for cached results and the records of runs
    #[arg(long, global = true, env = "MEZO_STORE", default_value = ".mezo", value_name = "DIR")]
    pub store: PathBuf,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run what is out of date, and write the reports and exports
    Run(run::Arguments),
    /// Validate a scenario without computing, and report all its errors
    Check(ScenarioArguments),
    /// Say what would run, and why
    Plan(plan::Arguments),
    /// Print the value of an expression, computing only what it needs
    Show(show::Arguments),
    /// Follow one cell of a result back to the cells of the sources
    Trace(trace::Arguments),
    /// List the past runs of a scenario
    Log(log::Arguments),
    /// Say what changed between two runs, and what caused it
    Diff(diff::Arguments),
    /// Pack a run with its sources, results and provenance into one zip file
    Bundle(bundle::BundleArguments),
    /// Check the files of a bundle and recompute its results, offline
    Verify(bundle::VerifyArguments),
    /// Remove from the store what no kept run needs
    Gc(gc::Arguments),
    /// Print the graph of sources and steps
    Graph(graph::Arguments),
    /// List the ops, or print the manual page of one
    Ops(manual::Arguments),
    /// Print the JSON Schema of scenario files, for editors
    Schema,
    /// Write a small scenario that runs as it is
    New {
        /// A new or empty folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Show what a data file holds, with a source block to paste
    Inspect(inspect::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct ScenarioArguments {
    /// The scenario file, or a folder that holds scenario.yaml
    pub scenario: PathBuf,
    /// Give a param another value; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE")]
    pub settings: Vec<String>,
}
