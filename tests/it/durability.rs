//! Faults in the middle of a run lose no earlier run or report, and the next run succeeds unaided.

use std::collections::BTreeMap;
use std::fs;

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::support::{Said, Sandbox, files_under, skip, unzip};

const SCENARIO: &str = "
params: {factor: 1}
sources:
  x: {file: x.csv, rows: [item]}
steps:
  scaled: {op: compute, expr: x * $factor}
  total: {op: compute, expr: sum(scaled)}
reports:
  main: {sheets: {Scaled: scaled}}
exports:
  total.csv: total
  twice.csv: 2 * total";

/// A project with one good run, whose total is 3, and a revised source, whose total is 30.
struct Revised {
    sandbox: Sandbox,
    first_run: String,
    first_outputs: BTreeMap<String, Vec<u8>>,
}

fn outputs(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    let files = files_under(&sandbox.path("outputs/s")).into_iter();
    files
        .map(|file| (file.file_name().unwrap().to_string_lossy().into(), fs::read(file).unwrap()))
        .collect()
}

fn exported(sandbox: &Sandbox, name: &str) -> f64 {
    sandbox.read(&format!("outputs/s/{name}.csv")).lines().last().unwrap().parse().unwrap()
}

fn total_of(sandbox: &Sandbox, run: &str) -> f64 {
    sandbox.mezo(&["show", "s.yaml", "total", "--run", run, "--format", "json"]).ok().cells()[""]
}

impl Revised {
    fn new() -> Revised {
        let sandbox = Sandbox::with_scenario(SCENARIO);
        let first_run = sandbox.write("x.csv", "item,value\na,1\nb,2\n").run().ok().json()["run"]
            .as_str()
            .unwrap()
            .into();
        sandbox.write("x.csv", "item,value\na,10\nb,20\n");
        Revised { first_outputs: outputs(&sandbox), sandbox, first_run }
    }

    /// Runs with a fault in a system call, and tells whether that call was reached.
    fn run_with_fault(&self, call: &str, fault: &str) -> (Said, bool) {
        let mut strace = Command::new("strace");
        strace.args([
            "-f",
            "-o",
            "calls.log",
            &format!("--trace={call}"),
            &format!("--inject={call}:{fault}"),
        ]);
        strace
            .args([env!("CARGO_BIN_EXE_mezo"), "run", "s.yaml"])
            .current_dir(self.sandbox.path(""));
        // Calls are counted by thread, so one thread must make them all.
        let said =
            strace.env_remove("MEZO_STORE").env("RAYON_NUM_THREADS", "1").output().unwrap().into();
        let log = self.sandbox.read("calls.log");
        (said, log.contains("(INJECTED)") || log.contains("killed by SIGKILL"))
    }

    fn assert_outputs_are_whole(&self) {
        let now = outputs(&self.sandbox);
        assert!(
            unzip(&now["main.xlsx"]).is_some_and(|parts| parts.contains_key("xl/workbook.xml"))
        );
        assert!(now["audit.html"].trim_ascii_end().ends_with(b"</html>"));
        assert!([3.0, 30.0].contains(&exported(&self.sandbox, "total")));
        assert!([6.0, 60.0].contains(&exported(&self.sandbox, "twice")));
    }

    fn assert_next_run_succeeds(&self) -> Said {
        let said = self.sandbox.run().ok();
        assert_eq!(
            (exported(&self.sandbox, "total"), exported(&self.sandbox, "twice")),
            (30.0, 60.0)
        );
        assert!(outputs(&self.sandbox).keys().eq(self.first_outputs.keys()), "files are left over");
        said
    }

    fn assert_nothing_is_lost(&self) {
        self.assert_outputs_are_whole();
        assert_eq!(total_of(&self.sandbox, &self.first_run), 3.0);
        assert_eq!(self.assert_next_run_succeeds().stderr, "");
    }
}

