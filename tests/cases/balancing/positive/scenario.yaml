mezo: 1
name: positive
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_additive_ras: {file: expected_additive_ras.csv, rows: [row], columns: [column]}
  expected_additive_ras_reweighted: {file: expected_additive_ras_reweighted.csv, rows: [row], columns: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_least_squares: {file: expected_least_squares.csv, rows: [row], columns: [column]}
  expected_least_squares_free_zeros: {file: expected_least_squares_free_zeros.csv, rows: [row], columns: [column]}
  expected_min_information_loss: {file: expected_min_information_loss.csv, rows: [row], columns: [column]}
  expected_ras: {file: expected_ras.csv, rows: [row], columns: [column]}
  expected_relative_least_squares: {file: expected_relative_least_squares.csv, rows: [row], columns: [column]}
  expected_reverse_entropy: {file: expected_reverse_entropy.csv, rows: [row], columns: [column]}
  expected_size_weighted_least_squares: {file: expected_size_weighted_least_squares.csv, rows: [row], columns: [column]}
steps:
  additive_ras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: additive_ras
    solver: sweeps
  additive_ras_reweighted:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: additive_ras_reweighted
  gras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: gras
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: insd
  least_squares:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: least_squares
  least_squares_free_zeros:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: least_squares
    zeros: free
  min_information_loss:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: min_information_loss
  ras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: ras
  relative_least_squares:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: relative_least_squares
  reverse_entropy:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: reverse_entropy
  size_weighted_least_squares:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: size_weighted_least_squares
checks:
  additive_ras_agrees: {actual: additive_ras, expected: expected_additive_ras, abs_tol: 1.65e-5, rel_tol: 0}
  additive_ras_reweighted_agrees: {actual: additive_ras_reweighted, expected: expected_additive_ras_reweighted, abs_tol: 1.65e-5, rel_tol: 0}
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 1.65e-5, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 1.65e-5, rel_tol: 0}
  least_squares_agrees: {actual: least_squares, expected: expected_least_squares, abs_tol: 1.59e-5, rel_tol: 0}
  least_squares_free_zeros_agrees: {actual: least_squares_free_zeros, expected: expected_least_squares_free_zeros, abs_tol: 1.59e-5, rel_tol: 0}
  min_information_loss_agrees: {actual: min_information_loss, expected: expected_min_information_loss, abs_tol: 1.65e-5, rel_tol: 0}
  ras_agrees: {actual: ras, expected: expected_ras, abs_tol: 1.65e-5, rel_tol: 0}
  relative_least_squares_agrees: {actual: relative_least_squares, expected: expected_relative_least_squares, abs_tol: 1.68e-5, rel_tol: 0}
  reverse_entropy_agrees: {actual: reverse_entropy, expected: expected_reverse_entropy, abs_tol: 1.65e-5, rel_tol: 0}
  size_weighted_least_squares_agrees: {actual: size_weighted_least_squares, expected: expected_size_weighted_least_squares, abs_tol: 1.54e-5, rel_tol: 0}
