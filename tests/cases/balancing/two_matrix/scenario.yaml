mezo: 1
name: two_matrix
sources:
  prior_domestic: {file: prior_domestic.csv, rows: [sector], columns: [to_sector]}
  prior_imported: {file: prior_imported.csv, rows: [sector], columns: [to_sector]}
  output: {file: output.csv, rows: [sector]}
  imports: {file: imports.csv, rows: [sector]}
  value_added: {file: value_added.csv, rows: [sector]}
  groups: {file: groups.csv}
  blocks_domestic: {file: blocks_domestic.csv, rows: [sector], columns: [to_sector]}
  blocks_imported: {file: blocks_imported.csv, rows: [sector], columns: [to_sector]}
  sum_upper: {file: sum_upper.csv, rows: [sector], columns: [to_sector]}
  expected_domestic: {file: expected_domestic.csv, rows: [sector], columns: [to_sector]}
  expected_bounded_domestic: {file: expected_bounded_domestic.csv, rows: [sector], columns: [to_sector]}
  expected_imported: {file: expected_imported.csv, rows: [sector], columns: [to_sector]}
  expected_bounded_imported: {file: expected_bounded_imported.csv, rows: [sector], columns: [to_sector]}
steps:
  plain:
    op: balance_domestic_import
    domestic: prior_domestic
    imported: prior_imported
    output: output
    imports: imports
    value_added: value_added
    groups: groups
    domestic_blocks: blocks_domestic
    imported_blocks: blocks_imported
  bounded:
    op: balance_domestic_import
    domestic: prior_domestic
    imported: prior_imported
    output: output
    imports: imports
    value_added: value_added
    groups: groups
    domestic_blocks: blocks_domestic
    imported_blocks: blocks_imported
    total_bounds: {upper: sum_upper}
checks:
  domestic_agrees: {actual: plain.domestic, expected: expected_domestic, abs_tol: 7.89e-6, rel_tol: 0}
  bounded_domestic_agrees: {actual: bounded.domestic, expected: expected_bounded_domestic, abs_tol: 7.89e-6, rel_tol: 0}
  imported_agrees: {actual: plain.imported, expected: expected_imported, abs_tol: 3.59e-6, rel_tol: 0}
  bounded_imported_agrees: {actual: bounded.imported, expected: expected_bounded_imported, abs_tol: 3.62e-6, rel_tol: 0}