fn can_inject(test: &str) -> bool {
    let works = Command::new("strace")
        .args(["-o", "/dev/null", "true"])
        .status()
        .is_ok_and(|status| status.success());
    if !works {
        skip(test, "it needs strace");
    }
    works
}

/// Makes the first, the second, ... use of each call go wrong. Gives the number of faults.
fn at_every_write(
    calls: &[&str],
    fault: impl Fn(usize) -> String,
    judge: impl Fn(&Revised, Said),
) -> usize {
    let mut faults = 0;
    for call in calls {
        for count in 1.. {
            let project = Revised::new();
            let (said, was_reached) = project.run_with_fault(call, &fault(count));
            if !was_reached {
                assert!(count > 1, "a run never calls {call}: {}", said.stderr);
                break;
            }
            println!("{call}, {}", fault(count));
            judge(&project, said);
            project.assert_nothing_is_lost();
            faults += 1;
        }
    }
    faults
}

#[test]
fn a_kill_at_any_write_loses_nothing() {
    if can_inject("kills at every write") {
        let calls =
            ["write", "/^rename", "fdatasync", "fsync", "/^link", "/^unlink", "/^mkdir", "flock"];
        let kills = at_every_write(
            &calls,
            |count| format!("signal=KILL:when={count}"),
            |_, said| assert_ne!(said.code, Some(0)),
        );
        println!("{kills} kills");
    }
}

#[test]
fn a_disk_that_fills_up_at_any_write_leaves_the_reports_as_they_were() {
    if !can_inject("a full disk") {
        return;
    }
    let judge = |project: &Revised, said: Said| {
        // The last write is that of the summary, after the run is committed.
        if said.code == Some(0)
            || project.sandbox.read("calls.log").contains("write(1, ")
                && total_of(&project.sandbox, "last") == 30.0
        {
            return assert_eq!(exported(&project.sandbox, "total"), 30.0);
        }
        assert!(outputs(&project.sandbox) == project.first_outputs);
        let can_speak = !project
            .sandbox
            .read("calls.log")
            .lines()
            .any(|line| line.contains("write(2, ") && line.contains("INJECTED"));
        said.exits(1).complains(if can_speak {
            &["error[io_error]", "No space left"]
        } else {
            &[]
        });
    };
    let once = at_every_write(
        &["write", "/^rename", "fdatasync"],
        |count| format!("error=ENOSPC:when={count}"),
        judge,
    );
    let for_good = at_every_write(&["write"], |count| format!("error=ENOSPC:when={count}+"), judge);
    println!("{} full disks", once + for_good);
}

#[test]
fn a_kill_at_a_random_time_loses_nothing() {
    let (project, start) = (Revised::new(), Instant::now());
    project.sandbox.run().ok();
    let duration = start.elapsed();
    for attempt in 1..=40 {
        let project = Revised::new();
        let mut run =
            project.sandbox.command(&["run", "s.yaml"]).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(duration.mul_f64((f64::from(attempt) * std::f64::consts::PI).fract()));
        run.kill().and_then(|()| run.wait()).unwrap();
        project.assert_nothing_is_lost();
    }
}

#[test]
fn a_report_that_cannot_be_replaced_takes_the_others_back() {
    let project = Revised::new();
    let blocked = project.sandbox.path("outputs/s/twice.csv");
    fs::remove_file(&blocked).and_then(|()| fs::create_dir(&blocked)).unwrap();
    project.sandbox.run().fails("io_error", &["twice.csv", "Close the file"]);
    fs::remove_dir(&blocked)
        .and_then(|()| fs::write(&blocked, &project.first_outputs["twice.csv"]))
        .unwrap();
    assert!(outputs(&project.sandbox) == project.first_outputs);
    assert_eq!(total_of(&project.sandbox, "last"), 3.0);
    project.assert_nothing_is_lost();
}

