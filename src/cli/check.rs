//! `mezo check`.

use std::io::Write;

use super::arguments::ScenarioArguments;
use super::{DONE, Outcome};
use crate::data::text::count;
use crate::project::{self, Failure};
use crate::scenario::Role;

pub fn check(arguments: ScenarioArguments, out: &mut dyn Write) -> Outcome {
    let (scenario, folder) = project::load(&arguments.scenario, &arguments.settings)?;
    let absent = scenario.absent_files(&folder);
    if !absent.is_empty() {
        return Err(Failure::Invalid(absent));
    }
    let tasks = |wanted: fn(Role) -> bool| {
        scenario.base().tasks.values().filter(|task| wanted(task.role)).count()
    };
    let variants = if scenario.variants.len() > 1 {
        format!(", {}", count(scenario.variants.len() - 1, "variant"))
    } else {
        String::new()
    };
    writeln!(
        out,
        "`{}` is valid: {}, {}, {}{variants}",
        scenario.name,
        count(tasks(|role| role == Role::Source), "source"),
        count(tasks(|role| role == Role::Step), "step"),
        count(tasks(|role| matches!(role, Role::Check { .. })), "check"),
    )?;
    Ok(DONE)
}
