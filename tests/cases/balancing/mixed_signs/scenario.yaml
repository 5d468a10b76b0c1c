mezo: 1
name: mixed_signs
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_additive_ras: {file: expected_additive_ras.csv, rows: [row], columns: [column]}
  expected_additive_ras_reweighted: {file: expected_additive_ras_reweighted.csv, rows: [row], columns: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_least_squares: {file: expected_least_squares.csv, rows: [row], columns: [column]}
  expected_least_squares_keep_signs: {file: expected_least_squares_keep_signs.csv, rows: [row], columns: [column]}
  expected_min_information_loss: {file: expected_min_information_loss.csv, rows: [row], columns: [column]}
  expected_relative_least_squares: {file: expected_relative_least_squares.csv, rows: [row], columns: [column]}
  expected_reverse_entropy: {file: expected_reverse_entropy.csv, rows: [row], columns: [column]}
  expected_size_weighted_least_squares: {file: expected_size_weighted_least_squares.csv, rows: [row], columns: [column]}
  expected_distances_insd: {file: expected_distances_insd.csv, rows: [measure]}
  expected_distances_gras: {file: expected_distances_gras.csv, rows: [measure]}
  expected_ail: {file: expected_ail.csv, rows: [measure]}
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
  least_squares_keep_signs:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: least_squares
    keep_signs: true
  min_information_loss:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: min_information_loss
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
  distances_insd:
    op: compare_matrices
    estimate: insd
    reference: prior
  distances_gras:
    op: compare_matrices
    estimate: gras
    reference: prior
checks:
  additive_ras_agrees: {actual: additive_ras, expected: expected_additive_ras, abs_tol: 1.14e-6, rel_tol: 0}
  additive_ras_reweighted_agrees: {actual: additive_ras_reweighted, expected: expected_additive_ras_reweighted, abs_tol: 1.14e-6, rel_tol: 0}
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 1.14e-6, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 1.14e-6, rel_tol: 0}
  least_squares_agrees: {actual: least_squares, expected: expected_least_squares, abs_tol: 1.07e-6, rel_tol: 0}
  least_squares_keep_signs_agrees: {actual: least_squares_keep_signs, expected: expected_least_squares_keep_signs, abs_tol: 1.07e-6, rel_tol: 0}
  min_information_loss_agrees: {actual: min_information_loss, expected: expected_min_information_loss, abs_tol: 1.13e-6, rel_tol: 0}
  relative_least_squares_agrees: {actual: relative_least_squares, expected: expected_relative_least_squares, abs_tol: 1.17e-6, rel_tol: 0}
  reverse_entropy_agrees: {actual: reverse_entropy, expected: expected_reverse_entropy, abs_tol: 1.14e-6, rel_tol: 0}
  size_weighted_least_squares_agrees: {actual: size_weighted_least_squares, expected: expected_size_weighted_least_squares, abs_tol: 9.9e-7, rel_tol: 0}
  distances_insd_agrees: {actual: distances_insd, expected: expected_distances_insd, abs_tol: 2.68e-6, rel_tol: 0}
  distances_gras_agrees: {actual: distances_gras, expected: expected_distances_gras, abs_tol: 2.71e-6, rel_tol: 0}
  ail_agrees: {actual: "distances_insd[measure=['ail']]", expected: expected_ail, abs_tol: 0.005, rel_tol: 0}
