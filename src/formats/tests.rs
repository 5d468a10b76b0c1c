//! Seeded properties of the parsers: what is written is read back, and no bytes cause a panic.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::spec::Names;
use super::*;
use crate::data::written::{OneOrMany, Shaped};
use crate::data::{Array, Dim, MISSING, number};

fn names(names: &[&str]) -> Names {
    OneOrMany(names.iter().map(|name| Shaped::Single((*name).to_owned())).collect())
}

fn source(rows: &[&str], columns: &[&str]) -> SourceSpec {
    SourceSpec { rows: names(rows), columns: names(columns), ..SourceSpec::default() }
}

fn array_of(spec: &SourceSpec, name: &str, bytes: &[u8]) -> Array {
    let read = read(spec, name, bytes)
        .unwrap_or_else(|e| panic!("{e}\n{}", String::from_utf8_lossy(bytes)));
    read.0.array("the source").unwrap().clone()
}

fn exported(name: &str, options: &ExportOptions, array: &Array) -> Vec<u8> {
    export(name, options, &[("DATA".to_owned(), array.clone().into())]).unwrap()
}

fn content(array: &Array) -> (Vec<Dim>, Vec<String>) {
    (array.dims().to_vec(), array.values().iter().map(|&value| number::exact(value)).collect())
}

fn arrays(
    rank: std::ops::RangeInclusive<usize>,
    label: &'static str,
    most_labels: usize,
    value: impl Strategy<Value = f64> + Clone,
) -> impl Strategy<Value = Array> {
    vec(btree_set(label, 1..=most_labels), rank).prop_flat_map(move |sets| {
        let dims: Vec<Dim> = sets
            .iter()
            .enumerate()
            .map(|(axis, set)| Dim::of(&format!("dim{axis}"), set))
            .collect();
        let count: usize = dims.iter().map(Dim::len).product();
        vec(value.clone(), count).prop_map(move |values| Array::new(dims.clone(), values).unwrap())
    })
}

fn awkward_arrays() -> impl Strategy<Value = Array> {
    let value = prop_oneof![8 => -1e9..1e9, 2 => prop::num::f64::NORMAL, 1 => Just(MISSING), 1 => Just(f64::INFINITY)];
    arrays(3..=3, "[=@+0-9A-Zőű][a-c0-9,;\" .]{0,3}[a-c0-9]", 3, value)
}

const DIMS: [&str; 3] = ["dim0", "dim1", "dim2"];
const TSV: &str = "unit,geo\\TIME_PERIOD\t2019 \t2020 \r\nEUR,AT\t1.5 p\t: c\r\nEUR,HU\t: \t4 \r\n";
const SDMX: &str = "DATAFLOW,LAST \
                    UPDATE,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nE:X(1.0),1/1/20,AT,2019,1.5,p\nE:\
                    X(1.0),1/1/20,HU,2020,,c\n";
const JSON_STAT: &str = r#"{"id":["geo","time"],"size":[2,2],"value":{"0":1.5,"3":4},"status":{"1":"c"},
"dimension":{"geo":{"category":{"index":{"HU":1,"AT":0}}},"time":{"category":{"index":["2019","2020"]}}}}"#;

/// A sound file in each format that is parsed here, with the source that reads it.
fn samples() -> Vec<(&'static str, SourceSpec, Vec<u8>)> {
    let dims = vec![Dim::of("geo", ["AT", "HU"]), Dim::of("time", ["y1", "y2", "y3"])];
    let [dense, sparse] = [[1., 2., 3., 4., 5., 6.], [0., 0., 3., 0., 0., 0.]].map(|values| {
        exported(
            "a.har",
            &ExportOptions::default(),
            &Array::new(dims.clone(), values.to_vec()).unwrap(),
        )
    });
    let csv = "Title\n;;A;\ngeo;\"a;b\";x;y\nAT;1;1,5;2 000\n\"H\"\"U\";2;..;-3\n\nSource: none\n";
    let cube = || source(&["geo"], &["time"]);
    vec![
        ("a.csv", source(&["geo", "part"], &["upper", "lower"]), csv.into()),
        ("a.csv", SourceSpec::default(), "id;x\n01;1,5\n02;\"a\nb\"\n".into()),
        ("a.tsv", cube(), TSV.into()),
        ("a.csv", cube(), SDMX.into()),
        ("a.json", cube(), JSON_STAT.into()),
        ("a.har", SourceSpec::default(), dense),
        ("a.har", SourceSpec::default(), sparse),
    ]
}

#[test]
fn every_cut_of_a_har_or_json_stat_file_is_refused() {
    for (name, spec, bytes) in samples() {
        read(&spec, name, &bytes).unwrap();
        for length in (0..bytes.len()).filter(|_| !name.ends_with("sv")) {
            let error = read(&spec, name, &bytes[..length]).map(drop).unwrap_err();
            assert_eq!(error.code(), "invalid_file", "{name} cut to {length}: {error}");
        }
    }
}

