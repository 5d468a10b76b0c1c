//! After any edits to any graph, a run from the cache gives what a run from nothing does.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Sandbox;

const FILES: usize = 3;

/// `{a}` and `{b}` are earlier sources or steps.
const STEPS: [&str; 9] = [
    "op: compute, expr: '{a} + {b}'",
    "op: compute, expr: '{a} - {b}'",
    "op: compute, expr: '{a} * $factor'",
    "op: compute, expr: 'minimum({a}, 2) + 0 * {b}'",
    "op: compute, expr: '{a} - mean({b})'",
    "op: compute, expr: '{a} - mean({b})', for_each: group",
    "op: override, input: {a}, cells: [{where: {item: p}, set: $factor, reason: a test}]",
    "op: balance, prior: 'abs({a}) + 1', row_totals: 'sum(abs({b}) + 1, group)', col_totals: 'sum(abs({b}) + 1, item)'",
    "op: half.yaml, first: {a}, second: {b}",
];

type Step = (usize, usize, usize);

#[derive(Debug, Clone)]
enum Edit {
    Cell { file: usize, cell: usize, value: u8 },
    SwapFiles(usize),
    ReverseRows(usize),
    Step(usize, Step),
    SwapOperands(usize),
    Add(Step),
    RemoveLast,
    Factor(u8),
    Recipe(u8),
    Rename,
    Gc,
}

#[derive(Default)]
struct Project {
    files: [([u8; 4], bool); FILES],
    steps: Vec<Step>,
    factor: u8,
    divisor: u8,
    generation: usize,
}

impl Project {
    fn apply(&mut self, edit: &Edit) {
        let count = self.steps.len();
        match *edit {
            Edit::Cell { file, cell, value } => self.files[file].0[cell] = value,
            Edit::SwapFiles(file) => self.files.swap(file, (file + 1) % FILES),
            Edit::ReverseRows(file) => self.files[file].1 ^= true,
            Edit::Step(at, step) => self.steps[at % count] = step,
            Edit::SwapOperands(at) => {
                let (_, first, second) = &mut self.steps[at % count];
                std::mem::swap(first, second);
            }
            Edit::Add(step) => self.steps.push(step),
            Edit::RemoveLast => self.steps.truncate((count - 1).max(1)),
            Edit::Factor(factor) => self.factor = factor,
            Edit::Recipe(divisor) => self.divisor = divisor,
            Edit::Rename => self.generation += 1,
            Edit::Gc => {}
        }
    }

    /// Writes the project and runs it; gives its exports and the steps that ran.
    fn run_in(&self, sandbox: &Sandbox) -> (Vec<String>, Vec<String>) {
        let name = |node: usize| format!("n{}_{node}", self.generation);
        let mut text = format!(
            "title: At $factor\nparams: {{factor: {}}}\nvariants: {{high: {{factor: 3}}}}\nsources:\n",
            self.factor
        );
        for (file, ([a, b, c, d], is_reversed)) in self.files.iter().enumerate() {
            let mut rows = [format!("p,{a},{b}\n"), format!("q,{c},{d}\n")];
            rows.rotate_left(usize::from(*is_reversed));
            sandbox.write(&format!("{file}.csv"), format!("item,g,h\n{}", rows.concat()));
            writeln!(
                text,
                "  {}: {{file: {file}.csv, rows: [item], columns: [group]}}",
                name(file)
            )
            .unwrap();
        }
        let mut exports = String::new();
        text += "steps:\n";
        for (node, (kind, a, b)) in (FILES..).zip(&self.steps) {
            let step = STEPS[*kind].replace("{a}", &name(a % node)).replace("{b}", &name(b % node));
            writeln!(text, "  {}: {{{step}}}", name(node)).unwrap();
            writeln!(exports, "  {node}.csv: {}", name(node)).unwrap();
        }
        let recipe = "mezo: 1\nrecipe: half\ninputs: [first, second]\nsteps:\n  both: {op: compute, expr: first + 2 * second}";
        sandbox.write(
            "half.yaml",
            format!("{recipe}\noutputs:\n  result: both / {}\n", self.divisor + 1),
        );
        let ran = sandbox.scenario(&format!("{text}exports:\n{exports}")).run().ok().steps("ran");
        let files = (FILES..FILES + self.steps.len())
            .flat_map(|node| ["", "high/"].map(|variant| format!("outputs/s/{variant}{node}.csv")));
        (files.map(|file| sandbox.read(&file)).collect(), ran)
    }
}

fn step() -> impl Strategy<Value = Step> {
    (0..STEPS.len(), 0..99usize, 0..99usize)
}

fn edit() -> impl Strategy<Value = Edit> {
    prop_oneof![
        (0..FILES, 0..4usize, 0..5u8).prop_map(|(file, cell, value)| Edit::Cell {
            file,
            cell,
            value
        }),
        (0..FILES).prop_map(Edit::SwapFiles),
        (0..FILES).prop_map(Edit::ReverseRows),
        (0..99usize, step()).prop_map(|(at, step)| Edit::Step(at, step)),
        (0..99usize).prop_map(Edit::SwapOperands),
        step().prop_map(Edit::Add),
        (0..4u8).prop_map(Edit::Factor),
        (0..3u8).prop_map(Edit::Recipe),
        proptest::sample::select(&[Edit::RemoveLast, Edit::Rename, Edit::Gc]),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_warm_run_equals_a_cold_one(
        files in proptest::array::uniform3(proptest::array::uniform4(0..5u8)),
        steps in proptest::collection::vec(step(), 1..10),
        edits in proptest::collection::vec(edit(), 8),
    ) {
        let mut project = Project { files: files.map(|cells| (cells, false)), steps, ..Project::default() };
        let warm = Sandbox::new();
        project.run_in(&warm);
        for edit in &edits {
            project.apply(edit);
            if matches!(edit, Edit::Gc) {
                warm.mezo(&["gc", "--keep", "1"]).ok();
            }
            let (exports, ran) = project.run_in(&warm);
            prop_assert_eq!(exports, project.run_in(&Sandbox::new()).0, "after {:?}", edit);
            prop_assert!(ran.is_empty() || !matches!(edit, Edit::Rename | Edit::Gc), "{:?} ran after {:?}", ran, edit);
        }
    }
}
