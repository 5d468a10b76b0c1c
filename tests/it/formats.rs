//! Sources, exports, `io_table` and `inspect`, as users meet them.

use std::io::Write;
use std::path::PathBuf;

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use crate::support::{Said, Sandbox, assert_close, files_under, repository, shared};

const WIDE: &str = "rows: [region], columns: [year]";
const CLEAN: &str = "region,2019,2020\nGyőr,1234.5,-0.25\nFűtés,,7\n";
const CLEAN_CELLS: &str =
    "region,year,value\nGyőr,2019,1234.5\nGyőr,2020,-0.25\nFűtés,2019,\nFűtés,2020,7\n";

/// A sandbox whose scenario reads `content` as the source `data`.
fn reading(name: &str, content: impl AsRef<[u8]>, keys: &str) -> Sandbox {
    let sandbox = Sandbox::with_scenario(&format!("sources:\n  data: {{file: {name}, {keys}}}"));
    sandbox.write(name, content);
    sandbox
}

fn show(sandbox: &Sandbox, expression: &str) -> Said {
    sandbox.mezo(&["show", "s.yaml", expression, "--format", "csv"])
}

fn shown(name: &str, content: impl AsRef<[u8]>, keys: &str) -> Said {
    show(&reading(name, content, keys), "data")
}

#[track_caller]
fn assert_cells(name: &str, content: impl AsRef<[u8]>, keys: &str, expected: &str) {
    let said = shown(name, &content, keys).ok();
    assert_eq!(said.stdout, expected, "from {}", String::from_utf8_lossy(content.as_ref()));
}

/// The record of a run, with every note of its audit trail.
fn trail(sandbox: &Sandbox) -> String {
    sandbox.run().ok();
    files_under(&sandbox.path(".mezo/runs"))
        .iter()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect()
}

fn gzip(content: &str) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(content.as_bytes()).unwrap();
    packer.finish().unwrap()
}

/// A workbook whose sheet holds `rows` from B2 on, with numbers stored as numbers.
fn workbook(rows: &str, finish: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Data").unwrap();
    for (row, line) in (1..).zip(rows.lines()) {
        for (column, cell) in (1..).zip(line.split(',')).filter(|(_, cell)| !cell.is_empty()) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell.trim_start_matches('\'')).unwrap(),
            };
        }
    }
    finish(sheet);
    book.add_worksheet().write(0, 0, "About this workbook").unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn a_csv_file_saved_anywhere_gives_the_clean_result() {
    let hungarian = "1.2. Cím, alcím;;\n\nregion;2019;2020\n Győr ;1 234,5;−0,25\n;;\nFűtés\u{a0};…;7\n\nForrás: KSH, 2024\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: Vec<Vec<u8>> = vec![
        CLEAN.into(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t")), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        hungarian.into(),
        encoding_rs::WINDOWS_1250.encode(&hungarian.replace('−', "-")).0.into(),
        "sep=;\nregion;2019;2020;\nGyőr;1.234,5;-0,25;\nFűtés;:;7;".into(),
        "\"region\",\"2019\",\"2020\"\n\"Győr\",\"1,234.5\",\"-0.25\"\n\"Fűtés\",\"NA\",\"7\"\nMade up for a test\n".into(),
        gzip(CLEAN),
    ];
    variants.iter().for_each(|bytes| assert_cells("a.csv", bytes, WIDE, CLEAN_CELLS));
    let recorded = trail(&reading("a.csv", &variants[6], WIDE));
    for fact in ["windows-1250", "semicolons", "Decimal comma", "1 line above the header", "Forrás"]
    {
        assert!(recorded.contains(fact), "{fact} is not in {recorded}");
    }
}