#[test]
fn har_arrays_longer_than_a_record_come_back() {
    for (sizes, every) in [(&[30, 2, 19, 19][..], 1), (&[9000, 2], 1), (&[200, 200], 5)] {
        let dim = |(axis, &size): (usize, &usize)| {
            Dim::of(DIMS.get(axis).unwrap_or(&"last"), (0..size).map(|at| format!("e{at}")))
        };
        let values = (0..sizes.iter().product::<usize>())
            .map(|at| if at % every == 0 { at as f64 } else { 0.0 });
        let array =
            Array::new(sizes.iter().enumerate().map(dim).collect(), values.collect()).unwrap();
        let bytes = exported("a.har", &ExportOptions::default(), &array);
        assert_eq!(content(&array_of(&SourceSpec::default(), "a.har", &bytes)), content(&array));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1936), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn csv_comes_back_in_any_dialect_and_layout(
        array in awkward_arrays(),
        separator in prop::sample::select(&["comma", "semicolon", "tab"][..]),
        decimal in prop::sample::select(&[Decimal::Point, Decimal::Comma][..]),
        down in 1..=3usize,
        bom: bool,
    ) {
        let columns = DIMS[down..].iter().map(|name| (*name).to_owned()).collect();
        let options = ExportOptions { columns, separator: Some(separator.to_owned()), decimal: Some(decimal), bom, ..ExportOptions::default() };
        let read = array_of(&source(&DIMS[..down], &DIMS[down..]), "a.csv", &exported("a.csv", &options, &array));
        prop_assert_eq!(content(&read), content(&array));
    }

    #[test]
    fn parquet_and_arrow_come_back(array in awkward_arrays(), down in 1..=3usize, name in "a\\.(parquet|arrow)") {
        let columns = DIMS[down..].iter().map(|name| (*name).to_owned()).collect();
        let bytes = exported(&name, &ExportOptions { columns, ..ExportOptions::default() }, &array);
        prop_assert_eq!(content(&array_of(&source(&DIMS[..down], &DIMS[down..]), &name, &bytes)), content(&array));
    }

    #[test]
    fn har_comes_back(array in arrays(0..=7, "[a-z][a-z0-9_]{0,11}", 3, prop_oneof![Just(0.0), prop::num::f32::NORMAL.prop_map(f64::from)])) {
        let bytes = exported("a.har", &ExportOptions::default(), &array);
        prop_assert_eq!(content(&array_of(&SourceSpec::default(), "a.har", &bytes)), content(&array));
    }

    #[test]
    fn json_stat_cells_go_by_position(array in arrays(3..=3, "[A-Z0-9]{1,3}", 4, -1e6..1e6)) {
        let category = |dim: &Dim| {
            let positions = (0..dim.len()).rev().map(|at| (dim.labels.get(at).to_owned(), at.into()));
            (dim.name.clone(), serde_json::json!({"category": {"index": positions.collect::<serde_json::Map<_, _>>()}}))
        };
        let cells = array.values().iter().enumerate().rev().map(|(at, &value)| (at.to_string(), value.into()));
        let document = serde_json::json!({
            "value": cells.collect::<serde_json::Map<_, _>>(),
            "id": DIMS,
            "size": array.dims().iter().map(Dim::len).collect::<Vec<_>>(),
            "dimension": array.dims().iter().map(category).collect::<serde_json::Map<_, _>>(),
        });
        let read = array_of(&source(&["dim2", "dim0"], &["dim1"]), "a.json", document.to_string().as_bytes());
        prop_assert_eq!(content(&read), content(&array.leading(&["dim2", "dim0"]).unwrap()));
    }

    #[test]
    fn grouped_numbers_are_read_exactly(whole in 1000..u64::from(u32::MAX), cents in 0..100u64, marks in "\\.,|,\\.| ,|\u{a0},|'\\.") {
        let [group, mark] = [0, 1].map(|at| marks.chars().nth(at).unwrap().to_string());
        let digits = whole.to_string();
        let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        let file = format!("k;v\na;−{}{mark}{cents:02}\n", groups.join(&group));
        let expected: f64 = format!("-{whole}.{cents:02}").parse().unwrap();
        let read = array_of(&source(&["k"], &[]), "a.csv", file.as_bytes());
        prop_assert_eq!(read.values(), [expected]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1973), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_files_never_cause_a_panic(
        sample in prop::sample::select(samples()),
        edits in vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), prop::sample::select(&b"\"\n\t;,\\ 0:9"[..])], 0..3u8), 1..4),
    ) {
        let (name, spec, mut bytes) = sample;
        for (at, byte, edit) in edits {
            let at = at.index(bytes.len());
            match edit {
                0 => bytes[at] = byte,
                1 => bytes.insert(at, byte),
                _ => bytes.truncate(at + 1),
            }
        }
        if let Err(error) = read(&spec, name, &bytes) {
            prop_assert_ne!(error.code(), "internal_error");
        }
        drop(describe(&SourceSpec { file: Some(name.to_owned()), ..SourceSpec::default() }, name, &bytes));
    }
}
