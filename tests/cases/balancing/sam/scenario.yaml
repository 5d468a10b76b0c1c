mezo: 1
name: sam
sources:
  prior: {file: prior.csv, rows: [account], columns: [to_account]}
  known_totals: {file: known_totals.csv, rows: [account]}
  expected_gras: {file: expected_gras.csv, rows: [account], columns: [to_account]}
  expected_insd: {file: expected_insd.csv, rows: [account], columns: [to_account]}
  expected_gras_known_totals: {file: expected_gras_known_totals.csv, rows: [account], columns: [to_account]}
  expected_transposed: {file: expected_transposed.csv, rows: [account], columns: [to_account]}
steps:
  gras:
    op: balance_sam
    prior: prior
  insd:
    op: balance_sam
    prior: prior
    method: insd
  gras_known_totals:
    op: balance_sam
    prior: prior
    totals: known_totals
  transposed:
    op: prepare_prior
    input: prior
    adjustments: [{transpose_negatives: true}]
checks:
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 2e-5, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 2e-5, rel_tol: 0}
  gras_known_totals_agrees: {actual: gras_known_totals, expected: expected_gras_known_totals, abs_tol: 2.02e-5, rel_tol: 0}
  transposed_agrees: {actual: transposed, expected: expected_transposed, abs_tol: 2.05e-5, rel_tol: 0}