#[test]
fn ambiguous_numbers_are_refused_until_decimal_is_stated() {
    for keys in ["rows: [k]", ""] {
        shown("a.csv", "k;v\na;1,234\n", keys)
            .fails("ambiguous_number", &["line 2", "decimal: comma"]);
        shown("a.csv", "k;v\na;1.234\n", keys).fails("ambiguous_number", &["1234"]);
    }
    assert_cells("a.csv", "k;v\na;1,234\n", "rows: [k], decimal: point", "k,value\na,1234\n");
    assert_cells("a.csv", "k;v\na;1.234\nb;0,5\n", "", "k,v\na,1234\nb,0.5\n");
    assert_cells("a.csv", "k,v\na,1.234\n", "rows: [k]", "k,value\na,1.234\n");
    shown("a.csv", "k;v\na;1,5\nb;2.5\n", "rows: [k]")
        .fails("not_a_number", &["line 3", "decimal point"]);
}

#[test]
fn layouts_are_read_by_their_labels() {
    let expected =
        "region,sector,to_region,to_sector,value\nn,a,n,a,1\nn,a,n,b,2\nn,a,s,a,3\nn,a,s,b,4\n";
    let square = "rows: [region, sector], columns: [to_region, to_sector]";
    for file in [
        ",,n,n,s,s\nregion,row,a,b,a,b\nn,a,1,2,3,4\n",
        "region,sector,n,n,s,s\n,,a,b,a,b\nn,a,1,2,3,4\n",
        "Title\n,,n,,s,\n,,a,b,a,b\nn,a,1,2,3,4\n",
        "to_region,,n,n,s,s\nto_sector,,a,b,a,b\nregion,sector,,,,\nn,a,1,2,3,4\n",
        "region,,n,n,s,s\nsector,,a,b,a,b\nregion,sector,,,,\nn,a,1,2,3,4\n",
        "region,,n,n,s,s\nsector,,a,b,a,b\nn,a,1,2,3,4\n",
        "value,to_sector,year,to_region,sector,region\n1,a,2020,n,a,n\n3,a,2020,s,a,n\n4,b,2020,s,a,n\n2,b,2020,n,a,n\n",
    ] {
        assert_cells("a.csv", file, square, expected);
    }
    let bounds = "row,column,lower,upper\nr1,c1,,inf\n";
    assert_cells("a.csv", bounds, "rows: [r, c], value: upper", "r,c,value\nr1,c1,inf\n");
    assert_cells(
        "a.csv",
        bounds,
        "rows: [r, c], columns: [b]",
        "r,c,b,value\nr1,c1,lower,\nr1,c1,upper,inf\n",
    );
    assert_cells(
        "a.csv",
        "label,value\nNA,1\n01.10,\n",
        "rows: code",
        "code,value\nNA,1\n01.10,\n",
    );
    let sections = "item;x\n2019;\na;1\n2020;\na;2\n";
    assert_cells(
        "a.csv",
        sections,
        "rows: [item], sections: year",
        "year,item,value\n2019,a,1\n2020,a,2\n",
    );
    let long = "geo,prod,year,values\nHU,a,2020,1\nAT,a,2020,2\nHU,b,2019,3\n";
    assert_cells(
        "a.csv",
        long,
        "rows: {sector: prod}, where: {geo: HU, year: 2020}",
        "sector,value\na,1\n",
    );
    shown("a.csv", long, "rows: [prod]").fails("repeated_cell", &["line 2 and line 3", "`geo`"]);
    shown("a.csv", long, "rows: [prod], where: {geo: hu}").fails("unknown_label", &["`HU`"]);
}

