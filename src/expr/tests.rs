use proptest::prelude::*;

use super::{Explainer, Expression};
use crate::data::{Array, Dim, Labels, MISSING, Result, Value};

fn array(dims: &[(&str, &[&str])], values: &[f64]) -> Array {
    let dims = dims.iter().map(|(name, labels)| Dim::of(name, labels.iter().copied()));
    Array::new(dims.collect(), values.to_vec()).unwrap()
}

fn named(name: &str) -> Value {
    Value::Array(match name {
        "z" => array(&[("sector", &["a", "b"]), ("to_sector", &["b", "a"])], &[1., 2., 3., 4.]),
        "x" => array(&[("sector", &["b", "a"])], &[10., 20.]).with_unit(Some("EUR")),
        "huf" => array(&[("sector", &["a", "b"])], &[0., 5.]).with_unit(Some("HUF")),
        "y" => array(&[("year", &["2019", "2020", "01.10"])], &[1., 2., 4.]),
        "gap" => array(&[("sector", &["a", "b"])], &[1., MISSING]),
        "part" => array(&[("sector", &["a", "c"])], &[7., 8.]),
        "world" => array(&[("code", &["AUT_A_1", "AUT_B", "DEU_A_1"])], &[1., 2., 3.]),
        "survey" => {
            let households = Dim::new("household", Labels::distinct(["h1", "h2"]).of_records());
            Array::new(vec![households], vec![1234., -77.]).unwrap().with_confidential(true)
        }
        _ => panic!("no test array {name}"),
    })
}

fn evaluate(source: &str) -> Result<Array> {
    let expression = Expression::parse(source)?;
    let values: Vec<Value> = expression.references().iter().map(|r| named(&r.name)).collect();
    let result = expression.evaluate(&values)?.array("the result")?.clone();
    let explainer = Explainer::new(expression, values);
    for (at, value) in result.values().iter().enumerate() {
        let explained = explainer.explain(&result.cell(at))?.value;
        let agrees = explained == *value
            || (explained - value).abs() < 1e-9
            || (explained.is_nan() && value.is_nan());
        assert!(agrees, "{source}: cell {at} is {value} but is explained as {explained}");
    }
    Ok(result)
}

#[test]
fn expressions_give_the_values_worked_by_hand_and_explain_them() {
    let cases: &[(&str, &[f64])] = &[
        ("1 + 2 * 3 - 4 / 8", &[6.5]),
        ("-2 ^ 2", &[-4.]),
        ("2 ^ 3 ^ 2", &[512.]),
        ("2 ^ -1 * 4", &[2.]),
        ("10 - 3 - 2", &[5.]),
        ("not 1 > 2 and 1 == 1 or 0", &[1.]),
        ("z * x", &[20., 40., 30., 40.]),
        ("sum(z, to_sector)", &[3., 7.]),
        ("sum(z * x, sector)", &[50., 80.]),
        ("sum(z * rename(x, sector, to_sector), to_sector)", &[50., 110.]),
        ("sum(x * z * y, sector, year)", &[350., 560.]),
        ("sum(x * x)", &[500.]),
        ("mean(z, sector)", &[2., 3.]),
        ("min(z) + max(z, sector)", &[4., 5.]),
        ("count(gap)", &[1.]),
        ("share(z, sector)", &[0.25, 1. / 3., 0.75, 2. / 3.]),
        ("z[sector='b', to_sector='a']", &[4.]),
        ("y[year=01.10]", &[4.]),
        ("y[year=['2020', 2019]]", &[2., 1.]),
        ("y[year!=2019]", &[2., 4.]),
        ("y[year~'20*']", &[1., 2.]),
        ("y[year!~'20??']", &[4.]),
        ("z[to_sector=huf]", &[2., 1., 4., 3.]),
        ("part[sector!=labels(x)]", &[8.]),
        ("divide(x, huf, -1)", &[2., -1.]),
        ("where(x > 15, x, 0)", &[0., 20.]),
        ("clip(y, 1.5, 3)", &[1.5, 2., 3.]),
        ("round(1234.567, 1) + round(1250, -2)", &[2534.6]),
        ("fill_missing(gap, 9) + is_missing(gap)", &[1., 10.]),
        ("minimum(x, inf)", &[10., 20.]),
        ("transpose(z)", &[4., 2., 3., 1.]),
        ("diagonal(z)", &[2., 3.]),
        ("diagonal(x)", &[10., 0., 0., 20.]),
        ("stack(case, low=x, high=2 * x, none=0)", &[10., 20., 20., 40., 0., 0.]),
        ("concat(sector, x, part[sector=['c']])", &[10., 20., 8.]),
        ("align(part, x, 0)", &[0., 7., 8.]),
        ("relabel(world, code, 'AUT_*', '*')[code='B']", &[2.]),
        ("fill_missing(split(world, code, '_', region, sector), 0)", &[1., 2., 3., 0.]),
        ("merge(z, pair, '-', to_sector, sector)[pair='b-a']", &[1.]),
        ("label_numbers(y[year~'2*'], year)", &[2019., 2020.]),
    ];
    for (source, expected) in cases {
        assert_eq!(
            evaluate(source).unwrap_or_else(|e| panic!("{source}: {e}")).values(),
            *expected,
            "{source}"
        );
    }
}

