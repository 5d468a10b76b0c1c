//! The rules and the errors of `map` that the cases do not reach.

use crate::support::{Sandbox, assert_close};

fn mapping(data: &str, options: &str, links: &str) -> Sandbox {
    let sandbox = Sandbox::with_scenario(&format!(
        "sources:\n  x: {{values: {{{data}}}, rows: [item]}}\n  links: {{file: links.csv}}\n  w: {{values: {{CP0722: 9, CP0721: 1, CP0723: 0, CP07241: 0, CP07242: 0, CP07243: 0, CP072: 10}}, rows: [item]}}\nsteps:\n  y: {{op: map, input: x, to: sector, {options}}}"
    ));
    sandbox.write("links.csv", links.replace(' ', "\n"));
    sandbox
}

fn builtin(data: &str, options: &str) -> Sandbox {
    mapping(
        data,
        &format!("concordance: 'builtin:ecoicop1-gtap65', {options}"),
        "source,target 0721,mvh",
    )
}

#[test]
fn a_built_in_concordance_gives_all_65_sectors_for_any_spelling() {
    let cells = builtin("EUR_HE01111: 1, 01.1.1.3: 2, CP011121: 4, CP10: 8", "").cells("y");
    assert_eq!((cells.len(), cells["pcr"], cells["ofd"], cells["edu"]), (65, 1., 6., 8.));
}

#[test]
fn coarse_data_needs_weights_or_an_explicit_plain_mean() {
    builtin("CP072: 110", "").run().fails("coarse_data", &["`CP072`", "item_weights"]);
    let equal = builtin("CP072: 110", "coarse: equal");
    equal.run().ok().complains(&["warning[coarse_equal]", "110"]);
    assert_close(equal.cells("y")["edu"], 10.0, 1e-12);

    builtin("CP072: 110", "item_weights: w")
        .run()
        .fails("coarse_data", &["the item `0721` is itself too coarse"]);
    builtin("CP072: 110", "item_weights: \"w[item!='CP0723']\"")
        .run()
        .fails("coarse_data", &["but not `07230`"]);
    let weighted = builtin("CP072: 110", "item_weights: w, amendments: links");
    assert_eq!([weighted.cells("y")["p_c"], weighted.cells("y")["mvh"]], [99., 11.]);
    weighted.mezo(&["trace", "s.yaml", "y[sector='mvh']"]).ok().prints(&[
        "110 × 0.1",
        "1 = w[item='CP0721']",
        "links.csv, line 2",
    ]);
    weighted.mezo(&["show", "s.yaml", "y.audit"]).ok().prints(&["down, by item weights"]);
}

#[test]
fn faults_in_the_codes_are_told_apart() {
    builtin("CP01111: 75, CP99: 20, TOTAL: 5", "")
        .run()
        .fails("unmapped_codes", &["`CP99` (20 %) and `TOTAL` (5 %)", "25 % of the value"]);
    builtin("1111: 1, 1113: 1", "").run().fails("lost_leading_zero", &["`01113`"]);
    builtin("1111: 1", "").run().ok().complains(&["warning[lost_leading_zero]"]);
    builtin("CP011: 2, CP01111: 1", "")
        .run()
        .fails("double_counting", &["`CP011` includes `CP01111`"]);
    builtin("CP01111: 2, '01.1.1.1': 1", "").run().fails("repeated_label", &["same code"]);
    builtin("CP022: 1, CP131: 1", "unmapped: drop")
        .run()
        .fails("version_mismatch", &["`CP131`", "builtin:ecoicop2-gtap65"]);
    builtin("CP022: 1", "version: ecoicop2").run().fails("version_mismatch", &["`ecoicop2`"]);
}

#[test]
fn unmapped_codes_can_be_kept_or_dropped() {
    assert_eq!(builtin("CP10: 3, other: 1", "unmapped: keep").cells("y")["unmapped"], 1.0);
    let dropped = builtin("CP10: 3, other: 1", "unmapped: drop");
    dropped.run().ok().complains(&["warning[unmapped_codes]", "`other` (25 %)"]);
    assert_eq!(dropped.number("sum(y)"), 3.0);
}

#[test]
fn faults_in_a_concordance_are_named() {
    let cases = [
        ("source,target a,p a,q", "", "ambiguous_split", "`a`"),
        ("source,target a,p a,p", "", "invalid_concordance", "twice"),
        ("source,target,weight a,p,0.5 a,q,0.4", "", "invalid_concordance", "sum to 0.9"),
        ("source,target,weight a,p,1.5 a,q,-0.5", "", "invalid_concordance", "-0.5"),
        ("source,target,primary a,p,1 a,q,1", "", "invalid_concordance", "2 primary links"),
        ("source,target a,p", "targets: [q]", "unknown_label", "`p`"),
        ("source,target a,p a,q", "key: x", "missing_cell", "`p`"),
        ("from,to a,p", "", "unknown_column", "`target`"),
    ];
    for (links, options, code, part) in cases {
        mapping("a: 9", &format!("concordance: links, {options}"), links)
            .run()
            .fails(code, &[part]);
    }
    assert_eq!(
        mapping(
            "a: 9",
            "concordance: links, normalise: true",
            "source,target,weight a,p,0.5 a,q,0.25"
        )
        .cells("y")["q"],
        3.0
    );
    assert_eq!(
        mapping(
            "a: 9",
            "concordance: links, split: primary",
            "source,target,weight a,q,0.5 a,p,0.5"
        )
        .cells("y")["q"],
        9.0
    );
}