#[test]
fn irregular_text_files_are_refused_with_their_place() {
    let faults = [
        ("k,a,b\nx,1,2\ny,3\n", "ragged_row", "line 3"),
        ("k,a,b\nx,1,2\ny", "ragged_row", "line 3"),
        ("k,a,b\nx,1,2\ny,3,4,5\n", "ragged_row", "line 3"),
        ("k,a,b\nx,1,2\ny,3,4 t\n", "not_a_number", "line 3, column `b`"),
        ("k,a,a\nx,1,2\n", "repeated_cell", "column `B`"),
        ("k,a,b\n,1,2\n", "missing_label", "line 2"),
        ("k,a,b\n\"x,1,2\n\"y\",3,4\n", "invalid_file", "line 2"),
        ("k,a,b\nA01,1,2\nOct-12,3,4\n", "code_became_date", "`Oct-12`"),
        ("k,a,b\n", "no_data", "a.csv"),
        ("", "no_data", "a.csv"),
        ("<!DOCTYPE html><html>", "invalid_file", "web page"),
    ];
    for (file, code, part) in faults {
        shown("a.csv", file, "rows: [k], columns: [c]").fails(code, &[part]);
    }
    shown("a.csv", "a,15\nb,20\n", "rows: [k]").fails("missing_header", &["line 1"]);
    shown("a.csv", "k,a,b\nx,1,2\ny,3,4\n", "rows: [k]")
        .fails("ambiguous_column", &["`a` and `b`"]);
    shown("a.csv", "k,v\nHU,1\nhu,2\n", "rows: [k]").ok().complains(&["similar_labels"]);
    shown("a.csv", "2019,2020,area\n1,2,north\n", WIDE)
        .fails("ambiguous_column", &["{region: area}"]);
    shown("a.csv", CLEAN, "rows: [k], sheet: Data").fails("conflicting_keys", &["`sheet`"]);
}

#[test]
fn missing_cells_become_zero_only_on_request_and_on_record() {
    let sandbox = reading("a.csv", CLEAN, &format!("{WIDE}, missing: zero"));
    assert_eq!(sandbox.cells("data")["Fűtés/2019"], 0.0);
    assert!(trail(&sandbox).contains("1 missing cell read as zero: [region='Fűtés', year='2019']"));
    shown("a.csv", CLEAN, &format!("{WIDE}, missing: error"))
        .fails("missing_cell", &["line 3, column `2019`"]);
    assert_cells("a.csv", "k,v\nNA,NA\nb,2\n", "missing: zero", "k,v\nNA,0\nb,2\n");
}

#[test]
fn tables_keep_the_spelling_of_codes() {
    let file = "code;item;id;weight\n0111;1.10;12345678901234567890;1 000,5\n112;1.1;2;..\n";
    assert_cells(
        "a.csv",
        file,
        "",
        "code,item,id,weight\n0111,1.10,12345678901234567890,1000.5\n112,1.1,2,\n",
    );
}

#[test]
fn a_confidential_source_keeps_its_cells_out_of_errors() {
    let said = shown("a.csv", "id,income\nh1,5\nh2,31337 Ft\n", "rows: [id], confidential: true");
    assert!(!said.fails("not_a_number", &["line 3"]).stderr.contains("31337"));
}

#[test]
fn inline_values_are_numbers_arrays_or_tables() {
    let sandbox = Sandbox::with_scenario(
        "sources:
  rate: {values: 0.27}
  shock: {values: {01.10: {a: 1, b: null}, NO: {b: -inf}}, rows: [item], columns: [group]}
  links: {values: [{source: 0111, target: a}, {source: 0112, target: b, weight: 0.5}]}",
    );
    assert_eq!(sandbox.number("rate"), 0.27);
    assert_eq!(
        show(&sandbox, "shock").ok().stdout,
        "item,group,value\n01.10,a,1\n01.10,b,\nNO,a,\nNO,b,-inf\n"
    );
    assert_eq!(show(&sandbox, "links").ok().stdout, "source,target,weight\n0111,a,\n0112,b,0.5\n");
    sandbox.scenario("sources:\n  a: {values: {x: 1}}\n  b: {values: {x: one}, rows: [k]}\n  c: {file: f, url: 'https://a.invalid'}");
    sandbox.run().is_refused(
        "invalid_value",
        &["does not fit", "`values.x` is `one`", "both `file` and `url`"],
    );
}

