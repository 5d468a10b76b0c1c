mezo: 1
name: synthetic_concordance
sources:
  links: {file: concordance.csv}
  spending: {file: spending.csv, rows: [item], columns: [group]}
  key: {file: key.csv, rows: [sector]}
  margins: {file: margin_rates.csv, rows: [sector], columns: [to_sector]}
  taxes: {file: tax_rates.csv, rows: [sector]}
  expected_primary: {file: expected_primary.csv, rows: [sector], columns: [group]}
  expected_weights: {file: expected_weights.csv, rows: [sector], columns: [group]}
  expected_key: {file: expected_key.csv, rows: [sector], columns: [group]}
  expected_equal: {file: expected_equal.csv, rows: [sector], columns: [group]}
  expected_agent: {file: expected_agent.csv, rows: [sector], columns: [group]}
  expected_basic: {file: expected_basic.csv, rows: [sector], columns: [group]}
  expected_appended: {file: expected_appended.csv, rows: [sector], columns: [group]}
  expected_bridge_weights: {file: expected_bridge_weights.csv, rows: [sector], columns: [item]}
steps:
  primary: &map {op: map, input: spending, concordance: links, from: item, to: sector, targets: key, codes: coicop, coarse: equal, split: primary}
  weights: {<<: *map, split: weights}
  by_key: {<<: *map, split: key, key: key}
  equal: {<<: *map, split: equal}
  agent: {op: revalue, input: weights, margin_rates: margins}
  basic: {op: revalue, input: weights, margin_rates: margins, tax_rates: taxes}
  appended: {op: revalue, input: weights, margin_rates: margins, deduct: false}
checks:
  primary: {actual: primary, expected: expected_primary, abs_tol: 1e-6, rel_tol: 1e-6}
  weights: {actual: weights, expected: expected_weights, abs_tol: 1e-6, rel_tol: 1e-6}
  key: {actual: by_key, expected: expected_key, abs_tol: 1e-6, rel_tol: 1e-6}
  equal: {actual: equal, expected: expected_equal, abs_tol: 1e-6, rel_tol: 1e-6}
  bridge_weights: {actual: weights.bridge, expected: expected_bridge_weights, abs_tol: 1e-6, rel_tol: 1e-6}
  agent: {actual: agent, expected: expected_agent, abs_tol: 1e-6, rel_tol: 1e-6}
  basic: {actual: basic, expected: expected_basic, abs_tol: 1e-6, rel_tol: 1e-6}
  appended: {actual: appended, expected: expected_appended, abs_tol: 1e-6, rel_tol: 1e-6}
