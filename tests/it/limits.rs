//! Past each limit of `docs/limits.md` comes a refusal, within a cap on memory and processor time.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::{Said, Sandbox, files_under};

/// `mezo run` with 1.5 GB of address space and a minute of processor time.
fn capped(sandbox: &Sandbox) -> Said {
    let script = "ulimit -v 1500000 && ulimit -t 60 && exec \"$0\" run s.yaml";
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_mezo")]).current_dir(sandbox.path(""));
    // Each thread reserves address space, so their number must not depend on the machine.
    shell.env_remove("MEZO_STORE").env("RAYON_NUM_THREADS", "2").output().unwrap().into()
}

fn computing(expression: &str) -> Sandbox {
    Sandbox::with_scenario(&format!("steps:\n  x: {{op: compute, expr: '{expression}'}}"))
}

#[test]
fn yaml_that_is_too_long_too_deep_or_swells_is_refused() {
    let tenfold = |level: usize, item: String| {
        format!("  p{level}: &a{level} [{}]\n", vec![item; 10].join(", "))
    };
    let aliases: String = (1..12).map(|level| tenfold(level, format!("*a{}", level - 1))).collect();
    let params: String = (1..12).map(|level| tenfold(level, format!("$p{}", level - 1))).collect();
    let texts: String = (1..12)
        .map(|level| format!("  p{level}: x{}\n", format!("${{p{}}}", level - 1).repeat(10)))
        .collect();
    let long_text = format!("  p0: &a0 {}\n", "x".repeat(1 << 20));
    for sections in [
        format!("note: {}", "x".repeat(17 << 20)),
        format!("params:\n  p: {}{}", "[".repeat(100), "]".repeat(100)),
        format!("params:\n  p0: &a0 x\n{aliases}"),
        format!(
            "params:\n{long_text}{}",
            aliases.split_inclusive('\n').take(5).collect::<String>()
        ),
        format!("params:\n  p0: x\n{params}"),
        format!("params:\n  p0: x\n{texts}"),
    ] {
        println!("{sections:.200}");
        capped(&Sandbox::with_scenario(&sections)).is_refused("too_large", &[]);
    }
}

#[test]
fn an_expression_may_be_deep_but_not_bottomless() {
    let shapes: [fn(usize) -> String; 5] = [
        |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth)),
        |depth| format!("{}1{}", "abs(".repeat(depth), ")".repeat(depth)),
        |depth| format!("{}1", "- ".repeat(depth)),
        |depth| format!("{}1", "1 ^ ".repeat(depth)),
        |depth| format!("{}1", "1 + ".repeat(depth)),
    ];
    for shape in shapes {
        capped(&computing(&shape(120))).ok();
        let said = capped(&computing(&shape(100_000))).is_refused("too_large", &[]);
        assert!(said.stderr.len() < 5000, "the error repeats the whole expression");
    }
}

#[test]
fn recipes_cannot_call_each_other_without_end() {
    let recipe = |callee: usize, calls: usize| {
        let steps: String =
            (0..calls).map(|call| format!("  s{call}: {{op: r{callee}.yaml}}\n")).collect();
        format!("mezo: 1\nrecipe: r\nsteps:\n{steps}outputs:\n  result: s0\n")
    };
    let sandbox = Sandbox::with_scenario("steps:\n  x: {op: r0.yaml}");
    capped(sandbox.write("r0.yaml", recipe(0, 2))).is_refused("cycle", &[]);
    for (levels, calls) in [(20, 1), (12, 10)] {
        for level in 0..levels {
            sandbox.write(&format!("r{level}.yaml"), recipe(level + 1, calls));
        }
        sandbox.write(
            &format!("r{levels}.yaml"),
            "mezo: 1\nrecipe: r\nsteps:\n  one: {op: compute, expr: 1}\noutputs:\n  result: one\n",
        );
        capped(&sandbox).is_refused("too_large", &[]);
    }
}

#[test]
fn a_small_file_cannot_unpack_to_a_huge_one() {
    let mut megabyte = GzEncoder::new(Vec::new(), Compression::best());
    megabyte.write_all(&vec![b'0'; 1 << 20]).unwrap();
    let sandbox = Sandbox::with_scenario("sources:\n  x: {file: x.csv.gz, rows: [item]}");
    capped(sandbox.write("x.csv.gz", megabyte.finish().unwrap().repeat(3000)))
        .fails("too_large", &["unpacks to over 1024 MB"]);

    let mut workbook = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    workbook.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    workbook.write_all(&vec![b' '; 16 << 20]).unwrap();
    (0..70).for_each(|copy| {
        workbook.deep_copy_file("xl/workbook.xml", &format!("xl/{copy}.xml")).unwrap()
    });
    sandbox
        .edit("s.yaml", "x.csv.gz", "x.xlsx")
        .write("x.xlsx", workbook.finish().unwrap().into_inner());
    capped(&sandbox).fails("too_large", &["unpacks to over 1024 MB"]);
}

#[test]
fn an_array_too_large_for_any_machine_or_for_this_one_is_refused_before_it_is_made() {
    for (labels, code, says) in
        [(40_000, "too_large", "40000 a x 40000 b"), (20_000, "out_of_memory", "needs 3051 MB")]
    {
        let sandbox = Sandbox::with_scenario(
            "sources:\n  x: {file: x.csv, rows: [a]}\nsteps:\n  y: {op: compute, expr: 'x * rename(x, a, b)'}",
        );
        let rows: String = (0..labels).map(|label| format!("l{label},1\n")).collect();
        capped(sandbox.write("x.csv", format!("a,value\n{rows}"))).fails(code, &["step `y`", says]);
    }
}

#[test]
fn no_name_leads_out_of_the_output_folder() {
    for name in ["../up", "/tmp/mezo-escape", "a/../../up", "..\\up", "C:up", "..", "nul"] {
        for text in [
            format!("name: '{name}'\nexports: {{x.csv: 1}}"),
            format!("name: s\nexports: {{'{name}.csv': 1}}"),
            format!("name: s\nreports: {{'{name}': {{sheets: {{One: 1}}}}}}"),
            format!(
                "name: s\nparams: {{p: 1}}\nvariants: {{'{name}': {{p: 2}}}}\nexports: {{x.csv: $p}}"
            ),
        ] {
            let sandbox = Sandbox::new();
            sandbox
                .write("s.yaml", format!("mezo: 1\n{text}"))
                .run()
                .is_refused("invalid_name", &[]);
            assert_eq!(files_under(&sandbox.path("")).len(), 1);
        }
    }
}