#[test]
fn sheets_are_read_whole_or_by_block() {
    let whole = workbook(
        "A title\n\nregion,2019,2020\nGyőr,'1 234.5,-0.25\nFűtés,:,7\n\nSource: none",
        |_| {},
    );
    assert_cells("a.xlsx", &whole, WIDE, CLEAN_CELLS);
    assert_cells("a.xlsx", &whole, &format!("{WIDE}, range: 'C5:D6'"), CLEAN_CELLS);
    assert_cells("a.xlsx", &whole, &format!("{WIDE}, range: 'B4:D6'"), CLEAN_CELLS);
    shown("a.xlsx", &whole, "").fails("unknown_sheet", &["several sheets"]);
    assert_cells("a.xlsx", &whole, "sheet: Data, range: D6", "value\n7\n");
    assert_cells(
        "a.xlsx",
        &whole,
        "range: 'C6:D6', rows: [year], row_labels: 4",
        "year,value\n2019,\n2020,7\n",
    );
    shown("a.xlsx", &whole, &format!("{WIDE}, range: 'C5:D6', row_labels: 'B5:B7'"))
        .fails("invalid_range", &["3 x 1"]);
    shown("a.xlsx", &whole, "sheet: Date").fails("unknown_sheet", &["`Data`"]);
    let merged = workbook("\n,,a,b\n,x,1,2\n,y,3,4", |sheet| {
        sheet.merge_range(1, 3, 1, 4, "south", &Format::new()).unwrap();
        sheet.merge_range(3, 1, 4, 1, "north", &Format::new()).unwrap();
    });
    let cells = reading("a.xlsx", merged, "rows: [r, s], columns: [to_r, to_s]").cells("data");
    assert_eq!((cells.len(), cells["north/y/south/b"]), (4, 4.0));
}

#[test]
fn an_ods_sheet_is_read() {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
    };
    let row = |line: &str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            line.split(',').map(cell).collect::<String>()
        )
    };
    let rows: String = CLEAN.lines().map(row).collect();
    let members = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        (
            "content.xml",
            format!(
                r#"<office:spreadsheet><table:table table:name="Data">{rows}</table:table></office:spreadsheet>"#
            ),
        ),
    ];
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    assert_cells("a.ods", archive.finish().unwrap().into_inner(), WIDE, CLEAN_CELLS);
}

#[test]
fn what_a_spreadsheet_changed_is_said() {
    let dated = |column| {
        workbook("code,value\nA01,1\nA02,2", move |sheet| {
            let date = ExcelDateTime::from_ymd(2024, 10, 12).unwrap();
            sheet
                .write_with_format(3, column, date, &Format::new().set_num_format("d-mmm"))
                .unwrap();
        })
    };
    shown("a.xlsx", dated(1), "rows: [code]").fails("code_became_date", &["B4", "2024-10-12"]);
    shown("a.xlsx", dated(2), "rows: [code]").fails("not_a_number", &["C4", "is a date"]);
    for codes in ["code,value\n1.1,1\nx,2", "code,value\n111,1\n'0112,2"] {
        shown("a.xlsx", workbook(codes, |_| {}), "rows: [code]")
            .ok()
            .complains(&["code_became_number", "B3"]);
    }
    let failed = workbook("code,value\na,1\nb", |sheet| {
        sheet.write_formula(3, 2, Formula::new("1/0").set_result("#DIV/0!")).unwrap();
    });
    shown("a.xlsx", failed, "rows: [code]").fails("not_a_number", &["C4", "#DIV/0!"]);
}

