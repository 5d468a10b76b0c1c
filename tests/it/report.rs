//! The workbook, read back.

use calamine::{Data, Reader, Xlsx};

use crate::support::{Sandbox, unzip};

struct Workbook(Xlsx<std::io::Cursor<Vec<u8>>>, Vec<u8>);

impl Workbook {
    fn of(sandbox: &Sandbox) -> Workbook {
        sandbox.run().ok();
        let bytes = std::fs::read(sandbox.path("outputs/s/main.xlsx")).unwrap();
        Workbook(Xlsx::new(std::io::Cursor::new(bytes.clone())).unwrap(), bytes)
    }

    /// The rows that are not empty, with `|` between their cells.
    fn rows(&mut self, sheet: &str) -> Vec<String> {
        let range = self.0.worksheet_range(sheet).unwrap();
        let rows = range.rows().map(|row| {
            row.iter()
                .map(Data::to_string)
                .collect::<Vec<_>>()
                .join("|")
                .trim_end_matches('|')
                .to_owned()
        });
        rows.filter(|row| !row.is_empty()).collect()
    }

    fn formulas(&mut self, sheet: &str) -> Vec<String> {
        self.0
            .worksheet_formula(sheet)
            .unwrap()
            .used_cells()
            .map(|(_, _, formula)| formula.clone())
            .collect()
    }

    fn part(&self, name: &str) -> String {
        String::from_utf8(unzip(&self.1).unwrap()[name].clone()).unwrap()
    }
}

const SOURCE: &str = "
sources:
  x:
    values: {'=1+1': {a: 1, b: 2}, 0111: {a: 30, b: 40}}
    rows: [item]
    columns: [group]
    unit: EUR
    cite: Synthetic
";

fn with_sheets(rest: &str, sheets: &str) -> Sandbox {
    Sandbox::with_scenario(&format!(
        "{SOURCE}{rest}\nreports:\n  main:\n    sheets:\n      {sheets}"
    ))
}

#[test]
fn a_result_sheet_has_names_units_live_totals_and_a_chart() {
    let names = "names:\n  item: {0111: Rice}\n  group: {a: Poor}";
    let mut workbook = Workbook::of(&with_sheets(
        names,
        "X: {value: x, title: Spending, totals: true, chart: bar, format: '0.00'}",
    ));
    assert_eq!(workbook.0.sheet_names(), ["Summary", "X", "Sources", "Steps", "Checks", "Changes"]);
    assert_eq!(
        workbook.rows("X"),
        [
            "Spending",
            "EUR",
            "Code|Item|Poor|b|Total",
            "=1+1|=1+1|1|2|3",
            "0111|Rice|30|40|70",
            "Total||31|42|73",
            "Sources: Synthetic."
        ]
    );
    assert_eq!(
        workbook.formulas("X"),
        ["SUM(C5:D5)", "SUM(C6:D6)", "SUM(C5:C6)", "SUM(D5:D6)", "SUM(E5:E6)"]
    );
    assert!(workbook.part("xl/worksheets/sheet2.xml").contains(r#"xSplit="2" ySplit="4""#));
    assert!(workbook.part("xl/worksheets/sheet1.xml").contains("location=\"'X'!A1\""));
    assert!(workbook.part("xl/charts/chart1.xml").contains("X!$D$5:$D$6"));
}

#[test]
fn variants_stand_side_by_side_with_their_differences() {
    let rest = "params: {k: 1, groups: [a]}\nvariants: {high: {k: 3}, other: {groups: [b]}}";
    let mut workbook =
        Workbook::of(&with_sheets(rest, "Y: 'sum(x[group=$groups], item) * $k'\n      X: x"));
    assert_eq!(
        workbook.rows("Y")[1..4],
        ["Group|base|high|other|high − base|other − base", "a|31|93|..|62|..", "b|..|..|42|..|.."]
    );
    assert_eq!(workbook.formulas("Y"), ["C4-B4"]);
    assert_eq!(workbook.rows("X").last().unwrap(), "The same in all variants.");
    assert!(workbook.rows("Summary").contains(&"k|1|3|1".to_owned()));
}

#[test]
fn a_total_over_a_missing_cell_is_missing() {
    let sandbox = with_sheets("", "X: {value: x, totals: below}");
    let mut workbook = Workbook::of(sandbox.edit("s.yaml", "b: 2", "b: ~"));
    assert_eq!(workbook.rows("X")[3..7], ["=1+1|1|..", "0111|30|40", "Total|31|..", ".. no value"]);
}

#[test]
fn the_audit_sheets_list_hashes_overrides_identities_checks_and_changes() {
    let rest = "  f: {file: f.csv, rows: [item], cite: An office}
steps:
  y: {op: override, input: f, note: By hand., cells: [{where: {item: a}, set: 5, reason: Misprint}]}
checks:
  close: {actual: sum(y), expected: 7.5, abs_tol: 1}";
    let sandbox = with_sheets(rest, "Y: y");
    sandbox.write("f.csv", "item,value\na,50\nb,2\n").run().ok();
    let mut workbook = Workbook::of(sandbox.edit("f.csv", "b,2", "b,3"));
    let hash = blake3::hash(sandbox.read("f.csv").as_bytes()).to_string();
    for (sheet, parts) in [
        ("Sources", [hash.as_str(), "An office", "f.csv"]),
        (
            "Steps",
            [
                "manual override|Misprint|[item='a']|||50|5",
                "note|By hand.",
                "identity|the total moves",
            ],
        ),
        ("Checks", ["close|passed", "|0.5|1", "abs_tol: 1"]),
        (
            "Changes",
            [
                "1 result differs",
                "y|result|largest change|[item='b']|2|3|1|0.5",
                "f|source|total||52|53",
            ],
        ),
    ] {
        let text = workbook.rows(sheet).join("\n");
        parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
    }
}

#[test]
fn split_gives_each_label_a_sheet() {
    let mut workbook = Workbook::of(&with_sheets(
        "names:\n  group: {a: Poor, b: A name that is too long for a sheet}",
        "'{} households': {value: x, split: group, sort: descending}",
    ));
    assert_eq!(workbook.0.sheet_names()[1..3], ["Poor households", "b households"]);
    assert_eq!(workbook.rows("b households")[3..5], ["0111|40", "=1+1|2"]);
}

#[test]
fn a_sheet_too_wide_for_excel_is_an_error_with_a_remedy() {
    let sandbox = with_sheets("  wide: {file: w.csv, rows: [n]}", "W: {value: wide, columns: n}");
    sandbox.write(
        "w.csv",
        (0..16_384).fold("n,value\n".to_owned(), |text, n| text + &format!("n{n},1\n")),
    );
    sandbox.run().fails("excel_limit", &["16385 columns", "`split`"]);
    assert!(!sandbox.path("outputs").exists());
}
