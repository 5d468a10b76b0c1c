mezo: 1
name: type_a_two_sector
title: The two-sector decomposition of Révész (2023) section 5.4
sources:
  period_1: {file: period_1.csv, rows: [sector], columns: [column]}
  period_2: {file: period_2.csv, rows: [sector], columns: [column]}
  expected_midpoint_end_start: {file: expected_midpoint_end_start.csv, rows: [sector], columns: [factor]}
  expected_midpoint_start_end: {file: expected_midpoint_start_end.csv, rows: [sector], columns: [factor]}
  expected_midpoint_average: {file: expected_midpoint_average.csv, rows: [sector], columns: [factor]}
  expected_shapley: {file: expected_shapley.csv, rows: [sector], columns: [factor]}
  expected_polar_average: {file: expected_polar_average.csv, rows: [sector], columns: [factor]}
  expected_published: {file: expected_published.csv, rows: [sector], columns: [factor]}
  expected_scenario: {file: expected_scenario.csv, rows: [sector], columns: [measure]}
steps:
  tables: {op: compute, expr: "stack(period, '1'=period_1, '2'=period_2)"}
  model:
    op: trade_ratio_model
    for_each: period
    flows: rename(tables[column~'sector_*'], column, to_sector)
    final_use: tables[column='domestic_final_use']
    exports: tables[column='exports']
    imports: tables[column='imports']
    output: tables[column='output']
  more_exports:
    op: trade_ratio_model
    flows: rename(period_1[column~'sector_*'], column, to_sector)
    final_use: period_1[column='domestic_final_use']
    exports: period_1[column='exports']
    imports: period_1[column='imports']
    output: period_1[column='output']
    new_export_shares: model.export_shares[period='2']
  given_trade:
    op: trade_ratio_model
    flows: rename(period_1[column~'sector_*'], column, to_sector)
    final_use: period_1[column='domestic_final_use']
    exports: period_1[column='exports']
    imports: period_1[column='imports']
    output: period_1[column='output']
    closure: levels
    new_exports: more_exports[measure='exports']
    new_imports: more_exports[measure='imports']
  midpoint_end_start:
    op: decompose
    model: trade_ratio
    over: period
    from: 1
    to: 2
    factors: {input_coefficients: model.coefficients, import_ratios: model.import_ratios, export_shares: model.export_shares, final_use: "tables[column='domestic_final_use']"}
    method: midpoint
    inverse_form: end_start
  midpoint_start_end:
    op: decompose
    model: trade_ratio
    over: period
    from: 1
    to: 2
    factors: {input_coefficients: model.coefficients, import_ratios: model.import_ratios, export_shares: model.export_shares, final_use: "tables[column='domestic_final_use']"}
    method: midpoint
    inverse_form: start_end
  midpoint_average:
    op: decompose
    model: trade_ratio
    over: period
    from: 1
    to: 2
    factors: {input_coefficients: model.coefficients, import_ratios: model.import_ratios, export_shares: model.export_shares, final_use: "tables[column='domestic_final_use']"}
    method: midpoint
    inverse_form: average
  shapley:
    op: decompose
    model: trade_ratio
    over: period
    from: 1
    to: 2
    factors: {input_coefficients: model.coefficients, import_ratios: model.import_ratios, export_shares: model.export_shares, final_use: "tables[column='domestic_final_use']"}
    method: shapley
  polar_average:
    op: decompose
    model: trade_ratio
    over: period
    from: 1
    to: 2
    factors: {input_coefficients: model.coefficients, import_ratios: model.import_ratios, export_shares: model.export_shares, final_use: "tables[column='domestic_final_use']"}
    method: polar_average
checks:
  midpoint_end_start: {actual: midpoint_end_start, expected: expected_midpoint_end_start, abs_tol: 1e-9, rel_tol: 1e-9}
  midpoint_start_end: {actual: midpoint_start_end, expected: expected_midpoint_start_end, abs_tol: 1e-9, rel_tol: 1e-9}
  midpoint_average: {actual: midpoint_average, expected: expected_midpoint_average, abs_tol: 1e-9, rel_tol: 1e-9}
  shapley: {actual: shapley, expected: expected_shapley, abs_tol: 1e-9, rel_tol: 1e-9}
  polar_average: {actual: polar_average, expected: expected_polar_average, abs_tol: 1e-9, rel_tol: 1e-9}
  published: {actual: midpoint_end_start, expected: expected_published, abs_tol: 0.0051}
  scenario: {actual: more_exports, expected: expected_scenario, abs_tol: 1e-9, rel_tol: 1e-9}
  levels_agree_with_ratios: {actual: given_trade, expected: expected_scenario, abs_tol: 1e-9, rel_tol: 1e-9}