#[test]
fn eurostat_formats_agree_and_keep_their_flags() {
    let tsv = "unit,geo\\TIME_PERIOD\t2019 \t2020 \r\nEUR,NA\t1.234 p\t: @C\r\nEUR,HU\t: \t4 \r\n";
    let sdmx = "DATAFLOW,LAST UPDATE,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS\n\
                E:X(1.0),1/1/26,EUR:Euro,NA:Namibia,2019,1.234,p,\nE:X(1.0),1/1/26,EUR:Euro,NA:Namibia,2020,,,C\nE:X(1.0),1/1/26,EUR:Euro,HU:Hungary,2020,4,,\n";
    let labelled = "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,geo,Area,TIME_PERIOD,Time,OBS_VALUE,Value,OBS_FLAG,Flag\n\
                    dataflow,E:X,X,NA,Namibia,2019,,1.234,,p,provisional\ndataflow,E:X,X,NA,Namibia,2020,,0,,c,\ndataflow,E:X,X,HU,Hungary,2020,,4,,,\n";
    let json = r#"{"value":{"3":4,"0":1.234},"status":{"0":"p","2":"|C"},"id":["time","geo"],"size":[2,2],"dimension":
        {"geo":{"category":{"index":{"HU":1,"NA":0}}},"time":{"category":{"index":["2019","2020"]}}}}"#;
    let moved = "OBS_FLAG,OBS_VALUE,TIME_PERIOD,geo,DATAFLOW\np,1.234,2019,NA,E\nc,,2020,NA,E\n,4,2020,HU,E\n";
    for file in [tsv.into(), gzip(tsv), moved.into(), sdmx.into(), labelled.into(), json.into()] {
        let sandbox =
            reading("download", &file, "rows: [geo], columns: {year: time}, missing: zero");
        let said = show(&sandbox, "data")
            .ok()
            .complains(&["left missing as confidential", "[geo='NA', year='2020']"]);
        assert_eq!(said.stdout, "geo,year,value\nNA,2019,1.234\nNA,2020,\nHU,2019,0\nHU,2020,4\n");
        assert!(
            trail(&sandbox).contains("Flag `p` (provisional) on 1 cell: [geo='NA', year='2019']")
        );
        shown("download", &file, "rows: [geo]").fails("unused_dimension", &["`time`"]);
        shown("download", &file, "rows: [country, year]").fails("unknown_dimension", &["`geo`"]);
    }
    assert_cells(
        "a.tsv",
        tsv,
        "where: {geo: NA, time: 2019}",
        "unit,geo,time,value,flag\nEUR,NA,2019,1.234,p\n",
    );
    shown("a.tsv", &tsv[..tsv.len() - 6], "rows: [geo, time]").fails("ragged_row", &["line 3"]);
    shown("a.csv", &sdmx[..sdmx.len() - 5], "rows: [geo, time]").fails("ragged_row", &["line 4"]);
}

const EXPORTS: &str = "
sources:
  flows: {values: {'=1+1': {'=1+1': 0.1, b: null}, b: {'=1+1': 3, b: 4}}, rows: [sector, to_sector]}
  output: {values: {CPA_C10-12: 1.5, '01': 0}, rows: [sector]}
exports:
  long.csv: flows
  wide.csv: {value: flows, layout: wide, decimal: comma}
  long.parquet: flows
  wide.arrow: {value: flows, columns: to_sector}
  base.har: {headers: {VOM: output, TOT: sum(output)}, labels: adapt}";

#[test]
fn exports_are_safe_to_open_and_read_back() {
    let sandbox = Sandbox::with_scenario(EXPORTS);
    sandbox.run().ok();
    let long = "sector,to_sector,value\n'=1+1,'=1+1,0.1\n'=1+1,b,\nb,'=1+1,3\nb,b,4\n";
    assert_eq!(sandbox.read("outputs/s/long.csv"), long);
    assert_eq!(sandbox.read("outputs/s/wide.csv"), "sector;'=1+1;b\n'=1+1;0,1;\nb;3;4\n");
    let written = |name: &str| std::fs::read(sandbox.path("outputs/s").join(name)).unwrap();
    for name in ["long.csv", "wide.csv", "long.parquet", "wide.arrow"] {
        assert_cells(name, written(name), "rows: [sector], columns: [to_sector]", long);
    }
    assert_cells(
        "a.har",
        written("base.har"),
        "header: vom",
        "sector,value\nCPA_C10_12,1.5\nx01,0\n",
    );
    shown("a.har", written("base.har"), "header: VOX").fails("unknown_header", &["`VOM`"]);
    for (name, bytes) in [
        ("a.parquet", written("long.parquet")),
        ("a.arrow", written("wide.arrow")),
        ("a.har", written("base.har")),
        ("a.xlsx", workbook(CLEAN, |_| {})),
        ("a.csv.gz", gzip(CLEAN)),
    ] {
        shown(name, &bytes[..bytes.len() - 9], "").fails("invalid_file", &[name, "cut short"]);
    }
    for name in ["a.parquet", "a.arrow", "a.har", "a.xlsx", "a.xls", "a.ods", "a.json"] {
        shown(name, CLEAN, "").fails("invalid_file", &[name]);
    }
    sandbox
        .edit("s.yaml", ", labels: adapt", "")
        .run()
        .fails("unfit_for_har", &["CPA_C10-12", "labels: adapt"]);
    sandbox.edit("s.yaml", "VOM:", "OUTPUT:").edit("s.yaml", "long.csv", "long.txt");
    sandbox.run().is_refused("unfit_for_har", &["`OUTPUT`", "unknown_format"]);
}

