mezo: 1
name: io_update
sources:
  totals: {file: totals.csv, rows: [item]}
  base_domestic: {file: base_domestic.csv, rows: [sector], columns: [to_sector]}
  base_imported: {file: base_imported.csv, rows: [sector], columns: [to_sector]}
  base_product_taxes: {file: base_product_taxes.csv, rows: [to_sector]}
  output: {file: output.csv, rows: [sector]}
  user_totals: {file: user_totals.csv, rows: [to_sector]}
  expected_type_a: {file: expected_type_a.csv, rows: [sector], columns: [to_sector]}
  expected_type_b: {file: expected_type_b.csv, rows: [sector], columns: [to_sector]}
  expected_import_matrix: {file: expected_import_matrix.csv, rows: [sector], columns: [to_sector]}
steps:
  updated:
    op: update_io_table
    domestic: base_domestic
    imported: base_imported
    product_taxes: base_product_taxes
    output: output
    user_totals: user_totals
    total_imports: totals[item='imports']
    total_taxes: totals[item='product_taxes']
checks:
  type_a_agrees: {actual: updated.type_a, expected: expected_type_a, abs_tol: 1.69e-5, rel_tol: 0}
  type_b_agrees: {actual: updated.type_b, expected: expected_type_b, abs_tol: 1.62e-5, rel_tol: 0}
  import_matrix_agrees: {actual: updated.imported, expected: expected_import_matrix, abs_tol: 8.21e-6, rel_tol: 0}