#[cfg(windows)]
#[test]
fn a_report_that_is_open_in_excel_takes_the_others_back() {
    use std::os::windows::fs::OpenOptionsExt;
    const OTHERS_MAY_ONLY_READ: u32 = 1;
    let project = Revised::new();
    let path = project.sandbox.path("outputs/s/twice.csv");
    let open = fs::File::options().read(true).share_mode(OTHERS_MAY_ONLY_READ).open(path).unwrap();
    project.sandbox.run().fails("io_error", &["twice.csv", "Close the file"]);
    drop(open);
    assert!(outputs(&project.sandbox) == project.first_outputs);
    project.assert_nothing_is_lost();
}

/// Four runs at once, each with its own factor. Gives their ids.
fn four_runs(sandbox: &Sandbox, round: u32) -> Vec<(String, f64)> {
    let start = |factor: u32| {
        let mut command =
            sandbox.command(&["run", "s.yaml", "--json", "--set", &format!("factor={factor}")]);
        (command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap(), factor)
    };
    // Two of them compute the same, and so write the same objects.
    let finished = [1, 1, 2, 3].map(|factor| start(10 * round + factor)).map(|(run, factor)| {
        let said = Said::from(run.wait_with_output().unwrap()).ok();
        assert_eq!(said.stderr, "");
        (said.json()["run"].as_str().unwrap().to_owned(), f64::from(30 * factor))
    });
    let total = exported(sandbox, "total");
    assert!(finished.iter().any(|(_, expected)| *expected == total));
    assert_eq!(exported(sandbox, "twice"), 2.0 * total, "the outputs are of two runs");
    finished.into()
}

#[test]
fn four_runs_at_once_all_succeed_also_on_a_new_store() {
    for round in 0..8 {
        let sandbox = Sandbox::with_scenario(SCENARIO);
        sandbox.write("x.csv", "item,value\na,10\nb,20\n");
        for (run, total) in four_runs(&sandbox, round) {
            assert_eq!(total_of(&sandbox, &run), total);
        }
    }
}

#[test]
fn gc_during_runs_takes_nothing_that_they_need() {
    let project = Revised::new();
    let runs = std::thread::scope(|scope| {
        let running = scope.spawn(|| {
            (0..8).flat_map(|round| four_runs(&project.sandbox, round)).collect::<Vec<_>>()
        });
        while !running.is_finished() {
            project.sandbox.mezo(&["gc"]).ok();
        }
        running.join().unwrap()
    });
    for (run, total) in runs.into_iter().chain([(project.first_run.clone(), 3.0)]) {
        assert_eq!(total_of(&project.sandbox, &run), total);
    }
    project.assert_next_run_succeeds();
}

#[test]
fn damage_to_any_file_of_the_store_never_gives_a_wrong_number() {
    let harms: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.iter_mut().rev().take(3).skip(1).for_each(|byte| *byte ^= 0x11),
        |bytes| bytes.truncate(bytes.len() / 2),
        Vec::clear,
    ];
    let stored = |project: &Revised| {
        project.sandbox.run().ok();
        files_under(&project.sandbox.path(".mezo"))
    };
    let count = stored(&Revised::new()).len();
    for (position, harm) in (0..count).flat_map(|position| harms.map(|harm| (position, harm))) {
        let project = Revised::new();
        let file = &stored(&project)[position];
        let mut bytes = fs::read(file).unwrap();
        harm(&mut bytes);
        fs::write(file, bytes).unwrap();
        println!("{}", file.display());
        let old = project.sandbox.mezo(&[
            "show",
            "s.yaml",
            "total",
            "--run",
            &project.first_run,
            "--format",
            "json",
        ]);
        match old.code {
            Some(0) => assert_eq!(old.cells()[""], 3.0),
            _ => drop(old.exits(1).complains(&["damaged_"])),
        }
        project.assert_next_run_succeeds();
        project.sandbox.mezo(&["run", "s.yaml", "--set", "factor=2"]).ok();
        assert_eq!(exported(&project.sandbox, "total"), 60.0);
    }
}