#[test]
fn io_table_stops_at_a_changed_layout_or_a_broken_balance() {
    let table =
        std::fs::read_to_string(repository("tests/cases/tables/synthetic_published/table.csv"))
            .unwrap();
    let run = |file: &str, keys: &str| {
        let sandbox = reading("a.csv", file, "rows: [row], columns: [column]");
        let step = format!(
            "steps:\n  table: {{op: io_table, table: data, preset: eurostat, {keys}}}\nsources:"
        );
        show(sandbox.edit("s.yaml", "sources:", &step), "sum(table.output)")
    };
    let renamed = table.replace("\nD11,", "\nD12X,").replace(",P6_B0,", ",P6_NEW,");
    run(&renamed, "").fails("no_role", &["`D12X`"]);
    run(&renamed, "rows: {ignore: D12X}").fails("no_role", &["`P6_NEW`"]);
    run(&renamed, "rows: {ignore: D12X}, columns: {ignore: '*_NEW'}").ok().prints(&["300"]);
    let unbalanced = table.replace("CPA_A01,50,10,", "CPA_A01,50,12,");
    run(&unbalanced, "").fails("identity_failed", &["`CPA_A01`", "102 against 100"]);
    run(&unbalanced, "abs_tol: 2").ok();
    run(&table.replace("CPA_A01,50,10,", "CPA_A01,50,,"), "")
        .fails("missing_cell", &["[row='CPA_A01', column='CPA_A01']"]);
    run(&table, "drop: CPA_A01").ok().prints(&["200"]).complains(&["dropped_sector"]);
    run(&table, "rows: {value_added: [D11]}").fails("identity_failed", &["value added"]);
}

#[test]
fn inspect_prints_a_source_that_works_when_pasted() {
    let stacked = workbook(
        "Supply,,x,y\nCode,Name,A,B\n\n\na,Apples,1,2\nb,Beans,3,4\nc,Corn,5,6\n\n\nUse\n,,A,B\na,Apples,7,8\nb,Beans,9,10\nc,Corn,11,12",
        |_| {},
    );
    let files: [(&str, Vec<u8>, &str, f64); 4] = [
        ("my $data.csv", "Title\nArea name;2019;2020\na;1,5;2\nb;3;4\n".into(), "data", 10.5),
        ("long.csv", "geo,time,value\nHU,2019,1\nHU,2020,2\n".into(), "data", 3.0),
        ("a.tsv", "unit,geo\\TIME_PERIOD\t2019 \t2020 \nEUR,HU\t1 p\t4 \n".into(), "data", 5.0),
        ("a.xlsx", stacked, "data_2", 57.0),
    ];
    for (name, content, source, total) in files {
        let sandbox = Sandbox::new();
        sandbox.scenario(&sandbox.write(name, content).mezo(&["inspect", name]).ok().stdout);
        assert_eq!(sandbox.number(&format!("sum({source})")), total, "{}", sandbox.read("s.yaml"));
    }
}

#[test]
fn every_real_file_is_in_a_scenario_and_can_be_inspected() {
    let Some(shared) = shared("inspecting real files") else { return };
    let scenarios: String = files_under(&repository("tests/real"))
        .iter()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    for file in
        files_under(&shared.join("data")).iter().filter(|file| file.extension().unwrap() != "md")
    {
        let name = file.file_name().unwrap().to_str().unwrap();
        assert!(scenarios.contains(name), "no scenario reads {name}");
        let sandbox = Sandbox::new();
        sandbox
            .scenario(&sandbox.mezo(&["inspect", file.to_str().unwrap()]).ok().stdout)
            .run()
            .ok();
    }
}