#[test]
fn faults_name_their_cause() {
    let cases = [
        ("x / huf", "division_by_zero", "`huf` is 0 at [sector='a']"),
        ("x + huf", "units_mismatch", "`x` is in `EUR` but `huf` is in `HUF`"),
        ("x > huf", "units_mismatch", "`HUF`"),
        ("x * part", "labels_mismatch", "`b` only in `x`; `c` only in `part`"),
        ("sum(gap + 1)", "missing_cell", "[sector='b']"),
        ("sum(gap * x)", "missing_cell", "[sector='b']"),
        ("sqrt(-x)", "undefined_result", "sqrt(-10)"),
        ("ln(huf)", "undefined_result", "ln(0)"),
        ("inf - inf", "undefined_result", "inf - inf"),
        ("1e308 * 10", "undefined_result", "1e308"),
        ("sum(x, secter)", "unknown_dimension", "Did you mean `sector`?"),
        ("x[sector='c']", "unknown_label", "no label `c`"),
        ("y[year~'19*']", "unknown_label", "fits `19*`"),
        ("summ(x)", "unknown_function", "Did you mean `sum`?"),
        ("max(x, 0)", "expression_syntax", "maximum(a, b)"),
        ("0 < x < 1", "expression_syntax", "chained"),
        ("rename(x, sector)", "expression_syntax", "too few"),
        ("rename(z, sector, to_sector)", "repeated_dimension", "twice"),
    ];
    for (source, code, part) in cases {
        let error = evaluate(source).unwrap_err();
        assert!(error.code() == code && error.to_string().contains(part), "{source}: {error}");
    }
}

#[test]
fn arithmetic_carries_missing_cells_along() {
    for source in ["gap * 0", "gap > 0", "gap ^ 0", "maximum(gap, 5)", "not gap"] {
        assert!(evaluate(source).unwrap().values()[1].is_nan(), "{source}");
    }
}

#[test]
fn records_stay_confidential_until_they_are_summed() {
    for (source, confidential) in [
        ("sum(survey)", false),
        ("sum(survey * y, household)", false),
        ("sum(survey * y, year)", true),
        ("max(survey)", true),
        ("sum(survey[household='h1'])", true),
        ("sum(survey[household=['h1']])", true),
    ] {
        assert_eq!(evaluate(source).unwrap().is_confidential(), confidential, "{source}");
    }
    assert!(!evaluate("sqrt(survey)").unwrap_err().to_string().contains("77"));
}

#[test]
fn spacing_and_names_do_not_change_the_canonical_form() {
    let canonical = |source| Expression::parse(source).unwrap().canonical();
    assert_eq!(canonical("sum(a,d)/(b)"), canonical("sum( x , d ) / y"));
    assert_ne!(canonical("a / b"), canonical("a / a"));
    assert_ne!(canonical("a[year=1.1]"), canonical("a[year=1.10]"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 3000, ..Default::default() })]

    #[test]
    fn any_text_parses_or_is_refused_with_a_place(source in r"(sum|stack|labels|not|[a1e.,()\[\]'`=!~^*+é -]){0,14}") {
        if let Err(error) = Expression::parse(&source) {
            prop_assert!(error.place().is_some());
        }
    }
}
