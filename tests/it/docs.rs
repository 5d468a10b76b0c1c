//! The examples in the docs run, and the links lead somewhere.
//!
//! A page is read from top to bottom in one folder. A block marked `file=NAME` is written there,
//! `diff file=NAME` edits it, and the commands of a `console` block must print the lines shown.

use std::fs;
use std::path::PathBuf;

use crate::support::{Sandbox, files_under, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let files = files_under(&repository("docs")).into_iter().chain([repository("README.md")]);
    let files = files.filter(|file| file.extension().is_some_and(|ending| ending == "md"));
    files.map(|file| (file.clone(), fs::read_to_string(file).unwrap())).collect()
}

/// Each fenced block with the text after its fence.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// The words of a command, of which some are in double quotes.
fn words(command: &str) -> Vec<&str> {
    let parts = command.split('"').enumerate();
    parts
        .flat_map(
            |(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() },
        )
        .collect()
}

fn follow(page: &str, sandbox: &Sandbox) {
    for (info, block) in blocks(page) {
        match info.split_once(" file=") {
            Some(("diff", file)) => {
                let side = |sign| {
                    block
                        .lines()
                        .filter_map(|line| line.strip_prefix([sign, ' ']))
                        .collect::<Vec<_>>()
                        .join("\n")
                };
                sandbox.edit(file, &side('-'), &side('+'));
            }
            Some((_, file)) => drop(sandbox.write(file, format!("{block}\n"))),
            None if info == "console" => {
                block.split("$ mezo ").skip(1).for_each(|exchange| replay(exchange, sandbox))
            }
            None => {}
        }
    }
}

/// `...` stands for any text, and each line must come in its turn.
fn replay(exchange: &str, sandbox: &Sandbox) {
    let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
    let said = sandbox.mezo(&words(command));
    assert_eq!(said.code != Some(0), shown.contains("error["), "mezo {command}\n{}", said.stderr);
    let printed = (said.stdout + &said.stderr).replace(std::path::MAIN_SEPARATOR, "/");
    let mut rest = printed.as_str();
    for part in shown.lines().flat_map(|line| line.split("...")).map(str::trim) {
        rest = rest
            .split_once(part)
            .unwrap_or_else(|| panic!("mezo {command}\nlacks {part:?}:\n{printed}"))
            .1;
    }
}

#[test]
fn the_commands_print_what_the_pages_show() {
    for (file, page) in pages() {
        let start =
            if file.ends_with("audit.md") { "scenarios/hungary" } else { "builtin/starter" };
        if page.contains("```console") {
            let sandbox = Sandbox::copy_of(start);
            fs::rename(sandbox.path("s.yaml"), sandbox.path("scenario.yaml")).unwrap();
            follow(&page, &sandbox);
        }
    }
}

#[test]
fn whole_scenarios_run_and_parts_of_one_have_valid_keys() {
    const SECTIONS: [&str; 8] =
        ["params", "variants", "sources", "steps", "checks", "names", "reports", "exports"];
    // A part refers to what is not shown.
    const NOT_SHOWN: [&str; 4] =
        ["unknown_name", "unknown_param", "unused_param", "file_not_found"];
    let mut faults = Vec::new();
    for (file, page) in pages() {
        let sandbox = Sandbox::copy_of("builtin/starter");
        for (info, block) in blocks(&page).filter(|(info, _)| info.starts_with("yaml")) {
            let first_key = block.split(':').next().unwrap();
            let indented = block.replace('\n', "\n  ");
            match info.split_once(" file=") {
                Some((_, name)) => sandbox.write(name, block).scenario(""),
                None if first_key == "mezo" => sandbox.write("s.yaml", block),
                None if first_key == "on" => continue,
                None if SECTIONS.contains(&first_key)
                    && !block.lines().next().unwrap().contains("op:") =>
                {
                    sandbox.scenario(block)
                }
                None if block.contains("op: ") => {
                    sandbox.scenario(&format!("steps:\n  {indented}"))
                }
                None => sandbox.scenario(&format!("sources:\n  {indented}")),
            };
            let said = sandbox.mezo(&[if first_key == "mezo" { "run" } else { "check" }, "s.yaml"]);
            let errors = said.stderr.split("error[").skip(1);
            let real = errors.filter(|error| {
                first_key == "mezo" || !NOT_SHOWN.iter().any(|code| error.starts_with(code))
            });
            faults.extend(real.map(|error| format!("{}: [{error}", file.display())));
        }
    }
    assert!(faults.is_empty(), "{}", faults.concat());
}

#[test]
fn links_lead_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        heading
            .trim()
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !(c.is_alphanumeric() || "-_".contains(c)), "")
    };
    let mut broken = Vec::new();
    for (file, page) in pages() {
        for link in page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (path, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { file.clone() } else { file.with_file_name(path) };
            let has_heading = |text: String| {
                text.lines().any(|line| {
                    line.starts_with('#') && anchor(line.trim_start_matches('#')) == heading
                })
            };
            if !(target.exists()
                && (heading.is_empty() || fs::read_to_string(target).is_ok_and(has_heading)))
            {
                broken.push(format!("{}: {link}", file.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