#[test]
fn real_code_lists_keep_every_spelling() {
    let Some(shared) = shared("reading code lists") else { return };
    let is_list = |file: &&PathBuf| {
        file.extension().unwrap() == "csv" && !file.to_string_lossy().contains("uk_cpa")
    };
    for file in files_under(&shared.join("data/classifications")).iter().filter(is_list) {
        let content = std::fs::read_to_string(file).unwrap();
        assert!(
            shown("a.csv", &content, "").ok().stdout.lines().eq(content.lines()),
            "{}",
            file.display()
        );
    }
}

#[test]
fn croatia_is_refused_until_its_self_sufficient_product_is_dropped() {
    let Some(shared) = shared("Croatia's singular table") else { return };
    let scenario = std::fs::read_to_string(repository("tests/real/read_croatia.yaml")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", scenario).edit("s.yaml", "drop: CPA_U", "drop: []");
    sandbox
        .mezo(&["run", "s.yaml", "--set", &format!("shared={}", shared.display())])
        .exits(1)
        .complains(&["CPA_U", "singular"]);
}

#[test]
fn real_har_files_come_back_after_being_written_again() {
    let Some(shared) = shared("rewriting HAR files") else { return };
    let mut counts = Vec::new();
    for file in files_under(&shared.join("data/har")) {
        let listing = Sandbox::new().mezo(&["inspect", file.to_str().unwrap()]).ok().stdout;
        let is_header = |line: &&str| {
            line.get(6..12)
                .is_some_and(|kind| ["  1C  ", "  2I  ", "  2R  ", "  RE  "].contains(&kind))
        };
        let headers: Vec<&str> =
            listing.lines().filter(is_header).map(|line| line[2..6].trim()).collect();
        let each = |line: &dyn Fn(usize, &str) -> String| {
            headers.iter().enumerate().map(|(at, header)| line(at, header)).collect::<String>()
        };
        let scenario = |file: &str| {
            let sources =
                each(&|at, header| format!("  h{at}: {{file: '{file}', header: '{header}'}}\n"));
            let dumps = each(&|at, _| format!("  h{at}.csv: h{at}\n"));
            let again = each(&|at, header| format!("'{header}': h{at}, "));
            format!(
                "sources:\n{sources}exports:\n{dumps}  again.har: {{headers: {{{again}}}, labels: keep}}"
            )
        };
        let first = Sandbox::with_scenario(&scenario(file.to_str().unwrap()));
        first.run().ok();
        let second =
            Sandbox::with_scenario(&scenario(first.path("outputs/s/again.har").to_str().unwrap()));
        second.run().ok();
        for (at, header) in headers.iter().enumerate() {
            let dump = format!("outputs/s/h{at}.csv");
            assert!(first.read(&dump) == second.read(&dump), "{header} of {}", file.display());
        }
        counts.push(headers.len());
    }
    assert_eq!(counts, [80, 15, 48, 32, 62, 10, 1]);
    let sandbox = Sandbox::new();
    let [scenario, folder] = [
        repository("tests/real/read_har.yaml").display().to_string(),
        format!("shared={}", shared.display()),
    ];
    let show = |name| {
        sandbox.mezo(&["show", &scenario, name, "--set", &folder, "--format", "csv"]).ok().stdout
    };
    for (name, count, first) in [
        ("strings", 5, "F_string"),
        ("commodities", 78, "SheepCattle"),
        ("solution_lines", 180, ""),
    ] {
        let lines = show(name);
        assert!(
            lines.lines().count() == count + 1 && lines.starts_with(&format!("value\n{first}")),
            "{lines}"
        );
    }
    assert_close(
        show("trade").lines().nth(1).unwrap().rsplit(',').next().unwrap().parse().unwrap(),
        168.66898,
        1e-5,
    );
}
